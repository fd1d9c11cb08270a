//! Scopes, moves and destructors.

use super::super::scalar::not;
use super::state::errors::{Exit, Flow};
use super::state::threads::FrameKind;
use super::state::value::{Place, Shape, Val};
use super::state::variables::Liveness;
use super::{Fact, Lower};
use crate::program::Expr;
use crate::text::Span;

impl Lower<'_> {
    /// Runs `work`, and then drops the temporaries and the variables that it made.
    pub(super) fn scoped(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let declared = self.variables.environment.names().len();
        let result = self.with_temporaries(place, work);
        self.variables.environment.truncate(declared);
        result
    }

    /// Runs `work` in a new scope, and then drops what that holds.
    pub(super) fn with_temporaries(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.code.thread().scopes.push(Vec::new());
        let result = work(self).and_then(|mut value| {
            let open = self.code.thread().scopes.len() - 1;
            self.drop_scopes(open, &mut value, place).map(|()| value)
        });
        self.code.thread().scopes.pop();
        let ended = self.code.thread().scopes.len();
        // A scope that is left by a jump or a panic ends too, but an earlier error comes first.
        match (result, self.loans.end_loans(ended, &self.variables.slots, &self.code)) {
            (Ok(_) | Err(Exit::Diverged), Err(late)) => Err(late),
            (result, _) => result,
        }
    }

    /// Drops what the innermost scope holds and then runs `work`, on one of the paths that leave the scope.
    pub(super) fn after_temporaries(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let innermost = self.code.thread().scopes.len() - 1;
        self.drop_scopes(innermost, &mut { Val::UNIT }, place)?;
        let held = std::mem::take(&mut self.code.thread().scopes[innermost]);
        let result = work(self);
        self.code.thread().scopes[innermost] = held;
        result
    }

    /// Runs `work`, and has the operands that it holds dropped if a jump or a panic leaves before it ends.
    pub(super) fn holding<T>(&mut self, work: impl FnOnce(&mut Self, &mut Vec<usize>) -> Flow<T>) -> Flow<T> {
        let mut held = Vec::new();
        let result = work(self, &mut held);
        if let Some(scope) = self.code.thread().scopes.last_mut().filter(|_| !held.is_empty()) {
            scope.retain(|slot| held.binary_search(slot).is_err());
        }
        result
    }

    /// Keeps an operand as it is while later ones are evaluated.
    pub(super) fn hold(&mut self, value: &mut Val, held: &mut Vec<usize>, place: Span) -> Flow<()> {
        self.code.freeze(value, place);
        if self.variables.droppables(value) > 0 {
            held.push(self.owned_slot(value.clone(), place, 5)?.slot);
        }
        Ok(())
    }

    /// Drops what the scopes from number `first` on hold, and keeps `value` as it is. The scopes stay open.
    pub(super) fn drop_scopes(&mut self, first: usize, value: &mut Val, place: Span) -> Flow<()> {
        let open = self.code.thread().scopes[first..].to_vec();
        if open.iter().all(Vec::is_empty) {
            return Ok(());
        }
        self.code.freeze(value, place);
        let mut result = Ok(());
        for scope in (first..first + open.len()).rev() {
            // Each leaves its scope first, so that a panic in its destructor does not drop it again.
            while let Some(slot) = self.code.thread().scopes[scope].pop() {
                result = result.and_then(|()| self.drop_slot(slot, place));
            }
        }
        self.code.thread().scopes.splice(first.., open);
        result
    }

    /// Has the slot dropped by the scope that is `outward` from the innermost one.
    pub(super) fn own(&mut self, slot: usize, outward: usize, place: Span) {
        if self.facts.knows(Fact::DropFlag(self.variables.slots[slot].origin)) {
            let flag = self.code.names.hidden("live");
            self.code.thread().registers.mutable.insert(flag.clone());
            self.code.set(&flag, Expr::Int(i64::from(self.variables.slots[slot].value != Val::Unset)), place);
            self.variables.slots[slot].liveness = Liveness::Flag(flag);
        }
        self.variables.slots[slot].scope = self.code.thread().scopes.len().checked_sub(1 + outward);
        if self.variables.droppables(&self.variables.slots[slot].value) > 0 {
            self.variables.enlist(slot, self.code.thread());
        }
    }

    fn set_live(&mut self, slot: usize, live: bool, place: Span) {
        match self.variables.slots[slot].liveness.clone() {
            Liveness::Flag(flag) => self.code.set(&flag, Expr::Int(i64::from(live)), place),
            Liveness::Always(own) if own == live => {}
            Liveness::Always(_) if self.variables.is_certain_since(slot, &self.code.threads) => {
                self.variables.slots[slot].liveness = Liveness::Always(live)
            }
            Liveness::Always(_) => self.facts.learn(Fact::DropFlag(self.variables.slots[slot].origin)),
        }
    }

    /// Notes that `value` has left `from`.
    pub(super) fn move_out(&mut self, from: &Place, value: &Val, place: Span) -> Flow<()> {
        let (moved, slot) = (self.variables.droppables(value), &self.variables.slots[from.slot]);
        if moved == 0 {
            return Ok(());
        }
        // A closure that moves a value owns it, and drops it on the paths that do not.
        let is_captured =
            self.code.threads.current().frames.iter().skip(slot.frames).any(|frame| frame.kind == FrameKind::Function);
        if is_captured
            && slot.thread == self.code.threads.running()
            && !self.variables.is_certain_since(from.slot, &self.code.threads)
        {
            return self.variables.without_destructor(value, "that a closure moves on one path only", place);
        }
        let is_own = slot.thread == self.code.threads.running()
            && slot.scope.is_some()
            && (from.path.is_empty() || !self.variables.is_shared(from, self.facts));
        if is_own && moved == self.variables.droppables(&slot.value) {
            self.set_live(from.slot, false, place);
        } else if is_own
            && self.variables.is_certain_since(from.slot, &self.code.threads)
            && from.path.iter().all(|index| index.constant().is_some())
        {
            *self.variables.value_mut(from) = Val::Opaque(place.start);
        } else {
            let what = "that leaves its thread, the heap, or on one path a part of its owner";
            return self.variables.without_destructor(value, what, place);
        }
        Ok(())
    }

    /// Drops what an assignment is about to overwrite.
    pub(super) fn drop_overwritten(&mut self, to: &Place, old: &Val, new: &Val, place: Span) -> Flow<()> {
        if self.variables.droppables(old) + self.variables.droppables(new) == 0 {
            return Ok(());
        }
        if !to.path.is_empty()
            || self.variables.slots[to.slot].thread != self.code.threads.running()
            || *old == Val::Unset
        {
            let value = if self.variables.droppables(new) > 0 { new } else { old };
            return self.variables.without_destructor(
                value,
                "that is assigned to a field, to another thread's variable or after its `let`",
                place,
            );
        }
        self.drop_slot(to.slot, place)?;
        self.set_live(to.slot, true, place);
        self.variables.adopt(to.slot, new, self.code.thread(), place)
    }

    fn drop_slot(&mut self, slot: usize, place: Span) -> Flow<()> {
        if self.variables.droppables(&self.variables.slots[slot].value) == 0 {
            return Ok(());
        }
        let live = match self.variables.slots[slot].liveness.clone() {
            Liveness::Always(live) => Expr::Int(i64::from(live)),
            Liveness::Flag(flag) => self.code.thread().registers.simplified(&Expr::Register(flag)),
        };
        self.when(live, place, |this| this.drop_place(&Place::of(slot), place))
    }

    pub(super) fn drop_place(&mut self, dropped: &Place, place: Span) -> Flow<()> {
        let value = self.fetch(dropped, place)?;
        let (shape, fields) = match (&value, self.variables.droppables(&value)) {
            (Val::Pointer(_, pointee), 1..) => return self.deeper(|| place, |this| this.release(pointee, place)),
            (Val::Record(Shape::Guard, fields), _) => return self.unlock(&fields[0], place),
            (Val::Record(Shape::Running, fields), _) => return self.complete(&fields[0], place),
            (Val::Record(Shape::ScopeJoin(scope), _), _) => return self.code.join_scope(*scope, place).map(drop),
            (Val::Record(shape, fields), 1..) => (shape, fields),
            _ => return Ok(()),
        };
        if shape.is_tagged() {
            let tag = self.read(&dropped.field(0), place)?;
            let (tag, _) = self.integer(tag, place)?;
            let tag = self.code.thread().registers.simplified(&tag);
            let mut sides = [tag.clone(), not(tag)].into_iter().zip(1..fields.len());
            return sides.try_for_each(|(has, side)| {
                self.when(has, place, |this| this.drop_place(&dropped.field(side), place))
            });
        }
        if let Some(function) = self.items.user_method(&value, "Drop::drop") {
            // A mutex that is locked during a panic is not poisoned by it.
            let outer = std::mem::take(&mut self.code.thread().unwinding);
            let result = self.call_function(function, vec![dropped.clone().reference()], false, place);
            self.code.thread().unwinding = outer;
            result?;
        }
        (0..fields.len()).try_for_each(|number| self.drop_place(&dropped.field(number), place))
    }

    /// Drops `value` at once.
    pub(super) fn discard(&mut self, value: Val, place: Span) -> Flow {
        if self.variables.droppables(&value) == 0 {
            return Ok(Val::UNIT);
        }
        self.scoped(place, |this| this.spill(value, place).map(|_| Val::UNIT))
    }
}
