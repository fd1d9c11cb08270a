//! Proves a function one stretch of a pipeline at a time, where its two ends are too far apart.
//!
//! The modules of a pipeline are numbered: 0 goes in, and `n` is what the first `n` steps make of it. Refinement is
//! transitive, so a stretch that cannot be proved is cut in two. What is left in the end is a single step, and so a pass.
//! A callee that only its callers see may have been fitted to them. If it cannot be proved by itself, it is expanded there.
//! The proof is right whatever modules stand in between, so nothing hangs on the compiler stopping where it is told to.

use std::sync::{Arc, Mutex, PoisonError};

use deorder_checker::explore::Budget;
use deorder_checker::frontend::llvm::read::{Linkage, Module, SourceLine};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Source};
use rustc_hash::FxHashMap;

use crate::validate::{self, Obligation, Open, Settings, Side};

/// One run of one pass.
#[derive(Clone, Debug)]
pub struct Step {
    pub pass: String,
    /// The functions that it runs on. There are none if it runs on the whole module, or on a loop of an unnamed function.
    pub functions: Vec<String>,
    pub is_of_loop: bool,
}

/// A compiler that can stop after any step.
pub trait Pipeline: Sync {
    fn steps(&self) -> Result<&[Step]>;

    /// The module after so many steps, which are neither none nor all.
    fn after(&self, steps: usize, budget: &Budget) -> Result<Arc<Source>>;
}

/// The modules from one number to another. The last of all is [`END`], however many steps there are.
pub type Stretch = (usize, usize);

pub const END: usize = usize::MAX;

/// Where a proof stopped.
#[derive(Clone, Debug)]
pub struct Gap {
    /// It may be a callee of the function that was to be proved.
    pub function: String,
    pub stretch: Stretch,
    pub obligation: Obligation,
    /// The reason, with its place.
    pub reason: String,
    pub lines: Vec<SourceLine>,
}

/// The callees that a function's proof takes to be right, or where it stops.
type Attempt = Result<Vec<String>, Gap>;

pub struct Prover<'p, 'a> {
    pub ends: [&'p Module<'a>; 2],
    pub pipeline: Option<&'p dyn Pipeline>,
    pub model: &'p Model,
    /// Whether the new attributes of every function are left out.
    pub bodies_only: bool,
    /// See [`Settings::ignores_atomics`].
    pub ignores_atomics: bool,
    /// Whether a function has a verdict of its own, in which it answers for its attributes.
    pub stands_alone: &'p (dyn Fn(&str) -> bool + Sync),
    pub attempts: Mutex<FxHashMap<Goal, Attempt>>,
}

/// One function, to be proved across one stretch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    function: String,
    stretch: Stretch,
    bodies_only: bool,
    /// The callees that are expanded in both versions, in order.
    expanded: Vec<String>,
}

