//! What a proof owes for each axiom: if a walk that it forbids is closed in the source, the target has one too.
//!
//! Mostly the target breaks the same axiom, by a walk from the same event. So that is tried first. A word that it does
//! not follow may still be forbidden in the target, by another axiom or when read from another starting point. Such a
//! way to follow is then added to those that are tried, and the search starts again. Only a word that the target follows
//! in no way is a failure.

use std::rc::Rc;

use deorder_checker::explore::{Budget, Stop};

use super::attempts::{Attempt, Attempts, Begin};
use super::automaton::ACCEPT;
use super::inclusion::{Goal, Walks, Word};
use super::plan::{Alphabet, Plan};
use super::schema::Schema;
use super::target::Follower;
use super::{Automata, Laps, Rounds};
use crate::prove::axioms::Use;

/// The most ways to follow that one search tries side by side.
const MOST_ATTEMPTS: usize = 48;

#[derive(Clone, Debug)]
pub enum Failure {
    /// A walk of the source's relation with this index, which the target cannot retrace.
    Walk(usize, Word),
    /// Anything else, as a clause.
    Other(String),
    Stopped(Stop),
}

pub struct Duties<'a> {
    pub(super) schema: &'a Schema,
    pub(super) alphabet: Rc<Alphabet<'a>>,
    pub(super) source: &'a Automata,
    pub(super) target: &'a Automata,
    pub(super) budget: &'a Budget,
    /// Whether the target's execution may have cycles in `po | rf`, because the caller deals with those.
    ignores_thin_air: bool,
    pub(super) laps: Laps,
    pub(super) followers: Vec<Follower<'a>>,
    /// The relation of each follower, and how often its automaton has it.
    kinds: Vec<(usize, Rounds)>,
}

impl<'a> Duties<'a> {
    pub fn new(schema: &'a Schema, [source, target]: [&'a Automata; 2], budget: &'a Budget) -> Duties<'a> {
        let (alphabet, (followers, kinds)) =
            (Rc::new(Alphabet::new(schema, [&source.theory, &target.theory])), Default::default());
        Duties { schema, alphabet, source, target, budget, ignores_thin_air: false, laps: Laps::Any, followers, kinds }
    }

