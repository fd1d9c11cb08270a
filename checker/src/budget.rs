//! Time limits, interrupts, and the reasons why a search may have missed something.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::text::{Span, limits};

/// Why a search is incomplete. All that it found is real, but there may be more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The loop at this place reached its bound.
    LoopBound(Span),
    /// An execution reached [`limits::EVENTS`].
    TooManyEvents,
    Timeout,
    Interrupted,
    Memory,
    /// A limit of one search, as a clause that can follow "because".
    Other(String),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::LoopBound(_) => f.write_str("a loop reached its bound (raise it with --unroll)"),
            Stop::TooManyEvents => write!(f, "an execution reached the limit of {} events", limits::EVENTS),
            Stop::Timeout => f.write_str("the time limit ran out (raise it with --timeout)"),
            Stop::Interrupted => f.write_str("the search was interrupted"),
            Stop::Memory => f.write_str("the memory limit ran out (raise it with --memory)"),
            Stop::Other(clause) => f.write_str(clause),
        }
    }
}

/// What a search may still spend, and how far it has come. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    stop: OnceLock<Stop>,
    executions: AtomicU64,
    done: AtomicU64,
    planned: AtomicU64,
}

impl Budget {
    /// The same budget, but spent after `time` at the latest.
    pub fn within(&self, time: Duration) -> Budget {
        let deadlines = self.deadline.into_iter().chain(Instant::now().checked_add(time));
        Budget { deadline: deadlines.min(), shared: self.shared.clone() }
    }

    /// The time until it is spent.
    pub fn left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Stops every search that shares this budget.
    pub fn stop(&self, reason: Stop) {
        self.shared.stop.get_or_init(|| reason);
    }

    /// Why to stop now, if at all. It reads the clock, so an inner loop asks only now and then.
    pub fn spent(&self) -> Option<Stop> {
        let late = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Stop::Timeout);
        self.shared.stop.get().cloned().or_else(late)
    }

    /// Counts explored executions, for the progress display. Call it for a batch at a time.
    pub fn explored(&self, executions: u64) {
        self.shared.executions.fetch_add(executions, Relaxed);
    }

    /// Announces units of work that [`Budget::finished`] will count off.
    pub fn plan(&self, units: u64) {
        self.shared.planned.fetch_add(units, Relaxed);
    }

    pub fn finished(&self, units: u64) {
        self.shared.done.fetch_add(units, Relaxed);
    }

    /// Executions explored, units finished, and units planned.
    pub fn progress(&self) -> (u64, u64, u64) {
        (self.shared.executions.load(Relaxed), self.shared.done.load(Relaxed), self.shared.planned.load(Relaxed))
    }
}
