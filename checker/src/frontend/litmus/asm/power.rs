//! Power.

use super::super::cursor::Cursor;
use super::super::pointers::offset;
use super::machine::{Condition, Machine};
use super::registers::{Register, extend};
use crate::program::{Access, BinaryOp, Expr, Mode, StmtKind, UnaryOp};
use crate::text::Result;

/// The loads and the stores, each with its size. An `x` after one means an indexed address.
const LOADS: [(&str, u8); 6] = [("lbz", 8), ("lhz", 16), ("lha", 16), ("lwz", 32), ("lwa", 32), ("ld", 64)];
const STORES: [(&str, u8); 4] = [("stb", 8), ("sth", 16), ("stw", 32), ("std", 64)];
const RESERVES: [(&str, u8); 4] = [("lbarx", 8), ("lharx", 16), ("lwarx", 32), ("ldarx", 64)];

fn size(table: &[(&str, u8)], mnemonic: &str) -> Option<u8> {
    table.iter().find(|(known, _)| *known == mnemonic).map(|&(_, bits)| bits)
}

pub(super) fn instruction(cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let mnemonic = cursor.mnemonic()?;
    let branch = |op| Some(Condition::Holds(op));
    let condition = match mnemonic.as_str() {
        "beq" => branch(BinaryOp::Eq),
        "bne" => branch(BinaryOp::Ne),
        "blt" => branch(BinaryOp::Lt),
        "ble" | "bng" => branch(BinaryOp::Le),
        "bgt" => branch(BinaryOp::Gt),
        "bge" | "bnl" => branch(BinaryOp::Ge),
        _ => None,
    };
    if let Some(condition) = condition {
        // A hint for the branch predictor.
        _ = cursor.eat("-") || cursor.eat("+");
        condition_field(cursor)?;
        let test = machine.test(condition)?;
        machine.jump(Some(test), cursor.word("a label")?);
        return Ok(());
    }
    match mnemonic.as_str() {
        "sync" | "hwsync" => machine.emit(StmtKind::Fence(Mode::Sync)),
        "lwsync" => machine.emit(StmtKind::Fence(Mode::LwSync)),
        "eieio" => machine.emit(StmtKind::Fence(Mode::Eieio)),
        "isync" => machine.emit(StmtKind::Fence(Mode::ISync)),
        "nop" => {}
        "b" => machine.jump(None, cursor.word("a label")?),
        "blr" => machine.leave(),
        "cmpw" | "cmpwi" | "cmplw" | "cmplwi" | "cmpd" | "cmpdi" => {
            condition_field(cursor)?;
            let values = [source(cursor)?, cursor.then(if mnemonic.ends_with('i') { immediate } else { source })?];
            let bits = if mnemonic.contains('w') { 32 } else { 64 };
            machine.compare(values.map(|value| extend(value, bits, !mnemonic.contains('l'))), true);
        }
        _ if memory(&mnemonic, cursor, machine)? => {}
        _ => arithmetic(&mnemonic, cursor, machine)?,
    }
    Ok(())
}

/// Takes `cr0,`, the only field of the condition register that is modelled.
fn condition_field(cursor: &mut Cursor<'_>) -> Result<()> {
    if cursor.eat("cr0") || cursor.eat("0") {
        return cursor.expect(",");
    }
    if cursor.peek().text.starts_with("cr") && cursor.ahead(1).text == "," {
        return Err(cursor.error(cursor.span(), "only the condition field `cr0` is supported").help("use `cr0`"));
    }
    Ok(())
}

fn source(cursor: &mut Cursor<'_>) -> Result<Expr> {
    cursor.register().map(|register| register.whole())
}

fn immediate(cursor: &mut Cursor<'_>) -> Result<Expr> {
    cursor.number().map(Expr::Int)
}

/// An operand in which `r0` stands for 0.
fn base(cursor: &mut Cursor<'_>) -> Result<Expr> {
    if cursor.eat("0") {
        return Ok(Expr::Int(0));
    }
    cursor.register().map(|register| if register.rank == 0 { Expr::Int(0) } else { register.whole() })
}

