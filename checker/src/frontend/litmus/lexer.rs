//! The tokens of everything after the header.

use std::sync::Arc;

use super::NESTING;
use crate::text::{Error, Result, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

/// The symbols of more than one character. Longer ones come before their prefixes.
const IN_C: [&str; 21] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=",
    "^=", "->",
];
const OUTSIDE_C: [&str; 6] = ["/\\", "\\/", "=>", "==", "!=", "<>"];

/// A comment without an end. It holds the symbol that is missing.
pub(crate) struct Unclosed(&'static str);

impl Unclosed {
    pub fn error(&self, source: &Arc<Source>, at: usize) -> Error {
        Error::at(source, Span::new(at, at + 2), "this comment never ends").help(format!("close it with `{}`", self.0))
    }
}

/// The length of the comment that `text` starts with, if it starts with one. `(* *)` comments nest.
/// Cat files have the same comments.
pub(crate) fn comment_length(text: &str) -> Option<Result<usize, Unclosed>> {
    match text.get(..2)? {
        "//" => Some(Ok(text.find('\n').unwrap_or(text.len()))),
        "/*" => Some(text[2..].find("*/").map(|inside| inside + 4).ok_or(Unclosed("*/"))),
        "(*" => {
            let (mut at, mut depth) = (2, 1);
            while depth > 0 {
                match text.as_bytes().get(at..at + 2) {
                    Some(b"(*") => (at, depth) = (at + 2, depth + 1),
                    Some(b"*)") => (at, depth) = (at + 2, depth - 1),
                    Some(_) => at += 1,
                    None => return Some(Err(Unclosed("*)"))),
                }
            }
            Some(Ok(at))
        }
        _ => None,
    }
}

/// In C code `(*` mostly opens a dereference. It opens a comment if its own parenthesis closes
/// with `*)`, which no C expression does. Gives the length of that comment.
fn comment_in_code(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' if depth > NESTING => return None,
            b'(' => depth += 1,
            b')' if depth == 1 => return (at > 2 && text.as_bytes()[at - 1] == b'*').then_some(at + 1),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The tokens from `at` on, the last of which is [`Class::End`]. In a C test, every pair of braces
/// after the initial state holds C code.
pub(super) fn tokens(source: &Arc<Source>, mut at: usize, is_c: bool) -> Result<Vec<Token<'_>>> {
    let text = source.text();
    let (mut tokens, mut depth, mut past_state) = (Vec::new(), 0usize, false);
    while let Some(first) = text[at..].chars().next() {
        let (rest, in_code) = (&text[at..], is_c && past_state && depth > 0);
        let comment =
            if in_code && rest.starts_with("(*") { comment_in_code(rest).map(Ok) } else { comment_length(rest) };
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '.' && !is_c);
        let (class, length) = if let Some(length) = comment {
            (None, length.map_err(|unclosed| unclosed.error(source, at))?)
        } else if first.is_whitespace() || first == '\u{FEFF}' {
            (None, first.len_utf8())
        } else if !in_code && rest.starts_with("<<") {
            // What follows are directions for drawing.
            break;
        } else if in_word(first) {
            let class = if first.is_ascii_digit() { Class::Number } else { Class::Word };
            (Some(class), rest.find(|c| !in_word(c)).unwrap_or(rest.len()))
        } else if first.is_ascii_punctuation() {
            match first {
                '{' => depth += 1,
                '}' => (depth, past_state) = (depth.saturating_sub(1), past_state || depth == 1),
                _ => {}
            }
            let long = if in_code { &IN_C[..] } else { &OUTSIDE_C[..] };
            (Some(Class::Symbol), long.iter().find(|symbol| rest.starts_with(**symbol)).map_or(1, |found| found.len()))
        } else {
            let error =
                Error::at(source, Span::new(at, at + first.len_utf8()), format!("unexpected character {first:?}"));
            return Err(error.help("outside comments, write ASCII"));
        };
        tokens.extend(class.map(|class| Token { class, text: &rest[..length], span: Span::new(at, at + length) }));
        at += length;
    }
    let end = text[..at].trim_end().len();
    tokens.push(Token { class: Class::End, text: "", span: Span::new(end, end) });
    Ok(tokens)
}