impl<'a> Prover<'_, 'a> {
    /// Proves what a stretch does to `function` and to all that it calls.
    pub fn prove(&self, function: &str, whole: Stretch, budget: &Budget) -> Result<(), Gap> {
        let goal =
            Goal { function: function.to_owned(), stretch: whole, bodies_only: self.bodies_only, expanded: Vec::new() };
        self.prove_in_parts(goal, &mut Vec::new(), budget)
    }

    /// Proves a goal at once, or else in the two halves of its stretch. The goals that are `granted` are proved already, or
    /// are under way, so that a recursive call needs no care.
    fn prove_in_parts(&self, goal: Goal, granted: &mut Vec<(String, Stretch)>, budget: &Budget) -> Result<(), Gap> {
        let Err(gap) = self.prove_at_once(goal.clone(), granted, budget) else { return Ok(()) };
        // A callee that stands alone has been cut as far as it can be.
        let is_own = gap.function == goal.function || !(self.stands_alone)(&gap.function);
        let may_cut = is_own && gap.obligation != Obligation::Model && budget.spent().is_none();
        let middle = may_cut.then(|| self.middle(&goal.function, goal.stretch)).flatten().ok_or(gap)?;
        self.prove_in_parts(Goal { stretch: (goal.stretch.0, middle), ..goal.clone() }, granted, budget)?;
        self.prove_in_parts(Goal { stretch: (middle, goal.stretch.1), ..goal }, granted, budget)
    }

    fn prove_at_once(&self, mut goal: Goal, granted: &mut Vec<(String, Stretch)>, budget: &Budget) -> Result<(), Gap> {
        let (own, known) = ((goal.function.clone(), goal.stretch), granted.len());
        if granted.contains(&own) {
            return Ok(());
        }
        granted.push(own);
        let result = loop {
            match self.attempt(&goal, budget).and_then(|callees| self.to_expand(&goal, callees, granted, budget)) {
                Ok(more) if !more.is_empty() => goal.expanded.extend(more),
                result => break result.map(drop),
            }
            goal.expanded.sort_unstable();
        };
        // What was proved in the meantime may rest on this goal.
        result.inspect_err(|_| granted.truncate(known))
    }

    /// Proves the callees that a goal rests on, and gives those that must be expanded instead.
    fn to_expand(
        &self,
        caller: &Goal,
        callees: Vec<String>,
        granted: &mut Vec<(String, Stretch)>,
        budget: &Budget,
    ) -> Result<Vec<String>, Gap> {
        let mut failed = Vec::new();
        for function in callees {
            let stands_alone = (self.stands_alone)(&function);
            let bodies_only = self.bodies_only || stands_alone;
            let goal = Goal { function: function.clone(), stretch: caller.stretch, bodies_only, expanded: Vec::new() };
            let is_inner = self.ends[0].symbols.get(function.as_str()).is_none_or(|it| it.linkage == Linkage::Local)
                || !stands_alone;
            if !is_inner || caller.expanded.contains(&function) {
                self.prove_in_parts(goal, granted, budget)?;
            } else if self.prove_at_once(goal, granted, budget).is_err() {
                failed.push(function);
            }
        }
        Ok(failed)
    }

    /// Where to cut a stretch: after the middle one of the steps that may change `function`, or around the only one.
    pub fn middle(&self, function: &str, (from, to): Stretch) -> Option<usize> {
        let steps = self.pipeline?.steps().ok()?;
        let to = to.min(steps.len());
        let is_named = |step: &Step| step.functions.iter().any(|name| name == function);
        // The steps that do not say which function they run on follow one that does.
        let mut is_near = true;
        let own = (1..=to).filter(|&number| {
            let step = &steps[number - 1];
            is_near = if step.functions.is_empty() { is_near || !step.is_of_loop } else { is_named(step) };
            is_near && number > from
        });
        let own: Vec<usize> = own.collect();
        let cuts = match own[..] {
            [] => [from + (to - from) / 2; 2],
            [only] => [only - 1, only],
            _ => [own[(own.len() - 1) / 2]; 2],
        };
        cuts.into_iter().find(|&cut| from < cut && cut < to)
    }

    /// The step that a stretch consists of, with its number, if it is just one.
    pub fn step(&self, (from, to): Stretch) -> Option<(usize, &Step)> {
        let steps = self.pipeline?.steps().ok()?;
        steps.get(from).filter(|_| to.min(steps.len()) == from + 1).map(|step| (from + 1, step))
    }

    /// Gives `work` the first module of the pipeline, and the two of a stretch.
    pub fn with_modules<T>(
        &self,
        stretch: Stretch,
        budget: &Budget,
        work: impl for<'b> FnOnce([&Module<'b>; 3]) -> T,
    ) -> Result<T> {
        let Some(pipeline) = self.pipeline.filter(|_| stretch != (0, END)) else {
            return Ok(work([self.ends[0], self.ends[0], self.ends[1]]));
        };
        let text = |number: usize| match number {
            0 => Ok(self.ends[0].source.clone()),
            END => Ok(self.ends[1].source.clone()),
            _ => pipeline.after(number, budget),
        };
        let sources = [text(0)?, text(stretch.0)?, text(stretch.1)?];
        let index = |index: usize| Module::index(&sources[index]).map(|module| module.with_layout_of(self.ends[1]));
        Ok(work([&index(0)?, &index(1)?, &index(2)?]))
    }

    fn attempt(&self, goal: &Goal, budget: &Budget) -> Attempt {
        let &Goal { ref function, stretch, bodies_only, ref expanded } = goal;
        let attempts = || self.attempts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = attempts().get(goal) {
            return known.clone();
        }
        let gap = |obligation, reason, lines| Gap { function: function.to_owned(), stretch, obligation, reason, lines };
        // A long stretch must leave time for its parts.
        let is_last = self.pipeline.is_none() || stretch != (0, END) && self.middle(function, stretch).is_none();
        let share = if is_last { budget.clone() } else { budget.within(budget.left() / SHARE) };
        let attempt = self.with_modules(stretch, budget, |[original, source, target]| {
            let settings = Settings {
                model: self.model,
                original,
                bodies_only,
                expanded,
                is_hasty: !is_last && stretch != (0, END),
                ignores_atomics: self.ignores_atomics,
                budget: &share,
            };
            log::debug!("proving {goal:?}");
            validate::prove(source, target, function, &settings).map(|proof| proof.assumed).map_err(|open| {
                let (mut reason, lines) = located(&open, [source, target]);
                if open.obligation == Obligation::Budget && share.spent().is_some() {
                    reason = "its time ran out, of which --function-timeout gives more".to_owned();
                }
                gap(open.obligation, reason, lines)
            })
        });
        let attempt = attempt.unwrap_or_else(|error| Err(gap(Obligation::Budget, error.to_string(), Vec::new())));
        if budget.spent().is_none() {
            attempts().insert(goal.clone(), attempt.clone());
        }
        attempt
    }
}

/// The part of the time that is left which goes to a stretch that can still be cut.
const SHARE: u32 = 8;

/// The reason of an open step with its place, which is in the program that was compiled if that is known.
fn located(open: &Open, modules: [&Module<'_>; 2]) -> (String, Vec<SourceLine>) {
    let places = || open.spans.iter().map(|&(side, span)| (modules[usize::from(side == Side::Target)], span));
    match (places().map(|(module, span)| module.lines_at(span)).find(|lines| !lines.is_empty()), places().next()) {
        (Some(lines), _) => (format!("{}: {open}", lines[0]), lines),
        (_, Some((module, span))) => (Error::at(module.source, span, &open.reason).to_string(), Vec::new()),
        _ => (open.reason.clone(), Vec::new()),
    }
}
