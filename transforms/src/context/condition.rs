//! Conditions on the whole program, which narrow the contexts.

use std::collections::BTreeSet;

use deorder_checker::Program;
use deorder_checker::program::{Expr, Mode, Name, StmtKind, Update};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A condition on the whole program, which narrows the contexts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Condition {
    /// No location has both SC and non-SC accesses.
    NoMixedSc,
    /// There is no inline assembly.
    NoAsm,
}

impl Condition {
    pub const ALL: [Condition; 2] = [Condition::NoMixedSc, Condition::NoAsm];

    pub fn name(self) -> &'static str {
        match self {
            Condition::NoMixedSc => "no-mixed-sc",
            Condition::NoAsm => "no-asm",
        }
    }

    pub fn named(name: &str) -> Option<Condition> {
        Condition::ALL.into_iter().find(|condition| condition.name() == name)
    }

    /// Whether `program` is known to meet it. An access through a pointer may touch any location.
    pub fn holds(self, program: &Program) -> bool {
        let mut asm = false;
        // The locations of the other accesses, and of the SC ones.
        let mut touched: [BTreeSet<Option<&Name>>; 2] = Default::default();
        program.walk(|stmt| {
            let Some((_, mode)) = stmt.event() else { return };
            asm |= mode.is_asm();
            let Some(address) = stmt.address() else { return };
            let location = if let Expr::Address(name) = address.base() { Some(name) } else { None };
            touched[usize::from(mode == Mode::Sc)].insert(location);
            if let StmtKind::Update { update: Update::Cas { failure, .. }, .. } = stmt.kind {
                touched[usize::from(failure == Mode::Sc)].insert(location);
            }
        });
        let may_meet = |a: &Option<&Name>| touched[1].iter().any(|b| a.is_none() || b.is_none() || a == b);
        match self {
            Condition::NoMixedSc => !touched[0].iter().any(may_meet),
            Condition::NoAsm => !asm,
        }
    }
}
