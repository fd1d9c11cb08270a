//! The intrinsics and the read-modify-write operations that only compute.

use super::super::read::ir::Flags;
use super::path::Value;
use super::scalar::Scalar;
use super::term::{Facts, Term, Terms};
use crate::program::{BinaryOp, UpdateOp};

impl Terms {
    /// The condition under which some bit of `value` is not defined.
    pub fn is_vague(&mut self, value: Scalar) -> Term {
        let undef = self.binary(BinaryOp::Ne, value.undef, Term::ZERO);
        self.any([value.poison, undef])
    }

    /// An operation that promises nothing.
    pub fn plain(&mut self, opcode: &str, a: Scalar, b: Scalar) -> Scalar {
        self.arithmetic(opcode, Flags::default(), a, b)
    }

    /// What a read-modify-write writes.
    pub fn updated(&mut self, op: UpdateOp, old: Scalar, operand: Scalar) -> Scalar {
        let kept_if = |this: &mut Self, predicate| {
            let keeps = this.compare(predicate, Flags::default(), old, operand);
            this.choose(keeps, old, operand)
        };
        match op {
            UpdateOp::Xchg => operand,
            UpdateOp::Min => kept_if(self, "slt"),
            UpdateOp::Max => kept_if(self, "sgt"),
            UpdateOp::UMin => kept_if(self, "ult"),
            UpdateOp::UMax => kept_if(self, "ugt"),
            UpdateOp::Nand => {
                let (both, ones) = (self.plain("and", old, operand), self.literal(old.bits, -1));
                self.plain("xor", both, ones)
            }
            // The name of `fadd` is that of `add` with a letter before it.
            _ => self.plain(&op.name()[1..], old, operand),
        }
    }

    /// A minimum or a maximum, which unlike a `select` is poison if either operand is.
    fn extreme(&mut self, op: UpdateOp, a: Scalar, b: Scalar) -> Scalar {
        let chosen = self.updated(op, a, b).term;
        self.derived(a.bits, chosen, &[a, b])
    }

    pub fn pure_intrinsic(&mut self, facts: &Facts, name: &str, family: &str, arguments: &[Scalar]) -> Option<Value> {
        let (none, signed) = (Flags::default(), family.starts_with('s'));
        let bits = arguments.first()?.bits;
        let zero = Scalar::defined(bits, Term::ZERO);
        Some(vec![match (family, arguments) {
            ("expect" | "threadlocal" | "launder" | "strip", &[value, ..]) => value,
            ("abs", &[value, strict]) => {
                let negative = self.compare("slt", none, value, zero);
                let negated = self.arithmetic("sub", Flags { nsw: strict.term != Term::ZERO, ..none }, zero, value);
                self.choose(negative, negated, value)
            }
            ("ctpop", &[value]) => {
                let number = self.number(value, false);
                let count = self.int(self.under(facts, number)?.count_ones().into());
                self.derived(bits, count, &[value])
            }
            _ if arguments.iter().any(|argument| argument.bits != bits) => return None,
            ("smin", &[a, b]) => self.extreme(UpdateOp::Min, a, b),
            ("smax", &[a, b]) => self.extreme(UpdateOp::Max, a, b),
            ("umin", &[a, b]) => self.extreme(UpdateOp::UMin, a, b),
            ("umax", &[a, b]) => self.extreme(UpdateOp::UMax, a, b),
            ("fshl" | "fshr", &[high, low, count]) => {
                let size = self.literal(bits, bits.into());
                let count = self.plain("urem", count, size);
                let rest = self.plain("sub", size, count);
                let (up, down, unshifted) = if family == "fshl" { (count, rest, high) } else { (rest, count, low) };
                let parts = [self.plain("shl", high, up), self.plain("lshr", low, down)];
                let (joined, stays) = (self.plain("or", parts[0], parts[1]), self.compare("eq", none, count, zero));
                // Unlike a `select`, it is poison even if only the operand that it leaves out is.
                let (result, poison) = (self.choose(stays, unshifted, joined), self.any([high.poison, low.poison]));
                self.poisoned(result, poison)
            }
            ("sadd" | "uadd" | "ssub" | "usub" | "smul" | "umul", &[a, b]) => {
                let op = [("add", BinaryOp::Add), ("sub", BinaryOp::Sub), ("mul", BinaryOp::Mul)]
                    .into_iter()
                    .find(|it| it.0 == &family[1..])?;
                let (result, overflow) = (self.plain(op.0, a, b), self.overflows(op.1, signed, a, b));
                let overflow = self.derived(1, overflow, &[a, b]);
                if name.contains(".with.overflow") {
                    return Some(vec![result, overflow]);
                }
                let limit = match (signed, name.contains(".sat.")) {
                    (_, false) => return None,
                    (false, _) => self.literal(bits, if op.0 == "add" { -1 } else { 0 }),
                    (true, _) => {
                        let [least, most] = [-1 << (bits - 1), !(-1 << (bits - 1))].map(|it| self.literal(bits, it));
                        let negative = self.compare("slt", none, a, zero);
                        self.choose(negative, least, most)
                    }
                };
                self.choose(overflow, limit, result)
            }
            _ => return None,
        }])
    }
}
