//! Goes through layouts for all the problems of one shape at once.
//!
//! The cells `W.rlx; W.rel` and `W.rel; W.rel` have one shape, and differ only in a mode. For each execution of a layout, the
//! solver gives all modes, of the context and of the fragment, under which it may be a counterexample. Each problem then
//! takes the strongest of its own to plain `check`.

use deorder_checker::program::Mode;

use super::confirm::{Case, Trial};
use super::executions::{Execution, Executions};
use super::layout::{Layout, Level};
use super::setting::Setting;
use super::shape::Shape;
use super::solver::{Extreme, Solver, Wanted};
use super::symbolic::Set;

/// A problem, by the index of its pair and its own index there.
pub type Member = (usize, usize);

/// What a search of some layouts has to say of one member, and in which layout.
pub struct Report {
    pub member: Member,
    pub layout: usize,
    pub trial: Trial,
}

/// A search of one level's layouts for the members of one shape.
pub struct Sweep<'a> {
    shape: &'a Shape,
    cases: Vec<(Member, Case<'a>)>,
    wanted: Wanted,
    /// Whether each member has its counterexample.
    refuted: Vec<bool>,
    /// Whether it has a report of not knowing.
    undecided: Vec<bool>,
    solver: Solver<'a>,
    setting: &'a Setting<'a>,
    /// The assignments of the members that have no counterexample yet.
    open: Set,
    reports: Vec<Report>,
}

impl<'a> Sweep<'a> {
    pub fn new(setting: &'a Setting<'a>, cases: Vec<(Member, Case<'a>)>, wanted: Wanted) -> Sweep<'a> {
        let (shape, solver) = (&cases[0].1.problem.shape, Sweep::solver(setting, &cases));
        debug_assert!(cases.iter().all(|(_, case)| case.problem.shape == *shape), "a sweep has one shape");
        let (refuted, undecided) = (vec![false; cases.len()], vec![false; cases.len()]);
        let mut sweep =
            Sweep { shape, cases, wanted, refuted, undecided, solver, setting, open: Set::NONE, reports: Vec::new() };
        sweep.reopen();
        sweep
    }

    fn solver(setting: &'a Setting<'a>, cases: &[(Member, Case<'a>)]) -> Solver<'a> {
        Solver::new(setting, &cases.iter().map(|(_, case)| &case.problem.modes[..]).collect::<Vec<_>>())
    }

    fn reopen(&mut self) {
        let open = self.solver.members.iter().zip(&self.refuted).filter(|(_, refuted)| !**refuted);
        self.open = self.solver.sets.any(open.map(|(&member, _)| member));
    }

    fn report(&mut self, index: usize, layout: usize, trial: Trial) {
        let reported = match &trial {
            Trial::Confirmed(_, example) if self.wanted.accepts(example.refinement.reason.as_ref()) => {
                &mut self.refuted
            }
            Trial::Unknown(_) if self.wanted == Wanted::Any => &mut self.undecided,
            _ => return,
        };
        if !std::mem::replace(&mut reported[index], true) {
            self.reports.push(Report { member: self.cases[index].0, layout, trial });
            self.reopen();
        }
    }

    /// Searches one of `stripes` shares of a level.
    pub fn level(mut self, level: Level, stripe: usize, stripes: usize) -> Vec<Report> {
        /// Neighbouring layouts ask the solver the same things, so a stripe takes many in a row.
        const RUN: usize = 32;
        let (class, mut number) = (self.setting.class(self.shape, false), 0);
        class.layouts(level, &mut |layout| {
            number += 1;
            number / RUN % stripes != stripe || self.search(layout, level, number, u64::MAX)
        });
        self.reports
    }

    /// Searches layouts from outside the class. Their executions may be very many, so only the first are looked at.
    pub fn outside(mut self, layouts: &[Layout]) -> Vec<Report> {
        const MOST_EXECUTIONS: u64 = 5000;
        _ = layouts.iter().enumerate().all(|(number, layout)| {
            let level = Level { events: layout.items.len(), irregularities: 0 };
            self.search(layout, level, number, MOST_EXECUTIONS)
        });
        self.reports
    }

    /// Searches up to `most` executions of a layout, and says whether to go on.
    fn search(&mut self, layout: &Layout, level: Level, number: usize, most: u64) -> bool {
        let budget = &self.setting.search.options.budget;
        let mut admitted = self.solver.admitted(self.shape, layout, self.open);
        if self.wanted == Wanted::Outcome {
            let atomic = self.solver.atomic(layout);
            admitted = self.solver.sets.and(admitted, atomic);
        }
        if admitted != Set::NONE {
            let mut count = 0;
            Executions::new(self.shape, layout, self.setting.coherent).of_target(&mut |execution| {
                self.examine(layout, level, number, execution, admitted);
                count += 1;
                self.open != Set::NONE && count < most && budget.spent().is_none()
            });
            budget.explored(count);
        }
        if self.solver.is_full() {
            self.solver = Sweep::solver(self.setting, &self.cases);
            self.reopen();
        }
        let Some(stop) = budget.spent() else { return self.open != Set::NONE };
        (0..self.cases.len()).for_each(|index| self.report(index, number, Trial::Unknown(stop.clone())));
        false
    }

    /// Asks the solver about one execution, and takes the suspects of each member to plain `check`.
    fn examine(&mut self, layout: &Layout, level: Level, number: usize, execution: &Execution, admitted: Set) {
        let among = self.solver.sets.and(self.open, admitted);
        if among == Set::NONE {
            return;
        }
        let suspects = self.solver.suspects(self.shape, layout, level, execution, among, self.wanted);
        if (suspects.unmatched, suspects.doubtful) == (Set::NONE, Set::NONE) {
            return;
        }
        for index in 0..self.cases.len() {
            let (case, member) = (self.cases[index].1, self.solver.members[index]);
            // A source that races or has the outcome still does with weaker modes, so only the strongest are tried.
            let mut left = self.solver.sets.and(suspects.unmatched, member);
            while let Some(modes) =
                self.solver.extreme(layout, left, Extreme::Strongest).filter(|_| !self.refuted[index])
            {
                let trial = case.confirm(layout, execution, &modes);
                // Weaker modes may meet a condition that these break.
                let covers_weaker = !matches!(trial, Trial::Excluded);
                let is_covered = |mode: Mode, tried: Mode| mode == tried || (covers_weaker && mode.at_most(tried));
                let covered = self.solver.compared(layout, &modes, is_covered);
                left = self.solver.sets.minus(left, covered);
                self.report(index, number, trial);
            }
            // What a model can construct at all, it can construct with weak modes.
            let atomic = self.solver.atomic(layout);
            let doubtful =
                [member, atomic].into_iter().fold(suspects.doubtful, |set, other| self.solver.sets.and(set, other));
            if let Some(modes) =
                self.solver.extreme(layout, doubtful, Extreme::Weakest).filter(|_| !self.refuted[index])
            {
                self.report(index, number, case.confirm(layout, execution, &modes));
            }
        }
    }
}
