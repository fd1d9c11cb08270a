//! The choices that each event brings: the write that it reads from, and its place in the modification order.

use std::ops::Range;

use super::choices::Dead;
use super::flow::{Dependency, Halt, merge};
use super::graph::Node;
use super::search::{OpenRead, Search, State};
use super::symbols::{Symbol, Val};
use crate::code::{Address, Op, Step};
use crate::execution::Event;
use crate::model::dag::Base;
use crate::program::{Kind, Mode, Update, UpdateOp};

/// Where a read gets its value.
enum Source {
    Write(usize),
    /// From a write that is yet to come. The strand waits for it.
    Later,
    /// The same, but the strand goes on with an open value.
    Open,
}

impl Search<'_> {
    /// Performs the event of `op`, unless the strand must wait or is blocked.
    pub(super) fn perform(&mut self, strand: usize, op: &Op) -> Result<Option<Step>, Halt> {
        let (kind, mode, exclusive) = match *op {
            Op::Load { mode, exclusive, .. } => (Kind::Read, mode, exclusive),
            Op::Store { mode, exclusive, .. } => (Kind::Write, mode, exclusive),
            Op::Update { mode, .. } => (Kind::Update, mode, false),
            Op::Fence(mode) => (Kind::Fence, mode, false),
            Op::Lock(_) => (Kind::Lock, Mode::Acq, false),
            _ => (Kind::Unlock, Mode::Rel, false),
        };
        let cell = op.address().map(|address| self.cell(address)).transpose()?;
        let (code, runner) = (&self.code.strands[strand], &self.strands[strand]);
        let (thread, span) = (Some(code.thread), code.spans[runner.pc]);
        let mut node = Node::new(
            Event { thread, kind, mode, cell, read: None, written: None, exclusive, span },
            runner.activation,
        );
        let is_mutex = matches!(kind, Kind::Lock | Kind::Unlock);
        let chain = cell.map(|cell| self.graph.chain(cell, is_mutex, self.code.memory.cells[cell].initial));
        if let Some(chain) = chain {
            if let Op::Store { value, .. } = op {
                node.written = Some(self.eval(value)?);
                if exclusive && self.strands[strand].reservation.is_none() {
                    return Ok(Some(Step::Blocked));
                }
            }
            let update =
                if let Op::Update { update, .. } = op { Some(update.try_map(|term| self.eval(term))?) } else { None };
            let window = self.window(chain, node.activation, self.graph.nodes.len());
            if !matches!(kind, Kind::Write | Kind::Unlock) && !self.read(strand, chain, &window, update, &mut node)? {
                return Ok(None);
            }
            if node.written.is_some() || is_mutex {
                self.place(chain, window.start, &mut node)?;
            }
        }
        self.commit(strand, op, node, chain);
        Ok(None)
    }

    /// The ranks that an event may read from.
    fn window(&self, chain: usize, activation: usize, event: usize) -> Range<usize> {
        let own = &self.graph.chains[chain];
        if self.shortcuts.coherent || own.is_mutex {
            self.graph.window(chain, activation, event)
        } else {
            0..own.order.len()
        }
    }

    /// Gives `node` what it reads and what it then writes. Returns false if the strand waits instead.
    fn read(
        &mut self,
        strand: usize,
        chain: usize,
        window: &Range<usize>,
        update: Option<Update<Val>>,
        node: &mut Node,
    ) -> Result<bool, Dead> {
        let is_lock = node.event.kind == Kind::Lock;
        let old = match self.source(strand, chain, window, update.as_ref(), is_lock)? {
            Source::Later => {
                let seen = self.graph.chains[chain].added.len();
                self.strands[strand].state = State::Waiting { chain, seen, is_update: update.is_some() };
                return Ok(false);
            }
            Source::Write(write) => {
                node.source = Some(write);
                self.graph.nodes[write].written.filter(|_| !is_lock)
            }
            Source::Open => {
                let (event, seen) = (self.graph.nodes.len(), self.graph.chains[chain].added.len());
                self.open_reads.push(OpenRead { event, strand, chain, seen });
                Some(self.symbols.fresh())
            }
        };
        node.read = old;
        match update.zip(old) {
            None => {}
            Some((Update::Cas { expected, new, .. }, old)) if self.are_equal(old, expected)? => {
                node.written = Some(new)
            }
            Some((Update::Cas { .. }, _)) if node.event.mode.is_asm() => {}
            Some((Update::Cas { failure, .. }, _)) => {
                // To a model that splits updates, it is the first half of one.
                node.event =
                    Event { kind: Kind::Read, mode: failure, exclusive: self.dag.splits_updates, ..node.event };
            }
            Some((update, old)) => {
                let old = if matches!(update, Update::Fetch { op: UpdateOp::Xchg, .. }) { Val::Known(0) } else { old };
                node.written = Some(self.symbols.make(Symbol::Written(update, old)));
            }
        }
        Ok(true)
    }

    /// Each write is offered to a read just once, which is why no candidate comes up twice.
    fn source(
        &mut self,
        strand: usize,
        chain: usize,
        window: &Range<usize>,
        update: Option<&Update<Val>>,
        is_lock: bool,
    ) -> Result<Source, Dead> {
        let seen = match std::mem::replace(&mut self.strands[strand].state, State::Running) {
            State::Speculating => return Ok(Source::Open),
            State::Waiting { seen, .. } => seen,
            _ => 0,
        };
        let (graph, symbols) = (&self.graph, &self.symbols);
        let fits = |write: &&usize| {
            let (node, rank) = (&graph.nodes[**write], graph.rank(**write));
            let is_atomic = match update {
                None => is_lock,
                Some(Update::Fetch { .. }) => self.shortcuts.atomic,
                Some(Update::Cas { expected, .. }) => {
                    self.shortcuts.atomic && node.written.map(|val| symbols.settled(val)) == Some(*expected)
                }
            };
            window.contains(&rank) && node.event.kind != Kind::Lock && (!is_atomic || graph.is_free(chain, rank + 1))
        };
        self.options.clear();
        self.options.extend(graph.chains[chain].added[seen..].iter().filter(fits));
        let may_wait = self.may_come(strand, chain, update.is_some()) || (is_lock && self.is_held(chain));
        let choice = self.pick(self.options.len() + usize::from(may_wait))?;
        Ok(self.options.get(choice).map_or(Source::Later, |&write| Source::Write(write)))
    }

    /// Chooses the rank of a write, above `floor`.
    fn place(&mut self, chain: usize, floor: usize, node: &mut Node) -> Result<(), Dead> {
        let ranks = match node.source {
            Some(source) if self.shortcuts.atomic || node.event.kind == Kind::Lock => {
                node.glued = true;
                self.graph.rank(source) + 1..=self.graph.rank(source) + 1
            }
            _ => floor + 1..=self.graph.chains[chain].order.len(),
        };
        self.options.clear();
        self.options.extend(ranks.rev().filter(|&rank| self.graph.is_free(chain, rank)));
        let choice = self.pick(self.options.len())?;
        node.rank = Some(self.options[choice]);
        Ok(())
    }

    fn commit(&mut self, strand: usize, op: &Op, node: Node, chain: Option<usize>) {
        let (read, writes) = (node.read, node.written.is_some());
        let event = self.graph.add(node, chain);
        if self.tracks_dependencies {
            self.depend(strand, op, event, writes);
        }
        if let Some((register, val)) = op.register().zip(read) {
            self.assign(register, val);
        }
        let runner = &mut self.strands[strand];
        match op {
            Op::Load { exclusive: true, .. } => runner.reservation = Some(event),
            Op::Store { exclusive: true, .. } => {
                self.graph.rmw.extend(runner.reservation.take().map(|load| (load, event)))
            }
            _ => {}
        }
        self.graph.po.extend(runner.frontier.drain(..).map(|before| (before, event)));
        runner.frontier.push(event);
        runner.pc += 1;
    }

    fn depend(&mut self, strand: usize, op: &Op, event: usize, writes: bool) {
        let to_event = |source: &Dependency| (source.event, event);
        if let Some(Address::Computed(term)) = op.address() {
            self.trace(strand, term);
            self.graph.addr.extend(self.sources.iter().filter(|source| !source.is_pick).map(to_event));
            // Picking an address orders just what a branch before the access would.
            let picks = self.sources.iter().filter(|source| source.is_pick);
            merge(&mut self.strands[strand].ctrl, picks.map(|source| source.event));
        }
        self.graph.ctrl.extend(self.strands[strand].ctrl.iter().map(|&source| (source, event)));
        if let Op::Update { update: Update::Cas { expected, .. }, .. } = op {
            // The expected value decides whether this one event writes.
            self.trace(strand, expected);
            self.graph.ctrl.extend(self.sources.iter().map(to_event));
        }
        if let Op::Store { value, .. }
        | Op::Update { update: Update::Fetch { operand: value, .. } | Update::Cas { new: value, .. }, .. } = op
            && writes
        {
            self.trace(strand, value);
            for source in &self.sources {
                (if source.is_pick { &mut self.graph.ctrl } else { &mut self.graph.data }).push(to_event(source));
            }
        }
        if let Op::Update { update, .. } = op
            && writes
            && self.dag.splits_updates
            && let Some(base) = Base::within(update)
        {
            (if base == Base::Data { &mut self.graph.data } else { &mut self.graph.ctrl }).push((event, event));
        }
        if let Some(register) = op.register() {
            self.dependencies[register].clear();
            self.dependencies[register].push(Dependency { event, is_pick: false });
        }
    }

    /// Offers the open read at `index` the writes that it has not seen.
    pub(super) fn offer(&mut self, index: usize) -> Result<(), Dead> {
        let OpenRead { event, strand, chain, seen } = self.open_reads[index];
        let Node { activation, read, rank: own_rank, .. } = self.graph.nodes[event];
        let (window, glued) = (self.window(chain, activation, event), own_rank.is_some() && self.shortcuts.atomic);
        let value = |val: Option<Val>| self.symbols.get(val?);
        let fits = |write: &&usize| {
            let rank = self.graph.rank(**write);
            let agrees =
                value(read).zip(value(self.graph.nodes[**write].written)).is_none_or(|(read, written)| read == written);
            agrees && window.contains(&rank) && (!glued || own_rank == Some(rank + 1))
        };
        self.options.clear();
        self.options.extend(self.graph.chains[chain].added[seen..].iter().filter(fits));
        self.open_reads[index].seen = self.graph.chains[chain].added.len();
        let choice = self.pick(self.options.len() + usize::from(self.may_come(strand, chain, false)))?;
        let Some(&write) = self.options.get(choice) else { return Ok(()) };
        self.open_reads.remove(index);
        (self.graph.nodes[event].source, self.graph.nodes[event].glued) = (Some(write), glued);
        read.zip(self.graph.nodes[write].written).map_or(Ok(()), |(read, written)| self.symbols.bind(read, written))
    }
}
