//! The threads while they are lowered: what each has written so far, and what is open in it.

use std::ops::{Index, IndexMut, Range};

use rustc_hash::FxHashMap;

use super::registers::Registers;
use super::value::{Ty, Val};
use crate::program::{Name, Stmt};
use crate::text::Span;

/// The threads so far, one of which is being lowered.
pub struct Threads {
    all: Vec<Thread>,
    running: usize,
    pub scopes: Vec<ThreadScope>,
}

impl Threads {
    pub fn new(main: Thread) -> Threads {
        Threads { all: vec![main], running: 0, scopes: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, number: usize) -> Option<&Thread> {
        self.all.get(number)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Thread> {
        self.all.iter()
    }

    /// The number of the thread that is being lowered.
    pub fn running(&self) -> usize {
        self.running
    }

    pub fn current(&self) -> &Thread {
        &self.all[self.running]
    }

    pub fn current_mut(&mut self) -> &mut Thread {
        &mut self.all[self.running]
    }

    /// Adds `thread` and goes on in it. Gives the number of the one to [resume](Threads::resume) afterwards.
    pub fn enter(&mut self, thread: Thread) -> usize {
        self.all.push(thread);
        std::mem::replace(&mut self.running, self.all.len() - 1)
    }

    pub fn resume(&mut self, number: usize) {
        self.running = number;
    }

    /// Takes out the threads from number `first` on.
    pub fn split_off(&mut self, first: usize) -> Vec<Thread> {
        self.scopes.iter_mut().for_each(|scope| scope.threads.retain(|&thread| thread < first));
        self.all.split_off(first)
    }
}

impl Index<usize> for Threads {
    type Output = Thread;

    fn index(&self, number: usize) -> &Thread {
        &self.all[number]
    }
}

impl IndexMut<usize> for Threads {
    fn index_mut(&mut self, number: usize) -> &mut Thread {
        &mut self.all[number]
    }
}

/// The state of one thread. `main` has number 0 here, and comes last in the program.
#[derive(Default)]
pub struct Thread {
    /// The block that is being filled.
    pub block: Vec<Stmt>,
    /// How many branches and loops are open whose course depends on memory.
    pub depth: usize,
    pub frames: Vec<Frame>,
    /// The slots to drop at the end of each open scope.
    pub scopes: Vec<Vec<usize>>,
    pub registers: Registers,
    /// The registers that stood for absent contents until an assignment in an open loop showed those, each with
    /// the number of frames at its declaration, and the assignment.
    pub retired: Vec<(Name, usize, Span)>,
    /// The temporaries that outlive the `let` statements that are open.
    pub extensions: Vec<Extension>,
    /// Whether the variables declared here are part of the outcome.
    pub observing: bool,
    /// Whether it is no thread, and only computes a constant.
    pub constant: bool,
    pub unwinding: bool,
    /// While it is in code that never runs: the number of frames before that code.
    pub unreached_from: Option<usize>,
    /// How many printing macros it has met.
    pub prints: usize,
    /// The registers that count how often a print of constants runs.
    pub constant_prints: Vec<Name>,
    /// In a fragment, the register that holds a digest of the volatile accesses so far.
    pub volatile: Option<Name>,
    pub spawned: Spawned,
}

impl Thread {
    /// Whether control that was at this depth, with this many frames, is sure to get here unless it leaves those.
    pub fn is_certain_since(&self, depth: usize, frames: usize) -> bool {
        self.depth == depth && self.frames.iter().skip(frames).all(|frame| !frame.used)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameKind {
    /// What a panic leaves.
    Thread,
    Function,
    Block,
    /// A loop that stays one.
    Loop,
    Unrolled,
    /// One iteration of an unrolled loop, which `continue` leaves.
    Iteration,
}

/// Something that a jump can leave.
pub struct Frame {
    pub kind: FrameKind,
    /// The type of the values that leave it.
    pub ty: Option<Ty>,
    /// The label in Rust, and in the program.
    pub name: Option<String>,
    pub label: Name,
    /// Whether some jump goes to it, and whether one needs its label.
    pub used: bool,
    pub labelled: bool,
    /// The registers in which the jumps leave their values.
    pub result: Option<Val>,
    /// The value of a jump that is sure to be taken, and so needs no statement.
    pub direct: Option<Val>,
    pub depth: usize,
    pub scopes: usize,
}

/// The temporaries of one `let` that live as long as its variables.
pub struct Extension {
    pub temporaries: Vec<Range<usize>>,
    /// The number of scopes, the depth and the number of frames before the statement.
    pub scopes: usize,
    pub depth: usize,
    pub frames: usize,
}

#[derive(Default)]
pub struct Spawned {
    pub place: Span,
    pub parent: usize,
    /// Whether some path of the parent does not spawn it.
    pub optional: bool,
    /// The register that says whether the thread panicked, if it can.
    pub failed: Option<Name>,
    /// What it does before its body, and after it even if it panics or never starts.
    pub prologue: Vec<Stmt>,
    pub epilogue: Vec<Stmt>,
    /// Its copies of other threads' registers.
    pub imported: FxHashMap<(usize, Name), Name>,
    /// What it returns, with the address of a flag in place of each expression that is not constant.
    pub result: Option<Val>,
    pub finished: bool,
    /// Whether every path to the end of its scope joins it.
    pub joined: bool,
    /// The thread and the register of each join.
    pub joins: Vec<(usize, Name)>,
    pub depth: usize,
    pub frames: usize,
}

/// The threads of a `thread::scope`.
#[derive(Clone)]
pub struct ThreadScope {
    pub threads: Vec<usize>,
    /// How long the epilogue of the scope's own thread was before it.
    pub epilogue: usize,
}
