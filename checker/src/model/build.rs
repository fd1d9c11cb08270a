//! Builds a [`Dag`]: shares equal nodes, folds the empty ones away, and works out each node's facts.

use rustc_hash::FxHashMap;

use super::dag::{Axiom, Base, Dag, Facts, Id, Node, Op, Recursion, Role};

#[derive(Default)]
pub(super) struct Builder {
    pub dag: Dag,
    known: FxHashMap<Op, Id>,
    depths: Vec<usize>,
    /// The longest chain of operands so far. The evaluator recurses this deep.
    pub depth: usize,
}

impl Builder {
    pub fn is_set(&self, id: Id) -> bool {
        self.dag.nodes[id].is_set
    }

    pub fn empty(&mut self, is_set: bool) -> Id {
        self.add(if is_set { Op::EmptySet } else { Op::EmptyRelation })
    }

    /// The node for `op`, whose operands must be of the right types.
    pub fn add(&mut self, op: Op) -> Id {
        let empty = |id: Id| matches!(self.dag.nodes[id].op, Op::EmptySet | Op::EmptyRelation);
        // herd's library has `fr \ (fr & int)`, which would otherwise seem to shrink as `fr` grows.
        if let Op::Difference(a, b) = op
            && let Op::Intersection(same, other) = self.dag.nodes[b].op
            && same == a
        {
            return self.add(Op::Difference(a, other));
        }
        let is_set = match op {
            Op::Union(a, b) | Op::Intersection(a, b) if a == b => return a,
            Op::Union(a, b) | Op::Difference(a, b) if empty(b) => return a,
            Op::Union(a, b) if empty(a) => return b,
            Op::Intersection(a, _) | Op::Difference(a, _) | Op::Sequence(a, _) if empty(a) => return a,
            Op::Inverse(a) | Op::Plus(a) if empty(a) => return a,
            Op::Intersection(_, b) | Op::Sequence(_, b) if empty(b) => return b,
            Op::Product(a, b) if empty(a) || empty(b) => return self.empty(false),
            Op::Identity(a) if empty(a) => return self.empty(false),
            Op::Domain(a) | Op::Range(a) if empty(a) => return self.empty(true),
            Op::EmptySet | Op::Set(_) | Op::Domain(_) | Op::Range(_) => true,
            Op::Union(a, _) | Op::Intersection(a, _) | Op::Difference(a, _) | Op::Complement(a) => self.is_set(a),
            _ => false,
        };
        self.known.get(&op).copied().unwrap_or_else(|| self.push(op, is_set))
    }

    fn push(&mut self, op: Op, is_set: bool) -> Id {
        let id = self.dag.nodes.len();
        self.dag.nodes.push(Node { op, is_set, facts: Facts::default() });
        self.known.insert(op, id);
        self.depths.push(1 + self.dag.operands(id).map(|operand| self.depths[operand]).max().unwrap_or(0));
        self.depth = self.depth.max(self.depths[id]);
        id
    }

    pub fn order(&mut self, set: Id, within: Id) -> Id {
        let id = self.add(Op::Order { set, within, number: self.dag.orders.len() });
        self.dag.orders.push(id);
        id
    }

    /// Starts a recursion with one variable for each of `are_sets`.
    pub fn open_recursion(&mut self, are_sets: &[bool]) -> usize {
        let recursion = self.dag.recursions.len();
        let variables = are_sets.iter().enumerate();
        let variables =
            variables.map(|(index, &is_set)| self.push(Op::Variable { recursion, index }, is_set)).collect();
        self.dag.recursions.push(Recursion { variables, ..Recursion::default() });
        recursion
    }

    /// Gives a recursion its bodies. Returns whether they are monotone in its variables.
    pub fn close_recursion(&mut self, recursion: usize, bodies: Vec<Id>) -> bool {
        let variables = self.dag.recursions[recursion].variables.clone();
        let mut monotone = true;
        for &variable in &variables {
            let signs = self.signs(variable);
            monotone &= bodies.iter().all(|&body| body < variable || !signs[body - variable].1);
            let dependents = (1..signs.len()).filter(|&offset| signs[offset] != (false, false));
            self.dag.recursions[recursion].dependents.push(dependents.map(|offset| variable + offset).collect());
        }
        self.dag.recursions[recursion].bodies = bodies;
        for (index, &variable) in variables.iter().enumerate() {
            let solution = self.push(Op::Solution { recursion, index }, self.is_set(variable));
            self.dag.recursions[recursion].solutions.push(solution);
        }
        monotone
    }

