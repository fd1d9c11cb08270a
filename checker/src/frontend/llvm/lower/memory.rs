//! The instructions that touch memory, from their operands to the accesses that they make.

use super::super::read::ir::{Attached, Instruction, Op, Ordering, Typed, update_op};
use super::super::read::types::{Shape, Type};
use super::access::AccessFlags;
use super::path::Value;
use super::pointer::Spot;
use super::private::Bytes;
use super::scalar::Scalar;
use super::stack::{LARGEST_ALLOCA, MOST_ALLOCAS, stack_address};
use super::term::Term;
use super::{Flow, Halt, Lowering, Side};
use crate::program::Mode;

impl<'a> Lowering<'_, 'a> {
    pub(super) fn memory_instruction(&mut self, instruction: &Instruction<'a>) -> Flow<Value> {
        let attached = instruction.attached;
        match &instruction.op {
            Op::Alloca(ty, count) => self.alloca(ty, count.as_ref()).map(|address| vec![address]),
            Op::Load { ty, pointer, ordering } => {
                let (flags, leaves) = (self.access_flags(ordering, attached, ty)?, self.leaves(ty)?);
                let (flags, address) =
                    (AccessFlags { noundef: instruction.promised.noundef, ..flags }, self.scalar(pointer)?);
                let speculates = self.side == Side::Target && flags.mode == Mode::Na && !flags.volatile;
                let loaded = match self.locate_value(pointer, ty, flags) {
                    // It leads to none of the objects that are tried, but the source says that it leads to one.
                    Err(Halt::Undefined) if speculates && self.is_dereferenceable(address) => {
                        return Ok(leaves.iter().map(|leaf| Scalar::poison(leaf.bits)).collect());
                    }
                    spot => spot.and_then(|spot| {
                        leaves.iter().map(|leaf| self.load(spot.plus(leaf.offset), leaf.bits, flags)).collect()
                    })?,
                };
                self.promised(loaded, &instruction.promised)
            }
            Op::Store { value, pointer, ordering } => {
                let (flags, scalars) = (self.access_flags(ordering, attached, &value.ty)?, self.value(value)?);
                self.mark_escape(&value.ty, &scalars, pointer)?;
                let (spot, leaves) = (self.locate_value(pointer, &value.ty, flags)?, self.leaves(&value.ty)?);
                let stores: Vec<_> = leaves.into_iter().map(|leaf| spot.plus(leaf.offset)).zip(scalars).collect();
                self.store_all(&stores, flags).map(|()| Vec::new())
            }
            Op::Rmw { op, pointer, value, ordering } => {
                let (flags, operand) = (self.access_flags(ordering, attached, &value.ty)?, self.scalar(value)?);
                let op = update_op(op).ok_or_else(|| self.unsupported(format!("`atomicrmw {op}`")))?;
                self.mark_escape(&value.ty, &[operand], pointer)?;
                let spot = self.locate_value(pointer, &value.ty, flags)?;
                self.fetch(spot, op, operand, flags).map(|old| vec![old])
            }
            Op::Cas { operands, ordering, failure, weak } => {
                let [pointer, expected, new] = &**operands;
                let (flags, values) = (self.access_flags(ordering, attached, &new.ty)?, self.both(expected, new)?);
                self.mark_escape(&new.ty, &[values.0, values.1], pointer)?;
                let spot = self.locate_value(pointer, &new.ty, flags)?;
                self.compare_exchange(spot, values, flags, *failure, *weak)
            }
            Op::Fence(ordering) => {
                let mode = self.mode(ordering)?;
                self.check_synchronization(mode)?;
                if mode != Mode::Na {
                    self.path.fence(&mut self.output, mode);
                }
                Ok(Vec::new())
            }
            _ => Err(self.ill_typed()),
        }
    }

    /// The mode as other threads see it. To them, what is atomic only within its own thread is plain.
    fn mode(&mut self, ordering: &Ordering<'a>) -> Flow<Mode> {
        match ordering.scope {
            None => Ok(ordering.mode),
            Some("singlethread") => {
                self.world.note("signal handlers are not tried, so `syncscope(\"singlethread\")` orders nothing");
                Ok(Mode::Na)
            }
            Some(scope) => Err(self.unsupported(format!("`syncscope(\"{scope}\")`"))),
        }
    }

    fn access_flags(&mut self, ordering: &Ordering<'a>, attached: Attached, ty: &Type) -> Flow<AccessFlags> {
        if ordering.mode != Mode::Na && self.leaves(ty)?.len() != 1 {
            return Err(self.unsupported("an atomic access to a vector or an aggregate"));
        }
        Ok(AccessFlags { volatile: ordering.volatile, attached, ..AccessFlags::of(self.mode(ordering)?) })
    }

    fn locate_value(&mut self, pointer: &Typed<'a>, ty: &Type, flags: AccessFlags) -> Flow<Spot> {
        let size = self.leaves(ty)?.last().map_or(0, |leaf| leaf.offset + i64::from(leaf.bits.div_ceil(8)));
        let pointer = self.scalar(pointer)?;
        let align = flags.attached.align.unwrap_or(size);
        if self.side == Side::Source
            && self.known(pointer.term).is_some_and(|address| self.world.is_misaligned(address, align))
        {
            return Err(Halt::Undefined);
        }
        self.locate(pointer, size)
    }

    /// Notes the objects whose addresses go to shared memory. clang makes atomic pointers integers first.
    fn mark_escape(&mut self, ty: &Type, values: &[Scalar], destination: &Typed<'a>) -> Flow {
        let destination = self.scalar(destination)?;
        if !self.terms[destination.term].stack {
            let pointer = matches!(ty.shape, Shape::Pointer(_));
            for &value in values.iter().filter(|value| value.bits == destination.bits) {
                self.world.mark(&self.terms, value, |object| object.escapes |= pointer || value.bits == 64);
                self.check_capture(value, ty)?;
            }
        }
        Ok(())
    }

    fn alloca(&mut self, ty: &Type, count: Option<&Typed<'a>>) -> Flow<Scalar> {
        let count = count.map_or(Ok(Term::ONE), |count| self.scalar(count).map(|count| count.term))?;
        let size = self.known(count).and_then(|count| count.checked_mul(ty.size as i64));
        let Some(size @ 0..=LARGEST_ALLOCA) = size.filter(|_| self.path.stack.len() < MOST_ALLOCAS) else {
            return Err(self.unsupported("an `alloca` of variable size, or so much stack"));
        };
        self.path.stack.push(Bytes { size, ..Bytes::default() });
        Ok(self.terms.literal(self.pointer_bits(), stack_address(self.path.stack.len() - 1)))
    }
}
