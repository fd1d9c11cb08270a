//! `deorder bench`: runs deorder and its peers in turn, as whole processes.

mod answers;
mod catalogue;
mod process;
mod workloads;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use deorder_checker::text::{Error, Result};
use serde::Serialize;

use self::catalogue::{Benchmark, Catalogue};
use self::process::{Call, Run};
use self::workloads::Workload;
use crate::session::{Session, Status};

/// Measure deorder, beside genmc and herd7 if they are on the PATH
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder bench all/ --workload ainc-6 --runs 1")]
pub struct Args {
    /// Run only the benchmarks whose names hold one of these
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
    /// Use this workload, such as ainc-10, in place of the usual nine; may be repeated
    #[arg(long = "workload", value_name = "FAMILY-SIZE")]
    workloads: Vec<Workload>,
    /// Also run the litmus tests under this folder, one process for each architecture
    #[arg(long, value_name = "PATH")]
    corpus: Option<PathBuf>,
    /// How often to run each command; the median counts
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// Kill any one process after this long
    #[arg(long, value_name = "TIME", default_value = "2m", value_parser = crate::flags::duration)]
    run_timeout: Duration,
    /// Leave out genmc and herd7
    #[arg(long)]
    no_peers: bool,
    /// List the benchmarks, and run none
    #[arg(long)]
    list: bool,
    /// Write the workloads into this folder, as .wm and as C, and run none
    #[arg(long, value_name = "FOLDER", conflicts_with = "list")]
    write: Option<PathBuf>,
}

/// Workloads that take one thread more than a second.
const LONG: [&str; 4] = ["ainc-10", "binc-7", "casrot-14", "mp-race-free-9"];

#[derive(Serialize)]
struct Measured {
    name: String,
    deorder: Option<Figures>,
    against: Option<&'static str>,
    other: Option<Figures>,
    /// The other's time over deorder's.
    ratio: Option<f64>,
    /// `None` if a run was skipped or killed.
    right: Option<bool>,
    answer: String,
}

#[derive(Clone, Copy, Serialize)]
struct Figures {
    seconds: f64,
    peak_bytes: Option<u64>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let workloads = if args.workloads.is_empty() { Workload::usual() } else { args.workloads.clone() };
    if let Some(folder) = &args.write {
        return write(&workloads, folder, session);
    }
    let scratch = tempfile::tempdir().map_err(|error| Error::new(format!("cannot make a scratch folder: {error}")))?;
    let benchmarks = select(args, &workloads, scratch.path())?;
    if args.list {
        for Benchmark { name, .. } in &benchmarks {
            session.report(|| format!("{name}\n"), || serde_json::json!({ "name": name }))?;
        }
        return Ok(Status::Passed);
    }
    let width = benchmarks.iter().map(|benchmark| benchmark.name.len()).max().unwrap_or(0).max("geometric mean".len());
    if !session.common.json {
        session.print(&line(width, ["", "deorder", "memory", "against", "time", "memory", "ratio", "answers"]))?;
    }
    session.options.budget.plan(benchmarks.len() as u64);
    let mut status = Status::Passed;
    for group in benchmarks.chunk_by(|a, b| a.name.split('/').next() == b.name.split('/').next()) {
        let mut ratios = Vec::new();
        for benchmark in group {
            if let Some(stop) = session.options.budget.spent() {
                session.note(&format!("stopped, because {stop}"));
                return Ok(status.max(Status::Inconclusive));
            }
            let measured = measure(benchmark, args, session)?;
            session.report(|| text(&measured, width), || &measured)?;
            session.options.budget.finished(1);
            ratios.extend(measured.ratio);
            status = status.max(match measured.right {
                Some(false) => Status::Failed,
                None if benchmark.lacks.is_none() => Status::Inconclusive,
                _ => Status::Passed,
            });
        }
        if !session.common.json && ratios.len() == group.len() && group.len() > 1 {
            let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            session.print(&line(width, ["geometric mean", "", "", "", "", "", &times(mean), ""]))?;
        }
    }
    Ok(status)
}

fn write(workloads: &[Workload], folder: &Path, session: &Session) -> Result<Status> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::new(format!("cannot make {}: {error}", folder.display())))?;
    let files = workloads.iter().flat_map(|workload| {
        let texts = [(".wm", workload.wm(false)), ("-asm.wm", workload.wm(true)), (".c", workload.c())];
        texts.map(|(ending, text)| (folder.join(workload.name() + ending), text))
    });
    let files: std::collections::BTreeMap<PathBuf, String> = files.collect();
    files.keys().try_for_each(|path| session.may_save(path))?;
    for (path, text) in &files {
        session.save(path, text)?;
        session.report(|| format!("{}\n", path.display()), || serde_json::json!({ "file": path.to_string_lossy() }))?;
    }
    Ok(Status::Passed)
}

