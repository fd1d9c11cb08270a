//! Derives a model's tables: which pairs of neighbouring events may be swapped, left unordered, or merged.

mod cell;
mod export;

use std::fmt;

use deorder_checker::program::{Kind, Mode, Stmt};
use deorder_checker::text::Result;
use deorder_checker::{Model, Program};
pub use export::{Derived, rule_file};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::context::{Finding, Search};
use crate::rule::{Rule, RuleKind, pairs};

/// The kinds of a first event and of the one after it.
pub type Cell = ((Kind, Mode), (Kind, Mode));

/// What a table does to each pair of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TableKind {
    /// Swaps them. Two accesses are to different locations.
    Reorder,
    /// Leaves them unordered, as the blocks of a `par`. Two accesses are to different locations.
    Deorder,
    /// Makes one of them do the work of both. They are two fences, or two accesses to one location.
    Merge,
}

impl fmt::Display for TableKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            TableKind::Reorder => "reorder",
            TableKind::Deorder => "deorder",
            TableKind::Merge => "merge",
        })
    }
}

impl TableKind {
    /// The cells of the table, row by row. Those that break the search's conditions by themselves are left out.
    pub fn cells(self, search: &Search<'_>) -> Vec<Cell> {
        let mut kinds = search.source_model.kinds().to_vec();
        kinds.sort_by_key(|&(kind, _)| kind);
        let all = kinds.iter().flat_map(|&first| kinds.iter().map(move |&second| (first, second)));
        all.filter(|&cell| self.has(cell, search)).collect()
    }

    /// Whether such a table has the cell, and the cell by itself meets the search's conditions.
    pub fn has(self, cell: Cell, search: &Search<'_>) -> bool {
        self.fragments(cell)
            .is_some_and(|(source, _)| search.conditions.iter().all(|condition| condition.holds(&source)))
    }

    /// The cells that one of the rules allows, unless none of them makes such a table. Of rules that make
    /// both a reorder and a deorder table, only those count that make this one.
    pub fn allowed_by(self, rules: &[&Rule], model: &Model) -> Option<Vec<Cell>> {
        if self == TableKind::Merge {
            let rules: Vec<&Rule> = rules.iter().copied().filter(|rule| rule.kind() == RuleKind::Rewrite).collect();
            let events = |program: &Program| program.threads[0].body.iter().filter_map(Stmt::event).collect::<Vec<_>>();
            let merges = |(source, target): (Program, Program)| {
                let mut rewrites = rules.iter().flat_map(|rule| rule.places(&source, model).rewrites);
                rewrites.any(|rewrite| events(&rewrite.apply(&source)) == events(&target))
            };
            let cells = pairs(model).filter(|&cell| self.fragments(cell).is_some_and(merges));
            return (!rules.is_empty()).then(|| cells.collect());
        }
        let tables: Vec<(bool, Vec<Cell>)> = rules
            .iter()
            .filter_map(|rule| Some((rule.reorders() == (self == TableKind::Reorder), rule.cells(model)?)))
            .collect();
        let best = tables.iter().map(|&(fits, _)| fits).max()?;
        Some(tables.into_iter().filter(|&(fits, _)| fits == best).flat_map(|(_, cells)| cells).collect())
    }

    /// The finding for each of these [`TableKind::cells`].
    pub fn solve(self, cells: &[Cell], search: &Search<'_>) -> Result<Vec<Finding>> {
        let pairs: Vec<(Program, Program)> = cells.iter().filter_map(|&cell| self.fragments(cell)).collect();
        search.batch(&pairs).into_iter().collect()
    }
}

/// The whole table of the search's model.
pub fn derive(kind: TableKind, search: &Search<'_>) -> Result<Vec<(Cell, Finding)>> {
    let cells = kind.cells(search);
    Ok(cells.iter().copied().zip(kind.solve(&cells, search)?).collect())
}
