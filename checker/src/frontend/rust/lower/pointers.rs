//! Expressions that name places: fields, elements, and what pointers point at.

use super::super::scalar::binary;
use super::super::syntax::span;
use super::places::either;
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::program::{BinaryOp, Expr};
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
                    None => this.expr(expr).and_then(|value| this.spill(value, at)),
                },
                syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                    this.place(expr, mutable).and_then(|pointer| this.deref(&pointer, mutable, at))
                }
                syn::Expr::Field(field) => {
                    let base = this.place(&field.base, mutable)?;
                    let found = this.search(base, mutable, at, |this, place, value| {
                        let number = if let Val::Record(shape, _) = value {
                            this.field_number(*shape, &field.member)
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
                _ => this.expr(expr).and_then(|value| this.spill(value, at)),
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
        let is_in_memory =
            !first.any(&|part| !matches!(part, Val::Cell(..) | Val::Record(..))) && self.droppables(&first) == 0;
        let Some(mut value) = either(condition, &first, &second).filter(|_| is_in_memory && one.view == other.view)
        else {
            return Ok(None);
        };
        self.freeze(&mut value, at);
        Ok(Some(Place { view: one.view, ..self.slot(value, at, 3)? }))
    }

    pub(super) fn checked_index(&mut self, index: Expr, length: usize, at: Span) -> Flow<Expr> {
        let index = self.thread().simplified(&index);
        let index = if matches!(index, Expr::Int(_) | Expr::Register(_)) {
            self.frozen(index, at)
        } else {
            self.temporary(index, at)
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
                let method = mutable.then(|| self.user_method(&value, "deref_mut")).flatten();
                let Some(function) = method.or_else(|| self.user_method(&value, "deref")) else { return Ok(None) };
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

    /// What a pointer points at. One that arithmetic has taken outside its array counts as a panic.
    pub(super) fn pointee(&mut self, pointer: Val, at: Span) -> Flow<Place> {
        let Val::Pointer(_, mut place) = pointer else { return Err(self.mismatch(at, "a pointer", &pointer)) };
        if let Some(index) = place.path.pop_if(|index| !matches!(index, Expr::Int(_))) {
            let length = self.fetch(&place, at)?.fields().len();
            place.path.push(self.checked_index(index, length, at)?);
        }
        Ok(place)
    }
}
