//! What each pointer of a function is based on.

use deorder_checker::frontend::llvm::read::ir::{Function, Op, Operand, Typed};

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

pub struct Origins<'a>(Vec<Origin<'a>>);

impl<'a> Origins<'a> {
    pub fn of(function: &Function<'a>) -> Origins<'a> {
        let mut origins = Origins(vec![Origin::default(); function.locals.len()]);
        (0..function.parameters.len()).for_each(|index| origins.0[index].parameters.push(index));
        let mut copies: Vec<(usize, Vec<&Typed<'a>>)> = Vec::new();
        for block in &function.blocks {
            copies.extend(block.phis.iter().map(|phi| (phi.result, phi.incoming.iter().map(|it| &it.1).collect())));
            for instruction in &block.instructions {
                let Some(result) = instruction.result else { continue };
                match (bases(&instruction.op), &instruction.op) {
                    (Some(bases), _) => copies.push((result, bases)),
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
