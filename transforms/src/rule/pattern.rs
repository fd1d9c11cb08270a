//! Statements with variables.
//!
//! The `.wm` parser takes `$` in the names of registers and locations. Variables for modes and operations
//! are replaced by stand-ins before it runs, and are kept beside the statements as [`Slots`]. A run `$S` becomes the
//! empty block `$S: { }`.

use std::collections::BTreeMap;
use std::ops::Range;

use deorder_checker::Source;
use deorder_checker::frontend::wm;
use deorder_checker::program::{BinaryOp, Expr, Mode, Name, Stmt, StmtKind, walk};
use deorder_checker::text::{Error, Result, Span};

use super::guard::Term;
use crate::yaml::Node;

/// The longest pattern, in bytes. Matching takes time in proportion to it at every statement.
const MOST_BYTES: usize = 4096;

/// What stands for one statement's modes and operation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Slots {
    pub mode: Option<Term>,
    /// For a `cas`.
    pub failure: Option<Term>,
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
    /// Where each statement stands in `text`, outer ones first.
    pub extents: Vec<Range<usize>>,
}

impl Pattern {
    pub(super) fn parse(node: Node<'_>) -> Result<Pattern> {
        let text = node.text().unwrap_or_default();
        if text.len() > MOST_BYTES {
            return Err(node.error(format!("the pattern is longer than the limit of {MOST_BYTES} bytes")));
        }
        let prepared = Prepared::of(&text).map_err(|at| {
            let error =
                Error::at(node.source(), node.span_within(Span::new(at.start, at.end)), "this computes no mode");
            error.help("write `read($o)`, `write($o)` or `join($o, $p)`, of modes and mode variables")
        })?;
        let back = |span: Span| Span::new(prepared.original(span.start as usize), prepared.original(span.end as usize));
        let stmts = wm::statements(&Source::new("pattern", &*prepared.text))
            .map_err(|error| node.relocate_with(&error, back))?;
        let (mut slots, mut extents, indent) = (BTreeMap::new(), Vec::new(), text.len() - text.trim_start().len());
        walk(&stmts, &mut |stmt| {
            let extent = back(stmt.span).range();
            extents.push(extent.start - indent..extent.end - indent);
            let own = prepared.slots.iter().find(|(at, _)| stmt.event().is_some() && stmt.span.range().contains(at));
            slots.extend(own.map(|(_, own)| (stmt.span.start, own.clone())));
        });
        Ok(Pattern { stmts, text: text.trim().to_owned(), slots, extents })
    }

    /// The slots of one of this pattern's statements.
    pub fn slots(&self, stmt: &Stmt) -> &Slots {
        static NONE: Slots = Slots { mode: None, failure: None, failure_follows: false, operation: None };
        self.slots.get(&stmt.span.start).unwrap_or(&NONE)
    }

    /// If `stmt` was written `$S`: the variable.
    pub fn run(stmt: &Stmt) -> Option<&Name> {
        match &stmt.kind {
            StmtKind::Block { label, body } if body.is_empty() && label.starts_with('$') => Some(label),
            _ => None,
        }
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
    replaced: Vec<[Range<usize>; 2]>,
}

impl Prepared {
    /// The error is the place of a computed mode that cannot be read.
    fn of(text: &str) -> Result<Prepared, Range<usize>> {
        let (mut prepared, mut at, mut exclusive) = (Prepared::default(), 0, false);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let follows_address = text[..at].trim_end_matches(' ').ends_with(']');
            let mut length = match first {
                _ if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
                _ if in_word(first) => word_length(rest, follows_address),
                _ => first.len_utf8(),
            };
            let (word, after) = (&rest[..length], rest[length..].trim_start_matches(' '));
            let arguments = after.strip_prefix('(').map(str::trim_start);
            let mode = |text: &str| mode_term(text).map(|term| Slots { mode: Some(term), ..Slots::default() });
            let place = at..at + length;
            let stand_in = if !in_word(first) || !word.contains(['$', '(']) {
                None
            } else if first == '$' && is_whole_statement(&text[..at], after) {
                Some((format!("{word}: {{ }}"), None))
            } else if follows_address {
                Some((if exclusive { "plain" } else { "sc" }.to_owned(), Some(mode(word).ok_or(place)?)))
            } else if let Some(name) = word.strip_prefix("fence_") {
                Some(("fence_sc".to_owned(), Some(mode(name).ok_or(place)?)))
            } else if arguments.is_some_and(|inner| inner.starts_with('[')) || (first != '$' && after.starts_with('<'))
            {
                Some(update(word).ok_or(place)?)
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
        Ok(prepared)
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

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// The length of the word at the start of `text`. A computed mode, as in `cas_join($o, acq)_$p`, is part of its word.
fn word_length(text: &str, is_mode: bool) -> usize {
    let mut depth = 0;
    let calls = |before: &str| {
        let mut stems = Term::FUNCTIONS.iter().filter_map(|function| before.strip_suffix(function));
        stems.any(|stem| stem.ends_with('_') || (is_mode && stem.is_empty()))
    };
    for (at, c) in text.char_indices() {
        match c {
            '(' if depth > 0 || calls(&text[..at]) => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if in_word(c) || (depth > 0 && ", ".contains(c)) => {}
            _ => return at,
        }
    }
    text.len()
}

/// Whether a word between these two texts is a statement by itself.
fn is_whole_statement(before: &str, after: &str) -> bool {
    let code =
        before.lines().map(|line| line.split("//").next().unwrap_or(line).trim_end()).rfind(|line| !line.is_empty());
    let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
    let starts = code
        .and_then(|line| line.chars().next_back())
        .is_none_or(|last| ";{}".contains(last) || (starts_line && (in_word(last) || ")]".contains(last))));
    let after = after.trim_start_matches([' ', '\t', '\r']);
    starts && (after.is_empty() || after.starts_with([';', '}', '\n']) || after.starts_with("//"))
}

/// The parts of `text` between the separators that are outside brackets.
fn split_outside_brackets(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.split(|c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == separator && depth == 0
    });
    parts.collect()
}

/// A mode variable, a mode, or a function of them.
fn mode_term(text: &str) -> Option<Term> {
    let text = text.trim();
    match text.split_once('(') {
        Some((function, rest)) => {
            let arguments = split_outside_brackets(rest.strip_suffix(')')?, ',').into_iter().map(mode_term);
            Term::call(function, arguments.collect::<Option<Vec<Term>>>()?)
        }
        None if text.contains('$') => text.chars().all(in_word).then(|| Term::Variable(text.into())),
        None => Mode::named(text).map(Term::Mode),
    }
}

/// The stand-in for a word such as `$f_$o` or `cas_$o_$p`.
fn update(word: &str) -> Option<(String, Option<Slots>)> {
    let (mut slots, mut parts) = (Slots::default(), split_outside_brackets(word, '_'));
    let count = parts.len();
    for (index, part) in parts.iter_mut().enumerate().filter(|(_, part)| part.starts_with('$') || part.contains('(')) {
        match index {
            0 => slots.operation = Some(Name::from(*part)),
            1 => slots.mode = Some(mode_term(part)?),
            _ => slots.failure = Some(mode_term(part)?),
        }
        *part = if index == 0 { "xchg" } else { "sc" };
    }
    slots.failure_follows = count == 2 && slots.mode.is_some();
    Some((parts.join("_"), Some(slots)))
}
