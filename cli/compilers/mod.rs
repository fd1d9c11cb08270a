//! The user's compilers.

pub mod tool;
