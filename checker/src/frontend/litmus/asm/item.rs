//! A thread between its instructions and its blocks: simple statements, labels and jumps.

use std::collections::BTreeMap;

use crate::frontend::flags::Condition;
use crate::program::{Expr, Name, Stmt};
use crate::text::Span;

/// What is assigned to a flag that an instruction sets in a way that is not modelled. Nothing may come to depend on it.
pub const UNKNOWN_FLAG: &str = "%unknown";

/// What a call reads if it uses a library's function in a way that is not modelled.
pub const UNSUPPORTED_CALL: &str = "%unsupported";

/// What is read where a function returns with another return address or stack pointer than it was given.
pub const BAD_RETURN: &str = "%bad_return";

/// What a listing's register holds if nothing has written it.
pub const GARBAGE: &str = "%garbage";

#[derive(Clone)]
pub enum Item {
    /// One that has no block inside it.
    Stmt(Stmt),
    Label(Name, Span),
    /// `before` runs only if the jump is taken.
    Jump {
        condition: Option<Expr>,
        before: Option<Stmt>,
        target: Name,
        span: Span,
    },
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Item::Stmt(Stmt { span, .. }) | Item::Label(_, span) | Item::Jump { span, .. } => *span,
        }
    }

    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Item::Stmt(stmt) => stmt.expressions(),
            Item::Label(..) => Vec::new(),
            Item::Jump { condition, .. } => condition.iter().collect(),
        }
    }

    /// Whether the next item may run after this one.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Item::Jump { condition: None, .. })
    }
}

/// Where each label is.
pub fn labels(items: &[Item]) -> BTreeMap<Name, usize> {
    let label =
        |(at, item): (usize, &Item)| if let Item::Label(name, _) = item { Some((name.clone(), at)) } else { None };
    items.iter().enumerate().filter_map(label).collect()
}

/// Predicated instructions that are skipped together.
pub struct Run {
    pub condition: Condition,
    /// Its first item, and the label after its last.
    pub start: usize,
    pub after: Name,
    /// What holds after the label, and is stated there only for its control dependency.
    pub otherwise: Option<Expr>,
}
