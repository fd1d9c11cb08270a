// Every assertion holds when rustc builds this, and so must hold in the lowered program.
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static LOG: AtomicU64 = AtomicU64::new(0);
static YES: AtomicU64 = AtomicU64::new(1);

struct Noisy(u64);

impl Drop for Noisy {
    fn drop(&mut self) {
        LOG.store(LOG.load(Relaxed) * 10 + self.0, Relaxed);
    }
}

fn logged() -> u64 {
    LOG.swap(0, Relaxed)
}

fn yes() -> bool {
    YES.load(Relaxed) == 1
}

fn consume(_own: Noisy) {}

fn early(leave: bool) -> Option<Noisy> {
    let _first = Noisy(1);
    let second = Noisy(2);
    if leave {
        return None;
    }
    Some(second)
}

fn main() {
    {
        let _first = Noisy(1);
        let _ = Noisy(2);
        let _pair = (Noisy(3), Noisy(4));
        Noisy(5);
    }
    assert_eq!(logged(), 25341);
    for moves in [yes(), !yes()] {
        let (_kept, maybe) = (1, Noisy(1));
        let _last = Noisy(2);
        if moves {
            consume(maybe);
        }
    }
    assert_eq!(logged(), 1221);
    early(yes());
    if let Some(own) = early(!yes()) {
        assert_eq!(logged(), 211);
        drop(own);
        assert_eq!(logged(), 2);
    }
    {
        let (mut many, mut maybe) = (Vec::new(), None);
        let _between = Noisy(1);
        many.push(Noisy(2));
        assert!(maybe.is_none());
        maybe = Some(Noisy(3));
    }
    assert_eq!(logged(), 132);
    let mut current = Noisy(1);
    for i in 2..4 {
        current = Noisy(i);
    }
    std::mem::forget(current);
    assert_eq!(Noisy(7).0 + logged(), 19);
    assert_eq!(logged(), 7);
}
