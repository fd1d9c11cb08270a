//! An event of the fast explorer's graph, and how it was added.

use super::label::{Classes, Label};
use crate::bits::Set;

/// The number of an event, or [`INIT`].
pub type Id = u16;
/// A cell's initial write, which has no place in the stack.
pub const INIT: Id = Id::MAX;
/// No event, where the initial write cannot be meant.
pub const NO_EVENT: Id = Id::MAX;

/// Which of the ways to add an event is taken. It is an enum packed into one word, since the search copies millions.
#[derive(Clone, Copy)]
pub struct Choice(u32);

impl Choice {
    const VALUE: u32 = 1 << Id::BITS;
    const SPURIOUS: u32 = 2 << Id::BITS;

    /// For an event that can be added in just one way, as a fence can.
    pub const ONLY: Choice = Choice::after(NO_EVENT);

    /// A read reads from `write`, or a store follows it at once in `mo`.
    #[inline]
    pub const fn after(write: Id) -> Choice {
        Choice(write as u32)
    }

    /// A weak compare-and-swap reads what it expects from `write`, and fails all the same.
    #[inline]
    pub fn spurious_failure(write: Id) -> Choice {
        Choice(Self::SPURIOUS + u32::from(write))
    }

    /// A `choose` takes the value with this index.
    #[inline]
    pub fn value(index: u32) -> Choice {
        Choice(Self::VALUE + index)
    }

    /// The write of an access's choice.
    #[inline]
    pub fn write(self) -> Id {
        self.0 as Id
    }

    /// The index of a `choose`'s choice.
    #[inline]
    pub fn index(self) -> u32 {
        self.0 - Self::VALUE
    }

    #[inline]
    pub fn is_spurious_failure(self) -> bool {
        self.0 >= Self::SPURIOUS
    }

    /// Whether it is not maximal in any graph: a spurious failure, or a value of a `choose` other than the first.
    #[inline]
    pub fn is_never_maximal(self) -> bool {
        self.0 > Self::VALUE
    }

    /// The same choice after a revisit has given its write, if it has one, another number.
    #[inline]
    pub fn renumbered(self, number: impl FnOnce(Id) -> Id) -> Choice {
        if self.0 & Self::VALUE != 0 {
            return self;
        }
        Choice(self.0 & Self::SPURIOUS | u32::from(number(self.write())))
    }
}

/// How an event is added: all that it takes to add it again.
#[derive(Clone, Copy)]
pub struct Entry {
    pub strand: u16,
    /// Whether it is a read that was put off until its write came.
    pub revisited: bool,
    pub choice: Choice,
}

/// An event. Each relation is kept as the set of its predecessors.
#[derive(Clone)]
pub struct Event<const N: usize> {
    pub label: Label,
    pub entry: Entry,
    /// The instruction that gave it, as the caller numbers them.
    pub site: u32,
    pub po: Set<N>,
    /// `(po ∪ rf)*`, so it has the event itself.
    pub prefix: Set<N>,
    pub hb: Set<N>,
    /// For a write, what an acquiring read of it adds to `hb`.
    pub release: Set<N>,
    /// For a write, `mo ∪ rb`. Reads are all there only if an acyclicity axiom needs them.
    pub mo_rb: Set<N>,
    /// Its successors in `mo ∪ rb` among the older writes: the only edges that lead from a new event to an old one.
    pub back_edges: Set<N>,
    /// `ppo ∪ rfe`, if an axiom needs it.
    pub ppo_rfe: Set<N>,
    /// For an SC access, the SC accesses before it in `scb` without `mo` and `rb`.
    pub scb: Set<N>,
    /// The write that it made, or read from another strand. No access `hb`-after it may see an `mo`-earlier one.
    pub observed: Id,
    /// For a write, the read-modify-write that read it and wrote, or [`NO_EVENT`].
    pub updater: Id,
}

impl<const N: usize> Event<N> {
    /// The write that it reads from, or that a store followed in `mo` when it was added.
    #[inline]
    pub fn source(&self) -> Id {
        self.entry.choice.write()
    }

    #[inline]
    pub fn is(&self, classes: Classes) -> bool {
        self.label.is(classes)
    }

    #[inline]
    pub fn is_access(&self) -> bool {
        self.label.reads | self.label.writes
    }
}

/// What precedes the next event of a strand.
#[derive(Clone, Copy)]
pub struct View<const N: usize> {
    pub po: Set<N>,
    /// In `(po ∪ rf)⁺`, where a `choose` and the first event of a twin count too.
    pub prefix: Set<N>,
    /// In `hb`, whatever the event is.
    pub hb: Set<N>,
    /// What an acquire fence would add to `hb`.
    pub acquirable: Set<N>,
    /// What the release fences so far publish.
    pub released: Set<N>,
    /// A write that a twin's first event saw, and which this strand's first event must not go behind in `mo`.
    pub floor: Id,
}

impl<const N: usize> View<N> {
    pub const EMPTY: Self = View {
        po: Set::EMPTY,
        prefix: Set::EMPTY,
        hb: Set::EMPTY,
        acquirable: Set::EMPTY,
        released: Set::EMPTY,
        floor: INIT,
    };

    /// The view of a thread that the event `spawn` starts, where `self` is that of its parent just after it.
    pub fn of_child(&self, spawn: usize) -> View<N> {
        View { po: Set::EMPTY.with(spawn), prefix: self.prefix, hb: self.hb, ..View::EMPTY }
    }

    pub fn join(&mut self, other: &View<N>) {
        self.po |= other.po;
        self.prefix |= other.prefix;
        self.hb |= other.hb;
        self.acquirable |= other.acquirable;
        self.released |= other.released;
    }
}

/// What one access of an undecided cell says of its `mo`. A block is known by its head.
#[derive(Clone, Copy)]
pub struct Constraint<const N: usize> {
    /// The block that the access writes in or reads from.
    pub head: Id,
    /// The blocks that the access forces before that one.
    pub forces: Set<N>,
    /// Those of them that no older access had forced before it.
    pub newly_forced: Set<N>,
    /// If the access is a head, the blocks that any access forces before its own.
    pub predecessors: Set<N>,
}

impl<const N: usize> Constraint<N> {
    pub const NONE: Self =
        Constraint { head: INIT, forces: Set::EMPTY, newly_forced: Set::EMPTY, predecessors: Set::EMPTY };
}
