//! Taking terms apart and putting them together.
//!
//! Extensions, shifts by constants and simple masks are all built as concatenations. So a field that
//! is packed into a word with `shl` and `or`, and taken out with `lshr` and `trunc`, is its old term again.

use super::{Node, Term, Terms, ones};

impl Terms {
    /// The `width` bits from bit `low` up.
    pub fn extract(&self, term: Term, low: u32, width: u32) -> Term {
        let whole = self.width(term);
        assert!(low + width <= whole, "the bits are in the term");
        if width == whole {
            return term;
        }
        let part = |inner: Term| self.extract(inner, low, width);
        let simpler = match self.node(term) {
            Node::Constant(value) => Some(self.constant(value >> low, width)),
            Node::Extract(inner, start) => Some(self.extract(inner, start + low, width)),
            Node::Repeat(bit) => Some(self.repeat(bit, width)),
            Node::Not(inner) => Some(self.not(part(inner))),
            Node::Concat(parts) => {
                let (mut taken, mut start) = (Vec::new(), 0);
                for &part in parts.iter() {
                    let end = start + self.width(part);
                    let (from, to) = (low.max(start), (low + width).min(end));
                    taken.extend((from < to).then(|| self.extract(part, from - start, to - from)));
                    start = end;
                }
                Some(self.concat(&taken))
            }
            Node::Ite(condition, a, b) if self.is_patchy(a) || self.is_patchy(b) => {
                self.nested(|| Some(self.ite(condition, part(a), part(b))))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| self.make(Node::Extract(term, low), width))
    }

    /// The parts side by side, the lowest first.
    pub fn concat(&self, parts: &[Term]) -> Term {
        let mut all: Vec<Term> = Vec::with_capacity(parts.len());
        for part in parts.iter().flat_map(|&part| self.parts(part)) {
            match all.last().and_then(|&last| self.joined(last, part)) {
                Some(joined) => {
                    all.pop();
                    all.extend(self.parts(joined));
                }
                None => all.push(part),
            }
        }
        let width = all.iter().map(|&part| self.width(part)).sum();
        if let [only] = all[..] { only } else { self.make(Node::Concat(all.into()), width) }
    }

    /// The parts of a concatenation, or else the term itself.
    pub fn parts(&self, term: Term) -> Vec<Term> {
        if let Node::Concat(parts) = self.node(term) { parts.to_vec() } else { vec![term] }
    }

    /// Two neighbouring parts as one, if there is such a term.
    fn joined(&self, low: Term, high: Term) -> Option<Term> {
        let (shift, width) = (self.width(low), self.width(low) + self.width(high));
        match (self.node(low), self.node(high)) {
            (Node::Constant(a), Node::Constant(b)) => Some(self.constant(a | b << shift, width)),
            (Node::Extract(a, start), Node::Extract(b, next)) if a == b && next == start + shift => {
                Some(self.extract(a, start, width))
            }
            (Node::Not(a), Node::Not(b)) if a != b => self.joined(a, b).map(|joined| self.not(joined)),
            (Node::Repeat(a), Node::Repeat(b)) if a == b => Some(self.repeat(a, width)),
            (Node::Repeat(bit), _) if bit == high => Some(self.repeat(bit, width)),
            (_, Node::Repeat(bit)) if bit == low => Some(self.repeat(bit, width)),
            _ if low == high && shift == 1 => Some(self.repeat(low, width)),
            (Node::Ite(first, a, b), Node::Ite(second, c, d)) if first == second => {
                self.nested(|| Some(self.ite(first, self.concat(&[a, c]), self.concat(&[b, d]))))
            }
            _ => None,
        }
    }

    /// `width` copies of a bit.
    pub fn repeat(&self, bit: Term, width: u32) -> Term {
        assert_eq!(self.width(bit), 1, "only a bit is repeated");
        match self.value(bit) {
            Some(value) => self.constant(value.wrapping_neg(), width),
            None if width == 1 => bit,
            None => self.make(Node::Repeat(bit), width),
        }
    }

    /// The term with its groups of `size` bits in the opposite order.
    pub fn reversed(&self, term: Term, size: u32) -> Term {
        let groups = (0..self.width(term) / size).rev().map(|group| self.extract(term, group * size, size));
        self.concat(&groups.collect::<Vec<Term>>())
    }

    /// Its highest bit.
    pub fn sign(&self, term: Term) -> Term {
        self.extract(term, self.width(term) - 1, 1)
    }

    /// Extends with zeros, or truncates.
    pub fn zext(&self, term: Term, width: u32) -> Term {
        self.extend(term, Term::FALSE, width)
    }

    /// Extends with the sign, or truncates.
    pub fn sext(&self, term: Term, width: u32) -> Term {
        self.extend(term, self.sign(term), width)
    }

    fn extend(&self, term: Term, bit: Term, width: u32) -> Term {
        match width.checked_sub(self.width(term)) {
            None | Some(0) => self.extract(term, 0, width),
            Some(more) => self.concat(&[term, self.repeat(bit, more)]),
        }
    }

    /// Whether it is made of runs, some of which are constant or copies of a bit.
    pub(super) fn is_patchy(&self, term: Term) -> bool {
        let flat = |part: Term| matches!(self.node(part), Node::Constant(_) | Node::Repeat(_));
        match self.node(term) {
            Node::Concat(parts) => parts.iter().any(|&part| flat(part)),
            _ => flat(term),
        }
    }

    /// The places inside a patchy term where one run ends and the next begins, as a set of bits.
    fn seams(&self, term: Term) -> u128 {
        const MOST_IN_A_CONSTANT: u32 = 4;
        match self.node(term) {
            Node::Constant(value) => {
                let seams = (value ^ value << 1) & ones(self.width(term)) & !1;
                if seams.count_ones() <= MOST_IN_A_CONSTANT { seams } else { 0 }
            }
            Node::Concat(parts) if self.is_patchy(term) => {
                let ends = parts.iter().scan(0, |end, &part| Some(std::mem::replace(end, *end + self.width(part))));
                ends.skip(1).fold(0, |seams, start| seams | 1 << start)
            }
            _ => 0,
        }
    }

    /// Both terms cut at the seams of either. There are no pieces if neither has a seam.
    pub(super) fn pieces(&self, a: Term, b: Term) -> Vec<(Term, Term)> {
        let (mut seams, mut pieces, mut low, width) = (self.seams(a) | self.seams(b), Vec::new(), 0, self.width(a));
        while low < width && (seams != 0 || low > 0) {
            let end = seams.trailing_zeros().min(width);
            pieces.push((self.extract(a, low, end - low), self.extract(b, low, end - low)));
            (low, seams) = (end, seams & seams.wrapping_sub(1));
        }
        pieces
    }

    /// A bitwise operation, done on each run by itself.
    pub(super) fn piecewise(&self, a: Term, b: Term, op: fn(&Terms, Term, Term) -> Term) -> Option<Term> {
        match (self.node(a), self.node(b)) {
            (Node::Constant(_), Node::Constant(_)) => None,
            (Node::Repeat(x), Node::Repeat(y)) => Some(self.repeat(op(self, x, y), self.width(a))),
            _ => self.nested(|| {
                let done: Vec<Term> = self.pieces(a, b).into_iter().map(|(a, b)| op(self, a, b)).collect();
                (!done.is_empty()).then(|| self.concat(&done))
            }),
        }
    }
}
