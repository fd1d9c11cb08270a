//! Runs a target with the values that matter, and turns its runs into the problems that are left for contexts.
//!
//! Take `a := [x]rlx; [y]rlx := a > 5` and the same with `>= 5`. With `x` at 0 or 6 the source has the target's very run, so
//! nothing is left to ask. With 5 it has no run that stores 1. That is a problem, and the empty context solves it.

use std::collections::BTreeSet;

use deorder_checker::explore::Stop;

use super::environment::{AnyValues, Seeded};
use super::matcher::{Matcher, Problems, too_many_runs};
use super::runner::Traces;
use super::{Pair, focus, paths};
use crate::context::TARGET;
use crate::context::setting::Setting;
use crate::context::shape::Problem;
use crate::prove::unlike_declarations;

/// The most runs of a target to try with more values than the constants, the most to try at all, and the most for one seed.
const RICH_RUNS: usize = 12_000;
const MOST_RUNS: usize = 200_000;
const SEEDED_RUNS: usize = 64;

impl Pair<'_> {
    pub fn problems(&self, setting: &Setting<'_>) -> Problems {
        let budget = &setting.search.options.budget;
        let (mut environment, mut traces) = self.target_runs(setting.search.bounds.events);
        let paths = paths::explore(self, budget);
        for seed in &paths.seeds {
            traces.all.append(&mut self.runners[TARGET].traces(&Seeded(seed, &environment), SEEDED_RUNS).all);
        }
        let solved: BTreeSet<(usize, i64)> = paths.seeds.iter().flat_map(|seed| seed.reads.iter().copied()).collect();
        environment.solved = solved.into_iter().filter(|(_, value)| !environment.domain.contains(value)).collect();
        let stop = traces.stop.or_else(|| traces.overflowed.then(too_many_runs)).or_else(|| self.unfollowed());
        let start = Problems { stop, bounded: environment.ran_out_of_room.get(), ..Problems::default() };
        let mut matcher = Matcher::new(setting, &environment, start);
        traces.all.iter().take_while(|_| budget.spent().is_none()).for_each(|trace| matcher.add(trace));
        let mut problems = matcher.finish(&paths);
        let mut open: Vec<Problem> = Vec::new();
        for problem in std::mem::take(&mut problems.open).into_iter().take_while(|_| budget.spent().is_none()) {
            if !open.iter().any(|kept| kept.subsumes(&problem)) {
                open.retain(|kept| !problem.subsumes(kept));
                open.push(problem);
            }
        }
        // A value that the source writes back can be read from two writes, and a context needs one more event to tell.
        for problem in open.iter_mut().filter(|problem| problem.shape.source_writes_back()) {
            problem.shape.room += 1;
        }
        if setting.focuses {
            open.append(&mut focus::on_the_changes(&open, setting.search.bounds.events));
        }
        log::debug!("runs of the target: {} tried, {} left for contexts", traces.all.len(), open.len());
        Problems { open, domain: environment.domain, stop: budget.spent().or(problems.stop), ..problems }
    }

    /// Something in the fragments that their runs do not show.
    fn unfollowed(&self) -> Option<Stop> {
        let clause = if self.programs.iter().any(|program| program.first_special_dependence().is_some()) {
            "the search does not follow `independent`, `picked` or `after_exclusive`"
        } else if self.disguises_an_address() {
            "the target computes with the address of a private location, which may get out that way"
        } else {
            return unlike_declarations(self.programs).map(Stop::Other);
        };
        Some(Stop::Other(clause.to_owned()))
    }

    /// The runs of the target with the richest values that do not give too many.
    pub(super) fn target_runs(&self, events: usize) -> (AnyValues<'_>, Traces) {
        let mut domains = self.uses.domains().into_iter().peekable();
        loop {
            let mut domain = domains.next().unwrap_or_default();
            domain.extend(&self.pointers);
            let arbitrary = self.uses.arbitrary(&domain);
            let environment =
                AnyValues { pair: self, domain, arbitrary, solved: Vec::new(), events, ran_out_of_room: false.into() };
            let last = domains.peek().is_none();
            let traces = self.runners[TARGET].traces(&environment, if last { MOST_RUNS } else { RICH_RUNS });
            if last || !traces.overflowed {
                return (environment, traces);
            }
        }
    }
}
