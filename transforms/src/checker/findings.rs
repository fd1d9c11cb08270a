//! What the documented calls and the `deorder` command share: which models apply, and the findings behind a report.
//!
//! These calls run on the caller's thread pool, and under the caller's budget.

use std::sync::Arc;
use std::time::Duration;

use deorder_checker::explore::Budget;
use deorder_checker::frontend::{self, DEFAULT_MODEL, Format, FunctionPair};
use deorder_checker::text::Result;
use deorder_checker::{Model, Options, Program, Source};
use rayon::prelude::*;

use super::Checker;
use crate::context::{Bounds, Condition, Finding, Search};
use crate::functions::{self, FunctionFinding, Pipeline, llvm};
use crate::rule::Rule;

/// The functions of two files.
#[derive(Clone, Debug)]
pub enum Functions {
    /// Each is lowered to fragments already.
    Pairs(Vec<FunctionPair>),
    Llvm([Arc<Source>; 2]),
}

impl Functions {
    /// `None` unless both files hold functions, and no closed program.
    pub fn of(before: &Arc<Source>, after: &Arc<Source>, budget: &Budget) -> Result<Option<Functions>> {
        if [before, after].iter().all(|module| Format::of(module) == Format::Llvm) {
            return Ok(Some(Functions::Llvm([before.clone(), after.clone()])));
        }
        Ok(frontend::function_pairs(before, after, budget)?.map(Functions::Pairs))
    }
}

/// Which functions to check, and how. [`llvm::Plan`] describes the fields.
#[derive(Clone, Copy)]
pub struct Selection<'s> {
    pub wanted: &'s (dyn Fn(&str) -> bool + Sync),
    pub bodies_only: bool,
    pub time: Duration,
    pub pipeline: Option<&'s dyn Pipeline>,
    pub progress: &'s (dyn Fn(usize, usize) + Sync),
}

impl Selection<'_> {
    /// Every function, in the default time, with no compiler to ask.
    pub const ALL: Selection<'static> = Selection {
        wanted: &|_| true,
        bodies_only: false,
        time: llvm::DEFAULT_TIME,
        pipeline: None,
        progress: &|_, _| {},
    };
}

/// A checker's settings for one job, with its models chosen.
#[derive(Clone, Debug)]
pub struct Setup {
    pub source_model: Model,
    pub target_model: Model,
    pub bounds: Bounds,
    pub conditions: Vec<Condition>,
    options: Options,
}

impl Setup {
    pub fn search(&self) -> Search<'_> {
        let Setup { source_model, target_model, bounds, conditions, options } = self;
        Search { source_model, target_model, bounds: *bounds, conditions, options }
    }
}

/// Gives the model with a name, which for the command may be that of a cat file.
type Models<'m> = &'m dyn Fn(&str) -> Result<Model>;

#[doc(hidden)]
impl Checker {
    pub fn with_settings(model: Option<Model>, bounds: Bounds, conditions: &[Condition], options: &Options) -> Checker {
        Checker { model, bounds, conditions: conditions.to_vec(), options: options.clone(), ..Checker::new() }
    }

    /// The finding for each selected function.
    pub fn function_findings(&self, functions: &Functions, selection: &Selection<'_>) -> Result<Vec<FunctionFinding>> {
        let Selection { wanted, bodies_only, time, pipeline, progress } = *selection;
        let setup = self.for_functions(functions)?;
        match functions {
            Functions::Llvm([before, after]) => llvm::check(
                before,
                after,
                &llvm::Plan { search: &setup.search(), wanted, bodies_only, time, pipeline, progress },
            ),
            Functions::Pairs(pairs) => {
                let pairs = pairs.par_iter().filter(|pair| wanted(&pair.name));
                Ok(pairs.map(|pair| functions::check(pair, &setup.search())).collect())
            }
        }
    }

    /// The finding for two fragments as they were read.
    pub fn fragment_finding(&self, mut source: Program, mut target: Program) -> Result<Finding> {
        self.for_fragments(&mut source, &mut target)?.search().fragments(&source, &target)
    }

    /// The setup for two fragments, which it makes ready to be compared.
    pub(super) fn for_fragments(&self, source: &mut Program, target: &mut Program) -> Result<Setup> {
        let implied = frontend::align(source, target);
        self.setup(source.origin.model.unwrap_or(DEFAULT_MODEL), implied, &Model::builtin)
    }

    /// The setup for two modules.
    pub(super) fn for_functions(&self, functions: &Functions) -> Result<Setup> {
        let model = if matches!(functions, Functions::Llvm(_)) { llvm::DEFAULT_MODEL } else { DEFAULT_MODEL };
        self.setup(model, None, &Model::builtin)
    }

    /// The setup for a [`Plan`](crate::verify::Plan) of `rule`. A mapping names its own models, and any rule its conditions.
    pub fn for_rule(&self, rule: &Rule, models: Models<'_>) -> Result<Setup> {
        let (source, target) = rule.models().unzip();
        let more = self.sorted_conditions().filter(|asked| !rule.conditions().contains(asked));
        let conditions = rule.conditions().iter().copied().chain(more).collect();
        Ok(Setup { conditions, ..self.setup(source.unwrap_or(DEFAULT_MODEL), target, models)? })
    }

    /// The setup for the cells of a [table](crate::table::TableKind).
    pub fn for_table(&self) -> Result<Setup> {
        Ok(Setup {
            conditions: self.sorted_conditions().collect(),
            ..self.setup(DEFAULT_MODEL, None, &Model::builtin)?
        })
    }

    /// The checker's own models come before those that the input implies. With neither, the target has the source's.
    fn setup(&self, source: &str, target: Option<&str>, models: Models<'_>) -> Result<Setup> {
        let source_model = self.model.clone().map_or_else(|| models(source), Ok)?;
        let target_model = match (&self.target_model, target) {
            (Some(own), _) => own.clone(),
            (None, Some(name)) => models(name)?,
            (None, None) => source_model.clone(),
        };
        let (conditions, options) = (self.conditions.clone(), self.options.clone());
        Ok(Setup { source_model, target_model, bounds: self.bounds, conditions, options })
    }

    /// Each condition once, in one order, so that the shards of a job agree however it was asked for.
    fn sorted_conditions(&self) -> impl Iterator<Item = Condition> {
        Condition::ALL.into_iter().filter(|known| self.conditions.contains(known))
    }
}
