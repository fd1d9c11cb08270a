//! The candidate execution that one run builds, event by event.

use std::ops::Range;

use super::symbols::{Symbols, Val};
use crate::execution::{Event, Execution, Pair};
use crate::program::{Kind, Mode};
use crate::text::Span;

pub struct Node {
    /// Without its values.
    pub event: Event,
    /// An index into [`Graph::activations`].
    pub activation: usize,
    pub read: Option<Val>,
    pub written: Option<Val>,
    /// The write that it reads from, or the unlock that a lock follows.
    pub source: Option<usize>,
    /// Its place in its chain's order, if it has one.
    pub rank: Option<usize>,
    /// Whether nothing may come between its source and it.
    pub glued: bool,
}

impl Node {
    pub fn new(event: Event, activation: usize) -> Node {
        Node { event, activation, read: None, written: None, source: None, rank: None, glued: false }
    }
}

/// The events on one cell, or on one mutex.
#[derive(Default)]
pub struct Chain {
    pub cell: usize,
    pub is_mutex: bool,
    /// The writes, or the locks and unlocks, as they were added. The first is the initial state.
    pub added: Vec<usize>,
    /// The same in modification order or lock order.
    pub order: Vec<usize>,
    /// All but the initial state, as they were added.
    accesses: Vec<usize>,
}

/// One run of a strand.
#[derive(Clone, Copy)]
pub struct Activation {
    pub parent: Option<usize>,
    /// The first of the activations that one `par` started together with this one.
    pub fork: usize,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Those past `used` are kept for their memory.
    pub chains: Vec<Chain>,
    used: usize,
    /// The chain of each cell, and of each cell as a mutex.
    chain_of: Vec<[Option<usize>; 2]>,
    pub activations: Vec<Activation>,
    pub po: Vec<Pair>,
    pub rmw: Vec<Pair>,
    pub addr: Vec<Pair>,
    pub data: Vec<Pair>,
    pub ctrl: Vec<Pair>,
    /// Scratch space for [`Graph::export`].
    sorted: Vec<usize>,
    places: Vec<usize>,
}

impl Graph {
    pub fn new(cells: usize) -> Graph {
        Graph { chain_of: vec![[None; 2]; cells], nodes: Vec::with_capacity(32), ..Graph::default() }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.activations.clear();
        [&mut self.po, &mut self.rmw, &mut self.addr, &mut self.data, &mut self.ctrl].into_iter().for_each(Vec::clear);
        for chain in &mut self.chains[..std::mem::take(&mut self.used)] {
            self.chain_of[chain.cell] = [None; 2];
            [&mut chain.added, &mut chain.order, &mut chain.accesses].into_iter().for_each(Vec::clear);
        }
    }

    /// The events so far, apart from the initial ones.
    pub fn size(&self) -> usize {
        self.nodes.len() - self.used
    }

    /// The chain of `cell`, which starts with the value `initial`.
    pub fn chain(&mut self, cell: usize, is_mutex: bool, initial: i64) -> usize {
        if let Some(chain) = self.chain_of[cell][usize::from(is_mutex)] {
            return chain;
        }
        let (index, node) = (self.used, self.nodes.len());
        self.used += 1;
        self.chains.resize_with(self.chains.len().max(self.used), Chain::default);
        self.chain_of[cell][usize::from(is_mutex)] = Some(index);
        let chain = &mut self.chains[index];
        (chain.cell, chain.is_mutex) = (cell, is_mutex);
        chain.added.push(node);
        chain.order.push(node);
        let (kind, span) = (if is_mutex { Kind::Unlock } else { Kind::Write }, Span::NONE);
        let event = Event {
            thread: None,
            kind,
            mode: Mode::Na,
            cell: Some(cell),
            read: None,
            written: None,
            exclusive: false,
            span,
        };
        self.nodes.push(Node { written: Some(Val::Known(initial)), rank: Some(0), ..Node::new(event, 0) });
        index
    }

    pub fn add(&mut self, node: Node, chain: Option<usize>) -> usize {
        let (index, rank) = (self.nodes.len(), node.rank);
        self.nodes.push(node);
        let Some(chain) = chain.map(|chain| &mut self.chains[chain]) else { return index };
        chain.accesses.push(index);
        if let Some(rank) = rank {
            chain.added.push(index);
            chain.order.insert(rank, index);
            (rank + 1..chain.order.len()).for_each(|later| self.nodes[chain.order[later]].rank = Some(later));
        }
        index
    }

