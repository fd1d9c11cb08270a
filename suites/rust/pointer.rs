use std::thread;

#[derive(Clone, Copy)]
struct Shared(*mut u32);

unsafe impl Send for Shared {}

impl Shared {
    fn get(self) -> *mut u32 {
        self.0
    }
}

fn main() {
    let mut data = 0;
    let shared = Shared(&mut data);
    let address = shared.get() as usize;
    let first = thread::spawn(move || unsafe { shared.get().write_volatile(1) });
    let second = thread::spawn(move || unsafe { *(address as *mut u32) = 2 });
    first.join().unwrap();
    second.join().unwrap();
}
