//! Which races and flags a program could give, going by the kinds of its events alone.

use super::dag::{Dag, Op, Role};
use super::graph::Label;
use crate::program::{Kind, Mode};

/// Sets of labels, as bits. For a set of events: the labels whose events all belong, and those of which some
/// may. For a relation: the labels that may be in its domain, and in its range.
type Bounds = (u128, u128);

impl Dag {
    /// The `undefined_unless` and `flag` axioms, as indices, that an execution with such events may set off.
    pub fn possible_reports(&self, kinds: &[(Kind, Mode)]) -> Vec<usize> {
        let mut reports: Vec<usize> =
            (0..self.axioms.len()).filter(|&axiom| self.axioms[axiom].role != Role::Consistency).collect();
        if reports.is_empty() {
            return reports;
        }
        let labels: Vec<Label> =
            kinds.iter().flat_map(|&(kind, mode)| Label::all_of(kind, mode)).chain([Label::INITIAL]).collect();
        if labels.len() < 128 {
            let bounds = self.bounds(&labels);
            reports.retain(|&axiom| {
                let axiom = &self.axioms[axiom];
                let set_off_when_empty = axiom.negated == (axiom.role == Role::UndefinedUnless);
                set_off_when_empty || bounds[axiom.node].1 != 0
            });
        }
        reports
    }

    fn bounds(&self, labels: &[Label]) -> Vec<Bounds> {
        let all = (1_u128 << labels.len()) - 1;
        let mut bounds: Vec<Bounds> = Vec::with_capacity(self.nodes.len());
        let is_filter = |id: usize| matches!(self.nodes[id].op, Op::Identity(_));
        for node in &self.nodes {
            let (first, second) = match node.op {
                Op::EmptySet | Op::EmptyRelation => (0, 0),
                Op::Set(set) => {
                    let members =
                        labels.iter().rev().fold(0, |members, label| members << 1 | u128::from(label.is_in(set)));
                    (members, members)
                }
                Op::Union(a, b) => (bounds[a].0 | bounds[b].0, bounds[a].1 | bounds[b].1),
                Op::Intersection(a, b) => (bounds[a].0 & bounds[b].0, bounds[a].1 & bounds[b].1),
                Op::Difference(a, b) if node.is_set => (bounds[a].0 & !bounds[b].1, bounds[a].1 & !bounds[b].0),
                Op::Complement(a) if node.is_set => (all & !bounds[a].1, all & !bounds[a].0),
                Op::Difference(a, _) | Op::Plus(a) => bounds[a],
                Op::Sequence(a, b) => match bounds[a].1 & bounds[b].0 {
                    0 => (0, 0),
                    middle => (
                        if is_filter(a) { middle } else { bounds[a].0 },
                        if is_filter(b) { middle } else { bounds[b].1 },
                    ),
                },
                Op::Inverse(a) => (bounds[a].1, bounds[a].0),
                Op::Product(a, b) => (bounds[a].1, bounds[b].1),
                Op::Identity(a) => (bounds[a].1, bounds[a].1),
                Op::Domain(a) => (0, bounds[a].0),
                Op::Range(a) => (0, bounds[a].1),
                _ => (if node.is_set { 0 } else { all }, all),
            };
            bounds.push(if !node.is_set && (first == 0 || second == 0) { (0, 0) } else { (first, second) });
        }
        bounds
    }
}
