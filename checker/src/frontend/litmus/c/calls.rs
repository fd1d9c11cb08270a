//! The functions of `<stdatomic.h>`, and mutexes.

use super::super::types::{BOOL, LONG, negation};
use super::Lowering;
use super::arithmetic::Value;
use super::syntax::{Form, Node};
use crate::program::{Access, BinaryOp, Expr, Kind, Mode, Stmt, StmtKind, Update, UpdateOp};
use crate::text::{Error, Result, Span, did_you_mean};

#[derive(Clone, Copy)]
enum Function {
    Load,
    Store,
    Init,
    Fetch(UpdateOp),
    CompareExchange { weak: bool },
    TestAndSet,
    Clear,
    Fence,
    SignalFence,
    Lock,
    Unlock,
}

/// Each function with its operands and its memory orders. Those with both also have an `_explicit`
/// form, which takes the orders; the plain form has `memory_order_seq_cst`.
const FUNCTIONS: [(&str, Function, usize, usize); 26] = [
    ("atomic_load", Function::Load, 1, 1),
    ("atomic_store", Function::Store, 2, 1),
    ("atomic_init", Function::Init, 2, 0),
    ("atomic_exchange", Function::Fetch(UpdateOp::Xchg), 2, 1),
    ("atomic_fetch_add", Function::Fetch(UpdateOp::Add), 2, 1),
    ("atomic_fetch_sub", Function::Fetch(UpdateOp::Sub), 2, 1),
    ("atomic_fetch_and", Function::Fetch(UpdateOp::And), 2, 1),
    ("atomic_fetch_or", Function::Fetch(UpdateOp::Or), 2, 1),
    ("atomic_fetch_xor", Function::Fetch(UpdateOp::Xor), 2, 1),
    ("atomic_fetch_nand", Function::Fetch(UpdateOp::Nand), 2, 1),
    ("atomic_fetch_min", Function::Fetch(UpdateOp::Min), 2, 1),
    ("atomic_fetch_max", Function::Fetch(UpdateOp::Max), 2, 1),
    ("atomic_compare_exchange_strong", Function::CompareExchange { weak: false }, 3, 2),
    ("atomic_compare_exchange_weak", Function::CompareExchange { weak: true }, 3, 2),
    ("SCAS", Function::CompareExchange { weak: false }, 3, 0),
    ("WCAS", Function::CompareExchange { weak: true }, 3, 0),
    ("atomic_flag_test_and_set", Function::TestAndSet, 1, 1),
    ("atomic_flag_clear", Function::Clear, 1, 1),
    ("atomic_thread_fence", Function::Fence, 0, 1),
    ("atomic_signal_fence", Function::SignalFence, 0, 1),
    ("mtx_lock", Function::Lock, 1, 0),
    ("mtx_unlock", Function::Unlock, 1, 0),
    ("lock", Function::Lock, 1, 0),
    ("unlock", Function::Unlock, 1, 0),
    ("pthread_mutex_lock", Function::Lock, 1, 0),
    ("pthread_mutex_unlock", Function::Unlock, 1, 0),
];

pub(in super::super) const ORDERS: [(&str, Mode); 6] = [
    ("memory_order_relaxed", Mode::Rlx),
    ("memory_order_consume", Mode::Con),
    ("memory_order_acquire", Mode::Acq),
    ("memory_order_release", Mode::Rel),
    ("memory_order_acq_rel", Mode::AcqRel),
    ("memory_order_seq_cst", Mode::Sc),
];

/// The C function that performs `op`, without `_explicit`.
pub(in super::super) fn function_for(op: UpdateOp) -> Option<&'static str> {
    FUNCTIONS
        .iter()
        .find(|(_, function, ..)| matches!(function, Function::Fetch(own) if *own == op))
        .map(|found| found.0)
}

/// herd7 lets a store ask to acquire, which does nothing.
fn store_mode(order: Mode) -> Mode {
    if order == Mode::Con { Mode::Rlx } else { order.write_part() }
}

