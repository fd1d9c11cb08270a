//! The threadwise semantics: the pre-executions of a thread that agree with what has been committed (§7.1).
//!
//! The paper runs a thread past an uncommitted read with a symbol for its value. Here the read stays
//! open until its value is used, and the thread then goes on once for each value that the cell may hold.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Commit;
use crate::code::{Action, Address, Code, Fault, Op, Step, Term};
use crate::explore::plain::survey;
use crate::program::Mode;
use crate::text::Span;

/// How far a thread is run past its committed actions.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The most ways to choose the values of its open reads.
    ways: usize,
    /// The most uncommitted actions.
    actions: usize,
}

impl Reach {
    pub const FAR: Reach = Reach { ways: 4096, actions: 32 };
    /// For a random walk, which looks at every thread at each of many steps.
    pub const NEAR: Reach = Reach { ways: 128, actions: 8 };
}

/// The most instructions in one look at a thread.
const INSTRUCTIONS: usize = 1 << 22;
/// The most values assumed for a cell, beside those of committed writes.
const VALUES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Part {
    Instruction(usize),
    Iteration(i64),
    Block(usize),
}

/// Which run of which instruction an action is. It does not hang on the path that leads there. Its order extends `po`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(Vec<Part>);

impl Place {
    /// Whether it comes before `other` of the same thread in `po`.
    pub fn precedes(&self, other: &Place) -> bool {
        let difference = self.0.iter().zip(&other.0).find(|(own, other)| own != other);
        difference.is_some_and(|(own, other)| own < other && !matches!(own, Part::Block(_)))
    }
}

/// An action of a pre-execution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Planned {
    pub place: Place,
    pub action: Action,
    pub span: Span,
    /// The reads that it has an address or a data dependency on. They are tracked only where a consume needs them.
    pub addr: BTreeSet<Place>,
    pub data: BTreeSet<Place>,
}

/// How a pre-execution ends.
#[derive(Clone, Debug)]
pub enum End {
    Done(Vec<i64>),
    Fault(Fault, Span),
    /// It goes on past what was looked at.
    Open,
}

/// What is left of one pre-execution.
#[derive(Clone, Debug)]
pub struct Future {
    /// The uncommitted actions, each with the value that the later ones assume it to read.
    pub pending: Vec<(Planned, Option<i64>)>,
    pub end: End,
}

impl Future {
    /// Whether an uncommitted action comes before `commit` in `po`.
    pub fn skips(&self, commit: &Commit) -> bool {
        self.pending.iter().any(|(planned, _)| planned.place.precedes(&commit.planned.place))
    }
}

#[derive(Clone)]
struct Frame {
    strand: usize,
    pc: usize,
    /// The place of the `par` block that the strand is, and the blocks that have yet to run.
    outer: Place,
    siblings: Range<usize>,
}

#[derive(Clone)]
struct Run {
    frames: Vec<Frame>,
    registers: Vec<i64>,
    /// The registers that hold an open read, each with its index in `pending` and its cell.
    open: Vec<(usize, usize, usize)>,
    /// The reads that each register depends on.
    taints: Vec<BTreeSet<Place>>,
    pending: Vec<(Planned, Option<i64>)>,
    /// How many of the thread's committed actions it has passed.
    passed: usize,
    ways: usize,
}

#[derive(Clone, Debug)]
pub struct Threads {
    /// The values that an open read of each cell may turn out to have.
    values: Vec<Vec<i64>>,
    tracks_dependencies: bool,
}

/// One look at one thread.
struct Look<'a> {
    threads: &'a Threads,
    code: &'a Code,
    commits: &'a [Commit],
    /// The thread's committed actions, in the order of their places.
    own: Vec<&'a Commit>,
    reach: Reach,
    runs: Vec<Run>,
    instructions: usize,
}

