use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::frontend::{self, Format};
use deorder_checker::link::RustEntries;
use deorder_checker::program::Name;
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::pair;
use deorder_checker::{Refinement, Source, Verdict};
use deorder_transforms::context::Finding;
use deorder_transforms::functions::FunctionFinding;
use deorder_transforms::suite::Pair;
use deorder_transforms::{Checker, Functions};

use crate::compilers::program::{Compiler, ProgramFlags};
use crate::compilers::unit::{Language, Unit};
use crate::compilers::{CompilerFlags, tool};
use crate::flags::{BoundFlags, ConditionFlags};
use crate::functions::{FunctionFlags, Report};
use crate::output::{PageFlags, PictureFlags, save_suite};
use crate::render::{html, json, picture, verdict};
use crate::session::{Session, Status};
use crate::whole;

/// Check that every behaviour of a target is a behaviour of its source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder init demo\n  sed 's/]rel/]rlx/' demo/program.wm > weaker.wm\n  \
                        deorder check demo/program.wm weaker.wm")]
pub struct Args {
    /// The program before the transformation (.wm, .litmus, Rust, C, C++ or LLVM IR), or - for standard input
    source: PathBuf,
    /// The program after it
    target: PathBuf,
    /// The target's model [default: the source's, or a litmus file's architecture]
    #[arg(long, value_name = "NAME|FILE.cat")]
    target_model: Option<String>,
    /// Take the two for fragments of one thread, and check them in all contexts
    #[arg(long)]
    open: bool,
    /// Say which name of the target stands for a name of the source, as in 1:r0=0:r2
    #[arg(long, value_name = "SOURCE=TARGET", value_delimiter = ',', value_parser = pairing, conflicts_with = "open")]
    pair: Vec<(Name, Name)>,
    /// Write the counterexamples of a context search as a suite
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    bounds: BoundFlags,
    #[command(flatten)]
    conditions: ConditionFlags,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    functions: FunctionFlags,
}

fn pairing(text: &str) -> Result<(Name, Name), &'static str> {
    let (source, target) = text.split_once('=').ok_or("write it like 1:r0=0:r2")?;
    Ok((source.trim().into(), target.trim().into()))
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.output.may_save(session)?;
    args.save.iter().try_for_each(|path| session.may_save(path))?;
    let (before, after) = (session.source(&args.source)?, session.source(&args.target)?);
    let title = format!("{} → {}", before.name(), after.name());
    let compiler = Compiler::new(&args.program, session);
    let compiled = || {
        let model = session.model()?;
        let target_model = session.target_model(args.target_model.as_deref(), None, &model)?;
        whole::check([&before, &after], [model, target_model], &compiler)
    };
    let is_compiled = |source| {
        Ok::<bool, Error>(whole::is_program(source, &args.program) && whole::read(source, &compiler)?.is_none())
    };
    let are_functions = args.functions.are_given() || [&before, &after].iter().all(|it| args.is_compiled_crate(it));
    if !args.open && !are_functions && (is_compiled(&before)? || is_compiled(&after)?) {
        if !args.pair.is_empty() || !args.conditions.requires.is_empty() || args.save.is_some() || args.output.any() {
            let error = Error::new("these programs go through a compiler, and their report is text or JSON");
            return Err(error.help("leave out --pair, --requires, --save, and the flags for pictures and pages"));
        }
        return whole::unless_stopped(compiled().and_then(|checks| whole::show_checks(&checks, session)), session);
    }
    let mut report = Report::new(&args.functions, session)?;
    if let Some(findings) = args.functions(&before, &after, session)? {
        report.add(after.name(), findings)?;
        let status = report.finish(&title, &args.output)?;
        args.keep(report.rows.iter().map(|row| (&row.function.name, &row.function.finding)), session)?;
        return Ok(status);
    }
    if args.functions.are_given() {
        let error = Error::new("the options for functions are given, and these files hold programs");
        return Err(error.help("leave out --function, --bodies-only, --baseline, --save-baseline and --sarif"));
    }
    let (mut source, mut target) = (frontend::read(&before)?, frontend::read(&after)?);
    if args.open {
        let checker = args.checker(session)?;
        let finding = session.accepted(session.parallel(|| checker.fragment_finding(source, target))??);
        let status = args.output.finding(&title, &finding, session)?;
        args.keep([(&title, &finding)], session)?;
        return Ok(status);
    }
    let model = session.model_for(&source)?;
    let implied = frontend::align(&mut source, &mut target);
    let target_model = session.target_model(args.target_model.as_deref(), implied, &model)?;
    if !args.conditions.requires.is_empty() || args.save.is_some() {
        return Err(
            Error::new("--requires and --save are about contexts, and closed programs have none").help("add --open")
        );
    }
    for (key, name) in &args.pair {
        pair(&source, &mut target, (key, name), "--pair")?;
    }
    let mut refinement = deorder_checker::check(&source, &model, &target, &target_model, &session.options)?;
    let has_same_outcomes =
        (refinement.verdict == Verdict::Sound && !refinement.vacuous) || refinement.hazard.is_some();
    if has_same_outcomes && whole::deserves_second_look(&after, &compiler) {
        let checks = compiled().unwrap_or_else(|error| {
            refinement.notes.push(format!("the programs were not run through rustc, since {error}"));
            Vec::new()
        });
        if checks.iter().filter_map(|checked| checked.refinement.reason.as_ref()).any(whole::is_beyond_reading) {
            return whole::show_checks(&checks, session);
        }
    }
    args.output.refinement(&title, &refinement, [before.text(), after.text()], session)
}

