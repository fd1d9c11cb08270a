//! A graph together with the strands that have run up to it, and the ways to extend it.

use super::graph::{Entry, FIRST_VALUE, Graph, INIT, Id};
use super::label::Label;
use super::plan::Plan;
use super::set::Set;
use super::strands::Strands;
use crate::code::{Action, Code, Step};
use crate::program::{Kind, Mode, Update};

pub struct State<'a, const N: usize> {
    pub graph: Graph<'a, N>,
    pub strands: Strands<'a, N>,
}

/// One way to add a strand's next event.
#[derive(Clone, Copy)]
pub struct Move {
    /// As [`Entry::choice`].
    pub choice: u32,
    /// The read that is to read from the new write, or [`INIT`] for a move that only adds.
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
    fn add(&mut self, choice: u32) {
        self.all.push(Move { choice, revisit: INIT, prefix: 0 });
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

impl<'a, const N: usize> State<'a, N> {
    pub fn new(code: &'a Code, plan: &'a Plan) -> Self {
        State { graph: Graph::new(code, plan), strands: Strands::new(code, plan) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.graph.events.len()
    }

    /// Adds the next event of a strand. If `check` is set and the graph would be inconsistent or
    /// futile, it adds nothing and says `false`.
    pub fn push(&mut self, entry: Entry, check: bool) -> bool {
        let (id, index) = (self.len(), entry.strand as usize);
        let strand = self.strands.begin(index);
        let ((label, value), leading) = (label(&self.graph, &strand.step, entry.choice), strand.leading);
        self.graph.push(label, entry, strand.pc, &mut strand.view);
        if !check || self.graph.is_consistent() {
            self.strands.resume(index, value, self.graph.events[id].anchor);
            if !(check && self.strands.is_blocked_thread(index) && !leading && self.is_futile(id)) {
                return true;
            }
        }
        self.truncate(id);
        false
    }

    /// Whether nothing is to be learnt below an event that has blocked its thread, and that no twin waits for.
    ///
    /// If it is behind, it will never be deleted, so no execution below finishes. If it also writes nothing
    /// and cannot race, the other events' races and faults are found where it takes the last write instead.
    fn is_futile(&self, id: usize) -> bool {
        let label = self.graph.events[id].label;
        self.graph.behind.has(id)
            && !label.writes
            && !(label.reads && self.graph.plan.cells[label.cell as usize].may_race)
    }

    pub fn truncate(&mut self, len: usize) {
        while self.len() > len {
            self.graph.pop();
            self.strands.undo();
        }
    }

    /// Lists the ways to add the next event of `strand`: first those that only add it, then the
    /// revisits. If it is `revisited`, it must read from the newest event.
    #[inline]
    pub fn list_moves(&self, strand: usize, revisited: bool, moves: &mut Moves<N>) {
        let (graph, strand) = (&self.graph, &self.strands.all[strand]);
        let (cell, update) = match &strand.step {
            Step::Choose(values) => return (0..*values as u32).for_each(|choice| moves.add(FIRST_VALUE + choice)),
            Step::Act(Action::Load { cell, .. } | Action::Store { cell, .. }) => (*cell, None),
            Step::Act(Action::Update { cell, update, .. }) => (*cell, Some(update)),
            _ => return moves.add(INIT.into()),
        };
        let (accesses, (seen, hidden)) = (graph.cells[cell].accesses, graph.floor(&strand.view, cell));
        let mut sources = Sources { writes: (accesses & graph.writes) - hidden, initial: seen.is_empty() };
        if revisited {
            sources = Sources { writes: sources.writes - Set::below(self.len() - 1), initial: false };
        }
        let prefix = strand.view.prefix;
        if let Some(update) = update {
            self.list_updates(cell, update, sources, prefix, moves);
        } else if matches!(strand.step, Step::Act(Action::Load { .. })) {
            sources.for_each(|source| moves.add(source.into()));
        } else if graph.cells[cell].loose {
            moves.add(INIT.into());
            list_revisits(INIT, self.revisitable(accesses & graph.reads, prefix), prefix, moves);
        } else {
            sources.filter(|&place| graph.taker(cell, place) == INIT).for_each(|place| moves.add(place.into()));
            let reads = self.revisitable(accesses & graph.reads, prefix);
            if !reads.is_empty() {
                for place in sources {
                    // The write that it follows must survive the revisit.
                    let spared = if place == INIT || prefix.has(place as usize) { 0 } else { place as usize + 1 };
                    list_revisits(place, self.freeing(cell, place, reads - Set::below(spared), prefix), prefix, moves);
                }
            }
        }
    }

    fn list_updates(&self, cell: usize, update: &Update<i64>, sources: Sources<N>, own: Set<N>, moves: &mut Moves<N>) {
        let graph = &self.graph;
        let mut overwritten = sources;
        for source in sources {
            let fails = matches!(*update, Update::Cas { expected, .. } if expected != graph.value(cell, source));
            if fails && source == INIT {
                overwritten.initial = false;
            } else if fails {
                overwritten.writes.remove(source as usize);
            }
            if fails || graph.taker(cell, source) == INIT {
                moves.add(source.into());
            }
        }
        let reads = graph.cells[cell].accesses & graph.reads;
        for source in overwritten {
            let prefix = graph.events.get(source as usize).map_or(own, |write| own | write.prefix);
            list_revisits(source, self.revisitable(self.freeing(cell, source, reads, prefix), prefix), prefix, moves);
        }
    }

    /// Those of `reads` whose revisit leaves no read-modify-write just after `write`.
    #[inline]
    fn freeing(&self, cell: usize, write: Id, reads: Set<N>, prefix: Set<N>) -> Set<N> {
        match self.graph.taker(cell, write) {
            INIT => reads,
            taker if prefix.has(taker as usize) => Set::EMPTY,
            taker => reads & Set::below(taker as usize + 1),
        }
    }

    /// Those of `reads` that a new write with this `prefix` may revisit.
    ///
    /// A revisit deletes the read and each later event outside the prefix. Many graphs would give the same
    /// result, and TruSt lets just one do it: that in which all these events were added maximally.
    #[inline]
    fn revisitable(&self, reads: Set<N>, prefix: Set<N>) -> Set<N> {
        let mut reads = reads - prefix;
        if reads.is_empty() {
            return reads;
        }
        let outside = Set::below(self.len()) - prefix;
        if let Some(barrier) = (outside & self.graph.behind).greatest() {
            reads -= Set::below(barrier + 1);
        }
        let Some(oldest) = reads.least() else { return reads };
        match (outside - Set::below(oldest)).into_iter().find(|&event| !self.is_maximal(event, prefix)) {
            Some(barrier) => reads - Set::below(barrier + 1),
            None => reads,
        }
    }

    /// Whether an event that is not in [`Graph::behind`] took the last write among the older events and `prefix`.
    #[inline]
    fn is_maximal(&self, id: usize, prefix: Set<N>) -> bool {
        let (graph, event) = (&self.graph, &self.graph.events[id]);
        let (cell, source) = (event.label.cell as usize, event.source());
        if !event.is_access() {
            return true;
        }
        if event.entry.revisited && !prefix.has(source as usize) {
            return false;
        }
        if graph.cells[cell].loose {
            return !event.label.reads || source == graph.canonical_write(cell, Set::below(id) | prefix);
        }
        let own = if event.label.writes { id as Id } else { source };
        let newer = (prefix & graph.writes & graph.cells[cell].accesses) - Set::below(id);
        newer.into_iter().all(|write| own != INIT && !graph.events[write].earlier.has(own as usize))
    }
}

#[inline]
fn list_revisits<const N: usize>(choice: Id, reads: Set<N>, prefix: Set<N>, moves: &mut Moves<N>) {
    if !reads.is_empty() {
        let revisit =
            |read: usize| Move { choice: choice.into(), revisit: read as Id, prefix: moves.prefixes.len() as u32 };
        moves.all.extend(reads.into_iter().map(revisit));
        moves.prefixes.push(prefix);
    }
}

/// The event that `step` gives with this choice, and the value with which its strand resumes.
#[inline]
fn label<const N: usize>(graph: &Graph<N>, step: &Step, choice: u32) -> (Label, i64) {
    let make = |kind: Kind, mode: Mode, cell: usize, written: Option<i64>| Label {
        kind: Some(kind),
        mode,
        classes: graph.plan.classes(kind, mode),
        reads: matches!(kind, Kind::Read | Kind::Update),
        writes: written.is_some(),
        cell: cell as u32,
        written: written.unwrap_or(0),
    };
    match *step {
        Step::Act(Action::Load { cell, mode, .. }) => {
            (make(Kind::Read, mode, cell, None), graph.value(cell, choice as Id))
        }
        Step::Act(Action::Store { cell, value, mode, .. }) => (make(Kind::Write, mode, cell, Some(value)), 0),
        Step::Act(Action::Update { cell, ref update, mode }) => {
            let old = graph.value(cell, choice as Id);
            match (update, update.written(old)) {
                (&Update::Cas { failure, .. }, None) if !mode.is_asm() => (make(Kind::Read, failure, cell, None), old),
                (_, written) => (make(Kind::Update, mode, cell, written), old),
            }
        }
        Step::Act(Action::Fence(mode)) => (make(Kind::Fence, mode, 0, None), 0),
        _ => (Label { kind: None, classes: 0, ..make(Kind::Fence, Mode::Rlx, 0, None) }, (choice - FIRST_VALUE).into()),
    }
}
