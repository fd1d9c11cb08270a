//! Runs instructions, and forks where the way on is not known.

use std::mem::take;
use std::sync::Arc;

use super::super::read::ir::{Flags, Instruction, Op};
use super::path::Value;
use super::term::{Form, Term};
use super::{Failure, Flow, Halt, Lowering};
use crate::program::{BinaryOp, Expr, Stmt, StmtKind, UnaryOp};
use crate::text::Error;

/// Forks and loops on one path. With the depth of an expression, it stays within what `.wm` text may nest.
const MOST_NESTING: usize = 64;
const DEEPEST_TERM: usize = 256;

impl<'a> Lowering<'_, 'a> {
    /// Runs the path at hand to all its ends, after a step that gave `last`.
    pub(super) fn run(&mut self, mut last: Flow) -> Flow<Vec<Stmt>> {
        if self.path.forks + self.path.labels.len() > MOST_NESTING {
            return Err(self.unsupported(format!("a path through more than {MOST_NESTING} branches")));
        }
        let labels = self.path.labels.len();
        while last.is_ok() {
            last = self.step();
            if let Some(label) = self.path.labels.get(labels).cloned() {
                // A loop has begun. The rest of the path is its body, which every end of the path leaves.
                let (mut outer, span) = (take(&mut self.output.block), self.output.span);
                let body = self.run(last)?;
                outer.push(Stmt::new(StmtKind::While { label: Some(label), condition: Expr::Int(1), body }, span));
                return Ok(outer);
            }
        }
        if let Err(Halt::Finished | Halt::Repeated) = last {
            self.note_speculation();
        }
        match last {
            Err(Halt::Fork(condition)) => self.fork(condition)?,
            Ok(()) | Err(Halt::Repeated) => {}
            Err(end @ (Halt::Finished | Halt::Undefined)) => {
                if matches!(end, Halt::Undefined) {
                    self.output.block.push(self.output.undefined());
                }
                if let Some(outermost) = self.path.labels.first() {
                    self.output.push(StmtKind::Break(Some(outermost.clone())));
                }
            }
            Err(halt) => return Err(halt),
        }
        Ok(take(&mut self.output.block))
    }

    fn fork(&mut self, mut condition: Term) -> Flow {
        let test = loop {
            if let Form::Unary(UnaryOp::Not, inner) = self.terms[condition].form {
                condition = inner;
            }
            match self.expr(condition) {
                Err(Halt::Fork(first)) => condition = first,
                test => break test?,
            }
        };
        self.effort.fork().map_err(|what| self.unsupported(what))?;
        self.path.forks += 1;
        let (outer, span, start) = (take(&mut self.output.block), self.output.span, take(&mut self.path));
        let mut arm = |holds| {
            self.path = start.clone();
            self.terms.learn(&mut self.path.facts, condition, holds);
            self.run(Ok(()))
        };
        let (then, otherwise) = (arm(true)?, arm(false)?);
        self.output.block = outer;
        self.output.block.push(Stmt::new(StmtKind::If { condition: test, then, otherwise }, span));
        Ok(())
    }

    /// The value of `term` on this path, if it has just one.
    pub(super) fn known(&self, term: Term) -> Option<i64> {
        self.terms.under(&self.path.facts, term)
    }

    /// Whether `condition` holds. If that is open, the instruction is run again for each answer, so it
    /// must not have done anything yet that it may do only once.
    pub(super) fn decide(&self, condition: Term) -> Flow<bool> {
        self.known(condition).map(|value| value != 0).ok_or(Halt::Fork(condition))
    }

    /// Does `work`, which may fork after its first effect, and undoes it if it does.
    pub(super) fn as_a_whole<T>(&mut self, work: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let (path, written) = (self.path.clone(), self.output.block.len());
        let result = work(self);
        if let Err(Halt::Fork(_)) = result {
            self.path = path;
            self.output.block.truncate(written);
        }
        result
    }

    fn step(&mut self) -> Flow {
        let frame = self.path.frame();
        let function = Arc::clone(&frame.function);
        let instruction = &function.blocks[frame.block].instructions[frame.index];
        self.place(instruction);
        if let Some(stop) = self.effort.spent(self.versions.budget) {
            return Err(Halt::Failed(Failure::Unsupported(Error::new(stop.to_string()))));
        }
        self.effort.step().map_err(|what| self.unsupported(what))?;
        if self.terms.depth > DEEPEST_TERM {
            return Err(self.unsupported(format!("a chain of more than {DEEPEST_TERM} operations on one value")));
        }
        let value = match &instruction.op {
            Op::Jump(block) => return self.jump(*block),
            Op::Branch(condition, then, otherwise) => {
                let condition = self.scalar(condition).and_then(|condition| self.defined(condition))?;
                let condition = self.terms.binary(BinaryOp::Ne, condition, Term::ZERO);
                return self.jump(if self.decide(condition)? { *then } else { *otherwise });
            }
            Op::Switch { value, otherwise, cases } => {
                self.scalar(value).and_then(|value| self.defined(value))?;
                for (case, block) in cases {
                    let equal = self.comparison("eq", Flags::default(), value, case)?.term;
                    if self.decide(equal)? {
                        return self.jump(*block);
                    }
                }
                return self.jump(*otherwise);
            }
            Op::Return(value) => {
                let value = value.as_ref().map_or(Ok(Vec::new()), |value| self.value(value))?;
                return self.leave(value);
            }
            Op::Unreachable => return Err(Halt::Undefined),
            Op::Resume(_) => return self.unwind(),
            // Only panics unwind, and the code that cleans up does no more than hand on what was thrown.
            Op::Pad { ty, .. } => self.leaves(ty)?.iter().map(|leaf| self.terms.literal(leaf.bits, 0)).collect(),
            Op::Call(call) => match self.call(call, &instruction.promised)? {
                Some(value) => value,
                None => return Ok(()),
            },
            Op::Load { .. } | Op::Store { .. } | Op::Rmw { .. } | Op::Cas { .. } | Op::Fence(_) | Op::Alloca(..) => {
                self.memory_instruction(instruction)?
            }
            op => self.compute(op)?,
        };
        self.complete(value)
    }

    /// Makes `instruction` the place of what follows. Code of Rust's library counts as the call that led to it.
    fn place(&mut self, instruction: &Instruction<'a>) {
        self.world.reached.insert((self.side as usize, instruction.span.start));
        let name = self.path.frame().function.name;
        let is_rusts_core = name.starts_with("_ZN4core") || (name.starts_with("_R") && name.contains("_4core"));
        if self.path.frames.len() == 1 || !is_rusts_core {
            self.output.move_to(instruction);
        }
    }

    /// Gives the instruction at hand its value, and goes on to the next.
    pub(super) fn complete(&mut self, value: Value) -> Flow {
        let frame = self.path.frame_mut();
        let instruction = &frame.function.blocks[frame.block].instructions[frame.index];
        frame.values.extend(instruction.result.map(|result| (result, value)));
        if let Op::Call(call) = &instruction.op
            && let Some([block, _]) = call.then
        {
            // The call is over, so a fork must not run it again: going round a loop never forks.
            return self.jump(block);
        }
        frame.index += 1;
        Ok(())
    }

    pub(super) fn jump(&mut self, to: usize) -> Flow {
        let (function, from) = (Arc::clone(&self.path.frame().function), self.path.frame().block);
        let mut arriving = Vec::new();
        for phi in &function.blocks[to].phis {
            let Some((_, value)) = phi.incoming.iter().find(|(block, _)| *block == from) else {
                return Err(self.unsupported("a jump to a `phi` that has no value for this block"));
            };
            arriving.push((phi.result, self.value(value)?));
        }
        let frame = self.path.frame_mut();
        frame.values.extend(arriving);
        (frame.block, frame.index) = (to, 0);
        frame.visits.retain(|visit| function.blocks[visit.block].rank <= function.blocks[to].rank);
        if function.blocks[to].heads_loop { self.reach_header() } else { Ok(()) }
    }
}
