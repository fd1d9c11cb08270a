//! Runs a target with the values that matter, and sorts its runs into problems.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::explore::Stop;
use deorder_checker::program::{Mode, Width};
use rustc_hash::FxHashMap;

use super::Pair;
use super::shape::{Abstraction, Problem, Run, Shape, Valuation};
use super::trace::{End, Trace, Traces, World};
use crate::context::setting::Setting;

/// The most runs of a target to try with more values than the constants, and the most to try at all.
const RICH_RUNS: usize = 12_000;
const MOST_RUNS: usize = 200_000;
/// The most runs of a source to hold against one of the target, and against all of them.
const SOURCE_RUNS: usize = 512;
const ALL_SOURCE_RUNS: usize = 2_000_000;
/// So many events of a fragment count against the bound, and no more.
const COUNTED_EVENTS: usize = 4;
/// A context with fewer events cannot even pass a message.
const LEAST_ROOM: usize = 2;

/// What is left to search for one pair.
#[derive(Default)]
pub struct Problems {
    pub open: Vec<Problem>,
    /// The values that were tried beside arbitrary ones.
    pub domain: Vec<i64>,
    /// For each cell, values that it can hold without making the source fault.
    pub harmless: BTreeMap<usize, BTreeSet<i64>>,
    /// Whether some run was left out because it sees more writes than a context has room for.
    pub bounded: bool,
    pub stop: Option<Stop>,
}

impl Pair<'_> {
    pub fn problems(&self, setting: &Setting<'_>) -> Problems {
        let (world, traces) = self.target_runs(setting.search.bounds.events);
        let crowded = || Stop::Other("the fragments read too many values to try them all".to_owned());
        let stop = traces.stop.or_else(|| traces.overflowed.then(crowded));
        let mut sorter = Sorter {
            pair: self,
            setting,
            world: &world,
            seen: FxHashMap::default(),
            problems: Problems { stop, bounded: world.refused.get(), ..Problems::default() },
            judged: false,
            work_left: ALL_SOURCE_RUNS,
        };
        let budget = &setting.search.options.budget;
        traces.all.iter().take_while(|_| budget.spent().is_none()).for_each(|trace| sorter.add(trace));
        let Sorter { mut problems, judged, work_left, .. } = sorter;
        if work_left == 0 {
            problems.stop.get_or_insert_with(crowded);
        } else if !judged {
            let clause = "the source divides by zero or leaves its locations with every value that was tried";
            problems.stop.get_or_insert(Stop::Other(clause.to_owned()));
        }
        let mut open: Vec<Problem> = Vec::new();
        for problem in std::mem::take(&mut problems.open).into_iter().take_while(|_| budget.spent().is_none()) {
            if !open.iter().any(|kept| kept.subsumes(&problem)) {
                open.retain(|kept| !problem.subsumes(kept));
                open.push(problem);
            }
        }
        // The context can read such a value from either write, and it takes more to rule out both.
        open.iter_mut()
            .filter(|problem| problem.shape.source_writes_back())
            .for_each(|problem| problem.shape.room += 1);
        Problems { open, domain: world.domain, stop: budget.spent().or(problems.stop), ..problems }
    }

    /// The runs of the target with the richest values that do not give too many.
    fn target_runs(&self, events: usize) -> (AnyValues<'_>, Traces) {
        let mut domains = self.uses.domains().into_iter().peekable();
        loop {
            let mut domain = domains.next().unwrap_or_default();
            domain.extend(&self.pointers);
            let arbitrary = self.uses.arbitrary(&domain);
            let world = AnyValues { pair: self, domain, arbitrary, events, refused: false.into() };
            let last = domains.peek().is_none();
            let traces = self.runners[1].traces(&world, if last { MOST_RUNS } else { RICH_RUNS });
            if last || !traces.overflowed {
                return (world, traces);
            }
        }
    }
}

/// The events that the bound leaves to the context of a run with `size` events that sees `changes` writes of that context.
fn room(events: usize, size: usize, changes: usize) -> usize {
    // The last term keeps a loop that goes round once for each write from going round for ever.
    events.saturating_sub(size.min(size.min(COUNTED_EVENTS) + changes.saturating_sub(1)))
}

/// A world that may write any value of the domain, for as long as the bound leaves it room.
struct AnyValues<'a> {
    pair: &'a Pair<'a>,
    domain: Vec<i64>,
    arbitrary: Vec<i64>,
    events: usize,
    refused: std::cell::Cell<bool>,
}

