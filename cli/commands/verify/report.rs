//! The report of `verify`, made from plain records so that shards can be joined.

use std::path::PathBuf;

use deorder_checker::text::Result;
use deorder_checker::{Model, Verdict};
use deorder_transforms::context::{Bounds, Condition, Coverage};
use deorder_transforms::rule::RuleKind;
use deorder_transforms::suite;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::record::{Check, Expected, Record};
use crate::output::{PageFlags, save_suite};
use crate::render::html::{self, Html};
use crate::render::json::{grounds, joined};
use crate::render::verdict::{self, Grade};
use crate::render::{count, indent};
use crate::session::{Session, Status};
use crate::shard::Job;

/// How many instances a list in the text shows without `--all`.
const SHOWN: usize = 30;

#[derive(Serialize, Deserialize)]
pub struct VerifyJob {
    pub bounds: Bounds,
    /// What `--requires` adds to the rules' own conditions.
    #[serde(default)]
    pub requires: Vec<Condition>,
    pub checks: Vec<Check>,
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct Output {
    /// Show every instance that fails with its counterexample, and not just the first
    #[arg(long)]
    all: bool,
    /// Write the counterexamples as a suite for `deorder test`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    pub page: PageFlags,
}

/// A check with its records.
struct Outcome<'a> {
    check: &'a Check,
    records: &'a [Record],
}

