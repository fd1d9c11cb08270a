//! A short condition that holds for some bindings and fails for others.
//!
//! Each comparison that the variables allow, such as `$o <= rlx`, is the set of bindings for which it holds. The wanted
//! set is covered greedily by conjunctions of these, and the unwanted set likewise by conjunctions of their complements.
//! That gives a disjunctive and a conjunctive form, of which the shorter is taken. For `W; R` in Table 1, the one
//! unwanted binding is `sc, sc`. It is the intersection of two complements, which gives `$o1 != sc || $o2 != sc`.

use std::fmt;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

/// Some bindings, by their numbers.
pub type Set = FixedBitSet;

/// The most steps of the search for one conjunction.
const MOST_STEPS: usize = 3000;

/// A comparison, such as `$o <= rlx`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub left: String,
    /// The operator and what follows it.
    pub right: String,
    /// How hard it is to read.
    pub cost: usize,
    pub holds: Set,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Atom(Atom),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let flat = |part| if let Formula::All(inner) = part { inner } else { vec![part] };
        let mut parts: Vec<Formula> = parts.into_iter().flat_map(flat).collect();
        if parts.len() == 1 { parts.remove(0) } else { Formula::All(parts) }
    }

    /// What all of `parts` have in common is written once.
    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let flat = |part| if let Formula::Any(inner) = part { inner } else { vec![part] };
        let mut parts: Vec<Formula> = parts.into_iter().flat_map(flat).collect();
        if parts.len() == 1 {
            return parts.remove(0);
        }
        if parts.contains(&Formula::TRUE) {
            return Formula::TRUE;
        }
        let first = parts.first().map_or(&[][..], Formula::conjuncts).iter();
        let common: Vec<Formula> =
            first.filter(|own| parts.iter().all(|part| part.conjuncts().contains(own))).cloned().collect();
        if common.is_empty() {
            return Formula::Any(parts);
        }
        let rest = |part: &Formula| Formula::all(part.conjuncts().iter().filter(|own| !common.contains(own)).cloned());
        let rest = Formula::any(parts.iter().map(rest).collect::<Vec<Formula>>());
        Formula::all(common.into_iter().chain([rest]))
    }

    fn conjuncts(&self) -> &[Formula] {
        if let Formula::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Formula::Atom(atom) => vec![atom],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::atoms).collect(),
        }
    }

    /// The parts that can be waived: each comparison of a conjunction, and each disjunction that has a comparison.
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Atom(_) => vec![self],
            Formula::All(parts) => parts.iter().flat_map(Formula::parts).collect(),
            Formula::Any(parts) => {
                let (atoms, others): (Vec<&Formula>, Vec<&Formula>) =
                    parts.iter().partition(|part| matches!(part, Formula::Atom(_)));
                (!atoms.is_empty())
                    .then_some(self)
                    .into_iter()
                    .chain(others.into_iter().flat_map(Formula::parts))
                    .collect()
            }
        }
    }

    /// Whether it holds for the binding with this number, if `waived`, one of its parts, is taken to hold.
    pub fn holds(&self, binding: usize, waived: Option<&Formula>) -> bool {
        match self {
            _ if waived.is_some_and(|waived| std::ptr::eq(waived, self)) => true,
            Formula::Atom(atom) => atom.holds[binding],
            Formula::All(parts) => parts.iter().all(|part| part.holds(binding, waived)),
            Formula::Any(parts) => parts.iter().any(|part| part.holds(binding, waived)),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, separator, unit) = match self {
            Formula::Atom(atom) => return f.write_str(format!("{} {}", atom.left, atom.right).trim()),
            Formula::All(parts) => (parts, " && ", "true"),
            Formula::Any(parts) => (parts, " || ", "false"),
        };
        // `$o1 <= rlx && $o2 <= rlx` is written `$o1, $o2 <= rlx`, as in Table 1.
        let is_alike = |first: &Formula, second: &Formula| match (self, first, second) {
            (Formula::All(_), Formula::Atom(first), Formula::Atom(second)) => {
                first.right == second.right && !first.left.is_empty()
            }
            _ => false,
        };
        let text = |alike: &[Formula]| match alike {
            [Formula::Atom(first), ..] => {
                let lefts: Vec<&str> = alike.iter().flat_map(Formula::atoms).map(|atom| &*atom.left).collect();
                format!("{} {}", lefts.join(", "), first.right).trim().to_owned()
            }
            _ => format!("({})", alike[0]),
        };
        let texts: Vec<String> = parts.chunk_by(is_alike).map(text).collect();
        if texts.is_empty() { f.write_str(unit) } else { f.write_str(&texts.join(separator)) }
    }
}

