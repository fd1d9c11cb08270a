//! C's conversions and operators, on values that are held extended to 64 bits.

use super::super::pointers::{is_test, offset};
use super::super::types::{BOOL, INT, LONG, Type, cast};
use crate::program::{BinaryOp, Expr, UnaryOp, Width};

/// An expression without side effects, and its C type.
#[derive(Clone)]
pub(super) struct Value {
    pub expr: Expr,
    pub ty: Type,
}

impl Value {
    pub fn int(expr: Expr) -> Value {
        Value { expr, ty: INT.into() }
    }

    /// Its type after the integer promotions (C11, 6.3.1.1).
    fn promoted(&self) -> Width {
        self.ty.width().map_or(LONG, |width| if width.bits < 32 { INT } else { width })
    }

    /// 1 if it is not 0, and otherwise 0.
    pub fn truth(self) -> Expr {
        match self.expr {
            Expr::Int(value) => Expr::Int(i64::from(value != 0)),
            test if is_test(&test) || self.ty.width() == Some(BOOL) => test,
            other => Expr::binary(BinaryOp::Ne, other, Expr::Int(0)),
        }
    }

    /// The value converted to `ty`.
    pub fn to(self, ty: Type) -> Expr {
        let holds = |to: Width, from: Width| from == to || (from.bits < to.bits && (to.signed || !from.signed));
        match ty.width() {
            None => self.expr,
            Some(BOOL) => self.truth(),
            Some(to) if is_test(&self.expr) || self.ty.width().is_some_and(|from| holds(to, from)) => self.expr,
            Some(to) => cast(to, self.expr),
        }
    }

    /// The type that the usual arithmetic conversions give (C11, 6.3.1.8). A pointer stays one.
    pub fn common(&self, other: &Value) -> Type {
        let widest = [self.promoted(), other.promoted()].into_iter().max_by_key(|width| (width.bits, !width.signed));
        [self.ty, other.ty].into_iter().find(|ty| ty.pointers > 0).unwrap_or(widest.unwrap_or(INT).into())
    }

    pub fn unary(self, op: UnaryOp) -> Value {
        let width = self.promoted();
        match op {
            UnaryOp::Not => Value::int(Expr::unary(op, self.expr)),
            _ => Value { expr: cast(width, Expr::unary(op, self.expr)), ty: width.into() },
        }
    }

    /// Signed overflow wraps, as it does in herd7.
    pub fn binary(self, op: BinaryOp, other: Value) -> Value {
        use BinaryOp::*;
        let (ty, left, right) = match op {
            Shl | Shr => (self.promoted().into(), self.expr, other.expr),
            Sub if other.ty.pointers > 0 => (LONG.into(), self.expr, other.expr),
            _ => {
                let ty = self.common(&other);
                (ty, self.to(ty), other.to(ty))
            }
        };
        // Narrower unsigned values are not negative as 64-bit ones, so the signed operators serve.
        let unsigned = ty.width() == Some(Width { signed: false, ..LONG });
        let expr = match (op, unsigned) {
            (Add, _) if ty.pointers > 0 => offset(left, right),
            (Lt, true) => Expr::binary(ULt, left, right),
            (Le, true) => Expr::binary(ULe, left, right),
            (Gt, true) => Expr::binary(ULt, right, left),
            (Ge, true) => Expr::binary(ULe, right, left),
            (Div, true) => Expr::binary(UDiv, left, right),
            (Rem, true) => Expr::binary(URem, left, right),
            (Shr, true) => Expr::binary(UShr, left, right),
            _ => Expr::binary(op, left, right),
        };
        match (op, ty.width()) {
            (Eq | Ne | Lt | Le | Gt | Ge, _) => Value::int(expr),
            (Add | Sub | Mul | Shl, Some(width)) => Value { expr: cast(width, expr), ty },
            _ => Value { expr, ty },
        }
    }
}
