//! Scopes, moves and destructors.

use super::super::items::Target;
use super::super::scalar::not;
use super::value::{Place, Shape, Val};
use super::{Fact, Flow, Lower};
use crate::program::{Expr, Name};
use crate::text::Span;

/// Whether a slot still holds its value.
#[derive(Clone)]
pub enum Liveness {
    Always(bool),
    /// As this register says.
    Flag(Name),
}

impl Lower<'_> {
    /// Runs `work`, and then drops the temporaries and the variables that it made.
    pub(super) fn scoped(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let declared = self.declared.len();
        self.thread().scopes.push(Vec::new());
        let result = work(self).and_then(|mut value| {
            let open = self.thread().scopes.len() - 1;
            self.drop_scopes(open, &mut value, place).map(|()| value)
        });
        self.thread().scopes.pop();
        for name in self.declared.split_off(declared) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// Drops what the scopes from number `first` on hold, and keeps `value` as it is. The scopes stay open.
    pub(super) fn drop_scopes(&mut self, first: usize, value: &mut Val, place: Span) -> Flow<()> {
        let open = self.thread().scopes[first..].to_vec();
        if open.iter().all(Vec::is_empty) {
            return Ok(());
        }
        self.freeze(value, place);
        let mut result = Ok(());
        for scope in (first..first + open.len()).rev() {
            // Each leaves its scope first, so that a panic in its destructor does not drop it again.
            while let Some(slot) = self.thread().scopes[scope].pop() {
                result = result.and_then(|()| self.drop_slot(slot, place));
            }
        }
        self.thread().scopes.splice(first.., open);
        result
    }

    /// Has the innermost scope drop the slot.
    pub(super) fn own(&mut self, slot: usize, place: Span) {
        if self.knows(Fact::DropFlag(self.slots[slot].origin)) {
            let flag = self.names.hidden("live");
            self.thread().mutable.insert(flag.clone());
            self.set(&flag, Expr::Int(i64::from(self.slots[slot].value != Val::Unset)), place);
            self.slots[slot].liveness = Liveness::Flag(flag);
        }
        self.slots[slot].scope = self.thread().scopes.len().checked_sub(1);
        if self.droppables(&self.slots[slot].value) > 0 {
            self.enlist(slot);
        }
    }

    /// Notes that the slot has something to drop. An empty vector or a `None` gets that only later.
    pub(super) fn enlist(&mut self, slot: usize) {
        if let Some(scope) = self.slots[slot].scope.and_then(|scope| self.threads[self.running].scopes.get_mut(scope))
            && let Err(position) = scope.binary_search(&slot)
        {
            scope.insert(position, slot);
        }
    }

    fn destructor(&self, shape: Shape) -> Option<usize> {
        let owner = match shape {
            Shape::Struct(index) => &self.items.structs[index].ident,
            Shape::Enum(index) => &self.items.enums[index].ident,
            _ => return None,
        };
        if let Target::Function(function) = self.items.member(owner, "Drop::drop")? { Some(function) } else { None }
    }

    /// How many parts of `value` have a destructor that does something.
    pub(super) fn droppables(&self, value: &Val) -> usize {
        let inner = value.fields().iter().map(|field| self.droppables(field));
        match value {
            Val::Record(shape, _) if shape.is_tagged() => inner.max().unwrap_or(0),
            Val::Record(shape, _) => {
                inner.sum::<usize>() + usize::from(*shape == Shape::Guard || self.destructor(*shape).is_some())
            }
            _ => 0,
        }
    }

    /// Refuses a value with a destructor where there is no telling when that would run.
    pub(super) fn without_destructor(&self, value: &Val, whereabouts: &str, place: Span) -> Flow<()> {
        match self.droppables(value) {
            0 => Ok(()),
            _ => Err(self.refuse(
                place,
                &format!("a value with a destructor {whereabouts}"),
                "keep it in a variable, and share a reference",
            )),
        }
    }

    fn set_live(&mut self, slot: usize, live: bool, place: Span) {
        match self.slots[slot].liveness.clone() {
            Liveness::Flag(flag) => self.set(&flag, Expr::Int(i64::from(live)), place),
            Liveness::Always(own) if own == live => {}
            Liveness::Always(_) if self.is_certain_since(slot) => self.slots[slot].liveness = Liveness::Always(live),
            Liveness::Always(_) => self.learn(Fact::DropFlag(self.slots[slot].origin)),
        }
    }

    /// Notes that `value` has left `from`.
    pub(super) fn move_out(&mut self, from: &Place, value: &Val, place: Span) -> Flow<()> {
        let (moved, slot) = (self.droppables(value), &self.slots[from.slot]);
        if moved == 0 {
            return Ok(());
        }
        if slot.thread != self.running
            || moved != self.droppables(&slot.value)
            || self.is_shared(from) && !from.path.is_empty()
        {
            return self.without_destructor(value, "that leaves its thread or a part of its owner", place);
        }
        self.set_live(from.slot, false, place);
        Ok(())
    }

    /// Drops what an assignment is about to overwrite.
    pub(super) fn drop_overwritten(&mut self, to: &Place, old: &Val, new: &Val, place: Span) -> Flow<()> {
        if self.droppables(old) + self.droppables(new) == 0 {
            return Ok(());
        }
        if !to.path.is_empty() || self.slots[to.slot].thread != self.running || *old == Val::Unset {
            let value = if self.droppables(new) > 0 { new } else { old };
            return self.without_destructor(
                value,
                "that is assigned to a field, to another thread's variable or after its `let`",
                place,
            );
        }
        self.drop_slot(to.slot, place)?;
        self.set_live(to.slot, true, place);
        self.enlist(to.slot);
        Ok(())
    }

    fn drop_slot(&mut self, slot: usize, place: Span) -> Flow<()> {
        if self.droppables(&self.slots[slot].value) == 0 {
            return Ok(());
        }
        let live = match self.slots[slot].liveness.clone() {
            Liveness::Always(live) => Expr::Int(i64::from(live)),
            Liveness::Flag(flag) => self.thread().simplified(&Expr::Register(flag)),
        };
        self.when(live, place, |this| this.drop_place(&Place::of(slot), place))
    }

    fn drop_place(&mut self, dropped: &Place, place: Span) -> Flow<()> {
        let value = self.fetch(dropped, place)?;
        let (Val::Record(shape, fields), 1..) = (&value, self.droppables(&value)) else { return Ok(()) };
        if *shape == Shape::Guard {
            return self.unlock(&fields[0], place);
        }
        if shape.is_tagged() {
            let tag = self.read(&dropped.field(0), place)?;
            let (tag, _) = self.integer(tag, place)?;
            let tag = self.thread().simplified(&tag);
            let mut sides = [tag.clone(), not(tag)].into_iter().zip(1..fields.len());
            return sides.try_for_each(|(has, side)| {
                self.when(has, place, |this| this.drop_place(&dropped.field(side), place))
            });
        }
        if let Some(function) = self.destructor(*shape) {
            self.call_function(function, vec![dropped.clone().reference()], false, place)?;
        }
        (0..fields.len()).try_for_each(|number| self.drop_place(&dropped.field(number), place))
    }

    /// Drops `value` at once.
    pub(super) fn discard(&mut self, value: Val, place: Span) -> Flow {
        if self.droppables(&value) == 0 {
            return Ok(Val::UNIT);
        }
        self.scoped(place, |this| this.spill(value, place).map(|_| Val::UNIT))
    }
}
