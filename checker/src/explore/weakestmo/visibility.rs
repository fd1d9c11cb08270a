//! Prunes the search for a structure, and so keeps it finite: an event that waits for a justification must end up visible.
//!
//! An event is visible if each write in conflict with it that it depends on has an equal write on the event's own branch
//! (Definition 5). Say `a := x; y := a` waits at its load, on the way to storing 1, and the search is about to justify that
//! load through a store of 2 to `y` on another branch of this thread. The waiting branch never stores 2, so its store would
//! stay invisible, and that justification is not tried.
//!
//! Also, say a read is justified from `w`, which depends on an equal write `v`. If `v` could justify the
//! read as well, then the structure in which it does has less to make visible, and is the only one tried.

use rustc_hash::FxHashSet;

use super::justifiers::Justifiers;
use super::structure::Structure;
use crate::bits::word::{has, members};
use crate::explore::growth::graph::Set;
use crate::explore::growth::scan;
use crate::explore::growth::traces::{Label, Trace, Traces, WriteId, acquires, releases};
use crate::program::Kind;

/// An event that must be visible. It depends on all that is added while its branch waits.
#[derive(Clone, Copy)]
pub struct Pending<'n> {
    pub trace: Trace,
    /// The part of its branch that is there.
    pub branch: Set,
    /// The read that it is to justify, unless an event of its own thread already happens before that read.
    pub reader: Option<Trace>,
    /// The event that was pending before it, and waits for it.
    pub outer: Option<&'n Pending<'n>>,
}

fn chain<'n>(pending: Option<&'n Pending<'n>>) -> impl Iterator<Item = &'n Pending<'n>> {
    std::iter::successors(pending, |pending| pending.outer)
}

pub struct Visibility<'s, 'a> {
    pub traces: &'s Traces<'a>,
    pub justifiers: &'s Justifiers,
    has_releases: bool,
    /// The cells and values of the visible writes that may be in a release sequence.
    released: FxHashSet<(u32, i64)>,
}

impl<'s, 'a> Visibility<'s, 'a> {
    pub fn new(traces: &'s Traces<'a>, justifiers: &'s Justifiers) -> Self {
        let has_releases = scan::has_mode(traces.code, releases);
        let mut visibility = Visibility { traces, justifiers, has_releases, released: FxHashSet::default() };
        let writes = justifiers.visible.iter().filter(|(trace, _)| visibility.is_released(*trace));
        visibility.released =
            writes.map(|(trace, _)| traces.node(*trace).label).map(|label| (label.cell, label.value)).collect();
        visibility
    }

    /// Whether the pending events may come to depend on a write like `id`. Those of its own thread must be able to have an
    /// equal write on their branches. A release is equal to no other write, so it must be on those branches itself.
    pub fn allows_dependency(&self, structure: &Structure, pending: Option<&Pending<'_>>, id: WriteId) -> bool {
        let write = self.traces.write(id);
        chain(pending).filter(|pending| self.traces.node(pending.trace).thread == write.thread).all(|pending| {
            match releases(write.mode) {
                true => members(pending.branch).any(|event| structure.vertices[event].write == Some(id)),
                false => self.justifiers.may_depend_on(self.traces, pending.trace, id),
            }
        })
    }

    /// As [`Visibility::allows_dependency`], for some writes of the structure.
    pub fn allows_support(&self, structure: &Structure, pending: Option<&Pending<'_>>, writes: Set) -> bool {
        members(writes).all(|write| {
            let vertex = &structure.vertices[write];
            let mut own = chain(pending)
                .filter(|pending| self.traces.node(pending.trace).thread == usize::from(vertex.event.thread));
            match vertex.event.releases {
                true => own.all(|pending| has(pending.branch, write)),
                false => vertex.write.is_some_and(|id| self.allows_dependency(structure, pending, id)),
            }
        })
    }

    /// Whether a new write with this trace can have an equal write on each pending branch of its thread.
    ///
    /// Say a branch waits on its way to `y := 1`, and the new write is another `y := 1` that could justify the same read. If
    /// the two were equal, the waiting one would be needless, and the search tries the structure without it anyway. So they
    /// count as unequal, and the waiting branch needs a further `y := 1` to be equal to the new one.
    pub fn has_enough_equal_writes(&self, pending: Option<&Pending<'_>>, trace: Trace) -> bool {
        let (traces, node, mut unequal) = (self.traces, self.traces.node(trace), vec![trace]);
        chain(pending).filter(|pending| traces.node(pending.trace).thread == node.thread).all(|pending| {
            let replaces = |reader| unequal.iter().all(|&inner| self.may_replace(inner, reader));
            if traces.node(pending.trace).write == node.write && pending.reader.is_some_and(replaces) {
                unequal.push(pending.trace);
            }
            let earlier =
                traces.prefixes(pending.trace).filter(|&prefix| traces.node(prefix).write == node.write).count();
            let has_later =
                node.write.is_some_and(|write| !self.justifiers.extensions(pending.trace, write).is_empty());
            !node.label.releases() && (unequal.len() <= earlier || has_later)
        })
    }

    /// Whether justifying `reader` from a write with the trace `writer` adds nothing to `hb` or to `jf ∩ ecf`.
    fn may_replace(&self, writer: Trace, reader: Trace) -> bool {
        let reader = self.traces.node(reader);
        let mut modes = self.traces.code.strands[reader.thread].ops.iter().flat_map(scan::modes);
        let is_acquired = self.is_released(writer) && (reader.label.update.is_some() || modes.any(acquires));
        let synchronizes = self.labels(writer).any(|label| label.acquires())
            && self.labels(writer).any(|label| label.reads() && self.released.contains(&(label.cell, label.value)));
        !is_acquired && !synchronizes
    }

    /// Whether the write that ends `trace` may be in a release sequence.
    fn is_released(&self, trace: Trace) -> bool {
        let write = self.traces.node(trace).label;
        let is_head = |label: Label| label.releases() && (label.kind == Kind::Fence || label.cell == write.cell);
        (write.update.is_some() && self.has_releases) || self.labels(trace).any(is_head)
    }

    fn labels(&self, trace: Trace) -> impl Iterator<Item = Label> {
        self.traces.prefixes(trace).map(|prefix| self.traces.node(prefix).label)
    }
}
