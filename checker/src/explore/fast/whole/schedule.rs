//! Which thread goes next, and which graphs are not worth going on with.
//!
//! A thread that would only find its lock taken, or its flag still down, is put off while others can run. With
//! `flag = 1` in one thread and `while (!flag);` in another, the load is then added after the store. It may still
//! read the old 0, but that graph is dropped at once. So no graph with a blocked thread is ever completed.

use super::state::{State, Threads, members};
use crate::bits::Set;
use crate::explore::fast::event::{Choice, Entry};
use crate::machine::{Action, Arithmetic, Step};

impl<const N: usize> State<'_, N> {
    /// With stores first, few reads have to be revisited.
    #[inline]
    pub fn next(&mut self) -> Option<u8> {
        if self.incident.is_some() {
            return None;
        }
        let Threads { eager, reading, joining, held_back, .. } = self.threads;
        if let Some(thread) = members(eager & !held_back).next() {
            return Some(thread);
        }
        let readers = reading & !held_back;
        let can_join = |state: &Self, thread: u8| matches!(state.step(thread), Step::Join(other) if state.step(other) == Step::Done);
        if readers.count_ones() == 1 && joining == 0 {
            return members(readers).next();
        }
        members(readers)
            .find(|&thread| !self.would_block(thread))
            .or_else(|| members(joining & !held_back).find(|&thread| can_join(self, thread)))
            .or_else(|| members(readers).next())
    }

    /// Whether `thread` blocks if its next event reads the last write.
    #[inline]
    fn would_block(&mut self, thread: u8) -> bool {
        let Step::Atomic(atomic) = self.step(thread) else { return false };
        let cell = &self.graph.cells[usize::from(self.strands[usize::from(thread)].cell)];
        let (value, last) = (cell.value as u64, cell.last);
        let may_change_nothing = match atomic.action {
            Action::Lock => return value != 0,
            Action::Exchange { expected, .. } => expected != value,
            Action::Update(Arithmetic::Add | Arithmetic::Sub, operand) => operand == 0,
            _ => true,
        };
        let may_block = self.context.assumes || self.machine.threads[usize::from(thread)].may_be_in_loop();
        // The trial needs room for one more event.
        if !may_change_nothing || !may_block || self.len() >= 64 * N {
            return false;
        }
        let len = self.len();
        self.push(Entry { strand: thread.into(), revisited: false, choice: Choice::after(last) }, false);
        let blocks = self.incident.is_none() && matches!(self.step(thread), Step::Waiting(_) | Step::Assumed);
        self.truncate(len);
        blocks
    }

    /// Whether no execution below the newest event finishes, and all that is there can also be found elsewhere.
    #[inline]
    pub fn is_futile(&self) -> bool {
        let id = self.len() - 1;
        self.incident.is_none() && (self.blocks_for_good(id) || self.passes_over_waiter(id))
    }

    /// An event that was not added maximally is never deleted. If it blocks its thread and changes nothing, whatever the
    /// other threads do is also found where it takes the last write.
    #[inline]
    fn blocks_for_good(&self, id: usize) -> bool {
        let event = &self.graph.events[id];
        let changes = || {
            event.label.writes
                && !(event.label.reads
                    && event.label.written == self.graph.value(event.label.cell as usize, event.source()))
        };
        // A loop that comes after the event does not repeat it, and so may really hang.
        let blocks = match self.step(event.entry.strand as u8) {
            Step::Waiting(since) => usize::from(since) <= id,
            step => step == Step::Assumed,
        };
        self.graph.non_maximal.has(id) && blocks && !self.machine.memory.touched_shared && !changes()
    }

    /// Whether `id` ends a critical section that has no other event, and does not revisit a thread that the lock has
    /// revisited. That read can be deleted only by a write that depends on the lock and not on the unlock, and there is none.
    #[inline]
    fn passes_over_waiter(&self, id: usize) -> bool {
        let does = |id: usize, action| matches!(self.marks[id].step, Step::Atomic(atomic) if atomic.action == action);
        let unlock = &self.graph.events[id];
        if !does(id, Action::Unlock) || self.context.policy.tries_locks {
            return false;
        }
        let Some(lock) = unlock.po.greatest().filter(|&lock| lock + 1 < id && does(lock, Action::Lock)) else {
            return false;
        };
        let waiter = &self.graph.events[lock + 1];
        waiter.entry.revisited && waiter.label.cell == unlock.label.cell && does(lock + 1, Action::Lock)
    }

    /// Whether every unfinished thread waits for ever: all that its idle iteration read is still the last word.
    pub fn hangs(&self) -> bool {
        let graph = &self.graph;
        let idle = self.idle_events();
        // A store that starts an iteration may be the first of its kind, and other threads would come to see it.
        let starts = |id: usize| (idle & graph.events[id].po).is_empty();
        let real = idle.into_iter().filter(|&id| self.is_store(id) && starts(id)).fold(Set::EMPTY, Set::with);
        idle.into_iter().all(|id| {
            let event = &graph.events[id];
            // A thread that keeps making the same choice, or failing spuriously, is merely unlucky.
            if event.label.kind.is_none() || event.entry.choice.is_spurious_failure() {
                return false;
            }
            let real_writes = (graph.same_cell(id) & graph.writes) - (idle - real);
            let source = usize::from(event.source());
            let overwrites = |write: usize| source >= self.len() || graph.events[write].mo_rb.has(source);
            !event.label.reads || !real_writes.into_iter().any(overwrites)
        })
    }

    /// The events of the idle iterations at which threads are waiting.
    pub fn idle_events(&self) -> Set<N> {
        members(self.threads.started).fold(Set::EMPTY, |idle, thread| match self.step(thread) {
            Step::Waiting(since) => idle | (self.strands[usize::from(thread)].events - Set::below(since.into())),
            _ => idle,
        })
    }
}
