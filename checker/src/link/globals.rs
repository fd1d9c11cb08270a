//! The first contents of global variables, and those of them that an outcome shows.

use std::ops::Range;

use super::operations::{binary, constant_offset};
use super::symbols::{Location, Role, source_name};
use super::{Linker, Lowered};
use crate::frontend::llvm::read::Linkage;
use crate::frontend::llvm::read::ir::{Op, Operand, Typed, Variable};
use crate::frontend::llvm::read::types::Shape;
use crate::machine::{Address, Column, Storage, mask};
use crate::text::Result;

/// A variable of more parts is one column.
const MOST_COLUMNS: usize = 32;

impl<'a> Linker<'a> {
    /// Fills the global at the address `found`, or the thread-local at that index. What cannot be filled stays missing.
    pub fn define_variable(&mut self, unit: usize, variable: &Variable<'a>, found: u64) -> Result<()> {
        let Some(initializer) = variable.initializer.as_ref().filter(|_| variable.ty.size < Address::OBJECT_BYTES)
        else {
            return Ok(());
        };
        let mut bytes = vec![0; variable.ty.size as usize];
        // C promises zeros where clang writes `undef`. Rust, which comes with a compiled library, does not.
        let is_rust = self.units.iter().any(|unit| unit.role == Role::Library);
        let undefined = if is_rust { undefined_parts(initializer, 0) } else { Vec::new() };
        if self.write(unit, initializer, &mut bytes).is_ok() {
            let (global, storage) = match (variable.thread_local, variable.constant) {
                (true, _) => (&mut self.image.thread_locals[found as usize], Storage::ThreadLocal),
                (_, true) => (&mut self.image.globals[Address::split(found).1], Storage::Constant),
                _ => (&mut self.image.globals[Address::split(found).1], Storage::Static),
            };
            (global.bytes, global.undefined, global.storage) = (bytes, undefined, storage);
        }
        Ok(())
    }

    fn write(&mut self, unit: usize, constant: &Typed<'a>, bytes: &mut [u8]) -> Lowered {
        let mut put = |new: &[u8]| bytes.iter_mut().zip(new).for_each(|(byte, new)| *byte = *new);
        let part = |index: usize| constant.ty.part(index as u64).map(|(offset, _)| offset as usize);
        match &constant.value {
            Operand::Zero | Operand::Undef | Operand::Poison => {}
            Operand::Bytes(text) => put(text),
            Operand::Aggregate(parts) => {
                for (index, own) in parts.iter().enumerate() {
                    self.write(
                        unit,
                        own,
                        part(index).and_then(|offset| bytes.get_mut(offset..)).ok_or("an ill-typed constant")?,
                    )?;
                }
            }
            Operand::Splat(each) => {
                for offset in (0..).map_while(part) {
                    self.write(unit, each, bytes.get_mut(offset..).ok_or("an ill-typed constant")?)?;
                }
            }
            _ => put(&self.evaluate(unit, constant)?.to_le_bytes()[..constant.ty.store_size().min(16) as usize]),
        }
        Ok(())
    }

    /// The value of a scalar constant.
    fn evaluate(&mut self, unit: usize, constant: &Typed<'a>) -> Lowered<u128> {
        let bits = constant.ty.bits().filter(|bits| (1..=128).contains(bits)).ok_or("a constant of this type")?;
        let value = match &constant.value {
            Operand::Int(value) => *value as u128,
            Operand::Zero | Operand::Undef | Operand::Poison => 0,
            Operand::Global(name) => match self.locate(unit, name).map_err(|error| error.to_string())? {
                Location::At(address) => address.into(),
                Location::PerThread(_) => return Err("the address of a thread-local as a constant".to_owned()),
            },
            Operand::Expression(op) => match &**op {
                Op::Cast("bitcast" | "ptrtoint" | "inttoptr" | "trunc" | "zext", _, from, _) => {
                    self.evaluate(unit, from)?
                }
                Op::Binary(name, _, a, b) => {
                    let (a, b) = (self.evaluate(unit, a)?, self.evaluate(unit, b)?);
                    binary(name)?.apply(bits, a, b).ok_or("a constant that divides by zero")?
                }
                Op::Offset { element, base, indices, .. } => self
                    .evaluate(unit, base)?
                    .wrapping_add(constant_offset(element, indices).ok_or("this constant address")? as u128),
                _ => return Err("this constant expression".to_owned()),
            },
            _ => return Err("this constant".to_owned()),
        };
        Ok(value & mask(bits))
    }

