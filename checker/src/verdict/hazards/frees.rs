//! Finds an access to a freed cell.
//!
//! In the probe, a free stores [`FREED`], and each access faults if it finds that value. An access that is not ordered with
//! the free is a data race, and is found without a probe.

use super::{assign, equal, when};
use crate::explore::{Goal, Options, Task, compile, explore};
use crate::model::Model;
use crate::program::{Access, BinaryOp, Expr, Mode, Name, Program, Scaffolding, Stmt, StmtKind};
use crate::text::{Result, Span};

/// What a freed cell holds. It is no address, and no program is likely to store it.
const FREED: i64 = 0x5F3E_ED00_D1E5_0FF1;
/// The register for what an access finds, if it has none of its own.
const FOUND: &str = "_found";

/// `program` must have no race and no fault.
pub(super) fn find(program: &Program, model: &Model, options: &Options) -> Result<Vec<Span>> {
    if program.origin.scaffolding.frees.is_empty() {
        return Ok(Vec::new());
    }
    let mut probe = program.clone();
    probe.threads.iter_mut().for_each(|thread| check_accesses(&mut thread.body, &program.origin.scaffolding));
    let code = compile(&probe, model, options)?;
    let fault = explore(Task { code: &code, model, options, goal: Goal::All }).fault;
    Ok(fault.into_iter().map(|(_, span)| span).collect())
}

fn check_accesses(block: &mut Vec<Stmt>, scaffolding: &Scaffolding) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| check_accesses(inner, scaffolding));
        if stmt.address().is_some() && !scaffolding.includes(&stmt) {
            block.extend(checked(stmt, scaffolding));
        } else {
            block.push(stmt);
        }
    }
}

/// An access that faults if its cell is freed. A store has to read the cell first.
fn checked(mut stmt: Stmt, scaffolding: &Scaffolding) -> Vec<Stmt> {
    let register: Name = stmt.register().cloned().unwrap_or_else(|| FOUND.into());
    let fault = Stmt { span: stmt.span, ..assign(&register, Expr::binary(BinaryOp::Div, Expr::Int(1), Expr::Int(0))) };
    let check = when(equal(Expr::Register(register.clone()), Expr::Int(FREED)), vec![fault]);
    match &mut stmt.kind {
        StmtKind::Store { access, value } => {
            if matches!(value, Expr::Register(name) if scaffolding.frees.contains(name)) {
                *value = Expr::Int(FREED);
            }
            let mode = if access.mode == Mode::Na { Mode::Na } else { Mode::Rlx };
            let load = StmtKind::Load { register, access: Access::new(access.address.clone(), mode) };
            return vec![load.into(), check, stmt];
        }
        StmtKind::Update { register: own, .. } => *own = Some(register),
        _ => {}
    }
    vec![stmt, check]
}
