use std::sync::atomic::{AtomicUsize, Ordering as Order};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

const THREADS: usize = 2;

fn main() {
    let exact = Arc::new(AtomicUsize::new(0));
    let lossy = Arc::new(AtomicUsize::new(0));
    let locked = Arc::new(Mutex::new(0));
    let mut handles: Vec<JoinHandle<()>> = Vec::new();
    for _ in 0..THREADS {
        let (exact, lossy, locked) = (exact.clone(), Arc::clone(&lossy), Arc::clone(&locked));
        handles.push(thread::spawn(move || {
            for _ in 0..2 {
                exact.fetch_add(1, Order::Relaxed);
            }
            lossy.store(lossy.load(Order::SeqCst) + 1, Order::SeqCst);
            let mut number = locked.lock().unwrap();
            *number += 1;
        }));
    }
    for handle in handles {
        handle.join().expect("a worker panicked");
    }
    println!("{} and {}", exact.load(Order::Relaxed), *locked.lock().unwrap());
}
