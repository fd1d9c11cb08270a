//! Where AArch64's `CAS` orders less than our compare-and-swap does.
//!
//! A `CAS` that succeeds may take its result from the register that it compared, so a load whose
//! address comes from that result need not wait for it. Here it would wait, which could hide an outcome.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::program::{Expr, Mode, Name, Stmt, StmtKind, Update, walk};
use crate::text::{Error, Result, Source};

/// Refuses a read whose address may come from the result of a `CAS`.
pub(super) fn check(source: &Arc<Source>, body: &[Stmt]) -> Result<()> {
    let mut flow = Flow::default();
    walk(body, &mut |stmt| flow.has_loop |= matches!(stmt.kind, StmtKind::While { .. }));
    // The second pass sees what a loop carries round.
    (0..=u8::from(flow.has_loop)).for_each(|_| walk(body, &mut |stmt| flow.follow(stmt)));
    flow.dependent.map_or(Ok(()), |stmt| {
        Err(Error::at(source, stmt.span, "a read whose address depends on the result of a `CAS` is not supported")
            .help("Arm's model gives `CAS` dependencies of its own; use `LDXR` and `STXR`, or `CASA`"))
    })
}

#[derive(Default)]
struct Flow<'a> {
    has_loop: bool,
    /// The registers that may depend on the result, and whether a store does.
    registers: BTreeSet<&'a Name>,
    stored: bool,
    dependent: Option<&'a Stmt>,
}

impl<'a> Flow<'a> {
    fn follow(&mut self, stmt: &'a Stmt) {
        let depends = |expr: &Expr| expr.registers().iter().any(|name| self.registers.contains(name));
        let (operands, reads) = (stmt.expressions().into_iter().any(depends), stmt.register().is_some());
        if reads && stmt.address().is_some_and(depends) {
            self.dependent.get_or_insert(stmt);
        }
        let result = match &stmt.kind {
            // One that acquires orders the read anyway.
            StmtKind::Update { update: Update::Cas { failure: Mode::Plain, .. }, .. } => true,
            StmtKind::Load { .. } | StmtKind::Update { .. } => self.stored,
            _ => operands,
        };
        self.stored |= operands && matches!(stmt.kind, StmtKind::Store { .. } | StmtKind::Update { .. });
        self.registers.extend(stmt.register().filter(|_| result));
    }
}
