//! From a broken axiom to a shortest cycle of basic edges.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::execution::{Edge, Pair, Violation};
use crate::model::dag::{Axiom, Base, Dag, Id, Op, Test};
use crate::model::{Evaluator, Relation};

/// Pairs to look at before the first way to justify a pair is taken in place of the shortest.
const EFFORT: usize = 200_000;
/// How deep in the definitions a pair is followed. Past that, it is one edge of a named relation.
const DEPTH: usize = 100;

/// How the loaded execution breaks `axiom`.
pub(super) fn explain(dag: &Dag, evaluator: &mut Evaluator<'_>, axiom: &Axiom) -> Violation {
    let (values, proofs) = (vec![None; dag.nodes.len()], FxHashMap::default());
    let mut prover = Prover { dag, evaluator, values, proofs, effort: 0, depth: 0 };
    let mut cycle = Vec::new();
    // A negated axiom fails for want of a cycle.
    if let Some(steps) = prover.offence(axiom).filter(|_| !axiom.negated) {
        steps.iter().for_each(|&step| prover.expand(step, &mut Vec::new(), &mut cycle));
        if let (true, Some(&(_, (from, to)))) = (cycle.is_empty(), steps.first()) {
            cycle.push(Edge { from, to, relation: prover.label(axiom.node), within: Vec::new() });
        }
        let events = prover.evaluator.events();
        // The step between the halves of a read-modify-write is no edge of the execution.
        let is_inner = |edge: &Edge| edge.from < edge.to && events[edge.from] == events[edge.to];
        if !cycle.iter().all(is_inner) {
            cycle.retain(|edge| !is_inner(edge));
        }
        cycle.iter_mut().for_each(|edge| (edge.from, edge.to) = (events[edge.from], events[edge.to]));
    }
    Violation { axiom: axiom.name.clone(), statement: axiom.statement.clone(), cycle }
}

/// That a pair of vertices is in a node.
type Claim = (Id, Pair);

/// Why a claim holds.
#[derive(Clone)]
struct Proof {
    edges: usize,
    /// The claims that it follows from, in the order of the path. With none, it is an edge or an identity.
    parts: Vec<Claim>,
}

impl Proof {
    const EDGE: Proof = Proof { edges: 1, parts: Vec::new() };
}

struct Prover<'a, 'e> {
    dag: &'a Dag,
    evaluator: &'a mut Evaluator<'e>,
    values: Vec<Option<Relation>>,
    /// `None` while the claim is being proved, so that a recursion cannot rest on itself.
    proofs: FxHashMap<Claim, Option<Proof>>,
    effort: usize,
    depth: usize,
}

impl Prover<'_, '_> {
    fn value(&mut self, id: Id) -> &Relation {
        self.values[id].get_or_insert_with(|| self.evaluator.on_vertices(id))
    }

    fn offence(&mut self, axiom: &Axiom) -> Option<Vec<Claim>> {
        let relation = self.value(axiom.node).clone();
        let looped = if axiom.test == Test::Acyclic { relation.clone().plus() } else { relation };
        let pairs = looped.pairs().filter(|(from, to)| from == to || axiom.test == Test::Empty);
        let best = self.shortest(pairs, |this, pair| match axiom.test {
            Test::Acyclic => this.walk(axiom.node, &looped, pair),
            _ => this.all_of(vec![(axiom.node, pair)]),
        });
        best.map(|proof| proof.parts)
    }

    fn shortest<T>(
        &mut self,
        ways: impl IntoIterator<Item = T>,
        mut prove: impl FnMut(&mut Self, T) -> Option<Proof>,
    ) -> Option<Proof> {
        let mut best: Option<Proof> = None;
        for way in ways {
            if best.as_ref().is_some_and(|best| best.edges == 0 || self.effort > EFFORT) {
                break;
            }
            best = best.into_iter().chain(prove(self, way)).min_by_key(|proof| proof.edges);
        }
        best
    }

    fn all_of(&mut self, parts: Vec<Claim>) -> Option<Proof> {
        let edges = parts.iter().try_fold(0_usize, |sum, &part| Some(sum.saturating_add(self.edges(part)?)))?;
        Some(Proof { edges, parts })
    }

    /// The number of edges in the proof of `claim`, if it holds.
    fn edges(&mut self, claim: Claim) -> Option<usize> {
        let (id, (from, to)) = claim;
        self.effort += 1;
        if !self.value(id).contains(from, to) {
            return None;
        } else if !self.proofs.contains_key(&claim) {
            self.proofs.insert(claim, None);
            self.depth += 1;
            let proof = if self.depth < DEPTH { self.prove(claim) } else { Some(Proof::EDGE) };
            self.depth -= 1;
            if proof.is_none() && self.depth > 0 && self.effort <= EFFORT {
                // It rests on a claim that is being proved, and may follow once that has been.
                self.proofs.remove(&claim);
                return None;
            }
            // A path much longer than the execution explains nothing.
            let longest = 4 * self.evaluator.events().len();
            let proof = proof.filter(|proof| proof.edges <= longest).unwrap_or(Proof::EDGE);
            self.proofs.insert(claim, Some(proof));
        }
        self.proofs[&claim].as_ref().map(|proof| proof.edges)
    }

