//! Objects and their bytes, as one thread sees them.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use deorder_checker::frontend::llvm::read::ir::{Attributes, Operand, Typed};
use deorder_checker::frontend::llvm::read::{Linkage, SymbolKind};

use super::Observer;
use super::machine::{Flow, Machine};
use super::run::{Cell, End, Seen};
use super::scalar::{Scalar, mask};
use super::scenario::{Input, MOST_LOCALS, MOST_OBJECTS, Origin, SPACING, home, split};

/// Nothing lies in the page at null.
const PAGE: u128 = 4096;
const LARGEST_INITIALIZER: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Byte {
    value: u8,
    undef: u8,
    poison: bool,
}

/// What a byte holds that the run has not written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blank {
    /// What the scenario says.
    #[default]
    Given,
    Undef,
    Zero,
}

#[derive(Debug, Default)]
pub struct Object {
    /// Whether the rest has been filled in.
    is_known: bool,
    pub size: Option<i64>,
    pub blank: Blank,
    pub bytes: BTreeMap<i64, Byte>,
    pub is_constant: bool,
    /// No other thread reaches it, and no callee unless it is handed it.
    pub is_exclusive: bool,
    /// It is so because of `noalias`, which holds only until the function returns.
    pub is_restricted: bool,
    /// Only the module's own code reaches it.
    pub is_confined: bool,
    /// Nobody reads it once the function has returned, or has unwound.
    pub is_dead: [bool; 2],
    pub is_heap: bool,
    pub is_freed: bool,
    /// The function has made it, by the instruction at this site.
    pub is_own: bool,
    pub site: (u32, usize),
    /// An own object's address has been seen outside, and may have been kept there.
    pub has_escaped: bool,
    pub is_public: bool,
}

impl Object {
    pub fn is_shared(&self) -> bool {
        self.is_known && !self.is_constant && !self.is_exclusive && (!self.is_own || self.is_public)
    }
}

impl<'a> Machine<'_, '_, 'a> {
    /// The address of a global or a function.
    pub fn global(&mut self, name: &'a str) -> Flow<u64> {
        let module = self.frame().module;
        let name = module.resolve(name);
        if module.variable(name).map_err(|_| End::Unknown)?.is_some_and(|variable| variable.alias) {
            return Err(End::Unknown);
        }
        let index = self.scenario.object(Origin::Global(name)).ok_or(End::Unknown)?;
        // No input can lead to a global whose address its module keeps to itself.
        if self.scenario.aliased.contains(&index) && module.confines(name) {
            Err(End::Unknown)
        } else {
            Ok(home(index))
        }
    }

    pub fn object(&mut self, index: usize) -> Flow<&mut Object> {
        if !self.run.objects[index].is_known {
            match self.scenario.objects.get(index) {
                Some(&Origin::Global(name)) => self.load_global(index, name)?,
                Some(Origin::Pointee(_)) => {
                    self.run.objects[index] = Object {
                        is_known: true,
                        is_constant: self.scenario.constants.contains(&index),
                        ..Object::default()
                    }
                }
                Some(Origin::Escaped(_)) | None => return Err(End::Unknown),
            }
        }
        Ok(&mut self.run.objects[index])
    }

    fn load_global(&mut self, index: usize, name: &'a str) -> Flow {
        let module = self.frame().module;
        let Some(variable) = module.variable(name).map_err(|_| End::Unknown)? else { return Err(End::Unknown) };
        // A pass may rely on all the uses of a variable that its module keeps to itself. Such a variable holds what
        // the program has put there, and no context can choose that.
        let is_hidden = !variable.constant && self.subject.hides(name);
        self.run.objects[index] = Object {
            is_known: true,
            // The type of a declaration gives only the least size.
            size: Some(variable.ty.size as i64).filter(|&size| size > 0 && variable.initializer.is_some()),
            is_constant: variable.constant,
            is_exclusive: variable.thread_local && self.subject.observer == Observer::Threads || is_hidden,
            is_confined: module.confines(name),
            is_dead: [is_hidden; 2],
            ..Object::default()
        };
        let is_constructed = is_hidden && self.subject.modules[0].symbols.contains_key("llvm.global_ctors");
        match variable.initializer.as_ref().filter(|_| variable.definitive && (variable.constant || is_hidden)) {
            _ if is_constructed => Err(End::Unknown),
            Some(initializer) => {
                self.run.objects[index].blank = Blank::Zero;
                self.spell(initializer, home(index))
            }
            None => Ok(()),
        }
    }

