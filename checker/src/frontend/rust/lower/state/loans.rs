//! Raw pointers to variables. A program's cells never end, so a use that may come after its variable's scope is refused.
//!
//! In `let p; { let v = 1; p = &raw const v; } *p` the scope has ended when the use is lowered. A thread is lowered at
//! its spawn, so its uses are judged when the scope ends: by then it must have been joined.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emitter::Emitter;
use super::errors::{Errors, Flow};
use super::variables::Slot;
use crate::text::Span;

#[derive(Default)]
pub struct Loans {
    /// For a thread and a number of a scope: how many slots there were when such a scope last ended.
    ended: FxHashMap<(usize, usize), usize>,
    /// Each use by another thread than the owner, with its slot and that thread.
    uses: Vec<(usize, usize, Span)>,
    /// The threads whose `thread::scope` has returned.
    pub awaited: FxHashSet<usize>,
}

fn dangling(code: &Emitter<'_>, at: Span) -> Flow<()> {
    let what = "a raw pointer that may be used after its variable's scope";
    Err(code.refuse(at, what, "join the thread inside that scope, or make the variable static"))
}

impl Loans {
    /// Notes that the running thread follows a raw pointer into `slot`.
    pub fn use_loan(&mut self, slot: usize, slots: &[Slot], code: &Emitter<'_>, at: Span) -> Flow<()> {
        let (own, user) = (&slots[slot], code.threads.running());
        let Some(scope) = own.scope.filter(|_| own.heap.is_none() && !code.is_fragment()) else { return Ok(()) };
        if self.ended.get(&(own.thread, scope)).is_some_and(|&count| slot < count) {
            return dangling(code, at);
        }
        self.uses.extend((own.thread != user).then_some((slot, user, at)));
        Ok(())
    }

    /// Ends the variables of the running thread's scope with this number.
    pub fn end_loans(&mut self, scope: usize, slots: &[Slot], code: &Emitter<'_>) -> Flow<()> {
        let owner = code.threads.running();
        self.ended.insert((owner, scope), slots.len());
        let has_ended = |user: usize| {
            let parent = |&thread: &usize| (thread != 0).then(|| code.threads[thread].spawned.parent);
            let mut line = std::iter::successors(Some(user), parent).take_while(|&thread| thread != owner);
            line.all(|thread| code.threads[thread].spawned.joined || self.awaited.contains(&thread))
        };
        let is_ending = |slot: usize| (slots[slot].thread, slots[slot].scope) == (owner, Some(scope));
        let late = self.uses.iter().find(|&&(slot, user, _)| is_ending(slot) && !has_ended(user));
        late.map_or(Ok(()), |&(.., at)| dangling(code, at))
    }
}
