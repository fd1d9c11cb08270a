use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::*};

pub fn publish(data: &AtomicU32, ready: &AtomicBool, value: u32) {
    data.store(value, Relaxed);
    ready.store(true, Release);
}

pub fn store_and_load(cell: &AtomicU32, value: u32) -> u32 {
    cell.store(value, Relaxed);
    cell.load(Relaxed)
}

pub fn reset(first: &AtomicU32, second: &AtomicU32) {
    first.store(0, Relaxed);
    second.store(1, Relaxed);
}
