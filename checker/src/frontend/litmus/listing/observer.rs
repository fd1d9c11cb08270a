//! Observes the source's integers where they are not the cells of the assembly.
//!
//! ARMv7 stores an `int64_t` as two words. So one more thread waits for the others to end, and puts the integer together.

use std::collections::BTreeSet;

use super::link::Linked;
use crate::frontend::flags::Values;
use crate::frontend::litmus::asm::Exprs;
use crate::frontend::litmus::asm::library::{barrier, plain_access};
use crate::frontend::litmus::header::Arch;
use crate::frontend::litmus::pointers::offset;
use crate::frontend::litmus::registers::extend;
use crate::frontend::litmus::rename::replacements;
use crate::frontend::litmus::types::cast;
use crate::program::{BinaryOp, Expr, Location, Mode, Name, Names, Program, Stmt, StmtKind, Thread, Width};

/// Names the final values of integers in variables.
pub struct Observer<'a> {
    linked: &'a Linked,
    arch: Arch,
    taken: BTreeSet<Name>,
    /// What the added thread does once the others have ended.
    body: Vec<Stmt>,
}

impl<'a> Observer<'a> {
    pub(super) fn new(linked: &'a Linked, arch: Arch) -> Observer<'a> {
        let Names { registers, locations } = Names::of(&linked.program);
        Observer { linked, arch, taken: registers.into_keys().chain(locations.into_keys()).collect(), body: Vec::new() }
    }

    fn fresh(&mut self, stem: &str) -> Name {
        let stem: Name = stem.into();
        replacements([&stem], |_| false, &mut self.taken).remove(&stem).expect("each name is replaced")
    }

    /// The cell or the register that ends with the integer of type `ty` at the byte `at` of `variable`.
    pub fn integer(&mut self, variable: &Name, at: usize, ty: Width) -> Name {
        let (declared, name) = (&self.linked.state.locations[variable], self.linked.renaming.location(variable));
        let (bits, stride) = (declared.ty.width().map_or(ty.bits, |own| own.bits), declared.stride.unwrap_or(1));
        let bytes = usize::from(bits / 8);
        if bits == ty.bits && at.is_multiple_of(bytes) {
            return if declared.length.is_some() { format!("{name}[{}]", at / bytes * stride).into() } else { name };
        }
        let (end, mut value) = ((at + usize::from(ty.bits / 8)).div_ceil(bytes), Expr::Int(0));
        for cell in at / bytes..end.min(declared.length.unwrap_or(1)) {
            let register = self.fresh("%part");
            let access =
                plain_access(self.arch, offset(Expr::Address(name.clone()), Expr::Int((cell * stride) as i64)));
            self.body.push(StmtKind::Load { register: register.clone(), access }.into());
            let (part, place) =
                (extend(Expr::Register(register), bits, false), 8 * (cell * bytes) as i64 - 8 * at as i64);
            let part = Exprs.with(if place < 0 { BinaryOp::UShr } else { BinaryOp::Shl }, part, place.abs());
            value = Expr::binary(BinaryOp::BitOr, value, part);
        }
        let register = self.fresh("%final");
        self.body.push(StmtKind::Assign { register: register.clone(), value: cast(ty, value) }.into());
        format!("{}:{register}", self.linked.program.threads.len()).into()
    }

    /// The program, with the added thread if it needs one. By message passing, that thread reads the last store to
    /// each cell. No access follows its events or the flags, so they forbid nothing else.
    pub fn program(mut self) -> Program {
        let (mut program, mut waits) = (self.linked.program.clone(), Vec::new());
        if self.body.is_empty() {
            return program;
        }
        let fence = Stmt::from(StmtKind::Fence(barrier(self.arch).unwrap_or(Mode::Mf)));
        for thread in &mut program.threads {
            let (flag, register) = (self.fresh("%done"), self.fresh("%seen"));
            let access = plain_access(self.arch, Expr::Address(flag.clone()));
            thread.body.extend([fence.clone(), StmtKind::Store { access: access.clone(), value: Expr::Int(1) }.into()]);
            waits.push(Stmt::from(StmtKind::Load { register: register.clone(), access }));
            waits.push(StmtKind::Assume(Expr::Register(register)).into());
            program.init.push(Location::scalar(flag, Expr::Int(0)));
        }
        program.threads.push(Thread::new([waits, vec![fence], self.body].concat()));
        program
    }
}
