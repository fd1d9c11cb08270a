//! The full search: every graph, finished or not, that Execute and Re-Execute lead to.

use rustc_hash::FxHashMap;

use super::cuts::{Cut, Executed, cuts, has_unordered_tail};
use super::history::{Derivation, History};
use super::rules::{Commitment, Rules};
use crate::code::Op;
use crate::explore::growth::findings::Findings;
use crate::explore::growth::graph::{Graph, Set};
use crate::explore::growth::grow::{Grower, Scope, Then};
use crate::explore::growth::traces::Traces;
use crate::explore::growth::{Flow, Halt, scan};
use crate::program::Mode;

struct Search<'s, 'a> {
    rules: Rules<'a>,
    findings: &'s mut Findings<'a>,
    history: History,
    /// One for each graph of the history.
    executed: Vec<Executed>,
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
        let level = search.findings.task.options.log_level();
        log::log!(level, "re-executing {} graphs gives {} new ones", next - round, search.history.len() - next);
    }
    if may_need_idle_iterations(&grower.traces) {
        return Err(Halt::limit("a spin loop's idle iterations, which are left out, may matter to re-execution"));
    }
    Ok(())
}

impl<'a> Search<'_, 'a> {
    fn reach(&mut self, grower: &Grower<'a>, graph: &Graph, derivation: Derivation) -> Result<usize, Halt> {
        let number = self.history.add(graph, derivation)?;
        self.executed.push(Executed::default());
        self.findings.record(&grower.traces, graph, &|| self.history.stages(&grower.traces, number))?;
        Ok(number)
    }

    fn execute(&mut self, grower: &mut Grower<'a>, from: usize) -> Flow {
        let graph = self.history.graph(from);
        for thread in 0..grower.traces.code.threads {
            execute(grower, &graph, thread, &mut |grower, graph| {
                let number = match self.history.find(graph) {
                    Some(number) => number,
                    None if !self.rules.is_consistent(&grower.traces, graph) => return Ok(()),
                    None => self.reach(grower, graph, Derivation::Execute(Some(from)))?,
                };
                self.executed[number].last |= 1 << thread;
                self.executed[from].next |= 1 << thread;
                Ok(())
            })?;
        }
        // Atomicity can keep a read-modify-write from its write, and so its thread from halting.
        if self.executed[from].next == 0 && !graph.has_halted(&grower.traces) {
            self.findings.record_race(&grower.traces, &graph, &|| self.history.stages(&grower.traces, from))?;
        }
        Ok(())
    }

    fn reexecute(&mut self, grower: &mut Grower<'a>, from: usize) -> Flow {
        let graph = self.history.graph(from);
        for cut in cuts(&grower.traces, &graph, self.executed[from]) {
            grower.meter.tick()?;
            let Some(Cut { determined, halted }) = cut else { continue };
            let Some(commitment) = Commitment::new(&grower.traces, &graph, determined) else { continue };
            let tried = self.commitments.entry(commitment.graph.clone()).or_default();
            // The fewer threads must be re-executed, the more graphs can come of it.
            if tried.iter().any(|&cut| cut & !commitment.cut == 0) {
                continue;
            }
            tried.push(commitment.cut);
            self.history.charge(&commitment.graph)?;
            let reached = |graph: &Graph| self.history.find(graph).is_some();
            for result in self.rules.reexecute(grower, &commitment, halted, &reached)? {
                if self.history.find(&result).is_none() {
                    self.reach(grower, &result, Derivation::Reexecute { from, determined })?;
                }
            }
        }
        Ok(())
    }
}

/// One Execute step, or two for a read-modify-write whose read alone would gain nothing.
fn execute<'a>(grower: &mut Grower<'a>, graph: &Graph, thread: usize, then: Then<'_, 'a>) -> Flow {
    let alone = Scope { halted: Set::MAX, halves: true, ..Scope::default() };
    grower.step(graph, thread, alone, &mut |grower, graph| {
        let trace = graph.trace(thread);
        let halfway = grower.traces.node(trace).label.is_half() && has_unordered_tail(&grower.traces, trace);
        if halfway { grower.step(graph, thread, alone, then) } else { then(grower, graph) }
    })
}

/// Whether cutting off a spin loop's idle iterations may have hidden a re-execution. A read of an idle iteration
/// can be re-executed in its place in the last one, unless it acquires and more of the iteration follows it.
fn may_need_idle_iterations(traces: &Traces<'_>) -> bool {
    traces.nodes().iter().any(|node| {
        let (Some(start), ops) = (node.spin, &traces.code.strands[node.thread].ops) else { return false };
        let Some(Op::Branch { otherwise: end, .. }) = ops[..start].last() else { return true };
        let body = &ops[start..*end];
        let events = body.iter().filter(|op| scan::modes(op).next().is_some()).count();
        let nested = body[1..].iter().any(|op| matches!(op, Op::Iterate(_)));
        (events > 1 || nested) && body.iter().flat_map(scan::modes).any(|mode| !mode.at_most(Mode::Rlx))
    })
}
