// A Treiber stack with two pushers and two poppers, all SeqCst. Nodes are never freed.
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::thread;

struct Node {
    value: u32,
    next: *mut Node,
}

static TOP: AtomicPtr<Node> = AtomicPtr::new(null_mut());

fn push(value: u32) {
    let node = Box::into_raw(Box::new(Node { value, next: null_mut() }));
    loop {
        let top = TOP.load(Ordering::SeqCst);
        unsafe { (*node).next = top };
        if TOP.compare_exchange(top, node, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
            return;
        }
    }
}

fn pop() -> Option<u32> {
    loop {
        let top = TOP.load(Ordering::SeqCst);
        let node = unsafe { top.as_ref() }?;
        if TOP.compare_exchange(top, node.next, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
            return Some(node.value);
        }
    }
}

fn main() {
    let pushers = [1, 2].map(|value| thread::spawn(move || push(value)));
    let popper = thread::spawn(pop);
    let mine = pop();
    pushers.into_iter().for_each(|pusher| pusher.join().unwrap());
    let popped = [mine, popper.join().unwrap(), pop(), pop()];
    assert_eq!(popped.into_iter().flatten().sum::<u32>(), 3);
}
