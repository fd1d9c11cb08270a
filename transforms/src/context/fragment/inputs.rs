//! Which registers of a fragment the code before it can set to some effect.

use std::collections::BTreeSet;

use deorder_checker::program::{Name, Stmt, StmtKind};

/// The registers that are written on every path to a point, or `None` if no path leads there.
type Written = Option<BTreeSet<Name>>;

fn join(a: Written, b: Written) -> Written {
    match (a, b) {
        (Some(a), Some(b)) => Some(&a & &b),
        (a, b) => a.or(b),
    }
}

#[derive(Default)]
struct Flow<'a> {
    inputs: BTreeSet<Name>,
    /// The loops and blocks around a statement: the label, whether it is a loop, and what is written at its `break`s.
    exits: Vec<(Option<&'a Name>, bool, Written)>,
}

/// The registers that `body` may read before it writes them, and the `outputs` that it may leave as they were.
pub fn inputs(body: &[Stmt], outputs: &[Name]) -> BTreeSet<Name> {
    let mut flow = Flow::default();
    if let Some(written) = flow.block(body, Some(BTreeSet::new())) {
        flow.inputs.extend(outputs.iter().filter(|name| !written.contains(*name)).cloned());
    }
    flow.inputs
}

impl<'a> Flow<'a> {
    fn block(&mut self, block: &'a [Stmt], written: Written) -> Written {
        block.iter().try_fold(written?, |written, stmt| self.stmt(stmt, written))
    }

    fn stmt(&mut self, stmt: &'a Stmt, mut written: BTreeSet<Name>) -> Written {
        let read = stmt.expressions().into_iter().flat_map(|expr| expr.registers());
        self.inputs.extend(read.filter(|name| !written.contains(*name)).cloned());
        written.extend(stmt.register().cloned());
        let written = Some(written);
        match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => {
                join(self.block(then, written.clone()), self.block(otherwise, written))
            }
            StmtKind::While { label, condition, body } => {
                let endless = condition.constant().is_some_and(|value| value != 0);
                self.exits.push((label.as_ref(), true, written.clone().filter(|_| !endless)));
                self.block(body, written);
                self.exits.pop()?.2
            }
            StmtKind::Block { label, body } => {
                self.exits.push((Some(label), false, None));
                let at_end = self.block(body, written);
                join(at_end, self.exits.pop()?.2)
            }
            StmtKind::Break(label) => {
                let mut exits = self.exits.iter_mut().rev();
                let exit = exits.find(|exit| if label.is_some() { exit.0 == label.as_ref() } else { exit.1 })?;
                exit.2 = join(exit.2.take(), written);
                None
            }
            StmtKind::Continue(_) => None,
            StmtKind::Par(blocks) => {
                let ends: Vec<Written> = blocks.iter().map(|block| self.block(block, written.clone())).collect();
                ends.into_iter().try_fold(written?, |all, end| Some(&all | &end?))
            }
            _ => written,
        }
    }
}
