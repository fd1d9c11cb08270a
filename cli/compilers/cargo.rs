//! The crates of a Cargo workspace.
//!
//! Only cargo knows how each crate is compiled. So it builds the workspace in a temporary folder, with deorder as the
//! wrapper around rustc, and the wrapper writes down each command before it runs it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::CompilerFlags;
use super::tool::{INSTALL_RUSTC, Setting, Tool};
use super::unit::{Language, Unit, words};

/// Tells deorder that it is the wrapper, and in which folder to write.
const RECORDS: &str = "DEORDER_RUSTC_RECORDS";
/// The names of the variables that cargo was started with, which need no writing down.
const INHERITED: &str = "DEORDER_INHERITED";
/// The options that deorder sets itself, or that would have rustc write into the build.
#[rustfmt::skip]
const LEFT_OUT: [&str; 13] = [
    "--emit", "--out-dir", "--error-format", "--json", "--diagnostic-width", "-Copt-level", "-Cdebuginfo", "-Ccodegen-units",
    "-Cincremental", "-Clto", "-Clinker-plugin-lto", "-Cembed-bitcode", "-Cstrip",
];

#[derive(Serialize, Deserialize)]
struct Record {
    folder: PathBuf,
    arguments: Vec<String>,
    environment: Vec<(String, String)>,
}

/// If cargo has started this process as its wrapper around rustc, acts as that, and gives rustc's exit status.
pub fn wrap() -> Option<ExitCode> {
    let (records, inherited) = (std::env::var_os(RECORDS)?, std::env::var(INHERITED).ok()?);
    let command: Vec<OsString> = std::env::args_os().skip(1).collect();
    let variables =
        std::env::vars_os().filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
    // The descriptors of cargo's job server are gone by the time the command is run again.
    let is_new = |name: &str| {
        (name.starts_with("CARGO_PKG_")
            || name.starts_with("CARGO_MANIFEST_")
            || inherited.split('=').all(|known| known != name))
            && ![RECORDS, INHERITED, "CARGO_MAKEFLAGS"].contains(&name)
    };
    let run = || -> std::io::Result<bool> {
        let arguments = command.iter().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        let record = Record {
            folder: std::env::current_dir()?,
            arguments,
            environment: variables.filter(|it| is_new(&it.0)).collect(),
        };
        serde_json::to_writer(tempfile::NamedTempFile::new_in(records)?.keep()?.0, &record)?;
        let (rustc, arguments) = command.split_first().ok_or(std::io::ErrorKind::InvalidInput)?;
        Ok(Command::new(rustc).args(arguments).status()?.success())
    };
    Some(match run().inspect_err(|error| eprintln!("deorder cannot run rustc for cargo: {error}")) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    })
}

/// The libraries and programs that `cargo build --release` builds, and the folder that holds what they depend on.
pub fn units(
    manifest: &Path,
    more: &[OsString],
    flags: &CompilerFlags,
    budget: &Budget,
) -> Result<(Vec<Unit>, TempDir)> {
    let failed =
        |error: std::io::Error| Error::new(format!("cannot record how cargo builds {}: {error}", manifest.display()));
    let build = tempfile::tempdir().map_err(failed)?;
    let records = build.path().join("records");
    std::fs::create_dir(&records).map_err(failed)?;
    let inherited: Vec<String> = std::env::vars_os().map(|it| it.0.to_string_lossy().into_owned()).collect();
    let mut environment = vec![
        ("RUSTC_WORKSPACE_WRAPPER".into(), std::env::current_exe().map_err(failed)?.into()),
        (RECORDS.into(), records.clone().into()),
        (INHERITED.into(), inherited.join("=").into()),
    ];
    environment.extend(
        (flags.rustc != Path::new("rustc")).then(|| ("RUSTC".into(), super::tool::anchored(&flags.rustc).into())),
    );
    let manifest_path = std::path::absolute(manifest).map_err(failed)?;
    let setting = Setting { folder: manifest_path.parent().map(Path::to_owned), environment };
    let mut arguments = words(["build", "--release", "--quiet", "--manifest-path"]);
    arguments.extend([manifest_path.into(), "--target-dir".into(), build.path().join("target").into()]);
    let advice = "`cargo build --release` must work; give cargo more arguments with --cargo-arg";
    Tool { program: "cargo".into(), install: INSTALL_RUSTC, advice }.run_in(
        &setting,
        &[&arguments, more].concat(),
        "",
        budget,
    )?;
    let mut units = Vec::new();
    for file in records.read_dir().map_err(failed)? {
        let text = std::fs::read(file.map_err(failed)?.path()).map_err(failed)?;
        units.extend(unit(serde_json::from_slice(&text).map_err(|error| failed(error.into()))?));
    }
    units.sort_by(|a, b| (&a.title, &a.arguments).cmp(&(&b.title, &b.arguments)));
    units.dedup_by(|a, b| a.title == b.title);
    match units.is_empty() {
        true => Err(Error::new(format!("{} has no library and no program to check", manifest.display()))),
        false => Ok((units, build)),
    }
}

/// The unit of a command, unless that asks rustc a question or builds what runs only in the compiler.
fn unit(record: Record) -> Option<Unit> {
    let is_for_the_build = |word: &String| word == "proc-macro" || word.starts_with("build_script_");
    let (mut words, mut arguments, mut file, mut level) = (record.arguments.iter(), Vec::new(), None, None);
    while let Some(word) = words.next() {
        let word = match word.as_str() {
            "-C" => format!("-C{}", words.next()?),
            "--out-dir" => format!("--out-dir={}", words.next()?),
            _ => word.clone(),
        };
        level = word.strip_prefix("-Copt-level=").filter(|&level| level != "0").map(str::to_owned).or(level);
        if file.is_none() && word.ends_with(".rs") && !word.starts_with('-') {
            file = Some(PathBuf::from(word));
        } else if !LEFT_OUT.iter().any(|start| word.starts_with(start)) {
            arguments.push(word.into());
        }
    }
    let file = file.filter(|_| !record.arguments.iter().any(is_for_the_build))?;
    let environment = record.environment.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
    let (title, setting) =
        (super::shown(&record.folder.join(&file)), Setting { folder: Some(record.folder), environment });
    Some(Unit { title, file, language: Language::Rust, arguments, level, setting })
}
