//! Inline assembly as LLVM IR has it, in AT&T or Intel syntax: its constraints and its operands.

use super::{Mnemonic, Operand, Refusal};
use crate::frontend::flags::{Condition, Flags, Values};
use crate::program::{BinaryOp, Mode, Update};

/// The lowering that an `asm` statement is part of. Its values have a width, and an address is one of them.
pub trait Host: Values<Value: Copy> {
    type Error;

    /// The error for `what`, which is a noun phrase.
    fn unsupported(&self, what: String) -> Self::Error;
    fn bits(value: Self::Value) -> u8;
    fn resized(&mut self, value: Self::Value, bits: u8, signed: bool) -> Self::Value;
    fn is_zero(&self, value: Self::Value) -> bool;
    fn load(&mut self, address: Self::Value, bits: u8) -> Result<Self::Value, Self::Error>;
    fn store(&mut self, address: Self::Value, value: Self::Value, mode: Mode) -> Result<(), Self::Error>;
    /// Stores the elements of a vector register, as a streaming store does.
    fn stream(&mut self, address: Self::Value, elements: &[Self::Value]) -> Result<(), Self::Error>;
    /// A locked update, which gives the old value.
    fn update(
        &mut self,
        address: Self::Value,
        bits: u8,
        update: Update<Self::Value>,
    ) -> Result<Self::Value, Self::Error>;
    fn fence(&mut self, mode: Mode);
    /// The address that many bytes further on, if the host can compute with addresses.
    fn displaced(&mut self, _address: Self::Value, _bytes: Self::Value) -> Option<Self::Value> {
        None
    }
}

/// The text of an `asm` statement.
#[derive(Clone, Copy)]
pub struct Statement<'t> {
    pub template: &'t str,
    pub constraints: &'t str,
    pub intel: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Register {
    /// The one that the compiler chooses for the constraint with this index.
    Chosen(usize),
    Numbered(usize),
}

/// What a constraint gives the template as `$0`, `$1` and so on.
#[derive(Clone, Copy)]
enum Binding<'t, V> {
    Register(Register, u8),
    Immediate(V),
    /// Memory, by its address.
    Memory(V),
    Vector(&'t [V]),
    /// A result that is a test of the flags.
    Holds(Condition),
}

/// One `asm` statement under way.
struct Machine<'t, H: Host> {
    host: &'t mut H,
    intel: bool,
    /// The instruction at hand.
    text: &'t str,
    bindings: Vec<Binding<'t, H::Value>>,
    /// Each is as wide as the part of its register that has a value.
    registers: Vec<(Register, H::Value)>,
    flags: Flags<H::Value>,
}

/// The streaming stores of a whole vector register. AVX puts a `v` before them.
const STREAMING: [&str; 3] = ["movntdq", "movntps", "movntpd"];

/// Runs `statement` on `arguments`, each of which is a scalar or the elements of a vector. Its results have these `widths`.
pub fn run<H: Host>(
    host: &mut H,
    statement: Statement<'_>,
    arguments: &[Vec<H::Value>],
    widths: &[u8],
) -> Result<Vec<H::Value>, H::Error> {
    let Statement { template, constraints, intel } = statement;
    let lowered = template.to_ascii_lowercase();
    let mut machine =
        Machine { host, intel, text: template, bindings: Vec::new(), registers: Vec::new(), flags: [None; 4] };
    let results = machine.bind(constraints, arguments, widths).ok_or_else(|| machine.unknown())?;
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
    results.into_iter().zip(widths).map(|(binding, &bits)| machine.result(binding, bits)).collect()
}

impl<'t, H: Host> Machine<'t, H> {
    fn unknown(&self) -> H::Error {
        self.host.unsupported(format!("the inline assembly `{}`", self.text.chars().take(60).collect::<String>()))
    }

