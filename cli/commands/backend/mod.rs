//! `pass --target`: compiles a program to assembly, and checks that against the program.

mod compiler;
mod target;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use deorder_checker::frontend::litmus::listing::{self, Link, Types};
use deorder_checker::frontend::{Format, litmus, rust};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Program, Source};

use self::compiler::{Compiler, Kind};
pub use self::target::Target;
use super::check::Output;
use crate::render::{json, verdict};
use crate::session::{Session, Status};

/// The model that compilers compile from. RC11 forbids load buffering, which no compiler prevents, and the letter of
/// the standard asks more of SC accesses than the usual mappings give.
const SOURCE_MODEL: &str = "c20";

#[derive(clap::Args, Clone, Debug)]
#[group(id = "backend")]
pub struct Flags {
    /// Check the assembly for this target: x86_64, aarch64, armv7, powerpc64le, riscv64, or a triple
    #[arg(long, value_name = "TRIPLE", value_parser = Target::parse, conflicts_with_all = ["passes", "opt", "functions"])]
    pub target: Option<Target>,
    /// The compiler for --target, with its flags: gcc, 'clang-14 -march=armv8.1-a' [default: clang, or rustc for Rust]
    #[arg(long, value_name = "COMMAND", requires = "target", allow_hyphen_values = true)]
    pub cc: Option<String>,
    /// Another compiler, or more flags, for one thread: 1=gcc, '0=-march=armv8.3-a'; it may be given several times
    #[arg(long = "thread-cc", value_name = "N=COMMAND", requires = "target", value_parser = numbered)]
    thread_cc: Vec<(usize, String)>,
    /// The model of the assembly [default: the target's]
    #[arg(long, value_name = "NAME|FILE.cat", requires = "target")]
    target_model: Option<String>,
}

fn numbered(text: &str) -> Result<(usize, String), &'static str> {
    let parts = text
        .split_once('=')
        .and_then(|(thread, command)| Some((thread.trim_start_matches('P').parse().ok()?, command)));
    parts.map(|(thread, command)| (thread, command.to_owned())).ok_or("write it like 1=gcc, counting threads from 0")
}

/// What `pass` was asked, apart from [`Flags`].
pub struct Request<'a> {
    pub file: &'a Path,
    pub level: &'a str,
    pub clang: Option<&'a Path>,
    pub rustc: &'a Path,
    /// For every compiler.
    pub arguments: &'a [OsString],
    /// Where to write what the first compiler is given, and the assembly.
    pub save: [Option<&'a Path>; 2],
    pub output: &'a Output,
}

/// The compilers, each once, and which of them has each thread.
fn compilers(
    flags: &Flags,
    request: &Request<'_>,
    is_rust: bool,
    threads: usize,
) -> Result<(Vec<Compiler>, Vec<usize>)> {
    let usual = if is_rust { request.rustc } else { request.clang.unwrap_or(Path::new("clang")) };
    let usual = Compiler::new(PathBuf::from(usual)).with(flags.cc.as_deref().unwrap_or(""));
    let mut chosen = vec![usual.clone(); threads];
    for (thread, command) in &flags.thread_cc {
        let missing =
            || Error::new(format!("--thread-cc names thread {thread}, and the last is {}", threads.max(1) - 1));
        *chosen.get_mut(*thread).ok_or_else(missing)? = usual.with(command);
    }
    let mut distinct: Vec<Compiler> = Vec::new();
    let mut index = |compiler: Compiler| {
        distinct.iter().position(|known| *known == compiler).unwrap_or_else(|| {
            distinct.push(compiler);
            distinct.len() - 1
        })
    };
    let of_thread = chosen.into_iter().map(&mut index).collect();
    Ok((distinct, of_thread))
}

/// The program in the language of `kind`, with a function for each thread. `types` gains those that were chosen for it.
fn text_for(kind: Kind, program: &Program, types: &mut Types) -> Result<String> {
    match (kind, &program.origin.source) {
        (Kind::Rustc, _) => rust::threads(program, types),
        (_, Some(test)) if Format::of(test) == Format::Litmus => litmus::as_c(test),
        _ => Err(Error::new("a C compiler is given C, or a C litmus test")
            .help("use rustc, or make a test of the program with `deorder convert --to litmus`")),
    }
}

pub fn run(target: &Target, flags: &Flags, request: &Request<'_>, session: &Session) -> Result<Status> {
    let (file, budget) = (session.source(request.file)?, &session.options.budget);
    let program = deorder_checker::read(&file)?;
    let model = session.model_named(session.common.model.as_deref().unwrap_or(SOURCE_MODEL))?;
    model.accepts(&program)?;
    let is_rust = Format::of(&file) != Format::Litmus;
    let (compilers, unit_of_thread) = compilers(flags, request, is_rust, program.threads.len())?;
    let mut link = Link { arch: target.arch, units: Vec::new(), unit_of_thread, types: listing::types_of(&program)? };
    let mut assembly = String::new();
    for compiler in &compilers {
        let text = text_for(compiler.kind(), &program, &mut link.types)?;
        request.save[0].filter(|_| assembly.is_empty()).map(|path| session.save(path, &text)).transpose()?;
        let start = assembly.len();
        assembly += &compiler.assembly(&text, target, request.level, request.arguments, budget)?;
        link.units.push(start..assembly.len());
    }
    request.save[1].map(|path| session.save(path, &assembly)).transpose()?;
    let described = || format!("<{} for {}>", file.name(), target.triple());
    let assembly = Source::new(request.save[1].map_or_else(described, |path| path.display().to_string()), assembly);
    let compiled = listing::compiled_from(&program, &assembly, &link)?;
    let target_model = session.target_model(flags.target_model.as_deref(), compiled.origin.model, &model)?;
    let refinement = deorder_checker::check(&program, &model, &compiled, &target_model, &session.options)?;
    let title = format!("{} for {}", file.name(), target.triple());
    let options = &session.options;
    session.report(|| verdict::refinement(&refinement, options), || json::refinement(&refinement, options))?;
    request.output.save(&title, &refinement, [file.text(), assembly.text()], session)?;
    Ok(refinement.verdict.into())
}
