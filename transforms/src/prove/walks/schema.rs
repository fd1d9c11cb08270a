//! All the executions of a transformation at once, as a finite graph.
//!
//! Each event of a source execution falls into one class, such as "an acquire load of the fragment's first location,
//! somewhere in the context". Each edge between two events is then one of the letters between their classes, so a walk
//! in any execution spells a word of the schema. A letter also says what it implies for the target's execution.

use rustc_hash::FxHashMap;

use crate::prove::axioms::{Com, Direction, Edge, Edges};
use crate::prove::label::Label;

/// A location, as far as a proof tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Location {
    /// That of a fence.
    None,
    /// Any that is not named. Where no location has both SC and other accesses, these are of two sorts.
    Other { only_sc: bool },
    /// One that the transformation touches.
    Named(usize),
}

impl Location {
    pub fn all(named: usize) -> impl Iterator<Item = Location> {
        let unnamed = [Location::None, Location::Other { only_sc: false }, Location::Other { only_sc: true }];
        unnamed.into_iter().chain((0..named).map(Location::Named))
    }

    pub fn count(named: usize) -> usize {
        3 + named
    }

    pub fn index(self) -> usize {
        match self {
            Location::None => 0,
            Location::Other { only_sc } => 1 + usize::from(only_sc),
            Location::Named(number) => 3 + number,
        }
    }

    /// Whether events at these two can share a location.
    pub fn may_equal(self, other: Location) -> bool {
        self == other && self != Location::None
    }

    pub fn may_differ(self, other: Location) -> bool {
        self != other || !matches!(self, Location::Named(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    pub label: Label,
    pub location: Location,
}

/// Events of one thread that no other event comes between, with their program order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    pub events: Vec<Event>,
    /// For each event, a bit for each event that comes after it. It is transitive.
    pub successors: Vec<u64>,
}

impl Block {
    pub fn in_order(events: Vec<Event>) -> Block {
        let all = (1_u64 << events.len()) - 1;
        Block { successors: (0..events.len()).map(|index| all & !((2 << index) - 1)).collect(), events }
    }

    /// The block of some of its events.
    pub fn part(&self, kept: &[usize]) -> Block {
        let successors =
            |&from: &usize| kept.iter().enumerate().map(|(bit, &to)| u64::from(self.precedes(from, to)) << bit).sum();
        Block {
            events: kept.iter().map(|&index| self.events[index]).collect(),
            successors: kept.iter().map(successors).collect(),
        }
    }

    pub fn precedes(&self, first: usize, second: usize) -> bool {
        self.successors[first] >> second & 1 == 1
    }

    pub fn direction(&self, from: usize, to: usize) -> Direction {
        match (self.precedes(from, to), self.precedes(to, from)) {
            (true, _) => Direction::Along,
            (_, true) => Direction::Against,
            _ => Direction::External,
        }
    }
}

/// Events of the source that a proof need not tell apart.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    pub event: Event,
    /// The target's events that stand where one of these stands, as an index into [`Schema::blocks`].
    pub block: usize,
    /// The event of that block which does its work. A fence that goes, or a private access, has none.
    pub image: Option<usize>,
    /// If it is just one event, of the fragment, its index there.
    pub own: Option<usize>,
}

/// What an edge of the source implies in the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    pub order: Order,
    /// The edges between the images of its two ends.
    pub com: Edges,
    /// Those images.
    pub ends: (usize, usize),
    /// The block that it leads to.
    pub block: usize,
}

/// How the target's program order relates the blocks at the two ends of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// They are the same block, and the edge is a bracket.
    Bracket(Edge),
    /// They are the same block.
    Inside,
    /// The first comes before the second, perhaps with one more block between them.
    Before {
        same_location: bool,
        via: Option<usize>,
    },
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    pub edge: Edge,
    /// The class that it leads to.
    pub to: usize,
    /// An index into [`Schema::effects`].
    pub effect: usize,
}

/// An edge between two classes, with what it implies: the order of their blocks, and the edges between their images.
pub type Link = (Edge, Order, Edges);

#[derive(Debug, Default)]
pub struct Schema {
    pub classes: Vec<Class>,
    pub blocks: Vec<Block>,
    pub effects: Vec<Effect>,
    /// How many locations are [`Location::Named`].
    pub named: usize,
    /// The distinct lists of letters that leave a class, and for each class which is its own.
    exits: Vec<Vec<Letter>>,
    exits_of: Vec<usize>,
}

impl Schema {
    /// `links` gives every edge that can lead from an event of one class to another event, of a second class.
    pub fn new(classes: Vec<Class>, blocks: Vec<Block>, links: impl Fn(usize, usize) -> Vec<Link>) -> Schema {
        Schema::with_kinds(classes, blocks, |class| class, links)
    }

