//! The reader's place in the tokens.

use std::sync::Arc;

use super::header::Arch;
use super::lexer::{Class, NESTING, Token, tokens};
use crate::text::{Error, Result, Source, Span, Tokens, limits, reads_tokens};

pub(super) struct Cursor<'a> {
    pub source: &'a Arc<Source>,
    pub arch: Arch,
    /// Whether the text is what a compiler printed, and no litmus test.
    pub is_listing: bool,
    tokens: Tokens<Token<'a>>,
    depth: usize,
}

reads_tokens!(Cursor, Token);

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Arc<Source>, start: usize, arch: Arch) -> Result<Cursor<'a>> {
        Ok(Cursor { is_listing: false, ..Cursor::of_listing(source, tokens(source, start, arch == Arch::C)?, arch) })
    }

    pub fn of_listing(source: &'a Arc<Source>, tokens: Vec<Token<'a>>, arch: Arch) -> Cursor<'a> {
        let tokens = Tokens::new(tokens.into_iter().map(|token| (token, token.span)));
        Cursor { source, arch, is_listing: true, tokens, depth: 0 }
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn at_end(&self) -> bool {
        self.peek().class == Class::End
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.tokens.take_if(self.at(text))
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`")).help(format!("add `{text}`"))) }
    }

    /// Takes a word, which the error calls `what`.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        if self.peek().class == Class::Word { Ok(self.take().text) } else { Err(self.expected(what)) }
    }

    pub fn at_number(&self) -> bool {
        self.ahead(usize::from(self.at("-"))).class == Class::Number
    }

    /// Takes a decimal or hexadecimal number, with its sign. herd7 has no octal ones, and an assembler does.
    pub fn number(&mut self) -> Result<i64> {
        if !self.at_number() {
            return Err(self.expected("a number"));
        }
        let negative = self.eat("-");
        let token = self.take();
        let value =
            self.digits(token, token.text, if self.is_listing && token.text.starts_with('0') { 8 } else { 10 })?;
        Ok(if negative { value.wrapping_neg() } else { value })
    }

    /// The value of the `digits` of a token, which are in `radix` unless they start with `0x` or `0b`.
    pub fn digits(&self, token: Token<'_>, digits: &str, radix: u32) -> Result<i64> {
        let parsed = match digits.split_at_checked(2) {
            Some(("0x" | "0X", rest)) => u64::from_str_radix(rest, 16),
            Some(("0b" | "0B", rest)) => u64::from_str_radix(rest, 2),
            _ => u64::from_str_radix(digits, radix),
        };
        let error = |_| self.error(token.span, format!("`{}` is not a 64-bit number", token.text));
        parsed.map(|value| value as i64).map_err(error)
    }

    /// The number in the next token, if that is `P0`, `P1` and so on.
    pub fn thread_name(&self) -> Option<usize> {
        self.peek().text.strip_prefix('P')?.parse().ok()
    }

    /// Where one of `words` first stands.
    pub fn first_of(&self, words: &[&str]) -> Option<Span> {
        self.find(|token| words.contains(&token.text))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.source, span, message)
    }

    /// The error for a next token that is not `what`.
    pub fn expected(&self, what: &str) -> Error {
        let found = if self.at_end() { "the end of the file".to_owned() } else { format!("`{}`", self.peek().text) };
        self.error(self.span(), format!("expected {what}, found {found}"))
    }

    limits::bounded_nesting!(NESTING);

    fn too_deep(&self) -> Error {
        too_deep(self.source, self.span())
    }
}

pub(super) fn too_deep(source: &Arc<Source>, span: Span) -> Error {
    Error::at(source, span, format!("the test nests deeper than the limit of {NESTING}"))
        .help("split it into shorter statements")
}
