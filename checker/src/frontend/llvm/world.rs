//! The memory that the two versions of a function share with their context.
//!
//! A pointer is a number. Each object has a range of numbers to itself, unless a case places it inside
//! another. Each range of bytes that is accessed is a cell, and becomes a location of the fragments.

use std::collections::{BTreeMap, BTreeSet};

use super::read::Module;
use super::read::ir::Aliasing;
use crate::frontend::wm;
use crate::program::{Name, Width};
use crate::text::Error;

/// The distance between the addresses of objects. An offset stays within half of it.
pub const SPACING: i64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin<'a> {
    Global(&'a str),
    /// What the pointer parameter of this index points at.
    Argument(usize),
    /// What a pointer read from this location points at.
    Pointee(Name),
    /// What another pointer read from the same location may point at instead.
    SecondPointee(Name),
    /// What `malloc` returned.
    Fresh,
}

#[derive(Clone, Debug)]
pub struct Object<'a> {
    pub origin: Origin<'a>,
    pub name: Name,
    /// What labels and notes call its address: `@x` or `%p`.
    pub title: String,
    pub size: Option<i64>,
    /// No other pointer leads to it.
    pub exclusive: bool,
    /// Nothing writes it while the function runs.
    pub invariant: bool,
    pub nullable: bool,
    /// Its address is compared or turned into an integer.
    pub compared: bool,
    /// Its address is turned into an integer.
    pub exposed: bool,
    /// Its address is stored or returned.
    pub escapes: bool,
    /// For a pointee, the others that the source promises it is not.
    pub unlike: BTreeSet<usize>,
    pub cells: BTreeMap<i64, Cell>,
    /// Where the case at hand puts it, if not at its own address.
    pub placed: Option<i64>,
}

