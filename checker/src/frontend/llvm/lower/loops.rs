//! Loops. One that runs on constants is unrolled. One that keeps forking becomes a `while`, with a register
//! for each value that is found to change from one iteration to the next.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::output::Role;
use super::path::{Head, Slot, Visit};
use super::scalar::Scalar;
use super::term::Term;
use super::{Flow, Halt, Lowering};
use crate::program::{Expr, Name, StmtKind};

/// Iterations that are unrolled, if they fork and if they do not.
const FORKING_ITERATIONS: usize = 4;
const ITERATIONS: usize = 256;

/// What is known to happen to a slot as the loop goes round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Change {
    /// Whether the term, the poison and the `undef` mask change.
    parts: [bool; 3],
    /// It may hold something other than a value just read, so it cannot be followed as a pointer.
    computed: bool,
    stack: bool,
}

/// The loops that become a `while`, each by the calls that lead to it and its header.
pub type Loops = BTreeMap<Vec<(usize, usize)>, Changes>;

#[derive(Clone, Default, PartialEq)]
pub struct Changes(BTreeMap<Slot, Change>);

fn parts(value: Scalar) -> [Term; 3] {
    [value.term, value.poison, value.undef]
}

impl Lowering<'_, '_> {
    /// Deals with the arrival at the block at hand, which heads a loop and whose `phi`s have their values.
    pub(super) fn reach_header(&mut self) -> Flow {
        let key: Vec<(usize, usize)> = self.path.frames.iter().map(|frame| (frame.block, frame.index)).collect();
        let (block, forks) = (self.path.frame().block, self.path.forks);
        let Some(visit) = self.path.frame_mut().visits.iter_mut().find(|visit| visit.block == block) else {
            let head = self.loops.get(&key).cloned().map(|changes| self.open(&changes)).transpose()?;
            self.path.frame_mut().visits.push(Visit { block, iterations: 0, forking_iterations: 0, forks, head });
            return Ok(());
        };
        if let Some(head) = visit.head.clone() {
            return self.repeat(key, &head);
        }
        visit.iterations += 1;
        visit.forking_iterations += usize::from(std::mem::replace(&mut visit.forks, forks) != forks);
        if visit.iterations <= ITERATIONS && visit.forking_iterations <= FORKING_ITERATIONS {
            return Ok(());
        }
        self.loops.entry(key).or_default();
        Err(Halt::Restart)
    }

    /// Puts what changes into registers, and begins a `while`.
    fn open(&mut self, changes: &Changes) -> Flow<Rc<Head>> {
        self.path.flush(&mut self.output, None);
        let (mut registers, mut values) = (Vec::new(), BTreeMap::new());
        for (&slot, change) in &changes.0 {
            let Some(entry) = self.path.get(&mut self.terms, slot) else { continue };
            let mut held = parts(entry);
            for part in (0..3).filter(|&part| change.parts[part]) {
                let register = self.carry(held[part])?;
                let stack = part == 0 && (change.stack || self.terms[entry.term].stack);
                held[part] = self.held_in(&register, if part == 1 { 1 } else { entry.bits }, stack);
                registers.push((register, slot, part));
            }
            if !change.computed {
                self.provenance.inherit(held[0], entry.term);
            }
            values.insert(slot, Scalar { term: held[0], poison: held[1], undef: held[2], ..entry });
        }
        values.iter().for_each(|(&slot, &value)| self.path.set(&mut self.terms, slot, value));
        for slot in self.path.slots() {
            if let Some(value) = self.path.get(&mut self.terms, slot) {
                values.entry(slot).or_insert(value);
            }
        }
        let label: Name = format!("loop{}", self.path.labels.len() + 1).into();
        self.path.labels.push(label.clone());
        let allocated = self.path.fresh.as_mut().map(|(_, written)| written.take()).is_some();
        Ok(Rc::new(Head { label, stack: self.path.stack.clone(), allocated, values, registers }))
    }

    /// Ends an iteration, or starts the run again if more has changed than was known to.
    fn repeat(&mut self, key: Vec<(usize, usize)>, head: &Head) -> Flow {
        if self.path.stack.len() != head.stack.len() || self.path.fresh.is_some() != head.allocated {
            return Err(self.unsupported("allocation in a loop that cannot be unrolled"));
        }
        let mut changes = self.loops.get(&key).cloned().unwrap_or_default();
        for slot in self.path.slots() {
            let before = match (head.values.get(&slot), slot) {
                (None, Slot::Stack { alloca, offset, bits }) => {
                    Some(head.stack[alloca].read(&mut self.terms, offset, bits))
                }
                (known, _) => known.copied(),
            };
            let Some((before, now)) =
                before.zip(self.path.get(&mut self.terms, slot)).filter(|(before, now)| before != now)
            else {
                continue;
            };
            let change = changes.0.entry(slot).or_default();
            for (part, (before, now)) in parts(before).into_iter().zip(parts(now)).enumerate() {
                change.parts[part] |=
                    before != now && self.known(now).is_none_or(|now| self.terms.constant(before) != Some(now));
            }
            change.computed |= !self.provenance.is_from_outside(now.term);
            change.stack |= self.terms[now.term].stack;
        }
        if self.loops.insert(key, changes.clone()) != Some(changes) {
            return Err(Halt::Restart);
        }
        self.path.flush(&mut self.output, None);
        let mut moves: Vec<(Name, Expr)> = Vec::new();
        for (register, slot, part) in &head.registers {
            let Some(now) = self.path.get(&mut self.terms, *slot).map(|value| parts(value)[*part]) else { continue };
            let mut value = self.express(now, false)?;
            if value == Expr::Register(register.clone()) {
                continue;
            }
            // The assignments happen at once, so one that reads what an earlier one writes goes through a copy.
            if value.registers().iter().any(|used| moves.iter().any(|(written, _)| written == *used)) {
                let copy = self.output.register(Role::Carrier);
                self.output.push(StmtKind::Assign { register: copy.clone(), value });
                value = Expr::Register(copy);
            }
            moves.push((register.clone(), value));
        }
        moves.into_iter().for_each(|(register, value)| self.output.push(StmtKind::Assign { register, value }));
        self.output.push(StmtKind::Continue(Some(head.label.clone())));
        Err(Halt::Repeated)
    }
}
