//! Runs one version symbolically, from where it waits to each visible event that may come next.
//!
//! Both arms of a branch are run, and their states are merged where they meet, so the work grows
//! with the size of the code and not with the number of its paths. The result is a [`Segment`].

pub mod access;
mod arithmetic;
mod calls;
pub mod constants;
pub mod control;
pub mod event;
mod floats;
pub mod intrinsics;
mod operations;
mod pointers;
pub mod stack;

use std::collections::BTreeMap;
use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::{Instruction, Op, Ordering};
use deorder_checker::program::Mode;
use deorder_checker::text::Span;
use rustc_hash::FxHashMap;

use self::event::Event;
use super::claims::labels::Label;
use super::code::graph::{Graph, Register, UNWOUND};
use super::session::{Halt, Name, Run, Step};
use super::state::memory::{Entry, Log, Range};
use super::state::scalar::{Scalar, Value};
use super::{Obligation, Open, Side};
use crate::values::Term;

/// The state of one version.
#[derive(Clone)]
pub struct Thread {
    pub registers: FxHashMap<Register, Value>,
    pub shared: Log,
    /// The log of each private object that is not blank.
    pub private: BTreeMap<Term, Log>,
    /// The exception on its way to a landing pad.
    pub thrown: Option<Value>,
}

impl Thread {
    pub fn new(shared: Log) -> Thread {
        Thread { registers: FxHashMap::default(), shared, private: BTreeMap::new(), thrown: None }
    }

    pub fn private_log(&self, object: Term) -> Log {
        self.private.get(&object).copied().unwrap_or(Log::BLANK)
    }

    /// Becomes `other` where the condition holds.
    pub fn merge(&mut self, run: &Run<'_, '_>, condition: Term, other: Thread) {
        let choose = |theirs: &Value, own: &mut Value| {
            if theirs != own {
                *own = theirs.iter().zip(own.iter()).map(|(&a, &b)| Scalar::choose(run.t, condition, a, b)).collect();
            }
        };
        self.registers
            .retain(|register, own| other.registers.get(register).map(|theirs| choose(theirs, own)).is_some());
        self.thrown = self.thrown.take().zip(other.thrown.as_ref()).map(|(mut own, theirs)| {
            choose(theirs, &mut own);
            own
        });
        self.shared = run.memory.add(Entry::Merge(condition, other.shared, self.shared));
        other.private.keys().for_each(|&object| _ = self.private.entry(object).or_insert(Log::BLANK));
        for (&object, own) in &mut self.private {
            *own = run.memory.add(Entry::Merge(condition, other.private_log(object), *own));
        }
    }
}

/// Where a version waits. No two stops of a segment have guards that hold together.
#[derive(Clone)]
pub struct Stop<'r, 'a> {
    pub node: usize,
    pub guard: Term,
    pub thread: Thread,
    pub event: Event<'r, 'a>,
    /// The headers of the loops that it may have gone round on its way here.
    pub rounds: Vec<usize>,
}

/// A condition without which the behaviour is undefined.
pub struct Need {
    pub guard: Term,
    pub holds: Term,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Read,
    Write,
    /// An `unordered` store of this value.
    Unordered(Scalar),
    /// The start or the end of a stack object's life.
    Reset,
}

/// An access to memory that is not private.
#[derive(Clone)]
pub struct Access {
    pub guard: Term,
    pub range: Range,
    pub action: Action,
    /// Whether it is none of the events.
    pub is_plain: bool,
    pub label: Rc<Label>,
    pub span: Span,
}

#[derive(Default)]
pub struct Segment<'r, 'a> {
    pub stops: Vec<Stop<'r, 'a>>,
    pub needs: Vec<Need>,
    /// What is true of addresses in every execution.
    pub axioms: Vec<Term>,
    pub accesses: Vec<Access>,
    /// How many accesses had been made each time that the scopes of a loop's body began anew.
    pub renewals: Vec<usize>,
}

/// Paths that have reached a node.
struct Paths {
    guard: Term,
    thread: Thread,
    /// The headers that they have gone back to.
    rounds: Vec<usize>,
}

pub struct Machine<'r, 'a> {
    run: &'r Run<'r, 'a>,
    side: Side,
    graph: &'r Graph<'a>,
    /// It stands for the time since others could last free memory.
    era: Term,
    first_era: Term,
    pub segment: Segment<'r, 'a>,
    node: usize,
    span: Span,
    guard: Term,
    pub thread: Thread,
    rounds: Vec<usize>,
    /// By rank and node.
    queue: BTreeMap<(usize, usize), Paths>,
    /// How often it has followed each of the target's choices.
    followed: FxHashMap<[Term; 2], usize>,
}

impl<'r, 'a> Machine<'r, 'a> {
    pub fn new(run: &'r Run<'r, 'a>, side: Side, node: usize, thread: Thread, era: Term) -> Machine<'r, 'a> {
        let (graph, (segment, rounds, queue, followed)) = (run.graph(side), Default::default());
        let (span, guard) = (graph.span(node), Term::TRUE);
        Machine { run, side, graph, era, first_era: era, segment, node, span, guard, thread, rounds, queue, followed }
    }

