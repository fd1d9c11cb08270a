//! The unknowns that make values undefined, and which of them two values have in common.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::objects::{Set, union};
use super::scalar::Scalar;
use crate::values::{Node, Symbol, Term, Terms};

pub struct Causes<'t> {
    t: &'t Terms,
    /// The causes in each term that has been looked at. A cause has just itself.
    within: RefCell<FxHashMap<Term, Set>>,
}

impl<'t> Causes<'t> {
    pub fn new(t: &'t Terms) -> Causes<'t> {
        Causes { t, within: RefCell::default() }
    }

    /// Notes that an unknown stands for undefined bits, and gives it back.
    pub fn add(&self, cause: Term) -> Term {
        self.within.borrow_mut().entry(cause).or_insert_with(|| Rc::new(BTreeSet::from([cause])));
        cause
    }

    /// These bits, of which each byte may be undefined. The causes are `symbol` applied to the `arguments` and the byte.
    pub fn afflict(&self, bits: Term, symbol: Symbol, arguments: &[Term]) -> Scalar {
        let (t, width) = (self.t, self.t.width(bits));
        let byte = |low: u32| {
            let cause = t.apply(symbol, &[arguments, &[t.constant(low.into(), 7)]].concat(), 1);
            t.repeat(self.add(cause), (width - low).min(8))
        };
        Scalar { taint: t.concat(&(0..width).step_by(8).map(byte).collect::<Vec<Term>>()), ..Scalar::defined(t, bits) }
    }

    fn of(&self, taint: Term) -> Set {
        let (t, mut within) = (self.t, self.within.borrow_mut());
        for term in t.below(taint, |term| within.contains_key(&term) || matches!(t.node(term), Node::Apply(..))) {
            let operands = t.node(term).operands();
            let all = operands.iter().filter_map(|it| within.get(it)).fold(Set::default(), |a, b| union(&a, b));
            within.insert(term, all);
        }
        within.get(&taint).cloned().unwrap_or_default()
    }

    /// Whether one cause makes both values undefined.
    pub fn is_shared(&self, a: Scalar, b: Scalar) -> Term {
        let t = self.t;
        if t.value(a.taint).or(t.value(b.taint)).is_some() {
            return Term::FALSE;
        }
        match t.any(self.of(a.taint).intersection(&self.of(b.taint)).map(|&cause| t.nonzero(cause))) {
            Term::FALSE => Term::FALSE,
            common => t.all([common, t.nonzero(a.taint), t.nonzero(b.taint)]),
        }
    }
}
