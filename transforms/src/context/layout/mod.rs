//! The class of contexts: which events a context has, in which threads and at which locations.
//!
//! A context is small, with any two events, or it is a ring: a path that leaves the fragment's
//! thread, passes through each other thread in program order, and comes back. The path goes from
//! one thread to the next by `rf`, `mo` or `rb`. docs/contexts.md lists the irregularities.

mod generate;

use deorder_checker::program::Kind;

use super::shape::Shape;

/// The most events in a context, and the kinds that they can have.
pub const MOST_ITEMS: usize = 12;
pub const KINDS: [Kind; 4] = [Kind::Read, Kind::Write, Kind::Update, Kind::Fence];
/// The most events of a context that need not be a ring.
pub const SMALL: usize = 2;
/// How many irregularities it costs that an event is off the ring, or that a link points backwards.
const RARE: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Dependency {
    /// Of everything later in the thread.
    Ctrl,
    /// Of the context's next access in the thread.
    Addr,
    Data,
}

/// An event of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Item {
    /// The fragment is in thread 0.
    pub thread: usize,
    /// Whether it comes after the fragment.
    pub late: bool,
    pub kind: Kind,
    /// The fragment's locations come first.
    pub location: Option<usize>,
    /// What depends on the value that it reads.
    pub dependency: Option<Dependency>,
}

impl Item {
    pub fn new(thread: usize, late: bool, kind: Kind, location: Option<usize>) -> Item {
        Item { thread, late, kind, location, dependency: None }
    }
}

/// The index of the access that follows `items[index]` in its thread.
pub fn next_access(items: &[Item], index: usize) -> Option<usize> {
    let (own, key) = (items[index], |at: usize| (items[at].late, at));
    let accesses = (0..items.len()).filter(|&at| items[at].thread == own.thread && items[at].kind != Kind::Fence);
    accesses.filter(|&at| key(at) > key(index)).min_by_key(|&at| key(at))
}

/// The index of the first access after the fragment.
pub fn first_late_access(items: &[Item]) -> Option<usize> {
    items.iter().position(|item| item.late && item.kind != Kind::Fence)
}

/// An event at which a link starts or ends, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Fragment(usize),
    Context(usize),
}

/// An edge of `rf`, `mo` or `rb` that every execution of a layout has.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: Port,
    pub to: Port,
    /// Whether it is one of `rf`.
    pub read: bool,
}

/// A context without its modes and values.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Within a thread, and on one side of the fragment, they are in program order.
    pub items: Vec<Item>,
    pub links: Vec<Link>,
    /// An output of the fragment, and what depends on it.
    pub output_dependency: Option<(usize, Dependency)>,
    /// So many of the last items are there only for the fragment to read.
    pub extra_writes: usize,
    /// A location of the fragment that another thread accesses between its two links, as in `if [f]acq { [d]na; [g]rel := 1 }`.
    /// That costs no irregularity if the fragment accesses it non-atomically, since any other access to it would race.
    pub behind_flag: Option<usize>,
    /// Whether the links form a cycle.
    pub closed: bool,
}

impl Layout {
    pub fn threads(&self) -> usize {
        self.items.iter().map(|item| item.thread + 1).max().unwrap_or(1)
    }

    /// Whether a link starts or ends at the item with this index.
    pub fn is_linked(&self, item: usize) -> bool {
        self.links.iter().any(|link| [link.from, link.to].contains(&Port::Context(item)))
    }

    pub fn locations(&self, shape: &Shape) -> usize {
        self.items.iter().filter_map(|item| Some(item.location? + 1)).fold(shape.locations.len(), usize::max)
    }
}

/// The contexts with so many events and irregularities. A search takes one level after another.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub events: usize,
    pub irregularities: usize,
}

/// How long a level takes to search, roughly: for one shape, a millisecond, tens of them, or more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Low,
    Middle,
    High,
}

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} events and {} irregularities", self.events, self.irregularities)
    }
}

impl Level {
    /// The levels for contexts of up to `room` events, the simplest first.
    pub fn all(room: usize) -> impl Iterator<Item = Level> {
        // An event has at most three irregularities, and the ring itself two rare ones.
        let of_size = |events| (0..=3 * events + 2 * RARE).map(move |irregularities| Level { events, irregularities });
        (0..=room).flat_map(of_size).filter(move |level| level.fits(room))
    }

    pub fn cost(self) -> Cost {
        match (self.events, self.irregularities) {
            (..=3, ..=1) | (4, 0) => Cost::Low,
            (..=3, 2) | (..=5, ..=1) => Cost::Middle,
            _ => Cost::High,
        }
    }

    /// Whether problems of this shape are searched at this level.
    pub fn is_for(self, shape: &Shape) -> bool {
        self.fits(shape.room) && shape.focus.is_none_or(|focus| !self.fits(focus.covered))
    }

    /// The largest contexts may have one irregularity, and each event less doubles that.
    pub fn fits(self, room: usize) -> bool {
        self.events <= room && self.irregularities <= 1 << (room - self.events)
    }
}

/// What the contexts are made of.
pub struct Class<'a> {
    pub shape: &'a Shape,
    pub kinds: &'a [Kind],
    pub dependencies: &'a [Dependency],
    pub threads: usize,
    pub races: bool,
    /// Whether there is no fragment, so that a context is a whole program.
    pub whole: bool,
    /// Whether contexts of every size are taken as the small ones are, in place of the rings.
    pub unrestricted: bool,
}
