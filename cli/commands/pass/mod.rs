//! Runs a compiler's passes on a file, and checks what they did.

mod blame;
mod compiler;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use deorder_checker::Verdict;
use deorder_checker::frontend::llvm;
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_transforms::context::Search;

use self::compiler::Compiler;
use super::{backend, check, hunt};
use crate::flags::{BoundFlags, ConditionFlags};
use crate::session::{Session, Status};

/// Run LLVM's passes on a file, check each function in all contexts, and name the pass that breaks one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  echo 'void set(_Atomic int *x) { *x = 1; *x = 2; }' > set.c\n  deorder pass set.c -O2\n\n\
    With LLVM installed, `--opt opt-19 --passes instcombine` checks one pass on a .ll or .c file."
)]
pub struct Args {
    /// LLVM IR (.ll, or - for standard input), C, C++ or Rust
    #[arg(required_unless_present = "generate")]
    file: Option<PathBuf>,
    /// A pass or a pipeline, as `opt -passes` takes it: instcombine, 'sroa,gvn', 'default<O3>' [default: default<O2>]
    #[arg(
        long,
        short,
        visible_alias = "pass",
        alias = "pipeline",
        value_name = "PIPELINE",
        allow_hyphen_values = true
    )]
    passes: Option<String>,
    /// The standard pipeline of this level
    #[arg(short = 'O', value_name = "LEVEL", value_parser = LEVELS, conflicts_with = "passes")]
    level: Option<String>,
    /// Check only this function; it may be given several times
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,
    /// LLVM's optimizer [default: opt, or else the newest opt-N on the PATH; for Rust, the LLVM inside rustc]
    #[arg(long, value_name = "PROGRAM")]
    opt: Option<PathBuf>,
    /// One more argument for opt, such as --opt-arg=-load-pass-plugin=./MyPass.so
    #[arg(long = "opt-arg", value_name = "ARGUMENT", allow_hyphen_values = true)]
    opt_arguments: Vec<OsString>,
    /// The compiler for C and C++ [default: the clang that goes with opt]
    #[arg(long, value_name = "PROGRAM")]
    clang: Option<PathBuf>,
    /// The compiler for Rust
    #[arg(long, value_name = "PROGRAM", default_value = "rustc")]
    rustc: PathBuf,
    /// Write the IR that goes into the passes
    #[arg(long, value_name = "FILE")]
    save_before: Option<PathBuf>,
    /// Write the IR that comes out of them
    #[arg(long, value_name = "FILE")]
    save_after: Option<PathBuf>,
    #[command(flatten)]
    bounds: BoundFlags,
    #[command(flatten)]
    conditions: ConditionFlags,
    #[command(flatten)]
    output: check::Output,
    #[command(flatten)]
    backend: backend::Flags,
    #[command(flatten)]
    hunt: hunt::Flags,
    /// More arguments for clang or rustc
    #[arg(last = true, value_name = "COMPILER ARGUMENTS")]
    compiler_arguments: Vec<OsString>,
}

const LEVELS: [&str; 6] = ["0", "1", "2", "3", "s", "z"];

impl Args {
    fn file(&self) -> &Path {
        self.file.as_deref().expect("only --generate takes no file")
    }

    /// The level, if the pipeline is a standard one.
    fn standard_level(&self) -> Option<&str> {
        let Some(passes) = &self.passes else { return Some(self.level.as_deref().unwrap_or("2")) };
        let bare = passes.strip_prefix("default<").and_then(|rest| rest.strip_suffix('>')).unwrap_or(passes);
        bare.trim_start_matches('-').strip_prefix('O').filter(|level| LEVELS.contains(level))
    }

    fn pipeline(&self) -> String {
        match self.standard_level() {
            Some(level) => format!("default<O{level}>"),
            None => self.passes.clone().unwrap_or_default(),
        }
    }
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.output.may_save(session)?;
    args.save_before.iter().chain(&args.save_after).try_for_each(|path| session.may_save(path))?;
    if let Some(count) = args.hunt.generate {
        return hunt::run(count, &args.hunt, &args.backend, session);
    }
    if let Some(target) = &args.backend.target {
        let request = backend::Request {
            file: args.file(),
            level: args.level.as_deref().unwrap_or("2"),
            clang: args.clang.as_deref(),
            rustc: &args.rustc,
            arguments: &args.compiler_arguments,
            save: [args.save_before.as_deref(), args.save_after.as_deref()],
            output: &args.output,
        };
        return backend::run(target, &args.backend, &request, session);
    }
    let model = session.model()?;
    let search = Search {
        source_model: &model,
        target_model: &model,
        bounds: args.bounds.into(),
        conditions: &args.conditions.requires,
        options: &session.options,
    };
    let compiled = Compiler::start(args, session).and_then(|compiler| Ok((compiler.optimize(None)?.0, compiler)));
    let (after, compiler) = match (compiled, session.options.budget.spent()) {
        (Err(_), Some(stop)) => {
            let summary = format!("inconclusive: while the compiler ran, {stop}");
            let object =
                || serde_json::json!({"verdict": "inconclusive", "vacuous": false, "reason": null, "summary": summary});
            return session.report(|| format!("{summary}\n"), object).map(|()| Status::Inconclusive);
        }
        (compiled, _) => compiled?,
    };
    let before = &compiler.before;
    for (path, source) in [(&args.save_before, before), (&args.save_after, &after)] {
        path.iter().try_for_each(|path| session.save(path, source.text()))?;
    }
    if before.text().lines().any(|line| line.starts_with("attributes #") && line.contains(" optnone ")) {
        session.note(
            "note: passes leave `optnone` functions alone; give clang `-O2 -Xclang -disable-llvm-passes`, not `-O0`",
        );
    }
    let wanted = |name: &str| args.functions.is_empty() || args.functions.iter().any(|chosen| chosen == name);
    let pairs = llvm::chosen_pairs(before, &after, &wanted, &session.options.budget)?;
    if let Some(missing) = args.functions.iter().find(|&chosen| pairs.iter().all(|pair| pair.name != *chosen)) {
        let known =
            llvm::chosen_pairs(before, &after, &|_| true, &session.options.budget)?.into_iter().map(|pair| pair.name);
        let error = Error::new(format!("{} has no function `{missing}` that stands by itself", args.file().display()));
        return Err(error.help(did_you_mean(missing, known)));
    }
    let mut findings = check::functions(&pairs, &search, session)?;
    let mut blame = blame::Blame::new(&compiler, &search, session);
    for function in findings.iter_mut().filter(|function| function.finding.verdict == Verdict::Unsound) {
        let (pass, note) = match blame.first_guilty(&function.name) {
            Ok(found) => found,
            Err(error) => (None, format!("the guilty pass is not known: {error}")),
        };
        function.pass = pass;
        function.notes.insert(0, note);
    }
    args.output.functions(&format!("{} through {}", args.file().display(), args.pipeline()), &findings, session)
}
