//! Concrete integers of up to 128 bits, with poison and `undef`, and LLVM's operations on them.

use deorder_checker::frontend::llvm::read::ir::{Flags, Range};

/// An integer, a pointer, or the bits of a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub bits: u8,
    /// It has no bit above `bits`, and none that is undefined.
    pub value: u128,
    /// The mask of its `undef` bits. It may have more of them than the Language Reference says, never fewer.
    pub undef: u128,
    pub poison: bool,
}

/// The scalars of a value of any type, in order.
pub type Value = Vec<Scalar>;

pub fn mask(bits: u8) -> u128 {
    u128::MAX >> (128 - u32::from(bits))
}

impl Scalar {
    pub fn new(bits: u8, value: u128) -> Scalar {
        Scalar { bits, value: value & mask(bits), undef: 0, poison: false }
    }

    pub fn truth(holds: bool) -> Scalar {
        Scalar::new(1, holds.into())
    }

    pub fn undef(bits: u8) -> Scalar {
        Scalar { undef: mask(bits), ..Scalar::new(bits, 0) }
    }

    pub fn poison(bits: u8) -> Scalar {
        Scalar { poison: true, ..Scalar::new(bits, 0) }
    }

    pub fn is_defined(self) -> bool {
        self.undef == 0 && !self.poison
    }

    pub fn defined(self) -> Option<u128> {
        self.is_defined().then_some(self.value)
    }

    pub fn signed(self) -> i128 {
        let spare = 128 - u32::from(self.bits);
        (self.value << spare) as i128 >> spare
    }

    /// The bytes that it takes in memory.
    pub fn size(self) -> u64 {
        self.bits.div_ceil(8).into()
    }

    pub fn poisoned(self, broken: bool) -> Scalar {
        if broken { Scalar::poison(self.bits) } else { self }
    }

    /// This, as the result of an operation in which any bit depends on every bit of the `operands`.
    pub fn depending_on(self, operands: &[Scalar]) -> Scalar {
        let vague = if operands.iter().any(|operand| operand.undef != 0) { Scalar::undef(self.bits) } else { self };
        vague.poisoned(self.poison || operands.iter().any(|operand| operand.poison))
    }

    /// Truncates or extends.
    pub fn resized(self, bits: u8, signed: bool) -> Scalar {
        let resize = |value| if signed { Scalar { value, ..self }.signed() as u128 } else { value } & mask(bits);
        Scalar { bits, value: resize(self.value), undef: resize(self.undef), poison: self.poison }
    }

    /// `trunc`, `zext`, `sext`, or a cast between an integer and a pointer.
    pub fn converted(self, opcode: &str, flags: Flags, bits: u8) -> Scalar {
        let result = self.resized(bits, opcode == "sext");
        let loses = |signed| result.resized(self.bits, signed) != self;
        result.poisoned(flags.nsw && loses(true) || flags.nuw && loses(false) || flags.nneg && self.signed() < 0)
    }

    /// Whether it lies in one of the `ranges`, if there are any.
    pub fn is_within(self, ranges: &[Range]) -> bool {
        let from = |low: i128, value: u128| value.wrapping_sub(low as u128) & mask(self.bits);
        ranges.is_empty() || ranges.iter().any(|&(low, high)| from(low, self.value) < from(low, high as u128))
    }

    /// `icmp`.
    pub fn compared(self, predicate: &str, flags: Flags, other: Scalar) -> Scalar {
        let order =
            if predicate.starts_with('s') { self.signed().cmp(&other.signed()) } else { self.value.cmp(&other.value) };
        let holds = match predicate {
            "eq" => order.is_eq(),
            "ne" => order.is_ne(),
            "slt" | "ult" => order.is_lt(),
            "sle" | "ule" => order.is_le(),
            "sgt" | "ugt" => order.is_gt(),
            _ => order.is_ge(),
        };
        let signs_differ = (self.signed() < 0) != (other.signed() < 0);
        Scalar::truth(holds).poisoned(flags.samesign && signs_differ).depending_on(&[self, other])
    }

    /// Whether a sum, a difference or a product does not fit its type.
    pub fn overflows(self, opcode: &str, signed: bool, other: Scalar) -> bool {
        let (a, b, c, d) = (self.signed(), other.signed(), self.value, other.value);
        let (as_signed, as_unsigned) = match opcode {
            "add" => (a.checked_add(b), c.checked_add(d)),
            "sub" => (a.checked_sub(b), c.checked_sub(d)),
            _ => (a.checked_mul(b), c.checked_mul(d)),
        };
        match signed {
            true => as_signed.is_none_or(|exact| Scalar::new(self.bits, exact as u128).signed() != exact),
            false => as_unsigned.is_none_or(|exact| exact > mask(self.bits)),
        }
    }

