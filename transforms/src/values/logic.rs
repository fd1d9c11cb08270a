//! Bitwise operations and choices. On width 1 they are the connectives of logic.
//!
//! A disjunction is a negated conjunction, and a conjunction is a sorted set. Path conditions stay
//! small because a disjunction gives up what its sides share: `(g & c) | (g & !c)` is built as `g`.

use super::{Node, Term, Terms, ones};

impl Terms {
    pub fn not(&self, a: Term) -> Term {
        let width = self.width(a);
        match self.node(a) {
            Node::Constant(value) => self.constant(!value, width),
            Node::Not(inner) => inner,
            Node::Repeat(bit) => self.repeat(self.not(bit), width),
            Node::Concat(parts) if self.is_patchy(a) => {
                self.concat(&parts.iter().map(|&part| self.not(part)).collect::<Vec<Term>>())
            }
            _ => self.make(Node::Not(a), width),
        }
    }

    pub fn and(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        match (self.value(a), self.value(b)) {
            _ if a == b => a,
            (Some(0), _) => a,
            (_, Some(0)) => b,
            (Some(value), _) if value == ones(width) => b,
            (_, Some(value)) if value == ones(width) => a,
            _ => self.piecewise(a, b, Terms::and).unwrap_or_else(|| self.conjunction(vec![a, b], width)),
        }
    }

    pub fn or(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        if a == b || self.value(b) == Some(0) {
            return a;
        }
        if self.value(a) == Some(0) {
            return b;
        }
        let (left, right) = (self.conjuncts(a), self.conjuncts(b));
        let shared: Vec<Term> = left.iter().copied().filter(|term| right.binary_search(term).is_ok()).collect();
        if shared.is_empty() {
            return self.not(self.and(self.not(a), self.not(b)));
        }
        let rest = |mut all: Vec<Term>| {
            all.retain(|term| shared.binary_search(term).is_err());
            self.not(self.conjunction(all, width))
        };
        let either = self.not(self.and(rest(left), rest(right)));
        self.conjunction(shared.iter().copied().chain([either]).collect(), width)
    }

    pub fn implies(&self, a: Term, b: Term) -> Term {
        self.not(self.and(a, self.not(b)))
    }

    /// Whether all of the conditions hold.
    pub fn all(&self, conditions: impl IntoIterator<Item = Term>) -> Term {
        self.conjunction(conditions.into_iter().collect(), 1)
    }

