//! `asm!`: its operands as registers and memory of x86-64. [`x86`] gives the instructions their meaning.

use rustc_hash::FxHashMap;

use super::super::assembly::{Argument, Assembly, Direction, Instruction, Register};
use super::super::scalar;
use super::super::scalar::Scalar;
use super::super::syntax::span;
use super::Lower;
use super::state::accesses::Exchange;
use super::state::errors::{Errors, Exit, Flow};
use super::state::value::{Place, Ty, Val};
use crate::frontend::flags::{Flags, Values};
use crate::frontend::x86;
use crate::frontend::x86::{Mnemonic, Operand, Refusal};
use crate::program::{BinaryOp, Expr, Mode, Update, Width};
use crate::text::Span;

/// An integer in a register. Casts are put off until it is used, when most turn out not to matter.
#[derive(Clone)]
struct Number {
    expr: Expr,
    scalar: Scalar,
    /// The type that it has been cut down to.
    view: Option<Scalar>,
}

impl Number {
    fn of(expr: Expr, scalar: Scalar) -> Number {
        Number { expr, scalar, view: None }
    }

    fn to(self, wanted: Scalar) -> Expr {
        match self.view.filter(|view| view.bytes() < wanted.bytes()) {
            Some(view) => wanted.cast(view.cast(self.expr, self.scalar), view),
            None => wanted.cast(self.expr, self.scalar),
        }
    }
}

#[derive(Clone)]
enum Contents {
    /// A number, and how many of the register's bits it decides.
    Number(Number, u8),
    Other(Val),
}

/// One `asm!` under way.
struct Machine<'l, 'a> {
    lower: &'l mut Lower<'a>,
    registers: FxHashMap<Register, Contents>,
    flags: Flags<Number>,
    /// The option that promises that memory is left alone, if there is one.
    promise: Option<String>,
    /// The instruction at hand.
    place: Span,
}

/// The location that a memory operand names.
struct Memory {
    address: Expr,
    ty: Ty,
    scalar: Scalar,
}

impl Lower<'_> {
    pub(super) fn asm(&mut self, call: &syn::Macro) -> Flow {
        let assembly = self.parsed(call, <Assembly as syn::parse::Parse>::parse)?;
        let (mut registers, mut promise) = (FxHashMap::default(), None);
        for option in &assembly.options {
            match option.to_string().as_str() {
                "nostack" | "preserves_flags" => {}
                option @ ("nomem" | "readonly") => promise = Some(option.to_owned()),
                _ => {
                    return Err(self.refuse(
                        span(option),
                        "this option",
                        "write Intel syntax, with `nostack` or `preserves_flags`",
                    ));
                }
            }
        }
        let mut outputs = Vec::new();
        for operand in &assembly.operands {
            if let Some(input) = &operand.input {
                let mut value = match operand.direction {
                    Direction::Symbol => self.place(input, true)?.reference(),
                    _ => self.expr(input)?,
                };
                self.code.freeze(&mut value, span(input));
                let contents = match value {
                    Val::Int(expr, ty) => {
                        let (scalar, is_constant) = (self.facts.scalar(ty), operand.direction == Direction::Constant);
                        Contents::Number(Number::of(expr, scalar), if is_constant { 64 } else { 8 * scalar.bytes() })
                    }
                    other => Contents::Other(other),
                };
                registers.insert(operand.register.clone(), contents);
            }
            if let Some(output) = operand.output.as_ref().filter(|output| !matches!(output, syn::Expr::Infer(_))) {
                outputs.push((&operand.register, self.place(output, true)?, span(output)));
            }
        }
        let whole = span(call);
        let instructions = assembly.instructions().map_err(|(place, cause)| {
            self.error(place, cause, "write Intel syntax, as in `mov dword ptr [{p}], {v:e}`")
        })?;
        let mut machine = Machine { lower: self, registers, flags: Flags::default(), promise, place: whole };
        for instruction in &instructions {
            machine.place = if instructions.len() == 1 { whole } else { instruction.place };
            machine.instruction(instruction)?;
        }
        for (register, target, place) in outputs {
            machine.place = place;
            let value = machine.output(register, &target)?;
            machine.lower.write(&target, value, whole)?;
        }
        Ok(Val::UNIT)
    }
}

