//! Functions before and after a transformation, as fragments to check in all contexts.

use crate::program::Program;
use crate::text::Error;

/// One function in its two versions.
#[derive(Clone, Debug)]
pub struct FunctionPair {
    pub name: String,
    pub work: Work,
    /// Why the work may miss a difference, so that it can show the function unsound but not sound.
    pub doubt: Option<Error>,
    /// What the user should know about how the function was modelled, such as the values tried, a sentence each.
    pub notes: Vec<String>,
}

/// What it takes to compare the two versions of a function.
#[derive(Clone, Debug)]
pub enum Work {
    /// Nothing: they are the same.
    Unchanged,
    /// It cannot be done, for this located reason.
    Unsupported(Error),
    /// The function is sound if each of these is.
    Cases(Vec<Case>),
}

/// Two fragments: one-thread programs whose registers are inputs if they are read before they are
/// written, and outputs unless their names start with `_`. The context cannot reach a location whose
/// name starts with `_`.
#[derive(Clone, Debug)]
pub struct Case {
    /// What sets it apart from the function's other cases, such as which arguments alias. It may be empty.
    pub label: String,
    pub source: Program,
    pub target: Program,
}