impl Outcome<'_> {
    fn with(&self, admitted: bool, verdict: Verdict) -> Vec<&Record> {
        self.records
            .iter()
            .filter(|record| record.admitted == admitted && record.grade().verdict() == verdict)
            .collect()
    }

    fn admitted(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| record.admitted)
    }

    fn instances(&self) -> usize {
        self.admitted().count()
    }

    fn grade(&self) -> Grade {
        self.admitted().map(Record::grade).max().unwrap_or(Grade::Inconclusive)
    }

    fn verdict(&self) -> Verdict {
        self.grade().verdict()
    }

    /// A rule that expects nothing is held to be sound.
    fn status(&self) -> Status {
        match (self.grade(), self.check.expected.unwrap_or(Expected::Sound)) {
            _ if self.instances() == 0 => Status::Failed,
            (Grade::Inconclusive, _) | (Grade::Bounded, Expected::Proved) => Status::Inconclusive,
            (grade, expected) if (grade == Grade::Unsound) == (expected == Expected::Unsound) => Status::Passed,
            _ => Status::Failed,
        }
    }

    /// What the sound instances have all covered. Of several proofs, it has the reasons of the last, whose modes are the strongest.
    fn coverage(&self) -> Coverage {
        let all = self.admitted().filter_map(Record::coverage).cloned().reduce(Coverage::and).unwrap_or_default();
        match (all, self.admitted().filter(|record| record.grade() == Grade::Proved).last()) {
            (Coverage::Proved { conditions, .. }, Some(last)) if self.instances() > 1 => {
                let heading = format!("Each instance has a proof of its own. This is that of `{}`.", last.instance);
                let own = last.coverage().into_iter().flat_map(Coverage::reasons).cloned();
                Coverage::Proved { conditions, reasons: std::iter::once(heading).chain(own).collect() }
            }
            (all, _) => all,
        }
    }

    /// The first step that is open, with its instance if there are several.
    fn open(&self) -> Option<String> {
        let (record, step) = self.admitted().find_map(|record| Some((record, record.open()?)))?;
        Some(if self.instances() == 1 { step.to_owned() } else { format!("for `{}`, {step}", record.instance) })
    }

    fn title(&self) -> String {
        match &self.check.models {
            [source, target] if source == target => format!("{} under {source}", self.check.rule),
            [source, target] => format!("{} from {source} to {target}", self.check.rule),
        }
    }

    fn headline(&self) -> String {
        let (title, grade) = (self.title(), self.grade());
        let verdict = grade.verdict();
        let proof = match grade {
            Grade::Proved => ", and proved",
            Grade::Bounded => ", but not proved",
            Grade::Inconclusive | Grade::Unsound => "",
        };
        match (self.check.expected, self.status()) {
            _ if self.instances() == 0 => format!("{title}: NO INSTANCE, so nothing was checked"),
            (Some(_), Status::Passed) => format!("{title}: {verdict}, as expected{proof}"),
            (Some(expected), _) if grade != Grade::Inconclusive => {
                format!("{title}: {verdict}, but EXPECTED {}", expected.word())
            }
            _ => format!("{title}: {verdict}{proof}"),
        }
    }

    /// Everything but the headline and the counterexamples.
    fn details(&self, all: bool) -> String {
        let (total, whole) = (
            self.instances(),
            !matches!(self.check.kind, RuleKind::Rewrite | RuleKind::Deorder | RuleKind::Strengthen),
        );
        let list = |heading: String, records: &[&Record]| {
            let shown = if all { records.len() } else { records.len().min(SHOWN) };
            let lines: String = records[..shown].iter().map(|record| format!("  {}\n", record.instance)).collect();
            let more = if shown < records.len() {
                format!("  and {} more, which --all shows\n", records.len() - shown)
            } else {
                String::new()
            };
            if records.is_empty() || whole { String::new() } else { format!("{heading}:\n{lines}{more}") }
        };
        let mut text = if total == 0 {
            "no modes of the model meet its `where` and `requires`\n".to_owned()
        } else {
            String::new()
        };
        let failed = self.with(true, Verdict::Unsound);
        text += &list(format!("unsound in {} of {}", failed.len(), count(total, "instance")), &failed);
        for verdict in [Verdict::Sound, Verdict::Inconclusive] {
            let mut lines: Vec<String> = self.with(true, verdict).into_iter().map(Record::text).collect();
            lines.sort();
            for alike in lines.chunk_by(|a, b| a == b) {
                let subject = if whole { String::new() } else { format!("{}: ", count(alike.len(), "instance")) };
                text += &format!("{subject}{}\n", alike[0]);
            }
        }
        if failed.is_empty() {
            text += &verdict::grounds(&self.coverage(), self.open().as_deref());
        }
        let admissible = self.with(false, Verdict::Sound);
        let heading = format!(
            "the rule is tighter than it need be: within these bounds, it could also admit {}",
            count(admissible.len(), "instance")
        );
        text += &list(heading, &admissible);
        let open = self.with(false, Verdict::Inconclusive).len();
        let open =
            (open > 0).then(|| format!("whether the rule could admit {} more is not known", count(open, "instance")));
        text + &self.check.notes.iter().chain(&open).map(|note| format!("note: {note}\n")).collect::<String>()
    }

    /// The failing instances, the one with the shortest counterexample first.
    fn failures(&self) -> Vec<&Record> {
        let mut failures = self.with(true, Verdict::Unsound);
        failures.sort_by_key(|record| record.counterexample().map(|[source, _]| source.lines().count()));
        failures
    }

    fn text(&self, all: bool) -> String {
        let failures = self.failures().into_iter().take(if all { usize::MAX } else { 1 });
        let examples: String = failures.map(|record| format!("\n{}: {}\n", record.instance, record.text())).collect();
        format!("{}\n{}", self.headline(), indent(&(self.details(all) + &examples)))
    }

    fn json(&self) -> Json {
        let names = |admitted, verdict| {
            self.with(admitted, verdict).iter().map(|record| json!(record.instance)).collect::<Json>()
        };
        let failures = self.with(true, Verdict::Unsound).into_iter().map(|record| {
            let own = |key: &str| record.json().map(|object| object[key].clone());
            json!({"instance": record.instance, "reason": own("reason"), "outcome": own("outcome"), "counterexample": own("counterexample")})
        });
        let first = self.failures().first().and_then(|record| record.json().cloned());
        let own = json!({
            "rule": self.check.rule,
            "kind": self.check.kind.to_string(),
            "model": self.check.models[0],
            "target_model": self.check.models[1],
            "verdict": self.verdict().to_string(),
            "proved": self.grade() == Grade::Proved,
            "vacuous": self.instances() == 0,
            "expected": self.check.expected,
            "passed": self.status() == Status::Passed,
            "summary": self.headline(),
            "instances": self.instances(),
            "failures": failures.collect::<Json>(),
            "inconclusive": names(true, Verdict::Inconclusive),
            "could_admit": names(false, Verdict::Sound),
            "notes": self.check.notes,
        });
        let grounds = grounds(&self.coverage(), self.open().as_deref());
        [grounds, own].into_iter().fold(first.unwrap_or_else(|| json!({"reason": null})), joined)
    }

    fn html(&self, session: &Session) -> Html {
        let [source, target] = self.check.models.each_ref().map(|name| session.model_named(name).ok());
        let models = source.as_ref().zip(target.as_ref()).map(<[&Model; 2]>::from);
        let examples = self.failures().into_iter().filter_map(|record| {
            let texts = record.counterexample()?.each_ref().map(String::as_str);
            Some(html::entry(
                Status::Failed,
                "unsound",
                &record.instance,
                &html::counterexample(texts, models, &session.options),
            ))
        });
        let body = html::preformatted(&self.details(true)) + examples.collect();
        let is_bounded_pass = self.status() == Status::Passed && self.grade() == Grade::Bounded;
        let look: html::Look = if is_bounded_pass { Grade::Bounded.into() } else { self.status().into() };
        html::entry(look, self.grade().words(), &self.headline(), &body)
    }
}

