//! Checks the two versions of a function in all contexts.

use deorder_checker::Verdict;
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
    let mut finding = Finding::proved();
    let mut label = "";
    match &pair.work {
        // A front end calls a function unchanged, or finds no case to check, on the strength of one model for both.
        _ if search.source_model.name() != search.target_model.name() => {
            finding = Finding::unknown(&Error::new("functions are checked under one model, and two are given"));
        }
        Work::Unchanged => {}
        Work::Unsupported(error) => finding = Finding::unknown(error),
        Work::Cases(cases) => {
            for case in cases {
                let found =
                    search.fragments(&case.source, &case.target).unwrap_or_else(|error| Finding::unknown(&error));
                if found.verdict > finding.verdict {
                    label = &case.label;
                }
                finding = finding.and(found);
                if finding.verdict == Verdict::Unsound {
                    break;
                }
            }
        }
    }
    if let Some(doubt) = pair.doubt.as_ref().filter(|_| finding.verdict == Verdict::Sound) {
        finding = Finding::unknown(doubt);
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
