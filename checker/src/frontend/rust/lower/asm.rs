//! `asm!`: x86-64 in Intel syntax, as far as the instructions that RC11Ex86 has.

use rustc_hash::FxHashMap;

use super::super::assembly::{Argument, Assembly, Direction, Instruction, Register};
use super::super::scalar::{Scalar, not, select};
use super::super::syntax::span;
use super::atomics::Exchange;
use super::value::{Place, Ty, Val};
use super::{Flow, Lower};
use crate::program::{Expr, Mode, UpdateOp, Width};
use crate::text::Span;

/// What a register holds, and how many of its bytes that decides.
type Contents = (Val, u8);

#[derive(Default)]
struct Machine {
    registers: FxHashMap<Register, Contents>,
    /// Whether the last `cmpxchg` succeeded.
    zero_flag: Option<Expr>,
    /// The option that promises that memory is left alone, if there is one.
    promise: Option<String>,
}

/// The location that a memory operand names.
struct Memory {
    address: Expr,
    ty: Ty,
    scalar: Scalar,
}

fn unsigned(bytes: u8) -> Scalar {
    Scalar::of_width(Width { bits: 8 * bytes, signed: false }).unwrap_or(Scalar::USIZE)
}

impl Lower<'_> {
    pub(super) fn asm(&mut self, call: &syn::Macro) -> Flow {
        let assembly = self.parsed(call, <Assembly as syn::parse::Parse>::parse)?;
        let mut machine = Machine::default();
        for option in &assembly.options {
            match option.to_string().as_str() {
                "nostack" | "preserves_flags" => {}
                promise @ ("nomem" | "readonly") => machine.promise = Some(promise.to_owned()),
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
                self.freeze(&mut value, span(input));
                let bytes = match &value {
                    Val::Int(_, ty) if operand.direction != Direction::Constant => self.scalar(*ty).bytes(),
                    _ => 8,
                };
                machine.registers.insert(operand.register.clone(), (value, bytes));
            }
            if let Some(output) = operand.output.as_ref().filter(|output| !matches!(output, syn::Expr::Infer(_))) {
                outputs.push((&operand.register, self.place(output, true)?, span(output)));
            }
        }
        let whole = span(call);
        let instructions = assembly.instructions().map_err(|(place, cause)| {
            self.error(place, cause, "write Intel syntax, as in `mov dword ptr [{p}], {v:e}`")
        })?;
        for instruction in &instructions {
            self.instruction(
                instruction,
                &mut machine,
                if instructions.len() == 1 { whole } else { instruction.place },
            )?;
        }
        for (register, target, place) in outputs {
            let wanted = match (self.fetch(&target, place)?, machine.registers.get(register)) {
                (Val::Int(_, ty) | Val::Cell(_, ty), _) => ty,
                (Val::Pointer(..), Some((pointer @ Val::Pointer(..), _))) => {
                    self.write(&target, pointer.clone(), whole)?;
                    continue;
                }
                _ => self.slots[target.slot].ty.unwrap_or_else(|| self.type_at(place)),
            };
            let scalar = self.scalar(wanted);
            let value = if self.facts.types.is_ready {
                self.contents(&machine, register, scalar, place)?
            } else {
                Expr::Int(0)
            };
            self.write(&target, Val::Int(value, wanted), whole)?;
        }
        Ok(Val::UNIT)
    }

    /// The low bytes of a register, as a value of type `wanted`.
    fn contents(&mut self, machine: &Machine, register: &Register, wanted: Scalar, place: Span) -> Flow<Expr> {
        match machine.registers.get(register) {
            Some((Val::Int(expr, ty), bytes)) if wanted.bytes() <= *bytes => {
                let own = self.scalar(*ty);
                let is_widened = wanted.bytes() > own.bytes() && !matches!(register, Register::Constant(_));
                let from = if is_widened { unsigned(own.bytes()) } else { own };
                Ok(wanted.cast(from.cast(expr.clone(), own), from))
            }
            Some((pointer @ Val::Pointer(..), _)) => Err(self.mismatch(place, "an integer", pointer)),
            _ => {
                let message =
                    format!("this uses {} bytes of a register, and not all of them have a value", wanted.bytes());
                Err(self.error(place, message, "`{0}` names 64 bits of a register, `{0:e}` 32 and `{0:x}` 16"))
            }
        }
    }

    fn source(&mut self, machine: &Machine, argument: &Argument, wanted: Scalar, place: Span) -> Flow<Expr> {
        match argument {
            Argument::Number(value) => Ok(wanted.wrap(Expr::Int(*value))),
            Argument::Register(register, _) => self.contents(machine, register, wanted, place),
            Argument::Memory { .. } => {
                Err(self.error(place, "this has two memory operands", "load one into a register"))
            }
        }
    }

    /// Writes a register. A write of 32 bits clears the rest.
    fn define(
        &mut self,
        machine: &mut Machine,
        argument: &Argument,
        value: Expr,
        scalar: Scalar,
        place: Span,
    ) -> Flow<()> {
        let Argument::Register(register, Some(bytes)) = argument else {
            return Err(self.unknown(place, "this operand"));
        };
        machine
            .registers
            .insert(register.clone(), (Val::Int(value, Ty::Known(scalar)), if *bytes == 4 { 8 } else { *bytes }));
        Ok(())
    }

    /// Refuses an access or a fence that the options rule out. Both options promise that nothing is synchronized.
    fn keep_promise(&self, machine: &Machine, writes_or_orders: bool, place: Span) -> Flow<()> {
        match machine.promise.as_ref().filter(|promise| writes_or_orders || *promise == "nomem") {
            Some(promise) => Err(self.error(
                place,
                format!("this instruction breaks the promise of `options({promise})`"),
                "remove the option",
            )),
            None => Ok(()),
        }
    }

    /// The location of a memory operand. `other` gives the size if the operand does not.
    fn memory(
        &mut self,
        machine: &Machine,
        argument: &Argument,
        other: Option<&Argument>,
        writes: bool,
        place: Span,
    ) -> Flow<Memory> {
        let Argument::Memory { base, offset, bytes } = argument else {
            return Err(self.unknown(place, "this instruction without a memory operand"));
        };
        self.keep_promise(machine, writes, place)?;
        let Some((pointer @ Val::Pointer(..), _)) = machine.registers.get(base) else {
            return Err(self.error(place, "this address is no pointer", "pass one as an `in(reg)` or `sym` operand"));
        };
        // The instruction gives the size, whatever type the pointer has.
        let pointee = Place { view: None, ..self.referent(pointer.clone(), place)? };
        let mut pointee = self.first_integer(pointee, place)?;
        let (_, ty) = self.cell_at(&pointee, place)?;
        let scalar = self.scalar(ty);
        let bytes = bytes.or(other.and_then(Argument::bytes)).unwrap_or(scalar.bytes());
        if self.facts.types.is_ready && (bytes != scalar.bytes() || offset % i64::from(bytes) != 0) {
            return Err(self.mixed_sizes(scalar, bytes, place));
        }
        if *offset != 0 {
            let first = Place { view: Some(Ty::Known(scalar)), ..pointee };
            let moved = self.advanced(&first, Expr::Int(offset / i64::from(bytes)), place)?;
            pointee = self.pointee(moved, place)?;
        }
        Ok(Memory { address: self.cell_at(&pointee, place)?.0, ty, scalar })
    }

    fn instruction(&mut self, instruction: &Instruction, machine: &mut Machine, place: Span) -> Flow<()> {
        use Argument::Memory as In;
        let mnemonic = instruction.mnemonic.as_str();
        let op = match mnemonic {
            "add" | "xadd" | "inc" => Some(UpdateOp::Add),
            "sub" | "dec" => Some(UpdateOp::Sub),
            "and" => Some(UpdateOp::And),
            "or" => Some(UpdateOp::Or),
            "xor" | "not" => Some(UpdateOp::Xor),
            _ => None,
        };
        match (instruction.locked, mnemonic, op, instruction.arguments.as_slice()) {
            (false, "mfence" | "sfence", _, []) => {
                self.keep_promise(machine, true, place)?;
                self.fence(if mnemonic == "mfence" { Mode::Mf } else { Mode::Sf }, place);
            }
            // x86 keeps ordinary loads in order without `lfence`.
            (false, "nop" | "pause" | "lfence", _, []) => {}
            (false, "mov" | "movnti", _, [target @ In { .. }, source]) => {
                let Memory { address, ty, scalar } = self.memory(machine, target, Some(source), true, place)?;
                let value = self.source(machine, source, scalar, place)?;
                self.store(address, ty, if mnemonic == "mov" { Mode::Tso } else { Mode::Nt }, value, place);
            }
            (false, "mov" | "movzx", _, [target, source @ In { .. }]) => {
                let Memory { address, ty, scalar } = self.memory(machine, source, Some(target), false, place)?;
                let value = self.load(address, ty, Mode::Tso, place);
                self.define(machine, target, value, scalar, place)?;
            }
            (false, "mov", _, [target, source]) => {
                let scalar = unsigned(target.bytes().unwrap_or(8));
                let value = self.source(machine, source, scalar, place)?;
                self.define(machine, target, value, scalar, place)?;
            }
            (_, "xchg", _, [target @ In { .. }, register] | [register, target @ In { .. }])
            | (true, "xadd", _, [target, register]) => {
                let Memory { address, ty, scalar } = self.memory(machine, target, Some(register), true, place)?;
                let operand = self.source(machine, register, scalar, place)?;
                let old = self.update(address, ty, Mode::Tso, op.unwrap_or(UpdateOp::Xchg), operand, place);
                self.define(machine, register, old, scalar, place)?;
            }
            (true, "cmpxchg", _, [target, source]) => {
                let Memory { address, ty, scalar } = self.memory(machine, target, Some(source), true, place)?;
                let accumulator = Argument::Register(Register::accumulator(), Some(scalar.bytes()));
                let (expected, new) =
                    (self.source(machine, &accumulator, scalar, place)?, self.source(machine, source, scalar, place)?);
                let (old, succeeded) = self.exchange(
                    address,
                    ty,
                    Exchange { expected, new, success: Mode::Tso, failure: Mode::Tso },
                    false,
                    place,
                );
                // Only a failure writes `eax`, and so clears the rest of `rax`.
                match (scalar.bytes(), machine.registers.get(&Register::accumulator())) {
                    (4, Some((Val::Int(..), 8))) => {
                        let whole = Argument::Register(Register::accumulator(), Some(8));
                        let kept = self.source(machine, &whole, Scalar::U64, place)?;
                        let value = select(succeeded.clone(), kept, Scalar::U32.cast(old, scalar));
                        self.define(machine, &whole, value, Scalar::U64, place)?;
                    }
                    _ => self.define(machine, &accumulator, old, scalar, place)?,
                }
                machine.zero_flag = Some(succeeded);
            }
            // The usual stand-in for `mfence`, on a word that no other thread reaches.
            (true, "add" | "or", Some(op), [In { base, .. }, Argument::Number(0)]) if *base == Register::stack() => {
                self.keep_promise(machine, true, place)?;
                let address = Expr::Address(format!("_stack{}", self.running).into());
                self.update(address, Ty::Known(Scalar::I64), Mode::Tso, op, Expr::Int(0), place);
            }
            (true, _, Some(op), [target, source @ ..])
                if source.len() == usize::from(!["inc", "dec", "not"].contains(&mnemonic)) =>
            {
                let Memory { address, ty, scalar } = self.memory(machine, target, source.first(), true, place)?;
                let implied = Argument::Number(if mnemonic == "not" { -1 } else { 1 });
                let operand = self.source(machine, source.first().unwrap_or(&implied), scalar, place)?;
                self.update(address, ty, Mode::Tso, op, operand, place);
            }
            (false, "sete" | "setz" | "setne" | "setnz", _, [target]) if machine.zero_flag.is_some() => {
                let flag = machine.zero_flag.clone().map(|flag| if mnemonic.contains('n') { not(flag) } else { flag });
                flag.into_iter().try_for_each(|flag| self.define(machine, target, flag, Scalar::U8, place))?;
            }
            _ => {
                let help = "the instructions are mov, movzx, movnti, xchg and the fences, and with `lock` also \
                            xadd, cmpxchg, add, sub, and, or, xor, not, inc and dec";
                return Err(self.refuse(instruction.place, &format!("this form of `{mnemonic}`"), help));
            }
        }
        if op.is_some() {
            machine.zero_flag = None;
        }
        Ok(())
    }
}
