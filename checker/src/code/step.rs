//! Runs one strand up to its next event.

use std::ops::Range;

use super::{Address, Code, Fault, Op};
use crate::program::{Mode, Update};

/// Why [`Code::advance`] stopped. The program counter is left at the instruction in question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// The strand has ended.
    Done,
    /// An `assume` failed, or a spin loop went round for nothing. The execution gives no outcome, and
    /// nothing is lost by that. Its races still count, as do those of what the other strands go on to do.
    Blocked,
    /// A loop reached its bound. As `Blocked`, but the exploration is incomplete.
    Bound,
    Fault(Fault),
    /// Run these strands from instruction 0, and resume when all are done.
    Fork(Range<usize>),
    /// Resume with any number below this one.
    Choose(usize),
    /// Resume with the value read, or with 0 if the action reads nothing.
    Act(Action),
}

/// An event that a strand is about to perform.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Load { cell: usize, mode: Mode, exclusive: bool },
    Store { cell: usize, value: i64, mode: Mode, exclusive: bool },
    Update { cell: usize, update: Update<i64>, mode: Mode },
    Fence(Mode),
    Lock { cell: usize },
    Unlock { cell: usize },
}

impl Code {
    /// Runs `strand` from `pc` through the instructions that need nothing from outside.
    #[inline]
    pub fn advance(&self, strand: usize, pc: &mut usize, registers: &mut [i64]) -> Step {
        loop {
            if let Some(step) = self.step(strand, pc, registers) {
                return step;
            }
        }
    }

    /// Runs the one instruction at `pc`, or says why it cannot run alone.
    #[inline]
    pub fn step(&self, strand: usize, pc: &mut usize, registers: &mut [i64]) -> Option<Step> {
        match self.strands[strand].ops.get(*pc) {
            None => Some(Step::Done),
            Some(op) => self.try_step(op, pc, registers).unwrap_or_else(|fault| Some(Step::Fault(fault))),
        }
    }

    /// Completes the instruction at which [`Code::advance`] stopped. [`Step`] says what `value` is.
    #[inline]
    pub fn resume(&self, strand: usize, pc: &mut usize, registers: &mut [i64], value: i64) {
        match &self.strands[strand].ops[*pc] {
            Op::Load { register, .. } | Op::Update { register: Some(register), .. } => registers[*register] = value,
            // `advance` has evaluated every choice, so none of them faults here.
            Op::Choose { register, values } => {
                registers[*register] = values[value as usize].eval(registers).unwrap_or(0)
            }
            _ => {}
        }
        *pc += 1;
    }

    #[inline]
    fn try_step(&self, op: &Op, pc: &mut usize, registers: &mut [i64]) -> Result<Option<Step>, Fault> {
        let cell = |address: &Address| match address {
            Address::Cell(cell) => Ok(*cell),
            Address::Computed(term) => {
                let value = term.eval(registers)?;
                self.memory.cell_at(value).ok_or(Fault::BadAddress(value))
            }
        };
        let act = |action: Action| Ok(Some(Step::Act(action)));
        let mut next = *pc + 1;
        match *op {
            Op::Assign { register, ref value } => registers[register] = value.eval(registers)?,
            Op::Jump(target) => next = target,
            Op::Branch { ref condition, otherwise } => {
                if condition.eval(registers)? == 0 {
                    next = otherwise;
                }
            }
            Op::Assume(ref condition) => {
                if condition.eval(registers)? == 0 {
                    return Ok(Some(Step::Blocked));
                }
            }
            Op::Iterate(ref iteration) => {
                if let Some(step) = iteration.start(registers) {
                    return Ok(Some(step));
                }
            }
            Op::Fork(ref strands) => return Ok(Some(Step::Fork(strands.clone()))),
            Op::Choose { ref values, .. } => {
                values.iter().try_for_each(|value| value.eval(registers).map(drop))?;
                return Ok(Some(Step::Choose(values.len())));
            }
            Op::Load { ref address, mode, exclusive, .. } => {
                return act(Action::Load { cell: cell(address)?, mode, exclusive });
            }
            Op::Store { ref address, ref value, mode, exclusive } => {
                return act(Action::Store { cell: cell(address)?, value: value.eval(registers)?, mode, exclusive });
            }
            Op::Update { ref address, ref update, mode, .. } => {
                return act(Action::Update {
                    cell: cell(address)?,
                    update: update.try_map(|term| term.eval(registers))?,
                    mode,
                });
            }
            Op::Fence(mode) => return act(Action::Fence(mode)),
            Op::Lock(ref address) => return act(Action::Lock { cell: cell(address)? }),
            Op::Unlock(ref address) => return act(Action::Unlock { cell: cell(address)? }),
        }
        *pc = next;
        Ok(None)
    }
}
