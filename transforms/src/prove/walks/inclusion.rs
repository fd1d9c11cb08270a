//! Whether the target can follow every walk of the source: inclusion of automata, by a search over antichains.
//!
//! A node of the search is a state of the source's automaton and the set of all that the target could be doing after
//! the same word. A node is dropped if one with the same state has a subset of that: whatever defeats the target from
//! the larger set does so from the smaller too. The search is breadth-first, so a word that fails is a short one.

use std::rc::Rc;

use deorder_checker::explore::{Budget, Stop};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::automaton::{ACCEPT, Automaton, START, State};
use super::plan::{Move, Plan};
use super::schema::{Letter, Schema};
use super::target::{Configuration, Follower};
use crate::prove::axioms::{Edge, Edges, Theory};
use crate::prove::label::Labels;

/// The most nodes of one search. It keeps a proof's memory below about 200 MB.
const MOST_NODES: usize = 500_000;

/// A walk of the source: the class where it starts, and its letters.
#[derive(Clone, Debug)]
pub struct Word {
    pub start: usize,
    pub letters: Vec<Letter>,
}

impl Word {
    pub fn end(&self) -> usize {
        self.letters.last().map_or(self.start, |letter| letter.to)
    }
}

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

/// Several attempts side by side. Their sets are numbered.
pub struct Attempts<'a, 'b> {
    schema: &'a Schema,
    followers: &'b mut [Follower<'a>],
    attempts: Vec<Attempt>,
    sets: Vec<Rc<Set>>,
    numbers: FxHashMap<Rc<Set>, usize>,
    /// [`Attempts::step`], by the set and a number for the letter's effect.
    steps: FxHashMap<(u32, u32), usize>,
    mirrors: FxHashMap<(State, usize), usize>,
    parts_before_po: FxHashMap<usize, usize>,
}

