//! The function's own new attributes, and metadata of kinds that the machine gives no meaning.

use std::sync::Arc;

use deorder_checker::frontend::llvm::read::ir::{
    Argument, Attribute, Attributes, Denied, Effects, Function, Op, Operand, Typed,
};
use deorder_checker::frontend::llvm::read::{Linkage, Module};

use crate::validate::code::graph::{Graph, is_exact};
use crate::validate::code::promises::{Use, has, joined};
use crate::validate::code::summary::Summary;
use crate::validate::session::Session;
use crate::validate::{Obligation, Open, Side};

/// They steer the compiler, or are about the symbol, and promise nothing.
#[rustfmt::skip]
const HINTS: [&str; 31] = [
    "alwaysinline", "cold", "hot", "inlinehint", "minsize", "noinline", "optnone", "optsize", "nomerge", "noduplicate",
    "nobuiltin", "noimplicitfloat", "noredzone", "nonlazybind", "ssp", "sspstrong", "sspreq", "uwtable", "convergent",
    "unnamed_addr", "local_unnamed_addr", "comdat", "align", "min-legal-vector-width", "probe-stack", "frame-pointer",
    "stack-probe-size", "stack-protector-buffer-size", "no-jump-tables", "no-builtins", "inline-remark",
];
/// They restrict the compiler or place the code, so a function or a call must not lose them.
#[rustfmt::skip]
pub const KEPT: [&str; 11] = [
    "strictfp", "section", "returns_twice", "prefix", "prologue", "gc", "nobuiltin", "noredzone", "alignstack", "uwtable",
    "noimplicitfloat",
];
/// The stack protectors, from the weakest. Inlining may give a function a stronger one.
const PROTECTORS: [&str; 3] = ["ssp", "sspstrong", "sspreq"];
/// The machine checks them as it runs the target.
const OF_VALUES: [&str; 6] = ["nonnull", "noundef", "align", "dereferenceable", "dereferenceable_or_null", "range"];
/// [`Use`] sums them up.
const OF_USE: [&str; 5] = ["nocapture", "captures", "readnone", "readonly", "writeonly"];
/// [`Effects`] sums them up.
#[rustfmt::skip]
const OF_EFFECTS: [&str; 12] = [
    "memory", "readnone", "readonly", "writeonly", "argmemonly", "inaccessiblememonly", "inaccessiblemem_or_argmemonly",
    "nosync", "nofree", "willreturn", "nounwind", "noreturn",
];
/// They decide how a value is passed, so both sides of a call must have the same.
#[rustfmt::skip]
const OF_PASSING: [&str; 13] = [
    "zeroext", "signext", "inreg", "byval", "byref", "sret", "inalloca", "preallocated", "nest", "swiftself",
    "swifterror", "swiftasync", "elementtype",
];

pub fn is_hint(attribute: &Attribute<'_>) -> bool {
    HINTS.contains(&attribute.name)
}

/// Whether effects that are `known` bear out an attribute. The machine checks `nounwind` and `noreturn`.
pub fn is_borne_out(attribute: &Attribute<'_>, known: Effects) -> bool {
    let claimed = Effects { nounwind: false, noreturn: false, ..Effects::of(std::slice::from_ref(attribute)) };
    !attribute.quoted && OF_EFFECTS.contains(&attribute.name) && joined(known, claimed) == known
}

pub fn passing<'t, 'a>(all: impl IntoIterator<Item = &'t Attributes<'a>>) -> Vec<&'t Attribute<'a>> {
    // The alignment of a copy decides its place on the stack.
    let of = |own: &'t Attributes<'a>| {
        own.all.iter().filter(move |it| OF_PASSING.contains(&it.name) || own.byval && it.name == "align")
    };
    let mut found: Vec<_> = all.into_iter().flat_map(of).collect();
    found.sort_by_key(|attribute| attribute.name);
    found.dedup();
    found
}

