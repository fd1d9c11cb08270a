//! The result of exploring a whole program.

use std::collections::BTreeMap;

use super::row::Row;
use super::trace::Finding;
use crate::explore::Stop;
use crate::machine::PlaceId;

/// An instruction, and the user's place from which it was run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reached {
    pub instruction: u32,
    pub place: PlaceId,
}

/// What the explorer found. Unless the budget ran out, the outcomes are the same on every run.
#[derive(Clone, Debug, Default)]
pub struct Exploration {
    /// Each outcome, with the number of executions that gave it.
    pub rows: BTreeMap<Row, u64>,
    pub executions: u64,
    /// The instructions that gave an event in some execution, if the task asks for them.
    pub reached: Vec<Reached>,
    /// Undefined behaviour. The search stops there, and reports nothing else.
    pub undefined: Option<Finding>,
    /// What the machine cannot do, and where. The search stops there too.
    pub unsupported: Option<(String, PlaceId)>,
    /// The first execution that fails, the first that hangs, and the answer to [`Goal::Find`](super::Goal::Find).
    pub failure: Option<Finding>,
    pub hang: Option<Finding>,
    pub found: Option<Finding>,
    /// Why there may be more than was found, with the place of a loop that reached its bound.
    pub stop: Option<(Stop, PlaceId)>,
}

impl Exploration {
    /// Whether nothing that another search could find would change the answer.
    pub(super) fn is_final(&self) -> bool {
        self.undefined.is_some() || self.unsupported.is_some() || self.found.is_some()
    }
}
