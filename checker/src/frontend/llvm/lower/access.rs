//! Loads, stores and fences.

use super::emit::READ;
use super::pointer::Spot;
use super::private::{Bytes, LARGEST_ALLOCA, MOST_ALLOCAS, stack_address};
use super::scalar::{Scalar, width};
use super::term::{Term, interval};
use super::{Flow, Halt, Lowering, Side, Value};
use crate::frontend::llvm::read::ir::{Attached, Instruction, Op, Ordering, Typed};
use crate::frontend::llvm::read::types::{Shape, Type};
use crate::frontend::llvm::world::{Cell, Origin};
use crate::program::{Access, BinaryOp, Expr, Kind, Mode, Name, StmtKind};

/// The manner of an access.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    pub mode: Mode,
    pub volatile: bool,
    pub attached: Attached<'a>,
}

impl Manner<'_> {
    pub fn of(mode: Mode) -> Self {
        Manner { mode, volatile: false, attached: Attached::default() }
    }
}

/// The bits that a value from the context is trusted to fit. A narrow one is wrapped to its type, since a
/// search makes up values that would not fit it.
pub fn unwrapped(bits: u8) -> u8 {
    if bits == 32 { 32 } else { 64 }
}

/// Whether a plain load can be put off past an access of this mode to another location.
pub fn is_relaxed(mode: Mode) -> bool {
    matches!(mode, Mode::Na | Mode::Unordered | Mode::Rlx)
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn memory_instruction(&mut self, instruction: &Instruction<'a>) -> Flow<Value> {
        let attached = instruction.attached;
        match &instruction.op {
            Op::Alloca(ty, count) => self.alloca(ty, count.as_ref()).map(|address| vec![address]),
            Op::Load { ty, pointer, ordering } => {
                let (manner, leaves) = (self.manner(ordering, attached, ty)?, self.leaves(ty)?);
                let spot = self.locate_value(pointer, ty)?;
                let loaded = leaves.into_iter().map(|leaf| self.load(spot.plus(leaf.offset), leaf.bits, manner));
                let loaded = loaded.collect::<Flow<Value>>()?;
                Ok(loaded.into_iter().map(|value| self.promised(value, attached)).collect())
            }
            Op::Store { value, pointer, ordering } => {
                let (manner, scalars) = (self.manner(ordering, attached, &value.ty)?, self.value(value)?);
                self.mark_escape(&value.ty, &scalars, pointer)?;
                let (spot, leaves) = (self.locate_value(pointer, &value.ty)?, self.leaves(&value.ty)?);
                let stores: Vec<_> = leaves.into_iter().map(|leaf| spot.plus(leaf.offset)).zip(scalars).collect();
                self.store_all(&stores, manner).map(|()| Vec::new())
            }
            Op::Rmw { op, pointer, value, ordering } => {
                let (manner, operand) = (self.manner(ordering, attached, &value.ty)?, self.scalar(value)?);
                self.mark_escape(&value.ty, &[operand], pointer)?;
                let spot = self.locate_value(pointer, &value.ty)?;
                self.fetch(spot, *op, operand, manner).map(|old| vec![old])
            }
            Op::Cas { operands, ordering, failure, weak } => {
                let [pointer, expected, new] = &**operands;
                let (manner, values) = (self.manner(ordering, attached, &new.ty)?, self.both(expected, new)?);
                self.mark_escape(&new.ty, &[values.0, values.1], pointer)?;
                let spot = self.locate_value(pointer, &new.ty)?;
                self.compare_exchange(spot, values, manner, *failure, *weak)
            }
            Op::Fence(ordering) => {
                let mode = self.mode(ordering)?;
                if mode != Mode::Na {
                    self.fence(mode);
                }
                Ok(Vec::new())
            }
            _ => Err(self.ill_typed()),
        }
    }

    /// The mode as other threads see it. To them, what is atomic only within its own thread is plain.
    fn mode(&mut self, ordering: &Ordering<'a>) -> Flow<Mode> {
        match ordering.scope {
            None => Ok(ordering.mode),
            Some("singlethread") => {
                self.note("signal handlers are not tried, so `syncscope(\"singlethread\")` orders nothing");
                Ok(Mode::Na)
            }
            Some(scope) => Err(self.unsupported(format!("`syncscope(\"{scope}\")`"))),
        }
    }

    fn manner(&mut self, ordering: &Ordering<'a>, attached: Attached<'a>, ty: &Type) -> Flow<Manner<'a>> {
        if ordering.mode != Mode::Na && self.leaves(ty)?.len() != 1 {
            return Err(self.unsupported("an atomic access to a vector or an aggregate"));
        }
        Ok(Manner { mode: self.mode(ordering)?, volatile: ordering.volatile, attached })
    }

    fn locate_value(&mut self, pointer: &Typed<'a>, ty: &Type) -> Flow<Spot> {
        let size = self.leaves(ty)?.last().map_or(0, |leaf| leaf.offset + i64::from(leaf.bits.div_ceil(8)));
        let pointer = self.scalar(pointer)?;
        self.locate(pointer, size)
    }

    /// Notes the objects whose addresses go to shared memory. clang makes atomic pointers integers first.
    fn mark_escape(&mut self, ty: &Type, values: &[Scalar], destination: &Typed<'a>) -> Flow {
        let destination = self.scalar(destination)?;
        if !self.terms[destination.term].stack {
            let pointer = matches!(ty.shape, Shape::Pointer(_));
            for &value in values.iter().filter(|value| value.bits == destination.bits) {
                self.mark(value, |object| object.escapes |= pointer || value.bits == 64);
            }
        }
        Ok(())
    }

    fn alloca(&mut self, ty: &Type, count: Option<&Typed<'a>>) -> Flow<Scalar> {
        let count = count.map_or(Ok(Term::ONE), |count| self.scalar(count).map(|count| count.term))?;
        let size = self.known(count).and_then(|count| count.checked_mul(ty.size as i64));
        let Some(size @ 0..=LARGEST_ALLOCA) = size.filter(|_| self.path.stack.len() < MOST_ALLOCAS) else {
            return Err(self.unsupported("an `alloca` of variable size, or so much stack"));
        };
        self.path.stack.push(Bytes { size, ..Bytes::default() });
        Ok(self.terms.literal(self.pointer_bits(), stack_address(self.path.stack.len() - 1)))
    }

    pub(super) fn pointer_bits(&self) -> u8 {
        self.module.layout.as_ref().and_then(|layout| layout.pointer().bits()).unwrap_or(64)
    }

    /// A loaded value, which is poison unless it is as its metadata promises.
    fn promised(&mut self, value: Scalar, attached: Attached<'a>) -> Scalar {
        let mut ranges = attached.range.map(|node| self.module.ranges(node)).unwrap_or_default();
        ranges.extend(attached.nonnull.then_some((1, 0)));
        let outside = if ranges.is_empty() { Term::ZERO } else { self.terms.outside(value, &ranges) };
        self.terms.poisoned(value, outside)
    }

    /// The cell that an access to shared memory touches, with the access noted in it.
    pub(super) fn cell(
        &mut self,
        object: usize,
        offset: i64,
        bits: u8,
        kind: Kind,
        manner: Manner<'a>,
    ) -> Flow<Cell<'a>> {
        let (size, title) = (i64::from(bits.div_ceil(8)), self.world.objects[object].title.clone());
        match self.world.objects[object].origin {
            Origin::Global(name) => self.require_kept(name)?,
            Origin::Fresh if kind == Kind::Update => {
                return Err(self.unsupported("a read-modify-write of memory from `malloc`"));
            }
            _ => {}
        }
        if kind != Kind::Read && self.world.objects[object].invariant {
            return Err(Halt::Undefined);
        }
        let source = self.side == Side::Source;
        self.world.objects[object].exclusive |=
            source && manner.attached.scoped && !matches!(self.world.objects[object].origin, Origin::Global(_));
        let cell = match self.world.cell(object, offset, size) {
            Ok(cell) => cell,
            Err(other) => {
                return Err(self.unsupported(format!(
                    "mixed-size accesses: {size} bytes here overlap {other} elsewhere, at {title}"
                )));
            }
        };
        if source {
            cell.source.tbaa.extend(manner.attached.tbaa);
            cell.source.written |= kind != Kind::Read;
            cell.source.read_atomically |= kind != Kind::Write && manner.mode != Mode::Na;
            cell.source.streamed |= kind == Kind::Write && manner.attached.nontemporal;
        }
        let cell = cell.clone();
        self.world.widths.insert(cell.name.clone(), width(size as u8 * 8));
        Ok(cell)
    }

    /// Adds a volatile access to the digest that the function gives as an output, so that their number and order count.
    pub(super) fn count_volatile(&mut self, spot: Spot, kind: Kind, written: &[Scalar], manner: Manner<'a>) {
        let (Spot::Object(object, offset), true) = (spot, manner.volatile) else { return };
        self.note("`volatile` stands for the sequence of volatile accesses, which a pass must keep");
        let code = self.terms.int((offset * 8 + object as i64) * 3 + kind as i64 + 1);
        for part in written.iter().map(|value| value.term).chain([code]) {
            let shifted = self.terms.with(BinaryOp::Mul, self.path.volatile.unwrap_or(Term::ZERO), 31);
            self.path.volatile = Some(self.terms.binary(BinaryOp::Add, shifted, part));
        }
    }

    /// The private bytes at `spot`, if it is in an `alloca`.
    pub(super) fn private(&self, spot: Spot, mode: Mode) -> Flow<Option<(usize, i64)>> {
        match spot {
            Spot::Stack(..) if mode.is_asm() => Err(self.unsupported("inline assembly that accesses an `alloca`")),
            Spot::Stack(alloca, offset) => Ok(Some((alloca, offset))),
            Spot::Object(..) => Ok(None),
        }
    }

    /// What the `register` that an access to `location` has just written holds.
    pub(super) fn read_into(&mut self, register: Name, location: Name, bits: u8) -> Scalar {
        let raw = self.held_in(&register, unwrapped(bits), false);
        self.path.seen.push(Expr::Register(register));
        self.outside_value(raw, location, bits)
    }

    /// A value that the context has chosen, which may be a pointer.
    pub(super) fn outside_value(&mut self, raw: Term, origin: Name, bits: u8) -> Scalar {
        let value = self.terms.wrapped(bits, raw);
        self.origins.insert(value.term, origin);
        value
    }

    pub(super) fn load(&mut self, spot: Spot, bits: u8, manner: Manner<'a>) -> Flow<Scalar> {
        if let Some((alloca, offset)) = self.private(spot, manner.mode)? {
            self.require_byte_order(&self.path.stack[alloca], offset, bits)?;
            return Ok(self.path.stack[alloca].read(&mut self.terms, offset, bits));
        }
        let (Spot::Object(object, offset) | Spot::Stack(object, offset)) = spot;
        self.count_volatile(spot, Kind::Read, &[], manner);
        if let Some(value) = self.fixed_content(object, offset, bits)? {
            return Ok(value);
        }
        let (location, mode) = (self.cell(object, offset, bits, Kind::Read, manner)?.name, manner.mode);
        if mode == Mode::Na && !manner.volatile {
            if self.world.objects[object].invariant {
                return Ok(self.input(format!("at {location}"), &location, bits));
            }
            // With `!noundef`, a race is undefined behaviour whether or not the value is used.
            if !manner.attached.noundef {
                let raw = self.terms.variable(interval(width(unwrapped(bits))), false);
                self.path.unused.insert(raw, Some((location.clone(), self.span)));
                return Ok(self.outside_value(raw, location, bits));
            }
        }
        let (access, register) = (self.access(&location, mode, false), self.register(READ));
        if mode == Mode::Unordered && !manner.volatile {
            self.removable.insert(register.clone());
        }
        self.push(StmtKind::Load { register: register.clone(), access });
        Ok(self.read_into(register, location, bits))
    }

    fn require_byte_order(&self, bytes: &Bytes, offset: i64, bits: u8) -> Flow {
        let whole = bytes.pieces.get(&offset).is_some_and(|piece| piece.bits == bits);
        match self.module.layout.as_ref().is_some_and(|layout| layout.big_endian) {
            true if !whole => {
                Err(self.unsupported("reading a value in other parts than it was written in, on a big-endian target"))
            }
            _ => Ok(()),
        }
    }

    /// What a constant holds, or what the function has put in memory that it allocated.
    fn fixed_content(&mut self, object: usize, offset: i64, bits: u8) -> Flow<Option<Scalar>> {
        let mut bytes = Bytes::default();
        match (&self.world.objects[object].origin, &self.path.fresh) {
            (Origin::Fresh, Some((_, Some(written)))) => bytes = written.clone(),
            (Origin::Fresh, _) => return Err(self.unsupported("a load of memory from `malloc` in or after a loop")),
            (&Origin::Global(name), _) => {
                let variable = self.module.variable(name)?;
                let Some(constant) = variable.as_ref().and_then(|variable| variable.initializer.as_ref()) else {
                    return Ok(None);
                };
                self.spell(constant, 0, (offset, offset + i64::from(bits.div_ceil(8))), &mut bytes)?;
            }
            _ => return Ok(None),
        }
        self.require_byte_order(&bytes, offset, bits)?;
        Ok(Some(bytes.read(&mut self.terms, offset, bits)))
    }

    /// An access that is about to be written down, after the loads that cannot be put off past it.
    pub(super) fn access(&mut self, location: &Name, mode: Mode, writes: bool) -> Access {
        if writes || !is_relaxed(mode) {
            self.flush(Some(location).filter(|_| is_relaxed(mode)));
        }
        Access::new(Expr::Address(location.clone()), mode)
    }

    pub(super) fn fence(&mut self, mode: Mode) {
        self.flush(None);
        self.push(StmtKind::Fence(mode));
    }

    /// `value` as it goes to shared memory. Poison there counts as undefined behaviour.
    pub(super) fn shared(&mut self, value: Scalar) -> Flow<Expr> {
        let fresh = self.path.fresh.as_ref().map(|(object, _)| *object);
        if self.terms[value.term].stack || fresh.is_some_and(|object| self.points_at(value, object)) {
            return Err(self.unsupported("an `alloca` or memory from `malloc` whose address goes to shared memory"));
        }
        let vague = self.is_vague(value);
        let term = match (self.known(vague), self.side) {
            (Some(1), Side::Source) => return Err(self.unsupported("a store of `undef` or poison to shared memory")),
            (Some(1), Side::Target) => self.settled(value)?.term,
            _ => self.defined(value)?,
        };
        self.expr(term)
    }

    pub(super) fn points_at(&self, value: Scalar, object: usize) -> bool {
        let constants = self.terms.leaves(value.term).into_iter().filter_map(|leaf| self.terms.constant(leaf));
        constants.filter_map(|address| self.world.object_at(address)).any(|other| other == object)
    }

    pub(super) fn store_all(&mut self, stores: &[(Spot, Scalar)], manner: Manner<'a>) -> Flow {
        let all = |this: &mut Self| stores.iter().try_for_each(|&(spot, value)| this.store(spot, value, manner));
        if stores.len() == 1 { all(self) } else { self.as_a_whole(all) }
    }

    pub(super) fn store(&mut self, spot: Spot, value: Scalar, manner: Manner<'a>) -> Flow {
        if let Some((alloca, offset)) = self.private(spot, manner.mode)? {
            self.path.stack[alloca].write(&mut self.terms, offset, value);
            return Ok(());
        }
        let (Spot::Object(object, offset) | Spot::Stack(object, offset)) = spot;
        let (cell, stored) = (self.cell(object, offset, value.bits, Kind::Write, manner)?, self.shared(value)?);
        let x86 = self
            .module
            .triple
            .is_none_or(|triple| ["x86", "i386", "i586", "i686", "amd64"].iter().any(|it| triple.starts_with(it)));
        let mode = match manner.mode {
            Mode::Na if x86 && manner.attached.nontemporal => Mode::Nt,
            // A pass may drop the hint. `nt` is not below `na`, so the least mode above both stands for that.
            Mode::Na if x86 && self.side == Side::Target && cell.source.streamed => Mode::Rlx,
            mode => mode,
        };
        let access = self.access(&cell.name, mode, true);
        self.push(StmtKind::Store { access, value: stored });
        self.count_volatile(spot, Kind::Write, &[value], manner);
        if let Some((_, Some(written))) = self.path.fresh.as_mut().filter(|(fresh, _)| *fresh == object) {
            written.write(&mut self.terms, offset, value);
        }
        Ok(())
    }
}
