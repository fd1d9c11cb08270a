//! Makes a function's code short and its frame small, and finds the slots that are live at the head of each loop.
//!
//! A frame is copied each time that its thread is resumed, so its size matters. Liveness also decides which spin loops
//! are seen: in `while (!(seen = flag));` the slot of `seen` is dead at the head, so its old value does not count.

use rustc_hash::FxHashMap;

use crate::machine::{Arithmetic, Instruction, Op, Operand, Slot};

/// A set of slots.
#[derive(Clone, PartialEq, Eq)]
struct Slots(Vec<u64>);

impl Slots {
    fn assign(&mut self, slot: Slot, present: bool) {
        let word = &mut self.0[slot as usize / 64];
        *word = *word & !(1 << (slot % 64)) | u64::from(present) << (slot % 64);
    }

    fn has(&self, slot: Slot) -> bool {
        self.0[slot as usize / 64] >> (slot % 64) & 1 != 0
    }

    fn members(&self) -> impl Iterator<Item = Slot> {
        let words = (0..).step_by(64).zip(&self.0).filter(|(_, word)| **word != 0);
        words.flat_map(|(first, word)| (0..64).filter(move |bit| word >> bit & 1 != 0).map(move |bit| first + bit))
    }
}

fn target(op: Op) -> Option<usize> {
    if let Op::Jump(target) | Op::JumpIfEqual(target) = op { Some(target as usize) } else { None }
}

fn falls_through(op: Op) -> bool {
    !matches!(op, Op::Jump(_) | Op::Return(_) | Op::Unreachable | Op::Unsupported(_))
}

fn has_effect(op: Op) -> bool {
    use Arithmetic::{SignedDiv, SignedRem, UnsignedDiv, UnsignedRem};
    match op {
        Op::Compute(op, _) => matches!(op, SignedDiv | SignedRem | UnsignedDiv | UnsignedRem),
        _ => !matches!(op, Op::Move | Op::Select | Op::Index(_) | Op::Freeze | Op::Take(_)),
    }
}

fn used(instruction: &Instruction) -> impl Iterator<Item = Slot> {
    instruction.operands.into_iter().filter_map(|operand| operand.split().ok())
}

/// Where each basic block starts, and then where the last ends.
fn block_starts(code: &[Instruction]) -> Vec<usize> {
    let mut starts = vec![0, code.len()];
    for (at, instruction) in code.iter().enumerate() {
        starts.extend(target(instruction.op));
        starts.extend((target(instruction.op).is_some() || !falls_through(instruction.op)).then_some(at + 1));
    }
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Within each block, lets the users of a copy use the original.
fn forward_copies(code: &mut [Instruction], starts: &[usize], slots: Slot) {
    // How often each slot has been written, so that a copy knows whether its original is still the same.
    let mut versions = vec![0_u32; slots as usize];
    for block in starts.windows(2) {
        let mut copies: FxHashMap<Slot, (Operand, u32)> = FxHashMap::default();
        for instruction in &mut code[block[0]..block[1]] {
            let version = |operand: Operand| operand.split().map_or(0, |slot| versions[slot as usize]);
            for operand in &mut instruction.operands {
                let copy = operand.split().ok().and_then(|slot| copies.get(&slot));
                *operand = copy.filter(|&&(original, then)| version(original) == then).map_or(*operand, |copy| copy.0);
            }
            copies.remove(&instruction.to);
            if instruction.op == Op::Move {
                copies.insert(instruction.to, (instruction.operands[0], version(instruction.operands[0])));
            }
            versions[instruction.to as usize] += 1;
        }
    }
}

/// Goes back through a block. `live` starts as the slots that are live after it. `visit` sees each instruction that
/// is needed, with the slots that are live after that.
fn walk_back(code: &[Instruction], block: &[usize], live: &mut Slots, mut visit: impl FnMut(usize, &Slots)) {
    for at in (block[0]..block[1]).rev() {
        if has_effect(code[at].op) || live.has(code[at].to) {
            visit(at, live);
            live.assign(code[at].to, false);
            used(&code[at]).for_each(|slot| live.assign(slot, true));
        }
    }
}

/// The slots that are live after each block.
fn live_after(code: &[Instruction], starts: &[usize], slots: Slot) -> Vec<Slots> {
    let none = Slots(vec![0; slots.div_ceil(64) as usize]);
    let (mut before, mut after) = (vec![none.clone(); starts.len()], vec![none; starts.len() - 1]);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (number, block) in starts.windows(2).enumerate().rev() {
            let last = code[block[1] - 1].op;
            for next in target(last).into_iter().chain(falls_through(last).then_some(block[1])) {
                let next = &before[starts.partition_point(|&start| start < next)];
                after[number].0.iter_mut().zip(&next.0).for_each(|(own, more)| *own |= more);
            }
            let mut live = after[number].clone();
            walk_back(code, block, &mut live, |_, _| {});
            changed |= live != before[number];
            before[number] = live;
        }
    }
    after
}

