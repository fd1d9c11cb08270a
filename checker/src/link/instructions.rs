//! LLVM's instructions, apart from calls. Arithmetic wraps, whatever its flags promise.

use super::Lowered;
use super::function::Body;
use super::operations::{binary, comparison, known_index};
use super::scalar::{Scalar, Value};
use crate::frontend::llvm::read::ir::{self, Function, Instruction, Ordering, Typed};
use crate::frontend::llvm::read::types::{FloatKind, Shape, Type};
use crate::machine::{Arithmetic, Comparison, Op, Operand, mask};
use crate::program::Mode;

fn computable(ty: &Type) -> Lowered {
    match ty.element().shape {
        Shape::Float(FloatKind::Single | FloatKind::Double) | Shape::Int(_) => Ok(()),
        _ => Err(format!("arithmetic on the type `{ty}`")),
    }
}

/// Where the part at `path` lies among the leaves of `ty`.
fn leaves_at(mut ty: &Type, path: &[u64]) -> Lowered<std::ops::Range<usize>> {
    let mut first = 0;
    for &index in path {
        for earlier in (0..index).map_while(|earlier| ty.part(earlier)) {
            first += earlier.1.leaves()?.len();
        }
        ty = ty.part(index).ok_or("an index outside its aggregate")?.1;
    }
    Ok(first..first + ty.leaves()?.len())
}

/// The mode of an atomic access. `unordered` has no weaker counterpart that is free of races.
fn mode(ordering: &Ordering<'_>) -> Mode {
    if ordering.mode == Mode::Unordered { Mode::Rlx } else { ordering.mode }
}

fn atomic_bytes(bits: u8) -> Lowered<u8> {
    if bits <= 64 { Ok(bits.div_ceil(8)) } else { Err(format!("an atomic access of {bits} bits")) }
}

