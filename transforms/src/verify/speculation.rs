//! Whether a rule with runs may evaluate one of its variables where its pattern does not.
//!
//! The prover takes `$x` for a valid location and `$v` for a register, but either may be an expression that faults.
//! `operands` compares where two ordinary fragments evaluate them. A run adds two things. It may change a variable, which
//! from there on counts as another. And it may block, so the comparison must also hold of what comes before it.

use std::collections::BTreeMap;

use deorder_checker::Program;
use deorder_checker::program::{Expr, Name, Stmt, StmtKind, walk};

use super::instances::fragment;
use super::operands;
use crate::prove::Run;
use crate::rule::{Pattern, Rule};

pub fn is_possible(rule: &Rule, (source, target): &(Program, Program), runs: &[Run]) -> bool {
    let mut written = Vec::new();
    source.walk(|stmt| written.extend(stmt.register()));
    let blocking = runs.iter().filter(|run| !run.terminates).map(|run| Some(&run.label));
    blocking.chain([None]).any(|end| {
        let [source, target] = [source, target].map(|program| {
            let mut renamer = Renamer { runs, written: &written, end, has_ended: false, versions: BTreeMap::new() };
            fragment(renamer.block(&program.threads[0].body))
        });
        operands::speculates(rule, &source, &target)
    })
}

struct Renamer<'a> {
    runs: &'a [Run],
    /// The registers that the pattern writes. They stand for no expression.
    written: &'a [&'a Name],
    /// The run before which to stop.
    end: Option<&'a Name>,
    has_ended: bool,
    /// The present name of each register that a run may have changed.
    versions: BTreeMap<Name, Name>,
}

impl Renamer<'_> {
    fn block(&mut self, block: &[Stmt]) -> Vec<Stmt> {
        // An instance has `v := v` for a variable that the replacement drops, which the rewriter does not evaluate.
        let is_idle = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Assign { register, value: Expr::Register(same) } if register == same);
        block.iter().filter(|stmt| !is_idle(stmt)).map_while(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&mut self, stmt: &Stmt) -> Option<Stmt> {
        self.has_ended |= self.end.is_some() && Pattern::run(stmt) == self.end;
        if self.has_ended {
            return None;
        }
        let mut stmt = stmt.clone();
        for expr in stmt.expressions_mut() {
            expr.walk_mut(&mut |part| {
                if let Expr::Register(name) = part
                    && let Some(version) = self.versions.get(name)
                {
                    *name = version.clone();
                }
            });
        }
        self.pass(&stmt, "after");
        if matches!(stmt.kind, StmtKind::While { .. }) {
            // A later round sees what the runs of an earlier one wrote.
            walk(std::slice::from_ref(&stmt), &mut |inner| self.pass(inner, "around"));
        }
        stmt.blocks_mut().into_iter().for_each(|inner| *inner = self.block(inner));
        Some(stmt)
    }

    /// If `stmt` is a run, gives a new name to each register that it may write.
    fn pass(&mut self, stmt: &Stmt, place: &str) {
        let Some(run) = self.runs.iter().find(|run| Pattern::run(stmt) == Some(&run.label)) else { return };
        for register in run.writes.iter().filter(|register| !self.written.contains(register)) {
            let known = self.versions.get(register).unwrap_or(register);
            self.versions.insert(register.clone(), format!("{known} {place} {}", run.label).into());
        }
    }
}
