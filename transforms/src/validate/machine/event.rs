//! What others can see a version do.

use deorder_checker::frontend::llvm::read::ir::{Call, Callee, Instruction, Op, Ordering};
use deorder_checker::frontend::llvm::read::types::Type;
use deorder_checker::program::Mode;

use super::Machine;
use crate::validate::code::graph::UNWOUND;
use crate::validate::code::promises::Promises;
use crate::validate::session::Step;
use crate::validate::state::memory::Range;
use crate::validate::state::objects::Kind;
use crate::validate::state::scalar::{Scalar, Value};
use crate::values::Term;

#[derive(Clone)]
pub enum Event<'r, 'a> {
    /// A loop that may have no event has gone round. Nobody sees it, but a version that ticks for ever hangs.
    Tick,
    Atomic(Atomic<'r, 'a>),
    Fence(Ordering<'a>),
    Call(Called<'r, 'a>),
    Return(Value),
    Unwind(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation<'a> {
    Load,
    Store {
        nontemporal: bool,
    },
    /// `atomicrmw`.
    Update(&'a str),
    /// `cmpxchg`.
    Compare {
        weak: bool,
        failure: Mode,
    },
}

/// An atomic, volatile or non-temporal access.
#[derive(Clone)]
pub struct Atomic<'r, 'a> {
    pub operation: Operation<'a>,
    pub ordering: Ordering<'a>,
    pub range: Range,
    pub ty: &'r Type,
    /// The value to store, the operand of an update, or the expected value and the new one.
    pub operands: Vec<Scalar>,
}

#[derive(Clone)]
pub struct Called<'r, 'a> {
    pub call: &'r Call<'a>,
    /// There is none for assembly.
    pub callee: Option<Term>,
    /// The function at that address, if it is known.
    pub name: Option<&'a str>,
    pub arguments: Vec<Value>,
    pub promises: Promises<'a>,
}

impl Event<'_, '_> {
    /// As a noun phrase.
    pub fn describe(&self) -> String {
        let kind = |ordering: &Ordering<'_>, noun: &str| {
            let volatile = if ordering.volatile { "volatile " } else { "" };
            let scope = ordering.scope.map(|scope| format!(" and scope `{scope}`")).unwrap_or_default();
            format!("a {volatile}{noun} with mode `{}`{scope}", ordering.mode.name())
        };
        match self {
            Event::Tick => "another round of a loop".to_owned(),
            Event::Atomic(Atomic { operation, ordering, .. }) => match operation {
                Operation::Load => kind(ordering, "load"),
                Operation::Store { .. } => kind(ordering, "store"),
                Operation::Update(_) => kind(ordering, "read-modify-write"),
                Operation::Compare { .. } => kind(ordering, "compare-and-swap"),
            },
            Event::Fence(ordering) => kind(ordering, "fence"),
            Event::Call(Called { name: Some(name), .. }) => format!("a call to `@{name}`"),
            Event::Call(called) => match &called.call.callee {
                Callee::Assembly(assembly) => {
                    format!("the inline assembly {:?}", assembly.template.chars().take(40).collect::<String>())
                }
                Callee::Pointer(_) => "an indirect call".to_owned(),
            },
            Event::Return(_) => "a return".to_owned(),
            Event::Unwind(_) => "an exception that leaves the function".to_owned(),
        }
    }
}

impl<'r, 'a> Machine<'r, 'a> {
    /// The event of the node at hand, if it has one.
    pub fn event(&mut self) -> Step<Option<Event<'r, 'a>>> {
        if self.node == UNWOUND {
            return Ok(Some(Event::Unwind(self.thread.thrown.clone().unwrap_or_default())));
        }
        if self.run.ticks.contains(&(self.side, self.node)) {
            return Ok(Some(Event::Tick));
        }
        let Some(instruction) = self.graph.lone(self.node) else { return Ok(None) };
        Ok(match &instruction.op {
            _ if self.ignored_mode(instruction).is_some() => None,
            Op::Fence(ordering) => Some(Event::Fence(*ordering)),
            Op::Return(value) if self.graph.frame(self.node).caller.is_none() => {
                Some(Event::Return(self.returned(value.as_ref())?))
            }
            Op::Call(call) if self.graph.nodes[self.node].callee.is_none() && call.jumps.is_empty() => {
                Some(self.called(call)?).filter(|called| !called.is_pure()).map(Event::Call)
            }
            Op::Call(_) | Op::Return(_) => None,
            _ => {
                let atomic = self.atomic(instruction)?;
                let kinds = self
                    .cases(atomic.range.at.address(self.run.t))?
                    .into_iter()
                    .map(|case| self.run.memory.objects.kind(case.1.root));
                // No other thread can write there, so the access orders nothing.
                let is_alone = kinds.into_iter().all(|kind| match kind {
                    Some(Kind::Constant) => atomic.operation == Operation::Load,
                    kind => matches!(kind, Some(Kind::Private(_))),
                });
                (!is_alone || atomic.ordering.volatile).then_some(Event::Atomic(atomic))
            }
        })
    }

    /// The mode of an atomic access or a fence, if the settings say to ignore those.
    pub(super) fn ignored_mode(&self, instruction: &Instruction<'a>) -> Option<Mode> {
        let (Op::Fence(ordering)
        | Op::Load { ordering, .. }
        | Op::Store { ordering, .. }
        | Op::Rmw { ordering, .. }
        | Op::Cas { ordering, .. }) = &instruction.op
        else {
            return None;
        };
        let is_only_atomic = !ordering.volatile && !instruction.attached.nontemporal;
        (self.run.session.settings.ignores_atomics && is_only_atomic).then_some(ordering.mode)
    }

    pub(super) fn atomic(&mut self, instruction: &'r Instruction<'a>) -> Step<Atomic<'r, 'a>> {
        let (operation, ordering, pointer, ty, operands) = match &instruction.op {
            Op::Load { ty, pointer, ordering } => (Operation::Load, ordering, pointer, ty, vec![]),
            Op::Store { value, pointer, ordering } => {
                let nontemporal = instruction.attached.nontemporal;
                (Operation::Store { nontemporal }, ordering, pointer, &value.ty, vec![value])
            }
            Op::Rmw { op, pointer, value, ordering } => {
                (Operation::Update(op), ordering, pointer, &value.ty, vec![value])
            }
            Op::Cas { operands, ordering, failure, weak } => {
                let operation = Operation::Compare { weak: *weak, failure: *failure };
                (operation, ordering, &operands[0], &operands[1].ty, operands[1..].iter().collect())
            }
            _ => return self.unsupported("this instruction"),
        };
        let (t, size) = (self.run.t, ty.store_size());
        if !(1..=16).contains(&size)
            || ty.element().bits().is_none()
            || !ty.is_bytewise()
            || self.run.is_big_endian() && ty.bits().is_none()
        {
            return self.unsupported(format!("a volatile or atomic access of type `{ty}`"));
        }
        let (address, align) = (self.address(pointer)?, self.alignment(instruction, ty));
        for (guard, at) in self.cases(address)? {
            // A volatile access may be to a device, which is no object.
            let is_there = if ordering.volatile { Term::TRUE } else { self.is_readable(at, self.run.word(size)) };
            self.need_if(guard, t.and(is_there, self.is_aligned(at, align)));
        }
        if !ordering.volatile {
            self.is_not_null(address);
        }
        let mut scalars = Vec::new();
        for operand in operands {
            scalars.push(Scalar::join(t, &self.value(operand)?).moved(|bits| t.zext(bits, size as u32 * 8)));
        }
        let range = Range::sized(t, self.run.memory.objects.place(address), size, align);
        Ok(Atomic { operation, ordering: *ordering, range, ty, operands: scalars })
    }

    /// What an access gives and what it leaves in memory, if it finds `old` there. A weak `cmpxchg` may `fail` anyway.
    pub fn apply(&self, atomic: &Atomic<'r, 'a>, old: Scalar, fail: Term) -> (Vec<Scalar>, Scalar) {
        let t = self.run.t;
        match (atomic.operation, &atomic.operands[..]) {
            (Operation::Store { .. }, &[value]) => (Vec::new(), value),
            (Operation::Update(op), &[operand]) => (vec![old], self.updated(op, atomic.ty, old, operand)),
            (Operation::Compare { weak, .. }, &[expected, new]) => {
                let succeeds = t.and(t.eq(old.bits, expected.bits), t.not(t.and(t.truth(weak), fail)));
                let succeeds = self.derived(succeeds, &[old, expected]);
                (vec![old, succeeds], self.select(succeeds, new, old))
            }
            _ => (vec![old], old),
        }
    }
}
