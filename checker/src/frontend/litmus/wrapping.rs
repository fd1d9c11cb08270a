//! Tidies the casts that lowering puts wherever a value could outgrow its type.
//!
//! Most tests use only small numbers, so their 32-bit casts do nothing and are removed. A cast that
//! stays must spare pointers: tests keep them in 32-bit words, and ours have 64 bits.

use super::pointers::Pointers;
use super::range::{Range, produced};
use crate::program::{BinaryOp, Expr, Names, Program, Stmt, StmtKind, UnaryOp, Update, Width, walk_mut};

/// Every register and cell stays within `range`.
pub(super) fn simplify(program: &mut Program, pointers: &Pointers, range: Range) {
    let idle = |width: Width, operand: &Expr| width.bits >= 32 && range.eval(operand).fits(width);
    for (index, thread) in program.threads.iter_mut().enumerate() {
        let registers = Names::of_block(&thread.body).registers;
        walk_mut(&mut thread.body, &mut |stmt| {
            let written = produced(stmt).pop();
            if let StmtKind::Update { update: Update::Fetch { width, .. }, access, .. } = &mut stmt.kind
                && let Some(Expr::Unary(_, value)) = written
            {
                let on_pointers = !pointers.contents(index, &access.address).is_empty();
                width.take_if(|width| width.bits == 64 || idle(*width, &value) || (width.bits == 32 && on_pointers));
            }
            for expr in stmt.expressions_mut() {
                remove_casts(expr, &|width, operand| idle(width, operand) || operand.static_cell().is_some());
                spare_pointers(expr, pointers, index);
            }
            stmt.blocks_mut().into_iter().for_each(remove_idle);
        });
        remove_idle(&mut thread.body);
        // A register that the condition names must still be there.
        let left = Names::of_block(&thread.body);
        let lost = registers.into_keys().filter(|name| !left.registers.contains_key(name));
        thread.body.extend(lost.map(|register| Stmt::from(StmtKind::Assign { register, value: Expr::Int(0) })));
    }
}

fn remove_casts(expr: &mut Expr, is_idle: &impl Fn(Width, &Expr) -> bool) {
    expr.walk_mut(&mut |part| {
        if let Expr::Unary(UnaryOp::Cast(width), operand) = part {
            if let Some(constant) = operand.constant() {
                *part = Expr::Int(width.wrap(constant));
            } else if is_idle(*width, operand) {
                *part = std::mem::replace(operand, Expr::Int(0));
            }
        }
    });
}

/// Removes each `r := r`, which is what is left of an idle cast.
fn remove_idle(block: &mut Vec<Stmt>) {
    block.retain(
        |stmt| !matches!(&stmt.kind, StmtKind::Assign { register, value: Expr::Register(same) } if register == same),
    );
}

/// Makes each 32-bit cast of what may be a pointer apply only if it is not one. All pointers agree in their top 16 bits.
fn spare_pointers(expr: &mut Expr, pointers: &Pointers, thread: usize) {
    if matches!(expr, Expr::Unary(UnaryOp::Cast(Width { bits: 32, .. }), _))
        && let Some(target) = pointers.targets(thread, expr).pop_first()
    {
        let mut whole = expr.clone();
        remove_casts(&mut whole, &|width, _| width.bits == 32);
        let tag = |value| Expr::binary(BinaryOp::Shr, value, Expr::Int(48));
        let is_pointer = Expr::binary(BinaryOp::Eq, tag(whole.clone()), tag(Expr::Address(target)));
        *expr = Expr::select(is_pointer, whole, expr.clone());
        return;
    }
    match expr {
        Expr::Int(_) | Expr::Register(_) | Expr::Address(_) => {}
        Expr::Unary(_, operand) => spare_pointers(operand, pointers, thread),
        Expr::Binary(_, left, right) => {
            [left, right].into_iter().for_each(|part| spare_pointers(part, pointers, thread))
        }
        Expr::Select(parts) => parts.iter_mut().for_each(|part| spare_pointers(part, pointers, thread)),
    }
}