    fn spell(&mut self, constant: &Typed<'a>, address: u64) -> Flow {
        match &constant.value {
            Operand::Zero => {}
            _ if constant.ty.size > LARGEST_INITIALIZER || !constant.ty.is_bytewise() => return Err(End::Unknown),
            Operand::Undef | Operand::Poison => {
                (0..constant.ty.size).for_each(|at| self.write(address + at, Scalar::undef(8)))
            }
            Operand::Bytes(bytes) => {
                (address..).zip(bytes).for_each(|(at, &byte)| self.write(at, Scalar::new(8, byte.into())))
            }
            Operand::Aggregate(parts) => {
                for (index, part) in (0..).zip(parts) {
                    self.spell(part, address + constant.ty.part(index).ok_or(End::Unknown)?.0)?;
                }
            }
            _ => {
                for (leaf, scalar) in self.leaves(&constant.ty)?.into_iter().zip(self.value(constant)?) {
                    self.write(address + leaf.offset as u64, scalar);
                }
            }
        }
        Ok(())
    }

    /// A new object of the function's own. One that is known to escape has the same address in both versions.
    pub fn allocate(&mut self, size: Option<i64>, blank: Blank) -> Flow<usize> {
        let start = self.frame().instruction().span.start;
        let count = self.allocations.entry(start).or_default();
        let site = (start, std::mem::replace(count, *count + 1));
        let unused = || (MOST_OBJECTS..MOST_OBJECTS + MOST_LOCALS).find(|&index| !self.run.objects[index].is_known);
        let index = self.scenario.placed[self.side as usize].get(&site).copied().or_else(unused).ok_or(End::Unknown)?;
        // No input can lead to an object that is yet to be made.
        if self.scenario.aliased.contains(&index) {
            return Err(End::Unknown);
        }
        self.run.objects[index] = Object { is_known: true, is_own: true, size, blank, site, ..Object::default() };
        Ok(index)
    }

    /// Ends the life of an object, which counts as a write to all of it.
    pub fn release(&mut self, index: usize) -> Flow {
        self.object(index)?;
        self.overwrite_shared(index)?;
        let object = &mut self.run.objects[index];
        object.bytes.clear();
        (object.is_freed, object.is_dead) = (true, [true; 2]);
        object.is_known &= index < MOST_OBJECTS || object.has_escaped;
        self.holders.retain(|&holder| split(holder.into()).is_some_and(|it| it.0 != index));
        Ok(())
    }

    /// The `size` bytes at `pointer`, which must lie in an object.
    pub fn locate(&mut self, pointer: Scalar, size: u64, writes: bool) -> Flow<Cell> {
        let address = self.defined(pointer, "accesses memory through poison")?;
        let Some((index, offset)) = split(address) else {
            self.run.stray = Some(address);
            let is_null = address < PAGE && !self.frame().function.effects.null_is_valid;
            return Err(if is_null { End::Undefined("accesses memory through a null pointer") } else { End::Unknown });
        };
        let object = self.object(index)?;
        if offset.unsigned_abs().saturating_add(size) > SPACING / 4 {
            return Err(End::Unknown);
        }
        if object.size.is_some_and(|room| offset < 0 || offset + size as i64 > room) {
            return Err(End::Undefined("accesses memory outside an object"));
        }
        match (object.is_freed, object.is_constant, writes) {
            (true, _, false) => Err(End::Undefined("reads memory that has been freed")),
            (true, _, true) => Err(End::Undefined("writes to memory that has been freed")),
            (_, true, true) => Err(End::Undefined("writes to a constant")),
            _ => Ok(Cell { address: address as u64, size }),
        }
    }

    fn position(&self, byte: u64, size: u64) -> u64 {
        if self.subject.modules[0].data_layout().big_endian { size - 1 - byte } else { byte }
    }

    /// What this thread would read at `address` if no other ran.
    pub fn read(&mut self, address: u64, bits: u8, is_pointer: bool, promised: &Attributes<'_>) -> Scalar {
        let size = u64::from(bits.div_ceil(8));
        let (index, offset) = Cell { address, size }.place();
        let object = &self.run.objects[index];
        let is_written = object.bytes.range(offset..offset + size as i64).count() as u64 == size;
        let mut value = match object.blank {
            Blank::Given if !is_written => {
                let asked = self.scenario.ask(Input::Memory(address), size as u8 * 8, is_pointer, promised);
                self.run.asked.push(asked);
                Scalar::new(asked.bits, asked.value)
            }
            Blank::Undef => Scalar::undef(size as u8 * 8),
            _ => Scalar::new(size as u8 * 8, 0),
        };
        for (at, byte) in self.run.objects[index].bytes.range(offset..offset + size as i64) {
            let shift = 8 * self.position((at - offset) as u64, size);
            let put = |whole: u128, byte: u8| whole & !(0xFF << shift) | u128::from(byte) << shift;
            value = Scalar { value: put(value.value, byte.value), undef: put(value.undef, byte.undef), ..value };
            value.poison |= byte.poison;
        }
        self.settled(value.resized(bits, false).poisoned(value.poison))
    }

