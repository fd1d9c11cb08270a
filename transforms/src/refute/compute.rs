//! The values of operands, and of instructions that only compute.
//!
//! The source may do anything with `undef`, so there it stays `undef` and spreads. For the target one choice is enough.

use std::ops::Range;

use deorder_checker::frontend::llvm::read::ir::{Attribute, Flags, Op, Operand, Typed};
use deorder_checker::frontend::llvm::read::types::{Leaf, Shape, Type};

use super::floats;
use super::machine::{Flow, Machine};
use super::run::End;
use super::scalar::{Scalar, Value};
use super::scenario::{MOST_OBJECTS, SPACING, split};

const MOST_COMPARISONS: usize = 256;

impl<'a> Machine<'_, '_, 'a> {
    pub fn leaves(&self, ty: &Type) -> Flow<Vec<Leaf>> {
        ty.leaves().map_err(|_| End::Unknown)
    }

    /// `value`, with a choice in place of `undef` if this is the target.
    pub fn settled(&self, value: Scalar) -> Scalar {
        if self.is_source() {
            value
        } else {
            Scalar { value: value.value | self.scenario.arbitrary & value.undef, undef: 0, ..value }
        }
    }

    /// `freeze`. The source could choose any value, and one run cannot stand for them all.
    pub fn frozen(&self, value: Scalar) -> Flow<Scalar> {
        match (value.is_defined(), self.is_source()) {
            (true, _) => Ok(value),
            (_, true) => Err(End::Unknown),
            _ => Ok(self.settled(Scalar::undef(value.bits))),
        }
    }

    pub fn value(&mut self, operand: &Typed<'a>) -> Flow<Value> {
        if let Operand::Local(local) = operand.value {
            return self.frame().values.get(local).cloned().ok_or(End::Unknown);
        }
        let leaves = self.leaves(&operand.ty)?;
        let each = |make: &dyn Fn(u8) -> Scalar| leaves.iter().map(|leaf| make(leaf.bits)).collect::<Value>();
        Ok(match &operand.value {
            Operand::Global(name) => {
                self.global(name).map(|address| each(&|bits| Scalar::new(bits, address.into())))?
            }
            Operand::Int(number) => each(&|bits| Scalar::new(bits, *number as u128)),
            Operand::Zero => each(&|bits| Scalar::new(bits, 0)),
            Operand::Undef => each(&|bits| self.settled(Scalar::undef(bits))),
            Operand::Poison => each(&Scalar::poison),
            Operand::Aggregate(parts) => {
                parts.iter().map(|part| self.value(part)).collect::<Flow<Vec<Value>>>()?.concat()
            }
            Operand::Splat(element) => vec![self.scalar(element)?; leaves.len()],
            Operand::Bytes(bytes) => bytes.iter().map(|&byte| Scalar::new(8, byte.into())).collect(),
            Operand::Expression(op) => self.compute(op)?,
            Operand::Local(_) | Operand::Metadata(_) | Operand::Other(_) => return Err(End::Unknown),
        })
    }

    pub fn scalar(&mut self, operand: &Typed<'a>) -> Flow<Scalar> {
        if let &[scalar] = &self.value(operand)?[..] { Ok(scalar) } else { Err(End::Unknown) }
    }

    /// Applies `each` to the two operands, element by element.
    fn zipped(
        &mut self,
        a: &Typed<'a>,
        b: &Typed<'a>,
        each: impl Fn(&mut Self, Scalar, Scalar) -> Flow<Scalar>,
    ) -> Flow<Value> {
        let pairs = self.value(a)?.into_iter().zip(self.value(b)?);
        pairs.map(|(a, b)| if a.bits == b.bits { each(self, a, b) } else { Err(End::Unknown) }).collect()
    }

    /// The result of an operation on floats. Fast-math flags let the source give another.
    fn float(&self, result: Option<Scalar>, flags: Flags) -> Flow<Scalar> {
        let is_unusual = |it: &Attribute<'_>| it.name == "strictfp" || it.name.starts_with("denormal");
        let result = result.filter(|_| !self.frame().function.attributes.iter().any(is_unusual)).ok_or(End::Unknown)?;
        match (self.is_source(), flags.fast_math) {
            (true, 1..) => Ok(Scalar::poison(result.bits)),
            (false, _) if result.undef != 0 => Err(End::Unknown),
            _ => Ok(result),
        }
    }

