//! Concrete values for variables and functions, and what terms come to under them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Node, Symbol, Term, Terms, ones, signed};

/// A function, the width of its result, and its arguments with their widths.
pub(super) type Point = (Symbol, u32, Vec<(u128, u32)>);

/// A value for every variable and function. Those that nobody chose are arbitrary, but fixed.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    pub(super) points: FxHashMap<Point, u128>,
    pub(super) values: FxHashMap<Term, u128>,
}

/// Conditions are false, and wide values look like distinct aligned addresses, which satisfies most facts.
pub(super) fn arbitrary(point: &Point) -> u128 {
    let hash = u128::from(FxBuildHasher.hash_one(point).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24);
    match point.1 {
        1 => 0,
        width @ 64.. => (hash | 1) << 8 & ones(width),
        width => hash & ones(width),
    }
}

impl Assignment {
    /// Gives a variable a value. Call it before asking for any.
    pub fn set(&mut self, terms: &Terms, variable: Term, value: u128) {
        let point = self.point(terms, variable).expect("only a variable is given a value");
        self.points.insert(point, value & ones(terms.width(variable)));
    }

    pub fn value(&mut self, terms: &Terms, root: Term) -> u128 {
        for term in terms.below(root, |term| self.values.contains_key(&term)) {
            let value = self.compute(terms, term);
            self.values.insert(term, value);
        }
        self.values[&root]
    }

    pub fn holds(&mut self, terms: &Terms, condition: Term) -> bool {
        self.value(terms, condition) == 1
    }

    /// Where a function is applied, given the values of its arguments.
    pub(super) fn point(&self, terms: &Terms, term: Term) -> Option<Point> {
        let Node::Apply(function, arguments) = terms.node(term) else { return None };
        let arguments = arguments.iter().map(|argument| (self.values[argument], terms.width(*argument)));
        Some((function, terms.width(term), arguments.collect()))
    }

    /// The value of a term whose operands have theirs.
    pub(super) fn compute(&self, terms: &Terms, term: Term) -> u128 {
        let (width, of) = (terms.width(term), |operand: Term| self.values[&operand]);
        let value = match terms.node(term) {
            Node::Constant(value) => value,
            Node::Apply(..) => self
                .point(terms, term)
                .map_or(0, |point| self.points.get(&point).copied().unwrap_or_else(|| arbitrary(&point))),
            Node::Not(a) => !of(a),
            Node::And(all) => all.iter().fold(u128::MAX, |bits, &a| bits & of(a)),
            Node::Xor(a, b) => of(a) ^ of(b),
            Node::Ite(condition, a, b) => of(if of(condition) == 1 { a } else { b }),
            Node::Sum(constant, parts) => {
                parts.iter().fold(constant, |sum, &(a, factor)| sum.wrapping_add(of(a).wrapping_mul(factor)))
            }
            Node::Binary(op, a, b) => op.on(of(a), of(b), width),
            Node::Extract(a, low) => of(a) >> low,
            Node::Concat(parts) => parts.iter().rev().fold(0, |high, &part| high << terms.width(part) | of(part)),
            Node::Repeat(bit) => of(bit).wrapping_neg(),
            Node::Eq(a, b) => (of(a) == of(b)).into(),
            Node::Ult(a, b) => (of(a) < of(b)).into(),
            Node::Slt(a, b) => (signed(of(a), terms.width(a)) < signed(of(b), terms.width(b))).into(),
        };
        value & ones(width)
    }
}