    pub fn write(&mut self, address: u64, value: Scalar) {
        // The target may leave any bytes for poison.
        let value = self.settled(if value.poison && !self.is_source() { Scalar::undef(value.bits) } else { value });
        let (index, offset) = Cell { address, size: value.size() }.place();
        for at in 0..value.size() {
            let shift = 8 * self.position(at, value.size());
            let byte =
                Byte { value: (value.value >> shift) as u8, undef: (value.undef >> shift) as u8, poison: value.poison };
            self.run.objects[index].bytes.insert(offset + at as i64, byte);
        }
        if self.own_object(value).is_some() {
            self.holders.insert(address);
        }
    }

    /// The own object that `value` points into.
    pub fn own_object(&self, value: Scalar) -> Option<usize> {
        split(value.value)
            .map(|it| it.0)
            .filter(|&index| self.run.objects[index].is_own && self.run.objects[index].is_known)
    }

    pub fn pointer_bits(&self) -> u8 {
        self.subject.modules[0].data_layout().pointer().size.clamp(1, 8) as u8 * 8
    }

    /// `value` as the rest of the program sees it.
    pub fn seen(&self, value: Scalar) -> Seen {
        let value = if self.is_source() { value.defined()? } else { self.frozen(value).ok()?.value };
        let is_arbitrary = |index: usize| match self.scenario.objects.get(index) {
            // A pass may merge it with an equal one.
            Some(&Origin::Global(name)) => self.subject.modules.iter().any(|module| {
                let Some(symbol) = module.symbols.get(name) else { return true };
                let is_fixed = symbol.kind != SymbolKind::Variable || module.is_declared(name, "constant");
                is_fixed && (symbol.linkage != Linkage::Exported || module.has_unnamed_address(name))
            }),
            _ => index >= MOST_OBJECTS,
        };
        // A library may keep a tag in the bits above an address.
        let halves = [value, value >> 64].map(|half| half & mask(48));
        (!halves.into_iter().filter_map(split).any(|(index, _)| is_arbitrary(index))).then_some(value)
    }

    /// Notes what the run has left in memory that outlives it.
    pub fn record_memory(&mut self) {
        let exit = match self.run.end {
            End::Returned => 0,
            End::Unwound => 1,
            _ => return,
        };
        let is_seen =
            |object: &Object| !object.is_dead[exit] && !object.is_constant && (!object.is_own || object.is_public);
        let objects = self.run.objects[..MOST_OBJECTS].iter().enumerate().filter(|(_, object)| is_seen(object));
        let bytes =
            objects.flat_map(|(index, object)| object.bytes.keys().map(move |&at| home(index).wrapping_add_signed(at)));
        let mut words: Vec<u64> = bytes.map(|address| address & !7).collect();
        words.dedup();
        for word in words {
            let bytes = self.word(word);
            self.run.memory.insert(word, bytes);
        }
    }

    /// The eight bytes at `address`, as the rest of the program sees them.
    pub fn word(&mut self, address: u64) -> [Option<u8>; 8] {
        let asked = self.run.asked.len();
        let bytes: [Scalar; 8] =
            std::array::from_fn(|at| self.read(address + at as u64, 8, false, &Attributes::default()));
        self.run.asked.truncate(asked);
        let number = |part: &[Scalar]| part.iter().rev().fold(0, |sum, byte| sum << 8 | byte.value);
        let pointers = bytes.chunks(usize::from(self.pointer_bits() / 8));
        let is_arbitrary = pointers.into_iter().any(|part| self.seen(Scalar::new(64, number(part))).is_none());
        bytes.map(|byte| byte.defined().filter(|_| !is_arbitrary).map(|byte| byte as u8))
    }

    pub fn hash_private_memory(&self, hasher: &mut impl Hasher) {
        let shared = self.slice.map_or(&[][..], |slice| &slice.locations);
        for (index, object) in self.run.objects.iter().enumerate().filter(|(_, object)| !object.is_constant) {
            for (&offset, byte) in &object.bytes {
                let cell = Cell { address: home(index).wrapping_add_signed(offset), size: 1 };
                if !object.is_shared() || !shared.iter().any(|location| location.cell.contains(cell)) {
                    (cell, byte).hash(hasher);
                }
            }
        }
    }
}
