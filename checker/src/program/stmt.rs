//! Statements.

use super::{BinaryOp, Expr, Kind, Mode, Name, Width};
use crate::text::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// A statement. An `asm { }` block is no statement: the modes of its instructions mark them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StmtKind {
    Skip,
    Assign {
        register: Name,
        value: Expr,
    },
    /// Gives `register` any one of the values, of which there is at least one.
    Choose {
        register: Name,
        values: Vec<Expr>,
    },
    /// Blocks the thread for good unless the condition holds.
    Assume(Expr),
    Load {
        register: Name,
        access: Access,
    },
    Store {
        access: Access,
        value: Expr,
    },
    /// A read-modify-write. `register` gets the old value.
    Update {
        register: Option<Name>,
        access: Access,
        update: Update<Expr>,
    },
    Fence(Mode),
    /// Takes the mutex at the address.
    Lock(Expr),
    Unlock(Expr),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    While {
        label: Option<Name>,
        condition: Expr,
        body: Vec<Stmt>,
    },
    /// A block that `break label` leaves.
    Block {
        label: Name,
        body: Vec<Stmt>,
    },
    /// Leaves the labelled loop or block, or without a label the innermost loop.
    Break(Option<Name>),
    Continue(Option<Name>),
    /// Blocks of one thread with no program order between them. None writes a register that another
    /// mentions, and no `break` or `continue` leaves one.
    Par(Vec<Vec<Stmt>>),
}

/// Where and how a statement touches memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub address: Expr,
    pub mode: Mode,
    /// A load-reserve or a successful store-conditional of Power or ARM. Such a store forms an atomic
    /// pair with the thread's last exclusive load, and blocks if there is none or it is already paired.
    pub exclusive: bool,
}

impl Access {
    pub fn new(address: Expr, mode: Mode) -> Access {
        Access { address, mode, exclusive: false }
    }
}

/// What a read-modify-write writes, with operands of type `V`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Update<V> {
    /// Writes `op` of the old value and `operand`, wrapped to `width`.
    Fetch { op: UpdateOp, operand: V, width: Option<Width> },
    /// Writes `new` if the old value is `expected`. Otherwise it only reads, in mode `failure`.
    Cas { expected: V, new: V, failure: Mode },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UpdateOp {
    Xchg,
    Add,
    Sub,
    And,
    Or,
    Xor,
    Nand,
    Min,
    Max,
    UMin,
    UMax,
}

impl UpdateOp {
    pub const ALL: [UpdateOp; 11] = {
        use UpdateOp::*;
        [Xchg, Add, Sub, And, Or, Xor, Nand, Min, Max, UMin, UMax]
    };

    pub fn name(self) -> &'static str {
        ["xchg", "fadd", "fsub", "fand", "for", "fxor", "fnand", "fmin", "fmax", "fumin", "fumax"][self as usize]
    }

    /// The operator that combines the old value with the operand. `Nand` then complements the result.
    pub fn operator(self) -> Option<BinaryOp> {
        Some(match self {
            UpdateOp::Xchg => return None,
            UpdateOp::Add => BinaryOp::Add,
            UpdateOp::Sub => BinaryOp::Sub,
            UpdateOp::And | UpdateOp::Nand => BinaryOp::BitAnd,
            UpdateOp::Or => BinaryOp::BitOr,
            UpdateOp::Xor => BinaryOp::BitXor,
            UpdateOp::Min => BinaryOp::Min,
            UpdateOp::Max => BinaryOp::Max,
            UpdateOp::UMin => BinaryOp::UMin,
            UpdateOp::UMax => BinaryOp::UMax,
        })
    }

    /// [`UpdateOp::operator`] applied to the two, or for an exchange just `operand`.
    pub fn combine(self, old: Expr, operand: Expr) -> Expr {
        match self.operator() {
            Some(operator) => Expr::binary(operator, old, operand),
            None => operand,
        }
    }
}

impl<V> Update<V> {
    pub fn operands(&self) -> Vec<&V> {
        match self {
            Update::Fetch { operand, .. } => vec![operand],
            Update::Cas { expected, new, .. } => vec![expected, new],
        }
    }

    /// The same update with each operand converted.
    #[inline]
    pub fn try_map<U, E>(&self, mut convert: impl FnMut(&V) -> Result<U, E>) -> Result<Update<U>, E> {
        Ok(match self {
            Update::Fetch { op, operand, width } => {
                Update::Fetch { op: *op, operand: convert(operand)?, width: *width }
            }
            Update::Cas { expected, new, failure } => {
                Update::Cas { expected: convert(expected)?, new: convert(new)?, failure: *failure }
            }
        })
    }
}

