//! Integers and floats as the IR writes them.

use super::types::{FloatKind, Shape, Type};

pub fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+') || word.get(1..3) == Some("0x")
}

fn hex(digits: &str) -> Option<u128> {
    u128::from_str_radix(digits, 16).ok()
}

/// A literal of type `ty`: an integer, or the exact bits of a float.
pub fn number(word: &str, ty: &Type) -> Option<i128> {
    match ty.shape {
        Shape::Float(kind) => float(word, kind).map(|bits| bits as i128),
        Shape::Int(bits) => {
            let unsigned = || word.strip_prefix("u0x").map_or(word.parse().ok(), hex);
            // What needs all 128 bits would pass for a negative number in a wider type.
            let fits = |number: &u128| bits <= 128 || number >> 127 == 0;
            word.parse().ok().or_else(|| unsigned().filter(fits).map(|number| number as i128))
        }
        _ => None,
    }
}

fn float(word: &str, kind: FloatKind) -> Option<u128> {
    if let Some(digits) = word.strip_prefix("f0x") {
        return hex(digits);
    }
    // A `float` is written as the `double` of the same value.
    let double = || word.strip_prefix("0x").map_or(word.parse().ok().map(f64::to_bits), |it| hex(it)?.try_into().ok());
    match kind {
        FloatKind::Double => double().map(u128::from),
        FloatKind::Single => double().map(|bits| narrowed(bits).into()),
        FloatKind::Half => hex(word.strip_prefix("0xH")?),
        FloatKind::Brain => hex(word.strip_prefix("0xR")?),
        FloatKind::X86Extended => hex(word.strip_prefix("0xK")?),
        // These two are written with the low half first.
        FloatKind::Quad => hex(word.strip_prefix("0xL")?).map(|bits| bits.rotate_left(64)),
        FloatKind::DoubleDouble => hex(word.strip_prefix("0xM")?).map(|bits| bits.rotate_left(64)),
    }
}

/// The `float` that a `double` stands for. A conversion would make a signalling NaN quiet, so a NaN's bits are moved.
fn narrowed(double: u64) -> u32 {
    let value = f64::from_bits(double);
    match value.is_nan() {
        true => (double >> 32) as u32 & 0x8000_0000 | 0x7F80_0000 | (double >> 29) as u32 & 0x007F_FFFF,
        false => (value as f32).to_bits(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_keep_their_bits() {
        assert_eq!(float("0x7FF4000000000000", FloatKind::Single), Some(0x7FA0_0000));
        assert_eq!(float("0x7FFC000000000000", FloatKind::Single), Some(0x7FE0_0000));
        assert_eq!(float("-1.500000e+00", FloatKind::Single), Some(0xBFC0_0000));
        assert_eq!(float("0xH3C00", FloatKind::Half), Some(0x3C00));
        assert_eq!(float("0xL00000000000000003FFF000000000000", FloatKind::Quad), Some(0x3FFF << 112));
    }
}
