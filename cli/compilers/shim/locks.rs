//! Locks, on top of those of the run-time library. A panic ends the whole program, so none is ever poisoned.

use real::cell::UnsafeCell;
use real::fmt;
use real::marker::PhantomData;
use real::ops::{Deref, DerefMut};
use real::sync::{LockResult, TryLockError, TryLockResult};
use real::time::Duration;

/// What the run-time library keeps of a lock.
#[derive(Debug, Default)]
struct State(UnsafeCell<[u64; 2]>);

unsafe impl Sync for State {}
impl real::panic::RefUnwindSafe for State {}

impl State {
    const fn new(second: u64) -> State {
        State(UnsafeCell::new([0, second]))
    }
}

unsafe extern "C" {
    #[link_name = "deorder.lock"]
    safe fn lock(mutex: &State);
    #[link_name = "deorder.try_lock"]
    safe fn try_lock(mutex: &State) -> bool;
    #[link_name = "deorder.unlock"]
    safe fn unlock(mutex: &State);
    #[link_name = "deorder.wait"]
    safe fn wait(condition: &State, mutex: &State, timed: bool) -> bool;
    safe fn pthread_cond_signal(condition: &State);
    safe fn pthread_cond_broadcast(condition: &State);
    #[link_name = "deorder.read_after_writers"]
    safe fn read(lock: &State, tries: bool) -> i32;
    #[link_name = "deorder.write_before_readers"]
    safe fn write(lock: &State);
    safe fn pthread_rwlock_trywrlock(lock: &State) -> i32;
    safe fn pthread_rwlock_unlock(lock: &State);
    safe fn pthread_barrier_wait(barrier: &State) -> i32;
}

macro_rules! lock {
    ($Lock:ident, $peek:ident, $locked:literal: $($Shared:tt)+) => {
        #[derive(Default)]
        pub struct $Lock<T: ?Sized> {
            state: State,
            value: UnsafeCell<T>,
        }

        unsafe impl<T: ?Sized + $($Shared)+> Sync for $Lock<T> {}
        impl<T: ?Sized> real::panic::RefUnwindSafe for $Lock<T> {}

        impl<T> $Lock<T> {
            pub const fn new(value: T) -> Self {
                $Lock { state: State::new(0), value: UnsafeCell::new(value) }
            }

            pub fn into_inner(self) -> LockResult<T> {
                Ok(self.value.into_inner())
            }
        }

        impl<T: ?Sized> $Lock<T> {
            pub fn get_mut(&mut self) -> LockResult<&mut T> {
                Ok(self.value.get_mut())
            }

            pub fn is_poisoned(&self) -> bool {
                false
            }
        }

        impl<T> From<T> for $Lock<T> {
            fn from(value: T) -> Self {
                Self::new(value)
            }
        }

        impl<T: ?Sized + fmt::Debug> fmt::Debug for $Lock<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut fields = f.debug_struct(stringify!($Lock));
                match self.$peek() {
                    Ok(guard) => fields.field("data", &&*guard),
                    Err(_) => fields.field("data", &format_args!($locked)),
                };
                fields.field("poisoned", &false).finish_non_exhaustive()
            }
        }
    };
}

macro_rules! guard {
    ($Guard:ident of $Lock:ident, $release:ident $(, $Mutable:ident)?) => {
        pub struct $Guard<'a, T: ?Sized>(&'a $Lock<T>, PhantomData<*const ()>);

        unsafe impl<T: ?Sized + Sync> Sync for $Guard<'_, T> {}

        impl<T: ?Sized> Drop for $Guard<'_, T> {
            fn drop(&mut self) {
                $release(&self.0.state);
            }
        }

        impl<T: ?Sized> Deref for $Guard<'_, T> {
            type Target = T;

            fn deref(&self) -> &T {
                unsafe { &*self.0.value.get() }
            }
        }

        $(impl<T: ?Sized> $Mutable for $Guard<'_, T> {
            fn deref_mut(&mut self) -> &mut T {
                unsafe { &mut *self.0.value.get() }
            }
        })?

        impl<T: ?Sized + fmt::Debug> fmt::Debug for $Guard<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                (**self).fmt(f)
            }
        }

        impl<T: ?Sized + fmt::Display> fmt::Display for $Guard<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                (**self).fmt(f)
            }
        }
    };
}

