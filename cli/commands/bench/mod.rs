//! `deorder bench`: runs deorder and its peers in turn, as whole processes.

mod answers;
mod catalogue;
mod measure;
mod process;
mod table;
mod workloads;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use deorder_checker::text::{Error, Result};

use self::catalogue::{Benchmark, Catalogue};
use self::measure::measure;
use self::process::Call;
use self::table::{line, text, times};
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
            let measured = measure(benchmark, args, &session.options.budget)?;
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
