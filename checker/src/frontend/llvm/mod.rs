//! Textual LLVM IR. Each function that a pass changed becomes pairs of fragments; docs/llvm.md says what they mean.

mod cases;
mod lower;
mod read;
mod unreached;
mod world;

use std::sync::Arc;

use lower::Failure;
use read::changes::Changes;
use read::ir::{Function, Op, Operand, Typed};
use read::types::Shape;
use read::{Linkage, Module};

use super::{FunctionPair, Work};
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

/// The functions of `before`, each with what it takes to compare it with its namesake in `after`.
pub fn pairs(before: &Arc<Source>, after: &Arc<Source>) -> Result<Vec<FunctionPair>> {
    chosen_pairs(before, after, &|_| true)
}

/// As [`pairs`], for the functions whose names are `wanted`.
pub fn chosen_pairs(
    before: &Arc<Source>,
    after: &Arc<Source>,
    wanted: &dyn Fn(&str) -> bool,
) -> Result<Vec<FunctionPair>> {
    let (mut before, mut after) = (Module::index(before)?, Module::index(after)?);
    if before.defined.is_empty() {
        let error = Error::at(before.source, Span::NONE, "the module defines no function");
        return Err(error.help("a compiler leaves out functions that are neither exported nor used"));
    }
    // `opt` fills in a missing layout from the triple, and has worked with that one.
    before.layout = before.layout.or(after.layout.clone());
    after.layout = after.layout.or(before.layout.clone());
    let changes = Changes::between(&before, &after);
    let mut pairs = Vec::new();
    for &name in before.defined.iter().filter(|name| wanted(name)) {
        let mut pair = FunctionPair {
            name: name.replace(char::is_control, "?"),
            work: Work::Unchanged,
            doubt: None,
            notes: Vec::new(),
        };
        if changes.affects(name) || before.layout != after.layout {
            match compare([&before, &after], name, &changes, &mut pair) {
                Ok(None) => continue,
                Ok(Some(work)) => pair.work = work,
                Err(Failure::Unsupported(reason)) => pair.work = Work::Unsupported(reason),
                Err(Failure::Malformed(error)) => return Err(error),
            }
        }
        pairs.push(pair);
    }
    Ok(pairs)
}

/// What it takes to compare a function that changed, or nothing if it counts only as a part of its callers.
fn compare<'a>(
    modules: [&Module<'a>; 2],
    name: &'a str,
    changes: &Changes<'a>,
    pair: &mut FunctionPair,
) -> Result<Option<Work>, Failure> {
    let [before, after] = modules;
    let linkage = before.symbols[name].linkage;
    let Some(old) = before.function(name)? else { return Ok(None) };
    let Some(new) = after.function(name)? else {
        let missing = before.error(old.span, format!("{} does not define this function", after.source.name()));
        return if linkage == Linkage::Exported { Err(Failure::Unsupported(missing)) } else { Ok(None) };
    };
    let same_type = signature(&old) == signature(&new);
    if linkage == Linkage::Local && changes.is_only_called(name) && (!same_type || may_be_specialized(&old, &new)) {
        return Ok(None);
    }
    if !same_type {
        return Err(Failure::Unsupported(after.error(new.span, "the function's type has changed")));
    }
    cases::of(modules, [&old, &new], pair).map(|cases| Some(Work::Cases(cases)))
}

fn signature(function: &Function<'_>) -> impl PartialEq + use<> {
    let types = function.parameters.iter().map(|parameter| &parameter.ty).chain([&function.returns]);
    types.map(|ty| ty.leaves().ok()).collect::<Vec<_>>()
}

/// Whether `new` may rely on what its callers pass, or on what they do with its result.
fn may_be_specialized(old: &Function<'_>, new: &Function<'_>) -> bool {
    let mut parameters = old.parameters.iter().zip(&new.parameters);
    let mut ops = new.blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.op);
    parameters.any(|(old, new)| old.used && !(new.used && matches!(old.ty.shape, Shape::Pointer(_))))
        || ops.any(|op| matches!(op, Op::Return(Some(Typed { value: Operand::Undef | Operand::Poison, .. }))))
}
