//! The tokens of LLVM IR. Any text has tokens: what makes no sense is a [`Token::Mark`] that no parser wants.

use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Token<'a> {
    /// A keyword, a type or a number.
    Word(&'a str),
    /// `%name`.
    Local(&'a str),
    /// `@name`.
    Global(&'a str),
    /// `!name`, `!7`, or a `!` alone.
    Meta(&'a str),
    /// `#0` or `#dbg_value`.
    Hash(&'a str),
    /// A string, with its escapes as they are written.
    Text(&'a str),
    /// `name:`.
    Label(&'a str),
    Mark(char),
    End,
}

impl Token<'_> {
    /// 1 for an opening bracket, -1 for a closing one.
    pub fn nesting(self) -> isize {
        match self {
            Token::Mark('(' | '[' | '{' | '<') => 1,
            Token::Mark(')' | ']' | '}' | '>') => -1,
            _ => 0,
        }
    }

    pub fn integer(self) -> Option<i128> {
        match self {
            Token::Word("true") => Some(1),
            Token::Word("false") => Some(0),
            Token::Word(word) => word.parse().ok(),
            _ => None,
        }
    }
}

/// The token at hand, and the way to the next.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    pub token: Token<'a>,
    pub span: Span,
    /// Whether the token is the first of its line.
    pub starts_line: bool,
    /// Where the token before it ends.
    pub previous_end: usize,
}

impl<'a> Lexer<'a> {
    /// Stands at the first token of the part `within` of `text`.
    pub fn new(text: &'a str, within: Span) -> Lexer<'a> {
        let span = Span { start: within.start, end: within.start };
        let text = &text[..within.end as usize];
        let mut lexer = Lexer { text, token: Token::End, span, starts_line: true, previous_end: 0 };
        lexer.advance();
        lexer
    }

    /// Moves on, and gives the token that it leaves.
    pub fn advance(&mut self) -> Token<'a> {
        self.previous_end = self.span.end as usize;
        let start = self.skip_blanks(self.previous_end);
        let (token, end) = self.token_at(start);
        self.span = Span::new(start, end);
        std::mem::replace(&mut self.token, token)
    }

    /// The token after the one at hand.
    pub fn peek(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.token
    }

    /// Passes over the token at hand, and if it opens a bracket, over everything up to its partner.
    pub fn skip_group(&mut self) {
        let mut depth = self.advance().nesting();
        while depth > 0 && self.token != Token::End {
            depth += self.advance().nesting();
        }
    }

    /// The tokens inside the brackets that open at the token at hand, if any do.
    pub fn group(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut inside = self.clone();
        let mut depth = inside.advance().nesting();
        inside.take_while(move |token| {
            depth += if depth > 0 { token.nesting() } else { 0 };
            depth > 0
        })
    }

    /// Passes over the rest of the line, and over the lines that its brackets span.
    pub fn skip_line(&mut self) {
        while !self.starts_line && self.token != Token::End && self.token.nesting() >= 0 {
            self.skip_group();
        }
    }

    fn skip_blanks(&mut self, mut at: usize) -> usize {
        self.starts_line = false;
        let past = |at: usize, end: &str| self.text[at..].find(end).map_or(self.text.len(), |n| at + n + end.len());
        loop {
            at = match &self.text.as_bytes()[at..] {
                [b' ' | b'\t' | b'\r' | b'\x0c', ..] => at + 1,
                [b'\n' | b';', ..] => {
                    self.starts_line = true;
                    self.text[at..].find('\n').map_or(self.text.len(), |length| at + length + 1)
                }
                [b'/', b'*', ..] => past(at + 2, "*/"),
                _ => return at,
            }
        }
    }

    /// The word or the string at `start`, and its end.
    fn name_at(&self, start: usize) -> (&'a str, usize) {
        let rest = &self.text[start..];
        if let Some((quoted, _)) = rest.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            return (quoted, start + quoted.len() + 2);
        }
        let length = rest.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(rest.len());
        (&rest[..length], start + length)
    }

    /// As [`Lexer::name_at`], for a value or a block. A quoted number keeps its quotes, since `%"0"` is not `%0`.
    fn identifier_at(&self, start: usize) -> (&'a str, usize) {
        let (name, end) = self.name_at(start);
        (if name.bytes().all(|byte| byte.is_ascii_digit()) { &self.text[start..end] } else { name }, end)
    }

    fn token_at(&self, start: usize) -> (Token<'a>, usize) {
        let Some(first) = self.text[start..].chars().next() else { return (Token::End, start) };
        let named = |make: fn(&'a str) -> Token<'a>, (name, end): (&'a str, usize)| (make(name), end);
        match first {
            '%' => named(Token::Local, self.identifier_at(start + 1)),
            '@' => named(Token::Global, self.identifier_at(start + 1)),
            '!' => named(Token::Meta, self.name_at(start + 1)),
            '#' => named(Token::Hash, self.name_at(start + 1)),
            _ => match self.name_at(start) {
                (_, end) if end == start => (Token::Mark(first), start + first.len_utf8()),
                (_, end) if self.text.as_bytes().get(end) == Some(&b':') => {
                    (Token::Label(self.identifier_at(start).0), end + 1)
                }
                (name, end) if first == '"' => (Token::Text(name), end),
                (name, end) => (Token::Word(name), end),
            },
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        Some(self.advance()).filter(|&token| token != Token::End)
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-' | b'$' | b'+')
}

/// The bytes of a string whose escapes are `\\` and `\` with two hexadecimal digits.
pub fn unescape(text: &str) -> Vec<u8> {
    let (mut bytes, mut at) = (Vec::with_capacity(text.len()), 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        let coded = || u8::from_str_radix(text.get(at + 1..at + 3)?, 16).ok();
        let (byte, length) = match byte {
            b'\\' if text.as_bytes().get(at + 1) == Some(&b'\\') => (byte, 2),
            b'\\' => coded().map_or((byte, 1), |coded| (coded, 3)),
            _ => (byte, 1),
        };
        bytes.push(byte);
        at += length;
    }
    bytes
}
