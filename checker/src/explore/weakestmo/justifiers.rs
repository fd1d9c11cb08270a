//! Which writes may justify a read of another thread: a bound from above.
//!
//! Only a visible write may (Definition 5). Each write of its own thread that it depends on through
//! other threads must have an equal write before or after it. That keeps values from growing in a cycle.
//!
//! Of coherence, two things are used. A thread does not go back to its own write, or the initial one, once it has read
//! another. And once it has read a write that is `co`-after `v`, no later write of it is equal to `v`.
//!
//! The method is saturation. Take `a := x; y := a + 1` beside `b := y; x := b`. With the initial values, the first thread
//! offers `y := 1`. The second reads that, and offers `x := 1` with `y := 1` in its support. The first thread reads that in
//! turn and writes `y := 2`. But that write depends on `y := 1` of its own thread, and its branch has no equal write. So it is
//! not offered, and the values stop growing.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::explore::growth::Halt;
use crate::explore::growth::graph::CAPACITY;
use crate::explore::growth::grow::Grower;
use crate::explore::growth::traces::{Label, Move, Trace, Traces, WriteId};
use crate::program::Kind;

/// The most traces to unfold, which keeps memory in check.
const TRACES: usize = 500_000;

/// The writes that an event depends on through `jfe; (po ∪ jf)*`, sorted.
pub type Support = Vec<WriteId>;

#[derive(Default)]
pub struct Justifiers {
    /// Each trace that ends in a write that may be visible, with its least supports. They include the write itself.
    pub visible: Vec<(Trace, Vec<Support>)>,
    /// The longer traces that end in a write other than a release, which may be equal to another.
    extensions: FxHashMap<(Trace, WriteId), Vec<Trace>>,
}

/// What is known of the writes that an event depends on.
#[derive(Default)]
struct Past {
    support: Support,
    /// The part of the support that the event's branch has moved past in `co`, by reading that write or a later one.
    passed: Support,
}

impl Past {
    fn asks_no_more_than(&self, other: &Past) -> bool {
        includes(&other.support, &self.support) && includes(&other.passed, &self.passed)
    }
}

/// A trace with one past, and how far it has been followed up.
struct Branch {
    trace: Trace,
    /// `None` if its events are invisible from here on. They may still be equal to others.
    past: Option<Rc<Past>>,
    /// How many of the offered writes its reads have been given, if it has been expanded at all.
    served: Option<usize>,
    offered: bool,
}

#[derive(Default)]
struct Saturation {
    justifiers: Justifiers,
    branches: Vec<Branch>,
    /// The branches of each trace.
    by_trace: FxHashMap<Trace, Vec<usize>>,
    /// The writes that are offered, in the order in which they were found.
    offered: Vec<(WriteId, Past)>,
    /// The place of each trace in [`Justifiers::visible`].
    places: FxHashMap<Trace, usize>,
}

impl Justifiers {
    pub fn new(grower: &mut Grower<'_>) -> Result<Justifiers, Halt> {
        let mut saturation = Saturation::default();
        (0..grower.traces.code.threads)
            .for_each(|thread| saturation.add(&grower.traces, thread as Trace, Some(Rc::default())));
        let (size, mut size_before) = (|own: &Saturation| (own.branches.len(), own.offered.len()), None);
        while size_before != Some(size(&saturation)) {
            size_before = Some(size(&saturation));
            let mut next = 0;
            while next < saturation.branches.len() {
                saturation.expand(grower, next)?;
                next += 1;
            }
            (0..next).for_each(|branch| saturation.offer(&grower.traces, branch));
        }
        Ok(saturation.justifiers)
    }

    /// For each trace, the visible writes that its extensions end in, sorted. An extracted execution has no others.
    pub fn promisable(&self, traces: &Traces<'_>) -> FxHashMap<Trace, Vec<WriteId>> {
        let mut promisable = FxHashMap::<Trace, Vec<WriteId>>::default();
        for node in self.visible.iter().map(|(trace, _)| traces.node(*trace)) {
            for prefix in std::iter::successors(node.parent, |&prefix| traces.node(prefix).parent) {
                promisable.entry(prefix).or_default().extend(node.write);
            }
        }
        for writes in promisable.values_mut() {
            writes.sort_unstable();
            writes.dedup();
        }
        promisable
    }

    /// The extensions of `trace` that end in `write`, which can then be equal to a write of another branch.
    pub fn extensions(&self, trace: Trace, write: WriteId) -> &[Trace] {
        self.extensions.get(&(trace, write)).map_or(&[], Vec::as_slice)
    }

    /// Whether an event with this trace may be visible although it depends on `write`.
    pub fn may_depend_on(&self, traces: &Traces<'_>, trace: Trace, write: WriteId) -> bool {
        traces.write(write).thread != traces.node(trace).thread
            || traces.has_write(trace, write)
            || !self.extensions(trace, write).is_empty()
    }
}

