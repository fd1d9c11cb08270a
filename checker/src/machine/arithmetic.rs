//! Operations on integers of up to 128 bits, and on floats of 32 and 64.

use std::cmp::Ordering;

use super::Word;

/// The results of a comparison for which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(u8);

impl Comparison {
    pub const EQUAL: Comparison = Comparison(2);

    pub fn new(less: bool, equal: bool, greater: bool, unordered: bool) -> Comparison {
        Comparison(u8::from(less) | u8::from(equal) << 1 | u8::from(greater) << 2 | u8::from(unordered) << 3)
    }

    #[inline]
    fn of(self, ordering: Option<Ordering>) -> u128 {
        u128::from(self.0 >> ordering.map_or(3, |ordering| ordering as i8 + 1) & 1)
    }
}

/// An operation on `a` and `b`. For a conversion, `b` is the width of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// Just `b`.
    Second,
    Add,
    Sub,
    Mul,
    UnsignedDiv,
    SignedDiv,
    UnsignedRem,
    SignedRem,
    And,
    Nand,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    SignedShiftRight,
    UnsignedMin,
    UnsignedMax,
    SignedMin,
    SignedMax,
    Unsigned(Comparison),
    Signed(Comparison),
    UnsignedMulOverflows,
    SignedMulOverflows,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    SwapBytes,
    ReverseBits,
    SignExtend,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    FloatRem,
    Float(Comparison),
    FloatToFloat,
    /// These two saturate.
    FloatToSigned,
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
}

