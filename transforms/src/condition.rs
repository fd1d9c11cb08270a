//! Conditions on the whole program, which narrow the contexts.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A condition on the whole program, which narrows the contexts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Condition {
    /// No location has both SC and non-SC accesses.
    NoMixedSc,
    /// There is no inline assembly.
    NoAsm,
}

impl Condition {
    pub const ALL: [Condition; 2] = [Condition::NoMixedSc, Condition::NoAsm];

    pub fn name(self) -> &'static str {
        match self {
            Condition::NoMixedSc => "no-mixed-sc",
            Condition::NoAsm => "no-asm",
        }
    }

    pub fn named(name: &str) -> Option<Condition> {
        Condition::ALL.into_iter().find(|condition| condition.name() == name)
    }
}
