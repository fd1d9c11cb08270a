//! The few contexts that show most faults, written down for a slice. Each has one other thread.
//!
//! | The other thread | It shows |
//! |---|---|
//! | Changes a flag, or does nothing | A difference that one thread has by itself |
//! | Touches the data, or does nothing | A store that is new, or on the wrong side of a call |
//! | Takes over the data from the function | A lost release, or an access that sinks below one |
//! | Gives the data to the function | A lost acquire, or an access that rises above one |
//! | Wins a compare-and-swap against the function, and then uses the data | An access that the loser makes too early |
//! | Takes it over and gives it back | A load that is lifted over both, or a store that is lost between them |
//!
//! For `[f]rel := 1; _r := [g]acq; if _r == 1 { result := [d]na }` the last is
//!
//! ```text
//! _seen := [f]acq; if _seen == 1 { [d]na := 7; [g]rel := 1 }
//! ```
//!
//! The context search takes long to reach these, since each value must be just right, and since a slice faults if it has to
//! wait too often. Here the values are known, and the caller may do the waiting. Plain `check` decides.

use std::collections::BTreeSet;

use deorder_checker::program::{Access, BinaryOp, Expr, Location, Mode, Name, Names, Stmt, StmtKind, Thread, Update};
use deorder_checker::text::Span;
use deorder_checker::{Program, Verdict, check};

use super::guards;
use super::run::{Run, Step};
use super::slice::Slice;
use super::suspects::Difference;
use crate::context::{Counterexample, Search};

/// The contexts of each family that one slice is tried in.
const MOST_CONTEXTS: usize = 48;
const SEEN: &str = "_seen";

/// A location of a slice, and what the function does with it.
#[derive(Clone, Default)]
pub struct Shared {
    name: Name,
    /// The values that are followed. The first is the scenario's.
    pub values: Vec<i64>,
    /// What its atomic writes store, where that is known.
    written: BTreeSet<Option<i64>>,
    /// Whether it is read atomically, and whether that is after some atomic write.
    is_read: bool,
    is_awaited: bool,
    /// Whether it has plain accesses.
    is_data: bool,
}

impl Shared {
    pub fn of(name: Name, index: usize, slice: &Slice, runs: &[Vec<Run>; 2]) -> Shared {
        let mut shared = Shared { name, values: slice.locations[index].values.clone(), ..Shared::default() };
        for run in runs.iter().flatten() {
            let mut has_written = false;
            for (step, _) in &run.steps {
                let (location, mode, reads, written) = match *step {
                    Step::Load { location, mode, .. } => (location, mode, true, None),
                    Step::Store { location, mode, value } => (location, mode, false, Some(Some(value))),
                    Step::Update { location, mode, written, .. } => (location, mode, true, written.map(Some)),
                    Step::Blind { location, mode, ref update } => (location, mode, true, update.as_ref().map(|_| None)),
                    Step::Fence(_) | Step::Spurious(_) => continue,
                };
                let is_atomic = mode != Mode::Na;
                if location == index {
                    shared.is_data |= !is_atomic;
                    shared.is_read |= is_atomic && reads;
                    shared.is_awaited |= is_atomic && reads && has_written;
                    shared.written.extend(written.filter(|_| is_atomic));
                }
                has_written |= is_atomic && written.is_some();
            }
        }
        shared
    }

    fn access(&self, mode: Mode) -> Access {
        Access::new(Expr::Address(self.name.clone()), mode)
    }

    fn load(&self, mode: Mode, register: &str) -> Stmt {
        StmtKind::Load { register: register.into(), access: self.access(mode) }.into()
    }

    fn store(&self, mode: Mode, value: i64) -> Stmt {
        StmtKind::Store { access: self.access(mode), value: Expr::Int(value) }.into()
    }

    /// A read and a write, each of which races with a plain write.
    fn accesses(&self, register: &str) -> [Stmt; 2] {
        [self.load(Mode::Rlx, register), self.store(Mode::Rlx, self.values[0])]
    }

    /// A compare-and-swap, with the test of its success.
    fn exchange(&self, old: i64, new: i64) -> (Stmt, Expr) {
        let update = Update::Cas { expected: Expr::Int(old), new: Expr::Int(new), failure: Mode::Rlx };
        let access = self.access(Mode::Acq);
        (StmtKind::Update { register: Some(SEEN.into()), access, update }.into(), seen(BinaryOp::Eq, old))
    }

    /// Pairs of what it holds at first and what another thread writes to it.
    fn changes(&self) -> Vec<(i64, i64)> {
        let pairs = self.values.iter().flat_map(|&old| self.values.iter().map(move |&new| (old, new)));
        pairs.filter(|(old, new)| old != new || self.values.len() == 1).collect()
    }

