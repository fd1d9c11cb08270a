//! Builds a harness with the user's rustc, and runs it.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use deorder_checker::Program;
use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};

const POLL: Duration = Duration::from_millis(5);
/// How long a harness that is told to stop has to print its counts.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Tally {
    /// Runs that were made, whether or not they gave a final state.
    pub runs: u64,
    /// Each final state that appeared, and how often.
    pub states: Vec<(Vec<i64>, u64)>,
}

pub fn can_run(program: &Program) -> Result<()> {
    let mut assembly = None;
    program.walk(|stmt| assembly = assembly.or(stmt.event().filter(|(_, mode)| mode.is_asm()).map(|_| stmt.span)));
    match assembly.filter(|_| !cfg!(target_arch = "x86_64")) {
        None => Ok(()),
        Some(span) => {
            let error = program
                .origin
                .error(span, format!("this is x86 assembly, and the processor is {}", std::env::consts::ARCH));
            Err(error.help("run it on x86-64"))
        }
    }
}

/// Runs the harness `runs` times, or until the budget is spent.
pub fn run(harness: &str, runs: u64, budget: &Budget) -> Result<Tally> {
    let trouble = |error: io::Error| {
        Error::new(format!("cannot run the harness: {error}")).help("set TMPDIR to a folder that programs can run from")
    };
    let folder = tempfile::tempdir().map_err(trouble)?;
    let [source, binary, log] =
        ["harness.rs", &format!("harness{}", std::env::consts::EXE_SUFFIX), "log"].map(|name| folder.path().join(name));
    fs::write(&source, harness).map_err(trouble)?;
    if !build(&source, &binary, &log, budget)? {
        return Ok(Tally::default());
    }
    let mut command = Command::new(&binary);
    command.arg(runs.to_string()).stdin(Stdio::piped()).stdout(File::create(&log).map_err(trouble)?);
    match wait(command.spawn().map_err(trouble)?, budget).map_err(trouble)? {
        Some(status) if status.success() => parse(&fs::read_to_string(&log).map_err(trouble)?)
            .ok_or_else(|| Error::new("the harness printed something unexpected, which is a bug in deorder")),
        Some(status) if !is_stopping(budget) => {
            Err(Error::new(format!("the harness failed ({status})")).help("save it with --harness"))
        }
        _ => Ok(Tally::default()),
    }
}

/// Ctrl-C ends a child too, and may reach it a moment before it reaches the budget.
fn is_stopping(budget: &Budget) -> bool {
    std::thread::sleep(10 * POLL);
    budget.spent().is_some()
}

/// Says whether there was time to build it.
fn build(source: &Path, binary: &Path, log: &Path, budget: &Budget) -> Result<bool> {
    let rustc = std::env::var_os("RUSTC").filter(|name| !name.is_empty()).unwrap_or_else(|| "rustc".into());
    let trouble = |error: io::Error| {
        let error = Error::new(format!("cannot run `{}`, which builds the harness: {error}", rustc.to_string_lossy()));
        error.help("install Rust and put rustc on the PATH, or name it in RUSTC")
    };
    let mut command = Command::new(&rustc);
    command.args(["--edition=2021", "-Copt-level=2", "-Cpanic=abort", "-o"]).args([binary, source]);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(log).map_err(trouble)?);
    match wait(command.spawn().map_err(trouble)?, budget).map_err(trouble)? {
        Some(status) if status.success() => Ok(true),
        Some(status) if !is_stopping(budget) => {
            let said = String::from_utf8_lossy(&fs::read(log).unwrap_or_default())
                .lines()
                .take(20)
                .collect::<Vec<&str>>()
                .join("\n");
            let error =
                Error::new(format!("`{}` could not build the harness ({status})\n{said}", rustc.to_string_lossy()));
            Err(error.help("it needs a linker, and Rust 1.65 or later; save the harness with --harness"))
        }
        _ => Ok(false),
    }
}

/// Waits for `child`. Once the budget is spent, it closes the child's input if it has one, and then kills it.
fn wait(mut child: Child, budget: &Budget) -> io::Result<Option<ExitStatus>> {
    let mut deadline = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        if budget.spent().is_some() {
            let grace = child.stdin.take().map_or(Duration::ZERO, |_| GRACE);
            if *deadline.get_or_insert(Instant::now() + grace) <= Instant::now() {
                child.kill()?;
                return child.wait().map(|_| None);
            }
        }
        std::thread::sleep(POLL);
    }
}

fn parse(output: &str) -> Option<Tally> {
    let mut lines = output.lines();
    let runs = lines.next_back()?.parse().ok()?;
    let state = |line: &str| {
        let mut words = line.split(' ');
        let count = words.next()?.parse().ok()?;
        Some((words.map(|word| word.parse().ok()).collect::<Option<_>>()?, count))
    };
    Some(Tally { runs, states: lines.map(state).collect::<Option<_>>()? })
}