/// A short formula that fails for all of `unwanted`. It holds for each of `wanted` that the atoms can tell from those.
pub fn shortest(wanted: &Set, unwanted: &Set, atoms: &[Atom]) -> Formula {
    let (cared, mut seen) = (wanted | unwanted, FxHashSet::default());
    let mut order: Vec<usize> = (0..atoms.len()).collect();
    order.sort_by_key(|&index| atoms[index].cost);
    order.retain(|&index| seen.insert(&atoms[index].holds & &cared));
    order.sort_unstable();
    let atoms: Vec<&Atom> = order.into_iter().map(|index| &atoms[index]).collect();
    let formulas = |indices: Vec<usize>| indices.into_iter().map(|index| Formula::Atom(atoms[index].clone()));
    let sets: Vec<(Set, usize)> = atoms.iter().map(|atom| (atom.holds.clone(), atom.cost)).collect();
    let complements: Vec<(Set, usize)> = sets.iter().map(|(set, cost)| (without(&cared, set), *cost)).collect();
    let disjunctive = |unwanted: &Set| {
        Formula::any(cover(wanted, unwanted, &sets).into_iter().map(|term| Formula::all(formulas(term))))
    };
    let clauses = cover(unwanted, wanted, &complements).into_iter().map(|clause| Formula::any(formulas(clause)));
    let clauses: Vec<Formula> = clauses.collect();
    // What every wanted binding meets may come first, with a disjunction for the rest.
    let necessary: Vec<Formula> = clauses.iter().filter(|clause| matches!(clause, Formula::Atom(_))).cloned().collect();
    let mut rest = unwanted.clone();
    necessary.iter().flat_map(Formula::atoms).for_each(|atom| rest &= &atom.holds);
    let mixed = Formula::all(necessary.into_iter().chain([disjunctive(&rest)]));
    let candidates = [disjunctive(unwanted), mixed, Formula::all(clauses)];
    let safe = candidates.into_iter().filter(|formula| unwanted.ones().all(|binding| !formula.holds(binding, None)));
    let size =
        |formula: &Formula| (formula.atoms().iter().map(|atom| atom.cost).sum::<usize>(), formula.to_string().len());
    safe.min_by_key(size).expect("no conjunction of a cover admits an unwanted binding")
}

pub fn without(set: &Set, removed: &Set) -> Set {
    let mut set = set.clone();
    set.difference_with(removed);
    set
}

/// Intersections of `sets` that miss `unwanted`, and together hold as much of `wanted` as any can. Each set has its cost.
pub fn cover(wanted: &Set, unwanted: &Set, sets: &[(Set, usize)]) -> Vec<Vec<usize>> {
    let within = |among: &Set, term: &[usize]| term.iter().fold(among.clone(), |among, &index| &among & &sets[index].0);
    let (mut terms, mut left) = (Vec::<Vec<usize>>::new(), wanted.clone());
    loop {
        let mut search = TermSearch { sets, best: None, steps: 0 };
        search.narrow(&left, unwanted, &mut Vec::new(), 0);
        let Some(Term { mut indices, .. }) = search.best else { break };
        drop_needless(&mut indices, |others| within(unwanted, others).is_clear());
        indices.sort_unstable();
        left = without(&left, &within(wanted, &indices));
        terms.push(indices);
    }
    let covered = wanted.count_ones(..) - left.count_ones(..);
    drop_needless(&mut terms, |others| {
        others.iter().fold(Set::new(), |all, term| &all | &within(wanted, term)).count_ones(..) == covered
    });
    terms.sort();
    terms
}

/// Drops each of `items` without which the others are still enough.
fn drop_needless<T>(items: &mut Vec<T>, are_enough: impl Fn(&[T]) -> bool) {
    for index in (0..items.len()).rev() {
        let item = items.remove(index);
        if !are_enough(items) {
            items.insert(index, item);
        }
    }
}

struct Term {
    indices: Vec<usize>,
    covered: usize,
    cost: usize,
}

/// A branch-and-bound search for the intersection that covers most, and then costs least.
struct TermSearch<'a> {
    sets: &'a [(Set, usize)],
    best: Option<Term>,
    steps: usize,
}

impl TermSearch<'_> {
    /// `wanted` and `unwanted` are what the `chosen` sets still hold.
    fn narrow(&mut self, wanted: &Set, unwanted: &Set, chosen: &mut Vec<usize>, cost: usize) {
        let covered = wanted.count_ones(..);
        let is_beaten = |best: &Term| best.covered > covered || (best.covered == covered && best.cost <= cost);
        if covered == 0 || self.steps > MOST_STEPS || self.best.as_ref().is_some_and(is_beaten) {
            return;
        }
        self.steps += 1;
        // Some set must leave out this binding.
        let Some(intruder) = unwanted.ones().next() else {
            self.best = Some(Term { indices: chosen.clone(), covered, cost });
            return;
        };
        let mut options: Vec<usize> = (0..self.sets.len()).filter(|&index| !self.sets[index].0[intruder]).collect();
        options.sort_by_cached_key(|&index| {
            let (set, cost) = &self.sets[index];
            (covered - set.intersection_count(wanted), set.intersection_count(unwanted), *cost)
        });
        for index in options {
            let (set, own_cost) = &self.sets[index];
            chosen.push(index);
            self.narrow(&(wanted & set), &(unwanted & set), chosen, cost + own_cost);
            chosen.pop();
        }
    }
}
