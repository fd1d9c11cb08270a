//! Closures: what they capture, and their calls, which are inlined.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::Visit;

use super::super::syntax::{span, word};
use super::macros::placeholders;
use super::state::errors::{Errors, Flow};
use super::state::inference::Head;
use super::state::value::{Closure, Place, Shape, Val};
use super::state::variables::Liveness;
use super::{Fact, Lower};
use crate::text::Span;

/// One use of a name that could be a variable.
#[derive(Default)]
struct Mention {
    field: Option<syn::Member>,
    /// Whether it follows `&` or `*`, and so moves nothing.
    is_borrowed: bool,
}

type Mentions = BTreeMap<String, Vec<Mention>>;

fn mentions(tokens: TokenStream, found: &mut Mentions) {
    let is_dot = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.');
    let is_call = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Parenthesis,
        other => other.to_string() == ":",
    };
    let (tokens, mut dots) = (Vec::from_iter(tokens), 0);
    for (number, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => mentions(group.stream(), found),
            TokenTree::Ident(name) if dots != 1 => {
                let field = match &tokens[number + 1..] {
                    [dot, field, rest @ ..] if is_dot(dot) && !rest.first().is_some_and(is_call) => {
                        // `t.0.1` ends in a literal of two numbers.
                        field.to_string().split('.').next().and_then(|field| syn::parse_str(field).ok())
                    }
                    _ => None,
                };
                let is_borrowed = tokens[..number]
                    .last()
                    .is_some_and(|last| matches!(last, TokenTree::Punct(own) if "&*".contains(own.as_char())));
                found.entry(word(name)).or_default().push(Mention { field, is_borrowed });
            }
            TokenTree::Literal(literal) => placeholders(&literal.to_string())
                .into_iter()
                .for_each(|name| found.entry(name).or_default().push(Mention::default())),
            _ => {}
        }
        dots = if is_dot(token) { dots + 1 } else { 0 };
    }
}

/// Whether the closure has a variable of its own called `name`.
fn rebinds(syntax: &syn::ExprClosure, name: &str) -> bool {
    struct Finder<'n>(&'n str, bool);
    impl Visit<'_> for Finder<'_> {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.1 |= word(&pattern.ident) == self.0;
            syn::visit::visit_pat_ident(self, pattern);
        }
    }
    let mut finder = Finder(name, false);
    finder.visit_expr_closure(syntax);
    finder.1
}

/// The call that is all of `body`.
fn sole_call(body: &syn::Expr) -> Option<&syn::ExprCall> {
    match body {
        syn::Expr::Call(call) => Some(call),
        syn::Expr::Block(syn::ExprBlock { block, .. }) | syn::Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            match block.stmts.as_slice() {
                [syn::Stmt::Expr(only, _)] => sole_call(only),
                _ => None,
            }
        }
        _ => None,
    }
}

