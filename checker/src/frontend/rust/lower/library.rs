//! The functions of the standard library.

use super::super::items::Target;
use super::super::scaffolding::Flag;
use super::super::scalar::Scalar;
use super::super::syntax::span;
use super::calls::last_two;
use super::types::type_arguments;
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::{Expr, Mode, StmtKind};
use crate::text::Span;

impl Lower<'_> {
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
            ("Barrier", _) => {
                let threads = self.known_integer(contents, place)?.max(1);
                return Ok(Some(Val::Record(Shape::Barrier(threads), vec![self.new_state(Flag::Barrier, place)?])));
            }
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
            fields.extend([self.new_state(Flag::Mutex, place)?, self.new_state(Flag::Mutex, place)?]);
        }
        Ok(Some(Val::Record(shape, fields)))
    }

    pub(super) fn library_call(&mut self, path: &syn::Path, segments: &[String], call: &syn::ExprCall) -> Flow {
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
            (_, _, [Val::Pointer(_, atomic), rest @ ..]) if Scalar::in_atomic(owner).is_some() => {
                let found = self.search(atomic.clone(), false, place, |this, _, value| match value {
                    Val::Record(Shape::Atomic, cell) => this.atomic_method(&cell[0], name, rest, place),
                    _ => Ok(None),
                })?;
                return Ok(found.ok());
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
}
