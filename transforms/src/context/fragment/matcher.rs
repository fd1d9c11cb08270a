//! Pairs each run of the target with the runs of the source that could stand in for it.
//!
//! A run of the source can stand in if it has the same inputs and outputs. It may read the writes that the target read, in
//! any order, and also writes that the target did not read. For `a := [x]acq; b := [d]na` with a=1 and b=0, it reads just
//! those values. For `_t := [x]acq; b := [d]na` it may also read any other write to `x`, and then it need not synchronize.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::code::Fault;
use deorder_checker::explore::Stop;
use deorder_checker::program::Mode;
use rustc_hash::FxHashMap;

use super::Pair;
use super::environment::{AnyValues, SameOrder, SameValues, room};
use super::paths::Paths;
use super::reach::Reach;
use crate::context::SOURCE;
use crate::context::setting::Setting;
use crate::context::shape::{Abstraction, Problem, Shape, Valuation};
use crate::context::trace::{End, Trace};

/// The most runs of a source to hold against one of the target, and against all of them.
const SOURCE_RUNS: usize = 512;
const ALL_SOURCE_RUNS: usize = 2_000_000;
/// A context with fewer events cannot even pass a message.
const LEAST_ROOM: usize = 2;

/// What is left to search for one pair.
#[derive(Default)]
pub struct Problems {
    pub open: Vec<Problem>,
    /// The values that were tried beside arbitrary ones.
    pub domain: Vec<i64>,
    /// For each cell, values that it can hold without making the source fault.
    pub safe_values: BTreeMap<usize, BTreeSet<i64>>,
    /// Whether some run was left out because it sees more writes than a context has room for.
    pub bounded: bool,
    pub stop: Option<Stop>,
}

pub fn too_many_runs() -> Stop {
    Stop::Other("the fragments read too many values to try them all".to_owned())
}

pub struct Matcher<'a> {
    pair: &'a Pair<'a>,
    setting: &'a Setting<'a>,
    environment: &'a AnyValues<'a>,
    /// The index of each problem among the open ones.
    seen: FxHashMap<(Shape, Vec<Mode>, Vec<usize>), usize>,
    problems: Problems,
    reach: Reach<'a>,
    /// Whether there were values with which the source does not fault.
    judged: bool,
    /// How many more runs of the source may be tried.
    work_left: usize,
}

