//! A few neighbouring events of one thread, replaced by others: how an execution of the source is made from the target's.
//!
//! Each access of the target does the work of a group of the source's, at its location. The group takes the access's
//! place in `mo`, in program order. Its loads read the group's latest store, or before the first, what the access reads.
//! Other threads read only its last store. For `[x] := 1; [x] := 2; a := [x]` and the target `[x] := 2`, all three are one
//! group: nothing reads the 1, and `a` is 2.

use super::axioms::{Com, Direction, Edge, Edges, Theory, communications};
use super::contexts::{Conditions, add_kept, kept_links};
use super::walks::schema::{Block, Class, Event, Letter, Link, Location, Order, Schema, com_links, implied, po_links};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub source: Block,
    pub target: Block,
    /// For each access of the source, the access of the target whose group it is in. A private one is in none.
    pub images: Vec<Option<usize>>,
    /// A bit for each named location that nothing else can reach.
    pub private: u64,
}

impl Window {
    /// Two events that change places. They are at different locations unless their locations say otherwise.
    pub fn swap(first: Event, second: Event) -> Window {
        let images = vec![first.label.is_access().then_some(1), second.label.is_access().then_some(0)];
        Window {
            source: Block::in_order(vec![first, second]),
            target: Block::in_order(vec![second, first]),
            images,
            private: 0,
        }
    }

    pub fn is_private(&self, event: Event) -> bool {
        matches!(event.location, Location::Named(number) if self.private >> number & 1 == 1)
    }

    /// The source's accesses that share a group with this one, itself too.
    fn group(&self, event: usize) -> impl Iterator<Item = usize> {
        let (events, images) = (&self.source.events, &self.images);
        let shares = move |&other: &usize| {
            images[other] == images[event] && events[other].location.may_equal(events[event].location)
        };
        (0..events.len()).filter(shares)
    }

    fn stores_of_group(&self, event: usize) -> impl Iterator<Item = usize> {
        self.group(event).filter(|&other| self.source.events[other].label.writes)
    }

    /// Whether the source's event reads what its image reads.
    pub fn reads_outside(&self, event: usize) -> bool {
        let is_first = !self.stores_of_group(event).any(|store| self.source.precedes(store, event));
        self.source.events[event].label.reads() && self.images[event].is_some() && is_first
    }

    /// Whether the source's event is the one that is read where its image is.
    pub fn is_visible(&self, event: usize) -> bool {
        let is_last = !self.stores_of_group(event).any(|store| self.source.precedes(event, store));
        self.source.events[event].label.writes && self.images[event].is_some() && is_last
    }

    /// Whether the groups can take their images' places.
    pub fn is_well_formed(&self) -> bool {
        let source_fits = self.source.events.iter().enumerate().all(|(event, &own)| {
            let is_ordered = self
                .group(event)
                .all(|other| other == event || self.source.direction(event, other) != Direction::External);
            let fits = |image: Event| {
                let does_its_work =
                    (image.label.writes || !own.label.writes) && (image.label.reads() || !self.reads_outside(event));
                image.location.may_equal(own.location) && does_its_work && !self.is_private(own)
            };
            is_ordered
                && self.images[event]
                    .map_or(!own.label.is_access() || self.is_private(own), |image| fits(self.target.events[image]))
        });
        let is_written = |image: usize| {
            (0..self.images.len()).any(|event| self.images[event] == Some(image) && self.is_visible(event))
        };
        let is_in_order = |image: usize| {
            let mut beside =
                (0..image).filter(|&other| self.target.events[other].location == self.target.events[image].location);
            beside.all(|other| self.target.direction(other, image) != Direction::External)
        };
        let mut target = self.target.events.iter().enumerate();
        source_fits
            && target.all(|(image, &own)| {
                if self.is_private(own) { is_in_order(image) } else { !own.label.writes || is_written(image) }
            })
    }

