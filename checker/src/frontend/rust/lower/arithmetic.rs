//! Operators and the methods of integers. Arithmetic wraps, as in a release build.

use super::super::scalar::{Scalar, binary, equal, not, select, unary};
use super::super::syntax::{is_inert, span};
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::value::{Ty, Val};
use crate::program::{BinaryOp, Expr, UnaryOp};
use crate::text::Span;

/// The operator, and whether it also assigns.
fn operator(op: syn::BinOp) -> Option<(BinaryOp, bool)> {
    let symbol = quote::ToTokens::to_token_stream(&op).to_string();
    let plain = BinaryOp::named(&symbol).map(|op| (op, false));
    plain.or_else(|| Some((BinaryOp::named(symbol.strip_suffix('=')?)?, true)))
}

/// `left op right` on integers of type `scalar`, for an operator that cannot panic.
pub fn arithmetic(op: BinaryOp, left: Expr, right: Expr, scalar: Scalar) -> Expr {
    use BinaryOp::*;
    let unsigned = !scalar.width.signed;
    match op {
        Add | Sub | Mul => scalar.wrap(binary(op, left, right)),
        Shl | Shr => {
            let mask = Expr::Int(i64::from(scalar.width.bits) - 1);
            let count = if scalar.width.bits == 64 { right } else { binary(BitAnd, right, mask) };
            if op == Shl {
                scalar.wrap(binary(Shl, left, count))
            } else {
                binary(if unsigned { UShr } else { Shr }, left, count)
            }
        }
        Div if unsigned => binary(UDiv, left, right),
        Div => scalar.wrap(binary(Div, left, right)),
        Rem if unsigned => binary(URem, left, right),
        Min if unsigned => binary(UMin, left, right),
        Max if unsigned => binary(UMax, left, right),
        Lt if unsigned => binary(ULt, left, right),
        Le if unsigned => binary(ULe, left, right),
        Gt if unsigned => binary(ULt, right, left),
        Ge if unsigned => binary(ULe, right, left),
        _ => binary(op, left, right),
    }
}

