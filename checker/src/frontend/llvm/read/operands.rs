//! Operands, globals, and the operations that instructions share with constant expressions.

use super::cursor::Cursor;
use super::ir::{FAST_MATH, Flags, Op, Operand, Typed, Variable};
use super::lexer::{Token, unescape};
use super::literals::{is_number, number};
use super::module::VERIFY;
use super::types::{Shape, Type};
use crate::text::Result;

const BINARY: [&str; 13] =
    ["add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "shl", "lshr", "ashr", "and", "or", "xor"];
const FLOAT_BINARY: [&str; 5] = ["fadd", "fsub", "fmul", "fdiv", "frem"];
#[rustfmt::skip]
const CASTS: [&str; 14] = [
    "trunc", "zext", "sext", "bitcast", "ptrtoint", "ptrtoaddr", "inttoptr", "addrspacecast", "fptrunc", "fpext", "fptoui",
    "fptosi", "uitofp", "sitofp",
];
#[rustfmt::skip]
const OTHER_OPERATIONS: [&str; 10] = [
    "icmp", "fcmp", "fneg", "select", "getelementptr", "extractvalue", "insertvalue", "extractelement", "insertelement",
    "shufflevector",
];
const PREDICATES: [&str; 10] = ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];
const FLOAT_PREDICATES: [&str; 16] =
    ["false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "ueq", "ugt", "uge", "ult", "ule", "une", "uno", "true"];
/// Words that start a constant, apart from numbers and the operations above.
#[rustfmt::skip]
const CONSTANTS: [&str; 14] = [
    "true", "false", "null", "none", "zeroinitializer", "undef", "poison", "c", "splat", "blockaddress",
    "dso_local_equivalent", "no_cfi", "ptrauth", "asm",
];

/// The operations on values alone, which a constant expression may do too.
pub(super) fn operations() -> impl Iterator<Item = &'static str> {
    OTHER_OPERATIONS.into_iter().chain(BINARY).chain(CASTS).chain(FLOAT_BINARY)
}

pub(super) fn is_operation(opcode: &str) -> bool {
    operations().any(|known| known == opcode)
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
            Token::Word(word) => is_number(word) || CONSTANTS.contains(&word) || is_operation(word),
            Token::Local(_) | Token::Global(_) | Token::Mark('[' | '{' | '<') => true,
            _ => false,
        }
    }

    fn value(&mut self, ty: &Type) -> Result<Operand<'a>> {
        if matches!(&ty.shape, Shape::Other(name) if name == "metadata") {
            return Ok(Operand::Metadata(self.module.metadata_operand(&mut self.lexer)));
        }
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
            Token::Word(word) if is_number(word) => number(word, ty).map_or(Operand::Other(word), Operand::Int),
            Token::Word(word) => match self.operation(word, true)? {
                Some(op) => Operand::Expression(Box::new(op)),
                None => {
                    while matches!(self.lexer.token, Token::Word(_)) {
                        self.lexer.advance();
                    }
                    self.lexer.skip_group();
                    Operand::Other(self.since(span))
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
                "inbounds" => (flags.inbounds, flags.nusw) = (true, true),
                "nusw" => flags.nusw = true,
                "inrange" => {
                    flags.inrange = true;
                    if self.lexer.peek() == Token::Mark('(') {
                        self.lexer.advance();
                    }
                }
                "fast" => flags.fast_math = (1 << FAST_MATH.len()) - 1,
                _ => match FAST_MATH.iter().position(|known| *known == word) {
                    Some(bit) => flags.fast_math |= 1 << bit,
                    None => break,
                },
            }
            self.lexer.skip_group();
        }
        flags
    }

    /// What follows `opcode`, if that is an operation on values alone. A `constant` one stands in parentheses.
    pub fn operation(&mut self, opcode: &'a str, constant: bool) -> Result<Option<Op<'a>>> {
        if !is_operation(opcode) {
            return Ok(None);
        }
        let mut flags = self.flags();
        let mut one_of =
            |known: &[&str]| self.word("a comparison such as `eq`", |it| known.contains(&it).then_some(it));
        let predicate = match opcode {
            "icmp" => one_of(&PREDICATES)?,
            "fcmp" => one_of(&FLOAT_PREDICATES)?,
            _ => "",
        };
        if constant {
            self.mark('(')?;
        }
        let op = match opcode {
            "select" => Op::Select(flags, self.three()?),
            "insertelement" => Op::InsertElement(self.three()?),
            "shufflevector" => Op::Shuffle(self.three()?),
            "extractelement" => Op::ExtractElement(Box::new([self.typed()?, self.next_typed()?])),
            "extractvalue" => Op::Extract { whole: self.typed()?, path: self.path()? },
            "insertvalue" => Op::Insert { whole: self.typed()?, part: self.next_typed()?, path: self.path()? },
            "fneg" => Op::FloatNegate(flags, self.typed()?),
            "getelementptr" => {
                let (element, base, mut indices) = (self.ty()?, self.next_typed()?, Vec::new());
                while self.eat_comma_before_operand() {
                    flags.inrange |= self.flags().inrange;
                    indices.push(self.typed()?);
                }
                Op::Offset { element, base, indices, flags }
            }
            _ if CASTS.contains(&opcode) => {
                let value = self.typed()?;
                self.keyword("to")?;
                Op::Cast(opcode, flags, value, self.ty()?)
            }
            _ => {
                let left = self.typed()?;
                self.mark(',')?;
                let right = if constant { self.typed()? } else { self.operand(left.ty.clone())? };
                match opcode {
                    "icmp" => Op::Compare(predicate, flags, left, right),
                    "fcmp" => Op::FloatCompare(predicate, flags, left, right),
                    _ if BINARY.contains(&opcode) => Op::Binary(opcode, flags, left, right),
                    _ => Op::FloatBinary(opcode, flags, left, right),
                }
            }
        };
        if constant {
            self.mark(')')?;
        }
        Ok(Some(op))
    }

    pub fn three(&mut self) -> Result<Box<[Typed<'a>; 3]>> {
        Ok(Box::new([self.typed()?, self.next_typed()?, self.next_typed()?]))
    }

    /// The indices of an `extractvalue` or an `insertvalue`.
    fn path(&mut self) -> Result<Vec<u64>> {
        let mut path = Vec::new();
        while self.eat_comma_before_operand() {
            path.push(self.count()?);
        }
        Ok(path)
    }

    /// Takes a comma, unless metadata, an alignment or an address space follows it.
    pub fn eat_comma_before_operand(&mut self) -> bool {
        !matches!(self.lexer.peek(), Token::Meta(_) | Token::Word("align" | "addrspace")) && self.eat_mark(',')
    }

    /// A global variable or an alias.
    pub fn variable(mut self) -> Result<Variable<'a>> {
        let name = self.take("a name", |token| if let Token::Global(name) = token { Some(name) } else { None })?;
        let symbol = self.module.symbols[name];
        let keywords = self.module.keywords(symbol);
        let after = |wanted: &str| keywords.iter().find(|(word, _)| *word == wanted).map(|(_, next)| *next);
        while !matches!(self.lexer.token, Token::Word("global" | "constant" | "alias" | "ifunc") | Token::End) {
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
        Ok(Variable {
            ty,
            constant: kind == "constant",
            definitive: !symbol.interposable && after("externally_initialized").is_none(),
            initializer,
            alias,
            thread_local: after("thread_local").is_some(),
            unnamed_address: after("unnamed_addr").is_some(),
            align: after("align").and_then(|number| number.parse().ok()),
            section: after("section"),
        })
    }
}
