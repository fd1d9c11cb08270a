//! What programs get as `loom`: the same types as `std` has, with loom's ways into a cell.

pub use std::{hint, thread, thread_local};

pub fn model<F: Fn() + Sync + Send + 'static>(test: F) {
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
            test();
        }
    }
}

pub mod sync {
    pub use std::sync::*;
}

pub mod cell {
    pub use std::cell::Cell;

    #[derive(Debug, Default)]
    pub struct UnsafeCell<T: ?Sized>(std::cell::UnsafeCell<T>);

    impl<T> UnsafeCell<T> {
        pub const fn new(value: T) -> Self {
            UnsafeCell(std::cell::UnsafeCell::new(value))
        }

        pub fn into_inner(self) -> T {
            self.0.into_inner()
        }
    }

    impl<T: ?Sized> UnsafeCell<T> {
        pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
            read(self.0.get())
        }

        pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
            write(self.0.get())
        }
    }
}
