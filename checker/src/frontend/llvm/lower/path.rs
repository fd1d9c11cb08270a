//! The state at the end of one path through a function.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::read::ir::{Function, Instruction};
use super::output::{Output, Role};
use super::private::Bytes;
use super::scalar::Scalar;
use super::term::{Facts, Term, Terms};
use crate::program::{Access, Expr, Mode, Name, Stmt, StmtKind};
use crate::text::Span;

/// The scalars of a value of any type, in order.
pub type Value = Vec<Scalar>;

/// A call that is under way.
#[derive(Clone)]
pub struct Frame<'a> {
    pub function: Arc<Function<'a>>,
    pub values: FxHashMap<usize, Value>,
    pub block: usize,
    /// The instruction at hand in the block.
    pub index: usize,
    /// The `alloca`s of its callers.
    pub stack_base: usize,
    /// The loops that it is in.
    pub visits: Vec<Visit>,
}

impl<'a> Frame<'a> {
    pub fn instruction(&self) -> &Instruction<'a> {
        &self.function.blocks[self.block].instructions[self.index]
    }
}

/// The state at the end of one path.
#[derive(Clone, Default)]
pub struct Path<'a> {
    pub frames: Vec<Frame<'a>>,
    pub stack: Vec<Bytes>,
    /// What `malloc` gave: the object, and what the function has written to it, which a `while` loses track of.
    pub fresh: Option<(usize, Option<Bytes>)>,
    /// A digest of the volatile accesses so far, if there are any.
    pub volatile: Option<Term>,
    pub facts: Facts,
    /// The terms that a register holds.
    pub registers: FxHashMap<Term, Expr>,
    /// The plain loads whose values nothing has used yet, and for each that is still put off, its location.
    pub unused: BTreeMap<Term, Option<(Name, Span)>>,
    /// The cells that it has stored to, by object and offset.
    pub written: BTreeSet<(usize, i64)>,
    /// The pointers from outside that it has followed.
    pub followed: Vec<Term>,
    /// The inputs and the values read so far.
    pub seen: Vec<Expr>,
    pub forks: usize,
    /// The labels of the `while` loops around the statements being written, the outermost first.
    pub labels: Vec<Name>,
}

/// Where a value is kept between iterations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// A scalar of a `phi` of the header.
    Phi {
        local: usize,
        leaf: usize,
    },
    Stack {
        alloca: usize,
        offset: i64,
        bits: u8,
    },
    Volatile,
}

/// A loop that a path is in.
#[derive(Clone)]
pub struct Visit {
    pub block: usize,
    pub iterations: usize,
    pub forking_iterations: usize,
    /// The path's forks when it was last at the header.
    pub forks: usize,
    pub head: Option<Rc<Head>>,
}

/// The state at the start of a `while`'s body.
pub struct Head {
    pub label: Name,
    pub stack: Vec<Bytes>,
    pub allocated: bool,
    pub values: BTreeMap<Slot, Scalar>,
    /// Each register, with the slot and the part of it that it holds.
    pub registers: Vec<(Name, Slot, usize)>,
}

/// Whether a plain load can be put off past an access of this mode to another location.
pub fn is_relaxed(mode: Mode) -> bool {
    matches!(mode, Mode::Na | Mode::Unordered | Mode::Rlx)
}

impl<'a> Path<'a> {
    pub fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("a path ends when its last frame returns")
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a path ends when its last frame returns")
    }

    pub fn pop_frame(&mut self) {
        let stack_base = self.frame().stack_base;
        self.stack.truncate(stack_base);
        self.frames.pop();
    }

    /// Every slot that holds something.
    pub fn slots(&self) -> Vec<Slot> {
        let frame = self.frame();
        let phis = frame.function.blocks[frame.block].phis.iter().map(|phi| phi.result);
        let phis = phis.flat_map(|local| (0..frame.values[&local].len()).map(move |leaf| Slot::Phi { local, leaf }));
        let stack = self.stack.iter().enumerate().flat_map(|(alloca, bytes)| {
            bytes.pieces.iter().map(move |(&offset, piece)| Slot::Stack { alloca, offset, bits: piece.bits })
        });
        phis.chain(stack).chain([Slot::Volatile]).collect()
    }

    pub fn get(&mut self, terms: &mut Terms, slot: Slot) -> Option<Scalar> {
        let value = match slot {
            Slot::Phi { local, leaf } => self.frame().values.get(&local)?.get(leaf).copied(),
            Slot::Stack { alloca, offset, bits } => Some(self.stack.get(alloca)?.read(terms, offset, bits)),
            Slot::Volatile => Some(Scalar::defined(64, self.volatile.unwrap_or(Term::ZERO))),
        }?;
        Some(Scalar { term: terms.selected(&self.facts, value.term), ..value })
    }

    pub fn set(&mut self, terms: &mut Terms, slot: Slot, value: Scalar) {
        match slot {
            Slot::Phi { local, leaf } => _ = self.frame_mut().values.entry(local).and_modify(|all| all[leaf] = value),
            Slot::Stack { alloca, offset, .. } => self.stack[alloca].write(terms, offset, value),
            Slot::Volatile => self.volatile = Some(value.term),
        }
    }

    /// Writes down the load that gives `term`, if it has been put off.
    pub fn perform(&mut self, output: &mut Output, term: Term, mode: Mode) {
        let Some((location, span)) = self.unused.get_mut(&term).and_then(Option::take) else { return };
        let register = output.register(Role::Read);
        output.removable.insert(register.clone());
        self.registers.insert(term, Expr::Register(register.clone()));
        output
            .block
            .push(Stmt::new(StmtKind::Load { register, access: Access::new(Expr::Address(location), mode) }, span));
    }

    /// Writes down the loads that were put off: all of them, or those of one location.
    pub fn flush(&mut self, output: &mut Output, only: Option<&Name>) {
        let due =
            |put_off: &Option<(Name, _)>| put_off.as_ref().is_some_and(|(own, _)| only.is_none_or(|only| only == own));
        let due: Vec<Term> = self.unused.iter().filter(|(_, put_off)| due(put_off)).map(|(&term, _)| term).collect();
        due.into_iter().for_each(|term| self.perform(output, term, Mode::Speculative));
    }

    /// An access that is about to be written down, after the loads that cannot be put off past it.
    pub fn access(&mut self, output: &mut Output, location: &Name, mode: Mode, writes: bool) -> Access {
        if writes || !is_relaxed(mode) {
            self.flush(output, Some(location).filter(|_| is_relaxed(mode)));
        }
        Access::new(Expr::Address(location.clone()), mode)
    }

    pub fn fence(&mut self, output: &mut Output, mode: Mode) {
        self.flush(output, None);
        output.push(StmtKind::Fence(mode));
    }
}
