//! Deordering and reordering of two neighbouring accesses or fences.

use deorder_checker::program::{Stmt, StmtKind};

use super::Places;
use super::registers::dependency;
use super::scene::{Scene, events};
use super::window::{Window, is_assignment};
use crate::rule::{Bound, Table};

pub(super) fn find(scene: &Scene<'_>, table: &Table, reorder: bool, places: &mut Places) {
    for &site in scene.sites.iter().filter(|site| site.rest[0].event().is_some()) {
        let Some(window) = Window::at(site, [false, true].into_iter()) else { continue };
        let (first, second) = (window.matched[0], window.matched[1]);
        places.add(match objection(scene, table, first, second) {
            Some(reason) if second.event().is_some() => Err(window.refuse(reason)),
            Some(reason) => Err(super::Refusal { span: first.span, reason }),
            None => window.replace(unordered(first, second, reorder)),
        });
    }
}

/// The two statements in the other order, or else in no order.
pub fn unordered(first: &Stmt, second: &Stmt, reorder: bool) -> Vec<Stmt> {
    match reorder {
        true => vec![second.clone(), first.clone()],
        false => {
            vec![Stmt::new(StmtKind::Par(vec![vec![first.clone()], vec![second.clone()]]), first.span.to(second.span))]
        }
    }
}

fn objection(scene: &Scene<'_>, table: &Table, first: &Stmt, second: &Stmt) -> Option<String> {
    if second.event().is_none() {
        let obstacle = if is_assignment(second) { "too many assignments" } else { "control flow" };
        return Some(format!("`{first}` is followed by {obstacle}, which nothing is moved across"));
    }
    let exclusive = |stmt: &&Stmt| matches!(&stmt.kind, StmtKind::Load { access, .. } | StmtKind::Store { access, .. } if access.exclusive);
    if let Some(stmt) = [first, second].into_iter().find(exclusive) {
        return Some(format!("`{stmt}` is half of an exclusive pair"));
    }
    if let Some((a, b)) = first.address().zip(second.address()) {
        let shown = |address: &deorder_checker::program::Expr| Bound::Expr(address.clone());
        match scene.same(a, b) {
            Some(false) => {}
            Some(true) if dependency(first, second).is_none() => {
                return Some(format!("both statements access [{}]", shown(a)));
            }
            Some(true) => {}
            None => return Some(format!("[{}] and [{}] may be the same location", shown(a), shown(b))),
        }
    }
    if let Some(register) = dependency(first, second) {
        return Some(format!("one statement writes register `{register}`, and the other uses it"));
    }
    // A `cas` that fails is a load, so its cell must be admitted too.
    events(first).find_map(|a| events(second).find_map(|b| table.objection(a, b)))
}
