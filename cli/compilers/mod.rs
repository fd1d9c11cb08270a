//! The user's compilers.

pub mod overlay;
pub mod program;
mod rustc;
pub mod tool;