    /// The same window, with its locations numbered in the order in which they come up. Also gives their old numbers.
    pub fn canonical(&self) -> (Window, Vec<usize>) {
        let (mut window, mut old) = (Window { private: 0, ..self.clone() }, Vec::new());
        for event in window.source.events.iter_mut().chain(&mut window.target.events) {
            if let Location::Named(number) = &mut event.location {
                let new = old.iter().position(|known| known == number).unwrap_or(old.len());
                old.extend((new == old.len()).then_some(*number));
                window.private |= (self.private >> *number & 1) << new;
                *number = new;
            }
        }
        (window, old)
    }

    /// The window of some of its events, unless that takes a group apart or the accesses to a private location.
    pub fn part(&self, source: &[usize], target: &[usize]) -> Option<Window> {
        let image = |event: usize| self.images[event].and_then(|image| target.iter().position(|&known| known == image));
        let keeps_groups = (0..self.images.len())
            .all(|event| self.images[event].is_none() || source.contains(&event) == image(event).is_some());
        let keeps_private = |block: &Block, kept: &[usize]| {
            let mut private = kept.iter().map(|&index| block.events[index]).filter(|&event| self.is_private(event));
            private.all(|own| {
                (0..block.events.len())
                    .all(|other| kept.contains(&other) || block.events[other].location != own.location)
            })
        };
        (keeps_groups && keeps_private(&self.source, source) && keeps_private(&self.target, target)).then(|| Window {
            source: self.source.part(source),
            target: self.target.part(target),
            images: source.iter().map(|&event| image(event)).collect(),
            private: self.private,
        })
    }

    /// Whether no program that meets the conditions has the source's events.
    pub fn is_excluded_by(&self, conditions: Conditions) -> bool {
        let clash = |a: &Event, b: &Event| a.location.may_equal(b.location) && !conditions.may_share(a.label, b.label);
        let events = &self.source.events;
        events.iter().any(|event| !conditions.admit(event.label) || events.iter().any(|other| clash(event, other)))
    }

    /// The window in all contexts. Its own events are the first classes, and the target's are the first block.
    pub fn schema(&self, theory: &Theory, conditions: Conditions) -> Schema {
        assert!(self.is_well_formed(), "{self:?}");
        let own =
            |(index, &event): (usize, &Event)| Class { event, block: 0, image: self.images[index], own: Some(index) };
        let mut classes: Vec<Class> = self.source.events.iter().enumerate().map(own).collect();
        let mut blocks = vec![self.target.clone()];
        // One access to each shared location. It tells whether the others there are SC.
        let mut shared: Vec<Event> = self.source.events.iter().chain(&self.target.events).copied().collect();
        shared.retain(|&event| event.label.is_access() && !self.is_private(event));
        shared.sort_by_key(|event| event.location);
        shared.dedup_by_key(|event| event.location);
        for label in conditions.distinct_labels(theory) {
            add_kept(&mut classes, &mut blocks, conditions.elsewhere(label));
            for beside in shared.iter().filter(|beside| label.is_access() && conditions.may_share(label, beside.label))
            {
                add_kept(&mut classes, &mut blocks, Event { label, location: beside.location });
            }
        }
        let kind = |class: usize| {
            let Class { event: Event { label, location }, own, .. } = classes[class];
            (own, location, label.reads(), label.writes)
        };
        Schema::with_kinds(classes.clone(), blocks, kind, |from, to| match (classes[from], classes[to]) {
            (Class { own: Some(from), .. }, Class { own: Some(to), .. }) => self.inner_links(from, to),
            (Class { own: None, event: from, .. }, Class { own: None, event: to, .. }) => {
                kept_links(from, to, Some((from.label, to.label)))
            }
            (from, to) => {
                let image = |class: Class| {
                    class.own.and(class.image).map_or(class.event.label, |image| self.target.events[image].label)
                };
                let coms = self.communications((from.event, from.own), (to.event, to.own));
                let coms = coms.flat_map(|(com, in_target)| com_links(com, (in_target, image(from), image(to))));
                po_links(from.event, to.event).chain(coms).collect()
            }
        })
    }

