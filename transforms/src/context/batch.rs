//! Decides many pairs of fragments at once.
//!
//! A pair goes through these steps until one decides it:
//!
//! 1. the small and regular contexts, which refute most of what is unsound at little cost;
//! 2. the prover, and the contexts that are a little larger, in whichever order is quicker;
//! 3. the contexts that `steer` builds from the walk at which the proof failed;
//! 4. the rest of the class;
//! 5. the `templates`, which are contexts outside the class.
//!
//! Each pair gets the first counterexample in the order of the steps, of its own problems and of the layouts. So its finding
//! hangs neither on the other pairs nor on the number of threads.

use deorder_checker::Program;
use deorder_checker::explore::Stop;
use deorder_checker::program::Mode;
use deorder_checker::report::count;
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::Reason;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::concrete::Context;
use super::confirm::{Case, Trial};
use super::fragment::{Pair, Problems};
use super::layout::{Cost, Layout, Level, SMALL};
use super::setting::Setting;
use super::shape::Shape;
use super::simplify::simplify;
use super::solver::{CONSTRUCTED, Wanted};
use super::sweep::{Member, Report, Sweep};
use super::{Contexts, Counterexample, Coverage, Finding, Values, proof, steer, templates};
use crate::prove::Walk;

/// The most statements of a target whose runs are sure to be few.
const SHORT: usize = 4;

/// With so many pairs, the contexts of middling cost are cheaper than the prover, since the pairs share that work.
const MANY: usize = 64;

/// One pair, and how its search stands.
struct Job<'a> {
    pair: Pair<'a>,
    problems: Problems,
    /// Once the prover has been asked: the proved finding, or the step that is open.
    proof: Option<Result<Finding, proof::Open>>,
    found: Option<Found>,
    stop: Option<Stop>,
}

/// A counterexample that has not been shrunk yet.
struct Found {
    problem: usize,
    context: Context,
    example: Box<Counterexample>,
}

pub fn search(setting: &Setting<'_>, pairs: &[[&Program; 2]]) -> Vec<Result<Finding>> {
    let mut prepared: Vec<Result<Job<'_>>> = pairs.par_iter().map(|&programs| Job::new(programs, setting)).collect();
    let mut jobs: Vec<&mut Job<'_>> = prepared.iter_mut().flatten().collect();
    let room = jobs.iter().flat_map(|job| &job.problems.open).map(|problem| problem.shape.room).max();
    let mut levels: Vec<Level> = Level::all(room.unwrap_or(0)).collect();
    levels.sort_by_key(|level| (level.cost(), level.events + level.irregularities));
    let of = |cost: Cost| levels.iter().copied().filter(move |level| level.cost() == cost);
    setting.search.options.budget.plan((levels.len() + of(Cost::Low).count()) as u64);
    let ask_prover = |jobs: &mut [&mut Job<'_>]| {
        jobs.par_iter_mut().with_max_len(1).filter(|job| job.found.is_none()).for_each(|job| job.ask_prover(setting));
    };
    of(Cost::Low).for_each(|level| sweep(setting, &mut jobs, level, Wanted::Any));
    if jobs.iter().filter(|job| job.wants(Wanted::Any)).count() < MANY {
        ask_prover(&mut jobs);
    }
    of(Cost::Middle).for_each(|level| sweep(setting, &mut jobs, level, Wanted::Any));
    ask_prover(&mut jobs);
    jobs.par_iter_mut().with_max_len(1).filter(|job| job.wants(Wanted::Any)).for_each(|job| job.follow_walk(setting));
    of(Cost::High).for_each(|level| sweep(setting, &mut jobs, level, Wanted::Any));
    jobs.par_iter_mut().filter(|job| job.wants(Wanted::Any)).for_each(|job| job.try_templates(setting));
    of(Cost::Low).for_each(|level| sweep(setting, &mut jobs, level, Wanted::Outcome));
    prepared.into_par_iter().with_max_len(1).map(|job| Ok(job?.finding(setting))).collect()
}

