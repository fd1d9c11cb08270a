//! Operands, globals, and the operations that instructions share with constant expressions.

use super::cursor::Cursor;
use super::ir::{Flags, Op, Operand, Typed, Variable};
use super::lexer::{Token, unescape};
use super::module::VERIFY;
use super::types::{Shape, Type};
use crate::text::Result;

pub(super) const BINARY: [&str; 13] =
    ["add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "shl", "lshr", "ashr", "and", "or", "xor"];
pub(super) const CASTS: [&str; 7] = ["trunc", "zext", "sext", "bitcast", "ptrtoint", "ptrtoaddr", "inttoptr"];
const PREDICATES: [&str; 10] = ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];
const FAST_MATH: [&str; 8] = ["fast", "nnan", "ninf", "nsz", "arcp", "contract", "afn", "reassoc"];
/// Instructions that are LLVM's and have no meaning here.
#[rustfmt::skip]
pub(super) const FOREIGN: [&str; 25] = [
    "fadd", "fsub", "fmul", "fdiv", "frem", "fneg", "fcmp", "fptrunc", "fpext", "fptoui", "fptosi", "uitofp", "sitofp",
    "addrspacecast", "shufflevector", "va_arg", "landingpad", "catchpad", "cleanuppad",
    "resume", "indirectbr", "callbr", "catchswitch", "catchret", "cleanupret",
];
/// Words that start a constant, apart from numbers and the operations above.
#[rustfmt::skip]
const CONSTANTS: [&str; 19] = [
    "true", "false", "null", "none", "zeroinitializer", "undef", "poison", "c", "splat", "getelementptr", "icmp",
    "select", "blockaddress", "dso_local_equivalent", "no_cfi", "ptrauth", "extractelement", "insertelement", "asm",
];

/// Whether it is an operation on values alone, which a constant expression may do too.
pub(super) fn is_operation(opcode: &str) -> bool {
    BINARY.contains(&opcode) || CASTS.contains(&opcode) || matches!(opcode, "icmp" | "select" | "getelementptr")
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+') || word.get(1..3) == Some("0x")
}

/// A literal of type `ty`: an integer, or the bits of a float.
fn number(word: &str, ty: &Type) -> Option<i64> {
    let hex = |digits| u64::from_str_radix(digits, 16).ok();
    let double = || word.strip_prefix("0x").map_or(word.parse().ok(), |digits| hex(digits).map(f64::from_bits));
    match ty.shape {
        Shape::Float(64) => double().map(|value| value.to_bits() as i64),
        Shape::Float(32) => double().map(|value| i64::from((value as f32).to_bits())),
        Shape::Int(_) => match word.strip_prefix("u0x") {
            Some(digits) => hex(digits).map(|value| value as i64),
            None => word.parse::<i128>().ok().map(|value| value as i64),
        },
        _ => None,
    }
}

