//! From a pointer to the bytes that it points at. A pointer that is not constant forks over where it may lead.

use std::sync::Arc;

use super::super::read::ir::{Operand, Variable};
use super::super::read::{Linkage, SymbolKind};
use super::super::world::{Object, Origin, SPACING, split};
use super::output::Role;
use super::scalar::Scalar;
use super::stack::on_stack;
use super::term::{Form, Term};
use super::{Flow, Halt, Lowering, Side};
use crate::program::{BinaryOp, UnaryOp};

/// Elements that a variable index may choose among.
const MOST_ELEMENTS: i64 = 32;
const MOST_OBJECTS: usize = 256;
/// Nothing lies in the pages on either side of null, where libraries put their sentinels and error codes.
const PAGE: i64 = 4096;

/// An object and an offset in it.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Stack(usize, i64),
    Object(usize, i64),
}

impl Spot {
    pub fn plus(self, bytes: i64) -> Spot {
        match self {
            Spot::Stack(alloca, offset) => Spot::Stack(alloca, offset + bytes),
            Spot::Object(object, offset) => Spot::Object(object, offset + bytes),
        }
    }
}

impl<'a> Lowering<'_, 'a> {
    /// The address of a global or a function.
    pub(super) fn global(&mut self, mut name: &'a str) -> Flow<i64> {
        if let Some(alias) = self.module.variable(name)?.filter(|variable| variable.alias) {
            match alias.initializer.as_ref().map(|aliasee| &aliasee.value) {
                Some(Operand::Global(other))
                    if alias.definitive && self.module.variable(other)?.is_none_or(|it| !it.alias) =>
                {
                    name = other
                }
                _ => return Err(self.unsupported(format!("the alias `@{name}`"))),
            }
        }
        let mut object = Object::new(Origin::Global(name), name, format!("@{name}"));
        let variable = self.module.variable(name)?;
        object.size = variable.as_ref().map(|variable| variable.ty.size as i64).filter(|&size| size > 0);
        object.invariant = variable.is_none_or(|variable| variable.constant);
        // If the address gets out in one module alone, the function that lets it out shows that.
        object.exclusive = object.invariant || self.versions.modules.iter().any(|module| module.confines(name));
        object.nullable = self.module.symbols[name].interposable && self.module.is_declared(name, "extern_weak");
        if self.world.objects.len() >= MOST_OBJECTS {
            return Err(self.unsupported(format!("a function that mentions more than {MOST_OBJECTS} globals")));
        }
        let object = self.world.add(object);
        Ok(self.world.address(object))
    }

    /// Fails if the pass has deleted or remade a variable that only its module can see.
    pub(super) fn require_kept(&self, name: &'a str) -> Flow {
        let local = self.module.symbols.get(name).is_some_and(|symbol| symbol.linkage == Linkage::Local);
        let [old, new] = self.versions.modules.map(|module| module.variable(name));
        let form = |variable: Arc<Variable>| (variable.constant, variable.ty.size, variable.ty.bits());
        if local && old?.map(form) != new?.map(form) {
            let done = if self.side == Side::Source { "removed or remade" } else { "added" };
            return Err(self.unsupported(format!(
                "what a pass may conclude from a whole module: it {done} the internal `@{name}`"
            )));
        }
        Ok(())
    }

    /// The function that `pointer` is the address of.
    pub(super) fn callee(&mut self, pointer: Scalar) -> Flow<&'a str> {
        let (address, variable) = self.summands(pointer.term)?;
        let object = self.world.object_at(address).filter(|_| variable.is_empty());
        match object.map(|object| &self.world.objects[object].origin) {
            Some(&Origin::Global(name))
                if self.module.symbols.get(name).is_some_and(|it| it.kind != SymbolKind::Variable) =>
            {
                Ok(name)
            }
            _ => Err(self.unsupported("a call through a pointer")),
        }
    }

    /// `address` as a constant and the terms that are added to it.
    fn summands(&self, address: Term) -> Flow<(i64, Vec<Term>)> {
        const MOST: usize = 1024;
        let (mut constant, mut variable, mut pending) = (0_i64, Vec::new(), vec![address]);
        for _ in 0..MOST {
            let Some(term) = pending.pop() else { return Ok((constant, variable)) };
            match (self.known(term), self.terms[term].form) {
                (Some(value), _) => constant = constant.wrapping_add(value),
                (_, Form::Binary(BinaryOp::Add, a, b)) => pending.extend([a, b]),
                (_, Form::Select(condition, a, b)) => pending.push(if self.decide(condition)? { a } else { b }),
                // Sums of 32-bit pointers wrap.
                (_, Form::Unary(UnaryOp::Cast(width), sum))
                    if width.bits == 32 && term == address && !self.provenance.is_from_outside(term) =>
                {
                    pending.push(sum)
                }
                _ => variable.push(term),
            }
        }
        Err(self.unsupported("an address with so many parts"))
    }

    /// Where the `size` bytes at `pointer` are. Behaviour is undefined if they are in no object.
    pub(super) fn locate(&mut self, pointer: Scalar, size: i64) -> Flow<Spot> {
        let address = self.defined(pointer)?;
        let (constant, variable) = self.summands(address)?;
        let address = match *variable {
            [] => constant,
            _ if split(constant).0 != -1 => self.element(constant, &variable, size)?,
            [read] if self.provenance.is_from_outside(read) => self.pointee(read, constant, size)? + constant,
            _ => return Err(self.unsupported("an access through a pointer that is computed or changes in a loop")),
        };
        match self.spot(address)? {
            (Spot::Stack(_, offset) | Spot::Object(_, offset), Some(room)) if offset < 0 || offset + size > room => {
                Err(Halt::Undefined)
            }
            (spot, _) => Ok(spot),
        }
    }

    /// What is at `address`, and the size of its object if that is known.
    pub(super) fn spot(&self, address: i64) -> Flow<(Spot, Option<i64>)> {
        let (range, offset) = split(address);
        if let Some(object) = self.world.object_at(address) {
            return Ok((Spot::Object(object, offset), self.world.objects[object].size));
        }
        match on_stack(address) {
            Some((alloca, offset)) if alloca < self.path.stack.len() => {
                Ok((Spot::Stack(alloca, offset), Some(self.path.stack[alloca].size)))
            }
            _ if range == -1 && offset.abs() < 2 * PAGE && !self.path.frame().function.effects.null_is_valid => {
                Err(Halt::Undefined)
            }
            _ => Err(self.unsupported("an access at a fixed address")),
        }
    }

    /// Forks over the elements of the object at `base` that adding `variable` may reach.
    fn element(&mut self, base: i64, variable: &[Term], size: i64) -> Flow<i64> {
        let (Spot::Stack(_, start) | Spot::Object(_, start), room) = self.spot(base)?;
        let scaled = |term: Term| match self.terms[term].form {
            Form::Binary(BinaryOp::Mul, index, factor) => self.terms.constant(factor).map(|factor| (index, factor)),
            Form::Binary(BinaryOp::Shl, index, shift) => {
                self.terms.constant(shift).map(|shift| (index, 1 << (shift & 63)))
            }
            _ => None,
        };
        let scaled: Vec<(Term, i64)> = variable
            .iter()
            .map(|&term| scaled(term).filter(|it| (1..SPACING).contains(&it.1)).unwrap_or((term, 1)))
            .collect();
        let stride = scaled.iter().fold(0, |stride, (_, factor)| gcd(stride, *factor));
        let index = scaled.into_iter().fold(Term::ZERO, |sum, (index, factor)| {
            let part = self.terms.with(BinaryOp::Mul, index, factor / stride);
            self.terms.binary(BinaryOp::Add, sum, part)
        });
        let (mut first, mut last) = self.terms.bounds(&self.path.facts, index);
        if let Some(room) = room {
            (first, last) = (first.max(-start.div_euclid(stride)), last.min((room - size - start).div_euclid(stride)));
        }
        let near = |index: i64| index.saturating_mul(stride).unsigned_abs() < SPACING as u64 / 4;
        if last.saturating_sub(first) >= MOST_ELEMENTS || !near(first) || !near(last) {
            return Err(
                self.unsupported(format!("a variable index that may choose among more than {MOST_ELEMENTS} elements"))
            );
        }
        for element in first..=last {
            let chosen = self.terms.with(BinaryOp::Eq, index, element);
            if self.decide(chosen)? {
                return Ok(base + element * stride);
            }
        }
        Err(Halt::Undefined)
    }

    /// Forks over the objects that a pointer which came from outside may lead to.
    fn pointee(&mut self, pointer: Term, offset: i64, size: i64) -> Flow<i64> {
        self.world.note("a pointer that is read from memory is followed to just a few objects");
        let from = self.provenance.origins[&pointer].clone();
        let bare = from.strip_prefix(Role::Input.prefix()).unwrap_or(&from);
        let name = format!("at_{bare}");
        let own = self.world.add(Object::new(Origin::Pointee(from.clone()), &name, format!("the pointer in {bare}")));
        let second = Origin::SecondPointee(from.clone());
        if self.path.followed.iter().any(|other| *other != pointer && self.provenance.origins[other] == from) {
            self.world.add(Object::new(second.clone(), &format!("{name}2"), format!("another pointer in {bare}")));
        } else if self.path.followed.last() != Some(&pointer) {
            self.path.followed.push(pointer);
        }
        let fits = |&other: &usize| {
            let object = &self.world.objects[other];
            let is_alike = object.cells.get(&offset).is_some_and(|cell| cell.size == size);
            object.escapes || (is_alike && !self.world.objects[own].unlike.contains(&other))
        };
        let others = self.world.find(&second).into_iter().chain(self.world.reachable.iter().copied().filter(fits));
        // Where objects are merged, one location may hold pointers to cells of several sizes.
        let is_merged = self.world.objects.iter().any(|it| it.placed.and_then(|at| self.world.object_at(at)).is_some());
        let has_room = |&object: &usize| {
            let at = self.world.address(object) + offset;
            let clashes = |host: usize| self.world.objects[host].clash(split(at).1, size).is_some();
            !is_merged || !self.world.object_at(at).is_some_and(clashes)
        };
        for object in std::iter::once(own).chain(others).filter(has_room).collect::<Vec<usize>>() {
            let address = self.world.address(object);
            let leads_there = self.terms.with(BinaryOp::Eq, pointer, address);
            if self.decide(leads_there)? {
                return Ok(address);
            }
        }
        Err(Halt::Undefined)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
