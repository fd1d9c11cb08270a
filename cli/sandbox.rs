//! What `optimize` and `repair` share: costs, the way back to the user's language, and chains of steps.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::frontend::{Format, rust};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Program, Source};
use deorder_transforms::optimize::{Costs, Freedom, Step};
use deorder_transforms::{Rules, rewrite};
use serde_json::{Value as Json, json};

use crate::compilers::program::{Compiler, ProgramFlags};
use crate::flags::RuleFlags;
use crate::render::{columns, diff};
use crate::session::Session;
use crate::whole::{self, tune::Subject};

#[derive(clap::Args)]
pub struct SandboxFlags {
    /// What instructions cost: x86, power, armv7, armv8, or a YAML file
    #[arg(long, value_name = "ARCH|FILE", default_value = "x86")]
    pub costs: String,
    /// Write the new program to this file too, in the format of its extension
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// A program that uses the file, which is then a library; may be repeated, and each change must hold for all
    #[arg(long, value_name = "FILE")]
    pub client: Vec<PathBuf>,
    /// In Rust, also let atomic accesses become plain ones and plain ones atomic, which needs `unsafe`
    #[arg(long)]
    pub allow_unsafe: bool,
    #[command(flatten)]
    pub rules: RuleFlags,
    #[command(flatten)]
    pub program: ProgramFlags,
}

/// The costs of an architecture, or those of a file.
pub fn costs(name: &str, rules: &Rules, session: &Session) -> Result<Costs> {
    if name.contains(['.', '/']) {
        Costs::parse(&session.source(Path::new(name))?, rules)
    } else {
        Costs::builtin(name, rules)
    }
}

impl SandboxFlags {
    /// The costs, once it is clear that the output can be written.
    pub fn prepare(&self, rules: &Rules, session: &Session) -> Result<Costs> {
        if self.output.as_deref() == Some(Path::new("-")) {
            return Err(Error::new("the report is on standard output, and holds the program")
                .help("name a file, or use --json"));
        }
        self.output.iter().try_for_each(|path| session.may_save(path))?;
        costs(&self.costs, rules, session)
    }

    /// The program of `source`, or `None` if it goes through a compiler.
    pub fn read(&self, source: &Arc<Source>, compiler: &Compiler<'_>) -> Result<Option<Program>> {
        if self.client.is_empty() { whole::read(source, compiler) } else { Ok(None) }
    }

    /// What confirms each change to Rust that deorder reads by itself, if it could come to hang.
    pub fn second_look<'a>(&'a self, source: &'a Arc<Source>, compiler: &'a Compiler<'a>) -> Option<Subject<'a>> {
        whole::deserves_second_look(source, compiler)
            .then(|| whole::second_look(Subject::new(source, self, compiler), compiler.session))?
    }

    pub fn freedom(&self, program: &Program) -> Freedom {
        match Format::of_program(program) {
            Format::Rust if self.allow_unsafe => Freedom::Accesses,
            Format::Rust => Freedom::Orderings,
            _ => Freedom::Statements,
        }
    }

    /// The text of `result` in the language of `original`, which is also written if that was asked for.
    pub fn deliver(&self, original: &Program, result: &Program, session: &Session) -> Result<String> {
        let text = match &original.origin.source {
            Some(source) if original == result => source.text().to_owned(),
            _ => rewrite::text(original, &[], result)?,
        };
        if let Some(path) = &self.output {
            match Format::of_name(&path.to_string_lossy()).filter(|&format| format != Format::of_program(original)) {
                Some(other) => session.save(path, &crate::commands::convert::written(result, other)?)?,
                None => session.save(path, &text)?,
            }
        }
        Ok(text)
    }
}

/// Whether `result` can be given back in the language of `original`. Rust must be an edit of the user's own text.
pub fn is_writable(original: &Program, result: &Program) -> bool {
    match (Format::of_program(original), &original.origin.source) {
        (Format::Wm, _) => true,
        (Format::Rust, Some(source)) => rust::edit(source, original, result).is_ok(),
        _ => rewrite::text(original, &[], result).is_ok(),
    }
}

/// The new `text` of a program as a report starts with it. For Rust that is a diff.
pub fn shown(original: &Program, text: &str) -> String {
    match original.origin.source.as_ref().filter(|_| Format::of_program(original) == Format::Rust) {
        Some(source) if source.text() == text => String::new(),
        Some(source) => diff(source.text(), text, [source.name(); 2]) + "\n",
        None => format!("{}\n\n", text.trim_end()),
    }
}

/// Steps with their numbers, one to a line.
pub fn listing<'a>(steps: impl IntoIterator<Item = (usize, &'a Step)>, program: &Program) -> String {
    let row = |(number, step): (usize, &Step)| {
        let line = program.origin.line(step.span).map(|line| format!("line {line}: ")).unwrap_or_default();
        let rule = step.rule.as_ref().map(|rule| format!("{rule}: ")).unwrap_or_default();
        [format!("{number}."), format!("cost {}", step.cost.price), format!("{line}{rule}{}", step.description)]
    };
    columns(&steps.into_iter().map(row).collect::<Vec<[String; 3]>>())
}

pub fn step_json(step: &Step, program: &Program) -> Json {
    json!({"rule": step.rule, "description": step.description, "line": program.origin.line(step.span), "cost": step.cost.price})
}
