//! The condition flags of x86 and Arm, for any kind of value.
//!
//! A flag is kept as the test that it stands for. After `cmp a, b` the flag [`Flag::Less`] is `a < b`, where the machine
//! keeps "sign differs from overflow". So `jge` becomes `!(a < b)`, and nobody computes an overflow that no branch asks for.

use crate::program::BinaryOp::{self, *};

/// Integers of 64 bits, in the form in which a reader keeps them.
pub trait Values {
    type Value: Clone;

    fn number(&mut self, number: i64) -> Self::Value;
    /// A comparison gives 0 or 1.
    fn binary(&mut self, op: BinaryOp, left: Self::Value, right: Self::Value) -> Self::Value;
    /// The low `bits` of `value`, extended with their sign or with zeros.
    fn extend(&mut self, value: Self::Value, bits: u8, signed: bool) -> Self::Value;
    fn select(&mut self, condition: Self::Value, then: Self::Value, otherwise: Self::Value) -> Self::Value;

    fn with(&mut self, op: BinaryOp, left: Self::Value, right: i64) -> Self::Value {
        let right = self.number(right);
        self.binary(op, left, right)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Zero,
    Sign,
    /// The exact result, taken as signed, is below 0.
    Less,
    /// x86's carry, which is the opposite of Arm's.
    Below,
}

impl Flag {
    pub const ALL: [Flag; 4] = [Flag::Zero, Flag::Sign, Flag::Less, Flag::Below];
}

/// What an instruction leaves in each of [`Flag::ALL`], where that is modelled.
pub type Flags<V> = [Option<V>; 4];

/// The flags that any result of `bits` decides.
pub fn of_result<T: Values + ?Sized>(values: &mut T, result: T::Value, bits: u8) -> Flags<T::Value> {
    let result = values.extend(result, bits, true);
    [Some(values.with(Eq, result.clone(), 0)), Some(values.with(Lt, result, 0)), None, None]
}

/// The flags of a result that neither overflows nor borrows.
pub fn of_logic<T: Values + ?Sized>(values: &mut T, result: T::Value, bits: u8) -> Flags<T::Value> {
    let [zero, sign, ..] = of_result(values, result, bits);
    [zero, sign.clone(), sign, Some(values.number(0))]
}

/// The flags of `left - right`.
pub fn of_difference<T: Values + ?Sized>(values: &mut T, operands: [T::Value; 2], bits: u8) -> Flags<T::Value> {
    // Extending the sign keeps the unsigned order.
    let [left, right] = operands.map(|value| values.extend(value, bits, true));
    let [zero, difference, less, below] = [Eq, Sub, Lt, ULt].map(|op| values.binary(op, left.clone(), right.clone()));
    let [_, sign, ..] = of_result(values, difference, bits);
    [Some(zero), sign, Some(less), Some(below)]
}

/// The flags of `left + right`, with [`Flag::Below`] set if it carries.
pub fn of_sum<T: Values + ?Sized>(values: &mut T, operands: [T::Value; 2], bits: u8) -> Flags<T::Value> {
    let [left, right] = operands.map(|value| values.extend(value, bits, true));
    let sum = values.binary(Add, left.clone(), right.clone());
    let [zero, sign, ..] = of_result(values, sum, bits);
    // The sum is below 0 if `left <= -1 - right`, and it carries if `left > MAX - right`. Both limits are `!right`.
    let limit = values.with(BitXor, right, -1);
    [zero, sign, Some(values.binary(Le, left.clone(), limit.clone())), Some(values.binary(ULt, limit, left))]
}

/// What a conditional instruction asks of the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    test: Test,
    negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Test {
    Set(Flag),
    /// That flag is set, or [`Flag::Zero`] is.
    OrZero(Flag),
    Overflow,
}

impl Condition {
    /// The condition that follows `j`, `set` or `cmov`. herd7 also writes `lt` and `gt`.
    pub fn of_x86(suffix: &str) -> Option<Condition> {
        if let Some(opposite) = suffix.strip_prefix('n').filter(|rest| !rest.starts_with('n')) {
            return Condition::of_x86(opposite).map(Condition::opposite);
        }
        Condition::of_arm(match suffix {
            "e" | "z" => "eq",
            "s" => "mi",
            "l" => "lt",
            "g" => "gt",
            "b" | "c" => "lo",
            "be" => "ls",
            "a" => "hi",
            "ae" => "hs",
            "o" => "vs",
            "lt" | "le" | "gt" | "ge" => suffix,
            _ => return None,
        })
    }

    pub fn of_arm(suffix: &str) -> Option<Condition> {
        let test = match suffix {
            "eq" | "ne" => Test::Set(Flag::Zero),
            "mi" | "pl" => Test::Set(Flag::Sign),
            "lt" | "ge" => Test::Set(Flag::Less),
            "lo" | "cc" | "hs" | "cs" => Test::Set(Flag::Below),
            "le" | "gt" => Test::OrZero(Flag::Less),
            "ls" | "hi" => Test::OrZero(Flag::Below),
            "vs" | "vc" => Test::Overflow,
            _ => return None,
        };
        Some(Condition { test, negated: matches!(suffix, "ne" | "pl" | "ge" | "hs" | "cs" | "gt" | "hi" | "vc") })
    }

    #[must_use]
    pub fn opposite(self) -> Condition {
        Condition { negated: !self.negated, ..self }
    }

    /// 1 if it holds and 0 if not, unless it needs a flag that is not modelled.
    pub fn value<T: Values + ?Sized>(self, values: &mut T, flags: &Flags<T::Value>) -> Option<T::Value> {
        let flag = |flag: Flag| flags[flag as usize].clone();
        let holds = match self.test {
            Test::Set(own) => flag(own)?,
            Test::OrZero(own) => values.binary(BitOr, flag(own)?, flag(Flag::Zero)?),
            Test::Overflow => values.binary(BitXor, flag(Flag::Less)?, flag(Flag::Sign)?),
        };
        Some(if self.negated { values.with(Eq, holds, 0) } else { holds })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Width;

    struct Numbers;

    impl Values for Numbers {
        type Value = i64;

        fn number(&mut self, number: i64) -> i64 {
            number
        }

        fn binary(&mut self, op: BinaryOp, left: i64, right: i64) -> i64 {
            op.apply(left, right).unwrap()
        }

        fn extend(&mut self, value: i64, bits: u8, signed: bool) -> i64 {
            Width { bits, signed }.wrap(value)
        }

        fn select(&mut self, condition: i64, then: i64, otherwise: i64) -> i64 {
            if condition != 0 { then } else { otherwise }
        }
    }

    #[test]
    fn flags_are_those_of_byte_arithmetic() {
        for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| (i8::MIN..=i8::MAX).map(move |b| (a, b))) {
            let operands = [a, b].map(i64::from);
            let sum = (of_sum(&mut Numbers, operands, 8), a.overflowing_add(b), (a as u8).checked_add(b as u8));
            let difference =
                (of_difference(&mut Numbers, operands, 8), a.overflowing_sub(b), (a as u8).checked_sub(b as u8));
            for (flags, (result, overflow), unsigned) in [sum, difference] {
                let holds = |suffix| Condition::of_x86(suffix).unwrap().value(&mut Numbers, &flags) == Some(1);
                let greater = result != 0 && (result < 0) == overflow;
                let expected = [result == 0, result < 0, overflow, unsigned.is_none(), greater];
                assert_eq!(["z", "s", "o", "c", "nle"].map(holds), expected, "{a} and {b}");
            }
        }
    }
}
