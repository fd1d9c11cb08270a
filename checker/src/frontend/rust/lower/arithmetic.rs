//! Operators, casts and the methods of integers. Arithmetic wraps, as in a release build.

use super::super::scalar::{Scalar, binary, equal, not, select, unary};
use super::super::syntax::span;
use super::expr::is_inert;
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::{BinaryOp, Expr, UnaryOp};
use crate::text::Span;

/// The operator, and whether it also assigns.
fn operator(op: syn::BinOp) -> Option<(BinaryOp, bool)> {
    let symbol = quote::ToTokens::to_token_stream(&op).to_string();
    let plain = BinaryOp::named(&symbol).map(|op| (op, false));
    plain.or_else(|| Some((BinaryOp::named(symbol.strip_suffix('=')?)?, true)))
}

/// Whether `expr` is a literal that takes its type from a cast around it, as in `-1 as i64`.
fn is_literal(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Paren(syn::ExprParen { expr, .. })
        | syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_) | syn::UnOp::Not(_), expr, .. }) => is_literal(expr),
        _ => matches!(expr, syn::Expr::Lit(_)),
    }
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
        let expr = match (operation.op, self.scalar(ty)) {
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
                if op == BinaryOp::And {
                    self.branch(first, place, second, known)
                } else {
                    self.branch(first, place, known, second)
                }
            }
            _ if assigns => {
                let mut operand = self.expr(right)?;
                if !is_inert(left) {
                    self.freeze(&mut operand, place);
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
        use BinaryOp::*;
        if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) {
            return self.compare(op, left, right, place).map(|holds| self.int(holds, Ty::BOOL, place));
        }
        let (left, ty) = self.integer(left, place)?;
        let right = if matches!(op, Shl | Shr) { self.integer(right, place)?.0 } else { self.typed(right, ty, place)? };
        if matches!(op, Div | Rem) {
            let divisor = self.thread().simplified(&right);
            self.panic_unless(not(equal(divisor, Expr::Int(0))), place)?;
        }
        let expr = arithmetic(op, left, right, self.scalar(ty));
        Ok(self.int(expr, ty, place))
    }

    pub(super) fn compare(&mut self, op: BinaryOp, left: Val, right: Val, place: Span) -> Flow<Expr> {
        match (self.through_references(left, place)?, self.through_references(right, place)?) {
            (Val::Int(left, ty), right @ Val::Int(..)) => {
                let right = self.typed(right, ty, place)?;
                Ok(arithmetic(op, left, right, self.scalar(ty)))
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
                let varies = [&left, &right]
                    .map(|fields| matches!(fields.first(), Some(Val::Int(tag, _)) if self.constant(tag).is_none()));
                let mut holds = vec![Expr::Int(i64::from(left.len() == right.len()))];
                for (number, (left, right)) in left.into_iter().zip(right).enumerate() {
                    // A stand-in is the side that its value does not have, so the tags decide.
                    if tag.is_some() && matches!(left, Val::Int(..)) != matches!(right, Val::Int(..)) {
                        if varies[usize::from(matches!(right, Val::Int(..)))] && self.is_in_loop() {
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
                Ok(self.combined(BinaryOp::And, holds, place))
            }
            (left, _) => Err(self.unknown(place, &format!("this comparison of {}", left.noun()))),
        }
    }

    pub(super) fn cast(&mut self, cast: &syn::ExprCast) -> Flow {
        let (value, place) = (self.expr(&cast.expr)?, span(cast));
        let target = match &*cast.ty {
            syn::Type::Infer(hole) => Some(Ty::Open(span(hole).start)),
            ty => self.scalar_named(ty).map(Ty::Known),
        };
        match (value, target, &*cast.ty) {
            (Val::Pointer(kind, pointee), _, syn::Type::Ptr(pointer)) => {
                let mut value = Val::Pointer(kind, pointee);
                if !matches!(self.fetch_pointee(&value, place)?, Val::Record(..)) {
                    self.ascribe(&mut value, &cast.ty)?;
                }
                self.cast_pointer(value, &pointer.elem, place)
            }
            // An address in a `usize` is the usual way to send a pointer. It stays a pointer, and arithmetic on it is an error.
            (Val::Pointer(_, pointee), Some(Ty::Known(Scalar::USIZE) | Ty::Open(_)), _) => self.raw(pointee, place),
            (Val::Record(Shape::Enum(_), mut fields), Some(target), _) => self.convert(fields.remove(0), target, place),
            (Val::Int(_, ty @ Ty::Open(_)), Some(target), _) if is_literal(&cast.expr) => {
                self.unify(ty, target, place)?;
                self.expr(&cast.expr)
            }
            (value @ Val::Int(..), Some(target), _) => self.convert(value, target, place),
            (value, ..) => Err(self.unknown(place, &format!("this cast of {}", value.noun()))),
        }
    }

    fn fetch_pointee(&mut self, pointer: &Val, place: Span) -> Flow {
        if let Val::Pointer(_, pointee) = pointer {
            self.fetch(pointee, place)
        } else {
            Err(self.mismatch(place, "a pointer", pointer))
        }
    }

    pub(super) fn convert(&mut self, value: Val, target: Ty, place: Span) -> Flow {
        let (expr, ty) = self.integer(value, place)?;
        let expr = self.scalar(target).cast(expr, self.scalar(ty));
        Ok(self.int(expr, target, place))
    }

    /// A raw pointer to `ty`, at the address of `pointer`.
    pub(super) fn cast_pointer(&mut self, pointer: Val, ty: &syn::Type, place: Span) -> Flow {
        let pointee = self.pointee(pointer, place)?;
        let atomic = if let syn::Type::Path(path) = ty { self.items.library_name(&path.path) } else { None };
        let atomic = atomic.and_then(|name| Scalar::in_atomic(&name));
        let Some(scalar) = self.scalar_named(ty).or(atomic) else { return self.raw(pointee, place) };
        let mut first = self.first_integer(pointee, place)?;
        let (address, own) = self.cell_at(&first, place)?;
        let own = self.scalar(own);
        if self.facts.typed && (own.bytes() != scalar.bytes() || atomic.is_some() && own != scalar) {
            return Err(self.mixed_sizes(own, scalar.bytes(), place));
        }
        if atomic.is_some() {
            let cell = Val::Record(Shape::Atomic, vec![Val::Cell(address, Ty::Known(own))]);
            return Ok(Val::Pointer(Pointer::Raw, self.spill(cell, place)?));
        }
        first.view = (own != scalar).then_some(scalar);
        Ok(Val::Pointer(Pointer::Raw, first))
    }

    pub(super) fn mixed_sizes(&self, own: Scalar, bytes: u8, place: Span) -> super::Exit {
        let message = format!("this accesses {bytes} bytes of a location that holds `{}`", own.name);
        self.error(place, message, "the models have no mixed-size accesses; in `asm!`, `{0:e}` names a 32-bit register")
    }

    /// The integer that is at the same address as `place`.
    pub(super) fn first_integer(&mut self, mut place: Place, at: Span) -> Flow<Place> {
        loop {
            match self.fetch(&place, at)? {
                Val::Int(..) | Val::Cell(..) => return Ok(place),
                Val::Record(Shape::Array, _) => place = place.field(0),
                Val::Record(Shape::Atomic | Shape::Shared | Shape::Struct(_), fields) if fields.len() == 1 => {
                    place = place.field(0)
                }
                other => return Err(self.mismatch(at, "a pointer to an integer", &other)),
            }
        }
    }

    /// The address and the type of the integer at `place`, which must then be in memory.
    pub(super) fn cell_at(&mut self, place: &Place, at: Span) -> Flow<(Expr, Ty)> {
        self.raw(place.clone(), at)?;
        match self.fetch(place, at)? {
            Val::Cell(address, ty) => Ok((address, ty)),
            // The next pass finds it in memory.
            Val::Int(_, ty) => Ok((Expr::Int(0), ty)),
            other => Err(self.mismatch(at, "a pointer to an integer", &other)),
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
        let scalar = self.scalar(ty);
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
                self.operate(op, value, other.clone(), place)?
            }
            ("checked" | "saturating", Some(op @ (BinaryOp::Add | BinaryOp::Sub)), [other]) => {
                let other = self.typed(other.clone(), ty, place)?;
                let result = self.temporary(arithmetic(op, own.clone(), other.clone(), scalar), place);
                // The result should be below the first operand just if something is taken away.
                let is_negative =
                    if scalar.width.signed { binary(BinaryOp::Lt, other, Expr::Int(0)) } else { Expr::Int(0) };
                let moved = arithmetic(
                    if op == BinaryOp::Add { BinaryOp::Lt } else { BinaryOp::Gt },
                    result.clone(),
                    own,
                    scalar,
                );
                let fits = self.temporary(equal(moved, is_negative.clone()), place);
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
            (_, _, []) if name == "into" => self.convert(value, Ty::Open(place.end - 1), place)?,
            (_, _, [inner]) if name == "then_some" => Val::option(own, inner.clone()),
            _ => return Ok(None),
        }))
    }
}
