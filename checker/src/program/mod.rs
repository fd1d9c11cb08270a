//! The one program representation. Every front end lowers to it, and it prints as `.wm`.

mod expr;
mod mode;
mod names;
mod part;
mod print;
mod scaffolding;
mod stmt;

use std::sync::Arc;

pub use expr::{BinaryOp, Dependence, Expr, UnaryOp, Width};
pub use mode::{Kind, Mode};
pub use names::{Names, Resolved, is_hidden};
pub use part::{EXIT_STATUS, Part};
pub use scaffolding::{Purpose, Scaffolding};
pub use stmt::{Access, Stmt, StmtKind, Update, UpdateOp, walk, walk_mut};

use crate::text::{Error, Source, Span};

/// The name of a register, a location or a label.
pub type Name = Arc<str>;

/// A concurrent program. One that was read displays as `.wm` text, and reading that back gives an equal program.
///
/// Equality leaves out the language that it was read from. That language gives its default model, and says whether
/// [`check`](crate::check) looks for endless waits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Program {
    /// The declared locations. Any other location is one cell that starts at 0.
    #[doc(hidden)]
    pub init: Vec<Location>,
    #[doc(hidden)]
    pub threads: Vec<Thread>,
    /// What an outcome holds. Without it, every name that does not start with `_`.
    #[doc(hidden)]
    pub observe: Option<Vec<Observed>>,
    /// Final states in which this is 0 give no outcome. Its registers are final names, as in [`Observed::name`].
    #[doc(hidden)]
    pub filter: Option<Expr>,
    #[doc(hidden)]
    pub question: Option<Question>,
    #[doc(hidden)]
    pub origin: Origin,
}

/// A declared location.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub name: Name,
    /// One initial value for each cell: an expression without registers.
    pub values: Vec<Expr>,
    /// Whether the cells are called `name[0]`, `name[1]` and so on. Otherwise there is just one.
    pub array: bool,
    pub span: Span,
}

impl Location {
    pub fn scalar(name: Name, value: Expr) -> Location {
        Location { name, values: vec![value], array: false, span: Span::NONE }
    }
}

/// A thread. Its registers are its own and start at 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Thread {
    pub body: Vec<Stmt>,
    pub span: Span,
}

impl Thread {
    pub fn new(body: Vec<Stmt>) -> Thread {
        Thread { body, span: Span::NONE }
    }
}

/// One entry of an outcome.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Observed {
    /// What the outcome calls it.
    pub key: Name,
    /// The final name that gives the value: `a`, `1:a`, `x` or `buf[2]`.
    pub name: Name,
    pub span: Span,
}

impl Observed {
    /// Observes `name` as itself.
    pub fn new(name: Name) -> Observed {
        Observed { key: name.clone(), name, span: Span::NONE }
    }
}

/// What a program asks about its final states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub quantifier: Quantifier,
    /// Its registers are keys of the outcome or final names, as in [`Observed`].
    pub condition: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    NotExists,
    Forall,
}

/// Where a program came from. Like a [`Span`], it plays no part in comparisons.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The text that the program's spans point into.
    pub source: Option<Arc<Source>>,
    /// The name that the file gives itself, as a litmus test does.
    pub title: Option<String>,
    /// The built-in model to use when the user names none.
    pub model: Option<&'static str>,
    /// For text that was itself compiled: the `file:line` that each span came from.
    pub debug_lines: Arc<[(Span, String)]>,
    /// For a fragment of a typed language: the values that a location or an input register can hold.
    pub widths: Arc<[(Name, Width)]>,
    pub scaffolding: Arc<Scaffolding>,
    /// Whether its faults stand for undefined behaviour of any kind, so that a report should not name the kind.
    pub faults_are_undefined: bool,
    /// Whether its language counts a wait that never ends as a bug, so that a target must not gain one.
    pub waits_must_end: bool,
    /// What its front end has yet to do to a source and a target, of which it is one, before they are compared.
    pub reconcile: Option<fn(&mut Program, &mut Program)>,
}

impl PartialEq for Origin {
    fn eq(&self, _: &Origin) -> bool {
        true
    }
}

impl Eq for Origin {}

impl std::hash::Hash for Origin {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl Origin {
    /// Whether the registers of two programs are of one machine or language, so that their names can be matched.
    pub fn shares_registers_with(&self, other: &Origin) -> bool {
        self.model == other.model
    }

    /// An error at `span` of the program's text.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        match &self.source {
            Some(source) => Error::at(source, span, message),
            None => Error::new(message),
        }
    }

    /// The line on which `span` starts, unless the code is generated.
    pub fn line(&self, span: Span) -> Option<usize> {
        self.source.as_ref().filter(|_| !span.is_none()).map(|source| source.position(span).0)
    }

    /// The `file:line` that debug information gives for `span`.
    pub fn debug_line(&self, span: Span) -> Option<&str> {
        let found = self.debug_lines.iter().find(|(known, _)| known.range().contains(&(span.start as usize)));
        found.map(|(_, place)| place.as_str())
    }
}

#[doc(hidden)]
impl Program {
    pub fn new(threads: Vec<Thread>) -> Program {
        Program { threads, ..Program::default() }
    }

    /// The declaration of a location, if it has one.
    pub fn declared(&self, name: &str) -> Option<&Location> {
        self.init.iter().find(|location| &*location.name == name)
    }

    /// The first statement that changes what a value depends on. Only the plain explorer follows that.
    pub fn first_special_dependence(&self) -> Option<Span> {
        let mut first = None;
        self.walk(|stmt| {
            let mut visit = |part: &Expr| {
                first = first.or(matches!(part, Expr::Unary(UnaryOp::Depend(_), _)).then_some(stmt.span));
            };
            stmt.expressions().into_iter().for_each(|expr| expr.walk(&mut visit));
        });
        first
    }

    /// Visits every statement of every thread, outer ones first.
    pub fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Stmt)) {
        self.threads.iter().for_each(|thread| walk(&thread.body, &mut visit));
    }
}
