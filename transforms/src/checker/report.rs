//! What a [`Checker`](super::Checker) answers.

use std::fmt;

use deorder_checker::report::refinement::under;
use deorder_checker::{Options, Program, Verdict};

use super::Setup;
use crate::context::Finding;
use crate::functions::FunctionFinding;
use crate::report::verdict::{self, Grade};

/// The verdicts of one call to a [`Checker`](super::Checker). It displays as its entries, one after another, and a tally.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each function, cell, or model of a rule. There is at least one.
    pub entries: Vec<Entry>,
}

/// One verdict. It displays with the reasons for its proof, with its counterexample, or with why it is inconclusive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The function's symbol, the rule's name, or a cell such as `W.sc; R.na`.
    pub name: String,
    /// The name of the source's model.
    pub model: String,
    /// A sound verdict that is not `proved` only says that a search found no counterexample.
    pub verdict: Verdict,
    /// Whether it is sound in every context, for all values and any number of iterations.
    pub proved: bool,
    /// If it is unsound, a closed source and target on which [`deorder_checker::check`] says so.
    pub counterexample: Option<(Program, Program)>,
    text: String,
}

impl Entry {
    fn new(name: &str, finding: &Finding, setup: &Setup, text: String) -> Entry {
        let counterexample =
            finding.counterexample.as_ref().map(|example| (example.source.clone(), example.target.clone()));
        Entry {
            name: name.to_owned(),
            model: setup.source_model.name().to_owned(),
            verdict: finding.verdict,
            proved: finding.is_proved(),
            counterexample,
            text,
        }
    }

    pub(super) fn of_function(function: &FunctionFinding, setup: &Setup, options: &Options) -> Entry {
        Entry::new(&function.name, &function.finding, setup, verdict::function(function, options))
    }

    pub(super) fn with_models(name: &str, finding: &Finding, setup: &Setup, options: &Options) -> Entry {
        let models = under(&setup.source_model, &setup.target_model);
        Entry::new(name, finding, setup, format!("{name} {models}: {}", verdict::finding(finding, options)))
    }

    pub(super) fn of_cell(name: &str, finding: &Finding, setup: &Setup, options: &Options) -> Entry {
        Entry::new(name, finding, setup, format!("{name}: {}", verdict::finding(finding, options)))
    }
}

impl Report {
    /// The worst of the verdicts.
    pub fn verdict(&self) -> Verdict {
        self.entries.iter().map(|entry| entry.verdict).max().unwrap_or(Verdict::Sound)
    }

    /// Whether every entry is proved.
    pub fn is_proved(&self) -> bool {
        self.entries.iter().all(|entry| entry.proved)
    }

    /// The first entry with this name.
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.iter().try_for_each(|entry| entry.fmt(f))?;
        let grades = self.entries.iter().map(|entry| Grade::new(entry.verdict, entry.proved));
        if self.entries.len() == 1 { Ok(()) } else { f.write_str(&verdict::tally(grades, "verdict")) }
    }
}
