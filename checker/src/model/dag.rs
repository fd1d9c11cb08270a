//! A compiled model: a graph of simple operations on sets and relations, with axioms at its roots.

use crate::program::{Kind, Mode, Update, UpdateOp};

/// An index into [`Dag::nodes`].
pub type Id = usize;

#[derive(Clone, Debug, Default)]
pub struct Dag {
    /// Each node comes after its operands, and no two are the same. Some may be used by no axiom.
    pub nodes: Vec<Node>,
    pub axioms: Vec<Axiom>,
    /// Checks that every part of a consistent execution passes, since adding events cannot mend them. There
    /// is one for each consistency axiom that is not negated: the axiom itself, or a weaker one.
    pub lasting: Vec<Axiom>,
    pub recursions: Vec<Recursion>,
    /// What the cat file defines, in order. Of two with one name, the later counts.
    pub definitions: Vec<(String, Id)>,
    /// How many of the definitions, the first ones, are standard names that the file only uses.
    pub standard_names: usize,
    /// The [`Op::Order`] nodes, in order.
    pub orders: Vec<Id>,
    /// Whether the model sees a read-modify-write that writes as two events: a read in
    /// [`Mode::read_part`], then a write in [`Mode::write_part`]. Both are of [`Kind::Update`], and
    /// `po`, `rmw` and `amo` join them. Dependencies leave the read; `data` enters the write alone,
    /// and so does an update's dependency on itself.
    pub splits_updates: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    /// Whether it is a set of events, and not a relation.
    pub is_set: bool,
    pub facts: Facts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    EmptySet,
    EmptyRelation,
    Set(BaseSet),
    Base(Base),
    /// These four work on sets and on relations.
    Union(Id, Id),
    Intersection(Id, Id),
    Difference(Id, Id),
    Complement(Id),
    Sequence(Id, Id),
    Inverse(Id),
    /// The transitive closure. `r*` is `Optional(Plus(r))`.
    Plus(Id),
    /// The reflexive closure.
    Optional(Id),
    /// Of two sets.
    Product(Id, Id),
    /// `[S]`.
    Identity(Id),
    Domain(Id),
    Range(Id),
    /// An unknown of one of [`Dag::recursions`]. It occurs only below that recursion's bodies.
    Variable {
        recursion: usize,
        index: usize,
    },
    /// The unknown's value in the least solution.
    Solution {
        recursion: usize,
        index: usize,
    },
    /// A strict total order on `set` that contains what `within` relates there. An execution is
    /// consistent if some choice of these orders satisfies the axioms.
    Order {
        set: Id,
        within: Id,
        number: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BaseSet {
    All,
    /// Loads and read-modify-writes.
    Reads,
    /// Stores, initial writes, and the read-modify-writes that write.
    Writes,
    /// Initial writes, which are of kind `Write` and mode `Na`.
    Initial,
    Exclusive,
    /// C++'s atomic events, and ARMv8's acquire reads.
    Annotated,
    Kind(Kind),
    /// Locks and unlocks are in none.
    Mode(Mode),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// Transitive. Initial writes are in no pair.
    Po,
    Rf,
    /// Transitive, on the writes of each cell.
    Mo,
    /// Transitive, on the locks and unlocks of each mutex.
    Lo,
    /// Events on one cell, each with itself too.
    Loc,
    /// `po | po^-1 | id`, without the initial writes. So the blocks of a `par` are external to each other.
    Int,
    /// Exclusive pairs, and `Amo`.
    Rmw,
    /// From the read to the write of a split read-modify-write.
    Amo,
    Addr,
    Data,
    Ctrl,
}

impl Base {
    /// The relation by which the store of `update` hangs on its own load, where a model sees the two apart.
    pub fn within<V>(update: &Update<V>) -> Option<Base> {
        match update {
            Update::Fetch { op: UpdateOp::Xchg, .. } => None,
            Update::Fetch { .. } => Some(Base::Data),
            Update::Cas { .. } => Some(Base::Ctrl),
        }
    }

    /// Its bit in [`Facts::positive`] and [`Facts::negative`].
    pub const fn bit(self) -> u16 {
        1 << self as u16
    }

    pub fn name(self) -> &'static str {
        ["po", "rf", "mo", "lo", "loc", "int", "rmw", "amo", "addr", "data", "ctrl"][self as usize]
    }
}

/// How a node's value moves with the execution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// The base relations of which more can give it more.
    pub positive: u16,
    /// The base relations of which more can give it less.
    pub negative: u16,
    /// Whether adding events to an execution can give it more among the old events, or less.
    pub gains: bool,
    pub loses: bool,
    /// Whether it hangs on an [`Op::Order`].
    pub ordered: bool,
}

