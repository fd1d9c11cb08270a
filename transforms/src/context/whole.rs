//! The search for a whole program that a transformation breaks.
//!
//! The programs are the rings that the source's model only just forbids: with any weaker mode, or
//! without any one of their inner events, it would allow them. A transformation that loses some
//! order lets one of these through. The smaller rings are also tried with each stronger mode in each
//! place, and with each of the `forms` that the statement there can take.
//!
//! So a mapping that forgets the barrier of a release store is caught by message passing, which RC11 only just forbids
//! with a release store and an acquire load.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use deorder_checker::explore::Stop;
use deorder_checker::model::Semantics;
use deorder_checker::program::{Kind, Mode, Stmt};
use deorder_checker::text::Result;
use deorder_checker::{Program, Verdict, check};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::concrete::{Action, Context, smallest};
use super::executions::{Execution, Executions};
use super::forms::Forms;
use super::graph::without;
use super::layout::{Item, Layout, Level, SMALL};
use super::setting::Setting;
use super::shape::{Run, Shape, Valuation};
use super::simplify::simplify;
use super::solver::{Extreme, Solver};
use super::symbolic::Set;
use super::{Contexts, Counterexample, Finding, SOURCE, Transform, Values, steer};
use crate::prove::Walk;

/// The most events and irregularities, taken together, of a ring that is tried with other modes too.
const VARIED: usize = 6;
/// The layouts that one solver takes on.
const CHUNK: usize = 48;

struct Whole<'a> {
    setting: &'a Setting<'a>,
    transform: &'a Transform<'a>,
    shape: Shape,
    forms: Forms,
    /// How many programs the transformation has applied to.
    applied: AtomicUsize,
}

pub fn search(
    setting: &Setting<'_>,
    transform: &Transform<'_>,
    samples: &[Stmt],
    walk: Option<&Walk>,
) -> Result<Finding> {
    let shape = Shape { sources: vec![Run::default()], ..Shape::default() };
    let forms = Forms::new(setting, transform, samples);
    let whole = Whole { setting, transform, shape, forms, applied: AtomicUsize::new(0) };
    let (search, mut seen, mut stop) = (&setting.search, FxHashSet::default(), None);
    let (budget, mut levels) = (&search.options.budget, levels(search.bounds.events));
    let refuted = |context, example| {
        Finding::refuted(simplify(context, example, setting, |context| whole.check(context, &mut drop).ok()?))
    };
    for context in whole.forms.alone() {
        if let Some(example) = whole.check(&context, &mut |why| _ = stop.get_or_insert(why))? {
            return Ok(refuted(context, example));
        }
    }
    // These programs are no part of what a verdict covers, so one that cannot be decided is passed over.
    let steered = walk.map_or(Vec::new(), |walk| steer::programs(walk, setting)).into_iter().find_map(|context| {
        let example = whole.check(&context, &mut drop).ok()??;
        Some((context, example))
    });
    // A smaller ring may still make the plainer counterexample.
    levels.retain(|level| steered.is_none() || level.events + level.irregularities <= VARIED);
    budget.plan(levels.len() as u64);
    for (index, &level) in levels.iter().enumerate() {
        let mut layouts = Vec::new();
        setting.class(&whole.shape, true).layouts(level, &mut |layout| {
            if !layout.items.is_empty() && seen.insert(canonical(layout)) {
                layouts.push(layout.clone());
            }
            // The clock is looked at only now and then.
            layouts.len() % 1024 != 1023 || budget.spent().is_none()
        });
        log::debug!("whole programs: {} layouts of {level}", layouts.len());
        let stops: Vec<_> = layouts.chunks(CHUNK).map(|_| std::sync::OnceLock::new()).collect();
        let found = layouts.par_chunks(CHUNK).zip(&stops).by_exponential_blocks().find_map_first(|(chunk, stop)| {
            let mut solver = Solver::new(setting, &[]);
            let contexts = chunk.iter().take_while(|_| budget.spent().is_none());
            contexts.flat_map(|layout| whole.contexts(layout, level, &mut solver)).find_map(|context| {
                let found = whole.check(&context, &mut |why| _ = stop.set(why));
                found.map(|example| example.map(|example| (context, example))).transpose()
            })
        });
        if let Some((context, example)) = found.transpose()? {
            budget.finished((levels.len() - index) as u64);
            return Ok(refuted(context, example));
        }
        stop = budget.spent().or(stop).or(stops.into_iter().find_map(|stop| stop.into_inner()));
        budget.finished(1);
    }
    if let Some((context, example)) = steered {
        return Ok(refuted(context, example));
    }
    if whole.applied.load(Relaxed) == 0 {
        stop.get_or_insert(Stop::Other("the rule applies to none of the programs that were tried".to_owned()));
    }
    if search.source_model.semantics() == Semantics::Weakestmo {
        let clause = "no ring breaks it, but weakestmo tells programs apart by the branches that they do not take";
        stop.get_or_insert(Stop::Other(clause.to_owned()));
    }
    let programs = Contexts::Programs { count: whole.applied.load(Relaxed), bounds: search.bounds };
    let open = "no proof was tried";
    Ok(stop.map_or_else(|| Finding::bounded(setting.coverage(programs, Values::Any), open), Finding::stopped))
}

