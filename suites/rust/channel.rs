use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering, fence};
use std::time::Duration;

struct Channel {
    message: UnsafeCell<Option<u32>>,
    ready: AtomicBool,
}

unsafe impl Sync for Channel {}

fn send(channel: &Channel, message: u32) {
    unsafe { *channel.message.get() = Some(message) };
    fence(Ordering::Release);
    channel.ready.store(true, Ordering::Relaxed);
}

fn main() {
    let channel = Arc::new(Channel { message: UnsafeCell::new(None), ready: AtomicBool::new(false) });
    let sender = Arc::clone(&channel);
    std::thread::spawn(move || send(&sender, 7));
    while !channel.ready.load(Ordering::Relaxed) {
        std::thread::sleep(Duration::from_millis(1));
    }
    fence(Ordering::Acquire);
    let got = unsafe { (*channel.message.get()).take() }.unwrap();
    println!("got {got}");
}
