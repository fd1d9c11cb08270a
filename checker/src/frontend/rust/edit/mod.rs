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
use crate::program::{Expr, Name, Names, Program, Stmt, StmtKind, Update, walk, walk_mut};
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
    /// The locations that became its registers, and whether each has been declared as a variable.
    promoted: FxHashMap<Name, bool>,
}

/// The text of `source`, which reads as `original`, edited so that it reads as `rewritten`.
///
/// A statement of `rewritten` has the span of the one that it stands for, or none if it is new. The
/// result has been read again and compared. All that the rewrite does not touch is as it was.
pub fn edit(source: &Arc<Source>, original: &Program, rewritten: &Program) -> Result<String> {
    let refuse =
        |place, cause: &str| Error::at(source, place, format!("the rewrite cannot be made in the Rust text: {cause}"));
    let rewritten = &with_declarations(original, rewritten);
    if original.threads.len() != rewritten.threads.len()
        || rewritten.init.iter().any(|location| !original.init.contains(location))
    {
        return Err(
            refuse(Span::NONE, "it changes the threads or the locations").help("convert the program to .wm first")
        );
    }
    isolated(|| {
        let file = parse(source)?;
        let items = Items::of(source, &file)?;
        let (lowered, outline, imported, wanted) =
            (super::lowered(&items)?, Outline::of(&file), imported(&items), normal(&with_failures(rewritten)));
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
                promoted: FxHashMap::default(),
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

/// `rewritten`, with an assignment at the start of its thread for each location that became a register.
fn with_declarations(original: &Program, rewritten: &Program) -> Program {
    let (mut result, names) = (rewritten.clone(), Names::of(rewritten));
    for name in original.init.iter().map(|location| &location.name) {
        for &thread in names.registers.get(name).into_iter().flatten() {
            let body = &mut result.threads[thread].body;
            let mut start = body.iter_mut().take_while(|stmt| {
                stmt.span.is_none() || original.init.iter().any(|own| own.span.range() == stmt.span.range())
            });
            if !start.any(
                |stmt| matches!(&stmt.kind, StmtKind::Assign { register, value: Expr::Int(_) } if register == name),
            ) {
                body.insert(0, StmtKind::Assign { register: name.clone(), value: Expr::Int(0) }.into());
            }
        }
    }
    result
}

/// `program` with each spurious failure as strong as the other failures of its compare-exchange, since Rust has one
/// ordering for both. That can only remove behaviours. A failure is never made weaker.
fn with_failures(program: &Program) -> Program {
    let mut program = program.clone();
    let mut strengthen = |stmt: &mut Stmt| {
        if let StmtKind::If { then, otherwise, .. } = &mut stmt.kind
            && let [Stmt { kind: StmtKind::Update { update: Update::Cas { failure, .. }, .. }, .. }] = then.as_slice()
            && let [spurious] = otherwise.as_mut_slice()
            && super::is_scaffolding(spurious)
            && let StmtKind::Load { access, .. } = &mut spurious.kind
            && access.mode.at_most(*failure)
        {
            access.mode = *failure;
        }
    };
    program.threads.iter_mut().for_each(|thread| walk_mut(&mut thread.body, &mut strengthen));
    program
}

fn is_repeated(program: &Program, place: Span) -> bool {
    let mut events = Vec::new();
    program.walk(|stmt| {
        events.extend(stmt.event().filter(|_| stmt.span.range() == place.range() && !super::is_scaffolding(stmt)))
    });
    events.iter().skip(1).any(|event| *event == events[0])
}

/// Which of `fence` and the orderings the top of the file imports.
fn imported(items: &Items<'_>) -> Vec<&'static str> {
    let is_imported = |name: &&str| match items.outermost(name) {
        Some(Target::Library(path)) => path.last().is_some_and(|last| last == name),
        Some(_) => false,
        None => items.globs.iter().any(|glob| glob == if *name == "fence" { "atomic" } else { "Ordering" }),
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
            self.promote(original, &Names::of_block(&new.body));
            self.block(&old.body, &new.body, old.span)?;
        }
        Ok(self.patch.show(0..self.source.text().len()))
    }

    /// Removes the declarations of the locations that have become registers of this thread.
    fn promote(&mut self, original: &Program, names: &Names) {
        self.promoted.clear();
        for location in original.init.iter().filter(|location| names.registers.contains_key(&location.name)) {
            let address = Expr::Address(location.name.clone());
            let access = self.statements.iter().find(|stmt| stmt.address() == Some(&address));
            let scalar = access.and_then(|access| self.scalar(access)).unwrap_or(Scalar::I64);
            self.temporaries.insert(location.name.clone(), (location.name.to_string(), scalar));
            self.promoted.insert(location.name.clone(), false);
            self.outline
                .declaration(location.span)
                .into_iter()
                .for_each(|declaration| self.patch.remove(declaration.range()));
        }
    }
}
