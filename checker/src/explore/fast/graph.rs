//! An execution graph as a stack of events.
//!
//! Events are numbered in the order of their addition, which extends `po ∪ rf`. So the newest event
//! has no successor in `po`, `rf` or `hb`, and what precedes an event in those relations is fixed
//! when it is added. Only `mo` and `rb` can lead from a new event to an old one.
//!
//! Take `x := 1` as event 0, and then a load of `x` by another thread as event 1. If the load reads the
//! initial value, it is `rb`-before the store: it joins the store's `mo_rb`, and has the store in its
//! `back_edges`. Only then can it close a cycle, and popping it takes just that edge back.

use super::event::{Constraint, Entry, Event, INIT, Id, NO_EVENT, View};
use super::label::{ACQ, Classes, Label, NT, ORDERS_EARLIER, REL, RLX, SC_ACCESS, TRACKED};
use crate::bits::{Set, word};
use crate::model::Native;
use crate::program::Kind;

/// The model, and which of its axioms the program can break at all.
#[derive(Clone, Copy)]
pub struct Axioms {
    pub model: Native,
    /// Whether `acyclic(ppo ∪ eco)` can fail: `sc`'s axiom, Ex86's External, or Coherence-II.
    pub checks_ppo: bool,
    /// Whether `acyclic(psc)` can fail.
    pub checks_psc: bool,
}

#[derive(Clone)]
pub struct Cell<const N: usize> {
    pub accesses: Set<N>,
    initial: i64,
    /// The value with which the cell would end.
    pub value: i64,
    /// If the cell is not undecided, the last write in `mo`.
    pub last: Id,
    /// If it is undecided, the head of the block that [`Graph::end_with`] has put last.
    pub last_block: Id,
    /// As [`Event::updater`], for the initial write.
    updater: Id,
    pub undecided: bool,
}

pub struct Graph<const N: usize> {
    pub axioms: Axioms,
    pub events: Vec<Event<N>>,
    pub cells: Vec<Cell<N>>,
    /// For each access of an undecided cell, by its number, what it says of `mo`. It is empty if there is no such cell.
    pub constraints: Vec<Constraint<N>>,
    /// The spawns and the joins. Each stands for a release and an acquire in two threads.
    pub thread_edges: Set<N>,
    // These four may have stale members past the last event.
    pub reads: Set<N>,
    pub writes: Set<N>,
    /// The events that passed over the last of the older writes, or over the first value of a `choose`. No revisit can delete them.
    pub non_maximal: Set<N>,
    /// The reads that were put off until their writes came.
    pub revisited: Set<N>,
    members: [Set<N>; TRACKED],
}

impl<const N: usize> Graph<N> {
    pub fn new(axioms: Axioms) -> Self {
        Graph {
            axioms,
            events: Vec::with_capacity(16),
            cells: Vec::new(),
            constraints: Vec::new(),
            thread_edges: Set::EMPTY,
            reads: Set::EMPTY,
            writes: Set::EMPTY,
            non_maximal: Set::EMPTY,
            revisited: Set::EMPTY,
            members: [Set::EMPTY; TRACKED],
        }
    }

    pub fn add_cell(&mut self, initial: i64, undecided: bool) {
        self.cells.push(Cell {
            accesses: Set::EMPTY,
            initial,
            value: initial,
            last: INIT,
            last_block: INIT,
            updater: NO_EVENT,
            undecided,
        });
        if undecided {
            self.constraints.resize(Set::<N>::CAPACITY, Constraint::NONE);
        }
    }

    /// The events of one tracked class.
    #[inline]
    pub fn members(&self, class: Classes) -> Set<N> {
        self.members[class.trailing_zeros() as usize]
    }

    /// The accesses of the cell that `event` accesses: none for a fence.
    #[inline]
    pub fn same_cell(&self, event: usize) -> Set<N> {
        let event = &self.events[event];
        if event.is_access() { self.cells[event.label.cell as usize].accesses } else { Set::EMPTY }
    }

    #[inline]
    pub fn value(&self, cell: usize, write: Id) -> i64 {
        self.events.get(write as usize).map_or_else(|| self.cells[cell].initial, |write| write.label.written)
    }

