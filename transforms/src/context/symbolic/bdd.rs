//! Binary decision diagrams, each standing for a set of assignments of modes to events.
//!
//! A search asks for the same few thousand operations millions of times, so what counts is the
//! cost of a hit in the cache. General libraries pay for reference counts and locks there.

use rustc_hash::FxHashMap;

/// A set of assignments. Equal sets of one [`Sets`] are equal values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(u32);

impl Set {
    pub const NONE: Set = Set(0);
    pub const ALL: Set = Set(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Branch {
    bit: u32,
    low: Set,
    high: Set,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Op {
    #[default]
    And,
    Or,
    Minus,
}

/// The store of diagrams.
pub struct Sets {
    branches: Vec<Branch>,
    unique: FxHashMap<Branch, Set>,
    /// Results by a hash of their operands. A newer one takes an older one's place.
    cache: Vec<(Op, Set, Set, Set)>,
}

const CACHE_ENTRIES: std::ops::Range<usize> = 1 << 9..1 << 18;

impl Sets {
    pub fn new() -> Sets {
        let leaf = |set| Branch { bit: u32::MAX, low: set, high: set };
        Sets {
            branches: vec![leaf(Set::NONE), leaf(Set::ALL)],
            unique: FxHashMap::default(),
            cache: vec![Default::default(); CACHE_ENTRIES.start],
        }
    }

    /// How many branches it holds. None is ever freed.
    pub fn size(&self) -> usize {
        self.branches.len()
    }

    /// The assignments in which the `width` bits from `first` on spell `number`.
    pub fn number(&mut self, first: u32, width: u32, number: usize) -> Set {
        (0..width).rev().fold(Set::ALL, |rest, bit| match number >> bit & 1 {
            0 => self.branch(first + bit, rest, Set::NONE),
            _ => self.branch(first + bit, Set::NONE, rest),
        })
    }

    #[inline]
    pub fn and(&mut self, a: Set, b: Set) -> Set {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Set::NONE => a,
            _ if a == Set::ALL || a == b => b,
            _ => self.cached(Op::And, a, b),
        }
    }

    #[inline]
    pub fn or(&mut self, a: Set, b: Set) -> Set {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Set::ALL => a,
            _ if a == Set::NONE || a == b => b,
            _ => self.cached(Op::Or, a, b),
        }
    }

    #[inline]
    pub fn minus(&mut self, a: Set, b: Set) -> Set {
        match b {
            Set::NONE => a,
            _ if a == Set::NONE || b == Set::ALL || a == b => Set::NONE,
            _ => self.cached(Op::Minus, a, b),
        }
    }

    pub fn not(&mut self, a: Set) -> Set {
        self.minus(Set::ALL, a)
    }

    pub fn any(&mut self, sets: impl IntoIterator<Item = Set>) -> Set {
        sets.into_iter().fold(Set::NONE, |union, set| self.or(union, set))
    }

    #[inline]
    fn place(&self, op: Op, a: Set, b: Set) -> usize {
        let key = (u64::from(a.0) << 32 | u64::from(b.0) << 2 | op as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (key >> 44) as usize & (self.cache.len() - 1)
    }

    #[inline]
    fn cached(&mut self, op: Op, a: Set, b: Set) -> Set {
        let entry = self.cache[self.place(op, a, b)];
        if (entry.0, entry.1, entry.2) == (op, a, b) { entry.3 } else { self.compute(op, a, b) }
    }

    #[inline(never)]
    fn compute(&mut self, op: Op, a: Set, b: Set) -> Set {
        let (left, right) = (self.branches[a.0 as usize], self.branches[b.0 as usize]);
        let bit = left.bit.min(right.bit);
        let split = |set, branch: Branch| if branch.bit == bit { (branch.low, branch.high) } else { (set, set) };
        let ((a_low, a_high), (b_low, b_high)) = (split(a, left), split(b, right));
        let (low, high) = match op {
            Op::And => (self.and(a_low, b_low), self.and(a_high, b_high)),
            Op::Or => (self.or(a_low, b_low), self.or(a_high, b_high)),
            Op::Minus => (self.minus(a_low, b_low), self.minus(a_high, b_high)),
        };
        let result = self.branch(bit, low, high);
        let place = self.place(op, a, b);
        self.cache[place] = (op, a, b, result);
        result
    }

    fn branch(&mut self, bit: u32, low: Set, high: Set) -> Set {
        if low == high {
            return low;
        }
        if self.branches.len() * 4 > self.cache.len() && self.cache.len() < CACHE_ENTRIES.end {
            self.cache = vec![Default::default(); self.cache.len() * 2];
        }
        *self.unique.entry(Branch { bit, low, high }).or_insert_with_key(|branch| {
            self.branches.push(*branch);
            Set(self.branches.len() as u32 - 1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Set, Sets};

    #[test]
    fn operations_agree_with_bit_masks() {
        let (mut sets, mut random) = (Sets::new(), fastrand::Rng::with_seed(1));
        let of = |sets: &mut Sets, mask: u64| {
            let members: Vec<Set> = (0..64).filter(|n| mask >> n & 1 == 1).map(|n| sets.number(3, 6, n)).collect();
            sets.any(members)
        };
        for _ in 0..200 {
            let (a, b) = (random.u64(..), random.u64(..));
            let (left, right) = (of(&mut sets, a), of(&mut sets, b));
            assert_eq!(sets.and(left, right), of(&mut sets, a & b));
            assert_eq!(sets.or(left, right), of(&mut sets, a | b));
            assert_eq!(sets.minus(left, right), of(&mut sets, a & !b));
        }
        assert_eq!(of(&mut sets, u64::MAX), Set::ALL);
    }
}