impl Machine<'_, '_> {
    fn instruction(&mut self, instruction: &Instruction) -> Flow<()> {
        let Some(mnemonic) = Mnemonic::decode(&instruction.mnemonic) else {
            let help = "use moves, integer arithmetic, atomic instructions and fences";
            return Err(self.lower.refuse(
                instruction.place,
                &format!("this form of `{}`", instruction.mnemonic),
                help,
            ));
        };
        let mut operands = Vec::new();
        for argument in &instruction.arguments {
            operands.push(match argument {
                Argument::Number(number) => Operand::Immediate(self.number(*number)),
                Argument::Register(constant, None) => Operand::Immediate(x86::Machine::read(self, constant, 64)?),
                Argument::Register(register, Some(bytes)) => Operand::Register(register.clone(), Some(8 * bytes)),
                Argument::Memory { base: Register::Numbered(x86::STACK_POINTER), .. } => Operand::Stack,
                Argument::Memory { base, offset, bytes } => {
                    Operand::Memory((base.clone(), *offset), bytes.map(|bytes| 8 * bytes))
                }
            });
        }
        x86::execute(self, mnemonic, instruction.locked, operands)
    }

    /// What `register` gives to `target`.
    fn output(&mut self, register: &Register, target: &Place) -> Flow {
        let wanted = match (self.lower.fetch(target, self.place)?, self.registers.get(register)) {
            (Val::Int(_, ty) | Val::Cell(_, ty), _) => ty,
            (Val::Pointer(..), Some(Contents::Other(pointer @ Val::Pointer(..)))) => return Ok(pointer.clone()),
            _ => self.lower.variables.slots[target.slot].ty.unwrap_or_else(|| self.lower.facts.type_at(self.place)),
        };
        let scalar = self.lower.facts.scalar(wanted);
        if !self.lower.facts.types.is_ready {
            return Ok(Val::Int(Expr::Int(0), wanted));
        }
        Ok(Val::Int(x86::Machine::read(self, register, 8 * scalar.bytes())?.to(scalar), wanted))
    }

    /// Refuses an access or a fence that the options rule out. Both options promise that nothing is synchronized.
    fn keep_promise(&self, writes_or_orders: bool) -> Flow<()> {
        match self.promise.as_ref().filter(|promise| writes_or_orders || *promise == "nomem") {
            Some(promise) => Err(self.lower.error(
                self.place,
                format!("this instruction breaks the promise of `options({promise})`"),
                "remove the option",
            )),
            None => Ok(()),
        }
    }

    /// The location of a memory operand, which is accessed at `bits` or else at its own size.
    fn memory(&mut self, (base, offset): &(Register, i64), bits: Option<u8>, writes: bool) -> Flow<Memory> {
        self.keep_promise(writes)?;
        let (lower, place) = (&mut *self.lower, self.place);
        let Some(Contents::Other(pointer @ Val::Pointer(..))) = self.registers.get(base) else {
            return Err(lower.error(place, "this address is no pointer", "pass one as an `in(reg)` or `sym` operand"));
        };
        // The instruction gives the size, whatever type the pointer has.
        let pointee = Place { view: None, ..lower.referent(pointer.clone(), place)? };
        let mut pointee = lower.first_integer(pointee, place)?;
        let (_, ty) = lower.cell_at(&pointee, place)?;
        let scalar = lower.facts.scalar(ty);
        let bytes = bits.map_or(scalar.bytes(), |bits| bits / 8);
        if lower.facts.types.is_ready && (bytes != scalar.bytes() || offset % i64::from(bytes) != 0) {
            return Err(lower.mixed_sizes(scalar, bytes, place));
        }
        if *offset != 0 {
            let first = Place { view: Some(Ty::Known(scalar)), ..pointee };
            let moved = lower.advanced(&first, Expr::Int(offset / i64::from(bytes)), place)?;
            pointee = lower.pointee(moved, place)?;
        }
        Ok(Memory { address: lower.cell_at(&pointee, place)?.0, ty, scalar })
    }
}

impl Values for Machine<'_, '_> {
    type Value = Number;

    fn number(&mut self, number: i64) -> Number {
        Number::of(Expr::Int(number), Scalar::I64)
    }

