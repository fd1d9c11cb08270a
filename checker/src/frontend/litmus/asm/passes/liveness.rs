//! Which assignments matter: those whose value can reach an access, a branch or a register that is observed.

use std::collections::{BTreeMap, BTreeSet};

use crate::frontend::litmus::asm::item::Item;
use crate::program::{BinaryOp, Expr, Name, Stmt, StmtKind};

/// For each item, whether it is needed when the registers `kept` are observed at the end.
pub fn needed(items: &[Item], kept: &BTreeSet<Name>) -> Vec<bool> {
    let mut at_labels: BTreeMap<&Name, BTreeSet<&Name>> = BTreeMap::new();
    let mut needed = vec![false; items.len()];
    loop {
        let (mut live, mut changed): (BTreeSet<&Name>, bool) = (kept.iter().collect(), false);
        for (item, needed) in items.iter().zip(&mut needed).rev() {
            *needed = true;
            match item {
                Item::Label(name, _) => {
                    let known = at_labels.entry(name).or_default();
                    live.iter().for_each(|register| changed |= known.insert(register));
                }
                Item::Jump { condition, target, .. } => {
                    live.retain(|_| condition.is_some());
                    live.extend(at_labels.get(target).into_iter().flatten());
                }
                Item::Stmt(Stmt { kind: StmtKind::Assign { register, value }, .. }) => {
                    *needed = live.remove(register) || may_fault(value);
                }
                Item::Stmt(stmt) => stmt.register().into_iter().for_each(|register| _ = live.remove(register)),
            }
            live.extend(item.expressions().into_iter().filter(|_| *needed).flat_map(Expr::registers));
        }
        if !changed {
            return needed;
        }
    }
}

fn may_fault(value: &Expr) -> bool {
    use BinaryOp::{Div, Rem, UDiv, URem};
    let mut divides = false;
    value.walk(&mut |part| divides |= matches!(part, Expr::Binary(Div | Rem | UDiv | URem, ..)));
    divides
}
