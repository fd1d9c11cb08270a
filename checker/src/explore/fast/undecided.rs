//! Cells whose modification order is left undecided.
//!
//! Where only coherence and Atomicity mention a cell's `mo`, it is enough to know that some `mo` fits.
//! A store and the chain of read-modify-writes that starts from it form a *block*, which is
//! contiguous in every `mo`; the store is its *head*. Coherence forces some blocks before others,
//! and the initial block comes first. Every order that extends these constraints fits.
//!
//! With `x := 1` and `x := 2` in two threads there are two blocks and no constraint, so one graph stands for
//! both orders. If the first thread then reads 2, it forces the block of 1 before that of 2. If the second
//! also read 1, the constraints would form a cycle, and no `mo` would fit.

use super::event::{Constraint, INIT, Id, NO_EVENT, View};
use super::graph::Graph;
use crate::bits::Set;

impl<const N: usize> Graph<N> {
    /// Records what the newest access forces: the writes that it has seen come before its own.
    pub fn constrain(&mut self, id: usize, view: View<N>) {
        let (label, source) = (self.events[id].label, self.events[id].source());
        let (seen, overwritten) = self.floor(&view, label.cell as usize);
        let (mut head, mut earlier) = (if label.reads { INIT } else { id as Id }, seen | overwritten);
        if label.reads
            && let Some(write) = self.events.get(source as usize)
        {
            head = self.constraints[source as usize].head;
            earlier |= write.mo_rb.with(source as usize);
        }
        let mut forced = Set::EMPTY;
        for other in seen.into_iter().map(|write| self.constraints[write].head) {
            if other != head && other != INIT {
                forced.insert(other as usize);
            }
        }
        if label.reads && !self.can_be_last(id, head) {
            self.non_maximal.insert(id);
        }
        self.constraints[id] = Constraint { head, forces: forced, newly_forced: forced, predecessors: Set::EMPTY };
        if head != INIT {
            let known = self.constraints[head as usize].predecessors;
            self.constraints[head as usize].predecessors |= forced;
            self.constraints[id].newly_forced -= known;
        }
        if label.writes {
            self.events[id].mo_rb = earlier;
        }
    }

    /// Takes back what [`Graph::constrain`] recorded for `id`.
    pub fn relax(&mut self, id: usize) {
        let Constraint { head, newly_forced, .. } = self.constraints[id];
        if head != INIT {
            self.constraints[head as usize].predecessors -= newly_forced;
        }
    }

    /// Whether the older events let the write that the newest one reads, in the block of `head`, be the last.
    fn can_be_last(&self, id: usize, head: Id) -> bool {
        let (cell, source) = (self.events[id].label.cell as usize, self.events[id].source());
        let is_first_to_follow = self.updater(cell, source) as usize >= id;
        is_first_to_follow
            && match self.events.get(head as usize) {
                Some(_) => self.last_blocks(self.cells[cell].accesses).has(head as usize),
                None => (self.cells[cell].accesses - self.reads).is_empty(),
            }
    }

    /// Whether the constraints that the newest access added can be met.
    pub fn blocks_are_acyclic(&self, id: usize) -> bool {
        let Constraint { head, newly_forced, .. } = self.constraints[id];
        if head == INIT {
            return newly_forced.is_empty();
        }
        let (mut reached, mut pending) = (newly_forced, newly_forced);
        while let Some(block) = pending.pop() {
            pending |= self.constraints[block].predecessors - reached;
            reached |= self.constraints[block].predecessors;
        }
        !reached.has(head as usize)
    }

    /// The heads of the blocks that can come last, as far as `accesses` of one cell tell, apart from the initial one.
    fn last_blocks(&self, accesses: Set<N>) -> Set<N> {
        accesses.into_iter().fold(accesses - self.reads, |heads, access| heads - self.constraints[access].forces)
    }

    /// The last write of a block among `accesses`.
    fn tail(&self, cell: usize, head: Id, accesses: Set<N>) -> Id {
        let mut tail = head;
        loop {
            match self.updater(cell, tail) {
                updater if updater != NO_EVENT && accesses.has(updater as usize) => tail = updater,
                _ => return tail,
            }
        }
    }

    /// What stands in for the last write in `mo` among `events`: one that can be last, chosen in a
    /// way that does not hang on the order in which they were added.
    pub fn canonical_write(&self, cell: usize, events: Set<N>) -> Id {
        let accesses = events & self.cells[cell].accesses;
        let head = self.last_blocks(accesses).into_iter().max_by_key(|&head| (self.events[head].entry.strand, head));
        self.tail(cell, head.map_or(INIT, |head| head as Id), accesses)
    }

    /// The greatest head below `bound` whose block can come last.
    pub fn last_block_below(&self, cell: usize, bound: Id) -> Option<Id> {
        let heads = self.last_blocks(self.cells[cell].accesses) & Set::below(bound as usize);
        heads.greatest().map(|head| head as Id)
    }

    /// Lets the block of `head` give the cell's final value.
    pub fn end_with(&mut self, cell: usize, head: Id) {
        let value = self.value(cell, self.tail(cell, head, self.cells[cell].accesses));
        (self.cells[cell].last_block, self.cells[cell].value) = (head, value);
    }

    /// A modification order that fits, without the initial write. It ends as [`Graph::end_with`] last said, if it can.
    pub fn fitting_order(&self, cell: usize) -> Vec<usize> {
        let (mut heads, mut blocks) = (self.cells[cell].accesses - self.reads, Vec::new());
        loop {
            let free = heads.into_iter().fold(heads, |free, head| free - self.constraints[head].predecessors);
            let wanted = free.into_iter().find(|&head| head == self.cells[cell].last_block as usize);
            let Some(head) = wanted.or(free.greatest()) else { break };
            heads.remove(head);
            blocks.push(head as Id);
        }
        let chain = |head: Id| {
            std::iter::successors(Some(head), |&write| {
                Some(self.updater(cell, write)).filter(|&updater| updater != NO_EVENT)
            })
        };
        blocks.push(INIT);
        blocks.into_iter().rev().flat_map(chain).skip(1).map(usize::from).collect()
    }
}
