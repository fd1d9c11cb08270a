//! The search for contexts, for many pairs of fragments at once.
//!
//! Each pair gets the first counterexample in the order of the levels, of its own problems and of
//! the layouts. So its finding hangs neither on the other pairs nor on the number of threads.

use deorder_checker::Program;
use deorder_checker::explore::Stop;
use deorder_checker::text::{Error, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::confirm::{Case, Trial};
use super::executions::{Execution, Executions};
use super::fragment::shape::Shape;
use super::fragment::{Pair, Problems};
use super::layout::{Layout, Level, SMALL};
use super::scene::Scene;
use super::setting::Setting;
use super::simplify::simplify;
use super::solver::{CONSTRUCTED, Extreme, Solver};
use super::symbolic::Set;
use super::{Contexts, Counterexample, Coverage, Finding, Values, proof};

/// A problem, by the index of its pair and its own index there.
type Member = (usize, usize);

/// What a search of some layouts has to say of one member, and in which layout.
struct Report {
    member: Member,
    layout: usize,
    trial: Trial,
}

/// How the search stands for one pair.
#[derive(Default)]
struct Progress {
    found: Option<(usize, Scene, Box<Counterexample>)>,
    stop: Option<Stop>,
}

struct Batch<'a> {
    setting: &'a Setting<'a>,
    pairs: Vec<Result<Prepared<'a>>>,
}

struct Prepared<'a> {
    pair: Pair<'a>,
    /// The proved finding, or the step that is open.
    proof: Result<Finding, proof::Open>,
    /// None are left if there is a proof.
    problems: Problems,
}

pub fn search(setting: &Setting<'_>, pairs: &[[&Program; 2]]) -> Vec<Result<Finding>> {
    let batch = Batch { setting, pairs: pairs.par_iter().map(|&programs| prepare(programs, setting)).collect() };
    let (groups, budget) = (batch.groups(), &setting.search.options.budget);
    let mut progress: Vec<Progress> = pairs.iter().map(|_| Progress::default()).collect();
    let levels: Vec<Level> = Level::all(groups.iter().map(|(shape, _)| shape.room).max().unwrap_or(0)).collect();
    budget.plan((levels.len() * groups.len()) as u64);
    for level in levels {
        let mut tasks: Vec<(&Shape, Vec<Member>)> =
            groups.iter().filter(|(shape, _)| level.fits(shape.room)).cloned().collect();
        tasks.iter_mut().for_each(|(_, members)| members.retain(|member| progress[member.0].found.is_none()));
        tasks.retain(|(_, members)| !members.is_empty());
        budget.finished((groups.len() - tasks.len()) as u64);
        // Each stripe has to warm up a solver of its own, so there are no more than it takes to keep the threads busy.
        let stripes = if level.events > SMALL { rayon::current_num_threads().div_ceil(tasks.len().max(1)) } else { 1 };
        let run = |(shape, members): &(&Shape, Vec<Member>)| {
            let sweep = |stripe| Sweep::new(&batch, shape, members).run(level, stripe, stripes);
            let reports: Vec<Report> = (0..stripes).into_par_iter().flat_map_iter(sweep).collect();
            budget.finished(1);
            reports
        };
        log::debug!(
            "contexts of {} events and {} irregularities: {} shapes",
            level.events,
            level.irregularities,
            tasks.len()
        );
        let mut reports: Vec<Report> = tasks.par_iter().with_max_len(1).flat_map_iter(run).collect();
        reports.sort_by_key(|report| (report.member, report.layout));
        for Report { member: (pair, problem), trial, .. } in reports {
            match trial {
                Trial::Confirmed(scene, example) => _ = progress[pair].found.get_or_insert((problem, scene, example)),
                Trial::Unknown(stop) => _ = progress[pair].stop.get_or_insert(stop),
                _ => {}
            }
        }
    }
    progress.into_par_iter().enumerate().map(|(index, progress)| batch.finding(index, progress)).collect()
}

