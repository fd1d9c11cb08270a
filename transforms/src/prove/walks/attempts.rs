//! The target's side of a search: several ways to follow a walk at once, and the sets of all that they could be doing.
//!
//! A cycle that the source has under `hb; eco?` may be forbidden in the target by the same axiom from the same event, or only by
//! `psc` from another. Each is an [`Attempt`]. They all take each letter together, and the walk is followed if one of them closes.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::automaton::{ACCEPT, START, State};
use super::inclusion::{Goal, Word};
use super::schema::{Letter, Schema};
use super::target::{Configuration, Follower};
use crate::prove::axioms::Edge;

/// Where the target begins to follow a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Begin {
    /// At the start of its automaton, at the image of the walk's first event.
    AtImage,
    /// At the start of its automaton, at this event of the first block.
    AtEvent(usize),
    /// In the middle of its automaton. A closed walk must bring it back there, one round later.
    Midway(Configuration),
    /// On a `po` step that it never finishes. A walk that only runs along program order is not closed, even if the target
    /// has none of its events.
    Passing(Configuration),
}

/// One way in which the target tries to follow: which of the [`Follower`]s, and from where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attempt {
    pub follower: usize,
    pub begin: Begin,
}

/// The configurations that each attempt can be in.
type Set = Box<[FixedBitSet]>;

/// The number of the set in which no attempt is alive.
pub const NOTHING: usize = 0;

/// Several attempts side by side. Their sets are numbered.
pub struct Attempts<'a, 'b> {
    pub schema: &'a Schema,
    followers: &'b mut [Follower<'a>],
    attempts: Vec<Attempt>,
    sets: Vec<Rc<Set>>,
    numbers: FxHashMap<Rc<Set>, usize>,
    /// [`Attempts::step`], by the set and a number for the letter's effect.
    steps: FxHashMap<(u32, u32), usize>,
    /// [`Attempts::mirror`], by its arguments.
    mirrors: FxHashMap<(u32, u32, u32), usize>,
    /// For each set, [`Attempts::before_po`] and [`Attempts::under_way`], once they are known.
    parts: Vec<[Option<usize>; 2]>,
}

