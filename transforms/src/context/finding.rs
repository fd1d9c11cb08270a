//! The result of checking a transformation in all contexts.

use deorder_checker::explore::Stop;
use deorder_checker::text::Error;
use deorder_checker::{Program, Refinement, Verdict};

use super::{Condition, Coverage};

/// Two closed programs on which plain `check` says unsound.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub source: Program,
    pub target: Program,
    pub refinement: Refinement,
}

/// A transformation is proved, sound within bounds, refuted or undecided.
#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: Verdict,
    /// What a sound verdict covers, and so whether it is proved.
    pub coverage: Coverage,
    /// The step of the proof that did not go through, as a clause. A sound verdict has one unless it is proved.
    pub open: Option<String>,
    /// Present just when the verdict is unsound.
    pub counterexample: Option<Box<Counterexample>>,
    /// Present just when the verdict is inconclusive.
    pub stop: Option<Stop>,
}

impl Finding {
    fn of(verdict: Verdict) -> Finding {
        Finding { verdict, coverage: Coverage::Nothing, open: None, counterexample: None, stop: None }
    }

    /// That it is sound in all contexts, for all values and any number of iterations.
    pub fn proved() -> Finding {
        Finding::proved_under(&[], Vec::new())
    }

    /// As [`Finding::proved`], for the contexts that meet `conditions`. Each of `reasons` is a sentence that says why.
    pub fn proved_under(conditions: &[Condition], reasons: Vec<String>) -> Finding {
        Finding {
            coverage: Coverage::Proved { conditions: conditions.to_vec(), reasons },
            ..Finding::of(Verdict::Sound)
        }
    }

    /// That a search found no counterexample, and the proof stopped at the step `open`.
    pub fn bounded(coverage: Coverage, open: impl ToString) -> Finding {
        assert!(!coverage.is_proof(), "a search proves nothing");
        Finding { coverage, open: Some(open.to_string()), ..Finding::of(Verdict::Sound) }
    }

    pub fn refuted(example: Counterexample) -> Finding {
        Finding { counterexample: Some(Box::new(example)), ..Finding::of(Verdict::Unsound) }
    }

    pub fn stopped(stop: Stop) -> Finding {
        Finding { stop: Some(stop), ..Finding::of(Verdict::Inconclusive) }
    }

    /// That `error` kept the search from being made.
    pub fn unknown(error: &Error) -> Finding {
        Finding::stopped(Stop::Other(error.to_string()))
    }

    pub fn is_proved(&self) -> bool {
        self.verdict == Verdict::Sound && self.coverage.is_proof()
    }

    /// Whether it is proved or refuted, so that no further search can change it.
    pub(super) fn is_decided(&self) -> bool {
        self.is_proved() || self.verdict == Verdict::Unsound
    }

    /// The same finding, with `step` as the reason that it has no proof. A proved or refuted one stays as it is.
    #[must_use]
    pub fn left_open(self, step: impl ToString) -> Finding {
        if self.is_decided() { self } else { Finding { open: Some(step.to_string()), ..self } }
    }

    /// What is left of it for a user who accepts only proofs: sound within bounds becomes inconclusive.
    #[must_use]
    pub fn demanding_proof(self) -> Finding {
        if self.verdict != Verdict::Sound || self.is_proved() {
            return self;
        }
        let clause = format!("there is no proof, though it is sound in {}", self.coverage);
        Finding { open: self.open, ..Finding::stopped(Stop::Other(clause)) }
    }

    /// What holds of two things together: the worse verdict, or the first of equal ones, and no more coverage than both have.
    #[must_use]
    pub fn and(self, other: Finding) -> Finding {
        match (self.verdict, other.verdict) {
            (Verdict::Sound, Verdict::Sound) => {
                Finding { coverage: self.coverage.and(other.coverage), open: self.open.or(other.open), ..self }
            }
            (first, second) if second > first => other,
            _ => self,
        }
    }
}
