//! From two fragments to the few problems that a search for contexts has to solve.

mod inputs;
pub mod shape;
pub mod trace;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::code::Memory;
use deorder_checker::explore::{Stop, compile};
use deorder_checker::program::{Expr, Location, Mode, Name, Names, Observed, Stmt, StmtKind, Thread};
use deorder_checker::text::{Result, Span};
use deorder_checker::{Model, Program};
use rustc_hash::FxHashMap;
use shape::{Abstraction, Problem, Run, Shape};
use trace::{End, Runner, Trace, Traces, World};
use values::Uses;

use super::setting::Setting;

/// The most runs of a target to try with more values than the constants, and the most to try at all.
const RICH_RUNS: usize = 12_000;
const MOST_RUNS: usize = 200_000;
/// The most runs of a source to hold against one of the target.
const SOURCE_RUNS: usize = 512;
/// So many events of a fragment count against the bound, and no more.
const COUNTED_EVENTS: usize = 4;
/// A context with fewer events cannot even pass a message.
pub const LEAST_ROOM: usize = 2;

/// Two fragments and how they meet their context.
pub struct Pair<'a> {
    /// The source and the target.
    pub programs: [&'a Program; 2],
    pub inputs: Vec<Name>,
    pub outputs: Vec<Name>,
    /// Every register and location of either.
    pub names: Names,
    /// For each, declarations of the locations of both.
    pub locations: [Vec<Location>; 2],
    pub uses: Uses,
    runners: [Runner; 2],
    /// The addresses that an input or a read may have.
    pointers: Vec<i64>,
}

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

pub fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

impl<'a> Pair<'a> {
    pub fn new(programs: [&'a Program; 2], setting: &Setting<'_>) -> Result<Pair<'a>> {
        for program in programs {
            if program.threads.len() != 1 {
                let span = program.threads.get(1).map_or(Span::NONE, |thread| thread.span);
                let message = format!("a fragment is one thread, and this program has {}", program.threads.len());
                return Err(program.origin.error(span, message).help("to compare whole programs, leave out --open"));
            }
        }
        let own = programs.map(Names::of);
        let observed = programs[0].observed(&own[0]).into_iter().map(|observed| observed.name);
        let outputs: BTreeSet<Name> = observed.filter(|name| own[0].registers.contains_key(name)).collect();
        let outputs: Vec<Name> = outputs.into_iter().collect();
        let [left, right] = programs.map(|program| inputs::inputs(&program.threads[0].body, &outputs));
        let inputs: Vec<Name> = (&left | &right).into_iter().collect();
        let mut names = own[0].clone();
        names.registers.extend(own[1].registers.clone());
        for (name, length) in &own[1].locations {
            let known = names.locations.entry(name.clone()).or_default();
            *known = (*known).max(*length);
        }
        if let Some(name) = names.locations.keys().find(|name| names.registers.contains_key(*name)) {
            let message = format!("`{name}` is a register in one fragment and a location in the other");
            return Err(programs[1].origin.error(Span::NONE, message).help("rename one of them"));
        }
        let uses = Uses::of(programs);
        // A pointer from outside may also point at something that the fragments do not name.
        for _ in 0..if uses.dereferences { 2 } else { 0 } {
            names.locations.insert(names.fresh("cell"), None);
        }
        let shared = names.locations.keys().filter(|name| uses.dereferences && !is_private(name));
        let pointers = shared.map(|name| Memory::address_of(name)).collect();
        let locations = programs.map(|program| declarations(program, &names));
        let models = setting.models();
        let runner = |side: usize| runner(programs[side], models[side], &locations[side], (&inputs, &outputs), setting);
        let runners = [runner(0)?, runner(1)?];
        Ok(Pair { programs, inputs, outputs, names, locations, uses, runners, pointers })
    }

    pub fn is_unchanged(&self, setting: &Setting<'_>) -> bool {
        setting.one_model
            && self.programs[0].threads == self.programs[1].threads
            && self.locations[0] == self.locations[1]
    }

    /// Whether one of the fragments has this name in it.
    pub fn mentions(&self, name: &str) -> bool {
        self.programs.iter().any(|program| Names::of(program).contains(name))
    }

