//! ARM and AArch64, which spell most things alike.

use super::super::cursor::Cursor;
use super::super::header::Arch;
use super::super::lexer::Class;
use super::super::pointers::offset;
use super::machine::{Condition, Machine};
use super::registers::{Register, extend};
use crate::program::{Access, BinaryOp, Expr, Mode, StmtKind, UnaryOp, Update, UpdateOp};
use crate::text::Result;

#[derive(Clone, Copy)]
enum Transfer {
    Load {
        mode: Mode,
        exclusive: bool,
        signed: bool,
    },
    Store {
        mode: Mode,
        exclusive: bool,
    },
    /// A swap or an `LD<op>`, or if it `returns` nothing an `ST<op>`. `LDCLR` complements its operand.
    Fetch {
        op: UpdateOp,
        mode: Mode,
        returns: bool,
    },
    CompareSwap(Mode),
}

/// The memory instruction called `stem`, which has no suffix for its size.
fn transfer(stem: &str) -> Option<Transfer> {
    let load = |mode, exclusive| Some(Transfer::Load { mode, exclusive, signed: false });
    let store = |mode, exclusive| Some(Transfer::Store { mode, exclusive });
    match stem {
        "ldr" | "ldur" => return load(Mode::Plain, false),
        "ldrs" | "ldurs" => return Some(Transfer::Load { mode: Mode::Plain, exclusive: false, signed: true }),
        "ldar" | "lda" => return load(Mode::A, false),
        "ldapr" | "ldapur" => return load(Mode::Q, false),
        "ldxr" | "ldrex" => return load(Mode::Plain, true),
        "ldaxr" | "ldaex" => return load(Mode::A, true),
        "str" | "stur" => return store(Mode::Plain, false),
        "stlr" | "stlur" | "stl" => return store(Mode::L, false),
        "stxr" | "strex" => return store(Mode::Plain, true),
        "stlxr" | "stlex" => return store(Mode::L, true),
        _ => {}
    }
    let orders = [("al", Mode::AL), ("a", Mode::A), ("l", Mode::L), ("", Mode::Plain)];
    let (stem, mode) = orders.into_iter().find_map(|(suffix, mode)| Some((stem.strip_suffix(suffix)?, mode)))?;
    let op = match stem.split_at_checked(2)? {
        ("ca", "s") => return Some(Transfer::CompareSwap(mode)),
        ("sw", "p") => UpdateOp::Xchg,
        ("ld" | "st", "add") => UpdateOp::Add,
        ("ld" | "st", "clr") => UpdateOp::And,
        ("ld" | "st", "set") => UpdateOp::Or,
        ("ld" | "st", "eor") => UpdateOp::Xor,
        ("ld" | "st", "smin") => UpdateOp::Min,
        ("ld" | "st", "smax") => UpdateOp::Max,
        ("ld" | "st", "umin") => UpdateOp::UMin,
        ("ld" | "st", "umax") => UpdateOp::UMax,
        _ => return None,
    };
    Some(Transfer::Fetch { op, mode, returns: !stem.starts_with("st") })
}

fn condition(suffix: &str) -> Option<Condition> {
    Some(match suffix.strip_prefix('.').unwrap_or(suffix) {
        "eq" => Condition::Holds(BinaryOp::Eq),
        "ne" => Condition::Holds(BinaryOp::Ne),
        "lt" => Condition::Holds(BinaryOp::Lt),
        "le" => Condition::Holds(BinaryOp::Le),
        "gt" => Condition::Holds(BinaryOp::Gt),
        "ge" => Condition::Holds(BinaryOp::Ge),
        "lo" | "cc" => Condition::Holds(BinaryOp::ULt),
        "ls" => Condition::Holds(BinaryOp::ULe),
        "hi" => Condition::Reversed(BinaryOp::ULt),
        "hs" | "cs" => Condition::Reversed(BinaryOp::ULe),
        _ => return None,
    })
}

