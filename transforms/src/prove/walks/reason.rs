//! Says why an axiom holds, in the model's own names.
//!
//! Either no walk of the axiom passes through what has changed, or the shortest one that does is shown beside the steps
//! that the target takes in its place. A walk that only runs through the fragment along `po` says little, since the target
//! steps over the fragment too. So one is preferred that comes in from another thread, or goes out to one.

use std::collections::VecDeque;
use std::fmt::Write;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Rounds;
use super::automaton::{ACCEPT, Automaton, START, State};
use super::duties::Duties;
use super::schema::{Event, Letter};
use super::target::{Configuration, Stop};
use crate::prove::axioms::{Com, Direction, Edge, Edges, Use};

/// Whether a letter that leaves a class is one that the target does not simply have too.
pub type Changed<'a> = dyn Fn(usize, Letter) -> bool + 'a;

/// A walk of the source: where it starts, and each letter with the state that takes it.
struct Example {
    start: usize,
    steps: Vec<(State, Letter)>,
}

/// What a walk has done since it last came into the fragment, as bits.
type Seen = usize;
const CHANGE: Seen = 1;
const COMMUNICATION: Seen = 2;

/// That a state's edge has led to a class, what the walk has seen by then, and from which arrival by which letter.
type Arrival = (State, usize, Seen, Option<(usize, Letter)>);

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
        let example = |wanted: Seen, in_context: bool| self.example(&automaton, changed, wanted, in_context);
        if example(CHANGE, false).is_none() {
            return format!("{name}: {change} is in none of its {walks}.");
        }
        let Some(any) = example(CHANGE | COMMUNICATION, false) else {
            return format!("{name}: its {walks} have {change} only as part of a longer po, which the target keeps.");
        };
        let examples = [example(CHANGE | COMMUNICATION, true), Some(any)].into_iter().flatten();
        let examples: Vec<Example> = examples.filter(|_| self.has_one_model()).collect();
        match examples.iter().find_map(|example| self.replacement(relation, &automaton, example, changed)) {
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
            [same] if same == name && self.has_one_model() => {
                format!("{name}: wherever the source has one of its cycles, the target has one too.")
            }
            _ => format!(
                "{name}: wherever the source has one of its cycles, the target breaks `{}`.",
                names.join("` or `")
            ),
        }
    }

    /// A shortest walk that sees all that is `wanted` in one pass through the fragment. With `in_context`, it starts and ends
    /// outside the fragment.
    fn example(&self, automaton: &Automaton, changed: &Changed<'_>, wanted: Seen, in_context: bool) -> Option<Example> {
        let (schema, theory) = (self.schema, &self.source.theory);
        let labels: Vec<usize> = schema.classes.iter().map(|class| theory.index_of(class.event.label)).collect();
        let after =
            |state: State, class: usize| automaton.after(state, labels[class], schema.classes[class].event.location);
        let likes: Vec<_> = automaton.states.iter().map(|state| self.alphabet.likes(state.edges)).collect();
        let is_own = |class: usize| schema.classes[class].own.is_some();
        let seen_after = |seen: Seen, from: usize, letter: Letter| {
            let communicates =
                matches!(letter.edge, Edge::Com(_, Direction::External)) && (is_own(from) || is_own(letter.to));
            let now =
                seen | if changed(from, letter) { CHANGE } else { 0 } | if communicates { COMMUNICATION } else { 0 };
            if now & wanted == wanted || is_own(letter.to) { now & wanted } else { 0 }
        };
        let may_end = |class: usize| !in_context || !is_own(class);
        let starts = (0..labels.len()).filter(|&class| may_end(class)).map(|class| (START, class, 0, None));
        let (mut nodes, mut index): (Vec<Arrival>, usize) = (starts.collect(), 0);
        let number = |state: State, class: usize, seen: Seen| (state * labels.len() + class) * 4 + seen;
        let [mut left, mut arrived] =
            [(); 2].map(|()| FixedBitSet::with_capacity(number(automaton.states.len(), 0, 0)));
        while let Some(&(state, class, seen, _)) = nodes.get(index) {
            if seen == wanted && may_end(class) && after(state, class).contains(&ACCEPT) {
                let mut steps = Vec::new();
                while let (state, _, _, Some((before, letter))) = nodes[index] {
                    steps.insert(0, (state, letter));
                    index = before;
                }
                return Some(Example { start: nodes[index].1, steps });
            }
            for &next in after(state, class).iter().filter(|&&next| !automaton.states[next].is_shortcut) {
                if left.put(number(next, if is_own(class) { class } else { likes[next][class] }, seen)) {
                    continue;
                }
                let brackets = [Edge::Open, Edge::Close].map(|edge| Letter { edge, to: class, effect: 0 });
                let letters = brackets.iter().chain(schema.letters(class));
                for &letter in letters.filter(|letter| automaton.states[next].edges.meets(letter.edge)) {
                    let seen = seen_after(seen, class, letter);
                    if !arrived.put(number(next, letter.to, seen)) {
                        nodes.push((next, letter.to, seen, Some((index, letter))));
                    }
                }
            }
            index += 1;
        }
        None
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
        let own: Vec<Event> =
            schema.classes.iter().filter(|class| class.own.is_some()).map(|class| class.event).collect();
        let old = (start..=end).map(|at| {
            let class = &schema.classes[classes[at]];
            let name = class.own.map_or(class.event.label.to_string(), |index| own_name(&own, index));
            (at.checked_sub(1).map_or(START, |step| example.steps[step].0), name)
        });
        let new = stops[from..=to].iter().map(|stop @ &(_, (state, block, event))| {
            let events = &schema.blocks[block].events;
            (state, if is_shared(stop) { events[event].label.to_string() } else { own_name(events, event) })
        });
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
                    let stays =
                        follower.moves(configuration, schema.effect(example.steps[at].1), |stop| stops.push(stop));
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

/// One of the fragment's events, in square brackets. If others have its label too, it has its position.
fn own_name(events: &[Event], index: usize) -> String {
    let label = events[index].label;
    match events.iter().filter(|other| other.label == label).count() {
        1 => format!("[{label}]"),
        _ => format!("[{label} #{}]", index + 1),
    }
}

/// A walk as text. Each event's name comes with the state whose edge led to it.
fn spelt(automaton: &Automaton, walk: impl Iterator<Item = (State, String)>) -> String {
    let mut text = String::new();
    for (state, event) in walk {
        let state = &automaton.states[state];
        let com = Com::ALL.into_iter().find(|&com| state.edges.meets(Edges::of(com))).map(Com::name);
        let edge = com.or(state.edges.meets(Edges::PO).then_some("po"));
        let _ = match (text.is_empty(), edge, &state.name) {
            (true, ..) => write!(text, "{event}"),
            (_, None, _) => continue,
            (_, Some(edge), Some(name)) => write!(text, " -{edge} in {name}-> {event}"),
            (_, Some(edge), None) => write!(text, " -{edge}-> {event}"),
        };
    }
    text
}