    pub fn memory(&self) -> &Memory {
        &self.runners[1].code.memory
    }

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
            work_left: MOST_RUNS,
        };
        for (index, trace) in traces.all.iter().enumerate() {
            if let Some(stop) = (index % 64 == 0).then(|| setting.search.options.budget.spent()).flatten() {
                sorter.problems.stop = Some(stop);
                break;
            }
            sorter.add(trace, &mut Vec::new());
        }
        let Sorter { mut problems, judged, work_left, .. } = sorter;
        if work_left == 0 {
            problems.stop.get_or_insert_with(crowded);
        } else if !judged {
            let clause = "the source divides by zero or leaves its locations with every value that was tried";
            problems.stop.get_or_insert(Stop::Other(clause.to_owned()));
        }
        let mut open: Vec<Problem> = Vec::new();
        for problem in std::mem::take(&mut problems.open) {
            if !open.iter().any(|kept| kept.subsumes(&problem)) {
                open.retain(|kept| !problem.subsumes(kept));
                open.push(problem);
            }
        }
        Problems { open, domain: world.domain, ..problems }
    }

    /// The runs of the target with the richest values that do not give too many.
    fn target_runs(&self, events: usize) -> (AnyValues, Traces) {
        let mut domains = self.uses.domains().into_iter().peekable();
        loop {
            let mut domain = domains.next().unwrap_or_default();
            domain.extend(&self.pointers);
            let arbitrary = self.uses.arbitrary(&domain);
            let world = AnyValues { domain, arbitrary, events, refused: false.into() };
            let last = domains.peek().is_none();
            let traces = self.runners[1].traces(&world, if last { MOST_RUNS } else { RICH_RUNS });
            if last || !traces.overflowed {
                return (world, traces);
            }
        }
    }
}

/// The locations of `names`, as `program` declares them if they are private. What the others start from is the context's choice.
fn declarations(program: &Program, names: &Names) -> Vec<Location> {
    let declare = |(name, length): (&Name, &Option<usize>)| {
        let mut values =
            program.declared(name).filter(|_| is_private(name)).map_or(Vec::new(), |own| own.values.clone());
        values.resize(length.unwrap_or(1), Expr::Int(0));
        Location { name: name.clone(), values, array: length.is_some(), span: Span::NONE }
    };
    names.locations.iter().map(declare).collect()
}

fn runner(
    program: &Program,
    model: &Model,
    locations: &[Location],
    (inputs, outputs): (&[Name], &[Name]),
    setting: &Setting<'_>,
) -> Result<Runner> {
    let set = |name: &Name| Stmt::from(StmtKind::Assign { register: name.clone(), value: Expr::Int(0) });
    let body = inputs.iter().chain(outputs).map(set).chain(program.threads[0].body.iter().cloned());
    let mut open = Program::new(vec![Thread::new(body.collect())]);
    open.init = locations.to_vec();
    open.observe = Some(outputs.iter().cloned().map(Observed::new).collect());
    open.origin = program.origin.clone();
    let code = compile(&open, model, setting.search.options)?;
    Ok(Runner {
        shared: code.memory.cells.iter().map(|cell| !is_private(&cell.name)).collect(),
        code,
        inputs: inputs.len(),
        prologue: inputs.len() + outputs.len(),
        coherent: setting.coherent,
        dependencies: !setting.dependencies.is_empty(),
    })
}

/// The events that the bound leaves to the context of a run with `size` events that sees `changes` writes of that context.
fn room(events: usize, size: usize, changes: usize) -> usize {
    // The last term keeps a loop that goes round once for each write from going round for ever.
    events.saturating_sub(size.min(size.min(COUNTED_EVENTS) + changes.saturating_sub(1)))
}

/// A world that may write any value of the domain, for as long as the bound leaves it room.
struct AnyValues {
    domain: Vec<i64>,
    arbitrary: Vec<i64>,
    events: usize,
    refused: std::cell::Cell<bool>,
}

impl World for AnyValues {
    fn inputs(&self, index: usize) -> Vec<i64> {
        self.arbitrary.get(index).into_iter().chain(&self.domain).copied().collect()
    }