impl<'a> Matcher<'a> {
    pub fn new(setting: &'a Setting<'a>, environment: &'a AnyValues<'a>, problems: Problems) -> Matcher<'a> {
        let (pair, seen) = (environment.pair, FxHashMap::default());
        let reach = Reach::new(pair);
        Matcher { pair, setting, environment, seen, problems, reach, judged: false, work_left: ALL_SOURCE_RUNS }
    }

    pub fn add(&mut self, target: &Trace) {
        let is_known = |value: &i64| {
            self.pair.uses.mentions(*value)
                || self.environment.domain.contains(value)
                || self.environment.arbitrary.contains(value)
                || target.events.iter().any(|event| event.written == Some(*value))
                || target.outside.iter().any(|write| write.1 == *value)
        };
        // The value of the writes that the target does not read. It is small enough to survive a cast.
        let unread = (103..).step_by(2).find(|value| !is_known(value)).unwrap_or(0);
        let values = SameValues { target, initials: &[], unread, except: None };
        // Most runs have their like in the source, which is found soonest by giving it the same writes in the same order.
        let sources = self.pair.runners[SOURCE].traces(&SameOrder(target), SOURCE_RUNS).all;
        let problem = self.problem(values, &sources);
        if target.end != End::Fault && self.source_has_same_run(&problem) {
            self.note(values, &sources, &problem, true);
        } else {
            self.pair_up(values);
        }
    }

    /// The problems, with the reason why they are not all that there are, if there is one.
    pub fn finish(self, paths: &Paths) -> Problems {
        let always_faults = "the source divides by zero or leaves its locations with every value that was tried";
        let stop = match (self.work_left, self.judged) {
            (0, _) => Some(too_many_runs()),
            (_, false) => Some(Stop::Other(always_faults.to_owned())),
            _ => self.reach.gap(paths),
        };
        Problems { stop: self.problems.stop.or(stop), ..self.problems }
    }

    /// Holds the target's run against every run of the source, and with each value of the cells that only the source reads.
    fn pair_up(&mut self, values: SameValues<'_>) {
        if self.work_left == 0 {
            return;
        }
        let sources = self.pair.runners[SOURCE].traces(&values, SOURCE_RUNS);
        self.work_left = self.work_left.saturating_sub(sources.all.len() + 1);
        let has_value = |cell: usize| values.known().any(|write| write.0 == cell);
        if let Some(&(cell, _)) = sources.all.iter().flat_map(|run| &run.outside).find(|write| !has_value(write.0)) {
            let index = values.target.inputs.len() + values.known().count();
            let mut choices = self.environment.values(index, &self.pair.memory().cells[cell].name);
            choices.extend(self.environment.solved.iter().filter(|read| read.0 == cell).map(|read| read.1));
            for value in choices {
                self.pair_up(SameValues { initials: &[values.initials, &[(cell, value)]].concat(), ..values });
            }
            return;
        }
        if let Some(faulty) = sources.all.iter().find(|run| faults_on_the_same_writes(run, values)) {
            // Only a division by zero counts as having run the code. A bad address may come of the search's small memory.
            if faulty.fault == Some(Fault::DivisionByZero) {
                self.reach.count(values.target, std::slice::from_ref(faulty));
            }
            // If both fault on what they read, some context may still keep the source from reading it, and not the target.
            if values.target.end != End::Fault || faulty.outside.is_empty() {
                return;
            }
            let problem = self.problem(values, &sources.all);
            if problem.shape.fits_in_a_graph() && !self.source_has_same_run(&problem) {
                self.keep(problem, values, sources.all);
            }
            return;
        }
        let mut problem = self.problem(values, &sources.all);
        let same_run = self.source_has_same_run(&problem);
        self.note(values, &sources.all, &problem, same_run);
        if let Some(stop) = sources.stop.filter(|_| problem.shape.sources.is_empty()) {
            // The match may be among the runs that were cut off. Every context is then a suspect, so only a few are tried.
            problem.shape.room = problem.shape.room.min(1);
            self.problems.stop.get_or_insert(stop);
        }
        if !same_run {
            self.keep(problem, values, sources.all);
        }
    }

    fn problem(&self, values: SameValues<'_>, sources: &[Trace]) -> Problem {
        let target = values.target;
        let sources = match target.end {
            End::Fault => sources.iter().filter(|run| faults_on_the_same_writes(run, values)).cloned().collect(),
            _ => stand_ins(target, sources),
        };
        let size = sources.iter().map(|run| run.events.len()).min().unwrap_or(0).max(target.events.len());
        // Only a change of model makes a problem of fragments without events. They get the room of a table's cell.
        let size = if size == 0 && !sources.is_empty() { 2 } else { size };
        let room = room(self.setting.search.bounds.events, size, target.changes);
        let valuation = Valuation { leaks: self.pair.leaks(target), ..Valuation::default() };
        let shared = &self.pair.runners[SOURCE].shared;
        let abstraction = Abstraction { shared, other: values.unread, problem: Problem::default(), valuation };
        abstraction.problem(target, values.initials, &sources, room)
    }

    /// Under two models even the same run is a problem, since the context changes its model too.
    fn source_has_same_run(&self, problem: &Problem) -> bool {
        let no_weaker = |node: &super::Node, from, to| self.setting.strengthens(node.kind, node.writes, from, to);
        self.setting.one_model && problem.source_has_same_run(no_weaker)
    }

    /// Takes note of a run with which the source does not fault.
    fn note(&mut self, values: SameValues<'_>, sources: &[Trace], problem: &Problem, same_run: bool) {
        self.judged = true;
        for (cell, value) in values.known() {
            self.problems.safe_values.entry(cell).or_default().insert(value);
        }
        let (room, changes) = (problem.shape.room, values.target.changes);
        let has_room_for_context = room >= LEAST_ROOM + changes.saturating_sub(1);
        if same_run || has_room_for_context {
            self.reach.count(values.target, sources);
        }
        let needs_context = !same_run || self.problems.bounded;
        let fills_bound_alone = room < LEAST_ROOM && changes == 0;
        if needs_context && fills_bound_alone {
            let clause = "the bound leaves no room for a context beside the fragment (raise it with --events)";
            self.problems.stop.get_or_insert(Stop::Other(clause.to_owned()));
        }
    }

    /// Adds an open problem. One that is known already only gains its values.
    fn keep(&mut self, mut problem: Problem, values: SameValues<'_>, sources: Vec<Trace>) {
        if !problem.shape.fits_in_a_graph() {
            self.problems.stop.get_or_insert(Stop::Other("the fragments have too many events".to_owned()));
            return;
        }
        let key = (problem.shape.clone(), problem.modes.clone(), problem.cells.clone());
        let index = *self.seen.entry(key).or_insert(self.problems.open.len());
        let Some(known) = self.problems.open.get_mut(index) else {
            let hardest = self.with_hostile_writes(values, sources);
            let room = problem.shape.room;
            let hardest = hardest.map(|own| Problem { shape: Shape { room, ..own.shape }, ..own });
            return self.problems.open.push(hardest.unwrap_or(problem));
        };
        let zeros = |valuation: &Valuation| -> Vec<bool> {
            valuation.values.iter().flatten().map(|&value| value == 0).collect()
        };
        problem.valuations.retain(|new| known.valuations.iter().all(|old| zeros(old) != zeros(new)));
        known.valuations.append(&mut problem.valuations);
    }

    /// The problem if the context gives the unread writes those values that are of least use to the source, unless no value
    /// makes a difference. A source that waits for a flag other than 0 can leave on an unread write, but not if that is 0.
    fn with_hostile_writes(&self, values: SameValues<'_>, mut sources: Vec<Trace>) -> Option<Problem> {
        let target = values.target;
        if target.end != End::Done || !self.pair.uses.computes {
            return None;
        }
        sources = stand_ins(target, &sources);
        let mut cells: Vec<usize> = sources
            .iter()
            .flat_map(|run| &run.outside)
            .filter(|write| write.1 == values.unread)
            .map(|write| write.0)
            .collect();
        cells.sort_unstable();
        cells.dedup();
        let mut hostile = Vec::new();
        for cell in cells {
            let left_with = |value: i64| {
                let runs = self.pair.runners[SOURCE]
                    .traces(&SameValues { except: Some((cell, value)), ..values }, SOURCE_RUNS);
                let is_whole =
                    runs.stop.is_none() && !runs.overflowed && runs.all.iter().all(|run| run.fault.is_none());
                let runs = stand_ins(target, &runs.all);
                let changed =
                    |&write: &(usize, i64)| if write == (cell, values.unread) { (cell, value) } else { write };
                let survives = |run: &&Trace| {
                    runs.iter().any(|other| run.outside.iter().map(changed).eq(other.outside.iter().copied()))
                };
                is_whole.then(|| (value, sources.iter().filter(survives).cloned().collect::<Vec<Trace>>()))
            };
            let candidates = self.environment.values(usize::MAX, &self.pair.memory().cells[cell].name);
            let candidates = candidates.into_iter().chain(target.inputs.iter().copied());
            let distinct = candidates.filter(|&value| values.known().all(|write| write != (cell, value)));
            let fewest = distinct.filter_map(left_with).min_by_key(|(_, left)| left.len());
            if let Some((value, left)) = fewest.filter(|(_, left)| left.len() < sources.len()) {
                hostile.push((cell, value));
                sources = left;
            }
        }
        (!hostile.is_empty()).then(|| Problem { hostile, ..self.problem(values, &sources) })
    }
}