impl Lowering<'_> {
    pub fn call(&mut self, name: &str, arguments: &[Node<'_>], span: Span, out: &mut Vec<Stmt>) -> Result<Value> {
        let (stem, explicit) = name.strip_suffix("_explicit").map_or((name, false), |stem| (stem, true));
        let found = FUNCTIONS.iter().find(|known| known.0 == stem && (!explicit || known.2 * known.3 > 0));
        let &(_, function, operands, orders) = found.ok_or_else(|| self.unknown(name, stem, span))?;
        let wanted = operands + if explicit || operands == 0 { orders } else { 0 };
        if arguments.len() != wanted {
            let error = self.error(span, format!("`{name}` takes {wanted} arguments, not {}", arguments.len()));
            return Err(match operands * orders {
                0 => error,
                _ => error.help(format!("`{stem}_explicit` takes memory orders last, and `{stem}` takes none")),
            });
        }
        let mut modes = [Mode::Sc; 2];
        for (mode, argument) in modes.iter_mut().zip(&arguments[operands..]) {
            *mode = self.order(argument)?;
        }
        let (mode, number) = (modes[0], |value| Value::int(Expr::Int(value)));
        match function {
            Function::Load => {
                let pointer = self.value(&arguments[0], out)?;
                return Ok(self.load(pointer, mode.read_part(), span, out));
            }
            Function::Store | Function::Init => {
                let [pointer, value] = self.operands([&arguments[0], &arguments[1]], span, out)?;
                let mode = if matches!(function, Function::Init) { Mode::Na } else { store_mode(mode) };
                self.store(pointer, value, mode, span, out);
            }
            Function::Clear => {
                let pointer = self.value(&arguments[0], out)?;
                self.store(pointer, number(0), store_mode(mode), span, out);
            }
            Function::Fetch(op) => {
                let operands = self.operands([&arguments[0], &arguments[1]], span, out)?;
                return self.fetch(op, operands, mode, span, out);
            }
            Function::TestAndSet => {
                let pointer = self.value(&arguments[0], out)?;
                return self.fetch(UpdateOp::Xchg, [pointer, number(1)], mode, span, out);
            }
            Function::CompareExchange { weak } => return self.compare_exchange(arguments, weak, modes, span, out),
            // C11, 7.17.4.1: a relaxed fence has no effect, and a consume fence acquires.
            Function::Fence if mode == Mode::Rlx => {}
            Function::Fence => {
                out.push(Stmt::new(StmtKind::Fence(if mode == Mode::Con { Mode::Acq } else { mode }), span))
            }
            Function::SignalFence => {}
            Function::Lock | Function::Unlock => {
                let mutex = self.value(&arguments[0], out)?.expr;
                let action = if matches!(function, Function::Lock) { StmtKind::Lock } else { StmtKind::Unlock };
                out.push(Stmt::new(action(mutex), span));
            }
        }
        Ok(number(0))
    }

    fn unknown(&self, name: &str, stem: &str, span: Span) -> Error {
        const KERNEL: [&str; 9] =
            ["__", "READ_ONCE", "WRITE_ONCE", "smp_", "rcu_", "spin_", "xchg", "cmpxchg", "synchronize_"];
        let help = match KERNEL.iter().any(|prefix| name.starts_with(prefix)) {
            true => "the Linux kernel's primitives have a model of their own; use those of <stdatomic.h>".to_owned(),
            false => did_you_mean(stem, FUNCTIONS.iter().map(|known| known.0)),
        };
        self.error(span, format!("there is no function `{name}`")).help(help)
    }

    fn order(&self, node: &Node<'_>) -> Result<Mode> {
        let word = self.source.slice(node.span);
        ORDERS.iter().find(|(name, _)| *name == word).map(|&(_, mode)| mode).ok_or_else(|| {
            self.error(node.span, "this is no memory order")
                .help(did_you_mean(word, ORDERS.iter().map(|order| order.0)))
        })
    }

    fn update_mode(&self, mode: Mode, span: Span) -> Result<Mode> {
        Some(mode).filter(|mode| Kind::Update.modes().contains(mode)).ok_or_else(|| {
            self.error(span, "only a load can consume").help("use `memory_order_acquire`, as compilers do")
        })
    }

    fn fetch(
        &mut self,
        op: UpdateOp,
        [pointer, operand]: [Value; 2],
        mode: Mode,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<Value> {
        let (ty, register) = (pointer.ty.pointee(), self.temporary());
        let op = match (op, ty.width().unwrap_or(LONG).signed) {
            (UpdateOp::Min, false) => UpdateOp::UMin,
            (UpdateOp::Max, false) => UpdateOp::UMax,
            _ => op,
        };
        let width = ty.width().filter(|_| matches!(op, UpdateOp::Add | UpdateOp::Sub | UpdateOp::Nand));
        let access = self.access(pointer, self.update_mode(mode, span)?, span);
        let update = Update::Fetch { op, operand: operand.to(ty), width };
        out.push(Stmt::new(StmtKind::Update { register: Some(register.clone()), access, update }, span));
        Ok(Value { expr: Expr::Register(register), ty })
    }

    /// Reads the expected value, tries the exchange, and on failure writes back what it found (C11, 7.17.7.4).
    fn compare_exchange(
        &mut self,
        arguments: &[Node<'_>],
        weak: bool,
        [success, failure]: [Mode; 2],
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<Value> {
        let local = match &arguments[1].form {
            Form::AddressOf(variable) => {
                if let Form::Name(name) = variable.form {
                    Some((name, variable))
                } else {
                    None
                }
            }
            _ => None,
        };
        let holder = local.map_or(&arguments[1], |(_, variable)| variable);
        let [pointer, holder, new] = self.operands([&arguments[0], holder, &arguments[2]], span, out)?;
        let local = local.map(|(name, variable)| self.local(name, variable.span).map(|ty| (name, ty))).transpose()?;
        let expected = if local.is_some() { holder.clone() } else { self.load(holder.clone(), Mode::Na, span, out) };
        let (ty, register) = (pointer.ty.pointee(), self.temporary());
        let (old, expected) = (Value { expr: Expr::Register(register.clone()), ty }, expected.to(ty));
        let (success, failure) = (self.update_mode(success, span)?, self.update_mode(failure.read_part(), span)?);
        let stmt = |kind| Stmt::new(kind, span);
        let exchange = stmt(StmtKind::Update {
            register: Some(register.clone()),
            access: self.access(pointer.clone(), success, span),
            update: Update::Cas { expected: expected.clone(), new: new.to(ty), failure },
        });
        let mut succeeded = Expr::binary(BinaryOp::Eq, old.expr.clone(), expected);
        if weak {
            // The exchange itself fails on any other value, so a spurious failure need only read the expected one.
            let load = stmt(StmtKind::Load { register, access: Access::new(pointer.expr, failure) });
            let otherwise = vec![load, stmt(StmtKind::Assume(succeeded.clone()))];
            let tries = self.temporary();
            out.push(stmt(StmtKind::Choose { register: tries.clone(), values: vec![Expr::Int(1), Expr::Int(0)] }));
            out.push(stmt(StmtKind::If { condition: Expr::Register(tries.clone()), then: vec![exchange], otherwise }));
            succeeded = Expr::binary(BinaryOp::And, Expr::Register(tries), succeeded);
        } else {
            out.push(exchange);
        }
        if let Some((name, ty)) = local {
            succeeded = self.keep(succeeded, span, out);
            out.push(stmt(StmtKind::Assign { register: name.into(), value: old.to(ty) }));
        } else {
            let mut then = Vec::new();
            self.store(holder, old, Mode::Na, span, &mut then);
            out.push(stmt(StmtKind::If { condition: negation(succeeded.clone()), then, otherwise: Vec::new() }));
        }
        Ok(Value { expr: succeeded, ty: BOOL.into() })
    }
}
