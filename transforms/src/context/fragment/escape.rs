//! Private locations whose address gets out.
//!
//! After `[_node]na := 1; [head]rel := &_node`, a context can reach `_node`, but only by reading `head` first. The search takes
//! such a location for a shared one. A counterexample then makes each of its threads fetch the pointer before it uses it.

use std::collections::BTreeSet;

use deorder_checker::Value;
use deorder_checker::program::{BinaryOp, Expr, Name, Stmt, StmtKind, UnaryOp, is_hidden};

use super::Pair;
use crate::context::TARGET;
use crate::context::shape::Leak;
use crate::context::trace::Trace;

/// The location of the cell called `cell`, which is `x` or `buf[2]`.
pub fn location_of(cell: &str) -> &str {
    cell.split_once('[').map_or(cell, |(array, _)| array)
}

impl Pair<'_> {
    /// Makes the private locations shared whose address some run of the target hands out.
    pub(super) fn share_what_escapes(&mut self, events: usize) {
        let mut takes_address = false;
        self.programs[TARGET].walk(|stmt| {
            for expr in stmt.expressions().into_iter().skip(usize::from(stmt.address().is_some())) {
                expr.walk(&mut |part| takes_address |= matches!(part, Expr::Address(name) if is_hidden(name)));
            }
        });
        takes_address |=
            self.locations[TARGET].iter().flat_map(|own| &own.values).any(|value| value.constant().is_none());
        if !takes_address {
            return;
        }
        let leaks: Vec<Leak> = self.target_runs(events).1.all.iter().flat_map(|run| self.leaks(run)).collect();
        if self.uses.computes {
            // What has gone out may come back.
            self.pointers.extend(leaks.iter().map(|leak| leak.pointer).collect::<BTreeSet<i64>>());
        }
        for cell in 0..self.memory().cells.len() {
            let escapes = leaks.iter().any(|leak| &*leak.name == location_of(&self.memory().cells[cell].name));
            self.runners.iter_mut().for_each(|runner| runner.shared[cell] |= escapes);
        }
    }

    /// Whether the target may compute something from a private address that is no pointer, and from which a context could
    /// get the address back. No run would show that as a leak.
    pub(super) fn disguises_an_address(&self) -> bool {
        let mut statements: Vec<&Stmt> = Vec::new();
        self.programs[TARGET].walk(|stmt| statements.push(stmt));
        let (mut holders, mut in_memory, mut disguised): (Vec<&Name>, bool, bool) = Default::default();
        loop {
            let known = (holders.len(), in_memory);
            for stmt in &statements {
                let mut values = stmt.expressions().into_iter().skip(usize::from(stmt.address().is_some()));
                let holds = values.any(|value| holds_address(value, &holders, &mut disguised));
                in_memory |= holds && stmt.address().is_some();
                let gets_one = if matches!(stmt.kind, StmtKind::Load { .. } | StmtKind::Update { .. }) {
                    in_memory
                } else {
                    holds
                };
                holders.extend(stmt.register().filter(|register| gets_one && !holders.contains(register)));
            }
            if disguised || known == (holders.len(), in_memory) {
                return disguised;
            }
        }
    }

    /// The private location that `value` points into.
    pub fn private_target(&self, value: i64) -> Option<Name> {
        let Value::Pointer(cell) = self.memory().show(value) else { return None };
        is_hidden(&cell).then(|| location_of(&cell).into())
    }

    /// How `run` hands out each private location that it does. A leak through a private cell comes after that cell's own.
    pub(super) fn leaks(&self, run: &Trace) -> Vec<Leak> {
        let cells = &self.memory().cells;
        let stored = run.events.iter().filter_map(|event| Some((event.node.location, event.written?)));
        let initial = cells.iter().enumerate().map(|(cell, own)| (Some(cell), own.initial));
        let all = stored.chain(run.outputs.iter().map(|output| (None, output.0))).chain(initial);
        let mut pending: Vec<Leak> = all
            .filter_map(|(cell, pointer)| Some(Leak { name: self.private_target(pointer)?, pointer, cell }))
            .collect();
        let mut leaks: Vec<Leak> = Vec::new();
        loop {
            let is_out = |name: &str| !is_hidden(name) || leaks.iter().any(|leak| &*leak.name == location_of(name));
            let is_next = |leak: &Leak| !is_out(&leak.name) && leak.cell.is_none_or(|cell| is_out(&cells[cell].name));
            let Some(next) = pending.iter().position(is_next) else { return leaks };
            leaks.push(pending.remove(next));
        }
    }
}

/// Whether `expr` may be a private address, if the registers in `holders` may be. Offsets and tags in the low bits leave an
/// address recognizable, and comparisons use it up. Any other operation on one sets `disguised`.
fn holds_address(expr: &Expr, holders: &[&Name], disguised: &mut bool) -> bool {
    use BinaryOp::*;
    let (holds, is_plain) = match expr {
        Expr::Int(_) => return false,
        Expr::Register(name) => return holders.contains(&name),
        Expr::Address(name) => return is_hidden(name),
        Expr::Select(parts) => return parts[1..].iter().any(|part| holds_address(part, holders, disguised)),
        Expr::Unary(UnaryOp::Not, _) | Expr::Binary(Eq | Ne | Lt | Le | Gt | Ge | ULt | ULe | And | Or, ..) => {
            return false;
        }
        Expr::Unary(op, operand) => {
            (holds_address(operand, holders, disguised), matches!(op, UnaryOp::Cast(width) if width.bits == 64))
        }
        Expr::Binary(op, left, right) => {
            let is_small = |part: &Expr| part.constant().is_none_or(|value| value.unsigned_abs() < 1 << 16);
            let holds = [left, right].map(|part| holds_address(part, holders, disguised));
            let is_offset = holds != [true; 2] && is_small(left) && is_small(right);
            (holds.contains(&true), matches!(op, Add | Sub | BitOr | BitAnd) && is_offset)
        }
    };
    *disguised |= holds && !is_plain;
    holds
}
