//! What the file's structs, enums and aliases say about a value or a type.

use super::value::{Shape, Val};
use crate::frontend::rust::items::{Items, Target};
use crate::frontend::rust::scalar::Scalar;
use crate::frontend::rust::syntax::word;

impl Items<'_> {
    /// What field `number` of a record adds to the name of the variable that holds it.
    pub fn field_stem(&self, stem: &str, shape: Shape, fields: usize, number: usize) -> String {
        let suffix = match shape {
            Shape::Option => ["is_some", "some"][number].to_owned(),
            Shape::Result => ["is_ok", "ok", "err"][number].to_owned(),
            _ if shape.is_interior() || (fields == 1 && !shape.is_sequence()) => return stem.to_owned(),
            Shape::Struct(index) => {
                let field = self.structs[index].fields.iter().nth(number);
                field.and_then(|field| field.ident.as_ref()).map_or(number.to_string(), word)
            }
            _ => number.to_string(),
        };
        format!("{stem}_{suffix}")
    }

    /// The number of the field that `member` names in a record of this shape.
    pub fn field_number(&self, shape: Shape, member: &syn::Member) -> Option<usize> {
        match (shape, member) {
            (Shape::Tuple, syn::Member::Unnamed(index)) => Some(index.index as usize),
            (Shape::Struct(index), _) => self.structs[index].fields.members().position(|own| match (&own, member) {
                (syn::Member::Named(own), syn::Member::Named(name)) => word(own) == word(name),
                (syn::Member::Unnamed(own), syn::Member::Unnamed(index)) => own.index == index.index,
                _ => false,
            }),
            _ => None,
        }
    }

    pub fn user_method(&self, receiver: &Val, name: &str) -> Option<usize> {
        let owner = match receiver {
            Val::Record(Shape::Struct(index), _) => &self.structs[*index].ident,
            Val::Record(Shape::Enum(index), _) => &self.enums[*index].ident,
            _ => return None,
        };
        let Target::Function(function) = self.member(owner, name)? else { return None };
        self.functions[function].signature.receiver().map(|_| function)
    }

    /// The integer type or `bool` that `ty` names.
    pub fn scalar_named(&self, ty: &syn::Type) -> Option<Scalar> {
        let mut ty = ty;
        for _ in 0..16 {
            let path = match ty {
                syn::Type::Paren(inner) => {
                    ty = &inner.elem;
                    continue;
                }
                syn::Type::Path(path) if path.qself.is_none() => &path.path,
                _ => break,
            };
            match self.resolve(path, false) {
                Target::Alias(aliased, _) => ty = aliased,
                Target::Library(segments) => return Scalar::named(segments.last()?),
                _ => break,
            }
        }
        None
    }
}
