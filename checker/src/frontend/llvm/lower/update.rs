//! Read-modify-writes. On an `alloca`, or if they are atomic only within their thread, they are a load and a store.

use super::super::read::ir::Flags;
use super::access::AccessFlags;
use super::output::Role;
use super::path::{Value, is_relaxed};
use super::pointer::Spot;
use super::scalar::{Scalar, width};
use super::term::Term;
use super::{Flow, Lowering};
use crate::program::{Access, BinaryOp, Expr, Kind, Mode, Stmt, StmtKind, Update, UpdateOp};

impl<'a> Lowering<'_, 'a> {
    pub(super) fn fetch(&mut self, spot: Spot, op: UpdateOp, operand: Scalar, flags: AccessFlags) -> Flow<Scalar> {
        let (None, Spot::Object(object, offset), false) =
            (self.private(spot, flags.mode)?, spot, flags.mode == Mode::Na)
        else {
            return self.as_a_whole(|this| {
                let old = this.load(spot, operand.bits, flags)?;
                let new = this.terms.updated(op, old, operand);
                this.store(spot, new, flags).map(|()| old)
            });
        };
        let location = self.cell(object, offset, operand.bits, Kind::Update, flags)?.name;
        let width = Some(width(operand.bits)).filter(|width| width.bits < 64 && op != UpdateOp::Xchg);
        let update = Update::Fetch { op, operand: self.shared(operand)?, width };
        let (access, register) =
            (self.path.access(&mut self.output, &location, flags.mode, true), self.output.register(Role::Read));
        self.output.push(StmtKind::Update { register: Some(register.clone()), access, update });
        self.count_volatile(spot, Kind::Update, &[], flags);
        Ok(self.read_into(register, location, operand.bits))
    }

    /// Gives the old value, and whether the new one was written.
    pub(super) fn compare_exchange(
        &mut self,
        spot: Spot,
        (expected, new): (Scalar, Scalar),
        flags: AccessFlags,
        failure: Mode,
        weak: bool,
    ) -> Flow<Value> {
        if self.private(spot, flags.mode)?.is_some() {
            let old = self.load(spot, new.bits, flags)?;
            let (equal, tried) = (self.terms.compare("eq", Flags::default(), old, expected), self.tries(weak));
            let swapped = self.terms.plain("and", equal, Scalar::defined(1, tried));
            let written = self.terms.choose(swapped, new, old);
            return self.store(spot, written, flags).map(|()| vec![old, swapped]);
        }
        let (Spot::Object(object, offset) | Spot::Stack(object, offset)) = spot;
        let location = self.cell(object, offset, new.bits, Kind::Update, flags)?.name;
        let (wanted, value, mode) = (self.shared(expected)?, self.shared(new)?, flags.mode);
        let failure = if mode == Mode::Na { mode } else { failure };
        let address =
            self.path.access(&mut self.output, &location, if is_relaxed(mode) { failure } else { mode }, true).address;
        let (register, span) = (self.output.register(Role::Read), self.output.span);
        let read = StmtKind::Load { register: register.clone(), access: Access::new(address.clone(), failure) };
        let (read, access) = (Stmt::new(read, span), Access::new(address, mode));
        let attempt = if mode == Mode::Na {
            let condition = Expr::binary(BinaryOp::Eq, Expr::Register(register.clone()), wanted);
            let then = vec![Stmt::new(StmtKind::Store { access, value }, span)];
            vec![read.clone(), Stmt::new(StmtKind::If { condition, then, otherwise: Vec::new() }, span)]
        } else {
            let update = Update::Cas { expected: wanted, new: value, failure };
            vec![Stmt::new(StmtKind::Update { register: Some(register.clone()), access, update }, span)]
        };
        let tried = self.tries(weak);
        match self.expr(tried)? {
            Expr::Int(_) => self.output.block.extend(attempt),
            condition => self.output.push(StmtKind::If { condition, then: attempt, otherwise: vec![read] }),
        }
        self.count_volatile(spot, Kind::Update, &[], flags);
        let old = self.read_into(register, location, new.bits);
        let equal = self.terms.binary(BinaryOp::Eq, old.term, expected.term);
        Ok(vec![old, Scalar::defined(1, self.terms.binary(BinaryOp::BitAnd, tried, equal))])
    }

    /// Whether a `cmpxchg` compares at all. A weak one may fail for no reason.
    fn tries(&mut self, weak: bool) -> Term {
        if !weak {
            return Term::ONE;
        }
        let choice = self.output.register(Role::Temporary);
        self.output.push(StmtKind::Choose { register: choice.clone(), values: vec![Expr::Int(1), Expr::Int(0)] });
        self.held_in(&choice, 1, false)
    }
}
