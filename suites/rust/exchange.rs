use std::sync::atomic::{AtomicU32, Ordering::*};
use std::thread;

fn increment(cell: &AtomicU32) -> u32 {
    let mut current = cell.load(Relaxed);
    loop {
        match cell.compare_exchange_weak(current, current + 1, Relaxed, Relaxed) {
            Ok(old) => return old,
            Err(found) => current = found,
        }
    }
}

fn main() {
    let (ticket, once) = (AtomicU32::new(0), AtomicU32::new(0));
    let slots = [AtomicU32::new(0), AtomicU32::new(0)];
    thread::scope(|s| {
        for id in 1..=2 {
            let (ticket, slots) = (&ticket, &slots);
            s.spawn(move || slots[increment(ticket) as usize].store(id, Relaxed));
        }
    });
    let weak = once.compare_exchange_weak(0, 1, AcqRel, Acquire).is_ok();
    let strong = if let Err(found) = once.compare_exchange(0, 2, Release, Relaxed) { found } else { 0 };
    println!("{weak} {strong}");
}
