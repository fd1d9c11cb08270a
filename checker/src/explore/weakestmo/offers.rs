//! Which writes may justify a read of another thread: a bound from above that ignores coherence.
//!
//! Only a visible write may (Definition 5). Each write of its own thread that it depends on through
//! other threads must have an equal write before or after it. That keeps values from growing in a cycle.

use rustc_hash::FxHashMap;

use crate::explore::growth::Halt;
use crate::explore::growth::graph::CAPACITY;
use crate::explore::growth::grow::Grower;
use crate::explore::growth::traces::{Move, Trace, Traces, WriteId, releases};

/// The most traces to unfold, which keeps memory in check.
const TRACES: usize = 500_000;

/// The writes that an event depends on through `jfe; (po ∪ jf)*`, sorted.
pub type Support = Vec<WriteId>;

#[derive(Default)]
pub struct Offers {
    /// Each trace that ends in a write that may be visible, with its least supports. They include the write itself.
    pub visible: Vec<(Trace, Vec<Support>)>,
    /// The longer traces that end in a write other than a release, which may be equal to another.
    later: FxHashMap<Trace, Vec<Trace>>,
}

/// A trace with one support, and how far it has been followed up.
struct Branch {
    trace: Trace,
    support: Support,
    /// How many offers its reads have been given, if it has been expanded at all.
    served: Option<usize>,
    offered: bool,
}

#[derive(Default)]
struct Saturation {
    offers: Offers,
    branches: Vec<Branch>,
    supports: FxHashMap<Trace, Vec<usize>>,
    /// The branches whose writes are offered, in the order in which they were found.
    offered: Vec<(WriteId, Support)>,
}

impl Offers {
    pub fn new(grower: &mut Grower<'_>) -> Result<Offers, Halt> {
        let mut saturation = Saturation::default();
        (0..grower.traces.code.threads).for_each(|thread| saturation.add(&grower.traces, thread as Trace, Vec::new()));
        let mut sizes = None;
        while sizes.replace((saturation.branches.len(), saturation.offered.len()))
            != Some((saturation.branches.len(), saturation.offered.len()))
        {
            let mut next = 0;
            while next < saturation.branches.len() {
                saturation.expand(grower, next)?;
                next += 1;
            }
            (0..next).for_each(|branch| saturation.offer(&grower.traces, branch));
        }
        Ok(saturation.offers)
    }

    pub fn writes(&self) -> Vec<WriteId> {
        let mut writes: Vec<WriteId> = self.visible.iter().flat_map(|(_, supports)| supports.concat()).collect();
        writes.sort_unstable();
        writes.dedup();
        writes
    }

    /// The extensions of `trace` that end in `write`, and can host an equal write.
    pub fn later<'s>(&'s self, traces: &'s Traces<'_>, trace: Trace, write: WriteId) -> impl Iterator<Item = Trace> {
        self.later
            .get(&trace)
            .into_iter()
            .flatten()
            .copied()
            .filter(move |&later| traces.node(later).write == Some(write))
    }

    /// Whether an event with this trace may be visible although it depends on `write`.
    pub fn hosts(&self, traces: &Traces<'_>, trace: Trace, write: WriteId) -> bool {
        traces.write(write).thread != traces.node(trace).thread
            || traces.prefixes(trace).any(|prefix| traces.node(prefix).write == Some(write))
            || self.later(traces, trace, write).next().is_some()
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
    fn add(&mut self, traces: &Traces<'_>, trace: Trace, support: Support) {
        let known = self.supports.entry(trace).or_default();
        if known.iter().any(|&branch| includes(&support, &self.branches[branch].support)) {
            return;
        }
        if known.is_empty() && traces.node(trace).write.is_some_and(|write| !releases(traces.write(write).mode)) {
            traces.prefixes(trace).skip(1).for_each(|prefix| self.offers.later.entry(prefix).or_default().push(trace));
        }
        known.push(self.branches.len());
        self.branches.push(Branch { trace, support, served: None, offered: false });
    }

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
        let (thread, support) = (node.thread, self.branches[branch].support.clone());
        for (index, next) in node.moves.clone().into_iter().enumerate() {
            let traces = &grower.traces;
            let mut choices =
                Vec::from_iter(served.is_none().then(|| (own_value(traces, trace, next), support.clone())));
            for (write, theirs) in &self.offered[served.unwrap_or(0)..] {
                let write = traces.write(*write);
                if next == Move::Read(write.cell) && write.thread != thread {
                    choices.push((write.value, union(&support, theirs)));
                }
            }
            for (value, support) in choices {
                // A step here costs several times as much as one that grows a graph.
                (0..8).try_for_each(|_| grower.meter.tick())?;
                grower
                    .traces
                    .after(trace, index, value)
                    .for_each(|child| self.add(&grower.traces, child, support.clone()));
            }
        }
        Ok(())
    }

    fn offer(&mut self, traces: &Traces<'_>, branch: usize) {
        let Branch { trace, ref support, offered: false, .. } = self.branches[branch] else { return };
        let Some(write) = traces.node(trace).write else { return };
        if !support.iter().all(|&needed| self.offers.hosts(traces, trace, needed)) {
            return;
        }
        let support = union(support, &[write]);
        self.branches[branch].offered = true;
        if !self.offered.iter().any(|(other, theirs)| *other == write && includes(&support, theirs)) {
            self.offered.push((write, support.clone()));
        }
        match self.offers.visible.iter_mut().find(|(known, _)| *known == trace) {
            Some((_, supports)) => supports.push(support),
            None => self.offers.visible.push((trace, vec![support])),
        }
    }
}

/// What a move reads if no other thread justifies it: its thread's last write to the cell, or else the initial value.
fn own_value(traces: &Traces<'_>, trace: Trace, next: Move) -> i64 {
    let Move::Read(cell) = next else { return 0 };
    let mut labels = traces.prefixes(trace).map(|prefix| traces.node(prefix).label);
    labels.find(|label| label.writes() && label.cell == cell).map_or_else(|| traces.initial(cell), |label| label.value)
}
