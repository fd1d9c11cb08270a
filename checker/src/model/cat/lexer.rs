//! The tokens of cat.

use std::sync::Arc;

use crate::text::{Error, Result, Source, Span, comment_length};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Name,
    /// A keyword or a symbol.
    Fixed,
    Number,
    /// With its quotes.
    String,
    /// With its `'`.
    Tag,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "let", "rec", "and", "in", "as", "acyclic", "irreflexive", "empty", "flag", "undefined_unless", "assert", "show",
    "unshow", "include", "fun", "match", "with", "from", "try", "end", "begin", "procedure", "call", "forall", "do",
    "enum", "if", "then", "else", "when", "instructions", "debug",
];

const SYMBOLS: &[&str] =
    &["++", "||", "&&", "->", "|", "&", ";", "\\", "*", "+", "?", "~", "=", ",", "(", ")", "[", "]", "{", "}"];

/// The tokens, of which the last is [`Class::End`], and the text after `deorder` in each comment that declares something.
pub fn tokens(source: &Arc<Source>) -> Result<(Vec<Token<'_>>, Vec<Span>)> {
    let (text, mut at) = (source.text(), 0);
    let (mut tokens, mut declarations) = (Vec::new(), Vec::new());
    loop {
        let rest = text[at..].trim_start();
        at = text.len() - rest.len();
        if let Some(length) = comment_length(rest) {
            let length = length.map_err(|unclosed| unclosed.error(source, at))?;
            let inside = rest[..length].strip_prefix("(*").and_then(|inside| inside.strip_suffix("*)"));
            let declared = inside.and_then(|inside| inside.trim_start().strip_prefix("deorder "));
            if let Some(body) = declared.filter(|body| is_declaration(body)) {
                declarations.push(Span::new(at + length - 2 - body.len(), at + length - 2));
            }
            at += length;
            continue;
        }
        let unclosed = || Error::at(source, Span::new(at, at + 1), "this string never ends").help("close it with `\"`");
        let (class, length) = match rest.as_bytes() {
            [] => {
                tokens.push(Token { class: Class::End, text: "", span: Span::new(at, at) });
                return Ok((tokens, declarations));
            }
            [b'#', ..] => (None, rest.find('\n').unwrap_or(rest.len())),
            [b'"', ..] => (Some(Class::String), 2 + rest[1..].find('"').ok_or_else(unclosed)?),
            [b'\'', next, ..] if next.is_ascii_alphabetic() => (Some(Class::Tag), 1 + word(&rest[1..])),
            [first, ..] if first.is_ascii_digit() => (Some(Class::Number), word(rest)),
            [first, ..] if first.is_ascii_alphabetic() || *first == b'_' => {
                let length = word(rest);
                (Some(if KEYWORDS.contains(&&rest[..length]) { Class::Fixed } else { Class::Name }), length)
            }
            [b'^', ..] if rest[1..].trim_start().starts_with("-1") => {
                let length = rest.len() - rest[1..].trim_start().len() + 2;
                tokens.push(Token { class: Class::Fixed, text: "^-1", span: Span::new(at, at + length) });
                (None, length)
            }
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Some(Class::Fixed), symbol.len()),
                None => return Err(stray(source, at)),
            },
        };
        tokens.extend(class.map(|class| Token { class, text: &rest[..length], span: Span::new(at, at + length) }));
        at += length;
    }
}

/// Whether `text` starts with one word and a colon, as prose that starts with the tool's name does not.
fn is_declaration(text: &str) -> bool {
    text.split_once(':').is_some_and(|(key, _)| key.split_whitespace().count() == 1)
}

fn word(text: &str) -> usize {
    let bytes = text.as_bytes();
    let goes_on = |at: usize| match bytes[at] {
        b'-' => bytes.get(at + 1) != Some(&b'>'),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'\''),
    };
    (0..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
}

fn stray(source: &Arc<Source>, at: usize) -> Error {
    let found = source.text()[at..].chars().next().unwrap_or_default();
    let help = match found {
        '∪' => "write a union as `|`",
        '∩' => "write an intersection as `&`",
        '^' | '⁻' => "write an inverse as `^-1`, and closures as `+`, `*` and `?`",
        '-' => "write a difference as `\\`",
        _ => "cat's operators are | & ; \\ * + ? ~ and ^-1",
    };
    Error::at(source, Span::new(at, at + found.len_utf8()), format!("{found:?} has no meaning in cat")).help(help)
}
