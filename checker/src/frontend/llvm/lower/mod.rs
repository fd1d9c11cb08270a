//! Lowers a function to a fragment by running it on symbolic values.
//!
//! Calls are followed, `alloca`s hold values, and what is constant is computed, so unoptimized code leaves
//! as little behind as optimized code. Where the way on hangs on a value that is not known, the run forks,
//! and the fragment is the tree of its paths. Only accesses to shared memory, fences, undefined behaviour
//! and results become statements.
//!
//! Take `%v = load atomic i32, ptr %p acquire`, then a branch on `%v == 0` that returns 1 or `%v`. The load is written to the
//! [`Output`], and its register becomes a variable among the [`Terms`]. The branch is not decided, so the [`Path`] is copied,
//! and each copy learns the condition or its negation. The fragment is the load, and an `if` with a result in each arm.

mod access;
mod address;
mod align;
mod assembly;
mod boundary;
mod calls;
mod control;
mod copy;
mod effort;
mod emit;
mod guesses;
mod intrinsics;
mod lockstep;
mod loops;
mod memory;
mod objects;
mod operand;
mod operations;
mod output;
mod path;
mod pointer;
mod private;
mod promises;
mod provenance;
mod scalar;
mod stack;
mod term;
mod tidy;
mod update;

use self::effort::Effort;
use self::loops::Loops;
use self::output::Output;
use self::path::Path;
use self::provenance::Provenance;
use self::term::{Term, Terms};
use super::read::Module;
use super::read::ir::Function;
use super::world::World;
use crate::budget::Budget;
use crate::program::{Program, Thread};
use crate::text::Error;

pub use align::{align, is_always_undefined, limit_spurious_failures};
pub use lockstep::in_lockstep;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

/// One function before the pass and after it, each in its module.
#[derive(Clone, Copy)]
pub struct Versions<'v, 'a> {
    pub modules: [&'v Module<'a>; 2],
    pub functions: [&'v Function<'a>; 2],
    pub budget: &'v Budget,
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

/// One run of one function.
///
/// [`Terms`] computes, [`Path`] keeps the frames and the loads that were put off, [`World`] knows the objects, and
/// [`Output`] takes the statements. What is left here needs several of them at once: using a value may write down a load,
/// fork the path or add an object. Each of the other modules has one kind of instruction.
struct Lowering<'w, 'a> {
    side: Side,
    module: &'w Module<'a>,
    versions: Versions<'w, 'a>,
    world: World<'a>,
    loops: &'w mut Loops,
    effort: &'w mut Effort,
    terms: Terms,
    provenance: Provenance,
    path: Path<'a>,
    output: Output,
}

/// Lowers one side's version of a function. What it touches is added to `world`.
pub fn function<'a>(side: Side, versions: Versions<'_, 'a>, world: &mut World<'a>) -> Result<Program, Failure> {
    let (module, own) = (versions.modules[side as usize], versions.functions[side as usize]);
    let (mut loops, mut effort) = (Loops::default(), Effort::default());
    loop {
        effort.restart();
        let mut lowering = Lowering {
            side,
            module,
            versions,
            world: world.clone(),
            loops: &mut loops,
            effort: &mut effort,
            terms: Terms::new(),
            provenance: Provenance::default(),
            path: Path::default(),
            output: Output::at(own.span),
        };
        let entered = lowering.enter();
        match lowering.run(entered) {
            Err(Halt::Failed(failure)) => return Err(failure),
            Err(_) => {}
            Ok(mut body) => {
                tidy::tidy(&mut body, side, &lowering.output.removable, &lowering.world);
                *world = lowering.world;
                return Ok(lowering.output.fragment(Thread { body, span: own.span }, module));
            }
        }
    }
}

impl Lowering<'_, '_> {
    /// Gives up on the function, because of `what` at the instruction at hand.
    fn unsupported(&self, what: impl std::fmt::Display) -> Halt {
        let message = format!("deorder does not model {what}").replace(char::is_control, " ");
        Halt::Failed(Failure::Unsupported(self.module.error(self.output.span, message)))
    }

    /// Goes on, but so that the function can only be shown unsound, because of the instruction at hand.
    fn doubt(&mut self, reason: &str) {
        self.world
            .doubt
            .get_or_insert_with(|| self.module.error(self.output.span, reason.replace(char::is_control, " ")));
    }

    fn ill_typed(&self) -> Halt {
        self.unsupported("an operand whose type does not fit its use")
    }
}
