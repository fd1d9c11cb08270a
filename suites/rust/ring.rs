// A generic ring for one producer and one consumer, which wraps around.
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

struct Ring<T, const N: usize> {
    slots: [UnsafeCell<MaybeUninit<T>>; N],
    head: AtomicUsize,
    tail: AtomicUsize,
}

unsafe impl<T: Send, const N: usize> Sync for Ring<T, N> {}

impl<T, const N: usize> Ring<T, N> {
    const MASK: usize = N - 1;

    fn new() -> Self {
        assert!(N.is_power_of_two());
        Self {
            slots: [const { UnsafeCell::new(MaybeUninit::uninit()) }; N],
            head: AtomicUsize::new(0),
            tail: AtomicUsize::new(0),
        }
    }

    fn push(&self, value: T) -> Result<(), T> {
        let tail = self.tail.load(Ordering::Relaxed);
        if tail.wrapping_sub(self.head.load(Ordering::Acquire)) == N {
            return Err(value);
        }
        unsafe { (*self.slots[tail & Self::MASK].get()).write(value) };
        self.tail.store(tail.wrapping_add(1), Ordering::Release);
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let head = self.head.load(Ordering::Relaxed);
        if head == self.tail.load(Ordering::Acquire) {
            return None;
        }
        let value = unsafe { (*self.slots[head % N].get()).assume_init_read() };
        self.head.store(head.wrapping_add(1), Ordering::Release);
        Some(value)
    }
}

fn main() {
    let ring = Arc::new(Ring::<_, 2>::new());
    let producer = thread::spawn({
        let ring = Arc::clone(&ring);
        move || {
            for number in 1..=3_u8 {
                while ring.push((number, !number)).is_err() {}
            }
        }
    });
    for expected in 1..=3 {
        let (number, inverse) = loop {
            if let Some(pair) = ring.pop() {
                break pair;
            }
        };
        assert!(number == expected && inverse == 255 - expected);
    }
    producer.join().unwrap();
}
