//! Tests that run the binary, one module for each area.

mod backend;
mod commands;
mod contexts;
mod docs;
mod faults;
mod litmus;
mod llvm;
mod models;
mod multi_execution;
mod optimize;
mod pages;
mod performance;
mod programs;
mod rules;
mod rust;
mod shards;
mod stored;
mod suites;
mod support;
