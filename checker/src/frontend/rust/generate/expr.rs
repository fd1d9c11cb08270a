//! Expressions as Rust, computed in `i64`.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::super::scalar::Scalar;
use crate::program::{BinaryOp, Expr, Name, UnaryOp};
use crate::text::Result;

/// What the leaves of an expression are written as.
pub trait Operands {
    /// The variable that stands for a register, and its type.
    fn register(&self, name: &Name) -> Result<(TokenStream, Scalar)>;
    fn address(&self, name: &Name) -> Result<TokenStream>;
    /// What a divisor is wrapped in, to keep a division by zero from panicking.
    fn divisor(&self, value: TokenStream) -> TokenStream {
        value
    }
}

/// `expr` as a value of type `scalar`. A literal has no suffix, so something else must decide its type.
pub fn typed(expr: &Expr, scalar: Scalar, operands: &dyn Operands) -> Result<TokenStream> {
    if scalar == Scalar::BOOL {
        return condition(expr, operands);
    }
    let ty = format_ident!("{}", scalar.name);
    match expr {
        _ if expr.constant().is_some() => Ok(literal(expr.constant().unwrap_or(0), scalar)),
        Expr::Register(name) => {
            let (variable, own) = operands.register(name)?;
            Ok(if own == scalar { variable } else { quote!(#variable as #ty) })
        }
        Expr::Unary(UnaryOp::Cast(width), inner) if *width == scalar.width => typed(inner, scalar, operands),
        // These commute with cutting down to the type, as long as the operands have it already.
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), left, right)
            if has_type(left, scalar, operands) =>
        {
            let method = format_ident!("{}", method(*op));
            let (left, right) = (typed(left, scalar, operands)?, typed(right, scalar, operands)?);
            Ok(quote!(#left.#method(#right)))
        }
        _ if scalar == Scalar::I64 => wide(expr, operands),
        _ => operand(expr, operands).map(|value| quote!(#value as #ty)),
    }
}

fn has_type(expr: &Expr, scalar: Scalar, operands: &dyn Operands) -> bool {
    matches!(expr, Expr::Register(name) if operands.register(name).is_ok_and(|(_, own)| own == scalar))
}

fn literal(value: i64, scalar: Scalar) -> TokenStream {
    let value = scalar.width.wrap(value);
    let is_negative = value < 0 && scalar.width.signed;
    let magnitude = if is_negative { value.unsigned_abs() } else { value as u64 };
    let suffix = if i32::try_from(magnitude).is_ok() { "" } else { scalar.name };
    let digits = format!("{magnitude}{suffix}").parse().unwrap_or(Literal::u8_unsuffixed(0));
    if is_negative { quote!(-#digits) } else { quote!(#digits) }
}

/// `expr` as an `i64` that can stand beside any operator.
fn operand(expr: &Expr, operands: &dyn Operands) -> Result<TokenStream> {
    let value = typed(expr, Scalar::I64, operands)?;
    let is_tight = has_type(expr, Scalar::I64, operands) || expr.constant().is_some_and(|value| value >= 0);
    Ok(if is_tight { value } else { quote!((#value)) })
}

fn unsigned(expr: &Expr, operands: &dyn Operands) -> Result<TokenStream> {
    match expr.constant() {
        Some(value) => Ok(quote::ToTokens::into_token_stream(Literal::u64_suffixed(value as u64))),
        None => operand(expr, operands).map(|value| quote!((#value as u64))),
    }
}

fn method(op: BinaryOp) -> &'static str {
    use BinaryOp::*;
    match op {
        Add => "wrapping_add",
        Sub => "wrapping_sub",
        Mul => "wrapping_mul",
        Div | UDiv => "wrapping_div",
        Rem | URem => "wrapping_rem",
        Shl => "wrapping_shl",
        Shr | UShr => "wrapping_shr",
        Min | UMin => "min",
        _ => "max",
    }
}

fn symbol(op: BinaryOp) -> TokenStream {
    op.symbol().parse().unwrap_or_default()
}

fn is_condition(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Or | And | Eq | Ne | Lt | Le | Gt | Ge | ULt | ULe)
}

fn wide(expr: &Expr, operands: &dyn Operands) -> Result<TokenStream> {
    use BinaryOp::*;
    let value = |expr| typed(expr, Scalar::I64, operands);
    Ok(match expr {
        Expr::Int(_) | Expr::Register(_) => value(expr)?,
        Expr::Address(name) => operands.address(name)?,
        Expr::Unary(UnaryOp::Not, _) => condition(expr, operands).map(|holds| quote!(i64::from(#holds)))?,
        Expr::Binary(op, ..) if is_condition(*op) => {
            condition(expr, operands).map(|holds| quote!(i64::from(#holds)))?
        }
        Expr::Unary(UnaryOp::Depend(_), inner) => value(inner)?,
        Expr::Unary(UnaryOp::Negate, inner) => value(inner).map(|inner| quote!(i64::wrapping_neg(#inner)))?,
        Expr::Unary(UnaryOp::Complement, inner) => operand(inner, operands).map(|inner| quote!(!#inner))?,
        Expr::Unary(UnaryOp::Cast(width), inner) => match Scalar::of_width(*width) {
            Some(scalar) => typed(inner, scalar, operands).map(|narrow| quote!(#narrow as i64))?,
            None => {
                let spare = Expr::Int(64 - i64::from(width.bits));
                let high = Expr::binary(Shl, (**inner).clone(), spare.clone());
                wide(&Expr::binary(if width.signed { Shr } else { UShr }, high, spare), operands)?
            }
        },
        Expr::Binary(op @ (BitAnd | BitOr | BitXor), left, right) => {
            let (left, op, right) = (operand(left, operands)?, symbol(*op), operand(right, operands)?);
            quote!(#left #op #right)
        }
        Expr::Binary(op, left, right) => {
            let method = format_ident!("{}", method(*op));
            let right = match op {
                Shl | Shr | UShr => typed(right, Scalar::U32, operands)?,
                Div | Rem => operands.divisor(value(right)?),
                UDiv | URem if right.constant().is_none_or(|divisor| divisor == 0) => {
                    let divisor = operands.divisor(operand(right, operands)?);
                    quote!(#divisor as u64)
                }
                UDiv | URem | UMin | UMax => unsigned(right, operands)?,
                _ => value(right)?,
            };
            match op {
                UShr | UDiv | URem | UMin | UMax => {
                    unsigned(left, operands).map(|left| quote!(#left.#method(#right) as i64))?
                }
                _ => value(left).map(|left| quote!(i64::#method(#left, #right)))?,
            }
        }
        Expr::Select(parts) => {
            let (holds, then, otherwise) = (condition(&parts[0], operands)?, value(&parts[1])?, value(&parts[2])?);
            // Without a type, two literals would be `i32`s.
            let then = parts[1]
                .constant()
                .map_or(then, |value| quote::ToTokens::into_token_stream(Literal::i64_suffixed(value)));
            quote!(if #holds { #then } else { #otherwise })
        }
    })
}

/// Whether `expr` is not 0, as a `bool`.
pub fn condition(expr: &Expr, operands: &dyn Operands) -> Result<TokenStream> {
    use BinaryOp::*;
    let nested = |expr: &Expr| {
        let holds = condition(expr, operands)?;
        Ok(if matches!(expr, Expr::Binary(Or | And, ..)) { quote!((#holds)) } else { holds })
    };
    Ok(match expr {
        _ if expr.constant().is_some() => quote::ToTokens::into_token_stream(expr.constant() != Some(0)),
        Expr::Register(name) if has_type(expr, Scalar::BOOL, operands) => operands.register(name)?.0,
        Expr::Unary(UnaryOp::Not, inner) if has_type(inner, Scalar::BOOL, operands) => {
            nested(inner).map(|holds| quote!(!#holds))?
        }
        Expr::Unary(UnaryOp::Not, inner) => condition(inner, operands).map(|holds| quote!(!(#holds)))?,
        Expr::Binary(op, left, right) if is_condition(*op) => {
            let (left, op, right) = match op {
                Or | And => (nested(left)?, *op, nested(right)?),
                ULt | ULe => (unsigned(left, operands)?, if *op == ULt { Lt } else { Le }, unsigned(right, operands)?),
                _ => (operand(left, operands)?, *op, operand(right, operands)?),
            };
            let op = symbol(op);
            quote!(#left #op #right)
        }
        _ => operand(expr, operands).map(|value| quote!(#value != 0))?,
    })
}
