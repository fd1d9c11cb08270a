//! x86: Intel syntax in `X86` tests, and AT&T syntax in `X86_64` tests.

use super::super::cursor::Cursor;
use super::super::header::Arch;
use super::super::pointers::offset;
use super::machine::{Condition, Machine};
use super::registers::{Register, extend};
use crate::program::{Access, BinaryOp, Expr, Mode, StmtKind, Update, UpdateOp};
use crate::text::Result;

#[derive(Clone)]
enum Operand {
    Immediate(Expr),
    Register(Register),
    Memory(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Move(Mode),
    Arithmetic(UpdateOp),
    /// `inc` and `dec`.
    Step(UpdateOp),
    /// `xchg` and `xadd`.
    Exchange(UpdateOp),
    CompareExchange,
    Compare,
    Test,
}

fn operation(mnemonic: &str) -> Option<Operation> {
    Some(match mnemonic {
        "mov" => Operation::Move(Mode::Tso),
        "movnti" => Operation::Move(Mode::Nt),
        "add" => Operation::Arithmetic(UpdateOp::Add),
        "sub" => Operation::Arithmetic(UpdateOp::Sub),
        "and" => Operation::Arithmetic(UpdateOp::And),
        "or" => Operation::Arithmetic(UpdateOp::Or),
        "xor" => Operation::Arithmetic(UpdateOp::Xor),
        "inc" => Operation::Step(UpdateOp::Add),
        "dec" => Operation::Step(UpdateOp::Sub),
        "xchg" => Operation::Exchange(UpdateOp::Xchg),
        "xadd" => Operation::Exchange(UpdateOp::Add),
        "cmpxchg" => Operation::CompareExchange,
        "cmp" => Operation::Compare,
        "test" => Operation::Test,
        _ => return None,
    })
}

fn condition(suffix: &str) -> Option<Condition> {
    Some(match suffix {
        "e" | "z" => Condition::Holds(BinaryOp::Eq),
        "ne" | "nz" => Condition::Holds(BinaryOp::Ne),
        "l" | "lt" => Condition::Holds(BinaryOp::Lt),
        "le" => Condition::Holds(BinaryOp::Le),
        "g" | "gt" => Condition::Holds(BinaryOp::Gt),
        "ge" => Condition::Holds(BinaryOp::Ge),
        "b" => Condition::Holds(BinaryOp::ULt),
        "be" => Condition::Holds(BinaryOp::ULe),
        "a" => Condition::Reversed(BinaryOp::ULt),
        "ae" => Condition::Reversed(BinaryOp::ULe),
        _ => return None,
    })
}

pub(super) fn instruction(cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    let mut mnemonic = cursor.mnemonic()?;
    let locked = mnemonic == "lock";
    if locked {
        cursor.eat(";");
        mnemonic = cursor.mnemonic()?;
    }
    let suffixes = [("", None), ("b", Some(8)), ("w", Some(16)), ("l", Some(32)), ("q", Some(64))];
    let found = suffixes.iter().find_map(|(suffix, bits)| Some((operation(mnemonic.strip_suffix(suffix)?)?, *bits)));
    match (found, mnemonic.as_str()) {
        (Some((operation, bits)), _) => return data(cursor, machine, operation, bits, locked),
        _ if locked => return Err(not_lockable(machine)),
        (_, "mfence") => machine.emit(StmtKind::Fence(Mode::Mf)),
        (_, "sfence") => machine.emit(StmtKind::Fence(Mode::Sf)),
        // Loads are ordered with everything after them anyway.
        (_, "lfence" | "nop" | "pause") => {}
        (_, "ret" | "retq") => machine.leave(),
        (_, "jmp") => machine.jump(None, cursor.word("a label")?),
        (_, other) => {
            let condition = other.strip_prefix('j').and_then(condition);
            let test = machine.test(condition.ok_or_else(|| cursor.unsupported(other, machine.span))?)?;
            machine.jump(Some(test), cursor.word("a label")?);
        }
    }
    Ok(())
}

fn not_lockable(machine: &Machine<'_>) -> crate::text::Error {
    machine.error("only an instruction that reads and writes memory can be locked").help("remove `lock`")
}

/// A register's value or a location's address.
fn address_part(cursor: &mut Cursor<'_>) -> Result<Expr> {
    match () {
        () if cursor.at_register() => cursor.register().map(|register| register.signed()),
        () if cursor.at_number() => cursor.number().map(Expr::Int),
        () if cursor.arch == Arch::X86 && is_other_register(cursor.peek().text) => {
            Err(cursor.expected("a location or a register").help("X86 tests have EAX to ESP, and their low parts"))
        }
        () => cursor.word("a location or a register").map(Expr::address),
    }
}

/// Whether `word` is a register that `X86` tests lack, and so must not pass for a location.
fn is_other_register(word: &str) -> bool {
    let word = word.to_ascii_uppercase();
    Register::named(Arch::X86_64, &word).is_some()
        || ["AH", "BH", "CH", "DH"].contains(&word.as_str())
        || word.starts_with("XMM")
}

fn operand(cursor: &mut Cursor<'_>) -> Result<Operand> {
    let intel = cursor.arch == Arch::X86;
    if cursor.at_register() {
        return cursor.register().map(Operand::Register);
    }
    if cursor.eat("$") || (intel && !cursor.at("[")) {
        return address_part(cursor).map(Operand::Immediate);
    }
    // `[x]` and `[EAX+4]`, or `x`, `(x)`, `x(%rip)` and `8(%rax,%rbx,4)`.
    let mut address = if cursor.at("[") || cursor.at("(") { Expr::Int(0) } else { address_part(cursor)? };
    if cursor.eat("[") {
        address = address_part(cursor)?;
        while cursor.eat("+") || cursor.at("-") {
            address = offset(address, address_part(cursor)?);
        }
        cursor.expect("]")?;
    } else if cursor.eat("(") {
        if cursor.ahead(1).text == "rip" {
            cursor.take();
            cursor.take();
        } else {
            address = offset(address_part(cursor)?, address);
        }
        if cursor.eat(",") {
            let index = address_part(cursor)?;
            let scale = if cursor.eat(",") { cursor.number()? } else { 1 };
            address = offset(address, Expr::binary(BinaryOp::Mul, index, Expr::Int(scale)));
        }
        cursor.expect(")")?;
    }
    Ok(Operand::Memory(address))
}

/// Lowers the operands of one instruction, all of one size.
struct Data<'a, 'b> {
    machine: &'a mut Machine<'b>,
    bits: u8,
    locked: bool,
}

fn data(
    cursor: &mut Cursor<'_>,
    machine: &mut Machine<'_>,
    operation: Operation,
    bits: Option<u8>,
    locked: bool,
) -> Result<()> {
    let first = operand(cursor)?;
    let (target, source) = match operation {
        Operation::Step(_) => (first, Operand::Immediate(Expr::Int(1))),
        _ if cursor.arch == Arch::X86 => (first, cursor.then(operand)?),
        _ => (cursor.then(operand)?, first),
    };
    let size = |operand: &Operand| if let Operand::Register(register) = operand { Some(register.bits) } else { None };
    let bits = bits.or(size(&target)).or(size(&source)).unwrap_or(32);
    // A suffix chooses the part of a register, however that is spelt.
    let [target, source] = [target, source].map(|operand| match operand {
        Operand::Register(register) => Operand::Register(Register { bits, ..register }),
        other => other,
    });
    let is_swap = operation == Operation::Exchange(UpdateOp::Xchg);
    // herd7 writes the memory operand of `cmpxchg` first in both syntaxes.
    let either_order = is_swap || operation == Operation::CompareExchange;
    let (target, source) =
        if either_order && matches!(source, Operand::Memory(_)) { (source, target) } else { (target, source) };
    let reads_only = matches!(operation, Operation::Compare | Operation::Test);
    let needs_register = matches!(operation, Operation::Exchange(_) | Operation::CompareExchange);
    let valid = match (&target, &source) {
        (Operand::Immediate(_), _) | (Operand::Memory(_), Operand::Memory(_)) => false,
        (Operand::Register(_), _) if operation == Operation::Move(Mode::Nt) => false,
        (_, source) => !needs_register || matches!(source, Operand::Register(_)),
    };
    if !valid {
        let order = if cursor.arch == Arch::X86 { "first in X86" } else { "last in X86_64" };
        return Err(machine
            .error("the instruction cannot have these operands")
            .help(format!("the destination is {order}")));
    }
    if locked && (reads_only || matches!(operation, Operation::Move(_)) || !matches!(target, Operand::Memory(_))) {
        return Err(not_lockable(machine));
    }
    let accumulator = Register::named(cursor.arch, "eax").map(|register| Register { bits, ..register });
    Data { machine, bits, locked: locked || is_swap }.lower(operation, &target, &source, accumulator);
    Ok(())
}

impl Data<'_, '_> {
    fn read(&mut self, operand: &Operand) -> Expr {
        match operand {
            Operand::Immediate(value) => value.clone(),
            Operand::Register(register) => register.whole(),
            Operand::Memory(address) => self.machine.load(None, Access::new(address.clone(), Mode::Tso), self.bits),
        }
    }

