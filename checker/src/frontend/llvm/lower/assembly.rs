//! x86 inline assembly, in AT&T or Intel syntax: its operands and its constraints. [`x86`] gives it meaning.

use super::access::Manner;
use super::pointer::Spot;
use super::scalar::Scalar;
use super::{Flow, Halt, Lowering, Value};
use crate::frontend::flags::{Condition, Flags, Values};
use crate::frontend::llvm::read::ir::Call;
use crate::frontend::x86::{self, Mnemonic, Operand, Refusal};
use crate::program::{BinaryOp, Mode, Update};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Register {
    /// The one that the compiler chooses for the constraint with this index.
    Chosen(usize),
    Numbered(usize),
}

/// What a constraint gives the template as `$0`, `$1` and so on.
#[derive(Clone, Copy)]
enum Binding<'t> {
    Register(Register, u8),
    Immediate(Scalar),
    /// Memory, by its address.
    Memory(Scalar),
    Vector(&'t [Scalar]),
    /// A result that is a test of the flags.
    Holds(Condition),
}

/// One `asm` statement under way.
struct Machine<'t, 'l, 'w, 'a> {
    lowering: &'l mut Lowering<'w, 'a>,
    intel: bool,
    /// The instruction at hand.
    text: &'t str,
    bindings: Vec<Binding<'t>>,
    /// Each is as wide as the part of its register that has a value.
    registers: Vec<(Register, Scalar)>,
    flags: Flags<Scalar>,
}

/// The streaming stores of a whole vector register. AVX puts a `v` before them.
const STREAMING: [&str; 3] = ["movntdq", "movntps", "movntpd"];

impl<'a> Lowering<'_, 'a> {
    pub(super) fn assembly(&mut self, call: &Call<'a>, template: &str, constraints: &str, intel: bool) -> Flow<Value> {
        let arguments = call.arguments.iter().map(|argument| self.value(&argument.0)).collect::<Flow<Vec<Value>>>()?;
        let widths: Vec<u8> = self.leaves(&call.returns)?.into_iter().map(|leaf| leaf.bits).collect();
        let (lowered, flags) = (template.to_ascii_lowercase(), Flags::default());
        let mut machine =
            Machine { lowering: self, intel, text: template, bindings: Vec::new(), registers: Vec::new(), flags };
        let results = machine.bind(constraints, &arguments, &widths).ok_or_else(|| machine.unknown())?;
        let mut locked = false;
        for text in lowered.lines().flat_map(|line| line.split('#').next().unwrap_or(line).split(';')).map(str::trim) {
            machine.text = text;
            let unlocked = text.strip_prefix("lock").map(str::trim_start);
            locked |= unlocked.is_some();
            // `rep nop` is `pause`.
            match unlocked.unwrap_or(text) {
                "" | "rep" | "rep nop" => {}
                text => machine.instruction(text, std::mem::take(&mut locked))?,
            }
        }
        machine.text = template;
        results.into_iter().zip(widths).map(|(binding, bits)| machine.result(binding, bits)).collect()
    }
}

