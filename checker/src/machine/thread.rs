//! The machine's state: its threads, their frames, and the marks to which it can return.
//!
//! Frames, loop iterations and printed text lie in arenas that only grow between two marks. A thread that is
//! resumed first copies its frame to the top. So a step is undone by cutting the arenas back, and putting
//! back the small record of each thread that it changed.

use std::num::NonZeroU64;

use super::loops::{Iteration, Policy};
use super::memory::{self, NO_OBJECT};
use super::reuse::{Reuses, Sightings};
use super::{Address, Arithmetic, Builtin, Image, Memory, Op, PlaceId, Point, Word};
use crate::program::Mode;

/// What an atomic access does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Load,
    Store(u64),
    Update(Arithmetic, u64),
    Exchange {
        expected: u64,
        new: u64,
        failure: Mode,
        weak: bool,
    },
    /// Changes 0 to the thread's handle. If it finds anything else, the thread waits.
    Lock,
    Unlock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Atomic {
    pub action: Action,
    pub address: u64,
    pub bytes: u8,
    pub mode: Mode,
}

/// What a thread is about to do, or why it does nothing more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Atomic(Atomic),
    Fence(Mode),
    /// Resume with any number below this one.
    Choose(u32),
    Spawn {
        function: u32,
        argument: u64,
    },
    Join(u8),
    NotStarted,
    Done,
    /// It has ended the process with this status.
    Exited(u8),
    /// An assertion has failed.
    Failed,
    /// An assumption has failed.
    Assumed,
    /// Its events from this number on were an iteration of a spin loop that changed nothing, or a try at a taken lock.
    Waiting(u16),
    /// A loop has reached its bound.
    Bound,
}

#[derive(Clone, Copy)]
pub struct Thread {
    pub step: Step,
    /// The user's line at which it has stopped.
    pub place: PlaceId,
    /// The index of its next instruction.
    pub pc: u32,
    /// Where its frame starts in [`Machine::words`].
    pub(super) frame: u32,
    /// The numbers of its last stack object and its last thread-local.
    pub(super) stack: u32,
    pub(super) thread_locals: u32,
    /// Its innermost loop's iteration and its last printed piece, each counted from 1.
    pub(super) iteration: u32,
    pub(super) printed: u32,
    pub(super) instructions: u32,
    /// Counts what it has done that others could notice, apart from taking and releasing mutexes.
    pub(super) effects: u32,
    /// How often it has taken a mutex, and how often released one.
    pub(super) locks: (u32, u32),
    /// A running digest of what it has read and chosen.
    pub(super) seen: u64,
    /// How many events it has had, and how many up to its last atomic write if the same state would give that again.
    pub(super) events: u16,
    pub(super) leading_store: u16,
    /// Whether it has accessed a shared object since its last event.
    pub(super) touched_shared: bool,
    /// How many of its atomic accesses have written, and a digest of the last if that was a store.
    pub(super) writes: u16,
    pub(super) last_store: Option<NonZeroU64>,
    /// The function to call when it ends, or 0.
    pub(super) at_end: u64,
    pub(super) result: u64,
    /// How many calls of `catch_unwind` it is in.
    pub(super) catching: u8,
    /// How many of its waits have timed out.
    pub(super) timeouts: u16,
    pub(super) woke_early: bool,
    pub(super) clock_runs: bool,
    /// Whether it has been joined or detached.
    pub(super) is_given_up: bool,
    /// Whether it has asked for its handle or printed, or its result was used: then it is no longer like its twins.
    pub distinct: bool,
}

impl Thread {
    const NOT_STARTED: Thread = Thread {
        step: Step::NotStarted,
        place: 0,
        pc: 0,
        frame: 0,
        stack: NO_OBJECT,
        thread_locals: NO_OBJECT,
        iteration: 0,
        printed: 0,
        instructions: 0,
        effects: 0,
        locks: (0, 0),
        seen: 0,
        at_end: 0,
        result: 0,
        timeouts: 0,
        woke_early: false,
        clock_runs: false,
        is_given_up: false,
        events: 0,
        leading_store: 0,
        touched_shared: false,
        catching: 0,
        writes: 0,
        last_store: None,
        distinct: false,
    };

    /// Whether it is, or has lately been, in a loop.
    pub fn may_be_in_loop(&self) -> bool {
        self.iteration != 0
    }
}

/// A piece of a thread's output.
#[derive(Clone, Copy)]
pub(super) struct Printed {
    pub previous: u32,
    pub text: (u32, u32),
}

