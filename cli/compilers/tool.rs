//! Finds and runs the user's compilers.

use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};

pub const INSTALL_OPT: &str =
    "install LLVM (`apt install llvm`, `dnf install llvm`, `brew install llvm`), or name its opt with --opt";
pub const INSTALL_CLANG: &str =
    "install clang (`apt install clang`, `dnf install clang`, `brew install llvm`), or name it with --clang";
pub const INSTALL_RUSTC: &str = "install Rust with rustup, or name its compiler with --rustc";
pub const COMPILER_ADVICE: &str = "if the file needs more arguments for its compiler, give them after `--`";

/// A program, and what to tell a user who lacks it.
pub struct Tool {
    pub program: PathBuf,
    pub install: &'static str,
    /// What to tell one for whom it fails.
    pub advice: &'static str,
}

/// Where a program runs, and with which more variables. By default that is as deorder does.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub folder: Option<PathBuf>,
    pub environment: Vec<(OsString, OsString)>,
}

/// `program` as it can be found from any folder.
pub fn anchored(program: &Path) -> PathBuf {
    std::path::absolute(program).ok().filter(|_| program.components().count() > 1).unwrap_or_else(|| program.to_owned())
}

/// What a program that succeeded has printed.
pub struct Printed {
    pub output: Vec<u8>,
    pub log: String,
}

/// Whether `program` is a file, or the name of one on the `PATH`.
pub fn exists(program: &Path) -> bool {
    let is_file = |path: &Path| path.is_file() || path.with_extension(std::env::consts::EXE_EXTENSION).is_file();
    if program.components().count() > 1 {
        is_file(program)
    } else {
        folders().any(|folder| is_file(&folder.join(program)))
    }
}

fn folders() -> impl Iterator<Item = PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect::<Vec<PathBuf>>().into_iter()
}

/// `name` if the `PATH` has it, and else the `name-N` with the greatest N, as Debian calls LLVM's programs.
pub fn newest(name: &str) -> PathBuf {
    if exists(Path::new(name)) {
        return name.into();
    }
    let files = folders().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
    let versions =
        files.filter_map(|file| file.file_name().to_str()?.strip_prefix(name)?.strip_prefix('-')?.parse().ok());
    versions.max().map_or(name.into(), |version: u32| format!("{name}-{version}").into())
}

impl Tool {
    /// Runs it on `input`, for no longer than `budget` lasts. Files stand in for pipes, so nothing can block.
    pub fn run(&self, arguments: &[OsString], input: &str, budget: &Budget) -> Result<Printed> {
        self.run_with(arguments, &[], input, budget)
    }

    /// As [`Tool::run`], with more variables in its `environment`.
    pub fn run_with(
        &self,
        arguments: &[OsString],
        environment: &[(&str, OsString)],
        input: &str,
        budget: &Budget,
    ) -> Result<Printed> {
        let environment = environment.iter().map(|(name, value)| (name.into(), value.clone())).collect();
        self.run_in(&Setting { folder: None, environment }, arguments, input, budget)
    }

    pub fn run_in(&self, setting: &Setting, arguments: &[OsString], input: &str, budget: &Budget) -> Result<Printed> {
        let name = self.program.display();
        let broken = |error: io::Error| Error::new(format!("cannot run {name}: {error}"));
        let file =
            || tempfile::tempfile().map_err(|error| broken(error).help("set TMPDIR to a folder that can be written"));
        let mut files = [file()?, file()?, file()?];
        files[0].write_all(input.as_bytes()).and_then(|()| files[0].rewind()).map_err(broken)?;
        let stream = |index: usize| files[index].try_clone().map(Stdio::from).map_err(broken);
        let mut command = Command::new(anchored(&self.program));
        command.args(arguments).envs(setting.environment.iter().cloned());
        match &setting.folder {
            Some(folder) if !folder.is_dir() => {
                return Err(Error::new(format!("there is no folder {}", folder.display())));
            }
            Some(folder) => _ = command.current_dir(folder),
            None => {}
        }
        let spawned = command.stdin(stream(0)?).stdout(stream(1)?).stderr(stream(2)?).spawn();
        let mut child = spawned.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::new(format!("cannot find the program `{name}`")).help(self.install),
            _ => broken(error).help(self.install),
        })?;
        let status = loop {
            if let Some(status) = child.try_wait().map_err(broken)? {
                break status;
            }
            if let Some(stop) = budget.spent() {
                child.kill().and_then(|()| child.wait()).map_err(broken)?;
                return Err(Error::new(stop.to_string()));
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        let mut content = |index: usize| {
            let mut bytes = Vec::new();
            files[index].rewind().and_then(|()| files[index].read_to_end(&mut bytes)).map_err(broken).map(|_| bytes)
        };
        let (output, log) = (content(1)?, String::from_utf8_lossy(&content(2)?).into_owned());
        if status.success() {
            return Ok(Printed { output, log });
        }
        let said = log.lines().filter(|line| !line.starts_with("BISECT:")).take(20);
        let said: String = said.map(|line| format!("\n{}", line.chars().take(300).collect::<String>())).collect();
        Err(Error::new(format!(
            "{name} failed ({status}):{}",
            said.replace(|c: char| c.is_control() && c != '\n', " ")
        ))
        .help(self.advice))
    }
}
