//! The executions of a layout: those of the target, and for each, those of the source with the same outcome.
//!
//! Take the target `[f] := 1; [d] := 1` and a thread that reads `f` and then `d`, with a link from the store of `f` to its load.
//! The link fixes one read, so the target has two executions: the load of `d` sees the store, or the initial write. For each,
//! the source's events take the place of the target's, and every read of the context must see the same value as before.
//! Locations are independent, so `rf` and `mo` are listed for each by itself and then combined.

use deorder_checker::bits::word::{members, set_of};
use deorder_checker::program::Kind;

use super::graph::Node;
use super::layout::{Dependency, KINDS, Layout, MOST_ITEMS, Port, first_late_access, next_access};
use super::shape::{OTHER, Run, Shape, Token, UNREAD};
use super::trace::{End, Origin};

/// The judge's slots are that of the initial writes, one for each kind of each event of a context, and then those of the fragments.
const FRAGMENT_SLOTS: usize = 1 + MOST_ITEMS * KINDS.len();

pub fn item_slot(index: usize, kind: Kind) -> usize {
    1 + index * KINDS.len() + kind as usize
}

pub fn fragment_slot(node: &Node) -> usize {
    FRAGMENT_SLOTS + node.slot
}

/// One graph: the initial writes, then the context's events, then the fragment's.
#[derive(Clone, Debug)]
pub struct Execution {
    pub graph: Vec<Node>,
    /// What each write writes.
    pub values: Vec<Token>,
}

/// A layout with a fragment in it.
pub struct Executions<'a> {
    shape: &'a Shape,
    layout: &'a Layout,
    /// Whether only coherent executions, with atomic updates, need be considered.
    coherent: bool,
    pub locations: usize,
}

/// What is asked of the accesses to one location.
struct Demands {
    /// For each node, those that it must not come before in `eco`.
    after: [u64; 64],
    /// For each read, the writes that it may read.
    sources: [u64; 64],
    /// The writes that may be the last.
    last: u64,
}

/// The `rf` and `mo` edges that lead to each access of one location, and what it writes.
type Choice = Vec<(usize, u64, u64, Token)>;

