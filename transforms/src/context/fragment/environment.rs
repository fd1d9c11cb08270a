//! What the rest of a program may give to a fragment that is run alone: its inputs, and the writes that it reads.

use std::cell::Cell;

use deorder_checker::program::Width;

use super::Pair;
use crate::context::trace::{Environment, Trace};

/// So many events of a fragment count against the bound, and no more.
const COUNTED_EVENTS: usize = 4;

/// The events that the bound leaves to the context of a run that has `size` events, and that sees a location change
/// `changes` times.
pub fn room(events: usize, size: usize, changes: usize) -> usize {
    // Each change after the first counts too, or a loop that goes round once for each write would never run out of room.
    let counted = size.min(COUNTED_EVENTS) + changes.saturating_sub(1);
    events.saturating_sub(size.min(counted))
}

/// Values for one run, which the solver found: the inputs, and each cell with a value that is read there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Seed {
    pub inputs: Vec<i64>,
    pub reads: Vec<(usize, i64)>,
}

/// Writes any value of the domain, for as long as the bound leaves it room.
pub struct AnyValues<'a> {
    pub pair: &'a Pair<'a>,
    pub domain: Vec<i64>,
    /// Values that mean nothing to the fragments: one for each input and each write.
    pub arbitrary: Vec<i64>,
    /// The values that the solver found for cells.
    pub solved: Vec<(usize, i64)>,
    pub events: usize,
    /// Whether a run has wanted one more write than there is room for.
    pub ran_out_of_room: Cell<bool>,
}

impl AnyValues<'_> {
    /// The values for the input or cell called `name`, which is the `index`th thing that a run is given.
    pub fn values(&self, index: usize, name: &str) -> Vec<i64> {
        let (width, mut values) = (self.pair.width(name), Vec::new());
        let arbitrary = self.arbitrary.get(index).copied();
        // A type too small for an arbitrary value still has two.
        let second = arbitrary.zip(width).filter(|&(value, width)| width.wrap(value) != value).map(|_| 1);
        for value in arbitrary.into_iter().chain(self.domain.iter().copied()).chain(second) {
            let value = width.map_or(value, |width: Width| width.wrap(value));
            values.extend(Some(value).filter(|value| !values.contains(value)));
        }
        values
    }

    fn has_room_for_a_write(&self, trace: &Trace, cell: usize) -> bool {
        let changes = trace.changes + usize::from(trace.touches(cell));
        changes <= room(self.events, trace.events.len() + 1, changes)
    }
}

impl Environment for AnyValues<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        let mut values = self.values(index, &self.pair.inputs[index]);
        values.retain(|&value| self.pair.private_target(value).is_none());
        values
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        if !self.has_room_for_a_write(trace, cell) {
            self.ran_out_of_room.set(true);
            return Vec::new();
        }
        self.values(trace.inputs.len() + trace.outside.len(), &self.pair.memory().cells[cell].name)
    }
}

/// Writes the values of a seed, those of each cell in their order.
pub struct Seeded<'a>(pub &'a Seed, pub &'a AnyValues<'a>);

impl Environment for Seeded<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        vec![self.0.inputs[index]]
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let mut values: Vec<i64> = self.0.reads.iter().filter(|read| read.0 == cell).map(|read| read.1).collect();
        let last = trace.outside.iter().rfind(|write| write.0 == cell);
        let passed = last.and_then(|last| values.iter().position(|&value| value == last.1)).map_or(0, |at| at + 1);
        let is_new = |value: &i64| !trace.outside.contains(&(cell, *value));
        values.drain(..passed);
        values.dedup();
        values.retain(|value| is_new(value) && self.1.has_room_for_a_write(trace, cell));
        values
    }
}

/// Has the writes that the target read in one run, in any order, and one more at each cell, which the target did not read.
#[derive(Clone, Copy)]
pub struct SameValues<'a> {
    pub target: &'a Trace,
    /// The values of some cells that the target does not read.
    pub initials: &'a [(usize, i64)],
    /// The value of the unread writes.
    pub unread: i64,
    /// One cell at which the unread write has another value.
    pub except: Option<(usize, i64)>,
}

impl SameValues<'_> {
    /// The writes that are known, without the unread ones.
    pub fn known(&self) -> impl Iterator<Item = (usize, i64)> {
        self.target.outside.iter().chain(self.initials).copied()
    }
}

impl Environment for SameValues<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        vec![self.target.inputs[index]]
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let unread = self.except.filter(|write| write.0 == cell).unwrap_or((cell, self.unread));
        let all = || self.known().chain([unread]);
        let mut values = Vec::new();
        for write in all().filter(|write| write.0 == cell) {
            let seen = trace.outside.iter().filter(|&&seen| seen == write).count();
            if seen < all().filter(|&other| other == write).count() && !values.contains(&write.1) {
                values.push(write.1);
            }
        }
        values
    }
}

/// Has just the writes that the target read in one run, in their order.
pub struct SameOrder<'a>(pub &'a Trace);

impl Environment for SameOrder<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        vec![self.0.inputs[index]]
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let next = self.0.outside.get(trace.outside.len());
        next.filter(|write| write.0 == cell).map(|write| write.1).into_iter().collect()
    }
}
