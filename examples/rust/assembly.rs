// Store buffering in assembly. `xchg` and `mfence` each keep a store before a later load.
use std::arch::asm;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

static X: AtomicU32 = AtomicU32::new(0);
static Y: AtomicU32 = AtomicU32::new(0);

fn load(cell: &AtomicU32) -> u32 {
    let value: u32;
    unsafe { asm!("mov {value:e}, dword ptr [{cell}]", value = out(reg) value, cell = in(reg) cell.as_ptr()) };
    value
}

fn main() {
    let first = thread::spawn(|| {
        unsafe { asm!("xchg dword ptr [{}], {:e}", in(reg) X.as_ptr(), inout(reg) 1 => _) };
        load(&Y)
    });
    let second = thread::spawn(|| {
        unsafe { asm!("mov dword ptr [{}], 1", in(reg) Y.as_ptr()) };
        unsafe { asm!("mfence") };
        X.load(Ordering::Relaxed)
    });
    let (a, b) = (first.join().unwrap(), second.join().unwrap());
    assert!(a == 1 || b == 1);
}
