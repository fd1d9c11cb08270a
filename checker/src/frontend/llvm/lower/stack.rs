//! The addresses that `alloca`s are given.

use super::super::world::{SPACING, split};

/// The address of the first `alloca`. It is no round number, so that ordinary constants are not taken for one.
const STACK: i64 = 1_234 * SPACING + 77_760;

pub const MOST_ALLOCAS: usize = 900;

pub const LARGEST_ALLOCA: i64 = 1 << 16;

pub fn stack_address(alloca: usize) -> i64 {
    STACK + alloca as i64 * SPACING
}

/// The `alloca` in whose range `address` lies, and the offset in it.
pub fn on_stack(address: i64) -> Option<(usize, i64)> {
    let (range, offset) = split(address.checked_sub(STACK)?);
    usize::try_from(range + 1).ok().filter(|&alloca| alloca < MOST_ALLOCAS).map(|alloca| (alloca, offset))
}

pub fn is_stack_address(value: i64) -> bool {
    on_stack(value).is_some_and(|(_, offset)| (0..=LARGEST_ALLOCA).contains(&offset))
}
