//! As much type inference as it takes to know the width of every integer.

use super::super::items::Target;
use super::super::scalar::Scalar;
use super::super::syntax::{span, word};
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::Expr;
use crate::text::Span;

/// What the type parameters of a struct stand for, in terms of the parameters around it.
#[derive(Default)]
pub struct Arguments<'t> {
    own: Vec<(&'t syn::Ident, &'t syn::Type)>,
    outer: Option<&'t Arguments<'t>>,
}

/// The types between the angle brackets of the last segment.
pub fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    path.segments.last().map_or(Vec::new(), |last| match &last.arguments {
        syn::PathArguments::AngleBracketed(list) => types_in(list),
        _ => Vec::new(),
    })
}

pub fn types_in(list: &syn::AngleBracketedGenericArguments) -> Vec<&syn::Type> {
    list.args
        .iter()
        .filter_map(|argument| if let syn::GenericArgument::Type(ty) = argument { Some(ty) } else { None })
        .collect()
}

impl Lower<'_> {
    fn representative(&mut self, ty: Ty) -> Ty {
        let mut found = ty;
        let mut passed = Vec::new();
        while let Ty::Open(offset) = found
            && let Some(&next) = self.facts.types.get(&offset)
        {
            passed.push(offset);
            found = next;
        }
        self.facts.types.extend(passed.into_iter().map(|offset| (offset, found)));
        found
    }

    /// Whether nothing has decided the type yet.
    pub(super) fn is_open(&mut self, ty: Ty) -> bool {
        matches!(self.representative(ty), Ty::Open(_))
    }

    pub(super) fn scalar(&mut self, ty: Ty) -> Scalar {
        match self.representative(ty) {
            Ty::Known(scalar) => scalar,
            Ty::Open(_) if self.facts.typed => Scalar::I32,
            Ty::Open(_) => Scalar::I64,
        }
    }

    pub(super) fn unify(&mut self, one: Ty, other: Ty, place: Span) -> Flow<()> {
        match (self.representative(one), self.representative(other)) {
            (one, other) if one == other => {}
            (Ty::Open(offset), ty) | (ty, Ty::Open(offset)) => _ = self.facts.types.insert(offset, ty),
            (Ty::Known(one), Ty::Known(other)) => {
                let message = format!("the types `{}` and `{}` meet here", one.name, other.name);
                return Err(self.error(place, message, "convert one with `as`"));
            }
        }
        Ok(())
    }

    /// Gives the integers of two values of one type the same types.
    pub(super) fn unify_values(&mut self, one: &Val, other: &Val, place: Span) -> Flow<()> {
        match (one, other) {
            (Val::Int(_, one) | Val::Cell(_, one), Val::Int(_, other) | Val::Cell(_, other)) => {
                self.unify(*one, *other, place)
            }
            _ => one
                .fields()
                .iter()
                .zip(other.fields())
                .try_for_each(|(one, other)| self.unify_values(one, other, place)),
        }
    }

    /// The expression of `value`, which must be an integer of type `ty`.
    pub(super) fn typed(&mut self, value: Val, ty: Ty, place: Span) -> Flow<Expr> {
        let (expr, own) = self.integer(value, place)?;
        self.unify(ty, own, place)?;
        Ok(expr)
    }

    /// `value` as an integer or a `bool`, through any references.
    pub(super) fn integer(&mut self, value: Val, place: Span) -> Flow<(Expr, Ty)> {
        match self.through_references(value, place)? {
            Val::Int(expr, ty) => Ok((expr, ty)),
            other => Err(self.mismatch(place, "an integer or a `bool`", &other)),
        }
    }

    /// The integer type or `bool` that `ty` names.
    pub(super) fn scalar_named(&self, ty: &syn::Type) -> Option<Scalar> {
        let mut ty = ty;
        for _ in 0..16 {
            let syn::Type::Path(path) = ty else { break };
            match self.items.resolve(&path.path, false) {
                Target::Alias(aliased) => ty = aliased,
                Target::Library(segments) => return Scalar::named(segments.last()?),
                _ => break,
            }
        }
        None
    }

    /// Tells the integers in `value` their types, and turns a reference into a raw pointer if `ty` is one.
    pub(super) fn ascribe(&mut self, value: &mut Val, ty: &syn::Type) -> Flow<()> {
        self.ascribe_with(value, ty, &Arguments::default())
    }

    fn ascribe_with(&mut self, value: &mut Val, ty: &syn::Type, arguments: &Arguments<'_>) -> Flow<()> {
        self.deeper(
            || span(ty),
            |this| match (ty, &mut *value) {
                (syn::Type::Paren(inner), _) => this.ascribe_with(value, &inner.elem, arguments),
                (syn::Type::Path(path), _) => this.ascribe_path(value, &path.path, arguments),
                (syn::Type::Tuple(tuple), Val::Record(Shape::Tuple, fields)) => fields
                    .iter_mut()
                    .zip(&tuple.elems)
                    .try_for_each(|(field, ty)| this.ascribe_with(field, ty, arguments)),
                (
                    syn::Type::Array(syn::TypeArray { elem, .. }) | syn::Type::Slice(syn::TypeSlice { elem, .. }),
                    Val::Record(Shape::Array | Shape::Vec, fields),
                ) => fields.iter_mut().try_for_each(|field| this.ascribe_with(field, elem, arguments)),
                (syn::Type::Reference(reference), Val::Pointer(Pointer::Reference, place)) => {
                    *place = this.coerced(place.clone(), &reference.elem)?;
                    this.ascribe_pointee(place, &reference.elem, arguments)
                }
                (syn::Type::Ptr(pointer), Val::Pointer(Pointer::Reference, place)) => {
                    this.ascribe_pointee(place, &pointer.elem, arguments)?;
                    *value = this.raw(place.clone(), span(ty))?;
                    Ok(())
                }
                _ => Ok(()),
            },
        )
    }

    /// Deref coercion: `&Arc<T>` or a reference to a guard, where `&T` is wanted.
    fn coerced(&mut self, mut place: Place, wanted: &syn::Type) -> Flow<Place> {
        let at = span(wanted);
        for _ in 0..8 {
            let is_wanted = match (wanted, self.fetch(&place, at)?) {
                (syn::Type::Path(path), found) => match (self.items.resolve(&path.path, false), found) {
                    (Target::Struct(wanted), Val::Record(Shape::Struct(found), _)) => wanted == found,
                    (Target::Struct(_), _) => false,
                    (Target::Library(path), _) => !path.last().is_some_and(|name| {
                        Scalar::named(name).or(Scalar::in_atomic(name)).is_some()
                            || ["Mutex", "Barrier", "UnsafeCell", "Cell", "Vec"].contains(&name.as_str())
                    }),
                    _ => true,
                },
                (wanted, _) => !matches!(wanted, syn::Type::Slice(_) | syn::Type::Array(_) | syn::Type::Tuple(_)),
            };
            if is_wanted {
                break;
            }
            let Some(inner) = self.step_through(&place, false, at)? else { break };
            place = inner;
        }
        Ok(place)
    }

    fn ascribe_pointee(&mut self, place: &Place, ty: &syn::Type, arguments: &Arguments<'_>) -> Flow<()> {
        if place.view.is_some() {
            return Ok(());
        }
        let mut pointee = self.fetch(place, span(ty))?;
        self.ascribe_with(&mut pointee, ty, arguments)
    }

    fn ascribe_path(&mut self, value: &mut Val, path: &syn::Path, arguments: &Arguments<'_>) -> Flow<()> {
        if let Some(((_, ty), outer)) = arguments.own.iter().find(|(name, _)| path.is_ident(*name)).zip(arguments.outer)
        {
            return self.ascribe_with(value, ty, outer);
        }
        let given = type_arguments(path);
        match (self.items.resolve(path, false), value) {
            (Target::Alias(aliased), value) => self.ascribe(value, aliased),
            (Target::Struct(index), Val::Record(Shape::Struct(own), fields)) if index == *own && !given.is_empty() => {
                let item = self.items.structs[index];
                let own = item.generics.type_params().map(|parameter| &parameter.ident).zip(given).collect();
                let inner = Arguments { own, outer: Some(arguments) };
                fields
                    .iter_mut()
                    .zip(&item.fields)
                    .try_for_each(|(field, own)| self.ascribe_with(field, &own.ty, &inner))
            }
            (Target::Library(segments), value) => match (segments.last().map_or("", String::as_str), value) {
                (name @ ("f32" | "f64" | "i128" | "u128" | "char"), _) => {
                    Err(self.unknown(span(path), &format!("`{name}`")))
                }
                (name, Val::Int(_, ty) | Val::Cell(_, ty)) => {
                    Scalar::named(name).map_or(Ok(()), |scalar| self.unify(Ty::Known(scalar), *ty, span(path)))
                }
                ("Vec", Val::Record(Shape::Vec | Shape::Array, fields)) => fields
                    .iter_mut()
                    .zip(given.iter().cycle())
                    .try_for_each(|(field, ty)| self.ascribe_with(field, ty, arguments)),
                ("Option" | "Result" | "UnsafeCell" | "Cell" | "Mutex", Val::Record(shape, fields))
                    if *shape != Shape::Vec =>
                {
                    let mut contents = fields.iter_mut().skip(usize::from(shape.is_tagged())).zip(given);
                    contents.try_for_each(|(field, ty)| self.ascribe_with(field, ty, arguments))
                }
                (
                    name @ ("Result" | "Option" | "HashSet" | "BTreeSet" | "HashMap" | "BTreeMap" | "String"),
                    Val::Record(Shape::Vec, _),
                ) => Err(self.refuse(span(path), &format!("collecting into a `{name}`"), "collect into a `Vec`")),
                ("Arc" | "Rc" | "Box", Val::Pointer(_, place)) => {
                    given.first().map_or(Ok(()), |ty| self.ascribe_pointee(place, ty, arguments))
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// The number of the field that `member` names in a record of this shape.
    pub(super) fn field_number(&self, shape: Shape, member: &syn::Member) -> Option<usize> {
        match (shape, member) {
            (Shape::Tuple, syn::Member::Unnamed(index)) => Some(index.index as usize),
            (Shape::Struct(index), _) => {
                self.items.structs[index].fields.members().position(|own| match (&own, member) {
                    (syn::Member::Named(own), syn::Member::Named(name)) => word(own) == word(name),
                    (syn::Member::Unnamed(own), syn::Member::Unnamed(index)) => own.index == index.index,
                    _ => false,
                })
            }
            _ => None,
        }
    }
}
