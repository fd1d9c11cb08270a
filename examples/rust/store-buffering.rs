// Store buffering: each thread writes one flag and reads the other. Both may read 0.
use std::sync::atomic::{AtomicI32, Ordering};
use std::thread;

static X: AtomicI32 = AtomicI32::new(0);
static Y: AtomicI32 = AtomicI32::new(0);

fn main() {
    let first = thread::spawn(|| {
        X.store(1, Ordering::Release);
        let a = Y.load(Ordering::Acquire);
        println!("a = {a}");
    });
    let second = thread::spawn(|| {
        Y.store(1, Ordering::Release);
        let b = X.load(Ordering::Acquire);
        println!("b = {b}");
    });
    first.join().unwrap();
    second.join().unwrap();
}
