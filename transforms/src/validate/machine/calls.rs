//! The function's own parameters and result, and calls that are not expanded.

use std::sync::Arc;

use deorder_checker::frontend::llvm::read::ir::{
    Argument, Attributes, Call, Callee, Denied, Effects, Function, Instruction, Metadata, Op, Operand, Typed,
};
use deorder_checker::frontend::llvm::read::types::Type;

use super::Machine;
use super::event::Called;
use super::intrinsics::is_quiet;
use crate::validate::Side;
use crate::validate::code::promises::{denied_everywhere, has, is_builtin, joined};
use crate::validate::session::{Name, SIDES, Step, digest};
use crate::validate::state::objects::{Kind, Object};
use crate::validate::state::scalar::{Scalar, Value, slice};
use crate::values::Term;

impl Called<'_, '_> {
    /// Whether it comes back, and leaves no trace but its result.
    pub fn is_harmless(&self) -> bool {
        let effects = self.promises.effects;
        denied_everywhere(effects).writes && effects.nounwind && effects.willreturn
    }

    /// Whether its result depends on its arguments alone, too.
    pub fn is_pure(&self) -> bool {
        let copies = self.call.arguments.iter().any(|it| it.1.byval);
        self.is_harmless() && denied_everywhere(self.promises.effects) == Denied::ALL && !copies
    }

    /// What it calls, as an uninterpreted function and that function's first arguments.
    pub fn operation<'a>(&self, part: impl std::fmt::Display) -> (Name<'a>, Vec<Term>) {
        let assembly = if let Callee::Assembly(assembly) = &self.call.callee { Some(assembly) } else { None };
        let name = Name::Operation(format!("call {assembly:?} {} {part}", self.call.flags.fast_math));
        (
            name,
            self.callee.into_iter().chain(self.arguments.iter().flat_map(|it| it.iter().map(|it| it.bits))).collect(),
        )
    }
}

impl<'r, 'a> Machine<'r, 'a> {
    /// Whether the target's own attributes are left out.
    fn keeps_old_attributes(&self) -> bool {
        self.side == Side::Source || self.run.session.settings.bodies_only
    }

    /// Gives the parameters their values, which are the same in both versions.
    pub fn take_parameters(&mut self) -> Step {
        let (run, t) = (self.run, self.run.t);
        let (old, own) = (&run.promised, &self.graph.frames[0].function);
        for (index, parameter) in old.parameters.iter().enumerate() {
            let leaves = self.leaves(&parameter.ty)?.into_iter().enumerate();
            let mut value: Value = leaves
                .map(|(leaf, it)| {
                    let symbol = run.session.symbol(Name::Parameter(index, leaf));
                    let scalar = run.memory.causes.afflict(t.apply(symbol, &[], it.bits.into()), symbol, &[]);
                    scalar.poison_if(t, t.apply(symbol, &[Term::TRUE], 1))
                })
                .collect();
            if parameter.ty.is_pointer() && value[0].width(t) == run.session.width {
                self.declare_parameter(value[0].bits, &parameter.attributes, denied_everywhere(old.effects));
            }
            // The source's promises bind every caller, so they hold in the target too.
            let needs = self.segment.needs.len();
            value = self.promise(value, &parameter.attributes);
            if self.side == Side::Target {
                self.segment.needs.truncate(needs);
            }
            if !self.keeps_old_attributes() {
                value = self.promise(value, &own.parameters[index].attributes);
            }
            self.set(Some(index), value);
        }
        self.await_objects();
        Ok(())
    }

    fn declare_parameter(&mut self, root: Term, attributes: &Attributes<'a>, denied: Denied) {
        let copied = super::stack::copied_type(attributes).map_or(0, |ty| ty.size);
        let size = if attributes.nonnull { attributes.dereferenceable as u64 } else { 0 }.max(copied);
        if size > 0 {
            self.run.lasting.borrow_mut().insert(root, size);
            self.segment.axioms.push(self.spans(root, size));
        }
        self.run.writable.borrow_mut().extend((attributes.has("writable") || attributes.has("sret")).then_some(root));
        if attributes.noalias || attributes.byval {
            let kind = Kind::Argument {
                is_frozen: (attributes.denied | denied).writes
                    && !attributes.byval
                    && !self.run.hints.borrow().has_fence,
                dead_on_return: attributes.dead_on_return || attributes.byval,
                dead_on_unwind: attributes.dead_on_unwind || attributes.byval,
            };
            self.run.memory.objects.declare(root, Object { kind, size, is_whole: false, align: 1 });
        }
    }

