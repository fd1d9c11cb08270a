// stream.rs with an ordinary store, which the release does publish.
use std::sync::atomic::{AtomicBool, Ordering};
use std::{hint, thread};

static mut DATA: i32 = 0;
static READY: AtomicBool = AtomicBool::new(false);

fn main() {
    let writer = thread::spawn(|| {
        unsafe { DATA = 42 };
        READY.store(true, Ordering::Release);
    });
    while !READY.load(Ordering::Acquire) {
        hint::spin_loop();
    }
    let seen = unsafe { DATA };
    assert_eq!(seen, 42);
    writer.join().unwrap();
}