    /// For each node from `variable` on, whether that occurs in it positively, and negatively.
    fn signs(&self, variable: Id) -> Vec<(bool, bool)> {
        let mut signs = vec![(true, false)];
        for id in variable + 1..self.dag.nodes.len() {
            let mut sign = (false, false);
            for (place, operand) in self.dag.operands(id).enumerate().filter(|&(_, operand)| operand >= variable) {
                let (more, less) = signs[operand - variable];
                let (more, less) = if negates(self.dag.nodes[id].op, place) { (less, more) } else { (more, less) };
                sign = (sign.0 | more, sign.1 | less);
            }
            signs.push(sign);
        }
        signs
    }

    pub fn finish(mut self) -> Dag {
        self.learn_facts();
        let mut lasting: Vec<Axiom> =
            self.dag.axioms_of(Role::Consistency).filter(|axiom| !axiom.negated).cloned().collect();
        if !lasting.iter().all(|axiom| self.dag.stays_broken(axiom)) {
            let floors = self.floors();
            lasting.iter_mut().for_each(|axiom| axiom.node = floors[axiom.node]);
            self.learn_facts();
        }
        Dag { lasting, ..self.dag }
    }

    /// For each node, one that is contained in it and loses nothing when events are added.
    fn floors(&mut self) -> Vec<Id> {
        let mut floors: Vec<Id> = Vec::new();
        for id in 0..self.dag.nodes.len() {
            let Node { op, is_set, facts } = self.dag.nodes[id];
            floors.push(match op {
                _ if !facts.loses => id,
                Op::Union(a, b) => self.add(Op::Union(floors[a], floors[b])),
                Op::Intersection(a, b) => self.add(Op::Intersection(floors[a], floors[b])),
                Op::Difference(a, b) if !self.dag.nodes[b].facts.gains => self.add(Op::Difference(floors[a], b)),
                Op::Sequence(a, b) => self.add(Op::Sequence(floors[a], floors[b])),
                Op::Inverse(a) => self.add(Op::Inverse(floors[a])),
                Op::Plus(a) => self.add(Op::Plus(floors[a])),
                Op::Optional(a) => self.add(Op::Optional(floors[a])),
                Op::Order { within, .. } => floors[within],
                _ => self.empty(is_set),
            });
        }
        floors
    }

    fn learn_facts(&mut self) {
        // A variable has the facts of its solution, so recursions take more than one pass.
        loop {
            let mut changed = false;
            for id in 0..self.dag.nodes.len() {
                let facts = facts(&self.dag, id);
                changed |= std::mem::replace(&mut self.dag.nodes[id].facts, facts) != facts;
            }
            if !changed || self.dag.recursions.is_empty() {
                return;
            }
        }
    }
}

fn negates(op: Op, place: usize) -> bool {
    matches!((op, place), (Op::Complement(_), 0) | (Op::Difference(..), 1))
}

fn facts(dag: &Dag, id: Id) -> Facts {
    let op = dag.nodes[id].op;
    let mut facts = Facts::default();
    for (place, operand) in dag.operands(id).enumerate() {
        let operand = dag.nodes[operand].facts;
        facts = facts.and(if negates(op, place) { operand.negated() } else { operand });
    }
    let is_filter = |id: Id| matches!(dag.nodes[id].op, Op::Identity(_));
    match op {
        Op::Base(Base::Int) => Facts { positive: Base::Int.bit() | Base::Po.bit(), ..facts },
        Op::Base(base) => Facts { positive: base.bit(), ..facts },
        Op::Variable { recursion, index } => {
            // A recursion that `try` gave up on has no solution.
            dag.recursions[recursion].solutions.get(index).map_or(facts, |&solution| dag.nodes[solution].facts)
        }
        Op::Sequence(a, b) if is_filter(a) || is_filter(b) => facts,
        // A path between old events may lead through a new one.
        Op::Sequence(..) | Op::Plus(_) | Op::Domain(_) | Op::Range(_) => Facts { gains: true, ..facts },
        Op::Order { .. } => Facts { ordered: true, gains: true, loses: true, ..facts.and(facts.negated()) },
        _ => facts,
    }
}

impl Facts {
    fn negated(self) -> Facts {
        Facts {
            positive: self.negative,
            negative: self.positive,
            gains: self.loses,
            loses: self.gains,
            ordered: self.ordered,
        }
    }

    fn and(self, other: Facts) -> Facts {
        Facts {
            positive: self.positive | other.positive,
            negative: self.negative | other.negative,
            gains: self.gains | other.gains,
            loses: self.loses | other.loses,
            ordered: self.ordered | other.ordered,
        }
    }
}
