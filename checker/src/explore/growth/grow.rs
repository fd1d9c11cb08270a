//! Extends a graph in every coherent way, each way once.
//!
//! A thread runs until it comes to a read. The read takes a write that is there already, or waits
//! while another thread runs up to a new one. If that thread is itself waiting, it can only promise the write.

use super::graph::{CAPACITY, Event, Graph, INITIAL, Sequences, Set, has, members};
use super::traces::{Move, Trace, Traces, WriteId};
use super::{Flow, Halt, Meter};
use crate::explore::plain::survey;

/// What to do with each graph.
pub type Then<'t, 'a> = &'t mut dyn FnMut(&mut Grower<'a>, &Graph) -> Flow;

/// As [`Then`], with the write that was asked for.
type Supplied<'t, 'a> = &'t mut dyn FnMut(&mut Grower<'a>, &Graph, u8) -> Flow;

/// Whether a thread may perform an event next, given whether the event fulfils a promise.
pub type Guide<'s> = &'s dyn Fn(&Graph, &Event, bool) -> bool;

/// What the threads may do.
#[derive(Clone, Copy, Default)]
pub struct Scope<'s> {
    /// The threads that wait at a read.
    pub waiting: Set,
    /// The threads that may not run.
    pub halted: Set,
    /// The writes that may be promised. Unless there are some, a new read never reads from a promise.
    pub promisable: &'s [WriteId],
    pub guide: Option<Guide<'s>>,
}

pub struct Grower<'a> {
    pub traces: Traces<'a>,
    pub meter: Meter<'a>,
    pub sequences: Sequences,
}

impl<'a> Grower<'a> {
    /// Gives `thread` one more event.
    pub fn step(&mut self, graph: &Graph, thread: usize, scope: Scope<'_>, then: Then<'_, 'a>) -> Flow {
        let trace = graph.trace(thread);
        for index in 0..self.traces.node(trace).moves.len() {
            let mut perform = |this: &mut Self, graph: &Graph, source: u8, value: i64| {
                this.traces
                    .after(trace, index, value)
                    .try_for_each(|next| this.perform(graph, next, source, scope, then))
            };
            match self.traces.node(trace).moves[index] {
                Move::Perform(_) => perform(self, graph, INITIAL, 0)?,
                Move::Read(cell) => self.supply(graph, thread, cell, scope, &mut |this, graph, source| {
                    let value = graph.value(&this.traces, cell, source);
                    perform(this, graph, source, value)
                })?,
            }
        }
        Ok(())
    }

    /// Runs every thread from `thread` on until it halts, with all its promises fulfilled.
    pub fn complete(&mut self, graph: &Graph, thread: usize, scope: Scope<'_>, then: Then<'_, 'a>) -> Flow {
        if thread == self.traces.code.threads {
            return then(self, graph);
        }
        let owes = graph.events.iter().any(|event| event.promised && usize::from(event.thread) == thread);
        if self.traces.node(graph.trace(thread)).halts && !owes {
            self.complete(graph, thread + 1, Scope { halted: scope.halted | 1 << thread, ..scope }, then)?;
        }
        self.step(graph, thread, scope, &mut |this, graph| this.complete(graph, thread, scope, then))
    }

    /// Offers `reader` each write to `cell` that it can get.
    fn supply(&mut self, graph: &Graph, reader: usize, cell: u32, scope: Scope<'_>, then: Supplied<'_, 'a>) -> Flow {
        then(self, graph, INITIAL)?;
        for write in members(graph.writes(cell)) {
            let event = &graph.events[write];
            if !event.promised || (!scope.promisable.is_empty() && usize::from(event.thread) != reader) {
                then(self, graph, write as u8)?;
            }
        }
        let inner = Scope { waiting: scope.waiting | 1 << reader, ..scope };
        for thread in (0..self.traces.code.threads).filter(|&thread| !has(inner.waiting | inner.halted, thread)) {
            self.demand(graph, thread, cell, inner, then)?;
        }
        for &id in scope.promisable {
            let write = self.traces.write(id);
            if write.cell != cell || !has(scope.waiting, write.thread) || !self.may_write(graph, write.thread, cell) {
                continue;
            }
            for rank in 1..=graph.writes(cell).count_ones() as u8 + 1 {
                let (graph, promise) = self.room(graph)?.with(Event::promise(&self.traces, id, rank));
                then(self, &graph, promise as u8)?;
            }
        }
        Ok(())
    }

    /// Runs `thread` up to each of its writes to `cell` that nothing reads from yet.
    fn demand(&mut self, graph: &Graph, thread: usize, cell: u32, scope: Scope<'_>, then: Supplied<'_, 'a>) -> Flow {
        if !self.may_write(graph, thread, cell) {
            return Ok(());
        }
        self.step(graph, thread, scope, &mut |this, graph| {
            let last = graph.thread(thread).end - 1;
            let (event, is_read) = (&graph.events[last], |other: &Event| other.source() == Some(last));
            if event.writes() && event.cell == cell && !graph.events.iter().any(is_read) {
                then(this, graph, last as u8)?;
            }
            this.demand(graph, thread, cell, scope, then)
        })
    }

    /// Adds the last event of `trace`, a write in each place that it can take in `mo`.
    fn perform(&mut self, graph: &Graph, trace: Trace, source: u8, scope: Scope<'_>, then: Then<'_, 'a>) -> Flow {
        let event = Event::new(&self.traces, trace, source, 0);
        let allowed = |fulfils: bool| scope.guide.is_none_or(|guide| guide(graph, &event, fulfils));
        let after_read = || graph.rank(graph.events[graph.thread(usize::from(event.thread)).end - 1].source) + 1;
        let ranks = match (event.writes(), event.updates) {
            (false, _) => 0..=0,
            (true, true) => after_read()..=after_read(),
            (true, false) => 1..=graph.writes(event.cell).count_ones() as u8 + 1,
        };
        for rank in ranks.filter(|_| allowed(false)) {
            self.offer(&self.room(graph)?.with(Event { rank, ..event }).0, then)?;
        }
        if !event.writes() {
            return Ok(());
        }
        let promises = graph.select(|other| other.promised && other.write(&self.traces) == event.write(&self.traces));
        for promise in members(promises).filter(|_| allowed(true)) {
            self.offer(&graph.fulfilled(promise, event), then)?;
        }
        Ok(())
    }

    fn offer(&mut self, graph: &Graph, then: Then<'_, 'a>) -> Flow {
        self.meter.tick()?;
        let mut promises = graph.events.iter().filter(|event| event.promised);
        let feasible = promises.all(|promise| self.may_write(graph, usize::from(promise.thread), promise.cell));
        if feasible && graph.is_coherent(self.sequences) { then(self, graph) } else { Ok(()) }
    }

    fn may_write(&self, graph: &Graph, thread: usize, cell: u32) -> bool {
        self.traces.node(graph.trace(thread)).future & survey::bit(cell as usize) != 0
    }

    fn room<'g>(&self, graph: &'g Graph) -> Result<&'g Graph, Halt> {
        if graph.events.len() < CAPACITY { Ok(graph) } else { Err(Halt::too_large()) }
    }
}
