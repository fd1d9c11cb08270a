//! Verdicts as text.

use deorder_checker::frontend::llvm::demangled;
pub use deorder_checker::report::refinement::{explained, headline, refinement, stop};
use deorder_checker::{Options, Verdict};

use super::{columns, count, indent, shape};
use crate::context::{Counterexample, Coverage, Finding};
use crate::functions::FunctionFinding;

/// Two programs in columns.
pub fn side_by_side(source: &str, target: &str) -> String {
    let (mut left, mut right) = (source.lines(), target.lines());
    let mut rows = vec![["source", "|", "target"].map(str::to_owned)];
    while let pair @ ((Some(_), _) | (_, Some(_))) = (left.next(), right.next()) {
        rows.push([pair.0.unwrap_or(""), "|", pair.1.unwrap_or("")].map(str::to_owned));
    }
    columns(&rows)
}

/// A counterexample's verdict, its two programs, and its explanation.
pub fn counterexample(example: &Counterexample, options: &Options) -> String {
    let why = example.refinement.why_forbidden(options);
    let explained = explained(&example.refinement, why.as_ref());
    let shape = shape::name(&example.refinement, why.as_ref())
        .map(|name| format!("Its shape is {name}.\n"))
        .unwrap_or_default();
    let (headline, rest) = explained.split_once('\n').unwrap_or((&explained, ""));
    let programs = side_by_side(&example.source.to_string(), &example.target.to_string());
    format!("{headline}\n\nThe counterexample:\n{}{rest}", indent(&(programs + &shape)))
}

/// A sound verdict on one line, which tells a proof from a search.
pub fn sound(coverage: &Coverage) -> String {
    format!("sound in {coverage}{}", if coverage.is_proof() { ": proved" } else { "" })
}

/// The lines under a verdict: why the proof holds, or which step is open.
pub fn grounds(coverage: &Coverage, open: Option<&str>) -> String {
    let reasons = coverage.reasons().iter().map(|reason| format!("  {reason}\n"));
    reasons.chain(open.map(|step| format!("not proved: {step}\n"))).collect()
}

/// The verdict of a context search, with what it covered or with its counterexample.
pub fn finding(finding: &Finding, options: &Options) -> String {
    let grounds = grounds(&finding.coverage, finding.open.as_deref());
    match (&finding.counterexample, &finding.stop) {
        (Some(example), _) => counterexample(example, options),
        (_, Some(stop)) => format!("{}: {stop}\n{grounds}", finding.verdict),
        _ => format!("{}\n{grounds}", sound(&finding.coverage)),
    }
}

/// The verdict on one function.
pub fn function(function: &FunctionFinding, options: &Options) -> String {
    let found = if function.unchanged { "sound, unchanged\n".to_owned() } else { finding(&function.finding, options) };
    let (headline, rest) = found.split_once('\n').unwrap_or((&found, ""));
    let case = Some(format!("when {}", function.case)).filter(|_| !function.case.is_empty());
    let lines: Vec<String> = function.lines.iter().map(ToString::to_string).collect();
    let place = Some(format!("at {}", lines.join(", inlined at ")))
        .filter(|_| !lines.is_empty() && function.finding.counterexample.is_some());
    let notes: String =
        function.notes.iter().chain(&case).chain(&place).map(|note| format!("note: {note}\n")).collect();
    format!(
        "{}: {headline}\n{}{}",
        demangled(&function.name),
        indent(&(notes + rest)),
        if function.finding.counterexample.is_some() { "\n" } else { "" }
    )
}

/// A verdict that tells a proof from a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Proved,
    /// Sound within bounds.
    Bounded,
    Inconclusive,
    Unsound,
}

impl Grade {
    pub fn new(verdict: Verdict, proved: bool) -> Grade {
        match verdict {
            Verdict::Sound if proved => Grade::Proved,
            Verdict::Sound => Grade::Bounded,
            Verdict::Inconclusive => Grade::Inconclusive,
            Verdict::Unsound => Grade::Unsound,
        }
    }

    pub fn of(finding: &Finding) -> Grade {
        Grade::new(finding.verdict, finding.is_proved())
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Grade::Proved | Grade::Bounded => Verdict::Sound,
            Grade::Inconclusive => Verdict::Inconclusive,
            Grade::Unsound => Verdict::Unsound,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Grade::Proved => "proved",
            Grade::Bounded => "sound within bounds",
            Grade::Inconclusive => "inconclusive",
            Grade::Unsound => "unsound",
        }
    }
}

/// How many of the `grades`, each of one `noun`, went which way.
pub fn tally(grades: impl IntoIterator<Item = Grade>, noun: &str) -> String {
    let grades: Vec<Grade> = grades.into_iter().collect();
    let parts = [Verdict::Sound, Verdict::Unsound, Verdict::Inconclusive]
        .map(|wanted| format!("{} {wanted}", grades.iter().filter(|grade| grade.verdict() == wanted).count()));
    let proved = grades.iter().filter(|&&grade| grade == Grade::Proved).count();
    format!("{}: {}; {proved} proved\n", count(grades.len(), noun), parts.join(", "))
}
