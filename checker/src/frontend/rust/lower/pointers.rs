//! Expressions that name places, and the pointers that lead to them.

use super::super::scalar::{Scalar, binary, unary};
use super::super::syntax::span;
use super::Lower;
use super::methods::Call;
use super::state::errors::{Errors, Flow};
use super::state::value::{Place, Pointer, Shape, Ty, Val, either};
use crate::program::{BinaryOp, Expr, UnaryOp};
use crate::text::Span;

impl Lower<'_> {
    /// The place that `expr` names, or else a temporary with its value.
    pub(super) fn place(&mut self, expr: &syn::Expr, mutable: bool) -> Flow<Place> {
        let at = span(expr);
        self.deeper(
            || at,
            |this| match expr {
                syn::Expr::Paren(inner) => this.place(&inner.expr, mutable),
                syn::Expr::Path(path) if path.qself.is_none() => match this.path_place(&path.path)? {
                    Some(place) => Ok(place),
                    None => this.expr(expr).and_then(|value| this.temporary_place(value, at)),
                },
                syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                    this.place(expr, mutable).and_then(|pointer| this.deref(&pointer, mutable, at))
                }
                syn::Expr::Field(field) => {
                    let base = this.place(&field.base, mutable)?;
                    let found = this.search(base, mutable, at, |this, place, value| {
                        let number = if let Val::Record(shape, _) = value {
                            this.items.field_number(*shape, &field.member)
                        } else {
                            None
                        };
                        Ok(number.filter(|&number| number < value.fields().len()).map(|number| place.field(number)))
                    })?;
                    found.map_err(|value| {
                        this.error(
                            span(&field.member),
                            format!("{} has no such field", value.noun()),
                            "see its declaration",
                        )
                    })
                }
                syn::Expr::Index(indexing) => {
                    let base = this.place(&indexing.expr, mutable)?;
                    let found = this.search(base, mutable, at, |_, place, value| {
                        Ok(matches!(value, Val::Record(shape, _) if shape.is_sequence())
                            .then(|| (place.clone(), value.fields().len())))
                    })?;
                    let (sequence, length) =
                        found.map_err(|value| this.mismatch(at, "an array or a vector", &value))?;
                    let index = this.expr(&indexing.index)?;
                    let index = this.typed(index, Ty::USIZE, span(&indexing.index))?;
                    Ok(sequence.element(this.checked_index(index, length, at)?))
                }
                _ => this.expr(expr).and_then(|value| this.temporary_place(value, at)),
            },
        )
    }

    /// A place that is `one` if the condition holds and else `other`, if both hold nothing but cells.
    pub(super) fn either_place(
        &mut self,
        condition: &Expr,
        one: &Place,
        other: &Place,
        at: Span,
    ) -> Flow<Option<Place>> {
        let (first, second) = (self.fetch(one, at)?, self.fetch(other, at)?);
        let is_in_memory = !first.any(&|part| !matches!(part, Val::Cell(..) | Val::Record(..)))
            && self.variables.droppables(&first) == 0;
        let Some(mut value) = either(condition, &first, &second).filter(|_| is_in_memory && one.view == other.view)
        else {
            return Ok(None);
        };
        self.code.freeze(&mut value, at);
        Ok(Some(Place { view: one.view, ..self.slot(value, at, 3)? }))
    }

    pub(super) fn checked_index(&mut self, index: Expr, length: usize, at: Span) -> Flow<Expr> {
        let index = self.code.thread().registers.simplified(&index);
        let index = if matches!(index, Expr::Int(_) | Expr::Register(_)) {
            self.code.frozen(index, at)
        } else {
            self.code.temporary(index, at)
        };
        self.panic_unless(binary(BinaryOp::ULt, index.clone(), Expr::Int(length as i64)), at)?;
        Ok(index)
    }

    /// Follows pointers from `place`, as `.` does, until `find` finds something. Otherwise gives the last value.
    pub(super) fn search<T>(
        &mut self,
        mut place: Place,
        mutable: bool,
        at: Span,
        mut find: impl FnMut(&mut Self, &Place, &Val) -> Flow<Option<T>>,
    ) -> Flow<Result<T, Val>> {
        loop {
            let value = self.fetch(&place, at)?;
            if let Some(found) = find(self, &place, &value)? {
                return Ok(Ok(found));
            }
            match self.step_through(&place, mutable, at)? {
                Some(inner) => place = inner,
                None => return Ok(Err(value)),
            }
        }
    }

    /// `*pointer`, for anything but a raw pointer.
    pub(super) fn step_through(&mut self, pointer: &Place, mutable: bool, at: Span) -> Flow<Option<Place>> {
        let value = self.fetch(pointer, at)?;
        Ok(match (&value, value.fields()) {
            (Val::Pointer(kind, place), _) if *kind != Pointer::Raw => Some(place.clone()),
            (Val::Record(Shape::Guard, _), [Val::Pointer(_, mutex)]) => Some(mutex.field(0)),
            _ => {
                let method = mutable.then(|| self.items.user_method(&value, "DerefMut::deref_mut")).flatten();
                let Some(function) = method.or_else(|| self.items.user_method(&value, "Deref::deref")) else {
                    return Ok(None);
                };
                match self.call_function(function, vec![pointer.clone().reference()], false, at)? {
                    Val::Pointer(_, place) => Some(place),
                    other => return Err(self.mismatch(at, "a reference", &other)),
                }
            }
        })
    }

    pub(super) fn deref(&mut self, pointer: &Place, mutable: bool, at: Span) -> Flow<Place> {
        match self.fetch(pointer, at)? {
            raw @ Val::Pointer(Pointer::Raw, _) => self.pointee(raw, at),
            other => self.step_through(pointer, mutable, at)?.ok_or_else(|| self.mismatch(at, "a pointer", &other)),
        }
    }

    /// What a pointer points at, as the type that it was cast to.
    pub(super) fn pointee(&mut self, pointer: Val, at: Span) -> Flow<Place> {
        self.referent(pointer, at).and_then(|place| self.aligned(place, at)).and_then(|place| self.viewed(place, at))
    }

    /// Where a pointer points. One that arithmetic has taken outside its array counts as a panic.
    pub(super) fn referent(&mut self, pointer: Val, at: Span) -> Flow<Place> {
        let Val::Pointer(kind, mut place) = pointer else { return Err(self.mismatch(at, "a pointer", &pointer)) };
        if kind == Pointer::Raw {
            self.loans.use_loan(place.slot, &self.variables.slots, &self.code, at)?;
        }
        if let Some(index) = place.path.pop_if(|index| !matches!(index, Expr::Int(_))) {
            let length = self.fetch(&place, at)?.fields().len();
            place.path.push(self.checked_index(index, length, at)?);
        }
        Ok(place)
    }

    pub(super) fn pointer_method(&mut self, pointee: &Place, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let (pointer, place) = (Val::Pointer(Pointer::Raw, pointee.clone()), call.place);
        Ok(Some(match (call.name, arguments) {
            ("cast_mut" | "cast_const", []) => pointer,
            ("cast", []) => {
                let view = call.type_argument().map(|ty| self.denoted(ty)).transpose()?;
                self.cast_pointer(pointee.clone(), view, place)?
            }
            ("is_null", []) => Val::bool(Expr::Int(0)),
            ("add" | "sub" | "offset", [count]) => {
                let ty = if call.name == "offset" { Ty::Known(Scalar::ISIZE) } else { Ty::USIZE };
                let count = self.typed(count.clone(), ty, place)?;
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
        let mut element = self.aligned(pointee.clone(), place)?;
        while let Some(outer) = element.parent() {
            match self.fetch(&outer, place)? {
                Val::Record(shape, _) if shape.is_sequence() => {
                    let index = element.path.swap_remove(outer.path.len());
                    let index = if index == Expr::Int(0) { count } else { binary(BinaryOp::Add, index, count) };
                    let index = self.code.thread().registers.simplified(&index);
                    let moved = Place { view: pointee.view, ..outer.element(self.code.small(index, place)) };
                    return Ok(Val::Pointer(Pointer::Raw, moved));
                }
                // These are as large as what they hold.
                Val::Record(Shape::Atomic | Shape::Shared | Shape::Cell | Shape::Uninit, _)
                    if pointee.view.is_some() =>
                {
                    element = outer
                }
                _ => break,
            }
        }
        Err(self.refuse(place, "arithmetic on this pointer", "take it from an array, with `as_mut_ptr` or a cast"))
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
        self.variables.without_destructor(&held, "that is read or written through a pointer", place)?;
        if name.starts_with("read") && held.any(&|part| matches!(part, Val::Record(shape, _) if shape.is_interior())) {
            return Err(self.refuse(place, "a copy of an atomic or a cell", "read what it holds"));
        }
        if self.code.is_fragment() && name.ends_with("_volatile") {
            self.code.count_volatile(&held, arguments.first(), place)?;
        }
        Ok(Some(match (name, arguments) {
            ("read" | "read_volatile", []) => self.read(target, place)?,
            ("write" | "write_volatile", [value]) => self.write(target, value.clone(), place).map(|()| Val::UNIT)?,
            ("replace", [value]) => {
                let mut old = self.read(target, place)?;
                self.code.freeze(&mut old, place);
                self.write(target, value.clone(), place).map(|()| old)?
            }
            _ => return Ok(None),
        }))
    }
}
