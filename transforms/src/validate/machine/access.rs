//! Loads, stores and copies that are no events.

use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::{Instruction, Typed};
use deorder_checker::frontend::llvm::read::types::Type;
use deorder_checker::program::Mode;

use super::event::Operation;
use super::{Access, Action, Machine};
use crate::validate::Side;
use crate::validate::claims::labels::Label;
use crate::validate::session::{Halt, Name, Step};
use crate::validate::state::memory::{Content, Log, Range, Reader};
use crate::validate::state::objects::{Kind, Place, Set};
use crate::validate::state::scalar::{Scalar, Value, choose_parts, slice};
use crate::values::Term;

impl<'r, 'a> Machine<'r, 'a> {
    pub(super) fn alignment(&self, instruction: &Instruction<'a>, ty: &Type) -> u64 {
        instruction.attached.align.map_or(ty.align, |align| align as u64)
    }

    /// The places that an address may be. A private object that it may reach in some other way is exposed.
    pub(super) fn cases(&self, address: Term) -> Step<Vec<(Term, Place)>> {
        let objects = &self.run.memory.objects;
        let cases = objects.cases(address);
        let vague = cases.iter().filter(|case| objects.get(case.1.root).is_none());
        let reached = vague.flat_map(|case| objects.reach(case.1.root).iter().copied().collect::<Vec<Term>>());
        if self.run.expose(reached) { Err(Halt::Learned) } else { Ok(cases) }
    }

    /// The ranges that an access may be to. It must be aligned, and inside an object.
    pub(super) fn ranges(&mut self, pointer: &Typed<'a>, size: Term, align: u64) -> Step<Vec<(Term, Range)>> {
        let (t, outer) = (self.run.t, self.guard);
        self.guard = t.and(outer, t.nonzero(size));
        let (address, mut ranges) = (self.address(pointer)?, Vec::new());
        self.is_not_null(address);
        for (guard, at) in self.cases(address)? {
            self.need_if(guard, t.and(self.is_readable(at, size), self.is_aligned(at, align)));
            ranges.push((guard, Range { at, size, align }));
        }
        self.guard = outer;
        Ok(ranges)
    }

    pub(super) fn label(&self, instruction: &'r Instruction<'a>, pointer: &Typed<'a>) -> Rc<Label> {
        self.run.labels.of(self.side, self.node, instruction, Some(pointer))
    }

    fn note(&mut self, guard: Term, range: Range, action: Action, label: &Rc<Label>) {
        let guard = self.run.t.and(self.guard, guard);
        self.segment.accesses.push(Access { guard, range, action, label: label.clone(), span: self.span });
    }

    /// The log to read a range from.
    pub(super) fn reading(&mut self, guard: Term, range: Range, label: &Rc<Label>) -> Step<Log> {
        match self.run.memory.objects.kind(range.at.root) {
            Some(Kind::Private(_)) => Ok(self.thread.private_log(range.at.root)),
            Some(Kind::Constant) => self.constant(range.at.root),
            _ => {
                self.note(guard, range, Action::Read, label);
                Ok(self.thread.shared)
            }
        }
    }

    pub(super) fn write(&mut self, guard: Term, range: Range, content: Content, action: Action, label: &Rc<Label>) {
        let (t, memory, root) = (self.run.t, &self.run.memory, range.at.root);
        match memory.objects.kind(root) {
            Some(Kind::Private(_)) => {
                _ = self.thread.private.insert(root, memory.write(self.thread.private_log(root), guard, range, content))
            }
            Some(Kind::Constant) => self.need_if(t.and(guard, t.nonzero(range.size)), Term::FALSE),
            kind => {
                if self.side == Side::Target && action != Action::Reset && matches!(kind, Some(Kind::Stack(_))) {
                    let first = memory.read(self.thread.shared, Range::sized(t, range.at, 1, 1), Reader::Exact)[0];
                    self.need_if(guard, t.truth(first.bits != self.run.session.apply(Name::Ended, &[], 8)));
                }
                self.note(guard, range, action, label);
                self.thread.shared = memory.write(self.thread.shared, guard, range, content);
            }
        }
    }

    pub(super) fn load(
        &mut self,
        instruction: &'r Instruction<'a>,
        ty: &Type,
        pointer: &Typed<'a>,
        mode: Mode,
    ) -> Step<Value> {
        let (t, leaves, label) = (self.run.t, self.leaves(ty)?, self.label(instruction, pointer));
        if !ty.is_bytewise() {
            return self.unsupported(format!("a load of `{ty}`"));
        }
        let mut parts: Vec<Scalar> = Vec::new();
        for (guard, range) in self.ranges(pointer, self.run.word(ty.store_size()), self.alignment(instruction, ty))? {
            let log = self.reading(guard, range, &label)?;
            let own = match mode {
                Mode::Na => self.run.memory.read(log, range, Reader::Plain).to_vec(),
                _ if ty.store_size() > 16 => return self.unsupported(format!("an atomic load of `{ty}`")),
                _ => vec![self.load_unordered(log, range)],
            };
            parts = if parts.is_empty() { own } else { choose_parts(t, guard, &own, &parts) };
        }
        let value =
            leaves.iter().map(|leaf| Scalar::join(t, &slice(t, &parts, leaf.offset as u32 * 8, leaf.bits.into())));
        Ok(self.promise(value.collect(), &instruction.promised))
    }

