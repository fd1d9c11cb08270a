use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::thread;

static mut BEFORE: i32 = 0;

fn main() {
    let x = AtomicI32::new(0);
    let (mut plain, mut total) = (1, 0);
    unsafe { BEFORE = 10 };
    thread::scope(|s| {
        s.spawn(|| x.store(1, Relaxed));
        let seen = x.load(Relaxed);
        let _plain = &mut plain;
        s.spawn(move || *_plain += seen + unsafe { BEFORE });
        if seen == 1 {
            s.spawn(|| {
                s.spawn(|| total = 5);
            });
        }
    });
    assert!(plain == 11 && total == 0 || plain == 12 && total == 5);
}
