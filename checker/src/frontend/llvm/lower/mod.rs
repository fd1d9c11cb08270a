//! Lowers a function to a fragment by running it on symbolic values.
//!
//! Calls are followed, `alloca`s hold values, and what is constant is computed, so unoptimized code leaves
//! as little behind as optimized code. Where the way on hangs on a value that is not known, the run forks,
//! and the fragment is the tree of its paths. Only accesses to shared memory, fences, undefined behaviour
//! and results become statements.

mod access;
mod assembly;
mod boundary;
mod calls;
mod control;
mod emit;
mod lockstep;
mod loops;
mod operand;
mod pointer;
mod private;
mod scalar;
mod term;
mod tidy;
mod update;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use lockstep::in_lockstep;
use rustc_hash::{FxHashMap, FxHashSet};
pub use tidy::{align, is_always_undefined};

use self::loops::{Loops, Visit};
use self::private::Bytes;
use self::scalar::Scalar;
use self::term::{Facts, Term, Terms};
use super::read::Module;
use super::read::ir::Function;
use super::world::World;
use crate::program::{Expr, Name, Program, Stmt, Thread};
use crate::text::{Error, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

/// Why a function has no fragment.
pub enum Failure {
    /// It is LLVM IR, but uses something that has no meaning here.
    Unsupported(Error),
    Malformed(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Malformed(error)
    }
}

/// Why a path does not simply go on to its next instruction.
enum Halt {
    /// The instruction must be run again, once with this condition true and once with it false.
    Fork(Term),
    /// The function has returned.
    Finished,
    /// The path goes on with the next iteration of a loop.
    Repeated,
    Undefined,
    /// Something was learnt about a loop, and the whole run must start again.
    Restart,
    Failed(Failure),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error.into())
    }
}

type Flow<T = ()> = Result<T, Halt>;

/// The scalars of a value of any type, in order.
type Value = Vec<Scalar>;

/// A call that is under way.
#[derive(Clone)]
struct Frame<'a> {
    function: Rc<Function<'a>>,
    values: FxHashMap<usize, Value>,
    block: usize,
    /// The instruction at hand in the block.
    index: usize,
    /// The `alloca`s of its callers.
    stack_base: usize,
    /// The loops that it is in.
    visits: Vec<Visit>,
}

/// The state at the end of one path.
#[derive(Clone, Default)]
struct Path<'a> {
    frames: Vec<Frame<'a>>,
    stack: Vec<Bytes>,
    /// What `malloc` gave: the object, and what the function has written to it, which a `while` loses track of.
    fresh: Option<(usize, Option<Bytes>)>,
    /// A digest of the volatile accesses so far, if there are any.
    volatile: Option<Term>,
    facts: Facts,
    /// The terms that a register holds.
    registers: FxHashMap<Term, Expr>,
    /// The plain loads whose values nothing has used yet, and for each that is still put off, its location.
    unused: BTreeMap<Term, Option<(Name, Span)>>,
    /// The inputs and the values read so far.
    seen: Vec<Expr>,
    forks: usize,
    /// The labels of the `while` loops around the statements being written, the outermost first.
    labels: Vec<Name>,
}

/// One run of one function.
struct Lowering<'w, 'a> {
    side: Side,
    module: &'w Module<'a>,
    /// The module before the pass and the one after it.
    modules: [&'w Module<'a>; 2],
    world: World<'a>,
    loops: &'w mut Loops,
    /// Instructions run so far, restarts included.
    steps: &'w mut usize,
    terms: Terms,
    path: Path<'a>,
    /// The statements since the last fork.
    out: Vec<Stmt>,
    /// The instruction at hand.
    span: Span,
    paths: usize,
    registers: usize,
    /// For each value that was read from a location or passed in, and so may be a pointer: where from.
    origins: FxHashMap<Term, Name>,
    /// The registers of loads that go if nothing uses them.
    removable: FxHashSet<Name>,
    /// The `!dbg` node of each instruction that was run, by its span.
    locations: BTreeMap<(u32, u32), &'a str>,
}

/// Lowers one side's version of a function. What it touches is added to `world`.
pub fn function<'a>(
    side: Side,
    modules: [&Module<'a>; 2],
    functions: [&Function<'a>; 2],
    world: &mut World<'a>,
) -> Result<Program, Failure> {
    let (module, own) = (modules[side as usize], functions[side as usize]);
    let (mut loops, mut steps) = (Loops::default(), 0);
    loop {
        let mut lowering = Lowering {
            side,
            module,
            modules,
            world: world.clone(),
            loops: &mut loops,
            steps: &mut steps,
            terms: Terms::new(),
            path: Path::default(),
            out: Vec::new(),
            span: own.span,
            paths: 1,
            registers: 0,
            origins: FxHashMap::default(),
            removable: FxHashSet::default(),
            locations: BTreeMap::new(),
        };
        let entered = lowering.enter(own.name, functions[0]);
        match lowering.run(entered) {
            Err(Halt::Failed(failure)) => return Err(failure),
            Err(_) => {}
            Ok(mut body) => {
                tidy::tidy(&mut body, side, &lowering.removable, &lowering.world);
                let mut program = Program::new(vec![Thread { body, span: own.span }]);
                let mut starts = FxHashSet::default();
                program.walk(|stmt| _ = starts.insert(stmt.span.start));
                let located = lowering.locations.iter().filter(|(span, _)| starts.contains(&span.0));
                program.origin.debug_lines = located
                    .filter_map(|(&(start, end), node)| Some((Span { start, end }, module.debug_line(node)?)))
                    .collect();
                program.origin.source = Some(module.source.clone());
                *world = lowering.world;
                return Ok(program);
            }
        }
    }
}

impl Lowering<'_, '_> {
    /// Gives up on the function, because of `what` at the instruction at hand.
    fn unsupported(&self, what: impl std::fmt::Display) -> Halt {
        let message = format!("deorder does not model {what}").replace(char::is_control, " ");
        Halt::Failed(Failure::Unsupported(self.module.error(self.span, message)))
    }

    fn ill_typed(&self) -> Halt {
        self.unsupported("an operand whose type does not fit its use")
    }

    fn note(&mut self, sentence: &str) {
        self.world.notes.insert(sentence.to_owned());
    }
}
