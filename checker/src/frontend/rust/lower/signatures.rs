//! What the types that the code writes stand for, generic ones among them.

use super::super::items::{Target, parameters};
use super::super::scalar::Scalar;
use super::super::syntax::{at, span};
use super::Lower;
use super::state::errors::{Errors, Flow, reached};
use super::state::inference::{Head, Role, head};
use super::state::value::{Shape, Ty, Val};
use super::types::instance;
use crate::program::Expr;
use crate::text::Span;

/// The types between the angle brackets of the last segment.
pub fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    angled(path).map_or(Vec::new(), types_in)
}

pub fn angled(path: &syn::Path) -> Option<&syn::AngleBracketedGenericArguments> {
    if let syn::PathArguments::AngleBracketed(list) = &path.segments.last()?.arguments { Some(list) } else { None }
}

pub fn types_in(list: &syn::AngleBracketedGenericArguments) -> Vec<&syn::Type> {
    list.args
        .iter()
        .filter_map(|argument| if let syn::GenericArgument::Type(ty) = argument { Some(ty) } else { None })
        .collect()
}

/// The type that an associated function belongs to, as its path writes it.
pub fn owner_of(path: &syn::Path) -> Option<syn::Type> {
    let mut prefix = path.clone();
    prefix.segments.pop();
    prefix.segments.pop_punct().map(|_| path_type(prefix))
}

pub fn path_type(path: syn::Path) -> syn::Type {
    syn::Type::Path(syn::TypePath { qself: None, path })
}

