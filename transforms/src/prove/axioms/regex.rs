//! Regular expressions over the edges of an execution.

use std::ops::BitOr;
use std::sync::Arc;

use deorder_checker::model::dag::Id;

use crate::prove::label::{Labels, has};

/// The three relations between accesses to one location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Com {
    Rf,
    Mo,
    Rb,
}

impl Com {
    pub const ALL: [Com; 3] = [Com::Rf, Com::Mo, Com::Rb];

    pub fn name(self) -> &'static str {
        ["rf", "mo", "rb"][self as usize]
    }
}

/// How program order relates the two ends of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Along,
    Against,
    /// It does not relate them.
    External,
}

impl Direction {
    pub const ALL: [Direction; 3] = [Direction::Along, Direction::Against, Direction::External];
}

/// One step of a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edge {
    Po {
        same_location: bool,
    },
    Com(Com, Direction),
    /// `r & loc` is not regular. So a walk says by a pair of brackets that two of its events share a location.
    Open,
    Close,
}

/// A set of [`Edge`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Edges(u16);

impl From<Edge> for Edges {
    fn from(edge: Edge) -> Edges {
        Edges(match edge {
            Edge::Po { same_location } => 1 << u16::from(same_location),
            Edge::Com(com, direction) => 4 << (3 * com as u16 + direction as u16),
            Edge::Open => 1 << 11,
            Edge::Close => 1 << 12,
        })
    }
}

impl BitOr for Edges {
    type Output = Edges;

    fn bitor(self, other: Edges) -> Edges {
        Edges(self.0 | other.0)
    }
}

impl Edges {
    pub const NONE: Edges = Edges(0);
    pub const PO: Edges = Edges(0b11);
    pub const PO_LOC: Edges = Edges(0b10);
    pub const PO_OTHER: Edges = Edges(0b01);
    pub const COM: Edges = Edges(0b111_1111_1100);

    /// The relation in all three directions.
    pub const fn of(com: Com) -> Edges {
        Edges(0b11100 << (3 * com as u16))
    }

    pub fn meets(self, other: impl Into<Edges>) -> bool {
        self.0 & other.into().0 != 0
    }

    pub fn contains(self, other: Edges) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether there is an edge, and each is `po` or `rf`.
    pub fn is_causal(self) -> bool {
        self != Edges::NONE && (Edges::PO | Edges::of(Com::Rf)).contains(self)
    }

    pub fn without(self, other: Edges) -> Edges {
        Edges(self.0 & !other.0)
    }
}

/// A relation, as the walks that put a pair of events in it.
#[derive(Clone, Debug)]
pub enum Regex {
    /// `[S]`.
    Test(Labels),
    /// Either `po` edges or `rf`, `mo` and `rb` edges, and never both.
    Step(Edges),
    Sequence(Arc<[Regex]>),
    Union(Arc<[Regex]>),
    /// With the node of the cat model that it is, if it is one.
    Plus(Arc<Regex>, Option<Id>),
    /// `r & loc`. It has no other of its kind inside.
    SameLocation(Arc<Regex>),
    /// A relation that the cat file has a name for.
    Named(Arc<str>, Arc<Regex>),
}

impl Regex {
    pub const IDENTITY: Regex = Regex::Test(Labels::MAX);

    pub fn is_empty(&self) -> bool {
        match self {
            Regex::Test(labels) => *labels == 0,
            Regex::Union(parts) => parts.is_empty(),
            _ => false,
        }
    }

    pub fn sequence(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let parts: Arc<[Regex]> = parts.into_iter().collect();
        if parts.iter().any(Regex::is_empty) { Regex::union([]) } else { Regex::Sequence(parts) }
    }

    pub fn union(parts: impl IntoIterator<Item = Regex>) -> Regex {
        Regex::Union(parts.into_iter().filter(|part| !part.is_empty()).collect())
    }

    /// `wrap` of it, unless it is empty.
    pub fn inside(self, wrap: impl FnOnce(Arc<Regex>) -> Regex) -> Regex {
        if self.is_empty() { self } else { wrap(Arc::new(self)) }
    }

    pub fn plus(self) -> Regex {
        self.inside(|inner| Regex::Plus(inner, None))
    }

    pub fn optional(self) -> Regex {
        Regex::union([Regex::IDENTITY, self])
    }

    /// Visits it and all its parts, as long as `visit` returns true. Returns whether it always did.
    pub fn all(&self, visit: &mut impl FnMut(&Regex) -> bool) -> bool {
        visit(self)
            && match self {
                Regex::Test(_) | Regex::Step(_) => true,
                Regex::Sequence(parts) | Regex::Union(parts) => parts.iter().all(|part| part.all(visit)),
                Regex::Plus(inner, _) | Regex::SameLocation(inner) | Regex::Named(_, inner) => inner.all(visit),
            }
    }

    /// Whether each of its walks is a path in `po | rf`.
    pub fn is_causal(&self) -> bool {
        self.all(&mut |part| !matches!(part, Regex::Step(edges) if !edges.is_causal()))
    }

    /// The labels that it relates the label `from` to by a single edge, which is in all of `edges` and stays at its location.
    pub fn one_step(&self, from: usize, edges: Edges) -> Labels {
        match self {
            Regex::Test(_) => 0,
            Regex::Step(own) => {
                if own.meets(edges) {
                    Labels::MAX
                } else {
                    0
                }
            }
            Regex::Sequence(parts) => {
                let stays =
                    |parts: &[Regex]| parts.iter().fold(Labels::MAX, |labels, part| labels & part.reflexive_at());
                let steps = (0..parts.len()).filter(|&at| has(stays(&parts[..at]), from));
                steps.fold(0, |labels, at| labels | parts[at].one_step(from, edges) & stays(&parts[at + 1..]))
            }
            Regex::Union(parts) => parts.iter().fold(0, |labels, part| labels | part.one_step(from, edges)),
            Regex::Plus(inner, _) | Regex::SameLocation(inner) | Regex::Named(_, inner) => inner.one_step(from, edges),
        }
    }

    /// The labels at which it has a walk of no steps.
    pub fn reflexive_at(&self) -> Labels {
        match self {
            Regex::Test(labels) => *labels,
            Regex::Step(_) => 0,
            Regex::Sequence(parts) => parts.iter().fold(Labels::MAX, |labels, part| labels & part.reflexive_at()),
            Regex::Union(parts) => parts.iter().fold(0, |labels, part| labels | part.reflexive_at()),
            Regex::Plus(inner, _) | Regex::SameLocation(inner) | Regex::Named(_, inner) => inner.reflexive_at(),
        }
    }
}
