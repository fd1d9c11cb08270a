//! Functions, their blocks, and the names of their values.

use super::cursor::{Cursor, Numbering};
use super::instructions::ends_block;
use super::ir::{Argument, Attribute, Attributes, Block, Effects, Function, Instruction, Local, Op, Parameter, Phi};
use super::lexer::Token;
use super::module::VERIFY;
use super::types::Shape;
use super::verify::verify;
use crate::text::{Result, Span};

/// Gives the name that a value or a block has: its own, or else the next number.
fn name_or_number(name: Option<&str>, next: &mut u64) -> String {
    let name = name.map_or_else(|| next.to_string(), str::to_owned);
    *next = name.parse().map_or(*next, |number: u64| number.saturating_add(1));
    name
}

impl<'a> Cursor<'_, 'a> {
    /// A `define` or a `declare`.
    pub fn function(mut self) -> Result<Function<'a>> {
        let (start, is_defined, mut metadata) =
            (self.lexer.span, self.lexer.advance() == Token::Word("define"), Vec::new());
        while let Token::Meta(kind) = self.lexer.token {
            self.lexer.advance();
            metadata.push((kind, self.module.attachment(&mut self.lexer)));
        }
        let ((convention, return_attributes), returns) = (self.convention_and_attributes()?, self.ty()?);
        let span = start.to(self.lexer.span);
        let name = self.take("a name", |token| if let Token::Global(name) = token { Some(name) } else { None })?;
        let mut next = 0;
        self.mark('(')?;
        let parameters = self.list(')', |cursor| cursor.parameter(&mut next))?;
        let (mut attributes, mut personality) = (Vec::new(), None);
        loop {
            match self.lexer.token {
                Token::Mark('{') | Token::End => break,
                Token::Meta(kind) => {
                    self.lexer.advance();
                    metadata.push((kind, self.module.attachment(&mut self.lexer)));
                }
                Token::Word(name @ ("personality" | "prefix" | "prologue")) => {
                    self.lexer.advance();
                    let (start, value) = (self.lexer.span, self.typed()?);
                    match name {
                        "personality" => personality = Some(value),
                        _ => attributes.push(Attribute {
                            name,
                            quoted: false,
                            argument: Argument::Text(self.since(start)),
                        }),
                    }
                }
                _ => self.attribute_or_group(&mut attributes)?,
            }
        }
        let mut blocks = Vec::new();
        if is_defined {
            self.mark('{')?;
            while blocks.is_empty() || !self.eat_mark('}') {
                self.block(&mut blocks, &mut next)?;
            }
        }
        for (names, what) in [(&self.values, "value"), (&self.blocks, "block")] {
            if let Some(span) = names.entries.iter().find(|entry| !entry.defined).and_then(|entry| entry.first_use) {
                let message = format!("the function has no {what} `{}`", self.module.source.slice(span));
                return Err(self.module.error(span, message).help(VERIFY));
            }
        }
        let variadic = parameters.iter().any(Option::is_none);
        let mut parameters: Vec<Parameter> = parameters.into_iter().flatten().collect();
        parameters.iter_mut().zip(&self.values.entries).for_each(|(own, entry)| own.used = entry.first_use.is_some());
        if is_defined {
            rank(&mut blocks);
        }
        let function = Function {
            name,
            span,
            convention,
            returns,
            return_attributes,
            effects: Effects::of(&attributes),
            attributes,
            personality,
            metadata,
            parameters,
            variadic,
            blocks,
            locals: self.values.entries.into_iter().map(|entry| Local { name: entry.name, uses: entry.uses }).collect(),
        };
        verify(self.module, &function).map(|()| function)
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
        let mut block = Block { name: self.blocks.entries[number].name.clone(), ..Block::default() };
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
        let mut promised = Attributes::default();
        if opcode == "phi" {
            let result = self.define(|cursor| &mut cursor.values, &name_or_number(name, next), start)?;
            block.phis.push(self.phi(result, start)?);
            return self.attached(&mut promised).map(|_| false);
        }
        let op = self.op(opcode, opcode_span, &mut promised)?;
        let span = Span::new(start.start as usize, self.lexer.previous_end);
        let gives_value = match &op {
            Op::Call(call) => call.returns.shape != Shape::Void,
            Op::Store { .. } | Op::Fence(_) => false,
            _ => !ends_block(opcode),
        };
        let mut result = None;
        if name.is_some() || gives_value {
            result = Some(self.define(|cursor| &mut cursor.values, &name_or_number(name, next), start)?);
        }
        let (attached, metadata) = self.attached(&mut promised)?;
        block.instructions.push(Instruction { result, op, metadata, attached, promised, span });
        Ok(ends_block(opcode))
    }

    pub fn block_name(&mut self) -> Result<usize> {
        let span = self.lexer.span;
        let name = self.local().ok_or_else(|| self.expected("the name of a block"))?;
        Ok(self.blocks.used(name, span))
    }

    fn phi(&mut self, result: usize, start: Span) -> Result<Phi<'a>> {
        let (flags, ty, mut incoming) = (self.flags(), self.ty()?, Vec::new());
        while (incoming.is_empty() || self.eat_comma_before_operand()) && self.eat_mark('[') {
            let value = self.operand(ty.clone())?;
            self.mark(',')?;
            incoming.push((self.block_name()?, value));
            self.mark(']')?;
        }
        Ok(Phi { result, ty, flags, incoming, span: Span::new(start.start as usize, self.lexer.previous_end) })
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