struct Mark {
    memory: memory::Mark,
    words: u32,
    iterations: u32,
    watched: u32,
    printed: u32,
    times: u32,
    threads: u32,
}

pub struct Machine<'a> {
    pub image: &'a Image,
    pub policy: Policy,
    pub memory: Memory,
    pub threads: Vec<Thread>,
    /// Counts instructions, as a measure of time.
    pub work: usize,
    /// The frames of all threads.
    pub(super) words: Vec<Word>,
    pub(super) passed: Vec<Word>,
    pub(super) iterations: Vec<Iteration>,
    /// The live slots at the start of each iteration.
    pub(super) watched: Vec<Word>,
    pub(super) printed: Vec<Printed>,
    pub(super) text: Vec<u8>,
    /// Each point at which a thread has read the clock or let time pass, with the time then.
    pub(super) times: Vec<(Point, u64)>,
    pub(super) reuses: &'a Reuses,
    pub sightings: Sightings,
    /// Whether a `trylock` was reached in any execution so far.
    pub has_tried_lock: bool,
    pub(super) has_destructors: bool,
    /// The futexes of all executions so far.
    pub(super) futexes: Vec<u64>,
    old_threads: Vec<(u8, Thread)>,
    marks: Vec<Mark>,
}

impl<'a> Machine<'a> {
    pub fn new(image: &'a Image, policy: Policy, reuses: &'a Reuses) -> Machine<'a> {
        Machine {
            image,
            policy,
            memory: Memory::new(image),
            threads: vec![Thread::NOT_STARTED; Address::THREADS],
            work: 0,
            words: Vec::new(),
            passed: Vec::new(),
            iterations: Vec::new(),
            watched: Vec::new(),
            printed: Vec::new(),
            text: Vec::new(),
            times: Vec::new(),
            reuses,
            sightings: Sightings::default(),
            has_tried_lock: false,
            has_destructors: image.has(|op| op == Op::Builtin(Builtin::AtThreadEnd)),
            futexes: Vec::new(),
            old_threads: Vec::new(),
            marks: Vec::new(),
        }
    }

    /// Starts a step, which [`Machine::undo`] takes back.
    #[inline]
    pub fn begin(&mut self) {
        self.marks.push(Mark {
            memory: self.memory.mark(),
            words: self.words.len() as u32,
            iterations: self.iterations.len() as u32,
            watched: self.watched.len() as u32,
            printed: self.printed.len() as u32,
            times: self.times.len() as u32,
            threads: self.old_threads.len() as u32,
        });
    }

    #[inline]
    pub fn undo(&mut self) {
        let Some(mark) = self.marks.pop() else { return };
        self.memory.undo(mark.memory);
        self.words.truncate(mark.words as usize);
        self.iterations.truncate(mark.iterations as usize);
        self.watched.truncate(mark.watched as usize);
        self.times.truncate(mark.times as usize);
        if let Some(first) = self.printed.get(mark.printed as usize) {
            self.text.truncate(first.text.0 as usize);
            self.printed.truncate(mark.printed as usize);
        }
        while self.old_threads.len() > mark.threads as usize
            && let Some((thread, old)) = self.old_threads.pop()
        {
            self.threads[usize::from(thread)] = old;
        }
    }

    /// The record of `thread`, saved so that it may be changed.
    #[inline]
    pub fn change(&mut self, thread: u8) -> &mut Thread {
        self.old_threads.push((thread, self.threads[usize::from(thread)]));
        &mut self.threads[usize::from(thread)]
    }

    /// Whether this iteration, counted from 1, began in the present step, so that no mark needs it.
    pub(super) fn is_new_iteration(&self, iteration: u32) -> bool {
        self.marks.last().is_none_or(|mark| iteration > mark.iterations)
    }

    /// What `thread` has printed.
    pub fn output(&self, thread: usize) -> Vec<u8> {
        self.printed_between(0, self.threads[thread].printed)
    }

    pub fn has_output(&self) -> bool {
        !self.printed.is_empty()
    }

    /// The text of one thread's pieces after `first`, up to `last`.
    pub(super) fn printed_between(&self, first: u32, mut last: u32) -> Vec<u8> {
        let mut pieces = Vec::new();
        while last != first {
            let Printed { previous, text: (start, end) } = self.printed[last as usize - 1];
            pieces.push(&self.text[start as usize..end as usize]);
            last = previous;
        }
        pieces.into_iter().rev().flatten().copied().collect()
    }
}
