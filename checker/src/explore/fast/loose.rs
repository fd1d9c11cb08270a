//! Cells whose modification order is left undecided.
//!
//! Where only coherence and Atomicity mention a cell's `mo`, it is enough to know that some `mo` fits.
//! A store and the chain of read-modify-writes that starts from it form a *block*, which is
//! contiguous in every `mo`; the store is its *head*. Coherence forces some blocks before others,
//! and the initial block comes first. Every order that extends these constraints fits.

use super::graph::{Graph, INIT, Id, View};
use super::set::Set;

impl<const N: usize> Graph<'_, N> {
    /// Records what the newest access forces: the writes that it has seen come before its own.
    pub fn constrain(&mut self, id: usize, view: &View<N>) {
        let (label, source) = (self.events[id].label, self.events[id].source());
        let (seen, hidden) = self.floor(view, label.cell as usize);
        let (mut head, mut earlier) = (if label.reads { INIT } else { id as Id }, seen | hidden);
        if label.reads
            && let Some(write) = self.events.get(source as usize)
        {
            head = write.head;
            earlier |= write.earlier.with(source as usize);
        }
        let mut forced = Set::EMPTY;
        for other in seen.into_iter().map(|write| self.events[write].head) {
            if other != head && other != INIT {
                forced.insert(other as usize);
            }
        }
        if label.reads && !self.can_be_last(id, head) {
            self.behind.insert(id);
        }
        let mut new = forced;
        if let Some(head) = self.events.get_mut(head as usize) {
            new -= head.psc;
            head.psc |= forced;
        }
        let event = &mut self.events[id];
        (event.head, event.ppo, event.later) = (head, forced, new);
        if label.writes {
            event.earlier = earlier;
        }
    }

    /// Whether the older events let the write that the newest one reads, in the block of `head`, be the last.
    fn can_be_last(&self, id: usize, head: Id) -> bool {
        let (cell, source) = (self.events[id].label.cell as usize, self.events[id].source());
        let is_first_to_follow = self.taker(cell, source) as usize >= id;
        is_first_to_follow
            && match self.events.get(head as usize) {
                Some(_) => self.last_blocks(self.cells[cell].accesses).has(head as usize),
                None => (self.cells[cell].accesses - self.reads).is_empty(),
            }
    }

    /// Whether the constraints that the newest access added can be met.
    pub fn blocks_are_acyclic(&self, id: usize) -> bool {
        let event = &self.events[id];
        if event.head == INIT {
            return false;
        }
        let (mut reached, mut pending) = (event.later, event.later);
        while let Some(block) = pending.pop() {
            pending |= self.events[block].psc - reached;
            reached |= self.events[block].psc;
        }
        !reached.has(event.head as usize)
    }

    /// The heads of the blocks that can come last, as far as `accesses` of one cell tell, apart from the initial one.
    fn last_blocks(&self, accesses: Set<N>) -> Set<N> {
        accesses.into_iter().fold(accesses - self.reads, |heads, access| heads - self.events[access].ppo)
    }

    /// The last write of a block among `accesses`.
    fn tail(&self, cell: usize, head: Id, accesses: Set<N>) -> Id {
        let mut tail = head;
        loop {
            match self.taker(cell, tail) {
                taker if taker != INIT && accesses.has(taker as usize) => tail = taker,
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
        (self.cells[cell].last, self.cells[cell].value) = (head, value);
    }

    /// A modification order that fits, without the initial write. It ends as [`Graph::end_with`] last said, if it can.
    pub fn fitting_order(&self, cell: usize) -> Vec<usize> {
        let (mut heads, mut blocks) = (self.cells[cell].accesses - self.reads, Vec::new());
        loop {
            let free = heads.into_iter().fold(heads, |free, head| free - self.events[head].psc);
            let wanted = free.into_iter().find(|&head| head == self.cells[cell].last as usize);
            let Some(head) = wanted.or(free.greatest()) else { break };
            heads.remove(head);
            blocks.push(head as Id);
        }
        let chain = |head: Id| {
            std::iter::successors(Some(head), |&write| Some(self.taker(cell, write)).filter(|&taker| taker != INIT))
        };
        blocks.push(INIT);
        blocks.into_iter().rev().flat_map(chain).skip(1).map(usize::from).collect()
    }
}
