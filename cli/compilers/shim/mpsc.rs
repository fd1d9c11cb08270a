//! Channels. A send happens before the receipt of its message, and senders order nothing among themselves.
//!
//! A sender takes a ticket, fills the slot of that number and marks it with a release. The receiver takes the slots in
//! order. Slots are never used again, so a channel carries at most [`SLOTS`] messages.

use real::boxed::Box;
use real::cell::{Cell, UnsafeCell};
use real::mem::MaybeUninit;
use real::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use real::sync::atomic::{AtomicBool, AtomicUsize};
pub use real::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
use real::time::Duration;
use real::{fmt, ptr};

const SLOTS: usize = 64;
/// Added to the tickets once the receiver is gone.
const CLOSED: usize = 1 << 32;

unsafe extern "C" {
    #[link_name = "a channel with more than 64 messages"]
    safe fn overflow();
}

struct Channel<T> {
    slots: [(AtomicBool, UnsafeCell<MaybeUninit<T>>); SLOTS],
    tickets: AtomicUsize,
    senders: AtomicUsize,
    /// For a bounded channel: its bound, and how many messages were received, plus [`CLOSED`] once no more will be.
    bound: Option<usize>,
    received: AtomicUsize,
}

/// A channel is never freed, so that dropping its ends orders nothing.
pub struct Sender<T>(*const Channel<T>);
pub struct SyncSender<T>(Sender<T>);
pub struct Receiver<T>(*const Channel<T>, Cell<usize>);

unsafe impl<T: Send> Send for Sender<T> {}
unsafe impl<T: Send> Sync for Sender<T> {}
unsafe impl<T: Send> Send for Receiver<T> {}

fn ends<T>(bound: Option<usize>) -> (Sender<T>, Receiver<T>) {
    let channel = Box::into_raw(Box::<Channel<T>>::new_uninit()).cast::<Channel<T>>();
    unsafe {
        ptr::write_bytes(channel, 0, 1);
        ((*channel).senders, (*channel).bound) = (AtomicUsize::new(1), bound);
    }
    (Sender(channel), Receiver(channel, Cell::new(0)))
}

pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    ends(None)
}

pub fn sync_channel<T>(bound: usize) -> (SyncSender<T>, Receiver<T>) {
    let (sender, receiver) = ends(Some(bound));
    (SyncSender(sender), receiver)
}

impl<T> Channel<T> {
    fn put(&self, ticket: usize, message: T) -> Result<(), SendError<T>> {
        if ticket >= CLOSED {
            return Err(SendError(message));
        }
        if ticket >= SLOTS {
            overflow();
        }
        unsafe { (*self.slots[ticket].1.get()).write(message) };
        self.slots[ticket].0.store(true, Release);
        Ok(())
    }
}

impl<T> Sender<T> {
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        let channel = unsafe { &*self.0 };
        channel.put(channel.tickets.fetch_add(1, Relaxed), message)
    }
}

impl<T> SyncSender<T> {
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        let channel = unsafe { &*self.0.0 };
        let ticket = channel.tickets.fetch_add(1, Relaxed);
        channel.put(ticket, message)?;
        loop {
            let received = channel.received.load(Acquire);
            if received % CLOSED + channel.bound.unwrap_or(0) > ticket {
                return Ok(());
            }
            if received >= CLOSED {
                return Err(SendError(unsafe { (*channel.slots[ticket].1.get()).assume_init_read() }));
            }
        }
    }

    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        let channel = unsafe { &*self.0.0 };
        loop {
            let ticket = channel.tickets.load(Relaxed);
            if ticket < CLOSED && channel.received.load(Acquire) % CLOSED + channel.bound.unwrap_or(0) <= ticket {
                return Err(TrySendError::Full(message));
            }
            if channel.tickets.compare_exchange(ticket, ticket + 1, Relaxed, Relaxed).is_ok() {
                return channel.put(ticket, message).map_err(|error| TrySendError::Disconnected(error.0));
            }
        }
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        unsafe { (*self.0).senders.fetch_add(1, Relaxed) };
        Sender(self.0)
    }
}

impl<T> Clone for SyncSender<T> {
    fn clone(&self) -> Self {
        SyncSender(self.0.clone())
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        unsafe { (*self.0).senders.fetch_sub(1, Release) };
    }
}

impl<T> Receiver<T> {
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        let (channel, next) = (unsafe { &*self.0 }, self.1.get());
        let is_there = || channel.slots.get(next).is_some_and(|slot| slot.0.load(Acquire));
        if !is_there() {
            if channel.senders.load(Acquire) > 0 {
                return Err(TryRecvError::Empty);
            }
            if !is_there() {
                return Err(TryRecvError::Disconnected);
            }
        }
        self.1.set(next + 1);
        let message = unsafe { (*channel.slots[next].1.get()).assume_init_read() };
        if channel.bound.is_some() {
            channel.received.store(next + 1, Release);
        }
        Ok(message)
    }

    pub fn recv(&self) -> Result<T, RecvError> {
        loop {
            match self.try_recv() {
                Err(TryRecvError::Empty) => {}
                other => return other.map_err(|_| RecvError),
            }
        }
    }

    pub fn recv_timeout(&self, _: Duration) -> Result<T, RecvTimeoutError> {
        self.try_recv().map_err(|error| match error {
            TryRecvError::Empty => RecvTimeoutError::Timeout,
            TryRecvError::Disconnected => RecvTimeoutError::Disconnected,
        })
    }

    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    pub fn try_iter(&self) -> impl Iterator<Item = T> + '_ {
        real::iter::from_fn(|| self.try_recv().ok())
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        let channel = unsafe { &*self.0 };
        let sent = channel.tickets.fetch_add(CLOSED, Relaxed).min(self.1.get() + channel.bound.unwrap_or(SLOTS));
        if channel.bound.is_some() {
            channel.received.store(self.1.get() + CLOSED, Release);
        }
        for (is_there, message) in channel.slots.iter().take(sent).skip(self.1.get()).filter(|_| real::mem::needs_drop::<T>()) {
            while !is_there.load(Acquire) {}
            unsafe { (*message.get()).assume_init_drop() };
        }
    }
}

pub struct Iter<'a, T>(&'a Receiver<T>);
pub struct IntoIter<T>(Receiver<T>);

impl<T> Iterator for Iter<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.recv().ok()
    }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.recv().ok()
    }
}

impl<'a, T> IntoIterator for &'a Receiver<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        Iter(self)
    }
}

impl<T> IntoIterator for Receiver<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}

macro_rules! opaque {
    ($($End:ident)*) => {$(
        impl<T> fmt::Debug for $End<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(stringify!($End))
            }
        }
    )*};
}

opaque!(Sender SyncSender Receiver);
