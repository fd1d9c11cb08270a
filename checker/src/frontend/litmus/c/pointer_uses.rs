//! Holds each use of a pointer against the type of what it may point at.
//!
//! A cell is read and written as a whole, and an address counts cells. So a pointer of another type than its
//! location's means what it does in C only where the types make no difference.

use std::collections::BTreeMap;

use super::super::pointers::Pointers;
use super::super::range::Range;
use super::super::state::{Declared, State};
use super::super::types::{LONG, Type};
use super::Lowering;
use super::arithmetic::Value;
use crate::program::{Access, BinaryOp, Expr, Mode, Program, Width};
use crate::text::{Result, Span};

#[derive(Default)]
pub(in super::super) struct PointerUses {
    each: Vec<Use>,
    /// Whether some integer is cast to a pointer. If none is, arithmetic on integers leads to no access.
    pub(super) has_forged_pointer: bool,
}

struct Use {
    thread: usize,
    pointer: Value,
    /// What is added or subtracted, unless this is an access.
    step: Option<Expr>,
    span: Span,
}

impl Lowering<'_> {
    pub fn access(&mut self, pointer: Value, mode: Mode, span: Span) -> Access {
        let access = Access::new(pointer.expr.clone(), mode);
        self.uses.each.push(Use { thread: self.thread, pointer, step: None, span });
        access
    }

    /// `left op right`.
    pub fn binary(&mut self, left: Value, op: BinaryOp, right: Value, span: Span) -> Value {
        if matches!(op, BinaryOp::Add | BinaryOp::Sub) {
            let is_offset = |side: &Value, other: &Value| side.ty.pointers == 0 && other.ty.pointers > 0;
            for (side, other) in [(&left, &right), (&right, &left)].into_iter().filter(|(a, b)| !is_offset(a, b)) {
                // The distance between two pointers may be anything.
                let step = Some(if other.ty.pointers > 0 { Expr::Int(1) } else { other.expr.clone() });
                self.uses.each.push(Use { thread: self.thread, pointer: side.clone(), step, span });
            }
        }
        left.binary(op, right)
    }
}

/// The size of a value of `ty`, if that is known.
fn bytes(ty: Type) -> Option<u8> {
    (ty.pointers > 0).then_some(LONG).or(ty.base).map(|width| width.bits.div_ceil(8))
}

impl PointerUses {
    pub fn check(&self, program: &Program, state: &State, pointers: &Pointers, values: Range) -> Result<()> {
        let mut first_types = BTreeMap::new();
        for Use { thread, pointer, step, span } in &self.each {
            let mut targets = pointers.targets(*thread, &pointer.expr);
            // A register that is never written has given way to its initial value, in the program but not here.
            for register in pointer.expr.registers() {
                let initial = state.registers.get(&(Some(*thread), register.clone())).and_then(|it| it.values.get(&0));
                targets.extend(initial.into_iter().flat_map(|value| pointers.targets(*thread, value)));
            }
            for (name, declared) in targets.iter().filter_map(|name| state.locations.get_key_value(name)) {
                let misfit = match (step, pointer.ty.pointee().width()) {
                    (Some(step), _) if values.eval(step) != Range(0, 0) => self.misstep(pointer.ty, declared),
                    (None, Some(here)) => {
                        let holds_pointers = !pointers.contents(*thread, &Expr::Address(name.clone())).is_empty();
                        let first = *first_types.entry(name).or_insert(here);
                        mismatch(here, declared, first, holds_pointers, values)
                    }
                    _ => None,
                };
                if let Some(misfit) = misfit {
                    let error = program
                        .origin
                        .error(*span, format!("mixed-size accesses are not supported: `{name}` {misfit}"));
                    return Err(error.help(format!("use `{name}` only through pointers to its own type")));
                }
            }
        }
        Ok(())
    }

    /// Why adding to a value of `ty` would not move through the location as it does in C, if it would not.
    fn misstep(&self, ty: Type, declared: &Declared) -> Option<String> {
        let own = bytes(declared.ty).filter(|_| declared.length.is_some())?;
        let unit = match ty.width() {
            None if ty.pointers > 0 => bytes(ty.pointee()).unwrap_or(1),
            // The writer keeps pointers in `int64_t`, and has them count the elements of arrays of that type.
            Some(width) if self.has_forged_pointer && (width, declared.ty.width()) != (LONG, Some(LONG)) => 1,
            _ => own,
        };
        (unit != own).then(|| format!("has elements of {own} bytes, and this counts in steps of {unit}"))
    }
}

/// Why an access as `here` would not act on the whole location, if it would not. A location that has no type
/// takes that of its `first` access. No cell ever holds anything but `values`.
fn mismatch(here: Width, declared: &Declared, first: Width, holds_pointers: bool, values: Range) -> Option<String> {
    // Tests keep pointers in `int`s, but in nothing narrower.
    if here.bits < 32 && (holds_pointers || declared.ty.pointers > 0) {
        return Some(format!("is {here} here, and holds a pointer"));
    }
    let starts_within = declared.values.values().all(|value| values.eval(value).fits(first));
    let own = declared.ty.width().unwrap_or(if starts_within { first } else { LONG });
    // Such values have the same low bytes in both types, and no others.
    let agree = values.0 >= 0 && values.fits(here) && values.fits(own);
    let spans_elements = declared.length.is_some() && here.bits > own.bits;
    (own != here && (!agree || spans_elements)).then(|| format!("is {here} here, and {own} elsewhere"))
}
