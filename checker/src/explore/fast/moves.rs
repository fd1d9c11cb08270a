//! The ways to add a strand's next event to a graph, revisits among them.
//!
//! Say the graph has `a := x`, which reads the initial 0, and the next event is `x := 1` in another thread. One
//! move just adds the store. A second *revisits* the load: it deletes the load and all that came after it, adds
//! the store, and lets the load read 1.

use super::event::{Choice, INIT, Id, NO_EVENT, View};
use super::graph::Graph;
use crate::bits::Set;

/// As much of a next event as its moves depend on. Each access has its cell.
#[derive(Clone, Copy)]
pub enum Request {
    Load(usize),
    Store(usize),
    Update(usize),
    CompareAndSwap {
        cell: usize,
        expected: i64,
        weak: bool,
    },
    Choose(u32),
    /// It can be added in just one way, as a fence can.
    Fixed,
}

/// One way to add a strand's next event.
#[derive(Clone, Copy)]
pub struct Move {
    pub choice: Choice,
    /// The read that is to read from the new write, or [`NO_EVENT`] for a move that only adds.
    pub revisit: Id,
    /// For a revisit, which of [`Moves::prefixes`] is the new write's.
    pub prefix: u32,
}

/// The moves of all the nodes on the path to the current one.
pub struct Moves<const N: usize> {
    pub all: Vec<Move>,
    pub prefixes: Vec<Set<N>>,
}

impl<const N: usize> Moves<N> {
    #[inline]
    fn add(&mut self, choice: Choice) {
        self.all.push(Move { choice, revisit: NO_EVENT, prefix: 0 });
    }
}

/// The writes that coherence lets an access follow.
#[derive(Clone, Copy)]
struct Sources<const N: usize> {
    writes: Set<N>,
    initial: bool,
}

impl<const N: usize> Iterator for Sources<N> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        self.writes.pop().map(|write| write as Id).or_else(|| std::mem::take(&mut self.initial).then_some(INIT))
    }
}

impl<const N: usize> Graph<N> {
    /// Lists the ways to add an event after `view`: first those that only add it, then the
    /// revisits. If it is `revisited`, it must read from the newest event.
    #[inline]
    pub fn list_moves(&self, view: &View<N>, request: Request, revisited: bool, moves: &mut Moves<N>) {
        let cell = match request {
            Request::Choose(values) => return (0..values).for_each(|index| moves.add(Choice::value(index))),
            Request::Fixed => return moves.add(Choice::ONLY),
            Request::Load(cell) | Request::Store(cell) | Request::Update(cell) => cell,
            Request::CompareAndSwap { cell, .. } => cell,
        };
        let (accesses, (seen, overwritten)) = (self.cells[cell].accesses, self.floor(view, cell));
        let mut sources = Sources { writes: (accesses & self.writes) - overwritten, initial: seen.is_empty() };
        if revisited {
            sources = Sources { writes: sources.writes - Set::below(self.events.len() - 1), initial: false };
        }
        let prefix = view.prefix;
        if let Request::CompareAndSwap { expected, weak, .. } = request {
            self.list_updates(cell, Some(expected), sources, prefix, moves);
            if weak {
                let matching = sources.filter(|&source| self.value(cell, source) == expected);
                matching.for_each(|source| moves.add(Choice::spurious_failure(source)));
            }
        } else if let Request::Update(_) = request {
            self.list_updates(cell, None, sources, prefix, moves);
        } else if let Request::Load(_) = request {
            sources.for_each(|source| moves.add(Choice::after(source)));
        } else if self.cells[cell].undecided {
            moves.add(Choice::after(INIT));
            list_revisits(INIT, self.revisitable(accesses & self.reads, prefix), prefix, moves);
        } else {
            sources
                .filter(|&place| self.updater(cell, place) == NO_EVENT)
                .for_each(|place| moves.add(Choice::after(place)));
            let reads = self.revisitable(accesses & self.reads, prefix);
            if !reads.is_empty() {
                for place in sources {
                    // The write that it follows must survive the revisit.
                    let always_survives = place == INIT || prefix.has(place as usize);
                    let reads = reads - Set::below(if always_survives { 0 } else { place as usize + 1 });
                    list_revisits(place, self.keeping_atomicity(cell, place, reads, prefix), prefix, moves);
                }
            }
        }
    }

