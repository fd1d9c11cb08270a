// A ticket lock with a guard, shared through an Arc.
use std::cell::UnsafeCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};
use std::thread;

pub struct TicketLock<T> {
    next: AtomicU16,
    serving: AtomicU16,
    value: UnsafeCell<T>,
}

unsafe impl<T> Sync for TicketLock<T> where T: Send {}

pub struct Guard<'a, T> {
    lock: &'a TicketLock<T>,
    ticket: u16,
}

impl<T> TicketLock<T> {
    pub const fn new(value: T) -> Self {
        Self { next: AtomicU16::new(u16::MAX), serving: AtomicU16::new(u16::MAX), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> Guard<'_, T> {
        let ticket = self.next.fetch_add(1, Ordering::Relaxed);
        while self.serving.load(Ordering::Acquire) != ticket {
            std::hint::spin_loop();
        }
        Guard { lock: self, ticket }
    }

    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.lock())
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.lock.value.get() }
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.lock.value.get() }
    }
}

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        self.lock.serving.store(self.ticket.wrapping_add(1), Ordering::Release);
    }
}

fn main() {
    let counter = Arc::new(TicketLock::new(0));
    let mut handles = Vec::new();
    for _ in 0..2 {
        let counter = Arc::clone(&counter);
        handles.push(thread::spawn(move || counter.with(|count| *count += 1)));
    }
    for handle in handles {
        handle.join().unwrap();
    }
    assert_eq!(*counter.lock(), 2);
}
