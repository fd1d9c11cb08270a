//! Tests that run the binary, one module for each area.

mod contexts;
mod docs;
mod litmus;
mod llvm;
mod models;
mod multi_execution;
mod optimize;
mod performance;
mod rules;
mod rust;
mod support;
