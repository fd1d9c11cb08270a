//! Enumerates candidate executions, each once.
//!
//! Strands run in a fixed order. A read takes a write that is there, or waits for one that is not. If
//! every strand waits, the candidate has a cycle in `po | rf`, and one read goes on with an open value.

use std::ops::Range;

use super::choices::{Choices, Dead};
use super::flow::{Dependency, Halt, merge};
use super::graph::{Activation, Graph};
use super::survey;
use super::symbols::{Symbols, Val};
use crate::code::{Code, Fault, Op, Step};
use crate::execution::Execution;
use crate::explore::{Options, Stop};
use crate::model::dag::{Axiom, Base, Dag};
use crate::model::{Evaluator, Model, Shortcuts};
use crate::program::Kind;
use crate::text::{Span, limits};

/// How a candidate ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Candidate {
    Finished,
    /// Some strand is blocked, bounded or at a fault.
    Unfinished,
    /// A value in it justifies itself, and has not been chosen. The next candidates are this one with each guess.
    SelfJustified,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum State {
    /// It has ended, or has not been started.
    #[default]
    Done,
    Running,
    /// At a read that takes none of the chain's first `seen` writes.
    Waiting {
        chain: usize,
        seen: usize,
        is_update: bool,
    },
    /// At a read that is to go on with an open value.
    Speculating,
    Forked,
    Stopped,
    /// At a loop bound, with reads open. They may be right only because of writes that lie past the bound.
    CutShort,
}

#[derive(Default)]
pub(super) struct Runner {
    pub state: State,
    pub pc: usize,
    pub activation: usize,
    /// The last events in program order.
    pub frontier: Vec<usize>,
    /// The reads on which its branches have depended.
    pub ctrl: Vec<usize>,
    /// The exclusive load that an exclusive store would pair with.
    pub reservation: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct OpenRead {
    pub event: usize,
    pub strand: usize,
    pub chain: usize,
    pub seen: usize,
}

pub struct Search<'a> {
    pub evaluator: Evaluator<'a>,
    /// The candidate, once [`Search::load`] has been called.
    pub execution: Execution,
    /// Whether to drop a run once it breaks an axiom for good.
    pub prunes: bool,
    /// Whether unfinished candidates are of interest.
    pub wants_unfinished: bool,
    /// The first bound that a run has reached.
    pub bound: Option<Stop>,
    /// Instructions run so far.
    pub work: u64,
    /// The values to try where a value justifies itself, once that has come up.
    pub guesses: Vec<i64>,
    pub choices: Choices,
    pub(super) code: &'a Code,
    pub(super) dag: &'a Dag,
    pub(super) shortcuts: Shortcuts,
    pub(super) tracks_dependencies: bool,
    pub(super) graph: Graph,
    pub(super) symbols: Symbols<'a>,
    pub(super) strands: Vec<Runner>,
    pub(super) registers: Vec<i64>,
    /// For each register, the symbol that it holds in place of a number, and the reads that it depends on.
    pub(super) open_registers: Vec<Option<Val>>,
    pub(super) dependencies: Vec<Vec<Dependency>>,
    pub(super) open_reads: Vec<OpenRead>,
    /// Scratch space.
    pub(super) options: Vec<usize>,
    pub(super) sources: Vec<Dependency>,
    more_guesses: &'a [i64],
    future: Vec<Vec<u64>>,
    has_loops: bool,
    /// The run's first fault. An open address comes with it.
    fault: Option<(Fault, Option<Val>, Span)>,
}

