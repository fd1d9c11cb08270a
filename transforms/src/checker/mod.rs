//! The calls that a compiler's tests make: two modules, two fragments, a rule or a table, each in one call.

mod findings;
mod report;

use std::sync::Arc;
use std::time::Duration;

use deorder_checker::frontend::Format;
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Model, Options, Program, Source, read};
use rayon::prelude::*;

pub use self::findings::{Functions, Selection, Setup};
pub use self::report::{Entry, Report};
use crate::context::{Bounds, Condition};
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
    target_model: Option<Model>,
    bounds: Bounds,
    conditions: Vec<Condition>,
    /// The time for each call, which sets the budget of `options` as the call starts.
    timeout: Option<Duration>,
    bodies_only: bool,
    options: Options,
}

impl Checker {
    /// A checker with the default models: `llvm` for LLVM IR, a litmus test's architecture, and `rc11ex86` for all else.
    pub fn new() -> Checker {
        Checker::default()
    }

    /// Checks under this model.
    #[must_use]
    pub fn model(self, model: Model) -> Checker {
        Checker { model: Some(model), ..self }
    }

    /// Checks the target of a mapping or of two fragments under this model. With `None`, their own choice holds.
    #[must_use]
    pub fn target_model(self, model: impl Into<Option<Model>>) -> Checker {
        Checker { target_model: model.into(), ..self }
    }

    /// Where there is no proof, searches counterexamples of up to so many events. The default is 8, and the most is 12.
    #[must_use]
    pub fn events(self, events: usize) -> Checker {
        Checker { bounds: Bounds { events, ..self.bounds }, ..self }
    }

    /// Where there is no proof, lets each loop run so many times. See [`Options::unroll`].
    #[must_use]
    pub fn unroll(mut self, iterations: u32) -> Checker {
        self.options.unroll = Some(iterations);
        self
    }

    /// Works on so many threads. The default is one for each processor.
    #[must_use]
    pub fn jobs(mut self, threads: usize) -> Checker {
        self.options.jobs = threads;
        self
    }

    /// Ignores the attributes that an LLVM function has gained. The standard pipelines infer some that are unsound.
    #[must_use]
    pub fn bodies_only(self) -> Checker {
        Checker { bodies_only: true, ..self }
    }

    /// Takes only the programs that meet a condition: `no-mixed-sc` or `no-asm`. A rule's own conditions hold too.
    pub fn requires(mut self, condition: &str) -> Result<Checker> {
        let unknown = || {
            Error::new(format!("there is no condition `{condition}`"))
                .help(did_you_mean(condition, Condition::ALL.map(Condition::name)))
        };
        self.conditions.push(Condition::named(condition).ok_or_else(unknown)?);
        Ok(self)
    }

    /// Lets each call take this long. What is not decided by then is inconclusive. By default, each LLVM function gets
    /// 20 seconds, and nothing else has a limit.
    #[must_use]
    pub fn timeout(self, time: Duration) -> Checker {
        Checker { timeout: Some(time), ..self }
    }

    /// Checks each function of a module of LLVM IR or Rust against its namesake after a pass. It is an error if there is
    /// none to check.
    pub fn modules(&self, before: &Arc<Source>, after: &Arc<Source>) -> Result<Report> {
        self.report(|checker, options| {
            let functions = Functions::of(before, after, &options.budget)?.ok_or_else(|| {
                Error::new("these are not two modules of functions")
                    .help("for closed programs, call `deorder_checker::check`")
            })?;
            let (setup, selection) =
                (checker.for_functions(&functions)?, Selection { bodies_only: self.bodies_only, ..Selection::ALL });
            let findings = checker.function_findings(&functions, &selection)?;
            if findings.is_empty() {
                return Err(Error::new(format!("{} has no function of {} to check", after.name(), before.name())));
            }
            Ok(findings.iter().map(|function| Entry::of_function(function, &setup, options)).collect())
        })
    }

    /// Checks two fragments of one thread, as `deorder check --open` does.
    pub fn fragments(&self, source: &Arc<Source>, target: &Arc<Source>) -> Result<Report> {
        self.report(|checker, options| {
            let (mut before, mut after) = (fragment(source)?, fragment(target)?);
            let setup = checker.for_fragments(&mut before, &mut after)?;
            let finding = setup.search().fragments(&before, &after)?;
            Ok(vec![Entry::with_models(target.name(), &finding, &setup, options)])
        })
    }

    /// Checks every instance of a rule, with an entry for each model that its `expect` names, as `deorder verify` does.
    ///
    /// [`Checker::model`] takes the place of those, and of a mapping's `model`. A model that is not built in must be given
    /// in that way, or with [`Checker::target_model`].
    pub fn rule(&self, rule: &Rule) -> Result<Report> {
        self.report(|checker, options| {
            let entry = |checker: &Checker| {
                let setup = checker.for_rule(rule, &Model::builtin)?;
                Ok(Entry::with_models(rule.name(), &crate::verify::finding(rule, &setup.search())?, &setup, options))
            };
            if checker.model.is_some() || rule.expect.is_empty() {
                return Ok(vec![entry(checker)?]);
            }
            rule.expect.iter().map(|expected| entry(&checker.clone().model(Model::builtin(&expected.model)?))).collect()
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
        self.report(|checker, options| {
            let setup = checker.for_table()?;
            let cells = table::derive(kind, &setup.search())?;
            Ok(cells
                .par_iter()
                .map(|(cell, finding)| Entry::of_cell(&cell_name(*cell), finding, &setup, options))
                .collect())
        })
    }

    /// Starts the clock, and runs `work` on threads with large stacks.
    fn report(&self, work: impl FnOnce(&Checker, &Options) -> Result<Vec<Entry>> + Send) -> Result<Report> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.options.jobs).stack_size(STACK_BYTES).build();
        pool.map_err(|error| Error::new(format!("cannot start threads: {error}")))?.install(|| {
            let options = self.timeout.into_iter().fold(self.options.clone(), Options::with_timeout);
            let checker = Checker { options, ..self.clone() };
            Ok(Report { entries: work(&checker, &checker.options)? })
        })
    }
}

/// Reads one thread. Other input is pointed to the call that takes it.
fn fragment(source: &Arc<Source>) -> Result<Program> {
    if Format::of(source) == Format::Llvm {
        return Err(
            Error::new(format!("{} is LLVM IR, and no fragment", source.name())).help("call `Checker::modules`")
        );
    }
    let program = read(source)?;
    if let Some(second) = program.threads.get(1) {
        let message = format!("a fragment is one thread, and this program has {}", program.threads.len());
        return Err(program
            .origin
            .error(second.span, message)
            .help("for closed programs, call `deorder_checker::check`"));
    }
    Ok(program)
}
