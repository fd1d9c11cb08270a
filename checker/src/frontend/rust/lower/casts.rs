//! `as` and `cast`.
//!
//! A cast leaves a pointer where it is, and gives it a view: the type that it then points at. Each access and each
//! step of pointer arithmetic looks for a value of that type at the address, and is refused if there is none.

use super::super::scalar::Scalar;
use super::super::syntax::span;
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::inference::{Head, Role, head};
use super::state::value::{Place, Pointer, Shape, Ty, Val};
use crate::program::Expr;
use crate::text::Span;

/// Whether `expr` is a literal that takes its type from a cast around it, as in `-1 as i64`.
fn is_literal(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Paren(syn::ExprParen { expr, .. })
        | syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_) | syn::UnOp::Not(_), expr, .. }) => is_literal(expr),
        syn::Expr::Block(syn::ExprBlock { block, .. }) | syn::Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            matches!(block.stmts.last(), Some(syn::Stmt::Expr(tail, None)) if is_literal(tail))
        }
        _ => matches!(expr, syn::Expr::Lit(_)),
    }
}

/// Whether the first field of `value` is sure to be at its address.
fn starts_with_field(value: &Val) -> bool {
    use Shape::*;
    match value {
        Val::Record(Array, fields) => !fields.is_empty(),
        Val::Record(Atomic | Shared | Cell | Uninit | Struct(_), fields) => fields.len() == 1,
        _ => false,
    }
}

