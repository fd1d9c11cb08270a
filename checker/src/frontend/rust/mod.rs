//! PLACEHOLDER

use std::sync::Arc;

use crate::program::Program;
use crate::text::{Error, Result, Source};

pub fn looks_like(_text: &str) -> bool {
    false
}

pub fn program(_source: &Arc<Source>) -> Result<Program> {
    Err(Error::new("PLACEHOLDER"))
}

/// `None` if the files are closed programs.
pub fn pairs(_before: &Arc<Source>, _after: &Arc<Source>) -> Result<Option<Vec<super::FunctionPair>>> {
    Ok(None)
}

/// `program` as ordinary Rust, or why Rust cannot express it.
pub fn write(_program: &Program) -> Result<String> {
    Err(Error::new("PLACEHOLDER"))
}

/// The text of `source`, which reads as `original`, edited so that it reads as `rewritten`.
pub fn edit(_source: &Arc<Source>, _original: &Program, _rewritten: &Program) -> Result<String> {
    Err(Error::new("PLACEHOLDER"))
}

/// Whether `stmt` stands for a spawn, a join, a mutex or a panic, and so for no access that a rewrite could change.
pub fn is_scaffolding(_stmt: &crate::program::Stmt) -> bool {
    false
}

/// Makes each of two programs observe `panicked` if the other does.
pub fn share_panics(_source: &mut Program, _target: &mut Program) {}
