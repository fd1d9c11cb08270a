//! The limits on one pass, since inlining and unrolling can make a small file arbitrarily large.

use crate::text::limits;

/// Steps of one pass, beyond a few for each byte of the file.
pub const STEPS: usize = 1 << 21;

pub struct Fuel {
    steps: usize,
    /// The levels of recursion that are open.
    depth: usize,
}

impl Fuel {
    pub fn for_file(bytes: usize) -> Fuel {
        Fuel { steps: STEPS + 4 * bytes, depth: 0 }
    }

    /// Takes `steps`, and says whether any are left.
    pub fn burn(&mut self, steps: usize) -> bool {
        self.steps = self.steps.saturating_sub(steps);
        self.steps > 0
    }

    /// Allows just `steps` from now on, and gives those that were left.
    pub fn replace(&mut self, steps: usize) -> usize {
        std::mem::replace(&mut self.steps, steps)
    }

    /// Opens a level of recursion, unless there are too many.
    pub fn descend(&mut self) -> bool {
        let has_room = self.depth < 2 * limits::NESTING;
        self.depth += usize::from(has_room);
        has_room
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}
