//! The depth-first search of TruSt (Kokologiannakis, Marmanis, Gladstein and Vafeiadis, POPL 2022).
//!
//! Each node is a consistent graph and a strand's next event. One thing differs from the paper: a
//! revisited read is deleted and added again after its write. That keeps the stack in `po ∪ rf`
//! order, and lets a read-modify-write be one event.
//!
//! A node's graph is kept as a *script*: the entries that build it. There is just one [`Space`]. It is
//! brought to a script by undoing what it does not share with it and adding the rest.
//!
//! Say the script is `[a := x reads 0, b := y reads 0, z := 1]`, the store to `z` is by a third thread, and that
//! thread's next event, `y := 1`, revisits the load of `y`. The new script keeps what is older than that load, and what the
//! store depends on: `[a := x reads 0, z := 1, y := 1]`. The space is cut back to the one entry that the two share, the
//! other two are added, and the load is the next event.

use std::ops::Range;

use super::control::{Control, Halt, Path};
use super::event::{Choice, Entry, Id, NO_EVENT};
use super::moves::{Move, Moves};
use crate::bits::Set;
use crate::text::limits;

/// A graph with the program that has run up to it, and what one worker has found so far.
pub trait Space<const N: usize>: Send {
    /// The number of events.
    fn len(&self) -> usize;
    fn truncate(&mut self, len: usize);
    /// Adds an event that is known to be consistent.
    fn replay(&mut self, entry: Entry);
    /// Adds a new event, unless the graph would be inconsistent or nothing more could be learnt below it.
    fn add(&mut self, entry: Entry, path: impl Fn() -> Path) -> bool;
    /// The strand whose event comes next. The choice must depend on the graph alone.
    fn next(&mut self) -> Option<usize>;
    fn list_moves(&self, strand: usize, revisited: bool, moves: &mut Moves<N>);
    /// Records a graph that no strand can extend.
    fn leaf(&mut self, path: impl Fn() -> Path);
    fn too_many_events(&mut self, path: impl Fn() -> Path);
    /// Starts on a new branch, which may come before those so far.
    fn start_branch(&mut self);
    /// Whether the rest of the branch cannot change the result.
    fn is_decided(&self) -> bool;
    /// Counts instructions, as a measure of time.
    fn work(&mut self) -> &mut usize;
    fn executions(&self) -> u64;
    /// Takes in what another worker has found.
    fn merge(&mut self, other: Self);
}

/// A part of the search tree: the moves to try at each of the first levels. All but the last are single moves.
pub type Branch = Vec<Range<u32>>;

#[derive(Clone, Copy)]
struct Node {
    strand: u16,
    revisited: bool,
    /// Where its script starts, and its length.
    script: u32,
    len: u32,
    /// How many entries its script shares with that of the child being explored.
    shared: u32,
    /// Its moves start at `first`. Those in `next..end` are still to try.
    first: u32,
    next: u32,
    end: u32,
    prefixes: u32,
}

pub struct Search<'a, const N: usize, S> {
    control: &'a Control<'a>,
    pub space: S,
    /// How many events of the state agree with the script of the last node.
    valid: usize,
    nodes: Vec<Node>,
    moves: Moves<N>,
    scripts: Vec<Entry>,
    /// The number after a revisit of each event that it keeps.
    renumbered: Vec<Id>,
    branch: Branch,
}

impl<'a, const N: usize, S: Space<N>> Search<'a, N, S> {
    pub fn new(control: &'a Control<'a>, space: S) -> Self {
        Search {
            control,
            space,
            valid: 0,
            nodes: Vec::with_capacity(16),
            moves: Moves { all: Vec::with_capacity(32), prefixes: Vec::new() },
            scripts: Vec::with_capacity(64),
            renumbered: Vec::new(),
            branch: Vec::new(),
        }
    }

    /// Drops what is left of the last branch, and starts on this one.
    pub fn start(&mut self, branch: Branch) {
        self.space.truncate(0);
        self.nodes.clear();
        self.moves.all.clear();
        self.moves.prefixes.clear();
        self.scripts.clear();
        self.space.start_branch();
        (self.valid, self.branch) = (0, branch);
        self.visit(0, None);
    }

    /// Searches for about `work` instructions. Says whether there is more to do in the branch.
    pub fn run(&mut self, work: usize) -> bool {
        *self.space.work() = 0;
        while !self.space.is_decided() {
            let Some(node) = self.nodes.last_mut() else { break };
            self.valid = self.valid.min(node.shared as usize);
            if node.next == node.end {
                self.moves.all.truncate(node.first as usize);
                self.moves.prefixes.truncate(node.prefixes as usize);
                self.nodes.pop();
                continue;
            }
            if *self.space.work() > work / N {
                return true;
            }
            let chosen = self.moves.all[node.next as usize];
            node.next += 1;
            node.shared = node.len.min(chosen.revisit.into());
            let node = *node;
            self.scripts.truncate((node.script + node.len) as usize);
            *self.space.work() += 1;
            if chosen.revisit == NO_EVENT {
                let entry = Entry { strand: node.strand, revisited: node.revisited, choice: chosen.choice };
                if self.add(node.script, entry) {
                    self.visit(node.script, None);
                }
            } else {
                self.revisit(node, chosen);
            }
        }
        false
    }

