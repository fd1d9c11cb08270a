//! `getelementptr`, and what must be true of an address.
//!
//! The object of a pointer from outside has unknown bounds. Each access and each `inbounds` step of
//! the source says something about them, and the target must stay within what has been said.

use deorder_checker::frontend::llvm::read::ir::{Flags, Op, Operand, Typed};
use deorder_checker::frontend::llvm::read::types::Type;

use super::Machine;
use super::constants::Merging;
use crate::validate::Side;
use crate::validate::code::graph::Register;
use crate::validate::session::{Name, Step};
use crate::validate::state::objects::{Kind, Place};
use crate::validate::state::scalar::Scalar;
use crate::values::{Term, signed};

impl<'a> Machine<'_, 'a> {
    /// The bytes at a root that are there for as long as the function runs.
    fn lasting(&self, root: Term) -> Option<u64> {
        let object = self.run.memory.objects.get(root);
        let own = object.filter(|it| !matches!(it.kind, Kind::Allocated | Kind::Argument { .. })).map(|it| it.size);
        own.or_else(|| self.run.lasting.borrow().get(&root).copied())
    }

    fn bounds(&self, root: Term) -> (Term, Term) {
        let run = self.run;
        match run.memory.objects.get(root) {
            Some(object) if object.is_whole => (run.word(0), run.word(object.size)),
            _ => {
                let bound = |name| run.session.apply(name, &[root], run.session.width);
                (run.t.not(bound(Name::Below)), bound(Name::Above))
            }
        }
    }

    /// That the object at a root has at least so many bytes from there on.
    pub(super) fn spans(&self, root: Term, size: u64) -> Term {
        let ((low, high), t) = (self.bounds(root), self.run.t);
        t.and(t.sle(low, self.run.word(0)), t.sle(self.run.word(size), high))
    }

    /// Whether a place is in its object, or just past it.
    fn is_inside(&self, at: Place) -> Term {
        let t = self.run.t;
        if t.value(at.offset).zip(self.lasting(at.root)).is_some_and(|(offset, size)| offset <= size.into()) {
            return Term::TRUE;
        }
        let (low, high) = self.bounds(at.root);
        t.and(t.sle(low, at.offset), t.sle(at.offset, high))
    }

    pub(super) fn is_readable(&self, at: Place, size: Term) -> Term {
        let (t, end) = (self.run.t, at.plus(self.run.t, size));
        let freed = match self.lasting(at.root) {
            Some(_) => Term::FALSE,
            None => {
                // Nobody else can free what a `noalias` parameter points at, unless they are given it.
                let is_argument = matches!(self.run.memory.objects.kind(at.root), Some(Kind::Argument { .. }));
                let is_safe = is_argument && !self.run.hints.borrow().lent.contains(&at.root);
                self.run.session.apply(Name::Freed, &[if is_safe { self.run.word(0) } else { self.era }, at.root], 1)
            }
        };
        let there = t.all([self.is_inside(at), self.is_inside(end), t.not(freed), t.not(t.sign(size))]);
        t.implies(t.nonzero(size), there)
    }

    pub(super) fn is_aligned(&self, at: Place, align: u64) -> Term {
        let (t, bits) = (self.run.t, align.max(1).trailing_zeros().min(self.run.session.width));
        if bits == 0 {
            return Term::TRUE;
        }
        let is_known = self.run.memory.objects.get(at.root).is_some_and(|object| object.align >= align);
        let offset = t.linear(at.offset);
        let parts = offset.parts.into_iter().chain((!is_known).then_some((at.root, 1)));
        t.not(t.nonzero(t.weighted(
            offset.constant,
            parts.map(|(term, factor)| (t.extract(term, 0, bits), factor)),
            bits,
        )))
    }

    pub(super) fn null_is_valid(&self) -> bool {
        self.graph.function(self.node).effects.null_is_valid
    }

    /// Notes that the source has accessed an address. The target's are in objects, which mostly says as much.
    pub(super) fn is_not_null(&mut self, address: Term) {
        let may_hold_null = || self.run.graph(Side::Source).frames.iter().any(|it| it.function.effects.null_is_valid);
        if !self.null_is_valid() && (self.side == Side::Source || may_hold_null()) {
            self.need(self.is_nonzero(address));
        }
    }

    /// Whether a place is that of a byte of a global or a stack object.
    fn is_named_byte(&self, at: Place) -> bool {
        let object = self
            .run
            .memory
            .objects
            .get(at.root)
            .filter(|it| !matches!(it.kind, Kind::Allocated | Kind::Argument { .. }));
        object.zip(self.run.t.value(at.offset)).is_some_and(|(object, offset)| offset < object.size.max(1).into())
    }

    pub(super) fn is_nonzero(&self, bits: Term) -> Term {
        let is_address = self.run.t.width(bits) == self.run.session.width;
        if is_address && self.is_named_byte(self.run.memory.objects.place(bits)) {
            Term::TRUE
        } else {
            self.run.t.nonzero(bits)
        }
    }

    /// Whether two pointers are equal.
    pub(super) fn same_address(&self, a: Term, b: Term) -> Term {
        let (t, objects) = (self.run.t, &self.run.memory.objects);
        let (first, second) = (objects.place(a), objects.place(b));
        // An object of no size may have the address of any other.
        let has_own_address = |at: Place| self.is_named_byte(at) && objects.get(at.root).is_some_and(|it| it.size > 0);
        let on_stack =
            |at: Place| matches!(objects.kind(at.root), Some(Kind::Private(_) | Kind::Stack(_))) && has_own_address(at);
        let is_lent = |at: Place| matches!(objects.kind(at.root), Some(Kind::Argument { .. } | Kind::Allocated));
        let is_far = |at: Place| objects.get(at.root).is_none() || has_own_address(at) || is_lent(at);
        let merging = [first, second].map(|at| self.run.mergeable.borrow().get(&at.root).copied());
        let differ = on_stack(first) && is_far(second)
            || on_stack(second) && is_far(first)
            || has_own_address(first) && has_own_address(second) && merging == [None; 2];
        let is_presumed = self.side == Side::Target && merging == [Some(Merging::Presumed); 2];
        let are_apart = !objects.may_meet(first.root, second.root);
        match (t.value(a), t.value(b)) {
            (_, Some(0)) => t.not(self.is_nonzero(a)),
            (Some(0), _) => t.not(self.is_nonzero(b)),
            _ if is_presumed => self.run.unknown(1),
            _ if on_stack(first) && on_stack(second) && are_apart => {
                t.and(self.may_share_slot([first.root, second.root]), t.eq(a, b))
            }
            _ if differ && are_apart => Term::FALSE,
            // That the two are equal must not let one stand in for the other.
            _ if are_apart && (is_lent(first) || is_lent(second)) => {
                self.run.session.apply(Name::Coincides, &[t.eq(a, b)], 1)
            }
            _ => t.eq(a, b),
        }
    }

    /// Notes the roots whose bits an operation looks at. A test for null says nothing of how two addresses lie.
    pub(super) fn note_inspected(&mut self, op: &Op<'a>) -> Step {
        let operands = match op {
            Op::Compare(_, _, _, Typed { value: Operand::Zero, .. }) => return Ok(()),
            Op::Compare(_, _, a, b) | Op::Binary(_, _, a, b) => vec![a, b],
            Op::Cast("trunc" | "ptrtoint" | "ptrtoaddr", _, a, _) => vec![a],
            _ => return Ok(()),
        };
        for operand in operands.into_iter().filter(|it| it.ty.element().bits() == Some(self.run.session.width)) {
            let (value, objects) = (self.value(operand)?, &self.run.memory.objects);
            let roots = value.iter().flat_map(|lane| objects.cases(lane.bits)).map(|case| case.1.root);
            self.run.hints.borrow_mut().inspected.extend(roots);
        }
        Ok(())
    }

    /// The bits of a pointer that is accessed.
    pub(super) fn address(&mut self, pointer: &Typed<'a>) -> Step<Term> {
        if !pointer.ty.is_pointer() || pointer.ty != self.run.session.module(self.side).data_layout().pointer() {
            return self.unsupported(format!("an access through `{}`", pointer.ty));
        }
        let (address, graph, frame) = (self.decide(pointer)?, self.graph, self.graph.frame(self.node).base);
        let base = |operand: &&Typed<'a>| {
            let Operand::Local(local) = operand.value else { return None };
            if let Op::Offset { base, .. } = &graph.formula(frame + local as Register)?.1.op {
                Some(base)
            } else {
                None
            }
        };
        if let Some(first) = std::iter::successors(Some(pointer), base).skip(1).last() {
            let from = self.scalar(first)?.bits;
            self.note_stray(from, address, true);
        }
        Ok(address)
    }

    pub(super) fn offset(
        &mut self,
        element: &Type,
        base: &Typed<'a>,
        indices: &[Typed<'a>],
        flags: Flags,
    ) -> Step<Scalar> {
        let (t, width) = (self.run.t, self.run.session.width);
        let (mut ty, mut inputs) = (element, vec![self.scalar(base)?]);
        if inputs[0].width(t) != width {
            return self.unsupported(format!("an offset from `{}`", base.ty));
        }
        let (mut address, mut holds) = (inputs[0].bits, Vec::new());
        for (position, index) in indices.iter().enumerate() {
            inputs.push(self.scalar(index)?);
            let index = t.sext(inputs[position + 1].bits, width);
            let Some((fixed, scale, inner)) = ty.step(position, t.value(index).map(|it| signed(it, width) as i64))
            else {
                return self.unsupported("this `getelementptr`");
            };
            let scale = self.run.word(scale as u64);
            let step = t.offset(t.mul(index, scale), fixed.into());
            let next = self.run.memory.objects.step(address, step);
            self.note_stray(address, next, false);
            holds.extend(flags.nusw.then(|| t.not(self.product_overflows(index, scale, true))));
            holds.extend(flags.nuw.then(|| t.not(self.product_overflows(index, scale, false))));
            holds.push(self.step_is_legal(address, step, next, flags));
            (ty, address) = (inner, next);
        }
        Ok(self.derived(address, &inputs).poison_if(t, t.not(t.all(holds))))
    }

    /// A step such as `p + (q - p)` gives the bits of `q`, and yet a pointer that is based on `p`. The terms do not tell the
    /// two apart, so the target may take such a step only from an object that the source takes one from.
    fn note_stray(&mut self, from: Term, to: Term, is_accessed: bool) {
        let (t, objects) = (self.run.t, &self.run.memory.objects);
        let root = objects.place(from).root;
        let is_named = objects.get(root).is_some() || t.value(from) == Some(0);
        if is_named && objects.place(to).root != root && !t.linear(to).parts.contains(&(root, 1)) {
            self.run.strays.borrow_mut().insert((self.side, root, is_accessed));
        }
    }

    fn step_is_legal(&mut self, address: Term, step: Term, next: Term, flags: Flags) -> Term {
        let t = self.run.t;
        if t.value(step) == Some(0) {
            return Term::TRUE;
        }
        let goes_down = t.ult(next, address);
        let stays = t.eq(t.sign(step), goes_down);
        if !flags.inbounds {
            return t.all([t.implies(t.truth(flags.nusw), stays), t.implies(t.truth(flags.nuw), t.not(goes_down))]);
        }
        let is_inside =
            |(guard, at): (Term, Place)| t.implies(guard, t.and(self.is_inside(at), self.is_inside(at.plus(t, step))));
        let inside = t.all(self.run.memory.objects.cases(address).into_iter().map(is_inside));
        // No object wraps round the address space, or holds null.
        if !self.is_named_byte(self.run.memory.objects.place(next)) {
            let nonnull = t.or(t.truth(self.null_is_valid()), t.and(t.nonzero(address), t.nonzero(next)));
            let moves = t.and(inside, t.nonzero(step));
            self.segment.axioms.extend([stays, nonnull].map(|holds| t.implies(moves, holds)));
        }
        t.and(t.implies(t.nonzero(step), inside), t.implies(t.truth(flags.nuw), t.not(t.sign(step))))
    }
}