    /// What the function that a node is in says of itself.
    pub(super) fn frame_promises(&self, node: usize) -> Effects {
        let (frame, source) = (self.graph.frame(node), self.run.promised.effects);
        match frame.caller {
            Some(_) => {
                let known = self.run.session.libraries[self.side as usize].function(frame.function.name).effects;
                let Some(claimed) = self.annotated(frame.function.name) else { return known };
                let Effects { nounwind, noreturn, .. } = joined(known, claimed.effects);
                Effects { nounwind, noreturn, ..known }
            }
            None if self.keeps_old_attributes() => source,
            None => joined(frame.function.effects, source),
        }
    }

    /// The target's version of an expanded callee, if its attributes are not the source's. It is then held to those that
    /// are about values and ways out.
    pub(super) fn annotated(&self, callee: &'a str) -> Option<Arc<Function<'a>>> {
        let [old, new] = SIDES.map(|side| self.run.session.module(side).function(callee).ok().flatten());
        let summary = |it: &Function<'a>| {
            let values = it.parameters.iter().map(|it| &it.attributes).chain([&it.return_attributes]);
            (values.map(|it| it.all.clone()).collect::<Vec<_>>(), it.effects.nounwind, it.effects.noreturn)
        };
        new.filter(|new| self.side == Side::Target && old.is_none_or(|old| summary(&old) != summary(new)))
    }

    /// The value of a `ret`, under the promises of its function.
    pub(super) fn returned(&mut self, operand: Option<&Typed<'a>>) -> Step<Value> {
        self.need(self.run.t.truth(!self.frame_promises(self.node).noreturn));
        let Some(operand) = operand else { return Ok(Value::default()) };
        let function = &self.graph.frame(self.node).function;
        let signatures = match self.graph.frame(self.node).caller {
            Some(_) => [
                self.run.session.libraries[self.side as usize].function(function.name).signature.clone(),
                self.annotated(function.name),
            ],
            None if self.keeps_old_attributes() => [Some(self.run.promised.clone()), None],
            None => [Some(function.clone()), None],
        };
        self.argument(operand, signatures.each_ref().map(|it| it.as_ref().map(|it| &it.return_attributes)))
    }

