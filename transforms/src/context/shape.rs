//! One run of a target with the runs of its source that could stand in for it, without their values and modes.
//!
//! A context can only tell whether two values at one location are equal. So each value becomes a token, numbered as it comes
//! up at its location. `[x]rlx := 7; a := [y]acq` with a=3, and `[z]rel := 1; a := [w]sc` with a=0, then have one shape: write
//! token 0 to location 0, and read token 0 from location 1. Their modes are kept beside the shape, so that one search does both.

use deorder_checker::program::{Mode, Name};

use super::graph::Node;
use super::trace::{End, Origin, Trace};

/// Stands for a value at one location. Equal tokens are equal values.
pub type Token = u8;

/// The tokens from here on stand for values that only the source has.
const FOREIGN: Token = 64;
/// The tokens from here on stand for values that only the context has.
pub const UNREAD: Token = 128;
/// In the source, the value of any one write that the target does not read.
pub const OTHER: Token = Token::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub node: Node,
    pub read: Option<Token>,
    pub written: Option<Token>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Run {
    pub steps: Vec<Step>,
    /// The reads that each output depends on.
    pub flows: Vec<u64>,
    /// The reads that its branches depend on.
    pub ctrl: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub shared: bool,
    /// The initial value, unless the context may choose it.
    pub initial: Option<Token>,
}

/// All that a search for contexts needs to know of a problem. Problems of one shape are searched together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    pub locations: Vec<Place>,
    pub target: Run,
    /// Where each event of the target gets its value.
    pub origins: Vec<Option<Origin>>,
    /// The location and the value of each write from outside that the target reads.
    pub outside: Vec<(usize, Token)>,
    pub end: End,
    /// The runs of the source with the same inputs and outputs.
    pub sources: Vec<Run>,
    /// The most events that a context may have.
    pub room: usize,
    pub focus: Option<Focus>,
}

/// The part of a long fragment that its larger contexts are kept to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Focus {
    /// The target's events at which a ring may enter or leave.
    pub steps: u64,
    /// The locations that a context may access.
    pub locations: u64,
    /// The room that the same problem has without a focus.
    pub covered: usize,
}

/// The way in which one run hands out a pointer.
#[derive(Clone, Debug)]
pub struct Leak {
    /// The private location.
    pub name: Name,
    pub pointer: i64,
    /// The cell that the pointer is stored in. Without one, it is an output.
    pub cell: Option<usize>,
}

/// Values that give a problem its shape.
#[derive(Clone, Debug, Default)]
pub struct Valuation {
    pub inputs: Vec<i64>,
    pub outputs: Vec<i64>,
    /// For each location, the value of each of the target's tokens.
    pub values: Vec<Vec<i64>>,
    /// For each location, the values that only the source has.
    pub foreign: Vec<Vec<i64>>,
    pub leaks: Vec<Leak>,
}

/// The question whether some context tells one run of the target from all that the source can do.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub shape: Shape,
    /// The mode of each event of the target, and then of each run of the source. A node's slot is an index into it.
    pub modes: Vec<Mode>,
    /// The cell of each location.
    pub cells: Vec<usize>,
    /// Any one would do. They differ in which values are 0, so that a counterexample can start from zeros.
    pub valuations: Vec<Valuation>,
    /// The value that unread writes must have at some cells. With another, the source would have more runs than the shape lists.
    pub hostile: Vec<(usize, i64)>,
}

/// Gives runs their tokens.
pub struct Abstraction<'a> {
    pub shared: &'a [bool],
    /// The value that [`OTHER`] stands for.
    pub other: i64,
    pub problem: Problem,
    pub valuation: Valuation,
}

