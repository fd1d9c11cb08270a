//! Method calls: the search for the receiver, the file's own methods, and `clone`.

use super::super::items::attributes::derives_clone;
use super::super::syntax::{span, word};
use super::Lower;
use super::calls::Given;
use super::signatures::types_in;
use super::state::errors::{Errors, Exit, Flow};
use super::state::value::{Place, Pointer, Shape, Val};
use crate::text::Span;

/// The library's methods that take `&mut self`.
const MUTATING: [&str; 7] = ["as_mut_ptr", "drain", "get_mut", "iter_mut", "pop", "push", "take"];

/// A method call whose receiver has been found.
pub struct Call<'c> {
    pub name: &'c str,
    pub receiver: &'c Place,
    /// Whether a reference led to the receiver.
    pub is_borrowed: bool,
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
    pub(super) fn method(&mut self, syntax: &syn::ExprMethodCall) -> Flow {
        let (name, place) = (word(&syntax.method), span(syntax));
        let mutable = MUTATING.contains(&name.as_str()) || self.items.mutating.contains(&name);
        if self.items.foreign.contains(&name) {
            return Err(self.refuse(
                span(&syntax.method),
                "a method of an `impl` for a type of the library",
                "write a function",
            ));
        }
        let (receiver, mut is_borrowed) = (self.place(&syntax.receiver, mutable)?, false);
        let found = self.search(receiver, mutable, span(&syntax.receiver), |this, receiver, value| {
            let found = this.method_of(value, &Call { name: &name, receiver, is_borrowed, syntax, place });
            is_borrowed |= !matches!(value, Val::Pointer(Pointer::Box, _));
            found
        })?;
        found.map_err(|value| self.unknown(span(&syntax.method), &format!("the method `{name}` of {}", value.noun())))
    }

    fn call_method(&mut self, function: usize, call: &Call<'_>) -> Flow {
        let (receiver, place) = (call.receiver, call.place);
        let mut own = match self.items.functions[function].signature.receiver().map(|own| (&*own.ty, own.colon_token)) {
            Some((_, Some(colon))) => return Err(self.refuse(span(&colon), "a `self` with a type", "take `&self`")),
            Some((syn::Type::Reference(_), _)) => receiver.clone().reference(),
            _ => self.read(receiver, place)?,
        };
        let others = self
            .holding(|this, held| this.hold(&mut own, held, place).and_then(|()| this.operands(&call.syntax.args)))?;
        let arguments = self.generic_arguments(call.syntax.turbofish.as_ref())?;
        let given = Given { owner: None, arguments, result: Some(self.facts.type_at(place)) };
        self.call_with(function, &given, [vec![own], others].concat(), false, place)
    }

    /// Calls the method if `value`, which is at the call's receiver, has it.
    fn method_of(&mut self, value: &Val, call: &Call<'_>) -> Flow<Option<Val>> {
        let (receiver, place) = (call.receiver, call.place);
        if let Some(function) = self.items.user_method(value, call.name) {
            return self.call_method(function, call).map(Some);
        }
        match (value, call.name) {
            (Val::Pointer(Pointer::Arc, pointee), "as_ref") => return Ok(Some(pointee.clone().reference())),
            // The clone of a `&&T` is a `&T`.
            (Val::Pointer(Pointer::Reference, _), "clone") if call.is_borrowed => return Ok(Some(value.clone())),
            (Val::Pointer(Pointer::Reference, _), _) | (Val::Record(Shape::Guard, _), "clone") => return Ok(None),
            (Val::Record(Shape::Struct(index), _), "clone") if !derives_clone(&self.items.structs[*index].attrs) => {
                return Ok(None);
            }
            (_, "clone") => return self.cloned(receiver, place).map(Some),
            // In code that never runs, the error of a mutex that nothing poisons.
            (_, "into_inner") if *value == Val::PANIC && self.facts.survey.is_some() => return Err(Exit::Diverged),
            // These may have `Deref`, and the arguments must be evaluated just once.
            (
                Val::Pointer(Pointer::Arc | Pointer::Box, _)
                | Val::Record(Shape::Struct(_) | Shape::Enum(_) | Shape::Guard, _),
                _,
            ) => {
                return Ok(None);
            }
            (Val::Record(Shape::Array | Shape::Vec(_) | Shape::Range(_) | Shape::Adapter(_), _), _) => {
                return self.sequence_method(value, call);
            }
            _ => {}
        }
        let mut value = if let Val::Cell(..) | Val::Int(..) = value {
            self.read(receiver, span(&call.syntax.receiver))?
        } else {
            value.clone()
        };
        self.code.freeze(&mut value, place);
        let arguments = self.arguments(call.name, &call.syntax.args)?;
        let contents = receiver.field(0);
        Ok(Some(match (&value, call.name, arguments.as_slice()) {
            (Val::Int(..), ..) => return self.integer_method(value, call.name, &arguments, place),
            (Val::Record(shape, _), "get_mut" | "into_inner", []) if shape.is_interior() && *shape != Shape::Once => {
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
            (Val::Record(Shape::Mutex | Shape::Barrier(_) | Shape::Once, _), ..) => {
                return self.lock_method(&value, call, &arguments);
            }
            (Val::Record(Shape::Uninit, _), "write", [_]) => {
                self.plain_access(&contents, "write", &arguments, place).map(|_| contents.reference())?
            }
            (Val::Record(Shape::Uninit, _), "assume_init" | "assume_init_read", [])
            | (Val::Record(Shape::Poisoned, _), "into_inner", [])
            | (Val::Record(Shape::NonNull, _), "as_ptr", []) => self.read(&contents, place)?,
            (Val::Record(Shape::Uninit, _), "assume_init_ref" | "assume_init_mut", []) => contents.reference(),
            (Val::Record(Shape::Uninit, _), "assume_init_drop", []) => {
                self.drop_place(&contents, place).map(|()| Val::UNIT)?
            }
            (Val::Record(Shape::Uninit, _), "as_ptr" | "as_mut_ptr", []) => self.raw(contents, place)?,
            (Val::Record(Shape::NonNull, fields), "as_ref" | "as_mut", []) => {
                self.pointee(fields[0].clone(), place)?.reference()
            }
            // `park` may return at any time, so nothing can count on these.
            (Val::Record(Shape::Handle(_), _), "thread", []) => Val::THREAD,
            (Val::Opaque(_), "unpark", []) => Val::UNIT,
            (Val::Record(Shape::Scope(scope), _), "spawn", [body]) => self.spawn(body, Some(*scope), place)?,
            (Val::Record(Shape::Handle(thread), _), "join", []) => self.code.join(*thread, place),
            (Val::Record(shape, _), ..) if shape.is_tagged() => {
                return self.tagged_method(&value, call, &arguments);
            }
            (Val::Pointer(_, pointee), ..) => return self.pointer_method(pointee, call, &arguments),
            _ => return Ok(None),
        }))
    }

    pub(super) fn cloned(&mut self, original: &Place, place: Span) -> Flow {
        let value = self.fetch(original, place)?;
        if let Some(function) = self.items.user_method(&value, "Clone::clone") {
            return self.call_function(function, vec![original.clone().reference()], false, place);
        }
        match value {
            Val::Record(shape, fields) if shape.is_data() => {
                let fields = (0..fields.len()).map(|number| self.cloned(&original.field(number), place));
                Ok(Val::Record(shape, fields.collect::<Flow<_>>()?))
            }
            Val::Record(Shape::Range(_), _) => self.read(original, place),
            Val::Pointer(Pointer::Arc, ref pointee) => {
                self.retain(pointee, place);
                Ok(value)
            }
            Val::Record(..) | Val::Pointer(Pointer::Box, _) | Val::Closure(_) => {
                Err(self.unknown(place, &format!("cloning {}", value.noun())))
            }
            _ => self.read(original, place),
        }
    }
}
