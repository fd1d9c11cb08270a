//! What one worker has found, and how the workers' findings become one result.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::exploration::{Exploration, Reached};
use super::repeats::Repeats;
use super::row::{Ending, Row, Tally};
use super::state::{State, members};
use super::trace::Finding;
use super::{Context, Goal, Restart};
use crate::bits::Set;
use crate::explore::Stop;
use crate::explore::fast::control::{First, Path};
use crate::explore::fast::event::Entry;
use crate::explore::fast::moves::Moves;
use crate::explore::fast::search::Space;
use crate::machine::{Address, Memory, PlaceId, Sightings, Step, Storage, Trouble, Undefined};
use crate::text::Span;

/// What ends a search.
enum Decision {
    Undefined(Finding),
    Unsupported(String, PlaceId),
    Found(Finding),
}

pub struct WholeSpace<'a, const N: usize> {
    state: State<'a, N>,
    decided: bool,
    executions: u64,
    rows: Tally,
    row: Row,
    reached: FxHashSet<Reached>,
    /// The [`Memory::keys`] of what idle iterations accessed after their first event.
    idle_keys: FxHashSet<u64>,
    idle_iteration_writes: bool,
    repeats: Repeats,
    decision: First<Decision>,
    failure: First<Finding>,
    hang: First<Finding>,
    stop: First<(Stop, PlaceId)>,
}

impl<'a, const N: usize> WholeSpace<'a, N> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        WholeSpace {
            state: State::new(context),
            decided: false,
            executions: 0,
            rows: Tally::default(),
            row: Row::default(),
            reached: FxHashSet::default(),
            idle_keys: FxHashSet::default(),
            idle_iteration_writes: false,
            repeats: Repeats::default(),
            decision: First::NONE,
            failure: First::NONE,
            hang: First::NONE,
            stop: First::NONE,
        }
    }

    pub fn idle_iteration_may_race(&self) -> bool {
        self.idle_iteration_writes || !self.idle_keys.is_disjoint(&self.state.machine.memory.written_concurrently)
    }

    pub fn take_sightings(&mut self) -> Sightings {
        std::mem::take(&mut self.state.machine.sightings)
    }

    pub fn into_exploration(self, spent: Option<Stop>) -> Exploration {
        let nothing = Exploration::default();
        match self.decision.value() {
            Some(Decision::Undefined(finding)) => Exploration { undefined: Some(finding), ..nothing },
            Some(Decision::Unsupported(what, place)) => Exploration { unsupported: Some((what, place)), ..nothing },
            Some(Decision::Found(finding)) => Exploration { found: Some(finding), ..nothing },
            None => Exploration {
                rows: self.rows.into_counts().collect(),
                executions: self.executions,
                reached: self.reached.into_iter().collect::<BTreeSet<Reached>>().into_iter().collect(),
                failure: self.failure.value(),
                hang: self.hang.value(),
                stop: spent.map(|stop| (stop, 0)).or(self.stop.value()).or(self.repeats.unjustified().map(|place| {
                    (
                        Stop::Other("a loop can repeat a store for ever, between another thread's writes".to_owned()),
                        place,
                    )
                })),
                ..nothing
            },
        }
    }

    fn decide(&mut self, decision: Decision, path: Path) {
        self.decided = true;
        self.state.context.control.decided_at(&path);
        self.decision.offer(Some((path, decision)));
    }

    /// Ends the search, and takes back the newest event.
    #[cold]
    fn start_again(&mut self, why: Restart) -> bool {
        self.decided = true;
        self.state.context.start_again(why);
        self.state.truncate(self.state.len() - 1);
        false
    }

    #[cold]
    fn incident(&mut self, path: Path) {
        let Some(incident) = &self.state.incident else { return };
        if self.state.has_twins() {
            self.decided = true;
            return self.state.context.give_up_twins();
        }
        let is_missing =
            |address| self.state.machine.memory.object(address).is_some_and(|it| it.storage == Storage::Missing);
        let decision = match &*incident.trouble {
            Trouble::Unsupported(what) => Decision::Unsupported(what.clone(), incident.place),
            Trouble::Undefined(Undefined::OutOfBounds(address)) if is_missing(*address) => {
                let name = &self.state.machine.image.globals[Address::split(*address).1].name;
                Decision::Unsupported(format!("an access to `{name}`, which nothing defines"), incident.place)
            }
            Trouble::Undefined(undefined) => match self.state.undefined(undefined, incident.thread, incident.place) {
                Some(finding) => Decision::Undefined(finding),
                None => return self.disagree(path),
            },
        };
        self.decide(decision, path);
    }

    fn disagree(&mut self, path: Path) {
        let stop = Stop::Other("the explorer and the cat model disagree, which is a bug in deorder".to_owned());
        self.stop.offer(Some((path, (stop, 0))));
    }

    /// Notes what the idle iteration of `thread` has accessed.
    fn note_idle(&mut self, thread: u8, since: u16) {
        let state = &self.state;
        for access in state.machine.idle_accesses(thread) {
            self.idle_iteration_writes |= access.writes;
            self.idle_keys.extend(Memory::keys(access.address));
        }
        let mut events = state.strands[usize::from(thread)].events - Set::below(since.into());
        events.least().filter(|&first| !state.is_store(first)).into_iter().for_each(|first| events.remove(first));
        for event in events.into_iter().map(|id| &state.graph.events[id]).filter(|event| event.is_access()) {
            self.idle_keys.extend(Memory::keys(state.extents[event.label.cell as usize].address));
        }
    }

    /// How the execution ends, unless it was cut off.
    fn ending(&mut self, path: &impl Fn() -> Path) -> Option<Ending> {
        let state = &self.state;
        let (mut ending, mut is_cut_off, mut waits) = (Ending::Finished, false, false);
        for thread in members(state.threads.started).map(|thread| &state.machine.threads[usize::from(thread)]) {
            match thread.step {
                Step::Done => {}
                Step::Failed => return Some(Ending::Failed(thread.place)),
                Step::Exited(status) => ending = ending.max(Ending::Exited(status)),
                Step::Waiting(_) | Step::Join(_) => waits = true,
                Step::Bound if !self.stop.settled => {
                    self.stop.offer(Some((path(), (Stop::LoopBound(Span::NONE), thread.place))));
                    is_cut_off = true;
                }
                _ => is_cut_off = true,
            }
        }
        match ending {
            _ if is_cut_off || waits && !state.hangs() => None,
            Ending::Finished if waits => Some(Ending::Hangs),
            Ending::Exited(0) => Some(Ending::Finished),
            ending => Some(ending),
        }
    }
}

