//! The values that a fragment's inputs and reads are tried with.

use std::collections::BTreeSet;

use deorder_checker::Program;
use deorder_checker::program::{BinaryOp, Expr, StmtKind, UnaryOp, Update, UpdateOp, Width};

/// What two fragments do with values.
#[derive(Default)]
pub struct Uses {
    constants: BTreeSet<i64>,
    operators: Vec<BinaryOp>,
    /// Those of the casts.
    widths: Vec<Width>,
    /// Those of the inputs and locations.
    types: Vec<Width>,
    /// Whether they do anything with a value but copy it.
    pub computes: bool,
    /// Whether some address hangs on a value.
    pub indexes: bool,
    /// Whether some value is itself used as an address.
    pub dereferences: bool,
}

impl Uses {
    pub fn of(programs: [&Program; 2]) -> Uses {
        let mut uses = Uses::default();
        for program in programs {
            program.walk(|stmt| {
                let address = stmt.address();
                let fixed = address.is_some_and(|address| address.static_cell().is_some());
                uses.indexes |= address.is_some() && !fixed;
                uses.dereferences |= address.is_some_and(|address| !matches!(address.base(), Expr::Address(_)));
                stmt.expressions().into_iter().skip(usize::from(fixed)).for_each(|expr| uses.expression(expr));
                match stmt.kind {
                    StmtKind::Update { update: Update::Fetch { op: UpdateOp::Xchg, width: None, .. }, .. } => {}
                    StmtKind::Update { update: Update::Fetch { op, width, .. }, .. } => {
                        uses.computes = true;
                        uses.operators.extend(op.operator());
                        uses.widths.extend(width);
                    }
                    StmtKind::Update { .. } | StmtKind::If { .. } | StmtKind::While { .. } | StmtKind::Assume(_) => {
                        uses.computes = true;
                    }
                    _ => {}
                }
            });
        }
        uses.computes |= uses.indexes;
        uses.types = programs[0].origin.widths.iter().map(|&(_, width)| width).collect();
        uses
    }

    fn expression(&mut self, expr: &Expr) {
        expr.walk(&mut |part| {
            self.constants.extend(part.constant());
            self.computes |= !matches!(part, Expr::Int(_) | Expr::Register(_) | Expr::Address(_));
            match *part {
                Expr::Binary(op, ..) => self.operators.push(op),
                Expr::Unary(UnaryOp::Cast(width), _) => self.widths.push(width),
                _ => {}
            }
        });
    }

    pub fn mentions(&self, value: i64) -> bool {
        self.constants.contains(&value)
    }

    /// The sets of values to choose from, the richest first, each sorted by size.
    pub fn domains(&self) -> Vec<Vec<i64>> {
        // Code that only copies values cannot tell one from another.
        if !self.computes {
            return vec![vec![0]];
        }
        let constants = || self.constants.iter().copied();
        let steps: [Vec<i64>; 4] = [
            constants().chain([0, 1]).collect(),
            constants().chain([0]).flat_map(|value| [value.wrapping_sub(1), value.wrapping_add(1)]).collect(),
            self.extremes(),
            self.solutions(),
        ];
        let mut domain = BTreeSet::new();
        let mut domains: Vec<Vec<i64>> = Vec::new();
        for step in steps {
            domain.extend(step.into_iter().map(|value| (value.unsigned_abs(), value < 0, value)));
            domains.insert(0, domain.iter().map(|&(.., value)| value).collect());
        }
        domains.dedup();
        domains
    }

    /// The values at which arithmetic wraps, or a cast changes a value.
    fn extremes(&self) -> Vec<i64> {
        use BinaryOp::*;
        let mut extremes = Vec::new();
        for width in self.widths.iter().filter(|width| width.bits < 64) {
            let half = 1i64 << (width.bits - 1);
            extremes.extend([half - 1, width.wrap(half), half.wrapping_mul(2)]);
        }
        if self.operators.iter().any(|op| !matches!(op, Eq | Ne | And | Or)) {
            for width in self.types.iter().copied().chain([Width { bits: 64, signed: true }]) {
                let half = 1i64 << (width.bits - 1);
                extremes.extend([half.wrapping_sub(1), width.wrap(half)]);
            }
        }
        extremes
    }

    /// What `x` must be for `x op a` to be `b`, for the operators and constants that occur.
    fn solutions(&self) -> Vec<i64> {
        use BinaryOp::*;
        const MOST_CONSTANTS: usize = 16;
        let inverses = |op: &BinaryOp| match op {
            Add | Sub => &[Add, Sub][..],
            Mul => &[Div],
            Div | UDiv => &[Mul],
            Rem | URem => &[Add],
            Shl => &[Shr],
            Shr | UShr => &[Shl],
            BitXor | BitAnd | BitOr => &[BitXor],
            _ => &[],
        };
        let constants = || self.constants.iter().copied().chain([0]).take(MOST_CONSTANTS);
        let mut solutions = BTreeSet::new();
        for inverse in
            BinaryOp::all().filter(|inverse| self.operators.iter().flat_map(inverses).any(|op| op == inverse))
        {
            solutions.extend(constants().flat_map(|a| constants().filter_map(move |b| inverse.apply(b, a))));
        }
        solutions.into_iter().collect()
    }

    /// Values that mean nothing to the fragments, one for each input and each write that they read.
    pub fn arbitrary(&self, domain: &[i64]) -> Vec<i64> {
        // With arithmetic about, none is the sum of earlier ones.
        let next = |value: &i64| if self.computes { value.checked_mul(2)?.checked_add(1) } else { Some(value + 1) };
        let candidates = std::iter::successors(Some(if self.computes { 2 } else { 1 }), next);
        candidates.filter(|value| !self.mentions(*value) && !domain.contains(value)).take(64).collect()
    }
}