    pub fn compare(&mut self, predicate: &str, flags: Flags, a: Scalar, b: Scalar) -> Flow<Scalar> {
        if self.run.compared.len() < MOST_COMPARISONS {
            self.run.compared.push((a.value, b.value));
        }
        // The two versions lay out their own objects differently.
        let objects = split(a.value).zip(split(b.value)).map(|(a, b)| (a.0, b.0));
        match objects.is_some_and(|(a, b)| a != b && a.max(b) >= MOST_OBJECTS) && !matches!(predicate, "eq" | "ne") {
            true => Err(End::Unknown),
            false => Ok(a.compared(predicate, flags, b)),
        }
    }

    pub fn compute(&mut self, op: &Op<'a>) -> Flow<Value> {
        Ok(match op {
            Op::Binary(opcode, flags, a, b) => {
                self.zipped(a, b, |_, a, b| a.combined(opcode, *flags, b).ok_or(End::Undefined("divides by zero")))?
            }
            Op::Compare(predicate, flags, a, b) => {
                self.zipped(a, b, |this, a, b| this.compare(predicate, *flags, a, b))?
            }
            Op::FloatBinary(opcode, flags, left, right) => {
                self.zipped(left, right, |this, a, b| this.float(floats::binary(opcode, &left.ty, a, b), *flags))?
            }
            Op::FloatCompare(predicate, flags, left, right) => {
                self.zipped(left, right, |this, a, b| this.float(floats::compare(predicate, &left.ty, a, b), *flags))?
            }
            Op::FloatNegate(flags, value) => self.zipped(value, value, |this, a, _| {
                this.float(Some(a.plain("xor", Scalar::new(a.bits, 1 << (a.bits - 1)))), *flags)
            })?,
            Op::Cast("bitcast", _, value, to) => self.value(value).and_then(|value| self.reinterpreted(&value, to))?,
            Op::Cast("addrspacecast", ..) => return Err(End::Unknown),
            Op::Cast(opcode, flags, value, to) if opcode.contains("fp") => {
                self.zipped(value, value, |this, a, _| this.float(floats::convert(opcode, a, &value.ty, to), *flags))?
            }
            Op::Cast(opcode, flags, value, to) => {
                let scalars = self.value(value)?;
                let exposed =
                    scalars.iter().filter_map(|&it| self.own_object(it)).filter(|_| opcode.starts_with("ptrto"));
                let exposed: Vec<usize> = exposed.collect();
                self.run.exposed.extend(exposed);
                let pairs = scalars.into_iter().zip(self.leaves(to)?);
                pairs.map(|(scalar, leaf)| scalar.converted(opcode, *flags, leaf.bits)).collect()
            }
            Op::Select(_, operands) => {
                let (conditions, then, otherwise) =
                    (self.value(&operands[0])?, self.value(&operands[1])?, self.value(&operands[2])?);
                let arms = then.into_iter().zip(otherwise);
                conditions.iter().cycle().zip(arms).map(|(condition, (a, b))| condition.choose(a, b)).collect()
            }
            Op::Offset { element, base, indices, flags } => vec![self.offset(element, base, indices, *flags)?],
            Op::Extract { whole, path } => {
                self.value(whole)?.get(self.part(&whole.ty, path)?).ok_or(End::Unknown)?.to_vec()
            }
            Op::Insert { whole, part, path } => {
                let (mut value, range) = (self.value(whole)?, self.part(&whole.ty, path)?);
                value.get(range.clone()).ok_or(End::Unknown)?;
                value.splice(range, self.value(part)?);
                value
            }
            Op::ExtractElement(operands) => {
                let (vector, index) = (self.value(&operands[0])?, self.scalar(&operands[1])?);
                vec![*index.defined().and_then(|index| vector.get(usize::try_from(index).ok()?)).ok_or(End::Unknown)?]
            }
            Op::InsertElement(operands) => {
                let (mut vector, element, index) =
                    (self.value(&operands[0])?, self.scalar(&operands[1])?, self.scalar(&operands[2])?);
                *index
                    .defined()
                    .and_then(|index| vector.get_mut(usize::try_from(index).ok()?))
                    .ok_or(End::Unknown)? = element;
                vector
            }
            Op::Shuffle(operands) => {
                let both = [self.value(&operands[0])?, self.value(&operands[1])?].concat();
                let poison = Scalar::poison(both.first().ok_or(End::Unknown)?.bits);
                let pick = |index: Scalar| {
                    index.defined().and_then(|index| both.get(index as usize)).copied().unwrap_or(poison)
                };
                self.value(&operands[2])?.into_iter().map(pick).collect()
            }
            Op::Freeze(value) => {
                self.run.has_frozen = true;
                self.value(value)?.into_iter().map(|scalar| self.frozen(scalar)).collect::<Flow<_>>()?
            }
            _ => return Err(End::Unknown),
        })
    }