/// Each program costs a check, so one event less leaves room for just one more irregularity.
fn levels(events: usize) -> Vec<Level> {
    Level::all(events).filter(|level| level.events + level.irregularities <= events + 1).collect()
}

/// The same for every layout that differs from this one only in which thread it starts with.
fn canonical(layout: &Layout) -> Vec<Item> {
    let threads = layout.threads();
    let rotation = |first: usize| {
        let mut items: Vec<Item> = layout.items.clone();
        items.iter_mut().for_each(|item| (item.thread, item.late) = ((item.thread + threads - first) % threads, false));
        items.sort_by_key(|item| item.thread);
        let order: Vec<Option<usize>> = items.iter().map(|item| item.location).collect();
        items.iter_mut().for_each(|item| item.location = order.iter().position(|&known| known == item.location));
        items
    };
    (0..threads).map(rotation).min().unwrap_or_default()
}

impl Whole<'_> {
    /// Checks each result of the transformation, up to the first that is unsound.
    ///
    /// A change of model can break a program by itself. So under two models, a program that the transformation does not apply
    /// to, or whose threads it merges, is first tried with one more thread of one store, for the transformation to work on.
    fn check(&self, context: &Context, unknown: &mut dyn FnMut(Stop)) -> Result<Option<Counterexample>> {
        let (search, source) = (&self.setting.search, context.program(None, SOURCE));
        let Some(targets) = self.targets(&source) else { return Ok(None) };
        let keeps_threads = targets.iter().any(|target| target.threads.len() >= source.threads.len());
        let needs_padding = !search.source_model.is(search.target_model) && !keeps_threads;
        if let Some(mode) = self.setting.ordinary_modes(Kind::Write).next().filter(|_| needs_padding) {
            let mut padded = context.clone();
            let item = Item::new(context.threads(), false, Kind::Write, padded.new_location());
            padded.actions.push(Action::new(item, mode, 1));
            let padded = padded.program(None, SOURCE);
            let targets = self.targets(&padded).unwrap_or_default();
            if let Some(example) = self.first_unsound(padded, targets, unknown)? {
                return Ok(Some(example));
            }
        }
        self.first_unsound(source, targets, unknown)
    }

    /// The results of the transformation, unless `source` breaks a condition or the budget is spent.
    fn targets(&self, source: &Program) -> Option<Vec<Program>> {
        let search = &self.setting.search;
        let meets_conditions = search.conditions.iter().all(|condition| condition.holds(source));
        (meets_conditions && search.options.budget.spent().is_none()).then(|| (self.transform)(source))
    }

    fn first_unsound(
        &self,
        source: Program,
        targets: Vec<Program>,
        unknown: &mut dyn FnMut(Stop),
    ) -> Result<Option<Counterexample>> {
        let search = &self.setting.search;
        self.applied.fetch_add(usize::from(!targets.is_empty()), Relaxed);
        for target in targets {
            let refinement =
                check(&source, search.source_model, &target, search.target_model, &search.options.serial())?;
            if refinement.verdict == Verdict::Unsound {
                return Ok(Some(Counterexample { source, target, refinement }));
            }
            // A racy source allows anything, so it does not matter that its check stopped early.
            if let (Some((_, stop)), None) = (refinement.stop, refinement.source_race) {
                unknown(stop);
            }
        }
        Ok(None)
    }

    /// The programs of one layout: each execution with the weakest modes that forbid it, and in a small ring, their variations.
    fn contexts(&self, layout: &Layout, level: Level, solver: &mut Solver<'_>) -> Vec<Context> {
        let (executions, mut contexts, mut seen) =
            (Executions::new(&self.shape, layout, self.setting.coherent), Vec::new(), FxHashSet::default());
        let admitted = solver.admitted(&self.shape, layout, Set::ALL);
        executions.of_target(&mut |execution| {
            let mut add = |modes: &[Mode], varied: Option<usize>| {
                if !seen.insert((modes.to_vec(), varied)) {
                    return;
                }
                let unread = |_, known: &[i64], initial| smallest(known, initial);
                let plain = Context::new(layout, execution, modes, &Valuation::default(), &unread);
                let all = varied.map_or_else(|| vec![plain.clone()], |index| self.forms.at(&plain, index));
                let may_race = self.setting.races && modes.contains(&Mode::Na);
                contexts.extend(all.into_iter().map(|context| if may_race { context.guarded() } else { context }));
            };
            let is_small = level.events + level.irregularities <= VARIED;
            for modes in self.assignments(layout, execution, admitted, solver) {
                add(&modes, None);
                for (index, item) in layout.items.iter().enumerate().filter(|_| is_small) {
                    for &mode in self.setting.modes(item.kind).iter().filter(|mode| modes[index].at_most(**mode)) {
                        let mut varied = modes.clone();
                        varied[index] = mode;
                        add(&varied, None);
                        add(&varied, Some(index));
                    }
                }
            }
            true
        });
        contexts
    }

    /// The weakest modes that forbid the execution without a race, with non-atomic accesses and without.
    fn assignments(
        &self,
        layout: &Layout,
        execution: &Execution,
        admitted: Set,
        solver: &mut Solver<'_>,
    ) -> Vec<Vec<Mode>> {
        let (graph, small) = (&execution.graph, layout.items.len() <= SMALL && layout.links.is_empty());
        let allowed = if small { Set::NONE } else { solver.consistent(SOURCE, graph, admitted) };
        let mut forbidden = solver.sets.minus(admitted, allowed);
        if !small {
            let racy = solver.racy(SOURCE, forbidden);
            forbidden = solver.sets.minus(forbidden, racy);
        }
        // `tight` keeps the modes under which dropping any one inner event would allow the execution.
        let (first, mut tight) = (graph.len() - layout.items.len(), forbidden);
        for index in 0..layout.items.len() {
            let is_read = graph.iter().any(|node| node.rf >> (first + index) & 1 == 1);
            let is_inner = !layout.is_linked(index) && !is_read;
            if !small && is_inner && tight != Set::NONE {
                tight = solver.consistent(SOURCE, &without(graph, first + index), tight);
            }
        }
        let (mut found, atomic) = (Vec::new(), solver.atomic(layout));
        for family in [atomic, Set::ALL] {
            let mut left = solver.sets.and(forbidden, family);
            while solver.sets.and(left, tight) != Set::NONE
                && let Some(modes) = solver.extreme(layout, left, Extreme::Weakest)
            {
                // A small program is tried in all its modes. In a ring, stronger modes are not barely forbidden.
                let is_covered = |mode: Mode, least: Mode| mode == least || (!small && least.at_most(mode));
                let stronger = solver.compared(layout, &modes, is_covered);
                left = solver.sets.minus(left, stronger);
                let own = solver.compared(layout, &modes, |mode, least| mode == least);
                found.extend(Some(modes).filter(|_| solver.sets.and(own, tight) != Set::NONE));
            }
        }
        found
    }
}