impl<'a, 'b> Attempts<'a, 'b> {
    pub fn new(schema: &'a Schema, followers: &'b mut [Follower<'a>], attempts: &[Attempt]) -> Attempts<'a, 'b> {
        let (numbers, steps, mirrors, parts_before_po) = Default::default();
        Attempts {
            schema,
            followers,
            attempts: attempts.to_vec(),
            sets: Vec::new(),
            numbers,
            steps,
            mirrors,
            parts_before_po,
        }
    }

    fn number(&mut self, set: Set) -> usize {
        *self.numbers.entry(Rc::new(set)).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        })
    }

    fn is_subset(&self, first: usize, second: usize) -> bool {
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

    fn start(&mut self, class: usize) -> usize {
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

    fn step(&mut self, from: usize, letter: Letter) -> usize {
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

    fn meets(&self, goal: &Goal<'_>, set: usize, class: usize) -> bool {
        match goal {
            Goal::Cycle { .. } => !goal.is_owed_at(class) || self.has_closed(set, class),
            Goal::Path(wanted) => {
                let follower = &self.followers[self.attempts[0].follower];
                wanted[class].iter().all(|&event| self.sets[set][0].contains(follower.accepted_at(event)))
            }
        }
    }

    /// Whether the target follows this one word to the goal.
    pub fn follow(&mut self, word: &Word, goal: &Goal<'_>) -> bool {
        let start = self.start(word.start);
        let alive = |set: usize, &letter: &Letter| {
            Some(self.step(set, letter)).filter(|&set| !self.sets[set].iter().all(FixedBitSet::is_clear))
        };
        word.letters.iter().try_fold(start, alive).is_some_and(|set| self.meets(goal, set, word.end()))
    }

    /// The set of a target that has done just what the source has, when `state` has led to an event that it keeps.
    fn mirror(&mut self, state: State, class: usize) -> Option<usize> {
        let own = &self.schema.classes[class];
        let image = own.image.filter(|_| own.own.is_none())?;
        if let Some(&known) = self.mirrors.get(&(state, class)) {
            return Some(known);
        }
        let mirror = self.followers[self.attempts[0].follower].stopped((state, own.block, image)).clone();
        let others =
            self.attempts[1..].iter().map(|other| FixedBitSet::with_capacity(self.followers[other.follower].size()));
        let number = self.number(std::iter::once(mirror).chain(others).collect());
        self.mirrors.insert((state, class), number);
        Some(number)
    }

    /// The part of a set that can outlast a `po` edge to another block.
    fn before_po(&mut self, set: usize) -> usize {
        if let Some(&known) = self.parts_before_po.get(&set) {
            return known;
        }
        let parts = self.attempts.iter().zip(self.sets[set].iter());
        let number =
            self.number(parts.map(|(attempt, own)| own & &self.followers[attempt.follower].before_po).collect());
        self.parts_before_po.insert(set, number);
        number
    }
}

/// What the target must have done when the source's automaton accepts.
pub enum Goal<'a> {
    /// Closed a cycle, if the walk is at one of `ends`. It may also go round again from any of `repeats_at`.
    Cycle { ends: &'a [usize], repeats_at: &'a [usize] },
    /// Reached, for each class, these events of its block.
    Path(&'a [Vec<usize>]),
}

impl Goal<'_> {
    pub fn is_owed_at(&self, class: usize) -> bool {
        match self {
            Goal::Cycle { ends, .. } => ends.contains(&class),
            Goal::Path(wanted) => !wanted[class].is_empty(),
        }
    }

    pub fn owes_alike(&self, first: usize, second: usize) -> bool {
        match self {
            Goal::Cycle { .. } => self.is_owed_at(first) == self.is_owed_at(second),
            Goal::Path(wanted) => wanted[first] == wanted[second],
        }
    }

    pub fn repeats_at(&self, class: usize) -> bool {
        matches!(self, Goal::Cycle { repeats_at, .. } if repeats_at.contains(&class))
    }
}

/// The walks of the source that a search covers.
pub struct Walks<'a> {
    pub automaton: &'a Automaton,
    /// The source's model and the target's.
    pub theories: [&'a Theory; 2],
    pub starts: &'a [usize],
    pub goal: &'a Goal<'a>,
    /// Whether the first attempt has the source's own automaton.
    pub has_mirror: bool,
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    class: usize,
    set: usize,
    /// The node before it and the letter from there.
    from: Option<(usize, Letter)>,
    /// Whether a node with a smaller set has come up since.
    is_subsumed: bool,
    /// Whether the target has just done what the source has.
    is_level: bool,
}

struct Search<'a, 'b, 'c> {
    walks: &'c Walks<'c>,
    attempts: &'c mut Attempts<'a, 'b>,
    plan: Plan<'c>,
    /// In the order in which they are expanded.
    nodes: Vec<Node>,
    /// For each [`Plan::key`], the nodes with the least sets that have come up.
    antichains: Vec<Vec<usize>>,
    /// The keys from which a level target has been led through the context.
    led: FixedBitSet,
    /// Whether to forget all else wherever the target is level with the source at an event of the context. That keeps the
    /// search small, and may fail a word that the target does follow.
    narrows: bool,
    /// Whether it has done so.
    has_failed_wrongly: bool,
}

