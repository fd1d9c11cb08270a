//! Spin loops and loop bounds.
//!
//! An iteration is *idle* if it leaves the thread's live slots and private memory as they were, and does nothing
//! that another thread could notice. In `while lock.swap(1) == 1 {}` each failed `swap` is idle, since it writes
//! back what it read. An idle iteration can be cut out of an execution, and what is left is an execution with the
//! same outcome. So the thread stops there, [`Step::Waiting`], and no outcome is lost.
//!
//! Taking a mutex and releasing it again is idle too, unless some `trylock` could see it. So is printing just
//! what the iteration before has printed. To release a mutex and take it again is not, since others get in meanwhile. If a
//! timed wait does only that twice in a row, the execution is dropped all the same, and the verdict says that it is bounded.
//!
//! In `do node.next = top; while (!weak_cas(..));` a spurious failure repeats an atomic store. If that store is all that
//! two iterations in a row write, the second is idle: what reads from it can read from the first. If the store comes before
//! all else, even the first is idle, since the next one is bound to make it again. Both fail only if another thread's
//! write can come between the two, which the explorer checks.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;

use super::header::Header;
use super::interpret::Run;
use super::memory::Change;
use super::{Action, Atomic, Machine, Operand, Step};
use crate::program::Mode;
use crate::text::limits;

/// Iterations in a row that see the same and do nothing, yet are not idle, as when a thread counts its tries.
const STALLED: u32 = 128;

/// How loops are cut short.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// The bound on the iterations of a loop that reads shared memory atomically.
    pub unroll: Option<u32>,
    /// Whether a loop goes on after its first idle iteration, whose accesses may race with what comes after the loop.
    pub spares_one: bool,
    /// Whether the program can see that a mutex is taken without waiting for it.
    pub tries_locks: bool,
    /// Whether an iteration that only repeats a store is idle.
    pub merges_stores: bool,
}

/// The state of a thread at the start of an iteration.
#[derive(Clone, Copy)]
pub(super) struct Iteration {
    head: u32,
    /// The iteration of the enclosing loop, or of an earlier one, counted from 1.
    outer: u32,
    /// Where its live slots start in [`Machine::watched`].
    watched: u32,
    trail: u32,
    accesses: u32,
    time: u16,
    effects: u32,
    events: u16,
    writes: u16,
    /// The store that was the only effect of the iteration before.
    only_store: Option<NonZeroU64>,
    locks: (u32, u32),
    seen: u64,
    printed: u32,
    /// What the iteration before added to the thread's digest, and where its output began.
    last_seen: u64,
    last_printed: u32,
    /// The iterations so far that read or chose something, and how many of the last were stalled.
    count: u32,
    stalled: u32,
    spared: bool,
    timeouts: u16,
    /// Whether the iteration before timed out and changed nothing.
    waited_in_vain: bool,
}

impl Machine<'_> {
    /// The plain accesses of shared memory that a waiting thread made after the first event of its idle iteration.
    /// Those before it are made again by the next iteration.
    pub fn idle_accesses(&self, thread: u8) -> impl Iterator<Item = &super::Access> {
        let own = &self.threads[usize::from(thread)];
        let iteration =
            self.iterations[..own.iteration as usize].last().filter(|it| own.step == Step::Waiting(it.time));
        let (first, time) = iteration.map_or((self.memory.accesses.len(), 0), |it| (it.accesses as usize, it.time));
        self.memory.accesses[first..].iter().filter(move |access| {
            let is_shared = self.memory.object(access.address).is_some_and(|object| object.shared);
            access.point.thread == thread && access.point.time > time && is_shared
        })
    }
}

