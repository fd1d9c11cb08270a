//! What is known of each instruction before the search starts, so that adding an event decodes nothing.
//!
//! The site of `[x]rel := 1` has the whole event, since it mentions no register. That of `[x]rel := a + 1` has the
//! mode and its classes, and the strand works out the value when it gets there.

use crate::code::{Action, Address, Code, Fault, Op, Step, Term};
use crate::explore::fast::label::{Classes, Label};
use crate::explore::fast::moves::Request;
use crate::program::{Kind, Mode, Update, UpdateOp, Width};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Load,
    Fetch,
    CompareAndSwap,
    Store,
    Fence,
    Choose,
    /// It also stands for a strand that has not started.
    Done,
    Blocked,
    Bound,
    DividesByZero,
    BadAddress,
    Fork,
    /// The instruction has yet to be run.
    Unknown,
}

/// A [`Step`] in three words.
#[derive(Clone, Copy)]
pub struct Pending {
    pub shape: Shape,
    /// For a `Fetch`.
    update: (UpdateOp, Option<Width>),
    pub cell: u32,
    /// What is stored or combined with the old value, how many values a `choose` has, or the bad address.
    operand: i64,
    expected: i64,
}

impl Pending {
    pub const fn bare(shape: Shape) -> Pending {
        Pending { shape, update: (UpdateOp::Xchg, None), cell: 0, operand: 0, expected: 0 }
    }

    #[inline]
    pub fn of(step: &Step) -> Pending {
        let (shape, cell, operand, expected) = match *step {
            Step::Act(Action::Load { cell, .. }) => (Shape::Load, cell, 0, 0),
            Step::Act(Action::Store { cell, value, .. }) => (Shape::Store, cell, value, 0),
            Step::Act(Action::Update { cell, update: Update::Fetch { op, operand, width }, .. }) => {
                return Pending { shape: Shape::Fetch, update: (op, width), cell: cell as u32, operand, expected: 0 };
            }
            Step::Act(Action::Update { cell, update: Update::Cas { expected, new, .. }, .. }) => {
                (Shape::CompareAndSwap, cell, new, expected)
            }
            Step::Act(Action::Fence(_)) => (Shape::Fence, 0, 0, 0),
            Step::Act(Action::Lock { .. } | Action::Unlock { .. }) => unreachable!("code with locks has no plan"),
            Step::Choose(values) => (Shape::Choose, 0, values as i64, 0),
            Step::Done => (Shape::Done, 0, 0, 0),
            Step::Blocked => (Shape::Blocked, 0, 0, 0),
            Step::Bound => (Shape::Bound, 0, 0, 0),
            Step::Fault(Fault::DivisionByZero) => (Shape::DividesByZero, 0, 0, 0),
            Step::Fault(Fault::BadAddress(value)) => (Shape::BadAddress, 0, value, 0),
            Step::Fork(_) => (Shape::Fork, 0, 0, 0),
        };
        Pending { cell: cell as u32, operand, expected, ..Pending::bare(shape) }
    }

    pub fn fault(&self) -> Option<Fault> {
        match self.shape {
            Shape::DividesByZero => Some(Fault::DivisionByZero),
            Shape::BadAddress => Some(Fault::BadAddress(self.operand)),
            _ => None,
        }
    }

    #[inline]
    pub fn reads(&self) -> bool {
        matches!(self.shape, Shape::Load | Shape::Fetch | Shape::CompareAndSwap)
    }

    /// What the event writes if it reads `old`.
    #[inline(always)]
    pub fn written(&self, old: i64) -> Option<i64> {
        match self.shape {
            Shape::Store => Some(self.operand),
            Shape::Fetch if self.update == (UpdateOp::Add, None) => Some(old.wrapping_add(self.operand)),
            Shape::Fetch => self.fetched(old),
            Shape::CompareAndSwap => (old == self.expected).then_some(self.operand),
            _ => None,
        }
    }

    #[inline(never)]
    fn fetched(&self, old: i64) -> Option<i64> {
        Update::Fetch { op: self.update.0, operand: self.operand, width: self.update.1 }.written(old)
    }

    #[inline]
    pub fn request(&self) -> Request {
        let cell = self.cell as usize;
        match self.shape {
            Shape::Load => Request::Load(cell),
            Shape::Store => Request::Store(cell),
            Shape::Fetch => Request::Update(cell),
            Shape::CompareAndSwap => Request::CompareAndSwap { cell, expected: self.expected, weak: false },
            Shape::Choose => Request::Choose(self.operand as u32),
            _ => Request::Fixed,
        }
    }
}

/// One instruction, or the end of a strand.
#[derive(Clone, Copy)]
pub struct Site {
    /// What a strand that arrives here is about to do.
    pub pending: Pending,
    /// The register that gets the value read. If there is none, it is the spare one after the code's own.
    pub register: u32,
    /// The kind, the mode and the classes of its event if that writes nothing, and if it writes.
    events: [(Option<Kind>, Mode, Classes); 2],
}

impl Site {
    /// The site at `pc` of a strand that ends at `end`.
    pub fn new(code: &Code, strand: usize, mut pc: usize, end: usize, classes: impl Fn(Kind, Mode) -> Classes) -> Site {
        let (event, none) = (|kind, mode| (Some(kind), mode, classes(kind, mode)), (None, Mode::Rlx, 0));
        let Some(op) = code.strands[strand].ops[..end].get(pc) else {
            return Site { pending: Pending::bare(Shape::Done), register: code.registers as u32, events: [none; 2] };
        };
        let is_number = |term: &Term| matches!(term, Term::Int(_));
        let (events, has_numbers) = match *op {
            Op::Load { mode, .. } => ([event(Kind::Read, mode); 2], true),
            Op::Store { mode, ref value, .. } => ([event(Kind::Write, mode); 2], is_number(value)),
            Op::Update { mode, update: Update::Fetch { ref operand, .. }, .. } => {
                ([event(Kind::Update, mode); 2], is_number(operand))
            }
            Op::Update { mode, update: Update::Cas { ref expected, ref new, failure }, .. } => {
                let failed = if mode.is_asm() { event(Kind::Update, mode) } else { event(Kind::Read, failure) };
                ([failed, event(Kind::Update, mode)], is_number(expected) && is_number(new))
            }
            Op::Fence(mode) => ([event(Kind::Fence, mode); 2], true),
            _ => ([none; 2], false),
        };
        let is_fixed = has_numbers && !matches!(op.address(), Some(Address::Computed(_)));
        let step = if is_fixed { code.step(strand, &mut pc, &mut []) } else { None };
        Site {
            pending: step.as_ref().map_or(Pending::bare(Shape::Unknown), Pending::of),
            register: op.register().unwrap_or(code.registers) as u32,
            events,
        }
    }

    /// The label of `pending`, which stands at this site, if it reads `old`.
    #[inline(always)]
    pub fn label(&self, pending: &Pending, old: i64) -> Label {
        let written = pending.written(old);
        let (kind, mode, classes) = self.events[usize::from(written.is_some())];
        let (reads, writes) = (pending.reads(), written.is_some());
        Label { kind, mode, classes, reads, writes, cell: pending.cell, written: written.unwrap_or(0) }
    }
}
