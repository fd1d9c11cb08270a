//! Gives a symbol its contents: its own, a panic, or a refusal.

use super::Linker;
use super::function::Body;
use super::symbols::{Definition, Role, Unit, source_name};
use crate::machine::{Address, Builtin, Op};
use crate::text::Result;

impl<'a> Linker<'a> {
    pub fn define(&mut self, definition: Definition<'a>) -> Result<()> {
        let (Unit { module, role }, found) = (self.units[definition.unit].clone(), self.defined[&definition]);
        if let Some(variable) = module.variable(definition.name)? {
            return self.define_variable(definition.unit, &variable, found);
        }
        let number = Address::split(found).1;
        let function = module.function(definition.name)?;
        let name = source_name(definition.name);
        let never_returns = module.effects(definition.name).noreturn && (function.is_none() || role == Role::Library);
        let is_panic =
            never_returns && !["abort", "nounwind", "cannot_unwind", "alloc_error"].iter().any(|it| name.contains(it));
        // The standard library calls this just to report the error that an entry has returned.
        let reports_error = self.returns_result && name == "std::io::stdio::attempt_print_to_stderr";
        let needs_message = self.image.expected_panic.as_ref().filter(|_| is_panic).map(|part| !part.is_empty());
        let mut body = Body::new(self, definition.unit);
        match (function, needs_message) {
            (_, Some(false)) => body.emit(Op::Builtin(Builtin::Succeed), &[]),
            // The panics of `core` and `alloc` all end in the handler, which gets the message.
            (_, Some(true)) if name.starts_with("std::") => {
                body.refuse(format!("a panic by `{name}` in a test that expects a certain message"))
            }
            (_, None) if never_returns || reports_error => body.emit(Op::Builtin(Builtin::Fail), &[]),
            (Some(function), _) => body.lower(&function),
            (None, _) => body.refuse(format!("a call of `{name}`, which nothing defines")),
        }
        body.finish(number)
    }
}
