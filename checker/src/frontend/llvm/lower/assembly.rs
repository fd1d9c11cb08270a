//! x86 inline assembly: fences, moves, streaming stores and locked instructions, in AT&T or Intel syntax.

use super::access::Manner;
use super::pointer::Spot;
use super::scalar::Scalar;
use super::term::Term;
use super::{Flow, Lowering, Value};
use crate::frontend::llvm::read::ir::{Call, Flags};
use crate::program::{Mode, UpdateOp};

/// What a constraint gives the template as `$0`, `$1` and so on.
#[derive(Clone, Copy)]
struct Binding<'t> {
    constraint: &'t str,
    /// What the register holds, or for an operand in memory its address.
    value: Option<Scalar>,
    /// What a vector register holds.
    elements: &'t [Scalar],
    /// For a result, its width.
    result: Option<u8>,
}

/// An operand of one instruction.
#[derive(Clone, Copy)]
enum Place {
    Register(usize),
    Memory(Scalar),
    Immediate(i64),
    /// At the stack pointer, where a locked instruction that changes nothing serves as a fence.
    Stack,
}

struct Machine<'t> {
    bindings: Vec<Binding<'t>>,
    intel: bool,
    locked: bool,
    /// The zero flag, after a `cmpxchg`.
    zero: Option<Scalar>,
}

#[rustfmt::skip]
const MNEMONICS: [&str; 14] =
    ["movnti", "mov", "xchg", "cmpxchg", "xadd", "add", "sub", "and", "or", "xor", "inc", "dec", "sete", "setz"];

/// The streaming stores of a whole vector register. AVX puts a `v` before them.
const STREAMING: [&str; 3] = ["movntdq", "movntps", "movntpd"];

/// The width that a suffix of AT&T syntax stands for.
fn suffix_bits(suffix: &str) -> Option<u8> {
    ["b", "w", "l", "q"].iter().position(|known| *known == suffix).map(|index| 8 << index)
}