impl Threads {
    /// Finds the values to assume: what can be written once reads see the `guesses`, or what was so written, and so on.
    pub fn new(code: &Code, guesses: &[i64]) -> Threads {
        let tracks_dependencies = survey::kinds(code).iter().any(|&(_, mode)| mode == Mode::Con);
        let mut values: Vec<Vec<i64>> = code.memory.cells.iter().map(|cell| vec![cell.initial]).collect();
        let first = Threads { values: vec![survey::guesses(code, guesses); values.len()], tracks_dependencies: false };
        let writes = code.strands.iter().flat_map(|strand| &strand.ops);
        let rounds = writes.filter(|op| matches!(op, Op::Store { .. } | Op::Update { .. })).count().min(VALUES);
        for round in 0..=rounds {
            let known = Threads { values: values.clone(), tracks_dependencies: false };
            let threads = if round == 0 { &first } else { &known };
            let futures = (0..code.threads).flat_map(|thread| threads.futures(code, &[], thread, Reach::FAR));
            for (planned, _) in futures.flat_map(|future| future.pending) {
                let (cell, written) = match planned.action {
                    Action::Store { cell, value, .. } => (cell, vec![value]),
                    Action::Update { cell, update, .. } => {
                        (cell, known.values[cell].iter().filter_map(|&old| update.written(old)).collect())
                    }
                    _ => continue,
                };
                for value in written {
                    if values[cell].len() < VALUES && !values[cell].contains(&value) {
                        values[cell].push(value);
                    }
                }
            }
            if values == known.values && round > 0 {
                break;
            }
        }
        Threads { values, tracks_dependencies }
    }

    /// The pre-executions that have all of the thread's committed actions, apart from those that block.
    pub fn futures(&self, code: &Code, commits: &[Commit], thread: usize, reach: Reach) -> Vec<Future> {
        let mut own: Vec<&Commit> = commits.iter().filter(|commit| commit.thread == thread).collect();
        own.sort_by_key(|commit| &commit.planned.place);
        let frames = vec![Frame { strand: thread, pc: 0, outer: Place::default(), siblings: 0..0 }];
        let taints = vec![BTreeSet::new(); if self.tracks_dependencies { code.registers } else { 0 }];
        let (registers, open, pending) = (vec![0; code.registers], Vec::new(), Vec::new());
        let runs = vec![Run { frames, registers, open, taints, pending, passed: 0, ways: 1 }];
        let (mut look, mut futures) =
            (Look { threads: self, code, commits, own, reach, runs, instructions: 0 }, Vec::new());
        while let Some(mut run) = look.runs.pop() {
            if let Some(end) = look.follow(&mut run).filter(|_| run.passed == look.own.len()) {
                futures.push(Future { pending: run.pending, end });
            }
        }
        futures
    }
}

