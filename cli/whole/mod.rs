//! `run`, `check`, `optimize` and `repair` on programs that go through a compiler.

mod render;
pub mod tune;

use std::sync::Arc;

use deorder_checker::explore::Stop;
use deorder_checker::frontend::{self, Format};
use deorder_checker::link::{self, RustEntries};
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::Side;
use deorder_checker::verdict::whole::{self, Behaviours, Finding, Refinement};
use deorder_checker::{Model, Options, Program, Source, Verdict};
use deorder_transforms::optimize::tune::Language;

use crate::compilers::program::{Compiler, Linked, ProgramFlags, language};
use crate::session::{Session, Status};

/// Whether `source` is a whole program, and not a file of functions.
pub fn is_program(source: &Arc<Source>, flags: &ProgramFlags) -> bool {
    let text = source.text();
    let calls = |name: &str| {
        text.match_indices(name).any(|(at, _)| {
            !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
                && text[at + name.len()..].trim_start().starts_with('(')
        })
    };
    match language(source) {
        Some(_) if flags.entry.is_some() || flags.compile => true,
        Some(Language::Rust) => RustEntries::of(source).has_main || text.contains("loom::model"),
        Some(_) => calls("main"),
        None => Format::of(source) == Format::Llvm && link::starts_threads(source),
    }
}

/// The program of `source`, if deorder reads it by itself, or `None` if it goes through a compiler.
pub fn read(source: &Arc<Source>, compiler: &Compiler<'_>) -> Result<Option<Program>> {
    let flags = compiler.flags;
    let asks = flags.compile
        || flags.entry.is_some()
        || flags.manifest_path.is_some()
        || !flags.with.is_empty()
        || !flags.compilers.arguments.is_empty();
    if std::path::Path::new(source.name()).ends_with("Cargo.toml") {
        return Err(Error::new(format!("{} is a package's manifest, and no program", source.name()))
            .help("give a file with a `main` or with tests, and the manifest with --manifest-path"));
    }
    match language(source) {
        Some(Language::Rust) if !asks => {
            match frontend::read(source) {
                Ok(program) => Ok(Some(program)),
                Err(error) if RustEntries::of(source) == RustEntries::default() => Err(error),
                Err(error) if !compiler.has_rustc() || source.name() == "<stdin>" => Err(error
                    .help("deorder runs such a program through rustc, given a file and rustc on the PATH or --rustc")),
                Err(error) => {
                    log::debug!("going through rustc, since {error}");
                    Ok(None)
                }
            }
        }
        Some(_) => Ok(None),
        None if Format::of(source) == Format::Llvm && (asks || link::has_main(source)) => Ok(None),
        None if asks => {
            Err(Error::new(format!("{} needs no compiler", source.name())).help("leave out the flags for one"))
        }
        None => frontend::read(source).map(Some),
    }
}

/// Whether Rust that deorder reads by itself could have a bug that only the machine finds: one of memory, or a hang.
pub fn deserves_second_look(source: &Source, compiler: &Compiler<'_>) -> bool {
    const WAITS: [&str; 12] =
        ["while", "loop", "lock", "Lock", "Mutex", "Once", "Lazy", "Barrier", "Condvar", "mpsc", "park", "wait"];
    /// Without one of these, `unsafe` code reaches only variables that are alive and have values.
    const MEMORY: [&str; 16] = [
        "*const",
        "*mut",
        "&raw",
        "addr_of",
        "ptr",
        "_raw",
        "mem",
        "Box",
        "Arc",
        "Rc",
        "Vec",
        "vec!",
        "MaybeUninit",
        "ManuallyDrop",
        "unchecked",
        ".get()",
    ];
    let has_any = |signs: &[&str]| signs.iter().any(|sign| source.text().contains(sign));
    language(source) == Some(Language::Rust)
        && (has_any(&WAITS) || has_any(&["unsafe"]) && has_any(&MEMORY))
        && compiler.has_rustc()
}

