//! Which letters a search has to try from each state of the source.
//!
//! The target's automata only ever ask that an event be in a set. So if two events of the context serve the source's
//! walk equally well, and every set that has the first has the second too, the first is the harder one for the target.
//! Where a relaxed load will do, no walk through an acquire load needs to be tried.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automaton::{ACCEPT, Automaton, START, State};
use super::inclusion::Goal;
use super::schema::{Effect, Letter, Schema};
use crate::prove::axioms::{Edge, Edges, Theory};
use crate::prove::label::{Labels, has};

/// A letter, and the states that the source is in after it.
pub struct Move {
    pub letter: Letter,
    pub followers: Vec<State>,
}

pub struct Plan<'a> {
    schema: &'a Schema,
    automaton: &'a Automaton,
    goal: &'a Goal<'a>,
    /// The index of each class's label in the source's model.
    labels: Vec<usize>,
    /// For each two classes, whether the target can do with the second all that it can with the first.
    is_weaker: Vec<Vec<bool>>,
    /// For each state and class, the first class from which the state has the same letters.
    likes: Vec<Rc<[usize]>>,
    moves: Vec<Option<Rc<[Move]>>>,
}

impl<'a> Plan<'a> {
    /// `tests` are all the sets that the target asks about, in the labels of its own model.
    pub fn new(
        schema: &'a Schema,
        automaton: &'a Automaton,
        goal: &'a Goal<'a>,
        theories: [&Theory; 2],
        tests: &[Labels],
    ) -> Plan<'a> {
        let classes = &schema.classes;
        let passed = |block: usize| match schema.blocks[block].events.as_slice() {
            [only] => {
                Some(tests.iter().map(|&test| has(test, theories[1].index_of(only.label))).collect::<Vec<bool>>())
            }
            _ => None,
        };
        let passed: Vec<Option<Vec<bool>>> =
            classes.iter().map(|class| passed(class.block).filter(|_| class.own.is_none())).collect();
        let is_weaker = |a: usize, b: usize| {
            let is_alike =
                (classes[a].event.location, classes[a].image) == (classes[b].event.location, classes[b].image);
            is_alike
                && passed[a].as_ref().zip(passed[b].as_ref()).is_some_and(|(a, b)| a.iter().zip(b).all(|(a, b)| a <= b))
        };
        let mut known: FxHashMap<Edges, Rc<[usize]>> = FxHashMap::default();
        let likes = automaton
            .states
            .iter()
            .map(|state| known.entry(state.edges).or_insert_with(|| schema.likes(state.edges).into()).clone());
        Plan {
            schema,
            automaton,
            goal,
            labels: classes.iter().map(|class| theories[0].index_of(class.event.label)).collect(),
            is_weaker: (0..classes.len()).map(|a| (0..classes.len()).map(|b| is_weaker(a, b)).collect()).collect(),
            likes: likes.collect(),
            moves: vec![None; automaton.states.len() * classes.len()],
        }
    }

    /// A number that is the same for two classes if all the same can follow the state at both.
    pub fn key(&self, state: State, class: usize) -> usize {
        state * self.labels.len() + self.likes[state][class]
    }

    /// The states of the source after `state` has led to `class`, without the shortcuts.
    pub fn after(&self, state: State, class: usize) -> impl Iterator<Item = State> + use<'a> {
        let automaton = self.automaton;
        let followers = automaton.after(state, self.labels[class], self.schema.classes[class].event.location);
        followers.iter().copied().filter(|&next| !automaton.states[next].is_shortcut)
    }

    pub fn moves(&mut self, state: State, class: usize) -> Rc<[Move]> {
        let key = self.key(state, class);
        if self.moves[key].is_none() {
            self.moves[key] = Some(self.hardest_moves(state, class));
        }
        self.moves[key].clone().expect("the moves were just made")
    }

    fn hardest_moves(&self, state: State, class: usize) -> Rc<[Move]> {
        let edges = self.automaton.states[state].edges;
        let brackets = [Edge::Open, Edge::Close].map(|edge| Letter { edge, to: class, effect: 0 });
        let letters: Vec<Letter> = brackets
            .iter()
            .chain(self.schema.letters(class))
            .filter(|letter| edges.meets(letter.edge))
            .copied()
            .collect();
        // For each follower, the letters that lead to it and are not easier than another that does.
        let mut hardest: Vec<Vec<usize>> = vec![Vec::new(); self.automaton.states.len()];
        for (index, &letter) in letters.iter().enumerate() {
            let mut followers: Vec<State> = self.after(state, letter.to).collect();
            if followers.contains(&ACCEPT) && self.goal.repeats_at(letter.to) {
                followers.extend(self.after(START, letter.to));
            }
            for next in followers.into_iter().filter(|&next| next != ACCEPT || self.goal.is_owed_at(letter.to)) {
                if !hardest[next].iter().any(|&known| self.is_harder(letters[known], letter, next)) {
                    hardest[next].retain(|&known| !self.is_harder(letter, letters[known], next));
                    hardest[next].push(index);
                }
            }
        }
        let mut moves: Vec<Move> = letters.iter().map(|&letter| Move { letter, followers: Vec::new() }).collect();
        for (next, indices) in hardest.iter().enumerate() {
            indices.iter().for_each(|&index| moves[index].followers.push(next));
        }
        moves.into_iter().filter(|own| !own.followers.is_empty()).collect()
    }

    /// Whether the target fails after `first` wherever it does after `second`, when the source goes on from `next`.
    fn is_harder(&self, first: Letter, second: Letter, next: State) -> bool {
        let goes_on_alike = if next == ACCEPT {
            self.goal.owes_alike(first.to, second.to)
        } else {
            self.likes[next][first.to] == self.likes[next][second.to]
        };
        let implies_less = || {
            let [own, other] = [first, second].map(|letter| self.schema.effect(letter));
            other.com.contains(own.com) && Effect { com: other.com, block: other.block, ..own } == other
        };
        first == second || self.is_weaker[first.to][second.to] && goes_on_alike && implies_less()
    }
}
