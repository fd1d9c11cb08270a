//! The instructions that touch memory.

use deorder_checker::frontend::llvm::read::ir::{
    Attached, Attributes, Flags, Instruction, Op, Ordering, Typed, update_op,
};
use deorder_checker::frontend::llvm::read::types::Type;
use deorder_checker::program::{Kind, Mode, Update, Width};

use super::machine::{Flow, Machine};
use super::memory::Blank;
use super::run::{Cell, End, Event, Route, Step};
use super::scalar::{Scalar, Value};
use super::scenario::{MOST_OBJECTS, home};
use super::{Observer, floats};

const LARGEST_ALLOCA: u128 = 1 << 20;

/// How an access is made.
#[derive(Clone, Copy)]
pub struct AccessFlags {
    pub mode: Mode,
    pub volatile: bool,
    pub attached: Attached,
}

impl AccessFlags {
    pub fn of(mode: Mode) -> AccessFlags {
        AccessFlags { mode, volatile: false, attached: Attached::default() }
    }
}

pub fn releases(mode: Mode) -> bool {
    Mode::Rel.at_most(mode)
}

pub fn acquires(mode: Mode) -> bool {
    Mode::Acq.at_most(mode)
}

/// What `atomicrmw op` writes.
fn updated(op: &str, ty: &Type, old: Scalar, operand: Scalar) -> Option<Scalar> {
    Some(match op {
        "xchg" => operand,
        "add" | "sub" | "and" | "or" | "xor" => old.plain(op, operand),
        "nand" => old.plain("and", operand).plain("xor", Scalar::new(old.bits, u128::MAX)),
        "min" => old.extreme("slt", operand),
        "max" => old.extreme("sgt", operand),
        "umin" => old.extreme("ult", operand),
        "umax" => old.extreme("ugt", operand),
        _ => floats::binary(op, ty, old, operand).filter(|result| result.is_defined())?,
    })
}

impl<'a> Machine<'_, '_, 'a> {
    pub fn memory_instruction(&mut self, instruction: &Instruction<'a>) -> Flow<Value> {
        let attached = instruction.attached;
        match &instruction.op {
            Op::Alloca(ty, count) => {
                let count = count.as_ref().map_or(Ok(Scalar::new(8, 1)), |count| self.scalar(count))?;
                let size = count.defined().and_then(|count| count.checked_mul(ty.size.into()));
                let size = size.filter(|&size| size <= LARGEST_ALLOCA).ok_or(End::Unknown)?;
                let object = self.allocate(Some(size as i64), Blank::Undef)?;
                self.frame_mut().allocas.push(object);
                Ok(vec![Scalar::new(self.pointer_bits(), home(object).into())])
            }
            Op::Load { ty, pointer, ordering } => {
                let flags = self.flags(ordering, attached)?;
                let start = self.locate_value(pointer, ty, flags, false)?;
                let each = self.leaves(ty)?.into_iter();
                each.map(|leaf| {
                    self.load(start + leaf.offset as u64, leaf.bits, leaf.is_pointer, flags, &instruction.promised)
                })
                .collect()
            }
            Op::Store { value, pointer, ordering } => {
                let mut flags = self.flags(ordering, attached)?;
                if flags.mode == Mode::Na && attached.nontemporal && self.subject.is_x86() {
                    flags.mode = Mode::Nt;
                }
                let (start, scalars) = (self.locate_value(pointer, &value.ty, flags, true)?, self.value(value)?);
                for (leaf, scalar) in self.leaves(&value.ty)?.into_iter().zip(scalars) {
                    self.store(start + leaf.offset as u64, scalar, flags)?;
                }
                Ok(Value::new())
            }
            Op::Rmw { op, pointer, value, ordering } => {
                let (flags, operand) = (self.flags(ordering, attached)?, self.scalar(value)?);
                let cell = Cell { address: self.locate_value(pointer, &value.ty, flags, true)?, size: operand.size() };
                let width =
                    Some(Width { bits: operand.bits, signed: true }).filter(|width| width.bits < 64 && *op != "xchg");
                let native = update_op(op).map(|op| Update::Fetch { op, operand: operand.signed() as i64, width });
                let write = |old| updated(op, &value.ty, old, operand).map(Some).ok_or(End::Unknown);
                let old =
                    self.update(cell, (operand, value.ty.is_pointer()), flags, flags.mode.read_part(), native, &write)?;
                Ok(vec![old])
            }
            Op::Cas { operands, ordering, failure, weak } => {
                let flags = self.flags(ordering, attached)?;
                self.compare_exchange(operands, flags, if flags.mode == Mode::Na { Mode::Na } else { *failure }, *weak)
            }
            Op::Fence(ordering) => {
                let mode = self.flags(ordering, attached)?.mode;
                if mode != Mode::Na {
                    self.fence(mode)?;
                }
                Ok(Value::new())
            }
            _ => Err(End::Unknown),
        }
    }

