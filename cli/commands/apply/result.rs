//! What `apply` and `compile` do with a new program: show it, write it, and check it.

use std::path::{Path, PathBuf};

use deorder_checker::frontend::{self, Format};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Program, Refinement, Source};
use serde_json::{Value as Json, json};

use crate::commands::check::Output;
use crate::commands::convert;
use crate::render::json::{self, joined};
use crate::render::verdict;
use crate::session::{Session, Status};

#[derive(clap::Args)]
pub struct ResultFlags {
    /// Write the new program to this file, in the format of its extension. With -, it alone goes to standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Do not check the new program against the old one
    #[arg(long, conflicts_with_all = ["dot", "svg", "html"])]
    no_check: bool,
    #[command(flatten)]
    files: Output,
}

/// A program before and after. Each pair has the source first.
pub struct Rewritten<'a> {
    pub title: String,
    pub programs: [&'a Program; 2],
    pub models: [&'a Model; 2],
    pub texts: [&'a str; 2],
    /// What the report starts with.
    pub shown: String,
    /// The keys that the report has besides those of `check`.
    pub json: Json,
}

pub fn check([source, target]: [&Program; 2], models: [&Model; 2], session: &Session) -> Result<Refinement> {
    let (mut source, mut target) = (source.clone(), target.clone());
    frontend::align(&mut source, &mut target);
    deorder_checker::check(&source, models[0], &target, models[1], &session.options)
}

impl ResultFlags {
    fn piped(&self) -> bool {
        self.output.as_deref() == Some(Path::new("-"))
    }

    /// Fails now, and not after the check, if a file could not be written.
    pub fn may_save(&self, session: &Session) -> Result<()> {
        if self.piped() && session.common.json {
            return Err(
                Error::new("--json and `--output -` both need standard output").help("the JSON holds the new program")
            );
        }
        self.output.iter().filter(|_| !self.piped()).try_for_each(|path| session.may_save(path))?;
        self.files.may_save(session)
    }

    pub fn deliver(&self, rewritten: Rewritten<'_>, session: &Session) -> Result<Status> {
        let Rewritten { title, programs, models, texts, shown, json: keys } = rewritten;
        let options = &session.options;
        models[1].accepts(programs[1])?;
        let refinement = (!self.no_check).then(|| check(programs, models, session)).transpose()?;
        let explained =
            || refinement.as_ref().map_or("not checked\n".to_owned(), |own| verdict::refinement(own, options));
        if let Some(path) = &self.output {
            let held = Format::of(&Source::new("", texts[1]));
            match Format::of_name(&path.to_string_lossy()).filter(|&asked| asked != held) {
                Some(asked) => session.save(path, &convert::written(programs[1], asked)?)?,
                None => session.save(path, texts[1])?,
            }
        }
        if self.piped() {
            session.note(explained().trim_end());
        } else {
            let checked = || {
                refinement
                    .as_ref()
                    .map_or(json!({"verdict": null, "proved": false}), |own| json::refinement(own, options))
            };
            session.report(
                || format!("{shown}\n{}", explained()),
                || joined(joined(checked(), keys), json!({"program": texts[1]})),
            )?;
        }
        let Some(refinement) = refinement else { return Ok(Status::Passed) };
        self.files.save(&title, &refinement, texts, session)?;
        Ok(refinement.verdict.into())
    }
}
