//! The search on compiled [`Code`](crate::code::Code), whose threads and cells are known from the start.

mod draft;
mod findings;
mod plan;
mod sites;
mod state;
mod strands;
mod symmetry;
mod witness;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use self::findings::Findings;
use self::plan::Plan;
use self::state::State;
use super::WIDEST;
use super::control::{Control, Halt, Path};
use super::event::Entry;
use super::moves::Moves;
use super::search::Space;
use super::workers;
use crate::bits::Set;
use crate::explore::{Exploration, Goal, Rows, Task, plain};
use crate::model::Native;

pub fn explore(task: Task<'_>, model: Native) -> Exploration {
    let level = task.options.log_level();
    let Some(plan) = Plan::new(task, model) else {
        log::log!(level, "only the plain explorer knows locks and exclusive accesses");
        return plain::explore(task);
    };
    log::log!(
        level,
        "fast explorer: {} cells with an undecided mo",
        plan.cells.iter().filter(|cell| cell.undecided).count()
    );
    let mut context = Context { cover: Cover::new(task, &plan), task, plan, control: Control::new(task.options) };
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
    context.control = Control::new(context.task.options);
    let context = &*context;
    let findings = workers::search(&context.control, || CodeSpace::<N> {
        state: State::new(context.task.code, &context.plan),
        findings: Findings::new(context),
    })
    .findings;
    match (context.control.halted(), context.task.goal) {
        (_, Goal::Cover(rows)) if context.cover.as_ref().is_some_and(Cover::is_complete) => {
            Some(Exploration { rows: rows.clone(), ..Exploration::default() })
        }
        (Some(Halt::TooNarrow), _) => None,
        (Some(Halt::Spent(stop)), _) => Some(findings.into_exploration(Some(stop.clone()))),
        (Some(Halt::Answered) | None, _) => Some(findings.into_exploration(None)),
    }
}

struct CodeSpace<'a, const N: usize> {
    state: State<'a, N>,
    findings: Findings<'a>,
}

impl<const N: usize> Space<N> for CodeSpace<'_, N> {
    #[inline]
    fn len(&self) -> usize {
        self.state.len()
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        self.state.truncate(len);
    }

    #[inline]
    fn replay(&mut self, entry: Entry) {
        self.state.push(entry, false);
    }

    #[inline]
    fn add(&mut self, entry: Entry, path: impl Fn() -> Path) -> bool {
        if !self.findings.wants_witness
            && let Some(mut ending) = self.state.ending(entry)
        {
            self.state.exchange(&mut ending);
            self.findings.finished(&mut self.state, path);
            self.state.exchange(&mut ending);
            return false;
        }
        let consistent = self.state.push(entry, true);
        if consistent
            && self.findings.wants_race
            && let Some(other) = self.state.graph.race()
        {
            self.findings.race(&self.state, other, path());
        }
        consistent
    }

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.state.strands.next()
    }

    #[inline]
    fn list_moves(&self, strand: usize, revisited: bool, moves: &mut Moves<N>) {
        self.state.list_moves(strand, revisited, moves);
    }

    #[inline]
    fn leaf(&mut self, path: impl Fn() -> Path) {
        self.findings.leaf(&mut self.state, path);
    }

    fn too_many_events(&mut self, path: impl Fn() -> Path) {
        self.findings.too_many_events(path);
    }

    fn start_branch(&mut self) {
        self.findings.start();
    }

    #[inline]
    fn is_decided(&self) -> bool {
        self.findings.decided
    }

    #[inline]
    fn work(&mut self) -> &mut usize {
        &mut self.state.strands.work
    }

    fn executions(&self) -> u64 {
        self.findings.executions
    }

    fn merge(&mut self, other: Self) {
        self.findings.merge(other.findings);
    }
}

/// What the workers of one exploration share.
struct Context<'a> {
    task: Task<'a>,
    plan: Plan,
    cover: Option<Cover>,
    control: Control<'a>,
}

impl Context<'_> {
    /// Notes a row, and says whether the search may stop because [`Goal::Cover`] is met.
    fn completes_cover(&self, row: &[i64]) -> bool {
        let Some(cover) = &self.cover else { return false };
        if cover.rows.position(row).is_some_and(|position| !cover.seen[position].swap(true, Relaxed)) {
            cover.missing.fetch_sub(1, Relaxed);
        }
        if cover.is_complete() {
            self.control.halt(Halt::Answered);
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
