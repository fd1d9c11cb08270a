//! The methods of `Option` and `Result`, and `?`.

use super::super::scalar::not;
use super::super::syntax::at;
use super::Lower;
use super::methods::Call;
use super::state::errors::{Errors, Flow};
use super::state::value::{Shape, Val};
use crate::program::Expr;
use crate::text::Span;

/// The methods that take `self` and may not use what it holds.
const CONSUMING: [&str; 7] = ["err", "is_ok_and", "is_some_and", "map", "ok", "unwrap_or", "unwrap_or_else"];

impl Lower<'_> {
    /// `value?`.
    pub(super) fn propagate(&mut self, value: Val, place: Span) -> Flow {
        let (Val::Record(shape @ (Shape::Option | Shape::Result), _), [Val::Int(is_ok, _), inner, error @ ..]) =
            (&value, value.fields())
        else {
            return Err(self.mismatch(place, "an `Option` or a `Result`", &value));
        };
        let failure = Val::Record(*shape, [&[Val::bool(Expr::Int(0)), self.facts.absent(place, 0)], error].concat());
        self.when(not(is_ok.clone()), place, |this| this.leave_function(failure, place).map(drop))?;
        Ok(inner.clone())
    }

    pub(super) fn tagged_method(&mut self, value: &Val, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        if self.variables.droppables(value) == 0 || !CONSUMING.contains(&call.name) {
            return self.tagged_operation(value, call, arguments);
        }
        // What the method does not pass on is dropped as it returns.
        let result = self.scoped(call.place, |this| {
            let own = this.read(call.receiver, call.place)?;
            let receiver = &this.owned_slot(own, call.place, 4)?;
            let result = this.tagged_operation(value, &Call { receiver, ..*call }, arguments)?;
            result.ok_or_else(|| this.unknown(call.place, "this call"))
        });
        result.map(Some)
    }

    fn tagged_operation(&mut self, value: &Val, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let Val::Record(shape, fields) = value else { return Ok(None) };
        let (shape, fields, receiver, place) = (*shape, fields.len(), call.receiver, call.place);
        let (tag, _) = self.integer(receiver.field(0).reference(), place)?;
        let tag = self.code.frozen(tag, place);
        let side = |this: &mut Self, number: usize| this.read(&receiver.field(number), place);
        // What a closure for the other side is given: the error, or nothing for `None`.
        let others = |this: &mut Self| (2..fields).map(|number| side(this, number)).collect::<Flow<Vec<Val>>>();
        let apply = |this: &mut Self, function: &Val| {
            side(this, 1).and_then(|value| this.invoke(function, vec![value], false, place))
        };
        // The arguments are the code of both sides, which differ by a bracket.
        let code = at(call.syntax.paren_token.span.join());
        let (whole, first, second) = ((place, place), Span { end: code.end - 1, ..code }, code);
        Ok(Some(match (call.name, arguments) {
            ("is_some" | "is_ok", []) => Val::bool(tag),
            ("is_none" | "is_err", []) => Val::bool(not(tag)),
            ("unwrap", []) | ("expect", [_]) => {
                let tag = self.code.thread().registers.simplified(&tag);
                // A thread that `join` reports has set `panicked` already.
                let is_echo = self.fetch(&receiver.field(fields - 1), place)? == Val::PANIC;
                self.when(not(tag), place, |this| {
                    if is_echo { this.unwind(place) } else { this.panic(place) }.map(drop)
                })?;
                side(self, 1)?
            }
            ("unwrap_err", []) | ("expect_err", [_]) if shape == Shape::Result => {
                self.panic_unless(not(tag), place)?;
                side(self, 2)?
            }
            ("unwrap_or", [default]) => {
                self.variables.without_destructor(default, "as a default", place)?;
                self.unify_values(&value.fields()[1], default, place)?;
                self.branch(tag, place, |this| side(this, 1), |_| Ok(default.clone()))?
            }
            ("unwrap_or_else", [make]) => {
                let made = |this: &mut Self| others(this).and_then(|error| this.invoke(make, error, false, place));
                self.choose(tag, whole, (first, |this| side(this, 1)), (second, made))?
            }
            ("is_some_and" | "is_ok_and", [test]) => {
                self.choose(tag, whole, (first, |this| apply(this, test)), (second, |_| Ok(Val::bool(Expr::Int(0)))))?
            }
            ("map", [function]) => {
                let (no_value, no_error) = (self.facts.absent(place, 0), self.facts.absent(place, 1));
                let mapped = |this: &mut Self| {
                    Ok(Val::Record(
                        shape,
                        [Val::bool(Expr::Int(1)), apply(this, function)?, no_error][..fields].to_vec(),
                    ))
                };
                let kept = |this: &mut Self| {
                    Ok(Val::Record(shape, [vec![Val::bool(Expr::Int(0)), no_value], others(this)?].concat()))
                };
                self.choose(tag, whole, (first, mapped), (second, kept))?
            }
            ("ok" | "err", []) if shape == Shape::Result => {
                let (has, number) = if call.name == "ok" { (tag, 1) } else { (not(tag), 2) };
                if self.variables.droppables(value) == 0 {
                    return Ok(Some(Val::option(has, side(self, number)?)));
                }
                let none = Val::option(Expr::Int(0), self.facts.absent(place, 0));
                self.branch(has, place, |this| Ok(Val::option(Expr::Int(1), side(this, number)?)), |_| Ok(none))?
            }
            ("as_ref" | "as_mut", []) if shape == Shape::Option => Val::option(tag, receiver.field(1).reference()),
            ("take", []) if shape == Shape::Option => {
                let contents = self.fetch(&receiver.field(1), place).and_then(|value| self.loaded(value, place))?;
                let mut old = Val::option(tag, contents);
                self.code.freeze(&mut old, place);
                self.write(&receiver.field(0), Val::bool(Expr::Int(0)), place)?;
                old
            }
            _ => return Ok(None),
        }))
    }
}
