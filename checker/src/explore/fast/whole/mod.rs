//! The search on an [`Image`], whose threads and cells appear as it runs.
//!
//! Four reductions rest on guesses that the search itself checks. If one turns out wrong, the search starts again
//! without it.
//!
//! - Threads that are spawned one after the other with the same function and argument are taken for twins, whose
//!   order does not matter. See `twins`.
//! - A spin loop stops at its first idle iteration. That loses a race only if the iteration accesses something
//!   that another thread writes with a plain access after the loop has ended. The search notes both kinds of
//!   address, and if they meet, each loop is spared one idle iteration.
//! - Every block of the heap has a new address. That loses nothing unless one is compared with a block that may have been
//!   freed before it was allocated. Then it may get that address.
//! - No thread can see that a mutex is taken without waiting for it. That ends when one reaches a `trylock`.
//!
//! If a loop reaches its bound, the search is unlikely to get far. It starts again with a small bound, and doubles that
//! until it finds a bug.

mod events;
mod exploration;
mod findings;
mod repeats;
mod replay;
mod row;
mod schedule;
mod state;
mod trace;
mod twins;

use std::sync::{Mutex, OnceLock, PoisonError};

pub use exploration::{Exploration, Reached};
pub use row::{Ending, Row};
pub use trace::{Finding, FindingKind, Trace, TraceEvent};

use self::findings::WholeSpace;
use super::WIDEST;
use super::control::{Control, Halt};
use super::graph::Axioms;
use super::workers;
use crate::explore::{Options, Stop};
use crate::machine::{Address, Builtin, Column, Image, Op, Policy, Reuses, Sightings};
use crate::model::{Model, Native};
use crate::program::Mode;

/// What an exploration is for. Each stops at undefined behaviour.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    All,
    /// An execution whose outcome passes the test.
    Find(&'a (dyn Fn(&Row) -> bool + Sync)),
}

/// One job for the explorer.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub image: &'a Image,
    /// The globals whose final values an outcome has.
    pub columns: &'a [Column],
    pub model: &'a Model,
    pub native: Native,
    pub options: &'a Options,
    pub goal: Goal<'a>,
    pub lists_reached: bool,
    /// Whether one bug is answer enough, if the search cannot be complete.
    pub seeks_bug: bool,
}

/// The bounds on loops that are tried before the default one, each twice the last.
const FIRST_BOUND: u32 = 2;
const LAST_BOUND: u32 = 64;

/// Why a search starts again.
#[derive(Clone, Copy, Debug)]
enum Restart {
    TwinsDiffer,
    LockIsTried,
    IdleIterationMayRace,
    AddressMayComeBack,
    LoopIsLong,
}

/// What the workers of one search share.
struct Context<'a> {
    task: Task<'a>,
    axioms: Axioms,
    policy: Policy,
    /// Whether a thread may block outside a loop, by an `assume` or for want of a freed block.
    assumes: bool,
    reuses: Reuses,
    pairs_twins: bool,
    has_had_twins: OnceLock<()>,
    /// Whether a loop that reaches the default bound makes the search start again with a small one.
    may_deepen: bool,
    restart: OnceLock<Restart>,
    /// For each thread after the first, its parent and how many children that had before it. A thread's number must
    /// not hang on the order in which other threads spawn theirs, since its addresses do hang on it.
    threads: Mutex<Vec<(u8, u8)>>,
    control: Control<'a>,
}

impl Context<'_> {
    /// The number of a child of `parent`, unless there are too many threads.
    fn thread_number(&self, parent: u8, earlier_children: u8) -> Option<u8> {
        let mut threads = self.threads.lock().unwrap_or_else(PoisonError::into_inner);
        let index = threads.iter().position(|&known| known == (parent, earlier_children)).unwrap_or_else(|| {
            threads.push((parent, earlier_children));
            threads.len() - 1
        });
        (index + 1 < Address::THREADS).then_some(index as u8 + 1)
    }

    fn start_again(&self, why: Restart) {
        self.restart.get_or_init(|| why);
        self.control.halt(Halt::Answered);
    }

    fn give_up_twins(&self) {
        self.start_again(Restart::TwinsDiffer);
    }

    /// Why a search that has run to its end is not the last.
    fn review(&mut self, Attempt { exploration, idle_iteration_may_race, sightings }: &mut Attempt) -> Option<Restart> {
        if exploration.is_final() || self.control.halted().is_some() {
            return None;
        }
        let Some(has_learnt) = self.reuses.learn(sightings) else {
            exploration.stop = Some((Stop::Other("too many freed blocks could be allocated again".to_owned()), 0));
            return None;
        };
        let is_deepening = self.policy.unroll != self.task.options.unroll;
        let has_bug = exploration.failure.is_some() || exploration.hang.is_some();
        if has_learnt || self.has_had_twins.get().is_some() && sightings.may_hang_on_threads() {
            Some(Restart::AddressMayComeBack)
        } else if exploration.stop.is_some() {
            (is_deepening && !has_bug).then_some(Restart::LoopIsLong)
        } else {
            (*idle_iteration_may_race && !self.policy.spares_one).then_some(Restart::IdleIterationMayRace)
        }
    }
}