impl Look<'_> {
    /// Runs to an end, or returns `None` if the run blocks, disagrees with a committed action, or has split into others.
    fn follow(&mut self, run: &mut Run) -> Option<End> {
        loop {
            self.instructions += 1;
            let Some(&Frame { strand, mut pc, .. }) = run.frames.last() else {
                return Some(End::Done(run.registers.clone()));
            };
            if self.instructions > INSTRUCTIONS
                || (run.pending.len() >= self.reach.actions && run.passed == self.own.len())
            {
                return Some(End::Open);
            }
            let op = self.code.strands[strand].ops.get(pc);
            if let Some(index) = op.and_then(|op| run.open.iter().position(|open| uses(op, open.0))) {
                return self.assume(run, index);
            }
            let (span, taint) = (self.code.strands[strand].spans.get(pc).copied(), op.map(|op| run.taint(op.terms())));
            match self.code.step(strand, &mut pc, &mut run.registers) {
                None => run.advance(op, pc, taint.unwrap_or_default()),
                Some(Step::Done) => run.leave_strand(),
                Some(Step::Blocked | Step::Bound) => return None,
                Some(Step::Fault(fault)) => return Some(End::Fault(fault, span?)),
                Some(Step::Fork(blocks)) => {
                    let outer = self.place(run);
                    run.advance(op, pc + 1, BTreeSet::new());
                    run.enter(outer, blocks);
                }
                Some(Step::Choose(count)) => {
                    self.runs.extend((0..count as i64).rev().map(|choice| {
                        let (mut run, mut pc) = (run.clone(), pc);
                        self.code.resume(strand, &mut pc, &mut run.registers, choice);
                        run.advance(op, pc, taint.clone().unwrap_or_default());
                        run
                    }));
                    return None;
                }
                Some(Step::Act(action)) => {
                    let (place, op) = (self.place(run), op?);
                    let mut terms = op.terms();
                    let address = terms.pop_if(|_| matches!(op.address(), Some(Address::Computed(_))));
                    let (addr, data) = (run.taint(address), run.taint(terms));
                    let taint = BTreeSet::from_iter(self.threads.tracks_dependencies.then(|| place.clone()));
                    let (planned, pending) = (Planned { place, action, span: span?, addr, data }, run.pending.len());
                    let read = self.meet(run, planned)?;
                    self.code.resume(strand, &mut pc, &mut run.registers, read);
                    run.advance(Some(op), pc, taint);
                    if let (Some(register), Some((planned, _))) = (op.register(), run.pending.get(pending)) {
                        run.open.extend(super::cell_of(&planned.action).map(|cell| (register, pending, cell)));
                    }
                }
            }
        }
    }

    /// Holds an action to the next committed one. Returns what it reads, or `None` if they disagree.
    fn meet(&self, run: &mut Run, planned: Planned) -> Option<i64> {
        match self.own.get(run.passed) {
            Some(commit) if commit.planned.place <= planned.place => {
                run.passed += 1;
                (commit.planned == planned).then(|| commit.event.read.unwrap_or(0))
            }
            _ => {
                run.pending.push((planned, None));
                Some(0)
            }
        }
    }

    /// Splits the run into one for each value of an open read.
    fn assume(&mut self, run: &mut Run, index: usize) -> Option<End> {
        let (register, pending, cell) = run.open.swap_remove(index);
        let mut values = BTreeSet::from_iter(self.threads.values[cell].iter().copied());
        run.ways = run.ways.saturating_mul(values.len());
        if run.ways > self.reach.ways && run.passed == self.own.len() {
            return Some(End::Open);
        }
        let committed = self.commits.iter().filter(|commit| commit.event.cell == Some(cell));
        values.extend(committed.filter_map(|commit| commit.event.written));
        for value in values.into_iter().rev() {
            (run.registers[register], run.pending[pending].1) = (value, Some(value));
            self.runs.push(run.clone());
        }
        None
    }

    /// The place of the run's next instruction.
    fn place(&self, run: &Run) -> Place {
        let Some(frame) = run.frames.last() else { return Place::default() };
        let mut place = frame.outer.clone();
        for (start, pair) in self.code.strands[frame.strand].ops[..frame.pc].windows(2).enumerate() {
            if let [Op::Branch { otherwise: end, .. }, Op::Iterate(iteration)] = pair
                && frame.pc < *end
            {
                place.0.extend([Part::Instruction(start), Part::Iteration(run.registers[iteration.count])]);
            }
        }
        place.0.push(Part::Instruction(frame.pc));
        place
    }
}

fn uses(op: &Op, register: usize) -> bool {
    let mut used = false;
    op.terms().into_iter().for_each(|term| term.for_each_register(&mut |other| used |= other == register));
    used
}

impl Run {
    fn taint<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> BTreeSet<Place> {
        let mut taint = BTreeSet::new();
        for term in terms {
            term.for_each_register(&mut |register| {
                taint.extend(self.taints.get(register).into_iter().flatten().cloned())
            });
        }
        taint
    }

    /// Moves to `pc` after `op`, whose register now depends on `taint`.
    fn advance(&mut self, op: Option<&Op>, pc: usize, taint: BTreeSet<Place>) {
        if let Some(register) = op.and_then(Op::register) {
            self.open.retain(|open| open.0 != register);
            if let Some(own) = self.taints.get_mut(register) {
                *own = taint;
            }
        }
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = pc;
        }
    }

    /// Starts the first of the `blocks` of the `par` at `outer`.
    fn enter(&mut self, mut outer: Place, mut blocks: Range<usize>) {
        if let Some(strand) = blocks.next() {
            outer.0.push(Part::Block(strand));
            self.frames.push(Frame { strand, pc: 0, outer, siblings: blocks });
        }
    }

    fn leave_strand(&mut self) {
        if let Some(Frame { mut outer, siblings, .. }) = self.frames.pop() {
            outer.0.pop();
            self.enter(outer, siblings);
        }
    }
}
