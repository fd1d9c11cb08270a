//! Decides the verdict on each function of two LLVM modules.
//!
//! A function that has changed goes to the prover, which compares its two ends or, given the compiler, one stretch of
//! the pipeline at a time. If that leaves a gap, the refuter looks for a counterexample, and bisection for its pass.

use std::sync::Arc;
use std::time::{Duration, Instant};

use deorder_checker::explore::{Budget, Stop};
use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::changes::Change;
use deorder_checker::frontend::llvm::{Modules, demangled};
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::Reason;
use deorder_checker::{Model, Source, Verdict};
use rayon::prelude::*;

use super::declarations::Declarations;
use super::enumeration::{self, Code};
use super::steps::{END, Gap, Pipeline, Prover, Stretch};
use super::{Cause, FunctionFinding};
use crate::context::{Finding, Search};
use crate::refute::{Request, refute};
use crate::validate::Obligation;

/// The model of functions in LLVM IR, C and C++, unless the user names another.
pub const DEFAULT_MODEL: &str = "llvm";
pub const DEFAULT_TIME: Duration = Duration::from_secs(20);

/// What to check, and how.
#[derive(Clone, Copy)]
pub struct Plan<'p> {
    pub search: &'p Search<'p>,
    /// The functions to check, by their symbols.
    pub wanted: &'p (dyn Fn(&str) -> bool + Sync),
    /// Whether to leave out the attributes that a function has gained itself.
    pub bodies_only: bool,
    /// The time for one function's proof. Its counterexample gets as much again, and so does the search for its pass.
    pub time: Duration,
    pub pipeline: Option<&'p dyn Pipeline>,
    /// It is told how many more functions there are to do, and how many more are done.
    pub progress: &'p (dyn Fn(usize, usize) + Sync),
}

impl<'p> Plan<'p> {
    /// Every function, in the default time, with no compiler to ask.
    pub fn new(search: &'p Search<'p>) -> Plan<'p> {
        Plan { search, wanted: &|_| true, bodies_only: false, time: DEFAULT_TIME, pipeline: None, progress: &|_, _| {} }
    }
}

/// The verdict on each wanted function that stands by itself, in the order of `before`, and then on each symbol that differs.
pub fn check(before: &Arc<Source>, after: &Arc<Source>, plan: &Plan<'_>) -> Result<Vec<FunctionFinding>> {
    if !plan.search.source_model.is(plan.search.target_model) {
        return Err(super::two_models());
    }
    let modules = Modules::new(before, after)?;
    let mut names = Vec::new();
    for &name in modules.before.defined.iter().filter(|name| (plan.wanted)(name)) {
        names.extend(modules.stands_alone(name)?.then_some(name));
    }
    (plan.progress)(names.len(), 0);
    let stands_alone = |name: &str| modules.stands_alone(name).unwrap_or(false);
    let (ends, llvm) = ([&modules.before, &modules.after], Model::builtin(DEFAULT_MODEL)?);
    let declarations = Declarations::compare(ends, &modules.changes);
    let prover = |model, ignores_atomics| Prover {
        ends,
        pipeline: plan.pipeline,
        model,
        bodies_only: plan.bodies_only,
        ignores_atomics,
        stands_alone: &stands_alone,
        attempts: Default::default(),
    };
    let judge = Judge {
        modules: &modules,
        plan,
        prover: prover(plan.search.source_model, false),
        of_attributes: prover(&llvm, false),
        of_the_rest: prover(&llvm, true),
    };
    // Proofs are quick, so they all come before the first search, in case time runs out.
    let proofs: Vec<_> =
        names.par_iter().with_max_len(1).map(|name| judge.prove(name).inspect(|_| (plan.progress)(0, 1))).collect();
    let decide = |(name, proof): (&&str, Result<FunctionFinding, Gap>)| {
        let name = modules.before.symbols.get_key_value(*name).map_or("", |it| it.0);
        let mut found = proof.or_else(|gap| judge.decide(name, &gap).inspect(|_| (plan.progress)(0, 1)))?;
        if let Some(doubt) =
            declarations.doubt(name, found.finding.is_proved()).filter(|_| found.finding.verdict == Verdict::Sound)
        {
            (found.finding, found.unchanged) = (Finding::unknown(&doubt), false);
        }
        if found.lines.is_empty() {
            found.lines = modules.before.lines_at(modules.before.symbols[name].span);
        }
        Ok(found)
    };
    let mut findings =
        names.par_iter().zip(proofs).with_max_len(1).map(decide).collect::<Result<Vec<FunctionFinding>>>()?;
    findings.extend(
        declarations.entries(ends).iter().filter(|it| (plan.wanted)(&it.name)).map(|it| super::check(it, plan.search)),
    );
    Ok(findings)
}

