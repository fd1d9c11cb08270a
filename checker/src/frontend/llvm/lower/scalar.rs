//! LLVM's integer operations at their widths, with poison and `undef`.

use super::super::read::ir::{Flags, Range};
use super::term::{Term, Terms};
use crate::program::BinaryOp::*;
use crate::program::{BinaryOp, Width};

/// An integer, a pointer, or the bits of a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    pub bits: u8,
    /// Its value, wrapped to [`width`]. Undefined bits count as 0.
    pub term: Term,
    /// The condition under which it is poison.
    pub poison: Term,
    /// The mask of its `undef` bits, wrapped likewise.
    pub undef: Term,
}

impl Scalar {
    pub fn defined(bits: u8, term: Term) -> Scalar {
        Scalar { bits, term, poison: Term::ZERO, undef: Term::ZERO }
    }

    pub fn poison(bits: u8) -> Scalar {
        Scalar { poison: Term::ONE, ..Scalar::defined(bits, Term::ZERO) }
    }

    /// The bytes that it takes in memory.
    pub fn size(self) -> i64 {
        i64::from(self.bits.div_ceil(8))
    }
}

/// How values of so many bits are kept: an `i1` as 0 or 1, and the others with their sign.
pub fn width(bits: u8) -> Width {
    Width { bits, signed: bits > 1 }
}

impl Terms {
    /// The low bits of `term`, as a defined value.
    pub fn wrapped(&mut self, bits: u8, term: Term) -> Scalar {
        Scalar::defined(bits, self.cast(width(bits), term))
    }

    pub fn literal(&mut self, bits: u8, value: i64) -> Scalar {
        Scalar::defined(bits, self.int(width(bits).wrap(value)))
    }

    pub fn undef(&mut self, bits: u8) -> Scalar {
        Scalar { undef: self.literal(bits, -1).term, ..Scalar::defined(bits, Term::ZERO) }
    }

    /// The number that `value` is when it is taken as signed or as unsigned.
    pub fn number(&mut self, value: Scalar, signed: bool) -> Term {
        self.cast(Width { bits: value.bits, signed }, value.term)
    }

    /// `value`, which is also poison if `condition` holds.
    pub fn poisoned(&mut self, value: Scalar, condition: Term) -> Scalar {
        Scalar { poison: self.any([value.poison, condition]), ..value }
    }

    /// The result `term` of an operation in which any bit depends on every bit of the `operands`.
    pub fn derived(&mut self, bits: u8, term: Term, operands: &[Scalar]) -> Scalar {
        let (value, all) = (self.wrapped(bits, term), self.undef(bits).undef);
        let masks = self.any(operands.iter().map(|operand| operand.undef));
        let clean = self.not(masks);
        let poison = self.any(operands.iter().map(|operand| operand.poison));
        Scalar { poison, undef: self.select(clean, Term::ZERO, all), ..value }
    }

    /// Truncates or extends.
    pub fn resized(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        let [term, undef] = [value.term, value.undef].map(|term| {
            let number = if bits > value.bits { self.number(Scalar { term, ..value }, signed) } else { term };
            self.cast(width(bits), number)
        });
        Scalar { bits, term, undef, ..value }
    }

    pub fn convert(&mut self, opcode: &str, flags: Flags, value: Scalar, bits: u8) -> Scalar {
        let mut result = self.resized(value, bits, opcode == "sext");
        for (promised, signed) in [(flags.nsw, true), (flags.nuw, false)] {
            if promised {
                let back = self.resized(result, value.bits, signed);
                let lost = self.binary(Ne, back.term, value.term);
                result = self.poisoned(result, lost);
            }
        }
        let negative = if flags.nneg { self.is_negative(value) } else { Term::ZERO };
        self.poisoned(result, negative)
    }

    pub fn is_negative(&mut self, value: Scalar) -> Term {
        let number = self.number(value, true);
        self.binary(Lt, number, Term::ZERO)
    }