impl<'a> Executions<'a> {
    pub fn new(shape: &'a Shape, layout: &'a Layout, coherent: bool) -> Executions<'a> {
        Executions { shape, layout, coherent, locations: layout.locations(shape) }
    }

    /// The index of the fragment's first event.
    fn start(&self) -> usize {
        self.locations + self.layout.items.len()
    }

    pub fn node(&self, port: Port) -> usize {
        match port {
            Port::Context(item) => self.locations + item,
            Port::Fragment(step) => self.start() + step,
        }
    }

    /// The events with `run` as the fragment, before `rf` and `mo` are chosen.
    fn events(&self, run: &Run) -> Execution {
        let (items, first, start) = (&self.layout.items, self.locations, self.start());
        assert!(items.len() <= MOST_ITEMS && start + run.steps.len() <= 64, "a relation is one word for each event");
        let mut graph: Vec<Node> = Vec::with_capacity(start + run.steps.len());
        graph.extend((0..first).map(|location| Node::new(None, Kind::Write, Some(location), 0)));
        let early = set_of((0..items.len()).filter(|&at| items[at].thread == 0 && !items[at].late)) << first;
        for (index, item) in items.iter().enumerate() {
            let mut node = Node::new(Some(item.thread), item.kind, item.location, item_slot(index, item.kind));
            node.po = set_of((0..index).filter(|&at| (items[at].thread, items[at].late) == (item.thread, item.late)))
                << first;
            if item.late {
                (node.po, node.ctrl) = (node.po | early | set_of(0..run.steps.len()) << start, run.ctrl << start);
            }
            graph.push(node);
        }
        for step in &run.steps {
            let node = step.node.map(|steps| steps << start);
            graph.push(Node { po: node.po | early, slot: fragment_slot(&node), ..node });
        }
        let mut depend = |dependency, reads: u64, next: Option<usize>, later: &dyn Fn(usize, &Node) -> bool| match (
            dependency, next,
        ) {
            (Dependency::Addr, Some(next)) => graph[first + next].addr |= reads,
            (Dependency::Data, Some(next)) => graph[first + next].data |= reads,
            _ => graph
                .iter_mut()
                .enumerate()
                .filter(|(at, node)| later(*at, node))
                .for_each(|(_, node)| node.ctrl |= reads),
        };
        for (index, dependency) in items.iter().enumerate().filter_map(|(index, item)| Some((index, item.dependency?)))
        {
            let read = 1 << (first + index);
            depend(dependency, read, next_access(items, index), &|_, node| node.po & read != 0);
        }
        if let Some((output, dependency)) = self.layout.output_dependency {
            let late = |at: usize, _: &Node| (first..start).contains(&at) && items[at - first].late;
            depend(dependency, run.flows[output] << start, first_late_access(items), &late);
        }
        let initial = |node: usize| self.shape.locations.get(node).and_then(|place| place.initial);
        let unread = (0..start).map(|node| initial(node).unwrap_or(UNREAD + node as Token));
        Execution { graph, values: unread.chain(run.steps.iter().map(|step| step.written.unwrap_or(OTHER))).collect() }
    }

    fn demands(&self, graph: &[Node]) -> Demands {
        let mut demands = Demands { after: [0; 64], sources: [u64::MAX; 64], last: u64::MAX };
        demands.after.iter_mut().zip(graph).filter(|_| self.coherent).for_each(|(after, node)| *after = node.po);
        demands
    }

    /// Visits each execution of the target that has the layout's links, until `visit` returns false.
    pub fn of_target(&self, visit: &mut dyn FnMut(&Execution) -> bool) {
        let (mut execution, start) = (self.events(&self.shape.target), self.start());
        let (graph, mut demands) = (&execution.graph, self.demands(&execution.graph));
        for link in &self.layout.links {
            let (from, to) = (self.node(link.from), self.node(link.to));
            demands.after[to] |= 1 << from;
            if link.read || !graph[to].writes {
                demands.sources[to] &= 1 << from;
            }
        }
        for (step, origin) in self.shape.origins.iter().enumerate() {
            let read = start + step;
            demands.sources[read] &= match *origin {
                Some(Origin::Own(write)) => 1 << (start + write),
                Some(Origin::Outside(write)) => {
                    // A later block of a `par` is outside too.
                    let beside = (read + 1..graph.len()).filter(|&own| graph[own].po >> read & 1 == 0);
                    set_of(0..start)
                        | set_of(beside.filter(|&own| execution.values[own] == self.shape.outside[write].1))
                }
                Some(Origin::Initial) | None => set_of(0..self.locations),
            };
        }
        let mut choices = Vec::with_capacity(self.locations);
        for location in 0..self.locations {
            let mut own = orders(&execution, location, &demands, self.coherent);
            own.retain_mut(|choice| self.name_values(choice));
            choices.push(own);
        }
        product(&mut execution, &choices, visit);
    }

    /// Gives the writes that the fragment reads their values. It fails if two reads disagree on whether they read the
    /// same write, or if an extra write is not read.
    fn name_values(&self, choice: &mut Choice) -> bool {
        let start = self.start();
        let mut read: Vec<(usize, u64)> = Vec::new();
        for &(node, source, ..) in choice.iter().filter(|entry| entry.0 >= start) {
            if let Some(Origin::Outside(write)) = self.shape.origins[node - start] {
                let disagrees = |&(known, at): &(usize, u64)| (known == write) != (at == source);
                if read.iter().any(disagrees) {
                    return false;
                }
                read.push((write, source));
            }
        }
        choice.iter_mut().all(|(node, .., value)| match read.iter().find(|(_, source)| *source == 1 << *node) {
            Some(&(write, _)) => {
                *value = self.shape.outside[write].1;
                true
            }
            None => !(start - self.layout.extra_writes..start).contains(node),
        })
    }

    /// Visits each execution of the source in which the context sees what it does in `target`, and its
    /// writes keep their order, until `visit` returns false.
    pub fn of_source(&self, target: &Execution, visit: &mut dyn FnMut(&Execution) -> bool) {
        let start = self.start();
        'runs: for run in &self.shape.sources {
            let mut execution = self.events(run);
            execution.values[..start].copy_from_slice(&target.values[..start]);
            let mut demands = self.demands(&execution.graph);
            (0..start).for_each(|node| demands.after[node] |= target.graph[node].mo & set_of(0..start));
            let mut choices = Vec::with_capacity(self.locations);
            for location in 0..self.locations {
                let here = |graph: &[Node], node: usize| graph[node].location == Some(location) && graph[node].writes;
                let writes = set_of((0..target.graph.len()).filter(|&node| here(&target.graph, node)));
                let last = members(writes).max_by_key(|&write| target.graph[write].mo.count_ones()).unwrap_or(location);
                let observed =
                    self.shape.end == End::Done && self.shape.locations.get(location).is_none_or(|at| at.shared);
                let mut others: Vec<Token> = vec![OTHER];
                let reads_unread_write =
                    run.steps.iter().any(|step| step.node.location == Some(location) && step.read == Some(OTHER));
                if reads_unread_write {
                    others =
                        members(writes).map(|write| target.values[write]).filter(|&value| value >= UNREAD).collect();
                }
                let mut own = Vec::new();
                for other in others {
                    let known = |token: Option<Token>| token.filter(|&token| token != OTHER).unwrap_or(other);
                    (start..).zip(&run.steps).for_each(|(node, step)| execution.values[node] = known(step.written));
                    let Execution { graph, values } = &execution;
                    let writing =
                        |value| set_of((0..graph.len()).filter(|&node| here(graph, node) && values[node] == value));
                    for node in
                        (0..graph.len()).filter(|&node| graph[node].location == Some(location) && graph[node].reads())
                    {
                        demands.sources[node] = writing(match node.checked_sub(start) {
                            Some(step) => known(run.steps[step].read),
                            None => target.values[target.graph[node].rf.trailing_zeros() as usize],
                        });
                    }
                    demands.last = if observed { writing(target.values[last]) } else { u64::MAX };
                    own.append(&mut orders(&execution, location, &demands, self.coherent));
                }
                if own.is_empty() {
                    continue 'runs;
                }
                choices.push(own);
            }
            if !product(&mut execution, &choices, visit) {
                return;
            }
        }
    }
}