impl<'a> Body<'_, 'a> {
    /// Lowers an instruction of the block `from`.
    pub fn instruction(&mut self, function: &Function<'a>, from: usize, instruction: &Instruction<'a>) -> Lowered {
        if let Some(local) = instruction.result.filter(|local| self.promotion.pointers.contains_key(local)) {
            self.forget(local);
            return Ok(());
        }
        let value = match &instruction.op {
            // A fence for signal handlers orders nothing between threads.
            ir::Op::Fence(ordering) if ordering.scope == Some("singlethread") => Vec::new(),
            ir::Op::Fence(ordering)
            | ir::Op::Load { ordering, .. }
            | ir::Op::Store { ordering, .. }
            | ir::Op::Rmw { ordering, .. }
            | ir::Op::Cas { ordering, .. }
                if ordering.scope.is_some() =>
            {
                return Err("an atomic operation with a `syncscope`".to_owned());
            }
            ir::Op::Alloca(ty, count) => {
                let mut size = self.integer(ty.size.into(), 64);
                if let Some(count) = count {
                    let count = self.scalar(count)?;
                    size = self.compute(Arithmetic::Mul, size, count);
                }
                let name =
                    instruction.result.map_or("", |local| &function.locals[local].name).trim_end_matches(".addr");
                let name = self.linker.text(if name.starts_with(char::is_alphabetic) { name } else { "local" });
                vec![Scalar::narrow(self.give(Op::Allocate(name), &[size.low]), 64)]
            }
            ir::Op::Load { ty, pointer, ordering } => self.load(ty, pointer, mode(ordering), instruction)?,
            ir::Op::Store { value, pointer, ordering } => {
                return self.store(
                    value,
                    pointer,
                    if instruction.attached.nontemporal { Mode::Nt } else { mode(ordering) },
                );
            }
            ir::Op::Rmw { op, pointer, value, ordering } => {
                let (pointer, value) = (self.scalar(pointer)?, self.scalar(value)?);
                let op = Op::Update(atomic_bytes(value.bits)?, mode(ordering), binary(op)?);
                vec![Scalar::narrow(self.give(op, &[pointer.low, value.low]), value.bits)]
            }
            ir::Op::Cas { operands, ordering, failure, weak } => {
                let [pointer, expected, new] =
                    [self.scalar(&operands[0])?, self.scalar(&operands[1])?, self.scalar(&operands[2])?];
                let op = Op::Exchange {
                    bytes: atomic_bytes(new.bits)?,
                    success: mode(ordering),
                    failure: *failure,
                    weak: *weak,
                };
                let old = self.give(op, &[pointer.low, expected.low, new.low]);
                vec![Scalar::narrow(old, new.bits), Scalar::narrow(self.give(Op::Take(0), &[]), 1)]
            }
            ir::Op::Fence(ordering) => {
                self.emit(Op::Fence(ordering.mode), &[]);
                Vec::new()
            }
            ir::Op::Call(call) => {
                let value = self.call(call)?;
                self.locals.extend(instruction.result.map(|local| (local, value)));
                return call.then.map_or(Ok(()), |[returned, _]| self.branch(function, from, &[], returned));
            }
            ir::Op::Jump(to) => return self.branch(function, from, &[], *to),
            ir::Op::Branch(condition, then, otherwise) => {
                let condition = self.scalar(condition)?.low;
                return self.branch(function, from, &[([condition, Operand::ZERO], *otherwise)], *then);
            }
            ir::Op::Switch { value, otherwise, cases } => {
                let (value, mut tests) = (self.scalar(value)?, Vec::new());
                for (case, to) in cases {
                    let case = self.scalar(case)?;
                    let operands = match value.bits {
                        ..=64 => [value.low, case.low],
                        _ => [self.compute(Arithmetic::Unsigned(Comparison::EQUAL), value, case).low, self.number(1)],
                    };
                    tests.push((operands, *to));
                }
                return self.branch(function, from, &tests, *otherwise);
            }
            ir::Op::Return(value) => {
                let value = value.as_ref().map(|value| self.value(value)).transpose()?;
                let words = Scalar::words(&value.unwrap_or_default());
                // This is all that is left of Rust's `assume_init` if the value is not used.
                if function.return_attributes.noundef && function.name.contains("assume_init") {
                    words.iter().for_each(|&word| self.emit(Op::Require(true), &[word]));
                }
                self.pass(&words);
                self.emit(Op::Return(function.name == "main"), &[]);
                Vec::new()
            }
            ir::Op::Unreachable => {
                self.emit(Op::Unreachable, &[]);
                Vec::new()
            }
            op => self.pure(op)?,
        };
        self.locals.extend(instruction.result.map(|local| (local, value)));
        Ok(())
    }

    /// Makes each part of a promoted variable undefined. It does nothing for any other local.
    pub fn forget(&mut self, variable: usize) {
        for (offset, bytes) in self.promotion.parts.get(&variable).cloned().unwrap_or_default() {
            let (slot, undefined) = (self.variable(variable, offset), self.undefined(8 * bytes));
            self.emit_to(slot, Op::Move, &[undefined.low]);
        }
    }

    fn variable(&mut self, variable: usize, offset: i64) -> u32 {
        let fresh = self.fresh();
        *self.variables.entry((variable, offset)).or_insert(fresh)
    }

    pub fn plus(&mut self, pointer: Scalar, offset: i64) -> Scalar {
        if offset == 0 { pointer } else { self.with(Arithmetic::Add, pointer, offset as u128) }
    }

    fn load(&mut self, ty: &Type, pointer: &Typed<'a>, mode: Mode, instruction: &Instruction<'a>) -> Lowered<Value> {
        if !ty.is_bytewise() {
            return Err(format!("a load of the type `{ty}`"));
        }
        let mut value = Vec::new();
        for leaf in ty.leaves()? {
            let bytes = leaf.bits.div_ceil(8);
            let mut loaded = Scalar::narrow(Operand::ZERO, 8 * bytes);
            if let Some((variable, offset)) = self.promotion.target(pointer) {
                let slot = self.variable(variable, offset + leaf.offset);
                loaded.low = self.give(Op::Move, &[Operand::slot(slot)]);
            } else {
                let base = self.scalar(pointer)?;
                let op = if mode == Mode::Na {
                    Op::Load(bytes.min(8))
                } else {
                    Op::AtomicLoad(atomic_bytes(leaf.bits)?, mode)
                };
                let address = self.plus(base, leaf.offset).low;
                loaded.low = self.give(op, &[address]);
                if bytes > 8 {
                    let address = self.plus(base, leaf.offset + 8).low;
                    loaded.high = self.give(Op::Load(bytes - 8), &[address]);
                }
                // clang gives a type to the loads of scalars, and none to those that merely copy a struct with its padding.
                if instruction.promised.noundef || instruction.attached.aliasing.tbaa.is_some() && bytes > 1 {
                    let all = self.number(mask(8 * u32::from(bytes.min(8))) as u64);
                    self.emit(Op::Require(instruction.promised.noundef), &[loaded.low, all]);
                }
            }
            value.push(self.resize(loaded, leaf.bits));
        }
        Ok(value)
    }

    fn store(&mut self, typed: &Typed<'a>, pointer: &Typed<'a>, mode: Mode) -> Lowered {
        if !typed.ty.is_bytewise() {
            return Err(format!("a store of the type `{}`", typed.ty));
        }
        for (leaf, scalar) in typed.ty.leaves()?.into_iter().zip(self.value(typed)?) {
            let bytes = leaf.bits.div_ceil(8);
            if let Some((variable, offset)) = self.promotion.target(pointer) {
                let slot = self.variable(variable, offset + leaf.offset);
                self.emit_to(slot, Op::Move, &[scalar.low]);
                continue;
            }
            let base = self.scalar(pointer)?;
            let op = if mode == Mode::Na {
                Op::Store(bytes.min(8))
            } else {
                Op::AtomicStore(atomic_bytes(leaf.bits)?, mode)
            };
            let address = self.plus(base, leaf.offset).low;
            self.emit(op, &[address, scalar.low]);
            if bytes > 8 {
                let address = self.plus(base, leaf.offset + 8).low;
                self.emit(Op::Store(bytes - 8), &[address, scalar.high]);
            }
        }
        Ok(())
    }

    /// `op` on each lane of `a` and `b`.
    fn lanewise(&mut self, op: Arithmetic, a: &Typed<'a>, b: &Typed<'a>) -> Lowered<Value> {
        Ok(self.value(a)?.into_iter().zip(self.value(b)?).map(|(a, b)| self.compute(op, a, b)).collect())
    }

    /// An operation that touches no memory, as an instruction or in a constant.
    pub fn pure(&mut self, op: &ir::Op<'a>) -> Lowered<Value> {
        let outside = || "an index outside its aggregate".to_owned();
        Ok(match op {
            ir::Op::Binary(name, _, a, b) | ir::Op::FloatBinary(name, _, a, b) => {
                computable(&a.ty).and_then(|()| self.lanewise(binary(name)?, a, b))?
            }
            ir::Op::Compare(name, _, a, b) if name.starts_with('s') => {
                self.lanewise(Arithmetic::Signed(comparison(name)), a, b)?
            }
            ir::Op::Compare(name, _, a, b) => self.lanewise(Arithmetic::Unsigned(comparison(name)), a, b)?,
            ir::Op::FloatCompare(name, _, a, b) => {
                computable(&a.ty).and_then(|()| self.lanewise(Arithmetic::Float(comparison(name)), a, b))?
            }
            ir::Op::FloatNegate(_, a) => {
                self.value(a)?.into_iter().map(|a| self.with(Arithmetic::Xor, a, 1 << (a.bits - 1))).collect()
            }
            ir::Op::Cast(name, _, from, to) => self.cast(name, from, to)?,
            ir::Op::Select(_, parts) => {
                let [conditions, then, otherwise] =
                    [self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?];
                let lanes = conditions.into_iter().cycle().zip(then.into_iter().zip(otherwise));
                lanes.map(|(condition, (then, otherwise))| self.select(condition, then, otherwise)).collect()
            }
            ir::Op::Offset { element, base, indices, .. } => vec![self.offset(element, base, indices)?],
            ir::Op::Extract { whole, path } => {
                self.value(whole)?.get(leaves_at(&whole.ty, path)?).ok_or_else(outside)?.to_vec()
            }
            ir::Op::Insert { whole, part, path } => self.insert(whole, part, path)?,
            ir::Op::ExtractElement(parts) => {
                let index = known_index(&parts[1]).ok_or("a variable index into a vector")?;
                vec![*self.value(&parts[0])?.get(index as usize).ok_or_else(outside)?]
            }
            ir::Op::InsertElement(parts) => self.insert(
                &parts[0],
                &parts[1],
                &[known_index(&parts[2]).ok_or("a variable index into a vector")? as u64],
            )?,
            ir::Op::Shuffle(parts) => {
                let (lanes, mask) = ([self.value(&parts[0])?, self.value(&parts[1])?].concat(), self.value(&parts[2])?);
                let lane =
                    |index: Scalar| lanes.get(self.known(index).unwrap_or(0) as usize).copied().ok_or_else(outside);
                mask.into_iter().map(lane).collect::<Lowered<Value>>()?
            }
            ir::Op::Freeze(a) => {
                let value = self.value(a)?;
                let frozen = |a: Scalar| Scalar {
                    low: self.give(Op::Freeze, &[a.low]),
                    high: self.give(Op::Freeze, &[a.high]),
                    ..a
                };
                value.into_iter().map(frozen).collect()
            }
            ir::Op::NextArgument(..) => return Err("a variadic function".to_owned()),
            ir::Op::IndirectBranch(..) => return Err("a computed `goto`".to_owned()),
            _ => return Err("an exception".to_owned()),
        })
    }

    fn insert(&mut self, whole: &Typed<'a>, part: &Typed<'a>, path: &[u64]) -> Lowered<Value> {
        let (mut value, part) = (self.value(whole)?, self.value(part)?);
        let leaves = value.get_mut(leaves_at(&whole.ty, path)?).ok_or("an index outside its aggregate")?;
        leaves.iter_mut().zip(part).for_each(|(old, new)| *old = new);
        Ok(value)
    }

    fn cast(&mut self, name: &str, from: &Typed<'a>, to: &Type) -> Lowered<Value> {
        let (value, bits) = (self.value(from)?, to.leaves()?.first().ok_or("a cast to an empty type")?.bits);
        let op = match name {
            "bitcast" => return self.regroup(&value, bits),
            "sext" => Arithmetic::SignExtend,
            "fptrunc" | "fpext" => Arithmetic::FloatToFloat,
            "fptosi" => Arithmetic::FloatToSigned,
            "fptoui" => Arithmetic::FloatToUnsigned,
            "sitofp" => Arithmetic::SignedToFloat,
            "uitofp" => Arithmetic::UnsignedToFloat,
            _ => return Ok(value.into_iter().map(|lane| self.resize(lane, bits)).collect()),
        };
        computable(&from.ty).and(computable(to))?;
        Ok(value.into_iter().map(|lane| self.convert(op, lane, bits)).collect())
    }

    fn offset(&mut self, element: &Type, base: &Typed<'a>, indices: &[Typed<'a>]) -> Lowered<Scalar> {
        let (mut pointer, mut ty, mut constant) = (self.scalar(base)?, element, 0_i64);
        for (position, index) in indices.iter().enumerate() {
            let known = known_index(index);
            let (fixed, scale, inner) = ty.step(position, known).ok_or("this `getelementptr`")?;
            (ty, constant) = (inner, constant.wrapping_add(fixed).wrapping_add(scale.wrapping_mul(known.unwrap_or(0))));
            if known.is_none() {
                let (index, scale) = (self.scalar(index)?, self.number(scale as u64));
                pointer.low = self.give(Op::Index(index.bits.min(64)), &[pointer.low, index.low, scale]);
            }
        }
        Ok(self.plus(pointer, constant))
    }
}
