//! Panics, which set `panicked` and unwind their thread.

use super::super::scaffolding::PANICKED;
use super::super::scalar::not;
use super::state::errors::{Errors, Flow};
use super::state::threads::FrameKind;
use super::state::value::{Shape, Val};
use super::{Fact, Lower};
use crate::program::{Access, Expr, Mode, StmtKind};
use crate::text::Span;

impl Lower<'_> {
    /// Sets `panicked`, and ends the thread.
    pub(super) fn panic(&mut self, place: Span) -> Flow {
        self.facts.learn(Fact::Panics);
        self.code.names.panic.get_or_insert(place);
        let (register, value) = (PANICKED.into(), Expr::Int(1));
        match self.code.is_fragment() {
            true => self.code.emit(StmtKind::Assign { register, value }, place),
            false => self
                .code
                .emit(StmtKind::Store { access: Access::new(Expr::Address(register), Mode::Rlx), value }, place),
        }
        self.unwind(place)
    }

    /// Ends the thread after a panic, which may have been another thread's.
    pub(super) fn unwind(&mut self, place: Span) -> Flow {
        if self.code.thread().frames.first().is_none_or(|frame| frame.kind != FrameKind::Thread) {
            return Err(self.error(place, "this constant panics", "see what rustc says about the file"));
        }
        let failed = self.code.names.hidden("failed");
        let register = self.code.thread().spawned.failed.get_or_insert(failed).clone();
        self.code.emit(StmtKind::Assign { register, value: Expr::Int(1) }, place);
        let outer = std::mem::replace(&mut self.code.thread().unwinding, true);
        let result = self.jump(0, Val::UNIT, false, place);
        self.code.thread().unwinding = outer;
        result
    }

    pub(super) fn panic_unless(&mut self, condition: Expr, place: Span) -> Flow<()> {
        self.when(not(condition), place, |this| this.panic(place).map(drop))
    }

    /// A `main` that returns an `Err` fails as one that panics does.
    pub(super) fn exit_status(&mut self, returned: &Val, place: Span) -> Flow {
        if let (Val::Record(Shape::Result, _), [Val::Int(is_ok, _), ..]) = (returned, returned.fields()) {
            self.panic_unless(is_ok.clone(), place)?;
        }
        Ok(Val::UNIT)
    }
}
