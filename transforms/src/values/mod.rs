//! Bit-vector terms, and a solver for them.
//!
//! Terms are shared: building the same term twice gives the same [`Term`]. Each constructor also
//! normalizes, so that most equal values are one term and need no solver. `(x + 1) - x` is built as
//! the constant 1, and `x - (-1)` as `x + 1`. What is left goes to the [`Solver`], which turns terms
//! into circuits for a SAT solver.
//!
//! A condition is a term of width 1. Every operation is total, with the meaning that SMT-LIB gives
//! it. Poison and undefined behaviour are the caller's business.

mod arithmetic;
mod circuit;
mod compare;
mod facts;
mod logic;
mod model;
pub mod operators;
mod slices;
mod solve;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use arithmetic::Linear;
pub use model::Assignment;
pub use solve::{Answer, Solver};

/// The widest term.
pub const MAX_WIDTH: u32 = 128;

/// A value in one [`Terms`]. Its operands are less than it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
}

/// A variable or an uninterpreted function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

/// The operations on two terms of one width that have no normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Mul,
    Udiv,
    Urem,
    Shl,
    Lshr,
    Ashr,
}

/// The outermost operation of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(u128),
    /// A variable has no arguments.
    Apply(Symbol, Rc<[Term]>),
    Not(Term),
    And(Rc<[Term]>),
    Xor(Term, Term),
    Ite(Term, Term, Term),
    /// A constant, plus terms with their coefficients.
    Sum(u128, Rc<[(Term, u128)]>),
    Binary(Binary, Term, Term),
    /// The bits from this one up.
    Extract(Term, u32),
    /// The lowest part comes first.
    Concat(Rc<[Term]>),
    /// Copies of one bit.
    Repeat(Term),
    Eq(Term, Term),
    Ult(Term, Term),
    Slt(Term, Term),
}

impl Node {
    pub fn operands(&self) -> Vec<Term> {
        match self {
            Node::Constant(_) => Vec::new(),
            Node::Apply(_, all) | Node::And(all) | Node::Concat(all) => all.to_vec(),
            Node::Sum(_, parts) => parts.iter().map(|part| part.0).collect(),
            &(Node::Not(a) | Node::Extract(a, _) | Node::Repeat(a)) => vec![a],
            &(Node::Xor(a, b) | Node::Binary(_, a, b) | Node::Eq(a, b) | Node::Ult(a, b) | Node::Slt(a, b)) => {
                vec![a, b]
            }
            &Node::Ite(a, b, c) => vec![a, b, c],
        }
    }
}

/// The store of terms.
pub struct Terms {
    nodes: RefCell<Vec<(Node, u32)>>,
    known: RefCell<FxHashMap<(Node, u32), Term>>,
    /// The results of comparisons, which may take long to normalize.
    equalities: RefCell<FxHashMap<(Term, Term), Term>>,
    symbols: Cell<u32>,
    /// How many rewrites are under way inside one another.
    depth: Cell<u32>,
}

/// The number with the lowest `width` bits set.
pub fn ones(width: u32) -> u128 {
    u128::MAX.checked_shr(MAX_WIDTH - width).unwrap_or(0)
}

/// The value of `width` bits in two's complement.
pub fn signed(value: u128, width: u32) -> i128 {
    ((value << (MAX_WIDTH - width)) as i128) >> (MAX_WIDTH - width)
}

impl Default for Terms {
    fn default() -> Terms {
        let terms = Terms {
            nodes: RefCell::default(),
            known: RefCell::default(),
            equalities: RefCell::default(),
            symbols: Cell::new(0),
            depth: Cell::new(0),
        };
        assert_eq!([terms.constant(0, 1), terms.constant(1, 1)], [Term::FALSE, Term::TRUE]);
        terms
    }
}

impl Terms {
    fn make(&self, node: Node, width: u32) -> Term {
        assert!((1..=MAX_WIDTH).contains(&width), "a term has 1 to {MAX_WIDTH} bits, not {width}");
        *self.known.borrow_mut().entry((node, width)).or_insert_with_key(|key| {
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(key.clone());
            Term(nodes.len() as u32 - 1)
        })
    }

    /// Tries a rewrite that calls constructors on operands, unless such rewrites are already deep.
    fn nested(&self, rewrite: impl FnOnce() -> Option<Term>) -> Option<Term> {
        const DEEPEST: u32 = 24;
        let depth = self.depth.get();
        if depth == DEEPEST {
            return None;
        }
        self.depth.set(depth + 1);
        let result = rewrite();
        self.depth.set(depth);
        result
    }

