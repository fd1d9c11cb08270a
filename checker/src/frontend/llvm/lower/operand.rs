//! The values of operands, and of instructions that only compute.

use super::super::read::ir::{Flags, Op, Operand, Typed};
use super::super::read::types::{Leaf, Shape, Type};
use super::super::world::SPACING;
use super::path::Value;
use super::private::Bytes;
use super::scalar::Scalar;
use super::term::Term;
use super::{Flow, Lowering};
use crate::program::BinaryOp;

impl<'a> Lowering<'_, 'a> {
    pub(super) fn leaves(&self, ty: &Type) -> Flow<Vec<Leaf>> {
        let leaves = ty.leaves().map_err(|what| self.unsupported(what))?;
        match ty.element().shape {
            _ if leaves.iter().any(|leaf| leaf.bits > 64) => Err(self.unsupported(format!("the type `{ty}`"))),
            _ if !ty.is_bytewise() => Err(self.unsupported("a vector whose elements are not whole bytes")),
            Shape::Pointer(1..) => Err(self.unsupported("a pointer into another address space")),
            _ => Ok(leaves),
        }
    }

    pub(super) fn value(&mut self, operand: &Typed<'a>) -> Flow<Value> {
        let leaves = self.leaves(&operand.ty)?;
        let each = |make: &mut dyn FnMut(u8) -> Scalar| leaves.iter().map(|leaf| make(leaf.bits)).collect::<Value>();
        let value = match &operand.value {
            Operand::Local(local) => match self.path.frame().values.get(local) {
                Some(value) => value.clone(),
                None => return Err(self.unsupported("the use of a value before its definition")),
            },
            Operand::Global(name) => {
                let address = self.global(name)?;
                each(&mut |bits| self.terms.literal(bits, address))
            }
            Operand::Int(number) => each(&mut |bits| self.terms.literal(bits, *number as i64)),
            Operand::Zero => each(&mut |bits| Scalar::defined(bits, Term::ZERO)),
            Operand::Undef => each(&mut |bits| self.terms.undef(bits)),
            Operand::Poison => each(&mut Scalar::poison),
            Operand::Aggregate(parts) => {
                parts.iter().map(|part| self.value(part)).collect::<Flow<Vec<Value>>>()?.concat()
            }
            Operand::Splat(element) => vec![self.scalar(element)?; leaves.len()],
            Operand::Bytes(bytes) => bytes.iter().map(|&byte| self.terms.literal(8, byte.into())).collect(),
            Operand::Expression(op) => self.compute(op)?,
            Operand::Other(text) => return Err(self.unsupported(format!("the constant `{text}`"))),
            Operand::Metadata(_) => return Err(self.ill_typed()),
        };
        let fits = value.iter().map(|scalar| scalar.bits).eq(leaves.iter().map(|leaf| leaf.bits));
        if fits { Ok(value) } else { Err(self.ill_typed()) }
    }

    pub(super) fn scalar(&mut self, operand: &Typed<'a>) -> Flow<Scalar> {
        match (self.value(operand)?.as_slice(), operand.ty.bits()) {
            (&[scalar], Some(_)) => Ok(scalar),
            _ => Err(self.unsupported("an operation on vectors")),
        }
    }

    /// Two scalars of one width.
    pub(super) fn both(&mut self, a: &Typed<'a>, b: &Typed<'a>) -> Flow<(Scalar, Scalar)> {
        let (a, b) = (self.scalar(a)?, self.scalar(b)?);
        if a.bits == b.bits { Ok((a, b)) } else { Err(self.ill_typed()) }
    }

    pub(super) fn compute(&mut self, op: &Op<'a>) -> Flow<Value> {
        Ok(match op {
            Op::Binary(opcode, flags, a, b) => {
                let (a, b) = self.both(a, b)?;
                if opcode.ends_with("div") || opcode.ends_with("rem") {
                    self.defined(b)?;
                    let impossible = self.terms.cannot_divide(opcode.starts_with('s'), a, b);
                    self.undefined_if(impossible)?;
                }
                self.inspect(opcode, [a, b]);
                vec![self.terms.arithmetic(opcode, *flags, a, b)]
            }
            Op::Compare(predicate, flags, left, right) => vec![self.comparison(predicate, *flags, left, right)?],
            Op::Cast("bitcast", _, value, to) if value.ty.bits().and(to.bits()).is_none() => {
                self.reinterpret(value, to)?
            }
            Op::Cast(opcode, ..) if opcode.contains("fp") || *opcode == "addrspacecast" => {
                return Err(self.unsupported(format!("the instruction `{opcode}`")));
            }
            Op::Cast(opcode, flags, value, to) => {
                let value = self.scalar(value)?;
                let bits = self.leaves(to).and_then(|_| to.bits().ok_or_else(|| self.ill_typed()))? as u8;
                self.inspect_cast(opcode, *flags, value, bits);
                vec![self.terms.convert(opcode, *flags, value, bits)]
            }
            Op::Select(_, operands) => {
                let (condition, then, otherwise) =
                    (self.scalar(&operands[0])?, self.value(&operands[1])?, self.value(&operands[2])?);
                if condition.bits != 1 || operands[1].ty.leaves() != operands[2].ty.leaves() {
                    return Err(self.ill_typed());
                }
                then.into_iter().zip(otherwise).map(|(a, b)| self.terms.choose(condition, a, b)).collect()
            }
            Op::Offset { element, base, indices, flags } => {
                let base = self.scalar(base)?;
                let address = self.offset(element, base, indices, *flags)?;
                self.provenance
                    .bases
                    .extend((flags.inbounds && address.term != base.term).then_some((address.term, base.term)));
                vec![address]
            }
            Op::Extract { whole, path } => {
                let value = self.value(whole)?;
                value[self.part(&whole.ty, path)?].to_vec()
            }
            Op::Insert { whole, part, path } => {
                let (mut value, part) = (self.value(whole)?, self.value(part)?);
                value.splice(self.part(&whole.ty, path)?, part);
                value
            }
            Op::Freeze(value) => {
                self.value(value)?.into_iter().map(|scalar| self.frozen(scalar)).collect::<Flow<_>>()?
            }
            Op::ExtractElement(operands) => {
                let value = self.value(&operands[0])?;
                value[self.lane(&operands[0].ty, &operands[1])?].to_vec()
            }
            Op::InsertElement(operands) => {
                let (mut value, part) = (self.value(&operands[0])?, self.value(&operands[1])?);
                value.splice(self.lane(&operands[0].ty, &operands[2])?, part);
                value
            }
            Op::FloatBinary(..)
            | Op::FloatCompare(..)
            | Op::FloatNegate(..)
            | Op::Shuffle(_)
            | Op::NextArgument(..)
            | Op::IndirectBranch(..)
            | Op::Funclet(..) => {
                let opcode =
                    self.module.source.slice(self.output.span).split(" = ").last().and_then(|it| it.split(' ').next());
                return Err(self.unsupported(format!("the instruction `{}`", opcode.unwrap_or_default())));
            }
            _ => return Err(self.ill_typed()),
        })
    }

    /// Which of the scalars of a value of type `ty` make up its part at `path`.
    fn part(&self, mut ty: &Type, path: &[u64]) -> Flow<std::ops::Range<usize>> {
        let mut start = 0;
        for &index in path {
            let (_, part) = ty.part(index).ok_or_else(|| self.ill_typed())?;
            for (_, earlier) in (0..index).filter_map(|earlier| ty.part(earlier)) {
                start += self.leaves(earlier)?.len();
            }
            ty = part;
        }
        Ok(start..start + self.leaves(ty)?.len())
    }

    fn lane(&self, vector: &Type, index: &Typed<'a>) -> Flow<std::ops::Range<usize>> {
        match index.value {
            Operand::Int(index) => self.part(vector, &[index as u64]),
            _ => Err(self.unsupported("an element of a vector at a variable index")),
        }
    }

    fn reinterpret(&mut self, value: &Typed<'a>, to: &Type) -> Flow<Value> {
        let widths = |ty: &Type| self.leaves(ty).map(|leaves| leaves.first().map(|leaf| leaf.bits));
        if self.is_big_endian() && widths(&value.ty)? != widths(to)? {
            return Err(self.unsupported("a `bitcast` that splits or joins elements, on a big-endian target"));
        }
        let mut bytes = Bytes::default();
        for (leaf, scalar) in self.leaves(&value.ty)?.into_iter().zip(self.value(value)?) {
            bytes.write(&mut self.terms, leaf.offset, scalar);
        }
        Ok(self.leaves(to)?.into_iter().map(|leaf| bytes.read(&mut self.terms, leaf.offset, leaf.bits)).collect())
    }

    /// `getelementptr`.
    fn offset(&mut self, mut element: &Type, base: Scalar, indices: &[Typed<'a>], flags: Flags) -> Flow<Scalar> {
        let (mut address, mut operands) = (base.term, vec![base]);
        for (position, index) in indices.iter().enumerate() {
            let index = self.scalar(index)?;
            let number = self.terms.number(index, true);
            if let (Shape::Other(what), 0) = (&element.shape, element.size) {
                return Err(self.unsupported(format!("the type `{what}`")));
            }
            let (start, stride, inner) =
                element.step(position, self.terms.constant(number)).ok_or_else(|| self.ill_typed())?;
            let scaled = self.terms.with(BinaryOp::Mul, number, stride);
            let step = self.terms.with(BinaryOp::Add, scaled, start);
            element = inner;
            if self.terms.constant(step).is_some_and(|step| step.unsigned_abs() >= SPACING as u64 / 4) {
                return Err(self.unsupported(format!("an offset of {} bytes or more", SPACING / 4)));
            }
            address = self.terms.binary(BinaryOp::Add, address, step);
            // With `nuw` a step counts as unsigned, so one that goes back wraps round.
            let wraps = if flags.nuw { self.terms.binary(BinaryOp::Lt, step, Term::ZERO) } else { Term::ZERO };
            operands.push(self.terms.poisoned(index, wraps));
        }
        Ok(self.terms.derived(base.bits, address, &operands))
    }

    /// Writes into `bytes` what a constant that starts at `start` has in the part `wanted`.
    pub(super) fn spell(&mut self, constant: &Typed<'a>, start: i64, wanted: (i64, i64), bytes: &mut Bytes) -> Flow {
        let overlap = start.max(wanted.0)..(start + constant.ty.size as i64).min(wanted.1);
        match &constant.value {
            _ if overlap.is_empty() => {}
            Operand::Undef | Operand::Poison => {}
            Operand::Zero => overlap.for_each(|at| bytes.write(&mut self.terms, at, Scalar::defined(8, Term::ZERO))),
            Operand::Bytes(text) => {
                for (at, &byte) in overlap.clone().zip(text.iter().skip((overlap.start - start) as usize)) {
                    let byte = self.terms.literal(8, byte.into());
                    bytes.write(&mut self.terms, at, byte);
                }
            }
            Operand::Aggregate(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let (offset, _) = constant.ty.part(index as u64).ok_or_else(|| self.ill_typed())?;
                    self.spell(part, start + offset as i64, wanted, bytes)?;
                }
            }
            _ => {
                for (leaf, scalar) in self.leaves(&constant.ty)?.into_iter().zip(self.value(constant)?) {
                    bytes.write(&mut self.terms, start + leaf.offset, scalar);
                }
            }
        }
        Ok(())
    }
}
