//! The full search: every graph, finished or not, that Execute and Re-Execute lead to.

use rustc_hash::FxHashSet;

use super::history::{Derivation, History};
use super::rules::{Commitment, Rules, may_need_idle_iterations};
use crate::explore::growth::findings::Findings;
use crate::explore::growth::graph::{Graph, Set, has, set_of};
use crate::explore::growth::grow::{Grower, Scope};
use crate::explore::growth::{Flow, Halt};

struct Search<'s, 'a> {
    rules: Rules<'a>,
    findings: &'s mut Findings<'a>,
    history: History,
    /// For each graph, the threads whose last event an Execute step has added to a graph that was reached.
    executed: Vec<Set>,
    commitments: FxHashSet<Commitment>,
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
        let (graph, alone) = (self.history.graph(from), Scope { halted: Set::MAX, ..Scope::default() });
        let mut stuck = true;
        (0..grower.traces.code.threads).try_for_each(|thread| {
            grower.step(&graph, thread, alone, &mut |grower, graph| {
                let number = match self.history.find(graph) {
                    Some(number) => number,
                    None if !self.rules.is_consistent(&grower.traces, graph) => return Ok(()),
                    None => self.reach(grower, graph, Derivation::Execute(Some(from)))?,
                };
                self.executed[number] |= 1 << thread;
                stuck = false;
                Ok(())
            })
        })?;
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
        let threads: Vec<Set> = threads.map(|thread| set_of(graph.thread(thread))).collect();
        let mut determined = graph.all();
        // Counts down, with a digit for each thread.
        while let Some(digit) = threads.iter().position(|&events| events & determined != 0) {
            determined &= !(1 << (threads[digit] & determined).ilog2());
            determined |= threads[..digit].iter().fold(0, |all, events| all | events);
            grower.meter.tick()?;
            let Some(commitment) = Commitment::new(&grower.traces, &graph, determined) else { continue };
            if self.commitments.contains(&commitment) {
                continue;
            }
            for result in self.rules.reexecute(grower, &commitment)? {
                if self.history.find(&result).is_none() {
                    self.reach(grower, &result, Derivation::Reexecute { from, determined })?;
                }
            }
            self.history.charge(&graph)?;
            self.commitments.insert(commitment);
        }
        Ok(())
    }
}
