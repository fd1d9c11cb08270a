//! Threads. A panic ends the whole program, so a join never fails.

use real::boxed::Box;
use real::cell::{Cell, UnsafeCell};
use real::marker::PhantomData;
use real::string::String;
use real::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use real::sync::atomic::{AtomicBool, AtomicPtr};
pub use real::thread::{AccessError, LocalKey, Result};
use real::time::Duration;
use real::{io, ptr};

unsafe extern "C" {
    #[link_name = "deorder.spawn"]
    fn start(function: unsafe extern "C" fn(*mut ()), argument: *mut ()) -> u64;
    #[link_name = "deorder.join"]
    fn wait_for(handle: u64);
    #[link_name = "deorder.wakes_early"]
    fn wakes_early() -> bool;
    #[link_name = "deorder.has_destructors"]
    fn has_destructors() -> bool;
    #[link_name = "deorder.pass"]
    fn pass_time(step: u64, least: u64);
}

#[derive(Debug, Default)]
struct Identity {
    token: AtomicBool,
    name: Option<String>,
}

#[thread_local]
static CURRENT: Cell<Option<&'static Identity>> = Cell::new(None);

#[derive(Clone, Debug)]
pub struct Thread(&'static Identity);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ThreadId(usize);

impl Thread {
    pub fn unpark(&self) {
        self.0.token.swap(true, Release);
    }

    pub fn id(&self) -> ThreadId {
        ThreadId(ptr::from_ref(self.0) as usize)
    }

    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }
}

pub fn current() -> Thread {
    let identity = CURRENT.get().unwrap_or_else(|| Box::leak(Box::default()));
    CURRENT.set(Some(identity));
    Thread(identity)
}

pub fn park() {
    let token = &current().0.token;
    if !unsafe { wakes_early() } {
        while !token.swap(false, Acquire) {}
    }
}

pub fn park_timeout(_: Duration) {
    current().0.token.swap(false, Acquire);
}

pub fn yield_now() {}

pub fn sleep(time: Duration) {
    unsafe { pass_time(time.as_secs().saturating_mul(1_000_000_000).saturating_add(time.subsec_nanos().into()), 0) };
}

pub fn panicking() -> bool {
    false
}

/// What a thread shares with its handle. It is never freed, since either may end first.
struct Packet<T> {
    identity: Identity,
    finished: AtomicBool,
    result: UnsafeCell<Option<T>>,
}

pub struct JoinHandle<T> {
    handle: u64,
    thread: Thread,
    packet: *const Packet<T>,
}

unsafe impl<T> Send for JoinHandle<T> {}
unsafe impl<T> Sync for JoinHandle<T> {}

unsafe extern "C" fn run<F: FnOnce() -> T, T>(job: *mut ()) {
    let (work, packet) = unsafe { ptr::read(job.cast::<(F, *const Packet<T>)>()) };
    CURRENT.set(Some(unsafe { &(*packet).identity }));
    unsafe { (*packet).result.get().write(Some(work())) };
    unsafe { (*packet).finished.store(true, Release) };
}

/// Starts a thread, whatever it is given.
#[doc(hidden)]
pub fn launch<F: FnOnce() -> T, T>(name: Option<String>, work: F) -> JoinHandle<T> {
    let identity = Identity { token: AtomicBool::new(false), name };
    let packet = Box::into_raw(Box::new(Packet { identity, finished: AtomicBool::new(false), result: UnsafeCell::new(None) }));
    let job = Box::into_raw(Box::new((work, packet.cast_const())));
    unsafe { JoinHandle { handle: start(run::<F, T>, job.cast()), thread: Thread(&(*packet).identity), packet } }
}

pub fn spawn<F: FnOnce() -> T + Send + 'static, T: Send + 'static>(work: F) -> JoinHandle<T> {
    launch(None, work)
}

impl<T> JoinHandle<T> {
    pub fn join(self) -> Result<T> {
        unsafe { wait_for(self.handle) };
        Ok(unsafe { (*self.packet).result.get().read().unwrap_unchecked() })
    }

    pub fn thread(&self) -> &Thread {
        &self.thread
    }

    pub fn is_finished(&self) -> bool {
        unsafe { (*self.packet).finished.load(Relaxed) }
    }
}

#[derive(Debug, Default)]
pub struct Builder(Option<String>);

impl Builder {
    pub fn new() -> Builder {
        Builder(None)
    }

    pub fn name(self, name: String) -> Builder {
        Builder(Some(name))
    }

    pub fn stack_size(self, _: usize) -> Builder {
        self
    }

    pub fn spawn<F: FnOnce() -> T + Send + 'static, T: Send + 'static>(self, work: F) -> io::Result<JoinHandle<T>> {
        Ok(launch(self.0, work))
    }
}

struct Member {
    handle: u64,
    finished: *const AtomicBool,
    next: *mut Member,
}

pub struct Scope<'scope, 'env: 'scope> {
    members: AtomicPtr<Member>,
    lifetimes: PhantomData<(&'scope mut &'scope (), &'env mut &'env ())>,
}

pub struct ScopedJoinHandle<'scope, T>(JoinHandle<T>, PhantomData<&'scope ()>);

pub fn scope<'env, F: for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> T, T>(work: F) -> T {
    let scope = Scope { members: AtomicPtr::new(ptr::null_mut()), lifetimes: PhantomData };
    let result = work(&scope);
    // A member may spawn more until it is joined.
    loop {
        let mut member = scope.members.swap(ptr::null_mut(), Acquire);
        if member.is_null() {
            return result;
        }
        while let Some(own) = unsafe { member.as_ref() } {
            // A scope waits for its threads' closures, and not for the destructors of their thread-locals.
            if unsafe { has_destructors() } {
                while !unsafe { (*own.finished).load(Acquire) } {}
            } else {
                unsafe { wait_for(own.handle) };
            }
            member = own.next;
        }
    }
}

impl<'scope> Scope<'scope, '_> {
    pub fn spawn<F: FnOnce() -> T + Send + 'scope, T: Send + 'scope>(&'scope self, work: F) -> ScopedJoinHandle<'scope, T> {
        let joined = launch(None, work);
        let finished = unsafe { &raw const (*joined.packet).finished };
        let member = Box::into_raw(Box::new(Member { handle: joined.handle, finished, next: ptr::null_mut() }));
        while let Err(last) = self.members.compare_exchange(unsafe { (*member).next }, member, AcqRel, Acquire) {
            unsafe { (*member).next = last };
        }
        ScopedJoinHandle(joined, PhantomData)
    }
}

impl<T> ScopedJoinHandle<'_, T> {
    pub fn join(self) -> Result<T> {
        self.0.join()
    }

    pub fn thread(&self) -> &Thread {
        self.0.thread()
    }

    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }
}
