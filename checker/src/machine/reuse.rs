//! Which addresses of the heap may come back.
//!
//! Reuse can show only where a program compares the addresses of two blocks. Say one thread reads `top == A`, and another pops
//! `A` and frees it. A third pushes a new node `B`, and the first one's compare-and-swap compares `A` with `B`. It would
//! succeed if `B` had been given the address of `A`.
//!
//! So at first every block is new, and the machine notes [`Sightings`]: which blocks are compared, and which are freed. They
//! give [`Reuses`], with which the search starts again. A free of `A` then also raises a flag with a release store. The
//! allocation of `B` may choose to take that flag down, and gets `A`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Address;

/// What the executions so far have done with the addresses of blocks.
#[derive(Default)]
pub struct Sightings {
    pub(super) compared: FxHashSet<(u64, u64)>,
    /// For each block that was freed, and each thread: how many of the thread's objects always happen before that.
    freed: FxHashMap<u64, Vec<u32>>,
    pub(super) frees_concurrently: bool,
}

impl Sightings {
    pub(super) fn note_free(&mut self, block: u64, older: impl ExactSizeIterator<Item = u32> + Clone) {
        let known = self.freed.entry(block).or_insert_with(|| older.clone().collect());
        known.truncate(older.len());
        known.iter_mut().zip(older).for_each(|(known, older)| *known = older.min(*known));
    }

    pub fn merge(&mut self, other: Sightings) {
        self.compared.extend(other.compared);
        other.freed.into_iter().for_each(|(block, older)| self.note_free(block, older.into_iter()));
        self.frees_concurrently |= other.frees_concurrently;
    }

    /// Whether it may matter which of several like threads has done what was seen.
    pub fn may_hang_on_threads(&self) -> bool {
        self.frees_concurrently && !self.compared.is_empty()
    }

    fn may_be_allocated_after(&self, new: u64, freed: u64) -> bool {
        let (region, number, _) = Address::split(new);
        let older = |known: &Vec<u32>| known.get(region - Address::FIRST_THREAD).copied().unwrap_or(0);
        self.freed.get(&freed).is_some_and(|known| number >= older(known) as usize)
    }
}

/// Which allocations may give which freed blocks.
#[derive(Default)]
pub struct Reuses {
    /// The address of a new block, and that of a block which it may be instead.
    pairs: BTreeSet<(u64, u64)>,
    /// The latter, sorted. Each has the flag with its index.
    pub(super) flagged: Vec<u64>,
}

impl Reuses {
    /// How many flags `runtime.ll` has room for, less the choice of a new block.
    const FLAGS: usize = 255;

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Adds each reuse that could have changed a comparison, and says whether one is new. `None` if they are too many.
    pub fn learn(&mut self, sightings: &Sightings) -> Option<bool> {
        let (before, both_ways) = (self.pairs.len(), sightings.compared.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
        self.pairs.extend(both_ways.filter(|&(new, freed)| sightings.may_be_allocated_after(new, freed)));
        self.flagged = self.pairs.iter().map(|pair| pair.1).collect::<BTreeSet<u64>>().into_iter().collect();
        (self.flagged.len() <= Self::FLAGS).then_some(self.pairs.len() > before)
    }

    /// The flags of the blocks that may stand for the block `new`.
    pub(super) fn flags_for(&self, new: u64) -> impl Iterator<Item = u64> {
        self.pairs.range((new, 0)..=(new, u64::MAX)).filter_map(|&(_, freed)| self.flag_of(freed))
    }

    pub(super) fn flag_of(&self, block: u64) -> Option<u64> {
        self.flagged.binary_search(&block).ok().map(|flag| flag as u64)
    }
}
