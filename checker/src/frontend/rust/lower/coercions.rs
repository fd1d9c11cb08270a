//! Coercions of references: to raw pointers, and by `Deref`.

use super::super::items::Target;
use super::super::scalar::Scalar;
use super::super::syntax::span;
use super::Lower;
use super::signatures::type_arguments;
use super::state::errors::{Errors, Flow};
use super::state::inference::Head;
use super::state::value::{Place, Pointer, Shape, Ty, Val};
use crate::text::Span;

impl Lower<'_> {
    /// Turns a reference into a raw pointer, or into one to what it derefs to, where `ty` calls for that.
    pub(super) fn coerce(&mut self, value: &mut Val, ty: &syn::Type) -> Flow<()> {
        let (place, mut pending) = (span(ty), Vec::new());
        match (ty, &mut *value) {
            (_, Val::Int(..) | Val::Cell(..)) => {}
            (syn::Type::Paren(inner), value) => pending.push((value, &*inner.elem)),
            (syn::Type::Reference(reference), Val::Pointer(Pointer::Reference, pointee)) => {
                *pointee = self.dereferenced(pointee.clone(), &reference.elem, reference.mutability.is_some())?;
            }
            (syn::Type::Ptr(_), Val::Pointer(kind @ Pointer::Reference, pointee)) => {
                self.raw(pointee.clone(), place)?;
                *kind = Pointer::Raw;
            }
            (syn::Type::Tuple(tuple), Val::Record(Shape::Tuple, fields)) => {
                pending.extend(fields.iter_mut().zip(&tuple.elems))
            }
            (syn::Type::Array(array), Val::Record(Shape::Array, fields)) => {
                pending.extend(fields.iter_mut().map(|field| (field, &*array.elem)))
            }
            (syn::Type::Path(path), value) => match (self.items.resolve(&path.path, false), value) {
                (Target::Alias(aliased, _), value) => pending.push((value, aliased)),
                (Target::Library(segments), Val::Record(shape, fields)) => {
                    let (name, given) = (segments.last().map_or("", String::as_str), type_arguments(&path.path));
                    match (name, shape) {
                        ("Option" | "Result", Shape::Option | Shape::Result) => {
                            pending.extend(fields.iter_mut().skip(1).zip(given))
                        }
                        ("Vec", Shape::Vec(_)) => pending.extend(fields.iter_mut().zip(given.into_iter().cycle())),
                        (
                            "Result" | "Option" | "HashSet" | "BTreeSet" | "HashMap" | "BTreeMap" | "String",
                            Shape::Vec(_),
                        ) => {
                            return Err(self.refuse(
                                place,
                                &format!("collecting into a `{name}`"),
                                "collect into a `Vec`",
                            ));
                        }
                        _ => {}
                    }
                }
                _ => {}
            },
            _ => {}
        }
        pending.into_iter().try_for_each(|(value, ty)| self.deeper(|| place, |this| this.coerce(value, ty)))
    }

    /// Gives a closure an argument for a parameter of type `ty`. A reference to a struct of another type derefs.
    pub(super) fn pass(&mut self, argument: &mut Val, ty: Ty, at: Span) -> Flow<()> {
        // Types do not keep `mut`, so the text of the call chooses between `deref` and `deref_mut`.
        let mutable = self.items.source.slice(at).contains("&mut");
        while let Val::Pointer(Pointer::Reference, place) = argument
            && let Some(Val::Record(shape @ Shape::Struct(_), fields)) = self.variables.peek(place)
            && self.field_types(shape, fields.len(), ty, at)?.is_none()
            && !matches!(self.facts.types.structure(ty), Some((Head::Opaque | Head::Raw, _)))
            && let Some(inner) = self.step_through(place, mutable, at)?
        {
            self.code.spend(64, || at)?;
            *place = inner;
        }
        self.relate(argument, ty, at)
    }

    /// Deref coercion: `&Arc<T>` or a reference to a guard, where `&T` is wanted.
    fn dereferenced(&mut self, mut place: Place, wanted: &syn::Type, mutable: bool) -> Flow<Place> {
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
            let Some(inner) = self.step_through(&place, mutable, at)? else { break };
            place = inner;
        }
        Ok(place)
    }
}