pub fn explore(task: Task<'_>) -> Exploration {
    let (image, model) = (task.image, task.native);
    let mut context = Context {
        task,
        axioms: Axioms {
            model,
            // Without `asm`, Coherence-II follows from the other axioms (Theorem C.13).
            checks_ppo: model == Native::Sc
                || image.modes().any(|mode| matches!(mode, Mode::Tso | Mode::Nt | Mode::Sf)),
            checks_psc: model != Native::Sc && image.modes().any(|mode| matches!(mode, Mode::Sc | Mode::Mf)),
        },
        policy: Policy {
            unroll: task.options.unroll,
            spares_one: false,
            tries_locks: false,
            // Watching stores takes time, and it is a spurious failure that can repeat one for ever.
            merges_stores: image.has(|op| matches!(op, Op::Exchange { weak: true, .. })),
        },
        assumes: image.has(|op| op == Op::Builtin(Builtin::Assume)),
        may_deepen: task.seeks_bug && task.options.unroll.is_none(),
        reuses: Reuses::default(),
        pairs_twins: !task.options.all_executions,
        has_had_twins: OnceLock::new(),
        restart: OnceLock::new(),
        threads: Mutex::default(),
        control: Control::new(task.options),
    };
    let level = task.options.log_level();
    log::log!(level, "exploring {} functions under {}", image.functions.len(), task.model.name());
    loop {
        let mut attempt = attempt::<1>(&mut context)
            .or_else(|| attempt::<2>(&mut context))
            .or_else(|| attempt::<4>(&mut context))
            .or_else(|| attempt::<12>(&mut context))
            .or_else(|| attempt::<WIDEST>(&mut context))
            .expect("the widest sets hold every execution within the limits");
        let Some(why) = context.restart.take().or_else(|| context.review(&mut attempt)) else {
            return attempt.exploration;
        };
        log::log!(level, "the search starts again: {why:?}");
        match why {
            Restart::TwinsDiffer => context.pairs_twins = false,
            Restart::LockIsTried => context.policy.tries_locks = true,
            Restart::IdleIterationMayRace => context.policy.spares_one = true,
            Restart::AddressMayComeBack => {
                (context.pairs_twins, context.assumes) = (false, context.assumes || !context.reuses.is_empty());
            }
            Restart::LoopIsLong => {
                let next = context.policy.unroll.map_or(FIRST_BOUND, |bound| 2 * bound);
                (context.policy.unroll, context.may_deepen) = ((next <= LAST_BOUND).then_some(next), false);
            }
        }
    }
}

/// What one search has found.
struct Attempt {
    exploration: Exploration,
    idle_iteration_may_race: bool,
    sightings: Sightings,
}

/// Explores with sets of `N` words, unless they are too narrow.
fn attempt<const N: usize>(context: &mut Context<'_>) -> Option<Attempt> {
    (context.control, context.has_had_twins) = (Control::new(context.task.options), OnceLock::new());
    let context = &*context;
    let mut space = workers::search(&context.control, || WholeSpace::<N>::new(context));
    let spent = match context.control.halted() {
        Some(Halt::TooNarrow) if context.restart.get().is_none() => return None,
        Some(Halt::Spent(stop)) => Some(stop.clone()),
        _ => None,
    };
    let (idle_iteration_may_race, sightings) = (space.idle_iteration_may_race(), space.take_sightings());
    Some(Attempt { exploration: space.into_exploration(spent), idle_iteration_may_race, sightings })
}
