//! Variables, and reading them, whether they live in registers or in memory.

use super::super::scalar::binary;
use super::super::syntax::{at, span, word};
use super::assignment::Reshape;
use super::patterns::Statement;
use super::state::errors::{Errors, Exit, Flow};
use super::state::value::{Place, Pointer, Shape, Val, either};
use super::state::variables::{Liveness, Slot};
use super::{Fact, Lower};
use crate::program::{BinaryOp, Expr, Mode};
use crate::text::Span;

impl Lower<'_> {
    /// A slot that nothing drops.
    pub(super) fn slot(&mut self, mut value: Val, place: Span, number: usize) -> Flow<Place> {
        let origin = (place.start, place.end, number);
        self.code.spend(value.size(), || place)?;
        if value.depth() > 64 {
            return Err(self.error(place, "this value is nested too deeply", "flatten it"));
        }
        if self.facts.knows(Fact::InMemory(origin)) {
            value = self.in_memory(value, place)?;
        }
        let (thread, depth, frames) =
            (self.code.threads.running(), self.code.thread().depth, self.code.thread().frames.len());
        self.variables.slots.push(Slot {
            value,
            origin,
            thread,
            stem: None,
            depth,
            frames,
            liveness: Liveness::Always(true),
            scope: None,
            ty: None,
            instance: self.facts.instance,
            heap: None,
        });
        Ok(Place::of(self.variables.slots.len() - 1))
    }

    /// A temporary, which is dropped at the end of the statement.
    pub(super) fn spill(&mut self, mut value: Val, place: Span) -> Flow<Place> {
        self.code.freeze(&mut value, place);
        self.owned_slot(value, place, 0)
    }

    /// A slot that the innermost scope drops.
    pub(super) fn owned_slot(&mut self, value: Val, place: Span, number: usize) -> Flow<Place> {
        let slot = self.slot(value, place, number)?;
        self.own(slot.slot, 0, place);
        Ok(slot)
    }

    pub(super) fn declare(
        &mut self,
        name: &syn::Ident,
        mut value: Val,
        mutable: bool,
        statement: Statement,
    ) -> Flow<()> {
        let (own, name) = (at(name.span()), word(name));
        let (observed, place) = (statement.is_some() && self.code.thread().observing, statement.unwrap_or(own));
        let stem = if observed { name.clone() } else { format!("_{name}") };
        // A parameter that is given a constant stays one, so that it can choose an ordering or end a recursion.
        let is_copied = statement.is_some() || mutable || !matches!(value, Val::Int(Expr::Int(_), _));
        if is_copied && !self.facts.knows(Fact::InMemory((own.start, own.end, 0))) {
            value = self.code.in_registers(value, &stem, mutable, place);
        }
        if let Val::Int(Expr::Register(register), ty) = &value {
            let variable = (name.clone(), self.facts.scalar(*ty));
            self.code.names.variables.insert((self.code.threads.running(), register.clone()), variable);
        }
        let slot = self.slot(value, own, 0)?.slot;
        self.variables.slots[slot].stem = Some(stem.clone());
        self.variables.name_cells(&self.variables.slots[slot].value.clone(), &stem, &mut self.code);
        // The innermost scope of a `let` is that of its temporaries.
        self.own(slot, usize::from(statement.is_some()), place);
        self.variables.environment.declare(name, slot);
        Ok(())
    }

    /// Moves the integers of `value` to new cells.
    pub(super) fn in_memory(&mut self, value: Val, place: Span) -> Flow {
        match value {
            Val::Int(..) if self.code.is_in_loop() => Err(self.refuse(
                place,
                "new shared memory in a loop without constant bounds",
                "declare it before the loop",
            )),
            Val::Int(expr, ty) => {
                // Other threads may give a `None` its contents, which need cells from the start.
                if let blank @ Val::Record(..) = self.blank(ty, place)? {
                    return self.in_memory(blank, place);
                }
                let initial = self.code.constant(&expr);
                let mut cell = self.code.new_cell(initial.unwrap_or(0), ty, place)?;
                if initial.is_none() {
                    self.overwrite(&mut cell, Val::Int(expr, ty), None, Reshape::Never, place)?;
                }
                Ok(cell)
            }
            Val::Record(shape, fields) => {
                let fields = fields.into_iter().map(|field| self.in_memory(field, place)).collect::<Flow<_>>()?;
                // Its length is no longer up to one thread.
                Ok(Val::Record(if shape.is_sequence() { Shape::Array } else { shape }, fields))
            }
            other => Ok(other),
        }
    }

    pub(super) fn static_place(&mut self, index: usize) -> Flow<Place> {
        if let Some(&slot) = self.variables.statics.get(&index) {
            return Ok(Place::of(slot));
        }
        let item = self.items.statics[index];
        let place = span(&item.ident);
        self.at_compile_time(place, |this| {
            let mut value = this.const_value(&item.ty, &item.expr)?;
            if matches!(item.mutability, syn::StaticMutability::Mut(_)) {
                value = this.in_memory(value, place)?;
            }
            this.slot(value, place, 0).map(Place::reference)
        })?;
        let slot = self.variables.slots.len() - 1;
        self.variables.name_cells(&self.variables.slots[slot].value.clone(), &word(&item.ident), &mut self.code);
        // No path is sure to be the only one to a static.
        (self.variables.slots[slot].depth, self.variables.slots[slot].stem) = (usize::MAX, Some(word(&item.ident)));
        self.variables.statics.insert(index, slot);
        Ok(Place::of(slot))
    }

    /// What is at `place`, without reading memory.
    pub(super) fn fetch(&mut self, place: &Place, at: Span) -> Flow {
        let (mut value, mut path) = (&self.variables.slots[place.slot].value, place.path.as_slice());
        while let [Expr::Int(number), rest @ ..] = path {
            value = value.fields().get(*number as usize).ok_or_else(|| self.outside(value, at))?;
            path = rest;
        }
        let mut value = value.clone();
        self.code.spend(value.size(), || at)?;
        self.code.import(&mut value, self.variables.slots[place.slot].thread, at)?;
        for index in path {
            value = match index {
                Expr::Int(number) => {
                    value.fields().get(*number as usize).ok_or_else(|| self.outside(&value, at))?.clone()
                }
                _ => self.choice(value.fields(), 0, index, at)?,
            };
        }
        Ok(value)
    }

    /// The element at `index`, where `elements` start at number `first`.
    fn choice(&mut self, elements: &[Val], first: usize, index: &Expr, at: Span) -> Flow {
        let half = match elements {
            [] => return Err(Exit::Diverged),
            [only] => return Ok(only.clone()),
            _ => elements.len() / 2,
        };
        let (low, high) = (
            self.choice(&elements[..half], first, index, at)?,
            self.choice(&elements[half..], first + half, index, at)?,
        );
        let is_low = binary(BinaryOp::Lt, index.clone(), Expr::Int((first + half) as i64));
        either(&is_low, &low, &high).ok_or_else(|| {
            self.refuse(
                at,
                &format!("choosing {} by an index that depends on memory", low.noun()),
                "use `if` or `match`",
            )
        })
    }

    /// Moves or copies the value out of `place`.
    pub(super) fn read(&mut self, place: &Place, at: Span) -> Flow {
        let value = self.fetch(place, at)?;
        self.move_out(place, &value, at)?;
        match (self.loaded(value, at)?, place.view) {
            (Val::Int(expr, ty), Some(view)) => {
                Ok(Val::Int(self.facts.scalar(view).cast(expr, self.facts.scalar(ty)), view))
            }
            (value, _) => Ok(value),
        }
    }

    pub(super) fn loaded(&mut self, value: Val, at: Span) -> Flow {
        match value {
            Val::Cell(address, ty) => Ok(Val::Int(self.code.load(address, self.facts.scalar(ty), Mode::Na, at), ty)),
            Val::Record(shape, fields) if !shape.is_interior() => {
                Ok(Val::Record(shape, fields.into_iter().map(|field| self.loaded(field, at)).collect::<Flow<_>>()?))
            }
            Val::Closure(closure) => self.copied(closure, at),
            Val::Unset => Err(self.error(at, "this variable has no value yet", "assign it first")),
            other => Ok(other),
        }
    }

    pub(super) fn through_references(&mut self, mut value: Val, at: Span) -> Flow {
        while let Val::Pointer(Pointer::Reference, place) = &value {
            self.code.spend(1, || at)?;
            let pointee = self.fetch(place, at)?;
            value = if place.view.is_some() { self.read(place, at)? } else { self.loaded(pointee, at)? };
        }
        Ok(value)
    }

    /// A raw pointer to `place`, which must then be in memory.
    pub(super) fn raw(&mut self, place: Place, at: Span) -> Flow {
        if self.fetch(&place, at)?.any(&|part| matches!(part, Val::Int(..))) {
            self.facts.learn(Fact::InMemory(self.variables.slots[place.slot].origin));
        }
        Ok(Val::Pointer(Pointer::Raw, place))
    }
}
