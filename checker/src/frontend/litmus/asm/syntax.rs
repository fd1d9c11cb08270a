//! What every architecture's instructions have in common.

use super::image::Instruction;
use crate::frontend::litmus::cursor::Cursor;
use crate::frontend::litmus::lexer::Class;
use crate::text::{Error, Result, Span};

impl Cursor<'_> {
    /// How many tokens the instruction still has. x86 writes a prefix as `lock;`.
    fn instruction_length(&self) -> usize {
        let from =
            if self.peek().text.eq_ignore_ascii_case("lock") && self.ahead(2).class == Class::Word { 2 } else { 0 };
        (from..).find(|&count| ["|", ";", ""].contains(&self.ahead(count).text)).unwrap_or(0)
    }

    pub fn at_instruction_end(&self) -> bool {
        self.instruction_length() == 0
    }

    /// Passes over an instruction, to be read once all labels are known.
    pub fn skip_instruction(&mut self, is_thumb: bool) -> Instruction {
        let (start, first, length) = (self.position(), self.span(), self.instruction_length());
        self.seek(start + length);
        Instruction { start, span: self.since(first), is_thumb }
    }

    pub fn at_label(&self) -> bool {
        // A relocation follows a comma or a `#`, and so never the first word.
        matches!(self.peek().class, Class::Word | Class::Number) && self.ahead(1).text == ":"
    }

    pub(super) fn operands_left(&self) -> usize {
        let length = self.instruction_length();
        (0..length).filter(|&count| self.ahead(count).text == ",").count() + usize::from(length > 0)
    }

    pub(super) fn at_relative_branch(&self) -> bool {
        (self.at(".") || self.at("$")) && self.ahead(1).text != ";"
    }

    /// The bytes by which the instruction here branches, if it ends in `.+4` or the like.
    pub(super) fn relative_branch(&mut self) -> Option<isize> {
        let last_three = self.position() + self.instruction_length().checked_sub(3)?;
        self.seek(last_three);
        self.at_relative_branch().then(|| self.take())?;
        self.eat("+");
        self.number().ok()?.try_into().ok()
    }

    /// Takes the mnemonic, in lower case.
    pub(super) fn mnemonic(&mut self) -> Result<String> {
        self.word("an instruction").map(str::to_ascii_lowercase)
    }

    /// Takes a word, in any case.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek().text.eq_ignore_ascii_case(word) && self.eat(self.peek().text)
    }

    /// Takes a comma, and then what `operand` reads.
    pub(super) fn then<T>(&mut self, operand: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(",")?;
        operand(self)
    }

    /// A number from 0 up to `limit`, which it stays below.
    pub fn below(&mut self, limit: i64) -> Result<i64> {
        self.eat("#");
        let (start, number) = (self.span(), self.number()?);
        let error = || self.error(self.since(start), format!("this number must be from 0 to {}", limit - 1));
        (0..limit).contains(&number).then_some(number).ok_or_else(error)
    }

    pub(super) fn unsupported(&self, mnemonic: &str, span: Span) -> Error {
        self.error(span, format!("the {} instruction `{mnemonic}` is not supported", self.arch.name()))
            .help("use integer arithmetic, loads, stores, atomics, barriers and branches; the manual's page on assembly lists them")
    }
}