    /// The edges between two accesses that are not of one group, each with the edge between their images.
    fn communications(
        &self,
        from: (Event, Option<usize>),
        to: (Event, Option<usize>),
    ) -> impl Iterator<Item = (Com, Com)> {
        let coms = communications(from.0.label, to.0.label).filter(move |_| from.0.location.may_equal(to.0.location));
        coms.filter_map(move |com| match com {
            Com::Rf => {
                let exists =
                    from.1.is_none_or(|own| self.is_visible(own)) && to.1.is_none_or(|own| self.reads_outside(own));
                exists.then_some((com, com))
            }
            // A load of its group's own store comes before all that the group comes before.
            Com::Rb if from.1.is_some_and(|own| !self.reads_outside(own)) => Some((com, Com::Mo)),
            _ => Some((com, com)),
        })
    }

    fn inner_links(&self, from: usize, to: usize) -> Vec<Link> {
        let (first, second, direction) =
            (self.source.events[from], self.source.events[to], self.source.direction(from, to));
        let mut links = Vec::new();
        if direction == Direction::Along {
            links.push((
                Edge::Po { same_location: first.location.may_equal(second.location) },
                Order::Inside,
                Edges::NONE,
            ));
        }
        if self.group(from).any(|other| other == to) {
            let is_overwritten = || {
                self.stores_of_group(from)
                    .any(|store| self.source.precedes(from, store) && self.source.precedes(store, to))
            };
            let coms = communications(first.label, second.label)
                .filter(|&com| direction == Direction::Along && (com != Com::Rf || !is_overwritten()));
            links.extend(coms.map(|com| (Edge::Com(com, direction), Order::Inside, Edges::NONE)));
        } else if let Some((a, b)) = self.images[from].zip(self.images[to]) {
            let (in_target, labels) =
                (self.target.direction(a, b), [a, b].map(|image| self.target.events[image].label));
            // The target's execution is coherent, so none of its edges runs against its program order.
            let coms = self
                .communications((first, Some(from)), (second, Some(to)))
                .filter(|_| in_target != Direction::Against);
            links.extend(coms.map(|(com, image)| {
                (Edge::Com(com, direction), Order::Inside, implied(image, in_target, labels[0], labels[1]))
            }));
        }
        links
    }

    /// The source's events that the target does not have as they are, and the pairs of the others that lose their order.
    fn changes(&self) -> (Vec<usize>, Vec<(usize, usize)>) {
        let mut taken = Vec::new();
        let mut twin = |event: usize| {
            let is_twin = |&image: &usize| {
                let stands_for =
                    self.images[event].map_or(!self.source.events[event].label.is_access(), |own| own == image);
                self.target.events[image] == self.source.events[event] && stands_for && !taken.contains(&image)
            };
            let found = (0..self.target.events.len()).find(is_twin);
            taken.extend(found);
            found
        };
        // Of a group's like events, the one that others read stays, and else the first.
        let mut events: Vec<usize> = (0..self.images.len()).collect();
        events.sort_by_key(|&event| !self.is_visible(event));
        let mut twins = vec![None; events.len()];
        events.iter().for_each(|&event| twins[event] = twin(event));
        events.sort_unstable();
        let pairs = events.iter().flat_map(|&first| events.iter().map(move |&second| (first, second)));
        let is_lost = |&(first, second): &(usize, usize)| {
            self.source.precedes(first, second)
                && twins[first].zip(twins[second]).is_some_and(|(a, b)| !self.target.precedes(a, b))
        };
        (events.iter().copied().filter(|&event| twins[event].is_none()).collect(), pairs.filter(is_lost).collect())
    }

    /// What changes, as a noun phrase and as a test of the schema's letters. There is none if the target only adds to the source.
    pub fn change(&self) -> Option<(String, impl Fn(usize, Letter) -> bool + use<>)> {
        let (events, pairs) = self.changes();
        let label = |event: usize| self.source.events[event].label;
        let phrase = match (events.as_slice(), pairs.as_slice()) {
            ([], []) => return None,
            ([], &[(first, second)]) => format!("the edge from {} to {}", label(first), label(second)),
            (&[event], []) => format!("the source's {}", label(event)),
            _ => "what changes".to_owned(),
        };
        Some((phrase, move |from: usize, letter: Letter| {
            events.contains(&from) || events.contains(&letter.to) || pairs.contains(&(from, letter.to))
        }))
    }
}
