//! Loads that are narrower than the widest access to their variable.
//!
//! A variable's cells have the size of its widest access. Each store writes a whole cell, so a narrower load becomes a load of
//! the cell, and a shift.

use std::collections::BTreeMap;

use crate::frontend::flags::Values;
use crate::frontend::litmus::asm::{Exprs, Layout};
use crate::frontend::litmus::pointers::offset;
use crate::frontend::litmus::registers::extend;
use crate::program::{BinaryOp, Expr, Name, Program, Stmt, StmtKind};

pub fn widen_loads(program: &mut Program, layout: &mut Layout) {
    let (mut cells, mut resized) = (BTreeMap::<Name, u8>::new(), BTreeMap::new());
    program.walk(|stmt| {
        if let Some((name, _)) = stmt.address().and_then(Expr::static_cell) {
            let bits = cells.entry(name.clone()).or_default();
            *bits = layout.sizes[&stmt.span.start].max(*bits);
        }
    });
    let mut widen = |stmt: &mut Stmt| {
        let StmtKind::Load { register, access } = &mut stmt.kind else { return None };
        let (name, at) = access.address.static_cell().filter(|_| !access.exclusive)?;
        let (bits, whole) = (layout.sizes[&stmt.span.start], cells[name]);
        let within = at.rem_euclid(i64::from(whole / 8));
        if bits == whole || 8 * within + i64::from(bits) > i64::from(whole) {
            return None;
        }
        access.address = offset(Expr::Address(name.clone()), Expr::Int(at - within));
        resized.insert(stmt.span.start, whole);
        let value = extend(Exprs.with(BinaryOp::UShr, Expr::Register(register.clone()), 8 * within), bits, false);
        Some(Stmt::new(StmtKind::Assign { register: register.clone(), value }, stmt.span))
    };
    program.threads.iter_mut().for_each(|thread| insert_after(&mut thread.body, &mut widen));
    layout.sizes.append(&mut resized);
}

/// Puts what `change` gives for a statement after that statement.
fn insert_after(block: &mut Vec<Stmt>, change: &mut impl FnMut(&mut Stmt) -> Option<Stmt>) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| insert_after(inner, change));
        let added = change(&mut stmt);
        block.extend([stmt].into_iter().chain(added));
    }
}
