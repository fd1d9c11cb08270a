//! The cells of the program, and the last step of a pass, which puts the threads and the cells together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emitter::Emitter;
use super::errors::{Errors, Flow};
use super::inference::Types;
use super::value::{Ty, Val};
use crate::frontend::rust::scaffolding::PANICKED;
use crate::frontend::rust::scalar::Scalar;
use crate::frontend::rust::tidy::tidy;
use crate::program::{BinaryOp, Expr, Location, Name, Program, Quantifier, Question, Stmt, StmtKind, Thread, walk_mut};
use crate::text::{Error, Result, Span, limits};

/// Blocks inside one another. With the bound on an expression's size, this keeps within what `.wm` can nest.
const BLOCKS: usize = limits::NESTING / 2;

/// A lowered program, with what it takes to write parts of it as Rust again.
pub struct Lowered {
    pub program: Program,
    /// The type of the access at each range of the text.
    pub accesses: FxHashMap<(u32, u32), Scalar>,
    /// The variable that a register of a thread stands for.
    pub variables: FxHashMap<(usize, Name), (String, Scalar)>,
}

impl Emitter<'_> {
    /// A new cell that starts with `initial`.
    pub fn new_cell(&mut self, initial: i64, ty: Ty, place: Span) -> Flow {
        if self.names.cells.len() >= limits::CELLS {
            return Err(self.error(
                place,
                format!("the program passes the limit of {} cells", limits::CELLS),
                "use fewer",
            ));
        }
        let name: Name = format!("_cell{}", self.names.number()).into();
        self.names.cells.push(Location { span: place, ..Location::scalar(name.clone(), Expr::Int(initial)) });
        self.names.cell_types.push((name.clone(), ty));
        Ok(Val::Cell(Expr::Address(name), ty))
    }

    pub fn finish(mut self, types: &mut Types) -> Result<Lowered> {
        let count = self.threads.len();
        let position = |thread: usize| (thread + count - 1) % count;
        let echoes = std::mem::take(&mut self.names.echoes).into_iter();
        let echoes: FxHashSet<(usize, Name)> =
            echoes.flat_map(|((thread, _), copies)| copies.into_iter().map(move |copy| (thread, copy))).collect();
        let mut program = Program::default();
        for (number, thread) in self.threads.split_off(0).into_iter().enumerate() {
            let mut body = thread.block;
            if let Some(place) = too_deep(&body, 0) {
                let error = Error::at(self.items.source, place, "branches and loops are nested too deeply here");
                return Err(
                    error.help("calls are inlined, and each arm of a `match` is one level deeper than the last")
                );
            }
            walk_mut(&mut body, &mut |stmt| {
                if stmt.register().is_some_and(|register| echoes.contains(&(number, register.clone()))) {
                    stmt.kind = StmtKind::Skip;
                }
                stmt.expressions_mut().into_iter().for_each(|expr| expr.walk_mut(&mut |part| self.names.rename(part)));
            });
            program.threads.push(Thread { body, span: thread.spawned.place });
        }
        program.threads.rotate_left(1);
        program.init = self.names.declarations();
        let cells = std::mem::take(&mut self.names.cell_types);
        let named = |cell: Name| self.names.renamed.get(&cell).map_or(cell, |(name, _)| name.clone());
        program.origin.widths = cells.into_iter().map(|(cell, ty)| (named(cell), types.scalar(ty).width)).collect();
        if let Some(place) = self.names.panic.filter(|_| !self.is_fragment()) {
            program.init.push(Location::scalar(PANICKED.into(), Expr::Int(0)));
            let condition = Expr::binary(BinaryOp::Eq, Expr::register(PANICKED), Expr::Int(1));
            program.question = Some(Question { quantifier: Quantifier::Exists, condition, span: place });
        }
        program.origin.source = Some(self.items.source.clone());
        tidy(&mut program);
        let variables = self.names.variables.into_iter().map(|((thread, name), own)| ((position(thread), name), own));
        Ok(Lowered { program, accesses: self.names.accesses, variables: variables.collect() })
    }
}

fn too_deep(block: &[Stmt], depth: usize) -> Option<Span> {
    block.iter().find_map(|stmt| match depth {
        BLOCKS.. => Some(stmt.span),
        _ => stmt.blocks().into_iter().find_map(|inner| too_deep(inner, depth + 1)),
    })
}
