//! What `table` keeps of each cell. Shards store just this.

use deorder_checker::Verdict;
use deorder_transforms::context::{Coverage, Finding};
use deorder_transforms::suite::Pair;
use serde::{Deserialize, Serialize};

use crate::render::shape;
use crate::render::verdict::{self, Grade};
use crate::session::Session;

/// The finding for one cell.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Record {
    Sound { coverage: Coverage, open: Option<String> },
    Unsound { reason: String, summary: String, shape: Option<String>, counterexample: Pair },
    Inconclusive { summary: String, open: Option<String> },
}

impl Record {
    /// With `explained`, the summary of a counterexample is its whole explanation.
    pub fn new(finding: Finding, explained: bool, session: &Session) -> Record {
        match (finding.counterexample, finding.stop) {
            (Some(example), _) => Record::Unsound {
                reason: example.refinement.reason.as_ref().map_or("", |reason| reason.name()).to_owned(),
                summary: match explained {
                    true => verdict::counterexample(&example, &session.options).trim_end().to_owned(),
                    false => verdict::headline(&example.refinement),
                },
                shape: shape::name(&example.refinement, example.refinement.why_forbidden(&session.options).as_ref())
                    .map(str::to_owned),
                counterexample: Pair::of(&example.source, &example.target),
            },
            (_, Some(stop)) => Record::Inconclusive { summary: format!("inconclusive: {stop}"), open: finding.open },
            _ => Record::Sound { coverage: finding.coverage, open: finding.open },
        }
    }

    /// The records as the user takes them, who may ask for proofs.
    pub fn all_accepted(records: &[Record], session: &Session) -> Vec<Record> {
        records.iter().map(|record| record.accepted(session)).collect()
    }

    fn accepted(&self, session: &Session) -> Record {
        match self {
            Record::Sound { coverage, open: Some(step) } => {
                Record::new(session.accepted(Finding::bounded(coverage.clone(), step)), false, session)
            }
            _ => self.clone(),
        }
    }

    pub fn grade(&self) -> Grade {
        match self {
            Record::Sound { coverage, .. } => Grade::new(Verdict::Sound, coverage.is_proof()),
            Record::Unsound { .. } => Grade::Unsound,
            Record::Inconclusive { .. } => Grade::Inconclusive,
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.grade().verdict()
    }

    /// What it covers, and the step of the proof that is open.
    pub fn grounds(&self) -> (&Coverage, Option<&str>) {
        match self {
            Record::Sound { coverage, open } => (coverage, open.as_deref()),
            Record::Inconclusive { open, .. } => (&Coverage::Nothing, open.as_deref()),
            Record::Unsound { .. } => (&Coverage::Nothing, None),
        }
    }

    /// The summary, with why it is proved or is not.
    pub fn explained(&self) -> String {
        let (coverage, open) = self.grounds();
        format!("{}\n{}", self.summary(), verdict::grounds(coverage, open))
    }

    pub fn example(&self) -> Option<&Pair> {
        if let Record::Unsound { counterexample, .. } = self { Some(counterexample) } else { None }
    }

    pub fn summary(&self) -> String {
        match self {
            Record::Sound { coverage, .. } => verdict::sound(coverage),
            Record::Unsound { summary, .. } | Record::Inconclusive { summary, .. } => summary.clone(),
        }
    }
}
