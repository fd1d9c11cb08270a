// One of two threads initializes, and both see the result.
use std::sync::{Once, OnceLock};
use std::thread;

static START: Once = Once::new();
static mut RUNS: u32 = 0;
static WINNER: OnceLock<u8> = OnceLock::new();

fn work(own: u8) -> u8 {
    START.call_once(|| unsafe { RUNS += 1 });
    assert!(unsafe { RUNS } == 1);
    *WINNER.get_or_init(|| own)
}

fn main() {
    let handles: Vec<_> = (1..=2).map(|own| thread::spawn(move || work(own))).collect();
    let seen: Vec<u8> = handles.into_iter().map(|handle| handle.join().unwrap()).collect();
    assert_eq!(seen[0], seen[1]);
}
