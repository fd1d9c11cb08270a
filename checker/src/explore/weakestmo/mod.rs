use super::{Exploration, Stop, Task};

pub fn explore(_task: Task<'_>) -> Exploration {
    Exploration { stop: Some(Stop::Other("PLACEHOLDER".to_owned())), ..Exploration::default() }
}