impl Lower<'_> {
    /// What `ty` stands for in the running instance.
    pub(super) fn denoted(&mut self, ty: &syn::Type) -> Flow<Ty> {
        let place = span(ty);
        let variable = self.facts.variable_at(place, Role::Written);
        if self.facts.denoted.insert(variable) {
            let meaning = self.deeper(|| place, |this| this.meaning(ty, place));
            meaning
                .and_then(|own| self.facts.unify(variable, own, place))
                .inspect_err(|_| _ = self.facts.denoted.remove(&variable))?;
        }
        Ok(variable)
    }

    fn all_denoted<'t>(&mut self, types: impl IntoIterator<Item = &'t syn::Type>) -> Flow<Vec<Ty>> {
        types.into_iter().map(|ty| self.denoted(ty)).collect()
    }

    fn meaning(&mut self, ty: &syn::Type, place: Span) -> Flow<Ty> {
        use syn::Type::*;
        let (head, parts) = match ty {
            Paren(syn::TypeParen { elem, .. }) | Reference(syn::TypeReference { elem, .. }) => {
                return self.denoted(elem);
            }
            Infer(_) | Never(_) => return Ok(self.facts.types.fresh()),
            Path(path) if path.qself.is_none() => return self.named_type(&path.path, place),
            BareFn(function) => return self.function_type(function.inputs.iter().map(|own| &own.ty), &function.output),
            ImplTrait(syn::TypeImplTrait { bounds, .. }) => {
                let ty = self.facts.variable_at(place, Role::Written);
                return self.bound(ty, bounds).map(|()| ty);
            }
            TraitObject(syn::TypeTraitObject { bounds, .. }) => {
                let ty = self.facts.types.fresh();
                self.bound(ty, bounds)?;
                self.facts.types.parts(ty, Head::Opaque, 0);
                return Ok(ty);
            }
            Ptr(pointer) => (Head::Raw, vec![self.denoted(&pointer.elem)?]),
            Tuple(tuple) => (head(Shape::Tuple), self.all_denoted(&tuple.elems)?),
            Array(array) => (head(Shape::Array), vec![self.denoted(&array.elem)?, self.number(&array.len)?]),
            Slice(slice) => return self.denoted(&slice.elem).map(|element| self.facts.sequence_type(element)),
            _ => return Ok(self.facts.unread_type(place)),
        };
        Ok(self.facts.types.built(head, parts))
    }

    fn function_type<'t>(
        &mut self,
        inputs: impl IntoIterator<Item = &'t syn::Type>,
        output: &syn::ReturnType,
    ) -> Flow<Ty> {
        let parts = [vec![self.result_type(output)?], self.all_denoted(inputs)?].concat();
        Ok(self.facts.types.built(Head::Function, parts))
    }

    pub(super) fn result_type(&mut self, output: &syn::ReturnType) -> Flow<Ty> {
        match output {
            syn::ReturnType::Default => Ok(self.facts.types.built(head(Shape::Tuple), Vec::new())),
            syn::ReturnType::Type(_, ty) => self.denoted(ty),
        }
    }

    fn named_type(&mut self, path: &syn::Path, place: Span) -> Flow<Ty> {
        let name = match self.items.resolve(path, false) {
            Target::Parameter(parameter) => return Ok(self.facts.parameter_type(parameter)),
            Target::Enum(index) => return Ok(self.facts.types.built(head(Shape::Enum(index)), Vec::new())),
            Target::Struct(index) => {
                let mut parts = self.generic_arguments(angled(path))?;
                parts.resize_with(parameters(&self.items.structs[index].generics).count(), || self.facts.types.fresh());
                return Ok(self.facts.types.built(head(Shape::Struct(index)), parts));
            }
            Target::Alias(aliased, Some(generics)) if parameters(generics).next().is_some() => {
                let (given, own) =
                    (self.generic_arguments(angled(path))?, instance((self.facts.instance, place.range())));
                return self
                    .in_instance(own, |this| this.instantiate(generics, &given).and_then(|()| this.denoted(aliased)));
            }
            Target::Alias(aliased, _) => return self.denoted(aliased),
            Target::Library(mut segments) => segments.pop().unwrap_or_default(),
            _ => String::new(),
        };
        if let Some(scalar) = Scalar::named(&name) {
            return Ok(Ty::Known(scalar));
        }
        if let Some(scalar) = Scalar::in_atomic(&name) {
            return Ok(self.facts.types.built(head(Shape::Atomic), vec![Ty::Known(scalar)]));
        }
        let given = type_arguments(path);
        let mut argument = |number: usize| match given.get(number) {
            Some(ty) => self.denoted(ty),
            None => Ok(self.facts.types.fresh()),
        };
        let (shape, parts) = match name.as_str() {
            "f32" | "f64" | "i128" | "u128" | "char" => return Err(self.unknown(place, &format!("`{name}`"))),
            "Arc" | "Rc" | "Box" | "MutexGuard" => return argument(0),
            "Vec" => return argument(0).map(|element| self.facts.sequence_type(element)),
            "Result" => (Shape::Result, vec![argument(0)?, argument(1)?]),
            "Option" => (Shape::Option, vec![argument(0)?]),
            "UnsafeCell" | "SyncUnsafeCell" => (Shape::Shared, vec![argument(0)?]),
            "Cell" => (Shape::Cell, vec![argument(0)?]),
            "Mutex" => (Shape::Mutex, vec![argument(0)?]),
            "OnceLock" => (Shape::Once, vec![argument(0)?]),
            "MaybeUninit" => (Shape::Uninit, vec![argument(0)?]),
            "Range" | "RangeInclusive" => (Shape::Range(false), vec![argument(0)?]),
            "JoinHandle" | "ScopedJoinHandle" => (Shape::Handle(0), vec![argument(0)?]),
            "NonNull" => {
                let pointee = argument(0)?;
                (Shape::NonNull, vec![self.facts.types.built(Head::Raw, vec![pointee])])
            }
            "PhantomData" => (Shape::Tuple, Vec::new()),
            "Barrier" | "Duration" | "Ordering" | "Once" | "Scope" | "String" | "Thread" | "c_void" | "str" => {
                return Ok(self.facts.types.built(Head::Opaque, Vec::new()));
            }
            _ => return Ok(self.facts.unread_type(place)),
        };
        Ok(self.facts.types.built(head(shape), parts))
    }

    pub(super) fn generic_arguments(&mut self, list: Option<&syn::AngleBracketedGenericArguments>) -> Flow<Vec<Ty>> {
        let mut types = Vec::new();
        for argument in list.into_iter().flat_map(|list| &list.args) {
            types.push(match argument {
                syn::GenericArgument::Const(expr) => self.number(expr)?,
                // syn cannot tell the name of a constant from that of a type.
                syn::GenericArgument::Type(ty @ syn::Type::Path(path)) => match self.items.resolve(&path.path, true) {
                    Target::Const(_, expr) => self.number(expr)?,
                    _ => self.denoted(ty)?,
                },
                syn::GenericArgument::Type(ty) => self.denoted(ty)?,
                _ => continue,
            });
        }
        Ok(types)
    }

    /// A length or a `const` argument. One that cannot be computed stays open.
    fn number(&mut self, expr: &syn::Expr) -> Flow<Ty> {
        if let syn::Expr::Path(path) = expr
            && let Target::Parameter(parameter) = self.items.resolve(&path.path, true)
        {
            return Ok(self.facts.parameter_type(parameter));
        }
        let ty = self.facts.types.fresh();
        let value = self.at_compile_time(span(expr), |this| {
            let value = this.expr(expr)?;
            // Only a literal has no type of its own here, and it must not be cut down.
            if let Val::Int(_, own) = value {
                _ = this.facts.types.unify(own, Ty::USIZE);
            }
            Ok(value)
        });
        if let Ok(Some(Val::Int(Expr::Int(number), _))) = reached(value) {
            self.facts.types.parts(ty, Head::Number(number), 0);
        }
        Ok(ty)
    }

    /// The value of a `const` parameter in the running instance.
    pub(super) fn parameter_value(&mut self, parameter: &syn::GenericParam, place: Span) -> Flow {
        let ty = self.facts.parameter_type(parameter);
        match (parameter, self.facts.types.decided(ty)) {
            (syn::GenericParam::Const(own), Some((Head::Number(number), _))) => {
                Ok(Val::Int(Expr::Int(number), self.denoted(&own.ty)?))
            }
            _ => Err(self.refuse(
                place,
                "a `const` parameter that only later code decides",
                "give it in the call, as in `Ring::<2>::new()`, or in the type of the `let`",
            )),
        }
    }

    /// Gives the parameters of the running instance these arguments, and their bounds.
    pub(super) fn instantiate(&mut self, generics: &syn::Generics, arguments: &[Ty]) -> Flow<()> {
        for (name, argument) in parameters(generics).zip(arguments) {
            let parameter = self.facts.variable_at(at(name.span()), Role::Written);
            self.facts.unify(parameter, *argument, at(name.span()))?;
        }
        for parameter in generics.type_params() {
            let ty = self.facts.variable_at(at(parameter.ident.span()), Role::Written);
            self.bound(ty, &parameter.bounds)?;
        }
        for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
            if let syn::WherePredicate::Type(own) = predicate {
                self.denoted(&own.bounded_ty).and_then(|ty| self.bound(ty, &own.bounds))?;
            }
        }
        Ok(())
    }

    /// Notes what `Fn(u8) -> u8` and its kin say about `ty`.
    fn bound<'b>(&mut self, ty: Ty, bounds: impl IntoIterator<Item = &'b syn::TypeParamBound>) -> Flow<()> {
        for bound in bounds {
            let syn::TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound else { continue };
            let own = match path.segments.last().map(|last| &last.arguments) {
                Some(syn::PathArguments::Parenthesized(own)) => self.function_type(&own.inputs, &own.output)?,
                Some(syn::PathArguments::AngleBracketed(_)) => self.facts.unread_type(span(path)),
                _ => continue,
            };
            self.facts.unify(ty, own, span(path))?;
        }
        Ok(())
    }
}
