//! `float` and `double`. A result that LLVM leaves open, a NaN or one under fast-math flags, is `undef`.

use deorder_checker::frontend::llvm::read::types::{FloatKind, Shape, Type};

use super::scalar::{Scalar, mask};

fn number(value: Scalar, ty: &Type) -> Option<f64> {
    match ty.element().shape {
        Shape::Float(FloatKind::Single) => Some(f32::from_bits(value.value as u32).into()),
        Shape::Float(FloatKind::Double) => Some(f64::from_bits(value.value as u64)),
        _ => None,
    }
}

fn scalar(number: f64, ty: &Type) -> Option<Scalar> {
    let exact = match ty.element().shape {
        Shape::Float(FloatKind::Single) => Scalar::new(32, (number as f32).to_bits().into()),
        Shape::Float(FloatKind::Double) => Scalar::new(64, number.to_bits().into()),
        _ => return None,
    };
    Some(if number.is_nan() { Scalar::undef(exact.bits) } else { exact })
}

/// Computing in `double` and rounding to `float` gives the same as computing in `float`, for these operations.
pub fn binary(opcode: &str, ty: &Type, left: Scalar, right: Scalar) -> Option<Scalar> {
    let (a, b) = (number(left, ty)?, number(right, ty)?);
    let result = match opcode {
        "fadd" => a + b,
        "fsub" => a - b,
        "fmul" => a * b,
        "fdiv" => a / b,
        "frem" => a % b,
        _ => return None,
    };
    Some(scalar(result, ty)?.depending_on(&[left, right]))
}

pub fn compare(predicate: &str, ty: &Type, left: Scalar, right: Scalar) -> Option<Scalar> {
    let holds = match (number(left, ty)?.partial_cmp(&number(right, ty)?), predicate) {
        (_, "true" | "false") => predicate == "true",
        (None, _) => predicate.starts_with('u'),
        (Some(order), _) => match &predicate[1..] {
            "eq" => order.is_eq(),
            "ne" => order.is_ne(),
            "lt" => order.is_lt(),
            "le" => order.is_le(),
            "gt" => order.is_gt(),
            "ge" => order.is_ge(),
            _ => predicate == "ord",
        },
    };
    Some(Scalar::truth(holds).depending_on(&[left, right]))
}

pub fn convert(opcode: &str, value: Scalar, from: &Type, to: &Type) -> Option<Scalar> {
    let bits = u8::try_from(to.element().bits()?).ok()?;
    let result = match opcode {
        "fpext" | "fptrunc" => scalar(number(value, from)?, to)?,
        "sitofp" if bits == 32 => scalar((value.signed() as f32).into(), to)?,
        "uitofp" if bits == 32 => scalar((value.value as f32).into(), to)?,
        "sitofp" => scalar(value.signed() as f64, to)?,
        "uitofp" => scalar(value.value as f64, to)?,
        _ => {
            let whole = number(value, from)?.trunc();
            let result = Scalar::new(bits, whole as i128 as u128);
            let back = if opcode == "fptosi" { result.signed() as f64 } else { (result.value & mask(bits)) as f64 };
            result.poisoned(back != whole)
        }
    };
    Some(result.depending_on(&[value]))
}
