//! Calls of the file's functions and closures, which are inlined, and of the library's functions.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::super::items::Target;
use super::super::scalar::Scalar;
use super::super::syntax::{span, word};
use super::control::FrameKind;
use super::macros::placeholders;
use super::types::type_arguments;
use super::value::{Closure, Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::{Expr, Mode, StmtKind};
use crate::text::Span;

/// The type or module of a library path, and the name in it.
pub fn last_two(segments: &[String]) -> (&str, &str) {
    match segments {
        [.., owner, name] => (owner, name),
        [name] => ("", name),
        [] => ("", ""),
    }
}

/// Every name in `tokens` that could be a variable.
fn mentions(tokens: TokenStream, found: &mut BTreeSet<String>) {
    let mut dots = 0;
    for token in tokens {
        let is_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        match token {
            TokenTree::Group(group) => mentions(group.stream(), found),
            TokenTree::Ident(name) if dots != 1 => _ = found.insert(word(&name)),
            TokenTree::Literal(literal) => found.extend(placeholders(&literal.to_string())),
            _ => {}
        }
        dots = if is_dot { dots + 1 } else { 0 };
    }
}

impl Lower<'_> {
    /// Runs `work` where just these variables are in scope.
    pub(super) fn with_variables<T>(&mut self, variables: &[(String, usize)], work: impl FnOnce(&mut Self) -> T) -> T {
        let slots = variables.iter().map(|(name, slot)| (name.clone(), vec![*slot])).collect();
        let names = variables.iter().map(|(name, _)| name.clone()).collect();
        let outer = (std::mem::replace(&mut self.variables, slots), std::mem::replace(&mut self.declared, names));
        let result = work(self);
        (self.variables, self.declared) = outer;
        result
    }

    pub(super) fn closure(&mut self, syntax: &syn::ExprClosure) -> Flow {
        let place = span(syntax);
        if syntax.asyncness.is_some() {
            return Err(self.refuse(place, "`async`", "use threads"));
        }
        self.spend(place.range().len() / 8, || place)?;
        let (mut names, mut captured) = (BTreeSet::new(), Vec::new());
        mentions(syntax.body.to_token_stream(), &mut names);
        for (number, name) in names.into_iter().enumerate() {
            let Some(mut variable) = self.variable(&name) else { continue };
            let is_gone =
                |this: &Self| matches!(this.slots[variable.slot].liveness, super::drops::Liveness::Always(false));
            if syntax.capture.is_some() && self.slots[variable.slot].value != Val::Unset && !is_gone(self) {
                let value = self.fetch(&variable, place)?;
                self.without_destructor(&value, "in a `move` closure", place)?;
                let mut value = self.loaded(value, place)?;
                self.freeze(&mut value, place);
                variable = self.slot(value, place, number + 1)?;
            }
            captured.push((name, variable.slot));
        }
        Ok(Val::Closure(Rc::new(Closure { syntax: syntax.clone(), captured })))
    }

    /// Calls a closure or a function. If it is `observing`, its variables are part of the outcome.
    pub(super) fn invoke(&mut self, callee: &Val, arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        let closure = match callee {
            Val::Closure(closure) => closure,
            Val::Function(index) => return self.call_function(*index, arguments, observing, place),
            Val::Pointer(_, pointee) => {
                return self.fetch(pointee, place).and_then(|callee| self.invoke(&callee, arguments, observing, place));
            }
            other => return Err(self.mismatch(place, "a closure or a function", other)),
        };
        let syntax = &closure.syntax;
        self.inline(
            &closure.captured,
            (syntax.inputs.len(), arguments.len()),
            &syntax.output,
            observing,
            place,
            |this| {
                syntax
                    .inputs
                    .iter()
                    .zip(arguments)
                    .try_for_each(|(pattern, value)| this.bind_value(pattern, value, None))?;
                // A thread that does nothing but call a function is that function.
                this.delegate = sole_call(&syntax.body)
                    .filter(|_| observing && syntax.inputs.is_empty())
                    .map(|call| span(call).range());
                this.full_expr(&syntax.body)
            },
        )
    }

    pub(super) fn call_function(&mut self, index: usize, arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        let (signature, body) = (self.items.functions[index].signature, self.items.functions[index].body);
        self.called.insert(index);
        self.inline(&[], (signature.inputs.len(), arguments.len()), &signature.output, observing, place, |this| {
            for (input, value) in signature.inputs.iter().zip(arguments) {
                match input {
                    syn::FnArg::Receiver(own) => {
                        let mutable = own.reference.is_none() && own.mutability.is_some();
                        this.declare(&own.self_token.into(), value, mutable, None)?;
                    }
                    syn::FnArg::Typed(typed) => {
                        let mut value = value;
                        this.ascribe(&mut value, &typed.ty)?;
                        this.bind_value(&typed.pat, value, None)?;
                    }
                }
            }
            this.block(body)
        })
    }

    fn inline(
        &mut self,
        variables: &[(String, usize)],
        (wanted, given): (usize, usize),
        output: &syn::ReturnType,
        observing: bool,
        place: Span,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if wanted != given {
            return Err(self.error(
                place,
                format!("this gives {given} arguments to a function of {wanted}"),
                "see its declaration",
            ));
        }
        let framed = |this: &mut Self| this.framed(FrameKind::Function, None, place, |this| this.scoped(place, body));
        let mut value =
            self.deeper(|| place, |this| this.with_variables(variables, |this| this.observing(observing, framed)))?;
        if let syn::ReturnType::Type(_, ty) = output {
            self.ascribe(&mut value, ty)?;
        }
        Ok(value)
    }

    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Flow {
        let place = span(call);
        let observing = self.delegate.take() == Some(place.range());
        let target = match &*call.func {
            syn::Expr::Path(path) if path.qself.is_none() => {
                let is_variable = path.path.get_ident().is_some_and(|name| self.variable(&word(name)).is_some());
                (!is_variable).then(|| (&path.path, self.items.resolve(&path.path, true)))
            }
            _ => None,
        };
        match target {
            Some((path, Target::Library(segments))) => self.library_call(path, &segments, call),
            Some((_, Target::Struct(index))) if self.items.structs[index].fields.len() == call.args.len() => {
                let mut fields = self.operands(&call.args)?;
                fields
                    .iter_mut()
                    .zip(&self.items.structs[index].fields)
                    .try_for_each(|(field, own)| self.ascribe(field, &own.ty))?;
                Ok(Val::Record(Shape::Struct(index), fields))
            }
            Some((path, _)) if path.segments.iter().any(|segment| !segment.arguments.is_none()) => Err(self.refuse(
                span(path),
                "a call with `::<..>`",
                "give the type in the `let`, or as the suffix of a literal",
            )),
            _ => {
                let callee = self.place(&call.func, false)?.reference();
                let arguments = self.operands(&call.args)?;
                self.invoke(&callee, arguments, observing, place)
            }
        }
    }

    /// A call that only its expected type gives a meaning.
    pub(super) fn call_of_type(&mut self, expr: &syn::Expr, ty: &syn::Type) -> Flow<Option<Val>> {
        let syn::Expr::Call(call) = expr else { return Ok(None) };
        let syn::Expr::Path(path) = &*call.func else { return Ok(None) };
        match (self.items.library_name(&path.path).as_deref(), ty, call.args.first()) {
            (Some("default"), _, None) => self.default_of(ty).map(Some),
            (Some("from_fn"), syn::Type::Array(array), Some(make)) => {
                let (length, make, place) = (self.array_length(&array.len)?, self.expr(make)?, span(call));
                let elements = (0..length).map(|index| self.invoke(&make, vec![Val::usize(index)], false, place));
                let elements = elements.collect::<Flow<_>>()?;
                self.sequence(Shape::Array, elements, place).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn default_of(&mut self, ty: &syn::Type) -> Flow {
        if let syn::Type::Path(path) = ty
            && let Target::Struct(index) = self.items.resolve(&path.path, false)
            && let Some(Target::Function(function)) = self.items.member(&self.items.structs[index].ident, "default")
        {
            return self.call_function(function, Vec::new(), false, span(ty));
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
                    Target::Alias(aliased) => return part(this, aliased),
                    Target::Struct(index) => {
                        return record(
                            this,
                            Shape::Struct(index),
                            this.items.structs[index].fields.iter().map(|field| &field.ty).collect(),
                        );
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

    /// `owner::new(contents)`.
    fn construct(&mut self, owner: &str, mut contents: Val, place: Span) -> Flow<Option<Val>> {
        let shape = match (owner, Scalar::in_atomic(owner)) {
            (_, Some(scalar)) => {
                contents = Val::Int(self.typed(contents, Ty::Known(scalar), place)?, Ty::Known(scalar));
                Shape::Atomic
            }
            ("UnsafeCell" | "SyncUnsafeCell", _) => Shape::Shared,
            ("Cell", _) => Shape::Cell,
            ("Mutex", _) => Shape::Mutex,
            ("Arc" | "Rc" | "Box", _) => {
                self.without_destructor(&contents, "on the heap", place)?;
                self.freeze(&mut contents, place);
                let kind = if owner == "Box" { Pointer::Box } else { Pointer::Arc };
                return Ok(Some(Val::Pointer(kind, self.slot(contents, place, 1)?)));
            }
            _ => return Ok(None),
        };
        let mut fields = vec![self.in_memory(contents, place)?];
        if shape == Shape::Mutex {
            fields.extend(self.mutex_state(place)?);
        }
        Ok(Some(Val::Record(shape, fields)))
    }

    fn library_call(&mut self, path: &syn::Path, segments: &[String], call: &syn::ExprCall) -> Flow {
        let (place, (owner, name)) = (span(call), last_two(segments));
        // The type that the function belongs to, as it is written.
        let mut prefix = path.clone();
        prefix.segments.pop();
        prefix.segments.pop_punct();
        let ty = syn::Type::Path(syn::TypePath { qself: None, path: prefix });
        if name == "default" && path.segments.len() > 1 && call.args.is_empty() {
            return self.default_of(&ty);
        }
        let mut arguments = self.operands(&call.args)?;
        let is_type = owner.starts_with(char::is_uppercase) || Scalar::named(owner).is_some();
        let result = match (is_type, arguments.as_mut_slice()) {
            (true, arguments) if !["Some", "Ok", "Err"].contains(&name) => {
                self.associated(owner, name, arguments, place)?
            }
            (_, arguments) => self.free_function(name, arguments, place)?,
        };
        let mut value =
            result.ok_or_else(|| self.unknown(span(path), &format!("this call of `{}`", segments.join("::"))))?;
        if name == "new" && path.segments.len() > 1 {
            self.ascribe(&mut value, &ty)?;
        }
        Ok(value)
    }

    fn associated(&mut self, owner: &str, name: &str, arguments: &mut [Val], place: Span) -> Flow<Option<Val>> {
        Ok(Some(match (owner, name, arguments) {
            ("Vec", "new", []) | ("Vec", "with_capacity", [_]) => Val::Record(Shape::Vec, Vec::new()),
            ("Duration", _, [Val::Int(..), ..]) => Val::Opaque(place.start),
            ("Arc" | "Rc", "clone", [Val::Pointer(_, pointer)]) => {
                let found = self.search(pointer.clone(), false, place, |_, _, value| {
                    Ok(matches!(value, Val::Pointer(Pointer::Arc, _)).then(|| value.clone()))
                })?;
                found.map_err(|other| self.mismatch(place, "an `Arc`", &other))?
            }
            ("Box", "leak", [Val::Pointer(_, pointee)]) => pointee.clone().reference(),
            ("Box", "into_raw", [Val::Pointer(_, pointee)]) => self.raw(pointee.clone(), place)?,
            ("UnsafeCell", "raw_get", [Val::Pointer(_, cell)]) => Val::Pointer(Pointer::Raw, cell.field(0)),
            (_, "new" | "from", [contents]) if Scalar::named(owner).is_none() => {
                return self.construct(owner, contents.clone(), place);
            }
            (_, "from", [value]) => match Scalar::named(owner) {
                Some(scalar) => self.convert(value.clone(), Ty::Known(scalar), place)?,
                None => return Ok(None),
            },
            (_, "from_ptr", [pointer]) if Scalar::in_atomic(owner).is_some() => {
                let ty = syn::Type::Path(syn::TypePath { qself: None, path: quote::format_ident!("{owner}").into() });
                let atomic = self.cast_pointer(pointer.clone(), &ty, place)?;
                self.pointee(atomic, place)?.reference()
            }
            (
                "i8" | "i16" | "i32" | "i64" | "isize" | "u8" | "u16" | "u32" | "u64" | "usize",
                _,
                [value, rest @ ..],
            ) => {
                if let Some(scalar) = Scalar::named(owner) {
                    self.typed(value.clone(), Ty::Known(scalar), place)?;
                }
                return self.integer_method(value.clone(), name, rest, place);
            }
            _ => return Ok(None),
        }))
    }

    fn free_function(&mut self, name: &str, arguments: &mut [Val], place: Span) -> Flow<Option<Val>> {
        let absent = Val::absent(place.end - 1);
        Ok(Some(match (name, arguments) {
            ("Some", [value]) => Val::option(Expr::Int(1), value.clone()),
            ("Ok", [value]) => Val::result(Expr::Int(1), value.clone(), absent),
            ("Err", [error]) => Val::result(Expr::Int(0), absent, error.clone()),
            ("spawn", [body]) => self.spawn(body, None, place)?,
            ("scope", [body]) => self.thread_scope(body, place)?,
            ("fence", [order]) => {
                let mode = self.ordering(order, crate::program::Kind::Fence, place)?;
                self.fence(mode, place)
            }
            ("_mm_sfence", []) => self.fence(Mode::Sf, place),
            ("_mm_mfence", []) => self.fence(Mode::Mf, place),
            ("_mm_stream_si32", [pointer, value]) => self.stream(pointer, value, Scalar::I32, place)?,
            ("_mm_stream_si64", [pointer, value]) => self.stream(pointer, value, Scalar::I64, place)?,
            // None of these orders anything between threads.
            ("spin_loop" | "spin_loop_hint" | "yield_now" | "_mm_pause" | "_mm_lfence", [])
            | ("sleep", [Val::Opaque(_)])
            | ("compiler_fence", [Val::Ordering(_)]) => Val::UNIT,
            ("black_box", [value]) => value.clone(),
            ("drop", [value]) => self.discard(value.clone(), place)?,
            ("forget", [_]) => Val::UNIT,
            ("min" | "max", [value, rest @ ..]) => return self.integer_method(value.clone(), name, rest, place),
            ("from_ref" | "from_mut", [Val::Pointer(_, pointee)]) => self.raw(pointee.clone(), place)?,
            (
                "read" | "read_volatile" | "write" | "write_volatile" | "replace",
                [pointer @ Val::Pointer(..), rest @ ..],
            ) => {
                let pointee = self.pointee(pointer.clone(), place)?;
                return self.plain_access(&pointee, name, rest, place);
            }
            ("swap", [Val::Pointer(_, one), Val::Pointer(_, other)]) => {
                let first = self.read(one, place)?;
                let Some(second) = self.plain_access(other, "replace", &[first], place)? else { return Ok(None) };
                return self.plain_access(one, "write", &[second], place);
            }
            _ => return Ok(None),
        }))
    }

    /// A read or a write through a pointer. A volatile one races as any other does.
    pub(super) fn plain_access(
        &mut self,
        target: &Place,
        name: &str,
        arguments: &[Val],
        place: Span,
    ) -> Flow<Option<Val>> {
        let held = self.fetch(target, place)?;
        self.without_destructor(&held, "that is read or written through a pointer", place)?;
        Ok(Some(match (name, arguments) {
            ("read" | "read_volatile", []) => self.read(target, place)?,
            ("write" | "write_volatile", [value]) => self.write(target, value.clone(), place).map(|()| Val::UNIT)?,
            ("replace", [value]) => {
                let mut old = self.read(target, place)?;
                self.freeze(&mut old, place);
                self.write(target, value.clone(), place).map(|()| old)?
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn fence(&mut self, mode: Mode, place: Span) -> Val {
        self.emit(StmtKind::Fence(mode), place);
        Val::UNIT
    }

    pub(super) fn array_length(&mut self, length: &syn::Expr) -> Flow<usize> {
        let (value, place) = (self.expr(length)?, span(length));
        let length = usize::try_from(self.known_integer(value, place)?).unwrap_or(usize::MAX);
        self.spend(length, || place).map(|()| length)
    }
}

/// The call that is all of `body`.
fn sole_call(body: &syn::Expr) -> Option<&syn::ExprCall> {
    match body {
        syn::Expr::Call(call) => Some(call),
        syn::Expr::Block(syn::ExprBlock { block, .. }) | syn::Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            match block.stmts.as_slice() {
                [syn::Stmt::Expr(only, _)] => sole_call(only),
                _ => None,
            }
        }
        _ => None,
    }
}
