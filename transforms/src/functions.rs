//! Checks the two versions of a function in all contexts.

use deorder_checker::Verdict;
use deorder_checker::explore::Stop;
use deorder_checker::frontend::{FunctionPair, Work};
use deorder_checker::text::Error;

use crate::context::{Finding, Search};

/// The verdict on one function.
#[derive(Clone, Debug)]
pub struct FunctionFinding {
    pub name: String,
    pub finding: Finding,
    /// The label of the case that decided an unsound or inconclusive verdict.
    pub case: String,
    pub unchanged: bool,
    pub notes: Vec<String>,
    /// The first pass of a pipeline after which it is unsound, if that was looked for.
    pub pass: Option<String>,
}

/// Checks each case of `pair`, up to the first that is unsound. What cannot be checked is inconclusive.
pub fn check(pair: &FunctionPair, search: &Search<'_>) -> FunctionFinding {
    let unknown = |error: &Error| Finding {
        verdict: Verdict::Inconclusive,
        coverage: String::new(),
        counterexample: None,
        stop: Some(Stop::Other(error.to_string())),
    };
    let mut finding =
        Finding { verdict: Verdict::Sound, coverage: "every context".to_owned(), counterexample: None, stop: None };
    let mut label = "";
    match &pair.work {
        // A front end calls a function unchanged, or finds no case to check, on the strength of one model for both.
        _ if search.source_model.name() != search.target_model.name() => {
            finding = unknown(&Error::new("functions are checked under one model, and two are given"));
        }
        Work::Unchanged => {}
        Work::Unsupported(error) => finding = unknown(error),
        Work::Cases(cases) => {
            for (index, case) in cases.iter().enumerate() {
                let found = search.fragments(&case.source, &case.target).unwrap_or_else(|error| unknown(&error));
                if index == 0 || found.verdict > finding.verdict {
                    label = if found.verdict == Verdict::Sound { "" } else { &case.label };
                    finding = found;
                } else if found.verdict == finding.verdict && finding.coverage.starts_with("every context") {
                    // A search covers less than a proof, and the function's coverage is that of its weakest case.
                    finding.coverage = found.coverage;
                }
                if finding.verdict == Verdict::Unsound {
                    break;
                }
            }
        }
    }
    if let Some(doubt) = pair.doubt.as_ref().filter(|_| finding.verdict == Verdict::Sound) {
        finding = unknown(doubt);
    }
    let unchanged = matches!(pair.work, Work::Unchanged) && finding.verdict == Verdict::Sound;
    FunctionFinding {
        name: pair.name.clone(),
        finding,
        case: label.to_owned(),
        unchanged,
        notes: pair.notes.clone(),
        pass: None,
    }
}