/// Whether `run` faults on the writes that the target read, in their order at each cell. A fault that needs another order,
/// or skips a write, says nothing of the contexts that give the target's run.
fn faults_on_the_same_writes(run: &Trace, values: SameValues<'_>) -> bool {
    let in_order = |cell: usize| {
        let mut given = values.known().filter(|write| write.0 == cell);
        run.outside.iter().filter(|write| write.0 == cell).all(|write| given.next() == Some(*write))
    };
    run.end == End::Fault && run.outside.iter().all(|write| write.1 != values.unread && in_order(write.0))
}

/// Those of `sources` that end as `target` does. If that blocks, any start of a run will do.
fn stand_ins(target: &Trace, sources: &[Trace]) -> Vec<Trace> {
    let same_outputs = |run: &Trace| run.outputs.iter().zip(&target.outputs).all(|(a, b)| a.0 == b.0);
    match target.end {
        End::Done => sources.iter().filter(|run| run.end == End::Done && same_outputs(run)).cloned().collect(),
        End::Fault => Vec::new(),
        End::Blocked => sources.iter().flat_map(prefixes).collect(),
    }
}

fn prefixes(trace: &Trace) -> impl Iterator<Item = Trace> {
    (0..=trace.events.len()).rev().map(|length| Trace {
        events: trace.events[..length].to_vec(),
        ctrl: trace.events.get(length).map_or(trace.ctrl, |next| next.node.ctrl),
        ..Trace::default()
    })
}