    /// A binary operation, or nothing if it is a division with undefined behaviour.
    pub fn combined(self, opcode: &str, flags: Flags, other: Scalar) -> Option<Scalar> {
        let (a, b, bits) = (self.value, other.value, self.bits);
        let whole = |value: u128, broken: bool| Scalar::new(bits, value).poisoned(broken).depending_on(&[self, other]);
        let wraps =
            || flags.nsw && self.overflows(opcode, true, other) || flags.nuw && self.overflows(opcode, false, other);
        let bitwise = |value: u128, undef: u128| {
            Scalar { bits, value: value & !undef, undef, poison: false }.poisoned(self.poison || other.poison)
        };
        let either = self.undef | other.undef;
        Some(match opcode {
            "add" => whole(a.wrapping_add(b), wraps()),
            "sub" => whole(a.wrapping_sub(b), wraps()),
            "mul" => whole(a.wrapping_mul(b), wraps()),
            // A defined 0 decides a bit of `and`, and a defined 1 decides a bit of `or`.
            "and" => bitwise(a & b, either & (a | self.undef) & (b | other.undef)),
            "or" => bitwise(a | b, either & !(a | b)).poisoned(flags.disjoint && a & b != 0),
            "xor" => bitwise(a ^ b, either),
            "shl" | "lshr" | "ashr" => self.shifted(opcode, flags, other),
            "udiv" => whole(a / other.defined().filter(|&b| b != 0)?, flags.exact && a % b != 0),
            "urem" => whole(a % other.defined().filter(|&b| b != 0)?, false),
            _ => {
                let (a, b) = (self.signed(), other.defined().map(|_| other.signed())?);
                let quotient = a.checked_div(b).filter(|&exact| Scalar::new(bits, exact as u128).signed() == exact)?;
                whole(if opcode == "sdiv" { quotient } else { a % b } as u128, flags.exact && a % b != 0)
            }
        })
    }

    fn shifted(self, opcode: &str, flags: Flags, count: Scalar) -> Scalar {
        let Some(count) = count.defined().filter(|&count| count < self.bits.into() && !self.poison) else {
            return Scalar::poison(self.bits);
        };
        let shift = |opcode: &str, value: u128| match opcode {
            "shl" => value << count & mask(self.bits),
            "lshr" => value >> count,
            _ => (Scalar { value, ..self }.signed() >> count) as u128 & mask(self.bits),
        };
        let result = Scalar { value: shift(opcode, self.value), undef: shift(opcode, self.undef), ..self };
        let loses = |back: &str| shift(back, result.value) != self.value;
        result.poisoned(flags.nsw && loses("ashr") || flags.nuw && loses("lshr") || flags.exact && loses("shl"))
    }

    /// An operation that promises nothing and cannot fail.
    pub fn plain(self, opcode: &str, other: Scalar) -> Scalar {
        self.combined(opcode, Flags::default(), other).unwrap_or(Scalar::poison(self.bits))
    }

    /// `select`, with this as the condition.
    pub fn choose(self, then: Scalar, otherwise: Scalar) -> Scalar {
        match self.defined() {
            Some(0) => otherwise,
            Some(_) => then,
            None => Scalar::undef(then.bits).depending_on(&[self, then, otherwise]),
        }
    }

    /// A minimum or a maximum: this if it stands to `other` as `predicate` says, and else `other`.
    pub fn extreme(self, predicate: &str, other: Scalar) -> Scalar {
        self.compared(predicate, Flags::default(), other).choose(self, other).depending_on(&[self, other])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_compute_as_rust_does() {
        let (none, strict) = (Flags::default(), Flags { nsw: true, ..Flags::default() });
        for (a, b) in (0..=255_u8).step_by(5).flat_map(|a| [0, 1, 3, 7, 8, 127, 128, 255].map(|b| (a, b))) {
            let (left, right) = (Scalar::new(8, a.into()), Scalar::new(8, b.into()));
            let got = |opcode, flags| left.combined(opcode, flags, right)?.defined().map(|value| value as u8);
            let (c, d) = (a as i8, b as i8);
            assert_eq!(got("add", strict), c.checked_add(d).map(|it| it as u8));
            assert_eq!(got("mul", strict), c.checked_mul(d).map(|it| it as u8));
            assert_eq!(got("sdiv", none), c.checked_div(d).map(|it| it as u8));
            assert_eq!(got("srem", none), c.checked_rem(d).map(|it| it as u8));
            assert_eq!(got("ashr", none), c.checked_shr(b.into()).map(|it| it as u8));
            assert_eq!((got("udiv", none), got("shl", none)), (a.checked_div(b), a.checked_shl(b.into())));
        }
    }
}
