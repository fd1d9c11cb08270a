//! The way into a function and the way out: arguments, frames and results.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::access::unwrapped;
use super::scalar::{Scalar, width};
use super::term::Term;
use super::{Flow, Frame, Halt, Lowering, Side, Value};
use crate::frontend::llvm::read::ir::{Attributes, Function};
use crate::frontend::llvm::read::types::Shape;
use crate::frontend::llvm::world::{Object, Origin};
use crate::program::{Expr, StmtKind};

const DEEPEST_CALL: usize = 32;

impl<'a> Lowering<'_, 'a> {
    /// Starts the function called `name` on arguments from the context. What `source`, its version before
    /// the pass, says of its parameters is all that the context has promised.
    pub(super) fn enter(&mut self, name: &'a str, source: &Function<'a>) -> Flow {
        let mut arguments = Vec::new();
        for (index, parameter) in source.parameters.iter().enumerate() {
            let title = format!("%{}", parameter.name.map_or(index.to_string(), str::to_owned));
            let named = parameter.name.filter(|name| name.parse::<u64>().is_err());
            let name = named.map_or(format!("arg{index}"), str::to_owned);
            let (attributes, leaves) = (&parameter.attributes, self.leaves(&parameter.ty)?);
            let mut value = Vec::new();
            for (position, leaf) in leaves.iter().enumerate() {
                let scalar = if let Shape::Pointer(_) = parameter.ty.shape {
                    let mut object = Object::new(Origin::Argument(index, position), &name, title.clone());
                    (object.exclusive, object.nullable) = (attributes.noalias, !attributes.nonnull);
                    object.invariant = attributes.noalias && attributes.readonly;
                    let object = self.world.add(object);
                    self.terms.literal(leaf.bits, self.world.address(object))
                } else {
                    let name = if leaves.len() == 1 { name.clone() } else { format!("{name}_{position}") };
                    self.input(format!("argument {index} {position}"), &name, leaf.bits)
                };
                let outside = attributes.range.map_or(Term::ZERO, |range| self.terms.outside(scalar, &[range]));
                self.undefined_if(outside)?;
                value.push(scalar);
            }
            arguments.push(value);
        }
        let function = self.module.function(name)?.ok_or_else(|| self.ill_typed())?;
        self.push_frame(function, arguments)
    }

    /// The value of the input register for `key`.
    pub(super) fn input(&mut self, key: String, wish: &str, bits: u8) -> Scalar {
        let register = self.world.name(key, "_in_", wish);
        let held = Expr::Register(register.clone());
        let known = self.path.registers.iter().find(|(_, other)| **other == held).map(|(&term, _)| term);
        let raw = known.unwrap_or_else(|| {
            self.world.widths.insert(register.clone(), width(bits));
            self.path.seen.push(held);
            self.held_in(&register, unwrapped(bits), false)
        });
        self.outside_value(raw, register, bits)
    }

    pub(super) fn push_frame(&mut self, function: Rc<Function<'a>>, arguments: Vec<Value>) -> Flow {
        if self.path.frames.len() == DEEPEST_CALL {
            return Err(self.unsupported(format!("recursion, or calls nested more than {DEEPEST_CALL} deep")));
        }
        if arguments.len() != function.parameters.len() {
            return Err(self.unsupported("a call with a variable number of arguments"));
        }
        let mut values = FxHashMap::default();
        for (index, (parameter, mut value)) in function.parameters.iter().zip(arguments).enumerate() {
            if parameter.attributes.byval {
                return Err(self.unsupported("a `byval` parameter"));
            }
            if !self.path.frames.is_empty() {
                value = self.passed(value, &parameter.attributes)?;
                // Once it is inlined, the callee's promise is the caller's.
                if parameter.attributes.noalias && self.side == Side::Source {
                    value.iter().for_each(|&it| {
                        self.mark(it, |object| object.exclusive |= !matches!(object.origin, Origin::Global(_)))
                    });
                }
            }
            values.insert(index, value);
        }
        let stack_base = self.path.stack.len();
        self.path.frames.push(Frame { function, values, block: 0, index: 0, stack_base, visits: Vec::new() });
        Ok(())
    }

    /// `value` once it has gone through a parameter or a result with these attributes.
    fn passed(&mut self, mut value: Value, attributes: &Attributes) -> Flow<Value> {
        for scalar in &mut value {
            let vague = self.is_vague(*scalar);
            if attributes.noundef && self.known(vague) == Some(1) {
                return Err(Halt::Undefined);
            }
            let outside = attributes.range.map_or(Term::ZERO, |range| self.terms.outside(*scalar, &[range]));
            *scalar = self.terms.poisoned(*scalar, outside);
        }
        Ok(value)
    }

    /// Returns from the frame at hand.
    pub(super) fn leave(&mut self, value: Value) -> Flow {
        let function = Rc::clone(&self.frame().function);
        let value = self.passed(value, &function.return_attributes)?;
        if self.path.frames.len() > 1 {
            let stack_base = self.frame().stack_base;
            self.path.stack.truncate(stack_base);
            self.path.frames.pop();
            return self.complete(value);
        }
        if let Some(&(object, _)) = self.path.fresh.as_ref()
            && !value.iter().any(|&scalar| self.points_at(scalar, object))
        {
            return Err(self.unsupported("memory from `malloc` that the function does not return"));
        }
        let mut outputs = Vec::new();
        for (index, &scalar) in value.iter().enumerate() {
            if self.terms[scalar.term].stack {
                return Err(self.unsupported("returning the address of an `alloca`"));
            }
            if let Shape::Pointer(_) = function.returns.shape {
                self.mark(scalar, |object| object.escapes = true);
            }
            outputs.push((if value.len() == 1 { "result".to_owned() } else { format!("result{index}") }, scalar));
        }
        self.finish(outputs)
    }

    /// Ends the path with these outputs. Poison that hangs on a condition counts as undefined behaviour.
    pub(super) fn finish(&mut self, mut outputs: Vec<(String, Scalar)>) -> Flow {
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
            self.push(StmtKind::Assign { register: name.into(), value });
        }
        Err(Halt::Finished)
    }
}
