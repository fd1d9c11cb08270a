//! What programs get as `std` when deorder compiles them: the real one, with threads, locks and channels replaced by
//! models that have no more events and no more synchronization than their documentation promises.
//!
//! It is never linked. The `deorder.` functions are the machine's, and the `pthread_` ones are its run-time library's.

#![no_std]
#![feature(thread_local)]
#![allow(dead_code, improper_ctypes)]

extern crate std as real;

pub use real::*;

mod locks;
#[path = "mpsc.rs"]
mod channels;
pub mod thread;

pub mod sync {
    pub use real::sync::*;

    pub use crate::locks::{
        Barrier, BarrierWaitResult, Condvar, Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard, WaitTimeoutResult,
    };

    pub mod mpsc {
        pub use crate::channels::*;
    }
}

pub mod panic {
    pub use real::panic::*;

    /// Nothing unwinds, so the machine refuses a panic in here.
    pub fn catch_unwind<F: FnOnce() -> R + UnwindSafe, R>(work: F) -> real::thread::Result<R> {
        unsafe { crate::catch(1) };
        let result = work();
        unsafe { crate::catch(-1) };
        Ok(result)
    }
}

unsafe extern "C" {
    #[link_name = "deorder.catch"]
    fn catch(change: i32);
    #[link_name = "deorder.panic"]
    fn panicked(message: *const u8, size: usize);
    #[link_name = "deorder.print"]
    fn print_bytes(text: *const u8, size: usize);
}

struct Output;

impl fmt::Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        unsafe { print_bytes(text.as_ptr(), text.len()) };
        Ok(())
    }
}

// A symbol that is named as a path replaces the real function of that path.

#[unsafe(export_name = "std::io::stdio::_print")]
pub fn print_line(arguments: fmt::Arguments<'_>) {
    _ = fmt::write(&mut Output, arguments);
}

#[unsafe(export_name = "std::io::stdio::_eprint")]
pub fn print_error(arguments: fmt::Arguments<'_>) {
    print_line(arguments);
}

/// Only a test that expects a certain message gets here.
#[unsafe(export_name = "__rustc::rust_begin_unwind")]
pub fn handle_panic(panic: &core::panic::PanicInfo<'_>) {
    let message = fmt::format(format_args!("{}", panic.message()));
    unsafe { panicked(message.as_ptr(), message.len()) };
}

#[unsafe(export_name = "std::rt::lang_start_internal")]
pub fn start(main: &dyn Fn() -> i32, _: isize, _: *const *const u8, _: u8) -> isize {
    main() as isize
}
