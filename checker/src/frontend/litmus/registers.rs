//! What each architecture calls its registers.

use super::cursor::Cursor;
use super::header::Arch;
use super::types::cast;
use crate::frontend::x86;
use crate::program::{Expr, Name, Width};
use crate::text::Result;

/// What RISC-V's calling convention calls each register.
const RISCV: &str =
    "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6";

/// The low `bits` of a register.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Register {
    /// The name of the whole register, as herd7 prints it.
    pub name: Name,
    pub bits: u8,
    pub rank: usize,
    /// Whether it reads as 0 and ignores writes.
    pub is_zero: bool,
}

impl Register {
    pub fn named(arch: Arch, word: &str) -> Option<Register> {
        let word = word.to_ascii_lowercase();
        let numbered = |prefix, count| word.strip_prefix(prefix)?.parse().ok().filter(|&number: &usize| number < count);
        let (name, bits, rank) = match arch {
            Arch::C => return None,
            Arch::Power => numbered("r", 32).or(numbered("gpr", 32)).map(|n| (format!("r{n}"), 64, n))?,
            Arch::Arm => {
                let alias =
                    ["sb", "sl", "fp", "ip", "sp", "lr"].iter().position(|alias| *alias == word).map(|index| 9 + index);
                numbered("r", 15).or(alias).map(|n| (format!("R{n}"), 32, n))?
            }
            Arch::AArch64 => {
                let bits = if word.starts_with('w') { 32 } else { 64 };
                match word.as_str() {
                    "wzr" | "xzr" => ("XZR".to_owned(), bits, 31),
                    "sp" | "wsp" => ("SP".to_owned(), bits, 32),
                    "fp" => ("X29".to_owned(), bits, 29),
                    "lr" => ("X30".to_owned(), bits, 30),
                    _ => numbered("x", 31).or(numbered("w", 31)).map(|n| (format!("X{n}"), bits, n))?,
                }
            }
            Arch::RiscV => {
                let alias = RISCV.split(' ').position(|alias| alias == word).or((word == "fp").then_some(8));
                numbered("x", 32).or(alias).map(|n| (format!("x{n}"), 64, n))?
            }
            Arch::X86 | Arch::X86_64 => {
                let (number, bits) = x86::register(&word)?;
                let exists = arch == Arch::X86_64 || (number < 8 && bits < 64);
                return exists.then(|| Register { bits, ..Register::x86(arch, number) });
            }
        };
        let is_zero = matches!((arch, rank), (Arch::AArch64, 31) | (Arch::RiscV, 0));
        Some(Register { name: name.into(), bits, rank, is_zero })
    }

    pub fn x86(arch: Arch, number: usize) -> Register {
        let name = match x86::REGISTERS.get(number) {
            Some([_, low, ..]) if arch == Arch::X86 => low.to_ascii_uppercase(),
            Some([whole, ..]) => (*whole).to_owned(),
            None => format!("r{number}"),
        };
        Register { name: name.into(), bits: arch.bits(), rank: number, is_zero: false }
    }

    /// The whole register. It serves wherever only the low bits of the result count.
    pub fn whole(&self) -> Expr {
        if self.is_zero { Expr::Int(0) } else { Expr::Register(self.name.clone()) }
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
            Some(register) if !marked || matches!(self.arch, Arch::X86 | Arch::X86_64) || self.is_listing => {
                Ok(register)
            }
            None if !marked || self.arch == Arch::X86_64 || self.is_listing => {
                let error =
                    self.error(self.since(start), format!("`{word}` is no integer register of {}", self.arch.name()));
                Err(error.help("vector, floating-point and system registers are not supported"))
            }
            _ => Ok(Register {
                name: format!("%{word}").into(),
                bits: self.arch.bits(),
                rank: usize::MAX,
                is_zero: false,
            }),
        }
    }
}