    /// To other threads, what is atomic only within its own thread is plain. To a signal handler it is atomic.
    fn flags(&self, ordering: &Ordering<'a>, attached: Attached) -> Flow<AccessFlags> {
        let mode = match ordering.scope {
            None => ordering.mode,
            Some("singlethread") if self.subject.observer == Observer::Handler => ordering.mode,
            Some("singlethread") => Mode::Na,
            Some(_) => return Err(End::Unknown),
        };
        Ok(AccessFlags { mode, volatile: ordering.volatile, attached })
    }

    fn locate_value(&mut self, pointer: &Typed<'a>, ty: &Type, flags: AccessFlags, writes: bool) -> Flow<u64> {
        let pointer = self.scalar(pointer)?;
        let address = self.locate(pointer, ty.store_size(), writes)?.address;
        let is_aligned = address % flags.attached.align.unwrap_or(1).max(1) as u64 == 0;
        if ty.is_bytewise() && is_aligned { Ok(address) } else { Err(End::Unknown) }
    }

    /// Holds an access to what has been promised, and notes it if the rest of the program could.
    fn note(&mut self, kind: Kind, cell: Cell, flags: AccessFlags, stored: Option<Scalar>) -> Flow {
        self.check_access(kind, cell, flags, stored)?;
        if kind != Kind::Write && self.is_beyond_slice(cell)? {
            return Err(End::Unknown);
        }
        let index = cell.place().0;
        let is_dead_load =
            kind == Kind::Read && flags.mode == Mode::Na && self.subject.racy_loads_are_undef && self.is_blind();
        if index < MOST_OBJECTS && !self.run.objects[index].is_constant && !is_dead_load {
            self.run.events.push((Event::Access { kind, cell, mode: flags.mode }, self.run.place));
        }
        if flags.volatile && !self.run.objects[index].is_own {
            self.slice.map_or(Ok(()), |slice| slice.has_room(self.run.volatile.len()))?;
            self.run.volatile.push((kind, cell, stored.and_then(|value| self.seen(value))));
        }
        // An atomic store hands over what its value leads to, and a release all that has been stored before.
        let operand = stored.filter(|_| Mode::Unordered.at_most(flags.mode) && self.run.objects[index].is_shared());
        let operand = operand
            .filter(|&value| self.own_object(value).is_some())
            .map(|value| (value, Route::Stored(cell.address), true));
        let is_release = kind != Kind::Read && releases(flags.mode);
        if operand.is_some() || is_release { self.publish(operand.into_iter().collect()) } else { Ok(()) }
    }

    pub fn load(
        &mut self,
        address: u64,
        bits: u8,
        is_pointer: bool,
        flags: AccessFlags,
        promised: &Attributes<'_>,
    ) -> Flow<Scalar> {
        let cell = Cell { address, size: bits.div_ceil(8).into() };
        self.note(Kind::Read, cell, flags, None)?;
        self.interfere(cell, is_pointer, flags);
        for location in self.locations_in(cell)? {
            match (self.is_blind(), flags.mode) {
                (true, Mode::Na) if self.subject.racy_loads_are_undef => {}
                (true, mode) => self.push(Step::Blind { location, mode, update: None })?,
                (false, mode) => {
                    let value = self.refresh(location);
                    self.push(Step::Load { location, mode, value })?;
                }
            }
        }
        let value = self.read(address, bits, is_pointer, promised);
        Ok(value.poisoned(self.is_unreadable(cell)))
    }

