//! Sums, products, quotients and shifts.
//!
//! A sum is kept as a constant plus multiples of other terms. So two addresses into one array differ
//! by a constant whenever their indices do, however each was computed.

use super::{Binary, Node, Term, Terms, ones, signed};

/// A term as a constant plus multiples of terms that are not sums.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub constant: u128,
    /// In order, and with no coefficient 0.
    pub parts: Vec<(Term, u128)>,
}

impl Binary {
    pub(super) fn on(self, a: u128, b: u128, width: u32) -> u128 {
        let shift = u32::try_from(b).ok().filter(|&shift| shift < width);
        let result = match self {
            Binary::Mul => a.wrapping_mul(b),
            Binary::Udiv => a.checked_div(b).unwrap_or(u128::MAX),
            Binary::Urem => a.checked_rem(b).unwrap_or(a),
            Binary::Shl => shift.map_or(0, |shift| a << shift),
            Binary::Lshr => shift.map_or(0, |shift| a >> shift),
            Binary::Ashr => (signed(a, width) >> shift.unwrap_or(width - 1)) as u128,
        };
        result & ones(width)
    }
}

impl Terms {
    pub fn linear(&self, term: Term) -> Linear {
        self.combine(0, [(term, 1)], self.width(term))
    }

    pub(super) fn combine(&self, constant: u128, parts: impl IntoIterator<Item = (Term, u128)>, width: u32) -> Linear {
        let mut sum = Linear { constant, parts: Vec::new() };
        let mut pending: Vec<(Term, u128)> = parts.into_iter().collect();
        while let Some((term, factor)) = pending.pop() {
            assert_eq!(self.width(term), width, "the operands have one width");
            let mut add = |value: u128| sum.constant = sum.constant.wrapping_add(value.wrapping_mul(factor));
            match self.node(term) {
                Node::Constant(value) => add(value),
                Node::Sum(value, inner) => {
                    add(value);
                    sum.parts.extend(inner.iter().map(|&(term, own)| (term, own.wrapping_mul(factor))));
                }
                Node::Not(inner) => {
                    add(u128::MAX);
                    pending.push((inner, factor.wrapping_neg()));
                }
                Node::Concat(parts) if self.value(parts[0]) == Some(0) && self.value(parts[1]).is_none() => {
                    let shift = self.width(parts[0]);
                    pending.push((self.widened(&parts[1..], shift), factor << shift));
                }
                _ => sum.parts.push((term, factor)),
            }
        }
        sum.parts.sort_unstable();
        sum.parts.dedup_by(|next, kept| {
            kept.1 = kept.1.wrapping_add(if next.0 == kept.0 { next.1 } else { 0 });
            next.0 == kept.0
        });
        sum.parts.retain_mut(|part| {
            part.1 &= ones(width);
            part.1 != 0
        });
        sum.constant &= ones(width);
        sum
    }

    /// What these parts most likely were before a shift to the left took their top `lost` bits.
    fn widened(&self, parts: &[Term], lost: u32) -> Term {
        let top = parts[parts.len() - 1];
        let more = match self.node(top) {
            Node::Extract(whole, 0) if self.width(top) + lost <= self.width(whole) => {
                self.extract(whole, self.width(top), lost)
            }
            Node::Repeat(bit) => self.repeat(bit, lost),
            _ => self.constant(0, lost),
        };
        self.concat(&[parts, &[more]].concat())
    }

    /// A constant plus multiples of terms.
    pub fn weighted(&self, constant: u128, parts: impl IntoIterator<Item = (Term, u128)>, width: u32) -> Term {
        let Linear { constant, parts } = self.combine(constant, parts, width);
        match parts[..] {
            [] => self.constant(constant, width),
            _ if width == 1 => parts.iter().fold(self.constant(constant, 1), |sum, part| self.xor(sum, part.0)),
            [(only, factor)] if constant == 0 && factor.is_power_of_two() => {
                self.shl(only, self.constant(factor.trailing_zeros().into(), width))
            }
            [(only, factor)] if constant == ones(width) && factor == ones(width) => self.not(only),
            _ => self.make(Node::Sum(constant, parts.into()), width),
        }
    }

