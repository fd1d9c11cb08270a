//! Finds the pass that breaks a function, by bisection over how many steps of the pipeline LLVM may run.

use deorder_checker::Verdict;
use deorder_checker::frontend::{Work, llvm};
use deorder_checker::text::{Error, Result};
use deorder_transforms::context::Search;
use deorder_transforms::functions;

use super::compiler::Compiler;
use crate::session::Session;

/// A limit that no pipeline reaches. The next number turns LLVM's log of steps off.
const ALL: usize = i32::MAX as usize - 1;

pub struct Blame<'a> {
    compiler: &'a Compiler<'a>,
    search: &'a Search<'a>,
    session: &'a Session,
    /// The pass of each step of the pipeline, once that has been asked.
    steps: Option<Vec<String>>,
}

impl<'a> Blame<'a> {
    pub fn new(compiler: &'a Compiler<'a>, search: &'a Search<'a>, session: &'a Session) -> Blame<'a> {
        Blame { compiler, search, session, steps: None }
    }

    /// The pass after which `function` is first unsound, and a sentence that says so.
    pub fn first_guilty(&mut self, function: &str) -> Result<(Option<String>, String)> {
        if self.steps.is_none() {
            self.steps = Some(steps(&self.compiler.optimize(Some(ALL))?.1, &self.compiler.pass_names()));
        }
        let steps = self.steps.as_deref().unwrap_or_default();
        let mut known = Vec::new();
        // It is not unsound after fewer than `low` steps, and it is after `high`.
        let (mut low, mut high, mut before) = (0, steps.len(), Verdict::Sound);
        while low < high {
            let middle = low + (high - low) / 2;
            match self.verdict(function, middle, &mut known)? {
                Verdict::Unsound => high = middle,
                verdict => (low, before) = (middle + 1, verdict),
            }
        }
        let Some(pass) = high.checked_sub(1).map(|index| &steps[index]) else {
            return Ok((None, "the guilty pass is one that LLVM always runs, so it cannot be singled out".to_owned()));
        };
        let doubt = if before == Verdict::Sound { "" } else { ", though the code before that step is inconclusive" };
        let note = format!("the first guilty pass is {pass}, step {high} of {} in the pipeline{doubt}", steps.len());
        Ok((Some(pass.clone()), note))
    }

    /// The verdict after `limit` steps. Most steps leave a function alone, so the verdicts so far are `known`.
    fn verdict(&self, function: &str, limit: usize, known: &mut Vec<(String, Verdict)>) -> Result<Verdict> {
        let after = self.compiler.optimize(Some(limit))?.0;
        let budget = &self.session.options.budget;
        let pairs = llvm::chosen_pairs(&self.compiler.before, &after, &|name| name == function, budget)?;
        let in_time = |verdict| budget.spent().map_or(Ok(verdict), |stop| Err(Error::new(stop.to_string())));
        let Some(pair) = pairs.first() else { return Ok(Verdict::Inconclusive) };
        let mut fragments: String = match &pair.work {
            Work::Unchanged => String::new(),
            Work::Unsupported(_) => return in_time(Verdict::Inconclusive),
            Work::Cases(cases) => cases.iter().map(|case| format!("{}{}", case.source, case.target)).collect(),
        };
        fragments.extend(pair.doubt.as_ref().map(|_| '?'));
        if let Some(&(_, verdict)) = known.iter().find(|(other, _)| *other == fragments) {
            return Ok(verdict);
        }
        let verdict = self.session.parallel(|| functions::check(pair, self.search))?.finding.verdict;
        known.push((fragments, verdict));
        in_time(verdict)
    }
}

/// The passes in LLVM's log of steps. It may give a class, such as `EarlyCSEPass`, for which the one of
/// `names` is sought that a pipeline would use, here `early-cse`.
fn steps(log: &str, names: &[String]) -> Vec<String> {
    let squeezed = |name: &str| name.strip_suffix("Pass").unwrap_or(name).replace('-', "").to_ascii_lowercase();
    let names: Vec<(String, &String)> = names.iter().map(|name| (squeezed(name), name)).collect();
    let step = |line: &str| {
        let (_, rest) = line.strip_prefix("BISECT: running pass (")?.split_once(") ")?;
        let class = rest.split_once(" on ").map_or(rest, |(class, _)| class);
        let wanted = squeezed(class);
        Some(names.iter().find(|(name, _)| *name == wanted).map_or(class, |(_, name)| name).to_owned())
    };
    log.lines().filter_map(step).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn classes_become_the_names_of_a_pipeline() {
        let log = "warning\nBISECT: running pass (1) EarlyCSEPass on f\nBISECT: running pass (2) MyPass on [module]\n\
                   BISECT: running pass (3) licm on loop %3 in function g\nBISECT: NOT running pass (4) DSEPass on f";
        assert_eq!(super::steps(log, &["dse".to_owned(), "early-cse".to_owned()]), ["early-cse", "MyPass", "licm"]);
    }
}
