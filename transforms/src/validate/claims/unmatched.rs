//! What the target says at the instructions that are paired with none of the source: expanded calls, intrinsics and
//! `unordered` accesses.
//!
//! The machine checks what they say of values. Anything else must be true of the callee, or be said at a call of the same
//! function in the source.

use deorder_checker::frontend::llvm::read::Linkage;
use deorder_checker::frontend::llvm::read::ir::{Argument, Attributes, Call, Function, Instruction, Op, Typed};
use deorder_checker::program::Mode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{check_gains, is_borne_out, is_hint, passing, unfounded, unproved};
use crate::validate::code::graph::Graph;
use crate::validate::code::promises::{Library, Use};
use crate::validate::machine::intrinsics::{is_annotation, is_copy, is_quiet};
use crate::validate::session::Session;
use crate::validate::{Obligation, Open, Side};

/// A call, and what it says of its result.
type Said<'g, 'a> = (&'g Call<'a>, &'g Attributes<'a>);

fn said<'g, 'a>(instruction: &'g Instruction<'a>) -> Option<Said<'g, 'a>> {
    if let Op::Call(call) = &instruction.op { Some((call, &instruction.promised)) } else { None }
}

pub fn check<'a>(session: &Session<'_, 'a>, [source, target]: &[Graph<'a>; 2]) -> Result<(), Open> {
    let (mut known, mut seen) = (FxHashMap::<&str, Vec<Said>>::default(), FxHashSet::default());
    for frame in source.frames.iter().filter(|frame| seen.insert((Side::Source, frame.function.name))) {
        for call in frame.function.instructions().filter_map(said) {
            known.entry(call.0.direct().unwrap_or_default()).or_default().push(call);
        }
    }
    check_inlining(session, source, target)?;
    check_inline_copies(source, target)?;
    check_unordered(source, target)?;
    let library = session.libraries[Side::Target as usize].inferred();
    for frame in &target.frames {
        let is_new = seen.insert((Side::Target, frame.function.name));
        let is_intrinsic =
            |it: &&Instruction<'a>| is_new && said(it).is_some_and(|(call, _)| is_quiet(call) && !is_annotation(call));
        let expanded = frame.caller.and_then(|node| Some((target.lone(node)?, Some(frame.function.name))));
        for (instruction, name) in
            frame.function.instructions().filter(is_intrinsic).map(|it| (it, None)).chain(expanded)
        {
            let call = said(instruction).expect("it is a call");
            let name = name.or(call.0.direct()).unwrap_or_default();
            let before = known.get(call.0.direct().unwrap_or_default()).map_or(&[][..], Vec::as_slice);
            check_call(&library, name, call, before).map_err(|open| open.at(Side::Target, instruction.span))?;
        }
        // Any other callee has a verdict of its own.
        let is_inner = library.module.symbols[frame.function.name].linkage == Linkage::Local;
        if is_new
            && is_inner
            && frame.caller.is_some()
            && !session.settings.bodies_only
            && let Ok(Some(old)) = session.module(Side::Source).function(frame.function.name)
        {
            check_gains(session, &old, &frame.function).map_err(|open| open.at(Side::Target, frame.function.span))?;
        }
    }
    Ok(())
}

/// An `unordered` access is no event, so nothing else checks that it stays atomic for all threads, and one instruction.
fn check_unordered<'a>(source: &Graph<'a>, target: &Graph<'a>) -> Result<(), Open> {
    let weakness = |instruction: &Instruction<'a>| {
        let (Op::Load { ty, ordering, .. } | Op::Store { value: Typed { ty, .. }, ordering, .. }) = &instruction.op
        else {
            return None;
        };
        let is_split = instruction.attached.align.is_some_and(|align| (align as u64) < ty.store_size());
        (ordering.mode == Mode::Unordered && (ordering.scope.is_some() || is_split))
            .then_some((ordering.scope, is_split))
    };
    let [old, new] = [source, target].map(|graph| {
        graph
            .frames
            .iter()
            .flat_map(|frame| frame.function.instructions())
            .filter_map(weakness)
            .collect::<FxHashSet<_>>()
    });
    match new.is_subset(&old) {
        true => Ok(()),
        false => Err(Open::new(Obligation::Attribute, "an `unordered` access has a narrower scope or less alignment")),
    }
}

