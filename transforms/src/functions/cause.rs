//! The kinds of reason for which a function is not proved, by which findings are grouped.

use std::fmt;

use crate::refute::Difference;
use crate::validate::Obligation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// There is a counterexample, which comes from this difference.
    Refuted(Difference),
    /// There is none, and the proof stopped at this obligation.
    Open(Obligation),
}

impl Cause {
    /// Its name in JSON, in SARIF and in baselines, and a phrase for it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Cause::Refuted(Difference::Attribute) => {
                ("false-attribute", "an attribute that the function gains is false")
            }
            Cause::Refuted(Difference::Undefined) => ("new-undefined-behaviour", "the target has undefined behaviour"),
            Cause::Refuted(Difference::Outcome) => {
                ("changed-outcome", "a result, a call or what is left in memory differs")
            }
            Cause::Refuted(Difference::Synchronization) => {
                ("changed-synchronization", "an atomic access or a fence is weaker, missing or moved")
            }
            Cause::Refuted(Difference::Store) => ("changed-store", "a store is new, missing or moved too far"),
            Cause::Refuted(Difference::Load) => ("changed-load", "a load is new, missing or moved too far"),
            Cause::Open(Obligation::Model) => ("open-model", "the prover does not work in this model"),
            Cause::Open(Obligation::Unsupported) => ("open-construct", "a construct is not understood"),
            Cause::Open(Obligation::Attribute) => ("open-attribute", "a new attribute is not proved"),
            Cause::Open(Obligation::Events) => ("open-events", "atomics, fences or calls are not matched"),
            Cause::Open(Obligation::Value) => ("open-value", "a value is not proved equal"),
            Cause::Open(Obligation::Memory) => ("open-memory", "what others see of memory is not proved equal"),
            Cause::Open(Obligation::Defined) => {
                ("open-defined", "the target is not proved free of undefined behaviour")
            }
            Cause::Open(Obligation::Loop) => ("open-loop", "a loop is not matched"),
            Cause::Open(Obligation::Budget) => ("open-budget", "a limit on time or size was reached"),
        }
    }

    pub fn name(self) -> &'static str {
        self.words().0
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words().1)
    }
}
