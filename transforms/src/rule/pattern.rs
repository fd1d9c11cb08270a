//! Statements with variables.
//!
//! The `.wm` parser takes `$` in the names of registers and locations. Variables for modes and operations
//! are replaced by stand-ins before it runs, and are kept beside the statements as [`Slots`].

use std::collections::BTreeMap;

use deorder_checker::Source;
use deorder_checker::frontend::wm;
use deorder_checker::program::{BinaryOp, Expr, Name, Stmt, walk};
use deorder_checker::text::{Result, Span};

use crate::yaml::Node;

/// The longest pattern, in bytes. Matching takes time in proportion to it at every statement.
const MOST_BYTES: usize = 4096;

/// The variables that stand for one statement's modes and operation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Slots {
    pub mode: Option<Name>,
    /// For a `cas`.
    pub failure: Option<Name>,
    /// Whether a `cas` has a variable mode and names no order for failure, which then follows from the mode.
    pub failure_follows: bool,
    pub operation: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub stmts: Vec<Stmt>,
    pub text: String,
    /// By the start of the statement's span.
    slots: BTreeMap<u32, Slots>,
}

impl Pattern {
    pub(super) fn parse(node: Node<'_>) -> Result<Pattern> {
        let text = node.text().unwrap_or_default();
        if text.len() > MOST_BYTES {
            return Err(node.error(format!("the pattern is longer than the limit of {MOST_BYTES} bytes")));
        }
        let prepared = Prepared::of(&text);
        let back = |span: Span| Span::new(prepared.original(span.start as usize), prepared.original(span.end as usize));
        let stmts = wm::statements(&Source::new("pattern", &*prepared.text))
            .map_err(|error| node.relocate_with(&error, back))?;
        let mut slots = BTreeMap::new();
        walk(&stmts, &mut |stmt| {
            let own = prepared.slots.iter().find(|(at, _)| stmt.event().is_some() && stmt.span.range().contains(at));
            slots.extend(own.map(|(_, own)| (stmt.span.start, own.clone())));
        });
        Ok(Pattern { stmts, text: text.trim().to_owned(), slots })
    }

    /// The slots of one of this pattern's statements.
    pub fn slots(&self, stmt: &Stmt) -> &Slots {
        static NONE: Slots = Slots { mode: None, failure: None, failure_follows: false, operation: None };
        self.slots.get(&stmt.span.start).unwrap_or(&NONE)
    }

    /// If `expr` was written `$f(old, operand)`: the variable and the two arguments.
    pub fn call(expr: &Expr) -> Option<(&Name, &Expr, &Expr)> {
        let Expr::Binary(BinaryOp::UMin, first, operand) = expr else { return None };
        let Expr::Select(parts) = &**first else { return None };
        match &**parts {
            [Expr::Register(name), Expr::Register(marker), old] if &**marker == CALL => Some((name, old, operand)),
            _ => None,
        }
    }
}

/// `$f(a, b)` is parsed as `umin($f ? $$ : a, b)`, which needs no matching of brackets.
const CALL: &str = "$$";

/// A pattern's text with its stand-ins.
#[derive(Default)]
struct Prepared {
    text: String,
    /// Each with the offset of its stand-in.
    slots: Vec<(usize, Slots)>,
    /// For each stand-in, its bytes and the bytes that it replaces.
    replaced: Vec<[std::ops::Range<usize>; 2]>,
}

impl Prepared {
    fn of(text: &str) -> Prepared {
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
        let (mut prepared, mut at, mut exclusive) = (Prepared::default(), 0, false);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let mut length = match first {
                _ if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
                _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let (word, after) = (&rest[..length], rest[length..].trim_start_matches(' '));
            let follows_address = text[..at].trim_end_matches(' ').ends_with(']');
            let arguments = after.strip_prefix('(').map(str::trim_start);
            let mode = |name: &str| Slots { mode: Some(name.into()), ..Slots::default() };
            let stand_in = if !in_word(first) || !word.contains('$') {
                None
            } else if follows_address {
                Some((if exclusive { "plain" } else { "sc" }.to_owned(), Some(mode(word))))
            } else if let Some(name) = word.strip_prefix("fence_") {
                Some(("fence_sc".to_owned(), Some(mode(name))))
            } else if arguments.is_some_and(|inner| inner.starts_with('[')) || (first != '$' && after.starts_with('<'))
            {
                Some(update(word))
            } else if let Some(inner) = arguments {
                length = rest.len() - inner.len();
                Some((format!("umin({word} ? {CALL} : "), None))
            } else {
                None
            };
            exclusive = word == "exclusive" || (exclusive && !(follows_address && in_word(first)));
            let start = prepared.text.len();
            prepared.text += stand_in.as_ref().map_or(word, |(text, _)| text);
            if let Some((_, slots)) = stand_in {
                prepared.slots.extend(slots.map(|slots| (start, slots)));
                prepared.replaced.push([start..prepared.text.len(), at..at + length]);
            }
            at += length;
        }
        prepared
    }

    /// The offset in the pattern that `offset` in the prepared text stands for.
    fn original(&self, offset: usize) -> usize {
        match self.replaced.iter().rfind(|[new, _]| new.start <= offset) {
            None => offset,
            Some([new, old]) if offset < new.end => old.start,
            Some([new, old]) => old.end + offset - new.end,
        }
    }
}

/// The stand-in for a word such as `$f_$o` or `cas_$o_$p`.
fn update(word: &str) -> (String, Option<Slots>) {
    let (mut slots, mut parts) = (Slots::default(), word.split('_').collect::<Vec<&str>>());
    let count = parts.len();
    for (index, part) in parts.iter_mut().enumerate().filter(|(_, part)| part.starts_with('$')) {
        let (slot, stand_in) = match index {
            0 => (&mut slots.operation, "xchg"),
            1 => (&mut slots.mode, "sc"),
            _ => (&mut slots.failure, "sc"),
        };
        *slot = Some(Name::from(std::mem::replace(part, stand_in)));
    }
    slots.failure_follows = count == 2 && slots.mode.is_some();
    (parts.join("_"), Some(slots))
}
