//! Symbolic values, objects and memory.

pub mod causes;
pub mod memory;
pub mod objects;
pub mod scalar;
