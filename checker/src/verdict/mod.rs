//! From executions to answers: what a program can do, and whether one program refines another.

mod behaviours;
pub mod compiled;
mod hazards;
mod observe;
mod refinement;
pub mod whole;

pub use behaviours::{Answer, Behaviours, Evidence, run};
pub use hazards::Hazard;
pub use observe::{as_source, pair};
pub use refinement::{Reason, Refinement, Side, Verdict, check};

pub use crate::code::Outcome;
