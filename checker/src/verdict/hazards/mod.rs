//! Two bugs that no outcome shows: a wait that never ends, and an access to freed memory.
//!
//! An execution that waits for ever has no outcome, and a freed cell keeps its value. So a program is rewritten into a
//! *probe* that does show the bug, and the probe is explored as any program is.

mod frees;
mod waits;

use crate::explore::{Options, Stop};
use crate::model::Model;
use crate::program::{BinaryOp, Expr, Name, Program, Stmt, StmtKind};
use crate::text::{Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    UseAfterFree,
    EndlessWait,
}

impl Hazard {
    /// Those that count as bugs of `program`.
    pub(super) fn of(program: &Program) -> Vec<Hazard> {
        let frees = !program.origin.scaffolding.frees.is_empty();
        let possible = [(frees, Hazard::UseAfterFree), (program.origin.waits_must_end, Hazard::EndlessWait)];
        possible.into_iter().filter_map(|(is_possible, hazard)| is_possible.then_some(hazard)).collect()
    }

    /// What a program with this hazard can do.
    pub(super) fn deed(self) -> &'static str {
        match self {
            Hazard::UseAfterFree => "can access memory after it is freed",
            Hazard::EndlessWait => "can wait for ever",
        }
    }

    /// The statements at which one execution of `program` has this hazard. There are none if it has no such execution within
    /// the loop bounds. It is an error if the budget runs out first.
    pub(super) fn find(self, program: &Program, model: &Model, options: &Options) -> Result<Vec<Span>, Stop> {
        let found = match self {
            Hazard::UseAfterFree => frees::find(program, model, &options.serial()),
            Hazard::EndlessWait => waits::find(program, model, &options.serial()),
        };
        let places = found.map_err(|error| Stop::Other(error.to_string()))?;
        options.budget.spent().filter(|_| places.is_empty()).map_or(Ok(places), Err)
    }
}

fn assign(register: &Name, value: Expr) -> Stmt {
    StmtKind::Assign { register: register.clone(), value }.into()
}

fn when(condition: Expr, then: Vec<Stmt>) -> Stmt {
    StmtKind::If { condition, then, otherwise: Vec::new() }.into()
}

fn equal(left: Expr, right: Expr) -> Expr {
    Expr::binary(BinaryOp::Eq, left, right)
}
