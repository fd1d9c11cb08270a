//! Simplifying conditions by one another, before any search.
//!
//! Under the facts `c` and `c -> f(x) < 9`, the goal `f(ite(c, x, y)) < 9` is just true. Most queries end here.

use rustc_hash::FxHashMap;

use super::{Node, Term, Terms};

/// Each fact as true, and each term that a fact fixes as its value.
fn replacements(terms: &Terms, facts: &[Term]) -> FxHashMap<Term, Term> {
    let mut known = FxHashMap::default();
    for &fact in facts {
        known.insert(fact, Term::TRUE);
        match terms.node(fact) {
            Node::Not(denied) => _ = known.insert(denied, Term::FALSE),
            Node::Eq(a, b) if terms.value(b).is_some() => _ = known.insert(a, b),
            Node::Eq(a, b) => _ = known.entry(a.max(b)).or_insert(a.min(b)),
            _ => {}
        }
    }
    known
}

/// The condition, as it is where the facts hold.
pub fn under(terms: &Terms, facts: &[Term], condition: Term) -> Term {
    terms.substitute(condition, &mut replacements(terms, facts))
}

/// Two lists of conditions that say what the two given ones say together, or none if they contradict each other.
pub fn propagate(terms: &Terms, mut lists: [Vec<Term>; 2]) -> Option<[Vec<Term>; 2]> {
    const ROUNDS: usize = 4;
    for _ in 0..ROUNDS {
        let (mut known, mut changed) = (replacements(terms, &lists.concat()), false);
        for list in &mut lists {
            let mut simpler = Vec::with_capacity(list.len());
            for &fact in list.iter() {
                // A fact is simplified only by those inside it, so that none is used to justify itself.
                let atom = if let Node::Not(denied) = terms.node(fact) { denied } else { fact };
                terms.node(atom).operands().into_iter().for_each(|operand| _ = terms.substitute(operand, &mut known));
                let rebuilt = terms.rebuild(atom, |operand| known[&operand]);
                let rebuilt = if atom == fact { rebuilt } else { terms.not(rebuilt) };
                if rebuilt == Term::FALSE || (known[&atom] == Term::TRUE) != (atom == fact) {
                    return None;
                }
                let is_equation = matches!(terms.node(fact), Node::Eq(..));
                changed |= rebuilt != fact && rebuilt != Term::TRUE && !is_equation;
                simpler.extend(terms.conjuncts(rebuilt).into_iter().chain(is_equation.then_some(fact)));
            }
            simpler.sort_unstable();
            simpler.dedup();
            *list = simpler;
        }
        if !changed {
            break;
        }
    }
    Some(lists)
}

/// The condition of the outermost choice between numbers in these conditions.
pub fn first_choice(terms: &Terms, conditions: &[Term]) -> Option<Term> {
    let all = terms.below(terms.all(conditions.iter().copied()), |term| matches!(terms.node(term), Node::Apply(..)));
    all.into_iter().rev().find_map(|term| match terms.node(term) {
        Node::Ite(condition, ..) if terms.width(term) > 1 => Some(condition),
        _ => None,
    })
}
