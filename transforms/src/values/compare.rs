//! Equality and order. `x + 1 == y + 3` and `y == x - 2` are built as one term.

use super::{Node, Term, Terms, ones, signed};

impl Terms {
    pub fn eq(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        if a == b {
            return Term::TRUE;
        }
        if width == 1 {
            return self.not(self.xor(a, b));
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.equalities.borrow().get(&key) {
            return known;
        }
        let (a, b) = if self.value(key.0).is_some() { (key.1, key.0) } else { key };
        let result = self.nested(|| self.simpler_equality(a, b)).unwrap_or_else(|| self.balanced(a, b));
        self.equalities.borrow_mut().insert(key, result);
        result
    }

    pub fn ne(&self, a: Term, b: Term) -> Term {
        self.not(self.eq(a, b))
    }

    /// Whether any bit is set.
    pub fn nonzero(&self, a: Term) -> Term {
        match self.value(a) {
            Some(value) => self.truth(value != 0),
            None => self.ne(a, self.constant(0, self.width(a))),
        }
    }

    /// If just one side is a constant, it is `b`.
    fn simpler_equality(&self, a: Term, b: Term) -> Option<Term> {
        let all = ones(self.width(a));
        Some(match (self.node(a), self.node(b)) {
            (Node::Constant(_), _) => Term::FALSE,
            (Node::Not(x), Node::Constant(_) | Node::Not(_)) => self.eq(x, self.not(b)),
            (Node::Xor(x, y), Node::Constant(0)) => self.eq(x, y),
            (Node::And(each), Node::Constant(value)) if value == all => self.all(each.iter().map(|&x| self.eq(x, b))),
            (Node::Repeat(x), Node::Repeat(y)) => self.eq(x, y),
            (Node::Repeat(bit), Node::Constant(0)) => self.not(bit),
            (Node::Repeat(bit), Node::Constant(value)) => self.and(bit, self.truth(value == all)),
            (Node::Ite(condition, x, y), Node::Constant(_)) => self.ite(condition, self.eq(x, b), self.eq(y, b)),
            (Node::Ite(first, x, y), Node::Ite(second, z, w)) if first == second => {
                self.ite(first, self.eq(x, z), self.eq(y, w))
            }
            (_, Node::Ite(condition, x, y)) if x == a || y == a => self.ite(condition, self.eq(a, x), self.eq(a, y)),
            (Node::Concat(parts), Node::Constant(_)) if self.is_patchy(a) => {
                let mut low = 0;
                self.all(parts.iter().map(|&part| {
                    low += self.width(part);
                    self.eq(part, self.extract(b, low - self.width(part), self.width(part)))
                }))
            }
            (Node::Concat(_), Node::Concat(_)) if self.is_patchy(a) && self.is_patchy(b) => {
                self.all(self.pieces(a, b).into_iter().map(|(x, y)| self.eq(x, y)))
            }
            _ => return None,
        })
    }

    /// The equality with what both sides share taken away, and with each term on the side where it is positive.
    fn balanced(&self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        let mut difference = self.combine(0, [(a, 1), (b, u128::MAX)], width);
        let Some(&(_, first)) = difference.parts.first() else { return self.truth(difference.constant == 0) };
        if signed(first, width) < 0 {
            difference = self.combine(0, [(b, 1), (a, u128::MAX)], width);
        }
        let side = |negative: bool| difference.parts.iter().filter(move |part| (signed(part.1, width) < 0) == negative);
        let left = self.weighted(0, side(false).copied(), width);
        let negated = side(true).map(|&(term, factor)| (term, factor.wrapping_neg()));
        let right = self.weighted(difference.constant.wrapping_neg(), negated, width);
        let simpler = self.value(right).and_then(|_| self.nested(|| self.simpler_equality(left, right)));
        match simpler {
            _ if left == right => Term::TRUE,
            Some(simpler) => simpler,
            None => self.make(Node::Eq(left, right), 1),
        }
    }

    /// How many of its top bits are surely 0.
    fn zeros_on_top(&self, term: Term) -> u32 {
        let top = self.parts(term).pop().and_then(|top| Some((self.value(top)?, self.width(top))));
        top.map_or(0, |(value, width)| value.leading_zeros() - (u128::BITS - width))
    }

    /// Unsigned `a < b`.
    pub fn ult(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        let zeros = self.zeros_on_top(a).min(self.zeros_on_top(b));
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.truth(a < b),
            _ if a == b => Term::FALSE,
            (_, Some(0)) => Term::FALSE,
            (Some(limit), _) if limit == ones(width) => Term::FALSE,
            (Some(limit), _) => self.not(self.ult(b, self.constant(limit + 1, width))),
            (_, Some(1)) => self.not(self.nonzero(a)),
            (_, Some(limit)) if limit == ones(width) => self.ne(a, b),
            (_, Some(limit)) if limit > ones(width - self.zeros_on_top(a)) => Term::TRUE,
            _ if zeros > 0 => self.ult(self.extract(a, 0, width - zeros), self.extract(b, 0, width - zeros)),
            (_, Some(limit)) if limit == 1 << (width - 1) => self.not(self.sign(a)),
            _ => self.make(Node::Ult(a, b), 1),
        }
    }

    /// Signed `a < b`.
    pub fn slt(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        let greatest = ones(width) >> 1;
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.truth(signed(a, width) < signed(b, width)),
            _ if a == b => Term::FALSE,
            (_, Some(0)) => self.sign(a),
            (_, Some(limit)) if limit == greatest + 1 => Term::FALSE,
            (Some(limit), _) if limit == greatest => Term::FALSE,
            (Some(limit), _) => self.not(self.slt(b, self.constant(limit.wrapping_add(1), width))),
            _ if self.zeros_on_top(a).min(self.zeros_on_top(b)) > 0 => self.ult(a, b),
            _ => self.make(Node::Slt(a, b), 1),
        }
    }

    pub fn ule(&self, a: Term, b: Term) -> Term {
        self.not(self.ult(b, a))
    }

    pub fn sle(&self, a: Term, b: Term) -> Term {
        self.not(self.slt(b, a))
    }
}
