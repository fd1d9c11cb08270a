use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

const SIZE: usize = 2;

struct Queue {
    buffer: UnsafeCell<[u8; SIZE]>,
    head: AtomicUsize,
    tail: AtomicUsize,
}

unsafe impl Sync for Queue {}

static QUEUE: Queue = Queue { buffer: UnsafeCell::new([0; SIZE]), head: AtomicUsize::new(0), tail: AtomicUsize::new(0) };

impl Queue {
    fn push(&self, value: u8) -> Result<(), u8> {
        let tail = self.tail.load(Ordering::Relaxed);
        if tail - self.head.load(Ordering::Acquire) == SIZE {
            return Err(value);
        }
        unsafe { (*self.buffer.get())[tail % SIZE] = value };
        self.tail.store(tail + 1, Ordering::Release);
        Ok(())
    }

    fn pop(&self) -> Option<u8> {
        let head = self.head.load(Ordering::Relaxed);
        if head == self.tail.load(Ordering::Acquire) {
            return None;
        }
        let value = unsafe { (*self.buffer.get())[head % SIZE] };
        self.head.store(head + 1, Ordering::Release);
        Some(value)
    }
}

fn main() {
    let producer = thread::spawn(|| {
        for value in 1..=3 {
            while QUEUE.push(value).is_err() {}
        }
    });
    let mut digits = 0;
    for _ in 0..3 {
        digits = digits * 4 + loop {
            if let Some(value) = QUEUE.pop() {
                break value;
            }
        };
    }
    producer.join().unwrap();
    println!("{digits}");
}
