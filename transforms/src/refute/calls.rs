//! Calls. A callee with a body is run. One without gets a small one: it returns or unwinds as the scenario says, and
//! in a slice one call may read or write one cell. Inline assembly is such a callee too.

use deorder_checker::frontend::llvm::read::ir::{
    Argument, Assembly, Attribute, Attributes, Call, Callee, Denied, Effects, Function, Instruction, Operand,
};
use deorder_checker::program::Mode;
use deorder_checker::text::digest;
use std::sync::Arc;

use super::Observer;
use super::access::AccessFlags;
use super::machine::{Flow, Machine};
use super::memory::Blank;
use super::run::{Called, End, Event, Route, Step};
use super::scalar::{Scalar, Value};
use super::scenario::{Asked, CallKey, Input, MOST_OBJECTS, Origin, home, split};
use crate::validate::is_rewritten;

/// How the names start of the functions, beside those that passes rewrite, that are no mere unknown code.
const SPECIAL: [&str; 4] = ["__atomic_", "setjmp", "_setjmp", "__sigsetjmp"];

/// The calls of one unknown callee that a run may make. One with more is most often waiting for ever.
const MOST_CALLS: u64 = 24;

/// What is known of a callee that has no body here.
struct Unknown<'a> {
    title: String,
    effects: Effects,
    /// Its declarations in the two modules. A pass adds what it knows of a library's function.
    declarations: Vec<Arc<Function<'a>>>,
    is_assembly: bool,
}

/// What an allocator's `allockind` says, or else its name: `alloc`, `zeroed`, `realloc` or `free`.
fn allocation<'a>(name: &str, attributes: &[Attribute<'a>]) -> &'a str {
    match attributes.iter().find(|it| it.name == "allockind").map(|it| &it.argument) {
        Some(Argument::Text(kind)) => kind,
        _ if name == "calloc" => "alloc,zeroed",
        _ if ["malloc", "aligned_alloc"].contains(&name) || name.starts_with("_Znw") || name.starts_with("_Zna") => {
            "alloc"
        }
        _ if name == "free" || name.starts_with("_Zdl") || name.starts_with("_Zda") => "free",
        _ => "",
    }
}