/// The first attribute of a parameter or a result that is neither `old` nor borne out by its `known` use.
pub fn unfounded<'t, 'a>(
    new: &'t Attributes<'a>,
    old: &[&Attributes<'a>],
    known: impl Fn() -> Use,
) -> Option<&'t Attribute<'a>> {
    new.all.iter().find(|attribute| {
        let is_old = old.iter().any(|old| old.all.contains(attribute));
        let claimed = match attribute.name {
            "nocapture" | "captures" => Use { captures: new.captures, denied: Denied::default() },
            _ => Use { denied: new.denied, ..Use::default() },
        };
        let is_known = || OF_USE.contains(&attribute.name) && known().both(claimed) == known();
        !is_old && (attribute.quoted || !OF_VALUES.contains(&attribute.name) && !is_known())
    })
}

pub fn unproved(attribute: &Attribute<'_>, owner: &str) -> Open {
    Open::new(Obligation::Attribute, format!("the target adds `{}` to {owner}, and that is not proved", attribute.name))
}

/// Checks how the function is called, and what it newly says of itself.
pub fn check<'a>(session: &Session<'_, 'a>, [old, new]: &[Arc<Function<'a>>; 2]) -> Result<(), Open> {
    let located = |open: Open| open.at(Side::Source, old.span).at(Side::Target, new.span);
    let module = session.module(Side::Source);
    let is_local = module.symbols[old.name].linkage == Linkage::Local;
    let alike = old.parameters.len() == new.parameters.len()
        && old
            .parameters
            .iter()
            .zip(&new.parameters)
            .all(|(a, b)| a.ty == b.ty && passing([&a.attributes]) == passing([&b.attributes]))
        && (&old.returns, old.variadic, passing([&old.return_attributes]))
            == (&new.returns, new.variadic, passing([&new.return_attributes]))
        && (old.convention == new.convention || is_local && is_only_called(session.module(Side::Target), new.name))
        && (!old.effects.null_is_valid || new.effects.null_is_valid);
    if !alike || has(&old.attributes, "naked") || has(&old.attributes, "presplitcoroutine") {
        return Err(located(Open::new(
            Obligation::Unsupported,
            "the signature has changed, or is that of no ordinary function",
        )));
    }
    let alignment = |function: &Function<'a>| {
        function.attributes.iter().find_map(|it| match it.argument {
            Argument::Number(bytes) if it.name == "align" => Some(bytes),
            _ => None,
        })
    };
    let lost = old
        .attributes
        .iter()
        .find(|it| (KEPT.contains(&it.name) || it.quoted && !is_hint(it)) && !new.attributes.contains(it))
        .map(|it| it.name);
    let protector = |function: &Function<'a>| PROTECTORS.iter().rposition(|name| has(&function.attributes, name));
    let lost = lost.or(protector(old).filter(|_| protector(new) < protector(old)).map(|index| PROTECTORS[index]));
    let lost = lost.or(Some("comdat").filter(|it| !is_local && has(&old.attributes, it) && !has(&new.attributes, it)));
    if let Some(name) = lost.or((alignment(new) < alignment(old)).then_some("align")) {
        return Err(located(Open::new(Obligation::Attribute, format!("the function has lost its `{name}`"))));
    }
    if session.settings.bodies_only {
        return Ok(());
    }
    // The linker may choose another body, which bears out only what was promised.
    if !is_exact(module, old.name) {
        return super::declared::check_gains(old, new).map_err(located);
    }
    check_gains(session, old, new).map_err(located)
}

/// Whether each mention of a function in a module is its definition or a call of it.
fn is_only_called(module: &Module<'_>, name: &str) -> bool {
    let text = module.source.text();
    let follows = |(at, _): (usize, &str)| {
        let is_symbol = text[..at].trim_end_matches('"').ends_with('@');
        text[at + name.len()..].trim_start_matches('"').chars().next().filter(|_| is_symbol)
    };
    text.match_indices(name)
        .filter_map(follows)
        .all(|next| next == '(' || next.is_alphanumeric() || "_.$-".contains(next))
}

