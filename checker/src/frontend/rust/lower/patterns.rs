//! `match`, and patterns.

use syn::visit::Visit;

use super::super::items::{Items, Target};
use super::super::scalar::not;
use super::super::syntax::span;
use super::Lower;
use super::state::errors::{Errors, Exit, Flow};
use super::state::value::{Place, Pointer, Shape, Ty, Val};
use crate::program::{BinaryOp, Expr};
use crate::text::Span;

/// The `let` statement that a pattern belongs to. Only such variables can be part of the outcome.
pub type Statement = Option<Span>;

/// The patterns inside a pattern, each with the number of its field.
type Parts<'p> = Vec<(usize, &'p syn::Pat)>;

/// The patterns in `pattern`, itself among them, that pass the test.
fn find<'p>(pattern: &'p syn::Pat, test: &mut dyn FnMut(&syn::Pat) -> bool) -> Vec<&'p syn::Pat> {
    struct Finder<'p, 't>(Vec<&'p syn::Pat>, &'t mut dyn FnMut(&syn::Pat) -> bool);
    impl<'p> Visit<'p> for Finder<'p, '_> {
        fn visit_pat(&mut self, pattern: &'p syn::Pat) {
            self.0.extend(self.1(pattern).then_some(pattern));
            syn::visit::visit_pat(self, pattern);
        }
    }
    let mut finder = Finder(Vec::new(), test);
    finder.visit_pat(pattern);
    finder.0
}

