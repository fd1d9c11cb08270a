//! What is left of a condition once modes, operations and aliasing are chosen: limits on runs, and conditions on values.

use deorder_checker::program::{BinaryOp, Expr, UnaryOp};

use super::{Formula, Guard, Term, Way};
use crate::rule::{Binding, Bound};

impl Guard {
    /// Each way in which limits on the runs make it hold, given what the other variables are bound to.
    pub fn ways(&self, binding: &Binding) -> Vec<Way<'_>> {
        all_ways(self.parts.iter().map(|(part, _)| part), binding, false)
    }

    /// If it may hold for more values than a list of them can show, as `$v < 5` does: the condition on the values that
    /// `binding` leaves open, and the ways in which the runs may then meet it.
    pub fn on_values(&self, binding: &Binding) -> Option<(Expr, Vec<Way<'_>>)> {
        let parts = || self.parts.iter().map(|(part, _)| part);
        let condition = connect(BinaryOp::And, parts().map(|part| part.residue(binding)));
        let is_needed = condition.constant().is_none() && parts().any(|part| part.has_inequality(binding));
        is_needed.then(|| (condition, all_ways(parts(), binding, true)))
    }
}

impl Formula {
    /// `unknown` is what a comparison of values that are not constant counts as.
    fn ways(&self, binding: &Binding, unknown: bool) -> Vec<Way<'_>> {
        match self {
            Formula::Limit(run, limit) => vec![vec![(run, limit)]],
            Formula::All(parts) => all_ways(parts.iter(), binding, unknown),
            Formula::Any(parts) => {
                let ways: Vec<Way<'_>> = parts.iter().flat_map(|part| part.ways(binding, unknown)).collect();
                if ways.iter().any(Vec::is_empty) { vec![Way::new()] } else { ways }
            }
            _ if self.truth(binding, &|_, _| Some(false)).unwrap_or(unknown) => vec![Way::new()],
            _ => Vec::new(),
        }
    }

    /// Whether one of its comparisons of open values is other than a plain `==`.
    fn has_inequality(&self, binding: &Binding) -> bool {
        match self {
            Formula::All(parts) | Formula::Any(parts) => parts.iter().any(|part| part.has_inequality(binding)),
            Formula::Not(_) | Formula::AtMost(..) => self.residue(binding).constant().is_none(),
            _ => false,
        }
    }

    /// What is left of it as a condition on the values that are not constant, if the runs are empty.
    fn residue(&self, binding: &Binding) -> Expr {
        let values = |left: &Term, right: &Term| match (left.value(binding)?, right.value(binding)?) {
            (Bound::Expr(left), Bound::Expr(right)) => Some((left, right)),
            _ => None,
        };
        let compared = |op, left, right| values(left, right).map_or(Expr::Int(0), |(a, b)| Expr::binary(op, a, b));
        match (self.truth(binding, &|_, _| Some(false)), self) {
            (None, Formula::Not(inner)) => Expr::unary(UnaryOp::Not, inner.residue(binding)),
            (None, Formula::All(parts)) => connect(BinaryOp::And, parts.iter().map(|part| part.residue(binding))),
            (None, Formula::Any(parts)) => connect(BinaryOp::Or, parts.iter().map(|part| part.residue(binding))),
            (None, Formula::Equal(left, right)) => compared(BinaryOp::Eq, left, right),
            (None, Formula::AtMost(left, right)) => compared(BinaryOp::Le, left, right),
            (truth, _) => Expr::Int(i64::from(truth == Some(true))),
        }
    }

    /// A bound on the number of its ways.
    pub(super) fn most_ways(&self) -> usize {
        match self {
            Formula::All(parts) => parts.iter().map(Formula::most_ways).fold(1, usize::saturating_mul),
            Formula::Any(parts) => {
                let limiting = parts.iter().filter(|part| !part.limits().is_empty());
                limiting.map(Formula::most_ways).fold(0, usize::saturating_add).max(1)
            }
            _ => 1,
        }
    }
}

/// `parts` joined by `&&` or `||`, without those that are constant.
fn connect(op: BinaryOp, parts: impl Iterator<Item = Expr>) -> Expr {
    let neutral = i64::from(op == BinaryOp::And);
    let open: Vec<Expr> = parts.filter(|part| part.constant() != Some(neutral)).collect();
    let decisive = open.iter().find(|part| part.constant().is_some()).cloned();
    decisive.or(open.into_iter().reduce(|left, right| Expr::binary(op, left, right))).unwrap_or(Expr::Int(neutral))
}

fn all_ways<'a>(parts: impl Iterator<Item = &'a Formula>, binding: &Binding, unknown: bool) -> Vec<Way<'a>> {
    parts.fold(vec![Way::new()], |ways, part| {
        let own = part.ways(binding, unknown);
        ways.iter().flat_map(|way| own.iter().map(move |more| [&way[..], more].concat())).collect()
    })
}
