//! `Mutex`, `Barrier`, `Once` and `OnceLock`, as hidden flags that order what their documentation promises.

use super::super::scalar::{Scalar, binary, equal, not};
use super::methods::Call;
use super::state::errors::Flow;
use super::state::value::{Shape, Val};
use super::{Fact, Lower};
use crate::program::{BinaryOp, Expr, Mode, StmtKind};
use crate::text::Span;

/// The states of a `Once` after 0.
const RUNNING: Expr = Expr::Int(1);
const COMPLETE: Expr = Expr::Int(2);
const POISONED: Expr = Expr::Int(3);

impl Lower<'_> {
    pub(super) fn lock_method(&mut self, value: &Val, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let (Val::Record(shape, fields), receiver, place) = (value, call.receiver, call.place) else { return Ok(None) };
        let guard = Val::Record(Shape::Guard, vec![receiver.clone().reference()]);
        Ok(Some(match (shape, fields.as_slice(), call.name, arguments) {
            // A spin lock, of which just the successful attempt counts.
            (Shape::Mutex, [_, Val::Cell(lock, _), _], "lock", []) => {
                let succeeded = self.code.take_flag(lock, place);
                self.code.emit(StmtKind::Assume(succeeded), place);
                self.unless_poisoned(value, guard, place)
            }
            (Shape::Barrier(threads), [Val::Cell(arrivals, _)], "wait", []) => {
                self.code.wait(arrivals, *threads, place)
            }
            (Shape::Once, [_, state], "call_once", [work]) => {
                self.once(state, place, |this| this.invoke(work, Vec::new(), false, place))?
            }
            (Shape::Once, [_, state], "get_or_init", [make]) => {
                self.once(state, place, |this| {
                    let made = this.invoke(make, Vec::new(), false, place)?;
                    this.write(&receiver.field(0), made, place).map(|()| Val::UNIT)
                })?;
                receiver.field(0).reference()
            }
            (Shape::Once, [_, Val::Cell(state, _)], "is_completed" | "get", []) => {
                let is_complete = equal(self.code.load(state.clone(), Scalar::USIZE, Mode::Acq, place), COMPLETE);
                if call.name == "get" {
                    Val::option(is_complete, receiver.field(0).reference())
                } else {
                    Val::bool(is_complete)
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Runs `work` if no thread has begun to, and otherwise waits for the one that has.
    fn once(&mut self, state: &Val, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let Val::Cell(flag, _) = state else { return Ok(Val::UNIT) };
        let is_first = self.code.take_flag(flag, place);
        let run = |this: &mut Self| {
            this.scoped(place, |this| {
                this.owned_slot(Val::Record(Shape::Running, vec![state.clone()]), place, 6).and_then(|_| work(this))
            })
        };
        self.branch(is_first, place, run, |this| {
            let seen = this.code.load(flag.clone(), Scalar::USIZE, Mode::Acq, place);
            this.code.emit(StmtKind::Assume(binary(BinaryOp::Lt, RUNNING, seen.clone())), place);
            if this.facts.knows(Fact::Poisons) {
                this.panic_unless(equal(seen, COMPLETE), place)?;
            }
            Ok(Val::UNIT)
        })
    }

    /// Ends the run of a `Once`'s closure.
    pub(super) fn complete(&mut self, state: &Val, place: Span) -> Flow<()> {
        if let Val::Cell(flag, _) = state {
            let is_poisoned = self.code.thread().unwinding;
            is_poisoned.then(|| self.facts.learn(Fact::Poisons));
            self.code.store(
                flag.clone(),
                Scalar::USIZE,
                Mode::Rel,
                if is_poisoned { POISONED } else { COMPLETE },
                place,
            );
        }
        Ok(())
    }

    /// `Ok(value)`, or an error that holds `value` if a thread panicked while it held the mutex.
    pub(super) fn unless_poisoned(&mut self, mutex: &Val, value: Val, place: Span) -> Val {
        match mutex.fields() {
            [_, _, Val::Cell(poison, _)] if self.facts.knows(Fact::Poisons) => {
                let poisoned = self.code.load(poison.clone(), Scalar::BOOL, Mode::Rlx, place);
                Val::result(not(poisoned), value.clone(), Val::Record(Shape::Poisoned, vec![value]))
            }
            _ => Val::result(Expr::Int(1), value, Val::PANIC),
        }
    }

    pub(super) fn unlock(&mut self, mutex: &Val, place: Span) -> Flow<()> {
        let mutex = self.pointee(mutex.clone(), place)?;
        if let [_, Val::Cell(lock, _), Val::Cell(poison, _)] = self.fetch(&mutex, place)?.fields() {
            if self.code.thread().unwinding {
                self.facts.learn(Fact::Poisons);
                self.code.store(poison.clone(), Scalar::BOOL, Mode::Rlx, Expr::Int(1), place);
            }
            self.code.store(lock.clone(), Scalar::BOOL, Mode::Rel, Expr::Int(0), place);
        }
        Ok(())
    }
}
