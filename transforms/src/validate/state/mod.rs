//! Symbolic values, objects and memory.

pub mod memory;
pub mod objects;
pub mod scalar;
