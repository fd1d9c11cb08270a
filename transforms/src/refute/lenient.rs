//! Slices in which the source reads a location more often than the target.
//!
//! The context search passes over a run of the target if the source could fault on a write that this run does not read,
//! and a slice's source faults on every value that was not followed. So for the search that fault is taken out, and an
//! unknown value goes the way of the last one. What the search then finds is only a suspect. The fault is put back, the
//! context's values are changed to followed ones, and plain `check` decides.

use std::collections::BTreeSet;

use deorder_checker::program::{Expr, StmtKind, walk_mut};
use deorder_checker::{Program, Verdict, check};

use super::fragment::fault;
use crate::context::{Counterexample, Search};

/// The ways to change the context's values that are tried.
const MOST_CHANGES: usize = 64;

fn stand_in() -> StmtKind {
    StmtKind::Assign { register: "_unfollowed".into(), value: Expr::Int(0) }
}

fn replace(program: &mut Program, old: &StmtKind, new: &StmtKind) {
    for thread in &mut program.threads {
        walk_mut(&mut thread.body, &mut |stmt| {
            if stmt.kind == *old && stmt.span.is_none() {
                stmt.kind = new.clone();
            }
        });
    }
}

/// `source` without the faults of its guards, which are those that stand for no instruction.
pub fn relaxed(source: &Program) -> Program {
    let mut source = source.clone();
    replace(&mut source, &fault(), &stand_in());
    source
}

/// Visits each constant of the context: those of the initial state, and of the statements that stand for no instruction.
fn for_each_constant(program: &mut Program, visit: &mut impl FnMut(&mut i64)) {
    let mut inside = |expr: &mut Expr| {
        expr.walk_mut(&mut |part| {
            if let Expr::Int(value) = part {
                visit(value)
            }
        })
    };
    program.init.iter_mut().flat_map(|location| &mut location.values).for_each(&mut inside);
    for thread in &mut program.threads {
        walk_mut(&mut thread.body, &mut |stmt| {
            if stmt.span.is_none() && !matches!(stmt.kind, StmtKind::Assign { .. }) {
                stmt.expressions_mut().into_iter().for_each(&mut inside);
            }
        });
    }
}

/// A counterexample with the true source, made from one with the relaxed source. `followed` are the slice's values.
pub fn confirmed(suspect: &Counterexample, followed: &BTreeSet<i64>, search: &Search<'_>) -> Option<Counterexample> {
    let mut programs = [suspect.source.clone(), suspect.target.clone()];
    replace(&mut programs[0], &stand_in(), &fault());
    let mut strange = BTreeSet::new();
    for_each_constant(&mut programs[1], &mut |value| strange.extend(Some(*value).filter(|it| !followed.contains(it))));
    // Each strange value stays or becomes a followed one, which makes a number with a digit for each.
    let (followed, base): (Vec<i64>, _) = (followed.iter().copied().collect(), followed.len() + 1);
    (0..base.saturating_pow(strange.len() as u32).min(MOST_CHANGES)).find_map(|number| {
        let [source, target] = programs.clone().map(|mut program| {
            for_each_constant(&mut program, &mut |value| {
                let digit = strange
                    .iter()
                    .position(|it| it == value)
                    .map_or(0, |place| number / base.saturating_pow(place as u32) % base);
                *value = digit.checked_sub(1).map_or(*value, |index| followed[index]);
            });
            program
        });
        let refinement =
            check(&source, search.source_model, &target, search.target_model, &search.options.serial()).ok()?;
        (refinement.verdict == Verdict::Unsound).then_some(Counterexample { source, target, refinement })
    })
}
