//! Every race of the target is one of the source.
//!
//! Each access of the target is stood for by one of the source, at the same location. Where two accesses of the target
//! conflict, their stand-ins must conflict too, and every walk that orders the stand-ins must order the two accesses.
//!
//! When `[x]na := 1; [x]na := 2` becomes `[x]na := 2`, the source's second store stands in for the target's. A load that races
//! with the target's store is then not ordered with that stand-in either, so the source races too.

use super::Rounds;
use super::attempts::{Attempt, Attempts, Begin};
use super::automaton::START;
use super::duties::{Duties, Failure};
use super::inclusion::{Goal, Walks};
use super::plan::Plan;
use super::schema::Event;
use crate::prove::axioms::{Conflict, Direction, Edge};

/// An access of the target, with the class that stands for it in the source.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Access {
    block: usize,
    event: usize,
    /// An access that only the target has may have none.
    stand_in: Option<usize>,
    /// Whether it is just one event, of the fragment.
    is_own: bool,
}

/// A kind of race in each of the two models: the relation that orders it, and which accesses conflict.
#[derive(Clone, Copy)]
struct Races<'a> {
    source: (usize, &'a Conflict),
    target: (usize, &'a Conflict),
}

impl Duties<'_> {
    pub(super) fn keep_races(&mut self) -> Result<(), Failure> {
        for target in self.target.theory.races() {
            let name = &self.target.theory.relations[target.0].name;
            let mut result = Err(Failure::Other(format!("only the target's model has the axiom {name}")));
            let sources = self.source.theory.races().filter(|source| !self.has_one_model() || source.0 == target.0);
            let mut choices = vec![self.accesses(target.1, false), self.accesses(target.1, true)];
            choices.dedup();
            let tries: Vec<_> = sources.flat_map(|source| choices.iter().map(move |choice| (source, choice))).collect();
            for (number, (source, accesses)) in tries.into_iter().enumerate() {
                let tried = self.keep(Races { source, target }, accesses);
                if number == 0 || tried.is_ok() {
                    result = tried;
                }
                if !matches!(result, Err(Failure::Walk(..) | Failure::Other(_))) {
                    break;
                }
            }
            result?;
        }
        Ok(())
    }

    /// The target's accesses. Of the fragment's events that could stand for one, those are taken that conflict with
    /// the most, and of those the first or the `last`.
    fn accesses(&self, conflict: &Conflict, last: bool) -> Vec<Access> {
        let (classes, mut accesses) = (&self.schema.classes, Vec::new());
        for (block, own) in self.schema.blocks.iter().enumerate() {
            let standing: Vec<usize> = (0..classes.len()).filter(|&class| classes[class].block == block).collect();
            let is_own = standing.iter().all(|&class| classes[class].own.is_some());
            for (event, access) in own.events.iter().enumerate().filter(|(_, access)| access.label.is_access()) {
                let mut here = standing.clone();
                here.retain(|&class| classes[class].event.location == access.location);
                if is_own {
                    let merit = |&class: &usize| {
                        let label = self.target.theory.index(classes[class].event.label);
                        let reach = label.map_or(0, |label| conflict.of(label, false));
                        let needed = conflict.of(self.target.theory.index_of(access.label), false);
                        (needed & !reach == 0, classes[class].image == Some(event), if last { class } else { !class })
                    };
                    accesses.push(Access { block, event, stand_in: here.into_iter().max_by_key(merit), is_own });
                } else {
                    assert!(!here.is_empty(), "outside a fragment, the target accesses only what the source does");
                    accesses.extend(here.into_iter().map(|class| Access {
                        block,
                        event,
                        stand_in: Some(class),
                        is_own,
                    }));
                }
            }
        }
        accesses
    }

    fn event(&self, access: Access) -> Event {
        self.schema.blocks[access.block].events[access.event]
    }

    fn keep(&mut self, races: Races<'_>, accesses: &[Access]) -> Result<(), Failure> {
        let follower = self.follower(races.target.0, Rounds::Once);
        // The accesses that begin at the same event of their blocks and owe the same are searched together.
        let mut groups: Vec<(usize, Vec<Vec<usize>>, Vec<usize>)> = Vec::new();
        for &first in accesses {
            let mut wanted = vec![Vec::new(); self.schema.classes.len()];
            for &second in accesses {
                if let Some(class) = self.owed(races, follower, first, second)? {
                    wanted[class].push(second.event);
                }
            }
            let Some(start) = first.stand_in.filter(|_| wanted.iter().any(|events| !events.is_empty())) else {
                continue;
            };
            match groups.iter_mut().find(|group| (group.0, &group.1) == (first.event, &wanted)) {
                Some(group) => group.2.push(start),
                None => groups.push((first.event, wanted, vec![start])),
            }
        }
        let plan = Plan::new(&self.alphabet, self.source.of(races.source.0, self.schema.named, Rounds::Once), &[]);
        for (event, wanted, starts) in groups {
            let walks = Walks {
                plan: &plan,
                starts: &starts,
                goal: &Goal::Path(&wanted),
                has_mirror: self.has_one_model(),
                laps: self.laps,
            };
            let attempt = Attempt { follower, begin: Begin::AtEvent(event) };
            let mut tried = Attempts::new(self.schema, &mut self.followers, &[attempt]);
            if let Some(word) = walks.unfollowed(&mut tried, self.budget).map_err(Failure::Stopped)? {
                return Err(Failure::Walk(races.source.0, word));
            }
        }
        Ok(())
    }

    /// The stand-in of `second`, if the two can race in the target. Fails if their stand-ins then need not conflict.
    fn owed(
        &mut self,
        races: Races<'_>,
        follower: usize,
        first: Access,
        second: Access,
    ) -> Result<Option<usize>, Failure> {
        let events = [first, second].map(|access| self.event(access));
        let labels = events.map(|event| self.target.theory.index_of(event.label));
        let conflicts = |internal: bool| races.target.1.between(labels[0], labels[1], internal);
        if events[0].location != events[1].location {
            return Ok(None);
        }
        // For each way in which the two can conflict, whether program order then relates their stand-ins.
        let mut cases = Vec::new();
        if first.is_own && second.is_own {
            let follower = &mut self.followers[follower];
            let mut orders = |from: Access, to: Access| {
                let goal = follower.accepted_at(to.event);
                follower.stopped((START, from.block, from.event)).contains(goal)
            };
            let internal = self.schema.blocks[first.block].direction(first.event, second.event) != Direction::External;
            let can_conflict = first != second && conflicts(internal);
            if !can_conflict || orders(first, second) || orders(second, first) {
                return Ok(None);
            }
            cases.push(
                first.stand_in.zip(second.stand_in).is_some_and(|(a, b)| self.precedes(a, b) || self.precedes(b, a)),
            );
        } else {
            cases.extend(conflicts(false).then_some(false));
            // Joining two threads relates accesses that were unrelated.
            cases.extend(conflicts(true).then_some([true, false]).into_iter().flatten());
        }
        if cases.is_empty() {
            return Ok(None);
        }
        let distinct = |&(a, b): &(usize, usize)| a != b || !first.is_own;
        let label = |class: usize| self.source.theory.index_of(self.schema.classes[class].event.label);
        let conflict = |&(a, b): &(usize, usize)| {
            cases.iter().all(|&internal| races.source.1.between(label(a), label(b), internal))
        };
        match first.stand_in.zip(second.stand_in).filter(distinct).filter(conflict) {
            Some((_, class)) => Ok(Some(class)),
            None => {
                let [own, other] = if first.is_own || !second.is_own { events } else { [events[1], events[0]] };
                Err(Failure::Other(format!(
                    "the target's {} can race with a {} where the source does not",
                    own.label, other.label
                )))
            }
        }
    }

    fn precedes(&self, first: usize, second: usize) -> bool {
        self.schema.letters(first).iter().any(|letter| letter.to == second && matches!(letter.edge, Edge::Po { .. }))
    }
}
