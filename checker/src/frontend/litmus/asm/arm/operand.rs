//! Arm's operands and addresses.

use super::Arm;
use crate::frontend::flags::Values;
use crate::frontend::litmus::asm::image::Image;
use crate::frontend::litmus::asm::machine::Exprs;
use crate::frontend::litmus::header::Arch;
use crate::frontend::litmus::pointers::offset;
use crate::frontend::litmus::registers::{Register, extend};
use crate::program::{BinaryOp, Expr, UnaryOp};
use crate::text::Result;

/// A base register that an access changes, and its new value.
pub type WrittenBack = Option<(Register, Expr)>;

pub fn shift(kind: &str, value: Expr, bits: u8, amount: Expr) -> Expr {
    match kind {
        _ if amount == Expr::Int(0) => value,
        "lsl" => Expr::binary(BinaryOp::Shl, value, amount),
        "lsr" => Expr::binary(BinaryOp::UShr, extend(value, bits, false), amount),
        _ => Expr::binary(BinaryOp::Shr, extend(value, bits, true), amount),
    }
}

/// The size and the sign of `sxtb`, `uxtw` and their kin.
pub fn extension(word: &str) -> Option<(u8, bool)> {
    let size = ["xtb", "xth", "xtw", "xtx"].iter().position(|known| Some(*known) == word.strip_prefix(['s', 'u']))?;
    Some((8 << size, word.starts_with('s')))
}

impl Arm<'_, '_, '_> {
    /// A register's value and size. ARM's `pc` is two instructions ahead.
    pub(super) fn source(&mut self) -> Result<(Expr, u8)> {
        if !self.cursor.at_pc() {
            return self.cursor.register().map(|register| (register.whole(), register.bits));
        }
        self.cursor.take();
        let ahead = if self.machine.image.instructions[self.machine.index].is_thumb { 4 } else { 8 };
        Ok((Image::address_of_instruction(self.machine.index).plus(ahead).expr(), 32))
    }

    pub(super) fn at_source(&self) -> bool {
        self.cursor.at_register() || self.cursor.at_pc()
    }

    /// A number or a relocation.
    pub(super) fn immediate(&mut self) -> Result<Expr> {
        self.cursor.eat("#");
        if self.cursor.at(":") { self.symbol() } else { self.cursor.number().map(Expr::Int) }
    }

    pub(super) fn symbol(&mut self) -> Result<Expr> {
        self.machine.constant(self.cursor).map(|constant| constant.expr())
    }

    /// How far a value of `bits` is shifted. AArch64 takes a register modulo the size, and ARM takes its low byte.
    pub(super) fn amount(&mut self, bits: u8) -> Result<Expr> {
        if !self.cursor.at_register() {
            return self.cursor.below(64).map(Expr::Int);
        }
        let register = self.cursor.register()?.whole();
        Ok(match self.cursor.arch {
            Arch::Arm => Exprs.with(BinaryOp::Min, extend(register, 8, false), 63),
            _ => Exprs.with(BinaryOp::BitAnd, register, i64::from(bits) - 1),
        })
    }

    /// An immediate or a register, with its shift or its extension.
    pub(super) fn operand(&mut self) -> Result<Expr> {
        let (value, bits) = if self.at_source() { self.source()? } else { (self.immediate()?, 64) };
        if !self.cursor.eat(",") {
            return Ok(value);
        }
        let start = self.cursor.span();
        let modifier = self.cursor.word("a shift or an extension")?.to_ascii_lowercase();
        let has_amount = self.cursor.at("#") || self.cursor.at_number() || self.cursor.at_register();
        let amount = if has_amount { self.amount(bits)? } else { Expr::Int(0) };
        match (modifier.as_str(), extension(&modifier)) {
            ("lsl" | "lsr" | "asr", _) => Ok(shift(&modifier, value, bits, amount)),
            (_, Some((bits, signed))) => Ok(shift("lsl", extend(value, bits, signed), 64, amount)),
            _ => {
                let error = self.cursor.error(start, format!("`{modifier}` is not supported"));
                Err(error.help("use LSL, LSR, ASR, SXTW or UXTW"))
            }
        }
    }

    pub(super) fn then<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cursor.expect(",")?;
        read(self)
    }

    fn displacement(&mut self, bits: u8) -> Result<Expr> {
        let subtracts = !self.cursor.at_number() && self.cursor.eat("-");
        let value = self.operand()?;
        Ok(extend(if subtracts { Expr::unary(UnaryOp::Negate, value) } else { value }, bits, true))
    }

    pub(super) fn address(&mut self) -> Result<(Expr, WrittenBack)> {
        // Old ARM tests leave out the brackets.
        if self.cursor.arch == Arch::Arm && self.cursor.at_register() {
            return Ok((self.cursor.register()?.whole(), None));
        }
        if self.cursor.is_listing && !self.cursor.at("[") {
            return Ok((self.symbol()?, None));
        }
        self.cursor.expect("[")?;
        let base = if self.cursor.at_pc() { None } else { Some(self.cursor.register()?) };
        let (value, bits) = base.as_ref().map_or_else(|| self.source(), |base| Ok((base.whole(), base.bits)))?;
        let mut address = extend(value, bits, true);
        if self.cursor.eat(",") {
            address = offset(address, self.displacement(bits)?);
        }
        self.cursor.expect("]")?;
        let after = match () {
            () if self.cursor.eat("!") => address.clone(),
            () if self.cursor.eat(",") => offset(address.clone(), self.displacement(bits)?),
            () => return Ok((address, None)),
        };
        let base = base.ok_or_else(|| self.machine.error("an address cannot be written back to `pc`"))?;
        Ok((address, Some((base, after))))
    }

    pub(super) fn write_back(&mut self, written_back: WrittenBack) {
        written_back.into_iter().for_each(|(base, value)| self.machine.write(&base, value));
    }
}
