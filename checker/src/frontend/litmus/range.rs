//! Bounds on the values that a test computes, whatever the order of its statements.

use super::pointers::is_test;
use super::types::INT;
use crate::program::{BinaryOp, Expr, Program, Stmt, StmtKind, UnaryOp, Update, UpdateOp, Width, walk};

/// The least and the greatest value. A pointer counts as its offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range(pub i128, pub i128);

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

    pub fn fits(self, width: Width) -> bool {
        self.within(Range::of(width))
    }

    /// The range of `expr`, if every register is in this one.
    pub fn eval(self, expr: &Expr) -> Range {
        let range = match expr {
            _ if is_test(expr) => Range(0, 1),
            Expr::Int(value) => Range(i128::from(*value), i128::from(*value)),
            Expr::Address(_) => Range(0, 0),
            Expr::Register(_) => self,
            Expr::Unary(op, operand) => match (op, self.eval(operand)) {
                (UnaryOp::Cast(width), _) if width.bits < 32 => Range::of(*width),
                (UnaryOp::Cast(width), inner) if inner.fits(*width) => inner,
                (UnaryOp::Cast(_), _) => ANY,
                (UnaryOp::Depend(_), inner) => inner,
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
            let mut value = op.combine(Expr::register("%old"), operand.clone());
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
        Expr::Unary(UnaryOp::Cast(_) | UnaryOp::Depend(_), operand) => computes(operand),
        _ => !is_test(expr),
    }
}

/// A range that holds every value of every register and cell. Outside loops a statement runs once,
/// so a value passes through each statement that computes at most once.
pub(super) fn range(program: &Program) -> Range {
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
pub fn fits_int(program: &Program) -> bool {
    let range = range(program);
    let mut fits = range.fits(INT);
    program.walk(|stmt| {
        for expr in stmt.expressions() {
            expr.walk(&mut |part| fits &= range.eval(part).fits(INT));
        }
    });
    fits
}
