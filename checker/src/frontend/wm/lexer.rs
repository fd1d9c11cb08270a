//! `.wm` text as tokens.

use std::sync::Arc;

use crate::text::{Error, Result, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name or a keyword. In a pattern it may hold `$`.
    Word(&'a str),
    Int(i64),
    Symbol(&'static str),
    Newline,
    End,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 33] = [
    ":=", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "{", "}", "[", "]", "(", ")", ",", ";", ":", "?", "=", "<",
    ">", "+", "-", "*", "/", "%", "&", "|", "^", "!", "~", "$",
];

/// What a paper or a word processor puts in their place.
const PASTED: [(&str, &str); 10] = [
    ("≔", ":="),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("−", "-"),
    ("/\\", "&&"),
    ("\\/", "||"),
];

/// The tokens of `source`, the last of which is [`Token::End`]. Line breaks inside `( )` and `[ ]` are left out.
pub(super) fn tokens(source: &Arc<Source>, pattern: bool) -> Result<Vec<(Token<'_>, Span)>> {
    let text = source.text();
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || (pattern && c == '$');
    let (mut tokens, mut at, mut open) = (Vec::new(), 0, 0usize);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let fail = |length: usize, message: String| Error::at(source, Span::new(at, at + length), message);
        let (token, length) = if rest.starts_with("//") {
            (None, rest.find('\n').unwrap_or(rest.len()))
        } else if first.is_whitespace() || first == '\u{FEFF}' {
            ((first == '\n' && open == 0).then_some(Token::Newline), first.len_utf8())
        } else if in_word(first) {
            let word = &rest[..rest.find(|c| !in_word(c)).unwrap_or(rest.len())];
            if first.is_ascii_digit() {
                let value = number(word).ok_or_else(|| fail(word.len(), format!("`{word}` is not a 64-bit number")))?;
                (Some(Token::Int(value)), word.len())
            } else {
                (Some(Token::Word(word)), word.len())
            }
        } else if let Some((pasted, symbol)) = PASTED.iter().find(|(pasted, _)| rest.starts_with(pasted)) {
            (Some(Token::Symbol(symbol)), pasted.len())
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            match *symbol {
                "(" | "[" => open += 1,
                ")" | "]" => open = open.saturating_sub(1),
                "{" | "}" => open = 0,
                _ => {}
            }
            (Some(Token::Symbol(symbol)), symbol.len())
        } else {
            let help = match first {
                '#' => "comments start with `//`",
                '\u{FFFD}' => "the file is not UTF-8 here; outside comments, write ASCII",
                _ => "names are ASCII letters, digits and `_`",
            };
            return Err(fail(first.len_utf8(), format!("unexpected character {first:?}")).help(help));
        };
        tokens.extend(token.map(|token| (token, Span::new(at, at + length))));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span::new(end, end)));
    Ok(tokens)
}

fn number(word: &str) -> Option<i64> {
    let digits = word.replace('_', "");
    let (digits, radix) = match digits.get(..2) {
        Some("0x" | "0X") => (&digits[2..], 16),
        Some("0b" | "0B") => (&digits[2..], 2),
        _ => (&digits[..], 10),
    };
    u64::from_str_radix(digits, radix).ok().map(|value| value as i64)
}
