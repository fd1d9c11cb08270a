//! The proof of one instance, and the verdict on any instances, whether or not they are a plan's own.

use deorder_checker::{Program, Verdict};
use rayon::prelude::*;

use super::{Instance, Plan, runs, speculation};
use crate::context::{Finding, Search};
use crate::rule::Rule;

impl<'a> Plan<'a> {
    /// A plan with no instances, which checks those that it is given under just the conditions of `search`.
    pub fn empty(rule: &'a Rule, search: Search<'a>) -> Plan<'a> {
        Plan { rule, search, instances: Vec::new() }
    }

    pub fn search(&self) -> &Search<'a> {
        &self.search
    }

    /// The proved finding for an instance, or else the step that is open. It makes no search.
    pub fn prove(&self, instance: &Instance) -> Result<Finding, String> {
        let prove = |pair: &(Program, Program)| {
            if speculation::is_possible(self.rule, pair, &instance.runs) {
                return Err(
                    "the replacement evaluates a variable, which may fault, where the pattern may not".to_owned()
                );
            }
            Err("there is no proof for a rule with runs".to_owned())
        };
        let proved = prove(instance.fragments.as_ref().ok_or("it has no fragments")?)?;
        instance.typed.iter().try_for_each(|pair| prove(pair).map(drop)).map(|()| proved)
    }

    /// The finding for each of some instances that have fragments.
    pub fn check(&self, instances: &[&Instance]) -> Vec<Finding> {
        let mut findings = self.check_untyped(instances);
        // A proof must hold for every integer type. A search, which is only a sample anyway, tries one.
        let typed = instances.iter().zip(&findings).enumerate().flat_map(|(index, (instance, finding))| {
            let count = if finding.is_proved() { usize::MAX } else { usize::from(finding.verdict == Verdict::Sound) };
            instance.typed.iter().take(count).map(move |pair| (index, instance.with_fragments(pair.clone())))
        });
        let (indices, typed): (Vec<usize>, Vec<Instance>) = typed.unzip();
        for (index, finding) in indices.into_iter().zip(self.check_untyped(&typed.iter().collect::<Vec<&Instance>>())) {
            findings[index] = findings[index].clone().and(finding);
        }
        findings
    }

    fn check_untyped(&self, instances: &[&Instance]) -> Vec<Finding> {
        let ordinary = |search: &Search<'_>, pairs: &[(Program, Program)]| {
            let results = if pairs.is_empty() { Vec::new() } else { Plan::empty(self.rule, *search).fragments(pairs) };
            results
                .into_iter()
                .map(|result| result.unwrap_or_else(|error| Finding::unknown(&error)))
                .collect::<Vec<Finding>>()
        };
        let (plain, with_runs): (Vec<&Instance>, Vec<&Instance>) =
            instances.iter().partition(|own| own.runs.is_empty());
        let pairs: Vec<(Program, Program)> = plain.iter().filter_map(|own| own.fragments.clone()).collect();
        let mut plain = ordinary(&self.search, &pairs).into_iter();
        let proofs: Vec<Result<Finding, String>> = with_runs.par_iter().map(|own| self.prove(own)).collect();
        let open: Vec<&Instance> =
            with_runs.iter().zip(&proofs).filter(|(_, proof)| proof.is_err()).map(|(&own, _)| own).collect();
        let (mut proofs, mut searched) = (proofs.into_iter(), runs::search(&open, &self.search, &ordinary).into_iter());
        let finding = |instance: &&Instance| match instance.runs.is_empty() {
            true => plain.next(),
            false => proofs.next()?.map_or_else(|step| Some(searched.next()?.left_open(step)), Some),
        };
        instances.iter().map(finding).collect::<Option<Vec<Finding>>>().expect("each instance has fragments")
    }
}