    /// The ways to see that the function has written it, if it held `start`.
    fn waits(&self, start: i64) -> Vec<Wait> {
        let (mut waits, acquire) = (Vec::new(), |op, value| (self.load(Mode::Acq, SEEN), seen(op, value)));
        for &written in &self.written {
            let Some(value) = written else {
                waits.push(Wait(vec![acquire(BinaryOp::Ne, start)]));
                continue;
            };
            let others = self.written.iter().flatten().copied().filter(|&other| other != value);
            if value != start {
                waits.push(Wait(vec![acquire(BinaryOp::Eq, value)]));
                continue;
            }
            // It is a lock. It must be seen taken and then free, or be taken once more.
            for taken in others {
                let watch = (self.load(Mode::Rlx, SEEN), seen(BinaryOp::Eq, taken));
                waits.push(Wait(vec![watch, acquire(BinaryOp::Eq, value)]));
                waits.push(Wait(vec![self.exchange(value, taken)]));
            }
        }
        waits
    }
}

fn seen(op: BinaryOp, value: i64) -> Expr {
    Expr::binary(op, Expr::Register(SEEN.into()), Expr::Int(value))
}

/// Reads, each with the test of what it must give.
struct Wait(Vec<(Stmt, Expr)>);

impl Wait {
    fn then(&self, body: Vec<Stmt>) -> Vec<Stmt> {
        self.0.iter().cloned().rfold(body, |then, (read, condition)| {
            vec![read, StmtKind::If { condition, then, otherwise: Vec::new() }.into()]
        })
    }
}

#[derive(Clone, Default)]
struct Context {
    /// What the caller does before the function and after it.
    before: Vec<Stmt>,
    after: Vec<Stmt>,
    other: Vec<Stmt>,
    /// The locations that do not start as the scenario says.
    starts: Vec<(Name, i64)>,
}

struct Templates<'t> {
    locations: &'t [Shared],
    /// A location of the caller's own, if it is synchronization that differs.
    guarded: Option<Shared>,
    /// The register that gets what the context reads of data.
    got: Name,
}