/// The lowest `bits` bits, of which there are from 1 to 128.
#[inline]
pub fn mask(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

#[inline]
fn signed(value: u128, bits: u32) -> i128 {
    (value << (128 - bits)) as i128 >> (128 - bits)
}

fn float(value: u128, bits: u32) -> f64 {
    if bits == 32 { f32::from_bits(value as u32).into() } else { f64::from_bits(value as u64) }
}

fn float_bits(value: f64, bits: u32) -> u128 {
    if bits == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
}

impl Arithmetic {
    /// The result on operands of `bits` bits, or `None` for a division by zero.
    pub fn apply(self, bits: u32, a: u128, b: u128) -> Option<u128> {
        use Arithmetic::*;
        let (x, y, shift) = (signed(a, bits), signed(b, bits), (b % u128::from(bits)) as u32);
        let floats = |combine: fn(f64, f64) -> f64| float_bits(combine(float(a, bits), float(b, bits)), bits);
        let to = b as u32;
        let result = match self {
            Second => b,
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            UnsignedDiv => a.checked_div(b)?,
            SignedDiv => x.checked_div(y)? as u128,
            UnsignedRem => a.checked_rem(b)?,
            SignedRem => x.checked_rem(y)? as u128,
            And => a & b,
            Nand => !(a & b),
            Or => a | b,
            Xor => a ^ b,
            ShiftLeft => a << shift,
            ShiftRight => a >> shift,
            SignedShiftRight => (x >> shift) as u128,
            UnsignedMin => a.min(b),
            UnsignedMax => a.max(b),
            SignedMin => x.min(y) as u128,
            SignedMax => x.max(y) as u128,
            Unsigned(comparison) => comparison.of(Some(a.cmp(&b))),
            Signed(comparison) => comparison.of(Some(x.cmp(&y))),
            UnsignedMulOverflows => a.checked_mul(b).is_none_or(|product| product > mask(bits)).into(),
            SignedMulOverflows => {
                x.checked_mul(y).is_none_or(|product| signed(product as u128, bits) != product).into()
            }
            CountOnes => a.count_ones().into(),
            LeadingZeros => (a.leading_zeros() - (128 - bits)).into(),
            TrailingZeros => a.trailing_zeros().min(bits).into(),
            SwapBytes => a.swap_bytes() >> (128 - bits),
            ReverseBits => a.reverse_bits() >> (128 - bits),
            FloatAdd => floats(|a, b| a + b),
            FloatSub => floats(|a, b| a - b),
            FloatMul => floats(|a, b| a * b),
            FloatDiv => floats(|a, b| a / b),
            FloatRem => floats(|a, b| a % b),
            Float(comparison) => comparison.of(float(a, bits).partial_cmp(&float(b, bits))),
            SignExtend => return Some(x as u128 & mask(to)),
            FloatToFloat => return Some(float_bits(float(a, bits), to)),
            FloatToSigned => {
                let greatest = (mask(to) >> 1) as i128;
                return Some((float(a, bits) as i128).clamp(!greatest, greatest) as u128 & mask(to));
            }
            FloatToUnsigned => return Some((float(a, bits) as u128).min(mask(to))),
            SignedToFloat if to == 32 => return Some((x as f32).to_bits().into()),
            UnsignedToFloat if to == 32 => return Some((a as f32).to_bits().into()),
            SignedToFloat => return Some(float_bits(x as f64, to)),
            UnsignedToFloat => return Some(float_bits(a as f64, to)),
        };
        Some(result & mask(bits))
    }

    /// The bits of the result that are undefined, given each operand with its undefined bits.
    pub fn undefined(self, bits: u32, [a, in_a]: [u128; 2], [b, in_b]: [u128; 2]) -> u128 {
        use Arithmetic::*;
        match self {
            _ if in_a | in_b == 0 => 0,
            Second => in_b,
            And | Nand => (in_a | in_b) & (a | in_a) & (b | in_b),
            Or => (in_a | in_b) & (!a | in_a) & (!b | in_b),
            Xor => in_a | in_b,
            Add | Sub | Mul => mask(bits) << (in_a | in_b).trailing_zeros() & mask(bits),
            ShiftLeft | ShiftRight | SignedShiftRight | SignExtend | SwapBytes | ReverseBits if in_b == 0 => {
                self.apply(bits, in_a, b).unwrap_or(0)
            }
            Unsigned(_) | Signed(_) | Float(_) | UnsignedMulOverflows | SignedMulOverflows => 1,
            _ => mask(bits),
        }
    }

    /// [`Arithmetic::apply`] for at most 64 bits.
    #[inline]
    pub fn on_words(self, bits: u8, a: Word, b: Word) -> Option<Word> {
        let (unused, pair) = (64 - u32::from(bits), |word: Word| [word.bits.into(), word.undefined.into()]);
        let result = match self {
            Arithmetic::Add => a.bits.wrapping_add(b.bits) << unused >> unused,
            Arithmetic::Sub => a.bits.wrapping_sub(b.bits) << unused >> unused,
            Arithmetic::And => a.bits & b.bits,
            Arithmetic::Xor => a.bits ^ b.bits,
            Arithmetic::Second => b.bits,
            Arithmetic::Unsigned(comparison) => comparison.of(Some(a.bits.cmp(&b.bits))) as u64,
            Arithmetic::Signed(comparison) => {
                comparison.of(Some(((a.bits << unused) as i64).cmp(&((b.bits << unused) as i64)))) as u64
            }
            _ => self.apply(bits.into(), a.bits.into(), b.bits.into())? as u64,
        };
        let undefined = if a.undefined | b.undefined == 0 { 0 } else { self.undefined(bits.into(), pair(a), pair(b)) };
        Some(Word { bits: result, undefined: undefined as u64 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_integers_wrap_and_keep_their_sign() {
        let less = Comparison::new(true, false, false, false);
        for (op, a, b, result) in [
            (Arithmetic::Add, 0xff, 2, 1),
            (Arithmetic::SignedDiv, 0xf9, 2, 0xfd),
            (Arithmetic::SignedShiftRight, 0x80, 7, 0xff),
            (Arithmetic::Signed(less), 0x80, 1, 1),
            (Arithmetic::Unsigned(less), 0x80, 1, 0),
            (Arithmetic::SignedMulOverflows, 0x80, 0xff, 1),
            (Arithmetic::SignExtend, 0x80, 16, 0xff80),
            (Arithmetic::LeadingZeros, 1, 0, 7),
        ] {
            assert_eq!(op.apply(8, a, b), Some(result), "{op:?}");
            assert_eq!(op.on_words(8, (a as u64).into(), (b as u64).into()), Some((result as u64).into()), "{op:?}");
        }
    }

    #[test]
    fn masking_defines_the_bits_of_a_bit_field() {
        let cleared = Arithmetic::And.on_words(8, Word { bits: 0, undefined: 0xff }, 0xf0.into());
        assert_eq!(cleared, Some(Word { bits: 0, undefined: 0xf0 }));
    }
}
