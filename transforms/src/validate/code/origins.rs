//! What each pointer of a function is based on.

use deorder_checker::frontend::llvm::read::ir::{Function, Op, Operand, Typed};
use rustc_hash::FxHashMap;

use crate::validate::machine::intrinsics::is_annotation;

/// All that a pointer may be based on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin<'a> {
    /// In order.
    pub parameters: Vec<usize>,
    pub globals: Vec<&'a str>,
    /// An `alloca`.
    pub stack: bool,
    /// A loaded pointer, a call's result or an integer. It may be any pointer that was captured before.
    pub unknown: bool,
}

impl<'a> Origin<'a> {
    pub fn add(&mut self, other: &Origin<'a>) {
        self.parameters.extend(&other.parameters);
        self.parameters.sort_unstable();
        self.parameters.dedup();
        self.globals.extend(&other.globals);
        self.globals.sort_unstable();
        self.globals.dedup();
        self.stack |= other.stack;
        self.unknown |= other.unknown;
    }
}

/// The operands that an instruction's result is based on, if it only passes pointers along.
pub fn bases<'i, 'a>(op: &'i Op<'a>) -> Option<Vec<&'i Typed<'a>>> {
    match op {
        Op::Offset { base, .. } | Op::Freeze(base) | Op::Cast("bitcast" | "addrspacecast", _, base, _) => {
            Some(vec![base])
        }
        Op::Select(_, operands) => Some(operands[1..].iter().collect()),
        _ => None,
    }
}

/// The `alloca`s that are only loaded from and stored to, as one pointer. They are variables that no pass has promoted yet.
fn variables(function: &Function<'_>) -> Vec<bool> {
    let mut is_variable = vec![false; function.locals.len()];
    let allocas = function.instructions().filter(|it| matches!(&it.op, Op::Alloca(ty, None) if ty.is_pointer()));
    allocas.filter_map(|it| it.result).for_each(|local| is_variable[local] = true);
    let phis = function.blocks.iter().flat_map(|block| &block.phis).flat_map(|phi| phi.incoming.iter().map(|it| &it.1));
    let other_uses = function.instructions().flat_map(|instruction| match &instruction.op {
        Op::Load { ty, ordering, .. } if ty.is_pointer() && !ordering.volatile => Vec::new(),
        Op::Store { value, ordering, .. } if value.ty.is_pointer() && !ordering.volatile => vec![value],
        Op::Call(call) if is_annotation(call) => Vec::new(),
        op => op.operands(),
    });
    for operand in other_uses.chain(phis) {
        if let Operand::Local(local) = operand.value {
            is_variable[local] = false;
        }
    }
    is_variable
}

/// The origin of each local, and whether it is a variable.
pub struct Origins<'a>(Vec<Origin<'a>>, Vec<bool>);

impl<'a> Origins<'a> {
    pub fn of(function: &Function<'a>) -> Origins<'a> {
        let mut origins = Origins(vec![Origin::default(); function.locals.len()], variables(function));
        let mut stored: FxHashMap<usize, Vec<&Typed<'a>>> = FxHashMap::default();
        for instruction in function.instructions() {
            if let Op::Store { value, pointer, .. } = &instruction.op
                && let Some(variable) = origins.variable(pointer)
            {
                stored.entry(variable).or_default().push(value);
            }
        }
        (0..function.parameters.len()).for_each(|index| origins.0[index].parameters.push(index));
        let mut copies: Vec<(usize, Vec<&Typed<'a>>)> = Vec::new();
        for block in &function.blocks {
            copies.extend(block.phis.iter().map(|phi| (phi.result, phi.incoming.iter().map(|it| &it.1).collect())));
            for instruction in &block.instructions {
                let Some(result) = instruction.result else { continue };
                match (bases(&instruction.op), &instruction.op) {
                    (Some(bases), _) => copies.push((result, bases)),
                    (_, Op::Load { pointer, .. }) if origins.variable(pointer).is_some() => copies.extend(
                        origins.variable(pointer).and_then(|it| stored.get(&it)).map(|values| (result, values.clone())),
                    ),
                    (_, Op::Alloca(..)) => origins.0[result].stack = true,
                    _ => origins.0[result].unknown = true,
                }
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (result, bases) in &copies {
                let mut origin = origins.0[*result].clone();
                bases.iter().for_each(|base| origin.add(&origins.get(base)));
                changed |= origin != origins.0[*result];
                origins.0[*result] = origin;
            }
        }
        origins
    }

    /// The variable that a pointer is the address of. A pointer that is stored there is not captured.
    pub fn variable(&self, pointer: &Typed<'a>) -> Option<usize> {
        if let Operand::Local(local) = pointer.value { self.1[local].then_some(local) } else { None }
    }

    /// It is empty for what is no pointer.
    pub fn get(&self, pointer: &Typed<'a>) -> Origin<'a> {
        let mut origin = Origin::default();
        match &pointer.value {
            _ if !pointer.ty.element().is_pointer() => {}
            Operand::Local(local) => origin = self.0[*local].clone(),
            Operand::Global(name) => origin.globals.push(name),
            Operand::Zero | Operand::Undef | Operand::Poison => {}
            Operand::Expression(op) if bases(op).is_some() => {
                bases(op).into_iter().flatten().for_each(|base| origin.add(&self.get(base)))
            }
            _ => origin.unknown = true,
        }
        origin
    }
}
