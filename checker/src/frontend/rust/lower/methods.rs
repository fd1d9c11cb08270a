//! Method calls: the file's own methods, and those of cells, pointers, `Option` and `Result`.

use super::super::items::Target;
use super::super::scalar::{Scalar, binary, not, unary};
use super::super::syntax::{span, word};
use super::types::types_in;
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::{BinaryOp, Expr, UnaryOp};
use crate::text::Span;

/// The library's methods that take `&mut self`.
const MUTATING: [&str; 7] = ["as_mut_ptr", "drain", "get_mut", "iter_mut", "pop", "push", "take"];

/// A method call whose receiver has been found.
pub struct Call<'c> {
    pub name: &'c str,
    pub receiver: &'c Place,
    pub syntax: &'c syn::ExprMethodCall,
    pub place: Span,
}

impl Call<'_> {
    /// The type in `::<..>`.
    pub fn type_argument(&self) -> Option<&syn::Type> {
        self.syntax.turbofish.as_ref().and_then(|list| types_in(list).pop())
    }
}

impl Lower<'_> {
    pub(super) fn user_method(&self, receiver: &Val, name: &str) -> Option<usize> {
        let owner = match receiver {
            Val::Record(Shape::Struct(index), _) => &self.items.structs[*index].ident,
            Val::Record(Shape::Enum(index), _) => &self.items.enums[*index].ident,
            _ => return None,
        };
        let Target::Function(function) = self.items.member(owner, name)? else { return None };
        self.items.functions[function].signature.receiver().map(|_| function)
    }

    pub(super) fn method(&mut self, syntax: &syn::ExprMethodCall) -> Flow {
        let (name, place) = (word(&syntax.method), span(syntax));
        let mutable = MUTATING.contains(&name.as_str()) || self.items.mutating.contains(&name);
        let receiver = self.place(&syntax.receiver, mutable)?;
        let found = self.search(receiver, mutable, span(&syntax.receiver), |this, receiver, value| {
            this.method_of(value, &Call { name: &name, receiver, syntax, place })
        })?;
        found.map_err(|value| self.unknown(span(&syntax.method), &format!("the method `{name}` of {}", value.noun())))
    }

    /// Calls the method if `value`, which is at the call's receiver, has it.
    fn method_of(&mut self, value: &Val, call: &Call<'_>) -> Flow<Option<Val>> {
        let (receiver, place) = (call.receiver, call.place);
        if let Some(function) = self.user_method(value, call.name) {
            if call.syntax.turbofish.is_some() {
                return Err(self.refuse(place, "a call with `::<..>`", "give the type as the suffix of a literal"));
            }
            let own = self.items.functions[function].signature.receiver().map(|own| (&*own.ty, own.colon_token));
            let mut arguments = vec![match own {
                Some((_, Some(colon))) => {
                    return Err(self.refuse(span(&colon), "a `self` with a type", "take `&self`"));
                }
                Some((syn::Type::Reference(_), _)) => receiver.clone().reference(),
                _ => self.read(receiver, place)?,
            }];
            self.freeze(&mut arguments[0], place);
            arguments.extend(self.operands(&call.syntax.args)?);
            return self.call_function(function, arguments, false, place).map(Some);
        }
        match (value, call.name) {
            (Val::Pointer(Pointer::Arc, pointee), "as_ref") => return Ok(Some(pointee.clone().reference())),
            (Val::Pointer(Pointer::Reference, _), _) => return Ok(None),
            (_, "clone") => return self.cloned(receiver, place).map(Some),
            // These may have `Deref`, and the arguments must be evaluated just once.
            (
                Val::Pointer(Pointer::Arc | Pointer::Box, _)
                | Val::Record(Shape::Struct(_) | Shape::Enum(_) | Shape::Guard, _),
                _,
            ) => {
                return Ok(None);
            }
            (Val::Record(Shape::Array | Shape::Vec | Shape::Range(_) | Shape::Adapter(_), _), _) => {
                return self.sequence_method(value, call);
            }
            _ => {}
        }
        let mut value = if let Val::Cell(..) | Val::Int(..) = value {
            self.read(receiver, span(&call.syntax.receiver))?
        } else {
            value.clone()
        };
        self.freeze(&mut value, place);
        let arguments = self.operands(&call.syntax.args)?;
        let contents = receiver.field(0);
        Ok(Some(match (&value, call.name, arguments.as_slice()) {
            (Val::Int(..), ..) => return self.integer_method(value, call.name, &arguments, place),
            (Val::Record(shape, _), "get_mut" | "into_inner", []) if shape.is_interior() => {
                let inner = if call.name == "get_mut" { contents.reference() } else { self.read(&contents, place)? };
                if *shape == Shape::Mutex { self.unless_poisoned(&value, inner, place) } else { inner }
            }
            (Val::Record(Shape::Cell | Shape::Atomic, _), "as_ptr", [])
            | (Val::Record(Shape::Shared, _), "get", []) => Val::Pointer(Pointer::Raw, contents),
            (Val::Record(Shape::Cell, _), "get", []) => self.read(&contents, place)?,
            (Val::Record(Shape::Cell, _), "set", _) => return self.plain_access(&contents, "write", &arguments, place),
            (Val::Record(Shape::Cell, _), "replace", _) => {
                return self.plain_access(&contents, "replace", &arguments, place);
            }
            (Val::Record(Shape::Atomic, fields), ..) => {
                return self.atomic_method(&fields[0], call.name, &arguments, place);
            }
            (Val::Record(Shape::Mutex, _), "lock", []) => self.lock(receiver, place)?,
            (Val::Record(Shape::Barrier(threads), fields), "wait", []) => match &fields[0] {
                Val::Cell(arrivals, _) => self.wait(arrivals, *threads, place),
                _ => return Ok(None),
            },
            (Val::Record(Shape::Scope(crew), _), "spawn", [body]) => self.spawn(body, Some(*crew), place)?,
            (Val::Record(Shape::Handle(thread), _), "join", []) => self.join(*thread, place),
            (Val::Record(shape, fields), ..) if shape.is_tagged() => {
                return self.tagged_method(*shape, fields.len(), call, &arguments);
            }
            (Val::Pointer(_, pointee), ..) => return self.pointer_method(pointee, call, &arguments),
            _ => return Ok(None),
        }))
    }

    pub(super) fn cloned(&mut self, original: &Place, place: Span) -> Flow {
        let value = self.fetch(original, place)?;
        if let Some(function) = self.user_method(&value, "clone") {
            return self.call_function(function, vec![original.clone().reference()], false, place);
        }
        match value {
            Val::Record(shape, fields) if shape.is_data() => {
                let fields = (0..fields.len()).map(|number| self.cloned(&original.field(number), place));
                Ok(Val::Record(shape, fields.collect::<Flow<_>>()?))
            }
            Val::Record(Shape::Range(_), _) => self.read(original, place),
            Val::Record(..) | Val::Pointer(Pointer::Box, _) | Val::Closure(_) => {
                Err(self.unknown(place, &format!("cloning {}", value.noun())))
            }
            _ => self.read(original, place),
        }
    }

    fn pointer_method(&mut self, pointee: &Place, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let (pointer, place) = (Val::Pointer(Pointer::Raw, pointee.clone()), call.place);
        Ok(Some(match (call.name, arguments) {
            ("cast" | "cast_mut" | "cast_const", []) => match call.type_argument() {
                Some(ty) => self.cast_pointer(pointer, ty, place)?,
                None => pointer,
            },
            ("add" | "sub" | "offset", [count]) => {
                let count = self.typed(
                    count.clone(),
                    if call.name == "offset" { Ty::Known(Scalar::ISIZE) } else { Ty::USIZE },
                    place,
                )?;
                self.advanced(pointee, if call.name == "sub" { unary(UnaryOp::Negate, count) } else { count }, place)?
            }
            _ => {
                let pointee = self.pointee(pointer, place)?;
                return self.plain_access(&pointee, call.name, arguments, place);
            }
        }))
    }

    /// A pointer to the element that is `count` after `pointee`.
    pub(super) fn advanced(&mut self, pointee: &Place, count: Expr, place: Span) -> Flow {
        let mut moved = pointee.clone();
        let index = moved.path.pop();
        match (index, self.fetch(&moved, place)?) {
            (Some(index), Val::Record(shape, _)) if shape.is_sequence() => {
                let index = if index == Expr::Int(0) { count } else { binary(BinaryOp::Add, index, count) };
                let index = self.thread().simplified(&index);
                moved.path.push(self.small(index, place));
                Ok(Val::Pointer(Pointer::Raw, moved))
            }
            _ => Err(self.refuse(
                place,
                "arithmetic on this pointer",
                "take it from an array, with `as_mut_ptr` or a cast",
            )),
        }
    }

    /// The methods of `Option` and `Result`.
    fn tagged_method(&mut self, shape: Shape, fields: usize, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let (receiver, place, absent) = (call.receiver, call.place, Val::absent(call.place.end - 1));
        let (tag, _) = self.integer(receiver.field(0).reference(), place)?;
        let tag = self.frozen(tag, place);
        let side = |this: &mut Self, number: usize| this.read(&receiver.field(number), place);
        // What a closure for the other side is given: the error, or nothing for `None`.
        let others = |this: &mut Self| (2..fields).map(|number| side(this, number)).collect::<Flow<Vec<Val>>>();
        let apply = |this: &mut Self, function: &Val| {
            side(this, 1).and_then(|value| this.invoke(function, vec![value], false, place))
        };
        Ok(Some(match (call.name, arguments) {
            ("is_some" | "is_ok", []) => Val::bool(tag),
            ("is_none" | "is_err", []) => Val::bool(not(tag)),
            ("unwrap", []) | ("expect", [_]) => {
                let tag = self.thread().simplified(&tag);
                // A thread that `join` reports has set `panicked` already.
                let is_echo = self.fetch(&receiver.field(fields - 1), place)? == Val::PANIC;
                self.when(not(tag), place, |this| {
                    if is_echo { this.unwind(place) } else { this.panic(place) }.map(drop)
                })?;
                side(self, 1)?
            }
            ("unwrap_err", []) | ("expect_err", [_]) if shape == Shape::Result => {
                self.panic_unless(not(tag), place)?;
                side(self, 2)?
            }
            ("unwrap_or", [default]) => {
                self.without_destructor(default, "as a default", place)?;
                self.branch(tag, place, |this| side(this, 1), |_| Ok(default.clone()))?
            }
            ("unwrap_or_else", [make]) => self.branch(
                tag,
                place,
                |this| side(this, 1),
                |this| others(this).and_then(|error| this.invoke(make, error, false, place)),
            )?,
            ("is_some_and" | "is_ok_and", [test]) => {
                self.branch(tag, place, |this| apply(this, test), |_| Ok(Val::bool(Expr::Int(0))))?
            }
            ("map", [function]) => self.branch(
                tag,
                place,
                |this| {
                    Ok(Val::Record(
                        shape,
                        [Val::bool(Expr::Int(1)), apply(this, function)?, Val::absent(span(&call.syntax.method).start)]
                            [..fields]
                            .to_vec(),
                    ))
                },
                |this| Ok(Val::Record(shape, [vec![Val::bool(Expr::Int(0)), absent], others(this)?].concat())),
            )?,
            ("ok", []) if shape == Shape::Result => Val::option(tag, side(self, 1)?),
            ("err", []) if shape == Shape::Result => Val::option(not(tag), side(self, 2)?),
            ("take", []) if shape == Shape::Option => {
                let mut old = Val::option(
                    tag,
                    self.fetch(&receiver.field(1), place).and_then(|value| self.loaded(value, place))?,
                );
                self.freeze(&mut old, place);
                self.write(&receiver.field(0), Val::bool(Expr::Int(0)), place)?;
                old
            }
            _ => return Ok(None),
        }))
    }
}
