//! Runs one version of a function on the concrete values of a scenario: frames, blocks and loops.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::ir::{Aliasing, Flags, Function, Instruction, Op};
use deorder_checker::verdict::Side;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::Subject;
use super::memory::Object;
use super::run::{End, Route, Run};
use super::scalar::{Scalar, Value};
use super::scenario::{MOST_LOCALS, MOST_OBJECTS, Scenario};
use super::slice::Slice;

const MOST_INSTRUCTIONS: usize = 20_000;
const MOST_EVENTS: usize = 400;
const DEEPEST_CALL: usize = 64;

/// A run goes on, or ends.
pub type Flow<T = ()> = Result<T, End>;

/// A call that is under way.
pub struct Frame<'m, 'a> {
    pub module: &'m Module<'a>,
    pub function: Arc<Function<'a>>,
    pub values: Vec<Value>,
    block: usize,
    index: usize,
    pub allocas: Vec<usize>,
    /// The loops that it is in: each header, with a digest of the state at each arrival there.
    loops: Vec<(usize, FxHashSet<u64>)>,
}

impl<'a> Frame<'_, 'a> {
    pub fn instruction(&self) -> &Instruction<'a> {
        &self.function.blocks[self.block].instructions[self.index]
    }
}

pub struct Machine<'r, 'm, 'a> {
    pub side: Side,
    pub subject: &'r Subject<'m, 'a>,
    pub scenario: &'r mut Scenario<'a>,
    /// Without one, no other thread runs but as the scenario says.
    pub slice: Option<&'r Slice>,
    /// The way to take at each of the slice's first choices. At the later ones it is the first.
    pub path: &'r [usize],
    pub frames: Vec<Frame<'m, 'a>>,
    pub run: Run,
    /// Whether the outermost frame is the scenario's prelude.
    pub in_prelude: bool,
    /// How often each instruction that allocates has run, each callee has been called, and each address has been read atomically.
    pub allocations: FxHashMap<u32, usize>,
    pub calls: FxHashMap<u64, u64>,
    pub reads: FxHashMap<u64, usize>,
    /// The addresses at which the address of an own object has been stored.
    pub holders: BTreeSet<u64>,
    /// How each address in an aliased object has been accessed, and whether that was a write.
    pub tags: FxHashMap<u64, Vec<(Aliasing, bool)>>,
}

/// Runs one version to its end. With a slice, `path` says what the reads of its locations give.
pub fn run<'a>(
    side: Side,
    subject: &Subject<'_, 'a>,
    scenario: &mut Scenario<'a>,
    slice: Option<&Slice>,
    path: &[usize],
) -> Run {
    let objects = std::iter::repeat_with(Object::default).take(MOST_OBJECTS + MOST_LOCALS).collect();
    let (frames, allocations, calls, reads, holders, tags) = Default::default();
    let run = Run { objects, ..Run::default() };
    let mut machine = Machine {
        side,
        subject,
        scenario,
        slice,
        path,
        frames,
        run,
        in_prelude: true,
        allocations,
        calls,
        reads,
        holders,
        tags,
    };
    let prelude = machine.scenario.prelude.map_or(End::Returned, |name| machine.call_from_outside(name));
    if prelude == End::Returned {
        machine.in_prelude = false;
        machine.run.end = machine.call_from_outside(subject.name);
        machine.record_memory();
    }
    machine.run
}

