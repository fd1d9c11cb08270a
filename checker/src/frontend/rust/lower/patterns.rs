//! `let`, `match` and their patterns.

use super::super::items::Target;
use super::super::scalar::{binary, not};
use super::super::syntax::{at, span};
use super::value::{Place, Pointer, Shape, Ty, Val};
use super::{Exit, Flow, Lower};
use crate::program::{BinaryOp, Expr};
use crate::text::Span;

/// The `let` statement that a pattern belongs to. Only such variables can be part of the outcome.
pub type Statement = Option<Span>;

/// The patterns inside a pattern, each with the number of its field.
type Parts<'p> = Vec<(usize, &'p syn::Pat)>;

impl Lower<'_> {
    pub(super) fn local(&mut self, local: &syn::Local) -> Flow<()> {
        let place = at(local.let_token.span).to(at(local.semi_token.span));
        let (pattern, ty) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else { return self.reserve(pattern, ty, place) };
        let is_name = matches!(pattern, syn::Pat::Ident(name) if name.by_ref.is_none());
        let matched = if !is_name && super::expr::is_place(&init.expr) {
            self.scrutinee(&init.expr)?
        } else {
            // A borrowed temporary lives as long as the variable, and every other one ends with the statement.
            let evaluate = |this: &mut Self| this.expr_of_type(&init.expr, ty);
            let value = if matches!(*init.expr, syn::Expr::Reference(_)) {
                evaluate(self)?
            } else {
                self.scoped(place, evaluate)?
            };
            match (pattern, &init.diverge) {
                (syn::Pat::Wild(_), _) => return self.discard(value, place).map(drop),
                (_, None) => {
                    let is_vector = is_name && matches!(value, Val::Record(Shape::Vec, _));
                    self.bind_value(pattern, value, Some(place))?;
                    if let (true, Some(syn::Type::Path(vector)), Some(slot)) = (is_vector, ty, self.slots.last_mut()) {
                        slot.element = super::types::type_arguments(&vector.path).pop().cloned().map(Into::into);
                    }
                    return Ok(());
                }
                (_, Some(_)) => self.spill(value, place)?,
            }
        };
        if let Some((_, otherwise)) = &init.diverge {
            let holds = self.test(pattern, &matched)?;
            self.when(not(holds), place, |this| this.expr(otherwise).map(drop))?;
        }
        self.bind(pattern, &matched, false, Some(place))
    }

    /// Declares the variables of a `let` without a value.
    fn reserve(&mut self, pattern: &syn::Pat, ty: Option<&syn::Type>, place: Span) -> Flow<()> {
        match (pattern, ty.and_then(|ty| self.scalar_named(ty))) {
            (syn::Pat::Ident(name), Some(scalar)) => {
                self.declare(&name.ident, Val::Int(Expr::Int(0), Ty::Known(scalar)), true, Some(place))
            }
            (syn::Pat::Ident(name), None) => self.declare(&name.ident, Val::Unset, true, Some(place)),
            (syn::Pat::Tuple(parts), _) => parts.elems.iter().enumerate().try_for_each(|(number, part)| {
                let own = if let Some(syn::Type::Tuple(types)) = ty { types.elems.get(number) } else { None };
                self.reserve(part, own, place)
            }),
            _ => Err(self.refuse(span(pattern), "this pattern without a value", "declare each variable by itself")),
        }
    }

    /// What is matched. An integer in memory is read once.
    pub(super) fn scrutinee(&mut self, expr: &syn::Expr) -> Flow<Place> {
        let (matched, place) = (self.place(expr, false)?, span(expr));
        if !matches!(self.fetch(&matched, place)?, Val::Cell(..)) {
            return Ok(matched);
        }
        let value = self.read(&matched, place)?;
        self.spill(value, place)
    }

    pub(super) fn arms(&mut self, matched: &Place, arms: &[syn::Arm]) -> Flow {
        let Some((arm, rest)) = arms.split_first() else { return Err(Exit::Diverged) };
        let place = span(&arm.pat);
        let bound = |this: &mut Self, expr: &syn::Expr| {
            this.scoped(place, |this| this.bind(&arm.pat, matched, false, None).and_then(|()| this.full_expr(expr)))
        };
        let mut holds = self.test(&arm.pat, matched)?;
        if let Some((_, guard)) = &arm.guard {
            let value = self.fetch(matched, place)?;
            self.without_destructor(&value, "in a `match` with a guard", place)?;
            let guarded = self.branch(holds, place, |this| bound(this, guard), |_| Ok(Val::bool(Expr::Int(0))))?;
            (holds, _) = self.integer(guarded, place)?;
        } else if rest.is_empty() {
            // rustc has checked that the arms cover everything.
            holds = Expr::Int(1);
        }
        let others = |this: &mut Self| this.deeper(|| place, |this| this.arms(matched, rest));
        self.branch(holds, place, |this| bound(this, &arm.body), others)
    }

    /// Whether the name in a pattern is a constant or a variant, and so no new variable.
    fn is_constant(&self, name: &syn::PatIdent) -> bool {
        match self.items.resolve(&name.ident.clone().into(), true) {
            Target::Const(..) | Target::Variant(..) => true,
            Target::Library(path) => path.last().is_some_and(|last| {
                last == "None" || super::super::scalar::ORDERINGS.iter().any(|(name, _)| name == last)
            }),
            _ => false,
        }
    }

    /// Follows references, as a pattern that is no reference does. Says whether there was one.
    fn peeled(&mut self, mut matched: Place, place: Span) -> Flow<(Place, Val, bool)> {
        let mut borrowed = false;
        loop {
            match self.fetch(&matched, place)? {
                Val::Pointer(Pointer::Reference, inner) => (matched, borrowed) = (inner, true),
                value => return Ok((matched, value, borrowed)),
            }
        }
    }

    /// For a pattern with fields: which value the tag must have if there is one, and the patterns of the fields.
    fn parts<'p>(&self, pattern: &'p syn::Pat, value: &Val) -> Flow<(Option<bool>, Parts<'p>)> {
        let refuse = || {
            self.refuse(
                span(pattern),
                &format!("this pattern for {}", value.noun()),
                "match on integers, tuples, structs, `Option` or `Result`",
            )
        };
        let Val::Record(shape, fields) = value else { return Err(refuse()) };
        let listed = match (pattern, shape) {
            (syn::Pat::Tuple(tuple), Shape::Tuple) => &tuple.elems,
            (syn::Pat::Slice(slice), Shape::Array) => &slice.elems,
            (syn::Pat::TupleStruct(tuple), Shape::Struct(_)) => &tuple.elems,
            (syn::Pat::TupleStruct(variant), _) => {
                let (tag, number) = match (self.items.library_name(&variant.path).as_deref(), shape) {
                    (Some("Some"), Shape::Option) | (Some("Ok"), Shape::Result) => (true, 1),
                    (Some("Err"), Shape::Result) => (false, 2),
                    _ => return Err(refuse()),
                };
                return Ok((Some(tag), variant.elems.iter().map(|inner| (number, inner)).collect()));
            }
            (syn::Pat::Struct(record), _) => {
                let numbered =
                    record.fields.iter().map(|field| Some((self.field_number(*shape, &field.member)?, &*field.pat)));
                return Ok((None, numbered.collect::<Option<_>>().ok_or_else(refuse)?));
            }
            _ => return Err(refuse()),
        };
        let rest = listed.iter().position(|inner| matches!(inner, syn::Pat::Rest(_)));
        if rest.map_or(listed.len() != fields.len(), |_| listed.len() > fields.len() + 1) {
            return Err(refuse());
        }
        let number = |at: usize| if rest.is_some_and(|rest| at > rest) { at + fields.len() - listed.len() } else { at };
        Ok((
            None,
            listed
                .iter()
                .enumerate()
                .filter(|(at, _)| Some(*at) != rest)
                .map(|(at, inner)| (number(at), inner))
                .collect(),
        ))
    }

    /// The condition under which `pattern` matches.
    pub(super) fn test(&mut self, pattern: &syn::Pat, matched: &Place) -> Flow<Expr> {
        let place = span(pattern);
        let constant = match pattern {
            syn::Pat::Wild(_) | syn::Pat::Rest(_) => return Ok(Expr::Int(1)),
            syn::Pat::Ident(name) if self.is_constant(name) => self.path_value(&name.ident.clone().into())?,
            syn::Pat::Ident(name) => {
                return name.subpat.as_ref().map_or(Ok(Expr::Int(1)), |(_, inner)| self.test(inner, matched));
            }
            syn::Pat::Paren(syn::PatParen { pat, .. }) | syn::Pat::Type(syn::PatType { pat, .. }) => {
                return self.test(pat, matched);
            }
            syn::Pat::Reference(reference) => {
                let pointee = self.deref(matched, false, place)?;
                return self.test(&reference.pat, &pointee);
            }
            syn::Pat::Or(cases) => {
                let holds: Vec<Expr> = cases.cases.iter().map(|case| self.test(case, matched)).collect::<Flow<_>>()?;
                return Ok(self.combined(BinaryOp::Or, holds, place));
            }
            syn::Pat::Lit(literal) => self.literal(&literal.lit)?,
            syn::Pat::Path(path) => self.path_value(&path.path)?,
            syn::Pat::Range(range) => {
                let value = self.through_references(matched.clone().reference(), place)?;
                let upper =
                    if matches!(range.limits, syn::RangeLimits::Closed(_)) { BinaryOp::Le } else { BinaryOp::Lt };
                let mut holds = Vec::new();
                for (op, bound) in [(BinaryOp::Ge, &range.start), (upper, &range.end)] {
                    if let Some(bound) = bound {
                        let bound = self.expr(bound)?;
                        holds.push(self.compare(op, value.clone(), bound, place)?);
                    }
                }
                return Ok(self.combined(BinaryOp::And, holds, place));
            }
            _ => {
                let (matched, value, _) = self.peeled(matched.clone(), place)?;
                let (tag, parts) = self.parts(pattern, &value)?;
                let mut holds = Vec::from_iter(tag.map(|tag| self.has_tag(&matched, tag, place)).transpose()?);
                if holds == [Expr::Int(0)] {
                    return Ok(Expr::Int(0));
                }
                for (number, inner) in parts {
                    holds.push(self.test(inner, &matched.field(number))?);
                }
                return Ok(self.combined(BinaryOp::And, holds, place));
            }
        };
        if let Val::Record(Shape::Option, _) = constant {
            let (matched, ..) = self.peeled(matched.clone(), place)?;
            if constant.fields()[0] == Val::bool(Expr::Int(0)) {
                return self.has_tag(&matched, false, place);
            }
        }
        self.compare(BinaryOp::Eq, matched.clone().reference(), constant, place)
    }

    fn has_tag(&mut self, matched: &Place, tag: bool, place: Span) -> Flow<Expr> {
        let (own, _) = self.integer(matched.field(0).reference(), place)?;
        // A side that is known to be absent may hold only a stand-in.
        let own = self.thread().simplified(&own);
        Ok(if tag { own } else { not(own) })
    }

    /// `op`, which is `And` or `Or`, of all the conditions.
    pub(super) fn combined(&mut self, op: BinaryOp, conditions: Vec<Expr>, place: Span) -> Expr {
        conditions
            .into_iter()
            .fold(Expr::Int(i64::from(op == BinaryOp::And)), |all, one| self.small(binary(op, all, one), place))
    }

    /// Binds a pattern that cannot fail.
    pub(super) fn bind_value(&mut self, pattern: &syn::Pat, mut value: Val, statement: Statement) -> Flow<()> {
        match pattern {
            syn::Pat::Type(typed) => {
                self.ascribe(&mut value, &typed.ty)?;
                self.bind_value(&typed.pat, value, statement)
            }
            syn::Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                self.declare(&name.ident, value, name.mutability.is_some(), statement)
            }
            _ => {
                let matched = self.spill(value, span(pattern))?;
                self.bind(pattern, &matched, false, statement)
            }
        }
    }

    /// Declares the variables of a pattern that matches.
    pub(super) fn bind(
        &mut self,
        pattern: &syn::Pat,
        matched: &Place,
        borrowed: bool,
        statement: Statement,
    ) -> Flow<()> {
        let place = span(pattern);
        match pattern {
            syn::Pat::Wild(_) | syn::Pat::Rest(_) | syn::Pat::Lit(_) | syn::Pat::Path(_) | syn::Pat::Range(_) => Ok(()),
            syn::Pat::Ident(name) if self.is_constant(name) => Ok(()),
            syn::Pat::Ident(name) => {
                let by_reference = borrowed || name.by_ref.is_some();
                let value = if by_reference { matched.clone().reference() } else { self.read(matched, place)? };
                self.declare(&name.ident, value, name.mutability.is_some(), statement)?;
                name.subpat.as_ref().map_or(Ok(()), |(_, inner)| self.bind(inner, matched, borrowed, statement))
            }
            syn::Pat::Paren(syn::PatParen { pat, .. }) | syn::Pat::Type(syn::PatType { pat, .. }) => {
                self.bind(pat, matched, borrowed, statement)
            }
            syn::Pat::Reference(reference) => {
                let pointee = self.deref(matched, false, place)?;
                self.bind(&reference.pat, &pointee, false, statement)
            }
            syn::Pat::Or(cases) => self.bind_cases(&Vec::from_iter(&cases.cases), matched, borrowed, statement),
            _ => {
                let (matched, value, peeled) = self.peeled(matched.clone(), place)?;
                let (_, parts) = self.parts(pattern, &value)?;
                parts.into_iter().try_for_each(|(number, inner)| {
                    self.bind(inner, &matched.field(number), borrowed || peeled, statement)
                })
            }
        }
    }

    /// `Ok(v) | Err(v)`: each variable gets its value from the first alternative that matches.
    fn bind_cases(&mut self, cases: &[&syn::Pat], matched: &Place, borrowed: bool, statement: Statement) -> Flow<()> {
        struct Found<'l, 'a>(&'l Lower<'a>, Vec<syn::PatIdent>);
        impl syn::visit::Visit<'_> for Found<'_, '_> {
            fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
                self.1.extend((!self.0.is_constant(name)).then(|| name.clone()));
                syn::visit::visit_pat_ident(self, name);
            }
        }
        let mut found = Found(self, Vec::new());
        cases.iter().take(1).for_each(|first| syn::visit::Visit::visit_pat(&mut found, first));
        let names = found.1;
        if names.is_empty() {
            return Ok(());
        }
        let values = self.case_values(cases, &names, matched, borrowed)?;
        let mut bound = names.iter().zip(values.fields());
        bound.try_for_each(|(name, value)| {
            self.declare(&name.ident, value.clone(), name.mutability.is_some(), statement)
        })
    }

    fn case_values(&mut self, cases: &[&syn::Pat], names: &[syn::PatIdent], matched: &Place, borrowed: bool) -> Flow {
        let Some((first, rest)) = cases.split_first() else { return Err(Exit::Diverged) };
        let place = span(first);
        let holds = if rest.is_empty() { Expr::Int(1) } else { self.test(first, matched)? };
        let values = |this: &mut Self| {
            this.bind(first, matched, borrowed, None)?;
            let values = names.iter().map(|name| this.path_value(&name.ident.clone().into()));
            Ok(Val::Record(Shape::Tuple, values.collect::<Flow<_>>()?))
        };
        let others = |this: &mut Self| this.deeper(|| place, |this| this.case_values(rest, names, matched, borrowed));
        self.branch(holds, place, |this| this.scoped(place, values), others)
    }
}
