//! Runs a fragment alone, with every choice of what its reads see.
//!
//! A read sees the last write to its cell that the run knows of, or a new write from the environment. So with an environment
//! that writes 0 and 1, `a := [x]rlx; b := [x]rlx` has six runs: `a` is 0 or 1, and `b` reads that write again or a new 0 or 1.

use std::ops::Range;

use deorder_checker::bits::word::{members, set_of};
use deorder_checker::code::{Action, Address, Code, Final, Op, Step, Term};
use deorder_checker::explore::{Budget, Stop};
use deorder_checker::model::dag::Base;
use deorder_checker::program::{Kind, Update};

use crate::context::graph::Node;
use crate::context::trace::{End, Environment, Event, Origin, Trace};

/// The most events in one run of a fragment, which leaves a graph room for a context and the initial writes.
pub const MOST_EVENTS: usize = 20;

/// A compiled fragment, whose first instructions set its inputs.
pub struct Runner {
    pub code: Code,
    /// For each instruction, the number of the fragment's statement that it is part of, counting outer ones first.
    pub statements: Vec<Option<usize>>,
    pub inputs: usize,
    /// How many instructions come before the fragment's own.
    pub prologue: usize,
    /// Whether the context can reach each cell.
    pub shared: Vec<bool>,
    /// Whether a read never sees an older write than its thread has seen.
    pub coherent: bool,
    pub dependencies: bool,
    /// Whether the model sees an update as a load and a store, so that the one can depend on the other.
    pub splits_updates: bool,
    pub budget: Budget,
}

#[derive(Clone)]
struct Frame {
    strand: usize,
    pc: usize,
    /// In a `par`: the blocks still to run, the events before them, and how the others ended.
    fork: Option<(Range<usize>, u64, End)>,
    /// The events of the blocks that have ended.
    joined: u64,
}

#[derive(Clone)]
struct State {
    trace: Trace,
    frames: Vec<Frame>,
    registers: Vec<i64>,
    /// The reads that each register depends on.
    taints: Vec<u64>,
    /// The events that come before the next one.
    before: u64,
}

/// The runs of a fragment, and why there may be more.
#[derive(Default)]
pub struct Traces {
    pub all: Vec<Trace>,
    pub stop: Option<Stop>,
    /// Whether it stopped because there were too many.
    pub overflowed: bool,
}

impl Runner {
    /// Every run in `environment`, or about the first `most`.
    pub fn traces(&self, environment: &dyn Environment, most: usize) -> Traces {
        let size = self.code.registers;
        let frames = vec![Frame { strand: 0, pc: self.prologue, fork: None, joined: 0 }];
        let trace = Trace { visits: vec![0; self.statements.len()], ..Trace::default() };
        let mut pending = vec![State { trace, frames, registers: vec![0; size], taints: vec![0; size], before: 0 }];
        let mut traces = Traces::default();
        let mut forks_left = most * 8;
        while let Some(state) = pending.pop() {
            if traces.all.len() >= most || forks_left == 0 {
                traces.overflowed = true;
                break;
            }
            if let Some(stop) = self.budget.spent() {
                return Traces { stop: Some(stop), ..traces };
            }
            forks_left -= 1;
            let first = pending.len();
            match self.run(state, environment, &mut pending) {
                Ok(trace) => traces.all.extend(trace),
                Err(stop) => {
                    // Each run that a bound cuts off may have been long.
                    forks_left = forks_left.saturating_sub(64);
                    traces.stop.get_or_insert(stop);
                }
            }
            pending[first..].reverse();
        }
        traces
    }

    /// The number of an instruction among those of all strands.
    pub fn number(&self, strand: usize, pc: usize) -> usize {
        self.code.strands[..strand].iter().map(|earlier| earlier.ops.len()).sum::<usize>() + pc
    }

