//! One function: its blocks, the edges between them, and the lines that they came from.

use rustc_hash::FxHashMap;

use super::promotion::Promotion;
use super::scalar::{Scalar, Value};
use super::symbols::{Role, source_name};
use super::{Linker, Lowered, slots};
use crate::frontend::llvm::read::ir::{self, Argument, Block, Node};
use crate::machine::{Builtin, Instruction, Op, Operand, Place, PlaceId, Slot};
use crate::program::Mode;
use crate::text::Result;

/// The block in which a loop goes on, if its `head` gives no event and either goes there or leaves the loop.
///
/// Iterations then start after the test. In `a = x; while (a != 0) a = x;` the value of `a` is dead there, so an
/// iteration is idle even if it has read a new value.
fn body_after_test(function: &ir::Function<'_>, head: usize) -> Option<usize> {
    let blocks = &function.blocks;
    let (last, before) = blocks[head].instructions.split_last().filter(|_| blocks[head].heads_loop)?;
    let is_local = |instruction: &ir::Instruction<'_>| match &instruction.op {
        ir::Op::Load { ordering, .. } => ordering.mode == Mode::Na,
        op => matches!(op, ir::Op::Binary(..) | ir::Op::Compare(..) | ir::Op::Cast(..) | ir::Op::Offset { .. }),
    };
    let (&ir::Op::Branch(_, then, otherwise), true) = (&last.op, before.iter().all(is_local)) else { return None };
    // Whether some path leads back to the head, other than through the head of a loop around it.
    let returns = |start: usize| {
        let (mut seen, mut pending) = (vec![false; blocks.len()], vec![start]);
        while let Some(block) = pending.pop() {
            if blocks[block].rank >= blocks[head].rank && !std::mem::replace(&mut seen[block], true) {
                pending.extend(blocks[block].instructions.last().into_iter().flat_map(|last| last.op.successors()));
            }
            if seen[head] {
                return true;
            }
        }
        false
    };
    let leaves = |exit: usize| !returns(exit) && !blocks[exit].heads_loop;
    [(then, otherwise), (otherwise, then)]
        .into_iter()
        .find(|&(body, exit)| !blocks[body].heads_loop && leaves(exit))
        .map(|pair| pair.0)
}

/// A function that is being lowered. Until it is finished, slots are used freely, and jumps name labels.
pub struct Body<'l, 'a> {
    pub linker: &'l mut Linker<'a>,
    pub unit: usize,
    code: Vec<Instruction>,
    slots: Slot,
    /// Where each label is. Those of the blocks come first.
    labels: Vec<u32>,
    pub locals: FxHashMap<usize, Value>,
    pub promotion: Promotion,
    /// The slot of each part of a promoted variable, by the variable and the offset.
    pub variables: FxHashMap<(usize, i64), Slot>,
    /// The number that the image has for each block that heads a loop.
    loops: FxHashMap<usize, u32>,
    /// For each head of a loop that only tests whether to go on, the block where it does.
    bodies: FxHashMap<usize, usize>,
    place: PlaceId,
    places: FxHashMap<Node, PlaceId>,
    is_users: bool,
}

impl<'l, 'a> Body<'l, 'a> {
    pub fn new(linker: &'l mut Linker<'a>, unit: usize) -> Self {
        Body {
            linker,
            unit,
            code: Vec::new(),
            slots: 1,
            labels: Vec::new(),
            locals: FxHashMap::default(),
            promotion: Promotion::default(),
            variables: FxHashMap::default(),
            loops: FxHashMap::default(),
            bodies: FxHashMap::default(),
            place: 0,
            places: FxHashMap::default(),
            is_users: false,
        }
    }

    pub fn finish(self, number: usize) -> Result<()> {
        let (image, mut code) = (&mut self.linker.image, self.code);
        for instruction in &mut code {
            if let Op::Jump(label) | Op::JumpIfEqual(label) = &mut instruction.op {
                *label = self.labels[*label as usize];
            }
        }
        let (start, slots) = (image.code.len() as u32, slots::allocate(&mut code, self.slots, &mut image.loops));
        for instruction in &mut code {
            if let Op::Jump(target) | Op::JumpIfEqual(target) = &mut instruction.op {
                *target += start;
            }
        }
        image.code.extend(code);
        let function = &mut image.functions[number];
        (function.start, function.slots, function.is_users) = (start, slots, self.is_users);
        Ok(())
    }