pub(super) fn instruction(cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let mnemonic = cursor.mnemonic()?;
    let sizes = [("", None), ("b", Some(8)), ("h", Some(16)), ("w", Some(32))];
    if let Some((transfer, bits)) =
        sizes.iter().find_map(|(suffix, bits)| Some((transfer(mnemonic.strip_suffix(suffix)?)?, *bits)))
    {
        return memory(transfer, bits, cursor, machine);
    }
    if let Some(condition) = mnemonic.strip_prefix('b').and_then(condition) {
        let test = machine.test(condition)?;
        machine.jump(Some(test), cursor.word("a label")?);
        return Ok(());
    }
    match mnemonic.as_str() {
        "nop" | "yield" => {}
        "clrex" => machine.reserve(None),
        "b" | "b.al" => machine.jump(None, cursor.word("a label")?),
        "ret" => machine.leave(),
        "bx" if cursor.eat("LR") || cursor.eat("lr") => machine.leave(),
        "cbz" | "cbnz" | "tbz" | "tbnz" => {
            let mut value = cursor.register()?.signed();
            if mnemonic.starts_with('t') {
                value = Expr::binary(BinaryOp::BitAnd, value, Expr::Int(1 << (cursor.then(immediate)? & 63)));
            }
            let op = if mnemonic.contains('n') { BinaryOp::Ne } else { BinaryOp::Eq };
            machine.jump(Some(Expr::binary(op, value, Expr::Int(0))), cursor.then(|cursor| cursor.word("a label"))?);
        }
        "cmp" | "tst" => {
            let (left, right) = (cursor.register()?, cursor.then(operand)?);
            let values = match mnemonic.as_str() {
                "cmp" => [left.whole(), right],
                _ => [Expr::binary(BinaryOp::BitAnd, left.whole(), right), Expr::Int(0)],
            };
            machine.compare(values.map(|value| extend(value, left.bits, true)), mnemonic == "cmp");
        }
        _ if ["dmb", "dsb", "isb"].contains(&mnemonic.split('.').next().unwrap_or("")) => {
            barrier(&mnemonic, cursor, machine)?
        }
        _ => arithmetic(&mnemonic, cursor, machine)?,
    }
    Ok(())
}

fn barrier(mnemonic: &str, cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let spelt =
        if cursor.peek().class == Class::Word { cursor.take().text.to_ascii_lowercase() } else { String::new() };
    let (kind, option) = mnemonic.split_once('.').unwrap_or((mnemonic, &spelt));
    // All threads are in one inner shareable domain.
    let mode =
        match (kind, ["ish", "osh", "sy"].iter().find_map(|domain| option.strip_prefix(domain)).unwrap_or(option)) {
            ("isb", "") => Mode::Isb,
            ("dmb", "") => Mode::Dmb,
            ("dmb", "ld") => Mode::DmbLd,
            ("dmb", "st") => Mode::DmbSt,
            ("dsb", "") => Mode::Dsb,
            ("dsb", "ld") => Mode::DsbLd,
            ("dsb", "st") => Mode::DsbSt,
            _ => {
                let error = machine.error(format!("the barrier option `{option}` is not supported"));
                return Err(error.help("choose from SY, LD, ST, and those that start with ISH or OSH"));
            }
        };
    if machine.no_return && matches!(mode, Mode::DmbLd | Mode::DsbLd) {
        let error = machine.error("a load barrier after an atomic that returns nothing is not supported");
        return Err(error.help("the barrier does not order that atomic; let the atomic return its value to a register"));
    }
    machine.emit(StmtKind::Fence(mode));
    Ok(())
}

fn immediate(cursor: &mut Cursor<'_>) -> Result<i64> {
    cursor.eat("#");
    cursor.number()
}

