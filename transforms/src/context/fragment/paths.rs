//! Finds values that sampling would miss, with a SAT solver.
//!
//! Both fragments are run with variables for their inputs and reads. For each path of the target, and each path of the source
//! that the same values can take, the solver gives values that take both, and values with which the two differ. For
//! `b := udiv(u16(a), 7)` and `b := (u16(a) * 9363) >> 16`, it gives an `a` such as 13110. Such values only seed ordinary runs,
//! so nothing here can raise a false alarm. The paths also show which statements are out of reach.

use std::collections::BTreeMap;

use deorder_checker::explore::Budget;

use super::Pair;
use super::environment::Seed;
use super::stepper::{Interference, Path, Stepper};
use crate::context::trace::{End, raise};
use crate::context::{SOURCE, TARGET};
use crate::values::Term;
use crate::values::operators::word;

#[derive(Default)]
pub struct Paths {
    pub seeds: Vec<Seed>,
    /// For the source and the target, how often one run can pass each instruction, unless the solver gave up.
    pub most_visits: Option<[Vec<u8>; 2]>,
}

pub fn explore(pair: &Pair<'_>, budget: &Budget) -> Paths {
    if !pair.uses.computes {
        return Paths::default();
    }
    let (mut stepper, mut seeds) = (Stepper::new(pair, budget), Vec::new());
    let mut most_visits = pair.runners.each_ref().map(|runner| vec![0; runner.statements.len()]);
    for interference in [Interference::None, Interference::Always] {
        for target in stepper.paths(TARGET, interference, &[]) {
            raise(&mut most_visits[TARGET], &target.visits);
            for source in target.end.map_or(Vec::new(), |_| stepper.paths(SOURCE, interference, &target.facts)) {
                // What the source can do only if it reads other writes than the target does, it never has to do.
                if interference == Interference::None {
                    raise(&mut most_visits[SOURCE], &source.visits);
                }
                if source.end.is_some_and(|end| end != End::Fault) {
                    let conditions = [Term::TRUE, stepper.difference(&source, &target)];
                    for seed in
                        conditions.into_iter().filter_map(|condition| stepper.seed([&source, &target], condition))
                    {
                        seeds.extend((!seeds.contains(&seed)).then_some(seed));
                    }
                }
            }
        }
    }
    log::trace!(
        "the solver gives {} sets of values{}",
        seeds.len(),
        if stepper.complete { "" } else { ", and gives up" }
    );
    Paths { seeds, most_visits: stepper.complete.then_some(most_visits) }
}

impl Stepper<'_> {
    /// The condition under which two paths give different outputs, or leave different values in a shared cell on the way.
    fn difference(&mut self, source: &Path, target: &Path) -> Term {
        let mut pairs: Vec<(Term, Term)> = source.outputs.iter().copied().zip(target.outputs.iter().copied()).collect();
        let mut stores: BTreeMap<usize, [Vec<Term>; 2]> = BTreeMap::new();
        for (side, path) in [source, target].into_iter().enumerate() {
            path.stores.iter().for_each(|&(cell, value)| stores.entry(cell).or_default()[side].push(value));
        }
        for (cell, [before, after]) in stores {
            let initial = self.read_variable(cell, 0);
            pairs.push((before.last().copied().unwrap_or(initial), after.last().copied().unwrap_or(initial)));
            if before.len() == after.len() {
                pairs.extend(before.into_iter().zip(after));
            }
        }
        self.terms.any(pairs.into_iter().map(|(a, b)| self.terms.ne(a, b)))
    }

    /// Values with which both paths are taken and `condition` holds. They are small if they can be.
    fn seed(&mut self, [source, target]: [&Path; 2], condition: Term) -> Option<Seed> {
        let mut reads: Vec<(usize, usize)> = [&source.reads[..], &target.reads].concat();
        reads.extend(source.stores.iter().chain(&target.stores).map(|&(cell, _)| (cell, 0)));
        reads.sort_unstable();
        reads.dedup();
        let reads: Vec<(usize, Term)> =
            reads.into_iter().map(|(cell, turn)| (cell, self.read_variable(cell, turn))).collect();
        let variables: Vec<Term> = self.inputs.iter().copied().chain(reads.iter().map(|read| read.1)).collect();
        let any = self.solve(&source.facts, condition)?;
        let mut small = [8, 16].into_iter().filter_map(|bits| {
            let bounds = variables.iter().map(|&variable| self.terms.ult(variable, word(&self.terms, 1 << bits)));
            self.solve(&source.facts.iter().copied().chain(bounds).collect::<Vec<Term>>(), condition)
        });
        let mut model = small.next().unwrap_or(any);
        let mut value = |variable: Term| model.value(&self.terms, variable) as i64;
        let inputs = self.inputs.iter().map(|&input| value(input)).collect();
        Some(Seed { inputs, reads: reads.into_iter().map(|(cell, variable)| (cell, value(variable))).collect() })
    }
}
