//! A case for each way in which a function's arguments and the statics can alias.

use super::lower::Shared;
use crate::frontend::Case;
use crate::program::{Expr, Program, Stmt, StmtKind, Update, UpdateOp};

/// The number of ways in which six cells can alias.
const CASES: usize = 203;

/// Cells that are one location. It has the name and the type of the first.
type Group<'s> = Vec<&'s Shared>;

/// The cases of a source and a target that use `cells`, or why they cannot be listed.
pub fn cases(cells: &[&Shared], programs: [&Program; 2]) -> Result<Vec<Case>, &'static str> {
    let case = |mut groups: Vec<Group<'_>>| {
        let aliased = groups.iter().filter(|group| group.len() > 1);
        let label =
            Vec::from_iter(aliased.map(|group| Vec::from_iter(group.iter().map(|cell| &*cell.name)).join(" = ")));
        for group in groups.iter_mut().filter(|group| group.iter().any(|cell| cell.scalar != group[0].scalar)) {
            group.sort_by_key(|cell| cell.raw);
        }
        let [source, target] = programs.map(|program| {
            let mut program = program.clone();
            merge(&mut program.threads[0].body, &groups).map(|()| program)
        });
        Some(Case { label: label.join(", "), source: source?, target: target? })
    };
    let all = partitions(cells).ok_or("its arguments can alias in too many ways")?;
    let cases: Option<Vec<Case>> = all.into_iter().map(case).collect();
    cases.ok_or(
        "a raw pointer that it chooses at run time, or takes a minimum or maximum through, may point at another type",
    )
}

fn may_alias(one: &Shared, other: &Shared) -> bool {
    let same_field = one.field.is_none() || other.field.is_none() || one.field == other.field;
    let is_cast = (one.raw || other.raw) && one.scalar.width.bits == other.scalar.width.bits;
    (one.scalar == other.scalar || is_cast)
        && one.owner != other.owner
        && !one.exclusive
        && !other.exclusive
        && same_field
}

/// Each way to group the cells into locations, the one without aliasing first.
fn partitions<'s>(cells: &[&'s Shared]) -> Option<Vec<Vec<Group<'s>>>> {
    let mut found: Vec<Vec<Group<'s>>> = vec![Vec::new()];
    for &cell in cells {
        for groups in std::mem::take(&mut found) {
            found.push(groups.iter().cloned().chain([vec![cell]]).collect());
            for (index, _) in
                groups.iter().enumerate().filter(|(_, group)| group.iter().all(|other| may_alias(cell, other)))
            {
                let mut joined = groups.clone();
                joined[index].push(cell);
                found.push(joined);
            }
        }
        if found.len() > CASES {
            return None;
        }
    }
    Some(found)
}

/// Makes `block` access the first cell of each group in place of the others.
fn merge(block: &mut Vec<Stmt>, groups: &[Group<'_>]) -> Option<()> {
    let find = |part: &Expr| {
        let Expr::Address(name) = part else { return None };
        groups.iter().find_map(|group| Some((*group.iter().find(|cell| cell.name == *name)?, group[0])))
    };
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().try_for_each(|inner| merge(inner, groups))?;
        let mut retyped = None;
        if let Some(address) = stmt.address() {
            let differs = |(own, held): &(&Shared, &Shared)| own.scalar.width.bits < 64 && own.scalar != held.scalar;
            address.walk(&mut |part| retyped = retyped.or(find(part).filter(differs)));
            if retyped.is_some() && find(address).is_none() {
                return None;
            }
        }
        for expr in stmt.expressions_mut() {
            expr.walk_mut(&mut |part| {
                if let Some((_, first)) = find(part) {
                    *part = Expr::Address(first.name.clone());
                }
            });
        }
        let Some((own, held)) = retyped else {
            block.push(stmt);
            continue;
        };
        // The location holds its values extended as its own type has them, and the register as the access's has.
        match &mut stmt.kind {
            StmtKind::Store { value, .. } => *value = held.scalar.wrap(value.clone()),
            StmtKind::Update { update: Update::Cas { expected, new, .. }, .. } => {
                (*expected, *new) = (held.scalar.wrap(expected.clone()), held.scalar.wrap(new.clone()));
            }
            StmtKind::Update { update: Update::Fetch { op, width, .. }, .. } => {
                if matches!(op, UpdateOp::Min | UpdateOp::Max | UpdateOp::UMin | UpdateOp::UMax) {
                    return None;
                }
                *width = Some(held.scalar.width);
            }
            _ => {}
        }
        let read = stmt.register().cloned().map(|register| {
            let value = own.scalar.wrap(Expr::Register(register.clone()));
            Stmt::new(StmtKind::Assign { register, value }, stmt.span)
        });
        block.extend([stmt].into_iter().chain(read));
    }
    Some(())
}
