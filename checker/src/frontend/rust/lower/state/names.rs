//! Names for registers and locations, and with them what the outcome holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Ty, Val};
use crate::frontend::rust::scaffolding::{Flag, PANICKED};
use crate::frontend::rust::scalar::{Scalar, binary};
use crate::frontend::wm::is_name;
use crate::program::{BinaryOp, Expr, Location, Name, Width, is_hidden};
use crate::text::Span;

#[derive(Default)]
pub struct Names {
    /// The type of the access at each range of the text.
    pub accesses: FxHashMap<(u32, u32), Scalar>,
    count: usize,
    /// The visible registers, with their threads and by themselves.
    registers: FxHashSet<(usize, Name)>,
    register_names: FxHashSet<Name>,
    locations: FxHashSet<Name>,
    /// The last number that was put after a name, in a thread or among the locations.
    suffixes: FxHashMap<(Option<usize>, String), usize>,
    /// Each cell, under the hidden name that it has until a variable gives it one.
    pub(super) cells: Vec<Location>,
    pub(super) cell_types: Vec<(Name, Ty)>,
    /// The location that a cell becomes, with its place in it if that is an array.
    pub renamed: FxHashMap<Name, (Name, Option<usize>)>,
    pub variables: FxHashMap<(usize, Name), (String, Scalar)>,
    /// For a variable, the printed copies that still equal it. These need not be observed as well.
    pub(super) echoes: FxHashMap<(usize, Name), Vec<Name>>,
    /// The registers that stand for the arguments of a fragment.
    pub inputs: Vec<(Name, Width)>,
    pub panic: Option<Span>,
}

/// `stem` in the letters of `.wm`.
pub fn sanitized(stem: &str) -> String {
    let spell = |c: char| if c.is_ascii() { c.to_string() } else { format!("u{:x}", u32::from(c)) };
    let name: String = stem.chars().map(spell).collect();
    if is_name(&name) { name } else { format!("{name}_") }
}

impl Names {
    /// Keeps the name `panicked` for its purpose, if it is needed for that.
    pub fn new(panics: bool) -> Names {
        Names { locations: panics.then(|| PANICKED.into()).into_iter().collect(), ..Names::default() }
    }

    pub fn number(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    /// A register or a label that no outcome shows.
    pub fn hidden(&mut self, stem: &str) -> Name {
        format!("_{}_{}", sanitized(stem).trim_matches('_'), self.number()).into()
    }

    pub fn flag(&mut self, flag: Flag) -> Expr {
        Expr::Address(flag.name(self.number()))
    }

    /// A new name for a register of `thread`, or for a location. It is visible unless `stem` starts with `_`.
    pub fn visible(&mut self, stem: &str, thread: Option<usize>) -> Name {
        if is_hidden(stem) {
            return self.hidden(stem);
        }
        let stem = sanitized(stem);
        let suffix = self.suffixes.entry((thread, stem.clone())).or_default();
        loop {
            *suffix += 1;
            let name: Name = if *suffix == 1 { stem.as_str().into() } else { format!("{stem}_{suffix}").into() };
            let is_new = !self.locations.contains(&name)
                && match thread {
                    Some(thread) => self.registers.insert((thread, name.clone())),
                    None => !self.register_names.contains(&name),
                };
            if is_new {
                if thread.is_some() { &mut self.register_names } else { &mut self.locations }.insert(name.clone());
                return name;
            }
        }
    }

    pub fn echo(&mut self, thread: usize, variable: &Name, copy: &Name) {
        self.echoes.entry((thread, variable.clone())).or_default().push(copy.clone());
    }

    pub fn overwritten(&mut self, thread: usize, variable: &Name) {
        self.echoes.remove(&(thread, variable.clone()));
    }

    /// The name that a variable has given to a cell.
    pub fn final_name(&self, cell: &Val) -> Option<Name> {
        if let Val::Cell(Expr::Address(cell), _) = cell {
            self.renamed.get(cell).map(|(name, _)| name.clone())
        } else {
            None
        }
    }

    pub fn unnamed<'v>(&self, value: &'v Val) -> Option<&'v Name> {
        match value {
            Val::Cell(Expr::Address(cell), _) if cell.starts_with("_cell") && !self.renamed.contains_key(cell) => {
                Some(cell)
            }
            Val::Record(shape, fields) if shape.is_interior() => self.unnamed(&fields[0]),
            _ => None,
        }
    }

    pub(super) fn rename(&self, part: &mut Expr) {
        if let Expr::Address(cell) = part
            && let Some((name, index)) = self.renamed.get(cell)
        {
            *part = Expr::Address(name.clone());
            if let Some(index @ 1..) = index {
                *part = binary(BinaryOp::Add, part.clone(), Expr::Int(*index as i64));
            }
        }
    }

    /// The declarations of the cells under their final names.
    pub(super) fn declarations(&self) -> Vec<Location> {
        let (mut locations, mut arrays): (Vec<Location>, FxHashMap<&Name, usize>) = Default::default();
        for cell in &self.cells {
            match self.renamed.get(&cell.name) {
                None => locations.push(cell.clone()),
                Some((name, None)) => locations.push(Location { name: name.clone(), ..cell.clone() }),
                Some((name, Some(index))) => {
                    let at = *arrays.entry(name).or_insert_with(|| {
                        locations.push(Location { name: name.clone(), array: true, ..cell.clone() });
                        locations.len() - 1
                    });
                    let values = &mut locations[at].values;
                    values.resize(values.len().max(index + 1), Expr::Int(0));
                    values[*index] = cell.values[0].clone();
                }
            }
        }
        locations
    }
}
