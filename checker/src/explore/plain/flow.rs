//! What flows through a strand besides values: the events that a value depends on, and the reasons to halt.

use super::choices::Dead;
use super::symbols::Val;
use crate::code::Fault;

/// Why a term or an instruction has no result.
pub enum Halt {
    Dead,
    Fault(Fault),
    /// An access at this value, which is open and no cell's address.
    Stray(Val),
}

impl From<Dead> for Halt {
    fn from(_: Dead) -> Halt {
        Halt::Dead
    }
}

/// An event that a value depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependency {
    pub event: usize,
    /// Whether the event only picked among values: see [`Dependence::Picked`](crate::program::Dependence::Picked).
    pub is_pick: bool,
}

/// Adds `more` to the sorted `set`.
pub fn merge<T: Ord>(set: &mut Vec<T>, more: impl IntoIterator<Item = T>) {
    for member in more {
        if let Err(place) = set.binary_search(&member) {
            set.insert(place, member);
        }
    }
}
