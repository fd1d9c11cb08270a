//! Accesses to memory: plain, atomic and non-temporal.

use super::super::scalar::{Scalar, not, ordering};
use super::Lower;
use super::state::accesses::Exchange;
use super::state::errors::{Errors, Flow};
use super::state::inference::Head;
use super::state::value::{Ty, Val};
use crate::program::{Expr, Kind, Mode, UpdateOp};
use crate::text::Span;

impl Lower<'_> {
    /// The mode of `order`, which a `kind` of access must be able to take.
    pub(super) fn ordering(&mut self, order: &Val, kind: Kind, place: Span) -> Flow<Mode> {
        match self.through_references(order.clone(), place)? {
            Val::Ordering(mode) if kind.modes().contains(&mode) => Ok(mode),
            Val::Ordering(mode) => {
                let choices = Vec::from_iter(kind.modes().iter().filter_map(|&mode| ordering(mode))).join(", ");
                let message = format!("a {} cannot be `{}`", kind.noun(), ordering(mode).unwrap_or_default());
                Err(self.error(place, message, format!("choose from {choices}")))
            }
            other => Err(self.mismatch(place, "an `Ordering`", &other)),
        }
    }

    pub(super) fn atomic_method(
        &mut self,
        cell: &Val,
        name: &str,
        arguments: &[Val],
        place: Span,
    ) -> Flow<Option<Val>> {
        let Val::Cell(address, ty) = cell.clone() else { return Ok(None) };
        let op = match name {
            "swap" => Some(UpdateOp::Xchg),
            _ => name
                .strip_prefix("fetch_")
                .and_then(|verb| UpdateOp::ALL.into_iter().find(|op| op.name()[1..] == *verb)),
        };
        Ok(Some(match (name, op, arguments) {
            ("load", _, [order]) => {
                let mode = self.ordering(order, Kind::Read, place)?;
                Val::Int(self.code.load(address, self.facts.scalar(ty), mode, place), ty)
            }
            ("store", _, [value, order]) => {
                let (value, mode) = (self.typed(value.clone(), ty, place)?, self.ordering(order, Kind::Write, place)?);
                self.code.store(address, self.facts.scalar(ty), mode, value, place);
                Val::UNIT
            }
            (_, Some(op), [value, order]) => {
                let (value, mode) = (self.typed(value.clone(), ty, place)?, self.ordering(order, Kind::Update, place)?);
                Val::Int(self.code.update(address, self.facts.scalar(ty), mode, op, value, place), ty)
            }
            ("fetch_not", _, [order]) => {
                let mode = self.ordering(order, Kind::Update, place)?;
                Val::Int(self.code.update(address, self.facts.scalar(ty), mode, UpdateOp::Xor, Expr::Int(1), place), ty)
            }
            (
                "compare_exchange" | "compare_exchange_weak" | "compare_and_swap",
                _,
                [expected, new, success, failure @ ..],
            ) if failure.len() == usize::from(name != "compare_and_swap") => {
                let (expected, new) = (self.typed(expected.clone(), ty, place)?, self.typed(new.clone(), ty, place)?);
                let success = self.ordering(success, Kind::Update, place)?;
                let failure =
                    failure.first().map_or(Ok(success.read_part()), |order| self.ordering(order, Kind::Read, place))?;
                let exchange = Exchange { expected, new, success, failure };
                let (old, succeeded) =
                    self.code.exchange(address, self.facts.scalar(ty), exchange, name.ends_with("weak"), place);
                let old = Val::Int(old, ty);
                if name == "compare_and_swap" { old } else { Val::result(succeeded, old.clone(), old) }
            }
            ("fetch_update" | "try_update" | "update", _, [success, failure, function]) => {
                let modes = (self.ordering(success, Kind::Update, place)?, self.ordering(failure, Kind::Read, place)?);
                let is_total = name == "update";
                let result = self.fetch_update(address, ty, modes, place, |this, old| {
                    let new = this.invoke(function, vec![old], false, place)?;
                    Ok(if is_total { Val::option(Expr::Int(1), new) } else { new })
                })?;
                if is_total { result.fields()[1].clone() } else { result }
            }
            _ => return Ok(None),
        }))
    }

    /// The library's loop of weak compare-exchanges.
    fn fetch_update(
        &mut self,
        address: Expr,
        ty: Ty,
        (success, failure): (Mode, Mode),
        place: Span,
        function: impl FnOnce(&mut Self, Val) -> Flow,
    ) -> Flow {
        let first = self.code.load(address.clone(), self.facts.scalar(ty), failure, place);
        let seen = self.code.names.hidden("seen");
        self.code.thread().registers.mutable.insert(seen.clone());
        self.code.set(&seen, first, place);
        self.repeat(None, None, place, |this| {
            let expected = this.code.temporary(Expr::Register(seen.clone()), place);
            let old = Val::Int(expected.clone(), ty);
            let leave = |this: &mut Self, is_ok| {
                this.leave_loop(None, Some(Val::result(Expr::Int(is_ok), old.clone(), old.clone())), place).map(drop)
            };
            let wanted = function(this, old.clone())?;
            let [Val::Int(is_some, _), new] = wanted.fields() else {
                return Err(this.mismatch(place, "an `Option`", &wanted));
            };
            this.when(not(is_some.clone()), place, |this| leave(this, 0))?;
            let new = this.typed(new.clone(), ty, place)?;
            let (found, succeeded) = this.code.exchange(
                address,
                this.facts.scalar(ty),
                Exchange { expected, new, success, failure },
                true,
                place,
            );
            this.when(succeeded, place, |this| leave(this, 1))?;
            this.code.set(&seen, found, place);
            Ok(Val::UNIT)
        })
    }

    /// `_mm_stream_si32` or `_mm_stream_si64`.
    pub(super) fn stream(&mut self, pointer: &Val, value: &Val, scalar: Scalar, place: Span) -> Flow {
        let wanted = self.facts.types.built(Head::Raw, vec![Ty::Known(scalar)]);
        self.relate(pointer, wanted, place)?;
        let pointee = self.pointee(pointer.clone(), place)?;
        let pointee = self.first_integer(pointee, place)?;
        let (address, ty) = self.cell_at(&pointee, place)?;
        let (value, own) = (self.typed(value.clone(), Ty::Known(scalar), place)?, self.facts.scalar(ty));
        self.code.store(address, self.facts.scalar(ty), Mode::Nt, own.cast(value, scalar), place);
        Ok(Val::UNIT)
    }
}