impl AnyValues<'_> {
    /// The values for the input or cell called `name`, which is the `index`th thing that a run is given.
    fn values(&self, index: usize, name: &str) -> Vec<i64> {
        let (width, mut values) = (self.pair.width(name), Vec::new());
        let arbitrary = self.arbitrary.get(index).copied();
        // A type too small for an arbitrary value still has two.
        let second = arbitrary.zip(width).filter(|&(value, width)| width.wrap(value) != value).map(|_| 1);
        for value in arbitrary.into_iter().chain(self.domain.iter().copied()).chain(second) {
            let value = width.map_or(value, |width: Width| width.wrap(value));
            values.extend(Some(value).filter(|value| !values.contains(value)));
        }
        values
    }
}

impl World for AnyValues<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        self.values(index, &self.pair.inputs[index])
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let changes = trace.changes + usize::from(trace.touches(cell));
        if changes > room(self.events, trace.events.len() + 1, changes) {
            self.refused.set(true);
            return Vec::new();
        }
        self.values(trace.inputs.len() + trace.outside.len(), &self.pair.memory().cells[cell].name)
    }
}

/// The world in which the target had one run. It also has writes that the target did not read.
struct SameValues<'a> {
    target: &'a Trace,
    initials: &'a [(usize, i64)],
    other: i64,
}

impl World for SameValues<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        vec![self.target.inputs[index]]
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let all = || self.target.outside.iter().chain(self.initials).copied().chain([(cell, self.other)]);
        let mut values = Vec::new();
        for write in all().filter(|write| write.0 == cell) {
            let seen = trace.outside.iter().filter(|&&seen| seen == write).count();
            if seen < all().filter(|&other| other == write).count() && !values.contains(&write.1) {
                values.push(write.1);
            }
        }
        values
    }
}

/// The world that gives just the writes that the target read, in their order.
struct SameOrder<'a>(&'a Trace);

impl World for SameOrder<'_> {
    fn inputs(&self, index: usize) -> Vec<i64> {
        vec![self.0.inputs[index]]
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        self.0
            .outside
            .get(trace.outside.len())
            .filter(|write| write.0 == cell)
            .map(|write| write.1)
            .into_iter()
            .collect()
    }
}

/// Sorts the runs of a target into problems.
struct Sorter<'a> {
    pair: &'a Pair<'a>,
    setting: &'a Setting<'a>,
    world: &'a AnyValues<'a>,
    /// The index of each problem among the open ones.
    seen: FxHashMap<(Shape, Vec<Mode>, Vec<usize>), usize>,
    problems: Problems,
    /// Whether there were values with which the source does not fault.
    judged: bool,
    /// How many more runs of the source may be tried.
    work_left: usize,
}

