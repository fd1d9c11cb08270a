//! Calls of the file's functions, which are inlined.

use syn::visit::Visit;

use super::super::items::{Function, Target, parameters};
use super::super::syntax::{braces, span};
use super::Lower;
use super::signatures::{angled, owner_of};
use super::state::environment::Environment;
use super::state::errors::{Errors, Flow};
use super::state::threads::FrameKind;
use super::state::value::{Instance, Ty, Val};
use super::types::instance;
use crate::program::Expr;
use crate::text::Span;

/// What a call that the code writes says about the types of its function.
#[derive(Default)]
pub struct Given {
    pub owner: Option<Ty>,
    pub arguments: Vec<Ty>,
    pub result: Option<Ty>,
}

fn is_generic(function: &Function<'_>) -> bool {
    struct HasImpl(bool);
    impl Visit<'_> for HasImpl {
        fn visit_type_impl_trait(&mut self, _: &syn::TypeImplTrait) {
            self.0 = true;
        }
    }
    let mut found = HasImpl(false);
    function.signature.inputs.iter().for_each(|input| found.visit_fn_arg(input));
    let mut generics = function.block.map(|block| &block.generics).into_iter().chain([&function.signature.generics]);
    found.0 || generics.any(|generics| parameters(generics).next().is_some())
}

impl Lower<'_> {
    /// Runs `work` where just these variables are in scope.
    pub(super) fn with_variables<T>(&mut self, variables: &[(String, usize)], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.variables.environment, Environment::of(variables));
        let result = work(self);
        self.variables.environment = outer;
        result
    }

    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Flow {
        let place = span(call);
        let observing = self.inlining.delegate.take() == Some(place.range());
        let target = match &*call.func {
            syn::Expr::Path(path) if path.qself.is_none() && self.variables.named_variable(&path.path).is_none() => {
                Some((&path.path, self.items.resolve(&path.path, true)))
            }
            _ => None,
        };
        match target {
            Some((path, Target::Library(segments))) => self.library_call(path, &segments, call),
            Some((path, Target::Struct(_))) => {
                self.structure(path, (0..).map(syn::Member::from).zip(&call.args), place)
            }
            Some((path, Target::Function(index))) => {
                let owner = owner_of(path).filter(|_| self.items.functions[index].block.is_some());
                let owner = owner.map(|owner| self.denoted(&owner)).transpose()?;
                let given = Given {
                    owner,
                    arguments: self.generic_arguments(angled(path))?,
                    result: Some(self.facts.type_at(place)),
                };
                self.operands(&call.args)
                    .and_then(|arguments| self.call_with(index, &given, arguments, observing, place))
            }
            _ => {
                let callee = self.place(&call.func, false)?.reference();
                let arguments = self.operands(&call.args)?;
                self.invoke(&callee, arguments, observing, place)
            }
        }
    }

    /// Calls a function. If it is `observing`, its variables are part of the outcome.
    pub(super) fn call_function(&mut self, index: usize, arguments: Vec<Val>, observing: bool, place: Span) -> Flow {
        self.call_with(index, &Given::default(), arguments, observing, place)
    }

    /// The instance that a call runs. One place may drop or clone values of several types, so its receiver counts too.
    fn instance_for(&self, index: usize, arguments: &[Val], place: Span) -> Instance {
        if !is_generic(&self.items.functions[index]) {
            return 0;
        }
        let receiver = if let Some(Val::Pointer(_, receiver)) = arguments.first() { Some(receiver) } else { None };
        let receiver = receiver.map(|own| {
            let slot = &self.variables.slots[own.slot];
            (slot.instance, slot.origin, Vec::from_iter(own.path.iter().map(Expr::constant)))
        });
        instance((self.facts.instance, place.range(), index, receiver))
    }

    pub(super) fn call_with(
        &mut self,
        index: usize,
        given: &Given,
        mut arguments: Vec<Val>,
        observing: bool,
        place: Span,
    ) -> Flow {
        let Function { signature, body, block, .. } = self.items.functions[index];
        self.inlining.called.insert(index);
        self.count_arguments(signature.inputs.len(), arguments.len(), place)?;
        self.in_instance(self.instance_for(index, &arguments, place), |this| {
            if let Some(block) = block {
                let own = this.instantiate(&block.generics, &[]).and_then(|()| this.denoted(&block.self_ty))?;
                given.owner.map_or(Ok(()), |owner| this.facts.unify(own, owner, place))?;
            }
            this.instantiate(&signature.generics, &given.arguments)?;
            let (result, tail) = (this.result_type(&signature.output)?, this.facts.type_at(braces(body)));
            given.result.into_iter().chain([tail]).try_for_each(|ty| this.facts.unify(result, ty, place))?;
            for (input, value) in signature.inputs.iter().zip(&mut arguments) {
                let (syn::FnArg::Receiver(syn::Receiver { ty, .. }) | syn::FnArg::Typed(syn::PatType { ty, .. })) =
                    input;
                this.ascribe(value, ty)?;
            }
            if let Some(value) = this.surveyed_result(&signature.output) {
                return value;
            }
            this.inline(&[], (&signature.output, result), observing, place, |this| {
                for (input, value) in signature.inputs.iter().zip(arguments) {
                    match input {
                        syn::FnArg::Receiver(own) => {
                            let mutable = own.reference.is_none() && own.mutability.is_some();
                            this.declare(&own.self_token.into(), value, mutable, None)?;
                        }
                        syn::FnArg::Typed(typed) => this.bind_value(&typed.pat, value, None)?,
                    }
                }
                this.block(body)
            })
        })
    }

    pub(super) fn count_arguments(&self, wanted: usize, given: usize, place: Span) -> Flow<()> {
        if wanted == given {
            return Ok(());
        }
        Err(self.error(place, format!("this gives {given} arguments to a function of {wanted}"), "see its declaration"))
    }

    /// Runs the body of a function or a closure, which sees `variables`, and whose result has this type.
    pub(super) fn inline(
        &mut self,
        variables: &[(String, usize)],
        (output, ty): (&syn::ReturnType, Ty),
        observing: bool,
        place: Span,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let framed = |this: &mut Self| {
            this.framed((FrameKind::Function, Some(ty)), None, place, |this| this.scoped(place, body))
        };
        let mut value =
            self.deeper(|| place, |this| this.with_variables(variables, |this| this.observing(observing, framed)))?;
        if let syn::ReturnType::Type(_, ty) = output {
            self.ascribe(&mut value, ty)?;
        }
        Ok(value)
    }
}
