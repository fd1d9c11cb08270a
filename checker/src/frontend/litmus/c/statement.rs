//! Reads C's statements, and lowers each as it goes.

use std::collections::BTreeMap;

use super::super::cursor::Cursor;
use super::super::lexer::Class;
use super::super::types::negation;
use super::{Binding, Lowering};
use crate::program::{Expr, Name, Stmt, StmtKind};
use crate::text::{Result, Span};

/// The label at the end of the thread, to which `return` jumps.
const END: &str = "%end";

fn when(condition: Expr, kind: StmtKind, span: Span) -> Stmt {
    Stmt::new(StmtKind::If { condition, then: vec![Stmt::new(kind, span)], otherwise: Vec::new() }, span)
}

impl Lowering<'_> {
    /// A thread's body, with its braces.
    pub fn body(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Stmt>> {
        let mut body = self.block(cursor)?;
        self.land(END.into(), &mut body);
        match self.jumps.iter().next() {
            None => Ok(body),
            Some((label, span)) => Err(self
                .error(*span, format!("no label `{label}` follows in a block around this `goto`"))
                .help("a `goto` may only jump forward and outward; write a loop to go back")),
        }
    }

    /// Puts `label` after `block`, so that the jumps to it leave the block.
    fn land(&mut self, label: Name, block: &mut Vec<Stmt>) {
        if let Some(span) = self.jumps.remove(&label) {
            // Starting no earlier than the first jump keeps one label's block out of the next's.
            let first = block.iter().position(|stmt| stmt.span.end > span.start).unwrap_or(0);
            let body = block.split_off(first);
            let whole = body.iter().fold(span, |whole, stmt| whole.to(stmt.span));
            block.push(Stmt::new(StmtKind::Block { label, body }, whole));
        }
    }

    fn block(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Stmt>> {
        cursor.expect("{")?;
        // Only the jumps from inside this block can reach its labels.
        let (outer, mut block) = (std::mem::take(&mut self.jumps), Vec::new());
        while !cursor.eat("}") {
            if cursor.peek().class == Class::Word && cursor.ahead(1).text == ":" {
                self.count_label(cursor)?;
                self.land(cursor.take().text.into(), &mut block);
                cursor.take();
            } else if cursor.at_end() {
                cursor.expect("}")?;
            } else {
                self.statement(cursor, &mut block)?;
            }
        }
        let inner: BTreeMap<Name, Span> = std::mem::replace(&mut self.jumps, outer);
        inner.into_iter().for_each(|(label, span)| _ = self.jumps.entry(label).or_insert(span));
        Ok(block)
    }

    fn count_label(&mut self, cursor: &Cursor<'_>) -> Result<()> {
        const LABELS: usize = super::super::lexer::NESTING;
        self.labels += 1;
        if self.labels > LABELS {
            let error = self.error(cursor.span(), format!("the thread passes the limit of {LABELS} labels"));
            return Err(error.help("use `if` and loops in place of `goto`"));
        }
        Ok(())
    }

    fn branch(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Stmt>> {
        let mut block = Vec::new();
        self.statement(cursor, &mut block).map(|()| block)
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let start = cursor.span();
        match cursor.peek().text {
            "{" => cursor.nested(|cursor| self.block(cursor)).map(|block| out.extend(block)),
            "if" => cursor.nested(|cursor| self.choice(cursor, out)),
            "while" | "for" | "do" => cursor.nested(|cursor| self.repetition(cursor, out)),
            "break" | "continue" | "return" | "goto" => {
                let kind = self.jump(cursor, out)?;
                out.push(Stmt::new(kind, cursor.since(start)));
                cursor.expect(";")
            }
            word @ ("switch" | "struct" | "union" | "enum" | "typedef" | "static" | "asm" | "__asm__" | "#") => {
                let help = "a thread may use integer and pointer variables, `if`, loops and <stdatomic.h>";
                Err(self.error(start, format!("`{word}` is not supported")).help(help))
            }
            _ => self.simple(cursor, out),
        }
    }

    /// A declaration, an expression or nothing, and the `;`.
    fn simple(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let two_words = cursor.peek().class == Class::Word && cursor.ahead(1).class == Class::Word;
        if cursor.type_ahead(0) || two_words {
            self.declaration(cursor, out)?;
        } else if !cursor.at(";") {
            self.effects(&cursor.expression()?, out)?;
        }
        cursor.expect(";")
    }

    fn declaration(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let base = cursor.specifiers()?;
        loop {
            let (ty, start) = (cursor.stars(base), cursor.span());
            let name = cursor.word("a variable's name")?;
            if cursor.at("[") {
                let error = self.error(start, "local arrays are not supported");
                return Err(error.help("declare the array in the initial state, and pass it as a parameter"));
            }
            self.local(name, start)?;
            self.names.insert(name.into(), Binding::Local(ty));
            if cursor.eat("=") {
                let value = self.value(&cursor.assignment()?, out)?.to(ty);
                self.assign(name.into(), value, cursor.since(start), out);
            }
            if !cursor.eat(",") {
                return Ok(());
            }
        }
    }

    fn parenthesized(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<Expr> {
        cursor.expect("(")?;
        let value = self.value(&cursor.expression()?, out)?;
        cursor.expect(")").map(|()| value.expr)
    }

    fn choice(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let start = cursor.take().span;
        let condition = self.parenthesized(cursor, out)?;
        let then = self.branch(cursor)?;
        let otherwise = if cursor.eat("else") { self.branch(cursor)? } else { Vec::new() };
        out.push(Stmt::new(StmtKind::If { condition, then, otherwise }, cursor.since(start)));
        Ok(())
    }

    /// Every loop is `while true { test; if !condition { break }; body; step }`, or simpler.
    fn repetition(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let keyword = cursor.take();
        let (mut test, mut condition, mut step) = (Vec::new(), Expr::Int(1), Vec::new());
        if keyword.text == "while" {
            condition = self.parenthesized(cursor, &mut test)?;
        } else if keyword.text == "for" {
            cursor.expect("(")?;
            self.simple(cursor, out)?;
            if !cursor.at(";") {
                condition = self.value(&cursor.expression()?, &mut test)?.expr;
            }
            cursor.expect(";")?;
            if !cursor.at(")") {
                self.effects(&cursor.expression()?, &mut step)?;
            }
            cursor.expect(")")?;
        }
        let next: Option<Name> = (keyword.text != "while").then(|| format!("%next{}", self.loops.len()).into());
        self.loops.push(next.clone());
        let mut body = self.branch(cursor)?;
        self.loops.pop();
        next.into_iter().for_each(|next| self.land(next, &mut body));
        if keyword.text == "do" {
            let start = cursor.span();
            cursor.expect("while")?;
            let again = self.parenthesized(cursor, &mut step)?;
            step.push(when(negation(again), StmtKind::Break(None), cursor.since(start)));
            cursor.expect(";")?;
        }
        if !test.is_empty() {
            let exit = negation(std::mem::replace(&mut condition, Expr::Int(1)));
            test.push(when(exit, StmtKind::Break(None), keyword.span));
        }
        let body = [test, body, step].into_iter().flatten().collect();
        out.push(Stmt::new(StmtKind::While { label: None, condition, body }, cursor.since(keyword.span)));
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, out: &mut Vec<Stmt>) -> Result<StmtKind> {
        let keyword = cursor.take();
        let label: Name = match (keyword.text, self.loops.last()) {
            ("goto", _) => cursor.word("a label")?.into(),
            ("return", _) => {
                if !cursor.at(";") {
                    self.effects(&cursor.expression()?, out)?;
                }
                END.into()
            }
            (word, None) => return Err(self.error(keyword.span, format!("this `{word}` is in no loop"))),
            ("break", _) => return Ok(StmtKind::Break(None)),
            (_, Some(None)) => return Ok(StmtKind::Continue(None)),
            (_, Some(Some(next))) => next.clone(),
        };
        self.jumps.entry(label.clone()).or_insert(keyword.span);
        Ok(StmtKind::Break(Some(label)))
    }
}
