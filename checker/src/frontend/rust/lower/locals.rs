//! `let`, and the temporaries whose lives it extends (the Rust Reference, "Temporary lifetime extension").

use std::ops::Range;

use super::super::items::{Items, Target};
use super::super::scalar::not;
use super::super::syntax::{at, is_place, span};
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::threads::{Extension, Thread};
use super::state::value::{Place, Ty, Val};
use crate::program::Expr;
use crate::text::Span;

/// The temporary that holds the place `expr`, or that the place is borrowed from.
fn root(expr: &syn::Expr, found: &mut Vec<Range<usize>>) {
    use syn::Expr::*;
    match expr {
        Field(syn::ExprField { base: expr, .. })
        | Index(syn::ExprIndex { expr, .. })
        | Paren(syn::ExprParen { expr, .. })
        | RawAddr(syn::ExprRawAddr { expr, .. })
        | Reference(syn::ExprReference { expr, .. })
        | Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => root(expr, found),
        _ => found.push(span(expr).range()),
    }
}

impl Lower<'_> {
    pub(super) fn local(&mut self, local: &syn::Local) -> Flow<()> {
        let place = at(local.let_token.span).to(at(local.semi_token.span));
        let (pattern, ty) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let mut temporaries = Vec::new();
        if let Some(init) = &local.init {
            self.items.extended(&init.expr, &mut temporaries);
            if is_extending(pattern) {
                root(&init.expr, &mut temporaries);
            }
        }
        let Thread { scopes, depth, frames, extensions, .. } = self.code.thread();
        extensions.push(Extension { temporaries, scopes: scopes.len(), depth: *depth, frames: frames.len() });
        let result = self.with_temporaries(place, |this| {
            match &local.init {
                Some(init) => this.initialize(pattern, ty, init, place),
                None => this.reserve(pattern, ty, place),
            }
            .map(|()| Val::UNIT)
        });
        self.code.thread().extensions.pop();
        result.map(drop)
    }

    /// The temporary for the value of the expression at `place`.
    pub(super) fn temporary_place(&mut self, mut value: Val, place: Span) -> Flow<Place> {
        let thread = self.code.threads.current();
        let Some(extension) = thread.extensions.last().filter(|own| own.temporaries.contains(&place.range())) else {
            return self.spill(value, place);
        };
        let outward = thread.scopes.len() - extension.scopes;
        if !thread.is_certain_since(extension.depth, extension.frames) {
            self.variables.without_destructor(&value, "that a `let` borrows on one path only", place)?;
        }
        self.code.freeze(&mut value, place);
        let slot = self.slot(value, place, 0)?;
        // Code that never runs leaves the scopes around it alone.
        self.own(slot.slot, if self.facts.survey.is_some() { 0 } else { outward }, place);
        Ok(slot)
    }

    fn initialize(
        &mut self,
        pattern: &syn::Pat,
        ty: Option<&syn::Type>,
        init: &syn::LocalInit,
        place: Span,
    ) -> Flow<()> {
        let is_name = matches!(pattern, syn::Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none());
        let matched = if !is_name && is_place(&init.expr) {
            let matched = self.scrutinee(&init.expr, [pattern])?;
            let ty = ty.map(|ty| self.denoted(ty)).transpose()?;
            ty.map_or(Ok(()), |ty| self.relate(&matched.clone().reference(), ty, place))?;
            matched
        } else {
            let value = match ty {
                Some(ty) => self.expr_of_type(&init.expr, ty, self.facts.instance)?,
                None => self.expr(&init.expr)?,
            };
            if is_name && init.diverge.is_none() {
                return self.bind_value(pattern, value, Some(place));
            }
            self.temporary_place(value, span(&init.expr))?
        };
        if let Some((_, otherwise)) = &init.diverge {
            let holds = self.test(pattern, &matched)?;
            let leave = |this: &mut Self| this.after_temporaries(place, |this| this.expr(otherwise));
            self.choose(not(holds), (place, place), (span(otherwise), leave), (Span::NONE, |_| Ok(Val::UNIT)))?;
        }
        self.bind(pattern, &matched, false, Some(place))
    }

    /// Declares the variables of a `let` without a value.
    fn reserve(&mut self, pattern: &syn::Pat, ty: Option<&syn::Type>, place: Span) -> Flow<()> {
        match (pattern, ty.and_then(|ty| self.items.scalar_named(ty))) {
            (syn::Pat::Ident(name), Some(scalar)) => {
                self.declare(&name.ident, Val::Int(Expr::Int(0), Ty::Known(scalar)), true, Some(place))
            }
            (syn::Pat::Ident(name), None) => {
                let ty = ty.map(|ty| self.denoted(ty)).transpose()?.unwrap_or_else(|| self.facts.type_at(span(name)));
                self.declare(&name.ident, Val::Unset, true, Some(place))?;
                self.variables.slots.last_mut().into_iter().for_each(|slot| slot.ty = Some(ty));
                Ok(())
            }
            (syn::Pat::Tuple(parts), _) => parts.elems.iter().enumerate().try_for_each(|(number, part)| {
                let own = if let Some(syn::Type::Tuple(types)) = ty { types.elems.get(number) } else { None };
                self.reserve(part, own, place)
            }),
            _ => Err(self.refuse(span(pattern), "this pattern without a value", "declare each variable by itself")),
        }
    }
}