/// `llvm.memcpy.inline` and its like promise to call no library, so the target must not make ordinary copies of them.
fn check_inline_copies<'a>(source: &Graph<'a>, target: &Graph<'a>) -> Result<(), Open> {
    let count = |graph: &Graph<'a>, is_inline: bool| {
        let calls = graph.frames.iter().flat_map(|frame| frame.function.instructions()).filter_map(said);
        calls
            .filter(|it| is_copy(it.0) && it.0.direct().is_some_and(|name| name.contains(".inline.")) == is_inline)
            .count()
    };
    match count(target, true) < count(source, true) && count(target, false) > count(source, false) {
        true => Err(Open::new(Obligation::Attribute, "a copy that must be made in line may now call the library")),
        false => Ok(()),
    }
}

/// Checks that each callee which only the source expands may be inlined.
fn check_inlining<'a>(session: &Session<'_, 'a>, source: &Graph<'a>, target: &Graph<'a>) -> Result<(), Open> {
    let module = session.module(Side::Source);
    let may_interpose = source.frames.len() > 1 && module.source.text().contains("!\"SemanticInterposition\"");
    let mut seen: FxHashSet<&str> = target.frames.iter().map(|it| it.function.name).collect();
    for callee in source.frames[1..].iter().map(|it| &it.function).filter(|it| seen.insert(it.name)) {
        let is_interposed = may_interpose
            && module.symbols[callee.name].linkage == Linkage::Exported
            && !module.is_declared(callee.name, "dso_local");
        if is_interposed || !target.frames.iter().any(|it| may_host(&it.function, callee)) {
            let reason = format!("`@{}` may not mean the same once it is inlined", callee.name);
            return Err(Open::new(Obligation::Attribute, reason).at(Side::Source, callee.span));
        }
    }
    Ok(())
}

/// Whether `host` has the processor features of `callee`, and takes no more liberties with floats.
fn may_host<'a>(host: &Function<'a>, callee: &Function<'a>) -> bool {
    let value = |function: &Function<'a>, name: &str| {
        let own = function.attributes.iter().find(|it| it.name == name);
        own.and_then(|it| if let Argument::Text(text) = it.argument { Some(text) } else { None }).unwrap_or_default()
    };
    let [offered, needed] =
        [host, callee].map(|it| value(it, "target-features").split(',').filter(|it| it.starts_with('+')));
    let mut liberties =
        host.attributes.iter().filter(|it| it.name.contains("-fp-math") && value(host, it.name) != "false");
    needed.into_iter().all(|feature| offered.clone().any(|it| it == feature))
        && liberties.all(|it| callee.attributes.contains(it))
}

fn check_call<'a>(
    library: &Library<'_, 'a>,
    name: &'a str,
    (call, result): Said<'_, 'a>,
    before: &[Said<'_, 'a>],
) -> Result<(), Open> {
    let Ok(Some(callee)) = library.module.signature(name) else { return Ok(()) };
    let is_old = |attribute| {
        callee.attributes.contains(attribute) || before.iter().any(|it| it.0.attributes.contains(attribute))
    };
    let mut gained = call.attributes.iter().filter(|it| !is_old(it) && !is_hint(it));
    if let Some(attribute) = gained.find(|it| !is_borne_out(it, library.function(name).effects)) {
        return Err(unproved(attribute, "a call"));
    }
    for (index, (parameter, (_, own))) in callee.parameters.iter().zip(&call.arguments).enumerate() {
        if !callee.blocks.is_empty() && own.byval != parameter.attributes.byval
            || passing([own, &parameter.attributes]) != passing([&parameter.attributes])
        {
            return Err(Open::new(
                Obligation::Attribute,
                "a call of the target passes an argument otherwise than its callee takes it",
            ));
        }
        // Where a pass has removed parameters, the others have moved.
        let is_alike = |it: &(usize, &Call<'a>)| it.0 == index || it.1.arguments.len() != call.arguments.len();
        let places = before.iter().flat_map(|it| (0..it.0.arguments.len()).map(|place| (place, it.0)));
        let promised =
            places.filter(is_alike).map(|(place, call)| &call.arguments[place].1).chain([&parameter.attributes]);
        let known = || match (is_copy(call), index) {
            (true, 0 | 1) => Use::of_copy(index == 0),
            _ => library.function(name).uses[index],
        };
        if let Some(attribute) = unfounded(own, &promised.collect::<Vec<&Attributes<'a>>>(), known) {
            return Err(unproved(attribute, "an argument of a call"));
        }
    }
    let promised: Vec<&Attributes<'a>> = before.iter().map(|it| it.1).chain([&callee.return_attributes]).collect();
    unfounded(result, &promised, Use::default).map_or(Ok(()), |it| Err(unproved(it, "the result of a call")))
}
