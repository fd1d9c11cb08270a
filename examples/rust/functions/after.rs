use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::*};

// Unsound: a reader can see the flag and miss the data.
pub fn publish(data: &AtomicU32, ready: &AtomicBool, value: u32) {
    ready.store(true, Release);
    data.store(value, Relaxed);
}

// Sound: the load may always read the store before it.
pub fn store_and_load(cell: &AtomicU32, value: u32) -> u32 {
    cell.store(value, Relaxed);
    value
}

// Unsound, but only if both arguments are the same atomic.
pub fn reset(first: &AtomicU32, second: &AtomicU32) {
    second.store(1, Relaxed);
    first.store(0, Relaxed);
}
