//! Functions and their instructions.

use super::cursor::{Cursor, Numbering};
use super::ir::{Attributes, Block, Call, Callee, Function, Instruction, Op, Operand, Ordering, Parameter, Phi, Typed};
use super::lexer::{Token, unescape};
use super::module::VERIFY;
use super::operands::{BINARY, CASTS, FOREIGN};
use super::types::Shape;
use crate::program::{Kind, Mode, UpdateOp};
use crate::text::{Result, Span, did_you_mean};

#[rustfmt::skip]
const OPCODES: [&str; 24] = [
    "icmp", "select", "getelementptr", "extractvalue", "insertvalue", "extractelement", "insertelement", "freeze",
    "alloca", "load", "store", "atomicrmw", "cmpxchg", "fence", "phi", "call", "tail", "musttail", "notail", "invoke",
    "br", "switch", "ret", "unreachable",
];
const ORDERINGS: [&str; 6] = ["unordered", "monotonic", "acquire", "release", "acq_rel", "seq_cst"];
/// `atomicrmw`'s operations, in the order of [`UpdateOp::ALL`].
const UPDATES: [&str; 11] = ["xchg", "add", "sub", "and", "or", "xor", "nand", "min", "max", "umin", "umax"];

pub(super) fn opcodes() -> impl Iterator<Item = &'static str> {
    OPCODES.into_iter().chain(BINARY).chain(CASTS).chain(FOREIGN)
}

fn ends_block(opcode: &str) -> bool {
    matches!(opcode, "br" | "switch" | "ret" | "unreachable" | "invoke")
        || matches!(opcode, "resume" | "indirectbr" | "callbr" | "catchswitch" | "catchret" | "cleanupret")
}

/// Gives the name that a value or a block has: its own, or else the next number.
fn name_or_number(name: Option<&str>, next: &mut u64) -> String {
    let name = name.map_or_else(|| next.to_string(), str::to_owned);
    *next = name.parse().map_or(*next, |number: u64| number.saturating_add(1));
    name
}

