//! One run of a fragment by itself: its events, with the values that they read and write.

use deorder_checker::code::Fault;
use deorder_checker::program::Mode;

use super::graph::Node;

/// Where a read gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// From this event of the fragment.
    Own(usize),
    /// From this one of [`Trace::outside`].
    Outside(usize),
    /// From the initial write of a private location.
    Initial,
}

/// An event of a run. The node's location is a cell.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub node: Node,
    pub mode: Mode,
    pub read: Option<(Origin, i64)>,
    pub written: Option<i64>,
}

/// How a run ends. Of the blocks of a `par`, the last in this order counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum End {
    #[default]
    Done,
    Blocked,
    Fault,
}

/// One run of a fragment.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub inputs: Vec<i64>,
    pub events: Vec<Event>,
    /// The cell and the value of each write from outside that it reads.
    pub outside: Vec<(usize, i64)>,
    /// How many of those cannot be initial writes.
    pub changes: usize,
    pub end: End,
    pub fault: Option<Fault>,
    /// How often it passed each instruction, up to 255. The strands' instructions are numbered through.
    pub visits: Vec<u8>,
    /// Each output, with the reads that it depends on.
    pub outputs: Vec<(i64, u64)>,
    /// The reads that its branches depend on.
    pub ctrl: u64,
}

impl Trace {
    pub fn touches(&self, cell: usize) -> bool {
        self.events.iter().any(|event| event.node.location == Some(cell))
    }
}

/// What the rest of the program may give to a fragment.
pub trait Environment {
    fn inputs(&self, index: usize) -> Vec<i64>;
    /// The values that a write from outside may bring to `cell`, after all that `trace` has seen.
    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64>;
}

/// Raises each count of `most` to at least that of `visits`.
pub fn raise(most: &mut [u8], visits: &[u8]) {
    most.iter_mut().zip(visits).for_each(|(most, &visits)| *most = visits.max(*most));
}
