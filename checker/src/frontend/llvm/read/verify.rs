//! The rules of LLVM's verifier that a faulty pass is likeliest to break: types, `phi`s and dominance.
//!
//! A function that breaks one has no meaning, so it gets an error and no verdict.

use std::collections::BTreeSet;

use super::ir::{Callee, Function, Op, Operand, Typed};
use super::module::{Module, VERIFY};
use super::types::{Shape, Type};
use crate::text::{Result, Span};

/// A block, and a position in it. The parameters and the `phi`s are at 0, and the instructions count from 1.
type Point = (usize, usize);

struct Verifier<'v, 'a> {
    module: &'v Module<'a>,
    function: &'v Function<'a>,
    /// Each local's type, if its definition or an earlier use has shown it.
    types: Vec<Option<&'v Type>>,
    definitions: Vec<Point>,
    predecessors: Vec<BTreeSet<usize>>,
    /// The immediate dominator of each block that a path leads to.
    dominators: Vec<Option<usize>>,
}

pub(super) fn verify<'a>(module: &Module<'a>, function: &Function<'a>) -> Result<()> {
    let mut verifier = Verifier::new(module, function);
    (0..function.blocks.len()).try_for_each(|block| verifier.block(block))
}

/// The part of a type that the indices of an `extractvalue` or an `insertvalue` lead to.
fn member<'t>(ty: &'t Type, path: &[u64]) -> Option<&'t Type> {
    path.iter().try_fold(ty, |ty, &index| Some(ty.part(index)?.1))
}

/// The type of an operation's result, where its text names it.
fn result_type<'t>(op: &'t Op<'_>) -> Option<&'t Type> {
    match op {
        Op::Binary(_, _, value, _) | Op::FloatBinary(_, _, value, _) | Op::FloatNegate(_, value) => Some(&value.ty),
        Op::Freeze(value) | Op::Rmw { value, .. } | Op::Insert { whole: value, .. } => Some(&value.ty),
        Op::Cast(.., ty) | Op::Load { ty, .. } | Op::NextArgument(_, ty) | Op::Pad { ty, .. } => Some(ty),
        Op::Select(_, operands) => Some(&operands[1].ty),
        Op::Extract { whole, path } => member(&whole.ty, path),
        Op::Call(call) => Some(&call.returns),
        _ => None,
    }
}

/// Whether a cast with this opcode leads from one type to the other.
fn may_cast(opcode: &str, from: &Type, to: &Type) -> bool {
    let lanes = |ty: &Type| if let Shape::Vector(count, _) = ty.shape { count } else { 1 };
    match (opcode, &from.element().shape, &to.element().shape) {
        (_, Shape::Other(_), _) | (_, _, Shape::Other(_)) => true,
        ("bitcast", ..) => {
            let bits = |ty: &Type| ty.element().bits().map(|bits| lanes(ty).saturating_mul(bits.into()));
            bits(from) == bits(to) && from.element().is_pointer() == to.element().is_pointer()
        }
        _ if lanes(from) != lanes(to) => false,
        ("trunc", Shape::Int(old), Shape::Int(new)) => new < old,
        ("zext" | "sext", Shape::Int(old), Shape::Int(new)) => new > old,
        ("fptrunc" | "fpext", Shape::Float(_), Shape::Float(_))
        | ("fptoui" | "fptosi", Shape::Float(_), Shape::Int(_))
        | ("uitofp" | "sitofp", Shape::Int(_), Shape::Float(_))
        | ("ptrtoint" | "ptrtoaddr", Shape::Pointer(_), Shape::Int(_))
        | ("inttoptr", Shape::Int(_), Shape::Pointer(_))
        | ("addrspacecast", Shape::Pointer(_), Shape::Pointer(_)) => true,
        _ => false,
    }
}