/// An immediate or a register, with its shift or its extension.
fn operand(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let (value, bits) = match cursor.at_register() {
        true => cursor.register().map(|register| (register.whole(), register.bits))?,
        false => (Expr::Int(immediate(cursor)?), 64),
    };
    if !cursor.eat(",") {
        return Ok(value);
    }
    let start = cursor.span();
    let modifier = cursor.word("a shift or an extension")?.to_ascii_lowercase();
    let amount = if cursor.at("#") || cursor.at_number() { immediate(cursor)? } else { 0 };
    let extension =
        modifier.get(1..).and_then(|rest| ["xtb", "xth", "xtw", "xtx"].iter().position(|known| *known == rest));
    match (modifier.as_str(), extension) {
        ("lsl" | "lsr" | "asr", _) => Ok(shift(&modifier, value, bits, Expr::Int(amount))),
        (_, Some(size)) if modifier.starts_with(['s', 'u']) => {
            Ok(shift("lsl", extend(value, 8 << size, modifier.starts_with('s')), 64, Expr::Int(amount)))
        }
        _ => Err(cursor.error(start, format!("`{modifier}` is not supported")).help("use LSL, LSR, ASR, SXTW or UXTW")),
    }
}

fn shift(kind: &str, value: Expr, bits: u8, amount: Expr) -> Expr {
    match kind {
        _ if amount == Expr::Int(0) => value,
        "lsl" => Expr::binary(BinaryOp::Shl, value, amount),
        "lsr" => Expr::binary(BinaryOp::UShr, extend(value, bits, false), amount),
        _ => Expr::binary(BinaryOp::Shr, extend(value, bits, true), amount),
    }
}

fn arithmetic(mnemonic: &str, cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let (stem, sets_flags) = mnemonic.strip_suffix('s').map_or((mnemonic, false), |stem| (stem, true));
    let op = match stem {
        "mov" | "movz" | "movw" | "movk" | "movt" | "mvn" | "neg" | "lsl" | "lsr" | "asr" => None,
        "sxtb" | "sxth" | "sxtw" | "uxtb" | "uxth" => None,
        "add" => Some(BinaryOp::Add),
        "sub" => Some(BinaryOp::Sub),
        "mul" => Some(BinaryOp::Mul),
        "and" | "bic" => Some(BinaryOp::BitAnd),
        "orr" | "orn" => Some(BinaryOp::BitOr),
        "eor" | "eon" => Some(BinaryOp::BitXor),
        _ => return Err(cursor.unsupported(mnemonic, machine.span)),
    };
    let target = cursor.register()?;
    let narrowed = |value| extend(value, target.bits, true);
    let value = match (stem, op) {
        (_, Some(op)) => {
            let (left, right) = (cursor.then(Cursor::register)?.whole(), cursor.then(operand)?);
            if sets_flags && op == BinaryOp::Sub {
                machine.compare([left.clone(), right.clone()].map(narrowed), true);
            }
            let inverts = ["bic", "orn", "eon"].contains(&stem);
            Expr::binary(op, left, if inverts { Expr::unary(UnaryOp::Complement, right) } else { right })
        }
        ("lsl" | "lsr" | "asr", _) => {
            let value = cursor.then(Cursor::register)?.whole();
            shift(stem, value, target.bits, Expr::Int(cursor.then(immediate)?))
        }
        ("mvn", _) => Expr::unary(UnaryOp::Complement, cursor.then(operand)?),
        ("neg", _) => Expr::unary(UnaryOp::Negate, cursor.then(operand)?),
        ("sxtw", _) => extend(cursor.then(operand)?, 32, true),
        ("sxtb" | "uxtb", _) => extend(cursor.then(operand)?, 8, stem.starts_with('s')),
        ("sxth" | "uxth", _) => extend(cursor.then(operand)?, 16, stem.starts_with('s')),
        ("movk" | "movt", _) => {
            let (part, mut place) = (cursor.then(immediate)? & 0xffff, if stem == "movt" { 16 } else { 0 });
            if stem == "movk" && cursor.eat(",") {
                if !cursor.eat("lsl") {
                    cursor.expect("LSL")?;
                }
                place = immediate(cursor)? & 63;
            }
            let rest = Expr::binary(BinaryOp::BitAnd, target.whole(), Expr::Int(!(0xffff << place)));
            Expr::binary(BinaryOp::BitOr, rest, Expr::Int(part << place))
        }
        _ => cursor.then(operand)?,
    };
    if sets_flags && op != Some(BinaryOp::Sub) {
        machine.compare([narrowed(value.clone()), Expr::Int(0)], false);
    }
    machine.write(&target, value);
    Ok(())
}

