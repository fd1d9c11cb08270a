//! The types of values. They serve to know the width of every integer, and what a cast pointer points at.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::super::items::attributes::discriminant;
use super::super::syntax::span;
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::inference::{Head, head};
use super::state::value::{Element, Instance, Place, Pointer, Shape, Ty, Val};
use crate::program::Expr;
use crate::text::Span;

/// The instance that `cause` tells from all others.
pub fn instance(cause: impl Hash) -> Instance {
    let mut hasher = DefaultHasher::new();
    cause.hash(&mut hasher);
    hasher.finish()
}

impl Lower<'_> {
    pub(super) fn in_instance<T>(&mut self, instance: Instance, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.facts.instance, instance);
        let result = work(self);
        self.facts.instance = outer;
        result
    }

    pub(super) fn type_of(&mut self, value: &Val, place: Span) -> Flow<Ty> {
        if let Val::Int(_, ty) | Val::Cell(_, ty) = value {
            return Ok(*ty);
        }
        let ty = self.facts.types.fresh();
        self.relate(value, ty, place).map(|()| ty)
    }

    /// Notes that two values have one type.
    pub(super) fn unify_values(&mut self, one: &Val, other: &Val, place: Span) -> Flow<()> {
        self.type_of(one, place).and_then(|ty| self.relate(other, ty, place))
    }

    /// Notes that `value` has type `ty`.
    pub(super) fn relate(&mut self, value: &Val, ty: Ty, place: Span) -> Flow<()> {
        match value {
            Val::Int(_, own) | Val::Cell(_, own) => self.facts.unify(ty, *own, place),
            Val::Closure(closure) => self.facts.unify(ty, closure.ty, place),
            Val::Pointer(kind, pointee) => self.deeper(|| place, |this| this.relate_pointer(*kind, pointee, ty, place)),
            Val::Record(Shape::Guard, fields) => match &fields[0] {
                Val::Pointer(_, mutex) => self.relate(&mutex.field(0).reference(), ty, place),
                _ => Ok(()),
            },
            Val::Record(Shape::Handle(thread), _) => {
                let result = self.code.threads.get(*thread).and_then(|thread| thread.spawned.result.clone());
                let types = self.facts.types.parts(ty, head(Shape::Handle(0)), 1);
                result.zip(types).map_or(Ok(()), |(result, types)| self.relate(&result, types[0], place))
            }
            Val::Record(shape, fields) => {
                self.code.spend(1, || place)?;
                let Some(types) = self.field_types(*shape, fields.len(), ty, place)? else { return Ok(()) };
                fields.iter().zip(types).try_for_each(|(field, ty)| self.relate(field, ty, place))
            }
            _ => Ok(()),
        }
    }

    fn relate_pointer(&mut self, kind: Pointer, pointee: &Place, mut ty: Ty, place: Span) -> Flow<()> {
        let held = self.variables.peek(pointee);
        let is_coerced = kind == Pointer::Reference
            && !matches!(held, Some(Val::Pointer(..)))
            && matches!(self.facts.types.structure(ty), Some((Head::Raw, _)));
        if is_coerced {
            self.raw(pointee.clone(), place)?;
        }
        if kind == Pointer::Raw || is_coerced {
            let Some(parts) = self.facts.types.parts(ty, Head::Raw, 1) else { return Ok(()) };
            ty = parts[0];
        }
        match (pointee.view, held) {
            (Some(view), _) => self.facts.unify(ty, view, place),
            (None, Some(held)) => {
                self.code.spend(held.size() / 8, || place).and_then(|()| self.relate(&held, ty, place))
            }
            (None, None) => Ok(()),
        }
    }

    /// The types of the first fields of a record of type `ty`, which decide those of the others. `None` if the
    /// type has no such records.
    pub(super) fn field_types(&mut self, shape: Shape, fields: usize, ty: Ty, place: Span) -> Flow<Option<Vec<Ty>>> {
        let count = match shape {
            Shape::Struct(index) => super::super::items::parameters(&self.items.structs[index].generics).count(),
            Shape::Array | Shape::Vec(_) => 2,
            Shape::Option | Shape::Result => fields - 1,
            Shape::Range(_) | Shape::Mutex | Shape::Once => 1,
            Shape::Enum(_) => 0,
            _ => fields,
        };
        let Some(mut parts) = self.facts.types.parts(ty, head(shape), count) else { return Ok(None) };
        match shape {
            Shape::Struct(index) if count > 0 => parts = self.struct_fields(index, ty)?,
            Shape::Option | Shape::Result => parts.insert(0, Ty::BOOL),
            Shape::Vec(Element(own)) => {
                parts.truncate(1);
                self.facts.unify(parts[0], own, place)?;
            }
            Shape::Array => {
                _ = parts.pop().and_then(|length| self.facts.types.parts(length, Head::Number(fields as i64), 0))
            }
            _ => {}
        }
        Ok(Some(parts))
    }

    /// The instance of a struct whose type is `ty`.
    pub(super) fn struct_instance(&mut self, index: usize, ty: Ty) -> Flow<Instance> {
        match (self.facts.types.representative(ty), self.facts.types.structure(ty)) {
            (Ty::Open(variable), Some((_, arguments))) if !arguments.is_empty() => {
                let (own, item) = (instance(variable), self.items.structs[index]);
                self.in_instance(own, |this| this.instantiate(&item.generics, &arguments)).map(|()| own)
            }
            _ => Ok(0),
        }
    }

    fn struct_fields(&mut self, index: usize, ty: Ty) -> Flow<Vec<Ty>> {
        let (own, item) = (self.struct_instance(index, ty)?, self.items.structs[index]);
        self.in_instance(own, |this| item.fields.iter().map(|field| this.denoted(&field.ty)).collect())
    }

    /// A value of type `ty` whose integers are 0, for memory that holds none yet.
    pub(super) fn blank(&mut self, ty: Ty, place: Span) -> Flow {
        let Some((Head::Record(shape), parts)) = self.facts.types.decided(ty) else {
            return Ok(Val::Int(Expr::Int(0), ty));
        };
        let types = match shape {
            Shape::Struct(index) => self.struct_fields(index, ty)?,
            Shape::Option | Shape::Result => [vec![Ty::BOOL], parts].concat(),
            Shape::Tuple | Shape::Uninit => parts,
            Shape::Enum(index) => vec![Ty::Known(discriminant(&self.items.enums[index].attrs))],
            Shape::Array => match self.facts.types.decided(parts[1]) {
                Some((Head::Number(length), _)) => {
                    self.code.spend(length as usize, || place).map(|()| vec![parts[0]; length as usize])?
                }
                _ => return Ok(Val::Int(Expr::Int(0), ty)),
            },
            _ => return Ok(Val::Int(Expr::Int(0), ty)),
        };
        let fields = types.into_iter().map(|ty| self.deeper(|| place, |this| this.blank(ty, place)));
        Ok(Val::Record(shape, fields.collect::<Flow<_>>()?))
    }

    /// The expression of `value`, which must be an integer of type `ty`.
    pub(super) fn typed(&mut self, value: Val, ty: Ty, place: Span) -> Flow<Expr> {
        let (expr, own) = self.integer(value, place)?;
        self.facts.unify(ty, own, place)?;
        Ok(expr)
    }

    /// `value` as an integer or a `bool`, through any references.
    pub(super) fn integer(&mut self, value: Val, place: Span) -> Flow<(Expr, Ty)> {
        match self.through_references(value, place)? {
            Val::Int(expr, ty) => Ok((expr, ty)),
            other => Err(self.mismatch(place, "an integer or a `bool`", &other)),
        }
    }

    /// Gives `value` the type that the code declares, with the coercions that this takes.
    pub(super) fn ascribe(&mut self, value: &mut Val, ty: &syn::Type) -> Flow<()> {
        self.coerce(value, ty)?;
        self.denoted(ty).and_then(|own| self.relate(value, own, span(ty)))
    }
}