impl<'a> Object<'a> {
    pub fn new(origin: Origin<'a>, name: &str, title: String) -> Object<'a> {
        Object {
            origin,
            name: name.into(),
            title: title.replace(char::is_control, "?"),
            size: None,
            exclusive: false,
            invariant: false,
            nullable: false,
            compared: false,
            exposed: false,
            escapes: false,
            unlike: BTreeSet::new(),
            cells: BTreeMap::new(),
            placed: None,
        }
    }

    pub fn is_pointee(&self) -> bool {
        matches!(self.origin, Origin::Pointee(_) | Origin::SecondPointee(_))
    }

    /// Whether the context chooses where it is, so that a case may put it inside another.
    pub fn is_movable(&self) -> bool {
        matches!(self.origin, Origin::Argument(_) | Origin::Pointee(_))
    }

    /// A cell that shares some of these bytes and is not just these bytes.
    pub fn clash(&self, offset: i64, size: i64) -> Option<&Cell> {
        let (&start, cell) = self.cells.range(..offset + size).next_back()?;
        (start + cell.size > offset && (start, cell.size) != (offset, size)).then_some(cell)
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub name: Name,
    pub size: i64,
    /// What the source does with it, and what the target does.
    pub usage: [Usage; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub aliasing: BTreeSet<Aliasing>,
    /// The objects that were behind a `noalias` parameter of a call during which it was accessed.
    pub apart: BTreeSet<usize>,
    pub written: bool,
    pub written_atomically: bool,
    pub read_atomically: bool,
    pub streamed: bool,
    /// A `memcpy` or the like has it, whose metadata a pass may hand on to loads and stores.
    pub copied: bool,
    /// It is loaded with `!invariant.load`.
    pub invariant: bool,
}

impl Usage {
    /// Whether it is undefined for one cell to be used in both ways, each through the object that it is given with.
    pub fn conflict(module: &Module<'_>, (a, of_a): (&Usage, usize), (b, of_b): (&Usage, usize)) -> bool {
        (a.written || b.written)
            && (a.apart.contains(&of_b)
                || b.apart.contains(&of_a)
                || a.aliasing.iter().any(|&a| b.aliasing.iter().any(|&b| module.are_apart(a, b))))
    }
}

/// Something about an address that the code can tell, and that a case should therefore try.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trial<'a> {
    /// The first object is this many bytes into the second.
    Inside(Origin<'a>, Origin<'a>, i64),
    /// The pointer is this number, and leads nowhere.
    Number(Origin<'a>, i64),
    /// Two objects, by their indices, lie in the other order.
    Reversed(usize, usize),
    /// The address of an object has this in its low three bits.
    Tagged(usize, i64),
    /// An object has only so many bytes.
    Short(usize, i64),
}

#[derive(Clone, Debug, Default)]
pub struct World<'a> {
    /// Where each instruction that was lowered starts, with 0 for the source's text and 1 for the target's.
    pub reached: BTreeSet<(usize, u32)>,
    /// What the lowering has found worth trying.
    pub trials: BTreeSet<Trial<'a>>,
    /// The one that this case makes, of those that `placed` does not express.
    pub trial: Option<Trial<'a>>,
    /// The bytes that the source, on any path, promises to be there.
    pub dereferenceable: BTreeMap<Origin<'a>, i64>,
    /// The attributes that the source itself does not keep to.
    pub broken: BTreeSet<&'static str>,
    /// Why the cases may miss a difference.
    pub doubt: Option<Error>,
    pub objects: Vec<Object<'a>>,
    /// The objects that any pointer read from memory may lead to.
    pub reachable: Vec<usize>,
    /// The values that each location and each input can hold.
    pub widths: BTreeMap<Name, Width>,
    /// Sentences on what was assumed, for the user.
    pub notes: BTreeSet<String>,
    names: BTreeMap<String, Name>,
}

/// The address of an object that stands by itself.
pub fn home(object: usize) -> i64 {
    (object as i64 + 1) * SPACING
}

/// The object whose range holds `address`, which is -1 for null, and the offset in it.
pub fn split(address: i64) -> (i64, i64) {
    let range = address.saturating_add(SPACING / 2).div_euclid(SPACING);
    (range - 1, address.wrapping_sub(range.wrapping_mul(SPACING)))
}

impl<'a> World<'a> {
    pub fn find(&self, origin: &Origin<'a>) -> Option<usize> {
        self.objects.iter().position(|object| object.origin == *origin)
    }

    /// The index of `object`, which is added unless there is one of its origin.
    pub fn add(&mut self, mut object: Object<'a>) -> usize {
        self.find(&object.origin).unwrap_or_else(|| {
            object.name = self.name(format!("{:?}", object.origin), "", &object.name.clone());
            self.objects.push(object);
            self.objects.len() - 1
        })
    }

    pub fn address(&self, object: usize) -> i64 {
        let address = self.objects[object].placed.unwrap_or(home(object));
        match self.trial {
            Some(Trial::Tagged(tagged, bits)) if self.object_at(address) == Some(tagged) => address + bits,
            _ => address,
        }
    }

    /// The objects that this case has at `host`, itself included.
    pub fn residents(&self, host: usize) -> impl Iterator<Item = usize> {
        (0..self.objects.len()).filter(move |&object| self.object_at(self.address(object)) == Some(host))
    }

    /// The object in whose range `address` lies.
    pub fn object_at(&self, address: i64) -> Option<usize> {
        usize::try_from(split(address).0).ok().filter(|&object| object < self.objects.len())
    }

    /// The cell of these bytes. If they overlap another cell, that cell's size is the error.
    pub fn cell(&mut self, object: usize, offset: i64, size: i64) -> Result<&mut Cell, i64> {
        if let Some(other) = self.objects[object].clash(offset, size) {
            return Err(other.size);
        }
        let stem = self.objects[object].name.clone();
        let name = match offset {
            0 => stem,
            _ => self.name(format!("{object}+{offset}"), "", &format!("{stem}_{offset}")),
        };
        Ok(self.objects[object].cells.entry(offset).or_insert(Cell { name, size, usage: Default::default() }))
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.objects.iter().flat_map(|object| object.cells.values())
    }

    /// The name for `key`: `prefix` and then as much of `wish` as `.wm` allows, unlike any other key's.
    pub fn name(&mut self, key: String, prefix: &str, wish: &str) -> Name {
        if let Some(name) = self.names.get(&key) {
            return name.clone();
        }
        let plain: String =
            last_segment(wish).chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let mut name = format!("{prefix}{}", plain.trim_start_matches('_'));
        if !wm::is_name(&name) || ["result", "aborted", "volatile"].iter().any(|output| name.starts_with(output)) {
            name.insert_str(0, "v_");
        }
        while self.names.values().any(|other| **other == name) {
            name.push('_');
        }
        self.names.entry(key).or_insert(name.into()).clone()
    }
}

/// The last part of a path that rustc or a C++ compiler has mangled, such as `FLAG` of `_ZN4demo4FLAG17h…E`.
fn last_segment(symbol: &str) -> &str {
    let (mut rest, mut last) = (symbol.strip_prefix("_ZN").unwrap_or(""), symbol);
    loop {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let length = rest[..rest.len() - after.len()].parse().ok();
        match length.and_then(|length| after.split_at_checked(length)) {
            Some((hash, "E")) if hash.len() == 17 && hash.starts_with('h') => return last,
            Some(parts) => (last, rest) = parts,
            None => return last,
        }
    }
}
