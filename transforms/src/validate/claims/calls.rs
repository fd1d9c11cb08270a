//! What the target says at a call that both versions make.

use deorder_checker::frontend::llvm::read::ir::{Attributes, Op, Operand, Typed};

use super::attributes::{KEPT, is_borne_out, is_hint, passing, unfounded, unproved};
use crate::validate::code::graph::{Frame, Graph, is_tail};
use crate::validate::code::promises::{Use, has};
use crate::validate::code::summary::takes_all;
use crate::validate::machine::event::Called;
use crate::validate::session::{Run, SIDES};
use crate::validate::state::objects::{Kind, Set};
use crate::validate::{Obligation, Open, Side};
use crate::values::Term;

fn changes(what: &str) -> Result<(), Open> {
    Err(Open::new(Obligation::Attribute, format!("the target changes {what} of a call")))
}

/// Checks `tail`, given the objects that the callee may come to know of.
pub fn check_tail<'a>(
    run: &Run<'_, 'a>,
    nodes: [usize; 2],
    [old, new]: [&Called<'_, 'a>; 2],
    published: &Set,
) -> Result<(), Open> {
    let objects = &run.memory.objects;
    let is_stack = |root: &Term| {
        objects.is_own(*root)
            && objects.kind(*root) != Some(Kind::Allocated)
            && run.single(*root).is_none_or(|it| it.0 == Side::Target)
    };
    let lends_stack = new
        .arguments
        .iter()
        .zip(&new.call.arguments)
        .any(|(value, it)| !it.1.byval && value.iter().any(|part| objects.reach(part.bits).iter().any(is_stack)));
    let [was_tail, is_tail] = [(Side::Source, old), (Side::Target, new)]
        .map(|(side, called)| is_tail(called.call) && run.graph(side).frame(nodes[side as usize]).caller.is_none());
    if is_tail && !was_tail && (lends_stack || published.iter().any(is_stack)) {
        let span = run.graph(Side::Target).span(nodes[1]);
        return changes("`tail`, which says that the callee cannot reach the stack,")
            .map_err(|it| it.at(Side::Target, span));
    }
    Ok(())
}

pub fn check<'a>(run: &Run<'_, 'a>, nodes: [usize; 2], [old, new]: [&Called<'_, 'a>; 2]) -> Result<(), Open> {
    let callees = [(Side::Source, old), (Side::Target, new)]
        .map(|(side, called)| run.session.module(side).signature(called.name?).ok().flatten());
    // A pass may change the convention of a local function, along with all its calls.
    let suits = match &callees {
        [Some(before), Some(after)] if before.convention == old.call.convention => {
            after.convention == new.call.convention
        }
        _ => old.call.convention == new.call.convention,
    };
    if !suits {
        return changes("the calling convention");
    }
    if new.call.flags.fast_math & !old.call.flags.fast_math != 0 {
        return changes("the fast-math flags");
    }
    let is_outermost = run.graph(Side::Source).frame(nodes[0]).caller.is_none();
    if old.call.tail == "musttail" && new.call.tail != "musttail" && is_outermost {
        return changes("`musttail`");
    }
    if old.call.tail == "notail" && new.call.tail != "notail" {
        return changes("`notail`");
    }
    if let Some(name) = KEPT.iter().find(|name| has(&old.call.attributes, name) && !has(&new.call.attributes, name)) {
        return changes(&format!("`{name}`"));
    }
    if let [Some(before), Some(after)] = &callees {
        super::declared::check(before, after).map_err(|open| open.at(Side::Target, after.span))?;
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
        let declared = callees.each_ref().map(|it| it.as_ref()?.parameters.get(index).map(|it| &it.attributes));
        ([&before.1, &after.1], declared, old.promises.parameter(index), known)
    });
    let declared = callees.each_ref().map(|it| it.as_ref().map(|it| &it.return_attributes));
    let result = (results, declared, signature.map(|it| &it.return_attributes), Use::default());
    for ([before, after], declared, promised, known) in arguments.chain([result]) {
        if passing([before].into_iter().chain(declared[0])) != passing([after].into_iter().chain(declared[1])) {
            return changes("the passing of an argument or of the result");
        }
        let promised: Vec<&Attributes<'a>> = [before].into_iter().chain(promised).collect();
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

/// A constant by the symbols in it.
fn named(operand: &Typed<'_>) -> String {
    match &operand.value {
        Operand::Aggregate(parts) => parts.iter().map(named).collect::<Vec<String>>().join(" "),
        Operand::Expression(op) => op.operands().into_iter().map(named).collect(),
        other => format!("{other:?}"),
    }
}

/// Checks that each landing pad of the target has a personality routine of the source's, which decides whether it runs.
pub fn check_personalities([source, target]: &[Graph<'_>; 2]) -> Result<(), Open> {
    let personality = |frame: &Frame<'_>| frame.function.personality.as_ref().map(named);
    let has_pad = |frame: &&Frame<'_>| frame.function.instructions().any(|it| matches!(it.op, Op::Pad { .. }));
    let is_new = |frame: &&Frame<'_>| source.frames.iter().all(|old| personality(old) != personality(frame));
    target.frames.iter().filter(has_pad).find(is_new).map_or(Ok(()), |frame| {
        Err(Open::new(Obligation::Attribute, "the target has another personality")
            .at(Side::Target, frame.function.span))
    })
}

/// What the personality routine is told of a call: its name, the clauses that apply, and whether there is more to clean up.
fn clauses(graph: &Graph<'_>, node: usize) -> (Option<String>, Vec<String>, bool) {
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
