//! Weakestmo, the event-structure model of the ECOOP 2020 paper.
//!
//! A program has too many event structures to list. So the search lists the executions that the
//! cat model allows, with just the values that can be justified, and looks for a structure from
//! which each cyclic one is extracted. An acyclic execution is an event structure already.
//!
//! Take load buffering: `a := x; y := 1` in one thread, and `b := y; x := b` in another.
//!
//! 1. `justifiers` finds the writes that a read may be justified from. The first thread writes 1 to `y` whatever it reads,
//!    so the second can read 1 and write it to `x`. No other value ever turns up.
//! 2. The executions with those values are listed. That with `a=1 b=1` has a cycle in `po ∪ rf`.
//! 3. `construct` finds a `structure` for it. The first thread has two branches there, which read 0 and 1, and their two
//!    stores to `y` are equal writes. The first justifies the load of `y`, and the second is in the execution.
//!
//! With `y := a` in the place of `y := 1`, step 1 finds only zeros, so 1 cannot come out of thin air.
//!
//! The paper's words are used throughout. A read is *justified* (`jf`) from the write that gave it its value when it was added.
//! Events of one thread that `po` does not order are in *conflict*, and a *branch* is a path through them. *Equal* writes (`ew`) are
//! conflicting writes of one value to one location. Two words are ours: a *trace* is the labels along one branch, and an event's
//! *support* is the writes that it depends on through other threads.

mod construct;
mod justifiers;
mod show;
mod structure;
mod visibility;

use self::construct::{Construction, construct};
use self::justifiers::Justifiers;
use super::growth::findings::Findings;
use super::growth::graph::{Graph, Sequences, Set};
use super::growth::grow::{Grower, Scope};
use super::growth::traces::releases;
use super::growth::{Bounds, Flow, Halt, attempt};
use super::{Exploration, Explorer, Task};

/// The most cyclic executions that may wait for a structure.
const CANDIDATES: usize = 500_000;

/// The most steps in the search for one execution's structure.
const STEPS: u64 = 1 << 17;

pub fn explore(task: Task<'_>) -> Exploration {
    let bounded = |steps| attempt(task, Sequences::Rc11, steps, search);
    let Some(lower) = task.model.acyclic().filter(|_| task.options.explorer != Explorer::Plain) else {
        return bounded(Bounds::STEPS).exploration;
    };
    // A cycle has a read that is justified from a write equal to its source, and a release is equal to no other write.
    Bounds { lower, may_close_cycle: |_, write| !releases(write), search: &bounded, partial: None }.explore(task)
}

fn search<'a>(grower: &mut Grower<'a>, findings: &mut Findings<'a>) -> Flow {
    let justifiers = Justifiers::new(grower)?;
    grower.bound = grower.traces.nodes().iter().find_map(|node| node.bound);
    let (promisable, mut cyclic) = (justifiers.promisable(&grower.traces), Vec::new());
    grower.complete(
        &Graph::default(),
        0,
        Scope { promisable: Some(&promisable), ..Scope::default() },
        &mut |grower, graph| {
            let traces = &grower.traces;
            if graph.is_cyclic() {
                cyclic.push(graph.clone());
            } else if findings.judge(traces, graph).consistent {
                findings.record(traces, graph, &Vec::new)?;
            }
            if cyclic.len() > CANDIDATES {
                return Err(Halt::limit(format!("more than {CANDIDATES} cyclic executions need an event structure")));
            }
            Ok(())
        },
    )?;
    let (mut undecided, level) = (Vec::new(), findings.task.options.log_level());
    log::log!(level, "{} writes may justify a read; {} executions are cyclic", justifiers.visible.len(), cyclic.len());
    for graph in &cyclic {
        for part in parts(grower, findings, graph) {
            let needs_structure =
                adds_to_findings(grower, findings, &part) && findings.judge(&grower.traces, &part).consistent;
            if !needs_structure {
                continue;
            }
            // Once some executions are undecided the result is most likely incomplete, and the others get less time.
            match construct(grower, &justifiers, &part, STEPS >> undecided.len().min(6))? {
                Construction::Found(structure) => {
                    let (events, size) = (part.events.len(), structure.vertices.len());
                    log::log!(level, "an execution of {events} events is extracted from a structure of {size}");
                    let stages = || show::stages(&grower.traces, &structure, &part);
                    findings.record_race(&grower.traces, &part, &stages)?;
                    findings.record(&grower.traces, &part, &stages)?;
                }
                Construction::Impossible => {}
                Construction::Unknown(limit) => undecided.push((part, limit)),
            }
        }
    }
    // Another execution may have shown all that an undecided one would.
    undecided
        .into_iter()
        .find(|(graph, _)| adds_to_findings(grower, findings, graph))
        .map_or(Ok(()), |(_, limit)| Err(limit))
}

/// Whether it would change the exploration if `graph` were allowed.
fn adds_to_findings(grower: &Grower<'_>, findings: &Findings<'_>, graph: &Graph) -> bool {
    let traces = &grower.traces;
    let faults = (0..traces.code.threads).any(|thread| traces.node(graph.trace(thread)).fault.is_some());
    findings.has_new_row(traces, graph)
        || (faults && findings.exploration.fault.is_none())
        || (findings.seeks_race() && findings.race(traces, graph).is_some())
}

/// `graph`, and its least prefixes that may race or fault. A prefix can be extracted where the whole cannot.
fn parts(grower: &Grower<'_>, findings: &Findings<'_>, graph: &Graph) -> Vec<Graph> {
    let (traces, porf) = (&grower.traces, graph.porf());
    // An extracted execution has both halves of a read-modify-write, or neither.
    let update_writes = graph.select(|event| event.updates);
    let prefix = |event: usize| {
        let events = porf[event] | 1 << event;
        events | (events << 1 & update_writes)
    };
    let mut sets: Vec<Set> = Vec::new();
    for (index, event) in graph.events.iter().enumerate() {
        sets.extend(traces.node(event.trace()).fault.map(|_| prefix(index)));
        let may_race = |&other: &usize| {
            let other = &graph.events[other];
            other.shares_cell(event) && other.thread != event.thread && !(other.atomic && event.atomic)
        };
        sets.extend(
            (0..index).filter(may_race).filter(|_| findings.seeks_race()).map(|other| prefix(index) | prefix(other)),
        );
    }
    sets.retain(|&set| set != graph.all());
    sets.sort_unstable();
    sets.dedup();
    std::iter::once(graph.clone()).chain(sets.into_iter().map(|set| graph.restricted(traces, set))).collect()
}
