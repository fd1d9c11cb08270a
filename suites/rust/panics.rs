use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};
use std::thread;

static FLAG: AtomicBool = AtomicBool::new(false);
static LATER: AtomicU8 = AtomicU8::new(0);
static LOCK: Mutex<u8> = Mutex::new(0);

fn worker() {
    let _guard = LOCK.lock().unwrap();
    let flag = FLAG.load(SeqCst);
    assert!(flag, "too early: {flag}");
}

fn main() {
    let handle = thread::spawn(worker);
    FLAG.store(true, SeqCst);
    let failed = handle.join().is_err();
    let poisoned = LOCK.lock().is_err();
    assert!(!failed && !poisoned);
    thread::spawn(|| LATER.store(1, SeqCst)).join().unwrap();
}