    /// An `unordered` load gives what memory holds, or else what a racing store wrote.
    fn load_unordered(&mut self, log: Log, range: Range) -> Scalar {
        let (run, t, era) = (self.run, self.run.t, self.era);
        let held = Scalar::join(t, &run.memory.read(log, range, Reader::Exact));
        if matches!(run.memory.objects.kind(range.at.root), Some(Kind::Private(_) | Kind::Constant)) {
            return held;
        }
        let among = [t.apply(run.session.symbol(Name::Freed), &[era, range.at.address(t)], 1), held.bits];
        let racing = || {
            let other = t.apply(run.fresh(&Set::default()), &[], held.width(t));
            Scalar::choose(t, run.unknown(1), Scalar { bits: other, ..held }, held)
        };
        self.choice(among, racing).map_or(held, |chosen| Scalar { bits: chosen.bits, ..held })
    }

    /// The writes that store a value.
    pub(super) fn pieces(&self, value: &[Scalar], ty: &Type, at: Place, align: u64) -> Step<Vec<(Range, Content)>> {
        let (t, leaves, mut pieces) = (self.run.t, self.leaves(ty)?, Vec::new());
        if !ty.is_bytewise() || !leaves.is_sorted_by(|a, b| a.offset < b.offset) {
            return self.unsupported(format!("a store of `{ty}`"));
        }
        if leaves.iter().map(|leaf| u64::from(leaf.bits.div_ceil(8))).sum::<u64>() < ty.store_size() {
            pieces.push((Range::sized(t, at, ty.store_size(), align), Content::Fill(Scalar::undefined(t, 8))));
        }
        for (leaf, scalar) in leaves.iter().zip(value) {
            let (bytes, align) =
                (u32::from(leaf.bits).div_ceil(8), 1 << (align | leaf.offset as u64).trailing_zeros().min(32));
            let range = Range::sized(t, at.shifted(t, leaf.offset.into()), bytes.into(), align);
            pieces.push((range, Content::Value(scalar.moved(|bits| t.zext(bits, bytes * 8)))));
        }
        Ok(pieces)
    }

    pub(super) fn store(
        &mut self,
        instruction: &'r Instruction<'a>,
        operand: &Typed<'a>,
        pointer: &Typed<'a>,
        mode: Mode,
    ) -> Step<Value> {
        let (value, ty, label) = (self.value(operand)?, &operand.ty, self.label(instruction, pointer));
        for (guard, whole) in self.ranges(pointer, self.run.word(ty.store_size()), self.alignment(instruction, ty))? {
            for (range, content) in self.pieces(&value, ty, whole.at, whole.align)? {
                let action = match content {
                    Content::Value(value) if mode != Mode::Na => Action::Unordered(value),
                    _ => Action::Write,
                };
                self.write(guard, range, content, action, &label);
            }
        }
        Ok(Value::default())
    }

    /// A read-modify-write of private memory.
    pub(super) fn update_privately(&mut self, instruction: &'r Instruction<'a>) -> Step<Value> {
        let (t, atomic, label) = (self.run.t, self.atomic(instruction)?, Rc::default());
        let [(_, at)] = self.cases(atomic.range.at.address(t))?[..] else {
            return self.unsupported("an update of one of several private objects");
        };
        let range = Range { at, ..atomic.range };
        let old = Scalar::join(t, &self.run.memory.read(self.thread.private_log(at.root), range, Reader::Exact));
        let fail = self.choice([at.offset, old.bits], {
            let run = self.run;
            move || Scalar::defined(t, run.unknown(1))
        });
        let (result, new) =
            self.apply(&atomic, old, fail.filter(|it| it.width(t) == 1).map_or(Term::FALSE, |it| it.bits));
        self.write(Term::TRUE, range, Content::Value(new), Action::Write, &label);
        if matches!(atomic.operation, Operation::Update(_)) {
            self.split(&result, atomic.ty)
        } else {
            Ok(result.into())
        }
    }

    /// `memcpy`, `memmove` and `memset`. The arguments are the destination, the source or the byte, and the size.
    pub(super) fn copy(
        &mut self,
        instruction: &'r Instruction<'a>,
        arguments: [(&Typed<'a>, u64); 3],
        may_overlap: bool,
    ) -> Step {
        let (t, [(to, to_align), (from, from_align), (size, _)]) = (self.run.t, arguments);
        let (size, mut contents) = (t.zext(self.decide(size)?, self.run.session.width), Vec::new());
        if t.value(size) == Some(0) {
            return Ok(());
        }
        if from.ty.is_pointer() {
            let label = self.label(instruction, from);
            for (guard, range) in self.ranges(from, size, from_align)? {
                contents.push((guard, Content::Copy(self.reading(guard, range, &label)?, range.at)));
            }
        } else {
            contents.push((Term::TRUE, Content::Fill(self.scalar(from)?.moved(|bits| t.zext(bits, 8)))));
        }
        let label = self.label(instruction, to);
        for (guard, range) in self.ranges(to, size, to_align)? {
            for (own, content) in &contents {
                if let (Content::Copy(_, at), false) = (content, may_overlap) {
                    let meets = self.run.memory.meet(range, Range { at: *at, size, align: from_align });
                    self.need_if(t.and(guard, *own), t.implies(meets, t.eq(at.address(t), range.at.address(t))));
                }
                self.write(t.and(guard, *own), range, content.clone(), Action::Write, &label);
            }
        }
        Ok(())
    }
}
