//! What is done to a fragment once all its paths are known.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::world::World;
use super::Side;
use super::output::Role;
use crate::program::{BinaryOp, Expr, Mode, Name, Stmt, StmtKind, is_hidden, walk, walk_mut};

/// Drops what nothing uses, settles the modes of plain loads, and numbers the registers in order.
pub fn tidy(body: &mut Vec<Stmt>, side: Side, removable: &FxHashSet<Name>, world: &World<'_>) {
    loop {
        let live = live(body, removable);
        if !prune(body, &live, removable) {
            break;
        }
    }
    settle(body, side, world);
    renumber(body);
}

fn is_own(register: &str) -> bool {
    is_hidden(register) && register.ends_with(|c: char| c.is_ascii_digit()) && !Role::Input.is_of(register)
}

/// The register of a statement that does nothing but write it.
fn only_writes<'s>(stmt: &'s Stmt, removable: &FxHashSet<Name>) -> Option<&'s Name> {
    match &stmt.kind {
        StmtKind::Assign { register, .. } | StmtKind::Choose { register, .. } => Some(register).filter(|it| is_own(it)),
        StmtKind::Load { register, .. } => Some(register).filter(|it| removable.contains(*it)),
        _ => None,
    }
}

/// The registers whose values reach a statement that matters.
fn live(body: &[Stmt], removable: &FxHashSet<Name>) -> FxHashSet<Name> {
    let (mut feeds, mut pending): (FxHashMap<&Name, Vec<&Name>>, Vec<&Name>) = Default::default();
    walk(body, &mut |stmt| {
        let used = stmt.expressions().into_iter().flat_map(Expr::registers);
        only_writes(stmt, removable).map_or(&mut pending, |register| feeds.entry(register).or_default()).extend(used);
    });
    let mut live = FxHashSet::default();
    while let Some(register) = pending.pop() {
        live.insert(register.clone());
        pending.extend(feeds.remove(register).unwrap_or_default());
    }
    live
}

/// Removes dead statements and branches that make no difference. It tells whether a branch went.
fn prune(block: &mut Vec<Stmt>, live: &FxHashSet<Name>, removable: &FxHashSet<Name>) -> bool {
    let mut merged = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| merged |= prune(inner, live, removable));
        let dead = only_writes(&stmt, removable).is_some_and(|register| !live.contains(register));
        match &mut stmt.kind {
            _ if dead => continue,
            StmtKind::Update { register, .. } => _ = register.take_if(|register| !live.contains(register)),
            StmtKind::If { then, otherwise, .. } if then == otherwise => {
                merged = true;
                block.append(then);
                continue;
            }
            _ => {}
        }
        block.push(stmt);
    }
    merged
}

/// Gives a mode to each plain load that could not be put off until its use.
///
/// If every path uses it, a race on it is a fault. Otherwise the source is taken to have undefined behaviour
/// when it races, and the target to read some value that was written, which shows as a new outcome if it is
/// used. That would not show where the source could read the same value atomically, so there the load is
/// plain, and made unless it is clear by then that it will not be used.
fn settle(block: &mut [Stmt], side: Side, world: &World<'_>) {
    for index in 0..block.len() {
        let (head, rest) = block.split_at_mut(index + 1);
        let stmt = &mut head[index];
        stmt.blocks_mut().into_iter().for_each(|inner| settle(inner, side, world));
        if let StmtKind::Load { register, access } = &mut stmt.kind
            && access.mode == Mode::Speculative
        {
            let atomic = world
                .cells()
                .any(|cell| cell.usage[0].read_atomically && access.address == Expr::address(cell.name.clone()));
            if side == Side::Source || surely_uses(rest, register) {
                access.mode = Mode::Na;
            } else if atomic {
                access.mode = Mode::Na;
                let mut later = BTreeSet::from([&*register]);
                walk(rest, &mut |stmt| later.extend(stmt.register()));
                let condition = may_use(rest, register, &later);
                let skipped = StmtKind::Assign { register: register.clone(), value: Expr::Int(0) };
                if condition != Expr::Int(1) {
                    stmt.kind = StmtKind::If { condition, then: vec![stmt.clone()], otherwise: vec![skipped.into()] };
                }
            }
        }
    }
}

/// A condition that holds if `block` goes on to mention `register`. It has no register that is written `later`.
fn may_use(block: &[Stmt], register: &Name, later: &BTreeSet<&Name>) -> Expr {
    let either = |a: Expr, b: Expr| match (a, b) {
        (Expr::Int(1), _) | (_, Expr::Int(1)) => Expr::Int(1),
        (Expr::Int(0), other) | (other, Expr::Int(0)) => other,
        (a, b) => Expr::binary(BinaryOp::Or, a, b),
    };
    let is_known = |condition: &Expr| {
        let mut may_fault = false;
        condition.walk(&mut |part| may_fault |= matches!(part, Expr::Binary(op, ..) if op.apply(1, 0).is_none()));
        !may_fault && condition.registers().iter().all(|used| !later.contains(used))
    };
    let each = block.iter().map(|stmt| {
        if stmt.expressions().into_iter().flat_map(Expr::registers).any(|used| used == register) {
            return Expr::Int(1);
        }
        let inner: Vec<Expr> = stmt.blocks().into_iter().map(|inner| may_use(inner, register, later)).collect();
        match (&stmt.kind, inner.as_slice()) {
            (StmtKind::If { condition, .. }, [then, otherwise]) if then != otherwise && is_known(condition) => {
                Expr::select(condition.clone(), then.clone(), otherwise.clone())
            }
            _ => inner.into_iter().fold(Expr::Int(0), either),
        }
    });
    each.fold(Expr::Int(0), either)
}

fn surely_uses(block: &[Stmt], register: &Name) -> bool {
    block.iter().any(|stmt| {
        let carries = stmt.register().is_some_and(|written| Role::Carrier.is_of(written));
        let mentions = stmt.expressions().into_iter().flat_map(Expr::registers).any(|used| used == register);
        let blocks = stmt.blocks();
        let chooses = blocks
            .iter()
            .any(|inner| inner.first().and_then(Stmt::register).is_some_and(|it| Role::Arbitrary.is_of(it)));
        (mentions && !carries && !chooses)
            || (!blocks.is_empty() && blocks.iter().all(|inner| surely_uses(inner, register)))
    })
}

fn renumber(body: &mut [Stmt]) {
    let mut names: FxHashMap<Name, Name> = FxHashMap::default();
    walk(body, &mut |stmt| {
        if let Some(register) = stmt.register().filter(|register| is_own(register)) {
            let new = format!("{}{}", register.trim_end_matches(|c: char| c.is_ascii_digit()), names.len() + 1);
            names.entry(register.clone()).or_insert(new.into());
        }
    });
    let rename = |register: &mut Name| *register = names.get(register).unwrap_or(register).clone();
    walk_mut(body, &mut |stmt| {
        stmt.register_mut().into_iter().for_each(rename);
        for expr in stmt.expressions_mut() {
            expr.walk_mut(&mut |part| {
                if let Expr::Register(register) = part {
                    rename(register);
                }
            });
        }
    });
}