    pub fn rank(&self, write: usize) -> usize {
        self.nodes[write].rank.unwrap_or(0)
    }

    /// Whether a write may be put at `rank`, before the one that is there.
    pub fn is_free(&self, chain: usize, rank: usize) -> bool {
        self.chains[chain].order.get(rank).is_none_or(|&next| !self.nodes[next].glued)
    }

    /// The last value of `cell`, if it is accessed.
    pub fn last_value(&self, cell: usize) -> Option<Val> {
        self.nodes[*self.chains[self.chain_of[cell][0]?].order.last()?].written
    }

    /// Whether program order relates the events of two activations. It then goes from the older event to the newer.
    fn are_ordered(&self, mut first: usize, mut second: usize) -> bool {
        while first != second {
            if self.activations[first].fork == self.activations[second].fork {
                return false;
            }
            let newer = if first > second { &mut first } else { &mut second };
            let Some(parent) = self.activations[*newer].parent else { return false };
            *newer = parent;
        }
        true
    }

    /// The ranks of the writes that coherence lets the event numbered `event` read, be it there already or the next.
    /// If it writes, it must come after the first of them.
    pub fn window(&self, chain: usize, activation: usize, event: usize) -> Range<usize> {
        let Chain { accesses, order, .. } = &self.chains[chain];
        let mut window = 0..order.len();
        for &other in accesses.iter().rev().filter(|&&other| other != event) {
            let node = &self.nodes[other];
            if !self.are_ordered(node.activation, activation) {
                continue;
            }
            let seen = node.source.map(|source| self.rank(source));
            if other > event {
                window.end =
                    window.end.min(node.rank.unwrap_or(usize::MAX)).min(seen.map_or(usize::MAX, |seen| seen + 1));
                continue;
            }
            window.start = window.start.max(node.rank.max(seen).unwrap_or(0));
            // What came before this access has been held against it.
            if node.activation == activation && (node.rank.is_some() || seen.is_some()) {
                break;
            }
        }
        window
    }

    /// Fills `execution`, in a form that does not hang on the order in which threads ran. A value that is still open is given as 0.
    pub fn export(&mut self, symbols: &Symbols<'_>, execution: &mut Execution) {
        let Graph { nodes, sorted, places, .. } = self;
        sorted.clear();
        sorted.extend(
            (0..nodes.len())
                .filter(|&node| nodes[node].event.thread.is_some() || nodes[node].event.kind == Kind::Write),
        );
        sorted.sort_unstable_by_key(|&node| match &nodes[node].event {
            Event { thread: Some(thread), .. } => (thread + 1, node),
            Event { cell, .. } => (0, cell.unwrap_or(0)),
        });
        places.clear();
        places.resize(nodes.len(), 0);
        sorted.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let value = |val: Option<Val>| val.map(|val| symbols.get(val).unwrap_or(0));
        execution.events.clear();
        execution.rf.clear();
        for (place, node) in sorted.iter().map(|&node| &nodes[node]).enumerate() {
            execution.events.push(Event { read: value(node.read), written: value(node.written), ..node.event.clone() });
            execution.rf.extend(node.source.filter(|_| node.read.is_some()).map(|source| (places[source], place)));
        }
        for (own, out) in [
            (&self.po, &mut execution.po),
            (&self.rmw, &mut execution.rmw),
            (&self.addr, &mut execution.addr),
            (&self.data, &mut execution.data),
            (&self.ctrl, &mut execution.ctrl),
        ] {
            out.clear();
            out.extend(own.iter().map(|&(from, to)| (places[from], places[to])));
            out.sort_unstable();
        }
        sorted.clear();
        sorted.extend(
            (0..self.used).filter(|&chain| self.chains[chain].order.len() > usize::from(self.chains[chain].is_mutex)),
        );
        sorted.sort_unstable_by_key(|&chain| (self.chains[chain].cell, self.chains[chain].is_mutex));
        execution.mo.resize_with(sorted.len(), Vec::new);
        for (out, chain) in execution.mo.iter_mut().zip(sorted.iter().map(|&chain| &self.chains[chain])) {
            out.clear();
            out.extend(chain.order[usize::from(chain.is_mutex)..].iter().map(|&node| places[node]));
        }
    }
}