/// Visits the execution with each combination of one choice for each location. Returns whether it came to the end.
fn product(execution: &mut Execution, choices: &[Vec<Choice>], visit: &mut dyn FnMut(&Execution) -> bool) -> bool {
    let Some((first, rest)) = choices.split_first() else { return visit(execution) };
    first.iter().all(|choice| {
        for &(node, rf, mo, value) in choice {
            (execution.graph[node].rf, execution.graph[node].mo, execution.values[node]) = (rf, mo, value);
        }
        product(execution, rest, visit)
    })
}

/// Each way to choose `rf` and `mo` at one location.
fn orders(execution: &Execution, location: usize, demands: &Demands, atomic: bool) -> Vec<Choice> {
    let graph = &execution.graph;
    let here = set_of((0..graph.len()).filter(|&node| graph[node].location == Some(location)));
    let writes = set_of(members(here).filter(|&node| graph[node].writes));
    let mut walk = Orders { execution, demands, atomic, here, writes, choice: Vec::new(), found: Vec::new() };
    walk.place(location, 0, 0);
    walk.found
}

/// Builds `eco` at one location from its start: a write, then the loads that read it, then the next write.
struct Orders<'a> {
    execution: &'a Execution,
    demands: &'a Demands,
    /// Whether an update reads the write just before it.
    atomic: bool,
    here: u64,
    writes: u64,
    choice: Choice,
    found: Vec<Choice>,
}

impl Orders<'_> {
    /// Puts `write` after the accesses `placed`, of which `previous` is the last write.
    fn place(&mut self, write: usize, previous: u64, placed: u64) {
        let (Demands { after, sources, .. }, own, size) = (self.demands, 1 << write, self.choice.len());
        if after[write] & self.here & !placed != 0 {
            return;
        }
        let readable = sources[write] & if self.atomic { previous } else { self.writes & !own };
        let reads = self.execution.graph[write].reads();
        let loads = set_of(members(self.here & !self.writes & !placed).filter(|&load| sources[load] & own != 0));
        for source in members(if reads { readable } else { 1 }) {
            let mut readers = 0u64;
            loop {
                let now = placed | own | readers;
                let is_coherent = members(readers).all(|load| after[load] & self.here & !now == 0);
                if is_coherent {
                    self.choice.push((
                        write,
                        u64::from(reads) << source,
                        placed & self.writes,
                        self.execution.values[write],
                    ));
                    self.choice.extend(members(readers).map(|load| (load, own, 0, OTHER)));
                    let (is_complete, may_be_last) = (now == self.here, self.demands.last & own != 0);
                    if is_complete && may_be_last {
                        self.found.push(self.choice.clone());
                    }
                    members(self.writes & !now).for_each(|next| self.place(next, own, now));
                    self.choice.truncate(size);
                }
                // The next subset of the loads.
                readers = readers.wrapping_sub(loads) & loads;
                if readers == 0 {
                    break;
                }
            }
        }
    }
}
