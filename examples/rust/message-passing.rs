// Message passing: whoever sees the flag also sees the data.
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread;

fn main() {
    let data = Arc::new(AtomicU32::new(0));
    let ready = Arc::new(AtomicBool::new(false));

    let writer = {
        let (data, ready) = (Arc::clone(&data), Arc::clone(&ready));
        thread::spawn(move || {
            data.store(42, Ordering::Relaxed);
            // The release publishes the data.
            ready.store(true, Ordering::Release);
        })
    };

    let flag = ready.load(Ordering::Acquire);
    let value = data.load(Ordering::Relaxed);
    assert!(!flag || value == 42);
    writer.join().unwrap();
}