impl<const N: usize> Space<N> for WholeSpace<'_, N> {
    #[inline]
    fn len(&self) -> usize {
        self.state.len()
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        self.state.truncate(len);
    }

    #[inline]
    fn replay(&mut self, entry: Entry) {
        self.state.push(entry, false);
    }

    #[inline]
    fn add(&mut self, entry: Entry, path: impl Fn() -> Path) -> bool {
        let (len, thread) = (self.state.len(), entry.strand as u8);
        if self.state.context.task.lists_reached {
            let own = &self.state.machine.threads[usize::from(thread)];
            self.reached.insert(Reached { instruction: own.pc - 1, place: own.place });
        }
        if !self.state.push(entry, true) {
            return false;
        }
        if self.state.machine.has_tried_lock && !self.state.context.policy.tries_locks {
            return self.start_again(Restart::LockIsTried);
        }
        if self.state.step(thread) == Step::Bound && self.state.context.may_deepen {
            return self.start_again(Restart::LoopIsLong);
        }
        if self.state.context.policy.merges_stores {
            self.repeats.note(&self.state, thread);
        }
        if let Step::Waiting(since) = self.state.step(thread) {
            self.note_idle(thread, since);
        }
        if self.state.incident.is_some() {
            self.incident(path());
        } else if self.state.is_futile() {
            self.state.truncate(len);
            return false;
        }
        true
    }

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.state.next().map(usize::from)
    }

    #[inline]
    fn list_moves(&self, strand: usize, revisited: bool, moves: &mut Moves<N>) {
        self.state.list_moves(strand as u8, revisited, moves);
    }

    fn leaf(&mut self, path: impl Fn() -> Path) {
        if self.state.incident.is_some() {
            // The first thread may not even have reached an event.
            return if self.state.len() == 0 {
                self.incident(path())
            };
        }
        if self.state.twins_differ() {
            self.decided = true;
            return self.state.context.give_up_twins();
        }
        let Some(ending) = self.ending(&path) else { return };
        // Which twin is stuck decides how far the thread that joins them gets.
        if ending == Ending::Hangs && self.state.has_twins() {
            self.decided = true;
            return self.state.context.give_up_twins();
        }
        self.executions += 1;
        self.state.fill(&mut self.row, ending);
        let is_wanted = match (self.state.context.task.goal, ending) {
            (Goal::Find(wanted), _) => wanted(&self.row),
            (Goal::All, Ending::Failed(_)) => !self.failure.settled,
            (Goal::All, Ending::Hangs) => !self.hang.settled,
            (Goal::All, _) => false,
        };
        if is_wanted {
            let Some(finding) = self.state.ended(&self.row) else { return self.disagree(path()) };
            match (self.state.context.task.goal, ending) {
                (Goal::Find(_), _) => self.decide(Decision::Found(finding), path()),
                (_, Ending::Hangs) => self.hang.offer(Some((path(), finding))),
                _ => self.failure.offer(Some((path(), finding))),
            }
        }
        self.rows.add(&mut self.row);
    }

    fn too_many_events(&mut self, path: impl Fn() -> Path) {
        if self.state.context.may_deepen {
            self.decided = true;
            self.state.context.start_again(Restart::LoopIsLong);
        }
        if !self.stop.settled {
            self.stop.offer(Some((path(), (Stop::TooManyEvents, 0))));
        }
    }

    fn start_branch(&mut self) {
        (self.decided, self.failure.settled, self.hang.settled, self.stop.settled) = (false, false, false, false);
    }

    #[inline]
    fn is_decided(&self) -> bool {
        self.decided
    }

    #[inline]
    fn work(&mut self) -> &mut usize {
        &mut self.state.machine.work
    }

    fn executions(&self) -> u64 {
        self.executions
    }

    fn merge(&mut self, other: Self) {
        self.executions += other.executions;
        self.rows.merge(other.rows);
        self.reached.extend(other.reached);
        self.idle_keys.extend(other.idle_keys);
        self.repeats.merge(other.repeats);
        self.idle_iteration_writes |= other.idle_iteration_writes;
        self.state.machine.memory.written_concurrently.extend(other.state.machine.memory.written_concurrently);
        self.state.machine.sightings.merge(other.state.machine.sightings);
        self.decision.offer(other.decision.best);
        self.failure.offer(other.failure.best);
        self.hang.offer(other.hang.best);
        self.stop.offer(other.stop.best);
    }
}
