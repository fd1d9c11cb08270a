//! Searches for a context that breaks a transformation. PLACEHOLDER: the signatures are agreed, the bodies are not written.

mod condition;

pub use condition::Condition;
use deorder_checker::explore::Stop;
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Options, Program, Refinement, Verdict};
use serde::{Deserialize, Serialize};

/// The size of the contexts to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    /// Events in a counterexample, the fragment's included.
    pub events: usize,
    pub threads: usize,
}

impl Default for Bounds {
    fn default() -> Bounds {
        Bounds { events: 8, threads: 4 }
    }
}

/// One search's setting.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub source_model: &'a Model,
    pub target_model: &'a Model,
    pub bounds: Bounds,
    pub conditions: &'a [Condition],
    pub options: &'a Options,
}

/// Two closed programs on which plain `check` says unsound.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub source: Program,
    pub target: Program,
    pub refinement: Refinement,
}

/// The result of a search.
#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: Verdict,
    /// What was covered, as a phrase that can follow "sound in".
    pub coverage: String,
    /// Present just when the verdict is unsound.
    pub counterexample: Option<Box<Counterexample>>,
    /// Present just when the verdict is inconclusive.
    pub stop: Option<Stop>,
}

impl Search<'_> {
    /// Checks two fragments, as [`deorder_checker::frontend::Case`] describes them, in all contexts within the bounds.
    pub fn fragments(&self, _source: &Program, _target: &Program) -> Result<Finding> {
        Err(Error::new("PLACEHOLDER"))
    }

    /// As [`Search::fragments`] for each pair, sharing the work between pairs of one shape.
    pub fn batch(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        pairs.iter().map(|(source, target)| self.fragments(source, target)).collect()
    }

    /// Searches for a closed program that one of the results of `transform` does not refine.
    pub fn programs(&self, _transform: &(dyn Fn(&Program) -> Vec<Program> + Sync)) -> Result<Finding> {
        Err(Error::new("PLACEHOLDER"))
    }
}
