//! A graph together with the strands that have run up to it.

use super::plan::Plan;
use super::sites::Shape;
use super::strands::Strands;
use crate::code::Code;
use crate::explore::fast::event::Entry;
use crate::explore::fast::graph::Graph;
use crate::explore::fast::moves::Moves;

pub struct State<'a, const N: usize> {
    plan: &'a Plan,
    pub graph: Graph<N>,
    pub strands: Strands<'a, N>,
}

/// All that the last event of an execution changes in its outcome: a register and a cell, each with its value.
pub struct Ending {
    register: (usize, i64),
    cell: (usize, i64),
}

impl<'a, const N: usize> State<'a, N> {
    pub fn new(code: &'a Code, plan: &'a Plan) -> Self {
        let mut graph = Graph::new(plan.axioms);
        code.memory.cells.iter().zip(&plan.cells).for_each(|(cell, plan)| graph.add_cell(cell.initial, plan.undecided));
        State { plan, graph, strands: Strands::new(code, plan) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.graph.events.len()
    }

    /// Adds the next event of a strand. If `check` is set and the graph would be inconsistent or
    /// futile, it adds nothing and says `false`.
    pub fn push(&mut self, entry: Entry, check: bool) -> bool {
        let (id, index) = (self.len(), entry.strand as usize);
        let strand = self.strands.get(index);
        let (pending, leading, mut view) = (&strand.pending, strand.leading, strand.view);
        let value = match pending.shape {
            _ if pending.reads() => self.graph.value(pending.cell as usize, entry.choice.write()),
            Shape::Choose => entry.choice.index().into(),
            _ => 0,
        };
        let label = self.plan.sites[strand.site as usize].label(pending, value);
        let observed = self.graph.push(label, entry, strand.site, &mut view);
        if check && !self.graph.is_consistent() {
            self.graph.pop();
            return false;
        }
        if label.writes {
            self.strands.draft.set_cell(label.cell as usize, self.graph.cells[label.cell as usize].value);
        }
        let blocks = self.strands.resume(index, view, value, observed);
        let is_pruned = blocks && check && !leading && self.is_futile(id);
        if is_pruned {
            self.truncate(id);
        }
        !is_pruned
    }

    /// What `entry` changes, if it finishes the execution, and can neither race nor close a cycle. Such an event need
    /// not be added. Half of all events or more are last ones.
    #[inline(always)]
    pub fn ending(&self, entry: Entry) -> Option<Ending> {
        if self.strands.unfinished_threads() != 1 {
            return None;
        }
        let (index, source) = (entry.strand as usize, entry.choice.write());
        let strand = self.strands.get(index);
        let (pending, site, cell) = (&strand.pending, strand.site as usize, strand.pending.cell as usize);
        let is_access = pending.reads() || pending.shape == Shape::Store;
        let ends_thread = self.plan.sites[site + 1].pending.shape == Shape::Done && self.plan.strands[index].is_thread;
        if !ends_thread || !is_access || self.plan.cells[cell].may_race || self.plan.cells[cell].undecided {
            return None;
        }
        let (own, axioms, old) = (&self.graph.cells[cell], self.plan.axioms, self.graph.value(cell, source));
        let last = match source == own.last {
            true => pending.written(old).unwrap_or(old),
            false if axioms.checks_ppo || axioms.checks_psc => return None,
            false => own.value,
        };
        Some(Ending { register: (self.plan.sites[site].register as usize, old), cell: (cell, last) })
    }

    /// Exchanges the values of `ending` with those of the state. To do so again takes it back.
    #[inline(always)]
    pub fn exchange(&mut self, Ending { register, cell }: &mut Ending) {
        register.1 = self.strands.set(register.0, register.1);
        self.strands.draft.set_cell(cell.0, cell.1);
        std::mem::swap(&mut self.graph.cells[cell.0].value, &mut cell.1);
    }

    /// Whether nothing is to be learnt below an event that has blocked its thread, and that no twin waits for.
    ///
    /// If it was not added maximally, it will never be deleted, so no execution below finishes. If it also writes nothing
    /// and cannot race, the other events' races and faults are found where it takes the last write instead.
    fn is_futile(&self, id: usize) -> bool {
        let label = self.graph.events[id].label;
        let may_race = || label.reads && self.plan.cells[label.cell as usize].may_race;
        self.graph.non_maximal.has(id) && !label.writes && !may_race()
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        while self.len() > len {
            if let Some(cell) = self.graph.pop() {
                self.strands.draft.set_cell(cell, self.graph.cells[cell].value);
            }
            self.strands.undo();
        }
    }

    #[inline]
    pub fn list_moves(&self, strand: usize, revisited: bool, moves: &mut Moves<N>) {
        let strand = self.strands.get(strand);
        self.graph.list_moves(&strand.view, strand.pending.request(), revisited, moves);
    }
}
