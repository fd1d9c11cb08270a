//! Executions as plain data: what explorers report, models judge, and reports show.

use std::sync::Arc;

use crate::code::Memory;
use crate::program::{Kind, Mode};
use crate::text::Span;

/// Two events, by their indices.
pub type Pair = (usize, usize);

/// An execution graph, finished or not.
#[derive(Clone, Debug, Default)]
pub struct Execution {
    /// The initial write of each cell that is accessed, and then each thread's events in an order that extends `po`.
    pub events: Vec<Event>,
    pub memory: Arc<Memory>,
    /// Pairs whose transitive closure is program order. Initial writes are in none.
    pub po: Vec<Pair>,
    /// From a write to each event that reads from it.
    pub rf: Vec<Pair>,
    /// The writes of each accessed cell in modification order, the initial one first. For a mutex,
    /// its locks and unlocks in lock order.
    pub mo: Vec<Vec<usize>>,
    /// From the read to the write of each read-modify-write that is two events, as an exclusive pair is.
    pub rmw: Vec<Pair>,
    /// Address, data and control dependencies. An explorer may leave them out if its model uses none.
    pub addr: Vec<Pair>,
    pub data: Vec<Pair>,
    pub ctrl: Vec<Pair>,
}

/// An event. A read-modify-write is one event of [`Kind::Update`]. A failed compare-and-swap is a
/// [`Kind::Read`] in its failure mode, except that an `asm` one stays an update that writes nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    /// `None` for an initial write, whose mode is `na`.
    pub thread: Option<usize>,
    pub kind: Kind,
    pub mode: Mode,
    /// An index into [`Memory::cells`].
    pub cell: Option<usize>,
    pub read: Option<i64>,
    pub written: Option<i64>,
    pub exclusive: bool,
    pub span: Span,
}

/// An axiom that an execution breaks.
#[derive(Clone, Debug)]
pub struct Violation {
    /// The axiom's name in the cat file.
    pub axiom: String,
    /// The axiom as the cat file states it, such as `irreflexive hb; eco?`.
    pub statement: String,
    /// A shortest cycle, each edge starting where the last ended; for an `empty` axiom, the path between an offending pair.
    pub cycle: Vec<Edge>,
}

/// One step of a [`Violation`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The basic relation that it is in, such as `po`, `rf`, `mo` or `rb`.
    pub relation: String,
    /// The named relations that it is a step of, outermost first, such as `hb` and `sw`.
    pub within: Vec<String>,
}

/// An execution that a model allows, as evidence.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub execution: Execution,
    /// Its racing events, if a race is what it shows.
    pub race: Option<Pair>,
    /// In a multi-execution model, how the execution came about.
    pub construction: Vec<Stage>,
}

/// One step in the construction of a [`Witness`].
#[derive(Clone, Debug)]
pub struct Stage {
    pub title: String,
    /// The graph at this point, if the step has one.
    pub execution: Option<Execution>,
    /// Details in prose, a line each.
    pub lines: Vec<String>,
}

impl Execution {
    /// The papers' label for an event, such as `W.rel x=1` or `RMW.sc x=0→1`.
    pub fn label(&self, event: usize) -> String {
        let Event { thread, kind, mode, cell, read, written, .. } = self.events[event];
        let head = match (thread, kind) {
            (None, _) => "init".to_owned(),
            (_, Kind::Lock | Kind::Unlock) => kind.noun().to_owned(),
            _ => kind.dotted(mode),
        };
        let Some(cell) = cell else { return head };
        let values: Vec<String> =
            [read, written].into_iter().flatten().map(|value| self.memory.show(value).to_string()).collect();
        let equals = if values.is_empty() { "" } else { "=" };
        format!("{head} {}{equals}{}", self.memory.cells[cell].name, values.join("→"))
    }

    /// The write that `event` reads from.
    pub fn source_of(&self, event: usize) -> Option<usize> {
        self.rf.iter().find(|&&(_, read)| read == event).map(|&(write, _)| write)
    }
}
