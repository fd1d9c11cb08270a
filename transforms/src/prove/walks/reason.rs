//! Says why an axiom holds, in the model's own names.
//!
//! Either no walk of the axiom passes through what has changed, or the shortest one that does is shown beside the steps
//! that the target takes in its place.

use std::collections::VecDeque;
use std::fmt::Write;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Rounds;
use super::automaton::{ACCEPT, Automaton, START, State};
use super::duties::Duties;
use super::schema::{Event, Letter};
use super::target::{Configuration, Stop};
use crate::prove::axioms::{Com, Edge, Edges, Use};

/// Whether a letter that leaves a class is one that the target does not simply have too.
pub type Changed<'a> = dyn Fn(usize, Letter) -> bool + 'a;

/// A walk of the source: where it starts, and each letter with the state that takes it.
struct Example {
    start: usize,
    steps: Vec<(State, Letter)>,
}

/// That a state's edge has led to a class, after a changed letter or not, and from which arrival by which letter.
type Arrival = (State, usize, bool, Option<(usize, Letter)>);

/// A point of the target's search along one word, after so many of its letters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Stopped(usize, Stop),
    Waiting(usize, Configuration),
}

impl Duties<'_> {
    /// A sentence on one relation of the source, which was proved with those of the target in `used`. `change` is a noun
    /// phrase for the letters that are `changed`.
    pub fn reason(&mut self, relation: usize, used: &[usize], change: &str, changed: &Changed<'_>) -> String {
        let own = &self.source.theory.relations[relation];
        let (name, is_race) = (&own.name, matches!(own.role, Use::Orders(_)));
        let automaton = self.source.of(relation, self.schema.named, Rounds::Once);
        let walks = if is_race { "paths that order two accesses" } else { "cycles" };
        let Some(example) = self.example(&automaton, changed) else {
            return format!("{name}: {change} is in none of its {walks}.");
        };
        let shown = Some(&example)
            .filter(|_| self.has_one_model())
            .and_then(|example| self.replacement(relation, &automaton, example, changed));
        match shown {
            Some([old, new]) => format!("{name}: where one of its {walks} has `{old}`, the target has `{new}`."),
            None if is_race => {
                format!("{name}: accesses that conflict are ordered in the target if they are in the source.")
            }
            None => self.reason_by(relation, used),
        }
    }

    /// A sentence on one axiom of the source, which names those of the target that forbid its cycles.
    pub fn reason_by(&self, relation: usize, used: &[usize]) -> String {
        let mut names: Vec<&str> =
            used.iter().map(|&index| self.target.theory.relations[index].name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        let name = &self.source.theory.relations[relation].name;
        match names.as_slice() {
            [] => format!("{name}: no execution has one of its cycles."),
            _ => format!("{name}: each of its cycles leaves the target one that breaks {}.", names.join(" or ")),
        }
    }

    /// A shortest walk with a changed letter. It leads from the context to the context if there is such a one.
    fn example(&self, automaton: &Automaton, changed: &Changed<'_>) -> Option<Example> {
        let (schema, theory) = (self.schema, &self.source.theory);
        let labels: Vec<usize> = schema.classes.iter().map(|class| theory.index_of(class.event.label)).collect();
        let after =
            |state: State, class: usize| automaton.after(state, labels[class], schema.classes[class].event.location);
        let mut likes: FxHashMap<Edges, Vec<usize>> = FxHashMap::default();
        let mut search = |in_context: bool| {
            let may_end = |class: usize| !in_context || schema.classes[class].own.is_none();

            let starts = (0..labels.len()).filter(|&class| may_end(class)).map(|class| (START, class, false, None));
            let mut nodes: Vec<Arrival> = starts.collect();
            let number = |(state, class, touched): (State, usize, bool)| {
                (state * labels.len() + class) * 2 + usize::from(touched)
            };
            let ([mut left, mut arrived], mut index) =
                ([(); 2].map(|()| FixedBitSet::with_capacity(automaton.states.len() * labels.len() * 2)), 0);
            while let Some(&(state, class, touched, _)) = nodes.get(index) {
                if touched && may_end(class) && after(state, class).contains(&ACCEPT) {
                    let mut steps = Vec::new();
                    while let (state, _, _, Some((before, letter))) = nodes[index] {
                        steps.insert(0, (state, letter));
                        index = before;
                    }
                    return Some(Example { start: nodes[index].1, steps });
                }
                for &next in after(state, class).iter().filter(|&&next| !automaton.states[next].is_shortcut) {
                    let edges = automaton.states[next].edges;
                    let like = if schema.classes[class].own.is_some() {
                        class
                    } else {
                        likes.entry(edges).or_insert_with(|| schema.likes(edges))[class]
                    };
                    if !left.put(number((next, like, touched))) {
                        let brackets = [Edge::Open, Edge::Close].map(|edge| Letter { edge, to: class, effect: 0 });
                        for &letter in
                            brackets.iter().chain(schema.letters(class)).filter(|letter| edges.meets(letter.edge))
                        {
                            let node = (next, letter.to, touched || changed(class, letter));
                            nodes.extend((!arrived.put(number(node))).then_some((
                                node.0,
                                node.1,
                                node.2,
                                Some((index, letter)),
                            )));
                        }
                    }
                }
                index += 1;
            }
            None
        };
        let any = search(false)?;
        Some(search(true).unwrap_or(any))
    }

    /// The part of the example around its first changed letter, and the target's steps between the same two events.
    fn replacement(
        &mut self,
        relation: usize,
        automaton: &Automaton,
        example: &Example,
        changed: &Changed<'_>,
    ) -> Option<[String; 2]> {
        let schema = self.schema;
        let classes: Vec<usize> =
            std::iter::once(example.start).chain(example.steps.iter().map(|step| step.1.to)).collect();
        let stops = self.route(relation, example)?;
        let first = (0..example.steps.len()).find(|&at| changed(classes[at], example.steps[at].1))?;
        let is_shared = |&(at, _): &(usize, Stop)| schema.classes[classes[at]].own.is_none();
        let from = stops.iter().rposition(|stop| stop.0 <= first && is_shared(stop)).unwrap_or(0);
        let to = stops.iter().position(|stop| stop.0 > first && is_shared(stop)).unwrap_or(stops.len() - 1);
        let (start, end) = (stops[from].0, if is_shared(&stops[to]) { stops[to].0 } else { example.steps.len() });
        let old = (start..=end).map(|at| {
            let class = &schema.classes[classes[at]];
            (at.checked_sub(1).map_or(START, |step| example.steps[step].0), class.event, class.own.is_some())
        });
        let new =
            stops[from..=to].iter().map(|stop| (stop.1.0, schema.blocks[stop.1.1].events[stop.1.2], !is_shared(stop)));
        Some([spelt(automaton, old), spelt(automaton, new)])
    }

    /// The target's stops on one way to follow the example with the same relation, each with the letters read by then.
    fn route(&mut self, relation: usize, example: &Example) -> Option<Vec<(usize, Stop)>> {
        let (schema, length) = (self.schema, example.steps.len());
        let follower = self.follower(relation, Rounds::Once);
        let follower = &self.followers[follower];
        let (start, end) = (&schema.classes[example.start], &schema.classes[example.steps.last()?.1.to]);
        let first = Point::Stopped(0, (START, start.block, start.image?));
        let goal = Point::Waiting(length, follower.accepted_at(end.image?));
        let (mut before, mut waiting) = (FxHashMap::from_iter([(first, first)]), VecDeque::from([first]));
        while let Some(point) = waiting.pop_front() {
            let (at, (configurations, stops)) = match point {
                Point::Stopped(at, stop) => (at, follower.after(stop)),
                Point::Waiting(at, _) if at == length => continue,
                Point::Waiting(at, configuration) => {
                    let mut stops = Vec::new();
                    let stays = follower.moves(configuration, schema.effect(example.steps[at].1), &mut stops);
                    (at + 1, (Vec::from_iter(stays), stops))
                }
            };
            let configurations = configurations.into_iter().map(|configuration| Point::Waiting(at, configuration));
            for next in configurations.chain(stops.into_iter().map(|stop| Point::Stopped(at, stop))) {
                before.entry(next).or_insert_with(|| {
                    waiting.push_back(next);
                    point
                });
            }
        }
        let back =
            std::iter::successors(before.get(&goal).copied(), |point| Some(before[point]).filter(|_| *point != first));
        let mut stops: Vec<(usize, Stop)> = back
            .filter_map(|point| if let Point::Stopped(at, stop) = point { Some((at, stop)) } else { None })
            .collect();
        stops.reverse();
        (!stops.is_empty()).then_some(stops)
    }
}

/// A walk as text. Each event comes with the state whose edge led to it, and is in square brackets if it is the fragment's.
fn spelt(automaton: &Automaton, walk: impl Iterator<Item = (State, Event, bool)>) -> String {
    let mut text = String::new();
    for (state, Event { label, .. }, is_own) in walk {
        let state = &automaton.states[state];
        let com = Com::ALL.into_iter().find(|&com| state.edges.meets(Edges::of(com))).map(Com::name);
        let edge = com.or(state.edges.meets(Edges::PO).then_some("po"));
        let _ = match (text.is_empty(), edge, &state.name) {
            (true, ..) => Ok(()),
            (_, None, _) => continue,
            (_, Some(edge), Some(name)) => write!(text, " -{edge} in {name}-> "),
            (_, Some(edge), None) => write!(text, " -{edge}-> "),
        };
        let _ = if is_own { write!(text, "[{label}]") } else { write!(text, "{label}") };
    }
    text
}
