//! Consistent event structures (ECOOP 2020, §3.2 to §3.4).
//!
//! `ew` and `co` are not chosen when a write is added. The structure keeps only what the axioms and
//! the search have demanded of them, as a preorder: writes that are each at most the other are equal,
//! and any total order on the classes that extends it will do for `co`.
//!
//! Say a thread has read `x := 1` and then stores `x := 2`. Coherence puts the first write strictly below the second. If the
//! search later asks that the two be equal, their class would hold a write that is below another, and the structure is
//! dropped. Two stores of 1 on conflicting branches have no such constraint, and can be made equal.

use crate::bits::word::{has, members, set_of};
use crate::explore::growth::graph::{CAPACITY, Event, INITIAL, Sequences, Set};
use crate::explore::growth::relations::synchronized;
use crate::explore::growth::traces::{Trace, Traces, WriteId};

/// An event of a structure. Its `source` is the write that justifies it. Each set holds predecessors.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub event: Event,
    pub write: Option<WriteId>,
    pub parent: Option<usize>,
    pub po: Set,
    pub hb: Set,
    /// `jfe; (po ∪ jf)*`.
    pub support: Set,
    /// `ew ∪ co`, so far as it is demanded.
    pub at_most: Set,
    /// Writes that must be strictly earlier in `co`.
    below: Set,
}

/// The events in the order in which they were added.
#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub vertices: Vec<Vertex>,
    /// The structure's event for each event of the wanted execution, or [`INITIAL`] if it has none yet.
    pub image: Vec<u8>,
}

impl Structure {
    pub fn select(&self, test: impl Fn(&Vertex) -> bool) -> Set {
        set_of((0..self.vertices.len()).filter(|&index| test(&self.vertices[index])))
    }

    /// `event` and its `po`-predecessors.
    pub fn branch(&self, event: Option<usize>) -> Set {
        event.map_or(0, |event| self.vertices[event].po | 1 << event)
    }

    /// The events of its thread that are `po`-related to `event`, itself among them.
    pub fn related(&self, event: usize) -> Set {
        self.branch(Some(event)) | self.select(|other| has(other.po, event))
    }

    /// The writes that are equal to `write`.
    pub fn class(&self, write: usize) -> Set {
        self.vertices[write].at_most & self.select(|other| has(other.at_most, write))
    }

    pub fn children(&self, thread: u8, parent: Option<usize>) -> Set {
        self.select(|other| other.event.thread == thread && other.parent == parent)
    }

    /// A write that keeps `event` from being visible (Definition 5): one of its own thread that it depends on, and that has no
    /// equal write before or after `event` in `po`.
    pub fn hidden_by(&self, event: usize) -> Option<usize> {
        let (vertex, related) = (&self.vertices[event], self.related(event));
        let own = |&write: &usize| self.vertices[write].event.thread == vertex.event.thread;
        members(vertex.support).filter(own).find(|&write| self.class(write) & related == 0)
    }

    /// Adds the last event of `trace` after `parent`, justified from `source` if it reads, unless it is
    /// there already. Returns its index, or `None` if the structure would be inconsistent.
    pub fn add(&mut self, traces: &Traces<'_>, parent: Option<usize>, trace: Trace, source: u8) -> Option<usize> {
        let (event, index) = (Event::new(traces, trace, source, 0), self.vertices.len());
        let siblings = self.children(event.thread, parent);
        if let Some(known) = members(siblings).find(|&sibling| self.vertices[sibling].event == event) {
            return Some(known);
        }
        debug_assert!(index < CAPACITY, "a set of events is one word");
        let po = self.branch(parent);
        let sw =
            synchronized(&event, po, Sequences::Rc11, |other| (self.vertices[other].event, self.vertices[other].po));
        let hb = self.happens_before(po | sw);
        let external = event.source().filter(|&write| !has(po, write));
        let inherited = parent.into_iter().chain(external).fold(0, |set, other| set | self.vertices[other].support);
        let (support, write) = (inherited | set_of(external), traces.node(trace).write);
        self.vertices.push(Vertex { event, write, parent, po, hb, support, at_most: 1 << index, below: 0 });
        // ecf-irreflexivity and jf-non-conflict.
        let conflict_free = self.is_conflict_free(self.happens_before(1 << index | set_of(external)));
        let distinct = members(siblings).all(|sibling| self.may_be_siblings(sibling, index));
        (conflict_free && distinct && self.make_coherent(index)).then_some(index)
    }

