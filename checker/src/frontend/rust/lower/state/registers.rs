//! Constant propagation in one thread's registers, as its statements are written.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Expr, Name};

#[derive(Default)]
pub struct Registers {
    /// Registers that may be written again.
    pub mutable: FxHashSet<Name>,
    /// The values of registers that are written once, and of the others at this point.
    pub fixed: FxHashMap<Name, i64>,
    pub current: FxHashMap<Name, i64>,
    /// The mutable registers in the order in which they were written.
    pub written: Vec<Name>,
}

impl Registers {
    /// Notes an assignment of `value`.
    pub fn assign(&mut self, register: &Name, value: &Expr) {
        let (known, mutable) = (self.simplified(value).constant(), self.mutable.contains(register));
        self.written.extend(mutable.then(|| register.clone()));
        let values = if mutable { &mut self.current } else { &mut self.fixed };
        match known {
            Some(known) => _ = values.insert(register.clone(), known),
            None => _ = values.remove(register),
        }
    }

    /// `expr` with the registers whose values are known replaced by those.
    pub fn simplified(&self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        expr.walk_mut(&mut |part| {
            if let Expr::Register(name) = part
                && let Some(&value) = self.fixed.get(name).or_else(|| self.current.get(name))
            {
                *part = Expr::Int(value);
            }
        });
        expr.constant().map_or(expr, Expr::Int)
    }

    /// Whether a later assignment may change the value of `expr`.
    pub fn may_change(&self, expr: &Expr) -> bool {
        expr.registers().into_iter().any(|name| self.mutable.contains(name))
    }

    /// Where paths meet, forgets the values of the registers written since `mark`.
    pub fn forget(&mut self, mark: usize) {
        self.written[mark..].iter().for_each(|register| _ = self.current.remove(register));
    }
}