impl<'m, 'a> Machine<'_, 'm, 'a> {
    fn call_from_outside(&mut self, name: &'a str) -> End {
        let steps = |machine: &mut Self| (0..MOST_INSTRUCTIONS).try_for_each(|_| machine.step());
        self.enter(name).and_then(|()| steps(self)).err().unwrap_or(End::Unknown)
    }

    pub fn is_source(&self) -> bool {
        self.side == Side::Source
    }

    pub fn frame(&self) -> &Frame<'m, 'a> {
        self.frames.last().expect("a run ends when its last frame returns")
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'m, 'a> {
        self.frames.last_mut().expect("a run ends when its last frame returns")
    }

    /// Which of so many ways this run takes.
    pub fn choose(&mut self, ways: usize) -> usize {
        self.run.choices.push(ways);
        self.path.get(self.run.choices.len() - 1).copied().unwrap_or(0)
    }

    /// `value` where poison and `undef` are undefined behaviour.
    pub fn defined(&self, value: Scalar, otherwise: &'static str) -> Flow<u128> {
        value.defined().ok_or(End::Undefined(otherwise))
    }

    pub fn push_frame(&mut self, module: &'m Module<'a>, function: Arc<Function<'a>>, mut values: Vec<Value>) -> Flow {
        if self.frames.len() == DEEPEST_CALL || values.len() != function.parameters.len() {
            return Err(End::Unknown);
        }
        values.resize(function.locals.len(), Value::new());
        self.frames.push(Frame {
            module,
            function,
            values,
            block: 0,
            index: 0,
            allocas: Vec::new(),
            loops: Vec::new(),
        });
        self.receive_arguments()
    }

    fn pop_frame(&mut self) -> Flow {
        std::mem::take(&mut self.frame_mut().allocas).into_iter().try_for_each(|object| self.release(object))?;
        self.frames.pop();
        Ok(())
    }

    fn step(&mut self) -> Flow {
        if self.run.events.len() > MOST_EVENTS {
            return Err(End::Unknown);
        }
        let frame = self.frame();
        let (function, is_own) =
            (Arc::clone(&frame.function), std::ptr::eq(frame.module, self.subject.module(self.side)));
        let instruction = &function.blocks[frame.block].instructions[frame.index];
        if is_own {
            self.run.place = (instruction.span, instruction.attached.debug);
        }
        let value = match &instruction.op {
            Op::Jump(block) => return self.jump(*block),
            Op::Branch(condition, then, otherwise) => {
                let condition = self.scalar(condition).and_then(|it| self.defined(it, "branches on poison"))?;
                return self.jump(if condition != 0 { *then } else { *otherwise });
            }
            Op::Switch { value, otherwise, cases } => {
                let (value, mut to) = (self.scalar(value)?, *otherwise);
                self.defined(value, "branches on poison")?;
                for (case, block) in cases {
                    let case = self.scalar(case)?;
                    if self.compare("eq", Flags::default(), value, case)?.value != 0 {
                        to = *block;
                    }
                }
                return self.jump(to);
            }
            Op::Return(value) => {
                let value = value.as_ref().map_or(Ok(Value::new()), |value| self.value(value))?;
                return self.leave(value);
            }
            Op::Unreachable => return Err(End::Undefined("reaches `unreachable`")),
            Op::Resume(_) => return self.unwind(),
            // What is thrown matches no `catch` of a type, so only the code that cleans up runs.
            Op::Pad { ty, clauses, .. } if clauses.is_empty() => {
                self.leaves(ty)?.iter().map(|leaf| Scalar::new(leaf.bits, 0)).collect()
            }
            Op::Call(call) => match self.call(call, instruction)? {
                Some(value) => value,
                None => return Ok(()),
            },
            Op::Load { .. } | Op::Store { .. } | Op::Rmw { .. } | Op::Cas { .. } | Op::Fence(_) | Op::Alloca(..) => {
                self.memory_instruction(instruction)?
            }
            op => self.compute(op)?,
        };
        self.complete(value)
    }

    /// Gives the instruction at hand its value, and goes on to the next.
    fn complete(&mut self, value: Value) -> Flow {
        let function = Arc::clone(&self.frame().function);
        let instruction = &function.blocks[self.frame().block].instructions[self.frame().index];
        let value = self.promised(value, &instruction.promised)?;
        if let Some(result) = instruction.result {
            self.frame_mut().values[result] = value;
        }
        match &instruction.op {
            Op::Call(call) if call.then.is_some() => call.then.map_or(Ok(()), |[block, _]| self.jump(block)),
            _ => {
                self.frame_mut().index += 1;
                Ok(())
            }
        }
    }

    fn leave(&mut self, value: Value) -> Flow {
        let value = self.check_return(value)?;
        if self.frames.len() > 1 {
            return self.pop_frame().and_then(|()| self.complete(value));
        }
        self.publish(value.iter().map(|&scalar| (scalar, Route::Result, true)).collect())?;
        self.run.result = value.iter().map(|&scalar| self.seen(scalar)).collect();
        self.pop_frame().and(Err(End::Returned))
    }

    /// Unwinds from the instruction at hand to the nearest `invoke`, or out of the function.
    pub fn unwind(&mut self) -> Flow {
        loop {
            if let Op::Call(call) = &self.frame().instruction().op {
                if call.effects.nounwind && self.is_source() {
                    return Err(End::Unknown);
                }
                if let Some([_, pad]) = call.then {
                    return self.jump(pad);
                }
            }
            self.check_unwinding()?;
            if self.frames.len() == 1 {
                return self.publish(Vec::new()).and_then(|()| self.pop_frame()).and(Err(End::Unwound));
            }
            self.pop_frame()?;
        }
    }

    fn jump(&mut self, to: usize) -> Flow {
        let (function, from) = (Arc::clone(&self.frame().function), self.frame().block);
        self.run.edges.insert((self.run.place.0.start, to));
        let mut arriving = Vec::new();
        for phi in &function.blocks[to].phis {
            let (_, value) = phi.incoming.iter().find(|(block, _)| *block == from).ok_or(End::Unknown)?;
            arriving.push(self.value(value)?);
        }
        let state = function.blocks[to].heads_loop.then(|| self.digest(&arriving));
        let frame = self.frame_mut();
        function.blocks[to].phis.iter().zip(arriving).for_each(|(phi, value)| frame.values[phi.result] = value);
        (frame.block, frame.index) = (to, 0);
        frame.loops.retain(|(header, _)| function.blocks[*header].rank <= function.blocks[to].rank);
        let Some(state) = state else { return Ok(()) };
        match frame.loops.iter_mut().find(|(header, _)| *header == to) {
            // The iterations since then can be cut out of any execution, so the run is followed no further.
            Some((_, seen)) => return if seen.insert(state) { Ok(()) } else { Err(End::Blocked) },
            None => frame.loops.push((to, FxHashSet::from_iter([state]))),
        }
        Ok(())
    }

    /// A digest of all that an iteration of a loop can change, given the values of its header's `phi`s.
    fn digest(&self, phis: &[Value]) -> u64 {
        let mut hasher = FxHasher::default();
        (phis, self.run.calls.len(), self.run.volatile.len(), self.shared_changes(), self.pending_interference())
            .hash(&mut hasher);
        self.hash_private_memory(&mut hasher);
        hasher.finish()
    }
}