fn select(args: &Args, workloads: &[Workload], scratch: &Path) -> Result<Vec<Benchmark>> {
    let own = std::env::current_exe().map_err(|error| Error::new(format!("cannot find deorder itself: {error}")))?;
    let peer = |name| Call::on_path(name).filter(|_| !args.no_peers);
    let mut catalogue = Catalogue {
        deorder: Call::new(own),
        genmc: peer("genmc"),
        herd7: peer("herd7"),
        scratch,
        benchmarks: Vec::new(),
    };
    catalogue.add_workloads(workloads)?;
    let long: Vec<Workload> = LONG.iter().map(|name| name.parse().expect("it names a family")).collect();
    catalogue.add_two_threads(if args.workloads.is_empty() { &long } else { workloads })?;
    if let Some(corpus) = &args.corpus {
        catalogue.add_corpus(corpus)?;
    }
    catalogue.add_commands()?;
    let mut benchmarks = catalogue.benchmarks;
    let selects = |filter: &String, benchmark: &Benchmark| benchmark.name.contains(filter.as_str());
    if let Some(idle) = args.filters.iter().find(|filter| !benchmarks.iter().any(|one| selects(filter, one))) {
        let error = Error::new(format!("no benchmark's name holds `{idle}`"));
        return Err(error.help("`deorder bench --list` names them; those of a corpus need --corpus"));
    }
    benchmarks.retain(|one| args.filters.is_empty() || args.filters.iter().any(|filter| selects(filter, one)));
    Ok(benchmarks)
}

fn measure(benchmark: &Benchmark, args: &Args, session: &Session) -> Result<Measured> {
    let (against, other) = benchmark.against.as_ref().map(|(name, call)| (*name, call)).unzip();
    let name = benchmark.name.clone();
    let mut measured =
        Measured { name, deorder: None, against, other: None, ratio: None, right: None, answer: String::new() };
    if let Some(file) = &benchmark.lacks {
        measured.answer = format!("skipped: it needs {file}, from the project's root");
        return Ok(measured);
    }
    // The two take turns, so that a change in the machine's load falls on both. One that was killed is not run again.
    let mut sides = [Some(&benchmark.ours), other].map(|call| call.map(|call| (call, Vec::new())));
    let mut scale = 1.0;
    for _ in 0..args.runs.get() {
        let mut runs: [Option<Run>; 2] = [None, None];
        for (side, run) in sides.iter_mut().zip(&mut runs) {
            let Some((call, all)) = side else { continue };
            *run = call.run(&session.options.budget.within(args.run_timeout))?;
            match run {
                Some(run) => all.push(Figures { seconds: run.seconds, peak_bytes: run.peak_bytes }),
                None => *side = None,
            }
        }
        let [Some(ours), theirs] = &runs else { break };
        match benchmark.check.apply(ours, theirs.as_ref()) {
            Ok(answer) => (measured.right, measured.answer) = (Some(true), answer),
            Err(fault) => {
                (measured.right, measured.answer) = (Some(false), format!("FAILED: {fault}"));
                return Ok(measured);
            }
        }
        if benchmark.per_execution
            && let (Some(own), Some(others)) =
                (answers::executions(ours), theirs.as_ref().and_then(answers::executions))
        {
            scale = own as f64 / others as f64;
        }
    }
    [measured.deorder, measured.other] = sides.map(|side| side.map(|(_, all)| summarize(all)));
    measured.ratio = measured.deorder.zip(measured.other).map(|(ours, theirs)| theirs.seconds / ours.seconds * scale);
    if measured.deorder.is_none() || (other.is_some() && measured.other.is_none()) {
        let who = against.filter(|_| measured.deorder.is_some()).unwrap_or("deorder");
        (measured.right, measured.answer) = (None, format!("{who} was stopped before its end (see --run-timeout)"));
    }
    Ok(measured)
}

/// The median time, and the greatest peak.
fn summarize(mut all: Vec<Figures>) -> Figures {
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let seconds = all[(all.len() - 1) / 2].seconds.midpoint(all[all.len() / 2].seconds);
    Figures { seconds, peak_bytes: all.iter().filter_map(|figures| figures.peak_bytes).max() }
}

fn text(measured: &Measured, width: usize) -> String {
    let [[time, memory], [other_time, other_memory]] = [measured.deorder, measured.other].map(|figures| {
        let time = figures.map(|Figures { seconds, .. }| match seconds {
            1.0.. => format!("{seconds:.2} s"),
            _ => format!("{:.1} ms", seconds * 1e3),
        });
        let memory =
            figures.and_then(|figures| figures.peak_bytes).map(|bytes| format!("{:.1} MB", bytes as f64 / 1e6));
        [time, memory].map(Option::unwrap_or_default)
    });
    let (against, ratio) = (measured.against.unwrap_or_default(), measured.ratio.map(times).unwrap_or_default());
    line(width, [&measured.name, &time, &memory, against, &other_time, &other_memory, &ratio, &measured.answer])
}

fn times(ratio: f64) -> String {
    format!("{ratio:.*}×", if ratio < 10.0 { 2 } else { 1 })
}

/// A line of the table, whose columns have fixed widths so that each line can be printed when it is known.
fn line(width: usize, [name, time, memory, against, other_time, other_memory, ratio, answer]: [&str; 8]) -> String {
    let line = format!(
        "{name:width$}  {time:>8}  {memory:>8}  {against:13}  {other_time:>8}  {other_memory:>8}  {ratio:>7}  {answer}"
    );
    format!("{}\n", line.trim_end())
}
