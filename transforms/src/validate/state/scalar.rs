//! One integer, float or pointer, with what is undefined about it.

use std::rc::Rc;

use crate::values::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub bits: Term,
    pub poison: Term,
    /// The bits that are surely `undef`: those of the constant, and of memory that was never written.
    pub undef: Term,
    /// The bits that may come from a race, or from what others left undefined. Arithmetic spreads them.
    /// Each cause is a free condition, so a proof also covers the case that there are none.
    pub taint: Term,
    /// Each use of an undefined value may see another. So `x + x` may be odd, although `bits` has it even, as if both uses
    /// agreed. This is an unknown for what such a disagreement does to the value, or 0 if there can be none.
    pub drift: Term,
}

/// The scalars of a value of any type, in order.
pub type Value = Rc<[Scalar]>;

impl Scalar {
    pub fn defined(t: &Terms, bits: Term) -> Scalar {
        let zero = t.constant(0, t.width(bits));
        Scalar { bits, poison: Term::FALSE, undef: zero, taint: zero, drift: zero }
    }

    pub fn number(t: &Terms, value: u128, width: u32) -> Scalar {
        Scalar::defined(t, t.constant(value, width))
    }

    pub fn undefined(t: &Terms, width: u32) -> Scalar {
        Scalar { undef: t.constant(u128::MAX, width), ..Scalar::number(t, 0, width) }
    }

    pub fn poisoned(t: &Terms, width: u32) -> Scalar {
        Scalar { poison: Term::TRUE, ..Scalar::number(t, 0, width) }
    }

    pub fn show(self, t: &Terms) -> String {
        let [poison, undef, taint, drift] = self.flaws().map(|flaw| t.show(flaw, 4));
        format!("{} (poison {poison}, undef {undef}, taint {taint}, drift {drift})", t.show(self.bits, 5))
    }

    pub fn flaws(self) -> [Term; 4] {
        [self.poison, self.undef, self.taint, self.drift]
    }

    pub fn with_flaws(bits: Term, [poison, undef, taint, drift]: [Term; 4]) -> Scalar {
        Scalar { bits, poison, undef, taint, drift }
    }

    pub fn width(self, t: &Terms) -> u32 {
        t.width(self.bits)
    }

    /// The bits that have no fixed value.
    pub fn indeterminate(self, t: &Terms) -> Term {
        t.or(self.undef, self.taint)
    }

    /// Whether it is neither poison nor `undef` in any bit.
    pub fn is_firm(self, t: &Terms) -> Term {
        t.all([self.poison, t.nonzero(self.undef), t.nonzero(self.taint)].map(|flaw| t.not(flaw)))
    }

    pub fn poison_if(self, t: &Terms, condition: Term) -> Scalar {
        Scalar { poison: t.or(self.poison, condition), ..self }
    }

    /// An operation that only moves bits, or adds zeros.
    pub fn moved(self, op: impl Fn(Term) -> Term) -> Scalar {
        Scalar::with_flaws(op(self.bits), [self.poison, op(self.undef), op(self.taint), op(self.drift)])
    }

    pub fn extract(self, t: &Terms, low: u32, width: u32) -> Scalar {
        self.moved(|term| t.extract(term, low, width))
    }

    /// The parts side by side, the lowest first. It is poison if any is.
    pub fn join(t: &Terms, parts: &[Scalar]) -> Scalar {
        if let [only] = parts {
            return *only;
        }
        let all = |of: fn(&Scalar) -> Term| t.concat(&parts.iter().map(of).collect::<Vec<Term>>());
        let poison = t.any(parts.iter().map(|part| part.poison));
        Scalar::with_flaws(all(|it| it.bits), [poison, all(|it| it.undef), all(|it| it.taint), all(|it| it.drift)])
    }

    pub fn choose(t: &Terms, condition: Term, a: Scalar, b: Scalar) -> Scalar {
        Scalar {
            bits: t.ite(condition, a.bits, b.bits),
            poison: t.ite(condition, a.poison, b.poison),
            undef: t.ite(condition, a.undef, b.undef),
            taint: t.ite(condition, a.taint, b.taint),
            drift: t.ite(condition, a.drift, b.drift),
        }
    }

    /// Whether `target` may stand in for it: it is poison, or `target` agrees with each bit that it fixes, and drifts
    /// as it does or not at all.
    pub fn allows(self, t: &Terms, target: Scalar) -> Term {
        if self == target {
            return Term::TRUE;
        }
        let fixed = t.not(self.indeterminate(t));
        let same = t.eq(t.and(self.bits, fixed), t.and(target.bits, fixed));
        let firm = t.not(t.nonzero(t.and(target.indeterminate(t), fixed)));
        let drifts_alike = match t.value(target.drift) {
            Some(0) => Term::TRUE,
            _ => t.implies(t.nonzero(t.and(target.drift, t.not(self.undef))), t.eq(self.drift, target.drift)),
        };
        t.or(self.poison, t.all([t.not(target.poison), same, firm, drifts_alike]))
    }
}

/// The `width` bits from bit `low` up of parts that lie side by side.
pub fn slice(t: &Terms, parts: &[Scalar], low: u32, width: u32) -> Vec<Scalar> {
    let (mut taken, mut start) = (Vec::new(), 0);
    for part in parts {
        let end = start + part.width(t);
        let (from, to) = (low.max(start), (low + width).min(end));
        taken.extend((from < to).then(|| part.extract(t, from - start, to - from)));
        start = end;
    }
    taken
}

/// Two rows of parts of one length, cut wherever either is.
pub fn zip(t: &Terms, a: &[Scalar], b: &[Scalar]) -> Vec<(Scalar, Scalar)> {
    let (mut pairs, mut start) = (Vec::new(), 0);
    for part in a {
        let mut low = 0;
        for other in slice(t, b, start, part.width(t)) {
            pairs.push((part.extract(t, low, other.width(t)), other));
            low += other.width(t);
        }
        assert_eq!(low, part.width(t), "the rows have one length");
        start += low;
    }
    pairs
}

pub fn choose_parts(t: &Terms, condition: Term, a: &[Scalar], b: &[Scalar]) -> Vec<Scalar> {
    if a == b {
        a.to_vec()
    } else {
        zip(t, a, b).into_iter().map(|(a, b)| Scalar::choose(t, condition, a, b)).collect()
    }
}
