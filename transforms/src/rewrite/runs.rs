//! Which statements of a program a `$S` may stand for.

use std::mem::discriminant;

use deorder_checker::program::{BinaryOp, Expr, Name, Stmt, StmtKind, walk};

use super::scene::{Scene, events};
use crate::rule::{Binding, Bound, Case, Contents, Pattern, Sort};

/// The most statements in a run that does not end its block. It keeps the search linear.
const LONGEST: usize = 64;
/// The most steps that are spent on dividing the statements at one place among several runs.
const MOST_STEPS: usize = 8192;

/// A way to divide statements among a pattern's runs so that the others have the pattern's form.
#[derive(Clone, Default)]
pub(super) struct Division {
    /// The number of statements in each run, in the order of the pattern's text.
    pub lengths: Vec<usize>,
    /// How many statements the whole pattern takes.
    pub count: usize,
}

/// Each way for `pattern` to match the start of `stmts`. Shorter runs come first, but a run that ends the pattern
/// takes all that it can.
pub(super) fn divisions(pattern: &[Stmt], stmts: &[Stmt]) -> Vec<Division> {
    let mut all = divide(pattern, stmts, false, &mut { MOST_STEPS });
    all.retain(|division| division.count > 0);
    all
}

/// With `whole`, the pattern must take all of `stmts`.
fn divide(pattern: &[Stmt], stmts: &[Stmt], whole: bool, steps: &mut usize) -> Vec<Division> {
    let Some((first, rest)) = pattern.split_first() else {
        return if whole && !stmts.is_empty() { Vec::new() } else { vec![Division::default()] };
    };
    let run = |count: usize| Division { lengths: vec![count], count };
    let lengths = 0..=stmts.len().min(LONGEST);
    let heads = match (Pattern::run(first), stmts.first()) {
        (Some(_), _) if !rest.is_empty() => lengths.map(run).collect(),
        (Some(_), _) if whole => vec![run(stmts.len())],
        (Some(_), _) => lengths.rev().map(run).collect(),
        (None, Some(stmt)) if discriminant(&first.kind) == discriminant(&stmt.kind) => {
            let mut heads = vec![Division { lengths: Vec::new(), count: 1 }];
            for (wanted, found) in first.blocks().into_iter().zip(stmt.blocks()) {
                heads = extend(heads, steps, |_, steps| divide(wanted, found, true, steps));
            }
            heads.into_iter().map(|head| Division { count: 1, ..head }).collect()
        }
        _ => Vec::new(),
    };
    extend(heads, steps, |head, steps| divide(rest, &stmts[head.count..], whole, steps))
}

/// Each of `heads` followed by each of its `tails`.
fn extend(
    heads: Vec<Division>,
    steps: &mut usize,
    tails: impl Fn(&Division, &mut usize) -> Vec<Division>,
) -> Vec<Division> {
    let mut all = Vec::new();
    for head in heads {
        let Some(left) = steps.checked_sub(1) else { break };
        *steps = left;
        all.extend(tails(&head, steps).into_iter().map(|tail| Division {
            lengths: [&head.lengths[..], &tail.lengths].concat(),
            count: head.count + tail.count,
        }));
    }
    all
}

/// What `stmts` hold, or else why `run` cannot stand for them.
pub(super) fn contents(scene: &Scene<'_>, case: &Case, run: &Name, stmts: &[&Stmt]) -> Result<Contents, String> {
    let stmts: Vec<Stmt> = stmts.iter().map(|&stmt| stmt.clone()).collect();
    let (mut contents, mut objection) = (Contents::default(), None);
    if let Some(jump) = jump_out(&stmts, &mut Vec::new()) {
        return Err(format!("{} would leave {run}", scene.cite(jump)));
    }
    walk(&stmts, &mut |stmt| {
        let is_foreign = match &stmt.kind {
            StmtKind::Par(_) | StmtKind::Lock(_) | StmtKind::Unlock(_) => true,
            StmtKind::Load { access, .. } | StmtKind::Store { access, .. } if access.exclusive => true,
            _ => events(stmt).any(|(_, mode)| !case.range.contains(mode)),
        };
        if is_foreign {
            objection.get_or_insert_with(|| format!("{run} does not stand for {}", scene.cite(stmt)));
        }
        contents.events.extend(events(stmt));
        contents.addresses.extend(stmt.address().cloned());
        contents.reads.extend(stmt.expressions().into_iter().flat_map(Expr::registers).cloned());
        contents.writes.extend(stmt.register().cloned());
        contents.may_stop |= may_stop(scene, stmt);
    });
    objection.map_or(Ok(Contents { stmts, ..contents }), Err)
}

/// A `break` or `continue` in `block` whose loop or block is outside it. `around` has the statements on the way there.
fn jump_out<'a>(block: &'a [Stmt], around: &mut Vec<&'a StmtKind>) -> Option<&'a Stmt> {
    block.iter().find_map(|stmt| {
        if let StmtKind::Break(wanted) | StmtKind::Continue(wanted) = &stmt.kind {
            let is_target = |outer: &&StmtKind| match outer {
                StmtKind::While { label, .. } => wanted.is_none() || label == wanted,
                StmtKind::Block { label, .. } => Some(label) == wanted.as_ref(),
                _ => false,
            };
            return (!around.iter().any(is_target)).then_some(stmt);
        }
        around.push(&stmt.kind);
        let jump = stmt.blocks().into_iter().find_map(|inner| jump_out(inner, around));
        around.pop();
        jump
    })
}

/// Whether the statement itself may loop, block or fault.
fn may_stop(scene: &Scene<'_>, stmt: &Stmt) -> bool {
    let is_valid = |address: &Expr| {
        address.static_cell().is_some_and(|(name, index)| {
            let length = scene.names.locations.get(name).copied().flatten().unwrap_or(1);
            usize::try_from(index).is_ok_and(|index| index < length)
        })
    };
    let mut may_divide_by_zero = false;
    for expr in stmt.expressions() {
        expr.walk(&mut |part| {
            if let Expr::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::UDiv | BinaryOp::URem, _, divisor) = part {
                may_divide_by_zero |= divisor.constant().is_none_or(|value| value == 0);
            }
        });
    }
    matches!(stmt.kind, StmtKind::While { .. } | StmtKind::Assume(_))
        || may_divide_by_zero
        || !stmt.address().is_none_or(is_valid)
}

/// A register that some run uses beyond what the case is verified for.
pub(super) fn objection(case: &Case, binding: &Binding) -> Option<String> {
    for footprint in &case.footprints {
        let Some(Bound::Run(contents)) = binding.get(&footprint.run) else { continue };
        for variable in &case.variables {
            let Some(Bound::Expr(bound)) = binding.get(&variable.name) else { continue };
            let (run, name) = (&footprint.run, &variable.name);
            for register in bound.registers() {
                if contents.writes.contains(register) && !footprint.writes.contains(name) {
                    return Some(format!("{run} writes register `{register}`, which {name} needs"));
                }
                let is_hidden = variable.sort == Sort::Register && !footprint.reads.contains(name);
                if is_hidden && contents.reads.contains(register) {
                    return Some(format!("{run} reads register `{register}`, whose value there would change"));
                }
            }
        }
    }
    None
}
