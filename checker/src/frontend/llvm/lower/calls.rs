//! Calls: to the module's functions, to intrinsics, and to the few library functions that have a meaning here.

use super::super::read::SymbolKind;
use super::super::read::ir::{Attributes, Call, Callee, Operand, Typed};
use super::super::world::{Object, Origin};
use super::intrinsics::is_inert;
use super::path::Value;
use super::private::Bytes;
use super::scalar::Scalar;
use super::{Flow, Lowering};

const ABORTS: [&str; 4] = ["abort", "__assert_fail", "llvm.trap", "llvm.ubsantrap"];
/// Where Rust's `core` has its functions that panic, as a mangled name spells it. Any other that never returns does too.
const PANICS: [&str; 2] = ["4core9panicking", "4core6option13unwrap_failed"];

/// How a call to a library ends the function.
enum Exit {
    Abort,
    Panic,
}

impl<'a> Lowering<'_, 'a> {
    /// The result of a call, of which this is `promised`, or nothing if the path goes on elsewhere.
    pub(super) fn call(&mut self, call: &Call<'a>, promised: &Attributes) -> Flow<Option<Value>> {
        let name = match &call.callee {
            Callee::Assembly(_) if !call.jumps.is_empty() => return Err(self.unsupported("the instruction `callbr`")),
            Callee::Assembly(assembly) => {
                return self.as_a_whole(|this| this.assembly(call, assembly)).map(Some);
            }
            Callee::Pointer(pointer) => match pointer.value {
                Operand::Global(name) if self.module.variable(name)?.is_none() => name,
                _ => self.scalar(pointer).and_then(|pointer| self.callee(pointer))?,
            },
        };
        match self.exit(name) {
            Some(Exit::Abort) => return self.abort().map(|()| None),
            Some(Exit::Panic) => return self.unwind().map(|()| None),
            None => {}
        }
        let intrinsic = name.strip_prefix("llvm.");
        if intrinsic.is_some_and(is_inert) {
            return Ok(Some(Vec::new()));
        }
        let function = self.module.function(name)?;
        if function.is_none() && intrinsic.is_none() && name != "malloc" {
            return Err(self.unsupported(format!("a call to `@{name}`, whose body is not in the module")));
        }
        if self.module.symbols[name].interposable {
            return Err(self.unsupported(format!("a call to `@{name}`, whose body the linker may replace")));
        }
        for bundle in call.bundles.iter().filter(|_| name == "llvm.assume") {
            if let Some(attributes) = Attributes::assumed(bundle) {
                self.value(&bundle.operands[0]).and_then(|pointer| self.promised(pointer, &attributes))?;
            }
        }
        let arguments = self.arguments(&call.arguments)?;
        if let Some(function) = function {
            return self.push_frame(function, arguments).map(|()| None);
        }
        let result = match intrinsic {
            Some(intrinsic) => self.intrinsic(intrinsic, &arguments)?,
            None => return self.allocate(promised).map(|pointer| Some(vec![pointer])),
        };
        let result = result.ok_or_else(|| self.unsupported(format!("the intrinsic `@{name}`")))?;
        self.promised(result, promised).map(Some)
    }

    fn arguments(&mut self, arguments: &[(Typed<'a>, Attributes<'a>)]) -> Flow<Vec<Value>> {
        let each = arguments.iter();
        each.map(|(argument, attributes)| self.value(argument).and_then(|it| self.promised(it, attributes))).collect()
    }

    /// What calling `name` comes to, if it is a library's way to end the program or to panic.
    fn exit(&self, name: &str) -> Option<Exit> {
        let declared = self.module.symbols[name].kind == SymbolKind::Declared;
        if ABORTS.contains(&name) || name.contains("3std7process5abort") {
            return declared.then_some(Exit::Abort);
        }
        let effects = name.contains("4core").then(|| self.module.effects(name))?;
        let panics = if PANICS.iter().any(|path| name.contains(path)) {
            declared || effects.noreturn
        } else {
            declared && effects.noreturn
        };
        panics.then_some(if effects.nounwind { Exit::Abort } else { Exit::Panic })
    }

    /// `malloc`, for a function that returns what it allocates.
    fn allocate(&mut self, promised: &Attributes) -> Flow<Scalar> {
        if self.path.fresh.is_some() {
            return Err(self.unsupported("a second call to `@malloc`"));
        }
        self.world.note("the context may reach the memory from `malloc`, as it can once the pointer is published");
        let object = self.world.add(Object {
            exclusive: true,
            nullable: !promised.nonnull,
            ..Object::new(Origin::Fresh, "heap", "the result of malloc".to_owned())
        });
        if self.world.objects[object].placed.is_none() {
            self.path.fresh = Some((object, Some(Bytes::default())));
        }
        Ok(self.terms.literal(self.pointer_bits(), self.world.address(object)))
    }
}
