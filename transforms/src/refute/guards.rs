//! Whether a counterexample stands without the guards of its source.
//!
//! A slice's source faults as soon as it reads a value that was not followed. Under load buffering that is too early:
//!
//! ```text
//! _r0 := xchg_rlx([s], 2); if !(_r0 == 0) { fault }; [x]rlx := 1    ||    if [x]rlx == 1 { [s]rlx := 1 }
//! ```
//!
//! The function may read the other thread's 1, but the slice would then stop before the store that leads to it. So that
//! execution is lost, and no fault shows. Here the source goes on as if it had read a followed value, and faults at its end.

use deorder_checker::program::{Expr, Name, Stmt, StmtKind, walk_mut};
use deorder_checker::{Verdict, check};

use super::fragment::fault;
use crate::context::{Counterexample, Search};

const STRAYED: &str = "_strayed";

fn note(has_strayed: bool) -> Stmt {
    StmtKind::Assign { register: STRAYED.into(), value: Expr::Int(has_strayed.into()) }.into()
}

/// The register that a guard tests, and the values that it lets through.
fn tested(condition: &Expr) -> Option<(Name, Vec<Expr>)> {
    let (mut register, mut values) = (None, Vec::new());
    condition.walk(&mut |part| match part {
        Expr::Register(name) => register = Some(name.clone()),
        Expr::Int(_) => values.push(part.clone()),
        _ => {}
    });
    Some((register?, values))
}

pub fn are_idle(example: &Counterexample, search: &Search<'_>) -> bool {
    let (mut source, mut has_guards) = (example.source.clone(), false);
    for thread in &mut source.threads {
        let mut is_guarded = false;
        walk_mut(&mut thread.body, &mut |stmt| {
            if let StmtKind::If { condition, then, .. } = &mut stmt.kind
                && matches!(&then[..], [only] if only.kind == fault() && only.span.is_none())
                && let Some((register, values)) = tested(condition)
            {
                (*then, is_guarded) = (vec![note(true), StmtKind::Choose { register, values }.into()], true);
            }
        });
        if is_guarded {
            let (condition, then) = (Expr::Register(STRAYED.into()), vec![fault().into()]);
            thread.body.insert(0, note(false));
            thread.body.push(StmtKind::If { condition, then, otherwise: Vec::new() }.into());
            has_guards = true;
        }
    }
    !has_guards
        || check(&source, search.source_model, &example.target, search.target_model, &search.options.serial())
            .is_ok_and(|refinement| refinement.verdict == Verdict::Unsound)
}