    /// Brings the state to the script at the top, and adds a new event to both if that is consistent.
    #[inline]
    fn add(&mut self, script: u32, entry: Entry) -> bool {
        self.space.truncate(self.valid);
        for &old in &self.scripts[script as usize + self.valid..] {
            self.space.replay(old);
        }
        let consistent = self.space.add(entry, || path(&self.nodes));
        self.valid = self.space.len();
        if consistent {
            self.scripts.push(entry);
        }
        consistent
    }

    /// Keeps what is older than the read or in the prefix of the new write, adds the write, and goes on with the read.
    fn revisit(&mut self, node: Node, chosen: Move) {
        let (old, read, script) = (node.script as usize, chosen.revisit as usize, self.scripts.len());
        debug_assert!(!self.moves.prefixes[chosen.prefix as usize].has(read), "a revisit makes no cycle in po ∪ rf");
        self.scripts.extend_from_within(old..old + read);
        self.renumbered.resize(self.renumbered.len().max(node.len as usize), 0);
        // The events before the read keep their numbers, and so does the initial write.
        let moved = read..node.len as usize;
        let renumber = |renumbered: &[Id], choice: Choice| {
            choice
                .renumbered(|write| if moved.contains(&write.into()) { renumbered[usize::from(write)] } else { write })
        };
        let mut kept = self.moves.prefixes[chosen.prefix as usize] - Set::below(read);
        while let Some(event) = kept.least() {
            kept.remove(event);
            let entry = self.scripts[old + event];
            self.renumbered[event] = (self.scripts.len() - script) as Id;
            self.scripts.push(Entry { choice: renumber(&self.renumbered, entry.choice), ..entry });
        }
        self.valid = self.valid.min(read);
        let choice = renumber(&self.renumbered, chosen.choice);
        if self.add(script as u32, Entry { strand: node.strand, revisited: node.revisited, choice }) {
            self.visit(script as u32, Some(self.scripts[old + read].strand as usize));
        }
    }

    /// Makes a node of the state, or records it if it has no next event.
    #[inline]
    fn visit(&mut self, script: u32, revisited: Option<usize>) {
        let Some(strand) = revisited.or_else(|| self.space.next()) else {
            return self.space.leaf(|| path(&self.nodes));
        };
        let len = self.space.len() as u32;
        if len as usize >= Set::<N>::CAPACITY.min(limits::EVENTS) {
            return self.overflow();
        }
        let (first, prefixes) = (self.moves.all.len() as u32, self.moves.prefixes.len() as u32);
        self.space.list_moves(strand, revisited.is_some(), &mut self.moves);
        let (next, end) = match self.branch.get(self.nodes.len()) {
            Some(moves) => (first + moves.start, first + moves.end),
            None => (first, self.moves.all.len() as u32),
        };
        let (strand, revisited) = (strand as u16, revisited.is_some());
        self.nodes.push(Node { strand, revisited, script, len, shared: len, first, next, end, prefixes });
    }

    #[cold]
    fn overflow(&mut self) {
        if Set::<N>::CAPACITY < limits::EVENTS {
            let (level, events) = (self.control.options.log_level(), Set::<N>::CAPACITY);
            log::log!(level, "an execution has over {events} events, so the search starts again with wider sets");
            self.control.halt(Halt::TooNarrow);
            self.nodes.clear();
        } else {
            self.space.too_many_events(|| path(&self.nodes));
        }
    }

    /// How many events the graph has, and how many moves on the path to it are still to try.
    pub fn progress(&self) -> (usize, u32) {
        (self.space.len(), self.nodes.iter().map(|node| node.end - node.next).sum())
    }

    /// Gives away half of the untried moves nearest to the root, which are likely to be the most work.
    pub fn split(&mut self) -> Option<Branch> {
        // The last node may not have begun, and then could be passed back and forth for ever.
        let level = self.nodes.split_last()?.1.iter().position(|node| node.next < node.end)?;
        let mut branch: Branch = path(&self.nodes[..level]).into_iter().map(|index| index..index + 1).collect();
        let node = &mut self.nodes[level];
        let middle = node.next.midpoint(node.end);
        branch.push(middle - node.first..node.end - node.first);
        node.end = middle;
        Some(branch)
    }

    /// Whether all that is left of the branch comes after the node at `other` in a serial search.
    pub fn is_past(&self, other: &[u32]) -> bool {
        self.nodes.split_last().is_some_and(|(_, above)| path(above).as_slice() > other)
    }
}

fn path(nodes: &[Node]) -> Path {
    nodes.iter().map(|node| node.next - node.first - 1).collect()
}