/// Whether `pattern` borrows a part of the value it
fn is_extending(pattern: &syn::Pat) -> bool {
    use syn::Pat::*;
    match pattern {
        Ident(name) => name.by_ref.is_some(),
        Paren(inner) => is_extending(&inner.pat),
        Struct(record) => record.fields.iter().any(|field| is_extending(&field.pat)),
        Or(syn::PatOr { cases, .. }) => cases.iter().any(is_extending),
        Slice(syn::PatSlice { elems, .. })
        | Tuple(syn::PatTuple { elems, .. })
        | TupleStruct(syn::PatTupleStruct { elems, .. }) => elems.iter().any(is_extending),
        _ => false,
    }
}

impl Items<'_> {
    /// Finds the temporaries that the extending expression `expr` borrows.
    fn extended(&self, expr: &syn::Expr, found: &mut Vec<Range<usize>>) {
        use syn::Expr::*;
        fn tail(block: &syn::Block) -> Option<&syn::Expr> {
            if let syn::Stmt::Expr(tail, None) = block.stmts.last()? { Some(tail) } else { None }
        }
        let operands: Vec<&syn::Expr> = match expr {
            RawAddr(syn::ExprRawAddr { expr, .. }) | Reference(syn::ExprReference { expr, .. }) => {
                root(expr, found);
                vec![expr]
            }
            Cast(syn::ExprCast { expr, .. }) | Paren(syn::ExprParen { expr, .. }) => vec![expr],
            Array(syn::ExprArray { elems, .. }) | Tuple(syn::ExprTuple { elems, .. }) => elems.iter().collect(),
            Struct(record) => record.fields.iter().map(|field| &field.expr).collect(),
            Call(call) if self.is_constructor(&call.func) => call.args.iter().collect(),
            Block(syn::ExprBlock { block, .. }) | Unsafe(syn::ExprUnsafe { block, .. }) => Vec::from_iter(tail(block)),
            If(branch) => {
                tail(&branch.then_branch).into_iter().chain(branch.else_branch.iter().map(|(_, own)| &**own)).collect()
            }
            Match(choice) => choice.arms.iter().map(|arm| &*arm.body).collect(),
            _ => Vec::new(),
        };
        operands.into_iter().for_each(|operand| self.extended(operand, found));
    }

    fn is_constructor(&self, callee: &syn::Expr) -> bool {
        let syn::Expr::Path(callee) = callee else { return false };
        match self.resolve(&callee.path, true) {
            Target::Library(path) => path.last().is_some_and(|name| ["Some", "Ok", "Err"].contains(&name.as_str())),
            target => matches!(target, Target::Struct(_)),
        }
    }
}
