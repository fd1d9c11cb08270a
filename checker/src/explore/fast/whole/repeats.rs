//! Checks that the stores which idle iterations repeat can be cut out.
//!
//! In `do x = 1; while (!weak_cas(..));` the machine stops the loop at its second `x = 1`. That loses executions if
//! another thread's write to `x` can come between two of them. A write cannot if it happens before the store, or after
//! a later event of the store's thread, since the loop writes nothing else. Both facts are noted by source line.

use std::collections::BTreeSet;

use super::state::State;
use crate::machine::{Action, PlaceId, Step};

#[derive(Default)]
pub struct Repeats {
    /// The places of stores in idle iterations, and of stores that another thread's write may directly follow.
    repeated: BTreeSet<PlaceId>,
    contended: BTreeSet<PlaceId>,
}

impl<const N: usize> State<'_, N> {
    pub fn is_store(&self, id: usize) -> bool {
        matches!(self.marks[id].step, Step::Atomic(atomic) if matches!(atomic.action, Action::Store(_)))
    }
}

impl Repeats {
    /// Takes note of the newest event, which is one of `thread`.
    pub fn note<const N: usize>(&mut self, state: &State<'_, N>, thread: u8) {
        let (graph, id, own) = (&state.graph, state.len() - 1, &state.strands[usize::from(thread)]);
        if let Step::Waiting(since) = state.step(thread) {
            let stores = own.events.into_iter().filter(|&event| event >= since.into() && state.is_store(event));
            self.repeated.extend(stores.map(|store| state.marks[store].place));
        }
        if !graph.events[id].label.writes {
            return;
        }
        for other in (graph.same_cell(id) & graph.writes) - own.events {
            let known = own.view.hb & state.strands[usize::from(graph.events[other].entry.strand)].events;
            if state.is_store(other) && known.greatest().is_none_or(|last| last <= other) {
                self.contended.insert(state.marks[other].place);
            }
            if state.is_store(id) && !own.view.hb.has(other) {
                self.contended.insert(state.marks[id].place);
            }
        }
    }

    pub fn merge(&mut self, other: Repeats) {
        self.repeated.extend(other.repeated);
        self.contended.extend(other.contended);
    }

    /// The place of a store that should not have been cut out.
    pub fn unjustified(&self) -> Option<PlaceId> {
        self.repeated.intersection(&self.contended).next().copied()
    }
}
