//! The transition function, `executableStep` of Definition 6.6.

use std::collections::BTreeSet;

use super::threads::{Future, Planned, Reach};
use super::witness::{Skipped, orders, prefix};
use super::{Commit, Stepper, cell_of};
use crate::code::Action;
use crate::execution::Event;
use crate::model::Evaluator;
use crate::program::{Kind, Mode, Update};

/// Whether it is an atomic write: the one kind of action that may be committed before what happens before it (Definition 5.1).
fn is_atomic_write(event: &Event) -> bool {
    event.written.is_some() && event.mode != Mode::Na
}

impl Stepper {
    /// Every action that can be committed now, in each way, by thread and in program order.
    pub fn choices(&self) -> Vec<Commit> {
        self.choices_within(Reach::FAR)
    }

    pub(super) fn choices_within(&self, reach: Reach) -> Vec<Commit> {
        let futures: Vec<Vec<Future>> = (0..self.code.threads).map(|thread| self.futures(thread, reach)).collect();
        let (mut choices, mut evaluator, mut commits) = (Vec::new(), self.model.evaluator(), self.commits.clone());
        for (thread, own) in futures.iter().enumerate() {
            let mut actions: Vec<&Planned> = Vec::new();
            for (planned, _) in own.iter().flat_map(|future| &future.pending) {
                if !actions.contains(&planned) {
                    actions.push(planned);
                }
            }
            actions.sort_by_key(|planned| &planned.place);
            for mut commit in actions.into_iter().flat_map(|planned| self.perform(thread, planned)) {
                let allows = |future: &&Future| {
                    let is_read = |assumed: &Option<i64>| assumed.is_none() || *assumed == commit.event.read;
                    future.pending.iter().any(|(planned, assumed)| *planned == commit.planned && is_read(assumed))
                        && (is_atomic_write(&commit.event) || !future.skips(&commit))
                        && !overtakes(future, &commit)
                };
                let kept: Vec<&Future> = own.iter().filter(allows).collect();
                commit.ahead = kept.iter().all(|future| future.skips(&commit));
                commit.certain = kept.len() == own.len();
                commits.push(commit);
                let left = |other: usize| if other == thread { kept.clone() } else { futures[other].iter().collect() };
                let allowed = !kept.is_empty()
                    && self.is_consistent(&mut evaluator, &commits)
                    && (0..futures.len())
                        .all(|other| self.follows_order(&mut evaluator, &commits, other, &left(other)));
                choices.extend(commits.pop().filter(|_| allowed));
            }
        }
        choices
    }

    /// `performAction` (§6.4): each write that it may read from, and each place that it may take in `mo`.
    /// The SC order is left to the axioms, which ask only that there be one.
    fn perform(&self, thread: usize, planned: &Planned) -> Vec<Commit> {
        let cell = cell_of(&planned.action);
        let order = cell.and_then(|cell| orders(&self.commits).remove(&cell)).unwrap_or_default();
        let event = |rank: usize| &self.commits[order[rank]].event;
        // `mo` is followed among atomic writes. Non-atomic ones are in it too here, and a race can put them anywhere.
        let last_atomic = (0..order.len()).rfind(|&rank| is_atomic_write(event(rank))).map_or(0, |rank| rank + 1);
        let commit = |kind, mode, source: Option<usize>, written, rank| {
            let read = source.zip(cell).and_then(|(source, cell)| match source.checked_sub(1) {
                Some(rank) => event(rank).written,
                None => Some(self.code.memory.cells[cell].initial),
            });
            let event =
                Event { thread: Some(thread), kind, mode, cell, read, written, exclusive: false, span: planned.span };
            let source = source.and_then(|source| source.checked_sub(1)).map(|rank| order[rank]);
            Commit { thread, event, source, ahead: false, certain: true, planned: planned.clone(), rank }
        };
        let load = |mode, source| commit(Kind::Read, mode, Some(source), None, None);
        match planned.action {
            Action::Load { mode, .. } => (0..=order.len()).map(|source| load(mode, source)).collect(),
            Action::Store { value, mode, .. } => {
                let ranks = if mode == Mode::Na { 0 } else { last_atomic }..=order.len();
                ranks.map(|rank| commit(Kind::Write, mode, None, Some(value), Some(rank))).collect()
            }
            Action::Update { ref update, mode, .. } => (0..=order.len())
                .filter_map(|source| match (update.written(load(mode, source).event.read?), update) {
                    (None, Update::Cas { failure, .. }) => Some(load(*failure, source)),
                    (written, _) => {
                        (source >= last_atomic).then(|| commit(Kind::Update, mode, Some(source), written, Some(source)))
                    }
                })
                .collect(),
            Action::Fence(mode) => vec![commit(Kind::Fence, mode, None, None, None)],
            Action::Lock { .. } if order.last().is_some_and(|&last| self.commits[last].event.kind == Kind::Lock) => {
                Vec::new()
            }
            Action::Lock { .. } => vec![commit(Kind::Lock, Mode::Acq, None, None, Some(order.len()))],
            Action::Unlock { .. } => vec![commit(Kind::Unlock, Mode::Rel, None, None, Some(order.len()))],
        }
    }

    /// Conjunct (6) of Definition 5.8.
    fn is_consistent(&self, evaluator: &mut Evaluator<'_>, commits: &[Commit]) -> bool {
        evaluator.load(&prefix(&self.code, commits, (0, &[])).execution);
        evaluator.judge(None).consistent
    }

    /// Conjunct (5): in one of the thread's `futures`, no uncommitted action happens before a committed one, atomic writes aside.
    /// Threads can be asked one at a time, since the last uncommitted action on a path of `hb` is at fault by itself.
    fn follows_order(
        &self,
        evaluator: &mut Evaluator<'_>,
        commits: &[Commit],
        thread: usize,
        futures: &[&Future],
    ) -> bool {
        let own = || commits.iter().filter(|commit| commit.thread == thread).map(|commit| &commit.planned.place);
        let skipped = |future: &&Future| {
            let pending = future.pending.iter().map(|(planned, _)| planned);
            let skipped = pending.filter(|planned| {
                own().any(|place| planned.place.precedes(place)) && own().all(|place| *place != planned.place)
            });
            skipped
                .map(|planned| {
                    (planned.place.clone(), if let Action::Fence(mode) = planned.action { Some(mode) } else { None })
                })
                .collect()
        };
        let shapes: BTreeSet<Vec<Skipped>> = futures.iter().map(skipped).collect();
        let Some(hb) = self.model.dag().named("hb").filter(|_| !shapes.is_empty()) else { return true };
        shapes.iter().any(|skipped| {
            skipped.is_empty() || {
                let prefix = prefix(&self.code, commits, (thread, skipped));
                evaluator.load(&prefix.execution);
                let (hb, (committed, skipped)) = (evaluator.relation(hb), prefix.events.split_at(commits.len()));
                let mut ordered = committed.iter().filter(|&&event| !is_atomic_write(&prefix.execution.events[event]));
                ordered.all(|&later| skipped.iter().all(|&earlier| !hb.contains(earlier, later)))
            }
        })
    }
}

/// Whether an earlier atomic write of its thread to its cell is uncommitted. That one could then never join `mo` coherently.
fn overtakes(future: &Future, commit: &Commit) -> bool {
    future.pending.iter().any(|(planned, _)| match planned.action {
        Action::Store { cell, mode, .. } | Action::Update { cell, mode, update: Update::Fetch { .. } } => {
            mode != Mode::Na && Some(cell) == commit.event.cell && planned.place.precedes(&commit.planned.place)
        }
        _ => false,
    })
}