impl<'a> Cursor<'_, 'a> {
    pub fn typed(&mut self) -> Result<Typed<'a>> {
        let ty = self.ty()?;
        self.operand(ty)
    }

    /// A comma and a typed operand.
    pub fn next_typed(&mut self) -> Result<Typed<'a>> {
        self.mark(',')?;
        self.typed()
    }

    pub fn operand(&mut self, ty: Type) -> Result<Typed<'a>> {
        let value = self.nested(|cursor| cursor.value(&ty))?;
        Ok(Typed { ty, value })
    }

    pub fn at_value(&self) -> bool {
        match self.lexer.token {
            Token::Word(word) => {
                is_number(word) || [&CONSTANTS[..], &BINARY, &CASTS, &FOREIGN].iter().any(|list| list.contains(&word))
            }
            Token::Local(_) | Token::Global(_) | Token::Mark('[' | '{' | '<') => true,
            _ => false,
        }
    }

    fn value(&mut self, ty: &Type) -> Result<Operand<'a>> {
        if !self.at_value() {
            return Err(self.expected("a value"));
        }
        let span = self.lexer.span;
        Ok(match self.lexer.advance() {
            Token::Local(name) => Operand::Local(self.values.used(name, span)),
            Token::Global(name) if self.module.symbols.contains_key(name) => Operand::Global(name),
            Token::Global(name) => {
                return Err(self.module.error(span, format!("there is no function or global `@{name}`")).help(VERIFY));
            }
            Token::Word("true") => Operand::Int(1),
            Token::Word("false" | "null" | "none" | "zeroinitializer") => Operand::Zero,
            Token::Word("undef") => Operand::Undef,
            Token::Word("poison") => Operand::Poison,
            Token::Word("c") => Operand::Bytes(unescape(self.text()?)),
            Token::Word("splat") => {
                self.mark('(')?;
                let element = self.typed()?;
                self.mark(')').map(|()| Operand::Splat(Box::new(element)))?
            }
            Token::Word(word) if is_number(word) => {
                number(word, ty).map_or_else(|| Operand::Other(format!("the constant `{word}`")), Operand::Int)
            }
            Token::Word(word) => match self.operation(word, true)? {
                Some(op) => Operand::Expression(Box::new(op)),
                None => {
                    while matches!(self.lexer.token, Token::Word(_)) {
                        self.lexer.advance();
                    }
                    self.lexer.skip_group();
                    Operand::Other(format!("the constant expression `{word}`"))
                }
            },
            Token::Mark('<') if matches!(ty.shape, Shape::Struct(_)) && self.eat_mark('{') => {
                let fields = self.list('}', Self::typed)?;
                self.mark('>').map(|()| Operand::Aggregate(fields))?
            }
            Token::Mark('<') => Operand::Aggregate(self.list('>', Self::typed)?),
            Token::Mark('[') => Operand::Aggregate(self.list(']', Self::typed)?),
            _ => Operand::Aggregate(self.list('}', Self::typed)?),
        })
    }

    pub fn flags(&mut self) -> Flags {
        let mut flags = Flags::default();
        while let Token::Word(word) = self.lexer.token {
            match word {
                "nsw" => flags.nsw = true,
                "nuw" => flags.nuw = true,
                "exact" => flags.exact = true,
                "disjoint" => flags.disjoint = true,
                "nneg" => flags.nneg = true,
                "samesign" => flags.samesign = true,
                "inrange" if self.lexer.peek() == Token::Mark('(') => _ = self.lexer.advance(),
                "inbounds" => flags.inbounds = true,
                "nusw" | "inrange" => {}
                _ if FAST_MATH.contains(&word) => {}
                _ => break,
            }
            self.lexer.skip_group();
        }
        flags
    }

    /// What follows `opcode`, if that is an operation on values alone. A `constant` one stands in parentheses.
    pub fn operation(&mut self, opcode: &'a str, constant: bool) -> Result<Option<Op<'a>>> {
        let binary = BINARY.contains(&opcode);
        if !is_operation(opcode) {
            return Ok(None);
        }
        let flags = self.flags();
        let predicate = match opcode {
            "icmp" => self.word("a comparison such as `eq`", |word| PREDICATES.contains(&word).then_some(word))?,
            _ => "",
        };
        if constant {
            self.mark('(')?;
        }
        let op = match opcode {
            "select" => Op::Select(Box::new([self.typed()?, self.next_typed()?, self.next_typed()?])),
            "getelementptr" => {
                let (element, base, mut indices) = (self.ty()?, self.next_typed()?, Vec::new());
                while self.eat_comma_before_operand() {
                    self.flags();
                    indices.push(self.typed()?);
                }
                Op::Offset { element, base, indices, inbounds: flags.inbounds }
            }
            _ if binary || opcode == "icmp" => {
                let left = self.typed()?;
                self.mark(',')?;
                let right = if constant { self.typed()? } else { self.operand(left.ty.clone())? };
                if binary { Op::Binary(opcode, flags, left, right) } else { Op::Compare(predicate, flags, left, right) }
            }
            _ => {
                let value = self.typed()?;
                self.keyword("to")?;
                Op::Cast(opcode, flags, value, self.ty()?)
            }
        };
        if constant {
            self.mark(')')?;
        }
        Ok(Some(op))
    }

    /// Takes a comma, unless metadata, an alignment or an address space follows it.
    pub fn eat_comma_before_operand(&mut self) -> bool {
        !matches!(self.lexer.peek(), Token::Meta(_) | Token::Word("align" | "addrspace")) && self.eat_mark(',')
    }

    /// A global variable or an alias.
    pub fn variable(mut self) -> Result<Variable<'a>> {
        let mut definitive = matches!(self.lexer.token, Token::Global(name) if !self.module.symbols[name].interposable);
        while !matches!(self.lexer.token, Token::Word("global" | "constant" | "alias" | "ifunc") | Token::End) {
            definitive &= self.lexer.token != Token::Word("externally_initialized");
            self.lexer.skip_group();
        }
        let kind = self.word("`global` or `constant`", Some)?;
        let (ty, alias) = (self.ty()?, matches!(kind, "alias" | "ifunc"));
        let initializer = match kind {
            "alias" if self.eat_mark(',') && self.at_type() => Some(self.typed()?),
            "alias" => Some(self.operand(self.layout.pointer())?),
            "constant" if self.at_value() => Some(self.operand(ty.clone())?),
            // No function's meaning hangs on what a variable starts with, so one that cannot be read is no error.
            "global" if self.at_value() => self.operand(ty.clone()).ok(),
            _ => None,
        };
        Ok(Variable { ty, constant: kind == "constant", definitive, initializer, alias })
    }
}
