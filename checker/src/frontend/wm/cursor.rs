//! The parser's place in the tokens.

use std::sync::Arc;

use super::lexer::{Token, tokens};
use crate::program::{Mode, Name};
use crate::text::{Error, Result, Source, Span, Tokens, limits, reads_tokens};

/// Words that cannot be a name, because a statement or an expression starts with them.
const KEYWORDS: [&str; 16] = [
    "asm",
    "assume",
    "break",
    "choose",
    "continue",
    "else",
    "exclusive",
    "false",
    "if",
    "mfence",
    "par",
    "sfence",
    "skip",
    "thread",
    "true",
    "while",
];

/// Whether `word` can be the name of a register, a location or a label in `.wm` text.
pub fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !KEYWORDS.contains(&word)
}

pub(super) struct Parser<'a> {
    pub source: &'a Arc<Source>,
    tokens: Tokens<Token<'a>>,
    depth: usize,
    /// Whether names are final names, such as `1:a` and `buf[2]`.
    pub final_names: bool,
    pub in_asm: bool,
    /// The loops and blocks that a `break` can leave from here: each one's label, and whether it is a loop.
    pub exits: Vec<(Option<Name>, bool)>,
}

reads_tokens!(Parser, Token);

impl<'a> Parser<'a> {
    pub fn new(source: &'a Arc<Source>, pattern: bool) -> Result<Parser<'a>> {
        Ok(Parser {
            source,
            tokens: Tokens::new(tokens(source, pattern)?),
            depth: 0,
            final_names: false,
            in_asm: false,
            exits: Vec::new(),
        })
    }

    /// Whether the next token is this symbol or word.
    pub fn at(&self, text: &str) -> bool {
        matches!(self.peek(), Token::Symbol(found) | Token::Word(found) if found == text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.tokens.take_if(self.at(text))
    }

    /// Takes `text` even if line breaks come first, and otherwise takes nothing.
    pub fn eat_below(&mut self, text: &str) -> bool {
        let before = self.position();
        self.skip_newlines();
        let found = self.eat(text);
        if !found {
            self.seek(before);
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn skip_newlines(&mut self) {
        while self.peek() == Token::Newline {
            self.take();
        }
    }

    /// Skips line breaks and semicolons.
    pub fn skip_separators(&mut self) {
        while self.peek() == Token::Newline || self.at(";") {
            self.take();
        }
    }

    pub fn name(&mut self) -> Result<Name> {
        match self.peek() {
            Token::Word(word) if !KEYWORDS.contains(&word) => {
                self.take();
                Ok(word.into())
            }
            Token::Word(word) => Err(self.expected("a name").help(format!("`{word}` is a keyword"))),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.source, span, message)
    }

    /// The error for a next token that is not `what`.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.peek() {
            Token::Newline => "the end of the line".to_owned(),
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.source.slice(self.span())),
        };
        let error = self.error(self.span(), format!("expected {what}, found {found}"));
        match self.peek() {
            Token::Symbol("=") => error.help("assign with `:=`, and compare with `==`"),
            Token::Word(word) if Mode::named(word).is_some() => {
                error.help("a mode follows the address, as in `[x]rlx`")
            }
            _ if what.starts_with('`') && what.ends_with('`') => error.help(format!("add {what}")),
            _ => error,
        }
    }

    limits::bounded_nesting!(limits::NESTING);

    fn too_deep(&self) -> Error {
        let message = format!("blocks and expressions nest deeper than the limit of {}", limits::NESTING);
        self.error(self.span(), message).help("split it with intermediate registers")
    }
}
