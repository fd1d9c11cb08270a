//! How each architecture spells the instructions that the writer uses. Every value is a 32-bit word.

use super::super::header::Arch;
use crate::frontend::x86::REGISTERS as X86;
use crate::program::{BinaryOp, Mode, UpdateOp};

/// Where an access goes: to a location, or to the address in a register plus that in another.
pub(super) enum Address {
    Named(String),
    Based(usize, Option<usize>),
}

/// An operand that may be an immediate.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(usize),
    Immediate(i64),
}

impl Arch {
    /// The registers that a test may use, by rank. Power's `r0` reads as 0 in addresses.
    pub(super) fn usable(self) -> Vec<usize> {
        match self {
            Arch::Power => (1..32).collect(),
            Arch::Arm => (0..13).collect(),
            Arch::AArch64 => (0..29).collect(),
            _ => (0..6).chain(8..16).collect(),
        }
    }

    /// The whole register, as a condition names it.
    pub(super) fn whole(self, rank: usize) -> String {
        match self {
            Arch::Arm => format!("R{rank}"),
            Arch::AArch64 => format!("X{rank}"),
            Arch::X86_64 if rank < X86.len() => X86[rank][0].to_owned(),
            _ => format!("r{rank}"),
        }
    }

    fn word(self, rank: usize) -> String {
        match self {
            Arch::AArch64 => format!("W{rank}"),
            Arch::X86_64 => X86.get(rank).map_or(format!("%r{rank}d"), |parts| format!("%{}", parts[1])),
            _ => self.whole(rank),
        }
    }

    fn operand(self, operand: Operand) -> String {
        match (operand, self) {
            (Operand::Register(rank), _) => self.word(rank),
            (Operand::Immediate(value), Arch::X86_64) => format!("${value}"),
            (Operand::Immediate(value), Arch::Power) => value.to_string(),
            (Operand::Immediate(value), _) => format!("#{value}"),
        }
    }

    fn address(self, address: &Address) -> String {
        match (address, self) {
            (Address::Named(name), _) => format!("({name})"),
            (&Address::Based(base, None), Arch::Power) => format!("0({})", self.whole(base)),
            (&Address::Based(base, None), _) => format!("[{}]", self.whole(base)),
            (&Address::Based(base, Some(index)), Arch::Power) => format!("r{index},r{base}"),
            (&Address::Based(base, Some(index)), Arch::Arm) => format!("[R{base},R{index}]"),
            (&Address::Based(base, Some(index)), _) => format!("[X{base},W{index},SXTW]"),
        }
    }

    pub(super) fn copy(self, target: usize, source: Operand) -> String {
        let (target, text) = (self.word(target), self.operand(source));
        match (self, source) {
            (Arch::X86_64, _) => format!("movl {text},{target}"),
            (Arch::Power, Operand::Register(_)) => format!("mr {target},{text}"),
            (Arch::Power, Operand::Immediate(_)) => format!("li {target},{text}"),
            _ => format!("MOV {target},{text}"),
        }
    }

    /// `target := left op right`. On x86 the target is not `right`.
    pub(super) fn arithmetic(self, op: BinaryOp, target: usize, left: usize, right: usize) -> Option<Vec<String>> {
        let (arm, other) = match op {
            BinaryOp::Add => ("ADD", "add"),
            BinaryOp::Sub => ("SUB", "sub"),
            BinaryOp::BitAnd => ("AND", "and"),
            BinaryOp::BitOr => ("ORR", "or"),
            BinaryOp::BitXor => ("EOR", "xor"),
            _ => return None,
        };
        let [to, first, second] = [target, left, right].map(|rank| self.word(rank));
        Some(match self {
            Arch::X86_64 => vec![self.copy(target, Operand::Register(left)), format!("{other}l {second},{to}")],
            Arch::Power => vec![format!("{other} {to},{first},{second}")],
            _ => vec![format!("{arm} {to},{first},{second}")],
        })
    }

    /// Jumps to `label` if `left op right` holds.
    pub(super) fn branch(self, op: BinaryOp, left: usize, right: Operand, label: &str) -> Option<[String; 2]> {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        let codes =
            [(Eq, "eq", "e"), (Ne, "ne", "ne"), (Lt, "lt", "lt"), (Le, "le", "le"), (Gt, "gt", "gt"), (Ge, "ge", "ge")];
        let &(_, code, x86) = codes.iter().find(|known| known.0 == op)?;
        let (first, second, upper) = (self.word(left), self.operand(right), code.to_ascii_uppercase());
        let immediate = if matches!(right, Operand::Immediate(_)) { "i" } else { "" };
        Some(match self {
            Arch::X86_64 => [format!("cmpl {second},{first}"), format!("j{x86} {label}")],
            Arch::Power => [format!("cmpw{immediate} {first},{second}"), format!("b{code} {label}")],
            Arch::Arm => [format!("CMP {first},{second}"), format!("B{upper} {label}")],
            _ => [format!("CMP {first},{second}"), format!("B.{upper} {label}")],
        })
    }

