//! A slice: a scenario in which a few cells are shared with a context, each with a few values.

use deorder_checker::frontend::llvm::read::ir::Attributes;
use deorder_checker::verdict::Side;

use super::Subject;
use super::machine::{self, Flow};
use super::run::{Cell, End, Run, Step};
use super::scalar::Scalar;
use super::scenario::{CallKey, EARLY_READS, Input, Scenario, split};
use super::suspects::Suspect;

/// The surprises that a run may have, and the runs that there may then be. A slice takes the first that it fits in.
const SIZES: [(usize, usize); 4] = [(usize::MAX, 60), (2, 200), (1, 400), (0, 400)];
/// The values of a location, before one more is added that changes what the function does.
const MOST_VALUES: usize = 3;
/// Calls, or volatile accesses, that a run of a slice may have beyond those of its scenario.
const MORE_CALLS: usize = 2;

pub struct Location {
    pub cell: Cell,
    /// What a read of it may give. There is at least one.
    pub values: Vec<i64>,
}

/// The body of one call to unknown code: it reads a cell, or writes a value to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probe {
    pub call: CallKey,
    pub cell: Cell,
    pub writes: Option<i64>,
}

pub struct Slice {
    pub locations: Vec<Location>,
    pub probe: Option<Probe>,
    /// Otherwise an own object is private until its address gets out. If the address is then handed on by a relaxed store,
    /// a thread that has acquired an earlier release is ordered after the writes before that release, and after no others.
    /// Such a thread must not be one that the function waits for first, so an early slice reads no atomic until then.
    pub is_early: bool,
    /// A surprise is a read that gives another value than the run last saw there. A run with more is not followed.
    pub most_surprises: usize,
    most_runs: usize,
    most_calls: usize,
}

