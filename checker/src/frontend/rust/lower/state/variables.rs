//! The variables and temporaries of a pass, and what can be told from their values alone.

use rustc_hash::FxHashMap;

use super::super::Fact;
use super::emitter::Emitter;
use super::environment::Environment;
use super::errors::{Errors, Flow};
use super::facts::{Facts, Origin};
use super::threads::{Thread, Threads};
use super::value::{Instance, Place, Pointer, Shape, Ty, Val};
use crate::frontend::rust::items::Items;
use crate::frontend::rust::syntax::{at, word};
use crate::program::{Expr, Name, is_hidden};
use crate::text::Span;

pub struct Slot {
    pub value: Val,
    pub origin: Origin,
    /// The thread whose registers the value mentions.
    pub thread: usize,
    /// What its registers and cells are named after, if it is a variable.
    pub stem: Option<String>,
    /// The thread's depth and its number of frames at the declaration.
    pub depth: usize,
    pub frames: usize,
    pub liveness: Liveness,
    /// The number of the scope that drops it.
    pub scope: Option<usize>,
    /// Its type, if its `let` gives it no value.
    pub ty: Option<Ty>,
    pub instance: Instance,
    /// What it takes to free it, if a `Box` or an `Arc` has to.
    pub heap: Option<Heap>,
}

/// Whether a slot still holds its value.
#[derive(Clone)]
pub enum Liveness {
    Always(bool),
    /// As this register says.
    Flag(Name),
}

/// What dropping a pointer to a slot does. For a slot without this, it does nothing.
#[derive(Clone)]
pub enum Heap {
    /// It drops the contents.
    Owned,
    /// It counts the clones down at this address, and the last one drops the contents.
    Counted(Expr),
    /// It drops the contents and frees them, which races with any access that does not happen before.
    Reclaimed,
}

pub struct Variables<'a> {
    items: &'a Items<'a>,
    /// The variables and temporaries so far, and the slot of each static among them.
    pub slots: Vec<Slot>,
    pub statics: FxHashMap<usize, usize>,
    pub environment: Environment,
}

