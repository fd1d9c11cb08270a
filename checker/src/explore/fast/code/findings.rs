//! What one worker has found, and how the workers' findings become one result.
//!
//! Of several races, faults or witnesses, the result has the one that a serial search would meet first.

use super::Context;
use super::sites::Shape;
use super::state::State;
use super::witness::witness;
use crate::code::Fault;
use crate::execution::Witness;
use crate::explore::fast::control::First;
use crate::explore::fast::event::INIT;
use crate::explore::{Exploration, Goal, Rows, Stop};
use crate::text::Span;

pub struct Findings<'a> {
    context: &'a Context<'a>,
    /// Whether the rest of the branch cannot change the result.
    pub decided: bool,
    pub wants_race: bool,
    /// Whether an execution is looked for, and not just outcomes.
    pub wants_witness: bool,
    /// Whether each row goes into `rows` as it is, and nothing else is asked of it.
    keeps_rows: bool,
    pub executions: u64,
    rows: Rows,
    row: Vec<i64>,
    race: First<Witness>,
    found: First<Witness>,
    fault: First<(Fault, Span)>,
    stop: First<Stop>,
}

impl<'a> Findings<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let wants_witness = matches!(context.task.goal, Goal::Find(_));
        Findings {
            context,
            decided: false,
            wants_race: false,
            wants_witness,
            keeps_rows: !wants_witness
                && context.task.code.filter.is_none()
                && context.cover.is_none()
                && context.plan.undecided_finals.is_empty()
                && !context.plan.symmetry.permutes_rows(),
            executions: 0,
            rows: Rows::default(),
            row: Vec::new(),
            race: First::NONE,
            found: First::NONE,
            fault: First::NONE,
            stop: First::NONE,
        }
    }

    /// Starts on a new branch, which may come before those so far.
    pub fn start(&mut self) {
        self.wants_race = self.context.plan.may_race && !self.wants_witness;
        (self.decided, self.fault.settled, self.stop.settled) = (false, false, false);
    }

    /// Records that the newest event races with `other`.
    #[cold]
    pub fn race<const N: usize>(&mut self, state: &State<N>, other: usize, path: Vec<u32>) {
        if !matches!(self.context.task.goal, Goal::All) {
            self.decide(&path);
        }
        let Context { task, plan, .. } = self.context;
        self.race.offer(Some((path, witness(task.code, plan, &state.graph, Some((other, state.len() - 1))))));
        self.wants_race = false;
    }

    pub fn too_many_events(&mut self, path: impl Fn() -> Vec<u32>) {
        if !self.stop.settled {
            self.stop.offer(Some((path(), Stop::TooManyEvents)));
        }
    }

    fn decide(&mut self, path: &[u32]) {
        self.decided = true;
        self.context.control.decided_at(path);
    }

    /// Records a graph that no strand can extend.
    #[inline]
    pub fn leaf<const N: usize>(&mut self, state: &mut State<N>, path: impl Fn() -> Vec<u32>) {
        if state.strands.unfinished_threads() == 0 { self.finished(state, path) } else { self.unfinished(state, &path) }
    }

    /// Records an execution.
    #[inline]
    pub fn finished<const N: usize>(&mut self, state: &mut State<N>, path: impl Fn() -> Vec<u32>) {
        self.executions += 1;
        if !(self.keeps_rows && state.strands.draft.row().is_some_and(|row| self.rows.add_bytes(row))) {
            self.each_row(state, path);
        }
    }

    #[inline(never)]
    fn each_row<const N: usize>(&mut self, state: &mut State<N>, path: impl Fn() -> Vec<u32>) {
        let undecided = &self.context.plan.undecided_finals;
        let restart = |state: &mut State<N>, cell: usize| {
            state.graph.end_with(cell, state.graph.last_block_below(cell, INIT).unwrap_or(INIT));
        };
        undecided.iter().for_each(|&cell| restart(state, cell));
        // Each undecided cell can end with any of its last blocks, whatever the others do.
        loop {
            self.row(state, &path);
            let mut step = |&cell: &usize| {
                let next = state.graph.last_block_below(cell, state.graph.cells[cell].last_block);
                match next {
                    Some(head) => state.graph.end_with(cell, head),
                    None => restart(state, cell),
                }
                next.is_some()
            };
            if self.decided || !undecided.iter().any(&mut step) {
                return;
            }
            state.strands.work += 1;
            if state.strands.work.is_multiple_of(1 << 12) && self.context.control.is_halted() {
                return;
            }
        }
    }

    #[inline]
    fn row<const N: usize>(&mut self, state: &State<N>, path: &impl Fn() -> Vec<u32>) {
        let Context { task, plan, .. } = self.context;
        if !task.code.final_row(&state.strands.registers, |cell| state.graph.cells[cell].value, &mut self.row) {
            return;
        }
        if let Goal::Find(wanted) = task.goal {
            if wanted(&self.row) {
                self.decide(&path());
                self.found.offer(Some((path(), witness(task.code, plan, &state.graph, None))));
            }
            return;
        }
        plan.symmetry.normalize(&mut self.row);
        if self.rows.insert(&self.row, 1) && self.context.completes_cover(&self.row) {
            self.decided = true;
        }
    }

    fn unfinished<const N: usize>(&mut self, state: &State<N>, path: &impl Fn() -> Vec<u32>) {
        for (index, code) in self.context.task.code.strands.iter().enumerate() {
            let (pending, span) = (state.strands.get(index).pending, || code.spans[state.strands.pc(index)]);
            if let Some(fault) = pending.fault().filter(|_| !self.fault.settled) {
                self.fault.offer(Some((path(), (fault, span()))));
            } else if pending.shape == Shape::Bound && !self.stop.settled {
                self.stop.offer(Some((path(), Stop::LoopBound(span()))));
            }
        }
    }

    pub fn merge(&mut self, other: Findings<'_>) {
        self.executions += other.executions;
        self.rows.merge(other.rows);
        self.race.offer(other.race.best);
        self.found.offer(other.found.best);
        self.fault.offer(other.fault.best);
        self.stop.offer(other.stop.best);
    }

    /// The result, where `spent` says why the budget ended the search, if it did.
    pub fn into_exploration(self, spent: Option<Stop>) -> Exploration {
        let Context { task, plan, .. } = self.context;
        let (race, found) = (self.race.value(), self.found.value());
        // How far a search got before it stopped early depends on the workers' timing, so none of that is reported.
        let stopped_at_a_race = race.is_some() && !matches!(task.goal, Goal::All);
        if found.is_some() || stopped_at_a_race {
            return Exploration { race, found, ..Exploration::default() };
        }
        let (rows, cut_short) = if plan.symmetry.permutes_rows() {
            plan.symmetry.close(&self.rows, &task.options.budget)
        } else {
            (self.rows, None)
        };
        let stop = spent.or(cut_short).or(self.stop.value());
        Exploration {
            rows,
            executions: self.executions,
            race,
            fault: self.fault.value(),
            stop,
            ..Exploration::default()
        }
    }
}