    /// Which of the scalars of a value of type `ty` make up its part at `path`.
    fn part(&self, mut ty: &Type, path: &[u64]) -> Flow<Range<usize>> {
        let mut start = 0;
        for &index in path {
            let (_, part) = ty.part(index).ok_or(End::Unknown)?;
            for (_, earlier) in (0..index).filter_map(|earlier| ty.part(earlier)) {
                start += self.leaves(earlier)?.len();
            }
            ty = part;
        }
        Ok(start..start + self.leaves(ty)?.len())
    }

    /// `bitcast`, bit by bit from the lowest.
    fn reinterpreted(&self, value: &[Scalar], to: &Type) -> Flow<Value> {
        let leaves = self.leaves(to)?;
        if leaves.iter().map(|leaf| leaf.bits).eq(value.iter().map(|scalar| scalar.bits)) {
            return Ok(value.to_vec());
        }
        if self.frame().module.data_layout().big_endian {
            return Err(End::Unknown);
        }
        let mut bits = value.iter().flat_map(|scalar| (0..scalar.bits).map(move |bit| (scalar, bit)));
        let gather = |leaf: &Leaf| {
            (0..leaf.bits).zip(bits.by_ref()).fold(Scalar::new(leaf.bits, 0), |sum, (to, (from, bit))| {
                let (value, undef) =
                    (sum.value | (from.value >> bit & 1) << to, sum.undef | (from.undef >> bit & 1) << to);
                Scalar { value, undef, poison: sum.poison || from.poison, ..sum }
            })
        };
        Ok(leaves.iter().map(gather).collect())
    }

    /// `getelementptr`.
    fn offset(&mut self, mut element: &Type, base: &Typed<'a>, indices: &[Typed<'a>], flags: Flags) -> Flow<Scalar> {
        let (base, mut distance, mut is_negative) = (self.scalar(base)?, 0_i128, false);
        let mut operands = vec![base];
        for (position, index) in indices.iter().enumerate() {
            let index = self.scalar(index)?;
            let number = index.signed() as i64;
            let (start, stride, inner) = element.step(position, Some(number)).ok_or(End::Unknown)?;
            if matches!(element.shape, Shape::Other(_)) {
                return Err(End::Unknown);
            }
            distance = distance.saturating_add(i128::from(number) * i128::from(stride) + i128::from(start));
            is_negative |= number < 0 && stride > 0;
            element = inner;
            operands.push(index);
        }
        let address = Scalar::new(base.bits, base.value.wrapping_add(distance as u128));
        let stays = distance == 0
            || split(base.value).zip(split(address.value)).is_some_and(|((from, _), (to, offset))| {
                let size = self.object(to).ok().and_then(|object| object.size);
                from == to
                    && distance.unsigned_abs() < u128::from(SPACING)
                    && size.is_none_or(|size| (0..=size).contains(&offset))
            });
        // Nothing says where an object from outside ends, so only the source is held to staying in one.
        let is_broken = flags.nuw && is_negative || self.is_source() && !stays && (flags.nusw || flags.nuw);
        if self.is_source() && !stays && split(address.value).is_some() {
            return Err(End::Unknown);
        }
        if is_broken && split(base.value).is_none() {
            self.run.stray = Some(base.value);
        }
        Ok(address.poisoned(is_broken).depending_on(&operands))
    }
}
