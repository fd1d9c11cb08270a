//! The calls that a compiler's tests make: two modules, two fragments, a rule or a table, each in one call.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use deorder_checker::frontend::{self, DEFAULT_MODEL, Format};
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Model, Options, Program, Source, Verdict, read};
use rayon::prelude::*;

use crate::context::{Bounds, Condition, Finding, Search};
use crate::functions::{self, FunctionFinding, llvm};
use crate::report::verdict::{self, Grade};
use crate::rule::{Rule, cell_name};
use crate::table::{self, TableKind};

/// Enough for the deepest input that the limits let through, in a build without optimization too.
#[doc(hidden)]
pub const STACK_BYTES: usize = 64 << 20;

/// Checks transformations in all contexts.
///
/// Each call works on threads of its own, so the caller's stack may be small.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    model: Option<Model>,
    conditions: Vec<Condition>,
    timeout: Option<Duration>,
}

/// The verdicts of one call to a [`Checker`]. It displays as the `deorder` command would print them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each function or cell. Two fragments have just one, and so has a rule.
    pub entries: Vec<Entry>,
}

/// One verdict. It displays with the reasons for its proof, with its counterexample, or with why it is inconclusive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The function's symbol, the rule's name, or a cell such as `W.sc; R.na`.
    pub name: String,
    /// A sound verdict that is not `proved` only says that a search found no counterexample.
    pub verdict: Verdict,
    /// Whether it is sound in every context, for all values and any number of iterations.
    pub proved: bool,
    /// If it is unsound, a closed source and target on which [`deorder_checker::check`] says so.
    pub counterexample: Option<(Program, Program)>,
    text: String,
}

impl Checker {
    /// A checker with the default models: `llvm` for LLVM IR, and `rc11ex86` for all else.
    pub fn new() -> Checker {
        Checker::default()
    }

    /// Checks under this model.
    #[must_use]
    pub fn model(self, model: Model) -> Checker {
        Checker { model: Some(model), ..self }
    }

    /// Takes only the programs that meet a condition: `no-mixed-sc` or `no-asm`. A rule is checked under its own.
    pub fn requires(mut self, condition: &str) -> Result<Checker> {
        let unknown = || {
            Error::new(format!("there is no condition `{condition}`"))
                .help(did_you_mean(condition, Condition::ALL.map(Condition::name)))
        };
        self.conditions.push(Condition::named(condition).ok_or_else(unknown)?);
        Ok(self)
    }

    /// Lets each call take this long. What is not decided by then is inconclusive.
    #[must_use]
    pub fn timeout(self, time: Duration) -> Checker {
        Checker { timeout: Some(time), ..self }
    }

    /// Checks each function of a module of LLVM IR or Rust against its namesake after a pass.
    pub fn modules(&self, before: &Arc<Source>, after: &Arc<Source>) -> Result<Report> {
        let is_ir = [before, after].iter().all(|module| Format::of(module) == Format::Llvm);
        self.with_search(if is_ir { llvm::DEFAULT_MODEL } else { DEFAULT_MODEL }, |search| {
            let findings: Vec<FunctionFinding> = if is_ir {
                llvm::check(before, after, &llvm::Plan::new(search))?
            } else {
                let pairs = frontend::function_pairs(before, after, &search.options.budget)?.ok_or_else(|| {
                    Error::new("these are not two modules of functions")
                        .help("for closed programs, call `deorder_checker::check`")
                })?;
                pairs.par_iter().map(|pair| functions::check(pair, search)).collect()
            };
            let entry =
                |own: &FunctionFinding| Entry::new(&own.name, &own.finding, verdict::function(own, search.options));
            Ok(findings.iter().map(entry).collect())
        })
    }

    /// Checks two fragments of one thread, as `deorder check --open` does.
    pub fn fragments(&self, source: &Arc<Source>, target: &Arc<Source>) -> Result<Report> {
        self.with_search(DEFAULT_MODEL, |search| {
            let finding = search.fragments(&read(source)?, &read(target)?)?;
            Ok(vec![Entry::named(target.name(), &finding, search)])
        })
    }

    /// Checks every instance of a rule. A mapping is checked between the two built-in models that it names.
    pub fn rule(&self, rule: &Rule) -> Result<Report> {
        let (source, target) = rule.models().unzip();
        self.with_search(source.unwrap_or(DEFAULT_MODEL), |search| {
            let target_model = target.map_or_else(|| Ok(search.source_model.clone()), Model::builtin)?;
            let finding = crate::verify::finding(rule, &Search { target_model: &target_model, ..*search })?;
            Ok(vec![Entry::named(rule.name(), &finding, search)])
        })
    }

    /// Derives, for each two kinds of neighbouring events, whether they may swap.
    pub fn reorder_table(&self) -> Result<Report> {
        self.table(TableKind::Reorder)
    }

    /// Derives, for each two kinds of neighbouring events, whether they may lose their program order.
    pub fn deorder_table(&self) -> Result<Report> {
        self.table(TableKind::Deorder)
    }

    /// Derives, for each two fences or accesses to one location, whether one may do the work of both.
    pub fn merge_table(&self) -> Result<Report> {
        self.table(TableKind::Merge)
    }

    fn table(&self, kind: TableKind) -> Result<Report> {
        self.with_search(DEFAULT_MODEL, |search| {
            let cells = table::derive(kind, search)?;
            Ok(cells.par_iter().map(|(cell, finding)| Entry::named(&cell_name(*cell), finding, search)).collect())
        })
    }

    fn with_search(
        &self,
        default_model: &str,
        work: impl FnOnce(&Search<'_>) -> Result<Vec<Entry>> + Send,
    ) -> Result<Report> {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
        pool.map_err(|error| Error::new(format!("cannot start threads: {error}")))?.install(|| {
            let model = self.model.clone().map_or_else(|| Model::builtin(default_model), Ok)?;
            let options = self.timeout.into_iter().fold(Options::default(), Options::with_timeout);
            let (bounds, conditions) = (Bounds::default(), &self.conditions[..]);
            let entries =
                work(&Search { source_model: &model, target_model: &model, bounds, conditions, options: &options })?;
            Ok(Report { entries })
        })
    }
}

impl Entry {
    fn new(name: &str, finding: &Finding, text: String) -> Entry {
        let counterexample =
            finding.counterexample.as_ref().map(|example| (example.source.clone(), example.target.clone()));
        Entry { name: name.to_owned(), verdict: finding.verdict, proved: finding.is_proved(), counterexample, text }
    }

    fn named(name: &str, finding: &Finding, search: &Search<'_>) -> Entry {
        Entry::new(name, finding, format!("{name}: {}", verdict::finding(finding, search.options)))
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

    /// The entry with this name.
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