/// The IR of a C or C++ file, with its name kept out of the code, where `__FILE__` would put it.
fn compiled(file: &Path, flags: &CompilerFlags, session: &Session) -> Result<Arc<Source>> {
    let mut unit = Unit::alone(file, Language::C);
    unit.arguments.push(format!("-fmacro-prefix-map={}=file", file.display()).into());
    let clang = flags.clang.clone().unwrap_or_else(|| tool::newest("clang"));
    Source::decode(format!("<{} as IR>", unit.title), unit.clang(clang, "2", flags, &session.options.budget)?.output)
}

/// The same for a Rust library, whose text is `source`.
fn compiled_crate(file: &Path, source: &Source, flags: &CompilerFlags, session: &Session) -> Result<Arc<Source>> {
    let unit = Unit::alone(file, Language::Rust);
    let arguments =
        vec!["-Cno-prepopulate-passes".into(), format!("--remap-path-prefix={}=file", file.display()).into()];
    let printed = unit.rustc(source.text(), arguments, "2", flags, &session.options.budget)?;
    Source::decode(format!("<{} as IR>", unit.title), printed.output)
}

/// The files that a check can write besides its report.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct Output {
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    pub page: PageFlags,
}

impl Output {
    fn any(&self) -> bool {
        self.pictures.any() || self.page.any()
    }

    pub fn may_save(&self, session: &Session) -> Result<()> {
        self.pictures.may_save(session).and(self.page.may_save(session))
    }

    pub fn draw(&self, refinement: Option<&Refinement>, session: &Session) -> Result<()> {
        let draw = |shown: &Refinement| picture::of_refinement(shown, shown.why_forbidden(&session.options).as_ref());
        self.pictures.save(|| refinement.map(draw).unwrap_or_default(), session)
    }

    /// Writes the files for two closed programs, given as `texts`.
    pub fn save(&self, title: &str, refinement: &Refinement, texts: [&str; 2], session: &Session) -> Result<()> {
        self.draw(Some(refinement), session)?;
        self.page.save(title, || html::refinement(refinement, texts, &session.options), session)
    }

    fn refinement(&self, title: &str, refinement: &Refinement, texts: [&str; 2], session: &Session) -> Result<Status> {
        let options = &session.options;
        session.report(|| verdict::refinement(refinement, options), || json::refinement(refinement, options))?;
        self.save(title, refinement, texts, session)?;
        Ok(refinement.verdict.into())
    }

    fn finding(&self, title: &str, finding: &Finding, session: &Session) -> Result<Status> {
        let options = &session.options;
        session.report(|| verdict::finding(finding, options), || json::finding(finding, options))?;
        self.draw(finding.counterexample.as_ref().map(|example| &example.refinement), session)?;
        self.page.save(title, || html::finding(finding, options), session)?;
        Ok(finding.verdict.into())
    }
}

impl Args {
    /// Whether `--compile` is given for a Rust file that has nothing to run.
    fn is_compiled_crate(&self, source: &Source) -> bool {
        let has_entry = |entries: RustEntries| entries.has_main || !entries.tests.is_empty();
        self.program.compile
            && self.program.entry.is_none()
            && Language::of(Path::new(source.name())) == Some(Language::Rust)
            && !has_entry(RustEntries::of(source))
    }

    /// The verdict on each function, if the two files hold functions and no closed programs.
    fn functions(
        &self,
        before: &Arc<Source>,
        after: &Arc<Source>,
        session: &Session,
    ) -> Result<Option<Vec<FunctionFinding>>> {
        let as_ir = |file: &Path, source: &Arc<Source>| match Language::of(file) {
            Some(Language::C) => compiled(file, &self.program.compilers, session).map(Some),
            Some(Language::Rust) if self.program.compile => {
                compiled_crate(file, source, &self.program.compilers, session).map(Some)
            }
            _ => Ok((Format::of(source) == Format::Llvm).then(|| source.clone())),
        };
        let modules = as_ir(&self.source, before)?.zip(as_ir(&self.target, after)?);
        let functions = match modules {
            Some(modules) => Some(Functions::Llvm(modules.into())),
            None => Functions::of(before, after, &session.options.budget)?,
        };
        let Some(functions) = functions else { return Ok(None) };
        if self.target_model.is_some() || !self.pair.is_empty() {
            let error = Error::new("these files hold functions, which are paired by name and checked under one model");
            return Err(error.help("leave out --target-model and --pair"));
        }
        self.functions.check(&functions, None, &self.checker(session)?, session).map(Some)
    }

    fn checker(&self, session: &Session) -> Result<Checker> {
        let checker = session.checker(self.bounds.into(), &self.conditions.requires)?;
        Ok(checker.target_model(self.target_model.as_deref().map(|name| session.model_named(name)).transpose()?))
    }

    /// Writes the counterexample of each named finding as a case of a suite, if `--save` asks for that.
    fn keep<'a>(&self, findings: impl IntoIterator<Item = (&'a String, &'a Finding)>, session: &Session) -> Result<()> {
        let Some(path) = &self.save else { return Ok(()) };
        let kept = findings.into_iter().filter_map(|(name, finding)| {
            let example = finding.counterexample.as_deref()?;
            let (model, target_model) = &example.refinement.models;
            Some((name.clone(), [model.name(), target_model.name()], Pair::of(&example.source, &example.target)))
        });
        save_suite(path, kept.collect(), session)
    }
}
