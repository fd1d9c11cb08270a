//! Verdicts as plain text, for the library's results and for the command.

pub mod shape;
pub mod verdict;

pub use deorder_checker::report::{columns, count, execution, indent};