impl<'t> Machine<'t, '_, '_, '_> {
    fn unknown(&self) -> Halt {
        self.lowering.unsupported(format!("the inline assembly `{}`", self.text.chars().take(60).collect::<String>()))
    }

    /// Pairs the constraints with the call's arguments and the widths of its results. Gives the results' bindings.
    fn bind(&mut self, constraints: &str, arguments: &'t [Value], widths: &[u8]) -> Option<Vec<Binding<'t>>> {
        let (mut arguments, mut results) = (arguments.iter(), Vec::new());
        for constraint in constraints.split(',').filter(|it| !it.is_empty() && !it.starts_with('~')) {
            let code = constraint.trim_start_matches(['=', '&']).trim_matches(['{', '}']);
            let register = match (x86::register(code), code.parse().ok()) {
                (Some((number, _)), _) => Register::Numbered(number),
                _ if code == "a" => Register::Numbered(x86::ACCUMULATOR),
                (_, Some::<usize>(tied)) => match self.bindings.get(tied)? {
                    Binding::Register(register, _) => *register,
                    _ => return None,
                },
                _ => Register::Chosen(self.bindings.len()),
            };
            let binding = if constraint.starts_with('=') && !code.contains('*') {
                results.push(match code.strip_prefix("@cc") {
                    Some(suffix) => Binding::Holds(Condition::of_x86(suffix)?),
                    None => Binding::Register(register, *widths.get(results.len())?),
                });
                *results.last()?
            } else {
                match arguments.next()?[..] {
                    [address] if code.contains('*') => Binding::Memory(address),
                    [value] if code.chars().all(|letter| "ineIJKN".contains(letter)) => Binding::Immediate(value),
                    [value] => {
                        // A `bool` is passed as a byte.
                        let value = self.lowering.terms.resized(value, value.bits.max(8), false);
                        self.registers.push((register, value));
                        Binding::Register(register, value.bits)
                    }
                    ref elements => Binding::Vector(elements),
                }
            };
            self.bindings.push(binding);
        }
        (results.len() == widths.len()).then_some(results)
    }

    fn result(&mut self, binding: Binding<'t>, bits: u8) -> Flow<Scalar> {
        let value = match binding {
            Binding::Register(register, _) => x86::Machine::read(self, &register, bits)?,
            Binding::Holds(condition) => {
                let flags = self.flags;
                condition.value(self, &flags).ok_or_else(|| self.unknown())?
            }
            _ => return Err(self.unknown()),
        };
        Ok(self.lowering.terms.resized(value, bits, false))
    }

    fn instruction(&mut self, text: &str, locked: bool) -> Flow {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let mut texts: Vec<&str> = rest.split(',').map(str::trim).filter(|_| !rest.is_empty()).collect();
        if !self.intel {
            texts.reverse();
        }
        if let ([to, from], false) = (&texts[..], locked)
            && STREAMING.contains(&word.strip_prefix('v').unwrap_or(word))
            && let (Some(Operand::Memory(to, _)), Some((Binding::Vector(elements), _))) =
                (self.operand(to), self.binding(from))
        {
            return self.lowering.stream(to, elements);
        }
        let operands = texts.into_iter().map(|text| self.operand(text)).collect::<Option<Vec<_>>>();
        let (mnemonic, operands) = Mnemonic::decode(word).zip(operands).ok_or_else(|| self.unknown())?;
        x86::execute(self, mnemonic, locked, operands)
    }

    /// What `$1` or `${1:k}` stands for, and the modifier.
    fn binding<'m>(&self, text: &'m str) -> Option<(Binding<'t>, &'m str)> {
        let reference = text.strip_prefix('$')?.trim_matches(['{', '}']);
        let (index, modifier) = reference.split_once(':').unwrap_or((reference, ""));
        Some((*self.bindings.get(index.parse::<usize>().ok()?)?, modifier))
    }

    fn operand(&mut self, text: &str) -> Option<Operand<Self>> {
        let sized =
            text.split_once("ptr").and_then(|(size, rest)| Some((rest.trim(), x86::pointer_size(size.trim())?)));
        let (text, bits) = sized.map_or((text, None), |(rest, bits)| (rest, Some(bits)));
        if let Some(inner) =
            text.trim_start_matches('0').strip_prefix(['(', '[']).and_then(|it| it.strip_suffix([')', ']']))
        {
            return match self.operand(inner.trim())? {
                Operand::Register(Register::Numbered(x86::STACK_POINTER), _) => Some(Operand::Stack),
                Operand::Register(register, _) => Some(Operand::Memory(self.contents(register)?, bits)),
                _ => None,
            };
        }
        let bare = Some(text).filter(|_| self.intel);
        if let Some((number, bits)) = text.strip_prefix('%').or(bare).and_then(x86::register) {
            return Some(Operand::Register(Register::Numbered(number), Some(bits)));
        }
        if let Some(number) = text.strip_prefix("$$").or(bare).and_then(x86::number) {
            return Some(Operand::Immediate(self.number(number)));
        }
        Some(match self.binding(text)? {
            (Binding::Memory(address), "") => Operand::Memory(address, bits),
            (Binding::Immediate(value), "") => Operand::Immediate(self.lowering.terms.resized(value, 64, true)),
            (Binding::Register(register, own), "") => Operand::Register(register, Some(own.max(8))),
            (Binding::Register(register, _), modifier) => {
                Operand::Register(register, Some(8 << ["b", "w", "k", "q"].iter().position(|it| *it == modifier)?))
            }
            _ => return None,
        })
    }

    fn contents(&self, register: Register) -> Option<Scalar> {
        self.registers.iter().rev().find(|(own, _)| *own == register).map(|&(_, value)| value)
    }

    fn spot(&mut self, address: Scalar, bits: u8) -> Flow<Spot> {
        self.lowering.locate(address, i64::from(bits / 8))
    }
}

