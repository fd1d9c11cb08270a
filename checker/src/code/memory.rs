//! Cells and their addresses.
//!
//! A pointer is an integer: a fixed tag, a hash of the location's name, and an offset. It hangs on
//! the name alone, so the same pointer is the same integer in a source and in its target.

use std::fmt;

use crate::program::{Name, Names, Program};
use crate::text::{Result, Span, digest, limits};

const TAG: i64 = 0x7D5A << 48;
const OFFSET_BITS: u32 = 18;
const HASH_BITS: u32 = 48 - OFFSET_BITS;
/// The offset of a location's first cell, which leaves room to point before it.
const FIRST: i64 = 1 << (OFFSET_BITS - 1);

pub(super) fn is_address(value: i64) -> bool {
    value >> 48 == TAG >> 48
}

/// A value as an outcome shows it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// An integer.
    Int(i64),
    /// A pointer, by the name of what it points at.
    Pointer(String),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Pointer(name) => write!(f, "&{name}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// `x` or `buf[2]`.
    pub name: Name,
    pub initial: i64,
}

/// The cells of a program: each scalar location, and each element of an array.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    pub cells: Vec<Cell>,
    /// Sorted by address.
    regions: Vec<Region>,
}

#[derive(Clone, Debug)]
struct Region {
    name: Name,
    address: i64,
    first_cell: usize,
    length: usize,
}

impl Memory {
    /// The address of the first cell of the location called `name`.
    pub fn address_of(name: &str) -> i64 {
        let hash = digest(name);
        let folded = (hash ^ hash >> HASH_BITS) & ((1 << HASH_BITS) - 1);
        TAG | (folded as i64) << OFFSET_BITS | FIRST
    }

    /// The cells of `program`, all holding 0.
    pub(super) fn new(program: &Program, names: &Names) -> Result<Memory> {
        let mut memory = Memory::default();
        for (name, length) in &names.locations {
            let (address, first_cell) = (Memory::address_of(name), memory.cells.len());
            memory.regions.push(Region { name: name.clone(), address, first_cell, length: length.unwrap_or(1) });
            match *length {
                None => memory.cells.push(Cell { name: name.clone(), initial: 0 }),
                Some(length) => {
                    memory.cells.extend((0..length).map(|i| Cell { name: format!("{name}[{i}]").into(), initial: 0 }))
                }
            }
            if memory.cells.len() > limits::CELLS {
                return Err(program
                    .origin
                    .error(Span::NONE, format!("the locations pass the limit of {} cells", limits::CELLS)));
            }
        }
        memory.regions.sort_by_key(|region| region.address);
        match memory.regions.windows(2).find(|pair| pair[0].address == pair[1].address) {
            None => Ok(memory),
            Some(pair) => {
                let message = format!("the names `{}` and `{}` hash to one address", pair[0].name, pair[1].name);
                Err(program.origin.error(Span::NONE, message).help("rename one of them"))
            }
        }
    }

    fn region(&self, address: i64) -> Option<&Region> {
        let first = address >> OFFSET_BITS << OFFSET_BITS | FIRST;
        self.regions.binary_search_by_key(&first, |region| region.address).ok().map(|index| &self.regions[index])
    }

    /// The cell at `address`.
    #[inline]
    pub fn cell_at(&self, address: i64) -> Option<usize> {
        let region = self.region(address)?;
        usize::try_from(address - region.address)
            .ok()
            .filter(|&index| index < region.length)
            .map(|index| region.first_cell + index)
    }

    /// `value` as an outcome shows it.
    #[inline]
    pub fn show(&self, value: i64) -> Value {
        match is_address(value).then(|| self.region(value)).flatten() {
            None => Value::Int(value),
            Some(region) if value == region.address => Value::Pointer(region.name.to_string()),
            Some(region) => Value::Pointer(format!("{}[{}]", region.name, value - region.address)),
        }
    }
}
