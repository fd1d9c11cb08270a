//! The names that the literature has for the shapes of counterexamples.
//!
//! A shape is the ring of edges between threads. In message passing, one thread's store is read by another (`rf`), whose next
//! load misses an earlier store of the first (`rb`). The names are those of Alglave, Maranget and Tautschnig's *Herding Cats*.

use deorder_checker::Refinement;
use deorder_checker::execution::{Edge, Execution, Witness};
use deorder_checker::explain::Forbidden;
use deorder_checker::verdict::Reason;

/// Each name with its edges between threads. `po` stands for a thread that the ring enters and leaves at different events.
const SHAPES: [(&str, &[&str]); 11] = [
    ("message passing (MP)", &["po", "rf", "po", "rb"]),
    ("store buffering (SB)", &["po", "rb", "po", "rb"]),
    ("load buffering (LB)", &["po", "rf", "po", "rf"]),
    ("two pairs of stores (2+2W)", &["po", "mo", "po", "mo"]),
    ("message passing with a store for the last load (S)", &["po", "rf", "po", "mo"]),
    ("store buffering with a store for one load (R)", &["po", "mo", "po", "rb"]),
    ("write-to-read causality (WRC)", &["rf", "po", "rf", "po", "rb"]),
    ("read-to-write causality (RWC)", &["rf", "po", "rb", "po", "rb"]),
    ("message passing through a third thread (ISA2)", &["po", "rf", "po", "rf", "po", "rb"]),
    ("message passing into store buffering (W+RWC)", &["po", "rf", "po", "rb", "po", "rb"]),
    ("independent reads of independent writes (IRIW)", &["rf", "po", "rb", "rf", "po", "rb"]),
];

/// The name of what makes `refinement` unsound, given `why` the source forbids its new outcome.
pub fn name(refinement: &Refinement, why: Option<&Forbidden>) -> Option<&'static str> {
    match (&refinement.reason, why) {
        (Some(Reason::NewRace(witness)), _) => passes_a_message(witness).then_some(SHAPES[0].0),
        (_, Some(Forbidden::Violates { execution, violation, .. })) => of_cycle(execution, &violation.cycle),
        _ => None,
    }
}

fn of_cycle(execution: &Execution, cycle: &[Edge]) -> Option<&'static str> {
    let event = |index: usize| &execution.events[index];
    let is_external = |edge: &&Edge| event(edge.from).thread != event(edge.to).thread;
    let external: Vec<&Edge> = cycle.iter().filter(is_external).collect();
    let is_closed = cycle.first()?.from == cycle.last()?.to;
    if !is_closed || external.is_empty() {
        return None;
    }
    if external.iter().all(|edge| event(edge.from).cell == event(external[0].from).cell) {
        let stays = cycle.iter().all(|edge| event(edge.from).cell == event(external[0].from).cell);
        return stays.then_some("a violation of coherence");
    }
    let mut ring: Vec<&str> = Vec::new();
    for (index, edge) in external.iter().enumerate() {
        ring.push(&edge.relation);
        ring.extend((external[(index + 1) % external.len()].from != edge.to).then_some("po"));
    }
    let is_rotation =
        |edges: &[&str]| edges.len() == ring.len() && edges.repeat(2).windows(ring.len()).any(|own| own == ring);
    SHAPES.iter().find(|(_, edges)| is_rotation(edges)).map(|&(name, _)| name)
}

/// Whether one of two racing threads reads a flag of the other's before its racing access.
fn passes_a_message(witness: &Witness) -> bool {
    let (execution, Some((first, second))) = (&witness.execution, witness.race) else { return false };
    let event = |index: usize| &execution.events[index];
    let is_flag = |&(write, read): &(usize, usize), (sender, receiver): (usize, usize)| {
        (event(write).thread, event(read).thread) == (event(sender).thread, event(receiver).thread)
            && event(write).cell != event(sender).cell
    };
    event(first).thread != event(second).thread
        && execution.rf.iter().any(|edge| is_flag(edge, (first, second)) || is_flag(edge, (second, first)))
}
