//! Optimal stateless exploration for the models that forbid cycles in `po ∪ rf`.
//!
//! It visits each consistent execution once, in memory that is polynomial in the size of one
//! execution. docs/explorers.md gives the algorithm and the reasons why it is right.

mod axioms;
mod findings;
mod graph;
mod label;
mod loose;
mod plan;
mod search;
mod set;
mod state;
mod strands;
mod symmetry;
mod witness;
mod workers;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use self::plan::Plan;
use self::set::Set;
use super::{Exploration, Goal, Rows, Stop, Task};
use crate::model::Native;
use crate::text::limits;

const WIDEST: usize = limits::EVENTS.div_ceil(64);
const _: () = assert!(limits::THREADS < Set::<WIDEST>::CAPACITY && limits::EVENTS < graph::INIT as usize);

pub fn explore(task: Task<'_>, model: Native) -> Exploration {
    let Some(plan) = Plan::new(task, model) else { return super::plain::explore(task) };
    let mut context =
        Context { cover: Cover::new(task, &plan), task, plan, halt: OnceLock::new(), decided: Mutex::new(None) };
    // Nearly every execution fits sets of one word. If one does not, the search starts again with wider ones.
    attempt::<1>(&mut context)
        .or_else(|| attempt::<2>(&mut context))
        .or_else(|| attempt::<8>(&mut context))
        .or_else(|| attempt::<WIDEST>(&mut context))
        .expect("the widest sets hold every execution within the limits")
}

/// Explores with sets of `N` words, unless they are too narrow.
fn attempt<const N: usize>(context: &mut Context<'_>) -> Option<Exploration> {
    if context.task.code.strands.len() > Set::<N>::CAPACITY {
        return None;
    }
    context.halt = OnceLock::new();
    let context = &*context;
    let findings = workers::search::<N>(context);
    match (context.halt.get(), context.task.goal) {
        (_, Goal::Cover(rows)) if context.cover.as_ref().is_some_and(Cover::is_complete) => {
            Some(Exploration { rows: rows.clone(), ..Exploration::default() })
        }
        (Some(Halt::TooNarrow), _) => None,
        (Some(Halt::Spent(stop)), _) => Some(findings.into_exploration(Some(stop.clone()))),
        (Some(Halt::Covered) | None, _) => Some(findings.into_exploration(None)),
    }
}

/// Why all workers stop.
enum Halt {
    Spent(Stop),
    Covered,
    /// An execution has more events than a set can hold.
    TooNarrow,
}

/// What the workers of one exploration share.
struct Context<'a> {
    task: Task<'a>,
    plan: Plan,
    cover: Option<Cover>,
    halt: OnceLock<Halt>,
    /// The least path so far at which a race or a witness has answered the goal. Nothing after it matters.
    decided: Mutex<Option<Vec<u32>>>,
}

impl Context<'_> {
    fn halt(&self, why: Halt) {
        self.halt.get_or_init(|| why);
    }

    fn is_halted(&self) -> bool {
        if let Some(stop) = self.task.options.budget.spent() {
            self.halt(Halt::Spent(stop));
        }
        self.halt.get().is_some()
    }

    fn decided_at(&self, path: &[u32]) {
        let mut decided = self.decided.lock().unwrap_or_else(PoisonError::into_inner);
        if decided.as_deref().is_none_or(|other| path < other) {
            *decided = Some(path.to_vec());
        }
    }

    fn is_decided(&self, is_past: impl FnOnce(&[u32]) -> bool) -> bool {
        self.decided.lock().unwrap_or_else(PoisonError::into_inner).as_deref().is_some_and(is_past)
    }

    /// Notes a row, and says whether the search may stop because [`Goal::Cover`] is met.
    fn completes_cover(&self, row: &[i64]) -> bool {
        let Some(cover) = &self.cover else { return false };
        if cover.rows.position(row).is_some_and(|position| !cover.seen[position].swap(true, Relaxed)) {
            cover.missing.fetch_sub(1, Relaxed);
        }
        if cover.is_complete() {
            self.halt(Halt::Covered);
        }
        cover.is_complete()
    }
}

/// The rows that [`Goal::Cover`] asks for, and which of them have turned up.
struct Cover {
    rows: Rows,
    seen: Vec<AtomicBool>,
    missing: AtomicUsize,
}

impl Cover {
    /// `None` unless the search may stop when it has the rows.
    fn new(task: Task<'_>, plan: &Plan) -> Option<Cover> {
        let Goal::Cover(wanted) = task.goal else { return None };
        if task.options.all_executions || plan.may_race || plan::may_fault(task.code) {
            return None;
        }
        let mut rows = Rows::default();
        if plan.symmetry.permutes_rows() {
            wanted.for_each(|row, _| {
                let mut row = row.to_vec();
                plan.symmetry.normalize(&mut row);
                rows.add(&row, 1);
            });
        } else {
            rows = wanted.clone();
        }
        let seen = std::iter::repeat_with(AtomicBool::default).take(rows.len()).collect();
        Some(Cover { seen, missing: AtomicUsize::new(rows.len()), rows })
    }

    fn is_complete(&self) -> bool {
        self.missing.load(Relaxed) == 0
    }
}