    /// Whether any of the conditions holds.
    pub fn any(&self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::FALSE, |some, condition| self.or(some, condition))
    }

    /// The terms of which it is the conjunction, in order.
    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        match self.node(term) {
            Node::And(all) => all.to_vec(),
            _ if term == Term::TRUE => Vec::new(),
            _ => vec![term],
        }
    }

    pub(super) fn conjunction(&self, operands: Vec<Term>, width: u32) -> Term {
        let (mut all, mut mask) = (Vec::with_capacity(operands.len()), ones(width));
        for operand in operands {
            assert_eq!(self.width(operand), width, "the operands have one width");
            match self.node(operand) {
                Node::And(inner) => all.extend_from_slice(&inner),
                _ => all.push(operand),
            }
        }
        all.retain(|&term| self.value(term).inspect(|value| mask &= value).is_none());
        if mask == 0 {
            return self.constant(0, width);
        }
        all.extend((mask != ones(width)).then(|| self.constant(mask, width)));
        all.sort_unstable();
        all.dedup();
        let has = |term: &Term| all.binary_search(term).is_ok();
        for (index, &term) in all.iter().enumerate() {
            let Node::Not(denied) = self.node(term) else { continue };
            if has(&denied) {
                return self.constant(0, width);
            }
            // Unit propagation: `a & !(a & b)` is `a & !b`, and `!a & !(a & b)` is `!a`.
            let Node::And(clause) = self.node(denied) else { continue };
            let satisfied = clause.iter().any(|&literal| has(&self.not(literal)));
            if !satisfied && !clause.iter().any(has) {
                continue;
            }
            let simpler = self.nested(|| {
                let mut rest = all.clone();
                rest.remove(index);
                let open = clause.iter().copied().filter(|literal| !has(literal));
                rest.extend((!satisfied).then(|| self.not(self.conjunction(open.collect(), width))));
                Some(self.conjunction(rest, width))
            });
            if let Some(simpler) = simpler {
                return simpler;
            }
        }
        match all[..] {
            [] => self.constant(mask, width),
            [only] => only,
            _ => self.make(Node::And(all.into()), width),
        }
    }

    pub fn xor(&self, a: Term, b: Term) -> Term {
        let width = self.common_width(a, b);
        let (a, b) = (a.min(b), a.max(b));
        match (self.node(a), self.node(b)) {
            _ if a == b => self.constant(0, width),
            (Node::Constant(a), Node::Constant(b)) => self.constant(a ^ b, width),
            (Node::Constant(0), _) => b,
            (_, Node::Constant(0)) => a,
            (Node::Constant(value), _) if value == ones(width) => self.not(b),
            (_, Node::Constant(value)) if value == ones(width) => self.not(a),
            (Node::Not(inner), _) => self.not(self.xor(inner, b)),
            (_, Node::Not(inner)) => self.not(self.xor(a, inner)),
            (_, Node::Xor(x, y)) if x == a => y,
            (_, Node::Xor(x, y)) if y == a => x,
            _ => self.piecewise(a, b, Terms::xor).unwrap_or_else(|| self.make(Node::Xor(a, b), width)),
        }
    }

    /// `then` if the condition holds, else `otherwise`.
    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        assert_eq!(self.width(condition), 1, "a condition has one bit");
        if condition == Term::TRUE || then == otherwise {
            return then;
        }
        if condition == Term::FALSE {
            return otherwise;
        }
        if let Node::Not(inner) = self.node(condition) {
            return self.ite(inner, otherwise, then);
        }
        let width = self.common_width(then, otherwise);
        match (self.node(then), self.node(otherwise)) {
            (Node::Ite(inner, first, _), _) if inner == condition => self.ite(condition, first, otherwise),
            (_, Node::Ite(inner, _, second)) if inner == condition => self.ite(condition, then, second),
            _ if then == Term::TRUE || then == condition => self.or(condition, otherwise),
            _ if then == Term::FALSE => self.and(self.not(condition), otherwise),
            _ if otherwise == Term::TRUE => self.or(self.not(condition), then),
            _ if otherwise == Term::FALSE || otherwise == condition => self.and(condition, then),
            (Node::Constant(1), Node::Constant(0)) => self.zext(condition, width),
            (Node::Constant(0), Node::Constant(1)) => self.zext(self.not(condition), width),
            (Node::Constant(all), Node::Constant(0)) if all == ones(width) => self.repeat(condition, width),
            (Node::Constant(0), Node::Constant(all)) if all == ones(width) => self.repeat(self.not(condition), width),
            _ => self
                .shared_ends(condition, then, otherwise)
                .unwrap_or_else(|| self.make(Node::Ite(condition, then, otherwise), width)),
        }
    }

    /// A choice between two values with the same constant top is a narrower choice, extended.
    fn shared_ends(&self, condition: Term, then: Term, otherwise: Term) -> Option<Term> {
        let zeros = |term: Term| match self.node(term) {
            Node::Constant(value) => value.leading_zeros() - (u128::BITS - self.width(term)),
            Node::Concat(parts) => {
                parts.last().filter(|&&top| self.value(top) == Some(0)).map_or(0, |&top| self.width(top))
            }
            _ => 0,
        };
        let (width, zeros) = (self.width(then), zeros(then).min(zeros(otherwise)));
        if zeros == 0 || self.value(then).and(self.value(otherwise)).is_some() {
            return None;
        }
        let narrow = |term| self.extract(term, 0, width - zeros);
        self.nested(|| Some(self.zext(self.ite(condition, narrow(then), narrow(otherwise)), width)))
    }
}
