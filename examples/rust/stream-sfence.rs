// The repair of stream.rs: `sfence` orders the non-temporal store before the release.
use std::arch::x86_64::{_mm_sfence, _mm_stream_si32};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{hint, thread};

static mut DATA: i32 = 0;
static READY: AtomicBool = AtomicBool::new(false);

fn main() {
    let writer = thread::spawn(|| {
        unsafe { _mm_stream_si32(&raw mut DATA, 42) };
        unsafe { _mm_sfence() };
        READY.store(true, Ordering::Release);
    });
    while !READY.load(Ordering::Acquire) {
        hint::spin_loop();
    }
    let seen = unsafe { DATA };
    assert_eq!(seen, 42);
    writer.join().unwrap();
}
