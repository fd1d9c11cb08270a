//! The full search: every graph, finished or not, that Execute and Re-Execute lead to.

use rustc_hash::FxHashMap;

use super::history::{Derivation, History};
use super::rules::{Commitment, Rules, may_need_idle_iterations};
use crate::explore::growth::findings::Findings;
use crate::explore::growth::graph::{Graph, Set, has, set_of};
use crate::explore::growth::grow::{Grower, Scope, Then};
use crate::explore::growth::traces::{Move, Trace, Traces};
use crate::explore::growth::{Flow, Halt};
use crate::program::Kind;

struct Search<'s, 'a> {
    rules: Rules<'a>,
    findings: &'s mut Findings<'a>,
    history: History,
    /// For each graph, the threads whose last event an Execute step has added to a graph that was reached.
    executed: Vec<Set>,
    /// The commitments that have been tried: for each graph, the sets of threads that were cut.
    commitments: FxHashMap<Graph, Vec<Set>>,
}

/// Goes in rounds, so that each graph is reached with the fewest re-executions.
pub fn search<'a>(rules: Rules<'a>, grower: &mut Grower<'a>, findings: &mut Findings<'a>) -> Flow {
    let (history, executed, commitments) = Default::default();
    let mut search = Search { rules, findings, history, executed, commitments };
    search.reach(grower, &Graph::default(), Derivation::Execute(None))?;
    let mut next = 0;
    while next < search.history.len() {
        let round = next;
        while next < search.history.len() {
            search.execute(grower, next)?;
            next += 1;
        }
        (round..next).try_for_each(|number| search.reexecute(grower, number))?;
    }
    if may_need_idle_iterations(&grower.traces) {
        return Err(Halt::limit("a spin loop's idle iterations, which are left out, may matter to re-execution"));
    }
    Ok(())
}

impl<'a> Search<'_, 'a> {
    fn reach(&mut self, grower: &Grower<'a>, graph: &Graph, derivation: Derivation) -> Result<usize, Halt> {
        let number = self.history.add(graph, derivation)?;
        self.executed.push(0);
        self.findings.record(&grower.traces, graph, &|| self.history.stages(&grower.traces, number))?;
        Ok(number)
    }

    fn execute(&mut self, grower: &mut Grower<'a>, from: usize) -> Flow {
        let (graph, mut stuck) = (self.history.graph(from), true);
        for thread in 0..grower.traces.code.threads {
            execute(grower, &graph, thread, &mut |grower, graph| {
                let number = match self.history.find(graph) {
                    Some(number) => number,
                    None if !self.rules.is_consistent(&grower.traces, graph) => return Ok(()),
                    None => self.reach(grower, graph, Derivation::Execute(Some(from)))?,
                };
                self.executed[number] |= 1 << thread;
                stuck = false;
                Ok(())
            })?;
        }
        // Atomicity can keep a read-modify-write from its write, and so its thread from halting.
        if stuck && !graph.has_halted(&grower.traces) {
            self.findings.record_race(&grower.traces, &graph, &|| self.history.stages(&grower.traces, from))?;
        }
        Ok(())
    }

    /// Tries each set of determined events. One that leaves out an event that Execute added last is tried on the graph before.
    fn reexecute(&mut self, grower: &mut Grower<'a>, from: usize) -> Flow {
        let graph = self.history.graph(from);
        let threads = (0..grower.traces.code.threads).filter(|&thread| !has(self.executed[from], thread));
        let cuts: Vec<Vec<Set>> = threads.map(|thread| cuts(&grower.traces, &graph, thread)).collect();
        let mut digits = vec![0; cuts.len()];
        // Counts up, with a digit for each thread.
        while let Some(next) = (0..cuts.len()).find(|&thread| digits[thread] + 1 < cuts[thread].len()) {
            digits[next] += 1;
            digits[..next].fill(0);
            let determined = cuts.iter().zip(&digits).fold(graph.all(), |kept, (cuts, &digit)| kept & !cuts[digit]);
            grower.meter.tick()?;
            let Some(commitment) = Commitment::new(&grower.traces, &graph, determined) else { continue };
            let tried = self.commitments.entry(commitment.graph.clone()).or_default();
            // The fewer threads must be re-executed, the more graphs can come of it.
            if tried.iter().any(|&cut| cut & !commitment.cut == 0) {
                continue;
            }
            tried.push(commitment.cut);
            self.history.charge(&commitment.graph)?;
            for result in self.rules.reexecute(grower, &commitment)? {
                if self.history.find(&result).is_none() {
                    self.reach(grower, &result, Derivation::Reexecute { from, determined })?;
                }
            }
        }
        Ok(())
    }
}

/// Whether nothing is gained if `trace` ends a thread's determined events: it ends in a read from which `rpo` does not
/// lead to the next event. Re-executing that read from the same write then gives the same graphs, under fewer conditions.
fn is_loose(traces: &Traces<'_>, trace: Trace) -> bool {
    let node = traces.node(trace);
    let is_unordered =
        |next: &Move| !matches!(next, Move::Perform(label) if label.kind == Kind::Fence || label.releases());
    node.label.reads() && !node.label.acquires() && node.moves.iter().all(is_unordered)
}

/// The sets of events that `thread` may lose, the empty one first.
fn cuts(traces: &Traces<'_>, graph: &Graph, thread: usize) -> Vec<Set> {
    let events = graph.thread(thread);
    let firsts = events
        .clone()
        .rev()
        .filter(|&first| first == events.start || !is_loose(traces, graph.events[first - 1].trace()));
    std::iter::once(0).chain(firsts.map(|first| set_of(first..events.end))).collect()
}

/// One Execute step, or two for a read-modify-write whose read alone would gain nothing.
fn execute<'a>(grower: &mut Grower<'a>, graph: &Graph, thread: usize, then: Then<'_, 'a>) -> Flow {
    let alone = Scope { halted: Set::MAX, ..Scope::default() };
    grower.step(graph, thread, alone, &mut |grower, graph| {
        let trace = graph.trace(thread);
        let halfway = grower.traces.node(trace).label.update.is_some() && is_loose(&grower.traces, trace);
        if halfway { grower.step(graph, thread, alone, then) } else { then(grower, graph) }
    })
}
