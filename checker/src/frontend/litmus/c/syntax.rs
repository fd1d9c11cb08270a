//! C's expressions as trees.

use super::super::cursor::Cursor;
use super::super::lexer::Class;
use super::super::types::{INT, LONG, Type};
use crate::program::{BinaryOp, UnaryOp, Width};
use crate::text::{Result, Span};

pub(super) struct Node<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

pub(super) enum Form<'a> {
    Number(i64, Width),
    Name(&'a str),
    Call(&'a str, Vec<Node<'a>>),
    Unary(UnaryOp, Box<Node<'a>>),
    Cast(Type, Box<Node<'a>>),
    Dereference(Box<Node<'a>>),
    AddressOf(Box<Node<'a>>),
    Binary(BinaryOp, Box<[Node<'a>; 2]>),
    Conditional(Box<[Node<'a>; 3]>),
    Comma(Box<[Node<'a>; 2]>),
    /// `a = b`, `a += b`, `++a`, or with `postfix`, `a++`.
    Assign {
        op: Option<BinaryOp>,
        sides: Box<[Node<'a>; 2]>,
        postfix: bool,
    },
}

impl<'a> Cursor<'a> {
    fn node(&self, start: Span, form: Form<'a>) -> Node<'a> {
        Node { form, span: self.since(start) }
    }

    pub(super) fn expression(&mut self) -> Result<Node<'a>> {
        let first = self.assignment()?;
        if !self.eat(",") {
            return Ok(first);
        }
        let (start, rest) = (first.span, self.nested(Cursor::expression)?);
        Ok(self.node(start, Form::Comma(Box::new([first, rest]))))
    }

    pub(super) fn assignment(&mut self) -> Result<Node<'a>> {
        let (start, left) = (self.span(), self.binary(1)?);
        let form = if self.eat("?") {
            let then = self.nested(Cursor::expression)?;
            self.expect(":")?;
            Form::Conditional(Box::new([left, then, self.nested(Cursor::assignment)?]))
        } else if let Some(op) = self.peek().text.strip_suffix('=').map(BinaryOp::named) {
            self.take();
            Form::Assign { op, sides: Box::new([left, self.nested(Cursor::assignment)?]), postfix: false }
        } else {
            return Ok(left);
        };
        Ok(self.node(start, form))
    }

    /// Operands joined by operators of at least `least` precedence.
    fn binary(&mut self, least: u8) -> Result<Node<'a>> {
        self.nested(|cursor| {
            let (start, mut left) = (cursor.span(), cursor.unary()?);
            while let Some(op) = BinaryOp::named(cursor.peek().text)
                && let Some(precedence) = op.precedence().filter(|&precedence| precedence >= least)
            {
                cursor.take();
                // A chain of operators is a tree as deep as it is long.
                cursor.deepen()?;
                let right = cursor.binary(precedence + 1)?;
                left = cursor.node(start, Form::Binary(op, Box::new([left, right])));
            }
            Ok(left)
        })
    }

    fn increment(&self, symbol: &str, target: Node<'a>, postfix: bool) -> Form<'a> {
        let one = self.node(target.span, Form::Number(1, INT));
        Form::Assign { op: BinaryOp::named(&symbol[1..]), sides: Box::new([target, one]), postfix }
    }

    fn unary(&mut self) -> Result<Node<'a>> {
        let (start, symbol) = (self.span(), self.peek().text);
        if symbol == "(" && self.type_ahead(1) {
            self.take();
            let ty = self.type_name()?;
            self.expect(")")?;
            let operand = self.nested(Cursor::unary)?;
            return Ok(self.node(start, Form::Cast(ty, Box::new(operand))));
        }
        if !["-", "+", "!", "~", "*", "&", "++", "--"].contains(&symbol) {
            return self.postfix();
        }
        self.take();
        let operand = Box::new(self.nested(Cursor::unary)?);
        let form = match symbol {
            "-" => Form::Unary(UnaryOp::Negate, operand),
            "!" => Form::Unary(UnaryOp::Not, operand),
            "~" => Form::Unary(UnaryOp::Complement, operand),
            "*" => Form::Dereference(operand),
            "&" => Form::AddressOf(operand),
            "+" => operand.form,
            _ => self.increment(symbol, *operand, false),
        };
        Ok(self.node(start, form))
    }

    fn postfix(&mut self) -> Result<Node<'a>> {
        let (start, mut node) = (self.span(), self.primary()?);
        while ["[", "++", "--"].contains(&self.peek().text) {
            self.deepen()?;
            let form = match self.take().text {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    Form::Dereference(Box::new(self.node(start, Form::Binary(BinaryOp::Add, Box::new([node, index])))))
                }
                symbol => self.increment(symbol, node, true),
            };
            node = self.node(start, form);
        }
        if self.at(".") || self.at("->") {
            let error = self.error(self.span(), "structures are not supported");
            return Err(error.help("make each field a location of its own"));
        }
        Ok(node)
    }

    fn primary(&mut self) -> Result<Node<'a>> {
        let start = self.span();
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| self.node(start, inner.form));
        }
        let form = match self.peek().class {
            Class::Number => self.literal()?,
            Class::Word if self.ahead(1).text == "(" => {
                let (function, mut arguments) = (self.take().text, Vec::new());
                self.take();
                while !self.eat(")") {
                    arguments.push(self.assignment()?);
                    if !self.at(")") && !self.eat(",") {
                        return Err(self.expected("`,` or `)`"));
                    }
                }
                Form::Call(function, arguments)
            }
            Class::Word => match self.take().text {
                "true" => Form::Number(1, INT),
                "false" | "NULL" => Form::Number(0, INT),
                name => Form::Name(name),
            },
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(start, form))
    }

    /// An integer constant has the first type that holds it (C11, 6.4.4.1).
    fn literal(&mut self) -> Result<Form<'a>> {
        let token = self.take();
        let digits = token.text.trim_end_matches(['u', 'U', 'l', 'L']);
        let (suffix, decimal) = (token.text[digits.len()..].to_ascii_lowercase(), !digits.starts_with('0'));
        let value = self.digits(token, digits, if decimal { 10 } else { 8 })?;
        let fits = |width: &Width| {
            let sign_allowed = if suffix.contains('u') { !width.signed } else { width.signed || !decimal };
            sign_allowed && (width.bits == 64 || !suffix.contains('l')) && value >= 0 && width.wrap(value) == value
        };
        let unsigned = |width| Width { signed: false, ..width };
        Ok(Form::Number(value, [INT, unsigned(INT), LONG].into_iter().find(fits).unwrap_or(unsigned(LONG))))
    }
}
