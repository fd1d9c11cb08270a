use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

static WANTS: [AtomicBool; 2] = [AtomicBool::new(false), AtomicBool::new(false)];
static TURN: AtomicUsize = AtomicUsize::new(0);
static mut COUNT: u32 = 0;
const ORDER: Ordering = Ordering::SeqCst;

fn enter(me: usize) {
    let other = 1 - me;
    WANTS[me].store(true, ORDER);
    TURN.store(other, ORDER);
    while WANTS[other].load(ORDER) && TURN.load(ORDER) == other {
        thread::yield_now();
    }
    unsafe { COUNT += 1 };
    WANTS[me].store(false, ORDER);
}

fn main() {
    let mut handles = vec![];
    let mut id = 0;
    while id < 2 {
        handles.push(thread::spawn(move || enter(id)));
        id += 1;
    }
    for handle in handles.drain(..) {
        handle.join().unwrap();
    }
    assert_eq!(unsafe { COUNT }, 2);
}
