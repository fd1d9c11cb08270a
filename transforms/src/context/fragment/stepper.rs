//! Runs a fragment on bit-vector terms, along each path that some values can take.
//!
//! For `a := [x]rlx; if a > 5 { [y]rlx := a }`, the load gives a variable `v`. One path has the fact `v > 5` and stores `v`, and the
//! other has its negation. `paths` asks the solver for values that take each.

use std::collections::BTreeMap;

use deorder_checker::Value;
use deorder_checker::code::{self, Address, Final, Memory, Op};
use deorder_checker::explore::Budget;
use deorder_checker::program::is_hidden;

use super::Pair;
use super::escape::location_of;
use crate::context::trace::End;
use crate::values::operators::{evaluate, update, word, wrap};
use crate::values::{Answer, Assignment, Node, Solver, Term, Terms};

/// The work that one pair gets: so many questions to the solver, of which so many may be too hard.
const QUESTIONS: usize = 2000;
const HARD_QUESTIONS: usize = 2;
const CONFLICTS: u64 = 20_000;
/// The most instructions on a path, and the most times that it passes one branch whose condition is not a constant.
const STEPS: usize = 20_000;
const ROUNDS: u8 = 3;
/// The most cells that a computed address is tried as.
const CELLS: usize = 32;

/// When a read of a shared cell sees a new write of another thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interference {
    None,
    Always,
}

#[derive(Clone, Default)]
pub struct Path {
    /// The conditions under which it is taken.
    pub facts: Vec<Term>,
    /// There is none if the path was cut off in a loop.
    pub end: Option<End>,
    pub outputs: Vec<Term>,
    /// Each shared cell that it reads from outside, with how often it had done so before.
    pub reads: Vec<(usize, usize)>,
    /// Its stores to shared cells.
    pub stores: Vec<(usize, Term)>,
    pub visits: Vec<u8>,
    /// The strands that are still to run, the current one last, each with its next instruction.
    stack: Vec<(usize, usize)>,
    registers: Vec<Term>,
    memory: BTreeMap<usize, Term>,
    steps: usize,
}

pub struct Stepper<'a> {
    pair: &'a Pair<'a>,
    pub terms: Terms,
    solver: Solver,
    pub inputs: Vec<Term>,
    reads: BTreeMap<(usize, usize), Term>,
    /// That no input or read is the address of a private cell.
    unforged: Vec<Term>,
    questions: usize,
    hard_questions: usize,
    /// Whether no path has been lost to a limit, other than that on rounds.
    pub complete: bool,
}