/// Checks what a function newly says of itself against its body. A pass may have removed some of its parameters.
pub fn check_gains<'a>(session: &Session<'_, 'a>, old: &Function<'a>, new: &Function<'a>) -> Result<(), Open> {
    let summary = std::cell::LazyCell::new(|| Summary::of(&session.libraries[Side::Target as usize], new));
    let promised = session.libraries[Side::Source as usize].function(old.name);
    for attribute in new.attributes.iter().filter(|it| !old.attributes.contains(it) && !is_hint(it)) {
        let holds = match attribute.name {
            _ if attribute.quoted => false,
            "norecurse" => summary.norecurse,
            "mustprogress" => summary.effects.willreturn || old.effects.willreturn,
            "null_pointer_is_valid" => true,
            _ => is_borne_out(attribute, joined(summary.effects, promised.effects)),
        };
        if !holds {
            return Err(unproved(attribute, "the function"));
        }
    }
    for (index, after) in new.parameters.iter().enumerate() {
        let before: Vec<&Attributes<'a>> = match old.parameters.len() == new.parameters.len() {
            true => vec![&old.parameters[index].attributes],
            false => old.parameters.iter().filter(|it| it.name == after.name).map(|it| &it.attributes).collect(),
        };
        let known = || before.iter().fold(summary.uses[index], |known, it| known.both(Use::of(it)));
        let mut claimed = after.attributes.clone();
        claimed.all.retain(|attribute| match attribute.name {
            "returned" => !always_returns(new, index),
            "nofree" => !summary.effects.nofree,
            "initializes" => !super::initializes::holds(new, index, attribute),
            _ => true,
        });
        if let Some(attribute) = unfounded(&claimed, &before, known) {
            return Err(unproved(attribute, &format!("parameter {}", index + 1)));
        }
    }
    unfounded(&new.return_attributes, &[&old.return_attributes], Use::default)
        .map_or(Ok(()), |it| Err(unproved(it, "the result")))
}

fn always_returns(function: &Function<'_>, parameter: usize) -> bool {
    function.instructions().all(|instruction| match &instruction.op {
        Op::Return(value) => {
            value.as_ref().is_some_and(|value| matches!(value.value, Operand::Local(local) if local == parameter))
        }
        _ => true,
    })
}

/// The global of a constant `getelementptr` that has `inrange`.
fn narrowed<'a>(operand: &Typed<'a>) -> Option<&'a str> {
    let Operand::Expression(op) = &operand.value else { return None };
    match &**op {
        Op::Offset { base: Typed { value: Operand::Global(name), .. }, flags, .. } if flags.inrange => Some(name),
        op => op.operands().into_iter().find_map(narrowed),
    }
}

/// Checks the kinds of metadata that nothing else does.
pub fn check_metadata<'a>(session: &Session<'_, 'a>, [source, target]: &[Graph<'a>; 2]) -> Result<(), Open> {
    #[rustfmt::skip]
    const UNDERSTOOD: [&str; 21] = [
        "dbg", "DIAssignID", "prof", "unpredictable", "annotation", "srcloc", "nosanitize", "heapallocsite", "llvm.loop",
        "inline_history", "nontemporal", "tbaa", "alias.scope", "noalias", "invariant.load", "range", "nonnull",
        "noundef", "align", "dereferenceable", "dereferenceable_or_null",
    ];
    // A pass only copies these along with their instructions.
    const COPIED: [&str; 2] = ["tbaa.struct", "func_sanitize"];
    let [old, new] = [Side::Source, Side::Target].map(|side| session.module(side));
    for instruction in target.frames.iter().flat_map(|frame| frame.function.instructions()) {
        if let Some(global) = instruction.op.operands().into_iter().find_map(narrowed)
            && !old.source.text().lines().any(|line| line.contains("inrange") && line.contains(global))
        {
            return Err(
                Open::new(Obligation::Attribute, "the target adds `inrange`").at(Side::Target, instruction.span)
            );
        }
        // The fields of a struct say something only of a copy.
        let is_inert = |kind: &str| kind == "tbaa.struct" && !matches!(instruction.op, Op::Call(_));
        for &(kind, node) in instruction.metadata.iter().filter(|it| !UNDERSTOOD.contains(&it.0) && !is_inert(it.0)) {
            let mut known =
                source.frames.iter().flat_map(|frame| frame.function.instructions()).flat_map(|it| &it.metadata);
            if !COPIED.contains(&kind) || !known.any(|it| it.0 == kind && old.digest(it.1) == new.digest(node)) {
                let reason = format!("the target has `!{kind}` metadata, which the prover does not understand");
                return Err(Open::new(Obligation::Attribute, reason).at(Side::Target, instruction.span));
            }
        }
    }
    Ok(())
}