    fn write(&mut self, operand: &Operand, value: Expr, mode: Mode) {
        match operand {
            Operand::Immediate(_) => {}
            Operand::Register(register) => self.machine.write(register, value),
            Operand::Memory(address) => self.machine.store(Access::new(address.clone(), mode), value, self.bits),
        }
    }

    fn compare(&mut self, values: [Expr; 2], ordered: bool) {
        self.machine.compare(values.map(|value| extend(value, self.bits, true)), ordered);
    }

    /// Applies `update` to `target`, atomically if the instruction is locked. Gives the old value.
    fn modify(&mut self, target: &Operand, update: Update<Expr>) -> Expr {
        if let (Operand::Memory(address), true) = (target, self.locked) {
            return self.machine.update(None, Access::new(address.clone(), Mode::Tso), update, self.bits);
        }
        let value = self.read(target);
        let old = self.machine.set("%old", value);
        let new = match update {
            Update::Fetch { op, operand, .. } => op.combine(old.clone(), operand),
            Update::Cas { expected, new, .. } => {
                let [found, expected] = [old.clone(), expected].map(|value| extend(value, self.bits, true));
                Expr::select(Expr::binary(BinaryOp::Eq, found, expected), new, old.clone())
            }
        };
        self.write(target, new, Mode::Tso);
        old
    }