    /// Runs to the end, or to a choice, whose alternatives go to `pending`.
    fn run(
        &self,
        mut state: State,
        environment: &dyn Environment,
        pending: &mut Vec<State>,
    ) -> Result<Option<Trace>, Stop> {
        let index = state.trace.inputs.len();
        if index < self.inputs {
            for value in environment.inputs(index) {
                let mut next = state.clone();
                next.trace.inputs.push(value);
                self.code.strands[0].ops[index].register().into_iter().for_each(|slot| next.registers[slot] = value);
                pending.push(next);
            }
            return Ok(None);
        }
        while let Some(frame) = state.frames.last_mut() {
            let (strand, pc) = (frame.strand, frame.pc);
            let op = self.code.strands[strand].ops.get(pc);
            let step = self.code.step(strand, &mut frame.pc, &mut state.registers);
            if op.is_some() {
                let visits = &mut state.trace.visits[self.number(strand, pc)];
                *visits = visits.saturating_add(1);
            }
            if self.dependencies {
                op.into_iter().for_each(|op| state.track(op));
            }
            match (step, op) {
                (None, _) => {}
                (Some(Step::Bound), _) => return Err(Stop::LoopBound(self.code.strands[strand].spans[pc])),
                (Some(Step::Fork(blocks)), _) => state.fork(blocks),
                (Some(Step::Choose(count)), _) => {
                    pending.extend((0..count).map(|choice| self.resumed(state.clone(), choice as i64)));
                    return Ok(None);
                }
                (Some(Step::Act(action)), Some(op)) => {
                    self.act(state, op, &action, environment, pending)?;
                    return Ok(None);
                }
                (Some(Step::Blocked), _) => state.leave(End::Blocked),
                (Some(Step::Fault(fault)), _) => {
                    state.trace.fault = Some(fault);
                    state.leave(End::Fault);
                }
                (Some(Step::Done | Step::Act(_)), _) => state.leave(End::Done),
            }
        }
        let registers = self.code.finals.iter().filter_map(|source| match *source {
            Final::Register(slot) => Some((state.registers[slot], state.taints[slot])),
            Final::Cell(_) => None,
        });
        let outputs = registers.filter(|_| state.trace.end == End::Done).collect();
        Ok(Some(Trace { outputs, ..state.trace }))
    }

    fn resumed(&self, mut state: State, value: i64) -> State {
        if let Some(frame) = state.frames.last_mut() {
            self.code.resume(frame.strand, &mut frame.pc, &mut state.registers, value);
        }
        state
    }

    fn act(
        &self,
        state: State,
        op: &Op,
        action: &Action,
        environment: &dyn Environment,
        pending: &mut Vec<State>,
    ) -> Result<(), Stop> {
        if state.trace.events.len() == MOST_EVENTS {
            return Err(Stop::Other(format!("a run of the fragment has more than {MOST_EVENTS} events")));
        }
        let (kind, cell, mode) = match *action {
            Action::Load { cell, mode, exclusive: false } => (Kind::Read, Some(cell), mode),
            Action::Store { cell, mode, exclusive: false, .. } => (Kind::Write, Some(cell), mode),
            Action::Update { cell, mode, .. } => (Kind::Update, Some(cell), mode),
            Action::Fence(mode) => (Kind::Fence, None, mode),
            _ => return Err(Stop::Other("no search covers contexts for locks or exclusive accesses".to_owned())),
        };
        let mut node = Node { po: state.before, ctrl: state.trace.ctrl, ..Node::new(Some(0), kind, cell, 0) };
        // The blocks of a `par` run one after another, so no read sees a later block's write to a private cell.
        let missed = |(index, event): (usize, &Event)| {
            event.node.location == cell && event.node.reads() && state.before >> index & 1 == 0
        };
        let is_private = cell.is_some_and(|cell| !self.shared[cell]);
        let was_missed = state.trace.events.iter().enumerate().any(missed);
        if node.writes && is_private && was_missed {
            let clause = "a block of a `par` reads a private location that a later block writes";
            return Err(Stop::Other(clause.to_owned()));
        }
        if self.dependencies {
            let mut terms = op.terms();
            if let Some(Address::Computed(_)) = op.address() {
                node.addr = state.taint(terms.pop());
            }
            node.data = state.taint(terms);
            if let Op::Update { update: Update::Cas { expected, new, .. }, .. } = op {
                (node.ctrl, node.data) = (node.ctrl | state.taint([expected]), state.taint([new]));
            }
        }
        let mut perform = |mut next: State, read: Option<(Origin, i64)>| {
            let (mut event, value) = (Event { node, mode, read, written: None }, read.map_or(0, |(_, value)| value));
            let own = 1 << next.trace.events.len();
            match action {
                Action::Store { value, .. } => event.written = Some(*value),
                Action::Update { update, .. } => {
                    event.written = update.written(value);
                    if let (None, Update::Cas { failure, .. }) = (event.written, update) {
                        (event.node.writes, event.node.data) = (false, 0);
                        if !mode.is_asm() {
                            (event.node.kind, event.mode) = (Kind::Read, *failure);
                        }
                    } else if let Some(base) = Base::within(update).filter(|_| self.dependencies && self.splits_updates)
                    {
                        *(if base == Base::Data { &mut event.node.data } else { &mut event.node.ctrl }) |= own;
                    }
                }
                _ => {}
            }
            next.trace.events.push(event);
            next.before |= own;
            if let Some(register) = op.register().filter(|_| self.dependencies) {
                next.taints[register] = own;
            }
            pending.push(self.resumed(next, value));
        };
        let Some(cell) = cell.filter(|_| node.reads()) else {
            perform(state, None);
            return Ok(());
        };
        self.seen_again(&state, cell).into_iter().for_each(|read| perform(state.clone(), Some(read)));
        for value in if self.shared[cell] { environment.writes(&state.trace, cell) } else { Vec::new() } {
            let mut next = state.clone();
            next.trace.changes += usize::from(state.trace.touches(cell));
            next.trace.outside.push((cell, value));
            perform(next, Some((Origin::Outside(state.trace.outside.len()), value)));
        }
        Ok(())
    }

