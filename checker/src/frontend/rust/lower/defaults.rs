//! Values that are made from their types alone: defaults, and the arguments of a function that is lowered by itself.

use super::super::items::{Items, Target};
use super::super::scalar::Scalar;
use super::super::syntax::span;
use super::Lower;
use super::signatures::type_arguments;
use super::state::emitter::Subject;
use super::state::errors::{Errors, Flow};
use super::state::value::{Shape, Ty, Val};
use crate::program::Expr;

impl Lower<'_> {
    pub(super) fn default_of(&mut self, ty: &syn::Type) -> Flow {
        if let syn::Type::Path(path) = ty
            && let Target::Struct(index) = self.items.resolve(&path.path, false)
            && let Some(Target::Function(function)) =
                self.items.member(&self.items.structs[index].ident, "Default::default")
        {
            return self.call_function(function, Vec::new(), false, span(ty));
        }
        if matches!(ty, syn::Type::Path(path) if self.items.library_name(&path.path).is_some_and(|name| name == "Option"))
        {
            let mut none = Val::option(Expr::Int(0), self.facts.absent(span(ty), 1));
            return self.ascribe(&mut none, ty).map(|()| none);
        }
        self.build(ty, &mut |this, ty| this.default_of(ty), &mut |_, scalar| Val::Int(Expr::Int(0), Ty::Known(scalar)))
    }

    /// A value of type `ty`, whose parts come from `part` and whose integers from `integer`.
    pub(super) fn build(
        &mut self,
        ty: &syn::Type,
        part: &mut dyn FnMut(&mut Self, &syn::Type) -> Flow,
        integer: &mut dyn FnMut(&mut Self, Scalar) -> Val,
    ) -> Flow {
        let place = span(ty);
        self.deeper(
            || place,
            |this| {
                let mut record = |this: &mut Self, shape, types: Vec<&syn::Type>| {
                    Ok(Val::Record(shape, types.into_iter().map(|ty| part(this, ty)).collect::<Flow<_>>()?))
                };
                let path = match ty {
                    syn::Type::Tuple(tuple) => return record(this, Shape::Tuple, Vec::from_iter(&tuple.elems)),
                    syn::Type::Array(array) => {
                        let length = this.array_length(&array.len)?;
                        return record(this, Shape::Array, vec![&*array.elem; length]);
                    }
                    syn::Type::Path(path) => &path.path,
                    _ => return Err(this.unknown(place, "making up a value of this type")),
                };
                let name = match this.items.resolve(path, false) {
                    Target::Alias(aliased, _) => return part(this, aliased),
                    Target::Struct(index) => {
                        return record(
                            this,
                            Shape::Struct(index),
                            this.items.structs[index].fields.iter().map(|field| &field.ty).collect(),
                        );
                    }
                    Target::Parameter(syn::GenericParam::Type(_)) if this.code.is_fragment() => {
                        this.code.subject = Subject::GenericFunction;
                        return Ok(integer(this, Scalar::I64));
                    }
                    Target::Library(mut segments) => segments.pop().unwrap_or_default(),
                    _ => String::new(),
                };
                let contents = match (Scalar::named(&name), Scalar::in_atomic(&name), type_arguments(path).as_slice()) {
                    (Some(scalar), ..) => return Ok(integer(this, scalar)),
                    (_, Some(scalar), _) => Val::Int(Expr::Int(0), Ty::Known(scalar)),
                    (_, _, [inner]) if ["Arc", "Box", "Cell", "Mutex", "UnsafeCell"].contains(&name.as_str()) => {
                        part(this, inner)?
                    }
                    _ => return Err(this.unknown(place, "making up a value of this type")),
                };
                this.construct(&name, contents, place)?.ok_or_else(|| this.unknown(place, "this type"))
            },
        )
    }
}

impl Items<'_> {
    /// Whether `expr` is `Default::default()`, which only its expected type gives a meaning.
    pub(super) fn is_default(&self, expr: &syn::Expr) -> bool {
        let syn::Expr::Call(syn::ExprCall { func, args, .. }) = expr else { return false };
        let syn::Expr::Path(path) = &**func else { return false };
        args.is_empty() && self.library_name(&path.path).is_some_and(|name| name == "default")
    }
}