impl Values for Machine<'_, '_, '_, '_> {
    type Value = Scalar;

    fn number(&mut self, number: i64) -> Scalar {
        self.lowering.terms.literal(64, number)
    }

    fn binary(&mut self, op: BinaryOp, left: Scalar, right: Scalar) -> Scalar {
        // What these make of an address depends on where it is.
        if matches!(
            op,
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::Mul | BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr
        ) {
            self.lowering.inspect("mul", [left, right]);
        }
        let term = self.lowering.terms.binary(op, left.term, right.term);
        self.lowering.terms.derived(64, term, &[left, right])
    }

    fn extend(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        let low = self.lowering.terms.resized(value, bits, false);
        self.lowering.terms.resized(low, 64, signed)
    }

    fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        let [then, otherwise] = [then, otherwise].map(|value| self.lowering.terms.resized(value, 64, true));
        self.lowering.terms.choose(condition, then, otherwise)
    }
}

impl x86::Machine for Machine<'_, '_, '_, '_> {
    type Register = Register;
    type Address = Scalar;
    type Error = Halt;

    fn refuse(&self, _: Refusal) -> Halt {
        self.unknown()
    }

    fn numbered(&self, number: usize) -> Register {
        Register::Numbered(number)
    }

    fn defined_bits(&self, register: &Register) -> u8 {
        self.contents(*register).map_or(0, |value| value.bits)
    }

    fn read(&mut self, register: &Register, bits: u8) -> Flow<Scalar> {
        self.contents(*register).filter(|value| value.bits >= bits).ok_or_else(|| self.unknown())
    }

    fn write(&mut self, register: &Register, value: Scalar, _: u8, defined: u8) {
        let value = self.lowering.terms.resized(value, defined, false);
        self.registers.push((*register, value));
    }

    fn flags(&self) -> Flags<Scalar> {
        self.flags
    }

    fn set_flags(&mut self, flags: Flags<Scalar>) {
        self.flags = flags;
    }

    fn load(&mut self, address: &Scalar, bits: u8, _: Option<&Register>) -> Flow<Scalar> {
        let spot = self.spot(*address, bits)?;
        self.lowering.load(spot, bits, Manner::of(Mode::Tso))
    }

    fn store(&mut self, address: &Scalar, bits: u8, value: Scalar, mode: Mode) -> Flow {
        let (spot, value) = (self.spot(*address, bits)?, self.lowering.terms.resized(value, bits, false));
        self.lowering.store(spot, value, Manner::of(mode))
    }

    fn update(&mut self, address: &Scalar, bits: u8, update: Update<Scalar>) -> Flow<Scalar> {
        let (spot, manner) = (self.spot(*address, bits)?, Manner::of(Mode::Tso));
        match update.try_map(|value| Ok::<Scalar, Halt>(self.lowering.terms.resized(*value, bits, false)))? {
            Update::Fetch { op, operand, .. } => self.lowering.fetch(spot, op, operand, manner),
            Update::Cas { expected, new, failure } => {
                self.lowering.compare_exchange(spot, (expected, new), manner, failure, false).map(|pair| pair[0])
            }
        }
    }

    fn fence(&mut self, mode: Mode) -> Flow {
        self.lowering.fence(mode);
        Ok(())
    }

    fn is_zero(&self, value: &Scalar) -> bool {
        self.lowering.terms.constant(value.term) == Some(0)
    }
}
