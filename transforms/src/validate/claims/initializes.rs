//! `initializes`: the function writes these bytes of its argument before it reads them, on every path that returns.

use std::collections::BTreeSet;

use deorder_checker::frontend::llvm::read::ir::{Argument, Attribute, Function, Op, Operand, Typed};
use rustc_hash::FxHashMap;

use crate::validate::code::origins::Origins;
use crate::validate::machine::intrinsics::{filled_bytes, is_annotation};

pub fn holds(function: &Function<'_>, parameter: usize, attribute: &Attribute<'_>) -> bool {
    const LARGEST: i128 = 4096;
    let Argument::Ranges(ranges) = &attribute.argument else { return false };
    if ranges.iter().any(|range| range.1.saturating_sub(range.0) > LARGEST) {
        return false;
    }
    let (origins, offsets) = (Origins::of(function), offsets(function, parameter));
    let offset = |pointer: &Typed<'_>| {
        if let Operand::Local(local) = pointer.value { offsets.get(&local).copied() } else { None }
    };
    // For each block, the bytes that some path to it has not written.
    let mut unwritten = vec![BTreeSet::new(); function.blocks.len()];
    unwritten[0].extend(ranges.iter().flat_map(|range| range.0..range.1));
    let mut pending = vec![0];
    while let Some(block) = pending.pop() {
        let mut open: BTreeSet<i128> = unwritten[block].clone();
        for instruction in &function.blocks[block].instructions {
            let (pointer, size) = match &instruction.op {
                Op::Store { value, pointer, .. } => (Some(pointer), value.ty.store_size()),
                Op::Call(call) if is_annotation(call) => continue,
                Op::Call(call) => filled_bytes(call).map_or((None, 0), |size| (Some(&call.arguments[0].0), size)),
                Op::Offset { .. } | Op::Compare(..) => continue,
                _ => (None, 0),
            };
            let is_use = |operand: &&Typed<'_>| {
                pointer.is_none_or(|own| !std::ptr::eq(own, *operand))
                    && origins.get(operand).parameters.contains(&parameter)
            };
            let misses = match &instruction.op {
                Op::Load { ty, pointer, .. } => {
                    offset(pointer).is_some_and(|at| open.range(at..at + i128::from(ty.store_size())).next().is_none())
                }
                _ => false,
            };
            if !open.is_empty()
                && (matches!(instruction.op, Op::Return(_)) || !misses && instruction.op.operands().iter().any(is_use))
            {
                return false;
            }
            if let Some(at) = pointer.and_then(offset) {
                open.retain(|byte| !(at..at + i128::from(size)).contains(byte));
            }
            for next in instruction
                .op
                .successors()
                .into_iter()
                .filter(|&next| !open.is_subset(&unwritten[next]))
                .collect::<Vec<usize>>()
            {
                unwritten[next].extend(&open);
                pending.push(next);
            }
        }
    }
    true
}

/// The locals that are a fixed number of bytes from a parameter.
fn offsets(function: &Function<'_>, parameter: usize) -> FxHashMap<usize, i128> {
    let mut known = FxHashMap::from_iter([(parameter, 0)]);
    for instruction in function.instructions() {
        if let Op::Offset { element, base: Typed { value: Operand::Local(base), .. }, indices, .. } = &instruction.op
            && let [Typed { value: Operand::Int(index), .. }] = indices[..]
            && let Some((&start, result)) = known.get(base).zip(instruction.result)
        {
            known.insert(result, start + i128::from(index as i64) * i128::from(element.size));
        }
    }
    known
}