fn includes(larger: &Support, smaller: &Support) -> bool {
    smaller.iter().all(|write| larger.binary_search(write).is_ok())
}

fn union(one: &[WriteId], other: &[WriteId]) -> Support {
    let mut union = [one, other].concat();
    union.sort_unstable();
    union.dedup();
    union
}

impl Saturation {
    fn add(&mut self, traces: &Traces<'_>, trace: Trace, past: Option<Rc<Past>>) {
        let known = self.by_trace.entry(trace).or_default();
        let mut pasts = known.iter().map(|&branch| &self.branches[branch].past);
        let subsumes = |old: &Option<Rc<Past>>| match (old, &past) {
            (_, None) => true,
            (None, Some(_)) => false,
            (Some(old), Some(new)) => old.asks_no_more_than(new),
        };
        if pasts.any(subsumes) {
            return;
        }
        let node = traces.node(trace);
        if let Some(write) = node.write.filter(|_| known.is_empty() && !node.label.releases()) {
            traces
                .prefixes(trace)
                .skip(1)
                .for_each(|prefix| self.justifiers.extensions.entry((prefix, write)).or_default().push(trace));
        }
        known.push(self.branches.len());
        self.branches.push(Branch { trace, past, served: None, offered: false });
    }

    /// Extends a branch by one event. A read is given each write that has been offered since the last time.
    fn expand(&mut self, grower: &mut Grower<'_>, branch: usize) -> Result<(), Halt> {
        let (trace, served) = (self.branches[branch].trace, self.branches[branch].served.replace(self.offered.len()));
        let node = grower.traces.node(trace);
        if node.future == 0 || served == Some(self.offered.len()) {
            return Ok(());
        }
        if grower.traces.prefixes(trace).count() >= CAPACITY {
            return Err(Halt::too_large());
        }
        if grower.traces.nodes().len() > TRACES {
            return Err(Halt::limit(format!(
                "the threads have more than {TRACES} traces with values that may be justified"
            )));
        }
        let (thread, past) = (node.thread, self.branches[branch].past.clone());
        for (index, next) in node.moves.clone().into_iter().enumerate() {
            let traces = &grower.traces;
            let own = own_value(traces, trace, next).filter(|_| served.is_none());
            let mut choices = Vec::from_iter(own.map(|value| (value, past.clone())));
            for (write, theirs) in &self.offered[served.unwrap_or(0)..] {
                let write = traces.write(*write);
                if next == Move::Read(write.cell) && write.thread != thread {
                    let is_on_branch =
                        |&write: &WriteId| traces.write(write).thread != thread || traces.has_write(trace, write);
                    let past = past.as_ref().filter(|_| theirs.passed.iter().all(is_on_branch)).map(|past| {
                        Rc::new(Past {
                            support: union(&past.support, &theirs.support),
                            passed: union(&past.passed, &theirs.passed),
                        })
                    });
                    choices.push((write.value, past));
                }
            }
            for (value, past) in choices {
                // A step here costs several times as much as one that grows a graph.
                (0..8).try_for_each(|_| grower.meter.tick())?;
                grower
                    .traces
                    .after(trace, index, value)
                    .for_each(|child| self.add(&grower.traces, child, past.clone()));
            }
        }
        Ok(())
    }

    /// Offers the write that ends a branch to the other threads' reads, if it may be visible.
    fn offer(&mut self, traces: &Traces<'_>, branch: usize) {
        let Branch { trace, past: Some(ref past), offered: false, .. } = self.branches[branch] else { return };
        let Past { support, passed } = &**past;
        let Some(write) = traces.node(trace).write else { return };
        if !support.iter().all(|&needed| self.justifiers.may_depend_on(traces, trace, needed)) {
            return;
        }
        let mut past = Past { support: union(support, &[write]), passed: union(passed, &[write]) };
        past.passed.retain(|&other| traces.write(other).cell == traces.write(write).cell);
        self.branches[branch].offered = true;
        let place = *self.places.entry(trace).or_insert(self.justifiers.visible.len());
        self.justifiers.visible.extend((place == self.justifiers.visible.len()).then(|| (trace, Vec::new())));
        self.justifiers.visible[place].1.push(past.support.clone());
        if !self.offered.iter().any(|(other, theirs)| *other == write && theirs.asks_no_more_than(&past)) {
            self.offered.push((write, past));
        }
    }
}

/// What a move reads if no other thread justifies it: its thread's last write to the cell, or else the initial value.
fn own_value(traces: &Traces<'_>, trace: Trace, next: Move) -> Option<i64> {
    let Move::Read(cell) = next else { return Some(0) };
    let labels = traces.prefixes(trace).map(|prefix| traces.node(prefix).label);
    let accesses = || labels.clone().filter(|label| label.kind != Kind::Fence && label.cell == cell);
    let value = accesses().find(Label::writes).map_or_else(|| traces.initial(cell), |label| label.value);
    accesses().take_while(Label::reads).all(|label| label.value == value).then_some(value)
}
