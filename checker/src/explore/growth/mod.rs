//! What XMM and Weakestmo share: threads as trees of traces, graphs that grow an event at a time,
//! and the per-execution models that bound both from below and from above.

mod bounds;
mod export;
pub mod findings;
pub mod graph;
pub mod grow;
pub mod relations;
pub mod scan;
pub mod traces;

pub use bounds::{Attempt, Bounds};

use self::findings::Findings;
use self::graph::{CAPACITY, Sequences};
use self::grow::Grower;
use self::traces::Traces;
use super::{Budget, Stop, Task};

/// Why a search ends early.
#[derive(Clone, Debug)]
pub enum Halt {
    /// Its goal is met.
    Answered,
    /// The user's budget is spent.
    Spent(Stop),
    /// It has reached a limit of its own. Another search may do better.
    Limit(Stop),
}

impl Halt {
    pub fn limit(clause: impl Into<String>) -> Halt {
        Halt::Limit(Stop::Other(clause.into()))
    }

    pub fn too_large() -> Halt {
        Halt::limit(format!("the search for cyclic executions is limited to {CAPACITY} events and threads"))
    }
}

pub type Flow = Result<(), Halt>;

/// Counts a search's steps. Unlike a time limit, a limit on these gives the same result on every run.
pub struct Meter<'a> {
    budget: &'a Budget,
    pub steps: u64,
    limit: u64,
}

impl Meter<'_> {
    #[inline]
    pub fn tick(&mut self) -> Flow {
        self.steps += 1;
        if self.steps > self.limit {
            return Err(Halt::limit(format!(
                "the search for cyclic executions reached its limit of {} steps",
                self.limit
            )));
        }
        if self.steps % 1024 == 1 { self.budget.spent().map_or(Ok(()), |stop| Err(Halt::Spent(stop))) } else { Ok(()) }
    }
}

/// Runs `search` for at most `limit` steps.
pub fn attempt<'a>(
    task: Task<'a>,
    sequences: Sequences,
    limit: u64,
    search: impl FnOnce(&mut Grower<'a>, &mut Findings<'a>) -> Flow,
) -> Attempt {
    let meter = Meter { budget: &task.options.budget, steps: 0, limit };
    let (mut grower, mut findings) =
        (Grower { traces: Traces::new(task.code), meter, sequences, bound: None }, Findings::new(task));
    let flow = if task.code.threads > CAPACITY { Err(Halt::too_large()) } else { search(&mut grower, &mut findings) };
    let flow = match (flow, grower.bound.filter(|_| findings.exploration.stop.is_none())) {
        (Ok(()), _) if grower.traces.overflowed => {
            Err(Halt::limit("`choose` gives a thread too many states to follow"))
        }
        (Ok(()), Some(span)) => Err(Halt::Limit(Stop::LoopBound(span))),
        (flow, _) => flow,
    };
    let (mut exploration, settled) = (findings.exploration, !matches!(flow, Err(Halt::Limit(_))));
    match flow {
        Ok(()) | Err(Halt::Answered) => {}
        Err(Halt::Spent(stop)) => exploration.stop = Some(stop),
        Err(Halt::Limit(stop)) => exploration.stop = exploration.stop.or(Some(stop)),
    }
    Attempt { exploration, settled, out_of_steps: grower.meter.steps > limit }
}
