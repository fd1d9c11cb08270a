//! PLACEHOLDER

use deorder_checker::{Behaviours, Program};

/// herd7's result block for one program.
pub fn block(_program: &Program, _behaviours: &Behaviours) -> String {
    "PLACEHOLDER".to_owned()
}
