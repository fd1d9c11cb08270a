// Rust's library. Each test has the one bug that its name gives. Those that start with `fine_` have none.
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::sync::{Arc, Barrier, Condvar, Mutex, OnceLock, RwLock, mpsc};
use std::thread;

#[test]
fn fine_channels() {
    let (to, from) = mpsc::channel();
    for number in 1..=2 {
        let to = to.clone();
        thread::spawn(move || to.send(Box::new(number)).unwrap());
    }
    drop(to);
    assert_eq!(from.iter().map(|number| *number).sum::<i32>(), 3);
    let (to, from) = mpsc::sync_channel(0);
    thread::spawn(move || to.send(String::from("met")).unwrap());
    assert_eq!(from.recv().unwrap(), "met");
}

#[test]
fn hang_on_a_channel() {
    let (_to, from) = mpsc::channel::<u8>();
    from.recv().unwrap();
}

#[test]
fn fine_condition() {
    let shared = Arc::new((Mutex::new(VecDeque::new()), Condvar::new()));
    let theirs = shared.clone();
    thread::spawn(move || {
        theirs.0.lock().unwrap().push_back(5);
        theirs.1.notify_all();
    });
    let queue = shared.1.wait_while(shared.0.lock().unwrap(), |queue| queue.is_empty()).unwrap();
    println!("got {:?} and {:>4.1}", queue, 0.25);
}

#[test]
fn fine_collections_and_thread_locals() {
    thread_local!(static NAMES: RefCell<Vec<String>> = RefCell::default());
    let (map, once, barrier) = (RwLock::new(HashMap::new()), OnceLock::new(), Barrier::new(2));
    let work = |key: u128| {
        NAMES.with_borrow_mut(|names| names.push(format!("{key}")));
        map.write().unwrap().insert(key << 70, *once.get_or_init(|| 9));
        barrier.wait();
        assert_eq!(NAMES.with_borrow(Vec::len), 1);
    };
    thread::scope(|scope| {
        scope.spawn(|| work(1));
        work(2);
    });
    assert_eq!(map.into_inner().unwrap().values().sum::<i32>(), 18);
}

#[test]
fn fine_park() {
    static OPEN: AtomicBool = AtomicBool::new(false);
    let sleeper = thread::spawn(|| {
        while !OPEN.load(Acquire) {
            thread::park();
        }
    });
    OPEN.store(true, Release);
    sleeper.thread().unpark();
    sleeper.join().unwrap();
}

#[test]
fn data_race_on_a_box() {
    static SLOT: AtomicPtr<Cell<u32>> = AtomicPtr::new(std::ptr::null_mut());
    thread::spawn(|| SLOT.store(Box::into_raw(Box::new(Cell::new(1))), Relaxed));
    assert!(unsafe { SLOT.load(Acquire).as_ref() }.is_none_or(|cell| cell.get() == 1));
}

#[test]
fn assertion_by_an_index() {
    let numbers = [1, 2].map(|number| number + 1).to_vec();
    assert!(numbers[numbers.len()] > 0);
}

#[test]
fn hang_on_a_second_read_lock() {
    let lock = RwLock::new(0);
    thread::scope(|scope| {
        scope.spawn(|| *lock.write().unwrap() = 1);
        let _guards = (lock.read().unwrap(), lock.read().unwrap());
    });
}

#[test]
fn bad_free_with_another_layout() {
    use std::alloc::{Layout, alloc, dealloc};
    unsafe { dealloc(alloc(Layout::new::<u64>()), Layout::new::<u8>()) };
}

#[test]
#[should_panic]
fn fine_panic() {
    panic!();
}

#[test]
#[should_panic]
fn assertion_for_lack_of_a_panic() {}

#[test]
fn fine_result() -> Result<(), String> {
    Ok(())
}

#[test]
fn assertion_by_an_error() -> Result<(), u8> {
    Err(1)
}

#[test]
fn dead_frame_of_a_block() {
    let pointer;
    {
        let local = std::hint::black_box(1);
        pointer = &raw const local;
    }
    let _unused = unsafe { *pointer };
}

#[test]
#[should_panic(expected = "is 2")]
fn fine_message() {
    panic!("it is {}", std::hint::black_box(2));
}

#[test]
#[should_panic(expected = "is 2")]
fn assertion_by_another_message() {
    std::hint::black_box(None::<u8>).expect("it is 3");
}

#[test]
#[should_panic]
fn assertion_since_an_abort_is_no_panic() {
    std::process::abort();
}

#[test]
#[should_panic]
fn fine_model_with_one_execution_that_panics() {
    static SET: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    loom::model(|| {
        loom::thread::spawn(|| SET.store(true, std::sync::atomic::Ordering::Release));
        assert!(SET.load(std::sync::atomic::Ordering::Acquire));
    });
}

#[test]
fn data_race_in_a_cell_of_loom() {
    loom::model(|| {
        let own = loom::sync::Arc::new(loom::cell::UnsafeCell::new(0));
        let other = own.clone();
        let thread = loom::thread::spawn(move || other.with(|_| {}));
        own.with_mut(|_| {});
        thread.join().unwrap();
    });
}

#[test]
fn fine_text_of_a_lock() {
    let mutex = std::sync::Mutex::new(7);
    assert_eq!(format!("{mutex:?}"), "Mutex { data: 7, poisoned: false, .. }");
    let _guard = mutex.lock().unwrap();
    assert!(format!("{mutex:?}").contains("<locked>"));
}

#[test]
fn data_race_with_a_destructor_after_its_scope() {
    static mut FLUSHED: u32 = 0;
    struct Flush;
    impl Drop for Flush {
        fn drop(&mut self) {
            unsafe { FLUSHED += 1 };
        }
    }
    thread_local!(static OWN: Flush = const { Flush });
    std::thread::scope(|scope| drop(scope.spawn(|| OWN.with(|_| {}))));
    unsafe { FLUSHED += 1 };
}

#[test]
fn uninitialized_static() {
    static mut SLOT: std::mem::MaybeUninit<u32> = std::mem::MaybeUninit::uninit();
    let _unused = unsafe { SLOT.assume_init() };
}