    fn prove(&mut self, (id, pair): Claim) -> Option<Proof> {
        let (dag, (from, to)) = (self.dag, pair);
        match dag.nodes[id].op {
            _ if dag.nodes[id].is_set || self.is_reads_before(id) => Some(Proof::EDGE),
            Op::Intersection(a, b) if is_filter(dag, a) && is_filter(dag, b) => Some(Proof::EDGE),
            Op::Identity(_) => self.all_of(Vec::new()),
            Op::Optional(_) if from == to => self.all_of(Vec::new()),
            Op::Optional(a) | Op::Difference(a, _) => self.all_of(vec![(a, pair)]),
            Op::Union(a, b) => self.shortest([a, b], |this, side| this.all_of(vec![(side, pair)])),
            Op::Intersection(a, _) if dag.named("rb") == Some(a) => self.all_of(vec![(a, pair)]),
            Op::Intersection(a, b) => {
                // Of two paths, the longer one says more.
                let sides = [b, a].into_iter().filter(|&side| !is_filter(dag, side));
                sides.filter_map(|side| self.all_of(vec![(side, pair)])).max_by_key(|proof| proof.edges)
            }
            Op::Sequence(a, b) => {
                let mut middles: Vec<usize> = self.value(a).successors(from).collect();
                middles.retain(|&middle| self.value(b).contains(middle, to));
                self.shortest(middles, |this, middle| this.all_of(vec![(a, (from, middle)), (b, (middle, to))]))
            }
            Op::Plus(a) => {
                let closure = self.value(id).clone();
                self.walk(a, &closure, pair)
            }
            Op::Solution { recursion, index } | Op::Variable { recursion, index } => {
                self.all_of(vec![(dag.recursions[recursion].bodies[index], pair)])
            }
            _ => Some(Proof::EDGE),
        }
    }

    /// A shortest path of one or more steps in `step`, whose transitive closure is `closure`.
    fn walk(&mut self, step: Id, closure: &Relation, (from, to): Pair) -> Option<Proof> {
        let between = closure.successors(from).filter(|&vertex| closure.contains(vertex, to));
        // The two ends have nodes of their own, so that a cycle is a path like any other.
        let vertices: Vec<usize> =
            [from, to].into_iter().chain(between.filter(|&vertex| vertex != from && vertex != to)).collect();
        let mut graph = DiGraph::<usize, usize>::new();
        let nodes: Vec<NodeIndex> = vertices.iter().map(|&vertex| graph.add_node(vertex)).collect();
        let is_exact = self.effort + vertices.len().pow(2) <= EFFORT;
        for &tail in nodes.iter().filter(|&&tail| tail != nodes[1]) {
            for &head in nodes[1..].iter().filter(|&&head| head != tail) {
                let pair = (graph[tail], graph[head]);
                let weight = if is_exact {
                    self.edges((step, pair))
                } else {
                    self.value(step).contains(pair.0, pair.1).then_some(1)
                };
                weight.into_iter().for_each(|weight| _ = graph.add_edge(tail, head, weight));
            }
        }
        self.effort += vertices.len().pow(2) / 16;
        let (_, path) = astar(&graph, nodes[0], |node| node == nodes[1], |edge| *edge.weight(), |_| 0)?;
        self.all_of(path.windows(2).map(|ends| (step, (graph[ends[0]], graph[ends[1]]))).collect())
    }

    fn is_reads_before(&self, id: Id) -> bool {
        let op = |id: Id| self.dag.nodes[id].op;
        matches!(op(id), Op::Sequence(back, mo) if op(mo) == Op::Base(Base::Mo)
            && matches!(op(back), Op::Inverse(rf) if op(rf) == Op::Base(Base::Rf)))
    }

    /// What the file calls a node, unless that is just another name for a basic relation.
    fn name(&self, id: Id) -> Option<&str> {
        let (standard, own) = self.dag.definitions.split_at(self.dag.standard_names);
        let is_basic = matches!(self.dag.nodes[id].op, Op::Base(_)) || standard.iter().any(|(_, known)| *known == id);
        own.iter().find(|(_, known)| *known == id && !is_basic).map(|(name, _)| name.as_str())
    }

    fn label(&self, id: Id) -> String {
        let named = self.dag.definitions.iter().rev().find(|(_, known)| *known == id).map(|(name, _)| name.clone());
        match self.dag.nodes[id].op {
            _ if self.is_reads_before(id) => "rb".to_owned(),
            Op::Base(base) => base.name().to_owned(),
            Op::Inverse(a) => format!("{}^-1", self.label(a)),
            Op::Product(..) => named.unwrap_or_else(|| "*".to_owned()),
            _ => named.unwrap_or_else(|| "related".to_owned()),
        }
    }

    fn expand(&self, claim: Claim, within: &mut Vec<String>, out: &mut Vec<Edge>) {
        let (id, (from, to)) = claim;
        let Some(Some(proof)) =
            self.proofs.get(&claim).filter(|proof| proof.as_ref().is_some_and(|proof| proof.edges > 0))
        else {
            return;
        };
        if proof.parts.is_empty() {
            return out.push(Edge { from, to, relation: self.label(id), within: within.clone() });
        }
        let outer = within.len();
        within.extend(self.name(id).filter(|name| !within.iter().any(|known| known == name)).map(str::to_owned));
        proof.parts.iter().for_each(|&part| self.expand(part, within, out));
        within.truncate(outer);
    }
}

/// Whether a relation only says what its two ends are like, and is no path between them.
fn is_filter(dag: &Dag, id: Id) -> bool {
    matches!(dag.nodes[id].op, Op::Base(Base::Loc | Base::Int) | Op::Product(..) | Op::Complement(_))
}