impl<'a, 'b> Attempts<'a, 'b> {
    pub fn new(schema: &'a Schema, followers: &'b mut [Follower<'a>], attempts: &[Attempt]) -> Attempts<'a, 'b> {
        let (sets, numbers, steps, mirrors, parts) = Default::default();
        let mut own = Attempts { schema, followers, attempts: attempts.to_vec(), sets, numbers, steps, mirrors, parts };
        let empty = own.number(own.empty());
        debug_assert_eq!(empty, NOTHING);
        own
    }

    fn empty(&self) -> Set {
        self.attempts
            .iter()
            .map(|attempt| FixedBitSet::with_capacity(self.followers[attempt.follower].size()))
            .collect()
    }

    /// How many sets have come up.
    pub fn count(&self) -> usize {
        self.sets.len()
    }

    fn number(&mut self, set: Set) -> usize {
        *self.numbers.entry(Rc::new(set)).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.parts.push([None; 2]);
            self.sets.len() - 1
        })
    }

    pub fn is_subset(&self, first: usize, second: usize) -> bool {
        first == second
            || self.sets[first].iter().zip(self.sets[second].iter()).all(|(own, other)| own.is_subset(other))
    }

    /// The event of the class's block at which an attempt starts, unless it starts midway.
    fn event(&self, begin: Begin, class: usize) -> Option<usize> {
        let class = &self.schema.classes[class];
        match begin {
            Begin::AtImage => class.image,
            Begin::AtEvent(event) => (event < self.schema.blocks[class.block].events.len()).then_some(event),
            Begin::Midway(_) | Begin::Passing(_) => None,
        }
    }

    pub fn start(&mut self, class: usize) -> usize {
        let (attempts, block) = (self.attempts.clone(), self.schema.classes[class].block);
        let start = |Attempt { follower, begin }: Attempt| {
            let mut set = FixedBitSet::with_capacity(self.followers[follower].size());
            match (begin, self.event(begin, class)) {
                (Begin::Midway(configuration) | Begin::Passing(configuration), _) => set.insert(configuration),
                (_, Some(event)) => set.union_with(self.followers[follower].stopped((START, block, event))),
                (_, None) => {}
            }
            set
        };
        let set = attempts.into_iter().map(start).collect();
        self.number(set)
    }

    pub fn step(&mut self, from: usize, letter: Letter) -> usize {
        let effect = self.schema.effect(letter);
        let number = match letter.edge {
            Edge::Open | Edge::Close => {
                self.schema.effects.len() + 2 * effect.block + usize::from(letter.edge == Edge::Close)
            }
            _ => letter.effect,
        };
        if let Some(&known) = self.steps.get(&(from as u32, number as u32)) {
            return known;
        }
        let parts = self.attempts.iter().zip(self.sets[from].iter());
        let set = parts.map(|(attempt, own)| self.followers[attempt.follower].step(own, effect)).collect();
        let to = self.number(set);
        self.steps.insert((from as u32, number as u32), to);
        to
    }

    /// Whether some attempt is back where it began, if the walk ends at the event where it started.
    fn has_closed(&self, set: usize, class: usize) -> bool {
        self.attempts.iter().zip(self.sets[set].iter()).any(|(&Attempt { follower, begin }, own)| {
            let follower = &self.followers[follower];
            let goal = match begin {
                // The automaton has its expression twice, and the two copies have their configurations in the same order.
                Begin::Midway(first) => Some(first + (follower.size() - follower.first_of(ACCEPT + 1)) / 2),
                Begin::Passing(first) => Some(first),
                _ => self.event(begin, class).map(|event| follower.accepted_at(event)),
            };
            goal.is_some_and(|goal| own.contains(goal))
        })
    }

    pub fn meets(&self, goal: &Goal<'_>, set: usize, class: usize) -> bool {
        match goal {
            Goal::Cycle(_) => !goal.is_owed_at(class) || self.has_closed(set, class),
            Goal::Path(wanted) => {
                let follower = &self.followers[self.attempts[0].follower];
                wanted[class].iter().all(|&event| self.sets[set][0].contains(follower.accepted_at(event)))
            }
        }
    }

    /// Whether the target follows this one word to the goal.
    pub fn follow(&mut self, word: &Word, goal: &Goal<'_>) -> bool {
        let start = self.start(word.start);
        let alive = |set: usize, &letter: &Letter| Some(self.step(set, letter)).filter(|&set| set != NOTHING);
        word.letters.iter().try_fold(start, alive).is_some_and(|set| self.meets(goal, set, word.end()))
    }

    /// Whether the first attempt can take a letter by the very state that the source does.
    pub fn keeps_up(&self, set: usize, state: State, letter: Letter) -> bool {
        self.followers[self.attempts[0].follower].takes_by(&self.sets[set][0], state, self.schema.effect(letter))
    }

    /// The set of a target that has done just what the source has, when `state` has led to an event that it keeps. It may
    /// also still be on the `po` steps of the set `under_way`.
    pub fn mirror(&mut self, state: State, class: usize, under_way: usize) -> usize {
        let key = (state as u32, class as u32, under_way as u32);
        if let Some(&known) = self.mirrors.get(&key) {
            return known;
        }
        let (own, mut set) = (&self.schema.classes[class], (*self.sets[under_way]).clone());
        let image = own.image.expect("the target keeps the event");
        set[0].union_with(self.followers[self.attempts[0].follower].stopped((state, own.block, image)));
        let number = self.number(set);
        self.mirrors.insert(key, number);
        number
    }

    /// The part of a set that can outlast a `po` edge to another block.
    pub fn before_po(&mut self, set: usize) -> usize {
        self.parts[set][0].unwrap_or_else(|| {
            let parts = self.attempts.iter().zip(self.sets[set].iter());
            let part = parts.map(|(attempt, own)| own & &self.followers[attempt.follower].before_po).collect();
            let number = self.number(part);
            *self.parts[set][0].insert(number)
        })
    }

    /// The part of a set in which the first attempt is about to take a `po` edge that may lead to any location.
    pub fn under_way(&mut self, set: usize) -> usize {
        self.parts[set][1].unwrap_or_else(|| {
            let mut part = self.empty();
            part[0].union_with(&self.sets[set][0]);
            part[0].intersect_with(&self.followers[self.attempts[0].follower].before_any_po);
            let number = self.number(part);
            *self.parts[set][1].insert(number)
        })
    }
}