    pub fn store(&mut self, address: u64, value: Scalar, flags: AccessFlags) -> Flow {
        let cell = Cell { address, size: value.size() };
        self.note(Kind::Write, cell, flags, Some(value))?;
        self.write(address, value);
        for location in self.locations_in(cell)? {
            let value = self.held(location)?;
            self.push(Step::Store { location, mode: flags.mode, value })?;
        }
        Ok(())
    }

    /// A read-modify-write that gives the old value. `write` says what it writes for that, if anything.
    fn update(
        &mut self,
        cell: Cell,
        (operand, is_pointer): (Scalar, bool),
        flags: AccessFlags,
        failure: Mode,
        native: Option<Update<i64>>,
        write: &dyn Fn(Scalar) -> Flow<Option<Scalar>>,
    ) -> Flow<Scalar> {
        self.note(Kind::Update, cell, flags, Some(operand))?;
        self.interfere(cell, is_pointer, flags);
        let is_whole = |location: usize| self.slice.is_some_and(|slice| slice.locations[location].cell == cell);
        let locations = self.locations_in(cell)?;
        let native = native.filter(|_| locations.iter().all(|&location| is_whole(location)));
        let location = match locations[..] {
            [] => None,
            [location] if self.is_blind() && native.is_some() && flags.mode != Mode::Na => {
                return self.push(Step::Blind { location, mode: flags.mode, update: native }).map(|()| operand);
            }
            [location] if flags.mode != Mode::Na || !self.is_source() => Some((location, self.refresh(location))),
            _ => return Err(End::Unknown),
        };
        let old = self.read(cell.address, operand.bits, is_pointer, &Attributes::default());
        let new = write(old)?;
        new.into_iter().for_each(|new| self.write(cell.address, new));
        let Some((location, read)) = location else { return Ok(old) };
        let written = new.map(|_| self.held(location)).transpose()?;
        if flags.mode == Mode::Na {
            self.push(Step::Load { location, mode: Mode::Na, value: read })?;
            written.map_or(Ok(()), |value| self.push(Step::Store { location, mode: Mode::Na, value }))?;
            return Ok(old);
        }
        self.push(Step::Update { location, mode: flags.mode, failure, read, written, native }).map(|()| old)
    }

    fn compare_exchange(
        &mut self,
        operands: &[Typed<'a>; 3],
        flags: AccessFlags,
        failure: Mode,
        weak: bool,
    ) -> Flow<Value> {
        let (expected, new, ty) = (self.scalar(&operands[1])?, self.scalar(&operands[2])?, &operands[2].ty);
        let cell = Cell { address: self.locate_value(&operands[0], ty, flags, true)?, size: new.size() };
        if weak && self.fails_spuriously()? {
            let old = self.load(
                cell.address,
                new.bits,
                ty.is_pointer(),
                AccessFlags { mode: failure, ..flags },
                &Attributes::default(),
            )?;
            return Ok(vec![old, Scalar::truth(false)]);
        }
        let native = Update::Cas { expected: expected.signed() as i64, new: new.signed() as i64, failure };
        let write = |old: Scalar| {
            let equal = old.compared("eq", Flags::default(), expected).defined().ok_or(End::Unknown)?;
            Ok((equal != 0).then_some(new))
        };
        let old = self.update(cell, (new, ty.is_pointer()), flags, failure, Some(native), &write)?;
        self.run.events.push((Event::Compares { failure, weak }, self.run.place));
        Ok(vec![old, self.compare("eq", Flags::default(), old, expected)?])
    }

    pub fn fence(&mut self, mode: Mode) -> Flow {
        self.check_synchronization(mode)?;
        if releases(mode) {
            self.publish(Vec::new())?;
        }
        self.run.events.push((Event::Fence(mode), self.run.place));
        self.push(Step::Fence(mode))
    }
}
