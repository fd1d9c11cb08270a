//! Joins the shards of one job, and refuses any set of them that is not exactly the whole.

use std::collections::BTreeMap;
use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::text::{Error, Result, Span};
use serde_json::Value;

use super::{FORMAT, Identity, Job, Shard, migrate};

/// The records of all units, in order.
pub struct Joined {
    identity: Identity,
    records: Vec<Value>,
}

fn read(source: &Arc<Source>) -> Result<Shard> {
    let damaged = |span: Span, cause: String| {
        Error::at(source, span, format!("this is no whole shard: {cause}")).help("run it again with --shard")
    };
    let value: Value =
        serde_json::from_str(source.text()).map_err(|error| damaged(source.line(error.line()), error.to_string()))?;
    if let Some(format) = value["format"].as_u64().filter(|&format| format > u64::from(FORMAT)) {
        return Err(Error::at(source, Span::NONE, format!("this shard has format {format}"))
            .help("merge it with the later deorder that wrote it"));
    }
    let mut shard: Shard = serde_json::from_value(value).map_err(|error| damaged(Span::NONE, error.to_string()))?;
    let Identity { shards, units, .. } = shard.identity;
    if !(1..=shards).contains(&shard.shard) || shard.records.len() != (shard.shard - 1..units).step_by(shards).len() {
        return Err(damaged(Span::NONE, "its records are not those of its number".to_owned()));
    }
    if shard.identity.format == 1 {
        shard.records.iter_mut().for_each(|record| migrate::record_of_format_1(&shard.identity.command, record));
    }
    Ok(shard)
}

fn difference(a: &Identity, b: &Identity) -> Option<&'static str> {
    let differences = [
        (a.command != b.command, "its command"),
        (a.deorder != b.deorder || a.format != b.format, "the version of deorder"),
        (a.shards != b.shards, "the number of shards"),
        (a.job != b.job, "its flags"),
        (a != b, "its input files or bounds"),
    ];
    differences.into_iter().find(|(differs, _)| *differs).map(|(_, what)| what)
}

impl Joined {
    pub fn of(sources: &[Arc<Source>]) -> Result<Joined> {
        let mut shards: BTreeMap<usize, (&Arc<Source>, Shard)> = BTreeMap::new();
        for source in sources {
            let (shard, fail) = (read(source)?, |message: String| Error::at(source, Span::NONE, message));
            if let Some((first, other)) = shards.values().next()
                && let Some(what) = difference(&other.identity, &shard.identity)
            {
                return Err(fail(format!("this shard differs from {} in {what}", first.name()))
                    .help("all shards must be of one job"));
            }
            if let Some((other, same)) = shards.insert(shard.shard, (source, shard)) {
                return Err(fail(format!("shard {}/{} is in {} too", same.shard, same.identity.shards, other.name()))
                    .help("name each shard once"));
            }
        }
        let identity = shards.values().next().ok_or_else(|| Error::new("there is no shard"))?.1.identity.clone();
        if let Some(missing) = (1..=identity.shards).find(|number| !shards.contains_key(number)) {
            let others = Some(identity.shards - shards.len() - 1)
                .filter(|&more| more > 0)
                .map(|more| format!(", and {more} more"));
            let error =
                Error::new(format!("shard {missing}/{} is missing{}", identity.shards, others.unwrap_or_default()));
            return Err(error.help("run it with --shard, and name its file too"));
        }
        let mut parts: Vec<std::vec::IntoIter<Value>> =
            shards.into_values().map(|(_, shard)| shard.records.into_iter()).collect();
        let records = (0..identity.units).filter_map(|unit| parts[unit % identity.shards].next()).collect();
        Ok(Joined { identity, records })
    }

    pub fn command(&self) -> &str {
        &self.identity.command
    }

    pub fn read<J: Job>(self) -> Result<(J, Vec<J::Record>)> {
        let both = serde_json::from_value(self.identity.job)
            .and_then(|job| Ok((job, serde_json::from_value(Value::Array(self.records))?)));
        both.map_err(|error| Error::new(format!("the shards are damaged: {error}")).help("run them again with --shard"))
    }
}
