//! Reads blocks and control flow.

use super::cursor::Parser;
use super::lexer::Token;
use crate::program::{Name, Stmt, StmtKind};
use crate::text::{Result, did_you_mean};

impl Parser<'_> {
    /// `{ statements }`.
    pub fn block(&mut self) -> Result<Vec<Stmt>> {
        self.skip_newlines();
        let open = self.span();
        self.expect("{")?;
        let body = self.nested(Self::statements)?;
        if self.eat("}") { Ok(body) } else { Err(self.error(open, "this block is never closed").help("add `}`")) }
    }

    /// Statements up to a closing brace, the next thread or the end of the text.
    pub fn statements(&mut self) -> Result<Vec<Stmt>> {
        let mut body = Vec::new();
        loop {
            self.skip_separators();
            if self.at("}") || self.at("thread") || self.peek() == Token::End {
                return Ok(body);
            }
            let start = self.span();
            if self.eat("asm") {
                let outer = std::mem::replace(&mut self.in_asm, true);
                body.extend(self.block()?);
                self.in_asm = outer;
                continue;
            }
            let kind = self.statement()?;
            let stmt = Stmt::new(kind, self.since(start));
            if stmt.blocks().is_empty()
                && !matches!(self.peek(), Token::Newline | Token::End | Token::Symbol(";" | "}"))
            {
                return Err(self.expected("a new line or `;` after the statement"));
            }
            body.push(stmt);
        }
    }

    fn statement(&mut self) -> Result<StmtKind> {
        if self.at_access() {
            return self.store();
        }
        if self.at_update() {
            return self.update(None);
        }
        let Token::Word(word) = self.peek() else { return Err(self.expected("a statement")) };
        match (word, self.ahead(1)) {
            (_, Token::Symbol(":=")) => self.assignment(),
            (_, Token::Symbol(":")) => self.labelled(),
            ("skip", _) => {
                self.take();
                Ok(StmtKind::Skip)
            }
            ("assume", _) => {
                self.take();
                Ok(StmtKind::Assume(self.expr()?))
            }
            ("if", _) => self.conditional(),
            ("while", _) => self.repetition(None),
            ("break" | "continue", _) => self.jump(word == "break"),
            ("par", _) => self.par(),
            ("lock" | "unlock", _) => {
                self.take();
                self.expect("(")?;
                let address = self.address()?;
                self.expect(")")?;
                Ok(if word == "lock" { StmtKind::Lock(address) } else { StmtKind::Unlock(address) })
            }
            ("fence" | "sfence" | "mfence", _) => self.fence(word),
            _ if word.starts_with("fence_") => self.fence(word),
            (_, Token::Symbol("=")) => {
                self.take();
                Err(self.expected("`:=`"))
            }
            _ => {
                let known = ["skip", "assume", "if", "while", "break", "continue", "par", "asm", "fence_sc"];
                Err(self
                    .error(self.span(), format!("no statement starts with `{word}`"))
                    .help(did_you_mean(word, known)))
            }
        }
    }

    fn assignment(&mut self) -> Result<StmtKind> {
        let register = self.name()?;
        self.expect(":=")?;
        if self.at_access() {
            return self.load(register);
        }
        if self.at_update() {
            return self.update(Some(register));
        }
        if !self.eat("choose") {
            return Ok(StmtKind::Assign { register, value: self.expr()? });
        }
        self.expect("(")?;
        let mut values = vec![self.expr()?];
        while self.eat(",") {
            values.push(self.expr()?);
        }
        self.expect(")")?;
        Ok(StmtKind::Choose { register, values })
    }

    fn conditional(&mut self) -> Result<StmtKind> {
        self.expect("if")?;
        let (condition, then) = (self.expr()?, self.block()?);
        let otherwise = if !self.eat_below("else") {
            Vec::new()
        } else if self.at("if") {
            let start = self.span();
            vec![Stmt::new(self.nested(Self::conditional)?, self.since(start))]
        } else {
            self.block()?
        };
        Ok(StmtKind::If { condition, then, otherwise })
    }

    fn labelled(&mut self) -> Result<StmtKind> {
        let label = self.name()?;
        self.expect(":")?;
        self.skip_newlines();
        if self.at("while") {
            return self.repetition(Some(label));
        }
        Ok(StmtKind::Block { body: self.breakable(Some(label.clone()), false)?, label })
    }

    fn repetition(&mut self, label: Option<Name>) -> Result<StmtKind> {
        self.expect("while")?;
        Ok(StmtKind::While { condition: self.expr()?, body: self.breakable(label.clone(), true)?, label })
    }

    fn breakable(&mut self, label: Option<Name>, is_loop: bool) -> Result<Vec<Stmt>> {
        self.exits.push((label, is_loop));
        let body = self.block();
        self.exits.pop();
        body
    }

    fn jump(&mut self, is_break: bool) -> Result<StmtKind> {
        let start = self.span();
        self.take();
        let label = if matches!(self.peek(), Token::Word(_)) { Some(self.name()?) } else { None };
        let exit =
            self.exits.iter().rev().find(|(own, is_loop)| if label.is_some() { *own == label } else { *is_loop });
        if !exit.is_some_and(|(_, is_loop)| is_break || *is_loop) {
            let wanted = if is_break && label.is_some() { "loop or block" } else { "loop" };
            let called = label.map(|label| format!(" labelled `{label}`")).unwrap_or_default();
            let error = self.error(self.since(start), format!("this is inside no {wanted}{called}"));
            return Err(
                error.help("a label is written `name: while` or `name: { }`, and no jump leaves a block of `par`")
            );
        }
        Ok(if is_break { StmtKind::Break(label) } else { StmtKind::Continue(label) })
    }

    fn par(&mut self) -> Result<StmtKind> {
        self.expect("par")?;
        let outer = std::mem::take(&mut self.exits);
        let mut blocks = vec![self.block()?, self.block()?];
        while self.ahead(usize::from(self.peek() == Token::Newline)) == Token::Symbol("{") {
            blocks.push(self.block()?);
        }
        self.exits = outer;
        Ok(StmtKind::Par(blocks))
    }
}
