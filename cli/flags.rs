//! Flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use deorder_checker::text::did_you_mean;
use deorder_transforms::context::{Bounds, Condition};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The memory model: a name that `deorder models` lists, or a cat file [default: rc11ex86; llvm for `pass` and for functions in IR, C and C++; a litmus file's architecture]
    #[arg(long, short, global = true, value_name = "NAME|FILE.cat")]
    pub model: Option<String>,
    /// Print one JSON object a line
    #[arg(long, global = true)]
    pub json: bool,
    /// Say `inconclusive` of what is sound within bounds but not proved
    #[arg(long, global = true)]
    pub proof: bool,
    /// Threads to use; results do not depend on it [default: one for each core]
    #[arg(long, short, global = true, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Say `inconclusive` after this long: seconds, or 500ms, 30s, 5m, 2h, none
    #[arg(long, global = true, value_name = "TIME", default_value = "30m", value_parser = duration)]
    pub timeout: Duration,
    /// Say `inconclusive` past this much memory: megabytes, or 500M, 8G, none
    #[arg(long, global = true, value_name = "SIZE", default_value = "4G", value_parser = bytes)]
    pub memory: u64,
    /// The bound on the iterations of every loop [default: 8, and 1024 for a loop that counts]
    #[arg(long, global = true, value_name = "N")]
    pub unroll: Option<u32>,
    /// How to find executions
    #[arg(long, global = true, value_enum, default_value = "auto", hide_short_help = true)]
    pub explorer: Explorer,
    /// Show each step of a search on standard error; with `test`, list the cases that pass instead
    #[arg(long, short, global = true)]
    pub verbose: bool,
    /// Overwrite output files that exist
    #[arg(long, global = true)]
    pub force: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
pub enum Explorer {
    /// The fastest one that is exact for the model
    Auto,
    /// The one that follows the definitions most directly
    Plain,
    /// For xc20, the paper's XMC alone, which may miss executions
    Xmc,
}

/// The size of the contexts that a search covers.
#[derive(Args, Clone, Copy, Debug)]
pub struct BoundFlags {
    /// The most events in a counterexample, the fragment's included
    #[arg(long, value_name = "N", default_value_t = Bounds::default().events)]
    pub events: usize,
    /// The most threads in a counterexample
    #[arg(long, value_name = "N", default_value_t = Bounds::default().threads)]
    pub threads: usize,
}

impl From<BoundFlags> for Bounds {
    fn from(flags: BoundFlags) -> Bounds {
        Bounds { events: flags.events, threads: flags.threads }
    }
}

#[derive(Args, Clone, Debug, Default)]
pub struct ConditionFlags {
    /// Search only contexts in which the whole program meets this condition: no-mixed-sc or no-asm
    #[arg(long, value_name = "CONDITION", value_delimiter = ',', value_parser = condition)]
    pub requires: Vec<Condition>,
}

fn condition(name: &str) -> Result<Condition, String> {
    Condition::named(name).ok_or_else(|| did_you_mean(name, Condition::ALL.map(Condition::name)))
}

#[derive(Args, Clone, Debug, Default)]
pub struct RuleFlags {
    /// Add the rules of this file or folder to the built-in ones
    #[arg(long = "rules", id = "rules", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
}

/// A number and the factor of its unit; `none` is a quantity too large to reach.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    if text == "none" {
        return Some(1e18);
    }
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    Some(number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)? * factor)
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = quantity(text, &[("", 1.0), ("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)]);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write it like 30, 500ms, 30s, 5m, 2h or none")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let (mega, giga) = (f64::from(1 << 20), f64::from(1 << 30));
    let units = [("", mega), ("m", mega), ("mb", mega), ("mib", mega), ("g", giga), ("gb", giga), ("gib", giga)];
    quantity(text, &units).map(|bytes| bytes as u64).ok_or("write it like 500M, 8G or none")
}
