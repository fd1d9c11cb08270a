// Every assertion holds when rustc builds this, and so must hold in the lowered program.
use core::arch::asm;
use core::arch::x86_64 as arch;
use std::cell::UnsafeCell;
use std::ptr;

static mut WORDS: [i32; 2] = [0; 2];
static mut WIDE: u64 = 0;

unsafe fn exchange(cell: *mut u64, expected: u64, new: u64) -> (u64, bool) {
    let (old, succeeded): (u64, u8);
    unsafe {
        asm!(
            "lock cmpxchg qword ptr [{cell}], {new}",
            "sete {succeeded}",
            cell = in(reg) cell,
            new = in(reg) new,
            succeeded = out(reg_byte) succeeded,
            inout("rax") expected => old,
            options(nostack),
        );
    }
    (old, succeeded == 1)
}

fn main() {
    unsafe {
        let words = ptr::addr_of_mut!(WORDS) as *mut i32;
        asm!("movnti [{0}], {1:e}", "sfence", "mov dword ptr [{0} + 4], -2", in(reg) words, in(reg) 5);
        let mut _value = 3;
        asm!("lock xadd [{}], {:e}", in(reg) words, inout(reg) _value);
        assert_eq!(_value, 5);
        asm!("lock; inc dword ptr [{0}]; lock or dword ptr [{0}], 16; lock add qword ptr [rsp], 0", in(reg) words);
        asm!("xchg {:e}, [{}]", inout(reg) _value, in(reg) words);
        assert_eq!(_value, 25);
        let _zero_extended: u64;
        asm!("mov {:e}, [{} + 4]", out(reg) _zero_extended, in(reg) words);
        assert_eq!(_zero_extended, 0xFFFF_FFFE);
        asm!("mov qword ptr [rip + {}], {}", sym WIDE, const 7);
        assert_eq!(exchange(&raw mut WIDE, 6, 1), (7, false));
        assert_eq!(exchange(&raw mut WIDE, 7, 1), (7, true));
        arch::_mm_stream_si64(&raw mut WIDE as *mut i64, -1);
        arch::_mm_mfence();
        assert_eq!(ptr::read_volatile(&raw const WIDE), u64::MAX);
        let (cell, mut local) = (UnsafeCell::new(0), 0);
        arch::_mm_stream_si32(cell.get(), 1);
        arch::_mm_stream_si32(&mut local, 2);
        arch::_mm_sfence();
        assert_eq!(*cell.get() + local, 3);
    }
}
