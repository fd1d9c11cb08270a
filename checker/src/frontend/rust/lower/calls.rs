//! Calls of the file's functions and closures, which are inlined.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::super::items::Target;
use super::super::syntax::{span, word};
use super::control::FrameKind;
use super::macros::placeholders;
use super::value::{Closure, Shape, Ty, Val};
use super::{Flow, Lower};
use crate::text::Span;

/// The type or module of a library path, and the name in it.
pub fn last_two(segments: &[String]) -> (&str, &str) {
    match segments {
        [.., owner, name] => (owner, name),
        [name] => ("", name),
        [] => ("", ""),
    }
}

/// Every name in `tokens` that could be a variable.
fn mentions(tokens: TokenStream, found: &mut BTreeSet<String>) {
    let mut dots = 0;
    for token in tokens {
        let is_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        match token {
            TokenTree::Group(group) => mentions(group.stream(), found),
            TokenTree::Ident(name) if dots != 1 => _ = found.insert(word(&name)),
            TokenTree::Literal(literal) => found.extend(placeholders(&literal.to_string())),
            _ => {}
        }
        dots = if is_dot { dots + 1 } else { 0 };
    }
}

impl Lower<'_> {
    /// Runs `work` where just these variables are in scope.
    pub(super) fn with_variables<T>(&mut self, variables: &[(String, usize)], work: impl FnOnce(&mut Self) -> T) -> T {
        let slots = variables.iter().map(|(name, slot)| (name.clone(), vec![*slot])).collect();
        let names = variables.iter().map(|(name, _)| name.clone()).collect();
        let outer = (std::mem::replace(&mut self.variables, slots), std::mem::replace(&mut self.declared, names));
        let result = work(self);
        (self.variables, self.declared) = outer;
        result
    }

    pub(super) fn closure(&mut self, syntax: &syn::ExprClosure) -> Flow {
        let place = span(syntax);
        if syntax.asyncness.is_some() {
            return Err(self.refuse(place, "`async`", "use threads"));
        }
        self.spend(place.range().len() / 8, || place)?;
        let (mut names, mut captured) = (BTreeSet::new(), Vec::new());
        mentions(syntax.body.to_token_stream(), &mut names);
        for (number, name) in names.into_iter().enumerate() {
            let Some(mut variable) = self.variable(&name) else { continue };
            let is_gone =
                |this: &Self| matches!(this.slots[variable.slot].liveness, super::drops::Liveness::Always(false));
            if syntax.capture.is_some() && self.slots[variable.slot].value != Val::Unset && !is_gone(self) {
                let value = self.fetch(&variable, place)?;
                self.without_destructor(&value, "in a `move` closure", place)?;
                let mut value = self.loaded(value, place)?;
                self.freeze(&mut value, place);
                variable = self.slot(value, place, number + 1)?;
            }
            captured.push((name, variable.slot));
        }
        Ok(Val::Closure(Rc::new(Closure { syntax: syntax.clone(), captured })))
    }

    /// Calls a closure or a function. If it is `observing`, its variables are part of the outcome.
    pub(super) fn invoke(&mut self, callee: &Val, arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        let closure = match callee {
            Val::Closure(closure) => closure,
            Val::Function(index) => return self.call_function(*index, arguments, observing, place),
            Val::Pointer(_, pointee) => {
                return self.fetch(pointee, place).and_then(|callee| self.invoke(&callee, arguments, observing, place));
            }
            other => return Err(self.mismatch(place, "a closure or a function", other)),
        };
        let syntax = &closure.syntax;
        self.inline(
            &closure.captured,
            (syntax.inputs.len(), arguments.len()),
            &syntax.output,
            observing,
            place,
            |this| {
                syntax
                    .inputs
                    .iter()
                    .zip(arguments)
                    .try_for_each(|(pattern, value)| this.bind_value(pattern, value, None))?;
                // A thread that does nothing but call a function is that function.
                this.delegate = sole_call(&syntax.body)
                    .filter(|_| observing && syntax.inputs.is_empty())
                    .map(|call| span(call).range());
                this.full_expr(&syntax.body)
            },
        )
    }

    pub(super) fn call_function(&mut self, index: usize, arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        let (signature, body) = (self.items.functions[index].signature, self.items.functions[index].body);
        self.called.insert(index);
        self.inline(&[], (signature.inputs.len(), arguments.len()), &signature.output, observing, place, |this| {
            for (input, value) in signature.inputs.iter().zip(arguments) {
                match input {
                    syn::FnArg::Receiver(own) => {
                        let mutable = own.reference.is_none() && own.mutability.is_some();
                        this.declare(&own.self_token.into(), value, mutable, None)?;
                    }
                    syn::FnArg::Typed(typed) => {
                        let mut value = value;
                        this.ascribe(&mut value, &typed.ty)?;
                        this.bind_value(&typed.pat, value, None)?;
                    }
                }
            }
            this.block(body)
        })
    }

    fn inline(
        &mut self,
        variables: &[(String, usize)],
        (wanted, given): (usize, usize),
        output: &syn::ReturnType,
        observing: bool,
        place: Span,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if wanted != given {
            return Err(self.error(
                place,
                format!("this gives {given} arguments to a function of {wanted}"),
                "see its declaration",
            ));
        }
        let framed = |this: &mut Self| this.framed(FrameKind::Function, None, place, |this| this.scoped(place, body));
        let mut value =
            self.deeper(|| place, |this| this.with_variables(variables, |this| this.observing(observing, framed)))?;
        if let syn::ReturnType::Type(_, ty) = output {
            self.ascribe(&mut value, ty)?;
        }
        Ok(value)
    }

    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Flow {
        let place = span(call);
        let observing = self.delegate.take() == Some(place.range());
        let target = match &*call.func {
            syn::Expr::Path(path) if path.qself.is_none() => {
                let is_variable = path.path.get_ident().is_some_and(|name| self.variable(&word(name)).is_some());
                (!is_variable).then(|| (&path.path, self.items.resolve(&path.path, true)))
            }
            _ => None,
        };
        match target {
            Some((path, Target::Library(segments))) => self.library_call(path, &segments, call),
            Some((_, Target::Struct(index))) if self.items.structs[index].fields.len() == call.args.len() => {
                let mut fields = self.operands(&call.args)?;
                fields
                    .iter_mut()
                    .zip(&self.items.structs[index].fields)
                    .try_for_each(|(field, own)| self.ascribe(field, &own.ty))?;
                Ok(Val::Record(Shape::Struct(index), fields))
            }
            Some((path, _)) if path.segments.iter().any(|segment| !segment.arguments.is_none()) => Err(self.refuse(
                span(path),
                "a call with `::<..>`",
                "give the type in the `let`, or as the suffix of a literal",
            )),
            _ => {
                let callee = self.place(&call.func, false)?.reference();
                let arguments = self.operands(&call.args)?;
                self.invoke(&callee, arguments, observing, place)
            }
        }
    }

    pub(super) fn array_length(&mut self, length: &syn::Expr) -> Flow<usize> {
        let (value, place) = (self.expr(length)?, span(length));
        self.typed(value.clone(), Ty::USIZE, place)?;
        let length = usize::try_from(self.known_integer(value, place)?).unwrap_or(usize::MAX);
        self.spend(length, || place).map(|()| length)
    }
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
