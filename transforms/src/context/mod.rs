//! Checks a transformation in all contexts: asks for a proof, and otherwise searches for a context that breaks it.
//!
//! Take `[d]rlx := 1; [f]rel := 1` and the same with the stores swapped. The search builds executions, not programs, and
//! leaves their modes open:
//!
//! 1. `fragment` runs the target with the values that matter, and pairs each run with the source's. Here there is one.
//!    `shape` forgets the values that do not matter.
//! 2. `layout` lists the contexts of the class. One has a second thread that reads `f` and then `d`.
//! 3. `executions` gives each its `rf` and `mo`. In one, that thread reads `f` as 1 and `d` as 0.
//! 4. `solver` asks the model, through `symbolic`, for all the modes under which the target's execution is consistent and the
//!    source has none like it. The load of `f` must be at least an acquire.
//! 5. `confirm` makes such a suspect `concrete`, `write` gives two closed programs, and plain `check` decides.
//! 6. `simplify` drops and weakens what it can, which leaves message passing.
//!
//! `batch` and `sweep` drive these steps for fragments, and `whole` uses them to choose whole programs. `steer` and
//! `templates` add contexts from outside the class.
//!
//! The modules share these words:
//!
//! | Word | Meaning |
//! |---|---|
//! | run | What one fragment does by itself, given its inputs and the values that it reads |
//! | problem | One run of the target, with the runs of the source that could stand in for it. A context solves it by telling them apart |
//! | shape | A problem without its modes and values. Problems of one shape are searched together |
//! | room | How many events the bound leaves to a context, beside those of the fragment |
//! | ring | A context whose threads form one cycle with the fragment's thread, as in the usual litmus tests |
//! | irregularity | One way in which a ring differs from two accesses in each thread, such as a third access or a dependency |
//! | layout | A context without its modes and values |
//! | suspect | An execution and modes for which the axioms find no match in the source. It is a counterexample once `check` agrees |

mod batch;
mod concrete;
mod confirm;
mod coverage;
mod executions;
mod feed;
mod finding;
mod forms;
mod fragment;
mod graph;
mod layout;
mod proof;
mod racy_loads;
mod setting;
mod shape;
mod shrink;
mod simplify;
mod solver;
mod steer;
mod sweep;
mod symbolic;
mod templates;
mod trace;
mod whole;
mod write;

pub use coverage::{Contexts, Coverage, Values};
use deorder_checker::model::dag::Base;
use deorder_checker::program::Stmt;
use deorder_checker::text::Result;
use deorder_checker::{Model, Options, Program, Verdict};
pub use finding::{Counterexample, Finding};
use serde::{Deserialize, Serialize};
use setting::Setting;
pub use shrink::shrink;

pub use crate::condition::Condition;
use crate::prove::Walk;

/// The two sides, as indices into a pair of programs, models or runners.
const SOURCE: usize = 0;
const TARGET: usize = 1;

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    ProofsAndRings,
    Rings,
    Unrestricted,
}

impl Search<'_> {
    /// Checks two fragments, as [`deorder_checker::frontend::Case`] describes them, in all contexts: by a proof, or else
    /// by a search within the bounds.
    pub fn fragments(&self, source: &Program, target: &Program) -> Result<Finding> {
        self.search(&[[source, target]], Method::ProofsAndRings).remove(0)
    }

    /// As [`Search::fragments`] for each pair, sharing the work between pairs of one shape.
    pub fn batch(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        self.search(&borrowed(pairs), Method::ProofsAndRings)
    }

    /// As [`Search::batch`], but by the search alone. It is what the prover is checked against.
    pub fn without_proofs(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        self.search(&borrowed(pairs), Method::Rings)
    }

    /// As [`Search::without_proofs`], but in contexts of any form, rings or not, which have no dependencies. It is what the
    /// class is checked against, and stalls near six events.
    pub fn unrestricted(&self, pairs: &[(Program, Program)]) -> Vec<Result<Finding>> {
        self.search(&borrowed(pairs), Method::Unrestricted)
    }

    fn search(&self, pairs: &[[&Program; 2]], method: Method) -> Vec<Result<Finding>> {
        let mut setting = match Setting::new(*self, false) {
            Ok(setting) => setting,
            Err(error) => return vec![Err(error); pairs.len()],
        };
        (setting.proves, setting.unrestricted) = (method == Method::ProofsAndRings, method == Method::Unrestricted);
        let mut findings = batch::search(&setting, pairs);
        if self.tracks_dependencies() && !setting.unrestricted {
            let is_open = |&index: &usize| findings[index].as_ref().is_ok_and(|finding| !finding.is_decided());
            let with_loads =
                |index: usize| feed::pairs(pairs[index], &setting).into_iter().map(move |fed| (index, fed));
            let fed: Vec<(usize, [Program; 2])> = (0..pairs.len()).filter(is_open).flat_map(with_loads).collect();
            // The load before the change is the point, so the search must not focus on the change alone.
            (setting.proves, setting.focuses) = (false, false);
            let more = batch::search(&setting, &fed.iter().map(|(_, pair)| pair.each_ref()).collect::<Vec<_>>());
            for (&(index, _), more) in fed.iter().zip(more) {
                if !more.as_ref().is_ok_and(|more| more.verdict == Verdict::Sound) {
                    findings[index] = findings[index].clone().and_then(|finding| Ok(finding.and(more?)));
                }
            }
        }
        if self.source_model.racy_loads_are_undef() {
            findings.iter_mut().zip(pairs).for_each(|(finding, &pair)| racy_loads::doubt(finding, pair));
        }
        findings
    }

    /// Searches for a closed program that one of the results of `transform` does not refine.
    pub fn programs(&self, transform: &Transform<'_>) -> Result<Finding> {
        self.programs_with(transform, &[], None)
    }

    /// As [`Search::programs`], and also with statements that have the operations, types and constants of `samples`, and
    /// with the programs that make the `walk` at which a proof has failed.
    pub fn programs_with(&self, transform: &Transform<'_>, samples: &[Stmt], walk: Option<&Walk>) -> Result<Finding> {
        whole::search(&Setting::new(*self, true)?, transform, samples, walk)
    }

    /// Whether one of the models orders events by address, data or control dependencies.
    pub fn tracks_dependencies(&self) -> bool {
        let models = [self.source_model, self.target_model];
        models.iter().any(|model| [Base::Addr, Base::Data, Base::Ctrl].into_iter().any(|base| model.dag().uses(base)))
    }
}

fn borrowed(pairs: &[(Program, Program)]) -> Vec<[&Program; 2]> {
    pairs.iter().map(|(source, target)| [source, target]).collect()
}