    pub(super) fn jump(self, label: &str) -> String {
        match self {
            Arch::X86_64 => format!("jmp {label}"),
            Arch::Power => format!("b {label}"),
            _ => format!("B {label}"),
        }
    }

    pub(super) fn load(self, target: usize, address: &Address, mode: Mode, exclusive: bool) -> Option<String> {
        let (target, text) = (self.word(target), self.address(address));
        let mnemonic = match (self, mode, exclusive, address) {
            (Arch::X86_64, ..) => return Some(format!("movl {text},{target}")),
            (Arch::Power, _, true, Address::Based(base, None)) => return Some(format!("lwarx {target},r0,r{base}")),
            (Arch::Power, _, false, Address::Based(_, Some(_))) => "lwzx",
            (Arch::Power, _, false, _) => "lwz",
            (_, Mode::Plain, false, _) => "LDR",
            (.., Address::Based(_, Some(_))) => return None,
            (Arch::Arm, ..) => "LDREX",
            (_, Mode::Plain, ..) => "LDXR",
            (_, Mode::A, true, _) => "LDAXR",
            (_, Mode::A, ..) => "LDAR",
            (_, _, false, _) => "LDAPR",
            _ => return None,
        };
        Some(format!("{mnemonic} {target},{text}"))
    }

    pub(super) fn store(self, value: Operand, address: &Address, mode: Mode) -> Option<String> {
        let mnemonic = match (self, mode, address) {
            (_, Mode::Nt, _) => "movntil",
            (Arch::X86_64, ..) => "movl",
            (Arch::Power, _, Address::Based(_, Some(_))) => "stwx",
            (Arch::Power, ..) => "stw",
            (_, Mode::Plain, _) => "STR",
            (.., Address::Based(_, Some(_))) => return None,
            _ => "STLR",
        };
        Some(format!("{mnemonic} {},{}", self.operand(value), self.address(address)))
    }

    /// A store-conditional that jumps to `failed` if it fails. It may use the register `status`.
    pub(super) fn store_conditional(self, [status, value, base]: [usize; 3], mode: Mode, failed: &str) -> Vec<String> {
        if self == Arch::Power {
            return vec![format!("stwcx. r{value},r0,r{base}"), format!("bne {failed}")];
        }
        let mnemonic = if self == Arch::Arm {
            "STREX"
        } else if mode == Mode::L {
            "STLXR"
        } else {
            "STXR"
        };
        let store = format!("{mnemonic} {},{},[{}]", self.word(status), self.word(value), self.whole(base));
        [store]
            .into_iter()
            .chain(self.branch(BinaryOp::Ne, status, Operand::Immediate(0), failed).into_iter().flatten())
            .collect()
    }

    /// An atomic update with the operand in `value`, where the old value then is. Without `op` it is
    /// a compare-and-swap, which expects `value` and writes `new`; on x86, `value` is then `eax`.
    pub(super) fn update(
        self,
        op: Option<UpdateOp>,
        [value, new]: [usize; 2],
        address: &Address,
        mode: Mode,
    ) -> Option<String> {
        let (value, new, text) = (self.word(value), self.word(new), self.address(address));
        let stem = match (self, op, address) {
            (Arch::X86_64, None, _) => return Some(format!("lock cmpxchgl {text},{new}")),
            (Arch::X86_64, Some(UpdateOp::Xchg), _) => return Some(format!("xchgl {value},{text}")),
            (Arch::X86_64, Some(UpdateOp::Add), _) => return Some(format!("lock xaddl {value},{text}")),
            (Arch::AArch64, op, Address::Based(_, None)) => match op {
                None => "CAS",
                Some(UpdateOp::Xchg) => "SWP",
                Some(UpdateOp::Add) => "LDADD",
                Some(UpdateOp::Or) => "LDSET",
                Some(UpdateOp::Xor) => "LDEOR",
                Some(_) => return None,
            },
            _ => return None,
        };
        Some(format!("{stem}{} {value},{new},{text}", if mode == Mode::Plain { "" } else { mode.name() }))
    }

    pub(super) fn fence(self, mode: Mode) -> String {
        match (self, mode) {
            (_, Mode::Mf) => "mfence".to_owned(),
            (_, Mode::Sf) => "sfence".to_owned(),
            (Arch::Power, _) => mode.name().to_owned(),
            (Arch::AArch64, Mode::Dmb | Mode::Dsb) => format!("{} SY", mode.name().to_ascii_uppercase()),
            _ => mode.name().to_ascii_uppercase().replace('_', " "),
        }
    }
}