impl Machine<'_> {
    /// An operand, and its width if its text gives one.
    fn place(&self, text: &str) -> Option<(Place, Option<u8>)> {
        let sized = |(index, size): (usize, &str)| {
            Some((text.strip_prefix(size)?.trim_start().strip_prefix("ptr")?.trim_start(), Some(8 << index)))
        };
        let (text, bits) =
            ["byte", "word", "dword", "qword"].into_iter().enumerate().find_map(sized).unwrap_or((text, None));
        if let Some(inner) =
            text.trim_start_matches('0').strip_prefix(['(', '[']).and_then(|it| it.strip_suffix([')', ']']))
        {
            return match inner.trim() {
                "%rsp" | "%esp" | "rsp" | "esp" => Some((Place::Stack, bits)),
                inner => match self.place(inner.strip_prefix('$').and(Some(inner))?)?.0 {
                    Place::Register(index) => Some((Place::Memory(self.bindings[index].value?), bits)),
                    _ => None,
                },
            };
        }
        if let Some(number) = text.strip_prefix("$$").or(Some(text).filter(|text| self.intel && !text.starts_with('$')))
        {
            let value =
                number.strip_prefix("0x").map_or(number.parse().ok(), |digits| i64::from_str_radix(digits, 16).ok());
            return Some((Place::Immediate(value?), bits));
        }
        let reference = text.strip_prefix('$')?.trim_matches(['{', '}']);
        let (index, modifier) = reference.split_once(':').unwrap_or((reference, ""));
        let (index, binding) = index.parse().ok().and_then(|index: usize| Some((index, self.bindings.get(index)?)))?;
        if binding.constraint.contains('*') {
            return Some((Place::Memory(binding.value?), bits));
        }
        let own = if matches!(modifier, "" | "x" | "t" | "g") {
            binding.result.or(binding.value.map(|it| it.bits))
        } else {
            Some(suffix_bits(&modifier.replace('k', "l"))?)
        };
        Some((Place::Register(index), own))
    }

    /// The operands of an instruction, with the destination first.
    fn places(&self, operands: &str) -> Option<Vec<(Place, Option<u8>)>> {
        let mut places: Vec<_> = operands.split(',').map(|text| self.place(text.trim())).collect::<Option<_>>()?;
        if !self.intel {
            places.reverse();
        }
        Some(places)
    }

    fn accumulator(&self) -> Option<usize> {
        self.bindings.iter().position(|it| {
            matches!(it.constraint.trim_start_matches(['=', '&']), "{ax}" | "{al}" | "{eax}" | "{rax}" | "a")
        })
    }
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn assembly(&mut self, call: &Call<'a>, template: &str, constraints: &str, intel: bool) -> Flow<Value> {
        let unknown = |this: &Self, text: &str| {
            this.unsupported(format!("the inline assembly `{}`", text.chars().take(60).collect::<String>()))
        };
        let arguments = call.arguments.iter().map(|argument| self.value(&argument.0)).collect::<Flow<Vec<Value>>>()?;
        let results = self.leaves(&call.returns)?.into_iter().map(|leaf| leaf.bits);
        let bindings = bind(constraints, &arguments, results).ok_or_else(|| unknown(self, template))?;
        let mut machine = Machine { bindings, intel, locked: false, zero: None };
        let lowered = template.to_ascii_lowercase();
        let lines = lowered.lines().flat_map(|line| line.split('#').next().unwrap_or(line).split(';'));
        for text in lines.map(str::trim).filter(|text| !text.is_empty()) {
            if self.instruction(&mut machine, text)?.is_none() {
                return Err(unknown(self, text));
            }
        }
        let mut results = Vec::new();
        for binding in &machine.bindings {
            let Some(bits) = binding.result else { continue };
            let value = if matches!(binding.constraint, "={@ccz}" | "={@cce}") { machine.zero } else { binding.value };
            results.push(self.terms.resized(value.ok_or_else(|| unknown(self, template))?, bits, false));
        }
        Ok(results)
    }

    /// Runs one instruction, unless it is none that is known.
    fn instruction(&mut self, machine: &mut Machine<'_>, text: &str) -> Flow<Option<()>> {
        let unlocked = text.strip_prefix("lock").map(str::trim_start);
        machine.locked |= unlocked.is_some();
        let text = unlocked.unwrap_or(text);
        let (word, operands) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        match (word, operands.trim()) {
            ("", _) => return Ok(Some(())),
            ("mfence", "") => self.fence(Mode::Mf),
            ("sfence", "") => self.fence(Mode::Sf),
            ("lfence" | "pause" | "nop" | "rep", "") | ("rep", "nop") => {}
            (_, operands) if STREAMING.contains(&word.strip_prefix('v').unwrap_or(word)) => {
                match machine.places(operands).as_deref() {
                    Some(&[(Place::Memory(to), _), (Place::Register(from), _)])
                        if machine.bindings[from].elements.len() > 1 =>
                    {
                        self.stream(to, machine.bindings[from].elements)?
                    }
                    _ => return Ok(None),
                }
            }
            (_, operands) => {
                let Some((mnemonic, places, bits)) = decode(machine, word, operands) else { return Ok(None) };
                if self.execute(machine, mnemonic, &places, bits)?.is_none() {
                    return Ok(None);
                }
            }
        }
        machine.locked = false;
        Ok(Some(()))
    }

    /// Runs an instruction whose first operand is its destination.
    fn execute(&mut self, machine: &mut Machine<'_>, mnemonic: &str, places: &[Place], bits: u8) -> Flow<Option<()>> {
        let manner = Manner::of(Mode::Tso);
        let zero = if mnemonic.starts_with("mov") || mnemonic.starts_with("set") || mnemonic == "xchg" {
            machine.zero
        } else {
            None
        };
        machine.zero = zero;
        let operand = match places.get(1) {
            Some(&Place::Register(index)) => {
                machine.bindings[index].value.map(|it| self.terms.resized(it, bits, false))
            }
            Some(&Place::Immediate(value)) => Some(self.terms.literal(bits, value)),
            _ => Some(Scalar::defined(bits, Term::ONE)),
        };
        let op = UpdateOp::ALL.into_iter().find(|op| op.name().strip_prefix('f') == Some(mnemonic));
        let op = op.or([("inc", UpdateOp::Add), ("dec", UpdateOp::Sub), ("xadd", UpdateOp::Add)]
            .into_iter()
            .find(|it| it.0 == mnemonic)
            .map(|it| it.1));
        let mut spot = |pointer| -> Flow<Spot> { self.locate(pointer, i64::from(bits / 8)) };
        match (mnemonic, places, operand) {
            ("sete" | "setz", &[Place::Register(to)], _) => machine.bindings[to].value = zero,
            ("mov", &[Place::Register(to), Place::Memory(from)], _) => {
                let from = spot(from)?;
                machine.bindings[to].value = Some(self.load(from, bits, manner)?);
            }
            ("xchg", &[Place::Register(_), Place::Memory(_)], _) => {
                return self.execute(machine, mnemonic, &[places[1], places[0]], bits);
            }
            (_, &[_, Place::Memory(_) | Place::Stack], _) | (_, _, None) => return Ok(None),
            ("mov", &[Place::Register(to), _], value) => machine.bindings[to].value = value,
            ("mov" | "movnti", &[Place::Memory(to), _], Some(value)) => {
                let to = spot(to)?;
                self.store(to, value, if mnemonic == "mov" { manner } else { Manner::of(Mode::Nt) })?;
            }
            ("xchg" | "xadd", &[Place::Memory(to), Place::Register(from)], Some(value))
                if machine.locked || mnemonic == "xchg" =>
            {
                let to = spot(to)?;
                machine.bindings[from].value = Some(self.fetch(to, op.unwrap_or(UpdateOp::Xchg), value, manner)?);
            }
            _ if !machine.locked => return Ok(None),
            ("cmpxchg", &[Place::Memory(to), _], Some(new)) => {
                let to = spot(to)?;
                let Some((index, expected)) =
                    machine.accumulator().and_then(|it| Some((it, machine.bindings[it].value?)))
                else {
                    return Ok(None);
                };
                let expected = self.terms.resized(expected, bits, false);
                let old = self.compare_exchange(to, (expected, new), manner, Mode::Tso, false)?[0];
                (machine.bindings[index].value, machine.zero) =
                    (Some(old), Some(self.terms.compare("eq", Flags::default(), old, expected)));
            }
            ("add" | "or", &[Place::Stack, Place::Immediate(0)], _) => self.fence(Mode::Mf),
            (_, &[Place::Memory(to), ..], Some(value)) => {
                let (to, Some(op)) = (spot(to)?, op) else { return Ok(None) };
                self.fetch(to, op, value, manner)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(()))
    }
}

