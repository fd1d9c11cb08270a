//! From the files of a whole program to the image that the machine runs, through clang or rustc.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::frontend::Format;
use deorder_checker::link::{self, Parts, RustEntries};
use deorder_checker::machine::Image;
use deorder_checker::text::{Error, Result};
use deorder_transforms::optimize::tune::Language;

use super::CompilerFlags;
use super::overlay::Overlay;
use super::rustc::Rustc;
use super::tool::{self, COMPILER_ADVICE, INSTALL_CLANG, Tool};
use crate::session::Session;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "C, C++ and Rust programs")]
pub struct ProgramFlags {
    /// Compile Rust with rustc, even if deorder can read it by itself
    #[arg(long)]
    pub compile: bool,
    /// One more file of the program: a translation unit, or in Rust a library crate; may be repeated
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    /// The function to run in place of `main` [default for Rust without one: each #[test]]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Let Rust use the library of this package and its dependencies, which cargo then builds
    #[arg(long, value_name = "Cargo.toml")]
    pub manifest_path: Option<PathBuf>,
    #[command(flatten)]
    pub compilers: CompilerFlags,
}

/// A program with one of its entries.
pub struct Linked {
    /// The file, with the name of the entry if that is a test.
    pub name: String,
    pub image: Image,
}

/// The language of a file that needs a compiler.
pub fn language(source: &Source) -> Option<Language> {
    match source.name().rsplit_once('.').map(|(_, extension)| extension) {
        Some("c" | "h" | "i") => Some(Language::C),
        Some("cc" | "cpp" | "cxx" | "c++" | "C" | "hh" | "hpp" | "hxx" | "ii") => Some(Language::Cpp),
        _ => (Format::of(source) == Format::Rust).then_some(Language::Rust),
    }
}

/// A compiler would take a name that starts with `-` for an option, and one with `@` for a list of them.
pub(super) fn as_argument(file: &Path) -> OsString {
    if file.to_string_lossy().starts_with(['-', '@']) { Path::new(".").join(file).into() } else { file.into() }
}

/// Whether a file that debug information names is the user's, and not of the system or the standard library.
fn is_users(file: &str) -> bool {
    const PARTS: [&str; 6] =
        ["/include/c++/", "-gnu/c++/", "/lib/clang/", "/lib/rustlib/", "/.cargo/registry/", super::rustc::SHIM_FOLDER];
    !["/usr/include/", "/rustc/", "/rust/deps/", "library/"].iter().any(|start| file.starts_with(start))
        && !PARTS.iter().any(|part| file.contains(part))
}

pub struct Compiler<'a> {
    pub flags: &'a ProgramFlags,
    pub session: &'a Session,
    rustc: Rustc<'a>,
}