    pub fn add(&self, a: Term, b: Term) -> Term {
        match (self.value(a), self.value(b)) {
            (Some(0), _) => b,
            (_, Some(0)) => a,
            _ => self.weighted(0, [(a, 1), (b, 1)], self.width(a)),
        }
    }

    /// The term plus a constant.
    pub fn offset(&self, a: Term, by: i128) -> Term {
        if by == 0 { a } else { self.weighted(by as u128, [(a, 1)], self.width(a)) }
    }

    pub fn sub(&self, a: Term, b: Term) -> Term {
        self.weighted(0, [(a, 1), (b, u128::MAX)], self.width(a))
    }

    pub fn neg(&self, a: Term) -> Term {
        self.weighted(0, [(a, u128::MAX)], self.width(a))
    }

    pub fn mul(&self, a: Term, b: Term) -> Term {
        self.binary(Binary::Mul, a, b)
    }

    /// All ones if `b` is 0.
    pub fn udiv(&self, a: Term, b: Term) -> Term {
        self.binary(Binary::Udiv, a, b)
    }

    /// `a` if `b` is 0.
    pub fn urem(&self, a: Term, b: Term) -> Term {
        self.binary(Binary::Urem, a, b)
    }

    /// The magnitude of a signed number.
    pub fn abs(&self, a: Term) -> Term {
        self.ite(self.sign(a), self.neg(a), a)
    }

    /// It rounds toward 0.
    pub fn sdiv(&self, a: Term, b: Term) -> Term {
        let quotient = self.udiv(self.abs(a), self.abs(b));
        self.ite(self.xor(self.sign(a), self.sign(b)), self.neg(quotient), quotient)
    }

    /// It has the sign of `a`.
    pub fn srem(&self, a: Term, b: Term) -> Term {
        let remainder = self.urem(self.abs(a), self.abs(b));
        self.ite(self.sign(a), self.neg(remainder), remainder)
    }

    pub fn shl(&self, a: Term, by: Term) -> Term {
        self.binary(Binary::Shl, a, by)
    }

    pub fn lshr(&self, a: Term, by: Term) -> Term {
        self.binary(Binary::Lshr, a, by)
    }

    pub fn ashr(&self, a: Term, by: Term) -> Term {
        self.binary(Binary::Ashr, a, by)
    }

    pub(super) fn binary(&self, op: Binary, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        let number = |value: u128| self.constant(value, width);
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => number(op.on(a, b, width)),
            (Binary::Mul, Some(factor), _) => self.weighted(0, [(b, factor)], width),
            (Binary::Mul, _, Some(factor)) => self.weighted(0, [(a, factor)], width),
            (Binary::Mul, ..) => self.make(Node::Binary(op, a.min(b), a.max(b)), width),
            (Binary::Udiv, _, Some(by)) if by.is_power_of_two() => self.lshr(a, number(by.trailing_zeros().into())),
            (Binary::Urem, _, Some(by)) if by.is_power_of_two() => self.and(a, number(by - 1)),
            (Binary::Shl | Binary::Lshr | Binary::Ashr, Some(0), _)
            | (Binary::Shl | Binary::Lshr | Binary::Ashr, _, Some(0)) => a,
            (Binary::Shl | Binary::Lshr, _, Some(by)) if by >= width.into() => number(0),
            (Binary::Shl, _, Some(by)) => {
                self.concat(&[self.constant(0, by as u32), self.extract(a, 0, width - by as u32)])
            }
            (Binary::Lshr, _, Some(by)) => self.zext(self.extract(a, by as u32, width - by as u32), width),
            (Binary::Ashr, _, Some(by)) => {
                let by = by.min(u128::from(width) - 1) as u32;
                self.sext(self.extract(a, by, width - by), width)
            }
            _ => self.make(Node::Binary(op, a, b), width),
        }
    }
}