/// The size that one argument of an allocator gives, by its `allocsize` or its name.
fn allocated_bytes(name: &str, attributes: &[Attribute<'_>], arguments: &[Value]) -> Option<i64> {
    const LARGEST: u128 = 1 << 16;
    let index = match attributes.iter().find(|it| it.name == "allocsize").map(|it| &it.argument) {
        Some(&Argument::Number(index)) => index as usize,
        None if ["malloc", "_Znwm", "_Znam"].contains(&name) => 0,
        _ => return None,
    };
    arguments.get(index)?.first()?.defined().filter(|&size| size <= LARGEST).map(|size| size as i64)
}

fn together(a: Effects, b: Effects) -> Effects {
    Effects {
        arguments: a.arguments | b.arguments,
        inaccessible: a.inaccessible | b.inaccessible,
        elsewhere: a.elsewhere | b.elsewhere,
        nosync: a.nosync || b.nosync,
        noreturn: a.noreturn || b.noreturn,
        nounwind: a.nounwind || b.nounwind,
        willreturn: a.willreturn || b.willreturn,
        ..a
    }
}

/// Whether a pass may make the call more or less often.
fn is_pure(effects: Effects) -> bool {
    effects.arguments.writes && effects.inaccessible.writes && effects.elsewhere.writes && !effects.noreturn
}

/// Whether a pass may drop the call where nothing reads what it writes through its arguments.
fn is_removable(effects: Effects) -> bool {
    effects.inaccessible.writes && effects.elsewhere.writes && effects.willreturn
}

impl<'a> Machine<'_, '_, 'a> {
    /// The result of a call, or nothing if the run goes on elsewhere.
    pub fn call(&mut self, call: &Call<'a>, instruction: &Instruction<'a>) -> Flow<Option<Value>> {
        let operands = call.arguments.iter().filter(|(argument, _)| !matches!(argument.value, Operand::Metadata(_)));
        let each = operands.map(|(argument, promised)| self.value(argument).and_then(|it| self.promised(it, promised)));
        let arguments = each.collect::<Flow<Vec<Value>>>()?;
        let name = match &call.callee {
            _ if !call.jumps.is_empty() || instruction.metadata.iter().any(|it| it.0 == "callees") => {
                return Err(End::Unknown);
            }
            Callee::Assembly(assembly) => return self.assembly(assembly, call, instruction, &arguments),
            Callee::Pointer(_) if call.direct().is_some_and(|name| name.starts_with("llvm.")) => {
                return self.intrinsic(call, instruction, &arguments).map(Some);
            }
            Callee::Pointer(pointer) => {
                let address = self.scalar(pointer).and_then(|it| self.defined(it, "calls poison"))?;
                match split(address)
                    .and_then(|(object, offset)| self.scenario.objects.get(object).filter(|_| offset == 0))
                {
                    Some(&Origin::Global(name)) => name,
                    Some(Origin::Pointee(_)) => {
                        let (title, effects) = (format!("the function at {address}"), Effects::default());
                        let callee = Unknown { title, effects, declarations: Vec::new(), is_assembly: false };
                        return self.unknown(&callee, call, instruction, &arguments);
                    }
                    _ => {
                        self.run.stray = Some(address);
                        return Err(End::Unknown);
                    }
                }
            }
        };
        // A pass drops the body of an `available_externally` function, which stays what it was.
        let modules = [self.frame().module, self.subject.modules[0], self.subject.modules[1]];
        let has_body = |module: &&&_| self.subject.has_body(module, name);
        if let Some(&module) = modules.iter().find(has_body) {
            let function = module.function(name).ok().flatten().ok_or(End::Unknown)?;
            return self.push_frame(module, function, arguments).map(|()| None);
        }
        let declarations: Vec<_> =
            self.subject.modules.iter().filter_map(|module| module.signature(name).ok()?).collect();
        let kind = declarations.iter().map(|it| allocation(name, &it.attributes)).max().ok_or(End::Unknown)?;
        if kind.contains("realloc") || is_rewritten(name) || SPECIAL.iter().any(|start| name.starts_with(start)) {
            return Err(End::Unknown);
        }
        if kind.contains("alloc") {
            let size = declarations.iter().filter_map(|it| allocated_bytes(name, &it.attributes, &arguments)).max();
            let object = self.allocate(size, if kind.contains("zeroed") { Blank::Zero } else { Blank::Undef })?;
            self.run.objects[object].is_heap = true;
            return Ok(Some(vec![Scalar::new(self.pointer_bits(), home(object).into())]));
        }
        if kind.contains("free") {
            return self
                .free(*arguments.first().and_then(|it| it.first()).ok_or(End::Unknown)?)
                .map(|()| Some(Value::new()));
        }
        let effects = declarations.iter().map(|it| it.effects).fold(Effects::default(), together);
        self.unknown(
            &Unknown { title: name.to_owned(), effects, declarations, is_assembly: false },
            call,
            instruction,
            &arguments,
        )
    }

    fn free(&mut self, pointer: Scalar) -> Flow {
        if pointer.defined() == Some(0) {
            return Ok(());
        }
        let (object, _) = self.locate(pointer, 0, true)?.place();
        if self.run.objects[object].size.is_some() && !self.run.objects[object].is_heap {
            return Err(End::Unknown);
        }
        self.release(object)
    }

    fn assembly(
        &mut self,
        assembly: &Assembly<'a>,
        call: &Call<'a>,
        at: &Instruction<'a>,
        arguments: &[Value],
    ) -> Flow<Option<Value>> {
        let (clobbers, is_indirect) = (assembly.constraints.contains("~{memory}"), assembly.constraints.contains('*'));
        let text = assembly.template.trim();
        if matches!(text, "pause" | "rep; nop" | "yield") && arguments.is_empty() {
            return Ok(Some(Value::new()));
        }
        if text.is_empty() && clobbers && call.returns.size == 0 && self.subject.observer == Observer::Handler {
            return self.fence(Mode::Sc).map(|()| Some(Value::new()));
        }
        let unless = |may: bool| if may { Denied::default() } else { Denied::ALL };
        let effects = Effects {
            arguments: unless(clobbers || is_indirect),
            inaccessible: unless(assembly.side_effect || clobbers),
            elsewhere: unless(clobbers),
            nosync: !["fence", "lock", "xchg", "dmb", "sync"].iter().any(|word| text.contains(word)),
            nounwind: true,
            ..Effects::default()
        };
        // What it does is not looked into, so it counts as the strongest fence that it could be.
        if !text.is_empty() && (clobbers || is_indirect || !effects.nosync) {
            if !effects.nosync {
                self.check_synchronization(Mode::Sc)?;
            }
            self.push(Step::Fence(Mode::Sc))?;
        }
        let callee = Unknown { title: format!("asm {text:?}"), effects, declarations: Vec::new(), is_assembly: true };
        self.unknown(&callee, call, at, arguments)
    }

    fn unknown(
        &mut self,
        callee: &Unknown<'a>,
        call: &Call<'a>,
        at: &Instruction<'a>,
        arguments: &[Value],
    ) -> Flow<Option<Value>> {
        // The two versions must agree on which calls a pass may drop, so only the declarations may say that.
        let effects = together(callee.effects, call.effects);
        let freedom = |effects| (is_pure(effects), is_removable(effects));
        if freedom(effects) != freedom(callee.effects) || call.arguments.len() != arguments.len() {
            return Err(End::Unknown);
        }
        if !callee.is_assembly {
            self.check_callee(effects)?;
        }
        // All that is said of each argument, at the call and in the declarations.
        let said = |index: usize| {
            let declared =
                callee.declarations.iter().filter_map(move |it| it.parameters.get(index)).map(|it| &it.attributes);
            declared.chain([&call.arguments[index].1]).collect::<Vec<&Attributes>>()
        };
        let scalars =
            || arguments.iter().enumerate().flat_map(|(index, value)| value.iter().map(move |&scalar| (index, scalar)));
        let seen: Vec<_> =
            scalars().map(|(index, it)| self.seen(it).filter(|_| !said(index).iter().any(|it| it.byval))).collect();
        let name = digest(&callee.title);
        let key: CallKey = match is_pure(effects) {
            true => (name, digest(&format!("{seen:?}"))),
            false => {
                let count = self.calls.entry(name).or_default();
                if *count == MOST_CALLS {
                    return Err(End::Unknown);
                }
                (name, std::mem::replace(count, *count + 1))
            }
        };
        if !is_pure(effects) {
            let mut passed = Vec::new();
            for (index, scalar) in scalars() {
                let Some((object, offset)) = split(scalar.value).filter(|_| call.arguments[index].0.ty.is_pointer())
                else {
                    continue;
                };
                let said = said(index);
                let is_output = said.iter().any(|it| it.has("sret") || it.has("initializes") || it.dead_on_return);
                let denied = said.iter().fold(effects.arguments, |all, it| all | it.denied);
                let denied = denied | Denied { reads: is_output, writes: said.iter().any(|it| it.byval) };
                self.hand_over(object, offset, is_output, !denied.writes);
                passed.push((object, denied));
            }
            let is_kept = |index: usize| !said(index).iter().any(|it| it.byval || !it.captures[0].provenance);
            self.publish(
                scalars().map(|(index, scalar)| (scalar, Route::Argument(key, index), is_kept(index))).collect(),
            )?;
            self.slice.map_or(Ok(()), |slice| slice.has_room(self.run.calls.len()))?;
            // The call's metadata may rule out more than is tracked here.
            let is_narrowed = at.attached.aliasing.noalias.or(at.attached.aliasing.tbaa).is_some();
            self.run.events.push((Event::Call(key), self.run.place));
            self.run.calls.push(Called {
                key,
                title: callee.title.clone(),
                arguments: seen,
                is_assembly: callee.is_assembly,
                is_observable: !is_removable(effects),
                passed,
                elsewhere: if is_narrowed { Denied::ALL } else { effects.elsewhere },
                published: (0..MOST_OBJECTS).filter(|&index| self.run.objects[index].is_public).collect(),
            });
            self.probe(key)?;
        }
        if effects.nounwind && self.is_source() {
            // What the source promises of this call holds of the target's too, whatever that says.
            self.scenario.set(Asked { input: Input::Unwinds(key), bits: 1, is_pointer: false, value: 0 }, 0);
        }
        if !effects.nounwind
            && !is_pure(effects)
            && self.ask(Input::Unwinds(key), 1, false, &Attributes::default()).value == 1
        {
            return self.unwind().map(|()| None);
        }
        if effects.noreturn {
            return Err(End::Exited);
        }
        if let Some(index) = (0..arguments.len()).find(|&index| said(index).iter().any(|it| it.returned)) {
            return Ok(Some(arguments[index].clone()));
        }
        self.result(callee, key, call, &at.promised).map(Some)
    }

    fn ask(&mut self, input: Input, bits: u8, is_pointer: bool, promised: &Attributes<'_>) -> Scalar {
        let asked = self.scenario.ask(input, bits, is_pointer, promised);
        self.run.asked.push(asked);
        Scalar::new(bits, asked.value)
    }

    /// A callee fills in what an own object lacks, and all of an argument that is only an output.
    fn hand_over(&mut self, index: usize, offset: i64, is_output: bool, may_write: bool) {
        let object = &mut self.run.objects[index];
        if is_output {
            object.bytes.split_off(&offset);
        }
        if object.blank == Blank::Undef && may_write {
            object.blank = Blank::Given;
        }
    }

    fn result(
        &mut self,
        callee: &Unknown<'a>,
        key: CallKey,
        call: &Call<'a>,
        promised: &Attributes<'_>,
    ) -> Flow<Value> {
        let leaves = self.leaves(&call.returns)?.into_iter().enumerate();
        let mut value: Value = leaves
            .map(|(index, leaf)| self.ask(Input::Result(key, index), leaf.bits, leaf.is_pointer, promised))
            .collect();
        let mut is_fresh = promised.noalias;
        for declaration in &callee.declarations {
            value = self.promised(value, &declaration.return_attributes)?;
            is_fresh |= declaration.return_attributes.noalias;
        }
        if let Some((object, _)) = value.first().filter(|_| is_fresh).and_then(|pointer| split(pointer.value)) {
            let object = self.object(object)?;
            (object.is_exclusive, object.is_dead) = (true, [true; 2]);
        }
        Ok(value)
    }

    /// The body that the slice gives the call at hand, if it is the one.
    fn probe(&mut self, key: CallKey) -> Flow {
        let Some(probe) = self.slice.and_then(|slice| slice.probe).filter(|probe| probe.call == key) else {
            return Ok(());
        };
        let (cell, bits, flags) = (probe.cell, probe.cell.size as u8 * 8, AccessFlags::of(Mode::Na));
        self.locate(Scalar::new(64, cell.address.into()), cell.size, probe.writes.is_some())
            .map_err(|_| End::Unknown)?;
        let denied = self.run.denied(self.run.calls.last().expect("the call has been noted"), cell);
        if self.is_source() && if probe.writes.is_some() { denied.writes } else { denied.reads } {
            return Err(End::Unknown);
        }
        match probe.writes {
            Some(value) => self.store(cell.address, Scalar::new(bits, value as u128), flags),
            None => {
                let value = self.load(cell.address, bits, false, flags, &Attributes::default())?;
                self.run.probed = Some(self.seen(value));
                Ok(())
            }
        }
    }
}
