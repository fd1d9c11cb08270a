//! `thread::spawn` and `thread::scope`. The body of a thread is lowered at its spawn.

use super::super::scalar::not;
use super::Lower;
use super::state::errors::{Errors, Flow, reached};
use super::state::threads::{FrameKind, Spawned, Thread, ThreadScope};
use super::state::value::{Shape, Val};
use crate::text::{Result, Span, limits};

impl Lower<'_> {
    /// Lowers the body of the running thread.
    pub(super) fn run_thread(&mut self, place: Span, body: impl FnOnce(&mut Self) -> Flow) -> Result<()> {
        self.code.thread().spawned.place = place;
        reached(self.framed((FrameKind::Thread, None), None, place, |this| this.scoped(place, body)))?;
        if self.code.threads.running() == 0 {
            let thread = self.code.thread();
            thread.block.append(&mut thread.spawned.epilogue);
        }
        Ok(())
    }

    pub(super) fn spawn(&mut self, body: &Val, scope: Option<usize>, place: Span) -> Flow {
        if self.code.is_fragment() || self.code.thread().constant {
            return Err(self.refuse(place, "a thread in a file without `main`", "spawn threads from `main`"));
        }
        if self.code.is_in_loop() {
            return Err(self.refuse(
                place,
                "a spawn in a loop without constant bounds",
                "use `for` over a constant range",
            ));
        }
        if self.code.threads.len() >= limits::THREADS {
            return Err(self.error(
                place,
                format!("the program passes the limit of {} threads", limits::THREADS),
                "spawn fewer",
            ));
        }
        let (parent, child) = (self.code.threads.running(), self.code.threads.len());
        let is_certain = self.code.thread().is_certain_since(0, 0) && !self.code.thread().spawned.optional;
        let started = (!is_certain).then(|| self.code.names.hidden("spawned"));
        let (depth, frames) = (self.code.thread().depth, self.code.thread().frames.len());
        let spawned = Spawned { parent, optional: !is_certain, depth, frames, ..Spawned::default() };
        self.code.threads.enter(Thread { observing: true, spawned, ..Thread::default() });
        scope.into_iter().for_each(|scope| self.code.threads.scopes[scope].threads.push(child));
        let lowered = self.run_thread(place, |this| {
            let body = this.handed_over(body, place)?;
            let result = this.invoke(&body, Vec::new(), true, place)?;
            this.variables.without_destructor(&result, "that a thread returns", place)?;
            this.code.export(result, place)
        });
        self.code.threads.resume(parent);
        lowered?;

        self.code.start(child, started, place);
        Ok(Val::Record(Shape::Handle(child), Vec::new()))
    }

    pub(super) fn thread_scope(&mut self, body: &Val, place: Span) -> Flow {
        let (scope, end) = (self.code.threads.scopes.len(), Span { start: place.end - 1, ..place });
        let (observing, epilogue) = (self.code.thread().observing, self.code.thread().spawned.epilogue.len());
        self.code.threads.scopes.push(ThreadScope { threads: Vec::new(), epilogue });
        // A panic in the closure waits for the threads too, which shows only if something comes after it.
        let is_followed =
            self.code.threads.running() != 0 || self.code.thread().scopes.iter().any(|scope| !scope.is_empty());
        let mut value = self.holding(|this, held| {
            is_followed
                .then(|| this.hold(&mut Val::Record(Shape::ScopeJoin(scope), Vec::new()), held, end))
                .transpose()?;
            this.invoke(body, vec![Val::Record(Shape::Scope(scope), Vec::new())], observing, place)
        })?;
        self.code.freeze(&mut value, place);
        let all_returned = self.code.join_scope(scope, end)?;
        self.loans.awaited.extend(&self.code.threads.scopes[scope].threads);
        self.when(not(all_returned), end, |this| this.unwind(end).map(drop))?;
        Ok(value)
    }
}