    pub fn compare(&mut self, predicate: &str, flags: Flags, a: Scalar, b: Scalar) -> Scalar {
        let signed = predicate.starts_with('s');
        let [left, right] = [a, b].map(|value| if signed { self.number(value, true) } else { value.term });
        // Extending the sign keeps the unsigned order.
        let holds = match predicate {
            "eq" => self.binary(Eq, left, right),
            "ne" => self.binary(Ne, left, right),
            "slt" | "ult" => self.binary(if signed { Lt } else { ULt }, left, right),
            "sle" | "ule" => self.binary(if signed { Le } else { ULe }, left, right),
            "sgt" | "ugt" => self.binary(if signed { Lt } else { ULt }, right, left),
            _ => self.binary(if signed { Le } else { ULe }, right, left),
        };
        let result = self.derived(1, holds, &[a, b]);
        if !flags.samesign {
            return result;
        }
        let signs = [a, b].map(|value| self.is_negative(value));
        let differ = self.binary(Ne, signs[0], signs[1]);
        self.poisoned(result, differ)
    }

    pub fn choose(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        let poison = self.select(condition.term, then.poison, otherwise.poison);
        let undef = self.select(condition.term, then.undef, otherwise.undef);
        // An undefined condition gives either arm, so the bits on which they agree stay defined.
        let differing = self.binary(BitXor, then.term, otherwise.term);
        let open = self.any([differing, then.undef, otherwise.undef]);
        Scalar {
            bits: then.bits,
            term: self.select(condition.term, then.term, otherwise.term),
            poison: self.any([condition.poison, poison]),
            undef: self.select(condition.undef, open, undef),
        }
    }

    /// Whether `value` lies in none of the `ranges`, if there are any.
    pub fn outside(&mut self, value: Scalar, ranges: &[Range]) -> Term {
        if ranges.is_empty() {
            return Term::ZERO;
        }
        let each = ranges.iter().map(|&(low, high)| {
            let (low, high) = (low as i64, high as i64);
            let shifted = self.with(Sub, value.term, low);
            let (shifted, length) =
                (self.wrapped(value.bits, shifted), self.literal(value.bits, high.wrapping_sub(low)));
            self.binary(ULt, shifted.term, length.term)
        });
        let each: Vec<Term> = each.collect();
        let inside = self.any(each);
        self.not(inside)
    }

    /// Whether `a op b`, for a sum, a difference or a product, does not fit its type.
    pub fn overflows(&mut self, op: BinaryOp, signed: bool, a: Scalar, b: Scalar) -> Term {
        let (left, right) = (self.number(a, signed), self.number(b, signed));
        let result = self.binary(op, left, right);
        let fitted = self.cast(Width { bits: a.bits, signed }, result);
        let narrow = self.binary(Ne, result, fitted);
        let wide = match (op, signed) {
            (Mul, _) if a.bits > 32 => {
                // Dividing the product by one factor gives the other, unless it wrapped or that is MIN / -1.
                let zero = self.not(right);
                let divisor = self.select(zero, Term::ONE, right);
                let quotient = self.binary(if signed { Div } else { UDiv }, result, divisor);
                let differs = self.binary(Ne, quotient, left);
                let least = if signed { self.is_least_by_minus_one(64, left, right) } else { Term::ZERO };
                let wrapped = self.any([differs, least]);
                self.select(zero, Term::ZERO, wrapped)
            }
            _ if a.bits < 64 => Term::ZERO,
            (Add, false) => self.binary(ULt, result, left),
            (_, false) => self.binary(ULt, left, right),
            (_, true) => {
                let fell = if op == Add { self.binary(Lt, result, left) } else { self.binary(Gt, result, left) };
                let should = self.binary(Lt, right, Term::ZERO);
                self.binary(Ne, fell, should)
            }
        };
        self.any([narrow, wide])
    }

    fn is_least_by_minus_one(&mut self, bits: u8, left: Term, right: Term) -> Term {
        let both = [self.with(Eq, left, -1 << (bits - 1)), self.with(Eq, right, -1)];
        self.binary(BitAnd, both[0], both[1])
    }

    /// The condition under which a division or a remainder has undefined behaviour, beside an undefined divisor.
    pub fn cannot_divide(&mut self, signed: bool, a: Scalar, b: Scalar) -> Term {
        let (left, right) = (self.number(a, true), self.number(b, true));
        let overflow = if signed { self.is_least_by_minus_one(a.bits, left, right) } else { Term::ZERO };
        let zero = self.not(b.term);
        self.any([zero, overflow])
    }