    pub fn fresh(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    pub fn emit_to(&mut self, to: Slot, op: Op, given: &[Operand]) {
        let operands = std::array::from_fn(|index| given.get(index).copied().unwrap_or(Operand::ZERO));
        self.code.push(Instruction { op, to, operands, place: self.place });
    }

    pub fn emit(&mut self, op: Op, operands: &[Operand]) {
        self.emit_to(0, op, operands);
    }

    /// Emits an instruction, and gives its result.
    pub fn give(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let to = self.fresh();
        self.emit_to(to, op, operands);
        Operand::slot(to)
    }

    pub fn refuse(&mut self, what: String) {
        let text = self.linker.text(what);
        self.emit(Op::Unsupported(text), &[]);
    }

    pub fn label(&mut self) -> u32 {
        self.labels.push(0);
        self.labels.len() as u32 - 1
    }

    /// Puts `label` at the next instruction.
    pub fn land(&mut self, label: u32) {
        self.labels[label as usize] = self.code.len() as u32;
    }

    pub fn lower(&mut self, function: &ir::Function<'a>) {
        let mut order: Vec<usize> =
            (0..function.blocks.len()).filter(|&block| block == 0 || function.blocks[block].rank > 0).collect();
        order.sort_by_key(|&block| function.blocks[block].rank);
        let blocks: Vec<&Block<'a>> = order.iter().map(|&block| &function.blocks[block]).collect();
        self.promotion = Promotion::of(function, &blocks);
        self.bodies = order.iter().filter_map(|&head| Some((head, body_after_test(function, head)?))).collect();
        self.labels = vec![0; function.blocks.len()];
        if let Err(what) = self.take_parameters(function) {
            return self.refuse(what);
        }
        for phi in blocks.iter().flat_map(|block| &block.phis) {
            if let Ok(value) = self.blank(&phi.ty) {
                self.locals.insert(phi.result, value);
            }
        }
        let (unit, name) = (self.linker.units[self.unit].clone(), source_name(function.name));
        let has_lines = function.metadata.iter().any(|&(kind, _)| kind == "dbg");
        for (&number, block) in order.iter().zip(blocks) {
            self.land(number as u32);
            for instruction in &block.instructions {
                self.place = match instruction.attached.debug {
                    _ if unit.role != Role::Program => 0,
                    Some(location) => self.place_of(location, &name),
                    None if has_lines || !(self.linker.is_users)(unit.module.source.name()) => 0,
                    None => {
                        let (file, line) =
                            (unit.module.source.name().to_owned(), unit.module.source.position(instruction.span).0);
                        self.linker.place(Place { file, line: line as u32, column: 1, function: name.clone() })
                    }
                };
                self.is_users |= self.place != 0;
                if let Err(what) = self.instruction(function, number, instruction) {
                    self.refuse(what);
                    break;
                }
            }
        }
    }

    fn place_of(&mut self, location: Node, function: &str) -> PlaceId {
        *self.places.entry(location).or_insert_with(|| {
            let lines = self.linker.units[self.unit].module.source_lines(location);
            let own = lines.into_iter().find(|line| (self.linker.is_users)(&line.file));
            own.map_or(0, |own| {
                self.linker.place(Place {
                    file: own.file,
                    line: own.line,
                    column: own.column,
                    function: function.to_owned(),
                })
            })
        })
    }

    fn take_parameters(&mut self, function: &ir::Function<'a>) -> Lowered {
        let mut taken = 0;
        for (local, parameter) in function.parameters.iter().enumerate() {
            let value = self.take(&parameter.ty, &mut taken)?;
            self.locals.insert(local, value);
        }
        for (local, parameter) in function.parameters.iter().enumerate() {
            let by_value = parameter.attributes.all.iter().find(|attribute| attribute.name == "byval");
            if let (Some(Argument::Type(ty)), [pointer]) =
                (by_value.map(|attribute| &attribute.argument), &self.locals[&local][..])
            {
                let (original, size, name) =
                    (pointer.low, self.number(ty.size), self.linker.text(&function.locals[local].name));
                let copy = self.give(Op::Allocate(name), &[size]);
                self.builtin(Builtin::Copy, &[copy, original, size]);
                self.locals.insert(local, vec![Scalar::narrow(copy, 64)]);
            }
        }
        Ok(())
    }

    /// Goes from one block to another if `value` equals a constant, for each of the `cases`, and else to `otherwise`.
    pub fn branch(
        &mut self,
        function: &ir::Function<'a>,
        from: usize,
        cases: &[([Operand; 2], usize)],
        otherwise: usize,
    ) -> Lowered {
        let mut detours = Vec::new();
        for &(operands, to) in cases {
            let is_direct = function.blocks[to].phis.is_empty() && self.iteration_at(function, from, to).is_none();
            let label = if is_direct { to as u32 } else { self.label() };
            self.emit(Op::JumpIfEqual(label), &operands);
            detours.extend((!is_direct).then_some((label, to)));
        }
        let mut result = self.edge(function, from, otherwise);
        for (label, to) in detours {
            if let Err(what) = result {
                self.refuse(what);
            }
            self.land(label);
            result = self.edge(function, from, to);
        }
        result
    }

    /// If an iteration starts on this edge: the head of its loop, and whether there may have been an earlier one.
    fn iteration_at(&self, function: &ir::Function<'a>, from: usize, to: usize) -> Option<(usize, bool)> {
        let starts_here = function.blocks[to].heads_loop && !self.bodies.contains_key(&to);
        match self.bodies.get(&from) {
            Some(&body) if body == to => Some((from, true)),
            _ => starts_here.then_some((to, function.blocks[to].rank <= function.blocks[from].rank)),
        }
    }

    fn edge(&mut self, function: &ir::Function<'a>, from: usize, to: usize) -> Lowered {
        let (block, mut moves) = (&function.blocks[to], Vec::new());
        for phi in &block.phis {
            let incoming = phi
                .incoming
                .iter()
                .find(|(source, _)| *source == from)
                .ok_or("a `phi` without a value for this edge")?;
            let (value, own) = (self.value(&incoming.1)?, self.locals.get(&phi.result).cloned().unwrap_or_default());
            // One `phi` may read another, so all are read before any is written.
            for (slot, operand) in Scalar::words(&own).into_iter().zip(Scalar::words(&value)) {
                moves.push((slot, self.give(Op::Move, &[operand])));
            }
        }
        for (slot, operand) in moves {
            self.emit_to(slot.split().unwrap_or(0), Op::Move, &[operand]);
        }
        if let Some((block, repeats)) = self.iteration_at(function, from, to) {
            let loops = &mut self.linker.image.loops;
            let head = *self.loops.entry(block).or_insert_with(|| {
                loops.push(Vec::new());
                loops.len() as u32 - 1
            });
            self.emit(if repeats { Op::RepeatLoop(head) } else { Op::EnterLoop(head) }, &[]);
        }
        self.emit(Op::Jump(to as u32), &[]);
        Ok(())
    }
}
