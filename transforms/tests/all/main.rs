//! The tests of the public and the shared interfaces, one module for each area.

mod contexts;
mod proofs;
mod readers;
mod rules;
mod validate;
