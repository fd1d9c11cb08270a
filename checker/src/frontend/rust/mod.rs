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