    fn writes(&self, trace: &Trace, cell: usize) -> Vec<i64> {
        let changes = trace.changes + usize::from(trace.touches(cell));
        if changes > room(self.events, trace.events.len() + 1, changes) {
            self.refused.set(true);
            return Vec::new();
        }
        self.inputs(trace.inputs.len() + trace.outside.len())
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

/// Sorts the runs of a target into problems.
struct Sorter<'a> {
    pair: &'a Pair<'a>,
    setting: &'a Setting<'a>,
    world: &'a AnyValues,
    /// The index of each problem among the open ones.
    seen: FxHashMap<(Shape, Vec<Mode>, Vec<usize>), usize>,
    problems: Problems,
    /// Whether there were values with which the source does not fault.
    judged: bool,
    work_left: usize,
}

impl Sorter<'_> {
    fn add(&mut self, target: &Trace, initials: &mut Vec<(usize, i64)>) {
        let Some(work_left) = self.work_left.checked_sub(1) else { return };
        self.work_left = work_left;
        let (uses, source) = (&self.pair.uses, &self.pair.runners[0]);
        let in_target = |value: &i64| target.events.iter().any(|event| event.written == Some(*value));
        let taken = |value: &i64| uses.mentions(*value) || self.world.domain.contains(value) || in_target(value);
        // Past the arbitrary values in use, and small enough to survive a cast.
        let other =
            (103..).step_by(2).find(|value| !taken(value) && !self.world.arbitrary.contains(value)).unwrap_or(0);
        let mut sources = source.traces(&SameValues { target, initials, other }, SOURCE_RUNS).all;
        let known = |cell: usize| target.outside.iter().chain(initials.iter()).any(|write| write.0 == cell);
        let unread = sources.iter().flat_map(|run| &run.outside).find(|write| uses.computes && !known(write.0));
        if let Some(&(cell, _)) = unread {
            for value in self.world.inputs(target.inputs.len() + target.outside.len() + initials.len()) {
                initials.push((cell, value));
                self.add(target, initials);
                initials.pop();
            }
            return;
        }
        if sources.iter().any(|run| run.end == End::Fault && run.outside.iter().all(|write| write.1 != other)) {
            return;
        }
        self.judged = true;
        for &(cell, value) in target.outside.iter().chain(initials.iter()) {
            self.problems.harmless.entry(cell).or_default().insert(value);
        }
        match target.end {
            End::Done => sources
                .retain(|run| run.end == End::Done && run.outputs.iter().zip(&target.outputs).all(|(a, b)| a.0 == b.0)),
            End::Fault => sources.clear(),
            // A run that blocks gives no outcome. It can only race, or lead another thread to.
            End::Blocked if !self.setting.races => return,
            End::Blocked => sources = sources.iter().flat_map(prefixes).collect(),
        }
        let room = room(self.setting.search.bounds.events, target.events.len(), target.changes);
        let abstraction =
            Abstraction { shared: &source.shared, other, problem: Problem::default(), valuation: Default::default() };
        let problem = abstraction.problem(target, initials, &sources, room);
        if !problem.is_mirrored(|node, source, target| self.setting.strengthens(node, source, target)) {
            self.keep(problem, target.changes);
        }
    }

    fn keep(&mut self, mut problem: Problem, changes: usize) {
        // A graph has at most 64 vertices. An update may be two, and an event of the context may bring a location.
        let Shape { target, sources, locations, room, .. } = &problem.shape;
        let vertices =
            |run: &Run| run.steps.len() + run.steps.iter().filter(|step| step.read.and(step.written).is_some()).count();
        if sources.iter().chain([target]).any(|run| vertices(run) + locations.len() + 3 * room > 64) {
            self.problems.stop.get_or_insert(Stop::Other("the fragments have too many events".to_owned()));
            return;
        }
        if problem.shape.room < LEAST_ROOM && changes == 0 {
            let clause = "the bound leaves no room for a context beside the fragment (raise it with --events)";
            self.problems.stop.get_or_insert(Stop::Other(clause.to_owned()));
        }
        let open = &mut self.problems.open;
        let key = (problem.shape.clone(), problem.modes.clone(), problem.cells.clone());
        let index = *self.seen.entry(key).or_insert(open.len());
        let Some(known) = open.get_mut(index) else { return open.push(problem) };
        let zeros = |valuation: &shape::Valuation| -> Vec<bool> {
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