impl Sorter<'_> {
    fn add(&mut self, target: &Trace) {
        // A run that blocks gives no outcome. It can only race, or lead another thread to.
        if target.end == End::Blocked && !self.setting.races {
            self.judged = true;
            return;
        }
        let in_target = |value: &i64| target.events.iter().any(|event| event.written == Some(*value));
        let known = |value: &i64| {
            self.pair.uses.mentions(*value) || self.world.domain.contains(value) || self.world.arbitrary.contains(value)
        };
        // It is small enough to survive a cast.
        let other = (103..).step_by(2).find(|value| !(known(value) || in_target(value))).unwrap_or(0);
        // Most runs have their like in the source, which is found soonest by giving it the same writes in the same order.
        let sources = self.pair.runners[0].traces(&SameOrder(target), SOURCE_RUNS).all;
        let problem = self.problem(target, &[], sources, other);
        if self.is_mirrored(&problem) {
            self.note(target, &[], &problem, true);
        } else {
            self.pair_up(target, &mut Vec::new(), other);
        }
    }

    /// Holds `target` against every run of the source, and with each value of the cells that only the source reads.
    fn pair_up(&mut self, target: &Trace, initials: &mut Vec<(usize, i64)>, other: i64) {
        if self.work_left == 0 {
            return;
        }
        let sources = self.pair.runners[0].traces(&SameValues { target, initials, other }, SOURCE_RUNS);
        self.work_left = self.work_left.saturating_sub(sources.all.len() + 1);
        let known = |cell: usize| target.outside.iter().chain(initials.iter()).any(|write| write.0 == cell);
        if let Some(&(cell, _)) = sources.all.iter().flat_map(|run| &run.outside).find(|write| !known(write.0)) {
            let index = target.inputs.len() + target.outside.len() + initials.len();
            for value in self.world.values(index, &self.pair.memory().cells[cell].name) {
                initials.push((cell, value));
                self.pair_up(target, initials, other);
                initials.pop();
            }
            return;
        }
        // A fault that needs the writes to a cell in another order, or skips one, says nothing of the contexts that give this run.
        let in_order = |run: &Trace, cell: usize| {
            let mut given = target.outside.iter().chain(initials.iter()).filter(|write| write.0 == cell);
            run.outside.iter().filter(|write| write.0 == cell).all(|write| given.next() == Some(write))
        };
        let faults = |run: &Trace| {
            run.end == End::Fault && run.outside.iter().all(|write| write.1 != other && in_order(run, write.0))
        };
        if sources.all.iter().any(faults) {
            return;
        }
        let mut problem = self.problem(target, initials, sources.all, other);
        let mirrored = self.is_mirrored(&problem);
        self.note(target, initials, &problem, mirrored);
        if let Some(stop) = sources.stop.filter(|_| problem.shape.sources.is_empty()) {
            // The match may be among the runs that were cut off. Every context is then a suspect, so only a few are tried.
            problem.shape.room = problem.shape.room.min(1);
            self.problems.stop.get_or_insert(stop);
        }
        if !mirrored {
            self.keep(problem);
        }
    }

    fn problem(&self, target: &Trace, initials: &[(usize, i64)], mut sources: Vec<Trace>, other: i64) -> Problem {
        match target.end {
            End::Done => sources
                .retain(|run| run.end == End::Done && run.outputs.iter().zip(&target.outputs).all(|(a, b)| a.0 == b.0)),
            End::Fault => sources.clear(),
            End::Blocked => sources = sources.iter().flat_map(prefixes).collect(),
        }
        let size = sources.iter().map(|run| run.events.len()).min().unwrap_or(0).max(target.events.len());
        let room = room(self.setting.search.bounds.events, size, target.changes);
        let shared = &self.pair.runners[0].shared;
        let abstraction = Abstraction { shared, other, problem: Problem::default(), valuation: Valuation::default() };
        abstraction.problem(target, initials, &sources, room)
    }

    fn is_mirrored(&self, problem: &Problem) -> bool {
        problem.is_mirrored(|node, source, target| self.setting.strengthens(node.kind, node.writes, source, target))
    }

    /// Takes note of a run with which the source does not fault.
    fn note(&mut self, target: &Trace, initials: &[(usize, i64)], problem: &Problem, mirrored: bool) {
        self.judged = true;
        for &(cell, value) in target.outside.iter().chain(initials) {
            self.problems.harmless.entry(cell).or_default().insert(value);
        }
        if problem.shape.room < LEAST_ROOM && target.changes == 0 && (!mirrored || self.problems.bounded) {
            let clause = "the bound leaves no room for a context beside the fragment (raise it with --events)";
            self.problems.stop.get_or_insert(Stop::Other(clause.to_owned()));
        }
    }

    fn keep(&mut self, mut problem: Problem) {
        // A graph has at most 64 vertices. An update may be two, and an event of the context may bring a location.
        let Shape { target, sources, locations, room, .. } = &problem.shape;
        let vertices =
            |run: &Run| run.steps.len() + run.steps.iter().filter(|step| step.read.and(step.written).is_some()).count();
        if sources.iter().chain([target]).any(|run| vertices(run) + locations.len() + 3 * (room + 1) > 64) {
            self.problems.stop.get_or_insert(Stop::Other("the fragments have too many events".to_owned()));
            return;
        }
        let open = &mut self.problems.open;
        let key = (problem.shape.clone(), problem.modes.clone(), problem.cells.clone());
        let index = *self.seen.entry(key).or_insert(open.len());
        let Some(known) = open.get_mut(index) else { return open.push(problem) };
        let zeros = |valuation: &Valuation| -> Vec<bool> {
            valuation.values.iter().flatten().map(|&value| value == 0).collect()
        };
        problem.valuations.retain(|new| known.valuations.iter().all(|old| zeros(old) != zeros(new)));
        known.valuations.append(&mut problem.valuations);
    }
}

fn prefixes(trace: &Trace) -> impl Iterator<Item = Trace> {
    (0..=trace.events.len()).rev().map(|length| Trace {
        events: trace.events[..length].to_vec(),
        ctrl: trace.events.get(length).map_or(trace.ctrl, |next| next.node.ctrl),
        ..Trace::default()
    })
}
