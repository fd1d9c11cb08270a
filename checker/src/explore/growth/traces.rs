//! Each thread as a labelled transition system (POPL 2025, §3.2), unfolded on demand into a tree of traces.
//!
//! Both models see a thread only through the labels of its events. `choose` is a silent step, so
//! one trace stands for every state that the thread can be in after those labels.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Action, Code, Fault, Op, Step};
use crate::explore::plain::survey;
use crate::program::{Kind, Mode, Update};
use crate::text::Span;

/// A sequence of labels of one thread. Trace `t` is the empty one of thread `t`.
pub type Trace = u32;

/// The number of a [`Write`].
pub type WriteId = u32;

/// The most states that the choices of a thread may lead to after one trace.
const STATES: usize = 4096;

/// An event's label. As in the papers, a read-modify-write is a read and then a write. A fence's cell and value are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub kind: Kind,
    pub mode: Mode,
    pub cell: u32,
    pub value: i64,
    /// The mode of the read-modify-write that it is half of.
    pub update: Option<Mode>,
}

impl Label {
    const NONE: Label = Label { kind: Kind::Fence, mode: Mode::Na, cell: 0, value: 0, update: None };

    pub fn access(kind: Kind, mode: Mode, cell: usize, value: i64) -> Label {
        Label { kind, mode, cell: cell as u32, value, update: None }
    }

    /// The label of `action` when it reads `read`, and that of the write that then follows. Neither model has locks.
    fn of(action: &Action, read: i64) -> Option<(Label, Option<Label>)> {
        Some(match *action {
            Action::Load { cell, mode, .. } => (Label::access(Kind::Read, mode, cell, read), None),
            Action::Store { cell, value, mode, .. } => (Label::access(Kind::Write, mode, cell, value), None),
            Action::Update { cell, update: Update::Cas { expected, failure, .. }, .. } if expected != read => {
                (Label::access(Kind::Read, failure, cell, read), None)
            }
            Action::Update { cell, ref update, mode } => {
                let half = |kind, part, value| Label { update: Some(mode), ..Label::access(kind, part, cell, value) };
                (
                    half(Kind::Read, mode.read_part(), read),
                    Some(half(Kind::Write, mode.write_part(), update.written(read)?)),
                )
            }
            Action::Fence(mode) => (Label { mode, ..Label::NONE }, None),
            Action::Lock { .. } | Action::Unlock { .. } => return None,
        })
    }

    pub fn reads(&self) -> bool {
        self.kind == Kind::Read
    }

    pub fn writes(&self) -> bool {
        self.kind == Kind::Write
    }

    /// Whether it is the read of a read-modify-write.
    pub fn is_half(&self) -> bool {
        self.reads() && self.update.is_some()
    }

    pub fn is_atomic(&self) -> bool {
        is_atomic(self.mode)
    }

    pub fn acquires(&self) -> bool {
        !self.writes() && acquires(self.mode)
    }

    pub fn releases(&self) -> bool {
        !self.reads() && releases(self.mode)
    }
}

pub fn is_atomic(mode: Mode) -> bool {
    mode == Mode::Rlx || acquires(mode) || releases(mode)
}

pub fn acquires(mode: Mode) -> bool {
    matches!(mode, Mode::Acq | Mode::AcqRel | Mode::Sc)
}

pub fn releases(mode: Mode) -> bool {
    matches!(mode, Mode::Rel | Mode::AcqRel | Mode::Sc)
}

/// What two writes must share for one to stand in for the other. The write of a read-modify-write counts as any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    pub thread: usize,
    pub cell: u32,
    pub value: i64,
    pub mode: Mode,
}

/// What a thread can do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// A load or a read-modify-write of this cell, whose label hangs on the value that it reads.
    Read(u32),
    Perform(Label),
}

/// A program counter and the registers.
type State = (usize, Vec<i64>);

/// A state at an instruction that has an event to perform.
#[derive(Clone, Debug)]
struct Waiting {
    state: State,
    action: Action,
    next: Move,
    /// What a read-modify-write has read, if only its write is left.
    read: Option<i64>,
}

/// A trace, and where it leaves its thread.
#[derive(Debug)]
pub struct Node {
    pub thread: usize,
    /// The trace without its last label. An empty trace has none.
    pub parent: Option<Trace>,
    pub label: Label,
    pub span: Span,
    /// The last label's write, if it has one.
    pub write: Option<WriteId>,
    pub moves: Vec<Move>,
    /// The registers with which the thread can end here.
    pub ends: Vec<Vec<i64>>,
    /// Whether the thread can stop here for good, at its end or otherwise.
    pub halts: bool,
    pub fault: Option<(Fault, Span)>,
    pub bound: Option<Span>,
    /// The start of a spin loop that has just gone round for nothing.
    pub spin: Option<usize>,
    /// A summary of the cells that the thread may yet write: see [`survey::bit`].
    pub future: u64,
    waiting: Vec<Waiting>,
    children: Vec<(usize, i64, Range<Trace>)>,
}

/// The states that one label leads to.
struct Arrival {
    label: Label,
    span: Span,
    states: Vec<State>,
    halfway: Vec<Waiting>,
}

pub struct Traces<'a> {
    pub code: &'a Code,
    /// Whether some trace had more states than can be followed.
    pub overflowed: bool,
    nodes: Vec<Node>,
    writes: Vec<Write>,
    write_ids: FxHashMap<Write, WriteId>,
    /// [`Node::future`] at each instruction of each thread.
    futures: Vec<Vec<u64>>,
}

