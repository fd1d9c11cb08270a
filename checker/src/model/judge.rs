//! Holds an execution to a model's axioms, searching for the orders that the model asks for.

use super::dag::{Axiom, Op, Role};
use super::{Evaluator, Relation};
use crate::budget::Budget;
use crate::execution::Pair;

/// What a model says of one execution.
#[derive(Clone, Debug, Default)]
pub struct Judgement {
    pub consistent: bool,
    /// Whether it has undefined behaviour, given that it is consistent.
    pub undefined: bool,
    /// The first axiom by which it is undefined, as an index into the model's axioms.
    pub undefined_by: Option<usize>,
    /// The first pair of distinct events in that axiom's relation.
    pub race: Option<Pair>,
    /// The flags that it raises, given that it is consistent, as indices into the model's axioms.
    pub flags: Vec<usize>,
}

impl Evaluator<'_> {
    /// Judges the loaded execution. If `budget` runs out in the search for an order, the caller must not trust a "no".
    pub fn judge(&mut self, budget: Option<&Budget>) -> Judgement {
        let (dag, mut judgement) = (self.dag, Judgement::default());
        let ordered = |axiom: &&Axiom| dag.nodes[axiom.node].facts.ordered;
        if !dag.axioms_of(Role::Consistency).filter(|axiom| !ordered(axiom)).all(|axiom| self.holds(axiom)) {
            return judgement;
        }
        let one_will_do = dag.axioms.iter().filter(ordered).all(|axiom| axiom.role == Role::Consistency);
        self.search_orders(0, &mut |this| {
            if dag.axioms_of(Role::Consistency).filter(ordered).all(|axiom| this.holds(axiom)) {
                this.record(&mut judgement);
            }
            (judgement.consistent && one_will_do)
                || budget.is_some_and(|b| !dag.orders.is_empty() && b.spent().is_some())
        });
        judgement
    }

    fn record(&mut self, judgement: &mut Judgement) {
        judgement.consistent = true;
        for (index, axiom) in self.dag.axioms.iter().enumerate() {
            match axiom.role {
                Role::UndefinedUnless if !judgement.undefined && !self.holds(axiom) => {
                    (judgement.undefined, judgement.race) = (true, self.first_pair(axiom.node));
                    judgement.undefined_by = Some(index);
                }
                Role::Flag if !judgement.flags.contains(&index) && self.holds(axiom) => judgement.flags.push(index),
                _ => {}
            }
        }
    }

    /// Chooses the orders from `number` on in every way, until `visit` says that it has seen enough.
    pub(crate) fn search_orders(&mut self, number: usize, visit: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        let Some(&Op::Order { set, within, .. }) = self.dag.orders.get(number).map(|&id| &self.dag.nodes[id].op) else {
            return visit(self);
        };
        let members: Vec<usize> = self.on_vertices(set).pairs().map(|(member, _)| member).collect();
        linearisations(&members, &self.on_vertices(within), |order| {
            self.choose_order(number, order);
            self.search_orders(number + 1, visit)
        })
    }
}

/// Visits each order of `members` that extends what `within` relates there, until `visit` returns true.
fn linearisations(members: &[usize], within: &Relation, mut visit: impl FnMut(&[usize]) -> bool) -> bool {
    // For each vertex, how many of its predecessors are not yet placed, and one more if it is placed itself.
    let mut waiting = vec![0_isize; within.size()];
    members.iter().flat_map(|&member| within.successors(member)).for_each(|later| waiting[later] += 1);
    let (mut order, mut places, mut from) = (Vec::new(), Vec::new(), 0);
    let shift = |waiting: &mut [isize], member: usize, by: isize| {
        waiting[member] += by;
        within.successors(member).for_each(|later| waiting[later] -= by);
    };
    loop {
        if let Some(place) = (from..members.len()).find(|&place| waiting[members[place]] == 0) {
            shift(&mut waiting, members[place], 1);
            order.push(members[place]);
            places.push(place);
            from = 0;
            continue;
        }
        // With nothing free to place, either the order is complete or `within` has a cycle.
        if from == 0 && (order.len() < members.len() || visit(&order)) {
            return order.len() == members.len();
        }
        let (Some(member), Some(place)) = (order.pop(), places.pop()) else { return false };
        shift(&mut waiting, member, -1);
        from = place + 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(pairs: &[Pair]) -> usize {
        let mut count = 0;
        linearisations(&[0, 1, 2, 4], &Relation::from_pairs(5, pairs.iter().copied()), |_| {
            count += 1;
            false
        });
        count
    }

    #[test]
    fn linearisations_extend_the_relation_on_the_members() {
        assert_eq!(count(&[]), 24);
        assert_eq!(count(&[(0, 1), (2, 4)]), 6);
        assert_eq!(count(&[(0, 3), (3, 0)]), 24);
        assert_eq!(count(&[(0, 1), (1, 0)]), 0);
    }
}