impl Templates<'_> {
    fn data(&self) -> impl Iterator<Item = &Shared> {
        self.locations.iter().filter(|it| it.is_data)
    }

    fn meddlers(&self) -> Vec<Context> {
        let flags = self.locations.iter().filter(|it| it.is_read);
        let stores = flags.flat_map(|flag| flag.values.iter().map(|&value| vec![flag.store(Mode::Rlx, value)]));
        std::iter::once(Vec::new()).chain(stores).map(|other| Context { other, ..Context::default() }).collect()
    }

    fn intruders(&self) -> Vec<Context> {
        let mut contexts = Vec::new();
        for data in self.data() {
            let starts = data.values.iter().map(|&start| vec![(data.name.clone(), start)]);
            contexts.extend(starts.map(|starts| Context { starts, ..Context::default() }));
            contexts
                .extend(data.accesses(&self.got).map(|access| Context { other: vec![access], ..Context::default() }));
        }
        contexts
    }

    fn takers(&self) -> Vec<Context> {
        // What the caller does first, and what the other thread does in the end.
        let own = self.guarded.iter().map(|it| (vec![it.store(Mode::Na, 1)], it.load(Mode::Na, &self.got)));
        let uses: Vec<_> = own.chain(self.data().map(|it| (Vec::new(), it.store(Mode::Na, it.values[0])))).collect();
        let mut contexts = Vec::new();
        for (flag, &start) in self.locations.iter().flat_map(|flag| flag.values.iter().map(move |it| (flag, it))) {
            for wait in flag.waits(start) {
                contexts.extend(uses.iter().cloned().map(|(before, access)| {
                    let (other, starts) = (wait.then(vec![access]), vec![(flag.name.clone(), start)]);
                    Context { before, other, starts, ..Context::default() }
                }));
            }
        }
        contexts
    }

    fn givers(&self) -> Vec<Context> {
        // What the other thread does first, and what the caller does in the end.
        let own = self.guarded.iter().map(|it| (it.store(Mode::Na, 1), vec![it.load(Mode::Na, &self.got)]));
        let data = self.data().map(|it| (it.store(Mode::Na, it.values[it.values.len() - 1]), Vec::new()));
        let (uses, mut contexts): (Vec<_>, _) = (own.chain(data).collect(), Vec::new());
        for flag in self.locations.iter().filter(|it| it.is_read) {
            for &given in &flag.values {
                let start = flag.values.iter().copied().find(|&it| it != given).unwrap_or(given ^ 1);
                if flag.is_data {
                    // The function frees the flag, or writes it plainly.
                    let (other, starts) = (vec![flag.store(Mode::Rel, given)], vec![(flag.name.clone(), start)]);
                    contexts.push(Context { other, starts, ..Context::default() });
                }
                // A relaxed wait orders nothing, and leaves the function just one value to read.
                let wait = vec![flag.load(Mode::Rlx, SEEN), StmtKind::Assume(seen(BinaryOp::Eq, given)).into()];
                for (before, (access, after)) in
                    [wait, Vec::new()].iter().flat_map(|it| uses.iter().cloned().map(move |used| (it.clone(), used)))
                {
                    let (other, starts) =
                        (vec![access, flag.store(Mode::Rel, given)], vec![(flag.name.clone(), start)]);
                    contexts.push(Context { before, after, other, starts });
                }
            }
        }
        contexts
    }

    fn rivals(&self) -> Vec<Context> {
        let mut contexts = Vec::new();
        for flag in self.locations.iter().filter(|it| it.is_read && !it.written.is_empty()) {
            for ((old, new), data) in
                flag.changes().into_iter().flat_map(|change| self.data().map(move |it| (change, it)))
            {
                let (wins, starts) = (Wait(vec![flag.exchange(old, new)]), vec![(flag.name.clone(), old)]);
                // It may keep what it has won, or give it back as one does a lock.
                let ends = [None, Some(flag.store(Mode::Rel, old))];
                let bodies =
                    ends.iter().flat_map(|end| data.accesses(&self.got).map(|it| [it].into_iter().chain(end.clone())));
                let others = bodies.map(|body| wins.then(body.collect()));
                contexts.extend(others.map(|other| Context { other, starts: starts.clone(), ..Context::default() }));
            }
        }
        contexts
    }

    fn borrowers(&self) -> Vec<Context> {
        let (replies, mut contexts) = (self.locations.iter().filter(|it| it.is_awaited), Vec::new());
        for (reply, flag) in replies.flat_map(|reply| self.locations.iter().map(move |flag| (reply, flag))) {
            let is_lock = reply.name == flag.name;
            let unchanged = reply.values.iter().filter(|_| is_lock).map(|&it| (it, it));
            for (start, answer) in unchanged.chain(reply.changes()) {
                for (wait, data) in flag
                    .waits(if is_lock { start } else { flag.values[0] })
                    .iter()
                    .flat_map(|wait| self.data().map(move |it| (wait, it)))
                {
                    contexts.extend(data.changes().into_iter().take(2).map(|(old, new)| {
                        let other = wait.then(vec![data.store(Mode::Na, new), reply.store(Mode::Rel, answer)]);
                        let starts = vec![(reply.name.clone(), start), (data.name.clone(), old)];
                        Context { other, starts, ..Context::default() }
                    }));
                }
            }
        }
        contexts
    }

    fn close(&self, fragment: &Program, context: &Context) -> Program {
        let initial = |it: &Shared| {
            let value = context.starts.iter().find(|start| start.0 == it.name).map_or(it.values[0], |start| start.1);
            Location { name: it.name.clone(), values: vec![Expr::Int(value)], array: false, span: Span::NONE }
        };
        let mut program = fragment.clone();
        program.init = self.locations.iter().map(initial).collect();
        program.threads[0].body = [&context.before[..], &fragment.threads[0].body, &context.after].concat();
        program.threads.extend((!context.other.is_empty()).then(|| Thread::new(context.other.clone())));
        program
    }
}

/// A counterexample to the two fragments of a slice, if one of the templates is.
pub fn counterexample(
    fragments: &[Program; 2],
    locations: &[Shared],
    difference: Difference,
    search: &Search<'_>,
) -> Option<Counterexample> {
    if search.bounds.threads < 2 {
        return None;
    }
    let names = Names::of_block(&fragments.each_ref().map(|it| &it.threads[0].body[..]).concat());
    let guarded = Shared { name: names.fresh("guarded"), ..Shared::default() };
    let guarded = (difference == Difference::Synchronization).then_some(guarded);
    let templates = Templates { locations, guarded, got: names.fresh("got") };
    let families = match difference {
        Difference::Attribute | Difference::Undefined | Difference::Outcome => vec![templates.meddlers()],
        _ => vec![
            templates.intruders(),
            templates.takers(),
            templates.givers(),
            templates.rivals(),
            templates.borrowers(),
        ],
    };
    let contexts = families.into_iter().flat_map(|family| family.into_iter().take(MOST_CONTEXTS));
    contexts.take_while(|_| search.options.budget.spent().is_none()).find_map(|context| {
        let [source, target] = fragments.each_ref().map(|fragment| templates.close(fragment, &context));
        search.conditions.iter().all(|condition| condition.holds(&source)).then_some(())?;
        let refinement =
            check(&source, search.source_model, &target, search.target_model, &search.options.serial()).ok()?;
        let example =
            (refinement.verdict == Verdict::Unsound).then_some(Counterexample { source, target, refinement })?;
        guards::are_idle(&example, search).then_some(example)
    })
}