    #[inline]
    pub fn updater(&self, cell: usize, write: Id) -> Id {
        self.events.get(write as usize).map_or_else(|| self.cells[cell].updater, |write| write.updater)
    }

    #[inline]
    fn set_updater(&mut self, cell: usize, write: Id, updater: Id) {
        match self.events.get_mut(write as usize) {
            Some(write) => write.updater = updater,
            None => self.cells[cell].updater = updater,
        }
    }

    /// The writes of `cell` that a strand has observed through `hb` and `po`, and what precedes those in `mo ∪ rb`. The
    /// strand's next access can neither read from the latter nor be placed right after them.
    ///
    /// This is Coherence-I and Coherence-III, or Ex86's Internal. What an acquiring read itself
    /// synchronizes with can be left out: none of it has seen a write past the one that is read.
    #[inline]
    pub fn floor(&self, view: &View<N>, cell: usize) -> (Set<N>, Set<N>) {
        let (mut seen, mut overwritten) = (Set::EMPTY, Set::EMPTY);
        let mut before = (view.hb | view.po) & self.cells[cell].accesses;
        if view.floor != INIT {
            before.insert(view.floor as usize);
        }
        while let Some(access) = before.pop() {
            let observed = self.events[access].observed as usize;
            if let Some(write) = self.events.get(observed) {
                seen.insert(observed);
                overwritten |= write.mo_rb;
                before -= overwritten;
            }
        }
        (seen, overwritten)
    }

    /// Adds an event after `view`, which then precedes the event after it. The choice must respect
    /// [`Graph::floor`], and a write must not come between a read-modify-write and the write that it read.
    /// Gives its [`Event::observed`].
    #[inline(always)]
    pub fn push(&mut self, label: Label, entry: Entry, site: u32, view: &mut View<N>) -> Id {
        let (id, source, po) = (self.events.len(), entry.choice.write(), view.po);
        debug_assert!(id < Set::<N>::CAPACITY, "the search widens the sets before they overflow");
        debug_assert!(!label.reads || source == INIT || self.writes.has(source.into()), "a read reads from a write");
        let (mut hb, mut release, mut observed) = (view.hb, Set::EMPTY, INIT);
        if label.reads
            && let Some(write) = self.events.get(source as usize)
        {
            view.prefix |= write.prefix;
            // RC11Ex86's `eco` has only `rfe`. In other models, an internal write is `hb`-before the read anyway.
            observed = if po.has(source as usize) { INIT } else { source };
            release = write.release;
            if label.is(RLX) {
                view.acquirable |= release;
            }
            if label.is(ACQ) {
                hb |= release;
            }
        }
        hb |= self.ordered_non_temporal_stores(label, po);
        if label.kind == Some(Kind::Fence) {
            if label.is(ACQ) {
                hb |= view.acquirable;
            }
            if label.is(REL) {
                view.released |= hb.with(id);
            }
        } else if label.writes {
            observed = id as Id;
            release |= self.released_by_store(label, hb.with(id), view);
        }
        view.prefix.insert(id);
        self.reads.assign(id, label.reads);
        self.writes.assign(id, label.writes);
        self.non_maximal.assign(id, entry.choice.is_never_maximal());
        self.revisited.assign(id, entry.revisited);
        for_each_tracked(label.classes, |class| self.members[class].insert(id));
        self.events.push(Event {
            label,
            entry,
            site,
            po,
            prefix: view.prefix,
            hb,
            release,
            mo_rb: Set::EMPTY,
            back_edges: Set::EMPTY,
            ppo_rfe: Set::EMPTY,
            scb: Set::EMPTY,
            observed,
            updater: NO_EVENT,
        });
        if label.reads | label.writes {
            let cell = label.cell as usize;
            if label.reads & label.writes {
                debug_assert!(self.updater(cell, source) == NO_EVENT, "Atomicity: a write has one updater");
                self.set_updater(cell, source, id as Id);
            }
            if self.cells[cell].undecided {
                self.constrain(id, *view);
            } else {
                self.place(id, label, source);
            }
            self.cells[cell].accesses.insert(id);
        }
        view.floor = INIT;
        if label.kind.is_some() {
            view.po.insert(id);
            if !label.is(NT) {
                view.hb = hb.with(id);
            }
            if self.axioms.checks_ppo || label.is(SC_ACCESS) {
                self.order(id);
            }
        }
        observed
    }

