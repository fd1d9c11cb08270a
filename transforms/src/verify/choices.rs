//! Each choice of modes, operations and aliasing for the variables of one case.

use std::collections::BTreeSet;
use std::sync::Arc;

use deorder_checker::Model;
use deorder_checker::frontend::wm::is_name;
use deorder_checker::program::{Expr, Mode, Name, Stmt, UpdateOp, walk};
use deorder_checker::text::Result;

use crate::rule::{Binding, Bound, Case, NARROW_TYPES, Rule, Sort};

/// The most choices for the variables of one rule, before `where` is asked.
const MOST_CHOICES: usize = 100_000;

/// One choice, whether or not `where` admits it, with the statements that it gives.
pub struct Choice {
    /// For each variable, which of its possibilities was taken.
    indices: Vec<usize>,
    pub binding: Binding,
    pub source: Vec<Stmt>,
    pub target: Vec<Stmt>,
}

impl Choice {
    /// The choice with each variable in turn left open. Two choices that differ in one variable share one of these.
    pub fn blanked(&self) -> impl Iterator<Item = Vec<usize>> {
        (0..self.indices.len()).map(|at| [&self.indices[..at], &[usize::MAX], &self.indices[at + 1..]].concat())
    }

    /// Whether each value is a register of its own.
    pub fn has_open_values(&self, case: &Case) -> bool {
        case.variables.iter().zip(&self.indices).all(|(variable, &index)| variable.sort != Sort::Value || index == 0)
    }

    /// The source and the target with each narrow integer type for the operations, where the rewriter would take that.
    pub fn typed(&self, case: &Case) -> impl Iterator<Item = [Vec<Stmt>; 2]> {
        NARROW_TYPES.into_iter().filter_map(move |width| {
            let mut binding = self.binding.clone();
            for bound in binding.values_mut() {
                if let Bound::Operation(_, own) = bound {
                    *own = Some(width);
                }
            }
            let is_taken = binding != self.binding && case.type_objection(&binding).is_none();
            is_taken.then(|| Some([case.from.instantiate(&binding)?, case.to.instantiate(&binding)?]))?
        })
    }
}

pub fn are_few_enough(rule: &Rule, cases: &[Case], model: &Model) -> Result<()> {
    let count = |case: &Case| domains(case, model).iter().map(Vec::len).fold(1, usize::saturating_mul);
    if cases.iter().map(count).fold(0, usize::saturating_add) > MOST_CHOICES {
        let error = rule.error(format!("the rule's variables have more than {MOST_CHOICES} combinations"));
        return Err(error.help("name some of the modes or operations, or use one variable for several"));
    }
    Ok(())
}

/// The choices for which both patterns have statements, and the model has those of `from`.
pub fn of(case: &Case, model: &Model) -> Vec<Choice> {
    let domains = domains(case, model);
    let all = domains.iter().fold(vec![Vec::new()], |choices: Vec<Vec<usize>>, domain| {
        choices.iter().flat_map(|choice| (0..domain.len()).map(move |next| [&choice[..], &[next]].concat())).collect()
    });
    let choices = all.into_iter().filter_map(|indices| {
        let bounds: Vec<&Bound> = domains.iter().zip(&indices).map(|(domain, &index)| &domain[index]).collect();
        // A variable that shares a name does so with the one whose own it is, so that each partition comes up once.
        let named = |bound: &&Bound| matches!(bound, Bound::Expr(Expr::Address(_) | Expr::Register(_)));
        let owned =
            |bound: &Bound| domains.iter().zip(&indices).any(|(domain, &index)| index == 0 && domain[0] == *bound);
        if !bounds.iter().copied().filter(named).all(owned) {
            return None;
        }
        let binding: Binding =
            case.variables.iter().zip(bounds).map(|(variable, bound)| (variable.name.clone(), bound.clone())).collect();
        let (source, target) = (case.from.instantiate(&binding)?, case.to.instantiate(&binding)?);
        let mut known = true;
        walk(&source, &mut |stmt| known &= stmt.event().is_none_or(|(kind, mode)| model.has(kind, mode)));
        known.then_some(Choice { indices, binding, source, target })
    });
    choices.collect()
}

/// What each variable ranges over. A location may be any earlier one. A value is an input register,
/// and if `where` speaks of it, also an earlier such value or a number near those in `where`.
fn domains(case: &Case, model: &Model) -> Vec<Vec<Bound>> {
    let mut taken: BTreeSet<Name> = case.temporaries.iter().cloned().collect();
    let (mut locations, mut values) = (Vec::new(), Vec::new());
    let near =
        case.guard.numbers().into_iter().flat_map(|number| [number.wrapping_sub(1), number, number.wrapping_add(1)]);
    let numbers: BTreeSet<i64> = near.chain(0..3).collect();
    let domains = case.variables.iter().map(|variable| {
        let bare = variable.name.trim_start_matches(['$', '_']);
        let mut name =
            format!("{}{}", if variable.is_dead() { "_" } else { "" }, if is_name(bare) { bare } else { "n" });
        while !taken.insert(name.as_str().into()) {
            name.push('1');
        }
        match variable.sort {
            Sort::Mode => {
                let used = |mode: &Mode| case.range.contains(*mode) && model.kinds().iter().any(|(_, own)| own == mode);
                variable.modes.iter().copied().filter(used).map(Bound::Mode).collect()
            }
            Sort::Operation => UpdateOp::ALL.map(|op| Bound::Operation(op, None)).to_vec(),
            Sort::Location => {
                locations.insert(0, Bound::Expr(Expr::address(name)));
                locations.clone()
            }
            Sort::Value if case.guard.mentions(&variable.name) => {
                values.insert(0, Bound::Expr(Expr::register(name)));
                values.iter().cloned().chain(numbers.iter().map(|&number| Bound::Expr(Expr::Int(number)))).collect()
            }
            // The empty run meets every condition on runs.
            Sort::Run => vec![Bound::Run(Arc::default())],
            Sort::Value | Sort::Register => vec![Bound::Expr(Expr::register(name))],
        }
    });
    domains.collect()
}
