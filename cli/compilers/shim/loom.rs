//! What programs get as `loom`: the same types as `std` has, with loom's ways into a cell.

pub use std::{hint, thread_local};

pub mod thread {
    pub use std::thread::*;

    /// loom runs all threads on one, and so does not ask for `Send`.
    pub fn spawn<F: FnOnce() -> T + 'static, T: 'static>(work: F) -> JoinHandle<T> {
        launch(None, work)
    }
}

unsafe extern "C" {
    #[link_name = "deorder.model"]
    fn mark_model();
}

pub fn model<F: Fn() + Sync + Send + 'static>(test: F) {
    unsafe { mark_model() };
    test();
}

pub mod model {
    #[derive(Debug, Default)]
    pub struct Builder {
        pub max_threads: usize,
        pub max_branches: usize,
        pub preemption_bound: Option<usize>,
    }

    impl Builder {
        pub fn new() -> Builder {
            Builder::default()
        }

        pub fn check<F: Fn() + Sync + Send + 'static>(&self, test: F) {
            super::model(test);
        }
    }
}

pub mod sync {
    pub use std::sync::*;
}

pub mod cell {
    pub use std::cell::Cell;

    /// To be inside it is an access even if the pointer is not used. The first field is accessed for that.
    #[derive(Debug, Default)]
    pub struct UnsafeCell<T: ?Sized>(Cell<u8>, std::cell::UnsafeCell<T>);

    impl<T> UnsafeCell<T> {
        pub const fn new(value: T) -> Self {
            UnsafeCell(Cell::new(0), std::cell::UnsafeCell::new(value))
        }

        pub fn into_inner(self) -> T {
            self.1.into_inner()
        }
    }

    impl<T: ?Sized> UnsafeCell<T> {
        pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
            (self.0.get(), read(self.1.get()), self.0.get()).1
        }

        pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
            (self.0.set(0), write(self.1.get()), self.0.set(0)).1
        }
    }
}
