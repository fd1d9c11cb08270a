//! The values that a fragment's inputs and reads are tried with.

use std::collections::BTreeSet;

use crate::context::SOURCE;
use deorder_checker::Program;
use deorder_checker::code::Memory;
use deorder_checker::program::{BinaryOp, Expr, Name, Names, StmtKind, UnaryOp, Update, UpdateOp, Width, is_hidden};

/// The most cells of something that a pointer from outside points into, and the most of an array whose every index is tried.
const LONGEST_POINTEE: i64 = 64;
const SHORT_ARRAY: usize = 8;

/// What two fragments do with values.
#[derive(Default)]
pub struct Uses {
    constants: BTreeSet<i64>,
    /// The cells that they access by a constant address.
    cells: BTreeSet<(Name, i64)>,
    /// The cells whose address they use as a value.
    addresses: BTreeSet<(Name, i64)>,
    /// The constants that they add to something.
    offsets: BTreeSet<i64>,
    /// Whether they add two things of which neither is a constant.
    adds_variables: bool,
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
                uses.cells.extend(address.and_then(Expr::static_cell).map(|(name, index)| (name.clone(), index)));
                uses.indexes |= address.is_some() && !fixed;
                uses.dereferences |= address.is_some_and(|address| !matches!(address.base(), Expr::Address(_)));
                let addresses = uses.addresses.clone();
                address.filter(|_| !fixed).into_iter().for_each(|address| uses.expression(address));
                // An array that is only indexed is not a value.
                uses.addresses = addresses;
                stmt.expressions()
                    .into_iter()
                    .skip(usize::from(address.is_some()))
                    .for_each(|expr| uses.expression(expr));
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
        if uses.computes {
            let declared = || programs.into_iter().flat_map(|program| &program.init);
            declared().flat_map(|location| &location.values).for_each(|value| uses.expression(value));
            if uses.indexes {
                let short = declared().map(|location| location.values.len()).filter(|&length| length <= SHORT_ARRAY);
                uses.constants.extend(uses.cells.iter().map(|cell| cell.1).chain(0..short.max().unwrap_or(0) as i64));
            }
        }
        uses.types = programs[SOURCE].origin.widths.iter().map(|&(_, width)| width).collect();
        uses
    }

    fn expression(&mut self, expr: &Expr) {
        expr.walk(&mut |part| {
            self.constants.extend(part.constant());
            self.computes |= !matches!(part, Expr::Int(_) | Expr::Register(_) | Expr::Address(_));
            self.addresses.extend(part.static_cell().map(|(name, index)| (name.clone(), index)));
            if let Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) = part {
                match right.constant().or(left.constant()) {
                    Some(offset) => self.offsets.extend(op.apply(0, offset)),
                    None => self.adds_variables = true,
                }
            }
            match *part {
                Expr::Binary(op, ..) => self.operators.push(op),
                Expr::Unary(UnaryOp::Cast(width), _) => self.widths.push(width),
                _ => {}
            }
        });
    }

    pub fn constants(&self) -> impl Iterator<Item = i64> {
        self.constants.iter().copied()
    }

    pub fn mentions(&self, value: i64) -> bool {
        self.constants.contains(&value)
    }

    /// How far before a pointer, and how far after it, the fragments may go.
    fn reach(&self) -> [i64; 2] {
        let is_near = |offset: &i64| offset.unsigned_abs() < LONGEST_POINTEE as u64 / 2;
        // A variable offset may be any of the constants.
        let variable = self.constants.iter().copied().filter(is_near).chain([1]).max().filter(|_| self.adds_variables);
        let near = self.offsets.iter().copied().filter(is_near).chain(variable);
        [-1, 1].map(|sign| near.clone().map(|offset| (offset * sign).max(0)).sum::<i64>().min(LONGEST_POINTEE / 2 - 1))
    }

    /// The cells that something needs if a pointer from outside is to point into it.
    pub fn pointee_length(&self) -> usize {
        let [before, after] = self.reach();
        // One more lets two pointers overlap without being equal.
        (before + after + 1 + i64::from(before + after > 0)) as usize
    }

    /// The addresses that an input or a read is tried with.
    pub fn pointers(&self, names: &Names) -> Vec<i64> {
        let mut cells: BTreeSet<(&Name, i64)> = BTreeSet::new();
        if self.computes {
            cells.extend(self.addresses.iter().map(|(name, index)| (name, *index)));
        }
        if self.dereferences {
            let [before, after] = self.reach();
            cells.extend(self.cells.iter().map(|(name, index)| (name, *index)));
            for (name, length) in &names.locations {
                let last = length.unwrap_or(1) as i64 - 1;
                cells.extend([before.min(last), (before + 1).min(last - after).max(0)].map(|index| (name, index)));
            }
        }
        let shared = cells.into_iter().filter(|(name, _)| !is_hidden(name));
        shared.map(|(name, index)| Memory::address_of(name).wrapping_add(index)).collect()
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
