//! The orders that `with` chooses.
//!
//! The explorers choose `mo` and `lo` themselves, so a `with` that stands for one of those only says what it must contain.

use super::ORDERS;
use super::syntax::Expr;
use super::value::{Compiler, Scope, Value};
use crate::model::dag::{Axiom, Base, BaseSet, Id, Op, Role, Test};
use crate::text::{Result, Span};

impl Compiler<'_> {
    /// The order of `with name from choices`.
    pub fn choose(&mut self, name: &str, choices: &Expr, scope: Scope, span: Span) -> Result<Id> {
        let Value::Orders { set, mut within, per_location } = self.eval(choices, scope)? else {
            let error = self.error(choices.span, "deorder does not support `with` over this");
            return Err(error.help("choose from `linearisations(S, r)`, `generate_orders(S, r)` or `generate_cos(r)`"));
        };
        self.spend(span, self.builder.dag.nodes.len())?;
        let (writes, mutexes) = (self.standard_node("W", span)?, self.standard_node("Mutex", span)?);
        let beyond_co0 = self.without_co0(within);
        let base = match name {
            _ if !per_location => None,
            "lo" if set == mutexes => Some(Base::Lo),
            "co" | "mo" => self.has_only_writes(set).then_some(Base::Mo),
            _ => (set == writes && beyond_co0 != within && !self.has_named_mo).then_some(Base::Mo),
        };
        if base == Some(Base::Mo) {
            // `mo` contains `co0` anyway. That hangs on which write is last, and would keep the model from being
            // monotone, here and where herd's library has first asked that `within` have no cycle.
            let asks = |axiom: &&mut Axiom| {
                (axiom.role, axiom.test, axiom.negated, axiom.node) == (Role::Consistency, Test::Acyclic, false, within)
            };
            self.builder.dag.axioms.iter_mut().filter(asks).for_each(|axiom| axiom.node = beyond_co0);
            (within, self.has_named_mo) = (beyond_co0, true);
        }
        let builder = &mut self.builder;
        let mut pairs = builder.add(Op::Product(set, set));
        if per_location {
            let loc = builder.add(Op::Base(Base::Loc));
            pairs = builder.add(Op::Intersection(pairs, loc));
        }
        // As in herd, a path through events outside the set counts too.
        let paths = builder.add(Op::Plus(within));
        let within = builder.add(Op::Intersection(paths, pairs));
        let whole = match base {
            Some(base) => builder.add(Op::Base(base)),
            None => builder.order(set, within),
        };
        let is_whole = !per_location || (base == Some(Base::Mo) && set == writes);
        let order = if is_whole { whole } else { builder.add(Op::Intersection(whole, pairs)) };
        let (test, node) = match base {
            Some(_) => (Test::Empty, builder.add(Op::Difference(within, whole))),
            None => (Test::Acyclic, within),
        };
        let (name, statement) = (name.to_owned(), self.quote(span)?);
        self.state(Axiom { name, statement, role: Role::Consistency, test, negated: false, node }, span)?;
        self.limit(span, self.builder.dag.orders.len(), ORDERS, "chosen orders").map(|()| order)
    }

    /// `union` without the terms that are `co0`.
    fn without_co0(&mut self, union: Id) -> Id {
        let Some(&Value::Node(co0)) = self.standard.get("co0") else { return union };
        let mut rest: Vec<Id> = (0..=union).collect();
        for id in self.builder.dag.cone([union]) {
            match self.builder.dag.nodes[id].op {
                _ if id == co0 => rest[id] = self.builder.empty(false),
                Op::Union(a, b) => rest[id] = self.builder.add(Op::Union(rest[a], rest[b])),
                _ => {}
            }
        }
        rest[union]
    }

    /// Whether the form of `set` shows that all its members are writes.
    fn has_only_writes(&self, set: Id) -> bool {
        let mut only: Vec<bool> = Vec::new();
        for node in &self.builder.dag.nodes[..=set] {
            only.push(match node.op {
                Op::EmptySet | Op::Set(BaseSet::Writes | BaseSet::Initial) => true,
                Op::Union(a, b) => only[a] && only[b],
                Op::Intersection(a, b) => only[a] || only[b],
                Op::Difference(a, _) => only[a],
                _ => false,
            });
        }
        only[set]
    }
}