    /// A binary operation. For a division, [`Terms::cannot_divide`] must have been ruled out.
    pub fn arithmetic(&mut self, opcode: &str, flags: Flags, a: Scalar, b: Scalar) -> Scalar {
        let (op, signed) = match opcode {
            "add" => (Add, None),
            "sub" => (Sub, None),
            "mul" => (Mul, None),
            "and" => (BitAnd, None),
            "or" => (BitOr, None),
            "xor" => (BitXor, None),
            "shl" => (Shl, None),
            "lshr" => (UShr, Some(false)),
            "ashr" => (Shr, Some(true)),
            "udiv" => (UDiv, Some(false)),
            "urem" => (URem, Some(false)),
            "sdiv" => (Div, Some(true)),
            _ => (Rem, Some(true)),
        };
        let apply = |terms: &mut Terms, op, left: Term, right: Term| {
            let [left, right] =
                [left, right].map(|term| signed.map_or(term, |signed| terms.number(Scalar { term, ..a }, signed)));
            let result = terms.binary(op, left, right);
            terms.cast(width(a.bits), result)
        };
        let term = apply(self, op, a.term, b.term);
        let mut result = self.derived(a.bits, term, &[a, b]);
        let mut broken = Vec::new();
        match op {
            Add | Sub | Mul => {
                broken.extend(flags.nsw.then(|| self.overflows(op, true, a, b)));
                broken.extend(flags.nuw.then(|| self.overflows(op, false, a, b)));
            }
            BitAnd | BitOr | BitXor => {
                result.undef = self.undef_bits(op, a, b);
                let common = if flags.disjoint { self.binary(BitAnd, a.term, b.term) } else { Term::ZERO };
                broken.push(self.binary(Ne, common, Term::ZERO));
            }
            Shl | Shr | UShr => {
                let most = self.int(i64::from(a.bits) - 1);
                broken.push(self.binary(ULt, most, b.term));
                if b.undef == Term::ZERO {
                    result.undef = apply(self, op, a.undef, b.term);
                }
                for (promised, back) in [(flags.nsw, "ashr"), (flags.nuw, "lshr"), (flags.exact, "shl")] {
                    let back = promised.then(|| self.arithmetic(back, Flags::default(), result, b));
                    broken.extend(back.map(|back| self.binary(Ne, back.term, a.term)));
                }
            }
            _ if flags.exact => {
                let remainder = apply(self, if op == Div { Rem } else { URem }, a.term, b.term);
                broken.push(self.binary(Ne, remainder, Term::ZERO));
            }
            _ => {}
        }
        let broken = self.any(broken);
        self.poisoned(result, broken)
    }

    /// A defined 0 decides a bit of `and`, and a defined 1 decides a bit of `or`.
    fn undef_bits(&mut self, op: BinaryOp, a: Scalar, b: Scalar) -> Term {
        let either = self.binary(BitOr, a.undef, b.undef);
        if op == BitXor || either == Term::ZERO {
            return either;
        }
        [a, b].into_iter().fold(either, |mask, value| {
            let all = self.undef(a.bits).undef;
            let neutral = if op == BitOr { self.binary(BitXor, value.term, all) } else { value.term };
            let open = self.binary(BitOr, neutral, value.undef);
            self.binary(BitAnd, mask, open)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overflow_agrees_with_wider_arithmetic() {
        let mut terms = Terms::new();
        for (bits, signed) in [8, 32, 40, 64].into_iter().flat_map(|bits| [(bits, true), (bits, false)]) {
            let (least, most) =
                if signed { (-1_i128 << (bits - 1), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) };
            let numbers =
                [least, least + 1, -1, 0, 1, 2, 1 << (bits / 2), most / 2, most - 1, most].map(|n| n.max(least));
            for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
                for (op, exact) in [(Add, Some(a + b)), (Sub, Some(a - b)), (Mul, a.checked_mul(b))] {
                    let (left, right) = (terms.literal(bits, a as i64), terms.literal(bits, b as i64));
                    let fits = exact.is_some_and(|exact| (least..=most).contains(&exact));
                    assert_eq!(
                        terms.overflows(op, signed, left, right) == Term::ZERO,
                        fits,
                        "{a} {op:?} {b} in {bits} bits"
                    );
                }
            }
        }
    }
}
