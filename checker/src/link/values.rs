//! Constants, the passing of values, and arithmetic on them.

use super::Lowered;
use super::function::Body;
use super::scalar::{Scalar, Value};
use super::symbols::Location;
use crate::frontend::llvm::read::ir::{self, Typed};
use crate::frontend::llvm::read::types::Type;
use crate::machine::{Arithmetic, Builtin, Op, Operand, Word, mask};

impl<'a> Body<'_, 'a> {
    pub fn number(&mut self, value: u64) -> Operand {
        self.linker.constant(value.into())
    }

    pub fn integer(&mut self, value: u128, bits: u8) -> Scalar {
        let value = value & mask(bits.into());
        Scalar { low: self.number(value as u64), high: self.number((value >> 64) as u64), bits }
    }

    pub fn undefined(&mut self, bits: u8) -> Scalar {
        let [low, high] =
            [0, 64].map(|shift| self.linker.constant(Word { bits: 0, undefined: (mask(bits.into()) >> shift) as u64 }));
        Scalar { low, high, bits }
    }

    /// The value of a scalar that is a defined constant.
    pub fn known(&self, scalar: Scalar) -> Option<u128> {
        let word = |operand: Operand| {
            Some(self.linker.image.constants[operand.split().err()?]).filter(|word| word.undefined == 0)
        };
        Some(u128::from(word(scalar.low)?.bits) | u128::from(word(scalar.high)?.bits) << 64)
    }

    pub fn address(&mut self, location: Location) -> Operand {
        match location {
            Location::At(address) => self.number(address),
            Location::PerThread(index) => self.give(Op::ThreadLocal(index), &[]),
        }
    }

    /// A value of type `ty` with each word from `word`.
    fn build(&mut self, ty: &Type, mut word: impl FnMut(&mut Self) -> Operand) -> Lowered<Value> {
        let mut scalar =
            |bits: u8| Scalar { low: word(self), high: if bits > 64 { word(self) } else { Operand::ZERO }, bits };
        Ok(ty.leaves()?.into_iter().map(|leaf| scalar(leaf.bits)).collect())
    }

    /// A value in slots of its own, which nothing has written yet.
    pub fn blank(&mut self, ty: &Type) -> Lowered<Value> {
        self.build(ty, |body| Operand::slot(body.fresh()))
    }

    /// A value from the passed words, of which `taken` are used up.
    pub fn take(&mut self, ty: &Type, taken: &mut u32) -> Lowered<Value> {
        self.build(ty, |body| {
            *taken += 1;
            body.give(Op::Take(*taken - 1), &[])
        })
    }

    pub fn pass(&mut self, words: &[Operand]) {
        for (index, some) in words.chunks(3).chain(words.is_empty().then_some(&[][..])).enumerate() {
            self.emit(Op::Pass { count: some.len() as u8, first: index == 0 }, some);
        }
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Operand]) {
        self.pass(arguments);
        self.emit(Op::Builtin(builtin), &[]);
    }

    pub fn value(&mut self, typed: &Typed<'a>) -> Lowered<Value> {
        let each = |body: &mut Self, make: &dyn Fn(&mut Self, u8) -> Scalar| -> Lowered<Value> {
            Ok(typed.ty.leaves()?.into_iter().map(|leaf| make(body, leaf.bits)).collect())
        };
        let value = match &typed.value {
            ir::Operand::Local(local) => self.locals.get(local).cloned().ok_or("a value that cannot be computed")?,
            ir::Operand::Global(name) => {
                let location = self.linker.locate(self.unit, name).map_err(|error| error.to_string())?;
                vec![Scalar::narrow(self.address(location), 64)]
            }
            ir::Operand::Int(value) => each(self, &|body, bits| body.integer(*value as u128, bits))?,
            ir::Operand::Zero => each(self, &|body, bits| body.integer(0, bits))?,
            ir::Operand::Undef | ir::Operand::Poison => each(self, &Self::undefined)?,
            ir::Operand::Aggregate(parts) => {
                parts.iter().map(|part| self.value(part)).collect::<Lowered<Vec<Value>>>()?.concat()
            }
            ir::Operand::Splat(each) => self.value(each)?.repeat(typed.ty.leaves()?.len()),
            ir::Operand::Bytes(bytes) => bytes.iter().map(|&byte| self.integer(byte.into(), 8)).collect(),
            ir::Operand::Expression(op) => self.pure(op)?,
            ir::Operand::Metadata(_) => Vec::new(),
            ir::Operand::Other(text) => return Err(format!("the constant `{text}`")),
        };
        if typed.ty.bits().is_some() && value.len() != 1 { Err("an ill-typed value".to_owned()) } else { Ok(value) }
    }

    pub fn scalar(&mut self, typed: &Typed<'a>) -> Lowered<Scalar> {
        match self.value(typed)?[..] {
            [scalar] => Ok(scalar),
            _ => Err(format!("this use of the type `{}`", typed.ty)),
        }
    }

    /// `op` on `a` and `b`, with a result of `bits` bits.
    pub fn compute_as(&mut self, op: Arithmetic, a: Scalar, b: Scalar, bits: u8) -> Scalar {
        if let Some(result) = self.known(a).zip(self.known(b)).and_then(|(x, y)| op.apply(a.bits.into(), x, y)) {
            return self.integer(result, bits);
        }
        if a.bits.max(bits) <= 64 {
            return Scalar::narrow(self.give(Op::Compute(op, a.bits), &[a.low, b.low]), bits);
        }
        self.pass(&[a.low, a.high, b.low, b.high]);
        self.emit(Op::ComputeWide(op, a.bits), &[]);
        let low = self.give(Op::Take(0), &[]);
        Scalar { low, high: if bits > 64 { self.give(Op::Take(1), &[]) } else { Operand::ZERO }, bits }
    }

    pub fn compute(&mut self, op: Arithmetic, a: Scalar, b: Scalar) -> Scalar {
        use Arithmetic::{Float, Signed, SignedMulOverflows, Unsigned, UnsignedMulOverflows};
        let is_test = matches!(op, Unsigned(_) | Signed(_) | Float(_) | UnsignedMulOverflows | SignedMulOverflows);
        self.compute_as(op, a, b, if is_test { 1 } else { a.bits })
    }

    /// `op` on `a` and a constant.
    pub fn with(&mut self, op: Arithmetic, a: Scalar, b: u128) -> Scalar {
        let b = self.integer(b, a.bits);
        self.compute(op, a, b)
    }

    /// A conversion to `bits` bits.
    pub fn convert(&mut self, op: Arithmetic, a: Scalar, bits: u8) -> Scalar {
        let width = self.integer(bits.into(), 64);
        self.compute_as(op, a, width, bits)
    }

    /// `a`, cut or zero-extended to `bits` bits.
    pub fn resize(&mut self, a: Scalar, bits: u8) -> Scalar {
        match bits {
            _ if bits >= a.bits => Scalar { bits, ..a },
            64 => Scalar::narrow(a.low, 64),
            ..64 => Scalar { bits, ..self.with(Arithmetic::And, Scalar::narrow(a.low, 64), mask(bits.into())) },
            _ => Scalar { bits, ..self.with(Arithmetic::And, a, mask(bits.into())) },
        }
    }

    pub fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        let low = self.give(Op::Select, &[condition.low, then.low, otherwise.low]);
        let high = if then.bits > 64 {
            self.give(Op::Select, &[condition.low, then.high, otherwise.high])
        } else {
            Operand::ZERO
        };
        Scalar { low, high, bits: then.bits }
    }

    /// The same bits as scalars of `bits` bits each, the lowest first.
    pub fn regroup(&mut self, value: &[Scalar], bits: u8) -> Lowered<Value> {
        let own = value.first().map_or(bits, |first| first.bits);
        if own.is_multiple_of(bits) {
            let pieces = value.iter().flat_map(|&scalar| (0..own / bits).map(move |piece| (scalar, piece * bits)));
            let piece = |(scalar, shift): (Scalar, u8)| {
                let shifted = if shift == 0 { scalar } else { self.with(Arithmetic::ShiftRight, scalar, shift.into()) };
                self.resize(shifted, bits)
            };
            return Ok(pieces.map(piece).collect());
        }
        if !bits.is_multiple_of(own) {
            return Err("a `bitcast` between these vectors".to_owned());
        }
        let mut joined = |pieces: &[Scalar]| {
            (1..).zip(&pieces[1..]).fold(Scalar { bits, ..pieces[0] }, |whole, (index, piece): (u128, _)| {
                let shifted = self.with(Arithmetic::ShiftLeft, Scalar { bits, ..*piece }, index * u128::from(own));
                self.compute(Arithmetic::Or, whole, shifted)
            })
        };
        Ok(value.chunks((bits / own).into()).map(&mut joined).collect())
    }
}