impl Job for VerifyJob {
    const COMMAND: &'static str = "verify";
    type Record = Record;
    type Output = Output;

    fn may_save(output: &Output, session: &Session) -> Result<()> {
        output.save.iter().try_for_each(|path| session.may_save(path)).and(output.page.may_save(session))
    }

    fn report(&self, records: &[Record], output: &Output, session: &Session) -> Result<Status> {
        let accepted = if session.common.proof { Record::demanding_proof } else { Record::clone };
        let records: Vec<Record> = records.iter().map(accepted).collect();
        let mut records = &records[..];
        let outcomes = self
            .checks
            .iter()
            .map(|check| Outcome { check, records: records.split_off(..check.units).unwrap_or_default() });
        let outcomes: Vec<Outcome<'_>> = outcomes.collect();
        let mut statuses = Vec::new();
        for own in outcomes.chunk_by(|a, b| a.check.rule == b.check.rule) {
            let worst = own.iter().rev().max_by_key(|outcome| (outcome.status(), outcome.grade())).unwrap_or(&own[0]);
            session.report(
                || own.iter().map(|outcome| outcome.text(output.all)).collect(),
                || joined(worst.json(), json!({"models": own.iter().map(Outcome::json).collect::<Json>()})),
            )?;
            statuses.push(worst.status());
        }
        let number = |wanted: Status| statuses.iter().filter(|&&status| status == wanted).count();
        let [passed, failed, open] = [Status::Passed, Status::Failed, Status::Inconclusive].map(number);
        let tally =
            format!("{}: {passed} passed, {failed} failed, {open} inconclusive\n", count(statuses.len(), "rule"));
        if !session.common.json {
            session.print(&tally)?;
        }
        let body = || html::paragraph(&tally) + outcomes.iter().map(|outcome| outcome.html(session)).collect();
        output.page.save("Rules in all contexts", body, session)?;
        output.save.iter().try_for_each(|path| save(&outcomes, path, session))?;
        Ok(statuses.into_iter().max().unwrap_or_default())
    }
}

fn save(outcomes: &[Outcome<'_>], path: &std::path::Path, session: &Session) -> Result<()> {
    let mut cases = Vec::new();
    for outcome in outcomes {
        for record in outcome.with(true, Verdict::Unsound) {
            let Some([source, target]) = record.counterexample().cloned() else { continue };
            let name = format!("{}: {}", outcome.title(), record.instance);
            cases.push((name, outcome.check.models.each_ref().map(String::as_str), suite::Pair { source, target }));
        }
    }
    save_suite(path, cases, session)
}
