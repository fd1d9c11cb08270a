// A channel for one message, whose ends share an Arc and whose receiver parks.
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};

struct Slot<T> {
    message: UnsafeCell<MaybeUninit<T>>,
    full: AtomicBool,
}

unsafe impl<T: Send> Sync for Slot<T> {}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        if *self.full.get_mut() {
            unsafe { self.message.get_mut().assume_init_drop() }
        }
    }
}

struct Sender<T> {
    slot: Arc<Slot<T>>,
    waiter: Thread,
}

struct Receiver<T>(Arc<Slot<T>>);

fn oneshot<T>() -> (Sender<T>, Receiver<T>) {
    let slot = Arc::new(Slot { message: UnsafeCell::new(MaybeUninit::uninit()), full: AtomicBool::new(false) });
    (Sender { slot: slot.clone(), waiter: thread::current() }, Receiver(slot))
}

impl<T> Sender<T> {
    fn send(self, message: T) {
        unsafe { (*self.slot.message.get()).write(message) };
        self.slot.full.store(true, Ordering::Release);
        self.waiter.unpark();
    }
}

impl<T> Receiver<T> {
    fn receive(self) -> T {
        while !self.0.full.load(Ordering::Acquire) {
            thread::park();
        }
        self.0.full.store(false, Ordering::Relaxed);
        unsafe { (*self.0.message.get()).assume_init_read() }
    }
}

fn main() {
    let (sender, receiver) = oneshot();
    let other = thread::spawn(move || sender.send(200_u8));
    let got = receiver.receive();
    other.join().unwrap();
}