impl Facts {
    pub fn uses(self, base: Base) -> bool {
        (self.positive | self.negative) & base.bit() != 0
    }

    /// Whether it is the same for every `rf`, `mo` and other order on the same events.
    pub fn is_static(self) -> bool {
        !(self.uses(Base::Rf) || self.uses(Base::Mo) || self.uses(Base::Lo) || self.ordered)
    }
}

/// A `let rec` of sets and relations. The bodies are monotone in the variables.
#[derive(Clone, Debug, Default)]
pub struct Recursion {
    pub variables: Vec<Id>,
    pub bodies: Vec<Id>,
    pub solutions: Vec<Id>,
    /// For each variable, the nodes that hang on it, in order.
    pub dependents: Vec<Vec<Id>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    pub name: String,
    /// As the cat file states it, such as `irreflexive hb; eco?`.
    pub statement: String,
    pub role: Role,
    pub test: Test,
    /// Whether the axiom holds just when the test fails, as in `~empty r`.
    pub negated: bool,
    pub node: Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An execution is consistent if all of these hold.
    Consistency,
    /// A consistent execution is undefined unless all of these hold.
    UndefinedUnless,
    /// The flag is raised if it holds in a consistent execution.
    Flag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Acyclic,
    Irreflexive,
    Empty,
}

impl Dag {
    /// The set or relation that the cat file calls `name`.
    pub fn named(&self, name: &str) -> Option<Id> {
        self.definitions.iter().rev().find(|(known, _)| known == name).map(|&(_, id)| id)
    }

    pub fn axioms_of(&self, role: Role) -> impl Iterator<Item = &Axiom> {
        self.axioms.iter().filter(move |axiom| axiom.role == role)
    }

    /// The nodes that `id` is made of. Those of a solution are the bodies of its recursion.
    pub fn operands(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        let (direct, bodies) = match self.nodes[id].op {
            Op::EmptySet | Op::EmptyRelation | Op::Set(_) | Op::Base(_) | Op::Variable { .. } => {
                ([None, None], &[][..])
            }
            Op::Union(a, b) | Op::Intersection(a, b) | Op::Difference(a, b) | Op::Sequence(a, b) => {
                ([Some(a), Some(b)], &[][..])
            }
            Op::Product(a, b) | Op::Order { set: a, within: b, .. } => ([Some(a), Some(b)], &[][..]),
            Op::Complement(a) | Op::Inverse(a) | Op::Plus(a) | Op::Optional(a) => ([Some(a), None], &[][..]),
            Op::Identity(a) | Op::Domain(a) | Op::Range(a) => ([Some(a), None], &[][..]),
            Op::Solution { recursion, .. } => ([None, None], &self.recursions[recursion].bodies[..]),
        };
        direct.into_iter().flatten().chain(bodies.iter().copied())
    }

    /// The nodes that `roots` need, themselves too, in order.
    pub fn cone(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut needed = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| needed[root] = true);
        for id in (0..self.nodes.len()).rev() {
            if needed[id] {
                self.operands(id).for_each(|operand| needed[operand] = true);
            }
        }
        (0..self.nodes.len()).filter(|&id| needed[id]).collect()
    }

    /// Whether an execution that breaks `axiom` still does once events are added to it.
    pub fn stays_broken(&self, axiom: &Axiom) -> bool {
        !axiom.negated && !self.nodes[axiom.node].facts.loses
    }

    /// Whether any axiom looks at `base`.
    pub fn uses(&self, base: Base) -> bool {
        let roots = self.axioms.iter().map(|axiom| axiom.node).chain(self.orders.iter().copied());
        roots.into_iter().any(|root| self.nodes[root].facts.uses(base))
    }
}
