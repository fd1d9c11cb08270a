//! Searches for a context that breaks a transformation.
//!
//! The search builds executions, not programs, and leaves their modes open:
//!
//! 1. `fragment` runs the target with the values that matter, and pairs each run with the source's.
//! 2. `layout` lists the contexts of the class, and `executions` their `rf` and `mo`.
//! 3. `solver` asks the model, through `symbolic`, for all the modes under which the target's
//!    execution is consistent and the source has none like it.
//! 4. `confirm` writes such a suspect as a `scene`, which plain `check` decides, and `simplify` shrinks it.
//!
//! `batch` drives these steps for fragments, and `whole` uses them to choose whole programs.

mod batch;
mod condition;
mod confirm;
mod coverage;
mod executions;
mod finding;
mod fragment;
mod graph;
mod layout;
mod proof;
mod scene;
mod setting;
mod shrink;
mod simplify;
mod solver;
mod symbolic;
mod whole;

pub use condition::Condition;
pub use coverage::{Contexts, Coverage, Values};
use deorder_checker::text::Result;
use deorder_checker::{Model, Options, Program};
pub use finding::{Counterexample, Finding};
use serde::{Deserialize, Serialize};
use setting::Setting;
pub use shrink::shrink;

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

/// Gives every result of a transformation of a closed program, and none if it does not apply.
pub type Transform<'a> = dyn Fn(&Program) -> Vec<Program> + Sync + 'a;

impl Search<'_> {
    /// Checks two fragments, as [`deorder_checker::frontend::Case`] describes them, in all contexts: by a proof, or else
    /// by a search within the bounds.
    pub fn fragments(&self, source: &Program, target: &Program) -> Result<Finding> {
        batch::search(&Setting::new(*self, false)?, &[[source, target]]).remove(0)
    }

    /// As [`Search::fragments`] for each pair, sharing the work between pairs of one shape.
    pub fn batch(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        self.search(pairs, false)
    }

    /// As [`Search::batch`], but in contexts of any form, rings or not, which have no dependencies. It is what the
    /// class is checked against, and stalls near six events.
    pub fn unrestricted(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        self.search(pairs, true)
    }

    fn search(&self, pairs: &[(Program, Program)], unrestricted: bool) -> Vec<Result<Finding>> {
        let pairs: Vec<[&Program; 2]> = pairs.iter().map(|(source, target)| [source, target]).collect();
        match Setting::new(*self, false) {
            Ok(mut setting) => {
                setting.unrestricted = unrestricted;
                batch::search(&setting, &pairs)
            }
            Err(error) => vec![Err(error); pairs.len()],
        }
    }

    /// Searches for a closed program that one of the results of `transform` does not refine.
    pub fn programs(&self, transform: &Transform<'_>) -> Result<Finding> {
        whole::search(&Setting::new(*self, true)?, transform)
    }
}
