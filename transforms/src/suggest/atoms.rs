//! The comparisons of which a suggested condition is made.

use std::collections::BTreeSet;

use deorder_checker::program::{Expr, Mode, Name};

use super::shorten::{Atom, Formula, Set, shortest};
use crate::rule::{Binding, Bound, Guard, Sort, Variable};

/// What it costs to read a comparison, and each further thing in it.
const COMPARISON: usize = 10;
const FURTHER: usize = 3;

/// The numbers of those `items` that pass `test`.
pub fn set_of<T>(items: &[T], test: impl Fn(&T) -> bool) -> Set {
    let mut set = Set::with_capacity(items.len());
    set.extend((0..items.len()).filter(|&index| test(&items[index])));
    set
}

/// A short condition on `variables` that holds for the `wanted` of `bindings`, and not for the `unwanted`.
pub fn condition(variables: &[Variable], bindings: &[&Binding], wanted: &Set, unwanted: &Set) -> Formula {
    if unwanted.is_clear() {
        return Formula::TRUE;
    }
    let mut comparisons = Vec::new();
    for (index, variable) in variables.iter().enumerate() {
        comparisons.extend(with_constants(variable, bindings, wanted));
        comparisons.extend(variables[..index].iter().flat_map(|earlier| between(earlier, variable)));
    }
    // The rule language itself says what each means, so the condition cannot be read otherwise later.
    let atoms = comparisons.into_iter().filter_map(|(left, right, further)| {
        let guard = Guard::of(&format!("{left} {right}"), variables).ok()?;
        let holds = set_of(bindings, |binding| guard.holds(binding));
        Some(Atom { left, right, cost: COMPARISON + further, holds })
    });
    shortest(wanted, unwanted, &atoms.collect::<Vec<Atom>>())
}

/// The two sides of a comparison, and what it costs beyond the plainest.
type Comparison = (String, String, usize);

fn with_constants(variable: &Variable, bindings: &[&Binding], wanted: &Set) -> Vec<Comparison> {
    let name = &variable.name;
    let mut constants: Vec<&Bound> = Vec::new();
    for bound in bindings.iter().filter_map(|binding| binding.get(name)) {
        let is_constant = matches!(bound, Bound::Mode(_) | Bound::Operation(..) | Bound::Expr(Expr::Int(_)));
        if is_constant && !constants.contains(&bound) {
            constants.push(bound);
        }
    }
    let mut rights: Vec<(String, usize)> = constants.iter().map(|own| (format!("== {own}"), 0)).collect();
    if variable.sort != Sort::Value {
        rights.extend(constants.iter().map(|own| (format!("!= {own}"), 0)));
    }
    if variable.sort == Sort::Mode {
        // The papers say `$o <= acq` of a store too.
        let landmarks = [Mode::Rlx, Mode::Acq, Mode::Rel, Mode::AcqRel].map(Bound::Mode);
        let bounds = || constants.iter().copied().chain(&landmarks);
        rights.extend(["<=", ">="].iter().flat_map(|order| bounds().map(move |own| (format!("{order} {own}"), 0))));
    }
    if variable.sort != Sort::Value {
        for members in rows(name, &constants, bindings, wanted) {
            let others = (0..constants.len()).filter(|index| !members.contains(index)).collect();
            for (operator, listed) in [("in", members), ("not in", others)].into_iter().filter(|(_, own)| own.len() > 1)
            {
                let listed: Vec<String> = listed.into_iter().map(|index| constants[index].to_string()).collect();
                rights.push((format!("{operator} {{{}}}", listed.join(", ")), FURTHER * listed.len()));
            }
        }
    }
    rights.into_iter().map(|(right, further)| (name.to_string(), right, further)).collect()
}

/// The sets of `constants` that are wanted for `name`: while the other variables stay fixed, and in all.
fn rows(name: &Name, constants: &[&Bound], bindings: &[&Binding], wanted: &Set) -> BTreeSet<BTreeSet<usize>> {
    let rest = |binding: &Binding| {
        binding.iter().filter(|(other, _)| *other != name).map(|(_, bound)| bound.to_string()).collect::<Vec<String>>()
    };
    let constant = |binding: &Binding| constants.iter().position(|&own| Some(own) == binding.get(name));
    let mut entries: Vec<(Vec<String>, usize)> =
        wanted.ones().filter_map(|index| Some((rest(bindings[index]), constant(bindings[index])?))).collect();
    entries.sort();
    let rows = entries.chunk_by(|first, second| first.0 == second.0).chain([&entries[..]]);
    rows.map(|row| row.iter().map(|(_, constant)| *constant).collect()).collect()
}

fn between(first: &Variable, second: &Variable) -> Vec<Comparison> {
    let (a, b) = (first.name.to_string(), second.name.to_string());
    let plain = |left: &String, operator: &str, right: &String| (left.clone(), format!("{operator} {right}"), 1);
    match first.sort {
        _ if first.sort != second.sort => Vec::new(),
        Sort::Value => vec![plain(&a, "==", &b)],
        Sort::Location | Sort::Operation => vec![plain(&a, "==", &b), plain(&a, "!=", &b)],
        Sort::Mode => {
            let mut all = vec![plain(&a, "==", &b)];
            for (low, high) in [(&a, &b), (&b, &a)] {
                all.extend([plain(low, "<=", high), plain(low, "<", high)]);
                for part in ["read", "write"] {
                    all.push((low.clone(), format!("<= {part}({high})"), FURTHER));
                    all.push((format!("{part}({low})"), format!("<= {high}"), FURTHER));
                }
            }
            all.push(plain(&a, "!=", &b));
            all
        }
        Sort::Register | Sort::Run => Vec::new(),
    }
}