/// Searches one level for the problems of each job that still wants a counterexample.
fn sweep(setting: &Setting<'_>, jobs: &mut [&mut Job<'_>], level: Level, wanted: Wanted) {
    let mut groups: Vec<Vec<(Member, Case<'_>)>> = Vec::new();
    let mut by_shape: FxHashMap<&Shape, usize> = FxHashMap::default();
    for (index, job) in jobs.iter().enumerate().filter(|(_, job)| job.wants(wanted)) {
        for (number, problem) in job.problems.open.iter().enumerate().filter(|(_, own)| level.is_for(&own.shape)) {
            let group = *by_shape.entry(&problem.shape).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(((index, number), job.case(number, setting)));
        }
    }
    // Each stripe has to warm up a solver of its own, so there are no more than it takes to keep the threads busy.
    let stripes = if level.events > SMALL { rayon::current_num_threads().div_ceil(groups.len().max(1)) } else { 1 };
    let tasks: Vec<_> = groups.iter().flat_map(|cases| (0..stripes).map(move |stripe| (cases, stripe))).collect();
    let run =
        |&(cases, stripe): &(&Vec<_>, usize)| Sweep::new(setting, cases.clone(), wanted).level(level, stripe, stripes);
    let mut reports: Vec<Report> = tasks.par_iter().with_max_len(1).flat_map_iter(run).collect();
    if !groups.is_empty() {
        let problems: usize = groups.iter().map(Vec::len).sum();
        let refuted = reports.iter().filter(|report| matches!(report.trial, Trial::Confirmed(..))).count();
        log::debug!("contexts of {level}: {} of the target tried, {refuted} refuted", count(problems, "run"));
    }
    reports.sort_by_key(|report| (report.member, report.layout));
    for Report { member: (index, problem), trial, .. } in reports {
        if jobs[index].wants(wanted) {
            jobs[index].note(problem, trial);
        }
    }
    setting.search.options.budget.finished(1);
}

impl<'a> Job<'a> {
    fn new(programs: [&'a Program; 2], setting: &Setting<'_>) -> Result<Job<'a>> {
        let pair = Pair::new(programs, setting)?;
        if let Some(broken) = setting.search.conditions.iter().find(|condition| !condition.holds(programs[0])) {
            return Err(Error::new(format!("the fragment itself does not meet {}, so no context does", broken.name())));
        }
        let mut job = Job { pair, problems: Problems::default(), proof: None, found: None, stop: None };
        // Code that computes or is long may have very many runs, so there even the cheap contexts wait for the prover.
        let is_long = programs[1].threads[0].body.len() > SHORT;
        if job.pair.uses.computes || is_long {
            job.ask_prover(setting);
        }
        if !job.is_proved() {
            job.problems = job.pair.problems(setting);
        }
        Ok(job)
    }

    fn case<'b>(&'b self, problem: usize, setting: &'b Setting<'b>) -> Case<'b> {
        Case { setting, pair: &self.pair, problems: &self.problems, problem: &self.problems.open[problem] }
    }

    fn is_proved(&self) -> bool {
        matches!(self.proof, Some(Ok(_)))
    }

    fn ask_prover(&mut self, setting: &Setting<'_>) {
        if setting.proves
            && self.proof.is_none()
            && let Err(open) = self.proof.insert(proof::of_fragments(&self.pair, setting))
        {
            log::debug!("no proof: {open}");
        }
    }

    /// Tries the contexts that make the walk at which the proof failed. They are no part of what a verdict covers, so one that
    /// cannot be decided is passed over.
    fn follow_walk(&mut self, setting: &Setting<'_>) {
        let Some(walk) = self.proof.as_ref().and_then(|proof| proof.as_ref().err()?.walk()) else { return };
        let ([source, target], budget) = (self.pair.programs, &setting.search.options.budget);
        let plainer = walk.has_lap().then(|| setting.prover.plain_walk(source, target, budget)).flatten();
        let walks: Vec<&Walk> = plainer.iter().chain([walk]).collect();
        let wider =
            setting.with_modes_of(walk.events.iter().filter(|own| own.own.is_none()).map(|own| own.label.event()));
        let setting = wider.as_ref().unwrap_or(setting);
        let unfocused =
            (0..self.problems.open.len()).filter(|&problem| self.problems.open[problem].shape.focus.is_none());
        let confirmed = unfocused.take(steer::MOST_PROBLEMS).find_map(|problem| {
            let case = self.case(problem, setting);
            let layouts: Vec<Layout> = walks.iter().flat_map(|walk| steer::layouts(walk, &case)).collect();
            let reports = Sweep::new(setting, vec![((0, problem), case)], Wanted::Any).outside(&layouts);
            reports.into_iter().find(|report| matches!(report.trial, Trial::Confirmed(..)))
        });
        log::debug!("the walk gives {} counterexample", if confirmed.is_some() { "a" } else { "no" });
        confirmed.into_iter().for_each(|Report { member, trial, .. }| self.note(member.1, trial));
    }

    /// Whether such a counterexample would be better than what it has.
    fn wants(&self, wanted: Wanted) -> bool {
        match (&self.found, wanted) {
            (None, Wanted::Any) => !self.is_proved(),
            (Some(Found { example, .. }), Wanted::Outcome) => self.is_surprising(example),
            _ => false,
        }
    }

    /// Whether `example` is a race that would puzzle a reader: one within a thread, or in fragments without a non-atomic access.
    /// A new outcome is then looked for instead.
    fn is_surprising(&self, example: &Counterexample) -> bool {
        let mut has_plain_access = false;
        for program in self.pair.programs {
            program.walk(|stmt| has_plain_access |= stmt.event().is_some_and(|(_, mode)| mode == Mode::Na));
        }
        let is_race = matches!(example.refinement.reason, Some(Reason::NewRace(_)));
        is_race && (example.target.threads.len() == 1 || !has_plain_access)
    }

    fn note(&mut self, problem: usize, trial: Trial) {
        match trial {
            Trial::Confirmed(context, example) => self.found = Some(Found { problem, context, example }),
            Trial::Unknown(stop) => _ = self.stop.get_or_insert(stop),
            Trial::Cleared | Trial::Vacuous | Trial::Excluded => {}
        }
    }

    /// The templates are no part of what a verdict covers, so one that cannot be decided is passed over.
    fn try_templates(&mut self, setting: &Setting<'_>) {
        let confirmed = (0..self.problems.open.len().min(templates::MOST_PROBLEMS)).find_map(|problem| {
            let case = self.case(problem, setting);
            let mut trials = templates::contexts(&case).into_iter().map(|context| case.check(context));
            Some((problem, trials.find(|trial| matches!(trial, Trial::Confirmed(..)))?))
        });
        confirmed.into_iter().for_each(|(problem, trial)| self.note(problem, trial));
        self.stop =
            self.stop.take().or(setting.search.options.budget.spent().filter(|_| !self.problems.open.is_empty()));
    }

    fn finding(mut self, setting: &Setting<'_>) -> Finding {
        if let Some(Found { problem, context, example }) = self.found.take() {
            // An outcome stays an outcome as its context shrinks.
            let is_outcome = Wanted::Outcome.accepts(example.refinement.reason.as_ref());
            let (case, wanted) = (self.case(problem, setting), if is_outcome { Wanted::Outcome } else { Wanted::Any });
            return Finding::refuted(simplify(context, *example, setting, |context| {
                match case.check(context.clone()) {
                    Trial::Confirmed(_, example) if wanted.accepts(example.refinement.reason.as_ref()) => {
                        Some(*example)
                    }
                    _ => None,
                }
            }));
        }
        let coverage = self.coverage(setting);
        let open = match self.proof {
            Some(Ok(proved)) => return proved,
            Some(Err(open)) => open.to_string(),
            None => "no proof was sought".to_owned(),
        };
        match self.stop.or(self.problems.stop) {
            Some(stop) => Finding::stopped(stop).left_open(open),
            None => Finding::bounded(coverage, open),
        }
    }

    fn coverage(&self, setting: &Setting<'_>) -> Coverage {
        let (Job { pair, problems, .. }, bounds) = (self, setting.search.bounds);
        let may_be_fed = setting.search.tracks_dependencies() && !pair.inputs.is_empty();
        let source_has_every_run = problems.open.is_empty() && !problems.bounded;
        let contexts = match source_has_every_run && !may_be_fed {
            true => Contexts::Needless,
            false if setting.unrestricted => Contexts::Unrestricted(bounds),
            false => Contexts::Rings { bounds, in_cycles: setting.multi_execution.then_some(CONSTRUCTED) },
        };
        let shown = problems.domain.iter().map(|&value| pair.memory().show(value).to_string());
        setting.coverage(contexts, if pair.uses.computes { Values::Sampled(shown.collect()) } else { Values::Any })
    }
}
