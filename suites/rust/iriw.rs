use std::sync::atomic::{AtomicU8, Ordering};
use std::thread::spawn;

static CELLS: [AtomicU8; 2] = [const { AtomicU8::new(0) }; 2];

fn read_both(first: usize, order: Ordering) -> (u8, u8) {
    (CELLS[first].load(order), CELLS[1 - first].load(order))
}

fn main() {
    let writers: Vec<_> = (0..2).map(|i| spawn(move || CELLS[i].store(1, Ordering::Release))).collect();
    let readers = [0, 1].map(|i| spawn(move || read_both(i, Ordering::Acquire)));
    writers.into_iter().for_each(|writer| writer.join().unwrap());
    let [left, right] = readers;
    let (a, b) = left.join().unwrap();
    let (c, d) = right.join().unwrap();
    println!("{:?}", (a, b, c, d));
}
