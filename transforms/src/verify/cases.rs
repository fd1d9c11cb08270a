//! Makes sure that a search through whole programs runs each case of a mapping.

use std::sync::{Mutex, PoisonError};

use deorder_checker::explore::Stop;
use deorder_checker::program::Stmt;
use deorder_checker::text::Result;
use deorder_checker::{Model, Program};
use rustc_hash::FxHashSet;

use super::instances::{self, fragment};
use crate::context::Search;
use crate::rule::{Body, Case, Rule};

/// The cases of one mapping. Any other rule has none.
pub struct Cases<'a> {
    /// Each case, with a rule that has only that case.
    cases: Vec<(&'a Case, Rule)>,
    model: &'a Model,
    /// A statement for each choice of each case's variables.
    pub samples: Vec<Stmt>,
    /// The statements of the programs that have been checked.
    checked: Mutex<FxHashSet<Stmt>>,
}

impl<'a> Cases<'a> {
    pub fn of(rule: &'a Rule, search: &Search<'a>) -> Result<Cases<'a>> {
        let (cases, model) =
            (if let Body::Mapping { cases, .. } = &rule.body { &cases[..] } else { &[] }, search.source_model);
        let alone = |case: &'a Case| {
            let mut alone = rule.clone();
            alone.body = Body::Rewrite(vec![case.clone()]);
            (case, alone)
        };
        let cases: Vec<(&Case, Rule)> = cases.iter().map(alone).collect();
        let mut samples = Vec::new();
        for (_, alone) in &cases {
            let sources = instances::of(alone, search, false)?.into_iter().filter_map(|instance| instance.fragments);
            samples.extend(sources.flat_map(|(source, _)| source.threads).flat_map(|thread| thread.body));
        }
        Ok(Cases { cases, model, samples, checked: Mutex::default() })
    }

    /// Takes note of a program that is being checked.
    pub fn note(&self, program: &Program) {
        if !self.cases.is_empty() {
            let mut checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
            program.walk(|stmt| checked.extend(Some(stmt).filter(|stmt| stmt.event().is_some()).cloned()));
        }
    }

    /// The first case that fits the statement.
    fn case_for(&self, stmt: &Stmt) -> Option<usize> {
        let program = fragment(vec![stmt.clone()]);
        self.cases.iter().position(|(_, alone)| !alone.places(&program, self.model).rewrites.is_empty())
    }

    /// Names a case that can apply, and that no checked program has used.
    pub fn gap(&self) -> Option<Stop> {
        let checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        let used: FxHashSet<usize> = checked.iter().filter_map(|stmt| self.case_for(stmt)).collect();
        let unused = self.samples.iter().filter_map(|stmt| self.case_for(stmt)).find(|case| !used.contains(case))?;
        Some(Stop::Other(format!("no program that was checked uses the case for `{}`", self.cases[unused].0.from.text)))
    }
}
