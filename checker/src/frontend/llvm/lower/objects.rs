//! Which of the [`World`]'s objects a value may point at, and what the lowering notes about them.

use super::super::world::{Object, Origin, SPACING, Trial, World, split};
use super::scalar::Scalar;
use super::stack::is_stack_address;
use super::term::{Form, Term, Terms};
use super::{Flow, Halt, Side};
use crate::program::BinaryOp;

/// What a value may be, as far as it is constant.
#[derive(Clone, Copy)]
pub enum Reading {
    Number(i64),
    /// An object, and the offset in it unless that varies.
    Address(usize, Option<i64>),
}

impl<'a> World<'a> {
    pub(super) fn note(&mut self, sentence: &str) {
        self.notes.insert(sentence.to_owned());
    }

    /// An integer counts as an address only if that address has been turned into an integer.
    pub(super) fn readings(&self, terms: &Terms, value: Scalar, is_pointer: bool) -> Vec<Reading> {
        let object = |term: Term| {
            let object = self.object_at(terms.constant(term)?)?;
            (is_pointer || self.objects[object].exposed).then_some(object)
        };
        let reading = |arm: Term| match (terms[arm].form, object(arm)) {
            (Form::Int(address), Some(object)) => Some(Reading::Address(object, Some(split(address).1))),
            (Form::Int(number), None) => (!is_stack_address(number)).then_some(Reading::Number(number)),
            (Form::Binary(BinaryOp::Add, ..), _) => {
                terms.leaves(arm).into_iter().find_map(object).map(|object| Reading::Address(object, None))
            }
            _ => None,
        };
        terms.arms(value.term).into_iter().filter_map(reading).collect()
    }

    /// Records something about each object that `pointer` may be made from.
    pub(super) fn mark(&mut self, terms: &Terms, pointer: Scalar, record: impl Fn(&mut Object<'a>)) {
        for leaf in terms.leaves(pointer.term) {
            if let Some(object) = terms.constant(leaf).and_then(|address| self.object_at(address)) {
                record(&mut self.objects[object]);
            }
        }
    }

    pub(super) fn points_at(&self, terms: &Terms, value: Scalar, object: usize) -> bool {
        let constants = terms.leaves(value.term).into_iter().filter_map(|leaf| terms.constant(leaf));
        constants.filter_map(|address| self.object_at(address)).any(|other| other == object)
    }

    /// Whether this case has put a tag in `address` that its alignment leaves no room for.
    pub(super) fn is_misaligned(&self, address: i64, align: i64) -> bool {
        matches!(self.trial, Some(Trial::Tagged(object, _)) if self.object_at(address) == Some(object))
            && address % align.clamp(1, 8) != 0
    }

    /// Whether there are only arguments at `object`.
    pub(super) fn is_only_passed(&self, object: usize) -> bool {
        self.residents(object).all(|it| matches!(self.objects[it].origin, Origin::Argument(_)))
    }

    /// Has a case try that the byte at `offset` is not there, since the target reads it without needing it.
    pub(super) fn try_short(&mut self, side: Side, object: usize, offset: i64) {
        let own = &self.objects[object];
        if side == Side::Target && (own.is_movable() || own.is_pointee()) {
            // Once an object has a size, it has nothing before its start either.
            self.trials.insert(Trial::Short(object, if (0..SPACING).contains(&offset) { offset } else { SPACING }));
        }
    }

    /// The instruction at hand goes against `promise`. That counts only in the target, and only if the source keeps
    /// such promises, since a careless attribute in the source should not excuse all that a pass does.
    pub(super) fn broken(&mut self, side: Side, promise: &'static str) -> Flow {
        if side == Side::Source {
            self.broken.insert(promise);
        }
        if self.broken.contains(promise) {
            return Ok(());
        }
        self.note(&format!("the target has undefined behaviour where it goes against its {promise}"));
        Err(Halt::Undefined)
    }
}