impl Slice {
    /// The slice of a suspect, with the values of its scenario, those that either version writes, and one more.
    pub fn of<'a>(subject: &Subject<'_, 'a>, suspect: &Suspect, scenario: &mut Scenario<'a>) -> Option<Slice> {
        let location = |&cell: &Cell| {
            let bits = cell.size as u8 * 8;
            let initial = scenario.ask(Input::Memory(cell.address), bits, false, &Attributes::default()).value;
            let later = (0..EARLY_READS).filter_map(|count| scenario.given(Input::Interference(cell.address, count)));
            let mut location = Location { cell, values: Vec::new() };
            [initial]
                .into_iter()
                .chain(later)
                .for_each(|value| location.offer(Scalar::new(bits, value).signed() as i64));
            location
        };
        let locations: Vec<Location> = suspect.cells.iter().map(location).collect();
        // Where the function expects a pointer, a callee that writes a number other than 0 leads it nowhere.
        let mut probe = suspect.probe;
        if let Some(Probe { cell, writes: Some(value @ 1..), .. }) = &mut probe
            && locations.iter().any(|it| it.cell == *cell && split(it.values[0] as u128).is_some())
        {
            *value = scenario.own_pointer(Input::Interference(cell.address, usize::MAX - *value as usize)) as i64;
        }
        let mut slice = Slice {
            locations,
            probe,
            is_early: suspect.is_early,
            most_surprises: SIZES[0].0,
            most_runs: SIZES[0].1,
            most_calls: suspect.calls + MORE_CALLS,
        };
        let runs = slice.both(subject, scenario)?;
        for (step, _) in runs.iter().flatten().flat_map(|run| &run.steps) {
            if let Step::Store { location, value, .. } | Step::Update { location, written: Some(value), .. } = *step {
                slice.locations[location].offer(value);
            }
        }
        for location in 0..slice.locations.len() {
            let reads = |step: &Step| matches!(*step, Step::Load { location: own, .. } | Step::Update { location: own, .. } if own == location);
            if runs.iter().flatten().flat_map(|run| &run.steps).any(|(step, _)| reads(step)) {
                slice.vary(location, &runs[0], subject, scenario);
            }
        }
        Some(slice)
    }

    /// Sees to it that a location has two values on which the source does different things, or else any two that it can take.
    fn vary<'a>(&mut self, index: usize, runs: &[Run], subject: &Subject<'_, 'a>, scenario: &mut Scenario<'a>) {
        let (cell, known) = (self.locations[index].cell, self.locations[index].values.clone());
        let wrapped = |value: u128| Scalar::new(cell.size as u8 * 8, value).signed() as i64;
        let pointer =
            split(known[0] as u128).map(|_| scenario.own_pointer(Input::Interference(cell.address, usize::MAX)));
        let compared = runs.iter().flat_map(|run| &run.compared).flat_map(|&(a, b)| [b, a]).take(12);
        let near = [0, 1, known[0].wrapping_add(1), known[0].wrapping_sub(1)];
        let candidates = known.iter().copied().chain(pointer.map(wrapped)).chain(near).chain(compared.map(wrapped));
        let (mut first, mut chosen, mut tried) = (None, None, Vec::new());
        for value in candidates.collect::<Vec<i64>>() {
            if tried.contains(&value) {
                continue;
            }
            tried.push(value);
            self.locations[index].values = vec![value];
            let run = machine::run(Side::Source, subject, scenario, Some(self), &[]);
            if !run.end.is_regular() && run.end != End::Blocked {
                continue;
            }
            let stores = run.steps.iter().filter(|(step, _)| matches!(step, Step::Store { .. })).map(|it| it.0.clone());
            let arguments = run.calls.iter().map(|call| (call.key, call.arguments.clone()));
            let effect = (
                run.end,
                run.result.clone(),
                run.probed,
                arguments.collect::<Vec<_>>(),
                stores.collect::<Vec<_>>(),
                run.memory.clone(),
            );
            match &first {
                None => first = Some(effect),
                Some(first) if *first != effect && run.end != End::Exited => {
                    chosen = Some(value);
                    break;
                }
                Some(_) => chosen = chosen.or(Some(value)),
            }
        }
        self.locations[index].values =
            known.iter().copied().chain(chosen.filter(|value| !known.contains(value))).collect();
    }

    /// Blocks a run that has made so many calls or volatile accesses. Those are outputs, so none of the longer runs
    /// could match a shorter one.
    pub fn has_room(&self, count: usize) -> Flow {
        if count < self.most_calls { Ok(()) } else { Err(End::Blocked) }
    }

    /// The runs of both versions. If there are too many, it allows fewer surprises from now on.
    pub fn both<'a>(&mut self, subject: &Subject<'_, 'a>, scenario: &mut Scenario<'a>) -> Option<[Vec<Run>; 2]> {
        let allowed = self.most_surprises;
        SIZES.into_iter().filter(|size| size.0 <= allowed).find_map(|size| {
            (self.most_surprises, self.most_runs) = size;
            Some([self.runs(Side::Source, subject, scenario)?, self.runs(Side::Target, subject, scenario)?])
        })
    }

    /// Every run of one version, in the order of a walk through the tree of its choices, unless there are too many.
    fn runs<'a>(&self, side: Side, subject: &Subject<'_, 'a>, scenario: &mut Scenario<'a>) -> Option<Vec<Run>> {
        let (mut runs, mut path) = (Vec::new(), Vec::new());
        while runs.len() < self.most_runs {
            let run = machine::run(side, subject, scenario, Some(self), &path);
            path.resize(run.choices.len(), 0);
            let open = (0..path.len()).rfind(|&index| path[index] + 1 < run.choices[index]);
            runs.push(run);
            let Some(open) = open else { return Some(runs) };
            path.truncate(open + 1);
            path[open] += 1;
        }
        None
    }
}

impl Location {
    fn offer(&mut self, value: i64) {
        if self.values.len() < MOST_VALUES && !self.values.contains(&value) {
            self.values.push(value);
        }
    }
}
