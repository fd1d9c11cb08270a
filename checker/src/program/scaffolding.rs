//! Statements that stand for what the representation lacks: a spawn, a join, a lock, a panic or a spurious failure.
//!
//! A spawn, for one, is a release store to a hidden location, for which the new thread waits. The explorers treat such
//! accesses like any others. But nobody wrote them, so nothing may rewrite or weaken them, or blame them for an outcome.

use std::collections::{BTreeMap, BTreeSet};

use super::{Expr, Name, Stmt, StmtKind};

/// What a location of the scaffolding is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// It carries a value into a thread or out of one, and is written once.
    Handover,
    /// It is the state of a thread, a lock, a barrier or a reference count.
    Synchronization,
    /// It records a panic.
    Panic,
}

/// The scaffolding of one program, as its reader found it.
#[derive(Clone, Debug, Default)]
pub struct Scaffolding {
    pub locations: BTreeMap<Name, Purpose>,
    /// The registers of weak compare-exchanges. A load into one is a spurious failure.
    pub weak_results: BTreeSet<Name>,
    /// The registers with which cells are freed: such a cell is loaded into one, and stored back from it.
    pub frees: BTreeSet<Name>,
    /// Whether the program's text does not show these statements, so that a rule must not match them.
    pub is_implicit: bool,
}

impl Scaffolding {
    pub fn includes(&self, stmt: &Stmt) -> bool {
        stmt.named_location().is_some_and(|name| self.locations.contains_key(name))
            || matches!(&stmt.kind, StmtKind::Load { register, .. } if self.weak_results.contains(register))
    }
}

impl Stmt {
    /// The location that it accesses by name. Of several that it selects among, as in an array of mutexes, the first.
    pub fn named_location(&self) -> Option<&Name> {
        let mut address = self.address()?;
        while let Expr::Select(parts) = address {
            address = &parts[1];
        }
        if let Expr::Address(name) = address { Some(name) } else { None }
    }
}