impl Walks<'_> {
    /// A word that the attempts do not follow to the goal, if there is one.
    pub fn unfollowed(&self, attempts: &mut Attempts<'_, '_>, budget: &Budget) -> Result<Option<Word>, Stop> {
        self.search(attempts, budget, self.has_mirror)
    }

    fn search(&self, attempts: &mut Attempts<'_, '_>, budget: &Budget, narrows: bool) -> Result<Option<Word>, Stop> {
        let (schema, used) =
            (attempts.schema, attempts.attempts.iter().map(|attempt| &attempts.followers[attempt.follower]));
        let mut tests: Vec<Labels> = used.flat_map(|follower| follower.automaton.tests()).collect();
        tests.sort_unstable();
        tests.dedup();
        let mut search = Search {
            walks: self,
            plan: Plan::new(schema, self.automaton, self.goal, self.theories, &tests),
            antichains: vec![Vec::new(); self.automaton.states.len() * schema.classes.len()],
            led: FixedBitSet::with_capacity(self.automaton.states.len() * schema.classes.len()),
            attempts,
            nodes: Vec::new(),
            narrows,
            has_failed_wrongly: false,
        };
        for &class in self.starts {
            let set = search.attempts.start(class);
            let states = search.plan.after(START, class).filter(|&state| state != ACCEPT);
            states.for_each(|state| {
                search.enter(Node { state, class, set, from: None, is_subsumed: false, is_level: false })
            });
        }
        let mut index = 0;
        while index < search.nodes.len() {
            if index % 256 == 0 {
                let is_full = search.nodes.len() + search.attempts.sets.len() > MOST_NODES;
                let full = || is_full.then(|| Stop::Other(format!("the proof passed its limit of {MOST_NODES} steps")));
                budget.spent().or_else(full).map_or(Ok(()), Err)?;
            }
            if let Some(word) = search.expand(index) {
                log::trace!("a word of {} letters fails after {index} nodes", word.letters.len());
                return Ok(Some(word));
            }
            index += 1;
        }
        log::trace!(
            "{} nodes and {} sets from {} classes",
            search.nodes.len(),
            search.attempts.sets.len(),
            self.starts.len()
        );
        if search.has_failed_wrongly { self.search(attempts, budget, false) } else { Ok(None) }
    }
}

impl Search<'_, '_, '_> {
    /// Takes each letter from a node. Returns a word that one of them ends, and that the target does not follow.
    fn expand(&mut self, index: usize) -> Option<Word> {
        let Node { state, class: from, set, is_subsumed, is_level, .. } = self.nodes[index];
        if is_subsumed {
            return None;
        }
        // A level target stays level while the source stays in the context, whatever else it could do.
        let has_been_led = is_level && self.led.put(self.plan.key(state, from));
        for &Move { letter, ref followers } in self.plan.moves(state, from).iter() {
            let (class, stays_level) = (letter.to, is_level && self.attempts.schema.is_unchanged(from, letter));
            if stays_level && has_been_led {
                continue;
            }
            let mirror = if self.narrows { self.attempts.mirror(state, class) } else { None };
            let set = mirror.filter(|_| stays_level).unwrap_or_else(|| self.attempts.step(set, letter));
            let mirror = mirror.filter(|&mirror| self.attempts.is_subset(mirror, set));
            let (set, is_level) = (mirror.unwrap_or(set), mirror.is_some());
            for &state in followers {
                if state != ACCEPT {
                    self.enter(Node { state, class, set, from: Some((index, letter)), is_subsumed: false, is_level });
                } else if !self.attempts.meets(self.walks.goal, set, class) {
                    let word = self.word(index, letter);
                    if !self.narrows || !self.attempts.follow(&word, self.walks.goal) {
                        return Some(word);
                    }
                    self.has_failed_wrongly = true;
                }
            }
        }
        None
    }

    fn enter(&mut self, mut node: Node) {
        let is_own = self.attempts.schema.classes[node.class].own.is_some();
        if !is_own && Edges::PO.contains(self.walks.automaton.states[node.state].edges) {
            node.set = self.attempts.before_po(node.set);
        }
        let (least, nodes) = (&mut self.antichains[self.plan.key(node.state, node.class)], &mut self.nodes);
        if least.iter().any(|&known| self.attempts.is_subset(nodes[known].set, node.set)) {
            return;
        }
        least.retain(|&known| {
            nodes[known].is_subsumed = self.attempts.is_subset(node.set, nodes[known].set);
            !nodes[known].is_subsumed
        });
        least.push(nodes.len());
        nodes.push(node);
    }

    fn word(&self, mut index: usize, last: Letter) -> Word {
        let mut letters = vec![last];
        while let Some((before, letter)) = self.nodes[index].from {
            letters.push(letter);
            index = before;
        }
        letters.reverse();
        Word { start: self.nodes[index].class, letters }
    }
}
