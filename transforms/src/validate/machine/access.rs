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
use crate::validate::state::objects::{Kind, Place};
use crate::validate::state::scalar::{Scalar, Value, choose_parts, slice};
use crate::values::{Term, ones};

/// An `unordered` load of the target.
pub struct Race {
    step: u64,
    guard: Term,
    held: Term,
    found: Term,
}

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
        self.segment.accesses.push(Access {
            guard,
            range,
            action,
            is_plain: true,
            label: label.clone(),
            span: self.span,
        });
    }

    /// The log to read a range from.
    pub(super) fn reading(&mut self, guard: Term, range: Range, label: &Rc<Label>) -> Step<Log> {
        match self.run.memory.objects.kind(range.at.root) {
            Some(Kind::Private(_)) if label.invariant && self.side == Side::Target => {
                self.unsupported("`!invariant.load` of a stack object")
            }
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
        let kind = memory.objects.kind(root);
        if self.side == Side::Target
            && action != Action::Reset
            && matches!(kind, Some(Kind::Private(_) | Kind::Stack(_)))
        {
            let log =
                if matches!(kind, Some(Kind::Private(_))) { self.thread.private_log(root) } else { self.thread.shared };
            self.need_if(t.and(guard, t.nonzero(range.size)), self.run.is_alive(log, range.at));
        }
        match kind {
            Some(Kind::Private(_)) => {
                _ = self.thread.private.insert(root, memory.write(self.thread.private_log(root), guard, range, content))
            }
            Some(Kind::Constant) => self.need_if(t.and(guard, t.nonzero(range.size)), Term::FALSE),
            _ => {
                self.note(guard, range, action, label);
                self.thread.shared =
                    memory.write_as(self.thread.shared, guard, range, content, memory.tag(&label.path));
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
        let value = self.load_aligned(instruction, ty, pointer, mode, self.alignment(instruction, ty))?;
        Ok(self.promise(value, &instruction.promised))
    }

    pub(super) fn load_aligned(
        &mut self,
        instruction: &'r Instruction<'a>,
        ty: &Type,
        pointer: &Typed<'a>,
        mode: Mode,
        align: u64,
    ) -> Step<Value> {
        let (t, leaves, label) = (self.run.t, self.leaves(ty)?, self.label(instruction, pointer));
        if !ty.is_bytewise() {
            return self.unsupported(format!("a load of `{ty}`"));
        }
        let mut parts: Vec<Scalar> = Vec::new();
        for (guard, range) in self.ranges(pointer, self.run.word(ty.store_size()), align)? {
            let log = self.reading(guard, range, &label)?;
            let own = match mode {
                Mode::Na => self.run.memory.read(log, range, Reader::Plain(self.run.memory.tag(&label.path))).to_vec(),
                _ if ty.store_size() > 16 => return self.unsupported(format!("an atomic load of `{ty}`")),
                _ => vec![self.load_unordered(log, range)],
            };
            parts = if parts.is_empty() { own } else { choose_parts(t, guard, &own, &parts) };
        }
        let value = leaves.iter().map(|leaf| {
            let bytes =
                Scalar::join(t, &slice(t, &parts, leaf.offset as u32 * 8, u32::from(leaf.bits).next_multiple_of(8)));
            self.narrowed(self.run.in_order(bytes), leaf.bits.into())
        });
        Ok(value.collect())
    }

    /// The value of a type with so many bits, in the bytes that hold it. If it does not fill them, it is defined only if a store
    /// of that type wrote them, which leaves the spare bits `undef`.
    fn narrowed(&self, bytes: Scalar, bits: u32) -> Scalar {
        let (t, value) = (self.run.t, bytes.extract(self.run.t, 0, bits));
        if bits == bytes.width(t) {
            return value;
        }
        let is_foreign = t.nonzero(t.not(t.extract(bytes.undef, bits, bytes.width(t) - bits)));
        let cause = self.run.session.apply(Name::Operation(format!("load i{bits}")), &[bytes.bits], 1);
        let undefined = t.and(is_foreign, self.run.memory.causes.add(cause));
        Scalar { taint: t.or(value.taint, t.repeat(undefined, bits)), ..value }
    }

    /// An `unordered` load gives what memory holds, or else what a racing store wrote. The source may see any race
    /// that the target has seen since the last synchronization, or none.
    fn load_unordered(&mut self, log: Log, range: Range) -> Scalar {
        let (run, t, key) = (self.run, self.run.t, [self.era, range.at.address(self.run.t)]);
        let [held, plain] =
            [Reader::Exact, Reader::Plain(None)].map(|it| Scalar::join(t, &run.memory.read(log, range, it)));
        if matches!(run.memory.objects.kind(range.at.root), Some(Kind::Private(_) | Kind::Constant)) {
            return held;
        }
        let (mut races, width, step) = (run.races.borrow_mut(), held.width(t), run.step.get().0);
        if self.side == Side::Target {
            let other = t.apply(run.fresh(&run.memory.objects.hiding()), &[], width);
            let found = Scalar { bits: t.ite(run.unknown(1), other, held.bits), ..held };
            races.entry(key).or_default().push(Race { step, guard: self.guard, held: held.bits, found: found.bits });
            run.hints.borrow_mut().has_races = true;
            // If it races, then so does a plain load.
            self.segment.axioms.extend((t.value(plain.taint) != Some(0)).then(|| plain.allows(t, found)));
            return found;
        }
        let seen = races.get(&key).filter(|_| !run.strategy.sees_no_race).map_or(&[][..], Vec::as_slice);
        let (earlier, count) =
            (seen.iter().take_while(|race| race.step != step).count(), self.followed.entry(key).or_default());
        *count += 1;
        // The n-th load of a segment prefers what the target's n-th found, and then the latest.
        let preferred = seen.iter().chain(seen.get(earlier + *count - 1)).filter(|race| t.width(race.held) >= width);
        let follow = |rest: Term, race: &Race| {
            let [before, found] = [race.held, race.found].map(|bits| t.extract(bits, 0, width));
            t.ite(t.and(race.guard, t.eq(before, held.bits)), found, rest)
        };
        Scalar { bits: preferred.fold(held.bits, follow), ..held }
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
            // The bits that fill up the last byte are not specified.
            let (wide, spare) = (scalar.moved(|bits| t.zext(bits, bytes * 8)), !ones(leaf.bits.into()));
            let wide = Scalar { undef: t.or(wide.undef, t.constant(spare, bytes * 8)), ..wide };
            pieces.push((range, Content::Value(self.run.in_order(wide))));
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
                let is_private = matches!(self.run.memory.objects.kind(range.at.root), Some(Kind::Private(_)));
                let (content, action) = match content {
                    Content::Value(value) if mode != Mode::Na && !is_private => {
                        let races = self.run.session.apply(Name::Racing, &[self.era, range.at.address(self.run.t)], 1);
                        (Content::Unordered(value, self.run.memory.causes.add(races)), Action::Unordered(value))
                    }
                    _ => (content, Action::Write),
                };
                self.write(guard, range, content, action, &label);
            }
        }
        Ok(Value::default())
    }

    /// A read-modify-write that is no event.
    pub(super) fn update_plainly(&mut self, instruction: &'r Instruction<'a>) -> Step<Value> {
        let (t, atomic, label) = (self.run.t, self.atomic(instruction)?, Rc::default());
        let [(_, at)] = self.cases(atomic.range.at.address(t))?[..] else {
            return self.unsupported("an update of one of several objects");
        };
        let range = Range { at, ..atomic.range };
        let old =
            Scalar::join(t, &self.run.memory.read(self.reading(Term::TRUE, range, &label)?, range, Reader::Exact));
        let fail = self.choice([at.offset, old.bits], {
            let run = self.run;
            move || Scalar::defined(t, run.unknown(1))
        });
        let (result, new) = self.apply(
            &atomic,
            self.run.in_order(old),
            fail.filter(|it| it.width(t) == 1).map_or(Term::FALSE, |it| it.bits),
        );
        self.write(Term::TRUE, range, Content::Value(self.run.in_order(new)), Action::Write, &label);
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
        let (size, mut writes) = (t.zext(self.decide(size)?, self.run.session.width), Vec::new());
        if t.value(size) == Some(0) {
            return Ok(());
        }
        let sources = if from.ty.is_pointer() { self.ranges(from, size, from_align)? } else { Vec::new() };
        let (targets, labels) =
            (self.ranges(to, size, to_align)?, [from, to].map(|pointer| self.label(instruction, pointer)));
        for ((own, source), (guard, target)) in
            sources.iter().flat_map(|source| targets.iter().map(move |it| (source, it))).filter(|_| !may_overlap)
        {
            let is_same = t.eq(source.at.address(t), target.at.address(t));
            self.need_if(t.and(*own, *guard), t.implies(self.run.memory.meet(*source, *target), is_same));
        }
        // Each field is copied by an access of its own type. All are read before any is written.
        for (offset, size, tag) in self.run.labels.fields(self.side, &labels[1], size) {
            let part =
                |range: &Range| Range { at: range.at.shifted(t, offset.into()), size, align: range.align_at(offset) };
            let [read, written] = labels.each_ref().map(|label| self.run.labels.typed(self.side, label, tag));
            let mut own = Vec::new();
            for (guard, source) in &sources {
                own.push((*guard, Content::Copy(self.reading(*guard, part(source), &read)?, part(source))));
            }
            if sources.is_empty() {
                own.push((Term::TRUE, Content::Fill(self.scalar(from)?.moved(|bits| t.zext(bits, 8)))));
            }
            for (guard, target) in &targets {
                writes.extend(
                    own.iter()
                        .map(|(own, content)| (t.and(*guard, *own), part(target), content.clone(), written.clone())),
                );
            }
        }
        writes
            .into_iter()
            .for_each(|(guard, range, content, label)| self.write(guard, range, content, Action::Write, &label));
        Ok(())
    }
}
