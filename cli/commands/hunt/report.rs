//! What a hunt found, one entry for each cause.

use std::collections::BTreeMap;
use std::path::PathBuf;

use deorder_checker::text::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::HuntJob;
use crate::render::{count, indent};
use crate::session::{Session, Status};
use crate::shard::Job;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Unsound,
    Refused,
    Inconclusive,
    NotTried,
    Sound,
    Bounded,
    Vacuous,
}

impl Standing {
    fn words(self) -> &'static str {
        [
            "unsound",
            "not read",
            "inconclusive",
            "not tried",
            "sound",
            "sound within bounds",
            "sound only because of a race",
        ][self as usize]
    }

    fn status(self) -> Status {
        match self {
            Standing::Unsound => Status::Failed,
            Standing::Refused | Standing::Inconclusive | Standing::NotTried => Status::Inconclusive,
            Standing::Sound | Standing::Bounded | Standing::Vacuous => Status::Passed,
        }
    }
}

/// One random program.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub standing: Standing,
    /// If it is unsound: the guilty pass, and what shrinking could not take away.
    pub cause: String,
    pub summary: String,
    /// Unless it passed: its text, shrunk if it is unsound.
    pub program: Option<String>,
}

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "hunt-output")]
pub struct Output {
    /// Write the smallest program of each cause that --generate finds into this folder
    #[arg(long, value_name = "FOLDER")]
    findings: Option<PathBuf>,
}

/// `word` as a shell takes it.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+./:,".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl Job for HuntJob {
    const COMMAND: &'static str = "pass";
    type Record = Record;
    type Output = Output;

    fn may_save(output: &Output, session: &Session) -> Result<()> {
        let is_used = |folder: &&PathBuf| folder.read_dir().map_or(folder.exists(), |mut files| files.next().is_some());
        match output.findings.as_ref().filter(is_used).filter(|_| !session.common.force) {
            Some(folder) => Err(Error::new(format!("{} is not an empty folder", folder.display())).help("add --force")),
            None => Ok(()),
        }
    }

    fn report(&self, records: &[Record], output: &Output, session: &Session) -> Result<Status> {
        let (mut groups, mut tally) = (BTreeMap::<_, Vec<&Record>>::new(), BTreeMap::<Standing, usize>::new());
        for record in records {
            *tally.entry(record.standing).or_default() += 1;
            // What has no verdict is grouped by the reason, without the lines and names in that.
            let reason = || record.summary.chars().filter(|c| !c.is_ascii_digit()).collect::<String>();
            let key = (record.standing, if record.cause.is_empty() { reason() } else { record.cause.clone() });
            record.program.iter().for_each(|_| groups.entry(key.clone()).or_default().push(record));
        }
        for (members, number) in groups.values().zip(1..) {
            let smallest = members.iter().min_by_key(|record| record.program.as_ref().map(String::len));
            let Some(Record { standing, cause, summary, program: Some(program) }) = smallest else { continue };
            let name = PathBuf::from(format!("finding-{number}.{}", self.language.extension()));
            let path = output.findings.as_ref().map_or(name.clone(), |folder| folder.join(&name));
            let words = [path.to_string_lossy().into_owned()].into_iter().chain(self.arguments.iter().cloned());
            let command = format!("deorder pass {}", words.map(|word| quoted(&word)).collect::<Vec<_>>().join(" "));
            let cause_or_none = Some(cause).filter(|cause| !cause.is_empty());
            let text = || {
                let head = format!("{}, {}", standing.words(), count(members.len(), "program"));
                let body = indent(&format!("{summary}\n$ {command}\n\n{program}"));
                format!("{head}{}\n{body}\n", cause_or_none.map_or(String::new(), |cause| format!(": {cause}")))
            };
            let object = || {
                json!({"standing": standing, "cause": cause_or_none, "count": members.len(), "summary": summary,
                       "program": program, "command": command})
            };
            session.report(text, object)?;
            if let Some(folder) = &output.findings {
                std::fs::create_dir_all(folder)
                    .map_err(|error| Error::new(format!("cannot make {}: {error}", folder.display())))?;
                session.save(&path, program)?;
            }
        }
        let parts: Vec<String> =
            tally.iter().map(|(standing, number)| format!("{number} {}", standing.words())).collect();
        let text = || format!("{}: {}\n", count(records.len(), "program"), parts.join(", "));
        session.report(text, || json!({"programs": records.len(), "tally": tally}))?;
        Ok(tally.keys().map(|standing| standing.status()).max().unwrap_or_default())
    }
}