impl Abstraction<'_> {
    /// `initials` gives a value to some cells that the target does not read.
    pub fn problem(mut self, target: &Trace, initials: &[(usize, i64)], sources: &[Trace], room: usize) -> Problem {
        debug_assert!(self.problem.modes.is_empty(), "the target's modes come first");
        self.problem.shape.target = self.run(target, true);
        for &(cell, value) in &target.outside {
            let location = self.location(cell);
            let token = self.token(location, value, true);
            self.problem.shape.outside.push((location, token));
        }
        for &(cell, value) in initials {
            let location = self.location(cell);
            self.problem.shape.locations[location].initial = Some(self.token(location, value, true));
        }
        for source in sources {
            let first = self.problem.modes.len();
            let run = self.run(source, false);
            let modes = &self.problem.modes;
            let same = |known: &Run| known.matches(modes, &run, modes, |_, a, b| a == b, |_, a, b| a == b);
            if self.problem.shape.sources.iter().any(same) {
                self.problem.modes.truncate(first);
            } else {
                self.problem.shape.sources.push(run);
            }
        }
        let origins = target.events.iter().map(|event| event.read.map(|(origin, _)| origin)).collect();
        let outputs = target.outputs.iter().map(|&(value, _)| value).collect();
        Problem {
            shape: Shape { origins, end: target.end, room, ..self.problem.shape },
            valuations: vec![Valuation { inputs: target.inputs.clone(), outputs, ..self.valuation }],
            ..self.problem
        }
    }

    fn location(&mut self, cell: usize) -> usize {
        self.problem.cells.iter().position(|&known| known == cell).unwrap_or_else(|| {
            let shared = self.shared[cell];
            self.problem.cells.push(cell);
            self.problem.shape.locations.push(Place { shared, initial: (!shared).then_some(0) });
            self.valuation.values.push(Vec::new());
            self.valuation.foreign.push(Vec::new());
            self.problem.cells.len() - 1
        })
    }

    fn token(&mut self, location: usize, value: i64, in_target: bool) -> Token {
        let index = |values: &mut Vec<i64>| {
            let known = values.iter().position(|&known| known == value);
            known.unwrap_or_else(|| (values.len(), values.push(value)).0)
        };
        match &mut self.valuation.values[location] {
            values if in_target || values.contains(&value) => index(values) as Token,
            _ if value == self.other => OTHER,
            // Past the last, values share a token. None of them is the target's, which is what counts.
            _ => FOREIGN + index(&mut self.valuation.foreign[location]).min(usize::from(UNREAD - FOREIGN - 1)) as Token,
        }
    }

    fn run(&mut self, trace: &Trace, in_target: bool) -> Run {
        let mut steps: Vec<Step> = Vec::new();
        for (index, event) in trace.events.iter().enumerate() {
            let location = event.node.location.map(|cell| self.location(cell));
            let node = Node { location, slot: self.problem.modes.len(), ..event.node };
            self.problem.modes.push(event.mode);
            let (read, written) = match location {
                Some(location) if self.problem.shape.locations[location].shared => (
                    event.read.map(|(_, value)| self.token(location, value, in_target)),
                    event.written.map(|value| self.token(location, value, in_target)),
                ),
                // Nobody else sees the values at a private location, so each write is its own token.
                _ => (
                    event.read.map(|(origin, _)| if let Origin::Own(write) = origin { write as Token + 1 } else { 0 }),
                    event.written.map(|_| index as Token + 1),
                ),
            };
            steps.push(Step { node, read, written });
        }
        Run { steps, flows: trace.outputs.iter().map(|&(_, flow)| flow).collect(), ctrl: trace.ctrl }
    }
}

impl Shape {
    /// A graph has at most 64 vertices. An update may be two, and an event of the context may bring a location.
    pub fn fits_in_a_graph(&self) -> bool {
        let updates = |run: &Run| run.steps.iter().filter(|step| step.read.and(step.written).is_some()).count();
        let mut runs = self.sources.iter().chain([&self.target]);
        runs.all(|run| run.steps.len() + updates(run) + self.locations.len() + 3 * (self.room + 1) <= 64)
    }

    /// Whether the target's run ends in a fault, and the source has such runs too.
    pub fn both_can_fault(&self) -> bool {
        self.end == End::Fault && !self.sources.is_empty()
    }

    /// Whether the search gives a context accesses to this one of the fragment's locations.
    pub fn is_in_play(&self, location: usize) -> bool {
        self.locations[location].shared && self.focus.is_none_or(|focus| focus.locations >> location & 1 == 1)
    }