/// Whether each index of a `getelementptr` names a part that is there.
fn may_index(mut ty: &Type, indices: &[Typed<'_>]) -> bool {
    indices.iter().enumerate().all(|(position, index)| {
        let known = if let Operand::Int(number) = index.value { number as i64 } else { 0 };
        matches!(ty.shape, Shape::Other(_)) || ty.step(position, Some(known)).map(|step| ty = step.2).is_some()
    })
}

/// What is wrong with the types of an operation's operands, if anything.
fn ill_typed(function: &Function<'_>, op: &Op<'_>) -> Option<&'static str> {
    let is_condition = |value: &Typed<'_>| value.ty.shape == Shape::Int(1);
    let (is_right, otherwise) = match op {
        Op::Return(value) => (
            value.as_ref().map_or(function.returns.shape == Shape::Void, |it| it.ty == function.returns),
            "this `ret` does not have the function's type",
        ),
        Op::Alloca(ty, _) => {
            let is_unsized =
                |ty: &Type| matches!(&ty.shape, Shape::Other(name) if name.starts_with('%') || name == "opaque");
            let has_unsized = matches!(&ty.shape, Shape::Struct(fields) if fields.iter().any(|it| is_unsized(&it.1)));
            (!is_unsized(ty) && !has_unsized, "the type of this `alloca` is opaque or contains itself")
        }
        Op::Branch(condition, ..) => (is_condition(condition), "the condition of a `br` must be an `i1`"),
        Op::Switch { value, cases, .. } => {
            let mut seen = BTreeSet::new();
            let mut is_new = |case: &Typed<'_>| !matches!(case.value, Operand::Int(number) if !seen.insert(number));
            (
                cases.iter().all(|case| case.0.ty == value.ty && is_new(&case.0)),
                "the cases of a `switch` must differ, and have the type of its value",
            )
        }
        Op::Select(_, operands) => (
            operands[0].ty.element().shape == Shape::Int(1) && operands[1].ty == operands[2].ty,
            "a `select` needs an `i1` and two values of one type",
        ),
        Op::Binary(_, _, value, _) => (
            matches!(value.ty.element().shape, Shape::Int(_) | Shape::Other(_)),
            "the operands of this instruction must be integers",
        ),
        Op::FloatBinary(_, _, value, _) | Op::FloatCompare(_, _, value, _) | Op::FloatNegate(_, value) => (
            matches!(value.ty.element().shape, Shape::Float(_) | Shape::Other(_)),
            "the operands of this instruction must be floats",
        ),
        Op::Cast(opcode, _, value, to) => (may_cast(opcode, &value.ty, to), "this cast does not fit its two types"),
        Op::Offset { element, indices, .. } => {
            (may_index(element, indices), "an index names a field that is not there")
        }
        Op::Pad { .. } => (function.personality.is_some(), "a function with a `landingpad` needs a `personality`"),
        Op::Load { ty, pointer, .. }
        | Op::Store { value: Typed { ty, .. }, pointer, .. }
        | Op::Rmw { value: Typed { ty, .. }, pointer, .. } => {
            (pointer.ty.is_pointer() && ty.shape != Shape::Void, "an access needs a pointer and the type of a value")
        }
        Op::Cas { operands, .. } => (
            operands[0].ty.is_pointer() && operands[1].ty == operands[2].ty,
            "a `cmpxchg` needs a pointer and two values of one type",
        ),
        Op::Extract { whole, path } => (member(&whole.ty, path).is_some(), "the aggregate has no such member"),
        Op::Insert { whole, part, path } => {
            (member(&whole.ty, path) == Some(&part.ty), "the aggregate has no such member of this type")
        }
        _ => return None,
    };
    (!is_right).then_some(otherwise)
}

impl<'v, 'a> Verifier<'v, 'a> {
    fn new(module: &'v Module<'a>, function: &'v Function<'a>) -> Self {
        let (locals, blocks) = (function.locals.len(), function.blocks.len());
        let mut verifier = Verifier {
            module,
            function,
            types: vec![None; locals],
            definitions: vec![(0, 0); locals],
            predecessors: vec![BTreeSet::new(); blocks],
            dominators: vec![None; blocks],
        };
        function.parameters.iter().zip(&mut verifier.types).for_each(|(own, ty)| *ty = Some(&own.ty));
        for (index, block) in function.blocks.iter().enumerate() {
            let phis = block.phis.iter().map(|phi| (Some(phi.result), Some(&phi.ty), 0));
            let others = block.instructions.iter().zip(1..).map(|(it, at)| (it.result, result_type(&it.op), at));
            for (result, ty, position) in phis.chain(others) {
                if let Some(local) = result {
                    (verifier.types[local], verifier.definitions[local]) = (ty, (index, position));
                }
            }
            for next in block.instructions.last().map(|last| last.op.successors()).unwrap_or_default() {
                verifier.predecessors[next].insert(index);
            }
        }
        verifier.find_dominators();
        verifier
    }

