//! Why a model forbids an outcome. PLACEHOLDER: the signatures are agreed, the bodies are not written.

use crate::code::Code;
use crate::execution::{Execution, Violation};
use crate::explore::{Options, Stop};
use crate::model::Model;

/// Why no consistent execution has a wanted row.
#[derive(Clone, Debug)]
pub enum Forbidden {
    /// Each candidate execution with such a row breaks an axiom. This one is the most telling of `candidates`.
    Violates { execution: Box<Execution>, violation: Violation, candidates: u64 },
    /// The program's code gives no such row, whatever its reads see.
    NoCandidate,
    /// The axioms allow this execution, but the multi-execution model has no way to construct it.
    NoConstruction(Box<Execution>),
    /// The search for an explanation gave up. The outcome is forbidden all the same.
    Unknown(Stop),
}

/// Explains why `model` gives `code` no row that is `wanted`. It takes a bounded time.
pub fn why_forbidden(
    _code: &Code,
    _model: &Model,
    _options: &Options,
    _wanted: &(dyn Fn(&[i64]) -> bool + Sync),
) -> Forbidden {
    Forbidden::Unknown(Stop::Other("PLACEHOLDER".to_owned()))
}