    /// The functions of a `list` such as `llvm.global_ctors`, by their priority.
    pub fn listed_functions(&mut self, list: &str) -> Result<Vec<Location>> {
        let mut found = Vec::new();
        for (unit, own) in self.units.clone().into_iter().enumerate().filter(|(_, own)| own.role == Role::Program) {
            let Some(list) = own.module.variable(list)? else { continue };
            let Some(Typed { value: Operand::Aggregate(entries), .. }) = &list.initializer else { continue };
            for entry in entries {
                if let Operand::Aggregate(fields) = &entry.value
                    && let [priority, Typed { value: Operand::Global(name), .. }, ..] = &fields[..]
                {
                    found.push((self.evaluate(unit, priority).unwrap_or(0), self.locate(unit, name)?));
                }
            }
        }
        found.sort_by_key(|&(priority, _)| priority);
        Ok(found.into_iter().map(|(_, function)| function).collect())
    }

    /// Makes columns of the variables that the first module defines, apart from those whose names start with `_`.
    pub fn observe_globals(&mut self) -> Result<()> {
        let module = self.units[0].module.clone();
        for &symbol in &module.globals {
            let (Some(variable), name) = (module.variable(symbol)?, source_name(symbol)) else { continue };
            let is_users = module.symbols[symbol].linkage != Linkage::Discardable
                && name.chars().all(|c| c.is_alphanumeric() || "_:.".contains(c))
                && !["_", ".", "llvm.", "std::"].iter().any(|start| name.starts_with(start))
                && !name.contains("::_");
            let holds_state = !variable.constant
                && !variable.alias
                && variable.initializer.is_some()
                && !is_lock(module.source.slice(module.symbols[symbol].span));
            if is_users
                && holds_state
                && let Location::At(address) = self.locate(0, symbol)?
            {
                let columns = parts(&variable).into_iter();
                self.image.columns.extend(columns.map(|(suffix, offset, bytes)| Column {
                    name: format!("{name}{suffix}"),
                    address: address + offset,
                    bytes: bytes as u32,
                }));
            }
        }
        Ok(())
    }
}

/// The bytes of a constant at `offset` that have no value.
fn undefined_parts(constant: &Typed<'_>, offset: usize) -> Vec<Range<usize>> {
    let inner = |(index, own)| Some(undefined_parts(own, offset + constant.ty.part(index)?.0 as usize));
    match &constant.value {
        Operand::Undef | Operand::Poison => Vec::from_iter(Some(offset..offset + constant.ty.size as usize)),
        Operand::Aggregate(parts) => (0..).zip(parts.iter()).filter_map(inner).flatten().collect(),
        _ => Vec::new(),
    }
}

/// Whether the text of a global says that it is one of the thread library's objects, whose bytes tell a user nothing.
fn is_lock(text: &str) -> bool {
    const TYPES: [&str; 11] = [
        "pthread_mutex",
        "pthread_cond",
        "pthread_rwlock",
        "pthread_barrier",
        ".sem_t ",
        ".mtx_t ",
        ".cnd_t ",
        "std::mutex\"",
        "std::recursive_mutex\"",
        "std::shared_mutex\"",
        "std::condition_variable\"",
    ];
    let Some((_, rest)) = text.split_once(" global ") else { return false };
    // An initializer gives the union the type of its first member.
    let ty = rest.strip_prefix("{ ").filter(|inner| inner.starts_with("%struct.__pthread")).unwrap_or(rest);
    let name = ty.split_inclusive(' ').next().unwrap_or_default();
    name.starts_with('%') && !name.contains(['<', '*']) && TYPES.iter().any(|own| name.contains(own))
}

/// The scalars of a variable, each with what follows the variable's name in its own, its offset and its size.
fn parts(variable: &Variable<'_>) -> Vec<(String, u64, u64)> {
    let (ty, word) = (&variable.ty, variable.align.unwrap_or(1).clamp(1, 8));
    let mut parts: Vec<(u64, u64)> = match ty.leaves() {
        Ok(leaves) if leaves.iter().all(|leaf| leaf.bits > 8) => {
            leaves.iter().map(|leaf| (leaf.offset as u64, u64::from(leaf.bits).div_ceil(8))).collect()
        }
        // rustc gives most of a static no type but its bytes, and they may come to hold a pointer.
        _ => (0..ty.size)
            .step_by(word as usize)
            .take(MOST_COLUMNS + 1)
            .map(|offset| (offset, word.min(ty.size - offset)))
            .collect(),
    };
    if parts.len() > MOST_COLUMNS {
        parts = vec![(0, ty.size)];
    }
    let suffix = |offset: u64, size: u64| match &ty.shape {
        _ if parts.len() == 1 => String::new(),
        Shape::Array(_, element) if element.size == size => format!("[{}]", offset / size),
        _ => format!("+{offset}"),
    };
    parts.iter().map(|&(offset, size)| (suffix(offset, size), offset, size)).collect()
}
