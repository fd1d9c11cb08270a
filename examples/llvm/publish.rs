use std::sync::atomic::{AtomicBool, Ordering};

#[no_mangle]
pub unsafe fn publish(data: *mut u32, ready: &AtomicBool, value: u32) {
    *data = 0;
    *data = value;
    ready.store(true, Ordering::Release);
}
