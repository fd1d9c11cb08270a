//! What each architecture calls its registers.

use super::super::cursor::Cursor;
use super::super::header::Arch;
use super::super::types::cast;
use crate::program::{Expr, Name, Width};
use crate::text::Result;

/// AArch64's register that reads as 0 and ignores writes.
const ZERO: &str = "XZR";

/// The first eight registers of x86-64 in herd7's order, each by its parts of 64, 32, 16 and 8 bits.
pub(in super::super) const X86: [[&str; 4]; 8] = [
    ["rax", "eax", "ax", "al"],
    ["rbx", "ebx", "bx", "bl"],
    ["rcx", "ecx", "cx", "cl"],
    ["rdx", "edx", "dx", "dl"],
    ["rsi", "esi", "si", "sil"],
    ["rdi", "edi", "di", "dil"],
    ["rbp", "ebp", "bp", "bpl"],
    ["rsp", "esp", "sp", "spl"],
];

/// The low `bits` of a register.
#[derive(Clone, Debug)]
pub(in super::super) struct Register {
    /// The name of the whole register, as herd7 prints it.
    pub name: Name,
    pub bits: u8,
    pub rank: usize,
}

impl Register {
    pub fn named(arch: Arch, word: &str) -> Option<Register> {
        let word = word.to_ascii_lowercase();
        let numbered = |prefix, count| word.strip_prefix(prefix)?.parse().ok().filter(|&number: &usize| number < count);
        let (name, bits, rank) = match arch {
            Arch::C => return None,
            Arch::Power => numbered("r", 32).or(numbered("gpr", 32)).map(|n| (format!("r{n}"), 64, n))?,
            Arch::Arm => {
                let alias = ["fp", "ip", "sp", "lr"].iter().position(|alias| *alias == word).map(|index| 11 + index);
                numbered("r", 15).or(alias).map(|n| (format!("R{n}"), 32, n))?
            }
            Arch::AArch64 => {
                let bits = if word.starts_with('w') { 32 } else { 64 };
                match word.as_str() {
                    "wzr" | "xzr" => (ZERO.to_owned(), bits, 31),
                    _ => numbered("x", 31).or(numbered("w", 31)).map(|n| (format!("X{n}"), bits, n))?,
                }
            }
            Arch::X86 | Arch::X86_64 => {
                let all = if arch == Arch::X86 { 0..8 } else { 0..16 };
                let parts = |rank: usize| match X86.get(rank) {
                    Some(parts) => parts.map(str::to_owned),
                    None => ["", "d", "w", "b"].map(|suffix| format!("r{rank}{suffix}")),
                };
                let (rank, part) = all
                    .map(|rank| (rank, parts(rank).iter().position(|part| *part == word)))
                    .find_map(|(rank, part)| Some((rank, part.filter(|&part| part > 0 || arch == Arch::X86_64)?)))?;
                let [whole, low, ..] = parts(rank);
                (if arch == Arch::X86 { low.to_ascii_uppercase() } else { whole }, 64 >> part, rank)
            }
        };
        Some(Register { name: name.into(), bits, rank })
    }

    pub fn is_zero(&self) -> bool {
        &*self.name == ZERO
    }

    /// The whole register. It serves wherever only the low bits of the result count.
    pub fn whole(&self) -> Expr {
        if self.is_zero() { Expr::Int(0) } else { Expr::Register(self.name.clone()) }
    }

    pub fn signed(&self) -> Expr {
        extend(self.whole(), self.bits, true)
    }
}

/// The low `bits` of `value`, extended with their sign or with zeros.
pub(super) fn extend(value: Expr, bits: u8, signed: bool) -> Expr {
    cast(Width { bits, signed }, value)
}

impl Cursor<'_> {
    pub fn at_register(&self) -> bool {
        self.at("%") || Register::named(self.arch, self.peek().text).is_some()
    }

    /// A register of the architecture, or a symbolic one such as `%x0`.
    pub fn register(&mut self) -> Result<Register> {
        let (start, marked) = (self.span(), self.eat("%"));
        let word = self.word("a register")?;
        match Register::named(self.arch, word) {
            Some(register) if !marked || matches!(self.arch, Arch::X86 | Arch::X86_64) => Ok(register),
            None if !marked || self.arch == Arch::X86_64 => {
                let error =
                    self.error(self.since(start), format!("`{word}` is no integer register of {}", self.arch.name()));
                Err(error.help("vector, floating-point and system registers are not supported"))
            }
            _ => {
                let bits = if matches!(self.arch, Arch::X86 | Arch::Arm) { 32 } else { 64 };
                Ok(Register { name: format!("%{word}").into(), bits, rank: usize::MAX })
            }
        }
    }
}
