//! Transformations of whole programs. They have no fragment, so their schemas have classes of location and of thread.
//!
//! For register promotion, each access is either to the promoted location or elsewhere, and the target has none of the first kind.
//! For sequentialization, each event is in the first thread, the second or another, and the target has more `po` edges.

use deorder_checker::explore::Budget;
use deorder_checker::program::Kind;

use super::axioms::{Com, Direction, Edge, communications};
use super::contexts::{Conditions, add_kept, is_sc, kept_links};
use super::label::Label;
use super::walks::schema::{Block, Class, Event, Link, Location, Order, Schema, implied};
use super::walks::{Automata, Duties};
use super::window::Window;
use super::{Open, Proof};

/// How two threads are joined.
pub struct Join<'a> {
    /// Whether one thread may read a write of the other, given the labels of the write and the read.
    pub may_read: &'a dyn Fn(Label, Label) -> bool,
    /// Whether the second only starts when the first is done.
    pub in_turn: bool,
    /// The fence between the two.
    pub fence: Option<Label>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Thread {
    First,
    Second,
    Other,
}

pub struct Whole<'a> {
    /// The source's model and the target's.
    pub automata: [&'a Automata; 2],
    pub conditions: Conditions,
    pub budget: &'a Budget,
}

impl Whole<'_> {
    fn prove(&self, schema: &Schema) -> Result<Proof, Open> {
        let mut duties = Duties::new(schema, self.automata, self.budget);
        let used = duties.discharge().map_err(|failure| failure.open(schema, self.automata[0]))?;
        let theory = &self.automata[1].theory;
        let races = theory.races().map(|(index, _)| {
            format!(
                "{}: accesses that conflict are ordered in the target if they are in the source.",
                theory.relations[index].name
            )
        });
        Ok(Proof::remark(used.iter().map(|(relation, used)| duties.reason_by(*relation, used)).chain(races)))
    }

    /// A location that one thread accesses, in program order and with labels that are `promoted`, becomes a register.
    /// The source's execution has those accesses in their places, each load reading the latest store.
    pub fn promotion(&self, promoted: &dyn Fn(Label) -> bool) -> Result<Proof, Open> {
        let theory = &self.automata[0].theory;
        let sorts: &[Option<bool>] = if self.conditions.no_mixed_sc { &[Some(false), Some(true)] } else { &[None] };
        sorts.iter().try_fold(Proof::default(), |proof, only_sc| {
            let (mut classes, mut blocks) = (Vec::new(), vec![Block::default()]);
            for label in self.conditions.distinct_labels(theory) {
                add_kept(&mut classes, &mut blocks, self.conditions.elsewhere(label));
            }
            let fits = |label: Label| {
                label.is_access() && self.conditions.admit(label) && only_sc.is_none_or(|sc| sc == is_sc(label))
            };
            let labels = theory.labels.iter().filter(|&&label| fits(label) && promoted(label));
            classes.extend(labels.map(|&label| Class {
                event: Event { label, location: Location::Named(0) },
                block: 0,
                image: None,
                own: None,
            }));
            let schema = Schema::new(classes.clone(), blocks, |from, to| {
                let (from, to) = (classes[from], classes[to]);
                let mut links = kept_links(from.event, to.event, Some((from.event.label, to.event.label)));
                if from.image.is_none() {
                    links.retain(|link| link.1 != Order::Unknown);
                }
                links
            });
            Ok(proof.and(self.prove(&schema)?))
        })
    }

    /// Two threads become one. The source's execution is the target's without the program order between them.
    pub fn sequentialization(&self, join: &Join<'_>) -> Result<Proof, Open> {
        let theory = &self.automata[0].theory;
        let (mut classes, mut blocks, mut threads) = (Vec::new(), Vec::new(), Vec::new());
        for thread in [Thread::Other, Thread::First, Thread::Second] {
            // `may_read` can tell labels apart that no axiom does.
            let labels = match thread {
                Thread::Other => self.conditions.distinct_labels(theory),
                _ => theory.labels.iter().copied().filter(|&label| self.conditions.admit(label)).collect(),
            };
            labels.into_iter().for_each(|label| add_kept(&mut classes, &mut blocks, self.conditions.elsewhere(label)));
            threads.resize(classes.len(), thread);
        }
        let via = join.fence.map(|_| blocks.len());
        blocks.extend(join.fence.map(|label| Block::in_order(vec![self.conditions.elsewhere(label)])));
        self.prove(&Schema::new(classes.clone(), blocks, |from, to| {
            let (first, second) = (classes[from].event, classes[to].event);
            let mut links = kept_links(first, second, Some((first.label, second.label)));
            match (threads[from], threads[to]) {
                (from, to) if from == to => {}
                (Thread::Other, _) | (_, Thread::Other) => links.retain(|link| link.1 == Order::Unknown),
                (Thread::Second, _) if join.in_turn => links.clear(),
                _ => links = joined_links(first, second, join, via),
            }
            links
        }))
    }

    /// Each event becomes the target's events of one of `expansions`, which are windows of one source event each.
    pub fn mapping(&self, expansions: &[Window]) -> Result<Proof, Open> {
        let (mut classes, mut blocks) = (Vec::new(), Vec::new());
        for Window { source, target, images, .. } in expansions {
            let &[Event { label, location }] = source.events.as_slice() else {
                unreachable!("a mapping's case is one event")
            };
            if target.events.iter().any(|own| own.label.is_access() && own.location != location) {
                return Err(Open::code(format!("what {label} becomes accesses another location")));
            }
            let (event, mut block) = (self.conditions.elsewhere(label), target.clone());
            block.events.iter_mut().filter(|own| own.label.is_access()).for_each(|own| own.location = event.location);
            // Any one event can stand for a fence, as the point where a cycle is read from.
            let image = images[0].or((label.kind == Kind::Fence && !block.events.is_empty()).then_some(0));
            classes.push(Class { event, block: blocks.len(), image, own: None });
            blocks.push(block);
        }
        let image = |class: Class| class.image.map(|image| blocks[class.block].events[image].label);
        let links = |from: usize, to: usize| {
            kept_links(classes[from].event, classes[to].event, image(classes[from]).zip(image(classes[to])))
        };
        self.prove(&Schema::new(classes.clone(), blocks.clone(), links))
    }
}

/// The edges between the two joined threads. They are external in the source. In the target they run along program
/// order, which relates all their events, since its execution is coherent.
fn joined_links(from: Event, to: Event, join: &Join<'_>, via: Option<usize>) -> Vec<Link> {
    let is_possible =
        |&com: &Com| from.location.may_equal(to.location) && (com != Com::Rf || (join.may_read)(from.label, to.label));
    let link = |com: Com| {
        let order = Order::Before { same_location: true, via };
        (Edge::Com(com, Direction::External), order, implied(com, Direction::Along, from.label, to.label))
    };
    communications(from.label, to.label).filter(is_possible).map(link).collect()
}
