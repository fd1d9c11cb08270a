//! What the target says at a call that both versions make.

use deorder_checker::frontend::llvm::read::ir::{Attributes, Op, Operand, Typed};

use super::attributes::{is_borne_out, is_hint, passing, unfounded, unproved};
use crate::validate::code::graph::Graph;
use crate::validate::code::promises::Use;
use crate::validate::code::summary::takes_all;
use crate::validate::machine::event::Called;
use crate::validate::session::{Run, SIDES};
use crate::validate::state::objects::{Kind, Set};
use crate::validate::{Obligation, Open, Side};

pub fn check<'a>(
    run: &Run<'_, 'a>,
    nodes: [usize; 2],
    [old, new]: [&Called<'_, 'a>; 2],
    published: &Set,
) -> Result<(), Open> {
    let fails = |what: &str| Err(Open::new(Obligation::Attribute, format!("the target changes {what} of a call")));
    // A pass may change the convention of a local function, along with all its calls.
    let suits = |side: Side, called: &Called<'_, 'a>| {
        called.name.is_some_and(|name| matches!(run.session.module(side).function(name), Ok(Some(it)) if it.convention == called.call.convention))
    };
    if old.call.convention != new.call.convention && !(suits(Side::Source, old) && suits(Side::Target, new)) {
        return fails("the calling convention");
    }
    if new.call.flags.fast_math & !old.call.flags.fast_math != 0 {
        return fails("the fast-math flags");
    }
    let objects = &run.memory.objects;
    let is_stack = |root: &crate::values::Term| matches!(objects.kind(*root), Some(Kind::Stack(_)));
    let lends_stack = new
        .arguments
        .iter()
        .zip(&new.call.arguments)
        .any(|(value, it)| !it.1.byval && value.iter().any(|part| objects.reach(part.bits).iter().any(is_stack)));
    let was_tail = old.call.tail.ends_with("tail")
        && old.call.tail != "notail"
        && run.graph(Side::Source).frame(nodes[0]).caller.is_none();
    let is_tail =
        matches!(new.call.tail, "tail" | "musttail") && run.graph(Side::Target).frame(nodes[1]).caller.is_none();
    if is_tail && !was_tail && (lends_stack || published.iter().any(is_stack)) {
        return fails("`tail`, which says that the callee cannot reach the stack,");
    }
    let signature = old.promises.signature.as_deref();
    let is_old = |attribute| {
        old.call.attributes.contains(attribute) || signature.is_some_and(|it| it.attributes.contains(attribute))
    };
    if let Some(attribute) =
        new.call.attributes.iter().find(|it| !is_old(it) && !is_hint(it) && !is_borne_out(it, old.promises.effects))
    {
        return Err(unproved(attribute, "a call"));
    }
    let results =
        SIDES.map(|side| &run.graph(side).lone(nodes[side as usize]).expect("a call has an instruction").promised);
    let arguments = old.call.arguments.iter().zip(&new.call.arguments).enumerate();
    let arguments = arguments.map(|(index, (before, after))| {
        let known = old.promises.uses[index].both(inherited(run, nodes[0], &before.0));
        ([&before.1, &after.1], old.promises.parameter(index), known)
    });
    for ([before, after], declared, known) in
        arguments.chain([(results, signature.map(|it| &it.return_attributes), Use::default())])
    {
        let promised: Vec<&Attributes<'a>> = [before].into_iter().chain(declared).collect();
        if passing(promised.iter().copied()) != passing([after].into_iter().chain(declared)) {
            return fails("the passing of an argument or of the result");
        }
        if let Some(attribute) = unfounded(after, &promised, || known) {
            return Err(unproved(attribute, "an argument or the result of a call"));
        }
    }
    Ok(())
}

/// What the expanded calls around a node of the source promise not to do through a pointer.
fn inherited<'a>(run: &Run<'_, 'a>, node: usize, pointer: &Typed<'a>) -> Use {
    let graph = run.graph(Side::Source);
    let origin = run.labels.origins(Side::Source, node).get(pointer);
    let ([parameter], false, false, []) = (&origin.parameters[..], origin.unknown, origin.stack, &origin.globals[..])
    else {
        return Use::default();
    };
    let Some((caller, call)) = graph.frame(node).caller.and_then(|caller| Some((caller, graph.call(caller)?))) else {
        return Use::default();
    };
    let (argument, attributes) = &call.arguments[*parameter];
    let own = run.session.libraries[0].call(call, Some(graph.function(node).name)).uses[*parameter];
    if attributes.byval {
        Use::default()
    } else {
        Use { denied: own.denied | inherited(run, caller, argument).denied, ..Use::default() }
    }
}

/// What the personality routine is told of a call: its name, the clauses that apply, and whether there is more to clean up.
fn clauses(graph: &Graph<'_>, node: usize) -> (Option<String>, Vec<String>, bool) {
    fn named(operand: &Typed<'_>) -> String {
        match &operand.value {
            Operand::Aggregate(parts) => parts.iter().map(named).collect::<Vec<String>>().join(" "),
            Operand::Expression(op) => op.operands().into_iter().map(named).collect(),
            other => format!("{other:?}"),
        }
    }
    let (mut personality, mut all, mut cleans) = (None, Vec::new(), false);
    for node in graph.callers(node) {
        let function = graph.function(node);
        let pad = graph.call(node).and_then(|call| function.blocks[call.then?[1]].instructions.first());
        let Some(Op::Pad { cleanup, clauses, .. }) = pad.map(|pad| &pad.op) else { continue };
        cleans |= cleanup;
        for clause in clauses {
            let text = format!("{} {}", clause.0, if takes_all(clause) { "all".to_owned() } else { named(&clause.1) });
            personality = function.personality.as_ref().map(named);
            all.extend((!all.contains(&text)).then_some(text));
            if takes_all(clause) {
                return (personality, all, false);
            }
        }
    }
    let cleans = cleans && !all.is_empty();
    (personality, all, cleans)
}

/// Whether an exception from the calls at these nodes is caught in the same way.
pub fn catch_alike(run: &Run<'_, '_>, nodes: [usize; 2]) -> bool {
    let [old, new] = SIDES.map(|side| clauses(run.graph(side), nodes[side as usize]));
    old == new
}