impl Run<'_, '_> {
    /// Notes what the step that is being completed means for the loops around it.
    #[inline]
    pub(super) fn note_event(&mut self, value: u64, written: Option<u64>) {
        if let Step::Atomic(Atomic { action: Action::Exchange { expected, .. }, .. }) = self.thread.step {
            self.note_comparison(expected, value);
        }
        let thread = &mut self.thread;
        thread.events += 1;
        let digest = |what: u64| (what ^ value.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
        match thread.step {
            Step::Atomic(Atomic { action, address, mode, .. }) => {
                match action {
                    Action::Lock if !self.machine.policy.tries_locks => thread.locks.0 += 1,
                    Action::Unlock if !self.machine.policy.tries_locks => thread.locks.1 += 1,
                    Action::Store(_) | Action::Unlock => thread.effects += 1,
                    _ => thread.effects += u32::from(written.is_some_and(|written| written != value)),
                }
                if let Some(written) = written.filter(|_| self.machine.policy.merges_stores) {
                    let site = digest(address).wrapping_add(thread.pc.into()).rotate_left(29) ^ written;
                    // A release would let another thread change what the plain reads before it see the next time.
                    let is_bound_to_recur = mode == Mode::Rlx || !thread.touched_shared;
                    thread.writes += 1;
                    thread.leading_store = if is_bound_to_recur { thread.events } else { 0 };
                    thread.last_store = NonZeroU64::new(site).filter(|_| matches!(action, Action::Store(_)));
                }
                if !matches!(action, Action::Store(_) | Action::Unlock) {
                    thread.seen = thread.seen.wrapping_add(digest(address));
                }
            }
            Step::Choose(_) => thread.seen = thread.seen.wrapping_add(digest(0)),
            Step::Spawn { .. } | Step::Join(_) => thread.effects += 1,
            _ => {}
        }
    }

    #[inline]
    pub(super) fn count_changes(&mut self) {
        self.thread.effects += u32::from(std::mem::take(&mut self.machine.memory.changed_shared));
    }

    /// Starts an iteration of the loop `head`, or says why there is none.
    pub(super) fn start_iteration(&mut self, head: u32, repeats: bool) -> Option<Step> {
        self.count_changes();
        let (thread, last) = (self.thread, self.last_iteration(head));
        let mut next = Iteration {
            head,
            outer: last.map_or(thread.iteration, |(_, last)| last.outer),
            watched: 0,
            trail: self.machine.memory.trail.len() as u32,
            accesses: self.machine.memory.accesses.len() as u32,
            time: self.time,
            effects: thread.effects,
            events: thread.events,
            writes: thread.writes,
            only_store: None,
            locks: thread.locks,
            seen: thread.seen,
            printed: thread.printed,
            last_seen: 0,
            last_printed: thread.printed,
            count: 0,
            stalled: 0,
            spared: false,
            timeouts: thread.timeouts,
            waited_in_vain: false,
        };
        if let Some((number, last)) = last.filter(|_| repeats) {
            // To let go of a mutex for a moment lets others in, so only whole critical sections can be cut out.
            let holds_none = |(taken, released): (u32, u32)| taken == released;
            let keeps_locks = last.locks == thread.locks || holds_none(last.locks) && holds_none(thread.locks);
            next.only_store =
                thread.last_store.filter(|_| (thread.effects, thread.writes) == (last.effects + 1, last.writes + 1));
            let begins_with_store = thread.leading_store == last.events + 1;
            let repeats_store = next.only_store.is_some() && (next.only_store == last.only_store || begins_with_store);
            let (policy, is_quiet) =
                (self.machine.policy, (last.effects == thread.effects || repeats_store) && keeps_locks);
            let is_idle = is_quiet && self.is_as_at(&last);
            if is_idle && (last.spared || !policy.spares_one) {
                self.thread.iteration = number;
                return Some(Step::Waiting(last.time));
            }
            next.waited_in_vain =
                thread.timeouts != last.timeouts && thread.effects == last.effects && self.is_as_at(&last);
            if next.waited_in_vain && last.waited_in_vain {
                return Some(Step::Assumed);
            }
            (next.last_seen, next.last_printed) = (thread.seen.wrapping_sub(last.seen), last.printed);
            let has_read = next.last_seen != 0 && !is_idle;
            next.count = last.count + u32::from(has_read);
            next.stalled = if has_read && last.effects == thread.effects && next.last_seen == last.last_seen {
                last.stalled + 1
            } else {
                0
            };
            next.spared = last.spared || is_idle;
            if policy
                .unroll
                .map_or(next.count > limits::COUNTED_UNROLL || next.stalled > STALLED, |most| next.count > most)
            {
                return Some(Step::Bound);
            }
        }
        // A long loop without events keeps just one record.
        if let Some((number, last)) = last.filter(|&(number, _)| self.is_replaceable(number)) {
            self.machine.iterations.truncate(number as usize - 1);
            self.machine.watched.truncate(last.watched as usize);
        }
        next.watched = self.machine.watched.len() as u32;
        for &slot in &self.machine.image.loops[head as usize] {
            let word = self.get(Operand::slot(slot));
            self.machine.watched.push(word);
        }
        self.machine.memory.age();
        self.machine.iterations.push(next);
        self.thread.iteration = self.machine.iterations.len() as u32;
        None
    }

    /// Whether no mark and no other thread needs this iteration or any later one.
    fn is_replaceable(&self, number: u32) -> bool {
        self.machine.is_new_iteration(number) && self.machine.iterations[number as usize - 1].time == self.time
    }

    /// The last iteration of `head` in the running frame, with its number.
    fn last_iteration(&self, head: u32) -> Option<(u32, Iteration)> {
        let callers = Header::read(&self.machine.words, self.thread.frame as usize).iteration;
        let mut number = self.thread.iteration;
        while number != callers {
            let iteration = self.machine.iterations[number as usize - 1];
            if iteration.head == head {
                return Some((number, iteration));
            }
            number = iteration.outer;
        }
        None
    }

    /// Whether the live slots and private memory are as they were at the start of `last`, and it printed nothing new.
    fn is_as_at(&self, last: &Iteration) -> bool {
        let (machine, live) = (&*self.machine, &self.machine.image.loops[last.head as usize]);
        if live
            .iter()
            .zip(&machine.watched[last.watched as usize..])
            .any(|(&slot, &old)| self.get(Operand::slot(slot)) != old)
        {
            return false;
        }
        let is_silent = self.thread.printed == last.printed;
        if !is_silent
            && machine.printed_between(last.printed, self.thread.printed)
                != machine.printed_between(last.last_printed, last.printed)
        {
            return false;
        }
        // For each byte that the thread has changed, its first value.
        let mut first: FxHashMap<u32, (u8, u8)> = FxHashMap::default();
        for change in &machine.memory.trail[last.trail as usize..] {
            if let Change::Bytes { address, at, len, thread, old } = *change
                && thread == self.id
                && machine.memory.object(address).is_some_and(|object| object.alive && !object.shared)
            {
                for byte in 0..u32::from(len) {
                    first
                        .entry(at + byte)
                        .or_insert(((old.bits >> (8 * byte)) as u8, (old.undefined >> (8 * byte)) as u8));
                }
            }
        }
        first.into_iter().all(|(at, old)| {
            let now = machine.memory.get(at, 1);
            (now.bits as u8, now.undefined as u8) == old
        })
    }
}