    pub fn node(&self, term: Term) -> Node {
        self.nodes.borrow()[term.0 as usize].0.clone()
    }

    pub fn width(&self, term: Term) -> u32 {
        self.nodes.borrow()[term.0 as usize].1
    }

    fn common_width(&self, a: Term, b: Term) -> u32 {
        let width = self.width(a);
        assert_eq!(width, self.width(b), "the operands have one width");
        width
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.nodes.borrow().len()
    }

    /// The lowest `width` bits of the value.
    pub fn constant(&self, value: u128, width: u32) -> Term {
        self.make(Node::Constant(value & ones(width)), width)
    }

    pub fn truth(&self, value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    /// Its value, if it is a constant.
    pub fn value(&self, term: Term) -> Option<u128> {
        match self.nodes.borrow()[term.0 as usize].0 {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// A new symbol.
    pub fn symbol(&self) -> Symbol {
        Symbol(self.symbols.replace(self.symbols.get() + 1))
    }

    /// A new variable.
    pub fn variable(&self, width: u32) -> Term {
        self.apply(self.symbol(), &[], width)
    }

    /// An uninterpreted function. One symbol stands for a different function at each choice of widths.
    pub fn apply(&self, function: Symbol, arguments: &[Term], width: u32) -> Term {
        self.make(Node::Apply(function, arguments.into()), width)
    }

    /// The terms under `root`, operands first. It neither lists nor enters those that are `done`.
    pub fn below(&self, root: Term, mut done: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(term) = pending.pop() {
            if !done(term) && seen.insert(term) {
                found.push(term);
                pending.extend(self.node(term).operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// Replaces the map's keys by their values, and normalizes again. The map also remembers the work done.
    pub fn substitute(&self, root: Term, map: &mut FxHashMap<Term, Term>) -> Term {
        for term in self.below(root, |term| map.contains_key(&term)) {
            let rebuilt = self.rebuild(term, |operand| map[&operand]);
            map.insert(term, rebuilt);
        }
        map[&root]
    }

    /// The same operation on other operands.
    fn rebuild(&self, term: Term, new: impl Fn(Term) -> Term) -> Term {
        let (node, width) = (self.node(term), self.width(term));
        let old = node.operands();
        let all: Vec<Term> = old.iter().map(|&operand| new(operand)).collect();
        if all == old {
            return term;
        }
        match node {
            Node::Constant(_) => term,
            Node::Apply(function, _) => self.apply(function, &all, width),
            Node::Not(_) => self.not(all[0]),
            Node::And(_) => self.conjunction(all, width),
            Node::Xor(..) => self.xor(all[0], all[1]),
            Node::Ite(..) => self.ite(all[0], all[1], all[2]),
            Node::Sum(constant, parts) => {
                self.weighted(constant, all.into_iter().zip(parts.iter().map(|part| part.1)), width)
            }
            Node::Binary(op, ..) => self.binary(op, all[0], all[1]),
            Node::Extract(_, low) => self.extract(all[0], low, width),
            Node::Concat(_) => self.concat(&all),
            Node::Repeat(_) => self.repeat(all[0], width),
            Node::Eq(..) => self.eq(all[0], all[1]),
            Node::Ult(..) => self.ult(all[0], all[1]),
            Node::Slt(..) => self.slt(all[0], all[1]),
        }
    }

    /// The term as text, cut off below `depth` operations.
    pub fn show(&self, term: Term, depth: u32) -> String {
        let node = self.node(term);
        let name = match &node {
            &Node::Constant(value) if self.width(term) == 1 => return (value == 1).to_string(),
            &Node::Constant(value) => return signed(value, self.width(term)).to_string(),
            Node::Apply(symbol, arguments) if arguments.is_empty() => return format!("v{}", symbol.0),
            _ if depth == 0 => return format!("#{}", term.0),
            Node::Apply(symbol, _) => format!("f{}", symbol.0),
            Node::Sum(constant, parts) => {
                let factors = parts.iter().map(|part| part.1).chain([*constant]);
                format!("sum{:?}", factors.map(|factor| signed(factor, self.width(term))).collect::<Vec<i128>>())
            }
            Node::Binary(op, ..) => format!("{op:?}").to_lowercase(),
            Node::Extract(_, low) => format!("bits[{low}..{}]", low + self.width(term)),
            other => format!("{other:?}").chars().take_while(|&c| c != '(').collect::<String>().to_lowercase(),
        };
        let operands: Vec<String> = node.operands().into_iter().map(|operand| self.show(operand, depth - 1)).collect();
        format!("{name}({})", operands.join(", "))
    }
}