/// Drops the instructions that are not needed, lets slots whose lives do not overlap be one, and fills in the live
/// slots of the function's `loops`. Gives the number of slots that are left.
pub fn allocate(code: &mut Vec<Instruction>, slots: Slot, loops: &mut [Vec<Slot>]) -> Slot {
    let starts = block_starts(code);
    forward_copies(code, &starts, slots);
    let (mut needed, mut lives) = (vec![false; code.len()], vec![None::<(usize, usize)>; slots as usize]);
    let mut extend = |slot: Slot, at: usize| {
        let life = lives[slot as usize].get_or_insert((at, at));
        *life = (life.0.min(at), life.1.max(at));
    };
    let mut heads = FxHashMap::default();
    for (block, mut live) in starts.windows(2).zip(live_after(code, &starts, slots)) {
        live.members().for_each(|slot| extend(slot, block[1] - 1));
        walk_back(code, block, &mut live, |at, live| {
            needed[at] = code[at].op != Op::Jump(at as u32 + 1);
            used(&code[at]).chain([code[at].to]).for_each(|slot| extend(slot, at));
            if let Op::EnterLoop(head) | Op::RepeatLoop(head) = code[at].op {
                heads.insert(head, live.members().collect::<Vec<Slot>>());
            }
        });
        live.members().for_each(|slot| extend(slot, block[0]));
    }

    let mut order: Vec<((usize, usize), usize)> =
        (1..lives.len()).filter_map(|slot| Some((lives[slot]?, slot))).collect();
    order.sort_unstable();
    // For each new slot, where the life that has it ends. Slot 0 stays what it is.
    let (mut renamed, mut ends) = (vec![0; slots as usize], vec![usize::MAX]);
    for ((start, end), slot) in order {
        let free = ends.iter().position(|&other| other < start).unwrap_or(ends.len());
        ends.resize(ends.len().max(free + 1), 0);
        (ends[free], renamed[slot]) = (end, free as Slot);
    }
    for (head, live) in heads {
        loops[head as usize] = live.into_iter().map(|slot| renamed[slot as usize]).collect();
    }

    let kept_before = needed.iter().scan(0, |count, &kept| Some(std::mem::replace(count, *count + u32::from(kept))));
    let (moved, mut needed): (Vec<u32>, _) = (kept_before.collect(), needed.iter());
    code.retain(|_| needed.next() == Some(&true));
    for instruction in code {
        instruction.to = renamed[instruction.to as usize];
        instruction.operands =
            instruction.operands.map(|it| it.split().map_or(it, |slot| Operand::slot(renamed[slot as usize])));
        if let Op::Jump(target) | Op::JumpIfEqual(target) = &mut instruction.op {
            *target = moved[*target as usize];
        }
    }
    ends.len() as Slot
}
