//! Runs the binary.

use std::path::Path;
use std::process::{Command, Output};

/// The project's root, where commands run.
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ran {
    /// Asserts the exit status, and that each of `texts` is on standard output or standard error.
    #[track_caller]
    pub fn expect(self, status: i32, texts: &[&str]) -> Ran {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        for text in texts {
            assert!(
                self.stdout.contains(text) || self.stderr.contains(text),
                "no {text:?} in:\n{}{}",
                self.stdout,
                self.stderr
            );
        }
        self
    }

    /// Each line of standard output, as JSON.
    #[track_caller]
    pub fn json(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deorder"));
    command.args(args).current_dir(ROOT);
    command
}

/// Runs `deorder` in the project's root.
pub fn deorder(args: &[&str]) -> Ran {
    command(args).output().unwrap().into()
}

/// A folder that is removed afterwards.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    /// The path that a file called `name` would have.
    pub fn path(&self, name: &str) -> String {
        self.root().join(name).to_str().unwrap().to_owned()
    }

    /// Runs `deorder` in this folder.
    pub fn deorder(&self, args: &[&str]) -> Ran {
        command(args).current_dir(self.root()).output().unwrap().into()
    }

    /// Writes a file, and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// Says that a test did nothing for lack of `what`. It goes past the harness, which would hide it.
/// With `DEORDER_NO_SKIP` set, as CI sets it, that is a failure.
pub fn skipped(test: &str, what: &str) {
    use std::io::Write;
    assert!(std::env::var_os("DEORDER_NO_SKIP").is_none(), "{test} needs {what}");
    _ = writeln!(std::io::stderr(), "skipped: {test} needs {what}");
}
