//! Dependencies through registers.
//!
//! A case is verified with a register of its own for each variable. Where a program's statements share
//! registers, the verdict carries over only if every variable still has the value that it had there.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::program::{Expr, Name, Stmt, StmtKind, walk};

use crate::rule::{Binding, Bound, Case, Pattern, Sort};

/// The registers that `block` writes, and those that it mentions at all.
fn footprint(block: &[Stmt]) -> [BTreeSet<&Name>; 2] {
    let (mut written, mut mentioned) = (BTreeSet::new(), BTreeSet::new());
    walk(block, &mut |stmt| {
        written.extend(stmt.register());
        mentioned.extend(stmt.register().into_iter().chain(stmt.expressions().into_iter().flat_map(Expr::registers)));
    });
    [written, mentioned]
}

fn conflict(first: &[Stmt], second: &[Stmt]) -> Option<Name> {
    let ([first_writes, first_uses], [second_writes, second_uses]) = (footprint(first), footprint(second));
    first_writes
        .intersection(&second_uses)
        .chain(second_writes.intersection(&first_uses))
        .next()
        .map(|name| (*name).clone())
}

/// A register that one of the statements writes and the other mentions.
pub(super) fn dependency(first: &Stmt, second: &Stmt) -> Option<Name> {
    conflict(std::slice::from_ref(first), std::slice::from_ref(second))
}

/// A register that the blocks of some `par` in `stmts` share against the language's rule.
pub(super) fn shared_by_par(stmts: &[Stmt]) -> Option<Name> {
    let mut shared = None;
    walk(stmts, &mut |stmt| {
        let StmtKind::Par(blocks) = &stmt.kind else { return };
        for (index, block) in blocks.iter().enumerate() {
            shared = shared.take().or_else(|| blocks[..index].iter().find_map(|earlier| conflict(earlier, block)));
        }
    });
    shared
}

/// A use of `variable` after `register`, on which it depends, was overwritten.
pub(super) struct Hazard {
    pub variable: Name,
    pub register: Name,
}

/// Follows `pattern` in order. Gives the variable that wrote each of the program's registers last.
pub(super) fn follow<'a>(
    case: &Case,
    pattern: &'a Pattern,
    binding: &'a Binding,
) -> Result<BTreeMap<&'a Name, &'a Name>, Hazard> {
    let mut stmts = Vec::new();
    walk(&pattern.stmts, &mut |stmt| stmts.push(stmt));
    // In a loop, a use also comes after the writes below it.
    let rounds = if stmts.iter().any(|stmt| matches!(stmt.kind, StmtKind::While { .. })) { 2 } else { 1 };
    let mut writers = BTreeMap::new();
    for stmt in std::iter::repeat_n(&stmts, rounds).flatten() {
        let mut used = Vec::new();
        for expr in stmt.expressions() {
            expr.walk(&mut |part| {
                if let Expr::Register(name) | Expr::Address(name) = part {
                    used.push(name);
                }
            });
        }
        // What a run is known to avoid is an address, so that must still be the same there.
        if Pattern::run(stmt).is_some() {
            used.extend(case.variables.iter().filter(|own| own.sort == Sort::Location).map(|own| &own.name));
        }
        for variable in used.into_iter().filter(|name| case.variable(name).is_some()) {
            let Some(Bound::Expr(bound)) = binding.get(variable) else { continue };
            let overwritten = |register: &&Name| writers.get(register).is_some_and(|writer| *writer != variable);
            if let Some(register) = bound.registers().into_iter().find(overwritten) {
                return Err(Hazard { variable: variable.clone(), register: register.clone() });
            }
        }
        if let Some((variable, Bound::Expr(Expr::Register(register)))) =
            stmt.register().and_then(|name| binding.get_key_value(name))
        {
            writers.insert(register, variable);
        }
    }
    Ok(writers)
}

/// Why the case's verdict does not carry over to this binding, if it does not.
pub(super) fn objection(case: &Case, binding: &Binding) -> Option<String> {
    let follow = |pattern| follow(case, pattern, binding);
    let (before, after) = match (follow(&case.from), follow(&case.to)) {
        (Err(Hazard { variable, register }), _) => {
            return Some(format!("{variable} depends on register `{register}`, which an earlier statement writes"));
        }
        (_, Err(Hazard { variable, register })) => {
            return Some(format!(
                "the replacement would overwrite register `{register}` while {variable} still needs it"
            ));
        }
        (Ok(before), Ok(after)) => (before, after),
    };
    let branches =
        [&case.from, &case.to].iter().flat_map(|pattern| &pattern.stmts).any(|stmt| !stmt.blocks().is_empty());
    before.into_iter().find_map(|(register, writer)| {
        let bound = Bound::Expr(Expr::Register(register.clone()));
        let sharers =
            case.variables.iter().filter(|own| own.sort == Sort::Register && binding.get(&own.name) == Some(&bound));
        let differs = sharers.count() > 1 && (branches || after.get(register) != Some(&writer));
        differs
            .then(|| format!("two of the statements write register `{register}`, and another write could end up last"))
    })
}
