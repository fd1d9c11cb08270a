//! The Re-Execute rule (POPL 2025, §3.1 and Figure 4).
//!
//! The rule picks determined events `D`, committed events `C ⊇ D`, and an order on threads. Only `D`
//! need be searched for. The first re-executed event of each thread is uncommitted, since `D` is
//! maximal, so Definition 8 holds of every re-executed thread, and each re-executed read can take a
//! write that is there already. Committing such a read only adds conditions. That leaves in `C` just
//! `D` and the writes that `D` reads from: the promises of [`Graph::restricted`].

use crate::code::Op;
use crate::explore::growth::graph::{CAPACITY, Event, Graph, Sequences, Set, close, has, members, set_of};
use crate::explore::growth::grow::{Grower, Scope, Then};
use crate::explore::growth::traces::Traces;
use crate::explore::growth::{Flow, Halt, scan};
use crate::model::Model;
use crate::program::{Kind, Mode};

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    /// The consistency predicate, where C20's axioms are not known to be all of it.
    pub model: Option<&'a Model>,
}

/// All that a re-execution keeps of the graph that it starts from.
pub struct Commitment {
    /// The determined events, with the other committed writes as promises.
    pub graph: Graph,
    /// The threads that have lost events. Each must be re-executed.
    pub cut: Set,
}

impl Commitment {
    /// `None` if a release would be committed but not determined: it would follow a re-executed event in `rpo`.
    pub fn new(traces: &Traces<'_>, graph: &Graph, determined: Set) -> Option<Commitment> {
        let cut = set_of(members(graph.all() & !determined).map(|event| usize::from(graph.events[event].thread)));
        let releases = members(graph.sources(determined) & !determined).any(|write| graph.events[write].releases);
        (!releases).then(|| Commitment { graph: graph.restricted(traces, determined), cut })
    }

    /// The events of `thread` in `graph` that are not determined.
    fn reexecuted(&self, graph: &Graph, thread: usize) -> std::ops::Range<usize> {
        let events = graph.thread(thread);
        events.start + self.graph.thread(thread).len()..events.end
    }

    /// Whether `event` may be re-executed next: `D` is maximal, and `rpo` leads to other events only from `D`.
    fn admits(&self, graph: &Graph, event: &Event, committed: bool) -> bool {
        let earlier = &graph.events[self.reexecuted(graph, usize::from(event.thread))];
        let rpo = |earlier: &Event| {
            earlier.acquires
                || event.releases
                || (earlier.reads() && earlier.atomic && event.kind == Kind::Fence && event.acquires)
                || (earlier.kind == Kind::Fence && earlier.releases && event.writes() && event.atomic)
        };
        if earlier.is_empty() { !committed } else { !earlier.iter().any(rpo) }
    }

    fn reexecuted_threads(&self, graph: &Graph) -> Set {
        let threads = set_of(graph.events.iter().map(|event| usize::from(event.thread)));
        set_of(members(threads).filter(|&thread| !self.reexecuted(graph, thread).is_empty()))
    }
}

/// Definition 8: some order on the re-executed `threads` includes `vf = [W]; rf?; hb?` between them.
fn is_thread_ordered(graph: &Graph, threads: Set) -> bool {
    if threads.count_ones() < 2 {
        return true;
    }
    let (hb, writes) = (graph.hb(Sequences::Cpp20), graph.select(Event::writes));
    let mut before = [0; CAPACITY];
    for thread in members(threads) {
        let last = graph.thread(thread).end - 1;
        let earlier = hb[last] | 1 << last;
        let observed = members(earlier & writes | graph.sources(earlier));
        before[thread] =
            set_of(observed.map(|write| usize::from(graph.events[write].thread))) & threads & !(1 << thread);
    }
    close(&mut before[..=threads.ilog2() as usize]);
    members(threads).all(|thread| !has(before[thread], thread))
}

impl Rules<'_> {
    pub fn is_consistent(&self, traces: &Traces<'_>, graph: &Graph) -> bool {
        self.model.is_none_or(|model| model.judge(&graph.execution(traces)).consistent)
    }

    /// The least graphs that the rule gives. Execute leads from these to all the others.
    pub fn reexecute(&self, grower: &mut Grower<'_>, commitment: &Commitment) -> Result<Vec<Graph>, Halt> {
        let (mut graphs, guide) =
            (Vec::new(), |graph: &Graph, event: &Event, committed| commitment.admits(graph, event, committed));
        let scope = Scope { guide: Some(&guide), ..Scope::default() };
        discharge(grower, commitment, &commitment.graph, scope, &mut |grower, graph| {
            // Execute alone gives the acyclic ones.
            if graph.is_cyclic()
                && is_thread_ordered(graph, commitment.reexecuted_threads(graph))
                && self.is_consistent(&grower.traces, graph)
            {
                graphs.push(graph.clone());
            }
            Ok(())
        })?;
        Ok(graphs)
    }
}

/// Runs threads until no promise is left and each thread that was cut has a new event.
fn discharge<'a>(
    grower: &mut Grower<'a>,
    commitment: &Commitment,
    graph: &Graph,
    scope: Scope<'_>,
    then: Then<'_, 'a>,
) -> Flow {
    let owing = graph.events.iter().find(|event| event.promised).map(|promise| usize::from(promise.thread));
    match owing.or_else(|| members(commitment.cut).find(|&thread| commitment.reexecuted(graph, thread).is_empty())) {
        None => then(grower, graph),
        Some(thread) => {
            grower.step(graph, thread, scope, &mut |grower, graph| discharge(grower, commitment, graph, scope, then))
        }
    }
}

/// Whether cutting off a spin loop's idle iterations may have hidden a re-execution. A read of an idle iteration
/// can be re-executed in its place in the last one, unless it acquires and more of the iteration follows it.
pub fn may_need_idle_iterations(traces: &Traces<'_>) -> bool {
    traces.nodes().iter().any(|node| {
        let (Some(start), ops) = (node.spin, &traces.code.strands[node.thread].ops) else { return false };
        let Some(Op::Branch { otherwise: end, .. }) = ops[..start].last() else { return true };
        let body = &ops[start..*end];
        let events = body.iter().filter(|op| scan::modes(op).next().is_some()).count();
        let nested = body[1..].iter().any(|op| matches!(op, Op::Iterate(_)));
        (events > 1 || nested) && body.iter().flat_map(scan::modes).any(|mode| !mode.at_most(Mode::Rlx))
    })
}