impl<'a> Search<'a> {
    /// A search for the candidates that `shortcuts` do not rule out.
    pub fn new(code: &'a Code, model: &'a Model, options: &'a Options, shortcuts: Shortcuts) -> Search<'a> {
        let dag = model.dag();
        let tracks_dependencies = [Base::Addr, Base::Data, Base::Ctrl].into_iter().any(|base| dag.uses(base));
        Search {
            evaluator: model.evaluator(),
            execution: Execution { memory: code.memory.clone(), ..Execution::default() },
            prunes: true,
            wants_unfinished: true,
            bound: None,
            work: 0,
            guesses: Vec::new(),
            choices: Choices::default(),
            code,
            dag,
            shortcuts,
            tracks_dependencies,
            graph: Graph::new(code.memory.cells.len()),
            symbols: Symbols::new(&code.memory),
            strands: code.strands.iter().map(|_| Runner::default()).collect(),
            registers: vec![0; code.registers],
            open_registers: vec![None; code.registers],
            dependencies: vec![Vec::new(); if tracks_dependencies { code.registers } else { 0 }],
            open_reads: Vec::new(),
            options: Vec::new(),
            sources: Vec::new(),
            more_guesses: &options.guesses,
            future: survey::future_writes(code),
            has_loops: survey::has_loops(code),
            fault: None,
        }
    }

    /// Makes the next run. Returns `None` if there is none, and `Some(None)` if it gave no candidate.
    pub fn next_run(&mut self) -> Option<Option<Candidate>> {
        if !self.choices.next_run() {
            return None;
        }
        self.graph.clear();
        self.symbols.clear();
        self.open_reads.clear();
        self.registers.fill(0);
        self.open_registers.fill(None);
        self.dependencies.iter_mut().for_each(Vec::clear);
        self.strands.iter_mut().for_each(|runner| runner.state = State::Done);
        (self.fault, self.work) = (None, self.work + 1);
        self.start(0..self.code.threads, None);
        Some(self.schedule().and_then(|()| self.conclude()).ok())
    }

    /// Puts the candidate into `execution` and the evaluator.
    pub fn load(&mut self) {
        self.graph.export(&self.symbols, &mut self.execution);
        self.evaluator.load(&self.execution);
        self.work += (self.graph.nodes.len() as u64).pow(2) / 16;
    }

    /// Fills `row` from a finished candidate. Returns whether it passes the filter.
    pub fn final_row(&self, row: &mut Vec<i64>) -> bool {
        let last = |cell: usize| self.graph.last_value(cell).and_then(|val| self.symbols.get(val));
        self.code.final_row(&self.registers, |cell| last(cell).unwrap_or(self.code.memory.cells[cell].initial), row)
    }

    pub fn fault(&self) -> Option<(Fault, Span)> {
        let (fault, address, span) = self.fault?;
        Some((address.and_then(|address| self.symbols.get(address)).map_or(fault, Fault::BadAddress), span))
    }

    /// A number below `count`. Runs that agree so far must ask with the same `count`.
    #[inline]
    pub(super) fn pick(&mut self, count: usize) -> Result<usize, Dead> {
        match count {
            0 => Err(Dead),
            1 => Ok(0),
            _ if self.prunes && self.choices.should_check_prefix() && self.is_hopeless() => Err(Dead),
            _ => Ok(self.choices.pick(count)),
        }
    }

    /// Whether the events so far break an axiom in a way that no more events can mend.
    fn is_hopeless(&mut self) -> bool {
        self.load();
        let (dag, has_all_rf) = (self.dag, self.open_reads.is_empty());
        let is_final = |axiom: &&Axiom| has_all_rf || dag.nodes[axiom.node].facts.negative & Base::Rf.bit() == 0;
        dag.lasting.iter().filter(is_final).any(|axiom| !self.evaluator.holds(axiom))
    }

    fn start(&mut self, strands: Range<usize>, parent: Option<usize>) {
        let fork = self.graph.activations.len();
        let (earlier, runners) = self.strands.split_at_mut(strands.start);
        let parent = parent.map(|parent| &earlier[parent]);
        for runner in &mut runners[..strands.len()] {
            (runner.state, runner.pc, runner.activation) = (State::Running, 0, self.graph.activations.len());
            runner.reservation = parent.and_then(|parent| parent.reservation);
            parent.map_or(&[][..], |parent| &parent.frontier).clone_into(&mut runner.frontier);
            parent.map_or(&[][..], |parent| &parent.ctrl).clone_into(&mut runner.ctrl);
            self.graph.activations.push(Activation { parent: parent.map(|parent| parent.activation), fork });
        }
    }

    /// Lets a forked strand go on, if all its blocks have ended.
    fn join(&mut self, strand: usize) {
        let Op::Fork(blocks) = &self.code.strands[strand].ops[self.strands[strand].pc] else { return };
        let (earlier, later) = self.strands.split_at_mut(strand + 1);
        let (runner, blocks) = (&mut earlier[strand], blocks.clone().map(|block| &later[block - strand - 1]));
        if blocks.clone().all(|block| block.state == State::Done) {
            let inherited = runner.reservation;
            runner.frontier.truncate(if blocks.len() == 0 { usize::MAX } else { 0 });
            for block in blocks {
                merge(&mut runner.frontier, block.frontier.iter().copied());
                merge(&mut runner.ctrl, block.ctrl.iter().copied());
                if block.reservation != inherited {
                    runner.reservation = block.reservation;
                }
            }
            (runner.state, runner.pc) = (State::Running, runner.pc + 1);
        }
    }

    /// Whether a write that a read of `strand` could take may yet be added to `chain`.
    pub(super) fn may_come(&self, strand: usize, chain: usize, is_update: bool) -> bool {
        let (Shortcuts { coherent, atomic, no_thin_air }, chain) = (self.shortcuts, &self.graph.chains[chain]);
        let never_own = no_thin_air || chain.is_mutex || (coherent && (atomic || !is_update));
        let is_own = |other: usize| {
            std::iter::successors(Some(strand), |&own| self.code.strands[own].parent).any(|own| own == other)
        };
        self.strands.iter().enumerate().any(|(other, runner)| {
            let pc = runner.pc + usize::from(runner.state == State::Forked);
            !matches!(runner.state, State::Done | State::Stopped)
                && self.future[other][pc] & survey::bit(chain.cell) != 0
                && !(never_own && is_own(other))
        })
    }

    pub(super) fn is_held(&self, mutex: usize) -> bool {
        self.graph.chains[mutex].order.last().is_some_and(|&last| self.graph.nodes[last].event.kind == Kind::Lock)
    }

    fn schedule(&mut self) -> Result<(), Dead> {
        loop {
            let has_news = |chain: usize, seen: usize| self.graph.chains[chain].added.len() > seen;
            if let Some(index) = self.open_reads.iter().position(|read| has_news(read.chain, read.seen)) {
                self.offer(index)?;
                continue;
            }
            let mut next = None;
            for (strand, runner) in self.strands.iter().enumerate() {
                match runner.state {
                    State::Waiting { chain, seen, is_update } if !has_news(chain, seen) => {
                        (self.may_come(strand, chain, is_update) || self.is_held(chain)).then_some(()).ok_or(Dead)?;
                    }
                    State::Running | State::Waiting { .. } => next = next.or(Some(strand)),
                    _ => {}
                }
            }
            if !self.open_reads.iter().all(|read| self.may_come(read.strand, read.chain, false)) {
                return Err(Dead);
            }
            match next.map_or_else(|| self.break_cycle(), |strand| Ok(Some(strand)))? {
                Some(strand) => self.run(strand)?,
                None => return Ok(()),
            }
        }
    }

    /// With no strand able to run: the one that is to go on with an open value, or `None` if the run is over.
    fn break_cycle(&mut self) -> Result<Option<usize>, Dead> {
        let waiting = self.strands.iter().enumerate().filter_map(|(strand, runner)| match runner.state {
            State::Waiting { chain, is_update, .. } => Some((strand, chain, is_update)),
            _ => None,
        });
        let reads = waiting.clone().filter(|&(_, chain, _)| !self.graph.chains[chain].is_mutex);
        let is_cut_short = self.strands.iter().any(|runner| runner.state == State::CutShort);
        let Some((first, ..)) = reads.clone().next() else {
            return if is_cut_short || waiting.clone().all(|(_, mutex, _)| self.is_held(mutex)) {
                Ok(None)
            } else {
                Err(Dead)
            };
        };
        // Some waiting reads are on a cycle. If those are all on one cell, it is a cycle of `po-loc | rf`.
        let Shortcuts { coherent, atomic, no_thin_air } = self.shortcuts;
        let cycle = self.may_be_on_cycle(waiting.collect());
        let is_incoherent = cycle.iter().all(|&(_, chain, is_update)| chain == cycle[0].1 && (atomic || !is_update));
        if no_thin_air || (coherent && is_incoherent && !is_cut_short) {
            return Err(Dead);
        }
        // An open value lets a loop go round for reasons that no write will bear out, so a read outside loops is better.
        let candidates =
            cycle.into_iter().filter(|&(_, chain, _)| !self.graph.chains[chain].is_mutex).map(|(strand, ..)| strand);
        let is_in_loop = |&strand: &usize| survey::is_in_loop(&self.code.strands[strand].ops, self.strands[strand].pc);
        let strand = candidates.min_by_key(is_in_loop).unwrap_or(first);
        self.strands[strand].state = State::Speculating;
        Ok(Some(strand))
    }

    /// Those of the `waiting` strands that may yet write what one of them waits for. Each comes with its chain, and whether
    /// it waits to update.
    fn may_be_on_cycle(&self, mut waiting: Vec<(usize, usize, bool)>) -> Vec<(usize, usize, bool)> {
        // A block of a `par` also holds up the writes that follow the `par`.
        if self.strands.iter().any(|runner| runner.state == State::Forked) {
            return waiting;
        }
        loop {
            let awaited =
                waiting.iter().fold(0, |cells, &(_, chain, _)| cells | survey::bit(self.graph.chains[chain].cell));
            let count = waiting.len();
            waiting.retain(|&(strand, ..)| self.future[strand][self.strands[strand].pc] & awaited != 0);
            if waiting.len() == count {
                return waiting;
            }
        }
    }

    /// Runs `strand` until it ends, stops, forks or waits.
    fn run(&mut self, strand: usize) -> Result<(), Dead> {
        let code = &self.code.strands[strand];
        loop {
            let pc = self.strands[strand].pc;
            self.work += 1;
            let step = match code.ops.get(pc) {
                None => {
                    self.strands[strand].state = State::Done;
                    code.parent.into_iter().for_each(|parent| self.join(parent));
                    return Ok(());
                }
                Some(Op::Fork(blocks)) => {
                    self.strands[strand].state = State::Forked;
                    self.start(blocks.clone(), Some(strand));
                    self.join(strand);
                    return Ok(());
                }
                Some(op) if op.address().is_none() && !matches!(op, Op::Fence(_)) => self.local(strand, op),
                Some(_) if self.graph.size() >= limits::EVENTS => {
                    self.bound.get_or_insert(Stop::TooManyEvents);
                    return Err(Dead);
                }
                Some(op) => self.perform(strand, op),
            };
            let fault = match step {
                Ok(None) if self.strands[strand].state == State::Running => continue,
                Ok(None) => return Ok(()),
                Ok(Some(Step::Bound)) if !self.open_reads.is_empty() => {
                    self.strands[strand].state = State::CutShort;
                    return self.go_on_unfinished();
                }
                Ok(Some(Step::Bound)) => self.reach_bound(code.spans[pc]).map(|()| None)?,
                Ok(Some(_)) => None,
                Err(Halt::Dead) => return Err(Dead),
                Err(Halt::Fault(fault)) => Some((fault, None, code.spans[pc])),
                Err(Halt::Stray(address)) => Some((Fault::BadAddress(0), Some(address), code.spans[pc])),
            };
            (self.fault, self.strands[strand].state) = (self.fault.or(fault), State::Stopped);
            return self.go_on_unfinished();
        }
    }

    fn go_on_unfinished(&self) -> Result<(), Dead> {
        if self.wants_unfinished || (self.has_loops && self.bound.is_none()) { Ok(()) } else { Err(Dead) }
    }

    /// What follows the bound might mend any axiom that can be mended, so only the others can excuse it.
    fn reach_bound(&mut self, span: Span) -> Result<(), Dead> {
        if self.bound.is_none() && self.prunes && self.is_hopeless() {
            return Err(Dead);
        }
        self.bound.get_or_insert(Stop::LoopBound(span));
        Ok(())
    }

    fn conclude(&mut self) -> Result<Candidate, Dead> {
        if let Some(strand) = self.strands.iter().position(|runner| runner.state == State::CutShort) {
            self.reach_bound(self.code.strands[strand].spans[self.strands[strand].pc])?;
        }
        let is_stuck = |runner: &Runner| matches!(runner.state, State::Waiting { chain, .. } if !self.is_held(chain));
        if !self.open_reads.is_empty() || self.strands.iter().any(is_stuck) {
            return Err(Dead);
        }
        while let Some(read) = self.symbols.self_justified()? {
            if self.guesses.is_empty() {
                self.guesses = survey::guesses(self.code, self.more_guesses);
            }
            match self.pick(self.guesses.len() + 1)? {
                0 => return Ok(Candidate::SelfJustified),
                guess => self.symbols.assume(read, self.guesses[guess - 1])?,
            }
        }
        if !self.symbols.is_empty() {
            (0..self.registers.len()).for_each(|register| self.assign(register, self.register(register)));
        }
        let finished = self.strands.iter().all(|runner| runner.state == State::Done);
        Ok(if finished { Candidate::Finished } else { Candidate::Unfinished })
    }
}
