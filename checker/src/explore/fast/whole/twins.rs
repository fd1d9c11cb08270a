//! Threads whose order does not matter.
//!
//! In `for i in 0..3 { spawn(work, null) }`, permuting the three threads turns an execution into another with
//! the same outcome. So each may wait for the first event of the one before it, its *leader*.
//!
//! That needs the rest of the program not to tell them apart. All twins therefore start with what happens before
//! the first of them, and joining them orders nothing until the last is joined. If the program relies on more,
//! that shows as a race. A race, any other event between their joins, and a twin that spawns, prints, or has its
//! handle or result used all make the search start again without twins.

use super::state::{State, Twin, members};
use crate::explore::fast::event::{Id, NO_EVENT};
use crate::machine::{Action, Step};

impl<const N: usize> State<'_, N> {
    /// The thread whose twin `parent` is about to spawn: that of its last event, if that was just such a spawn.
    pub fn leader_for(&self, parent: u8) -> Option<u8> {
        let last = self.strands[usize::from(parent)].events.greatest().filter(|_| self.context.pairs_twins)?;
        let is_alike = self.marks[last].step == self.step(parent);
        members(self.threads.started).find(|&thread| is_alike && usize::from(self.twin(thread).spawn) == last)
    }

    fn twin(&self, thread: u8) -> &Twin {
        &self.strands[usize::from(thread)].twin
    }

    pub fn make_twins(&mut self, leader: u8, follower: u8) {
        self.context.has_had_twins.get_or_init(|| ());
        let class = self.twin(leader).class.unwrap_or(leader);
        let twin = &mut self.change(leader).twin;
        (twin.class, twin.follower) = (Some(class), Some(follower));
        let first_spawn = usize::from(self.twin(class).spawn);
        let strand = &mut self.strands[usize::from(follower)];
        (strand.twin.class, strand.view.hb) = (Some(class), self.graph.events[first_spawn].hb.with(first_spawn));
        self.threads.held_back |= 1 << follower;
        if self.twin(leader).first != NO_EVENT {
            self.release(leader, follower);
        }
    }

    fn release(&mut self, leader: u8, follower: u8) {
        let first = usize::from(self.twin(leader).first);
        let (prefix, step) = (self.graph.events[first].prefix, self.marks[first].step);
        let view = &mut self.change(follower).view;
        view.prefix |= prefix;
        // Twins that start with a store can be sorted by `mo` too.
        if matches!(step, Step::Atomic(atomic) if matches!(atomic.action, Action::Store(_))) {
            view.floor = first as Id;
        }
        self.threads.held_back &= !(1 << follower);
    }

    /// Takes note of the event `id` of `thread`.
    #[inline]
    pub fn note_for_twins(&mut self, thread: u8, id: usize) {
        let Twin { first, class, follower, joining, .. } = *self.twin(thread);
        if first == NO_EVENT {
            self.strands[usize::from(thread)].twin.first = id as Id;
            follower.into_iter().for_each(|follower| self.release(thread, follower));
        }
        let tells_apart = match self.marks[id].step {
            Step::Spawn { .. } => class.is_some() || joining.is_some(),
            Step::Join(_) => class.is_some(),
            _ => joining.is_some(),
        };
        if tells_apart {
            self.context.give_up_twins();
        }
    }

    /// The threads whose ends come to happen before `thread` now that it has joined `joined`.
    pub fn ended_by_joining(&mut self, thread: u8, joined: u8) -> u64 {
        let class = self.twin(joined).class;
        let twins = members(self.threads.started)
            .filter(|&other| other == joined || class.is_some() && self.twin(other).class == class);
        let (twins, is_last) = twins
            .fold((0, true), |(set, all), other| (set | 1 << other, all && self.strands[usize::from(other)].joined));
        let before = std::mem::replace(&mut self.strands[usize::from(thread)].twin.joining, class.filter(|_| !is_last));
        if before.is_some() && before != class {
            self.context.give_up_twins();
        }
        if is_last { twins } else { 0 }
    }

    pub fn has_twins(&self) -> bool {
        members(self.threads.started).any(|thread| self.twin(thread).class.is_some())
    }

    /// Whether this execution, which cannot go on, has told some twins apart.
    pub fn twins_differ(&self) -> bool {
        self.context.has_had_twins.get().is_some()
            && members(self.threads.started).any(|thread| {
                let (twin, own) = (self.twin(thread), &self.machine.threads[usize::from(thread)]);
                twin.class.is_some() && own.distinct || twin.joining.is_some() && !matches!(own.step, Step::Join(_))
            })
    }
}
