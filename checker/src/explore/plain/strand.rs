//! Runs a strand's instructions up to its next event, with open values and with dependencies.

use super::choices::Dead;
use super::flow::{Dependency, Halt, merge};
use super::search::Search;
use super::survey;
use super::symbols::{Symbol, Val};
use crate::code::{Address, Fault, Iteration, Op, Step, Term};
use crate::program::{BinaryOp, Dependence, UnaryOp};

impl Search<'_> {
    #[inline]
    pub(super) fn register(&self, register: usize) -> Val {
        self.open_registers[register].map_or(Val::Known(self.registers[register]), |val| self.symbols.settled(val))
    }

    #[inline]
    pub(super) fn assign(&mut self, register: usize, val: Val) {
        (self.registers[register], self.open_registers[register]) = match val {
            Val::Known(value) => (value, None),
            Val::Open(_) => (0, Some(val)),
        };
    }

    /// Whether `val` is other than 0. If it is open, one run assumes that it is and another that it is not.
    pub(super) fn decide(&mut self, val: Val) -> Result<bool, Dead> {
        let truth = self.symbols.truth(val);
        if let Some(value) = self.symbols.get(truth) {
            return Ok(value != 0);
        }
        let holds = self.pick(2)? == 0;
        self.symbols.assume(truth, i64::from(holds)).map(|()| holds)
    }

    pub(super) fn are_equal(&mut self, left: Val, right: Val) -> Result<bool, Dead> {
        let equal = self.symbols.make(Symbol::Binary(BinaryOp::Eq, left, right));
        self.decide(equal)
    }

    #[inline]
    pub(super) fn eval(&mut self, term: &Term) -> Result<Val, Halt> {
        if self.symbols.is_empty() {
            term.eval(&self.registers).map(Val::Known).map_err(Halt::Fault)
        } else {
            self.eval_open(term)
        }
    }

    fn eval_open(&mut self, term: &Term) -> Result<Val, Halt> {
        let symbol = match term {
            Term::Int(value) => return Ok(Val::Known(*value)),
            Term::Register(register) => return Ok(self.register(*register)),
            Term::Unary(op, operand) => Symbol::Unary(*op, self.eval_open(operand)?),
            Term::Select(parts) => return self.select(&parts[0], &parts[1], &parts[2]),
            Term::Binary(BinaryOp::And, left, right) => {
                return self.select(left, right, &Term::Int(0)).map(|val| self.symbols.truth(val));
            }
            Term::Binary(BinaryOp::Or, left, right) => {
                return self.select(left, &Term::Int(1), right).map(|val| self.symbols.truth(val));
            }
            Term::Binary(op, left, right) => {
                let (left, right) = (self.eval_open(left)?, self.eval_open(right)?);
                if survey::is_division(*op) && !self.decide(right)? {
                    return Err(Halt::Fault(Fault::DivisionByZero));
                }
                Symbol::Binary(*op, left, right)
            }
        };
        Ok(self.symbols.make(symbol))
    }

    /// Deciding the test, as a branch does, keeps the result from hanging on it.
    fn select(&mut self, test: &Term, then: &Term, otherwise: &Term) -> Result<Val, Halt> {
        let test = self.eval_open(test)?;
        let holds = self.decide(test)?;
        self.eval_open(if holds { then } else { otherwise })
    }

    pub(super) fn cell(&mut self, address: &Address) -> Result<usize, Halt> {
        let memory = &self.code.memory;
        let val = match address {
            Address::Cell(cell) => return Ok(*cell),
            Address::Computed(term) => self.eval(term)?,
        };
        if let Some(value) = self.symbols.get(val) {
            return memory.cell_at(value).ok_or(Halt::Fault(Fault::BadAddress(value)));
        }
        let cell = self.pick(memory.cells.len() + 1)?;
        if cell < memory.cells.len() {
            self.symbols.assume(val, survey::address_of(memory, cell))?;
            return Ok(cell);
        }
        let is_address = self.symbols.make(Symbol::IsAddress(val));
        self.symbols.assume(is_address, 0)?;
        Err(Halt::Stray(val))
    }

    /// Puts into `self.sources` the events that `term` depends on in `strand`, by its syntax alone.
    pub(super) fn trace(&mut self, strand: usize, term: &Term) {
        self.sources.clear();
        if self.tracks_dependencies {
            self.add_sources(strand, term, false);
        }
    }

    fn add_sources(&mut self, strand: usize, term: &Term, is_pick: bool) {
        match term {
            Term::Int(_) | Term::Unary(UnaryOp::Depend(Dependence::Independent), _) => {}
            Term::Register(register) => {
                let own = self.dependencies[*register].iter();
                merge(&mut self.sources, own.map(|own| Dependency { is_pick: is_pick || own.is_pick, ..*own }));
            }
            Term::Unary(op, operand) => {
                if *op == UnaryOp::Depend(Dependence::AfterExclusive) {
                    let thread = Some(self.code.strands[strand].thread);
                    let store = self.graph.nodes.iter().rposition(|node| {
                        node.event.thread == thread && node.event.exclusive && node.written.is_some()
                    });
                    merge(&mut self.sources, store.map(|event| Dependency { event, is_pick }));
                }
                self.add_sources(strand, operand, is_pick || *op == UnaryOp::Depend(Dependence::Picked));
            }
            Term::Binary(_, left, right) => {
                [left, right].into_iter().for_each(|part| self.add_sources(strand, part, is_pick))
            }
            Term::Select(parts) => parts.iter().for_each(|part| self.add_sources(strand, part, is_pick)),
        }
    }

    fn define(&mut self, strand: usize, register: usize, term: &Term) -> Result<(), Halt> {
        let val = self.eval(term)?;
        self.assign(register, val);
        if self.tracks_dependencies {
            self.trace(strand, term);
            self.dependencies[register].clone_from(&self.sources);
        }
        Ok(())
    }

    /// Everything that the strand does from here on has a control dependency on `condition`.
    fn test(&mut self, strand: usize, condition: &Term) -> Result<bool, Halt> {
        self.trace(strand, condition);
        merge(&mut self.strands[strand].ctrl, self.sources.iter().map(|source| source.event));
        let val = self.eval(condition)?;
        Ok(self.decide(val)?)
    }

    /// Runs `op` if it is no event and no fork. Returns why the strand stops, if it does.
    pub(super) fn local(&mut self, strand: usize, op: &Op) -> Result<Option<Step>, Halt> {
        let mut next = self.strands[strand].pc + 1;
        match op {
            Op::Assign { register, value } => self.define(strand, *register, value)?,
            Op::Jump(target) => next = *target,
            Op::Branch { condition, otherwise } if !self.test(strand, condition)? => next = *otherwise,
            Op::Assume(condition) if !self.test(strand, condition)? => return Ok(Some(Step::Blocked)),
            Op::Choose { register, values } => {
                values.iter().try_for_each(|value| self.eval(value).map(drop))?;
                let choice = self.pick(values.len())?;
                self.define(strand, *register, &values[choice])?;
            }
            Op::Iterate(iteration) => return Ok(self.iterate(strand, iteration)?),
            _ => {}
        }
        self.strands[strand].pc = next;
        Ok(None)
    }

    /// Whether `earlier` depends on a read of a cell, and `register` on none of that cell.
    fn has_lost_dependency(&self, register: usize, earlier: usize) -> bool {
        let cells =
            |register: usize| self.dependencies[register].iter().map(|read| self.graph.nodes[read.event].event.cell);
        cells(earlier).any(|old| cells(register).all(|new| new != old))
    }

    /// Leaves the iteration to the code, which compares plain numbers: they are set to agree just where the values do.
    fn iterate(&mut self, strand: usize, iteration: &Iteration) -> Result<Option<Step>, Dead> {
        if let Some(effects) = iteration.effects.filter(|_| !self.symbols.is_empty()) {
            self.assign(effects, self.register(effects));
            let mut same = self.registers[iteration.count] > 0;
            for &(register, earlier) in &iteration.watched {
                same = same && self.are_equal(self.register(register), self.register(earlier))?;
                self.registers[earlier] = self.registers[register] ^ i64::from(!same);
            }
        }
        if let Some(effects) = iteration.effects.filter(|_| self.tracks_dependencies) {
            // An iteration that frees a register of a dependency is not idle, though the value stays.
            if iteration.watched.iter().any(|&(register, earlier)| self.has_lost_dependency(register, earlier)) {
                self.registers[effects] = 0;
            }
            for &(register, earlier) in &iteration.watched {
                self.dependencies[earlier] = self.dependencies[register].clone();
            }
        }
        let step = self.code.step(strand, &mut self.strands[strand].pc, &mut self.registers);
        for &(register, earlier) in &iteration.watched {
            self.open_registers[earlier] = self.open_registers[register];
        }
        Ok(step)
    }
}
