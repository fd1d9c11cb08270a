// What the cases in cases.txt have in scope.
use std::arch::{asm, x86_64::*};
use std::cell::*;
use std::mem::{self, MaybeUninit};
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::atomic::{Ordering::*, *};
use std::sync::*;
use std::thread;

pub static LOG: AtomicI64 = AtomicI64::new(0);
static YES: AtomicBool = AtomicBool::new(true);
const C: bool = true;

fn log(value: i64) {
    LOG.store(LOG.load(Relaxed).wrapping_mul(1000).wrapping_add(value), Relaxed);
}

/// As `C`, but known only as the program runs.
fn yes() -> bool {
    YES.load(Relaxed)
}

struct Noisy(i64);

impl Drop for Noisy {
    fn drop(&mut self) {
        log(self.0);
    }
}
