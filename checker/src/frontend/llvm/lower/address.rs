//! Code that looks at an address. A case gives each object a made-up one, so whatever else the code could find there
//! must be tried by another case, or leave a doubt.

use super::super::read::ir::{Attributes, Flags, Function, Op, Operand, Typed};
use super::super::read::types::Shape;
use super::super::world::{Object, Origin, Trial};
use super::objects::Reading;
use super::scalar::{Scalar, width};
use super::term::Term;
use super::{Flow, Lowering};
use crate::program::BinaryOp;

const UNTRIED: &str = "this hangs on where objects lie in memory, and only one layout is tried";

/// The constant that `local` is masked with, if that `and` is its only use.
fn only_mask(function: &Function<'_>, local: usize) -> Option<i64> {
    function.instructions().find_map(|instruction| match &instruction.op {
        Op::Binary("and", _, Typed { value: Operand::Local(own), .. }, Typed { value: Operand::Int(mask), .. }) => {
            (*own == local && function.locals[local].uses == 1).then_some(*mask as i64)
        }
        _ => None,
    })
}

impl<'a> Lowering<'_, 'a> {
    /// Each reading of one value with each of the other, an address first, where either is one.
    fn meetings(&self, values: [Scalar; 2], are_pointers: bool) -> Vec<(usize, Option<i64>, Reading)> {
        if values[0].bits != self.pointer_bits() || !(are_pointers || self.world.objects.iter().any(|it| it.exposed)) {
            return Vec::new();
        }
        let [left, right] = values.map(|value| self.world.readings(&self.terms, value, are_pointers));
        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        let meeting = |pair| match pair {
            (Reading::Address(object, offset), other) | (other, Reading::Address(object, offset)) => {
                Some((object, offset, other))
            }
            _ => None,
        };
        pairs.filter_map(meeting).collect()
    }

    /// What the source says of the parameter that points at `object`.
    fn granted(&self, object: usize) -> Option<&Attributes<'a>> {
        let Origin::Argument(index) = self.world.objects[object].origin else { return None };
        Some(&self.versions.functions[0].parameters[index].attributes)
    }

    /// `icmp`.
    pub(super) fn comparison(
        &mut self,
        predicate: &str,
        flags: Flags,
        left: &Typed<'a>,
        right: &Typed<'a>,
    ) -> Flow<Scalar> {
        let (mut a, mut b) = self.both(left, right)?;
        let (are_pointers, orders) = (matches!(left.ty.shape, Shape::Pointer(_)), !matches!(predicate, "eq" | "ne"));
        if are_pointers {
            [a, b]
                .into_iter()
                .for_each(|pointer| self.world.mark(&self.terms, pointer, |object| object.compared = true));
        }
        // A number that is not written out may be another pointer, which this case has made a number.
        let is_literal = [left, right].iter().any(|operand| !matches!(operand.value, Operand::Local(_)))
            || self.world.objects.iter().filter_map(|it| it.placed).all(|at| self.world.object_at(at).is_some());
        let are_constant = [a, b].iter().all(|value| self.terms.constant(value.term).is_some());
        for meeting in self.meetings([a, b], are_pointers) {
            match meeting {
                // `inbounds` lets a pass assume that only the pointer itself can be such a number, and no field of it.
                (object, Some(0), Reading::Number(number)) if is_literal => {
                    let near = if orders { -1..=1 } else { 0..=0 };
                    near.for_each(|step| self.try_number(object, number.wrapping_add(step), a.bits));
                }
                (own, offset, Reading::Address(other, theirs)) if own != other => {
                    self.try_inside([own, other], offset.zip(theirs).map(|(own, theirs)| theirs - own));
                    let reversed = Trial::Reversed(own.min(other), own.max(other));
                    let is_another = |trial: &Trial| matches!(trial, Trial::Reversed(..)) && *trial != reversed;
                    if orders && (!are_constant || self.world.trials.iter().any(is_another)) {
                        self.doubt(UNTRIED);
                    } else if orders && self.world.trial.as_ref() == Some(&reversed) {
                        (a, b) = (b, a);
                    } else if orders {
                        self.world.trials.insert(reversed);
                    }
                }
                _ => {}
            }
        }
        let mut result = self.terms.compare(predicate, flags, a, b);
        // `inbounds` leads neither to null nor away from it, so a pass may test the one pointer for the other.
        if let Some(&base) = self.provenance.bases.get(&a.term).filter(|_| are_pointers && b.term == Term::ZERO) {
            let [was_null, is_null] = [base, a.term].map(|pointer| self.terms.not(pointer));
            let crossed = self.terms.binary(BinaryOp::Ne, was_null, is_null);
            result = self.terms.poisoned(result, crossed);
        }
        Ok(result)
    }

    fn try_number(&mut self, object: usize, number: i64, bits: u8) {
        let number = width(bits).wrap(number);
        let may_be = |granted: &Attributes| granted.dereferenceable == 0 && number % granted.align.max(1) == 0;
        if number == 0 || !self.granted(object).is_some_and(may_be) {
            return;
        }
        match self.world.object_at(number) {
            Some(_) => self.doubt(UNTRIED),
            None => _ = self.world.trials.insert(Trial::Number(self.world.objects[object].origin.clone(), number)),
        }
    }

    /// Has a case try that one object is `offset` bytes into another, if the context can make it so.
    fn try_inside(&mut self, objects: [usize; 2], offset: Option<i64>) {
        let [own, other] = objects.map(|object| &self.world.objects[object]);
        let is_hidden = |object: &Object| object.exclusive && !object.invariant && !object.is_movable();
        if (own.is_movable() || other.is_movable()) && !is_hidden(own) && !is_hidden(other) {
            match offset {
                // A tag shifts the offsets, and the cases without it have tried them.
                Some(_) if matches!(self.world.trial, Some(Trial::Tagged(..))) => {}
                Some(offset) => {
                    _ = self.world.trials.insert(Trial::Inside(own.origin.clone(), other.origin.clone(), offset))
                }
                None => self.doubt(UNTRIED),
            }
        }
    }

    /// Notes what an integer operation makes of any address among its operands.
    pub(super) fn inspect(&mut self, opcode: &str, operands: [Scalar; 2]) {
        for (object, _, other) in self.meetings(operands, false) {
            match (opcode, other) {
                ("add" | "sub", Reading::Number(_)) => {}
                ("sub", Reading::Address(other, _)) if other == object => {}
                ("and" | "or" | "xor", Reading::Number(-8..8)) => {
                    // A global and memory from `malloc` are taken to be aligned.
                    let align = self.granted(object).map_or(8, |granted| granted.align.max(1));
                    self.world
                        .trials
                        .extend((1..8).filter(|bits| bits % align == 0).map(|bits| Trial::Tagged(object, bits)));
                }
                _ => self.doubt(UNTRIED),
            }
        }
    }

    /// Notes what a cast to `bits` bits makes of `value`, if that is an address.
    pub(super) fn inspect_cast(&mut self, opcode: &str, flags: Flags, value: Scalar, bits: u8) {
        if opcode.starts_with("ptrto") {
            self.world.mark(&self.terms, value, |object| (object.compared, object.exposed) = (true, true));
        }
        if bits < value.bits {
            // instcombine narrows an address before it takes the tag from it.
            let frame = self.path.frame();
            let own = frame.instruction();
            let is_whole = matches!(own.op, Op::Cast(_, _, Typed { value: Operand::Local(_), .. }, _));
            let result = own.result.filter(|_| is_whole && !flags.nsw && !flags.nuw);
            let used = result.and_then(|result| only_mask(&frame.function, result));
            let mask = self.terms.literal(value.bits, used.unwrap_or(-1) & !(-1 << bits));
            self.inspect("and", [value, mask]);
        }
    }
}
