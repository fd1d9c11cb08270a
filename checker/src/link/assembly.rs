//! x86 inline assembly, as instructions of the machine.

use super::Lowered;
use super::function::Body;
use super::operations::{binary, comparison};
use super::scalar::{Scalar, Value};
use crate::frontend::flags::Values;
use crate::frontend::llvm::read::ir::{Assembly, Call};
use crate::frontend::x86::inline::{self, Host, Statement};
use crate::machine::{Arithmetic, Op};
use crate::program::{BinaryOp, Mode, Update, UpdateOp};

impl<'a> Body<'_, 'a> {
    pub fn assembly(&mut self, call: &Call<'a>, assembly: &Assembly<'a>) -> Lowered<Value> {
        let widths: Vec<u8> = call.returns.leaves()?.iter().map(|leaf| leaf.bits).collect();
        // A barrier for the compiler alone, such as `black_box`, may be given anything.
        if widths.is_empty() && assembly.template.trim().is_empty() {
            return Ok(Vec::new());
        }
        let arguments =
            call.arguments.iter().map(|argument| self.value(&argument.0)).collect::<Lowered<Vec<Value>>>()?;
        let statement =
            Statement { template: &assembly.template, constraints: assembly.constraints, intel: assembly.intel };
        inline::run(&mut Emitter(self), statement, &arguments, &widths)
    }
}

struct Emitter<'b, 'l, 'a>(&'b mut Body<'l, 'a>);

impl Values for Emitter<'_, '_, '_> {
    type Value = Scalar;

    fn number(&mut self, number: i64) -> Scalar {
        self.0.integer(number as u128, 64)
    }

    fn binary(&mut self, op: BinaryOp, left: Scalar, right: Scalar) -> Scalar {
        use Arithmetic::*;
        let [mut left, mut right] = [left, right].map(|value| self.0.resize(value, 64));
        if matches!(op, BinaryOp::And | BinaryOp::Or) {
            [left, right] =
                [left, right].map(|value| Scalar { bits: 64, ..self.0.with(Unsigned(comparison("ne")), value, 0) });
        }
        let op = match op {
            BinaryOp::Or | BinaryOp::BitOr => Or,
            BinaryOp::And | BinaryOp::BitAnd => And,
            BinaryOp::BitXor => Xor,
            BinaryOp::Eq => Signed(comparison("eq")),
            BinaryOp::Ne => Signed(comparison("ne")),
            BinaryOp::Lt => Signed(comparison("lt")),
            BinaryOp::Le => Signed(comparison("le")),
            BinaryOp::Gt => Signed(comparison("gt")),
            BinaryOp::Ge => Signed(comparison("ge")),
            BinaryOp::ULt => Unsigned(comparison("lt")),
            BinaryOp::ULe => Unsigned(comparison("le")),
            BinaryOp::Shl => ShiftLeft,
            BinaryOp::Shr => SignedShiftRight,
            BinaryOp::UShr => ShiftRight,
            BinaryOp::Add => Add,
            BinaryOp::Sub => Sub,
            BinaryOp::Mul => Mul,
            BinaryOp::Div => SignedDiv,
            BinaryOp::Rem => SignedRem,
            BinaryOp::UDiv => UnsignedDiv,
            BinaryOp::URem => UnsignedRem,
            BinaryOp::Min => SignedMin,
            BinaryOp::Max => SignedMax,
            BinaryOp::UMin => UnsignedMin,
            BinaryOp::UMax => UnsignedMax,
        };
        self.0.compute_as(op, left, right, 64)
    }

    fn extend(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        let low = self.0.resize(value, bits);
        self.resized(low, 64, signed)
    }

    fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        Scalar { bits: 64, ..self.0.select(condition, then, otherwise) }
    }
}

impl Host for Emitter<'_, '_, '_> {
    type Error = String;

    fn unsupported(&self, what: String) -> String {
        what
    }

    fn bits(value: Scalar) -> u8 {
        value.bits
    }

    fn resized(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        if signed && bits > value.bits {
            self.0.convert(Arithmetic::SignExtend, value, bits)
        } else {
            self.0.resize(value, bits)
        }
    }

    fn is_zero(&self, value: Scalar) -> bool {
        self.0.known(value) == Some(0)
    }

    fn load(&mut self, address: Scalar, bits: u8) -> Lowered<Scalar> {
        Ok(Scalar::narrow(self.0.give(Op::AtomicLoad(bits / 8, Mode::Tso), &[address.low]), bits))
    }

    fn store(&mut self, address: Scalar, value: Scalar, mode: Mode) -> Lowered {
        if !(8..=64).contains(&value.bits) {
            return Err(format!("a store of {} bits in assembly", value.bits));
        }
        self.0.emit(Op::AtomicStore(value.bits / 8, mode), &[address.low, value.low]);
        Ok(())
    }

    fn stream(&mut self, mut address: Scalar, elements: &[Scalar]) -> Lowered {
        for &element in elements {
            self.store(address, element, Mode::Nt)?;
            address = self.0.plus(address, i64::from(element.bits / 8));
        }
        Ok(())
    }

    fn update(&mut self, address: Scalar, bits: u8, update: Update<Scalar>) -> Lowered<Scalar> {
        let (bytes, mode) = (bits / 8, Mode::Tso);
        let old = match update {
            Update::Fetch { op, operand, .. } => {
                let name = if op == UpdateOp::Xchg { op.name() } else { &op.name()[1..] };
                self.0.give(Op::Update(bytes, mode, binary(name)?), &[address.low, operand.low])
            }
            Update::Cas { expected, new, .. } => self.0.give(
                Op::Exchange { bytes, success: mode, failure: mode, weak: false },
                &[address.low, expected.low, new.low],
            ),
        };
        Ok(Scalar::narrow(old, bits))
    }

    fn displaced(&mut self, address: Scalar, bytes: Scalar) -> Option<Scalar> {
        Some(self.binary(BinaryOp::Add, address, bytes))
    }

    fn fence(&mut self, mode: Mode) {
        self.0.emit(Op::Fence(mode), &[]);
    }
}
