//! The graph of programs that rules reach, searched cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use deorder_checker::program::Mode;
use deorder_checker::text::{Result, Span};
use deorder_checker::{Program, Verdict};
use petgraph::algo::{astar, dijkstra};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::FxHashMap;

use super::proof::Proofs;
use super::{Cost, Freedom, Log, Means, Sandbox, Step};
use crate::rewrite::Rewrite;

/// Rewrite number `place` of rule number `rule`.
#[derive(Clone, Copy)]
struct Application {
    rule: usize,
    place: usize,
}

type Graph = DiGraph<(Arc<Program>, Cost), Application>;

/// The shortest chain of sound steps from `start` to the cheapest program that the rules reach. Each step is checked if the
/// program `is_explorable`. Where that decides nothing, it needs a proof.
pub(super) fn cheapest(
    sandbox: &Sandbox<'_>,
    start: &Program,
    means: Means<'_>,
    (proofs, is_explorable): (&mut Proofs<'_>, bool),
    log: &mut Log,
) -> Result<Vec<Step>> {
    let (mut graph, root) = explore(sandbox, start, means, log);
    'chains: loop {
        let distances = dijkstra(&graph, root, None, |_| 1_usize);
        let mut ranked: Vec<(Cost, usize, NodeIndex)> =
            distances.into_iter().map(|(node, steps)| (graph[node].1, steps, node)).collect();
        ranked.sort();
        'goals: for (.., goal) in ranked {
            let path =
                astar(&graph, root, |node| node == goal, |_| 1_usize, |_| 0).map(|(_, path)| path).unwrap_or_default();
            let edges: Vec<EdgeIndex> = path.windows(2).filter_map(|pair| graph.find_edge(pair[0], pair[1])).collect();
            let (mut steps, rewrites) = replay(sandbox, start, means, edges.iter().map(|&edge| graph[edge]));
            if steps.last().is_some_and(|last| !(sandbox.writable)(&last.program)) {
                continue 'goals;
            }
            for (index, rewrite) in rewrites.iter().enumerate() {
                let before = index.checked_sub(1).map_or(start, |before| &steps[before].program);
                let is_proved = proofs.holds(means.rules[graph[edges[index]].rule], before, rewrite);
                let verdict = if is_explorable {
                    sandbox.check(before, &steps[index].program)?.verdict
                } else {
                    Verdict::Inconclusive
                };
                if let Some(stop) = sandbox.options.budget.spent() {
                    log.stop = Some(stop);
                    return Ok(Vec::new());
                }
                steps[index].is_proved = is_proved;
                log::debug!("{}: {verdict} on this program", steps[index].description);
                let is_accepted = verdict == Verdict::Sound || (verdict == Verdict::Inconclusive && is_proved);
                if !is_accepted {
                    log.rejected.push((steps.swap_remove(index), verdict));
                    graph.remove_edge(edges[index]);
                    continue 'chains;
                }
            }
            return Ok(steps);
        }
        return Ok(Vec::new());
    }
}

fn explore(sandbox: &Sandbox<'_>, start: &Program, means: Means<'_>, log: &mut Log) -> (Graph, NodeIndex) {
    let (mut graph, start) = (Graph::default(), Arc::new(start.clone()));
    let root = graph.add_node((start.clone(), sandbox.costs.of(&start)));
    #[expect(clippy::mutable_key_type, reason = "the cell is in the source text, which no hash looks at")]
    let mut known: FxHashMap<Arc<Program>, NodeIndex> = FxHashMap::from_iter([(start, root)]);
    // Among programs of one price, nearer ones come first: a step that gains nothing may open the way to one that does.
    let mut queue = BinaryHeap::from([Reverse((graph[root].1.price, 0_usize, root))]);
    'search: while let Some(Reverse((_, depth, node))) = queue.pop() {
        let program = graph[node].0.clone();
        for (rule, own) in means.rules.iter().enumerate() {
            for (place, rewrite) in own.places(&program, sandbox.model).rewrites.iter().enumerate() {
                let (full, spent) = (graph.node_count() >= means.programs, sandbox.options.budget.spent());
                if full || spent.is_some() {
                    log.out_of_programs |= full;
                    log.stop = spent.or(log.stop.take());
                    break 'search;
                }
                let result = rewrite.apply(&program);
                if sandbox.freedom == Freedom::Orderings && needing_unsafe(&result) > needing_unsafe(&program) {
                    continue;
                }
                let next = *known.entry(Arc::new(result)).or_insert_with_key(|result| {
                    let cost = sandbox.costs.of(result);
                    let next = graph.add_node((result.clone(), cost));
                    queue.push(Reverse((cost.price, depth + 1, next)));
                    next
                });
                graph.add_edge(node, next, Application { rule, place });
            }
        }
    }
    log::debug!("the rules reach {} programs", graph.node_count());
    log.programs += graph.node_count();
    (graph, root)
}

/// How many statements are plain accesses or assembly.
fn needing_unsafe(program: &Program) -> usize {
    let mut count = 0;
    program.walk(|stmt| count += usize::from(stmt.event().is_some_and(|(_, mode)| mode == Mode::Na || mode.is_asm())));
    count
}

/// Makes the applications again. Equal programs share a node, but only these have this chain's spans. No step is proved yet.
fn replay(
    sandbox: &Sandbox<'_>,
    start: &Program,
    means: Means<'_>,
    chain: impl Iterator<Item = Application>,
) -> (Vec<Step>, Vec<Rewrite>) {
    let (mut steps, mut rewrites): (Vec<Step>, Vec<Rewrite>) = Default::default();
    for Application { rule, place } in chain {
        let (before, rule) = (steps.last().map_or(start, |step| &step.program), means.rules[rule]);
        let rewrite = rule.places(before, sandbox.model).rewrites.swap_remove(place);
        let (program, span): (Program, Span) = (rewrite.apply(before), rewrite.span);
        steps.push(Step {
            rule: Some(rule.name().to_owned()),
            is_proved: false,
            description: rewrite.description(),
            span,
            cost: sandbox.costs.of(&program),
            program,
        });
        rewrites.push(rewrite);
    }
    (steps, rewrites)
}