impl Update<i64> {
    /// The value written after reading `old`, or `None` if a compare-and-swap fails.
    #[inline]
    pub fn written(&self, old: i64) -> Option<i64> {
        match *self {
            Update::Cas { expected, new, .. } => (old == expected).then_some(new),
            Update::Fetch { op, operand, width } => {
                let value = op.operator().map_or(Some(operand), |operator| operator.apply(old, operand))?;
                let value = if op == UpdateOp::Nand { !value } else { value };
                Some(width.map_or(value, |width| width.wrap(value)))
            }
        }
    }
}

impl From<StmtKind> for Stmt {
    /// A generated statement, which stands in no file.
    fn from(kind: StmtKind) -> Stmt {
        Stmt { kind, span: Span::NONE }
    }
}

/// The expressions or the blocks directly in a statement, by shared or by mutable reference.
macro_rules! parts {
    (expressions $kind:expr, $($reference:tt)+) => {
        match $kind {
            StmtKind::Assign { value, .. } => vec![value],
            StmtKind::Choose { values, .. } => values.into_iter().collect(),
            StmtKind::Assume(condition) | StmtKind::If { condition, .. } | StmtKind::While { condition, .. } => vec![condition],
            StmtKind::Lock(address) | StmtKind::Unlock(address) => vec![address],
            StmtKind::Load { access, .. } => vec![$($reference)+ access.address],
            StmtKind::Store { access, value } | StmtKind::Update { access, update: Update::Fetch { operand: value, .. }, .. } => {
                vec![$($reference)+ access.address, value]
            }
            StmtKind::Update { access, update: Update::Cas { expected, new, .. }, .. } => vec![$($reference)+ access.address, expected, new],
            StmtKind::Skip | StmtKind::Fence(_) | StmtKind::Block { .. } | StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Par(_) => Vec::new(),
        }
    };
    (blocks $kind:expr) => {
        match $kind {
            StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
            StmtKind::While { body, .. } | StmtKind::Block { body, .. } => vec![body],
            StmtKind::Par(blocks) => blocks.into_iter().collect(),
            _ => Vec::new(),
        }
    };
    (register $kind:expr) => {
        match $kind {
            StmtKind::Assign { register, .. }
            | StmtKind::Choose { register, .. }
            | StmtKind::Load { register, .. }
            | StmtKind::Update { register: Some(register), .. } => Some(register),
            _ => None,
        }
    };
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, span }
    }

    /// The statement's own expressions, the address first, without those of nested statements.
    pub fn expressions(&self) -> Vec<&Expr> {
        parts!(expressions &self.kind, &)
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        parts!(expressions &mut self.kind, &mut)
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Vec<Stmt>> {
        parts!(blocks & self.kind)
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        parts!(blocks &mut self.kind)
    }

    /// The register that the statement itself writes.
    pub fn register(&self) -> Option<&Name> {
        parts!(register & self.kind)
    }

    pub fn register_mut(&mut self) -> Option<&mut Name> {
        parts!(register &mut self.kind)
    }

    /// The address that it touches.
    pub fn address(&self) -> Option<&Expr> {
        match &self.kind {
            StmtKind::Load { access, .. } | StmtKind::Store { access, .. } | StmtKind::Update { access, .. } => {
                Some(&access.address)
            }
            StmtKind::Lock(address) | StmtKind::Unlock(address) => Some(address),
            _ => None,
        }
    }

    /// The kind and the mode of the event that it gives. A compare-and-swap counts as succeeding.
    pub fn event(&self) -> Option<(Kind, Mode)> {
        Some(match &self.kind {
            StmtKind::Load { access, .. } => (Kind::Read, access.mode),
            StmtKind::Store { access, .. } => (Kind::Write, access.mode),
            StmtKind::Update { access, .. } => (Kind::Update, access.mode),
            StmtKind::Fence(mode) => (Kind::Fence, *mode),
            StmtKind::Lock(_) => (Kind::Lock, Mode::Acq),
            StmtKind::Unlock(_) => (Kind::Unlock, Mode::Rel),
            _ => return None,
        })
    }
}

/// Visits every statement of `block`, nested ones too, outer ones first.
pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().into_iter().for_each(|inner| walk(inner, visit));
    }
}

/// Visits every statement of `block`, nested ones first, so that a replacement is not visited again.
pub fn walk_mut(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        stmt.blocks_mut().into_iter().for_each(|inner| walk_mut(inner, visit));
        visit(stmt);
    }
}
