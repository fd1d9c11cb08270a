//! The IR of a Rust program, of the crates that it uses, and of the standard library.
//!
//! The program is compiled against `shim/`, which stands in for `std` and `loom`. The IR of the real standard library comes
//! from linking an empty program with LTO. Both take a few seconds once for each rustc, and are then kept in a cache.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{env, fs, io};

use deorder_checker::Source;
use deorder_checker::text::{Error, Result, digest};
use tempfile::TempDir;

use super::overlay::Overlay;
use super::program::{ProgramFlags, as_argument};
use super::tool::{COMPILER_ADVICE, INSTALL_RUSTC, Tool};
use crate::files;
use crate::session::Session;

/// Where debug information says that the shim's files are.
pub const SHIM_FOLDER: &str = "/deorder-shim";

const SHIM: [(&str, &str); 6] = [
    ("std.rs", include_str!("shim/std.rs")),
    ("thread.rs", include_str!("shim/thread.rs")),
    ("locks.rs", include_str!("shim/locks.rs")),
    ("mpsc.rs", include_str!("shim/mpsc.rs")),
    ("loom.rs", include_str!("shim/loom.rs")),
    ("empty.rs", "fn main() {}\n"),
];

/// No pass may run, on MIR or on IR, since one could drop a racy access. Level 1 makes rustc mark lifetimes.
#[rustfmt::skip]
const FLAGS: [&str; 13] = [
    "-Copt-level=1", "-Cno-prepopulate-passes", "-Zmir-opt-level=0", "-Zinline-mir=no", "-Zub-checks=no",
    "-Cdebug-assertions=on", "-Coverflow-checks=off", "-Cpanic=abort", "-Cdebuginfo=line-tables-only",
    "-Ccodegen-units=1", "-Zfewer-names=no", "-Clinker=true", "-Zuninit-const-chunk-threshold=1024",
];

/// It lets a stable rustc take the `-Z` flags.
const UNSTABLE: (&str, &str) = ("RUSTC_BOOTSTRAP", "1");

struct Prepared {
    folder: PathBuf,
    /// The IR of the shim's two crates, and of the standard library.
    shim: [Arc<Source>; 2],
    library: Arc<Source>,
    /// It holds the folder if there is no cache, and what cargo builds.
    scratch: TempDir,
}

pub struct Rustc<'a> {
    flags: &'a ProgramFlags,
    session: &'a Session,
    prepared: OnceLock<Result<Prepared>>,
}

fn failed(error: io::Error) -> Error {
    Error::new(format!("cannot keep what rustc makes: {error}")).help("set TMPDIR to a folder that can be written")
}

fn joined(start: &str, path: &Path, end: &str) -> OsString {
    [start.as_ref(), path.as_os_str(), end.as_ref()].join("".as_ref())
}

impl<'a> Rustc<'a> {
    pub fn new(flags: &'a ProgramFlags, session: &'a Session) -> Self {
        Rustc { flags, session, prepared: OnceLock::new() }
    }

    pub fn tool(&self) -> Tool {
        Tool { program: self.flags.compilers.rustc.clone(), install: INSTALL_RUSTC, advice: COMPILER_ADVICE }
    }

    fn run(&self, arguments: impl IntoIterator<Item = OsString>) -> Result<Vec<u8>> {
        let arguments: Vec<OsString> = arguments.into_iter().collect();
        Ok(self
            .tool()
            .run_with(&arguments, &[(UNSTABLE.0, UNSTABLE.1.into())], "", &self.session.options.budget)?
            .output)
    }

    /// The flags of every crate, with the shim in `folder`.
    fn common(folder: &Path) -> impl Iterator<Item = OsString> {
        let shim = [
            "--extern".into(),
            joined("std=", &folder.join("libdeorder_std.rlib"), ""),
            joined("-Ldependency=", folder, ""),
        ];
        FLAGS.into_iter().map(OsString::from).chain(shim)
    }

