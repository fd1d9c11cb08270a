//! From the tokens of cat to its syntax tree.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lexer::{Class, Token};
use super::syntax::*;
use crate::model::dag::{Role, Test};
use crate::text::{Error, Result, Source, Span, Tokens, limits, reads_tokens};

/// From the loosest to the tightest.
const OPERATORS: [(&str, Binary); 6] = [
    ("|", Binary::Union),
    ("++", Binary::Add),
    (";", Binary::Sequence),
    ("\\", Binary::Difference),
    ("&", Binary::Intersection),
    ("*", Binary::Product),
];

pub struct Parser<'a> {
    source: &'a Arc<Source>,
    tokens: Tokens<Token<'a>>,
    depth: usize,
}

reads_tokens!(Parser, Token);

impl<'a> Parser<'a> {
    pub fn new(source: &'a Arc<Source>, tokens: Vec<Token<'a>>) -> Parser<'a> {
        Parser { source, tokens: Tokens::new(tokens.into_iter().map(|token| (token, token.span))), depth: 0 }
    }

    pub fn file(mut self) -> Result<Vec<Instruction>> {
        // The title is a string or a word or two, and herd's `catdep` may follow.
        while self.position() < 3 && matches!(self.peek().class, Class::Name | Class::String) {
            self.tokens.take();
        }
        if self.position() > 0 && self.peek().text == "=" {
            return Err(self.expected("an instruction").help("a definition starts with `let`"));
        }
        let instructions = self.instructions()?;
        if self.peek().class == Class::End { Ok(instructions) } else { Err(self.no_instruction()) }
    }

    fn eat(&mut self, text: &str) -> bool {
        self.tokens.take_if(self.peek().text == text)
    }

    fn expected(&self, what: &str) -> Error {
        let Token { class, text, span } = self.peek();
        let found = if class == Class::End { "the end of the file".to_owned() } else { format!("`{text:.40}`") };
        Error::at(self.source, span, format!("expected {what}, found {found}"))
    }

    fn no_instruction(&self) -> Error {
        self.expected("an instruction")
            .help("one starts with let, include, acyclic, irreflexive, empty, flag or undefined_unless")
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn take(&mut self, class: Class, what: &str) -> Result<Name> {
        let token = self.peek();
        if token.class != class {
            return Err(self.expected(what));
        }
        self.tokens.take();
        Ok(if class == Class::Name { token.text } else { token.text.trim_matches(['"', '\'']) }.into())
    }

    fn name(&mut self) -> Result<Name> {
        self.take(Class::Name, "a name")
    }

    fn since(&self, start: usize) -> Span {
        self.tokens.since(self.get(start).1)
    }

    fn unsupported(&self, what: &str, help: &str) -> Error {
        Error::at(self.source, self.peek().span, format!("deorder does not support {what}")).help(help)
    }

    limits::bounded_nesting!(super::NESTING);

    fn too_deep(&self) -> Error {
        let message = format!("this is nested more than {} deep", super::NESTING);
        Error::at(self.source, self.peek().span, message).help("name the inner parts with `let`")
    }

    fn separated<T>(&mut self, by: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn list<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = if self.peek().text == close { Vec::new() } else { self.separated(",", item)? };
        self.expect(close).map(|()| items)
    }

    fn instructions(&mut self) -> Result<Vec<Instruction>> {
        let mut all = Vec::new();
        while !matches!(self.peek().text, "" | "end" | "else") {
            let start = self.position();
            if self.eat("if") {
                let holds = self.variant()?;
                let then = self.nested(Self::instructions)?;
                let otherwise = if self.eat("else") { self.nested(Self::instructions)? } else { Vec::new() };
                self.expect("end")?;
                all.extend(if holds { then } else { otherwise });
            } else if self.eat("show") || self.eat("unshow") || self.eat("debug") {
                // These only steer herd's pictures and traces.
                self.separated(",", Self::expr)?;
                self.label()?;
            } else {
                // `let rec ... when CHECK` lets herd give up early, and means the same as the check alone.
                if self.eat("when") && self.peek().text == "~" {
                    return Err(self.unsupported("a negated check after `when`", "state it as an axiom of its own"));
                }
                let kind = self.instruction()?;
                all.push(Instruction { kind, span: self.since(start) });
            }
        }
        Ok(all)
    }

    fn block(&mut self) -> Result<Vec<Instruction>> {
        let body = self.nested(Self::instructions)?;
        self.expect("end").map(|()| body)
    }

    fn instruction(&mut self) -> Result<InstructionKind> {
        Ok(if self.eat("let") {
            let (bindings, _) = (self.bindings()?, self.eat("in"));
            InstructionKind::Let(bindings)
        } else if self.eat("include") {
            InstructionKind::Include(self.take(Class::String, "a file name in quotes")?)
        } else if self.eat("procedure") {
            let (name, parameter) = (self.name()?, self.pattern()?);
            self.expect("=")?;
            InstructionKind::Procedure(name, Rc::new(Procedure { parameter, body: self.block()? }))
        } else if self.eat("call") {
            InstructionKind::Call { procedure: self.atom()?, argument: self.atom()?, name: self.label()? }
        } else if self.eat("forall") {
            let (name, (), values, ()) = (self.name()?, self.expect("in")?, self.expr()?, self.expect("do")?);
            InstructionKind::Forall(name, values, self.block()?)
        } else if self.eat("with") {
            let (name, ()) = (self.name()?, self.expect("from")?);
            InstructionKind::With(name, self.expr()?)
        } else if self.eat("enum") {
            let (name, (), _) = (self.name()?, self.expect("=")?, self.eat("||"));
            InstructionKind::Enum(name, self.separated("||", |this| this.take(Class::Tag, "a tag such as 'once"))?)
        } else if self.peek().text == "instructions" {
            let help = "list the model's events in a comment such as `(* deorder kinds: R.rlx W.rlx F.sc *)`";
            return Err(self.unsupported("the `instructions` of bell files", help));
        } else {
            self.check()?
        })
    }

    fn check(&mut self) -> Result<InstructionKind> {
        let first = self.position();
        // A failed `assert` is reported as a flag is.
        let (role, inverted) = match () {
            () if self.eat("flag") => (Role::Flag, false),
            () if self.eat("assert") => (Role::Flag, true),
            () if self.eat("undefined_unless") => (Role::UndefinedUnless, false),
            () => (Role::Consistency, false),
        };
        let (start, negated) = (self.position(), self.eat("~") != inverted);
        let test = match self.peek().text {
            "acyclic" => Test::Acyclic,
            "irreflexive" => Test::Irreflexive,
            "empty" => Test::Empty,
            _ if self.position() == first => return Err(self.no_instruction()),
            _ => return Err(self.expected("`acyclic`, `irreflexive` or `empty`")),
        };
        self.tokens.take();
        let operand = self.expr()?;
        Ok(InstructionKind::Check { role, test, negated, operand, statement: self.since(start), name: self.label()? })
    }

    fn label(&mut self) -> Result<Option<Name>> {
        self.eat("as").then(|| self.name()).transpose()
    }

    /// A condition on herd's variants, of which none is set.
    fn variant(&mut self) -> Result<bool> {
        let all = |this: &mut Self| Ok(!this.separated("&&", |this| this.nested(Self::one_variant))?.contains(&false));
        Ok(self.separated("||", all)?.contains(&true))
    }

    fn one_variant(&mut self) -> Result<bool> {
        if self.eat("not") {
            return Ok(!self.nested(Self::one_variant)?);
        } else if self.eat("(") {
            let holds = self.variant()?;
            return self.expect(")").map(|()| holds);
        }
        self.eat("variant");
        if self.peek().class != Class::String {
            return Err(self.unsupported("conditions on sets and relations", "only a variant in quotes can be tested"));
        }
        self.tokens.take();
        Ok(false)
    }

    fn pattern(&mut self) -> Result<Pattern> {
        if self.eat("(") { self.list(")", Self::name) } else { Ok(vec![self.name()?]) }
    }

    fn bindings(&mut self) -> Result<Bindings> {
        let (recursive, mut names) = (self.eat("rec"), FxHashSet::default());
        let each = self.separated("and", |this| {
            let (start, mut pattern) = (this.position(), this.pattern()?);
            while this.eat(",") {
                pattern.push(this.name()?);
            }
            if let Some(name) = pattern.iter().find(|&name| &**name != "_" && !names.insert(name.clone())) {
                let error = Error::at(this.source, this.since(start), format!("this `let` defines `{name:.60}` twice"));
                return Err(error.help("start a new `let` in place of `and`"));
            }
            Ok((pattern, this.function("=")?))
        })?;
        Ok(Bindings { recursive, each })
    }

    /// Any number of parameters, then `arrow` and the body.
    fn function(&mut self, arrow: &str) -> Result<Expr> {
        let start = self.position();
        if self.peek().class != Class::Name && self.peek().text != "(" {
            self.expect(arrow)?;
            if arrow == "->" {
                return self.expr();
            }
            let (first, parts) = (self.position(), self.separated(",", Self::expr)?);
            return Ok(Expr { kind: tuple(parts), span: self.since(first) });
        }
        let function = Function { parameter: self.pattern()?, body: self.nested(|this| this.function(arrow))? };
        Ok(Expr { kind: ExprKind::Function(Rc::new(function)), span: self.since(start) })
    }

    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|this| this.chain(0))
    }

    /// Operands joined by the operators from `level` on.
    fn chain(&mut self, level: usize) -> Result<Expr> {
        let start = self.position();
        let mut left = self.unary()?;
        while let Some(found) = (level..OPERATORS.len()).find(|&found| OPERATORS[found].0 == self.peek().text) {
            let mut operands = vec![left];
            while self.eat(OPERATORS[found].0) {
                operands.push(self.nested(|this| this.chain(found + 1))?);
            }
            left = Expr { kind: ExprKind::Chain(OPERATORS[found].1, operands), span: self.since(start) };
        }
        Ok(left)
    }

    fn starts_atom(&self, ahead: usize) -> bool {
        let token = self.ahead(ahead);
        matches!(token.class, Class::Name | Class::Number | Class::Tag)
            || matches!(token.text, "(" | "[" | "{" | "begin")
    }

    fn unary(&mut self) -> Result<Expr> {
        let (start, outer) = (self.position(), self.depth);
        if self.eat("~") {
            let kind = ExprKind::Unary(Unary::Complement, Box::new(self.nested(Self::unary)?));
            return Ok(Expr { kind, span: self.since(start) });
        } else if !self.starts_atom(0) {
            return self.keyword_expr();
        }
        let mut expr = self.atom()?;
        if self.starts_atom(0) {
            let mut parts = vec![expr];
            while self.starts_atom(0) {
                parts.push(self.atom()?);
            }
            expr = Expr { kind: ExprKind::Apply(parts), span: self.since(start) };
        }
        loop {
            let op = match self.peek().text {
                "+" => Unary::Plus,
                "?" => Unary::Optional,
                "^-1" => Unary::Inverse,
                // Before an operand, a star is a product.
                "*" if !self.starts_atom(1 + usize::from(self.ahead(1).text == "~")) => Unary::Star,
                _ => break,
            };
            self.deepen()?;
            self.tokens.take();
            expr = Expr { kind: ExprKind::Unary(op, Box::new(expr)), span: self.since(start) };
        }
        self.depth = outer;
        Ok(expr)
    }

    fn keyword_expr(&mut self) -> Result<Expr> {
        let start = self.position();
        let kind = if self.eat("let") {
            let (bindings, ()) = (self.nested(Self::bindings)?, self.expect("in")?);
            ExprKind::Let(bindings, Box::new(self.expr()?))
        } else if self.eat("fun") {
            return self.function("->");
        } else if self.eat("try") {
            let (first, ()) = (self.expr()?, self.expect("with")?);
            ExprKind::Try(Box::new(first), Box::new(self.expr()?))
        } else if self.eat("if") {
            let (holds, (), then, ()) = (self.variant()?, self.expect("then")?, self.expr()?, self.expect("else")?);
            return self.expr().map(|otherwise| if holds { then } else { otherwise });
        } else if self.eat("match") {
            let (subject, (), _) = (self.expr()?, self.expect("with")?, self.eat("||"));
            let (cases, ()) = (self.separated("||", Self::case)?, self.expect("end")?);
            ExprKind::Match(Box::new(subject), cases)
        } else {
            return Err(self.expected("a set or a relation"));
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn case(&mut self) -> Result<(Case, Expr)> {
        let case = if self.eat("{") {
            self.expect("}").map(|()| Case::Empty)?
        } else if self.peek().class == Class::Tag {
            Case::Tag(self.take(Class::Tag, "a tag")?)
        } else if self.ahead(1).text == "->" && self.eat("_") {
            Case::Any
        } else {
            let (first, ()) = (self.name()?, self.expect("++")?);
            Case::Split(first, self.name()?)
        };
        self.expect("->")?;
        Ok((case, self.expr()?))
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.position();
        let kind = match self.peek().class {
            _ if self.eat("_") => ExprKind::Universe,
            Class::Name => ExprKind::Name(self.name()?),
            Class::Tag => ExprKind::Tag(self.take(Class::Tag, "a tag")?),
            _ if self.eat("0") => ExprKind::Zero,
            _ if self.eat("{") => ExprKind::Collection(self.list("}", Self::expr)?),
            _ if self.eat("[") => {
                ExprKind::Unary(Unary::Identity, Box::new(self.expr().and_then(|set| self.expect("]").map(|()| set))?))
            }
            _ if self.eat("(") || self.eat("begin") => {
                let close = if self.get(start).0.text == "(" { ")" } else { "end" };
                tuple(self.list(close, Self::expr)?)
            }
            _ => return Err(self.expected("a set or a relation")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }
}

/// A tuple of one part is that part.
fn tuple(parts: Vec<Expr>) -> ExprKind {
    <[Expr; 1]>::try_from(parts).map_or_else(ExprKind::Tuple, |[only]| only.kind)
}