    fn binary(&mut self, op: BinaryOp, left: Number, right: Number) -> Number {
        Number::of(scalar::binary(op, left.to(Scalar::I64), right.to(Scalar::I64)), Scalar::I64)
    }

    fn extend(&mut self, value: Number, bits: u8, signed: bool) -> Number {
        let view = Scalar::of_width(Width { bits, signed }).expect("x86 has only Rust's sizes");
        match value.view {
            Some(earlier) if earlier.bytes() < view.bytes() => Number::of(value.to(view), view),
            _ => Number { view: Some(view), ..value },
        }
    }

    fn select(&mut self, condition: Number, then: Number, otherwise: Number) -> Number {
        let [condition, then, otherwise] = [condition, then, otherwise].map(|value| value.to(Scalar::I64));
        Number::of(scalar::select(condition, then, otherwise), Scalar::I64)
    }
}

impl x86::Machine for Machine<'_, '_> {
    type Register = Register;
    /// The register that holds a pointer, and an offset in bytes.
    type Address = (Register, i64);
    type Error = Exit;

    fn refuse(&self, refusal: Refusal) -> Exit {
        self.lower.error(self.place, refusal.message(), "write Intel syntax, with the destination first")
    }

    fn numbered(&self, number: usize) -> Register {
        Register::Numbered(number)
    }

    fn defined_bits(&self, register: &Register) -> u8 {
        if let Some(Contents::Number(_, bits)) = self.registers.get(register) { *bits } else { 0 }
    }

    fn read(&mut self, register: &Register, bits: u8) -> Flow<Number> {
        match self.registers.get(register) {
            Some(Contents::Number(number, defined)) if bits <= *defined => Ok(number.clone()),
            Some(Contents::Other(other)) => Err(self.lower.mismatch(self.place, "an integer", other)),
            _ => {
                let message = format!("this uses {} bytes of a register, and not all of them have a value", bits / 8);
                Err(self.lower.error(
                    self.place,
                    message,
                    "`{0}` names 64 bits of a register, `{0:e}` 32 and `{0:x}` 16",
                ))
            }
        }
    }

    fn write(&mut self, register: &Register, value: Number, _: u8, defined: u8) {
        self.registers.insert(register.clone(), Contents::Number(value, defined));
    }

    fn flags(&self) -> Flags<Number> {
        self.flags.clone()
    }

    fn set_flags(&mut self, flags: Flags<Number>) {
        self.flags = flags;
    }

    fn size_at(&mut self, address: &Self::Address) -> Flow<u8> {
        self.memory(address, None, false).map(|memory| 8 * memory.scalar.bytes())
    }

    fn load(&mut self, address: &Self::Address, bits: u8, _: Option<&Register>) -> Flow<Number> {
        let Memory { address, ty, scalar } = self.memory(address, Some(bits), false)?;
        Ok(Number::of(self.lower.code.load(address, self.lower.facts.scalar(ty), Mode::Tso, self.place), scalar))
    }

    fn store(&mut self, address: &Self::Address, bits: u8, value: Number, mode: Mode) -> Flow<()> {
        let Memory { address, ty, scalar } = self.memory(address, Some(bits), true)?;
        self.lower.code.store(address, self.lower.facts.scalar(ty), mode, value.to(scalar), self.place);
        Ok(())
    }

    fn update(&mut self, address: &Self::Address, bits: u8, update: Update<Number>) -> Flow<Number> {
        let Memory { address, ty, scalar } = self.memory(address, Some(bits), true)?;
        let old = match update {
            Update::Fetch { op, operand, .. } => self.lower.code.update(
                address,
                self.lower.facts.scalar(ty),
                Mode::Tso,
                op,
                operand.to(scalar),
                self.place,
            ),
            Update::Cas { expected, new, failure } => {
                let exchange =
                    Exchange { expected: expected.to(scalar), new: new.to(scalar), success: Mode::Tso, failure };
                self.lower.code.exchange(address, self.lower.facts.scalar(ty), exchange, false, self.place).0
            }
        };
        Ok(Number::of(old, scalar))
    }

    fn fence(&mut self, mode: Mode) -> Flow<()> {
        self.keep_promise(true)?;
        self.lower.code.fence(mode, self.place);
        Ok(())
    }

    fn is_zero(&self, value: &Number) -> bool {
        value.expr.constant() == Some(0)
    }
}
