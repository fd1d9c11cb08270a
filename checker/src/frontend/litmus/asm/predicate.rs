//! ARM's predicated instructions. Each is skipped by a jump unless its condition holds.
//!
//! In a listing, a run with one condition shares one jump. After `addeq sp, sp, #8; popeq {r11, pc}` the passes then
//! know that the stack pointer has not moved on the path that goes on.

use super::item::{Item, Run};
use super::machine::{FLAGS, Machine};
use crate::frontend::flags::Condition;
use crate::frontend::litmus::types::negation;
use crate::program::{Dependence, StmtKind};
use crate::text::Result;

/// What a predicated instruction does. Only one that branches gives a control dependency.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Predicated {
    Computes,
    Returns,
    Branches,
}

impl Machine<'_> {
    /// Skips the rest of the instruction unless `condition` holds. It may share its jump if it `may_join` a run.
    pub fn predicate(&mut self, condition: Condition, kind: Predicated, may_join: bool) -> Result<()> {
        let test = self.test(condition)?;
        let last = self.last_run.take().filter(|_| may_join && kind != Predicated::Branches);
        let run = match last.filter(|run| run.condition == condition && self.is_unbroken(run)) {
            Some(run) => {
                self.items.pop();
                let otherwise = (kind == Predicated::Returns).then(|| {
                    self.emit(StmtKind::Assume(test.clone()));
                    negation(test)
                });
                Run { otherwise, ..run }
            }
            None => {
                let after = self.invent("skip");
                let test = if kind == Predicated::Computes { Dependence::Independent.of(test) } else { test };
                self.jump(Some(negation(test)), after.clone());
                Run { condition, start: self.items.len(), after, otherwise: None }
            }
        };
        self.run = Some(run);
        Ok(())
    }

    /// Whether nothing has come after `run`, and it has left the flags alone.
    fn is_unbroken(&self, run: &Run) -> bool {
        let sets_flag =
            |item: &Item| matches!(item, Item::Stmt(stmt) if stmt.register().is_some_and(|it| FLAGS.contains(&&**it)));
        matches!(self.items.last(), Some(Item::Label(label, _)) if *label == run.after)
            && !self.items[run.start..].iter().any(sets_flag)
    }

    /// Ends the instruction, if it was predicated.
    pub fn end_predicate(&mut self) {
        let Some(mut run) = self.run.take() else { return };
        self.label(run.after.clone(), self.span);
        run.otherwise.take().into_iter().for_each(|holds| self.emit(StmtKind::Assume(holds)));
        self.last_run = Some(run);
    }
}
