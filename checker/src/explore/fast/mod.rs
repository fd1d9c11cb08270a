use super::{Exploration, Task};
use crate::model::Native;

// PLACEHOLDER
pub fn explore(task: Task<'_>, _native: Native) -> Exploration {
    super::plain::explore(task)
}