    /// Pairs the constraints with the call's arguments and the widths of its results. Gives the results' bindings.
    fn bind(
        &mut self,
        constraints: &str,
        arguments: &'t [Vec<H::Value>],
        widths: &[u8],
    ) -> Option<Vec<Binding<'t, H::Value>>> {
        let (mut arguments, mut results) = (arguments.iter(), Vec::new());
        for constraint in constraints.split(',').filter(|it| !it.is_empty() && !it.starts_with('~')) {
            let code = constraint.trim_start_matches(['=', '&']).trim_matches(['{', '}']);
            let register = match (super::register(code), code.parse().ok()) {
                (Some((number, _)), _) => Register::Numbered(number),
                _ if code == "a" => Register::Numbered(super::ACCUMULATOR),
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
                        let value = self.host.resized(value, H::bits(value).max(8), false);
                        self.registers.push((register, value));
                        Binding::Register(register, H::bits(value))
                    }
                    ref elements => Binding::Vector(elements),
                }
            };
            self.bindings.push(binding);
        }
        (results.len() == widths.len()).then_some(results)
    }

    fn result(&mut self, binding: Binding<'t, H::Value>, bits: u8) -> Result<H::Value, H::Error> {
        let value = match binding {
            Binding::Register(register, _) => super::Machine::read(self, &register, bits)?,
            Binding::Holds(condition) => {
                let flags = self.flags;
                condition.value(self, &flags).ok_or_else(|| self.unknown())?
            }
            _ => return Err(self.unknown()),
        };
        Ok(self.host.resized(value, bits, false))
    }

    fn instruction(&mut self, text: &str, locked: bool) -> Result<(), H::Error> {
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
            return self.host.stream(to, elements);
        }
        let operands = texts.into_iter().map(|text| self.operand(text)).collect::<Option<Vec<_>>>();
        let (mnemonic, mut operands) = Mnemonic::decode(word).zip(operands).ok_or_else(|| self.unknown())?;
        // The register of a bit test may name a bit of another word.
        if let [Operand::Memory(address, _), Operand::Register(register, Some(bits))] = operands[..]
            && word.starts_with("bt")
        {
            let index = super::Machine::read(self, &register, bits)?;
            let index = self.extend(index, bits, true);
            let bytes = self.with(BinaryOp::Shr, index, 3);
            let offset = self.with(BinaryOp::BitAnd, bytes, -i64::from(bits / 8));
            let address = self.host.displaced(address, offset).ok_or_else(|| self.unknown())?;
            operands = vec![Operand::Memory(address, Some(bits)), Operand::Immediate(index)];
        }
        super::execute(self, mnemonic, locked, operands)
    }

    /// What `$1` or `${1:k}` stands for, and the modifier.
    fn binding<'m>(&self, text: &'m str) -> Option<(Binding<'t, H::Value>, &'m str)> {
        let reference = text.strip_prefix('$')?.trim_matches(['{', '}']);
        let (index, modifier) = reference.split_once(':').unwrap_or((reference, ""));
        Some((*self.bindings.get(index.parse::<usize>().ok()?)?, modifier))
    }

    fn operand(&mut self, text: &str) -> Option<Operand<Self>> {
        let sized =
            text.split_once("ptr").and_then(|(size, rest)| Some((rest.trim(), super::pointer_size(size.trim())?)));
        let (text, bits) = sized.map_or((text, None), |(rest, bits)| (rest, Some(bits)));
        if let Some((before, inner)) = text.strip_suffix([')', ']']).and_then(|it| it.split_once(['(', '['])) {
            let displacement = if before.is_empty() { 0 } else { super::number(before)? };
            return match self.operand(inner.trim())? {
                Operand::Register(Register::Numbered(super::STACK_POINTER), _) => Some(Operand::Stack),
                Operand::Register(register, _) if displacement == 0 => {
                    Some(Operand::Memory(self.contents(register)?, bits))
                }
                Operand::Register(register, _) => {
                    let (base, bytes) = (self.contents(register)?, self.number(displacement));
                    Some(Operand::Memory(self.host.displaced(base, bytes)?, bits))
                }
                _ => None,
            };
        }
        let bare = Some(text).filter(|_| self.intel);
        if let Some((number, bits)) = text.strip_prefix('%').or(bare).and_then(super::register) {
            return Some(Operand::Register(Register::Numbered(number), Some(bits)));
        }
        if let Some(number) = text.strip_prefix("$$").or(bare).and_then(super::number) {
            return Some(Operand::Immediate(self.number(number)));
        }
        Some(match self.binding(text)? {
            (Binding::Memory(address), "") => Operand::Memory(address, bits),
            (Binding::Immediate(value), "") => Operand::Immediate(self.host.resized(value, 64, true)),
            (Binding::Register(register, own), "") => Operand::Register(register, Some(own.max(8))),
            (Binding::Register(register, _), modifier) => {
                Operand::Register(register, Some(8 << ["b", "w", "k", "q"].iter().position(|it| *it == modifier)?))
            }
            _ => return None,
        })
    }

    fn contents(&self, register: Register) -> Option<H::Value> {
        self.registers.iter().rev().find(|(own, _)| *own == register).map(|&(_, value)| value)
    }
}

impl<H: Host> Values for Machine<'_, H> {
    type Value = H::Value;

    fn number(&mut self, number: i64) -> H::Value {
        self.host.number(number)
    }

    fn binary(&mut self, op: BinaryOp, left: H::Value, right: H::Value) -> H::Value {
        self.host.binary(op, left, right)
    }

    fn extend(&mut self, value: H::Value, bits: u8, signed: bool) -> H::Value {
        self.host.extend(value, bits, signed)
    }

    fn select(&mut self, condition: H::Value, then: H::Value, otherwise: H::Value) -> H::Value {
        self.host.select(condition, then, otherwise)
    }
}

impl<H: Host> super::Machine for Machine<'_, H> {
    type Register = Register;
    type Address = H::Value;
    type Error = H::Error;

    fn refuse(&self, _: Refusal) -> H::Error {
        self.unknown()
    }

    fn numbered(&self, number: usize) -> Register {
        Register::Numbered(number)
    }

    fn defined_bits(&self, register: &Register) -> u8 {
        self.contents(*register).map_or(0, H::bits)
    }

    fn read(&mut self, register: &Register, bits: u8) -> Result<H::Value, H::Error> {
        self.contents(*register).filter(|&value| H::bits(value) >= bits).ok_or_else(|| self.unknown())
    }

    fn write(&mut self, register: &Register, value: H::Value, _: u8, defined: u8) {
        let value = self.host.resized(value, defined, false);
        self.registers.push((*register, value));
    }

    fn flags(&self) -> Flags<H::Value> {
        self.flags
    }

    fn set_flags(&mut self, flags: Flags<H::Value>) {
        self.flags = flags;
    }

    fn load(&mut self, address: &H::Value, bits: u8, _: Option<&Register>) -> Result<H::Value, H::Error> {
        self.host.load(*address, bits)
    }

    fn store(&mut self, address: &H::Value, bits: u8, value: H::Value, mode: Mode) -> Result<(), H::Error> {
        let value = self.host.resized(value, bits, false);
        self.host.store(*address, value, mode)
    }

    fn update(&mut self, address: &H::Value, bits: u8, update: Update<H::Value>) -> Result<H::Value, H::Error> {
        let update = update.try_map(|value| Ok(self.host.resized(*value, bits, false)))?;
        self.host.update(*address, bits, update)
    }

    fn fence(&mut self, mode: Mode) -> Result<(), H::Error> {
        self.host.fence(mode);
        Ok(())
    }

    fn is_zero(&self, value: &H::Value) -> bool {
        self.host.is_zero(*value)
    }
}
