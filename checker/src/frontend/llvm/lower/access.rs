//! Loads, stores and fences, once it is known which bytes they touch.

use super::super::read::ir::Attached;
use super::super::world::{Cell, Origin};
use super::output::Role;
use super::pointer::Spot;
use super::private::Bytes;
use super::scalar::{Scalar, width};
use super::term::{Term, interval};
use super::{Flow, Halt, Lowering, Side};
use crate::program::{BinaryOp, Expr, Kind, Mode, Name, StmtKind};

/// What an instruction says of an access besides its address and its value.
#[derive(Clone, Copy)]
pub struct AccessFlags {
    pub mode: Mode,
    pub volatile: bool,
    /// It is a load on which a race is undefined behaviour, whether or not the value is used.
    pub noundef: bool,
    /// It is a part of a `memcpy`, a `memmove` or a `memset`.
    pub copies: bool,
    pub attached: Attached,
}

impl AccessFlags {
    pub fn of(mode: Mode) -> Self {
        AccessFlags { mode, volatile: false, noundef: false, copies: false, attached: Attached::default() }
    }
}

/// The bits that a value from the context is trusted to fit. A narrow one is wrapped to its type, since a
/// search makes up values that would not fit it.
pub fn unwrapped(bits: u8) -> u8 {
    if bits == 32 { 32 } else { 64 }
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn is_big_endian(&self) -> bool {
        self.module.layout.as_ref().is_some_and(|layout| layout.big_endian)
    }

    pub(super) fn pointer_bits(&self) -> u8 {
        self.module.data_layout().pointer().size.min(8) as u8 * 8
    }

    /// The cell that an access to shared memory touches, with the access noted in it.
    pub(super) fn cell(&mut self, object: usize, offset: i64, bits: u8, kind: Kind, flags: AccessFlags) -> Flow<Cell> {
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
        if kind != Kind::Read {
            self.check_access(object, offset, kind, flags.mode)?;
            self.path.written.insert((object, offset));
        }
        let restricted = self.restricted().into_iter().filter(|&other| other != object);
        let cell = match self.world.cell(object, offset, size) {
            Ok(cell) => cell,
            Err(other) => {
                return Err(self.unsupported(format!(
                    "mixed-size accesses: {size} bytes here overlap {other} elsewhere, at {title}"
                )));
            }
        };
        let (usage, atomic) = (&mut cell.usage[self.side as usize], !matches!(flags.mode, Mode::Na | Mode::Nt));
        usage.aliasing.insert(flags.attached.aliasing);
        usage.apart.extend(restricted);
        usage.written |= kind != Kind::Read;
        usage.written_atomically |= kind != Kind::Read && atomic;
        usage.read_atomically |= kind != Kind::Write && atomic;
        usage.streamed |= kind == Kind::Write && flags.attached.nontemporal;
        usage.copied |= flags.copies;
        usage.invariant |= flags.attached.invariant;
        let cell = cell.clone();
        self.world.widths.insert(cell.name.clone(), width(size as u8 * 8));
        Ok(cell)
    }

    /// Adds a volatile access to the digest that the function gives as an output, so that their number and order count.
    pub(super) fn count_volatile(&mut self, spot: Spot, kind: Kind, written: &[Scalar], flags: AccessFlags) {
        if !flags.volatile {
            return;
        }
        self.world.note("`volatile` stands for the sequence of volatile accesses, which a pass must keep");
        // A pass may move and split `alloca`s, so they all count as one place, and their addresses as no value.
        let place = if let Spot::Object(object, offset) = spot { offset * 8 + object as i64 } else { -2 };
        let code = self.terms.int(place * 3 + kind as i64 + 1);
        let written: Vec<Term> =
            written.iter().map(|value| value.term).filter(|&term| !self.terms[term].stack).collect();
        for part in written.into_iter().chain([code]) {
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
        self.provenance.origins.insert(value.term, origin);
        value
    }

    pub(super) fn load(&mut self, spot: Spot, bits: u8, flags: AccessFlags) -> Flow<Scalar> {
        self.count_volatile(spot, Kind::Read, &[], flags);
        if let Some((alloca, offset)) = self.private(spot, flags.mode)? {
            self.require_byte_order(&self.path.stack[alloca], offset, bits)?;
            return Ok(self.path.stack[alloca].read(&mut self.terms, offset, bits));
        }
        let (Spot::Object(object, offset) | Spot::Stack(object, offset)) = spot;
        if let Some(value) = self.fixed_content(object, offset, bits)? {
            return Ok(value);
        }
        let (cell, mode) = (self.cell(object, offset, bits, Kind::Read, flags)?, flags.mode);
        let (location, last, source) = (cell.name, offset + cell.size - 1, &cell.usage[0]);
        let invariant = self.world.objects[object].invariant || (source.invariant && !source.written);
        if !invariant && !source.invariant && flags.attached.invariant {
            self.doubt("the target takes this load to be invariant, and the source does not");
        }
        if !invariant && self.check_access(object, offset, Kind::Read, mode)? {
            return Ok(Scalar::poison(bits));
        }
        if !flags.volatile && (invariant || mode == Mode::Unordered) {
            self.world.try_short(self.side, object, last);
        }
        if mode == Mode::Na && !flags.volatile {
            if invariant {
                return Ok(self.input(format!("at {location}"), &location, bits));
            }
            if !flags.noundef {
                let raw = self.terms.variable(interval(width(unwrapped(bits))), false);
                self.path.unused.insert(raw, Some((location.clone(), self.output.span)));
                if !self.path.written.contains(&(object, offset)) {
                    self.provenance.extents.insert(raw, (object, last));
                }
                return Ok(self.outside_value(raw, location, bits));
            }
        }
        let (access, register) =
            (self.path.access(&mut self.output, &location, mode, false), self.output.register(Role::Read));
        if mode == Mode::Unordered && !flags.volatile {
            self.output.removable.insert(register.clone());
        }
        self.output.push(StmtKind::Load { register: register.clone(), access });
        Ok(self.read_into(register, location, bits))
    }

    fn require_byte_order(&self, bytes: &Bytes, offset: i64, bits: u8) -> Flow {
        let whole = bytes.pieces.get(&offset).is_some_and(|piece| piece.bits == bits);
        match self.is_big_endian() {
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
                let variable = self.module.variable(name)?.filter(|variable| variable.constant && variable.definitive);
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

    /// `value` as it goes to shared memory. Poison there counts as undefined behaviour.
    pub(super) fn shared(&mut self, value: Scalar) -> Flow<Expr> {
        let fresh = self.path.fresh.as_ref().map(|(object, _)| *object);
        if self.terms[value.term].stack || fresh.is_some_and(|object| self.world.points_at(&self.terms, value, object))
        {
            return Err(self.unsupported("an `alloca` or memory from `malloc` whose address goes to shared memory"));
        }
        let vague = self.terms.is_vague(value);
        let term = match (self.known(vague), self.side) {
            (Some(1), Side::Source) => return Err(self.unsupported("a store of `undef` or poison to shared memory")),
            (Some(1), Side::Target) => self.settled(value)?.term,
            _ => self.defined(value)?,
        };
        self.expr(term)
    }

    pub(super) fn store_all(&mut self, stores: &[(Spot, Scalar)], flags: AccessFlags) -> Flow {
        let all = |this: &mut Self| stores.iter().try_for_each(|&(spot, value)| this.store(spot, value, flags));
        if stores.len() == 1 { all(self) } else { self.as_a_whole(all) }
    }

    pub(super) fn store(&mut self, spot: Spot, value: Scalar, flags: AccessFlags) -> Flow {
        if let Some((alloca, offset)) = self.private(spot, flags.mode)? {
            self.path.stack[alloca].write(&mut self.terms, offset, value);
            self.count_volatile(spot, Kind::Write, &[value], flags);
            return Ok(());
        }
        let (Spot::Object(object, offset) | Spot::Stack(object, offset)) = spot;
        let (cell, stored) = (self.cell(object, offset, value.bits, Kind::Write, flags)?, self.shared(value)?);
        let x86 = self.module.is_x86();
        let mode = match flags.mode {
            Mode::Na if x86 && flags.attached.nontemporal => Mode::Nt,
            // A pass may drop the hint. `nt` is not below `na`, so the least mode above both stands for that.
            Mode::Na if x86 && self.side == Side::Target && cell.usage[0].streamed => {
                if cell.usage[0].written_atomically {
                    self.doubt("this plain store may stand for a streaming store of the source, or for an atomic one");
                }
                Mode::Rlx
            }
            mode => mode,
        };
        let access = self.path.access(&mut self.output, &cell.name, mode, true);
        self.output.push(StmtKind::Store { access, value: stored });
        self.count_volatile(spot, Kind::Write, &[value], flags);
        if let Some((_, Some(written))) = self.path.fresh.as_mut().filter(|(fresh, _)| *fresh == object) {
            written.write(&mut self.terms, offset, value);
        }
        Ok(())
    }
}