    fn lower(&mut self, operation: Operation, target: &Operand, source: &Operand, accumulator: Option<Register>) {
        if let (Operation::Move(mode), Operand::Register(register), Operand::Memory(address)) =
            (operation, target, source)
        {
            return self.machine.load_into(register, Access::new(address.clone(), mode), self.bits, false);
        }
        let value = self.read(source);
        match operation {
            Operation::Move(mode) => self.write(target, value, mode),
            Operation::Compare => {
                let left = self.read(target);
                self.compare([left, value], true);
            }
            Operation::Test => {
                let left = self.read(target);
                self.compare([Expr::binary(BinaryOp::BitAnd, left, value), Expr::Int(0)], true);
            }
            Operation::Arithmetic(op) | Operation::Step(op) if matches!(target, Operand::Register(_)) => {
                let register = self.read(target);
                self.write(target, op.combine(register.clone(), value), Mode::Tso);
                self.compare([register, Expr::Int(0)], !matches!(op, UpdateOp::Add | UpdateOp::Sub));
            }
            Operation::Arithmetic(op) | Operation::Step(op) | Operation::Exchange(op) => {
                let old = self.modify(target, Update::Fetch { op, operand: value.clone(), width: None });
                if op != UpdateOp::Xchg {
                    let result = op.combine(old.clone(), value);
                    self.compare([result, Expr::Int(0)], !matches!(op, UpdateOp::Add | UpdateOp::Sub));
                }
                if matches!(operation, Operation::Exchange(_)) {
                    self.write(source, old, Mode::Tso);
                }
            }
            Operation::CompareExchange => {
                let Some(accumulator) = accumulator else { return };
                let expected = accumulator.whole();
                let old =
                    self.modify(target, Update::Cas { expected: expected.clone(), new: value, failure: Mode::Tso });
                self.compare([expected.clone(), old.clone()], true);
                if self.bits != 32 {
                    return self.machine.write(&accumulator, old);
                }
                // If it succeeds, it leaves the accumulator alone, and so does not clear the upper half.
                let [low, old] = [expected.clone(), old].map(|value| extend(value, 32, false));
                let value = Expr::select(Expr::binary(BinaryOp::Eq, low, old.clone()), expected, old);
                self.machine.write_whole(&accumulator, value);
            }
        }
    }
}
