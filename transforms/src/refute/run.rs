//! What one run of one version of a function leaves behind.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::frontend::llvm::read::ir::{Denied, Node};
use deorder_checker::program::{Kind, Mode, Update};
use deorder_checker::text::Span;
use rustc_hash::FxHashSet;

use super::access::releases;
use super::memory::Object;
use super::scenario::{Asked, CallKey, split};

/// How a run ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    Returned,
    Unwound,
    /// It has called a function that never returns.
    Exited,
    /// It has undefined behaviour, for a reason that can follow "the target".
    Undefined(&'static str),
    /// The same, where it goes against an attribute of the function.
    Untrue(&'static str),
    /// It goes round a loop that changes nothing, or has made more calls than are followed.
    Blocked,
    /// It has met something that has no meaning here.
    #[default]
    Unknown,
}

impl End {
    /// Why behaviour is undefined, if it is.
    pub fn fault(self) -> Option<&'static str> {
        if let End::Undefined(reason) | End::Untrue(reason) = self { Some(reason) } else { None }
    }

    pub fn is_regular(self) -> bool {
        matches!(self, End::Returned | End::Unwound | End::Exited)
    }
}

/// Some bytes of one object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub address: u64,
    pub size: u64,
}

impl Cell {
    pub fn end(self) -> u64 {
        self.address + self.size
    }

    pub fn overlaps(self, other: Cell) -> bool {
        self.address < other.end() && other.address < self.end()
    }

    pub fn contains(self, other: Cell) -> bool {
        self.address <= other.address && other.end() <= self.end()
    }

    /// Its object and its offset there.
    pub fn place(self) -> (usize, i64) {
        split(self.address.into()).expect("a cell lies in an object")
    }
}

/// Something that a run does and that the rest of the program could notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Access {
        kind: Kind,
        cell: Cell,
        mode: Mode,
    },
    /// A `cmpxchg`, which is also an access.
    Compares {
        failure: Mode,
        weak: bool,
    },
    Fence(Mode),
    Call(CallKey),
}

/// A value as the rest of the program sees it. There is none if it is undefined, or an address that a pass may change.
pub type Seen = Option<u128>;

/// A call to code that the module does not have.
#[derive(Clone, Debug)]
pub struct Called {
    pub key: CallKey,
    pub title: String,
    pub arguments: Vec<Seen>,
    pub is_assembly: bool,
    /// Whether a pass must keep it, and in its place among such calls.
    pub is_observable: bool,
    /// The objects that it is handed, and those that it can reach anyway, with what it must not do to each.
    pub passed: Vec<(usize, Denied)>,
    pub elsewhere: Denied,
    /// The function's own objects that were public by then.
    pub published: Vec<usize>,
}

/// How the address of one of the function's own objects gets out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Argument(CallKey, usize),
    Stored(u64),
    Result,
}

/// What a run does to the locations of a slice, which are known by their indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Load {
        location: usize,
        mode: Mode,
        value: i64,
    },
    Store {
        location: usize,
        mode: Mode,
        value: i64,
    },
    /// `native` is the same update as programs write it, if they can.
    Update {
        location: usize,
        mode: Mode,
        failure: Mode,
        read: i64,
        written: Option<i64>,
        native: Option<Update<i64>>,
    },
    /// An atomic load or an update whose result nothing uses, so that it may read any value.
    Blind {
        location: usize,
        mode: Mode,
        update: Option<Update<i64>>,
    },
    Fence(Mode),
    /// Whether a weak `cmpxchg` fails for no reason.
    Spurious(bool),
}

/// An instruction, and its place in the program that was compiled.
pub type Place = (Span, Option<Node>);

#[derive(Default)]
pub struct Run {
    pub end: End,
    /// Where it ended.
    pub place: Place,
    pub result: Vec<Seen>,
    pub calls: Vec<Called>,
    /// Each volatile access, with what it stored.
    pub volatile: Vec<(Kind, Cell, Seen)>,
    /// What the callee of a slice has read.
    pub probed: Option<Seen>,
    pub events: Vec<(Event, Place)>,
    pub objects: Vec<Object>,
    /// The bytes that the run promises no other thread and no callee will write.
    pub reserved: FxHashSet<Cell>,
    /// Each own object that got out: the instruction that made it, how often that had run, and the way out.
    pub escapes: Vec<((u32, usize), Route)>,
    /// The own objects whose addresses it has made integers, which it may then disguise.
    pub exposed: BTreeSet<usize>,
    /// What it has left in each word of memory that it wrote and that outlives it.
    pub memory: BTreeMap<u64, [Option<u8>; 8]>,

    /// What guides the search for a scenario: the inputs, the operands of comparisons, the edges taken between
    /// blocks, and an address that was used and lies in no object.
    pub asked: Vec<Asked>,
    pub compared: Vec<(u128, u128)>,
    pub edges: FxHashSet<(u32, usize)>,
    pub stray: Option<u128>,

    /// Whether it has run a `freeze`, after which a load that raced may have done no harm.
    pub has_frozen: bool,

    /// The locations that were still undefined when their objects were published.
    pub published_blank: BTreeSet<usize>,
    pub steps: Vec<(Step, Place)>,
    /// How many ways there were at each choice of a slice.
    pub choices: Vec<usize>,
}

impl Run {
    /// Whether other threads may access `cell` while the function runs.
    pub fn may_share(&self, cell: Cell) -> bool {
        self.objects[cell.place().0].is_shared() && !self.reserved.iter().any(|own| own.overlaps(cell))
    }

    /// Whether a context may share just these cells. They may all be `noalias` if the function releases through one of
    /// them: no thread can acquire that until the call is over, and then it may access them all.
    pub fn may_share_all(&self, cells: &BTreeSet<Cell>) -> bool {
        let is_restricted = |cell: &Cell| {
            let object = &self.objects[cell.place().0];
            object.is_restricted && !object.is_dead[0]
        };
        let hands_over = |event: &Event| matches!(*event, Event::Access { kind: Kind::Write, cell, mode } if releases(mode) && cells.iter().any(|it| cell.contains(*it)));
        cells.iter().all(|&cell| self.may_share(cell))
            || cells.iter().all(is_restricted) && self.events.iter().any(|event| hands_over(&event.0))
    }

    /// What `call` must not do to `cell`.
    pub fn denied(&self, call: &Called, cell: Cell) -> Denied {
        let index = cell.place().0;
        let object = &self.objects[index];
        if object.is_constant || self.reserved.iter().any(|own| own.overlaps(cell)) {
            return Denied::ALL;
        }
        let is_reachable =
            !object.is_exclusive && !object.is_confined && (!object.is_own || call.published.contains(&index));
        let passed = call.passed.iter().filter(|passed| passed.0 == index).map(|passed| passed.1);
        passed.chain(is_reachable.then_some(call.elsewhere)).fold(Denied::ALL, |all, one| all & one)
    }
}
