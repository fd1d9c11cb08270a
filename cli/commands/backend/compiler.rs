//! One compiler with its flags, and how it is asked for assembly.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use deorder_checker::explore::Budget;
use deorder_checker::text::{Error, Result};

use super::target::Target;
use crate::compilers::tool::{self, COMPILER_ADVICE, INSTALL_CLANG, INSTALL_RUSTC, Tool};

const INSTALL_GCC: &str =
    "install the cross compiler (`apt install gcc-aarch64-linux-gnu` and the like), or name it with --cc";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Clang,
    Gcc,
    Rustc,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiler {
    program: PathBuf,
    flags: Vec<OsString>,
}

/// What a compiler is given.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// What deorder has written.
    Text(&'a str),
    /// The user's own file.
    File(&'a Path),
}

impl Compiler {
    pub fn new(program: PathBuf) -> Compiler {
        Compiler { program, flags: Vec::new() }
    }

    /// The compiler that `command` names, with its flags. If it has only flags, they are added to these.
    pub fn with(&self, command: &str) -> Compiler {
        let mut words = command.split_whitespace().peekable();
        let mut compiler =
            words.next_if(|word| !word.starts_with('-')).map_or_else(|| self.clone(), |it| Compiler::new(it.into()));
        compiler.flags.extend(words.map(OsString::from));
        compiler
    }

    pub fn kind(&self) -> Kind {
        match self.program.file_name().unwrap_or_default().to_string_lossy() {
            name if name.contains("clang") => Kind::Clang,
            name if name.contains("rustc") => Kind::Rustc,
            _ => Kind::Gcc,
        }
    }

    /// `gcc` stands for the target's gcc, and `clang` for the newest there is.
    fn tool(&self, target: &Target) -> Tool {
        let name = self.program.to_string_lossy();
        let cross = PathBuf::from(format!("{}-{name}", target.for_gcc()));
        let is_native = target.for_gcc().starts_with(std::env::consts::ARCH);
        let (program, install) = match self.kind() {
            Kind::Clang if name == "clang" => (tool::newest("clang"), INSTALL_CLANG),
            Kind::Clang => (self.program.clone(), INSTALL_CLANG),
            Kind::Rustc => (self.program.clone(), INSTALL_RUSTC),
            Kind::Gcc if name.starts_with("gcc") && (!is_native || tool::exists(&cross)) => (cross, INSTALL_GCC),
            Kind::Gcc => (self.program.clone(), INSTALL_GCC),
        };
        Tool { program, install, advice: COMPILER_ADVICE }
    }

    /// The assembly of `input`. Our flags come first, then `shared` ones, then the compiler's own, so that the later win.
    pub fn assembly(
        &self,
        input: Input<'_>,
        target: &Target,
        level: &str,
        shared: &[OsString],
        budget: &Budget,
    ) -> Result<String> {
        // rustc leaves its intermediate files in the output folder, which must not be the user's.
        let folder =
            tempfile::tempdir().map_err(|error| Error::new(format!("cannot make a temporary folder: {error}")))?;
        // With a section for each variable, no address is counted from another variable's.
        let for_c = format!("-S -o - -O{level} -fdata-sections -fno-stack-protector -fno-asynchronous-unwind-tables");
        let mut ours = match self.kind() {
            Kind::Clang => format!("{for_c} --target={}", target.for_clang()),
            Kind::Gcc => for_c,
            Kind::Rustc => format!(
                "--emit=asm=- --crate-type=lib --crate-name=threads --edition=2021 -Cpanic=abort -Ccodegen-units=1 \
                 -Cdebug-assertions=off -Copt-level={level} --target={}",
                target.for_rustc()
            ),
        };
        if matches!(input, Input::Text(_)) && self.kind() != Kind::Rustc {
            // herd7's arithmetic wraps, and its tests keep pointers in integers.
            ours += " -std=c11 -fwrapv -w -Wno-int-conversion -Wno-incompatible-pointer-types -x c";
        }
        let mut arguments: Vec<OsString> = ours.split_whitespace().map(OsString::from).collect();
        arguments.extend(
            (self.kind() == Kind::Rustc).then(|| ["--out-dir".into(), folder.path().into()]).into_iter().flatten(),
        );
        arguments.extend(shared.iter().chain(&self.flags).cloned());
        // A compiler would take a name that starts with `-` for an option, and one with `@` for a list of them.
        let (file, text) = match input {
            Input::Text(text) => (PathBuf::from("-"), text),
            Input::File(path) => (Path::new(".").join(path), ""),
        };
        arguments.push(file.into());
        let printed = self.tool(target).run(&arguments, text, budget)?;
        Ok(String::from_utf8_lossy(&printed.output).into_owned())
    }
}
