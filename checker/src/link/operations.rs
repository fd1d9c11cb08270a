//! What LLVM's operators and constant indices mean, in instructions and in constants alike.

use super::Lowered;
use crate::frontend::llvm::read::ir::{Operand, Typed};
use crate::frontend::llvm::read::types::Type;
use crate::machine::{Arithmetic, Comparison};

/// The operation of a binary instruction or of an `atomicrmw`.
pub fn binary(name: &str) -> Lowered<Arithmetic> {
    use Arithmetic::*;
    #[rustfmt::skip]
    const NAMES: [(&str, Arithmetic); 24] = [
        ("add", Add), ("sub", Sub), ("mul", Mul), ("udiv", UnsignedDiv), ("sdiv", SignedDiv), ("urem", UnsignedRem),
        ("srem", SignedRem), ("and", And), ("nand", Nand), ("or", Or), ("xor", Xor), ("shl", ShiftLeft),
        ("lshr", ShiftRight), ("ashr", SignedShiftRight), ("xchg", Second), ("min", SignedMin), ("max", SignedMax),
        ("umin", UnsignedMin), ("umax", UnsignedMax), ("fadd", FloatAdd), ("fsub", FloatSub), ("fmul", FloatMul),
        ("fdiv", FloatDiv), ("frem", FloatRem),
    ];
    NAMES.iter().find(|known| known.0 == name).map(|known| known.1).ok_or_else(|| format!("the operation `{name}`"))
}

/// What a predicate of `icmp` or `fcmp`, such as `sle` or `une`, holds for.
pub fn comparison(predicate: &str) -> Comparison {
    let ends = |endings: &[&str]| predicate == "true" || endings.iter().any(|ending| predicate.ends_with(ending));
    let (less, greater) = (ends(&["lt", "le", "ne", "ord"]), ends(&["gt", "ge", "ne", "ord"]));
    Comparison::new(less, ends(&["eq", "le", "ge", "ord"]), greater, predicate == "true" || predicate.starts_with('u'))
}

pub fn known_index(index: &Typed<'_>) -> Option<i64> {
    match index.value {
        Operand::Int(index) => Some(index as i64),
        Operand::Zero => Some(0),
        _ => None,
    }
}

/// What a `getelementptr` adds, if all its indices are constants.
pub fn constant_offset(element: &Type, indices: &[Typed<'_>]) -> Option<i64> {
    let (mut ty, mut total) = (element, 0_i64);
    for (position, index) in indices.iter().enumerate() {
        let index = known_index(index)?;
        let (fixed, scale, inner) = ty.step(position, Some(index))?;
        (ty, total) = (inner, total.wrapping_add(fixed).wrapping_add(scale.wrapping_mul(index)));
    }
    Some(total)
}
