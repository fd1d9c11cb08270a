//! Loops that may never end.

use deorder_checker::frontend::llvm::read::ir::Metadata;

use crate::validate::code::promises::has;
use crate::validate::session::Run;
use crate::validate::{Obligation, Open, Side};

/// For each loop around a node that can go round with no event: whether it is undefined to do that for ever.
fn must_end(run: &Run<'_, '_>, side: Side, node: usize) -> Vec<bool> {
    let (graph, module, hints) = (run.graph(side), run.session.module(side), run.hints.borrow());
    let says_so = |latch: &usize| {
        let marks = graph.instructions(*latch).iter().flat_map(|it| &it.metadata).filter(|it| it.0 == "llvm.loop");
        marks
            .flat_map(|it| module.members(it.1))
            .any(|it| module.operands(it).first() == Some(&Metadata::Text("llvm.loop.mustprogress")))
    };
    let promises = |node: usize| {
        let is_own = graph.frame(node).caller.is_none() && run.session.settings.bodies_only;
        let function = if is_own { &run.graph(Side::Source).frames[0].function } else { &graph.frame(node).function };
        has(&function.attributes, "mustprogress") || has(&function.attributes, "willreturn")
    };
    let around = graph
        .loops
        .iter()
        .filter(|(header, members)| hints.silent.contains(&(side, **header)) && members.contains(&node));
    let is_latch = |header: usize, member: &usize| graph.nodes[*member].edges.iter().any(|edge| edge.0 == header);
    around
        .map(|(&header, members)| {
            graph.callers(header).any(promises) || members.iter().filter(|it| is_latch(header, it)).any(says_so)
        })
        .collect()
}

/// Checks a cycle of the product at these nodes, given which sides have surely moved in it, and whether a
/// counter moves one way in every round.
pub fn check(run: &Run<'_, '_>, nodes: [usize; 2], moved: [bool; 2], counts: impl Fn() -> bool) -> Result<(), Open> {
    let [source, target] = [Side::Source, Side::Target].map(|side| must_end(run, side, nodes[side as usize]));
    let source_ends = !source.is_empty() && !source.contains(&false);
    let reason = match moved {
        [false, _] => "the target may loop for ever where the source goes on",
        [_, false] if !source_ends && !counts() => "the source may loop for ever where the target goes on",
        _ if target.contains(&true) && !source.is_empty() && !source.contains(&true) => {
            "the target says that a loop ends, and the source does not"
        }
        _ => return Ok(()),
    };
    Err(Open::new(Obligation::Loop, reason))
}