fn prepare<'a>(programs: [&'a Program; 2], setting: &Setting<'_>) -> Result<Prepared<'a>> {
    let pair = Pair::new(programs, setting)?;
    if let Some(broken) = setting.search.conditions.iter().find(|condition| !condition.holds(programs[0])) {
        return Err(Error::new(format!("the fragment itself does not meet {}, so no context does", broken.name())));
    }
    let proof = proof::of_fragments(&pair, setting);
    let problems = if proof.is_ok() { Problems::default() } else { pair.problems(setting) };
    Ok(Prepared { pair, proof, problems })
}

fn coverage(pair: &Pair<'_>, problems: &Problems, setting: &Setting<'_>) -> Coverage {
    let bounds = setting.search.bounds;
    // The runs do not show what depends on an input, which matters if a read of the context feeds it.
    let may_be_fed = !setting.dependencies.is_empty() && !pair.inputs.is_empty();
    let contexts = match problems.open.is_empty() && !problems.bounded && !may_be_fed {
        true => Contexts::Needless,
        false if setting.unrestricted => Contexts::Unrestricted(bounds),
        false => Contexts::Rings { bounds, in_cycles: setting.constructs.then_some(CONSTRUCTED) },
    };
    let shown = problems.domain.iter().map(|&value| pair.memory().show(value).to_string());
    setting.coverage(contexts, if pair.uses.computes { Values::Sampled(shown.collect()) } else { Values::Any })
}

impl Batch<'_> {
    fn case(&self, (index, problem): Member) -> Option<Case<'_>> {
        let Prepared { pair, problems, .. } = self.pairs[index].as_ref().ok()?;
        Some(Case { setting: self.setting, pair, problems, problem: &problems.open[problem] })
    }

    fn groups(&self) -> Vec<(&Shape, Vec<Member>)> {
        let (mut groups, mut indices) = (Vec::new(), FxHashMap::default());
        for (index, Prepared { problems, .. }) in
            self.pairs.iter().enumerate().filter_map(|(index, own)| Some((index, own.as_ref().ok()?)))
        {
            for (own, problem) in problems.open.iter().enumerate() {
                let group = *indices.entry(&problem.shape).or_insert_with(|| {
                    groups.push((&problem.shape, Vec::new()));
                    groups.len() - 1
                });
                groups[group].1.push((index, own));
            }
        }
        groups
    }

    fn finding(&self, index: usize, progress: Progress) -> Result<Finding> {
        let Prepared { pair, proof, problems } = self.pairs[index].as_ref().map_err(Error::clone)?;
        let open = match proof {
            Ok(proved) => return Ok(proved.clone()),
            Err(open) => open,
        };
        let example = progress.found.and_then(|(problem, scene, example)| {
            let case = self.case((index, problem))?;
            Some(simplify(scene, *example, self.setting, |scene| match case.play(scene.clone()) {
                Trial::Confirmed(_, example) => Some(*example),
                _ => None,
            }))
        });
        Ok(match (example, progress.stop.or(problems.stop.clone())) {
            (Some(example), _) => Finding::refuted(example),
            (None, Some(stop)) => Finding::stopped(stop).left_open(open),
            (None, None) => Finding::bounded(coverage(pair, problems, self.setting), open),
        })
    }
}

/// A search of one level's layouts for the members of one shape.
struct Sweep<'a> {
    shape: &'a Shape,
    cases: Vec<(Member, Case<'a>)>,
    /// Whether each member has its counterexample, and whether it has a report of not knowing.
    done: Vec<[bool; 2]>,
    solver: Solver<'a>,
    setting: &'a Setting<'a>,
    /// The assignments of the members that have no counterexample yet.
    open: Set,
    reports: Vec<Report>,
}