    /// The writes that the run already knows of and that a read of `cell` may see.
    fn seen_again(&self, state: &State, cell: usize) -> Vec<(Origin, i64)> {
        let events = &state.trace.events;
        let here = set_of((0..events.len()).filter(|&index| events[index].node.location == Some(cell)));
        // Accesses in different blocks of a `par` are not.
        let are_in_program_order =
            here & !state.before == 0 && members(here).all(|at| here & ((1 << at) - 1) & !events[at].node.po == 0);
        let initial = (Origin::Initial, self.code.memory.cells[cell].initial);
        let mut known: Vec<(Origin, i64)> = Some(initial).filter(|_| !self.shared[cell]).into_iter().collect();
        for index in members(here) {
            known.extend(events[index].read);
            known.extend(events[index].written.map(|value| (Origin::Own(index), value)));
        }
        if self.coherent && are_in_program_order {
            return known.pop().into_iter().collect();
        }
        let firsts = known.iter().enumerate().filter(|&(index, read)| !known[..index].contains(read));
        firsts.map(|(_, read)| *read).collect()
    }
}

impl State {
    fn taint<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> u64 {
        let mut taint = 0;
        terms.into_iter().for_each(|term| term.for_each_register(&mut |register| taint |= self.taints[register]));
        taint
    }

    fn track(&mut self, op: &Op) {
        match op {
            Op::Assign { register, .. } | Op::Choose { register, .. } => {
                self.taints[*register] = self.taint(op.terms())
            }
            Op::Branch { .. } | Op::Assume(_) => self.trace.ctrl |= self.taint(op.terms()),
            _ => {}
        }
    }

    fn fork(&mut self, blocks: Range<usize>) {
        if let Some(frame) = self.frames.last_mut() {
            (frame.fork, frame.joined) = (Some((blocks, self.before, End::Done)), self.before);
        }
        self.next_block();
    }

    /// Ends the innermost strand.
    fn leave(&mut self, end: End) {
        self.frames.pop();
        match self.frames.last_mut() {
            Some(Frame { fork: Some((.., worst)), joined, .. }) => {
                (*worst, *joined) = (end.max(*worst), *joined | self.before);
                self.next_block();
            }
            _ => self.trace.end = end,
        }
    }

    fn next_block(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        let Some((blocks, before, worst)) = &mut frame.fork else { return };
        if let Some(strand) = blocks.next() {
            self.before = *before;
            self.frames.push(Frame { strand, pc: 0, fork: None, joined: 0 });
            return;
        }
        let worst = *worst;
        (self.before, frame.fork, frame.pc) = (frame.joined, None, frame.pc + 1);
        if worst != End::Done {
            self.leave(worst);
        }
    }
}