/// The result of a second look. If there is none, a note says why.
pub fn second_look<T>(result: Result<T>, session: &Session) -> Option<T> {
    let first_line = |error: &Error| error.to_string().lines().next().unwrap_or_default().to_owned();
    let note = |error: &Error| {
        format!("note: some bugs of memory and endless waits were not looked for: {}", first_line(error))
    };
    result.inspect_err(|error| session.note(&note(error))).ok()
}

/// Whether only the machine finds such a thing.
pub fn is_beyond_reading(finding: &Finding) -> bool {
    use whole::FindingKind::{Assertion, DataRace, Outcome};
    !matches!(finding.kind, Assertion | DataRace | Outcome)
}

/// The result of running one entry.
pub struct Ran {
    linked: Linked,
    model: Model,
    behaviours: Behaviours,
}

pub fn run(source: &Arc<Source>, compiler: &Compiler<'_>, options: &Options) -> Result<Vec<Ran>> {
    let model = compiler.session.model()?;
    let run = |linked: Linked| {
        Ok(Ran { behaviours: whole::run(&linked.image, &model, options)?, linked, model: model.clone() })
    };
    compiler.link(source, &compiler.flags.with, None)?.into_iter().map(run).collect()
}

impl Ran {
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        let found = &self.behaviours.exploration;
        [&found.undefined, &found.failure, &found.hang].into_iter().flatten()
    }

    pub fn show(&self, lists_outcomes: bool, session: &Session) -> Result<Status> {
        session.report(|| render::run(self, lists_outcomes), || render::run_json(self))?;
        Ok(if self.behaviours.exploration.stop.is_none() { Status::Passed } else { Status::Inconclusive })
    }
}

/// The result of checking one entry.
pub struct Checked {
    sides: [Linked; 2],
    models: [Model; 2],
    pub refinement: Refinement,
}

pub fn check(sources: [&Arc<Source>; 2], models: [Model; 2], compiler: &Compiler<'_>) -> Result<Vec<Checked>> {
    let [before, after] = sources.map(|source| compiler.link(source, &compiler.flags.with, None));
    let (before, after) = (before?, after?);
    if before.len() != after.len() {
        return Err(Error::new("the two files do not have the same tests").help("choose one with --entry"));
    }
    let check = |(source, target): (Linked, Linked)| {
        let mut refinement =
            whole::check(&source.image, &models[0], &target.image, &models[1], &compiler.session.options)?;
        if compiler.session.common.proof && refinement.verdict == Verdict::Sound && !refinement.is_exact {
            let why =
                Stop::Other("early ends of waits and the passing of time are bounded, which is no proof".to_owned());
            (refinement.verdict, refinement.stop) = (Verdict::Inconclusive, Some((Side::Target, why, 0)));
        }
        Ok(Checked { sides: [source, target], models: models.clone(), refinement })
    };
    before.into_iter().zip(after).map(check).collect()
}

pub fn show_checks(checks: &[Checked], session: &Session) -> Result<Status> {
    for checked in checks {
        let title = if checks.len() > 1 { format!("{}: ", checked.sides[1].name) } else { String::new() };
        session.report(|| title + &render::check(checked), || render::check_json(checked))?;
    }
    Ok(checks.iter().map(|checked| Status::from(checked.refinement.verdict)).max().unwrap_or_default())
}

/// A time limit that runs out while a program is compiled makes the result inconclusive, and is no bad input.
pub fn unless_stopped(result: Result<Status>, session: &Session) -> Result<Status> {
    let (Err(_), Some(stop)) = (&result, session.options.budget.spent()) else { return result };
    let json = || serde_json::json!({"verdict": Verdict::Inconclusive.to_string(), "proved": false, "complete": false, "stopped": stop.to_string()});
    session.report(|| format!("inconclusive: {stop}\n"), json)?;
    Ok(Status::Inconclusive)
}
