//! The functions of the standard library.

use super::super::scaffolding::Flag;
use super::super::scalar::Scalar;
use super::super::syntax::{last_two, span};
use super::Lower;
use super::signatures::{angled, owner_of};
use super::state::errors::{Errors, Flow};
use super::state::inference::{Head, Role, head};
use super::state::value::{Place, Pointer, Shape, Ty, Val};
use crate::program::{Expr, Kind, Mode};
use crate::text::Span;

/// What to write in place of a part of the library that is not read.
fn alternative(owner: &str, name: &str) -> &'static str {
    match (owner, name) {
        ("AtomicPtr", _) | (_, "null" | "null_mut") => {
            "pointers cannot be in memory: keep the nodes in an array, and their indices in atomics"
        }
        ("mpsc", _) | (_, "channel" | "sync_channel") => {
            "pass the value through an `UnsafeCell` and a flag, or a `Mutex`"
        }
        ("RwLock", _) => "use a `Mutex`, or build the lock from atomics",
        ("Condvar", _) => "wait in a loop that locks the `Mutex`, or that loads an atomic",
        ("LazyLock", _) => "use `OnceLock::get_or_init`",
        ("Builder", _) => "use `thread::spawn`",
        _ => "docs/rust.md lists what is",
    }
}

impl Lower<'_> {
    /// `owner::new(contents)`.
    pub(super) fn construct(&mut self, owner: &str, mut contents: Val, place: Span) -> Flow<Option<Val>> {
        let shape = match (owner, Scalar::in_atomic(owner)) {
            (_, Some(scalar)) => {
                contents = Val::Int(self.typed(contents, Ty::Known(scalar), place)?, Ty::Known(scalar));
                Shape::Atomic
            }
            ("UnsafeCell" | "SyncUnsafeCell", _) => Shape::Shared,
            ("Cell", _) => Shape::Cell,
            ("Mutex", _) => Shape::Mutex,
            ("Barrier", _) => {
                self.relate(&contents, Ty::USIZE, place)?;
                let threads = self.known_integer(contents, place)?.max(1);
                return Ok(Some(Val::Record(
                    Shape::Barrier(threads),
                    vec![self.code.new_state(Flag::Barrier, place)?],
                )));
            }
            // Its count is read as an `Arc`'s, which is right only as long as the compiler keeps it to one thread.
            ("Rc", _) if self.items.source.text().contains("unsafe") => {
                return Err(self.error(place, "`Rc` is not supported in a file with `unsafe`", "use `Arc`"));
            }
            ("Arc" | "Rc", _) => return self.allocate(Pointer::Arc, contents, place).map(Some),
            ("Box", _) => return self.allocate(Pointer::Box, contents, place).map(Some),
            ("MaybeUninit", _) => {
                self.variables.without_destructor(&contents, "in a `MaybeUninit`", place)?;
                return Ok(Some(Val::Record(Shape::Uninit, vec![contents])));
            }
            _ => return Ok(None),
        };
        let mut fields = vec![self.in_memory(contents, place)?];
        if shape == Shape::Mutex {
            fields.extend([self.code.new_state(Flag::Mutex, place)?, self.code.new_state(Flag::Mutex, place)?]);
        }
        Ok(Some(Val::Record(shape, fields)))
    }

    pub(super) fn library_call(&mut self, path: &syn::Path, segments: &[String], call: &syn::ExprCall) -> Flow {
        let (place, (owner, name)) = (span(call), last_two(segments));
        if let ("default", Some(ty), true) = (name, owner_of(path), call.args.is_empty()) {
            return self.default_of(&ty);
        }
        let mut arguments = self.arguments(name, &call.args)?;
        let is_type = owner.starts_with(char::is_uppercase) || Scalar::named(owner).is_some();
        let result = match (is_type, arguments.as_mut_slice()) {
            (true, arguments) if !["Some", "Ok", "Err"].contains(&name) => {
                self.associated(owner, name, arguments, place)?
            }
            (_, arguments) => self.free_function(owner, name, arguments, place)?,
        };
        let what = format!("this call of `{}`", segments.join("::"));
        let value = result.ok_or_else(|| self.refuse(span(path), &what, alternative(owner, name)))?;
        let ty = self.facts.type_at(place);
        self.relate(&value, ty, place)?;
        self.library_value(path, name, value)
    }

    /// `value`, which the constructor at `path` made, with the type that the path may spell out.
    pub(super) fn library_value(&mut self, path: &syn::Path, name: &str, mut value: Val) -> Flow {
        if ["Some", "None", "Ok", "Err"].contains(&name) {
            let types = self.generic_arguments(angled(path))?;
            value.fields()[1..].iter().zip(types).try_for_each(|(side, ty)| self.relate(side, ty, span(path)))?;
        } else if !["new", "uninit", "with_capacity"].contains(&name) || matches!(value, Val::Record(Shape::Option, _))
        {
            return Ok(value);
        }
        owner_of(path).map_or(Ok(()), |ty| self.ascribe(&mut value, &ty))?;
        Ok(value)
    }

    /// The contents of the new, empty `shape` at `place`.
    fn empty(&mut self, shape: Shape, place: Span) -> Flow {
        let (ty, contents) = (self.facts.type_at(place), self.facts.variable_at(place, Role::Part(0)));
        let own = self.facts.types.built(head(shape), vec![contents]);
        self.facts.unify(ty, own, place).and_then(|()| self.blank(contents, place))
    }

    /// `array::from_fn`.
    fn generated(&mut self, make: &Val, place: Span) -> Flow {
        let ty = self.facts.type_at(place);
        let length = self.facts.types.decided(ty).and_then(|(_, parts)| self.facts.types.decided(*parts.get(1)?));
        let Some((Head::Number(length), _)) = length else {
            let error = self.refuse(place, "`from_fn` without a length", "give the type of the array in the `let`");
            return self.facts.object(error).map(|()| Val::Int(Expr::Int(0), ty));
        };
        self.code.spend(length as usize, || place)?;
        let elements = (0..length as usize).map(|index| {
            let mut element = self.invoke(make, vec![Val::usize(index)], false, place)?;
            self.code.freeze(&mut element, place);
            Ok(element)
        });
        let elements = elements.collect::<Flow<_>>()?;
        self.sequence(Shape::Array, elements, place)
    }

    fn associated(&mut self, owner: &str, name: &str, arguments: &mut [Val], place: Span) -> Flow<Option<Val>> {
        Ok(Some(match (owner, name, arguments) {
            ("Vec", "new" | "with_capacity", capacity @ ([] | [_])) => {
                capacity.iter().try_for_each(|capacity| self.relate(capacity, Ty::USIZE, place))?;
                Val::Record(self.facts.vector(place), Vec::new())
            }
            ("Duration", "new" | "from_secs" | "from_millis" | "from_micros" | "from_nanos", [length, ..]) => {
                self.relate(length, Ty::Known(Scalar::U64), place).map(|()| Val::Opaque(place.start))?
            }
            ("MaybeUninit", "uninit" | "zeroed", []) => {
                Val::Record(Shape::Uninit, vec![self.empty(Shape::Uninit, place)?])
            }
            ("Once" | "OnceLock", "new", []) => {
                let contents = if owner == "Once" { Val::UNIT } else { self.empty(Shape::Once, place)? };
                self.variables.without_destructor(&contents, "in a `OnceLock`", place)?;
                Val::Record(
                    Shape::Once,
                    vec![self.in_memory(contents, place)?, self.code.new_state(Flag::Once, place)?],
                )
            }
            ("NonNull", "new" | "new_unchecked" | "from", [Val::Pointer(_, pointee)]) => {
                let pointer = Val::Record(Shape::NonNull, vec![self.raw(pointee.clone(), place)?]);
                if name == "new" { Val::option(Expr::Int(1), pointer) } else { pointer }
            }
            ("Arc" | "Rc", "clone", [Val::Pointer(_, pointer)]) => {
                let found = self.search(pointer.clone(), false, place, |this, found, value| {
                    matches!(value, Val::Pointer(Pointer::Arc, _)).then(|| this.cloned(found, place)).transpose()
                })?;
                found.map_err(|other| self.mismatch(place, "an `Arc`", &other))?
            }
            ("Box", "leak", [Val::Pointer(_, pointee)]) => pointee.clone().reference(),
            ("Box", "into_raw", [Val::Pointer(_, pointee)]) => self.raw(pointee.clone(), place)?,
            ("Box", "from_raw", [pointer]) => self.reclaim(pointer, place)?,
            ("UnsafeCell", "raw_get", [cell]) => {
                Val::Pointer(Pointer::Raw, self.pointee(cell.clone(), place)?.field(0))
            }
            (_, "new" | "from", [contents]) if Scalar::named(owner).is_none() => {
                return self.construct(owner, contents.clone(), place);
            }
            (_, "from", [value]) => match Scalar::named(owner) {
                Some(scalar) => self.convert(value.clone(), Ty::Known(scalar), place)?,
                None => return Ok(None),
            },
            (_, "from_ptr", [Val::Pointer(kind, pointee)]) if Scalar::in_atomic(owner).is_some() => {
                let parts = Vec::from_iter(Scalar::in_atomic(owner).map(Ty::Known));
                let [wanted, view] =
                    [Head::Raw, head(Shape::Atomic)].map(|head| self.facts.types.built(head, parts.clone()));
                self.relate(&Val::Pointer(*kind, pointee.clone()), wanted, place)?;
                let atomic = self.raw(Place { view: Some(view), ..pointee.clone() }, place)?;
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

    fn free_function(&mut self, owner: &str, name: &str, arguments: &mut [Val], place: Span) -> Flow<Option<Val>> {
        let absent = self.facts.absent(place, 1);
        Ok(Some(match (name, arguments) {
            ("Some", [value]) => Val::option(Expr::Int(1), value.clone()),
            ("Ok", [value]) => Val::result(Expr::Int(1), value.clone(), absent),
            ("Err", [error]) => Val::result(Expr::Int(0), absent, error.clone()),
            ("spawn", [body]) => self.spawn(body, None, place)?,
            ("scope", [body]) => self.thread_scope(body, place)?,
            ("fence", [order]) => {
                let mode = self.ordering(order, Kind::Fence, place)?;
                self.code.fence(mode, place)
            }
            ("_mm_sfence", []) => self.code.fence(Mode::Sf, place),
            ("_mm_mfence", []) => self.code.fence(Mode::Mf, place),
            ("_mm_stream_si32", [pointer, value]) => self.stream(pointer, value, Scalar::I32, place)?,
            ("_mm_stream_si64", [pointer, value]) => self.stream(pointer, value, Scalar::I64, place)?,
            // None of these orders anything between threads.
            ("spin_loop" | "spin_loop_hint" | "yield_now" | "park" | "_mm_pause" | "_mm_lfence", [])
            | ("sleep" | "park_timeout", [Val::Opaque(_)]) => Val::UNIT,
            ("compiler_fence", [order]) => self.ordering(order, Kind::Fence, place).map(|_| Val::UNIT)?,
            ("current", []) => Val::THREAD,
            ("abort", []) => self.panic(place)?,
            ("from_fn", [make]) if owner != "iter" => self.generated(make, place)?,
            ("black_box", [value]) => value.clone(),
            ("drop", [value]) => self.discard(value.clone(), place)?,
            ("forget", [_]) => Val::UNIT,
            ("min" | "max", [value, rest @ ..]) => return self.integer_method(value.clone(), name, rest, place),
            ("from_ref" | "from_mut", [Val::Pointer(_, pointee)]) if !["slice", "array"].contains(&owner) => {
                self.raw(pointee.clone(), place)?
            }
            (
                "read" | "read_volatile" | "write" | "write_volatile" | "replace",
                [pointer @ Val::Pointer(..), rest @ ..],
            ) => {
                let pointee = self.pointee(pointer.clone(), place)?;
                return self.plain_access(&pointee, name, rest, place);
            }
            ("swap", [one, other]) => {
                let (one, other) = (&self.pointee(one.clone(), place)?, &self.pointee(other.clone(), place)?);
                let first = self.read(one, place)?;
                let Some(second) = self.plain_access(other, "replace", &[first], place)? else { return Ok(None) };
                return self.plain_access(one, "write", &[second], place);
            }
            _ => return Ok(None),
        }))
    }
}
