//! Runs a search on several threads. A worker that runs dry asks for work, and a busy one splits its branch.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::Context;
use super::findings::Findings;
use super::search::{Branch, Search};

/// The instructions between two looks at the budget and at the other workers: some 100 µs.
const SLICE: usize = 1 << 12;
/// The slices for which a search runs alone, so that a small one starts no threads.
const ALONE: usize = 16;

struct Pool {
    queue: Mutex<Queue>,
    changed: Condvar,
    /// Whether more workers wait than there are branches for them.
    hungry: AtomicBool,
}

struct Queue {
    branches: Vec<Branch>,
    busy: usize,
    waiting: usize,
}

/// Stands for a worker that has a branch. Dropping it wakes the others, also in a panic.
struct Busy<'a>(&'a Pool);

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0.lock().busy -= 1;
        self.0.changed.notify_all();
    }
}

impl Pool {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn give(&self, branch: Branch) {
        let mut queue = self.lock();
        queue.branches.push(branch);
        self.hungry.store(queue.waiting > queue.branches.len(), Relaxed);
        self.changed.notify_one();
    }

    /// Waits for a branch, or for the end of the search.
    fn take(&self) -> Option<(Branch, Busy<'_>)> {
        let mut queue = self.lock();
        loop {
            if let Some(branch) = queue.branches.pop() {
                queue.busy += 1;
                return Some((branch, Busy(self)));
            }
            if queue.busy == 0 {
                return None;
            }
            queue.waiting += 1;
            self.hungry.store(true, Relaxed);
            queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.waiting -= 1;
        }
    }
}

/// Searches the whole tree, or until the context halts the search.
pub fn search<'a, const N: usize>(context: &'a Context<'a>) -> Findings<'a> {
    let jobs = context.task.options.jobs;
    let mut first = Search::<N>::new(context);
    first.start(Branch::new());
    let mut slices = 0;
    while slice(context, &mut first) {
        slices += 1;
        if jobs > 1 && slices == ALONE {
            return share(context, first, jobs);
        }
    }
    first.findings
}

fn share<'a, const N: usize>(context: &'a Context<'a>, mut first: Search<'a, N>, jobs: usize) -> Findings<'a> {
    let queue = Mutex::new(Queue { branches: Vec::new(), busy: 1, waiting: 0 });
    let pool = &Pool { queue, changed: Condvar::new(), hungry: AtomicBool::new(false) };
    thread::scope(|scope| {
        let busy = Busy(pool);
        let helper = || work(context, pool, Search::<N>::new(context));
        // If the system has no more threads to give, fewer will do.
        let helpers: Vec<_> =
            (1..jobs).map_while(|_| thread::Builder::new().spawn_scoped(scope, helper).ok()).collect();
        finish(context, pool, &mut first);
        drop(busy);
        let mut findings = work(context, pool, first);
        for helper in helpers {
            findings.merge(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        findings
    })
}

fn work<'a, const N: usize>(context: &Context<'_>, pool: &Pool, mut search: Search<'a, N>) -> Findings<'a> {
    while let Some((branch, _busy)) = pool.take() {
        search.start(branch);
        finish(context, pool, &mut search);
    }
    search.findings
}

/// Searches the rest of a branch, less what it gives away.
fn finish<const N: usize>(context: &Context<'_>, pool: &Pool, search: &mut Search<'_, N>) {
    while slice(context, search) {
        if pool.hungry.load(Relaxed)
            && let Some(branch) = search.split()
        {
            pool.give(branch);
        }
    }
}

/// Searches for a moment, and says whether to go on with the branch.
fn slice<const N: usize>(context: &Context<'_>, search: &mut Search<'_, N>) -> bool {
    let before = search.findings.executions;
    let more = search.run(SLICE);
    context.task.options.budget.explored(search.findings.executions - before);
    more && !context.is_halted() && !context.is_decided(|path| search.is_past(path))
}
