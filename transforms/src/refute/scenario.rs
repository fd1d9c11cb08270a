//! All that a run of a function does not decide for itself: its arguments, what memory holds, and what callees return.
//!
//! A scenario starts empty and is filled in as the two versions ask, so both get the same answers.
//! A pointer is a number, and each object has a range of numbers to itself.

use deorder_checker::frontend::llvm::read::ir::Attributes;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scalar::{Scalar, mask};

/// The distance between objects. It is a multiple of every usual alignment, and reads well in decimal.
pub const SPACING: u64 = 10_240_000;
/// The objects of a scenario come first, and then those that a run keeps to itself. They all fit in 32 bits.
pub const MOST_OBJECTS: usize = 160;
pub const MOST_LOCALS: usize = 250;
/// The atomic reads of one address that another thread may come before.
pub const EARLY_READS: usize = 8;
/// From so many pointers on, the next may be null at first.
const LONGEST_CHAIN: usize = 3;

/// The address of an object.
pub fn home(object: usize) -> u64 {
    (object as u64 + 1) * SPACING
}

/// The object in whose range an address lies, and the offset in it.
pub fn split(address: u128) -> Option<(usize, i64)> {
    let range = usize::try_from(address.checked_add(u128::from(SPACING / 2))? / u128::from(SPACING)).ok()?;
    let object = range.checked_sub(1).filter(|&object| object < MOST_OBJECTS + MOST_LOCALS)?;
    Some((object, address as i64 - home(object) as i64))
}

/// What tells a call from the others of a run: a digest of the callee, and how many calls it has had before. For a
/// callee that writes nothing, which a pass may call less often, it is a digest of the arguments instead.
pub type CallKey = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// A parameter, and which of its scalars.
    Argument(usize, usize),
    /// What memory holds at an address before the call.
    Memory(u64),
    /// What another thread has stored to an address just before its nth atomic read. By default it has stored nothing.
    Interference(u64, usize),
    /// A scalar of a callee's result.
    Result(CallKey, usize),
    Unwinds(CallKey),
}

/// An input that a run has asked for, with what it got.
#[derive(Clone, Copy, Debug)]
pub struct Asked {
    pub input: Input,
    pub bits: u8,
    pub is_pointer: bool,
    pub value: u128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin<'a> {
    Global(&'a str),
    /// What a pointer from outside leads to.
    Pointee(Input),
    /// The nth of the function's own objects whose address gets out.
    Escaped(usize),
}

#[derive(Clone, Debug)]
pub struct Scenario<'a> {
    pub objects: Vec<Origin<'a>>,
    /// The objects that two inputs lead to.
    pub aliased: FxHashSet<usize>,
    /// The objects from outside that are constants.
    pub constants: FxHashSet<usize>,
    values: FxHashMap<Input, u128>,
    bytes: FxHashMap<u64, u8>,
    /// For each version, the objects that stand for its escaping `alloca`s and allocations. Each is known by where
    /// its instruction starts, and by how often that has run before.
    pub placed: [FxHashMap<(u32, usize), usize>; 2],
    /// A function of the module that runs first, where the module keeps a variable to itself.
    pub prelude: Option<&'a str>,
    /// What the target takes for `undef`.
    pub arbitrary: u128,
    pub random: fastrand::Rng,
}

impl<'a> Scenario<'a> {
    pub fn new(seed: u64) -> Scenario<'a> {
        let (aliased, constants, values, bytes, placed) = Default::default();
        Scenario {
            objects: Vec::new(),
            aliased,
            constants,
            values,
            bytes,
            placed,
            prelude: None,
            // It is unlike the numbers of a scenario, so that a difference shows.
            arbitrary: u128::from_le_bytes([0x5B; 16]),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// The object of this origin, which is added if there is room.
    pub fn object(&mut self, origin: Origin<'a>) -> Option<usize> {
        self.objects.iter().position(|known| *known == origin).or_else(|| {
            (self.objects.len() < MOST_OBJECTS).then(|| self.objects.push(origin))?;
            Some(self.objects.len() - 1)
        })
    }

    /// A pointer to an object that only `input` leads to.
    pub fn own_pointer(&mut self, input: Input) -> u128 {
        self.object(Origin::Pointee(input)).map_or(0, |object| home(object).into())
    }

    /// Whether an address lies in one of the function's own objects.
    pub fn is_escaped(&self, address: u64) -> bool {
        matches!(split(address.into()).and_then(|it| self.objects.get(it.0)), Some(Origin::Escaped(_)))
    }

    pub fn given(&self, input: Input) -> Option<u128> {
        self.values.get(&input).copied()
    }

    /// The value of an input. The first time, it is chosen so as to keep to what is `promised` of it.
    pub fn ask(&mut self, input: Input, bits: u8, is_pointer: bool, promised: &Attributes<'_>) -> Asked {
        let size = u64::from(bits.div_ceil(8));
        let known = match input {
            Input::Memory(address) => self.initial(address, size),
            _ => self.given(input),
        };
        let value = known.unwrap_or_else(|| {
            let fresh = match is_pointer {
                // A list must end somewhere.
                true if !promised.nonnull && self.depth(input) >= LONGEST_CHAIN && self.random.bool() => 0,
                true => self.own_pointer(input),
                false => self.number(input, bits, promised),
            };
            let Input::Memory(address) = input else { return *self.values.entry(input).or_insert(fresh) };
            (address..address + size)
                .zip(fresh.to_le_bytes())
                .for_each(|(at, byte)| _ = self.bytes.entry(at).or_insert(byte));
            self.initial(address, size).unwrap_or(fresh)
        });
        Asked { input, bits, is_pointer, value: value & mask(bits) }
    }

    /// How many pointers have been loaded on the way to an input.
    fn depth(&self, input: Input) -> usize {
        let holder = |input: &Input| {
            let &Input::Memory(address) = input else { return None };
            if let Origin::Pointee(outer) = self.objects.get(split(address.into())?.0)? { Some(*outer) } else { None }
        };
        std::iter::successors(holder(&input), holder).take(LONGEST_CHAIN).count()
    }

    fn initial(&self, address: u64, size: u64) -> Option<u128> {
        (address..address + size).rev().try_fold(0, |value, at| Some(value << 8 | u128::from(*self.bytes.get(&at)?)))
    }

    fn number(&mut self, input: Input, bits: u8, promised: &Attributes<'_>) -> u128 {
        let small = match (input, self.random.u8(..8)) {
            (Input::Unwinds(_), _) | (_, 0..2) => 0,
            (_, 2..4) => 1,
            (_, 4) => 2,
            _ => self.random.u128(3..12),
        };
        let outside = promised.ranges.first().filter(|_| !Scalar::new(bits, small).is_within(&promised.ranges));
        outside.map_or(small, |range| range.0 as u128) & mask(bits)
    }

    /// Gives an input another value.
    pub fn set(&mut self, asked: Asked, value: u128) {
        let (value, own) = (value & mask(asked.bits), Origin::Pointee(asked.input));
        self.aliased.extend(split(value).map(|it| it.0).filter(|&object| self.objects.get(object) != Some(&own)));
        match asked.input {
            Input::Memory(address) => {
                self.bytes.extend((address..).zip(value.to_le_bytes()).take(asked.bits.div_ceil(8).into()))
            }
            input => _ = self.values.insert(input, value),
        }
    }
}
