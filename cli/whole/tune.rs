//! `optimize --weaken` and `repair` on a file that is compiled. The result is a diff.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use deorder_checker::machine::{Image, Place};
use deorder_checker::program::Mode;
use deorder_checker::text::{Error, Result};
use deorder_checker::verdict::whole::Reference;
use deorder_checker::{Model, Program, Source, Verdict};
use deorder_transforms::optimize::Costs;
use deorder_transforms::optimize::tune::{Language, Objection, Tuned, Tuner};
use serde_json::{Value as Json, json};

use super::render;
use crate::compilers::overlay::Overlay;
use crate::compilers::program::{Compiler, language};
use crate::render::{columns, count, diff, indent, json::joined};
use crate::sandbox::SandboxFlags;
use crate::session::Status;

/// A file whose orderings may change, and the programs that use it.
pub struct Subject<'a> {
    file: &'a Arc<Source>,
    language: Language,
    /// Each with the files that are linked to it.
    clients: Vec<(Arc<Source>, Vec<PathBuf>)>,
    overlay: Overlay,
    compiler: &'a Compiler<'a>,
    flags: &'a SandboxFlags,
    /// Whether the machine could not run some text that it was to confirm.
    has_failed: AtomicBool,
}

impl<'a> Subject<'a> {
    pub fn new(file: &'a Arc<Source>, flags: &'a SandboxFlags, compiler: &'a Compiler<'a>) -> Result<Subject<'a>> {
        let (path, session) = (Path::new(file.name()), compiler.session);
        let Some(mut own) = language(file).filter(|_| path.is_file()) else {
            return Err(Error::new(format!("there is no way to write a change back to {}", file.name()))
                .help("give a file of C, C++ or Rust"));
        };
        let mut clients = Vec::new();
        for client in flags.client.iter().map(|path| session.source(path)) {
            let (client, name, stem) = (
                client?,
                path.file_name().unwrap_or_default().to_string_lossy(),
                path.file_stem().unwrap_or_default().to_string_lossy(),
            );
            let is_header = path.extension().is_some_and(|extension| extension.to_string_lossy().starts_with('h'));
            let includes =
                [format!("{name}\""), format!("mod {stem};")].iter().any(|sign| client.text().contains(sign));
            let is_linked = !is_header && !includes && compiler.flags.manifest_path.is_none();
            if is_header && language(&client) == Some(Language::Cpp) && file.text().contains("std::") {
                own = Language::Cpp;
            }
            clients.push((
                client,
                compiler.flags.with.iter().cloned().chain(is_linked.then(|| path.to_owned())).collect(),
            ));
        }
        if clients.is_empty() {
            clients.push((file.clone(), compiler.flags.with.clone()));
        }
        let others =
            flags.client.iter().chain(&compiler.flags.with).chain(&compiler.flags.manifest_path).map(PathBuf::as_path);
        Ok(Subject {
            file,
            language: own,
            clients,
            overlay: Overlay::new(path, others)?,
            compiler,
            flags,
            has_failed: AtomicBool::new(false),
        })
    }

    /// Each client, with `text` in place of the file's.
    fn compile(&self, text: &str) -> Result<Vec<Image>> {
        self.overlay.write(text)?;
        let linked = self.clients.iter().map(|(client, with)| self.compiler.link(client, with, Some(&self.overlay)));
        Ok(linked.collect::<Result<Vec<_>>>()?.into_iter().flatten().map(|linked| linked.image).collect())
    }

    fn with_tuner<T>(&self, model: &Model, costs: &Costs, work: impl FnOnce(&Tuner<'_>) -> T) -> T {
        // Cargo names the files of a package from its folder.
        let is_in_file = |place: &Place| {
            let file = Path::new(&place.file);
            file.canonicalize().map_or(self.overlay.file.ends_with(file), |file| file == self.overlay.file)
                && place.line > 0
        };
        let (text, options) = (self.file.text(), &self.compiler.session.options);
        work(&Tuner {
            text,
            language: self.language,
            compile: &|text| self.compile(text),
            is_in_file: &is_in_file,
            model,
            costs,
            options,
        })
    }

    pub fn weaken(&self, model: &Model, costs: &Costs) -> Result<Status> {
        let tuned = match self.with_tuner(model, costs, |tuner| tuner.weaken())? {
            Ok(tuned) => tuned,
            Err(Objection::Unknown(stop, place)) => {
                return self
                    .inconclusive(&render::stop(&stop, &place), crate::render::json::unproved(Verdict::Inconclusive));
            }
            Err(Objection::Refuted(refuted)) => {
                let error = Error::new(format!(
                    "the program is wrong as it stands.\n{}",
                    render::finding(&refuted.0, &refuted.1).trim_end()
                ));
                return Err(error.help("`deorder repair` may mend it"));
            }
        };
        let ([before, after], costs) = (tuned.prices, &self.flags.costs);
        let mut summary = format!("cost {before} -> {after} ({costs}), in {}\n", count(tuned.changes.len(), "step"));
        summary += &format!(
            "each holds under {} for {}\n",
            model.name(),
            if self.clients.len() == 1 { "this program only" } else { "these programs only" }
        );
        let lines = |lines: &[u32]| {
            format!(
                "line{} {}",
                if lines.len() == 1 { "" } else { "s" },
                Vec::from_iter(lines.iter().map(u32::to_string)).join(", ")
            )
        };
        if tuned.free > 0 {
            summary += &format!(
                "not tried, since nothing weaker is cheaper on {costs}: {} (see --costs)\n",
                count(tuned.free, "ordering")
            );
        }
        if !tuned.unreached.is_empty() {
            summary += &format!("left alone, since no execution runs it: {}\n", lines(&tuned.unreached));
        }
        if !tuned.unwritable.is_empty() {
            summary += &format!(
                "sequentially consistent, with no ordering in the text to change: {}\n",
                lines(&tuned.unwritable)
            );
        }
        let bounds: BTreeSet<String> =
            self.compile(&tuned.text)?.iter().flat_map(deorder_checker::verdict::whole::bounds).collect();
        summary.extend(bounds.iter().map(|bound| format!("note: {bound}\n")));
        let unwritable: Json = tuned.unwritable.iter().map(|line| json!({"line": line})).collect();
        let more = json!({"verdict": Verdict::Sound.to_string(), "proved": bounds.is_empty(), "notes": bounds, "model": model.name(), "unwritable": unwritable, "unreached": tuned.unreached});
        self.deliver(&tuned, summary, more)
    }

    /// Strengthens the file until it refines `source`, or if there is none until its clients have no bug.
    pub fn repair(&self, source: Option<(&Arc<Source>, &Model)>, model: &Model, costs: &Costs) -> Result<Status> {
        let (session, mut references) = (self.compiler.session, Vec::new());
        if let Some((source, source_model)) = source {
            let linked = self.compiler.link(source, &self.compiler.flags.with, None)?;
            for (source, like) in linked.iter().zip(self.compile(self.file.text())?) {
                references.push(Reference::of(&source.image, &like, source_model, &session.options)?);
            }
        }
        let tuned = match self.with_tuner(model, costs, |tuner| tuner.repair(&references))? {
            Ok(tuned) => tuned,
            Err(Objection::Unknown(stop, place)) => {
                return self.inconclusive(&render::stop(&stop, &place), json!({"repaired": null}));
            }
            Err(Objection::Refuted(refuted)) => {
                let shown = render::finding(&refuted.0, &refuted.1);
                if refuted.1.modes().any(|mode| mode == Mode::Nt) {
                    let why = format!(
                        "no orderings repair it, and the `sfence` that a streaming store may need cannot be written in\n{shown}"
                    );
                    return self.inconclusive(why.trim_end(), json!({"repaired": null}));
                }
                let summary = format!("no stronger orderings in {} repair it", self.file.name());
                session.report(
                    || format!("{summary}. With all at their strongest:\n{shown}"),
                    || json!({"repaired": false, "summary": summary}),
                )?;
                return Ok(Status::Failed);
            }
        };
        let ([before, after], name) = (tuned.prices, model.name());
        let summary = match tuned.changes.len() {
            0 if references.iter().any(Reference::is_undefined) => {
                format!("there is nothing to repair under {name}, but VACUOUSLY: the source is undefined\n")
            }
            0 => format!("there is nothing to repair under {name}\n"),
            changes => format!(
                "repaired under {name} by {}: cost {before} -> {after} ({})\n",
                count(changes, "change"),
                self.flags.costs
            ),
        };
        self.deliver(&tuned, summary, json!({"repaired": true}))
    }

    fn inconclusive(&self, why: &str, more: Json) -> Result<Status> {
        let summary = format!("inconclusive: {why}");
        self.compiler
            .session
            .report(|| format!("{summary}\n"), || joined(more, json!({"summary": summary, "stopped": why})))?;
        Ok(Status::Inconclusive)
    }

    fn deliver(&self, tuned: &Tuned, mut summary: String, more: Json) -> Result<Status> {
        let (session, name) = (self.compiler.session, self.file.name());
        // The text that was read has lost its carriage returns, and a patch must have them.
        let saved = std::fs::read_to_string(name).ok().filter(|saved| saved.contains("\r\n"));
        let (before, after) = match saved {
            Some(saved) => (saved, tuned.text.replace('\n', "\r\n")),
            None => (self.file.text().to_owned(), tuned.text.clone()),
        };
        self.flags.output.iter().try_for_each(|path| session.save(path, &after))?;
        let stopped = tuned.stop.as_ref().map(|(stop, place)| render::stop(stop, place));
        summary
            .extend(stopped.iter().map(|why| format!("inconclusive: there may be a cheaper program, because {why}\n")));
        let patch = diff(&before, &after, [name, name]);
        let rows = (1..).zip(&tuned.changes).map(|(number, change): (usize, _)| {
            [
                format!("{number}."),
                format!("cost {}", change.price),
                format!("line {}: {}", change.line, change.description),
            ]
        });
        let steps = tuned.changes.iter().map(|change| json!({"rule": null, "description": change.description, "line": change.line, "cost": change.price, "scope": "this-program"}));
        let text = || {
            format!(
                "{patch}{}{}{summary}",
                if patch.is_empty() { "" } else { "\n" },
                indent(&columns(&Vec::from_iter(rows)))
            )
        };
        let object = json!({"summary": summary.trim_end(), "cost_before": tuned.prices[0], "cost_after": tuned.prices[1], "steps": steps.collect::<Json>(), "stopped": stopped, "diff": patch, "program": after});
        session.report(text, || joined(more, object))?;
        Ok(if tuned.stop.is_some() { Status::Inconclusive } else { Status::Passed })
    }

    /// Whether the machine finds no bug of memory and no hang in Rust that deorder reads by itself, once it is edited
    /// from `original` to `changed`. What it cannot run counts as having none.
    pub fn confirms(&self, original: &Program, changed: &Program, model: &Model) -> bool {
        let (session, Ok(text)) =
            (self.compiler.session, deorder_checker::frontend::rust::edit(self.file, original, changed))
        else {
            return true;
        };
        let run = |image: &Image| Ok(deorder_checker::verdict::whole::run(image, model, &session.options)?.exploration);
        let found: Result<Vec<_>> = self.compile(&text).and_then(|images| images.iter().map(run).collect());
        // One note is enough for all the steps.
        let is_first_failure = found.is_err() && !self.has_failed.swap(true, Ordering::Relaxed);
        let found = if is_first_failure { super::second_look(found, session) } else { found.ok() }.unwrap_or_default();
        !found.iter().flat_map(|found| found.undefined.iter().chain(&found.hang)).any(super::is_beyond_reading)
    }
}
