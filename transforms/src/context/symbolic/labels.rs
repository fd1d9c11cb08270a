//! The sets of a model that hang on nothing but an event's own kind and mode.

use deorder_checker::model::dag::{BaseSet, Dag, Id, Op, Role};
use deorder_checker::program::{Kind, Mode};

use crate::context::graph::Node;

/// An event, or one half of a read-modify-write if the model splits them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    Whole,
    Read,
    Write,
}

/// The halves that `dag` sees of an event.
pub fn halves(dag: &Dag, node: &Node) -> &'static [Half] {
    if dag.splits_updates && node.reads() && node.writes { &[Half::Read, Half::Write] } else { &[Half::Whole] }
}

fn is_in(set: BaseSet, node: &Node, half: Half, mode: Mode) -> bool {
    use Mode::*;
    let mode = match half {
        Half::Whole => mode,
        Half::Read => mode.read_part(),
        Half::Write => mode.write_part(),
    };
    match set {
        BaseSet::All => true,
        BaseSet::Reads => node.reads() && half != Half::Write,
        BaseSet::Writes => node.writes && half != Half::Read,
        BaseSet::Initial => node.thread.is_none(),
        BaseSet::Exclusive => false,
        BaseSet::Annotated => matches!(mode, Unordered | Rlx | Con | Acq | Rel | AcqRel | Sc | A | AL),
        BaseSet::Kind(kind) => node.kind == kind,
        BaseSet::Mode(own) => mode == own,
    }
}

/// In which direction a node must move from the source to the target, for the target to allow no more than the source.
const GROWS: u8 = 1;
const SHRINKS: u8 = 2;

pub struct Labels<'a> {
    pub dag: &'a Dag,
    /// Whether each node is such a set.
    pub is_label: Vec<bool>,
    directions: Vec<u8>,
}

impl<'a> Labels<'a> {
    pub fn new(dag: &'a Dag) -> Labels<'a> {
        let mut is_label: Vec<bool> = Vec::new();
        for (id, node) in dag.nodes.iter().enumerate() {
            let simple = matches!(
                node.op,
                Op::EmptySet
                    | Op::Set(_)
                    | Op::Union(..)
                    | Op::Intersection(..)
                    | Op::Difference(..)
                    | Op::Complement(_)
            );
            is_label.push(simple && dag.operands(id).all(|operand| is_label[operand]));
        }
        let mut directions = vec![0; dag.nodes.len()];
        for axiom in dag.axioms.iter().filter(|axiom| axiom.role != Role::Flag) {
            directions[axiom.node] |= if (axiom.role == Role::Consistency) != axiom.negated { GROWS } else { SHRINKS };
        }
        dag.orders.iter().for_each(|&order| directions[order] = GROWS | SHRINKS);
        for id in (0..dag.nodes.len()).rev().filter(|&id| !is_label[id]) {
            let own = directions[id];
            for (index, operand) in dag.operands(id).enumerate() {
                let flips = matches!((dag.nodes[id].op, index), (Op::Difference(..), 1) | (Op::Complement(_), _));
                directions[operand] |= if flips { (own & GROWS) << 1 | own >> 1 } else { own };
            }
        }
        Labels { dag, is_label, directions }
    }

    /// For each node that is such a set, whether the event is in it.
    pub fn of(&self, node: &Node, half: Half, mode: Mode) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.is_label.len());
        for (own, &is_label) in self.dag.nodes.iter().zip(&self.is_label) {
            values.push(match own.op {
                _ if !is_label => false,
                Op::Set(set) => is_in(set, node, half, mode),
                Op::Union(a, b) => values[a] || values[b],
                Op::Intersection(a, b) => values[a] && values[b],
                Op::Difference(a, b) => values[a] && !values[b],
                Op::Complement(a) => !values[a],
                _ => false,
            });
        }
        values
    }

    /// Whether the form of the axioms proves that changing an event's mode so adds no execution and no race.
    pub fn strengthens(&self, kind: Kind, writes: bool, from: Mode, to: Mode) -> bool {
        let node = Node { writes, ..Node::new(Some(0), kind, None, 0) };
        halves(self.dag, &node).iter().all(|&half| {
            let (before, after) = (self.of(&node, half, from), self.of(&node, half, to));
            let wrong = |id: Id| if before[id] { GROWS } else { SHRINKS };
            (0..before.len()).all(|id| before[id] == after[id] || self.directions[id] & wrong(id) == 0)
        })
    }
}
