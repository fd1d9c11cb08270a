//! Runs a command, and measures its time and its memory.

use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};

/// A command line.
#[derive(Clone)]
pub struct Call {
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

/// One run that came to its end.
pub struct Run {
    pub seconds: f64,
    pub peak_bytes: Option<u64>,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Call {
    pub fn new(program: impl Into<PathBuf>) -> Call {
        Call { program: program.into(), arguments: Vec::new() }
    }

    /// The program called `name` on the PATH.
    pub fn on_path(name: &str) -> Option<Call> {
        let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
        let path = std::env::var_os("PATH")?;
        std::env::split_paths(&path).map(|folder| folder.join(&file)).find(|file| file.is_file()).map(Call::new)
    }

    /// The call with more arguments, which spaces separate.
    pub fn words(&self, words: &str) -> Call {
        self.with(words.split_whitespace())
    }

    pub fn with(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Call {
        let mut call = self.clone();
        call.arguments.extend(arguments.into_iter().map(Into::into));
        call
    }

    /// `None` if the budget ran out first. The process has then been killed.
    pub fn run(&self, budget: &Budget) -> Result<Option<Run>> {
        self.try_run(budget).map_err(|error| Error::new(format!("cannot run {}: {error}", self.program.display())))
    }

    fn try_run(&self, budget: &Budget) -> io::Result<Option<Run>> {
        // With files in place of pipes, the process never waits for us.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        let started = Instant::now();
        let mut child = command.spawn()?;
        let (status, peak_bytes) = loop {
            if let Some(end) = try_wait(&mut child)? {
                break end;
            }
            if budget.spent().is_some() {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            // This overstates a time by 0.5% and the system's shortest sleep, at most.
            std::thread::sleep((started.elapsed() / 200).min(Duration::from_millis(20)));
        };
        let seconds = started.elapsed().as_secs_f64();
        let text = |mut file: std::fs::File| {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned())
        };
        Ok(Some(Run { seconds, peak_bytes, status, stdout: text(stdout)?, stderr: text(stderr)? }))
    }
}

/// The exit status and the peak memory of `child`, once it has ended.
#[cfg(unix)]
fn try_wait(child: &mut Child) -> io::Result<Option<(Option<i32>, Option<u64>)>> {
    let (mut status, mut usage) = (0, std::mem::MaybeUninit::<libc::rusage>::zeroed());
    // SAFETY: both pointers are valid for one value, and all zeros are a valid `rusage`.
    let (ended, usage) = unsafe {
        (libc::wait4(child.id() as libc::pid_t, &mut status, libc::WNOHANG, usage.as_mut_ptr()), usage.assume_init())
    };
    let peak = usage.ru_maxrss as u64 * if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    match ended {
        0 => Ok(None),
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(Some((libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)), Some(peak)))),
    }
}

#[cfg(not(unix))]
fn try_wait(child: &mut Child) -> io::Result<Option<(Option<i32>, Option<u64>)>> {
    Ok(child.try_wait()?.map(|status| (status.code(), None)))
}
