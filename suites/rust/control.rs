// Every assertion holds when rustc builds this, and so must hold in the lowered program.
use std::sync::atomic::{AtomicU32, Ordering};

static THREE: AtomicU32 = AtomicU32::new(3);
const TWO: u32 = double(1);

const fn double(n: u32) -> u32 {
    let mut result = 0;
    while result < 2 * n {
        result += 1;
    }
    result
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum State {
    Idle,
    Busy = 5,
    Done,
}

#[derive(Default, Clone, PartialEq, Debug)]
struct Point {
    x: u32,
    y: u32,
}

impl Point {
    const ONE: u32 = 1;

    fn shift(&mut self, by: u32) {
        self.x += by;
        self.y = Self::ONE;
    }
}

fn three() -> u32 {
    THREE.load(Ordering::Relaxed)
}

fn classify(n: u32) -> State {
    match n {
        0 | 1 => State::Idle,
        TWO => return State::Idle,
        n @ 3..=9 if n % 2 == 1 => State::Busy,
        _ => State::Done,
    }
}

fn halve(n: u32) -> Option<u32> {
    if n % 2 == 1 {
        return None;
    }
    Some(n / 2)
}

fn quarter(n: u32) -> Option<u32> {
    halve(halve(n)?)
}

fn factorial(n: u32) -> u32 {
    if n == 0 { 1 } else { n * factorial(n - 1) }
}

fn bump(n: &mut u32) -> u32 {
    *n += 1;
    *n
}

fn branches() {
    assert_eq!(classify(three()), State::Busy);
    assert_eq!(classify(three() - 1), State::Idle);
    assert_eq!(classify(three() + 1) as u8, 6);
    assert_eq!((quarter(three()), quarter(three() * 2), quarter(three() * 4)), (None, None, Some(3)));
    assert_eq!(halve(three()).map(|n| n + 1).unwrap_or(9), 9);
    assert_eq!(factorial(4), 24);
    let Some(half) = halve(three() + 1) else { panic!("odd") };
    assert!(matches!(half, 1..=2) && !matches!(Some(half), Some(n) if n > 2));
    let (Ok(seen) | Err(seen)) = THREE.compare_exchange(0, 1, Ordering::SeqCst, Ordering::SeqCst);
    assert_eq!(seen, 3);
    let late;
    if seen > 2 {
        late = (1, true);
    } else {
        late = (2, false);
    }
    assert_eq!(late, (1, true));
}

fn loops() {
    let mut sum = 0;
    'outer: for i in 0..three() + 2 {
        for j in 0..=i {
            if j == 2 {
                continue 'outer;
            } else if i == 4 {
                break 'outer;
            }
            sum += 10 * i + j;
        }
    }
    assert_eq!(sum, 123);
    let mut n = three();
    let found = loop {
        n += 2;
        if n > 6 {
            break n * 2;
        }
    };
    assert_eq!(found, 14);
    let mut last = None;
    while last != Some(2) {
        last = Some(if let Some(n) = last { n + 1 } else { 0 });
    }
    let early = 'block: {
        if three() == 3 {
            break 'block 1;
        }
        2
    };
    assert_eq!(early, 1);
}

fn order_of_evaluation() {
    let mut n = three();
    assert_eq!(n + bump(&mut n) + n, 11);
    assert_eq!((n, bump(&mut n), n), (4, 5, 5));
    let (mut a, mut b) = (n, 0);
    (a, b) = (b, a);
    std::mem::swap(&mut a, &mut n);
    assert_eq!((a, b, n), (5, 5, 0));
    assert!(!(n == 1 && bump(&mut n) == 1) && n == 0);
    let copied = move || b;
    b += 1;
    assert_eq!(copied() + b, 11);
    let mut point = Point::default();
    let before = point.clone();
    point.shift(three());
    assert_eq!((before.x, point), (0, Point { x: 3, y: 1 }));
}

fn sequences() {
    let mut squares = [0; 5];
    for i in 0..squares.len() {
        squares[i] = i * i;
    }
    assert_eq!(squares[three() as usize], 9);
    assert_eq!(squares.iter().rev().enumerate().map(|(i, square)| i * square).sum::<usize>(), 20);
    let mut stack = vec![three()];
    stack.push(4);
    assert!(stack.iter().all(|&n| n > 2) && stack.contains(&4) && !stack.iter().any(|n| *n == 5));
    let mut digits = 0;
    while let Some(top) = stack.pop() {
        digits = digits * 10 + top;
    }
    assert_eq!(digits, 43);
    let mut boxed = Box::new(three());
    *boxed += 1;
    let mut words = [1_i32, 2, 3, 4];
    let first = words.as_mut_ptr();
    unsafe { *first.add(three() as usize) = -1 };
    assert_eq!(unsafe { (first.add(3) as *const u32).read() }, u32::MAX - 4 + *boxed);
}

fn main() {
    branches();
    loops();
    order_of_evaluation();
    sequences();
}
