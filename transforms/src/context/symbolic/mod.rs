//! Judges one graph under every assignment of modes to its events at once.

mod bdd;
mod judge;
mod labels;
mod matrix;
#[cfg(test)]
mod tests;

pub use bdd::{Set, Sets};
pub use judge::{Judge, Slot};
pub use labels::Labels;