/// `rA,rB` if `indexed`, and otherwise `4(rA)` or `4,rA`.
fn address(cursor: &mut Cursor<'_>, indexed: bool) -> Result<Expr> {
    if indexed {
        return Ok(offset(base(cursor)?, cursor.then(source)?));
    }
    let displacement = immediate(cursor)?;
    if cursor.eat(",") {
        return Ok(offset(source(cursor)?, displacement));
    }
    cursor.expect("(")?;
    let address = offset(source(cursor)?, displacement);
    cursor.expect(")").map(|()| address)
}

/// Lowers a load or a store, or says that the instruction is neither.
fn memory(mnemonic: &str, cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<bool> {
    let (stem, indexed) = mnemonic.strip_suffix('x').map_or((mnemonic, false), |stem| (stem, true));
    let mut operands = |indexed| -> Result<(Register, Access)> {
        Ok((cursor.register()?, Access::new(cursor.then(|cursor| address(cursor, indexed))?, Mode::Plain)))
    };
    if let Some(bits) = size(&LOADS, stem) {
        let (target, access) = operands(indexed)?;
        machine.load_into(&target, access, bits, stem.ends_with('a'));
    } else if let Some(bits) = size(&RESERVES, mnemonic) {
        let (target, access) = operands(true)?;
        machine.load_into(&target, Access { exclusive: true, ..access }, bits, false);
    } else if let Some(bits) = size(&STORES, stem) {
        let (value, access) = operands(indexed)?;
        machine.store(access, value.whole(), bits);
    } else if let Some(bits) = mnemonic.strip_suffix("cx.").and_then(|stem| size(&STORES, stem)) {
        let (value, access) = operands(true)?;
        let stored = machine.store_conditional(access.address, access.mode, value.whole(), bits);
        machine.compare([stored, Expr::Int(1)], false);
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn arithmetic(mnemonic: &str, cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    type Operand = fn(&mut Cursor<'_>) -> Result<Expr>;
    let upper: Operand = |cursor| cursor.number().map(|value| Expr::Int(i64::from(value as i16) << 16));
    let word: Operand = |cursor| source(cursor).map(|value| extend(value, 32, true));
    let stem = mnemonic.strip_suffix('.').unwrap_or(mnemonic);
    let (first, rest): (Operand, Option<(BinaryOp, Operand)>) = match stem {
        "li" => (immediate, None),
        "lis" => (upper, None),
        "mr" => (source, None),
        "extsw" => (word, None),
        "neg" => (|cursor| source(cursor).map(|value| Expr::unary(UnaryOp::Negate, value)), None),
        "addi" => (base, Some((BinaryOp::Add, immediate))),
        "addis" => (base, Some((BinaryOp::Add, upper))),
        "subi" => (base, Some((BinaryOp::Sub, immediate))),
        "add" => (source, Some((BinaryOp::Add, source))),
        "sub" | "subf" => (source, Some((BinaryOp::Sub, source))),
        "and" => (source, Some((BinaryOp::BitAnd, source))),
        "andi" => (source, Some((BinaryOp::BitAnd, immediate))),
        "or" => (source, Some((BinaryOp::BitOr, source))),
        "ori" => (source, Some((BinaryOp::BitOr, immediate))),
        "xor" => (source, Some((BinaryOp::BitXor, source))),
        "xori" => (source, Some((BinaryOp::BitXor, immediate))),
        "mulli" => (source, Some((BinaryOp::Mul, immediate))),
        "mulld" => (source, Some((BinaryOp::Mul, source))),
        "mullw" => (word, Some((BinaryOp::Mul, word))),
        "divw" => (word, Some((BinaryOp::Div, word))),
        _ => return Err(cursor.unsupported(mnemonic, machine.span)),
    };
    let target = cursor.register()?;
    let mut value = cursor.then(first)?;
    if let Some((op, second)) = rest {
        let second = cursor.then(second)?;
        value = if stem == "subf" { Expr::binary(op, second, value) } else { Expr::binary(op, value, second) };
    }
    machine.write(&target, value);
    if stem != mnemonic {
        machine.compare([target.whole(), Expr::Int(0)], true);
    }
    Ok(())
}
