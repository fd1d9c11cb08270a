//! Carries a rewrite of a program back to the Rust that it was read from.

mod access;
mod block;
mod outline;
mod text;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::outline::{Form, Outline};
use self::text::Patch;
use super::items::{Items, Target};
use super::lower::Lowered;
use super::normal::normal;
use super::scalar::{ORDERINGS, Scalar};
use super::syntax::{isolated, parse};
use crate::program::{Name, Program, Stmt, StmtKind, walk};
use crate::text::{Error, Result, Source, Span};

struct Editor<'a> {
    source: &'a Arc<Source>,
    outline: &'a Outline,
    lowered: &'a Lowered,
    /// Those of `fence` and the orderings that the file can name without a path, and an ordering as it writes them.
    imported: &'a [&'a str],
    orderings: Option<String>,
    /// Whether a value that replaces a load gets a `let`. In place it reads better, but may decide a branch.
    cautious: bool,
    patch: Patch<'a>,
    /// The variables that were added.
    taken: Vec<String>,
    /// The last code that was touched, which an error points at.
    culprit: Span,
    /// The thread that is being edited: its number, its text, its old statements, and its registers that were given names.
    thread: usize,
    boundary: Span,
    statements: Vec<&'a Stmt>,
    temporaries: FxHashMap<Name, (String, Scalar)>,
}

/// The text of `source`, which reads as `original`, edited so that it reads as `rewritten`.
///
/// A statement of `rewritten` has the span of the one that it stands for, or none if it is new. The
/// result has been read again and compared. All that the rewrite does not touch is as it was.
pub fn edit(source: &Arc<Source>, original: &Program, rewritten: &Program) -> Result<String> {
    let refuse =
        |place, cause: &str| Error::at(source, place, format!("the rewrite cannot be made in the Rust text: {cause}"));
    if original.threads.len() != rewritten.threads.len() || original.init != rewritten.init {
        return Err(
            refuse(Span::NONE, "it changes the threads or the locations").help("convert the program to .wm first")
        );
    }
    isolated(|| {
        let file = parse(source)?;
        let items = Items::of(source, &file)?;
        let (lowered, outline, imported, wanted) =
            (super::lowered(&items)?, Outline::of(&file), imported(&items, &file), normal(rewritten));
        let mut failure = (Span::NONE, String::new());
        for cautious in [false, true] {
            let mut editor = Editor {
                source,
                outline: &outline,
                lowered: &lowered,
                imported: &imported,
                orderings: None,
                cautious,
                patch: Patch::new(source.text()),
                taken: Vec::new(),
                culprit: Span::NONE,
                thread: 0,
                boundary: Span::NONE,
                statements: Vec::new(),
                temporaries: FxHashMap::default(),
            };
            let cause = match editor.program(original, rewritten) {
                Ok(text) => match super::program(&Source::new(source.name(), text.as_str())) {
                    Ok(read) if normal(&read) == wanted => return Ok(text),
                    Ok(_) => "the edited text would mean something else".to_owned(),
                    Err(error) => format!("in the edited text, {}", error.diagnostics()[0].message),
                },
                Err(error) => error.to_string(),
            };
            failure = (editor.culprit, cause);
        }
        let (place, cause) = failure;
        if is_repeated(original, place) {
            let cause =
                "this code stands for several places, in a function that is called twice or in an unrolled loop";
            return Err(refuse(place, cause).help("write out the place to change, or convert the program to .wm first"));
        }
        Err(refuse(place, &cause).help("give each access a statement of its own, or convert the program to .wm first"))
    })
}

fn is_repeated(program: &Program, place: Span) -> bool {
    let mut events = Vec::new();
    program.walk(|stmt| {
        events.extend(stmt.event().filter(|_| stmt.span.range() == place.range() && !super::is_scaffolding(stmt)))
    });
    events.iter().skip(1).any(|event| *event == events[0])
}

/// Which of `fence` and the orderings the top of the file imports.
fn imported(items: &Items<'_>, file: &syn::File) -> Vec<&'static str> {
    let imports = file.items.iter().filter(|item| matches!(item, syn::Item::Use(_)));
    let imports: String =
        imports.map(|item| quote::ToTokens::to_token_stream(item).to_string().replace(' ', "")).collect();
    let is_imported = |name: &&str| {
        let globs = if *name == "fence" { ["atomic::*", "atomic::{*"] } else { ["Ordering::*", "Ordering::{self,*"] };
        matches!(items.outermost(name), Some(Target::Library(path)) if path.last().is_some_and(|last| last == name))
            || items.outermost(name).is_none() && globs.iter().any(|glob| imports.contains(glob))
    };
    ORDERINGS.into_iter().map(|(name, _)| name).chain(["fence"]).filter(is_imported).collect()
}

impl<'a> Editor<'a> {
    fn program(&mut self, original: &'a Program, rewritten: &'a Program) -> Result<String> {
        for (thread, (old, new)) in original.threads.iter().zip(&rewritten.threads).enumerate() {
            (self.thread, self.boundary) = (thread, old.span);
            self.temporaries.clear();
            self.statements.clear();
            walk(&old.body, &mut |stmt| self.statements.push(stmt));
            self.orderings =
                self.statements.iter().find_map(|stmt| match (self.outline.form(stmt.span)?, &stmt.kind) {
                    (
                        Form::Method { arguments, .. },
                        StmtKind::Load { .. } | StmtKind::Store { .. } | StmtKind::Update { .. },
                    ) => Some(self.source.slice(*arguments.last()?).to_owned()),
                    _ => None,
                });
            // Threads that share their text get the same names, so that the same edit of each is one edit.
            self.taken.clear();
            self.block(&old.body, &new.body, old.span)?;
        }
        Ok(self.patch.show(0..self.source.text().len()))
    }
}
