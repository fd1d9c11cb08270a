//! What the machine notes of a plain access, and what it asks the explorer about one.

use super::PlaceId;

/// Where a thread is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub thread: u8,
    /// How many events the graph had. The thread's later events have numbers from here on.
    pub time: u16,
    pub place: PlaceId,
}

/// What the explorer knows of happens-before at the running thread's point.
pub trait Order {
    /// Whether a point of another thread happens before it.
    fn follows(&self, point: Point) -> bool;
    /// An event of another thread that writes `cell`, or with `reads` also one that reads it, and does not happen before it.
    fn unordered(&self, cell: u16, reads: bool) -> Option<usize>;
}

/// An index into [`Memory::accesses`](super::Memory::accesses). The first stands for none.
pub type AccessId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub point: Point,
    pub address: u64,
    pub writes: bool,
    /// For a read, the access of the same bytes before it.
    pub(super) previous: AccessId,
    /// The last write of these bytes, which may be this access.
    pub(super) write: AccessId,
    pub(super) cell: Option<u16>,
}

impl Access {
    pub(super) const NONE: Access = Access {
        point: Point { thread: u8::MAX, time: 0, place: 0 },
        address: 0,
        writes: true,
        previous: 0,
        write: 0,
        cell: None,
    };
}

/// One side of a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Plain {
        point: Point,
        writes: bool,
    },
    /// The event with this number.
    Atomic(usize),
}
