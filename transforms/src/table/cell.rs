//! The code that a cell stands for.

use deorder_checker::Program;
use deorder_checker::program::{Access, Expr, Kind, Mode, Stmt, StmtKind, Thread, Update, UpdateOp};

use super::{Cell, TableKind};
use crate::rewrite::unordered;

/// What the two statements of a cell are written with.
pub struct Words {
    pub locations: [&'static str; 2],
    pub registers: [&'static str; 2],
    pub values: [Expr; 2],
}

/// A read-modify-write is an exchange, which stands for all the operations.
fn statement((kind, mode): (Kind, Mode), location: &str, register: &str, value: &Expr) -> Stmt {
    let (access, value) = (Access::new(Expr::address(location), mode), value.clone());
    Stmt::from(match kind {
        Kind::Read => StmtKind::Load { register: register.into(), access },
        Kind::Write => StmtKind::Store { access, value },
        Kind::Update => {
            let update = Update::Fetch { op: UpdateOp::Xchg, operand: value, width: None };
            StmtKind::Update { register: Some(register.into()), access, update }
        }
        Kind::Fence | Kind::Lock | Kind::Unlock => StmtKind::Fence(mode),
    })
}

impl TableKind {
    /// The two fragments of a cell, if the table has such a cell.
    pub fn fragments(self, cell: Cell) -> Option<(Program, Program)> {
        let words = Words { locations: ["x", "y"], registers: ["a", "b"], values: [Expr::Int(1), Expr::Int(2)] };
        let [source, target] = self.statements(cell, &words)?.map(|body| Program::new(vec![Thread::new(body)]));
        Some((source, target))
    }

    pub(super) fn statements(self, (first, second): Cell, words: &Words) -> Option<[Vec<Stmt>; 2]> {
        use Kind::*;
        let Words { locations: [x, y], registers: [a, b], values: [v, w] } = words;
        if self != TableKind::Merge {
            let (first, second) = (statement(first, x, a, v), statement(second, y, b, w));
            let target = unordered(&first, &second, self == TableKind::Reorder);
            return Some([vec![first, second], target]);
        }
        let assign = |register: &str, value: Expr| Stmt::from(StmtKind::Assign { register: register.into(), value });
        // A store after a load writes back what was read.
        let w = if (first.0, second.0) == (Read, Write) { &Expr::register(*a) } else { w };
        let (earlier, later) = (statement(first, x, a, v), statement(second, x, b, w));
        let target = match (first.0, second.0) {
            (Read, Read) => vec![earlier.clone(), assign(b, Expr::register(*a))],
            (Read, Write) | (Fence, Fence) => vec![earlier.clone()],
            (Read, Update) => vec![later.clone(), assign(a, Expr::register(*b))],
            (Write | Update, Read) => vec![earlier.clone(), assign(b, v.clone())],
            (Write, Write) => vec![later.clone()],
            (Update, Write) => vec![statement(first, x, a, w)],
            (Write | Update, Update) => vec![statement(first, x, a, w), assign(b, v.clone())],
            _ => return None,
        };
        Some([vec![earlier, later], target])
    }
}
