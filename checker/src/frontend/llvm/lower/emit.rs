//! From terms to statements and expressions.
//!
//! In LLVM a plain load that races gives `undef`, which does harm only if it is used. So a plain load is put
//! off until a path uses its value, and on other paths there is no load. It cannot be put off past
//! synchronization or a write to its location. There it is written down as speculative, and
//! [`super::tidy`] settles its mode from what the paths after it do.

use super::output::Role;
use super::scalar::{Scalar, width};
use super::term::{Form, Term, interval};
use super::{Flow, Halt, Lowering, Side};
use crate::program::{BinaryOp, Expr, Mode, Name, Stmt, StmtKind, UnaryOp};

/// A larger term gets a register of its own.
const LARGEST_EXPRESSION: u32 = 16;

impl Lowering<'_, '_> {
    /// A new variable for the values of a type, which `register` holds.
    pub(super) fn held_in(&mut self, register: &Name, bits: u8, stack: bool) -> Term {
        let term = self.terms.variable(interval(width(bits)), stack);
        self.path.registers.insert(term, Expr::Register(register.clone()));
        term
    }

    /// `term` as an expression. This uses the plain loads in it.
    pub(super) fn expr(&mut self, term: Term) -> Flow<Expr> {
        self.express(term, true)
    }

    /// Assigns `term` to a carrier, which uses none of its loads and so never forks.
    pub(super) fn carry(&mut self, term: Term) -> Flow<Name> {
        let (value, register) = (self.express(term, false)?, self.output.register(Role::Carrier));
        self.output.push(StmtKind::Assign { register: register.clone(), value });
        Ok(register)
    }

    pub(super) fn express(&mut self, term: Term, uses: bool) -> Flow<Expr> {
        self.path.perform(&mut self.output, term, if uses { Mode::Na } else { Mode::Speculative });
        if uses {
            self.path.unused.remove(&term);
        }
        if let Some(held) = self.path.registers.get(&term) {
            return Ok(held.clone());
        }
        let value = match self.terms[term].form {
            Form::Int(value) => Expr::Int(value),
            Form::Variable(_) => return Err(self.unsupported("an address that the same instruction has read")),
            Form::Unary(op, operand) => match (op, self.express(operand, uses)?) {
                (UnaryOp::Not, Expr::Binary(BinaryOp::Eq, a, b)) => Expr::Binary(BinaryOp::Ne, a, b),
                (UnaryOp::Not, Expr::Binary(BinaryOp::Lt, a, b)) => Expr::Binary(BinaryOp::Ge, a, b),
                (op, operand) => Expr::unary(op, operand),
            },
            Form::Binary(op, a, b) => Expr::binary(op, self.express(a, uses)?, self.express(b, uses)?),
            Form::Select(condition, then, otherwise) => match self.known(condition) {
                Some(holds) => return self.express(if holds != 0 { then } else { otherwise }, uses),
                None => {
                    let test = self.express(condition, uses)?;
                    let mut leaves = [then, otherwise].into_iter().flat_map(|arm| self.terms.leaves(arm));
                    if uses && leaves.any(|leaf| self.path.unused.contains_key(&leaf)) {
                        return Err(Halt::Fork(condition));
                    }
                    Expr::select(test, self.express(then, uses)?, self.express(otherwise, uses)?)
                }
            },
        };
        if self.terms[term].size <= LARGEST_EXPRESSION {
            return Ok(value);
        }
        let register = self.output.register(if uses { Role::Temporary } else { Role::Carrier });
        self.output.push(StmtKind::Assign { register: register.clone(), value });
        self.path.registers.insert(term, Expr::Register(register.clone()));
        Ok(Expr::Register(register))
    }

    /// Behaviour is undefined if `condition` holds.
    pub(super) fn undefined_if(&mut self, condition: Term) -> Flow {
        match self.known(condition) {
            Some(0) => {}
            Some(_) => return Err(Halt::Undefined),
            None => {
                let (test, then) = (self.expr(condition)?, vec![self.output.undefined()]);
                self.output.push(StmtKind::If { condition: test, then, otherwise: Vec::new() });
                self.terms.learn(&mut self.path.facts, condition, false);
            }
        }
        Ok(())
    }

    /// `value` in a place where poison and `undef` are undefined behaviour.
    pub(super) fn defined(&mut self, value: Scalar) -> Flow<Term> {
        let vague = self.terms.is_vague(value);
        self.undefined_if(vague).map(|()| value.term)
    }

    /// `value` with an arbitrary choice in place of poison and `undef`.
    pub(super) fn settled(&mut self, value: Scalar) -> Flow<Scalar> {
        let vague = self.terms.is_vague(value);
        if self.known(vague) == Some(0) {
            return Ok(Scalar::defined(value.bits, value.term));
        }
        self.world.note(
            "an undefined value is tried as 0 and 1, and in the source also as the values at hand and the target's",
        );
        let (condition, register) = (self.express(vague, false)?, self.output.register(Role::Arbitrary));
        let mut values = vec![Expr::Int(0), Expr::Int(1)];
        if self.side == Side::Source {
            values.extend(
                self.terms.constant(value.term).is_none().then(|| self.express(value.term, false)).transpose()?,
            );
            values.extend(self.path.seen.iter().cloned());
        }
        let choice = StmtKind::Choose { register: register.clone(), values };
        if self.known(vague).is_some() {
            self.output.push(choice);
        } else {
            let otherwise = StmtKind::Assign { register: register.clone(), value: Expr::Int(0) };
            let [then, otherwise] = [choice, otherwise].map(|kind| vec![Stmt::new(kind, self.output.span)]);
            self.output.push(StmtKind::If { condition, then, otherwise });
        }
        let chosen = self.held_in(&register, 64, false);
        let all = self.terms.int(-1);
        let mask = self.terms.select(value.poison, all, value.undef);
        let kept = self.terms.binary(BinaryOp::BitXor, mask, all);
        let parts =
            [(value.term, kept), (chosen, mask)].map(|(bits, mask)| self.terms.binary(BinaryOp::BitAnd, bits, mask));
        let joined = self.terms.any(parts);
        Ok(self.terms.wrapped(value.bits, joined))
    }

    /// `freeze`, which also makes the value of a racing load harmless, so that the target need not answer for it.
    pub(super) fn frozen(&mut self, value: Scalar) -> Flow<Scalar> {
        let value = self.settled(value)?;
        let may_race = self.terms.leaves(value.term).iter().any(|leaf| self.path.unused.contains_key(leaf));
        if self.side == Side::Source || !may_race {
            return Ok(value);
        }
        let register = self.carry(value.term)?;
        let term = self.held_in(&register, value.bits, self.terms[value.term].stack);
        self.provenance.inherit(term, value.term);
        Ok(Scalar { term, ..value })
    }
}
