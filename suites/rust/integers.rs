// Every assertion holds when rustc builds this, and so must hold in the lowered program.
use std::sync::atomic::{AtomicBool, AtomicI8, AtomicI32, AtomicI64, AtomicU8, AtomicU64, AtomicUsize, Ordering::*};

static BYTE: AtomicU8 = AtomicU8::new(250);
static SMALL: AtomicI8 = AtomicI8::new(-128);
static WORD: AtomicI32 = AtomicI32::new(-7);
static WIDE: AtomicU64 = AtomicU64::new(u64::MAX);
static LONG: AtomicI64 = AtomicI64::new(i64::MAX);
static FLAG: AtomicBool = AtomicBool::new(true);
const LIMIT: usize = 1 << 3;
type Counter = AtomicUsize;

fn widths() {
    let byte = BYTE.load(Relaxed);
    assert_eq!(byte.wrapping_add(10), 4);
    assert_eq!(!byte, 5);
    assert_eq!(byte as i8, -6);
    assert_eq!(byte as i8 as u32, 0xFFFF_FFFA);
    assert_eq!(byte << 1, 244);
    assert_eq!(byte.wrapping_shl(9), 244);
    assert_eq!(byte.checked_add(6), None);
    assert_eq!(byte.checked_add(5), Some(255));
    assert_eq!(byte.saturating_add(9), u8::MAX);
    assert_eq!(3u8.saturating_sub(byte), 0);
    let small = SMALL.load(Relaxed);
    assert_eq!(small.wrapping_neg(), i8::MIN);
    assert_eq!(small.saturating_sub(1), -128);
    assert_eq!(small.checked_sub(-1), Some(-127));
    assert_eq!(small.checked_add(-1), None);
    assert_eq!(0i8.saturating_sub(small), 127);
    let word = WORD.load(Relaxed);
    assert_eq!((word / 2, word % 2, word >> 1, word.abs()), (-3, -1, -4, 7));
    assert_eq!(word as u32 >> 28, 15);
    assert_eq!(word as usize, usize::MAX - 6);
    assert_eq!(i64::from(word), -7);
    let wide = WIDE.load(Relaxed);
    assert!(wide > 1 && wide / 2 == i64::MAX as u64 && wide >> 63 == 1 && wide % 10 == 5);
    assert_eq!(wide.min(3), 3);
    assert_eq!(std::cmp::max(wide, 3), wide);
    assert!(LONG.load(Relaxed).checked_add(1).is_none());
    let widened: u64 = byte.into();
    assert_eq!(widened * 2, 500);
    // Only the last line tells that this is a byte.
    let mut late = 200;
    late = late << 1;
    assert_eq!(late, byte - 106);
    let mut bytes: Vec<u8> = Vec::new();
    bytes.push(200);
    assert_eq!((bytes[0] << 1) as u32, 144);
    assert_eq!(FLAG.load(Relaxed) as u8 + 1, 2);
}

fn updates() {
    assert_eq!(BYTE.fetch_add(10, Relaxed), 250);
    assert_eq!(BYTE.fetch_sub(5, Release), 4);
    assert_eq!(BYTE.fetch_nand(0x0F, Acquire), 255);
    assert_eq!(BYTE.fetch_or(1, AcqRel), 0xF0);
    assert_eq!(BYTE.fetch_xor(0xFF, SeqCst), 0xF1);
    assert_eq!(BYTE.fetch_and(6, Relaxed), 0x0E);
    assert_eq!(BYTE.swap(1, Relaxed), 6);
    assert_eq!(SMALL.fetch_sub(1, Relaxed), -128);
    assert_eq!(SMALL.fetch_min(-1, Relaxed), 127);
    assert_eq!(SMALL.fetch_max(0, Relaxed), -1);
    assert_eq!(WIDE.fetch_max(1, Relaxed), u64::MAX);
    assert_eq!(WIDE.fetch_min(1, Relaxed), u64::MAX);
    assert_eq!(WIDE.load(Relaxed), 1);
    assert!(FLAG.fetch_nand(true, Relaxed));
    assert!(!FLAG.fetch_not(Relaxed));
    assert_eq!(FLAG.compare_exchange(false, true, SeqCst, Relaxed), Err(true));
    assert_eq!(FLAG.compare_exchange(true, false, SeqCst, SeqCst), Ok(true));
    let counter = Counter::default();
    let bump = |old| if old < LIMIT { Some(old + LIMIT) } else { None };
    assert_eq!(counter.fetch_update(SeqCst, SeqCst, bump), Ok(0));
    assert_eq!(counter.fetch_update(SeqCst, SeqCst, bump), Err(8));
    let other = AtomicUsize::new(1);
    let chosen = if counter.load(Relaxed) == 0 { &counter } else { &other };
    assert_eq!(AtomicUsize::swap(chosen, 2, Relaxed), 1);
    assert_eq!((counter.into_inner(), other.into_inner()), (8, 2));
}

fn main() {
    widths();
    updates();
}
