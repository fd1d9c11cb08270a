//! Attributes and metadata. What the source promises may be assumed, and what the target promises must be true.

use super::super::read::ir::{Attributes, Denied, Parameter};
use super::super::read::types::{Shape, Type};
use super::super::world::{Origin, SPACING, split};
use super::path::{Frame, Value};
use super::scalar::Scalar;
use super::term::{Form, Term};
use super::{Flow, Lowering, Side};
use crate::program::{BinaryOp, Kind, Mode};

const MEMORY: &str = "`readonly`, `writeonly` or `memory`";

impl<'a> Lowering<'_, 'a> {
    /// `value`, which is poison unless it is as `attributes` say. With `noundef`, that is undefined behaviour.
    pub(super) fn promised(&mut self, mut value: Value, attributes: &Attributes) -> Flow<Value> {
        for scalar in &mut value {
            let mut untrue = self.terms.outside(*scalar, &attributes.ranges);
            // A sum is taken not to be null, as `inbounds` has it.
            let is_sum = |term: Term| matches!(self.terms[term].form, Form::Binary(BinaryOp::Add, ..));
            if attributes.nonnull && !self.terms.arms(scalar.term).into_iter().any(is_sum) {
                let null = self.terms.not(scalar.term);
                untrue = self.terms.any([untrue, null]);
            }
            if self.side == Side::Source {
                self.assume_dereferenceable(*scalar, attributes.dereferenceable);
                if self
                    .terms
                    .constant(scalar.term)
                    .is_some_and(|address| self.world.is_misaligned(address, attributes.align))
                {
                    untrue = Term::ONE;
                }
            }
            if attributes.noundef {
                let vague = self.terms.is_vague(*scalar);
                self.undefined_if(if self.known(vague) == Some(1) { vague } else { untrue })?;
            } else if self.known(untrue) != Some(0) {
                *scalar = self.terms.poisoned(*scalar, untrue);
            }
        }
        Ok(value)
    }

    fn assume_dereferenceable(&mut self, pointer: Scalar, bytes: i64) {
        for leaf in if bytes > 0 { self.terms.leaves(pointer.term) } else { Vec::new() } {
            let address = self.terms.constant(leaf).filter(|_| leaf == pointer.term);
            let origin = match self.terms.constant(leaf).and_then(|address| self.world.object_at(address)) {
                Some(object) => Some(self.world.objects[object].origin.clone()),
                None => self.provenance.origins.get(&leaf).cloned().map(Origin::Pointee),
            };
            let end = match address {
                Some(address) => split(address).1.saturating_add(bytes),
                None if leaf == pointer.term => bytes,
                None => SPACING,
            };
            if let Some(origin) = origin {
                let known = self.world.dereferenceable.entry(origin).or_default();
                *known = end.max(*known);
            }
        }
    }

    /// Whether the source promises that a pointer from memory, of which `pointer` is made, can be read through.
    pub(super) fn is_dereferenceable(&self, pointer: Scalar) -> bool {
        let mut origins =
            self.terms.leaves(pointer.term).into_iter().filter_map(|leaf| self.provenance.origins.get(&leaf));
        origins.any(|from| self.world.dereferenceable.contains_key(&Origin::Pointee(from.clone())))
    }

    /// Has the cases try what the target's `parameter` asks of the context beyond what the source was `granted`.
    pub(super) fn demand(&mut self, object: usize, granted: &Attributes, parameter: &Parameter<'a>) -> Flow {
        let (demanded, own) = (&parameter.attributes, &mut self.world.objects[object]);
        own.compared |= demanded.nonnull && !granted.nonnull;
        if demanded.dereferenceable > granted.dereferenceable {
            if own.size.is_some_and(|size| size < demanded.dereferenceable) {
                return self.world.broken(self.side, "`dereferenceable`");
            }
            self.world.try_short(self.side, object, demanded.dereferenceable - 1);
        }
        if demanded.noalias && !granted.noalias && parameter.used {
            let title = &self.world.objects[object].title;
            self.doubt(&format!("the target takes {title} to be `noalias`, and the source does not"));
        }
        Ok(())
    }

    /// Notes the plain loads that the path has come to its end without using.
    pub(super) fn note_speculation(&mut self) {
        let unused = self.path.unused.keys().filter_map(|term| self.provenance.extents.get(term).copied());
        unused.collect::<Vec<_>>().into_iter().for_each(|(object, last)| self.world.try_short(self.side, object, last));
    }

    /// The pointer parameters of `frame` that may lead to `object`.
    fn leading_to<'f>(&'f self, frame: &'f Frame<'a>, object: usize) -> impl Iterator<Item = &'f Attributes<'a>> {
        frame.function.parameters.iter().enumerate().filter_map(move |(index, parameter)| {
            let (Shape::Pointer(_), [pointer]) = (&parameter.ty.shape, &frame.values[&index][..]) else { return None };
            let leads_there = self.known(pointer.term).is_none_or(|at| self.world.object_at(at) == Some(object));
            leads_there.then_some(&parameter.attributes)
        })
    }

    /// What the calls under way promise not to do to `object`, whichever pointer it is reached by.
    fn denied(&self, object: usize) -> Denied {
        let own = &self.world.objects[object];
        if own.invariant || own.origin == Origin::Fresh {
            return Denied::default();
        }
        let each = self.path.frames.iter().enumerate().filter_map(|(depth, frame)| {
            let effects = frame.function.effects;
            let passed = self.leading_to(frame, object).map(|own| {
                // What is `noalias` and only read is as good as a constant, which any function may read.
                let denied = own.denied | effects.arguments;
                Denied { reads: denied.reads && !(own.noalias && own.denied.writes), ..denied }
            });
            let otherwise = (depth > 0 || self.world.reachable.contains(&object) || !self.world.is_only_passed(object))
                .then_some(effects.elsewhere);
            passed.chain(otherwise).reduce(|a, b| Denied { reads: a.reads && b.reads, writes: a.writes && b.writes })
        });
        each.fold(Denied::default(), |all, denied| all | denied)
    }

    /// Holds an access to the attributes of the calls under way. It tells whether a plain load gives poison.
    pub(super) fn check_access(&mut self, object: usize, offset: i64, kind: Kind, mode: Mode) -> Flow<bool> {
        self.check_synchronization(mode)?;
        let denied = self.denied(object);
        let unreadable = denied.reads && kind != Kind::Write && !self.path.written.contains(&(object, offset));
        let is_plain_load = kind == Kind::Read && mode == Mode::Na;
        if (denied.writes && kind != Kind::Read) || (unreadable && !is_plain_load) {
            self.world.broken(self.side, MEMORY)?;
        }
        Ok(unreadable && self.world.broken(self.side, MEMORY).is_err())
    }

    pub(super) fn check_synchronization(&mut self, mode: Mode) -> Flow {
        let synchronizes = matches!(mode, Mode::Acq | Mode::Rel | Mode::AcqRel | Mode::Sc);
        match synchronizes && self.path.frames.iter().any(|frame| frame.function.effects.nosync) {
            true => self.world.broken(self.side, "`nosync`"),
            false => Ok(()),
        }
    }

    /// Holds a value of type `ty` that the context gets to the function's `nocapture`s.
    pub(super) fn check_capture(&mut self, value: Scalar, ty: &Type) -> Flow {
        let address = self.terms.constant(self.terms.selected(&self.path.facts, value.term));
        let Some(object) = address.and_then(|address| self.world.object_at(address)) else { return Ok(()) };
        let own = &self.world.objects[object];
        let captures = (matches!(ty.shape, Shape::Pointer(_)) || own.exposed)
            && self.world.is_only_passed(object)
            && self.leading_to(&self.path.frames[0], object).all(|own| own.nocapture());
        if captures { self.world.broken(self.side, "`nocapture`") } else { Ok(()) }
    }

    /// Holds the return of `value` from the frame at hand to the function's attributes.
    pub(super) fn check_return(&mut self, value: &Value) -> Flow {
        let function = self.path.frame().function.clone();
        if function.effects.noreturn {
            self.world.broken(self.side, "`noreturn`")?;
        }
        let &[result] = &value[..] else { return Ok(()) };
        let object = self.known(result.term).and_then(|address| self.world.object_at(address));
        if function.return_attributes.noalias && object.is_some_and(|it| self.world.objects[it].origin != Origin::Fresh)
        {
            self.world.broken(self.side, "`noalias`")?;
        }
        let returned = function.parameters.iter().position(|parameter| parameter.attributes.returned);
        if let Some(&[argument]) = returned.map(|index| &self.path.frame().values[&index][..])
            && result.undef == Term::ZERO
            && result.poison != Term::ONE
        {
            let differs = self.terms.binary(BinaryOp::Ne, result.term, argument.term);
            self.undefined_if(differs)?;
        }
        Ok(())
    }

    /// The objects behind the `noalias` parameters of the calls under way, of which the context's call is none.
    pub(super) fn restricted(&self) -> Vec<usize> {
        let pointers = self.path.frames.iter().skip(1).flat_map(|frame| {
            let parameters = frame.function.parameters.iter().enumerate();
            parameters.filter(|(_, own)| own.attributes.noalias).flat_map(|(index, _)| &frame.values[&index])
        });
        let leaves = pointers.flat_map(|pointer| self.terms.leaves(pointer.term));
        let object = |leaf| match self.provenance.origins.get(&leaf) {
            Some(from) => self.world.find(&Origin::Pointee(from.clone())),
            None => self.world.object_at(self.terms.constant(leaf)?),
        };
        leaves.filter_map(object).collect()
    }
}
