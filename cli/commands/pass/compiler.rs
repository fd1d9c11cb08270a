//! The IR of a file before the passes, and after all or some of them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::frontend::Format;
use deorder_checker::text::{Error, Result};

use super::Args;
use crate::compilers::tool::{self, COMPILER_ADVICE, INSTALL_CLANG, INSTALL_OPT, INSTALL_RUSTC, Printed, Tool};
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Ir,
    C,
    Rust,
}

pub struct Compiler<'a> {
    args: &'a Args,
    session: &'a Session,
    /// There is none if rustc runs the passes. Its LLVM is often newer than any `opt` at hand.
    opt: Option<Tool>,
    pub before: Arc<Source>,
}

fn words<const N: usize>(words: [&str; N]) -> Vec<OsString> {
    words.map(OsString::from).to_vec()
}

impl<'a> Compiler<'a> {
    /// Reads the file, and compiles it to IR that no pass has touched.
    pub fn start(args: &'a Args, session: &'a Session) -> Result<Compiler<'a>> {
        let before = session.source(args.file())?;
        let extension = args.file().extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase);
        let language = match (extension.as_deref(), Format::of(&before)) {
            (Some("c" | "cc" | "cpp" | "cxx"), _) => Language::C,
            (Some("rs"), _) => Language::Rust,
            (_, Format::Llvm) => Language::Ir,
            _ => {
                let error = Error::new(format!("{} is not LLVM IR, C or Rust", before.name()));
                return Err(error.help("give a file whose name ends in .ll, .c, .cpp or .rs"));
            }
        };
        if language == Language::Ir && !args.compiler_arguments.is_empty() {
            let error = Error::new("the arguments after `--` are for clang or rustc, and LLVM IR needs neither");
            return Err(error.help("give arguments to opt with --opt-arg"));
        }
        let needs_opt = language != Language::Rust || args.opt.is_some() || !args.opt_arguments.is_empty();
        let program = || args.opt.clone().unwrap_or_else(|| tool::newest("opt"));
        let advice = match language {
            Language::Rust => "if this opt is older than rustc's LLVM, leave out --opt, and rustc runs the passes",
            _ => "`opt --print-passes` lists the passes; an opt reads no IR of a later LLVM",
        };
        let opt = needs_opt.then(|| Tool { program: program(), install: INSTALL_OPT, advice });
        let mut compiler = Compiler { args, session, opt, before };
        let printed = match language {
            Language::Ir => return Ok(compiler),
            Language::C => compiler.clang()?,
            Language::Rust => compiler.rustc(words(["-Cno-prepopulate-passes"]))?,
        };
        compiler.before = compiler.named(printed.output, args.save_before.as_deref(), "before")?;
        Ok(compiler)
    }

    /// The IR after the pipeline, or after just its first `limit` steps, and what LLVM has logged.
    pub fn optimize(&self, limit: Option<usize>) -> Result<(Arc<Source>, String)> {
        let limit = limit.map(|limit| format!("-opt-bisect-limit={limit}"));
        let printed = if let Some(opt) = &self.opt {
            let mut arguments = words(["-S", &format!("-passes={}", self.args.pipeline())]);
            arguments.extend(self.args.opt_arguments.iter().cloned().chain(limit.map(OsString::from)));
            opt.run(&arguments, self.before.text(), &self.session.options.budget)?
        } else {
            let mut arguments = match self.args.standard_level() {
                Some(_) => Vec::new(),
                None => words(["-Cno-prepopulate-passes", &format!("-Cpasses={}", self.args.pipeline())]),
            };
            arguments.extend(limit.map(|limit| format!("-Cllvm-args={limit}").into()));
            self.rustc(arguments)?
        };
        Ok((self.named(printed.output, self.args.save_after.as_deref(), "after")?, printed.log))
    }

    /// The names that `opt` has for its passes, or none if there is no telling.
    pub fn pass_names(&self) -> Vec<String> {
        let listed = self
            .opt
            .as_ref()
            .and_then(|opt| opt.run(&words(["--print-passes"]), "", &self.session.options.budget).ok());
        let text = listed.map(|printed| String::from_utf8_lossy(&printed.output).into_owned()).unwrap_or_default();
        text.lines().filter_map(|line| line.strip_prefix("  ")?.split('<').next()).map(str::to_owned).collect()
    }

    fn named(&self, text: Vec<u8>, saved: Option<&Path>, when: &str) -> Result<Arc<Source>> {
        let described = || format!("<{} {when} the passes>", self.args.file().display());
        Source::decode(saved.map_or_else(described, |path| path.display().to_string()), text)
    }

    /// The level that the front end prepares for.
    fn level(&self) -> &str {
        self.args.standard_level().unwrap_or("2")
    }

    /// Runs a compiler on the file, with the user's arguments after ours so that they win.
    fn compile(&self, tool: &Tool, mut arguments: Vec<OsString>) -> Result<Printed> {
        let file = self.args.file();
        // A compiler would take a name that starts with `-` for an option, and one with `@` for a list of them.
        let plain = !file.to_string_lossy().starts_with(['-', '@']);
        arguments.extend(self.args.compiler_arguments.iter().cloned());
        arguments.push(if plain { file.into() } else { Path::new(".").join(file).into() });
        tool.run(&arguments, "", &self.session.options.budget)
    }

    fn clang(&self) -> Result<Printed> {
        let beside = |opt: &Tool| -> Option<PathBuf> {
            let version = opt.program.file_name()?.to_str()?.strip_prefix("opt")?;
            Some(opt.program.with_file_name(format!("clang{version}"))).filter(|clang| tool::exists(clang))
        };
        // An opt reads no IR of a later LLVM.
        let of_its_version = |opt: &Tool| -> Option<PathBuf> {
            let printed = opt.run(&words(["--version"]), "", &self.session.options.budget).ok()?;
            let text = String::from_utf8_lossy(&printed.output);
            let (major, _) = text.split_once("LLVM version ")?.1.split_once('.')?;
            Some(PathBuf::from(format!("clang-{}", major.parse::<u32>().ok()?))).filter(|clang| tool::exists(clang))
        };
        let suited = || self.opt.as_ref().and_then(|opt| beside(opt).or_else(|| of_its_version(opt)));
        let program = self.args.clang.clone().or_else(suited).unwrap_or_else(|| tool::newest("clang"));
        let mut arguments = words(["-S", "-emit-llvm", "-o", "-", "-gline-tables-only", "-fno-discard-value-names"]);
        arguments.extend(words([&format!("-O{}", self.level()), "-Xclang", "-disable-llvm-passes"]));
        self.compile(&Tool { program, install: INSTALL_CLANG, advice: COMPILER_ADVICE }, arguments)
    }

    fn rustc(&self, mut arguments: Vec<OsString>) -> Result<Printed> {
        // rustc leaves its intermediate files in the output folder, which must not be the user's.
        let folder =
            tempfile::tempdir().map_err(|error| Error::new(format!("cannot make a temporary folder: {error}")))?;
        arguments.extend(words(["--emit=llvm-ir=-", "-Cdebuginfo=line-tables-only", "-Ccodegen-units=1"]));
        arguments.extend([format!("-Copt-level={}", self.level()).into(), "--out-dir".into(), folder.path().into()]);
        // rustc refuses to be told these twice.
        for (option, value) in [("--edition", "2021"), ("--crate-type", "lib"), ("--crate-name", "input")] {
            if !self.args.compiler_arguments.iter().any(|given| given.to_string_lossy().starts_with(option)) {
                arguments.extend(words([option, value]));
            }
        }
        self.compile(
            &Tool { program: self.args.rustc.clone(), install: INSTALL_RUSTC, advice: COMPILER_ADVICE },
            arguments,
        )
    }
}
