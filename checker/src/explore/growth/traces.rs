//! Each thread as a labelled transition system (POPL 2025, §3.2), unfolded on demand into a tree of traces.
//!
//! Both models see a thread only through the labels of its events. `choose` is a silent step, so
//! one trace stands for every state that the thread can be in after those labels.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Action, Address, Code, Fault, Op, Step};
use crate::program::{Kind, Mode, Update};
use crate::text::Span;

/// A sequence of labels of one thread. Trace `t` is the empty one of thread `t`.
pub type Trace = u32;

/// The number of a [`Write`].
pub type WriteId = u32;

/// The most states that the choices of a thread may lead to after one trace.
const STATES: usize = 4096;

/// An event's label. The fields that its kind lacks are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub kind: Kind,
    pub mode: Mode,
    pub cell: u32,
    pub read: i64,
    pub written: i64,
}

impl Label {
    const NONE: Label = Label { kind: Kind::Fence, mode: Mode::Na, cell: 0, read: 0, written: 0 };

    /// The label of `action` when it reads `read`. Neither model has locks.
    fn of(action: &Action, read: i64) -> Option<Label> {
        let label = |kind, mode, cell: usize, read, written| Label { kind, mode, cell: cell as u32, read, written };
        Some(match *action {
            Action::Load { cell, mode, .. } => label(Kind::Read, mode, cell, read, 0),
            Action::Store { cell, value, mode, .. } => label(Kind::Write, mode, cell, 0, value),
            Action::Update { cell, ref update, mode } => match (update.written(read), update) {
                (Some(written), _) => label(Kind::Update, mode, cell, read, written),
                (None, Update::Cas { failure, .. }) => label(Kind::Read, *failure, cell, read, 0),
                (None, Update::Fetch { .. }) => return None,
            },
            Action::Fence(mode) => Label { mode, ..Label::NONE },
            Action::Lock { .. } | Action::Unlock { .. } => return None,
        })
    }

    pub fn reads(&self) -> bool {
        matches!(self.kind, Kind::Read | Kind::Update)
    }

    pub fn writes(&self) -> bool {
        matches!(self.kind, Kind::Write | Kind::Update)
    }

    pub fn is_atomic(&self) -> bool {
        is_atomic(self.mode)
    }

    pub fn acquires(&self) -> bool {
        self.kind != Kind::Write && acquires(self.mode)
    }

    pub fn releases(&self) -> bool {
        self.kind != Kind::Read && releases(self.mode)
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

impl Move {
    fn of(action: &Action) -> Option<Move> {
        match *action {
            Action::Load { cell, .. } | Action::Update { cell, .. } => Some(Move::Read(cell as u32)),
            _ => Label::of(action, 0).map(Move::Perform),
        }
    }
}

/// A program counter and the registers.
type State = (usize, Box<[i64]>);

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
    pub ends: Vec<Box<[i64]>>,
    /// Whether the thread can stop here for good, at its end or otherwise.
    pub halts: bool,
    pub fault: Option<(Fault, Span)>,
    pub bound: Option<Span>,
    /// The start of a spin loop that has just gone round for nothing.
    pub spin: Option<usize>,
    /// Bit `cell % 64` is set if the thread may yet write `cell`.
    pub future: u64,
    waiting: Vec<(State, Action)>,
    children: Vec<(usize, i64, Range<Trace>)>,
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
        let futures = code.strands.iter().map(|strand| futures(&strand.ops)).collect();
        let (nodes, writes, write_ids) = Default::default();
        let mut traces = Traces { code, overflowed: false, nodes, writes, write_ids, futures };
        for thread in 0..code.threads {
            traces.add(thread, None, Label::NONE, Span::NONE, vec![(0, vec![0; code.registers].into())]);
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
    pub fn prefixes(&self, trace: Trace) -> impl Iterator<Item = Trace> {
        std::iter::successors(Some(trace), |&trace| self.node(trace).parent)
            .take_while(|&trace| self.node(trace).parent.is_some())
    }

    /// The traces that extend `trace` by its move number `index`, reading `value` if it reads.
    pub fn after(&mut self, trace: Trace, index: usize, value: i64) -> Range<Trace> {
        let node = self.node(trace);
        if let Some((.., known)) = node.children.iter().find(|child| (child.0, child.1) == (index, value)) {
            return known.clone();
        }
        let (thread, mut groups) = (node.thread, Vec::<(Label, Span, Vec<State>)>::new());
        for (state, action) in node.waiting.iter().filter(|(_, action)| Move::of(action) == Some(node.moves[index])) {
            let Some(label) = Label::of(action, value) else { continue };
            let (span, (mut pc, mut registers)) = (self.code.strands[thread].spans[state.0], state.clone());
            self.code.resume(thread, &mut pc, &mut registers, value);
            match groups.iter_mut().find(|group| group.0 == label) {
                Some(group) => group.2.push((pc, registers)),
                None => groups.push((label, span, vec![(pc, registers)])),
            }
        }
        let first = self.nodes.len() as Trace;
        groups.into_iter().for_each(|(label, span, states)| self.add(thread, Some(trace), label, span, states));
        let children = first..self.nodes.len() as Trace;
        self.nodes[trace as usize].children.push((index, value, children.clone()));
        children
    }

    fn add(&mut self, thread: usize, parent: Option<Trace>, label: Label, span: Span, states: Vec<State>) {
        let write = label.writes().then(|| {
            let write = Write { thread, cell: label.cell, value: label.written, mode: label.mode.write_part() };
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
        self.settle(&mut node, states);
        self.nodes.push(node);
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
                    let new = Move::of(&action).filter(|next| !node.moves.contains(next));
                    node.moves.extend(new);
                    node.future |= self.futures[thread][pc];
                    node.waiting.push(((pc, registers), action));
                }
            }
        }
    }
}

/// The bit of `cell` in [`Node::future`].
pub fn cell_bit(cell: u32) -> u64 {
    1 << (cell % 64)
}

/// The first instruction that can run at or after each one.
pub fn earliest(ops: &[Op]) -> Vec<usize> {
    let mut earliest: Vec<usize> = (0..ops.len()).collect();
    let mut lowest = usize::MAX;
    for (pc, op) in ops.iter().enumerate().rev() {
        if let Op::Jump(target) = op {
            lowest = lowest.min(*target);
        }
        earliest[pc] = lowest.min(pc);
    }
    // A jump back may land inside an outer loop.
    (0..ops.len()).for_each(|pc| earliest[pc] = earliest[earliest[pc]]);
    earliest
}

fn futures(ops: &[Op]) -> Vec<u64> {
    let mut suffixes = vec![0; ops.len() + 1];
    for (pc, op) in ops.iter().enumerate().rev() {
        suffixes[pc] = suffixes[pc + 1]
            | match (op, op.address()) {
                (Op::Load { .. }, _) | (_, None) => 0,
                (_, Some(Address::Cell(cell))) => cell_bit(*cell as u32),
                (_, Some(Address::Computed(_))) => u64::MAX,
            };
    }
    earliest(ops).into_iter().map(|pc| suffixes[pc]).collect()
}