impl Lower<'_> {
    /// Only a closure that `is_spawned` at once may own values with destructors: its thread drops them.
    pub(super) fn closure(&mut self, syntax: &syn::ExprClosure, is_spawned: bool) -> Flow {
        let place = span(syntax);
        if syntax.asyncness.is_some() {
            return Err(self.refuse(place, "`async`", "use threads"));
        }
        self.code.spend(place.range().len() / 8, || place)?;
        let ty = self.facts.type_at(place);
        self.facts.types.parts(ty, Head::Function, 1 + syntax.inputs.len());
        self.doubt(place, Some(ty));
        let (mut names, mut borrowed, mut owned) = (Mentions::new(), Vec::new(), Vec::new());
        mentions(syntax.body.to_token_stream(), &mut names);
        for (number, (name, uses)) in names.into_iter().enumerate() {
            let Some(variable) = self.variables.variable(&name) else { continue };
            let slot = &self.variables.slots[variable.slot];
            if syntax.capture.is_none() || slot.value == Val::Unset || matches!(slot.liveness, Liveness::Always(false))
            {
                // Its body may move the value, and then the closure owns it from the start. Only a call shows that.
                if self.variables.droppables(&slot.value) > 0
                    && uses.iter().any(|own| own.field.is_none() && !own.is_borrowed)
                    && self.facts.survey.is_none()
                    && !self.facts.knows(Fact::Called(place.start))
                {
                    let what = "a closure that is never called and may own a value with a destructor";
                    self.facts.object(self.refuse(place, what, "remove it"))?;
                }
                borrowed.push((name, variable.slot));
                continue;
            }
            let may_own = is_spawned && self.variables.droppables(&slot.value) > 0 && !rebinds(syntax, &name);
            let mut value = self.captured(&variable, &uses, may_own, place)?;
            self.code.freeze(&mut value, place);
            owned.push((name, self.slot(value, place, 8 + number)?.slot));
        }
        Ok(Val::Closure(Rc::new(Closure {
            syntax: Rc::new(syntax.clone()),
            borrowed,
            owned,
            instance: self.facts.instance,
            ty,
        })))
    }

    /// What `move` takes of a variable: the fields that the closure mentions, or else all of it.
    fn captured(&mut self, variable: &Place, uses: &[Mention], may_own: bool, place: Span) -> Flow {
        let mut value = self.fetch(variable, place)?;
        let shape =
            if let Val::Record(shape @ (Shape::Tuple | Shape::Struct(_)), _) = value { Some(shape) } else { None };
        let numbers: Option<Vec<usize>> =
            uses.iter().map(|own| self.items.field_number(shape?, own.field.as_ref()?)).collect();
        if may_own && numbers.is_none() {
            return self.read(variable, place);
        }
        if self.variables.droppables(&value) > 0 {
            let help = "give the closure straight to `spawn`, and have it use the whole variable under its own name";
            return Err(self.refuse(place, "this `move` of a value with a destructor", help));
        }
        if let (Val::Record(_, parts), Some(numbers)) = (&mut value, numbers) {
            let unused = parts.iter_mut().enumerate().filter(|(number, _)| !numbers.contains(number));
            unused
                .filter(|(_, part)| matches!(part, Val::Cell(..)))
                .for_each(|(_, part)| *part = Val::Opaque(place.start));
        }
        self.loaded(value, place)
    }

    /// A closure that is moved or copied. A copy has its own variables, which matters if it assigns them.
    pub(super) fn copied(&mut self, closure: Rc<Closure>, place: Span) -> Flow {
        let mut copy = Closure::clone(&closure);
        for (_, slot) in &mut copy.owned {
            let (start, end, number) = self.variables.slots[*slot].origin;
            if self.facts.knows(Fact::InMemory((start, end, number)))
                || matches!(self.variables.slots[*slot].value, Val::Closure(_))
            {
                let value = self.deeper(|| place, |this| this.read(&Place::of(*slot), place))?;
                *slot = self.slot(value, Span { start, end }, number)?.slot;
            }
        }
        Ok(Val::Closure(if copy.owned == closure.owned { closure } else { Rc::new(copy) }))
    }

    /// The arguments of a call of `name`.
    pub(super) fn arguments(&mut self, name: &str, exprs: &Punctuated<syn::Expr, syn::Token![,]>) -> Flow<Vec<Val>> {
        match (name, exprs.first()) {
            ("spawn", Some(syn::Expr::Closure(body))) if exprs.len() == 1 => Ok(vec![self.closure(body, true)?]),
            _ => self.operands(exprs),
        }
    }

    /// `body`, whose values with destructors now belong to the innermost scope of the running thread.
    pub(super) fn handed_over(&mut self, body: &Val, place: Span) -> Flow {
        let Val::Closure(closure) = body else { return Ok(body.clone()) };
        let mut own = Closure::clone(closure);
        for (_, slot) in &mut own.owned {
            let (start, end, number) = self.variables.slots[*slot].origin;
            if self.variables.droppables(&self.variables.slots[*slot].value) > 0 {
                let value = self.fetch(&Place::of(*slot), place)?;
                let value = self.code.in_registers(value, "_own", true, place);
                *slot = self.owned_slot(value, Span { start, end }, usize::MAX - number)?.slot;
            }
        }
        Ok(Val::Closure(Rc::new(own)))
    }

    /// Calls a closure or a function. If it is `observing`, its variables are part of the outcome.
    pub(super) fn invoke(&mut self, callee: &Val, mut arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        let closure = match callee {
            Val::Closure(closure) => closure,
            Val::Function(index) => return self.call_function(*index, arguments, observing, place),
            Val::Pointer(_, pointee) => {
                return self.fetch(pointee, place).and_then(|callee| self.invoke(&callee, arguments, observing, place));
            }
            other => return Err(self.mismatch(place, "a closure or a function", other)),
        };
        let (syntax, variables) = (&*closure.syntax, [&closure.borrowed[..], &closure.owned].concat());
        self.count_arguments(syntax.inputs.len(), arguments.len(), place)?;
        if closure.borrowed.iter().any(|(_, slot)| self.variables.droppables(&self.variables.slots[*slot].value) > 0) {
            self.facts.learn(Fact::Called(span(syntax).start));
        }
        self.in_instance(closure.instance, |this| {
            let result = this.facts.type_at(span(&syntax.body));
            if let Some(types) = this.facts.types.parts(closure.ty, Head::Function, 1 + arguments.len()) {
                this.facts.unify(result, types[0], place)?;
                arguments.iter_mut().zip(&types[1..]).try_for_each(|(argument, ty)| this.pass(argument, *ty, place))?;
            }
            this.facts.mark_read(span(syntax));
            this.inline(&variables, (&syntax.output, result), observing, place, |this| {
                syntax
                    .inputs
                    .iter()
                    .zip(arguments)
                    .try_for_each(|(pattern, value)| this.bind_value(pattern, value, None))?;
                // A thread that does nothing but call a function is that function.
                this.inlining.delegate = sole_call(&syntax.body)
                    .filter(|_| observing && syntax.inputs.is_empty())
                    .map(|call| span(call).range());
                this.full_expr(&syntax.body)
            })
        })
    }
}