struct Judge<'j, 'a> {
    modules: &'j Modules<'a>,
    plan: &'j Plan<'j>,
    prover: Prover<'j, 'a>,
    /// Attributes mean what LLVM says they mean, whatever the model.
    of_attributes: Prover<'j, 'a>,
    /// It shows that a function differs in nothing but its atomics and fences, which the enumeration can be trusted with.
    of_the_rest: Prover<'j, 'a>,
}

impl<'a> Judge<'_, 'a> {
    fn budget(&self) -> Budget {
        self.plan.search.options.budget.within(self.plan.time)
    }

    fn prove(&self, name: &'a str) -> Result<FunctionFinding, Gap> {
        let change = self.modules.change(name);
        if let Some(Ok(Some(reason))) = (change != Change::None).then(|| self.modules.mismatch(name)) {
            return Ok(FunctionFinding::new(name, Finding::unknown(&reason)));
        }
        if change == Change::Changed && self.modules.before.data_layout().has_narrow_indices {
            let reason = Error::new("the data layout has indices that are narrower than pointers");
            return Ok(FunctionFinding::new(name, Finding::unknown(&reason)));
        }
        match change {
            Change::None => {}
            Change::Annotated => self.of_attributes.prove(name, (0, END), &self.budget())?,
            Change::Changed => self.prover.prove(name, (0, END), &self.budget())?,
        }
        Ok(FunctionFinding { unchanged: change != Change::Changed, ..FunctionFinding::new(name, Finding::proved()) })
    }

    /// The verdict on a function whose proof has stopped at `gap`.
    fn decide(&self, name: &'a str, gap: &Gap) -> Result<FunctionFinding> {
        let started = Instant::now();
        let mut found = self.search(self.modules, name, gap, self.budget())?;
        if found.finding.verdict == Verdict::Unsound {
            self.blame(name, gap, started.elapsed(), &mut found);
            return Ok(found);
        }
        if found.finding.verdict == Verdict::Sound
            && !self.is_enumerated(gap)
            && let Err(other) = self.of_the_rest.prove(name, (0, END), &self.budget())
        {
            found = FunctionFinding::new(name, Finding::stopped(Stop::Other(self.describe(name, &other))));
        }
        // A later pass may hide from the search what one has broken.
        let step = self.prover.step(gap.stretch).map(|it| it.1.pass.clone());
        if step.is_some()
            && let Some(mut refuted) = self.refuted(&gap.function, gap.stretch, gap, self.budget())
        {
            refuted.notes.insert(
                0,
                format!("the programs are {} just before and after the guilty pass", demangled(&gap.function)),
            );
            self.name_pass(gap.stretch, &mut refuted);
            return Ok(FunctionFinding { name: found.name, ..refuted });
        }
        Ok(FunctionFinding { pass: step, cause: Some(Cause::Open(gap.obligation)), lines: gap.lines.clone(), ..found })
    }

    /// Whether the model is one that has only the enumeration.
    fn is_enumerated(&self, gap: &Gap) -> bool {
        gap.obligation == Obligation::Model && !self.prover.model.racy_loads_are_undef()
    }

    /// What the two searches make of a function. The verdict is `sound` only if the enumeration can be trusted with it.
    fn search<'b>(&self, modules: &Modules<'b>, name: &'b str, gap: &Gap, budget: Budget) -> Result<FunctionFinding> {
        let mut options = self.plan.search.options.clone();
        let ends = [&modules.before, &modules.after];
        let is_enumerated = self.is_enumerated(gap);
        let (code, open) = (Code::of(ends, name), self.describe(name, gap));
        // Where the enumeration is the only way to `sound`, it has all the time that there is.
        let mut enumerated =
            is_enumerated.then(|| enumeration::check(modules, name, &code, &open, self.plan.search)).transpose()?;
        if let Some(found) = enumerated.take_if(|found| found.finding.verdict == Verdict::Unsound) {
            return Ok(found);
        }
        options.budget = if is_enumerated { self.budget() } else { budget };
        let search = Search { options: &options, ..*self.plan.search };
        let is_covered = enumerated.as_ref().is_some_and(|found| found.finding.verdict == Verdict::Sound);
        let request = Request {
            function: name,
            bodies_only: self.plan.bodies_only,
            is_covered,
            has_handlers: code.has_handlers(),
        };
        // In LLVM a load that races is harmless while nothing uses it. Programs can say that only of a plain one.
        let is_harmless = |finding: &Finding| {
            let reason = finding.counterexample.as_ref().and_then(|it| it.refinement.reason.as_ref());
            !is_enumerated && matches!(reason, Some(Reason::NewRace(_))) && code.gains_unused_atomic_load()
        };
        if let Some(refutation) = refute(ends, request, &search).filter(|it| !is_harmless(&it.finding)) {
            return Ok(FunctionFinding {
                case: refutation.case,
                notes: refutation.notes,
                cause: Some(Cause::Refuted(refutation.difference)),
                lines: ends[refutation.place.0 as usize].lines_at(refutation.place.1),
                ..FunctionFinding::new(name, refutation.finding)
            });
        }
        let may_be_sound = matches!(gap.obligation, Obligation::Events | Obligation::Model) && !code.needs_proof();
        let may_be_unsound = !code.may_mislead(ends[0]);
        if !is_enumerated && (may_be_sound || may_be_unsound) {
            options.budget = self.budget();
            let found =
                enumeration::check(modules, name, &code, &open, &Search { options: &options, ..*self.plan.search })?;
            enumerated = Some(found).filter(|found| match found.finding.verdict {
                Verdict::Sound => may_be_sound,
                verdict => verdict == Verdict::Unsound && may_be_unsound && !is_harmless(&found.finding),
            });
        }
        Ok(enumerated.unwrap_or_else(|| {
            let stop = self.plan.search.options.budget.spent().unwrap_or_else(|| Stop::Other(open.clone()));
            FunctionFinding::new(name, Finding::stopped(stop))
        }))
    }

    /// The gap in the proof of the function `name`, as a clause that can follow "because".
    fn describe(&self, name: &str, gap: &Gap) -> String {
        let pass = self.prover.step(gap.stretch).map(|(_, step)| format!(" at {}", step.pass)).unwrap_or_default();
        let callee = Some(format!(" in its callee {}", demangled(&gap.function))).filter(|_| gap.function != name);
        match gap.obligation {
            Obligation::Model => gap.reason.clone(),
            _ => format!("the proof stops{pass}{}: {}", callee.unwrap_or_default(), gap.reason),
        }
    }

    /// A counterexample to what a stretch of the pipeline does to a function.
    fn refuted(&self, name: &str, stretch: Stretch, gap: &Gap, budget: Budget) -> Option<FunctionFinding> {
        let search = |[_, source, target]: [&Module<'_>; 3]| {
            let modules = Modules::new(source.source, target.source).ok()?;
            let (&name, _) = modules.before.symbols.get_key_value(name)?;
            let is_suspect = modules.change(name) != Change::None && modules.stands_alone(name).ok()?;
            is_suspect.then(|| self.search(&modules, name, gap, budget.clone()).ok())?
        };
        self.prover
            .with_modules(stretch, &budget, search)
            .ok()?
            .filter(|found| found.finding.verdict == Verdict::Unsound)
    }

    /// Finds the first step after which a function is unsound, given how long its counterexample `took`.
    fn blame(&self, name: &str, gap: &Gap, took: Duration, found: &mut FunctionFinding) {
        // A step counts as innocent if there is no counterexample in this time.
        let patience = (took * 6).clamp(self.plan.time / 8, self.plan.time);
        let (budget, mut stretch) = (self.budget(), (0, END));
        let is_unsound = |to: usize| self.refuted(name, (0, to), gap, budget.within(patience)).is_some();
        if self.prover.step(gap.stretch).is_some() {
            // All before the gap is proved. If all after it is too, there is nowhere else for the bug to be.
            let rest = (gap.stretch.1, END);
            let is_guilty =
                rest.0 == END || self.prover.prove(name, rest, &budget.within(patience)).is_ok() || is_unsound(rest.0);
            stretch = if is_guilty { gap.stretch } else { rest };
        }
        while let Some(middle) = self.prover.middle(name, stretch) {
            stretch = if is_unsound(middle) { (stretch.0, middle) } else { (middle, stretch.1) };
            if budget.spent().is_some() {
                return self.name_pass((0, END), found);
            }
        }
        self.name_pass(stretch, found);
    }

    fn name_pass(&self, stretch: Stretch, found: &mut FunctionFinding) {
        let Some(pipeline) = self.plan.pipeline else { return };
        let note = match (self.prover.step(stretch), pipeline.steps()) {
            (Some((number, step)), Ok(all)) => {
                found.pass = Some(step.pass.clone());
                format!("the first guilty pass is {}, step {number} of {} in the pipeline", step.pass, all.len())
            }
            (_, Ok([])) => "the guilty pass is one that LLVM always runs, so it cannot be singled out".to_owned(),
            (_, Ok(_)) => "the guilty pass is not known: time ran out".to_owned(),
            (_, Err(error)) => format!("the guilty pass is not known: {error}"),
        };
        found.notes.insert(0, note);
    }
}
