//! The way into a function and the way out: arguments, frames and results.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::read::ir::{Function, Op};
use super::super::read::types::Shape;
use super::super::world::{Object, Origin};
use super::access::unwrapped;
use super::output::Role;
use super::path::{Frame, Value};
use super::scalar::{Scalar, width};
use super::term::Term;
use super::{Flow, Halt, Lowering, Side};
use crate::program::{Expr, StmtKind};

const DEEPEST_CALL: usize = 32;

impl<'a> Lowering<'_, 'a> {
    /// Starts the function on arguments from the context. What its version before the pass says of its parameters
    /// is all that the context has promised.
    pub(super) fn enter(&mut self) -> Flow {
        let [source, target] = self.versions.functions;
        let mut arguments = Vec::new();
        for (index, parameter) in source.parameters.iter().enumerate() {
            let title = format!("%{}", parameter.name.map_or(index.to_string(), str::to_owned));
            let named = parameter.name.filter(|name| name.parse::<u64>().is_err());
            let name = named.map_or(format!("arg{index}"), str::to_owned);
            let (attributes, leaves) = (&parameter.attributes, self.leaves(&parameter.ty)?);
            let mut value = Vec::new();
            for (position, leaf) in leaves.iter().enumerate() {
                let scalar = if let Shape::Pointer(_) = parameter.ty.shape {
                    let mut object = Object::new(Origin::Argument(index), &name, title.clone());
                    (object.exclusive, object.nullable) = (attributes.noalias, !attributes.nonnull);
                    object.invariant = attributes.noalias && attributes.denied.writes;
                    let object = self.world.add(object);
                    if self.side == Side::Target {
                        self.demand(object, attributes, &target.parameters[index])?;
                    }
                    self.terms.literal(leaf.bits, self.world.address(object))
                } else {
                    let name = if leaves.len() == 1 { name.clone() } else { format!("{name}_{position}") };
                    self.input(format!("argument {index} {position}"), &name, leaf.bits)
                };
                let outside = self.terms.outside(scalar, &attributes.ranges);
                self.undefined_if(outside)?;
                value.push(scalar);
            }
            arguments.push(value);
        }
        let function =
            self.module.function(self.versions.functions[self.side as usize].name)?.ok_or_else(|| self.ill_typed())?;
        self.push_frame(function, arguments)
    }

    /// The value of the input register for `key`.
    pub(super) fn input(&mut self, key: String, wish: &str, bits: u8) -> Scalar {
        let register = self.world.name(key, Role::Input.prefix(), wish);
        let held = Expr::Register(register.clone());
        let known = self.path.registers.iter().find(|(_, other)| **other == held).map(|(&term, _)| term);
        let raw = known.unwrap_or_else(|| {
            self.world.widths.insert(register.clone(), width(bits));
            self.path.seen.push(held);
            self.held_in(&register, unwrapped(bits), false)
        });
        self.outside_value(raw, register, bits)
    }

    pub(super) fn push_frame(&mut self, function: Arc<Function<'a>>, arguments: Vec<Value>) -> Flow {
        if self.path.frames.len() == DEEPEST_CALL {
            return Err(self.unsupported(format!("recursion, or calls nested more than {DEEPEST_CALL} deep")));
        }
        if arguments.len() != function.parameters.len() {
            return Err(self.unsupported("a call with a variable number of arguments"));
        }
        let mut values = FxHashMap::default();
        for (index, (parameter, value)) in function.parameters.iter().zip(arguments).enumerate() {
            if parameter.attributes.byval {
                return Err(self.unsupported("a `byval` parameter"));
            }
            values.insert(index, self.promised(value, &parameter.attributes)?);
        }
        let stack_base = self.path.stack.len();
        self.path.frames.push(Frame { function, values, block: 0, index: 0, stack_base, visits: Vec::new() });
        Ok(())
    }

    /// Returns from the frame at hand.
    pub(super) fn leave(&mut self, value: Value) -> Flow {
        let function = Arc::clone(&self.path.frame().function);
        self.check_return(&value)?;
        let value = self.promised(value, &function.return_attributes)?;
        if let [.., caller, _] = &self.path.frames[..] {
            let value = self.promised(value, &caller.instruction().promised.clone())?;
            self.path.pop_frame();
            return self.complete(value);
        }
        if let Some(&(object, _)) = self.path.fresh.as_ref()
            && !value.iter().any(|&scalar| self.world.points_at(&self.terms, scalar, object))
        {
            return Err(self.unsupported("memory from `malloc` that the function does not return"));
        }
        let mut outputs = Vec::new();
        for (index, &scalar) in value.iter().enumerate() {
            if self.terms[scalar.term].stack {
                return Err(self.unsupported("returning the address of an `alloca`"));
            }
            self.check_capture(scalar, &function.returns)?;
            if let Shape::Pointer(_) = function.returns.shape {
                self.world.mark(&self.terms, scalar, |object| object.escapes = true);
            }
            outputs.push((if value.len() == 1 { "result".to_owned() } else { format!("result{index}") }, scalar));
        }
        self.finish(outputs)
    }

    /// Unwinds from the instruction at hand to the nearest `invoke`, or out of the function.
    pub(super) fn unwind(&mut self) -> Flow {
        self.as_a_whole(|this| {
            loop {
                if let Op::Call(call) = &this.path.frame().instruction().op
                    && let Some([_, pad]) = call.then
                {
                    return this.jump(pad);
                }
                if this.path.frame().function.effects.nounwind {
                    this.world.broken(this.side, "`nounwind`")?;
                }
                if this.path.frames.len() == 1 {
                    return this.abort();
                }
                this.path.pop_frame();
            }
        })
    }

    pub(super) fn abort(&mut self) -> Flow {
        self.world.note("`aborted` is 1 if the function aborts or panics");
        self.finish(vec![("aborted".to_owned(), Scalar::defined(1, Term::ONE))])
    }

    /// Ends the path with these outputs. Poison that hangs on a condition counts as undefined behaviour.
    fn finish(&mut self, mut outputs: Vec<(String, Scalar)>) -> Flow {
        outputs.extend(self.path.volatile.map(|digest| ("volatile".to_owned(), Scalar::defined(64, digest))));
        // All that may fork comes first, before any choice is made.
        for (_, scalar) in &outputs {
            if scalar.poison != Term::ONE {
                self.undefined_if(scalar.poison)?;
            }
            [scalar.term, scalar.undef].into_iter().try_for_each(|term| self.expr(term).map(drop))?;
        }
        for (name, scalar) in outputs {
            let value = self.settled(scalar).and_then(|scalar| self.expr(scalar.term))?;
            self.output.push(StmtKind::Assign { register: name.into(), value });
        }
        Err(Halt::Finished)
    }
}