/// The mnemonic, the operands with the destination first, and their width.
fn decode(machine: &Machine<'_>, word: &str, operands: &str) -> Option<(&'static str, Vec<Place>, u8)> {
    let (mnemonic, suffix) = MNEMONICS.into_iter().find_map(|mnemonic| match word.strip_prefix(mnemonic)? {
        "" => Some((mnemonic, None)),
        suffix => Some((mnemonic, Some(suffix_bits(suffix)?))),
    })?;
    let places = machine.places(operands)?;
    let wanted = if matches!(mnemonic, "inc" | "dec" | "sete" | "setz") { 1 } else { 2 };
    let bits =
        suffix.or(places.iter().find_map(|place| place.1)).filter(|bits| bits % 8 == 0 && places.len() == wanted)?;
    Some((mnemonic, places.into_iter().map(|place| place.0).collect(), bits))
}

/// Pairs the constraints with the call's arguments and the widths of its results.
fn bind<'t>(
    constraints: &'t str,
    arguments: &'t [Value],
    mut results: impl Iterator<Item = u8>,
) -> Option<Vec<Binding<'t>>> {
    let (mut bindings, mut arguments) = (Vec::<Binding>::new(), arguments.iter());
    for constraint in constraints.split(',').filter(|it| !it.is_empty() && !it.starts_with('~')) {
        if constraint.starts_with('=') && !constraint.contains('*') {
            bindings.push(Binding { constraint, value: None, elements: &[], result: Some(results.next()?) });
            continue;
        }
        let elements = &arguments.next()?[..];
        let value = elements.first().copied().filter(|_| elements.len() == 1);
        let same_register = |other: &Binding| {
            constraint.starts_with('{') && other.constraint.trim_start_matches(['=', '&']) == constraint
        };
        if let Some(tied) = constraint.parse().ok().or(bindings.iter().position(same_register)) {
            bindings.get_mut(tied)?.value = value;
        }
        bindings.push(Binding { constraint, value, elements, result: None });
    }
    Some(bindings)
}