    /// Cooper, Harvey and Kennedy's iteration over the blocks in reverse postorder.
    fn find_dominators(&mut self) {
        let rank = |block: usize| self.function.blocks[block].rank;
        let mut order: Vec<usize> = (1..self.dominators.len()).filter(|&block| rank(block) > 0).collect();
        order.sort_unstable_by_key(|&block| rank(block));
        let (dominators, mut changed) = (&mut self.dominators, true);
        dominators.iter_mut().take(1).for_each(|entry| *entry = Some(0));
        while std::mem::take(&mut changed) {
            for &block in &order {
                let common = |mut a: usize, mut b: usize| {
                    while a != b {
                        let later = if rank(a) > rank(b) { &mut a } else { &mut b };
                        *later = dominators[*later].expect("a dominator has been reached too");
                    }
                    a
                };
                let reached = self.predecessors[block].iter().copied().filter(|&it| dominators[it].is_some());
                let dominator = reached.reduce(common);
                changed |= std::mem::replace(&mut dominators[block], dominator) != dominator;
            }
        }
    }

    /// Whether every path to `used` goes through `defined` first.
    fn dominates(&self, defined: Point, used: Point) -> bool {
        let rank = |block: usize| self.function.blocks[block].rank;
        let mut chain = std::iter::successors(Some(used.0), |&block| self.dominators[block].filter(|_| block != 0));
        match defined.0 {
            _ if rank(used.0) == 0 => true,
            block if block == used.0 => defined.1 < used.1,
            0 => true,
            block => chain.find(|&it| rank(it) <= rank(block)) == Some(block),
        }
    }

    fn fail(&self, span: Span, message: impl Into<String>) -> Result<()> {
        Err(self.module.error(span, message).help(VERIFY))
    }

    fn block(&mut self, index: usize) -> Result<()> {
        let block = &self.function.blocks[index];
        if index == 0 && !self.predecessors[0].is_empty() {
            return self.fail(self.function.span, "a branch leads to the function's first block");
        }
        for phi in &block.phis {
            if phi.incoming.iter().map(|it| it.0).collect::<BTreeSet<usize>>() != self.predecessors[index] {
                return self.fail(phi.span, "this `phi` does not list exactly the blocks that lead here");
            }
            phi.incoming.iter().try_for_each(|(from, value)| self.operand(value, (*from, usize::MAX), phi.span))?;
        }
        for (instruction, position) in block.instructions.iter().zip(1..) {
            if let Some(message) = ill_typed(self.function, &instruction.op) {
                return self.fail(instruction.span, message);
            }
            if instruction.attached.align.is_some_and(|align| !(align as u64).is_power_of_two()) {
                return self.fail(instruction.span, "an alignment must be a power of two");
            }
            // The text does not give the type of a callee.
            let is_indirect = matches!(&instruction.op, Op::Call(call) if matches!(call.callee, Callee::Pointer(_)));
            for (nth, operand) in instruction.op.operands().into_iter().enumerate() {
                match is_indirect && nth == 0 {
                    true => self.check_dominance(operand, (index, position), instruction.span)?,
                    false => self.operand(operand, (index, position), instruction.span)?,
                }
            }
        }
        Ok(())
    }

    fn operand(&mut self, operand: &'v Typed<'a>, used: Point, span: Span) -> Result<()> {
        let Operand::Local(local) = operand.value else { return Ok(()) };
        match *self.types[local].get_or_insert(&operand.ty) {
            ty if *ty == operand.ty => self.check_dominance(operand, used, span),
            ty => {
                let name = &self.function.locals[local].name;
                self.fail(span, format!("`%{name}` has the type `{ty}`, and is used as `{}`", operand.ty))
            }
        }
    }

    fn check_dominance(&self, operand: &Typed<'a>, used: Point, span: Span) -> Result<()> {
        match operand.value {
            Operand::Local(local) if !self.dominates(self.definitions[local], used) => {
                let name = &self.function.locals[local].name;
                self.fail(span, format!("a path leads to this use of `%{name}` without defining it"))
            }
            _ => Ok(()),
        }
    }
}
