//! The tokens of everything after the header.

use std::sync::Arc;

use crate::text::{Error, Result, Source, Span, comment_length, limits};

/// How deep a test may nest. Lowering adds casts and blocks, and the result must still read as `.wm`.
pub(super) const NESTING: usize = limits::NESTING / 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Word,
    Number,
    Symbol,
    /// In a listing, with its quotes.
    String,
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