    /// `events` and all that happens before them.
    pub fn happens_before(&self, events: Set) -> Set {
        members(events).fold(events, |set, event| set | self.vertices[event].hb)
    }

    pub fn is_conflict_free(&self, mut events: Set) -> bool {
        // The last event of a thread to be added must have all the others before it.
        while events != 0 {
            let last = events.ilog2() as usize;
            let thread = self.select(|other| other.event.thread == self.vertices[last].event.thread);
            if events & thread & !self.branch(Some(last)) != 0 {
                return false;
            }
            events &= !thread;
        }
        true
    }

    /// cf_imm-read and cf_imm-justification.
    fn may_be_siblings(&self, one: usize, other: usize) -> bool {
        let (one, other) = (self.vertices[one].event, self.vertices[other].event);
        let equal = match (one.source(), other.source()) {
            (Some(one), Some(other)) => has(self.class(one), other),
            (None, None) => one.cell == other.cell,
            _ => false,
        };
        one.reads() && other.reads() && !equal
    }

    /// Demands of `co` what `hb; eco?` needs to be irreflexive at a new event.
    fn make_coherent(&mut self, index: usize) -> bool {
        let Vertex { event, hb, .. } = self.vertices[index];
        let write = |event: &Event, index: usize| if event.writes() { Some(index) } else { event.source() };
        members(hb).all(|earlier| {
            let other = self.vertices[earlier].event;
            !other.shares_cell(&event) || self.order(write(&other, earlier), write(&event, index), event.writes())
        })
    }

    /// Makes two writes equal. Returns whether the structure is still consistent.
    pub fn equate(&mut self, one: usize, other: usize) -> bool {
        self.order(Some(one), Some(other), false) && self.order(Some(other), Some(one), false)
    }

    /// Demands that `first` come before `second` in `co`. Without `strictly`, the two may also be equal. `None`
    /// is the initial write. Returns whether the structure is still consistent.
    pub fn order(&mut self, first: Option<usize>, second: Option<usize>, strictly: bool) -> bool {
        let (Some(first), Some(second)) = (first, second) else {
            return first.is_none() && (second.is_some() || !strictly);
        };
        let lower = self.vertices[first].at_most;
        self.vertices.iter_mut().filter(|other| has(other.at_most, second)).for_each(|other| other.at_most |= lower);
        self.vertices[second].below |= Set::from(strictly) << first;
        !has(lower, second) || self.may_be_equal(self.class(first))
    }

    /// Whether `writes` can be a class of `ew`. They must write the same, be in conflict, and be no releases. And no two reads
    /// in immediate conflict may be justified from them.
    fn may_be_equal(&self, writes: Set) -> bool {
        let alike = members(writes).all(|index| {
            let (vertex, others) = (&self.vertices[index], writes & !(1 << index));
            let fits = |other: usize| self.vertices[other].write == vertex.write && !vertex.event.releases;
            (vertex.below | vertex.po) & writes == 0 && members(others).all(fits)
        });
        let readers =
            self.select(|vertex| vertex.event.source != INITIAL && has(writes, usize::from(vertex.event.source)));
        alike
            && members(readers).all(|reader| {
                let vertex = &self.vertices[reader];
                self.children(vertex.event.thread, vertex.parent) & readers == 1 << reader
            })
    }
}
