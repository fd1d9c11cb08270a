//! Reads expressions and addresses.

use super::cursor::Parser;
use super::lexer::Token;
use crate::program::{BinaryOp, Dependence, Expr, Name, UnaryOp, Width};
use crate::text::{Result, did_you_mean};

/// Marks the leading name of an address until it is known to be a register or a location.
pub(super) const UNDECIDED: char = '[';

impl Parser<'_> {
    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let first = parser.operand()?;
            parser.rest_of_expr(first)
        })
    }

    /// An expression over final names.
    pub fn condition(&mut self) -> Result<Expr> {
        self.final_names = true;
        self.skip_newlines();
        let condition = self.expr();
        self.final_names = false;
        condition
    }

    /// `[address]`.
    pub fn address(&mut self) -> Result<Expr> {
        self.expect("[")?;
        let address = match (self.peek(), self.ahead(1)) {
            (Token::Word(_), Token::Symbol("]" | "+" | "-")) => self.nested(|parser| {
                let base = Expr::register(format!("{UNDECIDED}{}", parser.name()?));
                parser.rest_of_expr(base)
            })?,
            (Token::Word(name), Token::Symbol("[")) => {
                return Err(self.error(self.span(), "an address is a sum").help(format!("write `[{name} + index]`")));
            }
            _ => self.expr()?,
        };
        self.expect("]")?;
        Ok(address)
    }

    /// `a`, `1:a`, `x` or `buf[2]`.
    pub fn final_name(&mut self) -> Result<Name> {
        if let Token::Int(thread) = self.peek() {
            self.take();
            self.expect(":")?;
            return Ok(format!("{thread}:{}", self.name()?).into());
        }
        let name = self.name()?;
        if !self.eat("[") {
            return Ok(name);
        }
        let Token::Int(index) = self.peek() else { return Err(self.expected("the number of a cell")) };
        self.take();
        self.expect("]")?;
        Ok(format!("{name}[{index}]").into())
    }

    fn rest_of_expr(&mut self, first: Expr) -> Result<Expr> {
        let condition = self.binary(first, 1)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.expr()?;
        self.expect(":")?;
        Ok(Expr::select(condition, then, self.expr()?))
    }

    /// Extends `left` by operators of at least `least` precedence.
    fn binary(&mut self, mut left: Expr, least: u8) -> Result<Expr> {
        while let Token::Symbol(symbol) = self.peek()
            && let Some(op) = BinaryOp::named(symbol)
            && let Some(precedence) = op.precedence().filter(|&precedence| precedence >= least)
        {
            self.take();
            self.skip_newlines();
            // A chain of operators is a tree as deep as it is long.
            self.deepen()?;
            let right = self.nested(|parser| {
                let first = parser.operand()?;
                parser.binary(first, precedence + 1)
            })?;
            left = Expr::binary(op, left, right);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        for (symbol, op) in [("-", UnaryOp::Negate), ("!", UnaryOp::Not), ("~", UnaryOp::Complement)] {
            if self.eat(symbol) {
                return Ok(Expr::unary(op, self.nested(Self::operand)?));
            }
        }
        match (self.peek(), self.ahead(1)) {
            (Token::Int(value), next) => {
                self.take();
                // `1:a` is a register, and `c ? 1 : a` is not.
                if self.final_names && next == Token::Symbol(":") && self.touching(2) {
                    self.take();
                    return Ok(Expr::register(format!("{value}:{}", self.name()?)));
                }
                Ok(Expr::Int(value))
            }
            (Token::Word(word @ ("true" | "false")), _) => {
                self.take();
                Ok(Expr::Int(i64::from(word == "true")))
            }
            (Token::Word(function), Token::Symbol("(")) => self.call(function),
            (Token::Word(_), _) if self.final_names => Ok(Expr::Register(self.final_name()?)),
            (Token::Word(_), _) => Ok(Expr::Register(self.name()?)),
            (Token::Symbol("&"), _) => {
                self.take();
                Ok(Expr::Address(self.name()?))
            }
            (Token::Symbol("("), _) => {
                self.take();
                let inner = self.expr()?;
                self.expect(")")?;
                Ok(inner)
            }
            (Token::Symbol("["), _) if self.final_names => {
                self.take();
                let name = self.final_name()?;
                self.expect("]")?;
                Ok(Expr::Register(name))
            }
            (Token::Symbol("["), _) => Err(self
                .error(self.span(), "an expression cannot read memory")
                .help("load into a register first, as in `a := [x]rlx`")),
            _ => Err(self.expected("an expression")),
        }
    }

    /// A cast such as `i32(e)`, or an operator that is written as a function.
    fn call(&mut self, function: &str) -> Result<Expr> {
        let span = self.span();
        self.take();
        self.expect("(")?;
        let call = if let Some(width) = Width::named(function) {
            Expr::unary(UnaryOp::Cast(width), self.expr()?)
        } else if let Some(how) = Dependence::ALL.into_iter().find(|how| how.name() == function) {
            how.of(self.expr()?)
        } else if let Some(op) = BinaryOp::named(function) {
            let left = self.expr()?;
            self.expect(",")?;
            Expr::binary(op, left, self.expr()?)
        } else {
            let help = if self.at("[") {
                "a read-modify-write is a statement of its own, as in `a := fadd_rlx([x], 1)`; \
                 the others are xchg, cas, fsub, fand, for, fxor, fnand, fmin, fmax, fumin and fumax"
                    .to_owned()
            } else {
                let functions = BinaryOp::all().filter(|op| op.precedence().is_none()).map(BinaryOp::symbol);
                did_you_mean(function, functions.chain(["i8", "u8", "i32", "u32"]))
            };
            return Err(self.error(span, format!("there is no function `{function}`")).help(help));
        };
        self.expect(")")?;
        Ok(call)
    }
}
