//! Finds the variables that can live in slots: those whose address goes nowhere.
//!
//! Unoptimized IR keeps every variable in an `alloca`. If all its uses are loads and stores at constant offsets, of parts
//! that are equal or disjoint, each part can be a slot. No other thread can see it, so no race is lost. A variable that
//! may be accessed after its lifetime stays in memory, where that is found.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operations::constant_offset;
use crate::frontend::llvm::read::ir::{Block, Function, Op, Operand, Typed};
use crate::frontend::llvm::read::types::Type;
use crate::program::Mode;

#[derive(Default)]
pub struct Promotion {
    /// For each local value that points into such a variable: the local that is its `alloca`, and the offset.
    pub pointers: FxHashMap<usize, (usize, i64)>,
    /// For each such `alloca`, the offset and the size of each part.
    pub parts: FxHashMap<usize, Vec<(i64, u8)>>,
}

impl Promotion {
    /// `blocks` are in an order in which each value is defined before it is used, apart from uses in a `phi`.
    pub fn of(function: &Function<'_>, blocks: &[&Block<'_>]) -> Promotion {
        let (mut found, mut sizes) = (Promotion::default(), FxHashMap::default());
        for instruction in blocks.iter().flat_map(|block| &block.instructions) {
            let derived = match &instruction.op {
                Op::Alloca(ty, None) => instruction.result.map(|local| {
                    sizes.insert(local, ty.size as i64);
                    found.parts.insert(local, Vec::new());
                    (local, 0)
                }),
                Op::Cast("bitcast", _, pointer, _) => found.target(pointer),
                Op::Offset { element, base, indices, .. } => found.target(base).and_then(|(variable, offset)| {
                    Some((variable, offset.checked_add(constant_offset(element, indices)?)?))
                }),
                _ => None,
            };
            if let Some((local, derived)) = instruction.result.zip(derived) {
                found.pointers.insert(local, derived);
                continue;
            }
            match &instruction.op {
                Op::Load { ty, pointer, ordering } if ordering.mode == Mode::Na => found.access(pointer, ty, &sizes),
                Op::Store { value, pointer, ordering } if ordering.mode == Mode::Na => {
                    found.access(pointer, &value.ty, &sizes);
                    found.escape(value);
                }
                Op::Call(call) if call.direct().is_some_and(|name| name.starts_with("llvm.lifetime.")) => {}
                op => op.operands().into_iter().for_each(|operand| found.escape(operand)),
            }
        }
        blocks
            .iter()
            .flat_map(|block| &block.phis)
            .flat_map(|phi| &phi.incoming)
            .for_each(|(_, value)| found.escape(value));
        for variable in found.accessed_when_dead(function) {
            found.parts.remove(&variable);
        }
        found.pointers.retain(|_, (variable, _)| found.parts.contains_key(variable));
        found
    }

    /// The variables with a path from the end of their lifetime to an access, on which no lifetime starts.
    fn accessed_when_dead(&self, function: &Function<'_>) -> FxHashSet<usize> {
        let variable = |pointer: &Typed<'_>| {
            self.target(pointer).map(|(variable, _)| variable).filter(|it| self.parts.contains_key(it))
        };

        let marker = |op: &Op<'_>| {
            let Op::Call(call) = op else { return None };
            let starts = call.direct()?.strip_prefix("llvm.lifetime.")?.starts_with("start");
            Some((variable(&call.arguments.last()?.0)?, starts))
        };
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        let marked: FxHashSet<usize> =
            instructions.filter_map(|it| marker(&it.op)).map(|(variable, _)| variable).collect();
        // For each block, the variables that may be accessed from its start on, before their lifetimes start again.
        let (mut needed, mut dead) = (vec![FxHashSet::default(); function.blocks.len()], FxHashSet::default());
        let mut order: Vec<usize> = (0..function.blocks.len()).collect();
        order.sort_by_key(|&block| std::cmp::Reverse(function.blocks[block].rank));
        let mut changed = !marked.is_empty();
        while std::mem::take(&mut changed) {
            for &number in &order {
                let instructions = &function.blocks[number].instructions;
                let successors = instructions.last().into_iter().flat_map(|last| last.op.successors());
                let mut live: FxHashSet<usize> = successors.flat_map(|next| needed[next].iter().copied()).collect();
                for instruction in instructions.iter().rev() {
                    match (&instruction.op, marker(&instruction.op)) {
                        (Op::Load { pointer, .. } | Op::Store { pointer, .. }, _) => {
                            live.extend(variable(pointer).filter(|it| marked.contains(it)))
                        }
                        (_, Some((variable, true))) => _ = live.remove(&variable),
                        (_, Some((variable, false))) => dead.extend(live.get(&variable)),
                        _ => {}
                    }
                }
                changed |= live.len() > needed[number].len();
                needed[number] = live;
            }
        }
        dead
    }

    /// The variable that `pointer` points into, and the offset.
    pub fn target(&self, pointer: &Typed<'_>) -> Option<(usize, i64)> {
        if let Operand::Local(local) = pointer.value { self.pointers.get(&local).copied() } else { None }
    }

    fn escape(&mut self, pointer: &Typed<'_>) {
        if let Some((variable, _)) = self.target(pointer) {
            self.parts.remove(&variable);
        }
    }

    fn access(&mut self, pointer: &Typed<'_>, ty: &Type, sizes: &FxHashMap<usize, i64>) {
        let Some((variable, offset)) = self.target(pointer) else { return };
        let Some(parts) = self.parts.get_mut(&variable) else { return };
        let fits = ty.is_bytewise()
            && ty.leaves().is_ok_and(|leaves| {
                leaves.iter().all(|leaf| {
                    let (start, bytes) = (offset.saturating_add(leaf.offset), leaf.bits.div_ceil(8));
                    let end = start.saturating_add(bytes.into());
                    let is_apart = parts.iter().all(|&(other, size)| end <= other || other + i64::from(size) <= start);
                    let is_new = is_apart && bytes <= 8 && start >= 0 && end <= sizes[&variable];
                    parts.extend(is_new.then_some((start, bytes)));
                    parts.contains(&(start, bytes))
                })
            });
        if !fits {
            self.escape(pointer);
        }
    }
}