    /// The moves of a read-modify-write, which writes only if it reads what is `expected`. `own` is its strand's prefix.
    fn list_updates(&self, cell: usize, expected: Option<i64>, sources: Sources<N>, own: Set<N>, moves: &mut Moves<N>) {
        let mut updated = sources;
        for source in sources {
            let fails = expected.is_some_and(|expected| expected != self.value(cell, source));
            if fails && source == INIT {
                updated.initial = false;
            } else if fails {
                updated.writes.remove(source as usize);
            }
            if fails || self.updater(cell, source) == NO_EVENT {
                moves.add(Choice::after(source));
            }
        }
        let reads = self.cells[cell].accesses & self.reads;
        for source in updated {
            let prefix = self.events.get(source as usize).map_or(own, |write| own | write.prefix);
            list_revisits(
                source,
                self.revisitable(self.keeping_atomicity(cell, source, reads, prefix), prefix),
                prefix,
                moves,
            );
        }
    }

    /// Those of `reads` whose revisit leaves no read-modify-write just after `write`.
    #[inline]
    fn keeping_atomicity(&self, cell: usize, write: Id, reads: Set<N>, prefix: Set<N>) -> Set<N> {
        match self.updater(cell, write) {
            NO_EVENT => reads,
            updater if prefix.has(updater as usize) => Set::EMPTY,
            updater => reads & Set::below(updater as usize + 1),
        }
    }

    /// Those of `reads` that a new write with this `prefix` may revisit.
    ///
    /// A revisit deletes the read and each later event outside the prefix. Many graphs would give the same
    /// result, and TruSt lets just one do it: that in which all these events were added maximally.
    #[inline(always)]
    fn revisitable(&self, reads: Set<N>, prefix: Set<N>) -> Set<N> {
        let mut reads = reads - prefix;
        if reads.is_empty() {
            return reads;
        }
        let outside = Set::below(self.events.len()) - prefix;
        if let Some(barrier) = (outside & self.non_maximal).greatest() {
            reads -= Set::below(barrier + 1);
        }
        let Some(oldest) = reads.least() else { return reads };
        let mut doubtful = outside - Set::below(oldest);
        if self.constraints.is_empty() {
            // An event that is newer than all the writes of the prefix has passed over none of them.
            doubtful &= self.revisited | Set::below((prefix & self.writes).greatest().unwrap_or(0));
        }
        match doubtful.into_iter().find(|&event| !self.is_maximal(event, prefix)) {
            Some(barrier) => reads - Set::below(barrier + 1),
            None => reads,
        }
    }

    /// Whether an event that is not in [`Graph::non_maximal`] took the last write among the older events and `prefix`.
    #[inline]
    fn is_maximal(&self, id: usize, prefix: Set<N>) -> bool {
        let event = &self.events[id];
        let (cell, source) = (event.label.cell as usize, event.source());
        if !event.is_access() {
            return true;
        }
        if event.entry.revisited && !prefix.has(source as usize) {
            return false;
        }
        if self.cells[cell].undecided {
            return !event.label.reads || source == self.canonical_write(cell, Set::below(id) | prefix);
        }
        let own = if event.label.writes { id as Id } else { source };
        let newer = (prefix & self.writes & self.cells[cell].accesses) - Set::below(id);
        newer.into_iter().all(|write| own != INIT && !self.events[write].mo_rb.has(own as usize))
    }
}

#[inline]
fn list_revisits<const N: usize>(follows: Id, reads: Set<N>, prefix: Set<N>, moves: &mut Moves<N>) {
    if !reads.is_empty() {
        let revisit = |read: usize| Move {
            choice: Choice::after(follows),
            revisit: read as Id,
            prefix: moves.prefixes.len() as u32,
        };
        moves.all.extend(reads.into_iter().map(revisit));
        moves.prefixes.push(prefix);
    }
}
