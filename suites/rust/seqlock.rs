// A sequence lock over two atomics. A reader that sees one even count twice has read a whole pair.
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering, fence};
use std::thread;

#[derive(Default)]
struct SeqLock {
    sequence: AtomicUsize,
    data: [AtomicU32; 2],
}

impl SeqLock {
    fn write(&self, values: [u32; 2]) {
        let before = self.sequence.load(Ordering::Relaxed);
        self.sequence.store(before + 1, Ordering::Relaxed);
        fence(Ordering::Release);
        for (cell, value) in self.data.iter().zip(values) {
            cell.store(value, Ordering::Relaxed);
        }
        self.sequence.store(before + 2, Ordering::Release);
    }

    fn read(&self) -> [u32; 2] {
        loop {
            let before = self.sequence.load(Ordering::Acquire);
            if before % 2 == 1 {
                std::hint::spin_loop();
                continue;
            }
            let values = std::array::from_fn(|i| self.data[i].load(Ordering::Relaxed));
            fence(Ordering::Acquire);
            if self.sequence.load(Ordering::Relaxed) == before {
                return values;
            }
        }
    }
}

fn main() {
    let lock = SeqLock::default();
    thread::scope(|s| {
        s.spawn(|| lock.write([1, 1]));
        s.spawn(|| {
            let [first, second] = lock.read();
            assert_eq!(first, second);
        });
    });
}