    /// Compiles the shim and the standard library into `folder`.
    fn fill(&self, folder: &Path) -> Result<()> {
        SHIM.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text)).map_err(failed)?;
        let of = |file: &str, name: &str| {
            let fixed = ["--edition=2024", "--emit=link,llvm-ir", "--crate-name", name].map(OsString::from);
            let placed = [
                joined("--out-dir=", folder, ""),
                joined("--remap-path-prefix=", folder, &format!("={SHIM_FOLDER}")),
                folder.join(file).into(),
            ];
            fixed.into_iter().chain(placed)
        };
        let library = || OsString::from("--crate-type=rlib");
        self.run(FLAGS.map(OsString::from).into_iter().chain(of("std.rs", "deorder_std")).chain([library()]))?;
        self.run(Self::common(folder).chain(of("loom.rs", "loom")).chain([library()]))?;
        self.run(
            ["-Clto=fat", "-Cpanic=abort", "-Ccodegen-units=1", "-Clinker=true"]
                .map(OsString::from)
                .into_iter()
                .chain(of("empty.rs", "empty")),
        )?;
        // Most of the text is debug information, and the library's lines are never shown.
        let text = fs::read_to_string(folder.join("empty.ll")).map_err(failed)?;
        let kept = text
            .lines()
            .filter(|line| !line.trim_start().starts_with(['!', ';']) && !line.trim_start().starts_with("#dbg_"));
        fs::write(folder.join("empty.ll"), kept.flat_map(|line| [line, "\n"]).collect::<String>()).map_err(failed)
    }

    fn prepare(&self) -> Result<Prepared> {
        let version = String::from_utf8_lossy(&self.run(["-vV".into()])?).into_owned();
        let key = digest(&format!("{version}{SHIM:?}{FLAGS:?}"));
        let home = env::var_os("XDG_CACHE_HOME")
            .map(PathBuf::from)
            .or_else(|| Some(Path::new(&env::var_os("HOME")?).join(".cache")));
        let scratch = tempfile::tempdir().map_err(failed)?;
        let usable = |cache: &PathBuf| {
            cache.is_absolute() && fs::create_dir_all(cache).is_ok() && tempfile::tempfile_in(cache).is_ok()
        };
        let cache = home.map(|home| home.join("deorder")).filter(usable).unwrap_or_else(|| scratch.path().to_owned());
        let folder = cache.join(format!("rust-{key:016x}"));
        if !folder.is_dir() {
            log::debug!("compiling Rust's standard library into {}", folder.display());
            let fresh = tempfile::tempdir_in(&cache).map_err(failed)?;
            self.fill(fresh.path())?;
            // Another process may have been first.
            fs::rename(fresh.path(), &folder)
                .or_else(|error| if folder.is_dir() { Ok(()) } else { Err(failed(error)) })?;
        }
        let read = |name: &str| {
            files::read(&folder.join(name)).map_err(|error| error.help(format!("delete {}", folder.display())))
        };
        Ok(Prepared { shim: [read("deorder_std.ll")?, read("loom.ll")?], library: read("empty.ll")?, folder, scratch })
    }

    /// The modules of the program, its own first, and the standard library.
    pub fn compile(
        &self,
        source: &Source,
        with: &[PathBuf],
        tests: bool,
        overlay: Option<&Overlay>,
    ) -> Result<(Vec<Arc<Source>>, Arc<Source>)> {
        let prepared = self.prepared.get_or_init(|| self.prepare()).as_ref().map_err(Error::clone)?;
        let (out, seen) = (tempfile::tempdir().map_err(failed)?, |path: &Path| {
            overlay.map_or(Ok(path.to_owned()), |it| it.mirrored(path))
        });
        let mut arguments: Vec<OsString> = Self::common(&prepared.folder).collect();
        arguments.extend(overlay.map(|overlay| joined("--remap-path-prefix=", overlay.root(), "=/")));
        arguments.extend(source.text().contains("loom").then(|| "--cfg=loom".into()));
        arguments.extend(["--extern".into(), joined("loom=", &prepared.folder.join("libloom.rlib"), "")]);
        let mut modules = prepared.shim.to_vec();
        if let Some(manifest) = &self.flags.manifest_path {
            for (name, library) in self.cargo(&seen(manifest)?, &arguments, prepared.scratch.path(), &mut modules)? {
                arguments.extend(["--extern".into(), joined(&format!("{name}="), &library, "")]);
                arguments.extend(library.parent().map(|folder| joined("-Ldependency=", folder, "")));
            }
        }
        arguments.extend([joined("--out-dir=", out.path(), ""), joined("-Ldependency=", out.path(), "")]);
        arguments.extend(self.flags.compilers.arguments.iter().cloned());
        let has_edition = arguments.iter().any(|given| given.to_string_lossy().starts_with("--edition"));
        let compile = |arguments: &[OsString], file: &Path, name: &str, kind: &[&str]| {
            let file = as_argument(&seen(file)?);
            let attempt = |edition: Option<&str>| {
                let own = kind.iter().copied().chain(["--crate-name", name]).chain(edition).map(OsString::from);
                self.run(arguments.iter().cloned().chain(own).chain([file.clone()]))
            };
            attempt((!has_edition).then_some("--edition=2021"))
                .or_else(|error| attempt(Some("--edition=2024")).or(Err(error)))?;
            files::read(&out.path().join(format!("{name}.ll")))
        };
        for library in with {
            let name =
                library.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_alphanumeric(), "_");
            modules.push(compile(&arguments, library, &name, &["--crate-type=rlib", "--emit=link,llvm-ir"])?);
            arguments.extend([
                "--extern".into(),
                joined(&format!("{name}="), &out.path().join(format!("lib{name}.rlib")), ""),
            ]);
        }
        let kind: &[&str] =
            if tests { &["--emit=llvm-ir", "--test", "-Zpanic-abort-tests"] } else { &["--emit=llvm-ir"] };
        modules.insert(0, compile(&arguments, Path::new(source.name()), "deorder_program", kind)?);
        Ok((modules, prepared.library.clone()))
    }

    /// Builds a package with `arguments` for every crate. Adds their IR to `modules`, and gives each with its name.
    fn cargo(
        &self,
        manifest: &Path,
        arguments: &[OsString],
        target: &Path,
        modules: &mut Vec<Arc<Source>>,
    ) -> Result<Vec<(String, PathBuf)>> {
        let version = String::from_utf8_lossy(&self.run(["-vV".into()])?).into_owned();
        // With a target named, build scripts and macros are compiled as they always are.
        let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
        let flags = [arguments, &["--emit=llvm-ir".into()]].concat().join("\x1f".as_ref());
        let environment = [
            (UNSTABLE.0, UNSTABLE.1.into()),
            ("CARGO_ENCODED_RUSTFLAGS", flags),
            ("CARGO_INCREMENTAL", "0".into()),
            ("RUSTC", self.tool().program.into()),
        ];
        let fixed =
            ["build", "--message-format=json-render-diagnostics", "--quiet", "--target", host].map(OsString::from);
        let arguments =
            [&fixed[..], &[joined("--manifest-path=", manifest, ""), joined("--target-dir=", target, "")]].concat();
        let cargo = Tool {
            program: "cargo".into(),
            install: INSTALL_RUSTC,
            advice: "the package must build with `cargo build`",
        };
        let printed = cargo.run_with(&arguments, &environment, "", &self.session.options.budget)?;
        let mut crates = Vec::new();
        for message in printed
            .output
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<serde_json::Value>(line).ok())
        {
            let made =
                message["filenames"].as_array().into_iter().flatten().filter_map(|file| file.as_str().map(Path::new));
            let is_metadata =
                |file: &&Path| file.extension() == Some("rmeta".as_ref()) && file.starts_with(target.join(host));
            let is_macro = message["target"]["kind"][0] == "proc-macro";
            let (Some(name), Some(file)) =
                (message["target"]["name"].as_str(), made.into_iter().find(|file| is_macro || is_metadata(file)))
            else {
                continue;
            };
            if !is_macro {
                let stem = file.file_stem().unwrap_or_default().to_string_lossy();
                modules.push(files::read(
                    &file.with_file_name(format!("{}.ll", stem.strip_prefix("lib").unwrap_or(&stem))),
                )?);
            }
            crates.push((name.replace('-', "_"), if is_macro { file.to_owned() } else { file.with_extension("rlib") }));
        }
        Ok(crates)
    }
}