    /// The same, where the same links leave any two classes of one `kind`.
    pub fn with_kinds<K: PartialEq>(
        classes: Vec<Class>,
        blocks: Vec<Block>,
        kind: impl Fn(usize) -> K,
        links: impl Fn(usize, usize) -> Vec<Link>,
    ) -> Schema {
        let events = classes.iter().map(|class| &class.event).chain(blocks.iter().flat_map(|block| &block.events));
        let named = events.map(|event| event.location.index().saturating_sub(2)).max().unwrap_or(0);
        let mut schema = Schema { classes, blocks, named, ..Schema::default() };
        let mut effects: FxHashMap<Effect, usize> = FxHashMap::default();
        for (from, class) in schema.classes.iter().enumerate() {
            if let Some(like) = (0..from).find(|&other| kind(other) == kind(from)) {
                schema.exits_of.push(schema.exits_of[like]);
                continue;
            }
            let mut letters = Vec::new();
            for (to, next) in schema.classes.iter().enumerate() {
                for (edge, order, com) in links(from, to) {
                    // Without an image at each end, the target has no edge.
                    let ends = class.image.zip(next.image).filter(|_| com != Edges::NONE);
                    let (com, ends) = ends.map_or((Edges::NONE, (0, 0)), |ends| (com, ends));
                    let (effect, count) = (Effect { order, com, ends, block: next.block }, effects.len());
                    letters.push(Letter { edge, to, effect: *effects.entry(effect).or_insert(count) });
                }
            }
            let known = schema.exits.iter().position(|known| *known == letters);
            schema.exits_of.push(known.unwrap_or(schema.exits.len()));
            schema.exits.extend(known.is_none().then_some(letters));
        }
        let mut effects: Vec<(Effect, usize)> = effects.into_iter().collect();
        effects.sort_unstable_by_key(|&(_, index)| index);
        Schema { effects: effects.into_iter().map(|(effect, _)| effect).collect(), ..schema }
    }

    /// The letters that leave a class, but for brackets.
    pub fn letters(&self, class: usize) -> &[Letter] {
        &self.exits[self.exits_of[class]]
    }

    /// A number that two classes share if they have the same letters. It is less than the number of classes.
    pub fn list_of(&self, class: usize) -> usize {
        self.exits_of[class]
    }

    /// For each class, the first class that has the same letters among `edges`. A bracket stays at its class, so there each
    /// class is only like itself.
    pub fn likes(&self, edges: Edges) -> Vec<usize> {
        if edges.meets(Edge::Open) || edges.meets(Edge::Close) {
            return (0..self.classes.len()).collect();
        }
        let among = |exits: usize| self.exits[exits].iter().filter(|letter| edges.meets(letter.edge));
        let first_like = |own: usize| (0..own).find(|&other| among(own).eq(among(other))).unwrap_or(own);
        let firsts: Vec<usize> = (0..self.exits.len()).map(first_like).collect();
        let first_class =
            |exits: usize| self.exits_of.iter().position(|&known| known == exits).expect("each list is some class's");
        self.exits_of.iter().map(|&exits| first_class(firsts[exits])).collect()
    }

    pub fn effect(&self, letter: Letter) -> Effect {
        match letter.edge {
            Edge::Open | Edge::Close => {
                let block = self.classes[letter.to].block;
                Effect { order: Order::Bracket(letter.edge), com: Edges::NONE, ends: (0, 0), block }
            }
            _ => self.effects[letter.effect],
        }
    }
}

/// An edge, with those that the atomicity of updates adds to it.
pub fn implied(com: Com, direction: Direction, from: Label, to: Label) -> Edges {
    let edge = |com: Com, holds: bool| if holds { Edge::Com(com, direction).into() } else { Edges::NONE };
    let both_write = from.writes && to.writes;
    edge(com, true) | edge(Com::Mo, both_write) | edge(Com::Rb, both_write && from.reads())
}

/// The `po` edges between two events that the target leaves in their order. The one to another location comes first, so that a
/// walk which fails stays at a location only where it must.
pub fn po_links(from: Event, to: Event) -> impl Iterator<Item = Link> {
    let possible = [(false, from.location.may_differ(to.location)), (true, from.location.may_equal(to.location))];
    let link =
        |(same_location, _)| (Edge::Po { same_location }, Order::Before { same_location, via: None }, Edges::NONE);
    possible.into_iter().filter(|&(_, possible)| possible).map(link)
}

/// The links for an edge between two blocks. Coherence keeps it from running against program order. In the target it is
/// `image`: a relation, between events with these labels.
pub fn com_links(com: Com, image: (Com, Label, Label)) -> [Link; 2] {
    let along = Order::Before { same_location: true, via: None };
    [(Direction::Along, along), (Direction::External, Order::Unknown)]
        .map(|(direction, order)| (Edge::Com(com, direction), order, implied(image.0, direction, image.1, image.2)))
}