impl Lower<'_> {
    pub(super) fn cast(&mut self, cast: &syn::ExprCast) -> Flow {
        let (mut value, place) = (self.expr(&cast.expr)?, span(cast));
        let is_hole = matches!(&*cast.ty, syn::Type::Infer(_));
        let target =
            if is_hole { Some(self.facts.type_at(place)) } else { self.items.scalar_named(&cast.ty).map(Ty::Known) };
        match (&value, target) {
            // An address in a `usize` is the usual way to send a pointer. It stays a pointer, and arithmetic on it is an error.
            (Val::Pointer(_, pointee), Some(Ty::Known(Scalar::USIZE))) => {
                let view = self.facts.types.built(Head::Opaque, Vec::new());
                self.raw(Place { view: Some(view), ..pointee.clone() }, place)
            }
            (Val::Pointer(_, pointee), _) if is_hole => self.cast_pointer(pointee.clone(), None, place),
            (Val::Pointer(kind, pointee), None) => {
                let ty = self.denoted(&cast.ty)?;
                let Some((Head::Raw, parts)) = self.facts.types.structure(ty) else {
                    return match kind {
                        Pointer::Raw => Err(self.unknown(place, "this cast of a raw pointer")),
                        _ => self.ascribe(&mut value, &cast.ty).map(|()| value),
                    };
                };
                // A reference keeps its type, unless it is one to an array and becomes one to the first element.
                let is_array = matches!(self.variables.peek(pointee), Some(Val::Record(Shape::Array, _)));
                if *kind == Pointer::Raw || is_array {
                    return self.cast_pointer(pointee.clone(), Some(parts[0]), place);
                }
                self.relate(&value, ty, place).and_then(|()| self.raw(pointee.clone(), place))
            }
            (Val::Record(Shape::Enum(_), fields), Some(target)) => self.convert(fields[0].clone(), target, place),
            (Val::Int(expr, ty @ Ty::Open(_)), Some(target)) if is_literal(&cast.expr) => {
                self.facts.unify(*ty, target, place).map(|()| Val::Int(expr.clone(), target))
            }
            (Val::Int(_, ty), Some(target)) => {
                self.facts.types.fall_back(target, *ty);
                self.convert(value, target, place)
            }
            _ => Err(self.unknown(place, &format!("this cast of {}", value.noun()))),
        }
    }

    pub(super) fn convert(&mut self, value: Val, target: Ty, place: Span) -> Flow {
        if self.facts.types.decided(target).is_some() {
            return Err(self.refuse(place, "a conversion to what is no integer", "call the constructor"));
        }
        let (expr, ty) = self.integer(value, place)?;
        let expr = self.facts.scalar(target).cast(expr, self.facts.scalar(ty));
        Ok(self.int(expr, target, place))
    }

    /// A raw pointer to the address of `pointee`, for a value of type `view` or else of the type that its uses give.
    pub(super) fn cast_pointer(&mut self, pointee: Place, view: Option<Ty>, place: Span) -> Flow {
        let own = self.facts.variable_at(place, Role::Part(0));
        view.map_or(Ok(()), |view| self.facts.unify(own, view, place))?;
        if self.facts.types.is_open(own) {
            let is_address = pointee
                .view
                .and_then(|ty| self.facts.types.structure(ty))
                .is_some_and(|(head, _)| head == Head::Opaque);
            let before = Place { view: pointee.view.filter(|_| !is_address), ..pointee.clone() };
            let before = self.type_of(&before.reference(), place)?;
            self.facts.types.fall_back(own, before);
        }
        self.raw(Place { view: Some(own), ..pointee }, place)
    }

    /// The value of the view's type that is at the address of `place`. It keeps a view only if that is an integer
    /// or an atomic of the same size.
    pub(super) fn aligned(&mut self, place: Place, at: Span) -> Flow<Place> {
        let Some(view) = place.view else { return Ok(place) };
        let (mut inner, is_open) = (Place { view: None, ..place.clone() }, self.facts.types.is_open(view));
        let structure = self.facts.types.structure(view);
        if is_open && !matches!(self.variables.peek(&inner), Some(Val::Int(..) | Val::Cell(..))) {
            return Ok(inner);
        }
        if structure.is_some() {
            if let Some(found) = self.fitting(&inner, view, at)? {
                return Ok(found);
            }
            if !matches!(structure, Some((Head::Record(Shape::Atomic), _))) {
                let help = "the models have no mixed-size accesses; cast it back to the type that is there";
                return Err(self.refuse(at, "an access through a pointer that was cast to another type", help));
            }
        }
        inner = self.first_integer(inner, at)?;
        let (_, ty) = self.cell_at(&inner, at)?;
        let wanted = structure.as_ref().map_or(view, |(_, parts)| parts[0]);
        let (own, wanted) = (self.facts.scalar(ty), self.facts.scalar(wanted));
        if self.facts.types.is_ready && (own.bytes() != wanted.bytes() || structure.is_some() && own != wanted) {
            let error = self.mixed_sizes(own, wanted.bytes(), at);
            if is_open { self.facts.object(error) } else { Err(error) }?;
        }
        Ok(Place { view: (is_open || structure.is_some() || own != wanted).then_some(view), ..inner })
    }

    /// Of the values that start where `place` does, the outermost one of type `ty`.
    fn fitting(&mut self, place: &Place, ty: Ty, at: Span) -> Flow<Option<Place>> {
        let mut place = place.clone();
        while place.path.last() == Some(&Expr::Int(0))
            && let Some(outer) =
                place.parent().filter(|outer| self.variables.peek(outer).as_ref().is_some_and(starts_with_field))
        {
            place = outer;
        }
        while let Some(value) = self.variables.peek(&place) {
            self.code.spend(value.size(), || at)?;
            if self.fits(&value, ty, at)? {
                return Ok(Some(place));
            }
            if !starts_with_field(&value) {
                break;
            }
            place = place.field(0);
        }
        Ok(None)
    }

    /// Whether `value` has type `ty`, whose open parts it decides.
    fn fits(&mut self, value: &Val, ty: Ty, at: Span) -> Flow<bool> {
        let structure = self.facts.types.decided(ty);
        Ok(match (value, structure) {
            _ if self.facts.types.is_open(ty) => self.relate(value, ty, at).map(|()| true)?,
            (Val::Int(_, own) | Val::Cell(_, own), structure) => {
                let is_stand_in = self.facts.types.structure(*own).map(|(head, _)| head);
                is_stand_in == structure.map(|(head, _)| head)
                    && (!self.facts.types.is_ready || self.facts.scalar(*own) == self.facts.scalar(ty))
            }
            (Val::Pointer(Pointer::Raw, _), structure) => matches!(structure, Some((Head::Raw, _))),
            (Val::Pointer(_, pointee), _) => match self.variables.peek(pointee) {
                Some(held) => self.deeper(|| at, |this| this.fits(&held, ty, at))?,
                None => false,
            },
            (Val::Record(shape, fields), Some((own, parts))) if own == head(*shape) => {
                let length =
                    parts.get(1).filter(|_| *shape == Shape::Array).and_then(|&ty| self.facts.types.decided(ty));
                let mut holds = !matches!(length, Some((Head::Number(length), _)) if length != fields.len() as i64);
                let types = self.field_types(*shape, fields.len(), ty, at)?;
                holds &= types.is_some();
                for (field, ty) in fields.iter().zip(types.into_iter().flatten()) {
                    holds = holds && self.fits(field, ty, at)?;
                }
                holds
            }
            _ => false,
        })
    }

    /// The place through which to access what `place`, which is aligned, is seen as.
    pub(super) fn viewed(&mut self, place: Place, at: Span) -> Flow<Place> {
        if place.view.is_none_or(|view| self.facts.types.structure(view).is_none()) {
            return Ok(place);
        }
        let (address, ty) = self.cell_at(&place, at)?;
        self.spill(Val::Record(Shape::Atomic, vec![Val::Cell(address, ty)]), at)
    }

    /// The integer that is at the same address as `place`.
    pub(super) fn first_integer(&mut self, mut place: Place, at: Span) -> Flow<Place> {
        loop {
            match self.fetch(&place, at)? {
                Val::Int(..) | Val::Cell(..) => return Ok(place),
                value if starts_with_field(&value) => place = place.field(0),
                other => return Err(self.mismatch(at, "a pointer to an integer", &other)),
            }
        }
    }

    /// The address and the type of the integer at `place`, which must then be in memory.
    pub(super) fn cell_at(&mut self, place: &Place, at: Span) -> Flow<(Expr, Ty)> {
        self.raw(place.clone(), at)?;
        match self.fetch(place, at)? {
            Val::Cell(address, ty) => Ok((address, ty)),
            // The next pass finds it in memory.
            Val::Int(_, ty) => Ok((Expr::Int(0), ty)),
            other => Err(self.mismatch(at, "a pointer to an integer", &other)),
        }
    }
}
