//! The syntax of `asm!`: its operands, and the instructions in its templates.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Token, parenthesized};

use super::syntax::at;
use crate::frontend::x86;
use crate::text::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Register {
    /// The one that rustc chooses for the operand with this number.
    Operand(usize),
    /// Not a register, but the `const` or `sym` operand with this number.
    Constant(usize),
    Numbered(usize),
}

impl Register {
    /// The register that `name` is part of, and the part's size in bytes.
    fn named(name: &str) -> Option<(Register, u8)> {
        x86::register(name).map(|(number, bits)| (Register::Numbered(number), bits / 8))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Register,
    Constant,
    Symbol,
}

pub struct Operand {
    name: Option<String>,
    /// The size of the register when the template gives no modifier.
    bytes: u8,
    pub direction: Direction,
    pub register: Register,
    pub input: Option<syn::Expr>,
    pub output: Option<syn::Expr>,
}

#[derive(Default)]
pub struct Assembly {
    templates: Vec<syn::LitStr>,
    pub operands: Vec<Operand>,
    pub options: Vec<syn::Ident>,
}

/// An operand of an instruction. A size is in bytes.
pub enum Argument {
    Number(i64),
    Register(Register, Option<u8>),
    Memory { base: Register, offset: i64, bytes: Option<u8> },
}

pub struct Instruction {
    pub locked: bool,
    pub mnemonic: String,
    pub arguments: Vec<Argument>,
    /// The template that holds it.
    pub place: Span,
}

impl Parse for Assembly {
    fn parse(input: ParseStream) -> syn::Result<Assembly> {
        let mut assembly = Assembly::default();
        while !input.is_empty() {
            if input.peek(syn::LitStr) {
                assembly.templates.push(input.parse()?);
            } else {
                assembly.operand(input)?;
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(assembly)
    }
}

impl Assembly {
    fn operand(&mut self, input: ParseStream) -> syn::Result<()> {
        let (mut word, mut name) = (syn::Ident::parse_any(input)?, None);
        if input.parse::<Option<Token![=]>>()?.is_some() {
            name = Some(std::mem::replace(&mut word, syn::Ident::parse_any(input)?).unraw().to_string());
        }
        let (number, keyword) = (self.operands.len(), word.to_string());
        let mut operand = Operand {
            name,
            bytes: 8,
            direction: Direction::Register,
            register: Register::Operand(number),
            input: None,
            output: None,
        };
        if keyword == "const" || keyword == "sym" {
            let direction = if keyword == "sym" { Direction::Symbol } else { Direction::Constant };
            self.operands.push(Operand {
                direction,
                register: Register::Constant(number),
                input: Some(input.parse()?),
                ..operand
            });
            return Ok(());
        }
        if !["in", "out", "lateout", "inout", "inlateout", "options"].contains(&keyword.as_str()) {
            return Err(syn::Error::new(
                word.span(),
                "deorder reads `in`, `out`, `inout`, `const`, `sym` and `options` here",
            ));
        }
        let inner;
        parenthesized!(inner in input);
        if keyword == "options" {
            self.options.extend(inner.parse_terminated(syn::Ident::parse, Token![,])?);
            return Ok(());
        }
        if let Some(explicit) = inner.parse::<Option<syn::LitStr>>()? {
            let found = Register::named(&explicit.value());
            (operand.register, _) =
                found.ok_or_else(|| syn::Error::new(explicit.span(), "this is no integer register of x86-64"))?;
        } else if inner.parse::<syn::Ident>()? == "reg_byte" {
            operand.bytes = 1;
        }
        let first: syn::Expr = input.parse()?;
        let second = input.parse::<Option<Token![=>]>>()?.map(|_| input.parse()).transpose()?;
        operand.output = keyword.ends_with("out").then(|| second.unwrap_or_else(|| first.clone()));
        operand.input = keyword.starts_with("in").then_some(first);
        self.operands.push(operand);
        Ok(())
    }

    /// The instructions of all templates, or where and why one cannot be read.
    pub fn instructions(&self) -> Result<Vec<Instruction>, (Span, String)> {
        let (mut instructions, mut next, mut locked) = (Vec::new(), 0, false);
        for template in &self.templates {
            let (text, place) = (template.value(), at(template.span()));
            let lines = text.lines().flat_map(|line| line.split("//").next()).flat_map(|line| line.split('#').next());
            for mut line in lines.flat_map(|line| line.split(';')).map(str::trim) {
                if let Some(rest) = first_word(line).0.eq_ignore_ascii_case("lock").then(|| first_word(line).1) {
                    (locked, line) = (true, rest);
                }
                if line.is_empty() {
                    continue;
                }
                let (mnemonic, rest) = first_word(line);
                let arguments = rest.split(',').filter(|_| !rest.is_empty()).map(|text| {
                    let unknown =
                        || (place, format!("deorder cannot read the operand `{}` of `{mnemonic}`", text.trim()));
                    self.argument(text.trim(), &mut next).ok_or_else(unknown)
                });
                let (arguments, locked) = (arguments.collect::<Result<_, _>>()?, std::mem::take(&mut locked));
                instructions.push(Instruction { locked, mnemonic: mnemonic.to_ascii_lowercase(), arguments, place });
            }
        }
        Ok(instructions)
    }

    /// `next` is the number of the operand that `{}` stands for.
    fn argument(&self, text: &str, next: &mut usize) -> Option<Argument> {
        let Some((size, address)) = text.strip_suffix(']').and_then(|text| text.split_once('[')) else {
            return self.simple(text, next);
        };
        let bytes = match size.to_ascii_lowercase().split_whitespace().collect::<Vec<&str>>()[..] {
            [] => None,
            [size, "ptr"] => Some(x86::pointer_size(size)? / 8),
            _ => return None,
        };
        let (mut base, mut offset) = (None, 0_i64);
        for term in
            address.replace('-', "+-").split('+').map(str::trim).filter(|term| !term.eq_ignore_ascii_case("rip"))
        {
            match self.simple(term, next)? {
                Argument::Number(number) => offset = offset.checked_add(number)?,
                Argument::Register(register, _) if base.is_none() => base = Some(register),
                _ => return None,
            }
        }
        Some(Argument::Memory { base: base?, offset, bytes })
    }

    fn simple(&self, text: &str, next: &mut usize) -> Option<Argument> {
        let Some(inner) = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')) else {
            let named = Register::named(text).map(|(register, bytes)| Argument::Register(register, Some(bytes)));
            return named.or_else(|| x86::number(text).map(Argument::Number));
        };
        let (name, modifier) =
            inner.split_once(':').map_or((inner.trim(), ""), |(name, modifier)| (name.trim(), modifier.trim()));
        let operand = match name.parse::<usize>() {
            _ if name.is_empty() => self.operands.get(std::mem::replace(next, *next + 1)),
            Ok(number) => self.operands.get(number),
            Err(_) => self.operands.iter().find(|operand| operand.name.as_deref() == Some(name)),
        }?;
        let bytes = if modifier.is_empty() {
            operand.bytes
        } else {
            1 << ["l", "x", "e", "r"].iter().position(|known| *known == modifier)?
        };
        Some(Argument::Register(operand.register.clone(), (operand.direction == Direction::Register).then_some(bytes)))
    }
}

fn first_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}