    /// An operand under the promises of these attributes.
    pub(super) fn argument(&mut self, operand: &Typed<'a>, all: [Option<&Attributes<'a>>; 2]) -> Step<Value> {
        let value = self.value(operand)?;
        Ok(all.into_iter().flatten().fold(value, |value, attributes| self.promise(value, attributes)))
    }

    /// A value that breaks a promise is poison, and poison that is `noundef` is undefined behaviour.
    pub(super) fn promise(&mut self, value: Value, attributes: &Attributes<'a>) -> Value {
        let t = self.run.t;
        let promise = |scalar: &Scalar| {
            let (bits, width) = (scalar.bits, scalar.width(t));
            let number = |value: i128| t.constant(value as u128, width);
            let within = |&(low, high): &(i128, i128)| t.ult(t.sub(bits, number(low)), number(high.wrapping_sub(low)));
            // Where null is a valid address, it may be `dereferenceable`.
            let is_nonnull = attributes.nonnull
                && (!self.null_is_valid() || attributes.dereferenceable == 0 || attributes.has("nonnull"));
            let mut holds = vec![if is_nonnull { self.is_nonzero(bits) } else { Term::TRUE }];
            holds.extend((!attributes.ranges.is_empty()).then(|| t.any(attributes.ranges.iter().map(within))));
            let is_address =
                width == self.run.session.width && (attributes.align > 1 || attributes.dereferenceable > 0);
            let cases = if is_address { self.run.memory.objects.cases(bits) } else { Vec::new() };
            if !attributes.byval {
                holds.extend(
                    cases.iter().map(|&(guard, at)| t.implies(guard, self.is_aligned(at, attributes.align as u64))),
                );
            }
            let scalar = scalar.poison_if(t, t.not(t.all(holds)));
            for (guard, at) in cases.into_iter().filter(|_| attributes.dereferenceable > 0) {
                let guard = if attributes.nonnull { guard } else { t.and(guard, t.nonzero(bits)) };
                self.need_if(guard, self.is_readable(at, self.run.word(attributes.dereferenceable as u64)));
            }
            if attributes.noundef {
                self.need(scalar.is_firm(t));
                return Scalar::defined(t, bits);
            }
            scalar
        };
        value.iter().map(promise).collect()
    }

    pub(super) fn called(&mut self, call: &'r Call<'a>) -> Step<Called<'r, 'a>> {
        if let Some(bundle) = call.bundles.first() {
            return self.unsupported(format!("the operand bundle `{}`", bundle.name));
        }
        let callee = if let Callee::Pointer(pointer) = &call.callee { Some(self.decide(pointer)?) } else { None };
        let name = callee.and_then(|callee| self.run.named.borrow().get(&(self.side, callee)).copied());
        // A callee is what the source says that it is. Its own change is proved apart.
        let libraries = &self.run.session.libraries;
        let knows = |name: &str| libraries[0].module.symbols.contains_key(name);
        let mut promises = libraries[if name.is_some_and(knows) { 0 } else { self.side as usize }].call(call, name);
        promises.is_builtin =
            promises.signature.as_ref().is_some_and(|it| is_builtin(self.graph.function(self.node), call, it));
        let is_about_frames =
            name.is_some_and(|name| ["llvm.returnaddress", "llvm.frameaddress"].iter().any(|it| name.starts_with(it)));
        if is_about_frames && self.graph.frame(self.node).caller.is_some() {
            return self.unsupported("the address of an expanded callee's frame");
        }
        let declared = name.and_then(|name| self.run.session.module(self.side).signature(name).ok()?);
        if declared.is_some_and(|it| !it.blocks.is_empty() && it.convention != call.convention) {
            return self.unsupported("a call with another convention than its callee's");
        }
        if promises.has("returns_twice") {
            return self.unsupported("a function that returns twice");
        }
        if let Some(name) =
            ["convergent", "noduplicate"].into_iter().find(|it| promises.has(it) || has(&call.attributes, it))
        {
            return self.unsupported(format!("a call that is `{name}`"));
        }
        // A pass may drop a parameter's promises, and then pass poison for it.
        let is_promised = name.is_none_or(|name| libraries[self.side as usize].function(name).signature.is_some());
        let mut arguments = Vec::new();
        for (index, (argument, attributes)) in call.arguments.iter().enumerate() {
            arguments.push(match argument.value {
                Operand::Metadata(operand) => self.metadata(operand)?,
                _ => self.argument(argument, [Some(attributes), promises.parameter(index).filter(|_| is_promised)])?,
            });
        }
        self.run
            .assumed
            .borrow_mut()
            .extend(name.filter(|name| matches!(libraries[0].module.function(name), Ok(Some(_)))));
        Ok(Called { call, callee, name, arguments, promises })
    }

    /// An operand of type `metadata`, as a number that is the same in both modules.
    fn metadata(&self, operand: Metadata<'a>) -> Step<Value> {
        let content = match operand {
            Metadata::Node(node) => self.run.session.module(self.side).digest(node),
            Metadata::Other(_) => return self.unsupported("a value that is passed as `metadata`"),
            constant => digest(constant),
        };
        Ok([Scalar::number(self.run.t, content.into(), 64)].into())
    }

    /// Runs a call that is no event.
    pub(super) fn call_quietly(&mut self, instruction: &'r Instruction<'a>, call: &'r Call<'a>) -> Step<Value> {
        if is_quiet(call) {
            let value = self.intrinsic(instruction, call)?;
            return Ok(self.promise(value, &instruction.promised));
        }
        let (called, session) = (self.called(call)?, self.run.session);
        let inputs: Vec<Scalar> = called.arguments.iter().flat_map(|argument| argument.iter().copied()).collect();
        let part = |part: &dyn std::fmt::Display, width: u32| {
            let (name, arguments) = called.operation(part);
            session.apply(name, &arguments, width)
        };
        if !called.promises.has("speculatable") {
            // The callee may have undefined behaviour, and may have it for poison alone.
            let flawed = self.run.t.not(self.run.t.all(inputs.iter().map(|input| input.is_firm(self.run.t))));
            self.need(self.run.t.not(self.run.t.ite(flawed, part(&"flawed", 1), part(&"undefined", 1))));
        }
        let leaves = self.leaves(&call.returns)?.into_iter().enumerate();
        let result = leaves.map(|(leaf, it)| {
            self.derived(part(&leaf, it.bits.into()), &inputs).poison_if(self.run.t, part(&"poison", 1))
        });
        let value: Value = result.collect();
        Ok(self.call_result(instruction, &called, value))
    }

    fn call_result(&mut self, instruction: &Instruction<'a>, called: &Called<'r, 'a>, mut value: Value) -> Value {
        self.need(self.run.t.truth(!called.promises.effects.noreturn));
        if let (Side::Source, &[pointer]) = (self.side, &value[..])
            && called.call.returns.is_pointer()
            && pointer.width(self.run.t) == self.run.session.width
        {
            self.note_allocation(called, pointer.bits);
        }
        if let Some(signature) = called.promises.signature.as_ref().filter(|it| it.returns == called.call.returns) {
            value = self.promise(value, &signature.return_attributes);
        }
        self.promise(value, &instruction.promised)
    }

    /// What `allocsize` and `allocalign` say of a result.
    fn note_allocation(&mut self, called: &Called<'r, 'a>, pointer: Term) {
        let (t, at) = (self.run.t, self.run.memory.objects.place(pointer));
        let number =
            |index: u64| called.arguments.get(index as usize)?.first().map(|it| t.zext(it.bits, t.width(pointer)));
        let declared = called.promises.signature.iter().flat_map(|function| &function.attributes);
        for attribute in called.call.attributes.iter().chain(declared).filter(|it| it.name == "allocsize") {
            if let Argument::Number(index) = attribute.argument
                && let Some(size) = number(index)
            {
                self.need_if(t.nonzero(pointer), self.is_readable(at, size));
            }
        }
        let aligned = (0..called.arguments.len())
            .find(|&index| called.promises.parameter(index).is_some_and(|it| it.has("allocalign")));
        if let Some(align) =
            aligned.and_then(|index| t.value(number(index as u64)?)).filter(|align| align.is_power_of_two())
        {
            self.need(self.is_aligned(at, align as u64));
        }
    }

    /// The result of an event, as this version's instruction takes it.
    pub(super) fn result(&mut self, instruction: &'r Instruction<'a>, value: &Value) -> Step<Value> {
        let value = match &instruction.op {
            Op::Call(call) => {
                let needs = self.segment.needs.len();
                let called = self.called(call)?;
                self.segment.needs.truncate(needs);
                let value = if self.fits(value, &call.returns) { value.clone() } else { self.poison(&call.returns)? };
                return Ok(self.call_result(instruction, &called, value));
            }
            Op::Load { ty, .. } | Op::Rmw { value: Typed { ty, .. }, .. } => self.split(value, ty)?,
            _ => value.clone(),
        };
        Ok(self.promise(value, &instruction.promised))
    }

    /// Bits that lie side by side, as a value of a type with no padding.
    pub(super) fn split(&self, parts: &[Scalar], ty: &Type) -> Step<Value> {
        let (t, mut low) = (self.run.t, 0);
        let leaves = self.leaves(ty)?;
        if self.run.is_big_endian() && parts.len() != leaves.len()
            || leaves.iter().map(|leaf| u32::from(leaf.bits)).sum::<u32>()
                > parts.iter().map(|part| part.width(t)).sum()
        {
            return self.unsupported(format!("this cast to `{ty}`"));
        }
        let leaf = |bits: u32| {
            low += bits;
            Scalar::join(t, &slice(t, parts, low - bits, bits))
        };
        Ok(leaves.iter().map(|leaf| leaf.bits.into()).map(leaf).collect())
    }
}