    fn unsupported<T>(&self, what: impl std::fmt::Display) -> Step<T> {
        let reason = format!("the prover has no meaning for {what}");
        Err(Halt::Open(Open::new(Obligation::Unsupported, reason).at(self.side, self.span)))
    }

    /// The behaviour is undefined unless this holds.
    pub fn need(&mut self, holds: Term) {
        self.need_if(Term::TRUE, holds);
    }

    pub fn need_if(&mut self, condition: Term, holds: Term) {
        let (guard, span) = (self.run.t.and(self.guard, condition), self.span);
        let parts = self.run.t.conjuncts(holds).into_iter().filter(|_| guard != Term::FALSE);
        self.segment.needs.extend(parts.map(|holds| Need { guard, holds, span }));
    }

    fn register(&self, local: usize) -> Register {
        self.graph.frame(self.node).base + local as Register
    }

    fn set(&mut self, result: Option<usize>, value: Value) {
        if let Some(local) = result {
            self.thread.registers.insert(self.register(local), value);
        }
    }

    /// Runs the node at hand, which is no event, and goes on to the next stops.
    pub fn resume(mut self) -> Step<Segment<'r, 'a>> {
        self.execute()?;
        self.finish()
    }

    /// Runs what is queued.
    fn finish(mut self) -> Step<Segment<'r, 'a>> {
        while let Some(((_, node), paths)) = self.queue.pop_first() {
            (self.node, self.span) = (node, self.graph.span(node));
            (self.guard, self.thread, self.rounds) = (paths.guard, paths.thread, paths.rounds);
            self.run.session.check_budget()?;
            match self.event()? {
                Some(event) => {
                    let mut thread = self.take_thread();
                    thread.registers.retain(|register, _| self.graph.nodes[node].live.binary_search(register).is_ok());
                    self.segment.stops.push(Stop {
                        node,
                        guard: self.guard,
                        thread,
                        event,
                        rounds: self.rounds.clone(),
                    });
                }
                None => self.execute()?,
            }
        }
        Ok(self.segment)
    }

    fn take_thread(&mut self) -> Thread {
        std::mem::replace(&mut self.thread, Thread::new(Log::BLANK))
    }

    fn execute(&mut self) -> Step {
        assert_ne!(self.node, UNWOUND, "nothing follows the way out");
        let instructions = self.graph.instructions(self.node);
        for instruction in instructions {
            self.span = instruction.span;
            if self.transfer(instruction)? {
                return Ok(());
            }
            let value = self.effect(instruction)?;
            self.set(instruction.result, value);
        }
        self.jump(Term::TRUE, self.graph.after(self.node), true)
    }

    /// Runs an instruction that does not transfer control.
    fn effect(&mut self, instruction: &'r Instruction<'a>) -> Step<Value> {
        let ignored = self.ignored_mode(instruction);
        let mode = |ordering: &Ordering<'a>| if ignored.is_some() { Mode::Na } else { ordering.mode };
        let value = match &instruction.op {
            Op::Alloca(..) => self.allocate(instruction),
            Op::Load { ty, pointer, ordering } => self.load(instruction, ty, pointer, mode(ordering)),
            Op::Store { value, pointer, ordering } => self.store(instruction, value, pointer, mode(ordering)),
            Op::Rmw { .. } | Op::Cas { .. } => self.update_plainly(instruction),
            Op::Fence(_) => Ok(Value::default()),
            Op::Call(call) => self.call_quietly(instruction, call),
            Op::Pad { ty, .. } => match self.thread.thrown.take() {
                Some(thrown) if self.fits(&thrown, ty) => Ok(thrown),
                _ => self.unsupported("this landing pad"),
            },
            op => self.compute(op),
        };
        // Even if its order is ignored, a release lets others free memory.
        if ignored.is_some_and(|mode| Mode::Rel.at_most(mode)) {
            self.era = self.run.session.apply(Name::Released, &[self.first_era], self.run.session.width);
        }
        value
    }

    /// Sets a register again from its operands.
    pub fn recompute(&mut self, node: usize, formula: &'r Instruction<'a>) -> Step {
        let (needs, here) = (self.segment.needs.len(), std::mem::replace(&mut self.node, node));
        let value = self.compute(&formula.op)?;
        self.set(formula.result, value);
        self.segment.needs.truncate(needs);
        self.node = here;
        Ok(())
    }

    /// What the language leaves open. The target may choose anything, and the source then chooses the same.
    fn choice(&mut self, among: [Term; 2], anything: impl FnOnce() -> Scalar) -> Option<Scalar> {
        let (mut choices, step) = (self.run.choices.borrow_mut(), self.run.step.get().0);
        if self.side == Side::Target {
            let made = choices.entry(among).or_insert((step, Vec::new()));
            if std::mem::replace(&mut made.0, step) != step {
                made.1.clear();
            }
            made.1.push(anything());
            return made.1.last().copied();
        }
        let (made, count) = (&choices.get(&among)?.1, self.followed.entry(among).or_default());
        *count += 1;
        made.get(*count - 1).or(made.last()).copied()
    }
}
