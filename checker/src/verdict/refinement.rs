//! Whether every behaviour of a target is a behaviour of its source.

use std::collections::BTreeSet;
use std::fmt;

use super::behaviours::fault_error;
use super::hazards::Hazard;
use super::observe;
use crate::code::{Code, Fault, Outcome};
use crate::execution::Witness;
use crate::explain::{Forbidden, why_forbidden};
use crate::explore::{Exploration, Goal, Note, Options, Rows, Stop, Task, compile, explore};
use crate::model::Model;
use crate::program::Program;
use crate::text::{Result, Span};

/// Whether a transformation is legal. The worse verdict sorts later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every behaviour of the target is a behaviour of the source.
    Sound,
    /// A bound, a time limit or an interrupt could have hidden the answer.
    Inconclusive,
    /// The target has a behaviour that the source lacks.
    Unsound,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Sound => "sound",
            Verdict::Inconclusive => "inconclusive",
            Verdict::Unsound => "unsound",
        })
    }
}

/// What the target can do that the source cannot.
#[derive(Clone, Debug)]
pub enum Reason {
    NewOutcome { outcome: Outcome, row: Vec<i64>, witness: Witness },
    NewRace(Witness),
    NewFault(Fault, Span),
}

impl Reason {
    /// Its name in JSON and in suites.
    pub fn name(&self) -> &'static str {
        match self {
            Reason::NewOutcome { .. } => "new-outcome",
            Reason::NewRace(_) => "new-race",
            Reason::NewFault(..) => "new-fault",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

/// The result of [`check`]. It displays with its counterexample, or with why it is inconclusive.
#[derive(Clone)]
#[non_exhaustive]
pub struct Refinement {
    /// Whether the target refines the source.
    pub verdict: Verdict,
    /// Whether it is sound only because the source has a data race.
    pub vacuous: bool,
    /// Present just when the verdict is unsound.
    #[doc(hidden)]
    pub reason: Option<Reason>,
    /// Present just when the verdict is inconclusive: which exploration stopped early, and why.
    #[doc(hidden)]
    pub stop: Option<(Side, Stop)>,
    /// Present just when the source has a race, which makes the verdict a vacuous success or inconclusive.
    #[doc(hidden)]
    pub source_race: Option<Witness>,
    /// What makes the verdict inconclusive although the target has no new outcome.
    #[doc(hidden)]
    pub hazard: Option<Hazard>,
    #[doc(hidden)]
    pub target_outcomes: usize,
    #[doc(hidden)]
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub source: Code,
    #[doc(hidden)]
    pub target: Code,
    /// The source's model and the target's.
    #[doc(hidden)]
    pub models: (Model, Model),
}

/// Checks that `target`, under `target_model`, refines `source` under `source_model`.
///
/// A target that was read from Rust is inconclusive if it can wait for ever or access a freed `Box`, and its source cannot.
/// No compiler is run, so `thread::park` never blocks and an empty `MaybeUninit` holds 0.
pub fn check(
    source: &Program,
    source_model: &Model,
    target: &Program,
    target_model: &Model,
    options: &Options,
) -> Result<Refinement> {
    let (mut source, mut target) = (Program { question: None, ..source.clone() }, target.clone());
    if let Some(reconcile) = source.origin.reconcile.or(target.origin.reconcile) {
        reconcile(&mut source, &mut target);
    }
    let is_compiled = target.origin.model.is_some_and(|own| Some(own) != source.origin.model);
    let mut refinement = Refinement {
        verdict: Verdict::Sound,
        vacuous: false,
        reason: None,
        stop: None,
        source_race: None,
        hazard: None,
        target_outcomes: 0,
        notes: Vec::new(),
        source: compile(&source, source_model, options)?,
        target: compile(&observe::as_source(&source, &target)?, target_model, options)?,
        models: (source_model.clone(), target_model.clone()),
    };
    let programs = [&source, &target];
    let target = refinement.explore(Side::Target, options, Goal::UnlessRacy);
    let mut options = options.clone();
    // A value that the target has must be tried in the source, should values there justify themselves.
    target.rows.for_each(|row, _| row.iter().for_each(|value| remember(&mut options.guesses, *value)));
    let clean = target.race.is_none() && target.fault.is_none();
    let source =
        refinement.explore(Side::Source, &options, if clean { Goal::Cover(&target.rows) } else { Goal::UnlessRacy });
    refinement.decide(source, target, &options)?;
    if is_compiled {
        refinement.doubt_endless_target(&options);
    }
    // A search for contexts or for cheaper programs compares outcomes alone.
    if refinement.verdict == Verdict::Sound && !refinement.vacuous && !options.is_one_of_many {
        refinement.doubt_hazards(programs, &options);
    }
    Ok(refinement)
}

fn remember(guesses: &mut Vec<i64>, value: i64) {
    const MOST: usize = 16;
    if guesses.len() < MOST && !guesses.contains(&value) {
        guesses.push(value);
    }
}

/// The first of `rows` that `known` lacks.
fn first_missing(rows: &Rows, known: &Rows) -> Option<Vec<i64>> {
    let mut missing = None;
    rows.for_each(|row, _| {
        if missing.is_none() && !known.contains(row) {
            missing = Some(row.to_vec());
        }
    });
    missing
}

impl Refinement {
    /// The outcome that the target has and the source lacks, if that is why it is unsound.
    pub fn new_outcome(&self) -> Option<&Outcome> {
        match &self.reason {
            Some(Reason::NewOutcome { outcome, .. }) => Some(outcome),
            _ => None,
        }
    }

    /// Whether it is unsound because the target has a data race and the source has none.
    pub fn has_new_race(&self) -> bool {
        matches!(self.reason, Some(Reason::NewRace(_)))
    }

    /// Why the source forbids the new outcome.
    #[doc(hidden)]
    pub fn why_forbidden(&self, options: &Options) -> Option<Forbidden> {
        let Some(Reason::NewOutcome { row, .. }) = &self.reason else { return None };
        Some(why_forbidden(&self.source, &self.models.0, options, &|other| other == row))
    }

    fn explore(&self, side: Side, options: &Options, goal: Goal<'_>) -> Exploration {
        let (code, model) = match side {
            Side::Source => (&self.source, &self.models.0),
            Side::Target => (&self.target, &self.models.1),
        };
        explore(Task { code, model, options, goal })
    }

    /// An incomplete source may hide a race or an outcome, so it never justifies `unsound`. An
    /// incomplete target may hide either too, so it never justifies `sound`.
    fn decide(&mut self, source: Exploration, target: Exploration, options: &Options) -> Result<()> {
        if source.race.is_some() && self.models.0.racy_loads_are_undef() {
            let clause =
                "there is a data race, which in this model gives `undef` to a load, and programs have no such value";
            (self.verdict, self.source_race) = (Verdict::Inconclusive, source.race);
            self.stop = Some((Side::Source, Stop::Other(clause.to_owned())));
            return Ok(());
        }
        if source.race.is_some() {
            (self.vacuous, self.source_race) = (true, source.race);
            return Ok(());
        }
        if let Some(fault) = source.fault {
            return Err(fault_error(&self.source, fault));
        }
        self.notes = source.notes.iter().map(Note::to_string).collect();
        if self.source.keys.is_empty() {
            self.notes.push("the source observes nothing, so only races are compared".to_owned());
        }
        let mut new_row = None;
        if target.race.is_none() {
            self.notes.extend(target.notes.iter().filter(|note| !source.notes.contains(note)).map(Note::to_string));
            self.target_outcomes = target.rows.len();
            new_row = first_missing(&target.rows, &source.rows);
        }
        let suspect = target.race.is_some() || target.fault.is_some() || new_row.is_some();
        let target_stop = target.stop.map(|stop| (Side::Target, stop));
        self.stop = if suspect { source.stop.map(|stop| (Side::Source, stop)) } else { target_stop };
        if self.stop.is_none() {
            self.reason = match (target.race, target.fault, new_row) {
                (Some(race), ..) => Some(Reason::NewRace(race)),
                (_, fault, row) if (fault.is_some() || row.is_some()) && self.models.1.grounded().is_some() => {
                    self.grounded_reason(&source.rows, options)
                }
                (_, Some((fault, span)), _) => Some(Reason::NewFault(fault, span)),
                (_, _, Some(row)) => self.witness(row, options),
                _ => None,
            };
        }
        self.verdict = match (&self.stop, &self.reason) {
            (Some(_), _) => Verdict::Inconclusive,
            (_, Some(_)) => Verdict::Unsound,
            _ => Verdict::Sound,
        };
        Ok(())
    }

    /// Termination is not compared, but compiled code that can never finish must not pass for right.
    fn doubt_endless_target(&mut self, options: &Options) {
        let never_finishes = self.verdict == Verdict::Sound
            && !self.vacuous
            && self.target_outcomes == 0
            && self.target.filter.is_none();
        if never_finishes {
            let source = self.explore(Side::Source, options, Goal::Find(&|_| true));
            let endless =
                || (Side::Target, Stop::Other("no execution finishes, though some of the source's do".to_owned()));
            self.stop = source.found.map(|_| endless()).or(source.stop.map(|stop| (Side::Source, stop)));
            if self.stop.is_some() {
                self.verdict = Verdict::Inconclusive;
            }
        }
    }

    /// Makes the verdict inconclusive if the target has a [`Hazard`] that the source lacks.
    fn doubt_hazards(&mut self, [source, target]: [&Program; 2], options: &Options) {
        for hazard in Hazard::of(target) {
            let is_new = |places: Vec<Span>| {
                Ok((!places.is_empty() && hazard.find(source, &self.models.0, options)?.is_empty()).then_some(places))
            };
            let stop = match hazard.find(target, &self.models.1, options).and_then(is_new) {
                Ok(None) => continue,
                Ok(Some(places)) => {
                    let lines: BTreeSet<usize> =
                        places.into_iter().filter_map(|span| target.origin.line(span)).collect();
                    let lines: Vec<String> = lines.iter().map(|line| format!("line {line}")).collect();
                    let place = if lines.is_empty() { String::new() } else { format!(" ({})", lines.join(", ")) };
                    Stop::Other(format!("a thread {}{place}, which no thread of the source can", hazard.deed()))
                }
                Err(stop) => stop,
            };
            (self.verdict, self.hazard, self.stop) = (Verdict::Inconclusive, Some(hazard), Some((Side::Target, stop)));
            return;
        }
    }

    /// What the target can do without thin air and the source cannot. If there is nothing, the verdict is inconclusive.
    fn grounded_reason(&mut self, of_source: &Rows, options: &Options) -> Option<Reason> {
        let model = self.models.1.grounded()?;
        let task = Task { code: &self.target, model: &model, options, goal: Goal::UnlessRacy };
        let grounded = explore(task);
        if let Some((fault, span)) = grounded.fault {
            return Some(Reason::NewFault(fault, span));
        }
        let new_row = first_missing(&grounded.rows, of_source);
        if new_row.is_none() {
            let thin_air = || Stop::Other("all that is new in the target rests on values out of thin air".to_owned());
            self.stop = Some((Side::Target, grounded.stop.unwrap_or_else(thin_air)));
        }
        self.witness(new_row?, options)
    }

    /// The target's execution that gives `row`. Without one, the verdict is inconclusive.
    fn witness(&mut self, row: Vec<i64>, options: &Options) -> Option<Reason> {
        let model = self.models.1.grounded().unwrap_or_else(|| self.models.1.clone());
        let search =
            explore(Task { code: &self.target, model: &model, options, goal: Goal::Find(&|other| other == row) });
        if search.found.is_none() {
            let lost = || Stop::Other("an outcome could not be found again, which is a bug in deorder".to_owned());
            self.stop = Some((Side::Target, search.stop.unwrap_or_else(lost)));
        }
        search.found.map(|witness| Reason::NewOutcome { outcome: Outcome::new(&self.target, &row), row, witness })
    }
}