impl<'a> Stepper<'a> {
    pub fn new(pair: &'a Pair<'a>, budget: &Budget) -> Stepper<'a> {
        let (terms, mut solver, (inputs, reads, unforged)) =
            (Terms::default(), Solver::new(budget), Default::default());
        solver.conflicts = CONFLICTS;
        let mut stepper =
            Stepper { pair, terms, solver, inputs, reads, unforged, questions: 0, hard_questions: 0, complete: true };
        stepper.inputs = pair.inputs.iter().map(|name| stepper.variable(name)).collect();
        stepper
    }

    /// Any value that the input or cell called `name` can hold.
    fn variable(&mut self, name: &str) -> Term {
        let value = self.terms.variable(64);
        let value = self.pair.width(name).map_or(value, |width| wrap(&self.terms, value, width));
        for (name, length) in self.pair.names.locations.iter().filter(|(name, _)| is_hidden(name)) {
            let offset = self.terms.sub(value, word(&self.terms, Memory::address_of(name)));
            self.unforged.push(self.terms.ule(word(&self.terms, length.unwrap_or(1) as i64), offset));
        }
        value
    }

    /// The value of a write from outside that is read at `cell` after `turn` others.
    pub fn read_variable(&mut self, cell: usize, turn: usize) -> Term {
        self.reads.get(&(cell, turn)).copied().unwrap_or_else(|| {
            let variable = self.variable(&self.pair.memory().cells[cell].name);
            *self.reads.entry((cell, turn)).or_insert(variable)
        })
    }

    pub fn solve(&mut self, facts: &[Term], condition: Term) -> Option<Assignment> {
        if condition == Term::FALSE {
            return None;
        }
        self.questions += 1;
        let may_ask = self.questions <= QUESTIONS && self.hard_questions < HARD_QUESTIONS;
        match may_ask.then(|| self.solver.solve(&self.terms, &[facts, &self.unforged].concat(), condition)) {
            Some(Answer::Satisfiable(model)) => return Some(model),
            Some(Answer::Unsatisfiable) => {}
            Some(Answer::Unknown) | None => (self.hard_questions, self.complete) = (self.hard_questions + 1, false),
        }
        None
    }

    /// The paths of the source (side 0) or the target that agree with `facts`.
    pub fn paths(&mut self, side: usize, interference: Interference, facts: &[Term]) -> Vec<Path> {
        let runner = &self.pair.runners[side];
        let mut registers = vec![word(&self.terms, 0); runner.code.registers];
        let slots = runner.code.strands[0].ops.iter().filter_map(Op::register);
        slots.zip(&self.inputs).for_each(|(slot, &input)| registers[slot] = input);
        let (facts, visits, stack) = (facts.to_vec(), vec![0; runner.statements.len()], vec![(0, runner.prologue)]);
        let (mut pending, mut ended) = (vec![Path { facts, visits, stack, registers, ..Path::default() }], Vec::new());
        while let Some(mut path) = pending.pop() {
            path.steps += 1;
            self.complete &= path.steps < STEPS && ended.len() < QUESTIONS;
            let Some((strand, pc)) = path.stack.pop().filter(|_| path.steps < STEPS && ended.len() < QUESTIONS) else {
                ended.push(path);
                continue;
            };
            match runner.code.strands[strand].ops.get(pc) {
                Some(op) => {
                    let visits = &mut path.visits[runner.number(strand, pc)];
                    *visits = visits.saturating_add(1);
                    let is_last_round = *visits > ROUNDS;
                    path.stack.push((strand, pc + 1));
                    self.step(path, op, (side, interference, is_last_round), &mut pending);
                }
                None if path.stack.is_empty() => {
                    let output =
                        |own: &Final| if let Final::Register(slot) = *own { Some(path.registers[slot]) } else { None };
                    let outputs = runner.code.finals.iter().filter_map(output).collect();
                    ended.push(Path { end: Some(End::Done), outputs, ..path });
                }
                None => pending.push(path),
            }
        }
        ended
    }

    /// `path` with `condition`, if some values allow that.
    fn assuming(&mut self, path: &Path, condition: Term) -> Option<Path> {
        let possible = condition == Term::TRUE || self.solve(&path.facts, condition).is_some();
        let facts = || path.facts.iter().copied().chain(Some(condition).filter(|&own| own != Term::TRUE)).collect();
        possible.then(|| Path { facts: facts(), ..path.clone() })
    }

    /// Ends the path where `condition` holds, and gives what is left of it.
    fn ending(&mut self, path: Path, condition: Term, end: End, pending: &mut Vec<Path>) -> Option<Path> {
        let Some(ended) = self.assuming(&path, condition) else { return Some(path) };
        pending.push(Path { end: Some(end), stack: Vec::new(), ..ended });
        self.assuming(&path, self.terms.not(condition))
    }

    fn step(
        &mut self,
        path: Path,
        op: &Op,
        (side, interference, is_last_round): (usize, Interference, bool),
        pending: &mut Vec<Path>,
    ) {
        let faults =
            self.terms.any(op.terms().into_iter().map(|term| evaluate(&self.terms, term, &path.registers).faults));
        let Some(mut path) = self.ending(path, faults, End::Fault, pending) else { return };
        match op {
            Op::Assign { register, value } => path.registers[*register] = self.value(value, &path),
            Op::Jump(target) => path.jump(*target),
            Op::Branch { condition, otherwise } => {
                let holds = self.terms.nonzero(self.value(condition, &path));
                if is_last_round && self.terms.value(holds).is_none() {
                    return pending.push(Path { stack: Vec::new(), ..path });
                }
                if let Some(mut other) = self.assuming(&path, self.terms.not(holds)) {
                    other.jump(*otherwise);
                    pending.push(other);
                }
                return pending.extend(self.assuming(&path, holds));
            }
            Op::Assume(condition) => {
                let fails = self.terms.not(self.terms.nonzero(self.value(condition, &path)));
                let rest = self.ending(path, fails, End::Blocked, pending);
                return pending.extend(rest);
            }
            Op::Fork(strands) => path.stack.extend(strands.clone().rev().map(|strand| (strand, 0))),
            Op::Choose { register, values } => {
                return pending.extend(values.iter().map(|value| {
                    let mut next = path.clone();
                    next.registers[*register] = self.value(value, &path);
                    next
                }));
            }
            Op::Load { address, .. } | Op::Store { address, .. } | Op::Update { address, .. } => {
                for (cell, next) in self.cells(path, address, pending) {
                    self.access(next, op, cell, (side, interference), pending);
                }
                return;
            }
            Op::Iterate(_) | Op::Fence(_) | Op::Lock(_) | Op::Unlock(_) => {}
        }
        pending.push(path);
    }

    fn value(&self, expr: &code::Term, path: &Path) -> Term {
        evaluate(&self.terms, expr, &path.registers).value
    }

    /// Each cell that an address can be, with the path on which it is. An address that is computed from a location's stays in
    /// that location, or faults.
    fn cells(&mut self, path: Path, address: &Address, pending: &mut Vec<Path>) -> Vec<(usize, Path)> {
        let (pair, address) = match address {
            Address::Cell(cell) => return vec![(*cell, path)],
            Address::Computed(term) => (self.pair, self.value(term, &path)),
        };
        let pointee = |term: Term| match self.terms.node(term) {
            Node::Constant(value) | Node::Sum(value, _) => match pair.memory().show(value as i64) {
                Value::Pointer(cell) => Some(location_of(&cell).to_owned()),
                _ => None,
            },
            _ => None,
        };
        let bases: Vec<String> = self.terms.below(address, |_| false).into_iter().filter_map(pointee).collect();
        let reachable = pair.names.locations.iter().filter(|(name, _)| match bases.is_empty() {
            true => !is_hidden(name),
            false => bases.iter().any(|base| **base == ***name),
        });
        let candidates: Vec<i64> = match self.terms.value(address) {
            Some(known) => vec![known as i64],
            None => {
                reachable.flat_map(|(name, length)| (Memory::address_of(name)..).take(length.unwrap_or(1))).collect()
            }
        };
        self.complete &= candidates.len() <= CELLS;
        let (mut found, mut elsewhere) = (Vec::new(), Term::TRUE);
        for (cell, own) in candidates.into_iter().take(CELLS).filter_map(|own| Some((pair.memory().cell_at(own)?, own)))
        {
            let here = self.terms.eq(address, word(&self.terms, own));
            found.extend(self.assuming(&path, here).map(|next| (cell, next)));
            elsewhere = self.terms.and(elsewhere, self.terms.not(here));
        }
        pending.extend(self.assuming(&path, elsewhere).map(|lost| Path {
            end: Some(End::Fault),
            stack: Vec::new(),
            ..lost
        }));
        found
    }

    fn access(
        &mut self,
        mut path: Path,
        op: &Op,
        cell: usize,
        (side, interference): (usize, Interference),
        pending: &mut Vec<Path>,
    ) {
        let runner = &self.pair.runners[side];
        let shared = runner.shared[cell];
        let store = |mut path: Path, value: Term| {
            path.memory.insert(cell, value);
            path.stores.extend(shared.then_some((cell, value)));
            path
        };
        if let Op::Store { value, .. } = op {
            let value = self.value(value, &path);
            return pending.push(store(path, value));
        }
        let old = match path.memory.get(&cell) {
            Some(&known) if !shared || interference == Interference::None => known,
            _ if !shared => word(&self.terms, runner.code.memory.cells[cell].initial),
            _ => {
                let turn = path.reads.iter().filter(|read| read.0 == cell).count();
                path.reads.push((cell, turn));
                self.read_variable(cell, turn)
            }
        };
        let (writes, new) = match op {
            Op::Update { update: own, .. } => {
                let Ok(own) = own.try_map(|operand| Ok::<_, std::convert::Infallible>(self.value(operand, &path)));
                update(&self.terms, &own, old)
            }
            _ => (Term::FALSE, old),
        };
        path.memory.insert(cell, old);
        op.register().into_iter().for_each(|register| path.registers[register] = old);
        pending.extend(self.assuming(&path, self.terms.not(writes)));
        pending.extend(self.assuming(&path, writes).map(|next| store(next, new)));
    }
}

impl Path {
    fn jump(&mut self, target: usize) {
        self.stack.last_mut().into_iter().for_each(|top| top.1 = target);
    }
}
