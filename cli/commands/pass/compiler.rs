//! The IR of a unit before the passes, and after all or some of them.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use deorder_checker::Source;
use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};
use deorder_transforms::functions::{Pipeline, Step};

use super::{Args, log};
use crate::compilers::tool::{self, INSTALL_OPT, Printed, Tool};
use crate::compilers::unit::{Language, Unit, words};
use crate::session::Session;

/// A limit that no pipeline reaches. The next number turns LLVM's log of steps off.
const ALL: usize = i32::MAX as usize - 1;
/// The bytes of intermediate modules that are kept for the next function.
const KEPT_BYTES: usize = 128 << 20;

pub struct Compiler<'a> {
    args: &'a Args,
    unit: &'a Unit,
    budget: &'a Budget,
    /// The unit's own text.
    text: Arc<Source>,
    /// There is none if rustc runs the passes. Its LLVM is often newer than any `opt` at hand.
    opt: Option<Tool>,
    pub before: Arc<Source>,
    steps: OnceLock<Result<Vec<Step>>>,
    /// The modules after so many steps, the latest first.
    kept: Mutex<VecDeque<(usize, Arc<Source>)>>,
}

impl<'a> Compiler<'a> {
    /// Compiles a unit, whose file holds `text`, to IR that no pass has touched.
    pub fn start(args: &'a Args, unit: &'a Unit, text: Arc<Source>, session: &'a Session) -> Result<Compiler<'a>> {
        if unit.language == Language::Ir && !args.compilers.arguments.is_empty() {
            let error = Error::new("the arguments after `--` are for clang or rustc, and LLVM IR needs neither");
            return Err(error.help("give arguments to opt with --opt-arg"));
        }
        let needs_opt = unit.language != Language::Rust || args.opt.is_some() || !args.opt_arguments.is_empty();
        let program = || args.opt.clone().unwrap_or_else(|| tool::newest("opt"));
        let advice = match unit.language {
            Language::Rust => "if this opt is older than rustc's LLVM, leave out --opt, and rustc runs the passes",
            _ => "`opt --print-passes` lists the passes; an opt reads no IR of a later LLVM",
        };
        let opt = needs_opt.then(|| Tool { program: program(), install: INSTALL_OPT, advice });
        let (budget, steps, kept) = (&session.options.budget, OnceLock::new(), Mutex::default());
        let mut compiler = Compiler { args, unit, budget, before: text.clone(), text, opt, steps, kept };
        let printed = match unit.language {
            Language::Ir => return Ok(compiler),
            Language::C => unit.clang(compiler.clang(), compiler.level(), &args.compilers, budget)?,
            Language::Rust => compiler.rustc(words(["-Cno-prepopulate-passes"]), budget)?,
        };
        compiler.before = compiler.named(printed.output, args.save_before.as_deref(), "before the passes")?;
        Ok(compiler)
    }

    /// The IR after the whole pipeline.
    pub fn optimized(&self) -> Result<Arc<Source>> {
        self.named(self.optimize(None, self.budget)?.output, self.args.save_after.as_deref(), "after the passes")
    }

    /// Runs the pipeline, or just its first `limit` steps.
    fn optimize(&self, limit: Option<usize>, budget: &Budget) -> Result<Printed> {
        let (limit, pipeline) =
            (limit.map(|limit| format!("-opt-bisect-limit={limit}")), self.args.pipeline(self.level()));
        if let Some(opt) = &self.opt {
            let mut arguments = words(["-S", &format!("-passes={pipeline}")]);
            arguments.extend(self.args.opt_arguments.iter().cloned().chain(limit.map(OsString::from)));
            return opt.run(&arguments, self.before.text(), budget);
        }
        let mut arguments = match self.args.own_passes() {
            None => Vec::new(),
            Some(passes) => words(["-Cno-prepopulate-passes", &format!("-Cpasses={passes}")]),
        };
        arguments.extend(limit.map(|limit| format!("-Cllvm-args={limit}").into()));
        self.rustc(arguments, budget)
    }

    /// The names that `opt` has for its passes, or none if there is no telling.
    fn pass_names(&self) -> Vec<String> {
        let listed = self.opt.as_ref().and_then(|opt| opt.run(&words(["--print-passes"]), "", self.budget).ok());
        let text = listed.map(|printed| String::from_utf8_lossy(&printed.output).into_owned()).unwrap_or_default();
        text.lines().filter_map(|line| line.strip_prefix("  ")?.split('<').next()).map(str::to_owned).collect()
    }

    fn named(&self, text: Vec<u8>, saved: Option<&Path>, when: &str) -> Result<Arc<Source>> {
        Source::decode(
            saved.map_or_else(|| format!("<{} {when}>", self.unit.title), |path| path.display().to_string()),
            text,
        )
    }

    /// The level that the front end prepares for.
    pub fn level(&self) -> &str {
        self.args.named_level().or(self.unit.level.as_deref()).unwrap_or("2")
    }

    /// The clang that the user names, or else one whose IR `opt` reads, which it does not if that is of a later LLVM.
    fn clang(&self) -> PathBuf {
        let beside = |opt: &Tool| -> Option<PathBuf> {
            let version = opt.program.file_name()?.to_str()?.strip_prefix("opt")?;
            Some(opt.program.with_file_name(format!("clang{version}"))).filter(|clang| tool::exists(clang))
        };
        let of_its_version = |opt: &Tool| -> Option<PathBuf> {
            let printed = opt.run(&words(["--version"]), "", self.budget).ok()?;
            let text = String::from_utf8_lossy(&printed.output);
            let (major, _) = text.split_once("LLVM version ")?.1.split_once('.')?;
            Some(PathBuf::from(format!("clang-{}", major.parse::<u32>().ok()?))).filter(|clang| tool::exists(clang))
        };
        let suited = || self.opt.as_ref().and_then(|opt| beside(opt).or_else(|| of_its_version(opt)));
        self.args.compilers.clang.clone().or_else(suited).unwrap_or_else(|| tool::newest("clang"))
    }

    fn rustc(&self, arguments: Vec<OsString>, budget: &Budget) -> Result<Printed> {
        self.unit.rustc(self.text.text(), arguments, self.level(), &self.args.compilers, budget)
    }
}

impl Pipeline for Compiler<'_> {
    fn steps(&self) -> Result<&[Step]> {
        let listed = || Ok(log::steps(&self.optimize(Some(ALL), self.budget)?.log, &self.pass_names()));
        self.steps.get_or_init(listed).as_deref().map_err(Error::clone)
    }

    fn after(&self, steps: usize, budget: &Budget) -> Result<Arc<Source>> {
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, module)) = kept().iter().find(|known| known.0 == steps) {
            return Ok(module.clone());
        }
        let module = self.named(self.optimize(Some(steps), budget)?.output, None, &format!("after step {steps}"))?;
        let mut kept = kept();
        kept.truncate(KEPT_BYTES / self.before.text().len().max(1));
        kept.push_front((steps, module.clone()));
        Ok(module)
    }
}