impl<'a> Sweep<'a> {
    fn new(batch: &'a Batch<'a>, shape: &'a Shape, members: &[Member]) -> Sweep<'a> {
        let cases: Vec<_> = members.iter().filter_map(|&member| Some((member, batch.case(member)?))).collect();
        let (setting, done) = (batch.setting, vec![[false; 2]; cases.len()]);
        let solver = Sweep::solver(setting, &cases);
        let mut sweep = Sweep { shape, cases, done, solver, setting, open: Set::NONE, reports: Vec::new() };
        sweep.reopen();
        sweep
    }

    fn solver(setting: &'a Setting<'a>, cases: &[(Member, Case<'a>)]) -> Solver<'a> {
        Solver::new(setting, &cases.iter().map(|(_, case)| &case.problem.modes[..]).collect::<Vec<_>>())
    }

    fn reopen(&mut self) {
        let open = self.solver.members.iter().zip(&self.done).filter(|(_, done)| !done[0]);
        self.open = self.solver.sets.any(open.map(|(&member, _)| member));
    }

    fn report(&mut self, index: usize, layout: usize, trial: Trial) {
        let confirmed = matches!(trial, Trial::Confirmed(..));
        if !std::mem::replace(&mut self.done[index][usize::from(!confirmed)], true) {
            self.reports.push(Report { member: self.cases[index].0, layout, trial });
            self.reopen();
        }
    }

    fn run(mut self, level: Level, stripe: usize, stripes: usize) -> Vec<Report> {
        /// Neighbouring layouts ask the solver the same things, so a stripe takes many in a row.
        const RUN: usize = 32;
        let (setting, shape, mut number) = (self.setting, self.shape, 0);
        let budget = &setting.search.options.budget;
        let mut spent = None;
        setting.class(shape, false).layouts(level, &mut |layout| {
            number += 1;
            if number / RUN % stripes != stripe {
                return true;
            }
            let (admitted, mut count) = (self.solver.admitted(shape, layout, self.open), 0);
            if admitted == Set::NONE {
                spent = budget.spent();
                return spent.is_none();
            }
            Executions::new(shape, layout, setting.coherent).of_target(&mut |execution| {
                self.examine(layout, level, number, execution, admitted);
                count += 1;
                spent = budget.spent();
                self.open != Set::NONE && spent.is_none()
            });
            budget.explored(count);
            if self.solver.is_full() {
                self.solver = Sweep::solver(setting, &self.cases);
                self.reopen();
            }
            self.open != Set::NONE && spent.is_none()
        });
        if let Some(stop) = spent {
            (0..self.cases.len()).for_each(|index| self.report(index, number, Trial::Unknown(stop.clone())));
        }
        self.reports
    }

    fn examine(&mut self, layout: &Layout, level: Level, number: usize, execution: &Execution, admitted: Set) {
        let among = self.solver.sets.and(self.open, admitted);
        if among == Set::NONE {
            return;
        }
        let suspects = self.solver.suspects(self.shape, layout, level, execution, among);
        if (suspects.unmatched, suspects.doubtful) == (Set::NONE, Set::NONE) {
            return;
        }
        for index in 0..self.cases.len() {
            let (case, member) = (self.cases[index].1, self.solver.members[index]);
            // A source that races or has the outcome still does with weaker modes, so only the strongest are tried.
            let mut left = self.solver.sets.and(suspects.unmatched, member);
            while let Some(modes) =
                self.solver.extreme(layout, left, Extreme::Strongest).filter(|_| !self.done[index][0])
            {
                let trial = case.confirm(layout, execution, &modes);
                let just_this = matches!(trial, Trial::Excluded);
                let covered = self
                    .solver
                    .compared(layout, &modes, |mode, tried| mode == tried || !just_this && mode.at_most(tried));
                left = self.solver.sets.minus(left, covered);
                self.note(index, number, trial);
            }
            // What a model can construct at all, it can construct with weak modes.
            let atomic = self.solver.atomic(layout);
            let doubtful =
                [member, atomic].into_iter().fold(suspects.doubtful, |set, other| self.solver.sets.and(set, other));
            if let Some(modes) =
                self.solver.extreme(layout, doubtful, Extreme::Weakest).filter(|_| !self.done[index][0])
            {
                self.note(index, number, case.confirm(layout, execution, &modes));
            }
        }
    }

    fn note(&mut self, index: usize, layout: usize, trial: Trial) {
        if matches!(trial, Trial::Confirmed(..) | Trial::Unknown(_)) {
            self.report(index, layout, trial);
        }
    }
}
