//! Tidies the casts that lowering puts wherever a value could outgrow its type.
//!
//! Most tests use only small numbers, so their 32-bit casts do nothing and are removed. A cast that
//! stays must spare pointers: tests keep them in 32-bit words, and ours have 64 bits.

use super::pointers::{Pointers, is_test};
use super::types::INT;
use crate::program::{
    BinaryOp, Expr, Names, Program, Stmt, StmtKind, UnaryOp, Update, UpdateOp, Width, walk, walk_mut,
};
use crate::text::Result;

/// The least and the greatest value. A pointer counts as its offset.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Range(i128, i128);

const ANY: Range = Range(i64::MIN as i128, i64::MAX as i128);
/// Statements that compute, past which a range must stop growing to be of use.
const ROUNDS: usize = 64;

impl Range {
    fn of(width: Width) -> Range {
        let size = 1i128 << width.bits;
        if width.signed { Range(-size / 2, size / 2 - 1) } else { Range(0, size - 1) }
    }

    fn hull(self, other: Range) -> Range {
        Range(self.0.min(other.0), self.1.max(other.1))
    }

    fn within(self, other: Range) -> bool {
        self.hull(other) == other
    }

    /// The range of `expr`, if every register is in this one.
    fn eval(self, expr: &Expr) -> Range {
        let range = match expr {
            _ if is_test(expr) => Range(0, 1),
            Expr::Int(value) => Range(i128::from(*value), i128::from(*value)),
            Expr::Address(_) => Range(0, 0),
            Expr::Register(_) => self,
            Expr::Unary(op, operand) => match (op, self.eval(operand)) {
                (UnaryOp::Cast(width), _) if width.bits < 32 => Range::of(*width),
                (UnaryOp::Cast(width), inner) => {
                    if inner.within(Range::of(*width)) {
                        inner
                    } else {
                        ANY
                    }
                }
                (UnaryOp::Negate, Range(low, high)) => Range(-high, -low),
                (_, Range(low, high)) => Range(!high, !low),
            },
            Expr::Binary(BinaryOp::BitXor | BinaryOp::Sub, left, right) if left == right => Range(0, 0),
            Expr::Binary(op, left, right) => self.eval(left).apply(*op, self.eval(right)),
            Expr::Select(parts) => self.eval(&parts[1]).hull(self.eval(&parts[2])),
        };
        if range.within(ANY) { range } else { ANY }
    }

    fn apply(self, op: BinaryOp, other: Range) -> Range {
        let Range(low, high) = self.hull(other);
        let largest = high.max(-low);
        let up_to = |bound: i128| Range(if low < 0 { -bound } else { 0 }, bound);
        match op {
            BinaryOp::Add => Range(self.0 + other.0, self.1 + other.1),
            BinaryOp::Sub => Range(self.0 - other.1, self.1 - other.0),
            BinaryOp::Mul => up_to(largest * largest),
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
                up_to((largest as u128 + 1).next_power_of_two() as i128 - i128::from(low >= 0))
            }
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr => up_to(largest),
            BinaryOp::Min | BinaryOp::Max | BinaryOp::UMin | BinaryOp::UMax => Range(low, high),
            _ => ANY,
        }
    }
}

/// The values that `stmt` gives to a register or a cell, apart from those that it reads.
pub(super) fn produced(stmt: &Stmt) -> Vec<Expr> {
    match &stmt.kind {
        StmtKind::Assign { value, .. }
        | StmtKind::Store { value, .. }
        | StmtKind::Update { update: Update::Cas { new: value, .. }, .. } => vec![value.clone()],
        StmtKind::Choose { values, .. } => values.clone(),
        StmtKind::Update { update: Update::Fetch { op, operand, width }, .. } => {
            let combine = |operator| Expr::binary(operator, Expr::register("%old"), operand.clone());
            let mut value = op.operator().map_or_else(|| operand.clone(), combine);
            if *op == UpdateOp::Nand {
                value = Expr::unary(UnaryOp::Complement, value);
            }
            vec![width.iter().fold(value, |value, width| Expr::unary(UnaryOp::Cast(*width), value))]
        }
        _ => Vec::new(),
    }
}

fn computes(expr: &Expr) -> bool {
    match expr {
        Expr::Int(_) | Expr::Register(_) | Expr::Address(_) => false,
        Expr::Unary(UnaryOp::Cast(_), operand) => computes(operand),
        _ => !is_test(expr),
    }
}

/// A range that holds every value of every register and cell. Outside loops a statement runs once,
/// so a value passes through each statement that computes at most once.
fn range(program: &Program) -> Range {
    let mut values: Vec<Expr> = program.init.iter().flat_map(|location| location.values.clone()).collect();
    let mut repeats = false;
    program.walk(|stmt| {
        values.extend(produced(stmt));
        if let StmtKind::While { body, .. } = &stmt.kind {
            walk(body, &mut |inner| repeats |= produced(inner).iter().any(computes));
        }
    });
    let steps = values.iter().filter(|value| computes(value)).count();
    let mut range = Range(0, 0);
    // One more round takes in the constants, and one more lets a cast see the last step.
    for _ in 0..steps.min(ROUNDS) + 2 {
        let before = range;
        range = values.iter().fold(before, |range, value| range.hull(before.eval(value)));
        if range == before {
            return range;
        }
    }
    if repeats || steps > ROUNDS { ANY } else { range }
}

/// Whether every value that the program computes, even on the way to another, fits in an `int`.
pub(super) fn fits_int(program: &Program) -> bool {
    let range = range(program);
    let mut fits = range.within(Range::of(INT));
    program.walk(|stmt| {
        for expr in stmt.expressions() {
            expr.walk(&mut |part| fits &= range.eval(part).within(Range::of(INT)));
        }
    });
    fits
}

pub(super) fn simplify(program: &mut Program) -> Result<()> {
    let (range, pointers) = (range(program), Pointers::of(program)?);
    let idle = |width: Width, operand: &Expr| width.bits >= 32 && range.eval(operand).within(Range::of(width));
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
                spare_pointers(expr, &pointers, index);
            }
            stmt.blocks_mut().into_iter().for_each(remove_idle);
        });
        remove_idle(&mut thread.body);
        // A register that the condition names must still be there.
        let left = Names::of_block(&thread.body);
        let lost = registers.into_keys().filter(|name| !left.registers.contains_key(name));
        thread.body.extend(lost.map(|register| Stmt::from(StmtKind::Assign { register, value: Expr::Int(0) })));
    }
    Ok(())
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
