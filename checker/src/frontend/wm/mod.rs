//! Reads the `.wm` language. docs/language.md describes it.

mod cursor;
mod expr;
mod lexer;
mod memory;
mod resolve;
mod stmt;

use std::collections::BTreeSet;
use std::sync::Arc;

use cursor::Parser;
pub use cursor::is_name;
use lexer::Token;

use crate::program::{Expr, Location, Observed, Program, Quantifier, Question, Stmt, Thread};
use crate::text::{Result, Source, did_you_mean, limits};

/// Reads a whole program.
pub fn program(source: &Arc<Source>) -> Result<Program> {
    let mut parser = Parser::new(source, false)?;
    let mut program = Program::default();
    program.origin.source = Some(source.clone());
    parser.skip_separators();
    while parser.peek() != Token::End {
        parser.item(&mut program)?;
        parser.skip_separators();
    }
    if program.threads.is_empty() {
        return Err(parser
            .error(parser.span(), "the program has no thread")
            .help("write one as `thread { [x]rlx := 1 }`"));
    }
    program.threads.iter_mut().for_each(|thread| resolve::addresses(&mut thread.body));
    resolve::initial_registers(&mut program);
    resolve::distinct(&program)?;
    Ok(program)
}

/// Reads statements with no `thread` around them. Names may hold `$`, as the variables of a rule do;
/// a variable that stands for a mode must have been replaced by one.
pub fn statements(source: &Arc<Source>) -> Result<Vec<Stmt>> {
    let mut block = whole(source, Parser::statements)?;
    resolve::addresses(&mut block);
    Ok(block)
}

/// Reads an expression over final names, such as `0:a == 1 && x == 2`. Names may hold `$`.
pub fn condition(source: &Arc<Source>) -> Result<Expr> {
    whole(source, Parser::condition)
}

fn whole<'a, T>(source: &'a Arc<Source>, parse: impl FnOnce(&mut Parser<'a>) -> Result<T>) -> Result<T> {
    let mut parser = Parser::new(source, true)?;
    let parsed = parse(&mut parser)?;
    parser.skip_separators();
    if parser.peek() == Token::End { Ok(parsed) } else { Err(parser.expected("nothing more")) }
}

impl Parser<'_> {
    fn item(&mut self, program: &mut Program) -> Result<()> {
        let start = self.span();
        let negated = self.eat("~");
        let Token::Word(word) = self.peek() else {
            return Err(self.expected("`thread`, `init`, `observe` or a question"));
        };
        self.take();
        let repeated = match (negated, word) {
            (false, "thread") => {
                program.threads.push(Thread { body: self.block()?, span: self.since(start) });
                false
            }
            (false, "init") => !std::mem::replace(&mut program.init, self.init()?).is_empty(),
            (false, "observe") => program.observe.replace(self.observed()?).is_some(),
            (false, "filter") => program.filter.replace(self.condition()?).is_some(),
            (_, "exists") | (false, "forall") => {
                let quantifier = match (negated, word) {
                    (true, _) => Quantifier::NotExists,
                    (_, "exists") => Quantifier::Exists,
                    _ => Quantifier::Forall,
                };
                let question = Question { quantifier, condition: self.condition()?, span: self.since(start) };
                program.question.replace(question).is_some()
            }
            _ => {
                let help = match self.peek() {
                    Token::Symbol(":=") => "statements go inside `thread { }`".to_owned(),
                    _ => did_you_mean(word, ["init", "thread", "observe", "filter", "exists", "~exists", "forall"]),
                };
                return Err(self
                    .error(self.since(start), format!("no part of a program starts with `{word}`"))
                    .help(help));
            }
        };
        if repeated {
            return Err(self
                .error(start, format!("this `{word}` repeats an earlier part"))
                .help("join the two into one"));
        }
        Ok(())
    }

    fn init(&mut self) -> Result<Vec<Location>> {
        self.skip_newlines();
        self.expect("{")?;
        let (mut locations, mut seen, mut cells) = (Vec::new(), BTreeSet::new(), 0);
        loop {
            self.skip_separators();
            if self.eat("}") {
                return Ok(locations);
            }
            let location = self.location(limits::CELLS - cells)?;
            cells += location.values.len();
            if !seen.insert(location.name.clone()) {
                return Err(self
                    .error(location.span, format!("`{}` is declared twice", location.name))
                    .help("remove one"));
            }
            locations.push(location);
            if !self.eat(",") && !matches!(self.peek(), Token::Newline | Token::Symbol(";" | "}")) {
                return Err(self.expected("`,`"));
            }
        }
    }

    /// `x`, `x = 1`, `buf[4]` or `buf[4] = { 1, 2 }`, of at most `room` cells.
    fn location(&mut self, room: usize) -> Result<Location> {
        let start = self.span();
        let name = self.name()?;
        let array = self.eat("[");
        let mut length = 1;
        if array {
            let Token::Int(given @ 1..) = self.peek() else { return Err(self.expected("a length of at least 1")) };
            length = usize::try_from(given).unwrap_or(usize::MAX);
            self.take();
            self.expect("]")?;
        }
        if length > room {
            return Err(
                self.error(self.since(start), format!("the locations pass the limit of {} cells", limits::CELLS))
            );
        }
        let mut values = Vec::new();
        match (self.eat("=") || self.eat(":="), array) {
            (false, _) => {}
            (true, false) => values.push(self.expr()?),
            (true, true) => {
                self.expect("{")?;
                while !self.eat_below("}") {
                    self.skip_newlines();
                    values.push(self.expr()?);
                    self.skip_newlines();
                    if !self.at("}") {
                        self.expect(",")?;
                    }
                }
            }
        }
        let span = self.since(start);
        if values.len() > length {
            return Err(self.error(span, format!("`{name}` has {length} cells but {} values", values.len())));
        }
        if let Some(register) = values.iter().flat_map(Expr::registers).next() {
            return Err(self
                .error(span, "an initial value must be a constant")
                .help(format!("an address is written `&{register}`")));
        }
        values.resize(length, Expr::Int(0));
        Ok(Location { name, values, array, span })
    }

    fn observed(&mut self) -> Result<Vec<Observed>> {
        let mut observed: Vec<Observed> = Vec::new();
        while !matches!(self.peek(), Token::Newline | Token::End | Token::Symbol(";")) {
            let start = self.span();
            let key = self.final_name()?;
            let name = if self.eat("=") { self.final_name()? } else { key.clone() };
            observed.push(Observed { key, name, span: self.since(start) });
            if !self.eat(",") {
                break;
            }
            self.skip_newlines();
        }
        Ok(observed)
    }
}
