//! Where AArch64's `CAS` orders less than our compare-and-swap does.
//!
//! A `CAS` that succeeds may take its result from the register that it compared, so a load that depends on
//! that result need not wait for it. Here it would wait, which could hide an outcome.

use std::collections::BTreeSet;

use super::super::pointers::Pointers;
use crate::program::{Expr, Kind, Mode, Name, Program, Stmt, StmtKind, Update, walk};
use crate::text::Result;

/// Refuses a read whose address may come from the result of a `CAS`, and one that may acquire such a value.
pub(in super::super) fn check(program: &Program, pointers: &Pointers) -> Result<()> {
    let mut has_cas = false;
    program.walk(|stmt| has_cas |= is_relaxed_cas(stmt));
    if !has_cas {
        return Ok(());
    }
    for (index, thread) in program.threads.iter().enumerate() {
        let (mut flow, mut has_loop) = (Flow::default(), false);
        walk(&thread.body, &mut |stmt| has_loop |= matches!(stmt.kind, StmtKind::While { .. }));
        // The second pass sees what a loop carries round.
        for _ in 0..=u8::from(has_loop) {
            walk(&thread.body, &mut |stmt| {
                flow.follow(stmt, stmt.address().map(|address| pointers.targets(index, address)).unwrap_or_default())
            });
        }
        if let Some(stmt) = flow.dependent {
            let error =
                program.origin.error(stmt.span, "a read that depends on the result of a `CAS` is not supported");
            return Err(error.help("Arm's model gives `CAS` dependencies of its own; use `LDXR` and `STXR`, or `CASA`"));
        }
    }
    Ok(())
}

/// One that acquires orders every later read anyway.
fn is_relaxed_cas(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Update { update: Update::Cas { failure: Mode::Plain, .. }, .. })
}

#[derive(Default)]
struct Flow<'a> {
    /// The registers that may depend on the result, and the locations of the stores that may.
    registers: BTreeSet<&'a Name>,
    locations: BTreeSet<Name>,
    dependent: Option<&'a Stmt>,
}

impl<'a> Flow<'a> {
    /// `stmt` may access any of `targets`.
    fn follow(&mut self, stmt: &'a Stmt, targets: BTreeSet<Name>) {
        let depends = |expr: &Expr| expr.registers().iter().any(|name| self.registers.contains(name));
        let (kind, mode) = stmt.event().unzip();
        let (operands, reads) =
            (stmt.expressions().into_iter().any(depends), matches!(kind, Some(Kind::Read | Kind::Update)));
        let (forwarded, acquires) =
            (!self.locations.is_disjoint(&targets), matches!(mode, Some(Mode::A | Mode::AL | Mode::Q)));
        if reads && (stmt.address().is_some_and(depends) || (forwarded && acquires)) {
            self.dependent.get_or_insert(stmt);
        }
        let result = if reads { forwarded || is_relaxed_cas(stmt) } else { operands };
        if operands && matches!(kind, Some(Kind::Write | Kind::Update)) {
            self.locations.extend(targets);
        }
        self.registers.extend(stmt.register().filter(|_| result));
    }
}
