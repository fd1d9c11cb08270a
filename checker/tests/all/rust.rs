//! Reading, writing and editing Rust. suites/rust holds whole programs.

mod editing;
mod functions;
mod reading;
mod writing;

use deorder_checker::{Behaviours, Model, Options, Program, Source, read, run};

const PRELUDE: &str = "use std::sync::atomic::{Ordering::*, *};
use std::{arch::asm, arch::x86_64::*, thread};
static X: AtomicI32 = AtomicI32::new(0);
static Y: AtomicI32 = AtomicI32::new(0);
";

/// A file with the atomics `X` and `Y`, whose `main` is on line 5 and starts with `body`.
fn with_main(body: &str) -> String {
    format!("{PRELUDE}fn main() {{ {body} }}\n")
}

/// Reads Rust, and holds it to printing as `.wm` that reads back the same.
#[track_caller]
fn rust(text: &str) -> Program {
    let program = read(&Source::new("test.rs", text)).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(crate::language::wm(&program.to_string()), program, "{program}");
    program
}

fn behaviours(program: &Program) -> Behaviours {
    let behaviours = run(program, &Model::builtin("rc11ex86").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.is_complete(), "{program}");
    behaviours
}

fn outcomes(program: &Program) -> Vec<String> {
    behaviours(program).outcomes().iter().map(ToString::to_string).collect()
}