impl<'a> Traces<'a> {
    pub fn new(code: &'a Code) -> Traces<'a> {
        let futures = survey::future_writes(code);
        let (nodes, writes, write_ids) = Default::default();
        let mut traces = Traces { code, overflowed: false, nodes, writes, write_ids, futures };
        for thread in 0..code.threads {
            let states = vec![(0, vec![0; code.registers])];
            traces.add(thread, None, Arrival { label: Label::NONE, span: Span::NONE, states, halfway: Vec::new() });
        }
        traces
    }

    pub fn node(&self, trace: Trace) -> &Node {
        &self.nodes[trace as usize]
    }

    /// Every trace that has been unfolded.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn write(&self, id: WriteId) -> Write {
        self.writes[id as usize]
    }

    pub fn initial(&self, cell: u32) -> i64 {
        self.code.memory.cells[cell as usize].initial
    }

    /// `trace` and its prefixes, the longest first, without the empty one.
    pub fn prefixes(&self, trace: Trace) -> impl Iterator<Item = Trace> + Clone {
        std::iter::successors(Some(trace), |&trace| self.node(trace).parent)
            .take_while(|&trace| self.node(trace).parent.is_some())
    }

    pub fn has_write(&self, trace: Trace, write: WriteId) -> bool {
        self.prefixes(trace).any(|prefix| self.node(prefix).write == Some(write))
    }

    /// The traces that extend `trace` by its move number `index`, reading `value` if it reads.
    pub fn after(&mut self, trace: Trace, index: usize, value: i64) -> Range<Trace> {
        let node = self.node(trace);
        if let Some((.., known)) = node.children.iter().find(|child| (child.0, child.1) == (index, value)) {
            return known.clone();
        }
        let (thread, mut arrivals) = (node.thread, Vec::<Arrival>::new());
        for waiting in node.waiting.iter().filter(|waiting| waiting.next == node.moves[index]) {
            let labels = match waiting.next {
                Move::Read(_) => Label::of(&waiting.action, value),
                Move::Perform(label) => Some((label, None)),
            };
            let Some((label, write)) = labels else { continue };
            let (span, (mut pc, mut registers)) =
                (self.code.strands[thread].spans[waiting.state.0], waiting.state.clone());
            let known = arrivals.iter().position(|arrival| arrival.label == label).unwrap_or_else(|| {
                arrivals.push(Arrival { label, span, states: Vec::new(), halfway: Vec::new() });
                arrivals.len() - 1
            });
            if let Some(write) = write {
                arrivals[known].halfway.push(Waiting {
                    next: Move::Perform(write),
                    read: Some(value),
                    ..waiting.clone()
                });
            } else {
                self.code.resume(thread, &mut pc, &mut registers, waiting.read.unwrap_or(value));
                arrivals[known].states.push((pc, registers));
            }
        }
        let first = self.nodes.len() as Trace;
        arrivals.into_iter().for_each(|arrival| self.add(thread, Some(trace), arrival));
        let children = first..self.nodes.len() as Trace;
        self.nodes[trace as usize].children.push((index, value, children.clone()));
        children
    }

    fn add(&mut self, thread: usize, parent: Option<Trace>, Arrival { label, span, states, halfway }: Arrival) {
        let write = label.writes().then(|| {
            let write = Write { thread, cell: label.cell, value: label.value, mode: label.mode };
            *self.write_ids.entry(write).or_insert_with(|| {
                self.writes.push(write);
                self.writes.len() as WriteId - 1
            })
        });
        let (moves, ends, waiting, children, fault, bound, spin) = Default::default();
        let (halts, future) = (false, 0);
        let mut node = Node {
            thread,
            parent,
            label,
            span,
            write,
            moves,
            ends,
            halts,
            fault,
            bound,
            spin,
            future,
            waiting,
            children,
        };
        halfway.into_iter().for_each(|waiting| self.wait(&mut node, waiting));
        self.settle(&mut node, states);
        self.nodes.push(node);
    }

    fn wait(&self, node: &mut Node, waiting: Waiting) {
        if !node.moves.contains(&waiting.next) {
            node.moves.push(waiting.next);
        }
        node.future |= self.futures[node.thread][waiting.state.0];
        node.waiting.push(waiting);
    }

    /// Runs each state up to its next event.
    fn settle(&mut self, node: &mut Node, mut states: Vec<State>) {
        let (thread, mut seen) = (node.thread, FxHashSet::default());
        let (strand, alone) = (&self.code.strands[thread], states.len() == 1);
        while let Some((mut pc, mut registers)) = states.pop() {
            let step = self.code.advance(thread, &mut pc, &mut registers);
            let may_repeat = !alone || !seen.is_empty() || matches!(step, Step::Choose(_));
            if may_repeat && !seen.insert((pc, registers.clone())) {
                continue;
            }
            if seen.len() > STATES {
                self.overflowed = true;
                return;
            }
            node.halts |= !matches!(step, Step::Act(_) | Step::Choose(_));
            match step {
                Step::Done => node.ends.push(registers),
                Step::Blocked if matches!(strand.ops[pc], Op::Iterate(_)) => node.spin = Some(pc),
                Step::Blocked | Step::Fork(_) => {}
                Step::Bound => node.bound = Some(strand.spans[pc]),
                Step::Fault(fault) => node.fault = Some((fault, strand.spans[pc])),
                Step::Choose(count) => states.extend((0..count as i64).rev().map(|choice| {
                    let (mut pc, mut registers) = (pc, registers.clone());
                    self.code.resume(thread, &mut pc, &mut registers, choice);
                    (pc, registers)
                })),
                Step::Act(action) => {
                    let next = match action {
                        Action::Load { cell, .. } | Action::Update { cell, .. } => Some(Move::Read(cell as u32)),
                        _ => Label::of(&action, 0).map(|(label, _)| Move::Perform(label)),
                    };
                    if let Some(next) = next {
                        self.wait(node, Waiting { state: (pc, registers), action, next, read: None });
                    }
                }
            }
        }
    }
}
