use std::sync::atomic::{AtomicBool, Ordering};

#[no_mangle]
pub static mut PARCEL: i32 = 0;
#[no_mangle]
pub static SENT: AtomicBool = AtomicBool::new(false);
#[no_mangle]
pub static ANSWERED: AtomicBool = AtomicBool::new(false);

#[inline(never)]
pub fn raise_flag(flag: &AtomicBool) {
    flag.store(true, Ordering::Release);
}

#[inline(never)]
pub fn is_raised(flag: &AtomicBool) -> bool {
    flag.load(Ordering::Acquire)
}

/// Whoever answers may have put something else in the parcel.
#[no_mangle]
pub unsafe fn ask() -> i32 {
    PARCEL = 5;
    raise_flag(&SENT);
    while !is_raised(&ANSWERED) {}
    PARCEL
}
