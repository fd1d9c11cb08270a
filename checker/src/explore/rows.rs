//! Sets of final rows.

use std::collections::BTreeMap;

/// Distinct final rows of one width, each with the number of executions that gave it.
#[derive(Clone, Debug, Default)]
pub struct Rows(BTreeMap<Vec<i64>, u64>);

impl Rows {
    /// Counts `executions` more for `row`.
    pub fn add(&mut self, row: &[i64], executions: u64) {
        *self.0.entry(row.to_vec()).or_default() += executions;
    }

    pub fn contains(&self, row: &[i64]) -> bool {
        self.0.contains_key(row)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Visits the rows in lexicographic order, each with its count.
    pub fn for_each(&self, mut visit: impl FnMut(&[i64], u64)) {
        self.0.iter().for_each(|(row, count)| visit(row, *count));
    }
}