    /// What a new event gains in `hb` from the non-temporal stores among its `po`-predecessors. `po_RC11` leaves out the
    /// edges from such a store, except to a store fence or the like, and to a write of the same cell.
    #[inline(always)]
    fn ordered_non_temporal_stores(&self, label: Label, po: Set<N>) -> Set<N> {
        let mut stores = po & self.members(NT);
        if stores.is_empty() || !(label.is(ORDERS_EARLIER) || label.writes) {
            return Set::EMPTY;
        }
        if !label.is(ORDERS_EARLIER) {
            stores &= self.cells[label.cell as usize].accesses;
        }
        stores.union_of(|store| self.events[store].hb.with(store))
    }

    /// What an acquiring read of a new write synchronizes with in the write's own strand. `hb` has the write itself.
    #[inline(always)]
    fn released_by_store(&self, label: Label, hb: Set<N>, view: &View<N>) -> Set<N> {
        if label.is(REL) {
            return hb;
        }
        if !label.is(RLX) {
            return Set::EMPTY;
        }
        if self.axioms.model != Native::Rc11 {
            return view.released;
        }
        // In RC11, a thread's later stores continue the release sequences of its earlier ones.
        let earlier = view.po & self.writes & self.cells[label.cell as usize].accesses;
        view.released
            | earlier.union_of(|write| {
                let event = &self.events[write];
                if event.is(REL) { event.hb.with(write) } else { Set::EMPTY }
            })
    }

    /// Puts the newest access into `mo` and `rb`, just after `source`.
    #[inline(always)]
    fn place(&mut self, id: usize, label: Label, source: Id) {
        let cell = &mut self.cells[label.cell as usize];
        let mut earlier = cell.accesses;
        if source == cell.last {
            if label.writes {
                (cell.last, cell.value) = (id as Id, label.written);
            }
        } else {
            self.non_maximal.insert(id);
            if label.writes || self.axioms.checks_ppo || self.axioms.checks_psc {
                let mut later = Set::EMPTY;
                for write in cell.accesses & self.writes {
                    let before = &mut self.events[write].mo_rb;
                    if source == INIT || before.has(source as usize) {
                        earlier &= *before;
                        before.insert(id);
                        later.insert(write);
                    }
                }
                self.events[id].back_edges = later;
            }
        }
        if label.writes {
            self.events[id].mo_rb = earlier;
        }
    }

    /// The writes of a cell that is not undecided, in `mo`, without the initial one.
    pub fn modification_order(&self, cell: usize) -> Vec<usize> {
        let writes = self.cells[cell].accesses & self.writes;
        let mut order: Vec<usize> = writes.into_iter().collect();
        order.sort_by_cached_key(|&write| (self.events[write].mo_rb & writes).into_iter().count());
        order
    }

    /// Takes back the newest event. Gives the cell whose last write that was, if any.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let event = self.events.last()?;
        let (id, label, source, back_edges) = (self.events.len() - 1, event.label, event.source(), event.back_edges);
        self.events.truncate(id);
        for_each_tracked(label.classes, |class| self.members[class].remove(id));
        if !(label.reads | label.writes) {
            return None;
        }
        let cell = label.cell as usize;
        self.cells[cell].accesses.remove(id);
        if label.reads & label.writes {
            self.set_updater(cell, source, NO_EVENT);
        }
        if self.cells[cell].undecided {
            self.relax(id);
        } else if self.cells[cell].last as usize == id {
            (self.cells[cell].last, self.cells[cell].value) = (source, self.value(cell, source));
            return Some(cell);
        } else {
            back_edges.into_iter().for_each(|write| self.events[write].mo_rb.remove(id));
        }
        None
    }
}

#[inline]
fn for_each_tracked(classes: Classes, visit: impl FnMut(usize)) {
    word::members(u64::from(classes) & word::below(TRACKED)).for_each(visit);
}
