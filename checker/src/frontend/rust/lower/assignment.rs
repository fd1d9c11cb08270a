//! Assignment: to registers, to cells, and to what is known only while lowering.

use super::super::scalar::equal;
use super::super::syntax::{is_inert, is_place, span};
use super::state::errors::{Errors, Flow};
use super::state::value::{Place, Pointer, Shape, Val, either};
use super::{Fact, Lower};
use crate::program::{Expr, Mode};
use crate::text::Span;

/// How far an assignment may change the structure of what it overwrites.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reshape {
    Never,
    /// It may show what a `None` would hold.
    Contents,
    /// Every path gets here, so it may change anything.
    Freely,
}

impl Lower<'_> {
    /// `target = value`, where the target may take the value apart.
    pub(super) fn assign(&mut self, target: &syn::Expr, mut value: Val, at: Span) -> Flow<()> {
        let targets = match (target, &value) {
            (syn::Expr::Infer(_), _) => return self.discard(value, at).map(drop),
            (syn::Expr::Paren(inner), _) => return self.assign(&inner.expr, value, at),
            (syn::Expr::Tuple(syn::ExprTuple { elems, .. }), Val::Record(Shape::Tuple, fields))
            | (syn::Expr::Array(syn::ExprArray { elems, .. }), Val::Record(Shape::Array, fields))
            | (syn::Expr::Call(syn::ExprCall { args: elems, .. }), Val::Record(Shape::Struct(_), fields))
                if elems.len() == fields.len() =>
            {
                elems
            }
            _ if is_place(target) => {
                let target = self.holding(|this, held| {
                    (!is_inert(target)).then(|| this.hold(&mut value, held, at)).transpose()?;
                    this.place(target, true)
                })?;
                return self.write(&target, value, at);
            }
            _ => return Err(self.refuse(span(target), "an assignment to this", "take the value apart with `let`")),
        };
        self.code.freeze(&mut value, at);
        targets.iter().zip(value.fields()).try_for_each(|(target, value)| self.assign(target, value.clone(), at))
    }

    pub(super) fn write(&mut self, place: &Place, mut value: Val, at: Span) -> Flow<()> {
        let mut old = self.fetch(place, at)?;
        if let (Some(view), Val::Cell(_, ty)) = (place.view, &old) {
            let expr = self.typed(value, view, at)?;
            value = Val::Int(self.facts.scalar(*ty).cast(expr, self.facts.scalar(view)), *ty);
        } else if place.view.is_some() {
            // The next pass finds it in memory.
            return Ok(());
        }
        if let (Val::Pointer(Pointer::Raw, _), Val::Pointer(Pointer::Reference, pointee)) = (&old, &value) {
            value = self.raw(pointee.clone(), at)?;
        }
        let ty = self.variables.slots[place.slot].ty.filter(|_| place.path.is_empty());
        ty.map_or_else(|| self.type_of(&old, at), Ok).and_then(|ty| self.relate(&value, ty, at))?;
        if self.facts.survey.is_some_and(|survey| place.slot < survey.slots) {
            return Ok(());
        }
        if !matches!(value, Val::Int(..)) || self.variables.droppables(&old) > 0 {
            self.code.freeze(&mut value, at);
        }
        self.drop_overwritten(place, &old, &value, at)?;
        let slot = &self.variables.slots[place.slot];
        let in_registers = old.any(&|part| matches!(part, Val::Int(..)));
        if in_registers && slot.thread != self.code.threads.running() {
            self.facts.learn(Fact::InMemory(slot.origin));
            return Ok(());
        }
        if let Some(level) = place.path.iter().position(|index| !matches!(index, Expr::Int(_))) {
            return match in_registers {
                true => self.write_each(place, level, value, at),
                false => self.overwrite(&mut old, value, None, Reshape::Never, at),
            };
        }
        let is_shared = self.variables.is_shared(place, self.facts);
        if old == Val::Unset && self.facts.knows(Fact::InMemory(slot.origin)) {
            return Err(self.refuse(at, "a shared variable that starts without a value", "give it one in its `let`"));
        }
        let reshape = match () {
            _ if is_shared || slot.thread != self.code.threads.running() => Reshape::Never,
            _ if self.variables.is_certain_since(place.slot, &self.code.threads) => Reshape::Freely,
            _ if self.variables.droppables(&value) > 0 && old != Val::Unset => Reshape::Never,
            _ => Reshape::Contents,
        };
        self.overwrite(&mut old, value, Some(place.slot), reshape, at)?;
        if reshape != Reshape::Never {
            *self.variables.value_mut(place) = old;
        }
        Ok(())
    }

    /// Registers have no addresses, so each element is written: with the value if it is the one, or else with its own.
    fn write_each(&mut self, place: &Place, level: usize, mut value: Val, at: Span) -> Flow<()> {
        self.code.freeze(&mut value, at);
        let array = Place { path: place.path[..level].to_vec(), ..Place::of(place.slot) };
        for number in 0..self.fetch(&array, at)?.fields().len() {
            let mut element = place.clone();
            let index = std::mem::replace(&mut element.path[level], Expr::Int(number as i64));
            let old = self.fetch(&element, at)?;
            let new = either(&equal(index, Expr::Int(number as i64)), &value, &old);
            let new = new.ok_or_else(|| self.mismatch(at, "an array of integers", &old))?;
            self.write(&element, new, at)?;
        }
        Ok(())
    }

    /// Assigns `value` to the registers and cells of `old`, which is part of `slot` if it is a variable.
    pub(super) fn overwrite(
        &mut self,
        old: &mut Val,
        value: Val,
        slot: Option<usize>,
        reshape: Reshape,
        at: Span,
    ) -> Flow<()> {
        match (&mut *old, value) {
            (Val::Cell(address, ty), value @ Val::Int(..)) => {
                let value = self.typed(value, *ty, at)?;
                self.code.store(address.clone(), self.facts.scalar(*ty), Mode::Na, value, at);
            }
            (Val::Int(own, ty), value @ Val::Int(..)) => match (own, self.typed(value, *ty, at)?) {
                (Expr::Register(register), value) if self.code.thread().registers.mutable.contains(register) => {
                    self.code.set(register, value, at)
                }
                _ => slot
                    .into_iter()
                    .for_each(|slot| self.facts.learn(Fact::InMemory(self.variables.slots[slot].origin))),
            },
            (Val::Record(shape, fields), Val::Record(own, values))
                if *shape == own && fields.len() == values.len() && !own.is_interior() =>
            {
                for (field, value) in fields.iter_mut().zip(values) {
                    // One side may be a stand-in, which is an integer whatever the type.
                    let is_int = |value: &Val| matches!(value, Val::Int(..) | Val::Cell(..));
                    match (own.is_tagged(), is_int(field), is_int(&value)) {
                        (true, false, true) => {}
                        (true, true, false) if reshape != Reshape::Never => {
                            if let (Val::Int(Expr::Register(register), _), Some(slot)) = (&*field, slot) {
                                let frames = self.variables.slots[slot].frames;
                                self.code.thread().retired.push((register.clone(), frames, at));
                            }
                            *field = self.reshaped(value, slot, at);
                        }
                        _ => self.overwrite(field, value, slot, reshape, at)?,
                    }
                }
            }
            (old, value) if *old == value => {}
            (old, value) if *old == Val::Unset || reshape == Reshape::Freely => *old = self.reshaped(value, slot, at),
            (_, value) => {
                let what = format!("{} that depends on the path taken or on another thread", value.noun());
                return Err(self.refuse(
                    at,
                    &what,
                    "only integers and `bool`s, alone or in tuples, structs and `Option`s, can vary",
                ));
            }
        }
        Ok(())
    }

    fn reshaped(&mut self, value: Val, slot: Option<usize>, at: Span) -> Val {
        let stem = slot.and_then(|slot| self.variables.slots[slot].stem.clone()).unwrap_or_else(|| "_t".to_owned());
        self.variables.name_cells(&value, &stem, &mut self.code);
        self.code.in_registers(value, &stem, true, at)
    }
}