impl<'a> Compiler<'a> {
    pub fn new(flags: &'a ProgramFlags, session: &'a Session) -> Compiler<'a> {
        Compiler { flags, session, rustc: Rustc::new(flags, session) }
    }

    pub fn has_rustc(&self) -> bool {
        tool::exists(&self.rustc.tool().program)
    }

    /// The program of `source` and the files `with` it, once for each entry. `overlay` stands in for one file.
    pub fn link(&self, source: &Arc<Source>, with: &[PathBuf], overlay: Option<&Overlay>) -> Result<Vec<Linked>> {
        let (file, language) = (Path::new(source.name()), language(source));
        if language.is_some() && !file.is_file() {
            return Err(Error::new(format!("{} needs a compiler, and so must be a file", source.name())));
        }
        let (mut entries, mut panicking) = (vec![self.flags.entry.clone()], Vec::new());
        let (modules, library) = if language == Some(Language::Rust) {
            let found = RustEntries::of(source);
            let tests = self.chosen_tests(&found)?;
            let runs_tests = !tests.is_empty();
            if runs_tests {
                (entries, panicking) = (tests.into_iter().map(Some).collect(), found.panicking);
            }
            let (modules, library) = self.rustc.compile(source, with, runs_tests, overlay)?;
            (modules, Some(library))
        } else {
            let others = with.iter().map(|path| self.session.source(path));
            let sources = [Ok(source.clone())].into_iter().chain(others);
            (sources.map(|source| self.clang(&source?, overlay)).collect::<Result<_>>()?, None)
        };
        let link = |entry: Option<String>| {
            let parts = Parts {
                modules: &modules,
                library: library.as_ref(),
                entry: entry.as_deref(),
                should_panic: panicking.iter().find(|test| Some(&test.0) == entry.as_ref()).map(|test| test.1.as_str()),
                is_users: &is_users,
            };
            let image = link::link(&parts, &self.session.options.budget)?;
            Ok(Linked {
                name: entry.map_or(source.name().to_owned(), |entry| format!("{} ({entry})", source.name())),
                image,
            })
        };
        entries.into_iter().map(link).collect()
    }

    /// The tests to run. `--entry` may leave out a test's modules.
    fn chosen_tests(&self, RustEntries { has_main, tests, .. }: &RustEntries) -> Result<Vec<String>> {
        let Some(entry) = &self.flags.entry else { return Ok(if *has_main { Vec::new() } else { tests.clone() }) };
        if tests.contains(entry) {
            return Ok(vec![entry.clone()]);
        }
        let named: Vec<String> = tests.iter().filter(|test| test.ends_with(&format!("::{entry}"))).cloned().collect();
        if named.is_empty() && !has_main && !tests.is_empty() {
            return Err(
                Error::new(format!("there is no test `{entry}`")).help(format!("the tests are {}", tests.join(", ")))
            );
        }
        Ok(named)
    }

    /// The IR of a translation unit. No pass runs, but `-O1` makes clang mark lifetimes and types.
    fn clang(&self, source: &Arc<Source>, overlay: Option<&Overlay>) -> Result<Arc<Source>> {
        let standard = match language(source) {
            None if Format::of(source) == Format::Llvm => return Ok(source.clone()),
            Some(Language::C) => ["-xc", "-std=gnu17"],
            // From C++20 on, the headers have the bodies of `std::string`.
            Some(Language::Cpp) => ["-xc++", "-std=gnu++20"],
            _ => return Err(Error::new(format!("{} is not C, C++ or LLVM IR", source.name()))),
        };
        // `_GLIBCXX_TSAN` keeps `shared_ptr` from reading its two counts as one word.
        const FLAGS: [&str; 17] = [
            "-S",
            "-emit-llvm",
            "-o",
            "-",
            "-O1",
            "-Xclang",
            "-disable-llvm-passes",
            "-gline-tables-only",
            "-fdebug-compilation-dir=.",
            "-fno-discard-value-names",
            "-fno-stack-protector",
            "-U_FORTIFY_SOURCE",
            "-D__NO_INLINE__",
            "-D_GLIBCXX_TSAN=1",
            "-Werror=atomic-memory-ordering",
            "-fsanitize=shift-exponent",
            "-fsanitize-trap=shift-exponent",
        ];
        let mut arguments: Vec<OsString> = FLAGS.into_iter().chain(standard).map(OsString::from).collect();
        if let Some(overlay) = overlay {
            arguments.extend(["-Xclang".into(), "-remap-file".into(), "-Xclang".into(), overlay.for_clang()]);
        }
        arguments.extend(self.flags.compilers.arguments.iter().cloned().chain([as_argument(Path::new(source.name()))]));
        let program = self.flags.compilers.clang.clone().unwrap_or_else(|| tool::newest("clang"));
        let printed = Tool { program, install: INSTALL_CLANG, advice: COMPILER_ADVICE }.run(
            &arguments,
            "",
            &self.session.options.budget,
        )?;
        Source::decode(format!("<IR of {}>", source.name()), printed.output)
    }
}
