//! What follows the opcode of an instruction.

use super::cursor::Cursor;
use super::ir::{Assembly, Attributes, Bundle, Call, Callee, Effects, Op, Ordering, Typed};
use super::lexer::{Token, unescape};
use super::operands::operations;
use crate::program::{Kind, Mode};
use crate::text::{Result, Span, did_you_mean};

#[rustfmt::skip]
const TERMINATORS: [&str; 11] = [
    "br", "switch", "ret", "unreachable", "invoke", "resume", "indirectbr", "callbr", "catchswitch", "catchret", "cleanupret",
];
#[rustfmt::skip]
const OTHERS: [&str; 16] = [
    "freeze", "alloca", "load", "store", "atomicrmw", "cmpxchg", "fence", "phi", "call", "tail", "musttail", "notail",
    "va_arg", "landingpad", "catchpad", "cleanuppad",
];
const ORDERINGS: [&str; 6] = ["unordered", "monotonic", "acquire", "release", "acq_rel", "seq_cst"];

pub(super) fn opcodes() -> impl Iterator<Item = &'static str> {
    OTHERS.into_iter().chain(TERMINATORS).chain(operations())
}

pub(super) fn ends_block(opcode: &str) -> bool {
    TERMINATORS.contains(&opcode)
}

impl<'a> Cursor<'_, 'a> {
    pub fn op(&mut self, opcode: &'a str, span: Span, promised: &mut Attributes<'a>) -> Result<Op<'a>> {
        if let Some(op) = self.operation(opcode, false)? {
            return Ok(op);
        }
        Ok(match opcode {
            "load" | "store" | "atomicrmw" | "cmpxchg" | "fence" => self.access(opcode)?,
            "call" | "invoke" | "callbr" | "tail" | "musttail" | "notail" => self.call(opcode, promised)?,
            "freeze" => Op::Freeze(self.typed()?),
            "alloca" => {
                *promised = self.attributes()?;
                let ty = self.ty()?;
                Op::Alloca(ty, self.eat_comma_before_operand().then(|| self.typed()).transpose()?)
            }
            "va_arg" => Op::NextArgument(self.typed()?, self.mark(',').and_then(|()| self.ty())?),
            "indirectbr" => Op::IndirectBranch(self.typed()?, self.mark(',').and_then(|()| self.labels())?),
            "br" if self.eat_word("label") => Op::Jump(self.block_name()?),
            "br" => Op::Branch(self.typed()?, self.next_label()?, self.next_label()?),
            "switch" => {
                let (value, otherwise, mut cases) = (self.typed()?, self.next_label()?, Vec::new());
                self.mark('[')?;
                while !self.eat_mark(']') {
                    cases.push((self.typed()?, self.next_label()?));
                }
                Op::Switch { value, otherwise, cases }
            }
            "ret" if self.lexer.peek() != Token::Mark('(') && self.eat_word("void") => Op::Return(None),
            "ret" => Op::Return(Some(self.typed()?)),
            "unreachable" => Op::Unreachable,
            "landingpad" => self.landing_pad()?,
            "resume" => Op::Resume(self.typed()?),
            "catchswitch" | "catchpad" | "catchret" | "cleanuppad" | "cleanupret" => self.funclet(opcode)?,
            _ => {
                let error = self.module.error(span, format!("there is no instruction `{opcode}`"));
                return Err(error.help(did_you_mean(opcode, opcodes())));
            }
        })
    }

    /// `label %name`.
    fn label(&mut self) -> Result<usize> {
        self.keyword("label")?;
        self.block_name()
    }

    fn next_label(&mut self) -> Result<usize> {
        self.mark(',')?;
        self.label()
    }

    /// `[label %a, label %b]`.
    fn labels(&mut self) -> Result<Vec<usize>> {
        self.mark('[')?;
        self.list(']', Self::label)
    }

    fn landing_pad(&mut self) -> Result<Op<'a>> {
        let (ty, cleanup, mut clauses) = (self.ty()?, self.eat_word("cleanup"), Vec::new());
        while let Token::Word(kind @ ("catch" | "filter")) = self.lexer.token {
            self.lexer.advance();
            clauses.push((kind, self.typed()?));
        }
        Ok(Op::Pad { ty, cleanup, clauses })
    }

    /// Passes over the operands of one of Windows's instructions for exceptions, and keeps the blocks among them.
    fn funclet(&mut self, opcode: &'a str) -> Result<Op<'a>> {
        let mut blocks = Vec::new();
        loop {
            match (self.lexer.token, self.lexer.peek()) {
                (Token::End | Token::Mark('}'), _) | (Token::Mark(','), Token::Meta(_)) => break,
                _ if self.lexer.starts_line => break,
                (Token::Word("label"), _) => blocks.push(self.label()?),
                (Token::Mark('['), Token::Word("label")) => blocks.extend(self.labels()?),
                _ => self.lexer.skip_group(),
            }
        }
        Ok(Op::Funclet(opcode, blocks))
    }

    fn mode(&mut self, kind: Kind) -> Result<Mode> {
        let fits = |word: &&str| Mode::named(word).is_some_and(|mode| kind.modes().contains(&mode));
        let known: Vec<&str> = ORDERINGS.into_iter().filter(fits).collect();
        let found = if let Token::Word(word) = self.lexer.token { word } else { "" };
        self.word(&format!("the ordering of a {}", kind.noun()), |word| {
            Mode::named(word).filter(|_| known.contains(&word))
        })
        .map_err(|error| error.help(did_you_mean(found, known)))
    }

    fn ordering(&mut self, atomic: Option<Kind>, volatile: bool) -> Result<Ordering<'a>> {
        let Some(kind) = atomic else { return Ok(Ordering { mode: Mode::Na, scope: None, volatile }) };
        let mut scope = None;
        if self.eat_word("syncscope") {
            self.mark('(')?;
            scope = Some(self.text()?).filter(|scope| !scope.is_empty());
            self.mark(')')?;
        }
        Ok(Ordering { mode: self.mode(kind)?, scope, volatile })
    }

    fn access(&mut self, opcode: &str) -> Result<Op<'a>> {
        let (atomic, weak, volatile) = (self.eat_word("atomic"), self.eat_word("weak"), self.eat_word("volatile"));
        Ok(match opcode {
            "load" => {
                let (ty, pointer) = (self.ty()?, self.next_typed()?);
                Op::Load { ty, pointer, ordering: self.ordering(atomic.then_some(Kind::Read), volatile)? }
            }
            "store" => {
                let (value, pointer) = (self.typed()?, self.next_typed()?);
                Op::Store { value, pointer, ordering: self.ordering(atomic.then_some(Kind::Write), volatile)? }
            }
            "atomicrmw" => {
                let op = self.word("an operation such as `add`", Some)?;
                let (pointer, value) = (self.typed()?, self.next_typed()?);
                Op::Rmw { op, pointer, value, ordering: self.ordering(Some(Kind::Update), volatile)? }
            }
            "cmpxchg" => {
                let operands = self.three()?;
                let ordering = self.ordering(Some(Kind::Update), volatile)?;
                Op::Cas { operands, ordering, failure: self.mode(Kind::Read)?, weak }
            }
            _ => Op::Fence(self.ordering(Some(Kind::Fence), false)?),
        })
    }

    fn callee(&mut self) -> Result<Callee<'a>> {
        if !self.eat_word("asm") {
            return self.operand(self.layout.pointer()).map(Callee::Pointer);
        }
        let [side_effect, align_stack, intel, unwinds] =
            ["sideeffect", "alignstack", "inteldialect", "unwind"].map(|word| self.eat_word(word));
        // Bytes that are no UTF-8 must not all become one character.
        let template = String::from_utf8(unescape(self.text()?))
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect());
        self.mark(',')?;
        Ok(Callee::Assembly(Assembly { template, constraints: self.text()?, intel, side_effect, align_stack, unwinds }))
    }

    fn call(&mut self, opcode: &'a str, promised: &mut Attributes<'a>) -> Result<Op<'a>> {
        let tail = if opcode.ends_with("tail") { self.keyword("call").map(|()| opcode)? } else { "" };
        let (flags, convention);
        (flags, (convention, *promised)) = (self.flags(), self.convention_and_attributes()?);
        let (start, returns) = (self.lexer.span, self.ty()?);
        let variadic = self.since(start).strip_suffix(')').is_some_and(|ty| ty.trim_end().ends_with("..."));
        let callee = self.callee()?;
        self.mark('(')?;
        let arguments = self.list(')', Self::argument)?.into_iter().flatten().collect();
        let (mut attributes, mut bundles) = (Vec::new(), Vec::new());
        while !self.lexer.starts_line {
            match self.lexer.token {
                Token::Word(word) if word == "to" || opcodes().any(|opcode| opcode == word) => break,
                Token::Word(_) | Token::Text(_) | Token::Hash(_) => self.attribute_or_group(&mut attributes)?,
                _ => break,
            }
        }
        if self.eat_mark('[') {
            bundles = self.list(']', |cursor| {
                let name = cursor.text()?;
                cursor.mark('(')?;
                Ok(Bundle { name, operands: cursor.list(')', Self::typed)? })
            })?;
        }
        let (mut then, mut jumps) = (None, Vec::new());
        if ends_block(opcode) {
            let returned = self.keyword("to").and_then(|()| self.label())?;
            match opcode {
                "invoke" => then = Some([returned, self.keyword("unwind").and_then(|()| self.label())?]),
                _ => jumps = [vec![returned], self.labels()?].concat(),
            }
        }
        let effects = Effects::of(&attributes);
        let call = Call {
            tail,
            convention,
            flags,
            returns,
            variadic,
            callee,
            arguments,
            attributes,
            effects,
            bundles,
            then,
            jumps,
        };
        Ok(Op::Call(Box::new(call)))
    }

    fn argument(&mut self) -> Result<Option<(Typed<'a>, Attributes<'a>)>> {
        // A `musttail` call may hand on the variable arguments of its caller.
        if self.eat_word("...") {
            return Ok(None);
        }
        let (ty, attributes) = (self.ty()?, self.attributes()?);
        Ok(Some((self.operand(ty)?, attributes)))
    }
}