    /// For one step of a change, whose walks may have these `laps`. It neither proves nor uses the axioms that only forbid
    /// cycles in `po | rf`.
    #[must_use]
    pub fn of_step(self, laps: Laps) -> Duties<'a> {
        Duties { ignores_thin_air: true, laps, ..self }
    }

    pub(super) fn has_one_model(&self) -> bool {
        std::ptr::eq(self.source, self.target)
    }

    /// Proves every axiom of the source, and that every race of the target is one of the source. Returns, for each of the
    /// source's own axioms that was proved here, its index and the relations of the target that were used.
    pub fn discharge(&mut self) -> Result<Vec<(usize, Vec<usize>)>, Failure> {
        let theory = &self.source.theory;
        // A later step of a chain takes coherence for granted, which the axioms may imply only with the one on thin air.
        let owed = 0..theory.stated + usize::from(self.ignores_thin_air);
        let mut owed: Vec<usize> = owed.filter(|&index| self.counts(self.source, index)).collect();
        // The small automata come first: they are quick, and their walks are the ones that a person would recognise.
        let size = |index: &usize| self.source.of(*index, self.schema.named, Rounds::Once).states.len();
        owed.sort_by_key(|index| (*index >= theory.stated, size(index)));
        let largest = owed.iter().rposition(|&index| index < theory.stated).unwrap_or(0);
        let mut used = Vec::new();
        for (position, &index) in owed.iter().enumerate() {
            if position == largest {
                self.keep_races()?;
            }
            used.push((index, self.forbid(index)?));
        }
        if owed.is_empty() {
            self.keep_races()?;
        }
        used.retain(|(index, _)| *index < theory.stated);
        used.sort_unstable();
        Ok(used)
    }

    fn counts(&self, automata: &Automata, index: usize) -> bool {
        let relation = &automata.theory.relations[index];
        let is_left_out =
            self.ignores_thin_air && index < automata.theory.stated && automata.theory.is_about_thin_air(relation);
        !matches!(relation.role, Use::Orders(_)) && !is_left_out
    }

    pub(super) fn follower(&mut self, relation: usize, rounds: Rounds) -> usize {
        self.kinds.iter().position(|&kind| kind == (relation, rounds)).unwrap_or_else(|| {
            let theory = &self.target.theory;
            let repeats = rounds == Rounds::Once && matches!(theory.relations[relation].role, Use::Acyclic);
            let automaton = self.target.of(relation, self.schema.named, rounds);
            self.followers.push(Follower::new(self.schema, theory, automaton, repeats));
            self.kinds.push((relation, rounds));
            self.kinds.len() - 1
        })
    }

    /// Proves one axiom. Returns the relations of the target that it took.
    fn forbid(&mut self, relation: usize) -> Result<Vec<usize>, Failure> {
        let (classes, theory) = (&self.schema.classes, &self.source.theory);
        let automaton = self.source.of(relation, self.schema.named, Rounds::Once);
        let (kept, changed): (Vec<usize>, Vec<usize>) =
            (0..classes.len()).partition(|&class| classes[class].own.is_none() && classes[class].image.is_some());
        let all: Vec<usize> = (0..classes.len()).collect();
        let is_acyclic = matches!(theory.relations[relation].role, Use::Acyclic);
        let mut first = Vec::new();
        if self.has_one_model() {
            first.push(Attempt { follower: self.follower(relation, Rounds::Once), begin: Begin::AtImage });
        }
        // A search starts at any class of a group and ends at any. It is split when that lets a word through wrongly.
        let mut groups: Vec<(Vec<usize>, Vec<Attempt>)> =
            changed.iter().rev().map(|&class| (vec![class], first.clone())).collect();
        groups.push((kept, first));
        // A cycle of several steps is read from an event that the target keeps, if one of the steps ends at such.
        let plan = |repeats_at: &[usize]| Plan::new(&self.alphabet, automaton.clone(), repeats_at);
        let plans = if is_acyclic { vec![plan(&all), plan(&changed)] } else { vec![plan(&[])] };
        let mut used = Vec::new();
        while let Some((group, mut attempts)) = groups.pop() {
            let plan = &plans[usize::from(is_acyclic && group.iter().any(|class| changed.contains(class)))];
            let goal = Goal::Cycle(&group);
            let walks = Walks { plan, starts: &group, goal: &goal, has_mirror: self.has_one_model(), laps: self.laps };
            loop {
                let mut tried = Attempts::new(self.schema, &mut self.followers, &attempts);
                let Some(word) = walks.unfollowed(&mut tried, self.budget).map_err(Failure::Stopped)? else {
                    used.extend(attempts.iter().map(|attempt| self.kinds[attempt.follower].0));
                    break;
                };
                if word.start != word.end() {
                    groups.extend(self.split(&group, &word).into_iter().map(|part| (part, attempts.clone())));
                    break;
                } else {
                    let another = self.another_way(relation, &word, &goal).filter(|_| attempts.len() < MOST_ATTEMPTS);
                    attempts.push(another.ok_or(Failure::Walk(relation, word))?);
                }
            }
        }
        used.sort_unstable();
        used.dedup();
        Ok(used)
    }

    /// Smaller groups, none of which has both the start and the end of `word`. The last is searched first.
    fn split(&self, group: &[usize], word: &Word) -> Vec<Vec<usize>> {
        let event = |class: usize| self.schema.classes[class].event;
        let (start, end) = (event(word.start), event(word.end()));
        if start.location != end.location {
            // A cycle is easiest to close away from the fragment's locations.
            let mut group = group.to_vec();
            group.sort_by_key(|&class| std::cmp::Reverse(event(class).location));
            return group.chunk_by(|&a, &b| event(a).location == event(b).location).map(<[usize]>::to_vec).collect();
        }
        let is_like_start = |&class: &usize| {
            if start.label.kind == end.label.kind {
                class == word.start
            } else {
                event(class).label.kind == start.label.kind
            }
        };
        let (like, unlike) = group.iter().copied().partition(is_like_start);
        vec![unlike, like]
    }

    /// A way in which the target does forbid the closed walk `word` of the source's `relation`.
    fn another_way(&mut self, relation: usize, word: &Word, goal: &Goal<'_>) -> Option<Attempt> {
        let mut relations: Vec<usize> =
            (0..self.target.theory.relations.len()).filter(|&index| self.counts(self.target, index)).collect();
        relations.sort_by_key(|&index| !(self.has_one_model() && index == relation));
        let events = self.schema.blocks[self.schema.classes[word.start].block].events.len();
        let follower = self.follower(self.target.theory.program_order(), Rounds::Once);
        let passing = Attempt { follower, begin: Begin::Passing(self.followers[follower].first_of(ACCEPT + 1)) };
        let starts_in_context = self.schema.classes[word.start].own.is_none();
        if starts_in_context && Attempts::new(self.schema, &mut self.followers, &[passing]).follow(word, goal) {
            return Some(passing);
        }
        for rounds in [Rounds::Once, Rounds::Twice] {
            for &index in &relations {
                let follower = self.follower(index, rounds);
                let begins: Vec<Begin> = match rounds {
                    Rounds::Once => std::iter::once(Begin::AtImage).chain((0..events).map(Begin::AtEvent)).collect(),
                    Rounds::Twice => {
                        let (first, end) =
                            (self.followers[follower].first_of(ACCEPT + 1), self.followers[follower].size());
                        let effect = self.schema.effect(word.letters[0]);
                        let survives = |&from: &usize| self.followers[follower].can_take(from, effect);
                        (first..first.midpoint(end)).filter(survives).map(Begin::Midway).collect()
                    }
                };
                let follows =
                    |attempt: &Attempt| Attempts::new(self.schema, &mut self.followers, &[*attempt]).follow(word, goal);
                if let Some(found) = begins.into_iter().map(|begin| Attempt { follower, begin }).find(follows) {
                    return Some(found);
                }
            }
        }
        None
    }
}
