//! What the processor did, beside what the model allows.

use std::collections::BTreeMap;

use deorder_checker::explore::Stop;
use deorder_checker::{Behaviours, Model, Outcome};
use serde_json::{Value as Json, json};

use super::processor::Tally;
use crate::render::{self, columns, count, indent};
use crate::session::Status;

/// Outcomes that are listed although they did not appear.
const UNSEEN: usize = 64;

struct Row {
    outcome: Outcome,
    count: u64,
    /// `None` if the model's exploration stopped before it could tell.
    allowed: Option<bool>,
}

pub struct Report {
    file: String,
    model: String,
    rows: Vec<Row>,
    /// Allowed outcomes that did not appear and are not listed.
    unlisted: u64,
    runs: u64,
    undefined: bool,
    /// Why not all runs were made, and why the model may allow more.
    stop: Option<Stop>,
    model_stop: Option<Stop>,
}

impl Report {
    pub fn new(file: &str, model: &Model, behaviours: &Behaviours, tally: Tally, stop: Option<Stop>) -> Report {
        let code = &behaviours.code;
        let mut found: BTreeMap<Vec<i64>, (u64, bool)> = BTreeMap::new();
        for (state, count) in
            tally.states.iter().filter(|(state, _)| code.filter.as_ref().is_none_or(|filter| filter.holds(state)))
        {
            found.entry(state[..code.keys.len()].to_vec()).or_default().0 += count;
        }
        let mut unseen = 0;
        behaviours.for_each_outcome(|row| match found.get_mut(row) {
            Some((_, listed)) => *listed = true,
            None => {
                found.extend((unseen < UNSEEN).then(|| (row.to_vec(), (0, true))));
                unseen += 1;
            }
        });
        let otherwise = if behaviours.is_undefined() { Some(true) } else { behaviours.is_complete().then_some(false) };
        let row = |(row, (count, listed)): (Vec<i64>, _)| Row {
            outcome: Outcome::new(code, &row),
            count,
            allowed: if listed { Some(true) } else { otherwise },
        };
        Report {
            file: file.to_owned(),
            model: model.name().to_owned(),
            rows: found.into_iter().map(row).collect(),
            unlisted: unseen.saturating_sub(UNSEEN) as u64,
            runs: tally.runs,
            undefined: behaviours.is_undefined(),
            stop,
            model_stop: behaviours.exploration.stop.clone(),
        }
    }

    fn finished(&self) -> u64 {
        self.rows.iter().map(|row| row.count).sum()
    }

    fn forbidden(&self) -> usize {
        self.rows.iter().filter(|row| row.allowed == Some(false)).count()
    }

    /// Why there is no telling, unless something forbidden appeared.
    fn doubt(&self) -> Option<String> {
        let is_unknown = self.rows.iter().any(|row| row.allowed.is_none());
        match (&self.stop, &self.model_stop) {
            (Some(stop), _) => Some(format!("not all runs were made, because {stop}")),
            (_, Some(stop)) if is_unknown => Some(format!("the model may allow more than was found, because {stop}")),
            _ => (self.finished() == 0).then(|| "no run gave an outcome".to_owned()),
        }
    }

    pub fn status(&self) -> Status {
        match (self.forbidden(), self.doubt()) {
            (1.., _) => Status::Failed,
            (_, Some(_)) => Status::Inconclusive,
            _ => Status::Passed,
        }
    }

    pub fn text(&self) -> String {
        let width = self.rows.iter().map(|row| row.count.to_string().len()).max().unwrap_or(0).max("seen".len());
        let line =
            |seen: String, allowed: &str, outcome: String| [format!("{seen:>width$}"), allowed.to_owned(), outcome];
        let rows = self.rows.iter().map(|row| {
            let allowed = row.allowed.map_or("unknown", |allowed| if allowed { "allowed" } else { "FORBIDDEN" });
            line(row.count.to_string(), allowed, row.outcome.to_string())
        });
        let table =
            Vec::from_iter([line("seen".to_owned(), &self.model, "outcome".to_owned())].into_iter().chain(rows));
        let mut text =
            format!("{}: {} on this processor\n{}", self.file, count(self.runs, "run"), indent(&columns(&table)));
        if self.unlisted > 0 {
            text += &format!("note: the model allows {} that did not appear\n", count(self.unlisted, "more outcome"));
        }
        if self.runs > self.finished() {
            let lost = count(self.runs - self.finished(), "run");
            text += &format!("note: {lost} gave no outcome: an `assume` or the filter failed, or a loop did not end\n");
        }
        if self.undefined {
            text += "UNDEFINED: the program has a data race, so the model forbids nothing\n";
        }
        text + &match (self.forbidden(), self.doubt()) {
            (forbidden @ 1.., _) => {
                format!("FAILED: {} that {} forbids appeared\n", count(forbidden, "outcome"), self.model)
            }
            (_, Some(doubt)) => format!("inconclusive: {doubt}\n"),
            _ => format!("passed: {} allows every outcome that appeared\n", self.model),
        }
    }

    pub fn json(&self) -> Json {
        let row = |row: &Row| json!({"outcome": render::json::outcome(&row.outcome), "count": row.count, "allowed": row.allowed});
        let result = match self.status() {
            Status::Passed => "passed",
            Status::Inconclusive => "inconclusive",
            _ => "failed",
        };
        json!({
            "file": self.file,
            "model": self.model,
            "result": result,
            "runs": self.runs,
            "undefined": self.undefined,
            "outcomes": Vec::from_iter(self.rows.iter().map(row)),
        })
    }
}