impl<'a> Variables<'a> {
    pub fn new(items: &'a Items<'a>) -> Variables<'a> {
        Variables { items, slots: Vec::new(), statics: FxHashMap::default(), environment: Environment::default() }
    }

    pub fn variable(&self, name: &str) -> Option<Place> {
        self.environment.slot(name).map(Place::of)
    }

    /// The variable that `path` names.
    pub fn named_variable(&self, path: &syn::Path) -> Option<Place> {
        let (name, place) = path.get_ident().map(|name| (word(name), at(name.span())))?;
        self.variable(&name).filter(|variable| !self.items.hides(&name, place, self.slots[variable.slot].origin.0))
    }

    /// A value of the type of what is at `place`, if that is inside its array. Looking has no effect.
    pub fn peek(&self, place: &Place) -> Option<Val> {
        let mut indices = place.path.iter().map(|index| index.constant().unwrap_or(0) as usize);
        indices.try_fold(&self.slots[place.slot].value, |value, index| value.fields().get(index)).cloned()
    }

    /// Whether whatever declared the slot is sure to get here, and just once.
    pub fn is_certain_since(&self, slot: usize, threads: &Threads) -> bool {
        let (slot, thread) = (&self.slots[slot], threads.current());
        slot.thread == threads.running() && thread.is_certain_since(slot.depth, slot.frames)
    }

    /// Whether other threads may reach `place` while this one runs. Its path holds only numbers.
    pub fn is_shared(&self, place: &Place, facts: &Facts) -> bool {
        let slot = &self.slots[place.slot];
        let mut value = &slot.value;
        let mut shared = facts.knows(Fact::InMemory(slot.origin)) || slot.depth == usize::MAX;
        for index in &place.path {
            shared |= matches!(value, Val::Record(shape, _) if shape.is_interior());
            value = index.constant().and_then(|number| value.fields().get(number as usize)).unwrap_or(value);
        }
        shared
    }

    /// What is at `place`, which has been fetched before and whose path holds only numbers.
    pub fn value_mut(&mut self, place: &Place) -> &mut Val {
        let mut value = &mut self.slots[place.slot].value;
        for number in place.path.iter().filter_map(Expr::constant) {
            match value {
                Val::Record(_, fields) => value = &mut fields[number as usize],
                other => return other,
            }
        }
        value
    }

    /// Names the cells of `value` that have no name yet after `stem`, which makes the outcome show them.
    pub fn name_cells(&mut self, value: &Val, stem: &str, code: &mut Emitter<'_>) {
        self.name_cells_behind(value, stem, 0, code);
    }

    /// The same, for a value that was reached through so many pointers.
    fn name_cells_behind(&mut self, value: &Val, stem: &str, pointers: usize, code: &mut Emitter<'_>) {
        match value {
            _ if is_hidden(stem) => {}
            Val::Cell(..) => {
                if let Some(cell) = code.names.unnamed(value) {
                    let name = code.names.visible(stem, None);
                    code.names.renamed.insert(cell.clone(), (name, None));
                }
            }
            Val::Record(shape, fields) => {
                let cells: Option<Vec<&Name>> = fields.iter().map(|field| code.names.unnamed(field)).collect();
                if let Some(cells) =
                    cells.filter(|cells| shape.is_sequence() && !cells.is_empty() && !code.is_fragment())
                {
                    let name = code.names.visible(stem, None);
                    let elements =
                        cells.into_iter().zip(0..).map(|(cell, at)| (cell.clone(), (name.clone(), Some(at))));
                    return code.names.renamed.extend(elements);
                }
                for (number, field) in fields.iter().enumerate() {
                    self.name_cells_behind(
                        field,
                        &self.items.field_stem(stem, *shape, fields.len(), number),
                        pointers,
                        code,
                    );
                }
            }
            // What has no variable of its own, such as the contents of an `Arc`, is named after the pointer.
            Val::Pointer(_, place) if pointers < 4 && self.slots[place.slot].stem.is_none() => {
                self.slots[place.slot].stem = Some("_".to_owned());
                self.name_cells_behind(&self.slots[place.slot].value.clone(), stem, pointers + 1, code);
            }
            _ => {}
        }
    }

    /// How many parts of `value` have a destructor that does something.
    pub fn droppables(&self, value: &Val) -> usize {
        let inner = value.fields().iter().map(|field| self.droppables(field));
        match value {
            Val::Record(shape, _) if shape.is_tagged() => inner.max().unwrap_or(0),
            Val::Record(Shape::Guard | Shape::Running | Shape::ScopeJoin(_), _) => 1,
            Val::Record(Shape::Uninit, _) => 0,
            Val::Record(..) => {
                inner.sum::<usize>() + usize::from(self.items.user_method(value, "Drop::drop").is_some())
            }
            Val::Pointer(Pointer::Box | Pointer::Arc, pointee) => usize::from(self.slots[pointee.slot].heap.is_some()),
            _ => 0,
        }
    }

    /// Refuses a value with a destructor where there is no telling when that would run.
    pub fn without_destructor(&self, value: &Val, whereabouts: &str, place: Span) -> Flow<()> {
        match self.droppables(value) {
            0 => Ok(()),
            _ => Err(self.items.refuse(
                place,
                &format!("a value with a destructor {whereabouts}"),
                "keep it in a variable, and share a reference",
            )),
        }
    }

    /// Notes that the slot has something to drop. An empty vector or a `None` gets that only later.
    pub fn enlist(&self, slot: usize, thread: &mut Thread) {
        if let Some(scope) = self.slots[slot].scope.and_then(|scope| thread.scopes.get_mut(scope))
            && let Err(position) = scope.binary_search(&slot)
        {
            scope.insert(position, slot);
        }
    }

    /// Has a value with a destructor that is put into the slot dropped with it.
    pub fn adopt(&self, slot: usize, value: &Val, thread: &mut Thread, place: Span) -> Flow<()> {
        if self.slots[slot].scope.is_none() && self.slots[slot].heap.is_none() {
            return self.without_destructor(value, "that is put into a `Box` or a closure later", place);
        }
        if self.droppables(value) > 0 {
            self.enlist(slot, thread);
        }
        Ok(())
    }
}
