//! x86 inline assembly, as accesses and terms. [`inline`] reads it and gives it meaning.

use super::super::read::ir::{Assembly, Call};
use super::access::AccessFlags;
use super::path::Value;
use super::scalar::Scalar;
use super::{Flow, Halt, Lowering};
use crate::frontend::flags::Values;
use crate::frontend::x86::inline;
use crate::frontend::x86::inline::{Host, Statement};
use crate::program::{BinaryOp, Mode, Update};

impl<'a> Lowering<'_, 'a> {
    pub(super) fn assembly(&mut self, call: &Call<'a>, assembly: &Assembly<'a>) -> Flow<Value> {
        let arguments = call.arguments.iter().map(|argument| self.value(&argument.0)).collect::<Flow<Vec<Value>>>()?;
        let widths: Vec<u8> = self.leaves(&call.returns)?.into_iter().map(|leaf| leaf.bits).collect();
        let statement =
            Statement { template: &assembly.template, constraints: assembly.constraints, intel: assembly.intel };
        inline::run(&mut Emitter(self), statement, &arguments, &widths)
    }
}

struct Emitter<'l, 'w, 'a>(&'l mut Lowering<'w, 'a>);

impl Values for Emitter<'_, '_, '_> {
    type Value = Scalar;

    fn number(&mut self, number: i64) -> Scalar {
        self.0.terms.literal(64, number)
    }

    fn binary(&mut self, op: BinaryOp, left: Scalar, right: Scalar) -> Scalar {
        // What these make of an address depends on where it is.
        if matches!(
            op,
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::Mul | BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr
        ) {
            self.0.inspect("mul", [left, right]);
        }
        let term = self.0.terms.binary(op, left.term, right.term);
        self.0.terms.derived(64, term, &[left, right])
    }

    fn extend(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        let low = self.0.terms.resized(value, bits, false);
        self.0.terms.resized(low, 64, signed)
    }

    fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        let [then, otherwise] = [then, otherwise].map(|value| self.0.terms.resized(value, 64, true));
        self.0.terms.choose(condition, then, otherwise)
    }
}

impl Host for Emitter<'_, '_, '_> {
    type Error = Halt;

    fn unsupported(&self, what: String) -> Halt {
        self.0.unsupported(what)
    }

    fn bits(value: Scalar) -> u8 {
        value.bits
    }

    fn resized(&mut self, value: Scalar, bits: u8, signed: bool) -> Scalar {
        self.0.terms.resized(value, bits, signed)
    }

    fn is_zero(&self, value: Scalar) -> bool {
        self.0.terms.constant(value.term) == Some(0)
    }

    fn load(&mut self, address: Scalar, bits: u8) -> Flow<Scalar> {
        let spot = self.0.locate(address, i64::from(bits / 8))?;
        self.0.load(spot, bits, AccessFlags::of(Mode::Tso))
    }

    fn store(&mut self, address: Scalar, value: Scalar, mode: Mode) -> Flow {
        let spot = self.0.locate(address, i64::from(value.bits / 8))?;
        self.0.store(spot, value, AccessFlags::of(mode))
    }

    fn stream(&mut self, address: Scalar, elements: &[Scalar]) -> Flow {
        self.0.stream(address, elements)
    }

    fn update(&mut self, address: Scalar, bits: u8, update: Update<Scalar>) -> Flow<Scalar> {
        let (spot, flags) = (self.0.locate(address, i64::from(bits / 8))?, AccessFlags::of(Mode::Tso));
        match update {
            Update::Fetch { op, operand, .. } => self.0.fetch(spot, op, operand, flags),
            Update::Cas { expected, new, failure } => {
                self.0.compare_exchange(spot, (expected, new), flags, failure, false).map(|pair| pair[0])
            }
        }
    }

    fn fence(&mut self, mode: Mode) {
        self.0.path.fence(&mut self.0.output, mode);
    }
}
