//! Searches among programs: for the cheapest legal one, for the cheapest repair, and for a pipeline's first unsound step.

mod cost;
mod edit;
mod graph;
mod orderings;
pub mod pipeline;
mod proof;
mod repair;
pub mod tune;
mod weaken;

pub use cost::{Cost, CostFile, Costs};
use deorder_checker::explore::Stop;
use deorder_checker::text::{Result, Span};
use deorder_checker::{Model, Options, Program, Refinement, Verdict};
use proof::Proofs;
pub use repair::{Repair, Wish};

use crate::rule::Rule;

/// What the searches have in common.
#[derive(Clone, Copy)]
pub struct Sandbox<'a> {
    pub model: &'a Model,
    pub costs: &'a Costs,
    pub options: &'a Options,
    pub freedom: Freedom,
    /// Whether a changed program is free of what [`deorder_checker::check`] does not see, such as a wait that never ends.
    pub confirms: &'a (dyn Fn(&Program) -> bool + Sync),
    /// Whether a program can be given back to the user, whose language may not say everything.
    pub writable: &'a (dyn Fn(&Program) -> bool + Sync),
}

/// What weakening and repair may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// The mode of each statement by itself, as in `.wm` and litmus tests.
    Statements,
    /// Each ordering and fence in the source text, for all that run it at once. A weakening must lower the price.
    Orderings,
    /// As `Orderings`, and an atomic access may also become a plain one, or the other way round.
    Accesses,
}

/// What `optimize` may use.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub rules: &'a [&'a Rule],
    /// The most programs that one search of the rules' graph looks at.
    pub programs: usize,
    /// Whether to try what this closed program allows though no rule justifies it.
    pub weaken: bool,
}

/// One change on the way to the best program.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule that justifies it, or `None` if it holds for this program only.
    pub rule: Option<String>,
    /// Whether it is proved for every context that meets the rule's conditions.
    pub is_proved: bool,
    pub description: String,
    /// The first statement that it changes, or the one that it inserts after.
    pub span: Span,
    /// The program after it.
    pub program: Program,
    pub cost: Cost,
}

/// The result of [`Sandbox::optimize`].
#[derive(Clone, Debug)]
pub struct Optimized {
    /// Each is proved, or was checked against the one before it.
    pub steps: Vec<Step>,
    /// The check of the end against the start.
    pub overall: Refinement,
    /// How many different programs the rules reached.
    pub programs: usize,
    /// Whether the rules reach more programs than were looked at.
    pub out_of_programs: bool,
    /// Steps of rules that failed their check on this program, and were left out.
    pub rejected: Vec<(Step, Verdict)>,
    /// Legal weakenings that have no edit in the user's text, and were left out.
    pub unwritable: Vec<Step>,
    /// Why something cheaper may have been missed, other than the number of programs.
    pub stop: Option<Stop>,
}

impl Optimized {
    /// Whether the end refines the start. Proofs of all the steps settle that where the two are too large to explore.
    pub fn verdict(&self) -> Verdict {
        let is_proved = !self.steps.is_empty() && self.steps.iter().all(|step| step.is_proved);
        if is_proved && self.overall.verdict == Verdict::Inconclusive { Verdict::Sound } else { self.overall.verdict }
    }
}

/// What the parts of one optimization have learnt so far.
#[derive(Default)]
struct Log {
    programs: usize,
    out_of_programs: bool,
    rejected: Vec<(Step, Verdict)>,
    unwritable: Vec<Step>,
    stop: Option<Stop>,
}

impl Sandbox<'_> {
    /// Finds the cheapest program that `means` reach from `start`.
    pub fn optimize(&self, start: &Program, means: Means<'_>) -> Result<Optimized> {
        let itself = self.check(start, start)?;
        if let Some(race) = &itself.source_race {
            let span = race.race.map_or(Span::NONE, |(event, _)| race.execution.events[event].span);
            let error =
                start.origin.error(span, "this access is part of a data race, so every program refines this one");
            return Err(error.help("see the race with `deorder run`, and remove it with `deorder repair`"));
        }
        let (mut log, mut proofs, mut steps) = (Log::default(), Proofs::new(self), Vec::<Step>::new());
        let last = |steps: &[Step]| steps.last().map_or(start, |step| &step.program).clone();
        // If the start cannot be explored in full, only a proof can justify a step.
        let unexplored = itself.stop.map(|(_, stop)| stop);
        loop {
            steps.extend(graph::cheapest(self, &last(&steps), means, (&mut proofs, unexplored.is_none()), &mut log)?);
            let by_rules = steps.len();
            if means.weaken && unexplored.is_none() {
                steps.extend(weaken::fully(self, &last(&steps), &mut log)?);
            }
            // Weaker modes can make more rules apply.
            if steps.len() == by_rules {
                break;
            }
        }
        let has_missed_steps = means.weaken || steps.is_empty() || !log.rejected.is_empty();
        log.stop = unexplored.filter(|_| has_missed_steps).or(log.stop);
        // What was found before an interrupt still deserves its last check.
        let mut options = self.options.clone();
        if options.budget.spent().is_some() && !steps.is_empty() {
            options.budget = Options::default().with_timeout(std::time::Duration::from_secs(2)).budget;
        }
        let overall = Sandbox { options: &options, ..*self }.check(start, &last(&steps))?;
        let Log { programs, out_of_programs, rejected, unwritable, stop } = log;
        Ok(Optimized { steps, overall, programs, out_of_programs, rejected, unwritable, stop })
    }

    fn check(&self, source: &Program, target: &Program) -> Result<Refinement> {
        let mut options = self.options.clone();
        options.is_one_of_many = true;
        deorder_checker::check(source, self.model, target, self.model, &options)
    }
}
