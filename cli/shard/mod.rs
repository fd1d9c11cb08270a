//! Jobs of many independent units, which can be split into shards and joined again.

mod join;
mod migrate;

use std::path::PathBuf;

use clap::Args;
use deorder_checker::text::{Error, Result, digest};
pub use join::Joined;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::session::{Session, Status};

/// The version of the shard format.
const FORMAT: u32 = 2;

/// A command's job: everything that its report needs apart from the units' records.
pub trait Job: Serialize + DeserializeOwned {
    /// The command's name.
    const COMMAND: &'static str;
    /// The result of one unit.
    type Record: Serialize + DeserializeOwned;
    /// The flags that shape the report and not the search. `merge` takes them too.
    type Output: Args;

    /// Fails if a file that `output` asks for could not be written. It is asked before the search.
    fn may_save(_output: &Self::Output, _session: &Session) -> Result<()> {
        Ok(())
    }

    /// Prints the report on all `records`, which come in the order of their units.
    fn report(&self, records: &[Self::Record], output: &Self::Output, session: &Session) -> Result<Status>;
}

#[derive(Args, Clone, Debug, Default)]
pub struct ShardFlags {
    /// Do only part I of N, counted from 1, and print it as JSON for `deorder merge`
    #[arg(long, value_name = "I/N", value_parser = fraction)]
    shard: Option<(usize, usize)>,
    /// Write the shard to this file, or do nothing if the file already holds it finished
    #[arg(long, value_name = "FILE", requires = "shard")]
    shard_file: Option<PathBuf>,
}

fn fraction(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|&(index, count)| (1..=count).contains(&index)).ok_or("write it like 2/8, counting from 1")
}

/// What all shards of one job have in common.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Identity {
    format: u32,
    deorder: String,
    command: String,
    shards: usize,
    units: usize,
    /// A digest of the files that were read and of the flags that bear on results.
    inputs: String,
    job: Value,
}

/// One shard as it is stored. It holds the records of units `shard - 1`, `shard - 1 + shards`, and so on.
#[derive(Serialize, Deserialize, Clone, Debug)]
struct Shard {
    #[serde(flatten)]
    identity: Identity,
    shard: usize,
    /// Whether it ran to its end, with no time limit or interrupt.
    finished: bool,
    records: Vec<Value>,
}

fn json(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(|error| Error::new(format!("cannot write the shard as JSON: {error}")))
}

/// Does a job of `units` units, or one shard of it. `solve` runs on the session's threads, and gives
/// one record for each unit number that it is handed, in order.
pub fn run<J: Job>(
    job: &J,
    units: usize,
    solve: impl FnOnce(&[usize]) -> Result<Vec<J::Record>> + Send,
    (flags, output): (&ShardFlags, &J::Output),
    session: &Session,
) -> Result<Status>
where
    J::Record: Send,
{
    let Some((shard, shards)) = flags.shard else {
        J::may_save(output, session)?;
        let records = session.parallel(|| solve(&(0..units).collect::<Vec<usize>>()))??;
        crate::watch::finish();
        return job.report(&records, output, session);
    };
    let common = &session.common;
    let inputs = format!("{:016x}", digest(&format!("{:?}", (session.inputs(), common.unroll, common.explorer))));
    let deorder = env!("CARGO_PKG_VERSION").to_owned();
    let identity =
        Identity { format: FORMAT, deorder, command: J::COMMAND.to_owned(), shards, units, inputs, job: json(job)? };
    let mut overwrite = common.force;
    if let Some(path) = &flags.shard_file {
        let earlier =
            crate::files::read(path).ok().and_then(|source| serde_json::from_str::<Shard>(source.text()).ok());
        match earlier.filter(|earlier| earlier.identity == identity && earlier.shard == shard) {
            Some(Shard { finished: true, .. }) => {
                session.note(&format!("{} already holds shard {shard}/{shards}", path.display()));
                return Ok(Status::Passed);
            }
            Some(_) => overwrite = true,
            None => session.may_save(path)?,
        }
    }
    let records = session.parallel(|| solve(&(shard - 1..units).step_by(shards).collect::<Vec<usize>>()))??;
    let finished = session.options.budget.spent().is_none();
    let stored = json(&Shard { identity, shard, finished, records: records.iter().map(json).collect::<Result<_>>()? })?;
    match &flags.shard_file {
        Some(path) => crate::files::write(path, &format!("{stored}\n"), overwrite)?,
        None => session.print_json(&stored)?,
    }
    Ok(if finished { Status::Passed } else { Status::Inconclusive })
}