    /// Whether the source has one run, which makes each of the target's accesses with the same values.
    pub fn source_has_same_accesses(&self) -> bool {
        let [source] = &self.sources[..] else { return false };
        let count = |run: &Run, like: &Step, part: fn(&Step) -> Option<Token>| {
            run.steps.iter().filter(|step| (step.node.location, part(step)) == (like.node.location, part(like))).count()
        };
        let parts: [fn(&Step) -> Option<Token>; 2] = [|step| step.read, |step| step.written];
        self.target.steps.iter().all(|step| {
            parts
                .iter()
                .all(|&part| part(step).is_none() || count(&self.target, step, part) <= count(source, step, part))
        })
    }

    /// Whether the source stores a value that it has read at the same location, and the target does not.
    pub fn source_writes_back(&self) -> bool {
        let writes_back = |run: &Run| {
            run.steps.iter().enumerate().any(|(index, store)| {
                let is_seen = |step: &Step| step.node.location == store.node.location && step.read == store.written;
                let shared = store.node.location.is_some_and(|at| self.locations[at].shared);
                shared && store.written.is_some() && run.steps[..=index].iter().any(is_seen)
            })
        };
        !writes_back(&self.target) && self.sources.iter().any(writes_back)
    }
}

impl Run {
    /// Whether the two runs have the same events, as far as the tests on their modes and on their tokens go.
    pub fn matches(
        &self,
        modes: &[Mode],
        other: &Run,
        other_modes: &[Mode],
        mode: impl Fn(&Node, Mode, Mode) -> bool,
        mut token: impl FnMut(usize, Token, Token) -> bool,
    ) -> bool {
        (self.steps.len(), &self.flows, self.ctrl) == (other.steps.len(), &other.flows, other.ctrl)
            && self.steps.iter().zip(&other.steps).all(|(a, b)| {
                let mut tokens = [a.read.zip(b.read), a.written.zip(b.written)].into_iter().flatten();
                Node { slot: b.node.slot, ..a.node } == b.node
                    && mode(&a.node, modes[a.node.slot], other_modes[b.node.slot])
                    && tokens.all(|(left, right)| token(a.node.location.unwrap_or(0), left, right))
            })
    }
}

/// A function from one problem's tokens to another's, as far as it is known.
#[derive(Clone, Default)]
struct Renaming(Vec<(usize, Token, Token)>);

impl Renaming {
    fn allows(&mut self, location: usize, from: Token, to: Token) -> bool {
        match self.0.iter().find(|known| (known.0, known.1) == (location, from)) {
            Some(known) => known.2 == to,
            None => {
                self.0.push((location, from, to));
                from != OTHER || to == OTHER
            }
        }
    }
}

impl Problem {
    /// Whether every context that solves `other` solves this one too: `other` only has more equal
    /// values and more runs of the source.
    pub fn subsumes(&self, other: &Problem) -> bool {
        let (a, b, mut renaming) = (&self.shape, &other.shape, Renaming::default());
        let same_mode = |_: &Node, left, right| left == right;
        (&self.cells, &a.origins, a.end) == (&other.cells, &b.origins, b.end)
            && a.room >= b.room
            && a.target.matches(&self.modes, &b.target, &other.modes, same_mode, |at, x, y| renaming.allows(at, x, y))
            && a.locations.iter().zip(&b.locations).enumerate().all(|(at, pair)| {
                match (pair.0.initial, pair.1.initial) {
                    (Some(x), Some(y)) => renaming.allows(at, x, y),
                    (x, y) => x == y,
                }
            })
            && a.sources.iter().all(|own| {
                b.sources.iter().any(|theirs| {
                    let mut renaming = renaming.clone();
                    own.matches(&self.modes, theirs, &other.modes, same_mode, |at, x, y| renaming.allows(at, x, y))
                })
            })
    }

    /// Whether the source has the target's very run, in modes that pass the test.
    pub fn source_has_same_run(&self, mode: impl Fn(&Node, Mode, Mode) -> bool) -> bool {
        let Shape { sources, target, .. } = &self.shape;
        sources.iter().any(|source| source.matches(&self.modes, target, &self.modes, &mode, |_, a, b| a == b))
    }
}