impl<'a> Cursor<'_, 'a> {
    pub fn function(mut self) -> Result<Function<'a>> {
        let start = self.lexer.span;
        let (return_attributes, returns) = (self.attributes()?, self.ty()?);
        let span = start.to(self.lexer.span);
        let name = self.take("a name", |token| if let Token::Global(name) = token { Some(name) } else { None })?;
        let mut next = 0;
        self.mark('(')?;
        let parameters = self.list(')', |cursor| cursor.parameter(&mut next))?;
        while !matches!(self.lexer.token, Token::Mark('{') | Token::End) {
            self.lexer.skip_group();
        }
        self.mark('{')?;
        let mut blocks = Vec::new();
        while blocks.is_empty() || !self.eat_mark('}') {
            self.block(&mut blocks, &mut next)?;
        }
        for (names, what) in [(&self.values, "value"), (&self.blocks, "block")] {
            if let Some(span) = names.entries.iter().find(|entry| !entry.defined).and_then(|entry| entry.first_use) {
                let message = format!("the function has no {what} `{}`", self.module.source.slice(span));
                return Err(self.module.error(span, message).help(VERIFY));
            }
        }
        let mut parameters: Vec<Parameter> = parameters.into_iter().flatten().collect();
        parameters.iter_mut().zip(&self.values.entries).for_each(|(own, entry)| own.used = entry.first_use.is_some());
        rank(&mut blocks);
        let ops = blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.op);
        let (masks, effects) = (ops.filter_map(|op| self.only_mask(op)).collect(), self.module.effects(name));
        Ok(Function { name, span, returns, return_attributes, effects, parameters, blocks, masks })
    }

    /// The value that `op` masks and the mask, if nothing else uses the value.
    fn only_mask(&self, op: &Op<'a>) -> Option<(usize, i64)> {
        let Op::Binary("and", _, value, mask) = op else { return None };
        let (&Operand::Local(value), &Operand::Int(mask)) = (&value.value, &mask.value) else { return None };
        (self.values.entries[value].uses == 1).then_some((value, mask))
    }

    fn define(&mut self, names: fn(&mut Self) -> &mut Numbering, name: &str, span: Span) -> Result<usize> {
        let number = names(self).number(name);
        match std::mem::replace(&mut names(self).entries[number].defined, true) {
            false => Ok(number),
            true => Err(self.module.error(span, format!("`%{name}` is defined twice")).help("rename one of them")),
        }
    }

    fn local(&mut self) -> Option<&'a str> {
        let Token::Local(name) = self.lexer.token else { return None };
        self.lexer.advance();
        Some(name)
    }

    fn parameter(&mut self, next: &mut u64) -> Result<Option<Parameter<'a>>> {
        if self.eat_word("...") {
            return Ok(None);
        }
        let (span, ty, attributes, name) = (self.lexer.span, self.ty()?, self.attributes()?, self.local());
        self.define(|cursor| &mut cursor.values, &name_or_number(name, next), span)?;
        Ok(Some(Parameter { name, ty, attributes, used: false }))
    }

    fn block(&mut self, blocks: &mut Vec<Block<'a>>, next: &mut u64) -> Result<()> {
        let span = self.lexer.span;
        let label = if let Token::Label(label) = self.lexer.token { Some(label) } else { None };
        if label.is_some() {
            self.lexer.advance();
        }
        let number = self.define(|cursor| &mut cursor.blocks, &name_or_number(label, next), span)?;
        let mut block = Block::default();
        while !self.instruction(&mut block, next)? {}
        blocks.resize_with(self.blocks.entries.len(), Block::default);
        blocks[number] = block;
        Ok(())
    }

    /// Adds one instruction to `block`, and tells whether it ends the block.
    fn instruction(&mut self, block: &mut Block<'a>, next: &mut u64) -> Result<bool> {
        while let Token::Hash(_) | Token::Word("uselistorder") = self.lexer.token {
            self.lexer.advance();
            self.lexer.skip_line();
        }
        let start = self.lexer.span;
        let name = self.local();
        if name.is_some() {
            self.mark('=')?;
        }
        let opcode_span = self.lexer.span;
        let opcode = self.word("an instruction (a block ends with `br`, `ret` or the like)", Some)?;
        let incoming = if opcode == "phi" { Some(self.incoming()?) } else { None };
        let mut promised = Attributes::default();
        let op = if incoming.is_some() { Op::Unreachable } else { self.op(opcode, opcode_span, &mut promised)? };
        let span = Span::new(start.start as usize, self.lexer.previous_end);
        let gives_value = match &op {
            Op::Call(call) => !matches!(&call.returns.shape, Shape::Struct(fields) if fields.is_empty()),
            Op::Store { .. } | Op::Fence(_) => false,
            _ => !ends_block(opcode),
        };
        let mut result = None;
        if name.is_some() || gives_value {
            result = Some(self.define(|cursor| &mut cursor.values, &name_or_number(name, next), start)?);
        }
        let attached = self.attached(&mut promised)?;
        match (incoming, result) {
            (Some(incoming), Some(result)) => block.phis.push(Phi { result, incoming }),
            _ => block.instructions.push(Instruction { result, op, attached, promised, span }),
        }
        Ok(ends_block(opcode))
    }

    fn block_name(&mut self) -> Result<usize> {
        let span = self.lexer.span;
        let name = self.local().ok_or_else(|| self.expected("the name of a block"))?;
        Ok(self.blocks.used(name, span))
    }

    /// A comma and `label %name`.
    fn next_label(&mut self) -> Result<usize> {
        self.mark(',')?;
        self.keyword("label")?;
        self.block_name()
    }

    fn incoming(&mut self) -> Result<Vec<(usize, Typed<'a>)>> {
        self.flags();
        let (ty, mut incoming) = (self.ty()?, Vec::new());
        while (incoming.is_empty() || self.eat_comma_before_operand()) && self.eat_mark('[') {
            let value = self.operand(ty.clone())?;
            self.mark(',')?;
            incoming.push((self.block_name()?, value));
            self.mark(']')?;
        }
        Ok(incoming)
    }

    fn op(&mut self, opcode: &'a str, span: Span, promised: &mut Attributes) -> Result<Op<'a>> {
        if let Some(op) = self.operation(opcode, false)? {
            return Ok(op);
        }
        Ok(match opcode {
            "load" | "store" | "atomicrmw" | "cmpxchg" | "fence" => self.access(opcode)?,
            "call" | "invoke" | "tail" | "musttail" | "notail" => {
                if opcode.ends_with("tail") {
                    self.keyword("call")?;
                }
                *promised = self.attributes()?;
                self.call(opcode == "invoke")?
            }
            "freeze" => Op::Freeze(self.typed()?),
            "alloca" => {
                self.attributes()?;
                let ty = self.ty()?;
                Op::Alloca(ty, self.eat_comma_before_operand().then(|| self.typed()).transpose()?)
            }
            "extractvalue" | "insertvalue" | "extractelement" | "insertelement" => self.part(opcode)?,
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
            "landingpad" => self.ty().map(|ty| self.skip_operands(Op::Pad(ty)))?,
            "resume" => self.skip_operands(Op::Resume),
            _ if FOREIGN.contains(&opcode) => self.skip_operands(Op::Other(format!("the instruction `{opcode}`"))),
            _ => {
                let error = self.module.error(span, format!("there is no instruction `{opcode}`"));
                return Err(error.help(did_you_mean(opcode, opcodes())));
            }
        })
    }

    /// Passes over the rest of `op`, which has no meaning here.
    fn skip_operands(&mut self, op: Op<'a>) -> Op<'a> {
        self.lexer.skip_line();
        while matches!(self.lexer.token, Token::Word("cleanup" | "catch" | "filter" | "to")) {
            self.lexer.advance();
            self.lexer.skip_line();
        }
        op
    }

    fn part(&mut self, opcode: &str) -> Result<Op<'a>> {
        let whole = self.typed()?;
        let part = opcode.starts_with("insert").then(|| self.next_typed()).transpose()?;
        let mut path = Vec::new();
        if opcode.ends_with("element") {
            match self.next_typed()?.value {
                Operand::Int(index) => path.push(index as u64),
                _ => return Ok(Op::Other(format!("`{opcode}` at a variable index"))),
            }
        }
        while self.eat_comma_before_operand() {
            path.push(self.count()?);
        }
        Ok(match part {
            Some(part) => Op::Insert { whole, part, path },
            None => Op::Extract { whole, path },
        })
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
                let name = self.word("an operation such as `add`", Some)?;
                let (pointer, value) = (self.typed()?, self.next_typed()?);
                let ordering = self.ordering(Some(Kind::Update), volatile)?;
                match UPDATES.iter().position(|known| *known == name) {
                    Some(index) => Op::Rmw { op: UpdateOp::ALL[index], pointer, value, ordering },
                    None => Op::Other(format!("`atomicrmw {name}`")),
                }
            }
            "cmpxchg" => {
                let operands = Box::new([self.typed()?, self.next_typed()?, self.next_typed()?]);
                let ordering = self.ordering(Some(Kind::Update), volatile)?;
                Op::Cas { operands, ordering, failure: self.mode(Kind::Read)?, weak }
            }
            _ => Op::Fence(self.ordering(Some(Kind::Fence), false)?),
        })
    }

    fn call(&mut self, invoke: bool) -> Result<Op<'a>> {
        let returns = self.ty()?;
        let callee = if self.eat_word("asm") {
            let mut intel = false;
            while let Token::Word(word) = self.lexer.token {
                intel |= word == "inteldialect";
                self.lexer.advance();
            }
            let template = String::from_utf8_lossy(&unescape(self.text()?)).into_owned();
            self.mark(',')?;
            Callee::Assembly { template, constraints: self.text()?, intel }
        } else {
            Callee::Pointer(self.operand(self.layout.pointer())?)
        };
        self.mark('(')?;
        let arguments = self.list(')', Self::argument)?.into_iter().flatten().collect();
        let assumes = matches!(callee, Callee::Pointer(Typed { value: Operand::Global("llvm.assume"), .. }));
        let mut assumed = Vec::new();
        loop {
            match self.lexer.token {
                Token::Mark('[') if assumes => {
                    assumed = self.assumptions()?;
                    break;
                }
                Token::Word(word) if word != "to" && !opcodes().any(|opcode| opcode == word) => {}
                Token::Hash(_) | Token::Text(_) | Token::Mark('(' | '[' | '=') => {}
                _ => break,
            }
            if self.lexer.starts_line {
                break;
            }
            self.lexer.skip_group();
        }
        let mut then = None;
        if invoke {
            ["to", "label"].into_iter().try_for_each(|word| self.keyword(word))?;
            let returned = self.block_name()?;
            ["unwind", "label"].into_iter().try_for_each(|word| self.keyword(word))?;
            then = Some([returned, self.block_name()?]);
        }
        Ok(Op::Call(Call { returns, callee, arguments, assumed, then }))
    }

    fn argument(&mut self) -> Result<Option<(Typed<'a>, Attributes)>> {
        if self.eat_word("metadata") || self.eat_word("...") {
            while !matches!(self.lexer.token, Token::Mark(',' | ')') | Token::End) {
                self.lexer.skip_group();
            }
            return Ok(None);
        }
        let (ty, attributes) = (self.ty()?, self.attributes()?);
        Ok(Some((self.operand(ty)?, attributes)))
    }
}

/// Ranks the blocks in reverse postorder, and marks those that an edge leads back to.
fn rank(blocks: &mut [Block<'_>]) {
    let successors = |block: &Block| block.instructions.last().map(|last| last.op.successors()).unwrap_or_default();
    let (mut seen, mut rank) = (vec![false; blocks.len()], blocks.len());
    let mut path = vec![(0, successors(&blocks[0]))];
    seen[0] = true;
    while let Some((block, rest)) = path.last_mut() {
        match rest.pop() {
            // A block that is seen and has no rank yet is on the path.
            Some(next) if seen[next] => blocks[next].heads_loop |= blocks[next].rank == 0,
            Some(next) => {
                seen[next] = true;
                path.push((next, successors(&blocks[next])));
            }
            None => {
                blocks[*block].rank = rank;
                rank -= 1;
                path.pop();
            }
        }
    }
}