lock!(Mutex, try_lock, "\"<locked>\"": Send);
lock!(RwLock, try_read, "<locked>": Send + Sync);
guard!(MutexGuard of Mutex, unlock, DerefMut);
guard!(RwLockReadGuard of RwLock, pthread_rwlock_unlock);
guard!(RwLockWriteGuard of RwLock, pthread_rwlock_unlock, DerefMut);

impl<T: ?Sized> Mutex<T> {
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        lock(&self.state);
        Ok(MutexGuard(self, PhantomData))
    }

    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        try_lock(&self.state).then(|| MutexGuard(self, PhantomData)).ok_or(TryLockError::WouldBlock)
    }
}

impl<T: ?Sized> RwLock<T> {
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        read(&self.state, false);
        Ok(RwLockReadGuard(self, PhantomData))
    }

    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        write(&self.state);
        Ok(RwLockWriteGuard(self, PhantomData))
    }

    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        (read(&self.state, true) == 0).then(|| RwLockReadGuard(self, PhantomData)).ok_or(TryLockError::WouldBlock)
    }

    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        (pthread_rwlock_trywrlock(&self.state) == 0).then(|| RwLockWriteGuard(self, PhantomData)).ok_or(TryLockError::WouldBlock)
    }
}

#[derive(Debug, Default)]
pub struct Condvar(State);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    pub fn timed_out(&self) -> bool {
        self.0
    }
}

type Timed<'a, T> = LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)>;

impl Condvar {
    pub const fn new() -> Condvar {
        Condvar(State::new(0))
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        wait(&self.0, &guard.0.state, false);
        Ok(guard)
    }

    pub fn wait_while<'a, T, F: FnMut(&mut T) -> bool>(&self, mut guard: MutexGuard<'a, T>, mut waits: F) -> LockResult<MutexGuard<'a, T>> {
        while waits(&mut guard) {
            wait(&self.0, &guard.0.state, false);
        }
        Ok(guard)
    }

    pub fn wait_timeout<'a, T>(&self, guard: MutexGuard<'a, T>, _: Duration) -> Timed<'a, T> {
        let timed_out = wait(&self.0, &guard.0.state, true);
        Ok((guard, WaitTimeoutResult(timed_out)))
    }

    pub fn wait_timeout_while<'a, T, F: FnMut(&mut T) -> bool>(&self, mut guard: MutexGuard<'a, T>, _: Duration, mut waits: F) -> Timed<'a, T> {
        let mut timed_out = false;
        while waits(&mut guard) {
            if timed_out {
                return Ok((guard, WaitTimeoutResult(true)));
            }
            timed_out = wait(&self.0, &guard.0.state, true);
        }
        Ok((guard, WaitTimeoutResult(false)))
    }

    pub fn notify_one(&self) {
        pthread_cond_signal(&self.0);
    }

    pub fn notify_all(&self) {
        pthread_cond_broadcast(&self.0);
    }
}

#[derive(Debug)]
pub struct Barrier(State);

#[derive(Debug)]
pub struct BarrierWaitResult(bool);

impl BarrierWaitResult {
    pub fn is_leader(&self) -> bool {
        self.0
    }
}

impl Barrier {
    pub const fn new(count: usize) -> Barrier {
        Barrier(State::new(if count == 0 { 1 } else { count as u64 }))
    }

    pub fn wait(&self) -> BarrierWaitResult {
        BarrierWaitResult(pthread_barrier_wait(&self.0) != 0)
    }
}
