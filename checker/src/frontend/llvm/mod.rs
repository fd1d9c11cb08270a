//! Textual LLVM IR. Each function that a pass changed becomes pairs of fragments; docs/llvm.md says what they mean.

mod cases;
mod declarations;
mod initializers;
mod lower;
mod names;
mod placements;
pub mod read;
mod world;

use std::sync::Arc;

use declarations::Declarations;
use lower::{Failure, Versions};
pub use names::demangled;
use read::changes::{Change, Changes};
use read::ir::{Attributes, Function, Op, Operand, Typed};
use read::types::Shape;
use read::{Linkage, Module};

use super::{FunctionPair, Work};
use crate::budget::Budget;
use crate::program::Program;
use crate::text::{Error, Result, Source, Span};

/// Whether a line of `text` starts as only LLVM IR does.
pub fn looks_like(text: &str) -> bool {
    const STARTS: [&str; 4] = ["; ModuleID", "source_filename =", "target datalayout", "target triple"];
    text.lines().map(str::trim_start).any(|line| {
        STARTS.iter().any(|start| line.starts_with(start))
            || ((line.starts_with("define ") || line.starts_with("declare ")) && line.contains('@'))
    })
}

/// A module is no closed program, so this says what to do with one.
pub fn program(source: &Arc<Source>) -> Result<Program> {
    Err(Error::at(source, Span::NONE, "LLVM IR holds functions, and no threads to run")
        .help("compare two modules with `deorder check before.ll after.ll`, or use `deorder pass`"))
}

/// The `wanted` functions of `before`, each with what it takes to compare it with its namesake in `after`.
/// Those that `budget` does not last for are unsupported.
pub fn chosen_pairs(
    before: &Arc<Source>,
    after: &Arc<Source>,
    wanted: &dyn Fn(&str) -> bool,
    budget: &Budget,
) -> Result<Vec<FunctionPair>> {
    let (mut before, mut after) = (Module::index(before)?, Module::index(after)?);
    if before.defined.is_empty() {
        let error = Error::at(before.source, Span::NONE, "the module defines no function");
        return Err(error.help("a compiler leaves out functions that are neither exported nor used"));
    }
    // `opt` fills in a missing layout from the triple, and has worked with that one.
    before.layout = before.layout.or(after.layout.clone());
    after.layout = after.layout.or(before.layout.clone());
    let (modules, changes) = ([&before, &after], Changes::between(&before, &after));
    let declarations = Declarations::compare(modules, &changes);
    let mut pairs = Vec::new();
    for &name in before.defined.iter().filter(|name| wanted(name)) {
        let is_inner = before.symbols[name].linkage == Linkage::Local && changes.is_only_called(name);
        let compared = || compare(modules, name, is_inner, budget);
        let mut pair = match if before.layout == after.layout { changes.of(name) } else { Change::Changed } {
            Change::None => entry(name, Work::Unchanged),
            // Its attributes may rest on what its callers pass, and they are held to them.
            Change::Annotated if is_inner => entry(name, Work::Unchanged),
            Change::Annotated => match compared() {
                Ok(Some(pair)) if matches!(&pair.work, Work::Cases(cases) if !cases.is_empty()) => pair,
                Ok(_) => entry(name, Work::Unchanged),
                Err(Failure::Unsupported(reason)) if budget.spent().is_some() => entry(name, Work::Unsupported(reason)),
                Err(Failure::Unsupported(reason) | Failure::Malformed(reason)) => FunctionPair {
                    notes: vec![format!("the attributes that it has gained are not checked: {reason}")],
                    ..entry(name, Work::Unchanged)
                },
            },
            Change::Changed => match compared() {
                Ok(None) => continue,
                Ok(Some(pair)) => pair,
                Err(Failure::Unsupported(reason)) => entry(name, Work::Unsupported(reason)),
                Err(Failure::Malformed(error)) => return Err(error),
            },
        };
        pair.doubt = declarations.doubt(name).or(pair.doubt);
        pairs.push(pair);
    }
    pairs.extend(declarations.entries(modules).into_iter().filter(|entry| wanted(&entry.name)));
    Ok(pairs)
}

fn entry(name: &str, work: Work) -> FunctionPair {
    FunctionPair { name: name.replace(char::is_control, "?"), work, doubt: None, notes: Vec::new() }
}

/// What it takes to compare a function that changed, or nothing if it counts only as a part of its callers.
/// It `is_inner` if the module has all its calls.
fn compare<'a>(
    modules: [&Module<'a>; 2],
    name: &'a str,
    is_inner: bool,
    budget: &Budget,
) -> Result<Option<FunctionPair>, Failure> {
    let [before, after] = modules;
    let Some(old) = before.function(name)? else { return Ok(None) };
    let Some(new) = after.function(name)? else {
        let missing = before.error(old.span, format!("{} does not define this function", after.source.name()));
        let exported = before.symbols[name].linkage == Linkage::Exported;
        return if exported { Err(Failure::Unsupported(missing)) } else { Ok(None) };
    };
    let same_type = signature(&old) == signature(&new);
    if is_inner && (!same_type || may_be_specialized(&old, &new)) {
        return Ok(None);
    }
    if !same_type {
        return Err(Failure::Unsupported(after.error(new.span, "the function's type has changed")));
    }
    cases::of(Versions { modules, functions: [&old, &new], budget }).map(Some)
}

fn signature(function: &Function<'_>) -> impl PartialEq + use<> {
    let types = function.parameters.iter().map(|parameter| &parameter.ty).chain([&function.returns]);
    types
        .map(|ty| ty.leaves().ok().map(|leaves| leaves.iter().map(|it| (it.offset, it.bits)).collect::<Vec<_>>()))
        .collect::<Vec<_>>()
}

/// Whether `new` may rely on what its callers pass, or on what they do with its result.
fn may_be_specialized(old: &Function<'_>, new: &Function<'_>) -> bool {
    let mut parameters = old.parameters.iter().zip(&new.parameters);
    let mut ops = new.blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.op);
    let demands = |own: &Attributes| (own.nonnull, own.noalias, own.dereferenceable, own.align, own.ranges.clone());
    parameters.any(|(old, new)| {
        old.used && !(new.used && matches!(old.ty.shape, Shape::Pointer(_)))
            || demands(&old.attributes) != demands(&new.attributes)
    }) || ops.any(|op| matches!(op, Op::Return(Some(Typed { value: Operand::Undef | Operand::Poison, .. }))))
}