impl Lower<'_> {
    pub(super) fn unary(&mut self, operation: &syn::ExprUnary) -> Flow {
        let (operand, place) = (self.expr(&operation.expr)?, span(operation));
        let (operand, ty) = self.integer(operand, place)?;
        let expr = match (operation.op, self.facts.scalar(ty)) {
            (syn::UnOp::Not(_), Scalar::BOOL) => not(operand),
            (syn::UnOp::Not(_), scalar) => scalar.wrap(unary(UnaryOp::Complement, operand)),
            (_, scalar) => scalar.wrap(unary(UnaryOp::Negate, operand)),
        };
        Ok(self.int(expr, ty, place))
    }

    pub(super) fn binary(&mut self, operation: &syn::ExprBinary) -> Flow {
        let (left, right, place) = (&*operation.left, &*operation.right, span(operation));
        let (op, assigns) = operator(operation.op).ok_or_else(|| self.unknown(span(&operation.op), "this operator"))?;
        match op {
            BinaryOp::And | BinaryOp::Or => {
                let first = self.condition(left)?;
                let second = |this: &mut Self| this.condition(right).map(Val::bool);
                let known = |_: &mut Self| Ok(Val::bool(Expr::Int(i64::from(op == BinaryOp::Or))));
                let (second, known) = ((span(right), second), (Span::NONE, known));
                if op == BinaryOp::And {
                    self.choose(first, (place, place), second, known)
                } else {
                    self.choose(first, (place, place), known, second)
                }
            }
            _ if assigns => {
                let mut operand = self.expr(right)?;
                if !is_inert(left) {
                    self.code.freeze(&mut operand, place);
                }
                let target = self.place(left, true)?;
                let old = self.read(&target, span(left))?;
                let new = self.operate(op, old, operand, place)?;
                self.write(&target, new, place).map(|()| Val::UNIT)
            }
            _ => {
                let mut values = self.operands([left, right])?;
                let (right, left) = (values.remove(1), values.remove(0));
                self.operate(op, left, right, place)
            }
        }
    }

    pub(super) fn operate(&mut self, op: BinaryOp, left: Val, right: Val, place: Span) -> Flow {
        if !matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            return self.wrapping(op, left, right, place);
        }
        let (dividend, ty) = self.integer(left, place)?;
        let (divisor, scalar) = (self.typed(right, ty, place)?, self.facts.scalar(ty));
        // This overflow panics in a release build too.
        if scalar.width.signed {
            let [dividend, divisor] =
                [&dividend, &divisor].map(|operand| self.code.thread().registers.simplified(operand));
            let overflows =
                binary(BinaryOp::And, equal(dividend, Expr::Int(scalar.least())), equal(divisor, Expr::Int(-1)));
            self.panic_unless(not(overflows), place)?;
        }
        self.wrapping(op, Val::Int(dividend, ty), Val::Int(divisor, ty), place)
    }

    fn wrapping(&mut self, op: BinaryOp, left: Val, right: Val, place: Span) -> Flow {
        use BinaryOp::*;
        if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) {
            return self.compare(op, left, right, place).map(|holds| self.int(holds, Ty::BOOL, place));
        }
        let (left, ty) = self.integer(left, place)?;
        let right = if matches!(op, Shl | Shr) { self.integer(right, place)?.0 } else { self.typed(right, ty, place)? };
        if matches!(op, Div | Rem) {
            let divisor = self.code.thread().registers.simplified(&right);
            self.panic_unless(not(equal(divisor, Expr::Int(0))), place)?;
        }
        let expr = arithmetic(op, left, right, self.facts.scalar(ty));
        Ok(self.int(expr, ty, place))
    }

    pub(super) fn compare(&mut self, op: BinaryOp, left: Val, right: Val, place: Span) -> Flow<Expr> {
        match (self.through_references(left, place)?, self.through_references(right, place)?) {
            (Val::Int(left, ty), right @ Val::Int(..)) => {
                let right = self.typed(right, ty, place)?;
                Ok(arithmetic(op, left, right, self.facts.scalar(ty)))
            }
            (left, right) if op == BinaryOp::Ne => self.compare(BinaryOp::Eq, left, right, place).map(not),
            (Val::Ordering(left), Val::Ordering(right)) if op == BinaryOp::Eq => {
                Ok(Expr::Int(i64::from(left == right)))
            }
            (Val::Record(shape, left), Val::Record(own, right))
                if op == BinaryOp::Eq
                    && shape.is_data()
                    && (shape == own || shape.is_sequence() && own.is_sequence()) =>
            {
                let tag = if let (true, Some(Val::Int(tag, _))) = (shape.is_tagged(), left.first()) {
                    Some(tag.clone())
                } else {
                    None
                };
                let varies = [&left, &right].map(
                    |fields| matches!(fields.first(), Some(Val::Int(tag, _)) if self.code.constant(tag).is_none()),
                );
                let mut holds = vec![Expr::Int(i64::from(left.len() == right.len()))];
                for (number, (left, right)) in left.into_iter().zip(right).enumerate() {
                    // A stand-in is the side that its value does not have, so the tags decide.
                    if tag.is_some() && matches!(left, Val::Int(..)) != matches!(right, Val::Int(..)) {
                        if varies[usize::from(matches!(right, Val::Int(..)))] && self.code.is_in_loop() {
                            let what = "comparing a value whose contents only a later iteration shows";
                            return Err(self.refuse(place, what, "keep its integers in variables of their own"));
                        }
                        continue;
                    }
                    let same = self.compare(op, left, right, place)?;
                    holds.push(match (&tag, number) {
                        (Some(tag), 1) => binary(BinaryOp::Or, not(tag.clone()), same),
                        (Some(tag), 2) => binary(BinaryOp::Or, tag.clone(), same),
                        _ => same,
                    });
                }
                Ok(self.code.combined(BinaryOp::And, holds, place))
            }
            (left, _) => Err(self.unknown(place, &format!("this comparison of {}", left.noun()))),
        }
    }

    pub(super) fn integer_method(
        &mut self,
        value: Val,
        name: &str,
        arguments: &[Val],
        place: Span,
    ) -> Flow<Option<Val>> {
        let (own, ty) = self.integer(value.clone(), place)?;
        let scalar = self.facts.scalar(ty);
        let (prefix, verb) = name.split_once('_').unwrap_or(("", name));
        let op = ["add", "sub", "mul", "div", "rem", "shl", "shr", "min", "max"]
            .iter()
            .position(|known| *known == verb)
            .map(|at| {
                use BinaryOp::*;
                [Add, Sub, Mul, Div, Rem, Shl, Shr, Min, Max][at]
            });
        let negated = scalar.wrap(unary(UnaryOp::Negate, own.clone()));
        Ok(Some(match (prefix, op, arguments) {
            ("", Some(op @ (BinaryOp::Min | BinaryOp::Max)), [other]) | ("wrapping", Some(op), [other]) => {
                if matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
                    self.relate(other, Ty::Known(Scalar::U32), place)?;
                }
                self.wrapping(op, value, other.clone(), place)?
            }
            ("checked" | "saturating", Some(op @ (BinaryOp::Add | BinaryOp::Sub)), [other]) => {
                let other = self.typed(other.clone(), ty, place)?;
                let result = self.code.temporary(arithmetic(op, own.clone(), other.clone(), scalar), place);
                // The result should be below the first operand just if something is taken away.
                let is_negative =
                    if scalar.width.signed { binary(BinaryOp::Lt, other, Expr::Int(0)) } else { Expr::Int(0) };
                let moved = arithmetic(
                    if op == BinaryOp::Add { BinaryOp::Lt } else { BinaryOp::Gt },
                    result.clone(),
                    own,
                    scalar,
                );
                let fits = self.code.temporary(equal(moved, is_negative.clone()), place);
                let (least, most) = (Expr::Int(scalar.least()), scalar.wrap(Expr::Int(!scalar.least())));
                let limit = if op == BinaryOp::Add {
                    select(is_negative, least, most)
                } else {
                    select(is_negative, most, least)
                };
                if prefix == "checked" {
                    Val::option(fits, Val::Int(result, ty))
                } else {
                    Val::Int(select(fits, result, limit), ty)
                }
            }
            (_, _, []) if name == "wrapping_neg" => self.int(negated, ty, place),
            (_, _, []) if name == "abs" => self.int(binary(BinaryOp::Max, own, negated), ty, place),
            (_, _, []) if name == "is_power_of_two" => {
                let lower = binary(BinaryOp::BitAnd, own.clone(), binary(BinaryOp::Sub, own.clone(), Expr::Int(1)));
                self.int(
                    binary(BinaryOp::And, not(equal(own, Expr::Int(0))), equal(lower, Expr::Int(0))),
                    Ty::BOOL,
                    place,
                )
            }
            (_, _, []) if name == "into" => {
                let target = self.facts.type_at(place);
                self.convert(value, target, place)?
            }
            (_, _, [inner]) if name == "then_some" => {
                self.variables.without_destructor(inner, "that `then_some` may drop", place)?;
                Val::option(own, inner.clone())
            }
            _ => return Ok(None),
        }))
    }
}