/// An address, and the new value of its base register if it is written back.
fn address(cursor: &mut Cursor<'_>) -> Result<(Expr, Option<(Register, Expr)>)> {
    // Old ARM tests leave out the brackets.
    if cursor.arch == Arch::Arm && cursor.at_register() {
        return Ok((cursor.register()?.whole(), None));
    }
    cursor.expect("[")?;
    let base = cursor.register()?;
    let mut address = base.signed();
    if cursor.eat(",") {
        address = offset(address, extend(operand(cursor)?, base.bits, true));
    }
    cursor.expect("]")?;
    let after = match () {
        () if cursor.eat("!") => Some(address.clone()),
        () if cursor.eat(",") => Some(offset(address.clone(), Expr::Int(immediate(cursor)?))),
        () => None,
    };
    Ok((address, after.map(|after| (base, after))))
}

fn memory(transfer: Transfer, bits: Option<u8>, cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let first = cursor.register()?;
    let second = match transfer {
        Transfer::Load { .. } | Transfer::Store { exclusive: false, .. } | Transfer::Fetch { returns: false, .. } => {
            None
        }
        _ => Some(cursor.then(Cursor::register)?),
    };
    let (address, written_back) = cursor.then(address)?;
    let data = second.as_ref().unwrap_or(&first);
    let bits = bits.unwrap_or(data.bits);
    let (target, mode, update) = match transfer {
        Transfer::Load { mode, exclusive, signed } => {
            machine.load_into(&first, Access { address, mode, exclusive }, bits, signed);
            written_back.into_iter().for_each(|(base, value)| machine.write(&base, value));
            return Ok(());
        }
        Transfer::Store { mode, exclusive: false } => {
            machine.store(Access::new(address, mode), data.whole(), bits);
            written_back.into_iter().for_each(|(base, value)| machine.write(&base, value));
            return Ok(());
        }
        _ if written_back.is_some() => {
            return Err(machine.error("this instruction cannot write its address back").help("write `[Xn]` alone"));
        }
        Transfer::Store { mode, .. } => {
            let stored = machine.store_conditional(address, mode, data.whole(), bits);
            machine.write(&first, Expr::binary(BinaryOp::BitXor, stored, Expr::Int(1)));
            return Ok(());
        }
        Transfer::Fetch { op, mode, .. } => {
            let operand =
                if op == UpdateOp::And { Expr::unary(UnaryOp::Complement, first.whole()) } else { first.whole() };
            (second.as_ref(), mode, Update::Fetch { op, operand, width: None })
        }
        Transfer::CompareSwap(mode) => {
            (Some(&first), mode, Update::Cas { expected: first.whole(), new: data.whole(), failure: mode.read_part() })
        }
    };
    // An atomic that returns nothing does not acquire.
    let target = target.filter(|target| !target.is_zero());
    machine.no_return |= target.is_none();
    let (mode, update) = match (target, update) {
        (Some(_), update) => (mode, update),
        (None, Update::Cas { expected, new, .. }) => {
            (mode.write_part(), Update::Cas { expected, new, failure: Mode::Plain })
        }
        (None, update) => (mode.write_part(), update),
    };
    let old = machine.update(target, Access::new(address, mode), update, bits);
    target.into_iter().for_each(|target| machine.write(target, extend(old.clone(), bits, false)));
    Ok(())
}