impl Lower<'_> {
    /// What is matched against `patterns`. An integer in memory is read once, if they read it and do not borrow it.
    pub(super) fn scrutinee<'p>(
        &mut self,
        expr: &syn::Expr,
        patterns: impl IntoIterator<Item = &'p syn::Pat>,
    ) -> Flow<Place> {
        let (matched, place, patterns) = (self.place(expr, false)?, span(expr), Vec::from_iter(patterns));
        if !matches!(self.fetch(&matched, place)?, Val::Cell(..))
            || patterns.iter().all(|pattern| matches!(pattern, syn::Pat::Wild(_)))
            || patterns.iter().any(|pattern| self.items.bindings(pattern).iter().any(|name| name.by_ref.is_some()))
        {
            return Ok(matched);
        }
        let value = self.read(&matched, place)?;
        self.spill(value, place)
    }

    /// The arms of the `match` at `whole`, from some arm on.
    pub(super) fn arms(&mut self, matched: &Place, arms: &[syn::Arm], whole: Span) -> Flow {
        let Some((arm, rest)) = arms.split_first() else { return Err(Exit::Diverged) };
        let place = span(&arm.pat);
        let mut holds = self.test(&arm.pat, matched)?;
        if let Some((_, guard)) = &arm.guard {
            holds = self.guarded(holds, &arm.pat, matched, guard)?;
        } else if rest.is_empty() {
            // rustc has checked that the arms cover everything.
            holds = Expr::Int(1);
        }
        let others = |this: &mut Self| this.deeper(|| place, |this| this.arms(matched, rest, whole));
        let later = rest.first().map_or(Span::NONE, |next| span(&next.pat).to(whole));
        self.choose(
            holds,
            (whole, place),
            (span(&arm.body), |this| this.bound_in(&arm.pat, matched, &arm.body)),
            (later, others),
        )
    }

    /// The value of `expr`, with the variables of a pattern that matches.
    fn bound_in(&mut self, pattern: &syn::Pat, matched: &Place, expr: &syn::Expr) -> Flow {
        self.scoped(span(pattern), |this| this.bind(pattern, matched, false, None).and_then(|()| this.full_expr(expr)))
    }

    /// Whether `pattern` matches, which `holds` says, and `guard` then holds too.
    pub(super) fn guarded(
        &mut self,
        holds: Expr,
        pattern: &syn::Pat,
        matched: &Place,
        guard: &syn::Expr,
    ) -> Flow<Expr> {
        let (place, code) = (span(pattern), span(guard));
        let value = self.fetch(matched, place)?;
        if !self.items.bindings(pattern).is_empty() {
            self.variables.without_destructor(&value, "in a `match` with a guard", place)?;
        }
        // Rust tries the guard for each alternative that matches.
        if let Some(cases) = find(pattern, &mut |inner| self.items.may_match_twice(inner)).first() {
            return Err(self.refuse(
                span(cases),
                "a guard on alternatives that overlap",
                "give each an arm of its own",
            ));
        }
        let fails = |_: &mut Self| Ok(Val::bool(Expr::Int(0)));
        let value = self.choose(
            holds,
            (code, place),
            (code, |this| this.bound_in(pattern, matched, guard)),
            (Span::NONE, fails),
        )?;
        self.typed(value, Ty::BOOL, code)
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

    /// The condition under which `pattern` matches.
    pub(super) fn test(&mut self, pattern: &syn::Pat, matched: &Place) -> Flow<Expr> {
        let place = span(pattern);
        let constant = match pattern {
            syn::Pat::Wild(_) | syn::Pat::Rest(_) => return Ok(Expr::Int(1)),
            syn::Pat::Ident(name) if self.items.is_constant(name) => self.path_value(&name.ident.clone().into())?,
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
                return Ok(self.code.combined(BinaryOp::Or, holds, place));
            }
            syn::Pat::Lit(literal) => self.facts.literal(&literal.lit)?,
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
                return Ok(self.code.combined(BinaryOp::And, holds, place));
            }
            _ => {
                let (matched, value, _) = self.peeled(matched.clone(), place)?;
                let (tag, parts) = self.items.parts(pattern, &value)?;
                let mut holds = Vec::from_iter(tag.map(|tag| self.has_tag(&matched, tag, place)).transpose()?);
                if holds == [Expr::Int(0)] {
                    return Ok(Expr::Int(0));
                }
                for (number, inner) in parts {
                    holds.push(self.test(inner, &matched.field(number))?);
                }
                return Ok(self.code.combined(BinaryOp::And, holds, place));
            }
        };
        if matches!(&constant, Val::Record(Shape::Struct(_), fields) if fields.is_empty()) {
            return Ok(Expr::Int(1));
        }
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
        let own = self.code.thread().registers.simplified(&own);
        Ok(if tag { own } else { not(own) })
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
            syn::Pat::Ident(name) if self.items.is_constant(name) => Ok(()),
            syn::Pat::Ident(name) => {
                // `mut` takes the value, even from behind a reference.
                let by_reference = name.by_ref.is_some() || borrowed && name.mutability.is_none();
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
                let (_, parts) = self.items.parts(pattern, &value)?;
                parts.into_iter().try_for_each(|(number, inner)| {
                    self.bind(inner, &matched.field(number), borrowed || peeled, statement)
                })
            }
        }
    }

    /// `Ok(v) | Err(v)`: each variable gets its value from the first alternative that matches.
    fn bind_cases(&mut self, cases: &[&syn::Pat], matched: &Place, borrowed: bool, statement: Statement) -> Flow<()> {
        let names = cases.first().map_or(Vec::new(), |first| self.items.bindings(first));
        if names.is_empty() {
            return Ok(());
        }
        let values = self.case_values(cases, &names, matched, borrowed)?;
        let mut bound = names.iter().zip(values.fields());
        bound.try_for_each(|(name, value)| {
            self.declare(&name.ident, value.clone(), name.mutability.is_some(), statement)
        })
    }

    fn case_values(&mut self, cases: &[&syn::Pat], names: &[&syn::PatIdent], matched: &Place, borrowed: bool) -> Flow {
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

impl Items<'_> {
    /// Whether `pattern` has alternatives that bind variables, and are not sure to exclude each other.
    fn may_match_twice(&self, pattern: &syn::Pat) -> bool {
        let syn::Pat::Or(cases) = pattern else { return false };
        let variant = |case: &syn::Pat| {
            if let syn::Pat::TupleStruct(own) = case { self.library_name(&own.path) } else { None }
        };
        let variants = std::collections::BTreeSet::from_iter(cases.cases.iter().filter_map(variant));
        variants.len() < cases.cases.len() && !self.bindings(pattern).is_empty()
    }

    /// The variables that `pattern` declares.
    pub(super) fn bindings<'p>(&self, pattern: &'p syn::Pat) -> Vec<&'p syn::PatIdent> {
        let names = find(pattern, &mut |inner| matches!(inner, syn::Pat::Ident(name) if !self.is_constant(name)));
        names
            .into_iter()
            .filter_map(|inner| if let syn::Pat::Ident(name) = inner { Some(name) } else { None })
            .collect()
    }

    /// Whether the name in a pattern is a constant or a variant, and so no new variable.
    fn is_constant(&self, name: &syn::PatIdent) -> bool {
        match self.resolve(&name.ident.clone().into(), true) {
            Target::Const(..) | Target::Variant(..) => true,
            Target::Struct(index) => matches!(self.structs[index].fields, syn::Fields::Unit),
            Target::Library(path) => path.last().is_some_and(|last| {
                last == "None" || super::super::scalar::ORDERINGS.iter().any(|(name, _)| name == last)
            }),
            _ => false,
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
                let (tag, number) = match (self.library_name(&variant.path).as_deref(), shape) {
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
        let names_rest = |inner: &syn::Pat| matches!(inner, syn::Pat::Ident(syn::PatIdent { subpat: Some((_, own)), .. }) if matches!(**own, syn::Pat::Rest(_)));
        if listed.iter().any(names_rest) {
            return Err(refuse());
        }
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
}
