//! The events that a context can have, under the conditions on the whole program.

use deorder_checker::program::Mode;

use super::axioms::{Theory, communications};
use super::label::Label;
use super::walks::schema::{Block, Class, Event, Link, Location, com_links, po_links};
use crate::condition::Condition;

/// The [`Condition`]s that a proof may rely on. Each only takes letters away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conditions {
    pub no_mixed_sc: bool,
    pub no_asm: bool,
}

impl Conditions {
    pub fn of(conditions: &[Condition]) -> Conditions {
        let has = |condition: Condition| conditions.contains(&condition);
        Conditions { no_mixed_sc: has(Condition::NoMixedSc), no_asm: has(Condition::NoAsm) }
    }

    pub fn admit(self, label: Label) -> bool {
        !(self.no_asm && label.mode.is_asm())
    }

    /// Whether accesses with these labels may be to one location.
    pub fn may_share(self, first: Label, second: Label) -> bool {
        !self.no_mixed_sc || is_sc(first) == is_sc(second)
    }

    /// An event with this label, at a location that the transformation does not name.
    pub fn elsewhere(self, label: Label) -> Event {
        let other = Location::Other { only_sc: self.no_mixed_sc && is_sc(label) };
        Event { label, location: if label.is_access() { other } else { Location::None } }
    }

    /// The labels that the conditions admit, with just one of those that neither they nor an axiom tell apart.
    pub fn distinct_labels(self, theory: &Theory) -> Vec<Label> {
        let mut labels: Vec<Label> = Vec::new();
        let sort = |label: Label| (label.kind, label.writes, self.elsewhere(label).location);
        for &label in theory.labels.iter().filter(|&&label| self.admit(label)) {
            if !labels.iter().any(|&known| sort(known) == sort(label) && theory.are_interchangeable(known, label)) {
                labels.push(label);
            }
        }
        labels
    }
}

pub fn is_sc(label: Label) -> bool {
    label.mode == Mode::Sc
}

/// Adds a class of events that the target has just as the source does.
pub fn add_kept(classes: &mut Vec<Class>, blocks: &mut Vec<Block>, event: Event) {
    classes.push(Class { event, block: blocks.len(), image: Some(0), own: None });
    blocks.push(Block::in_order(vec![event]));
}

/// Every edge between two events whose order the target keeps, and whose images have the labels in `images`.
pub fn kept_links(from: Event, to: Event, images: Option<(Label, Label)>) -> Vec<Link> {
    let mut links: Vec<Link> = po_links(from, to).collect();
    if let Some((first, second)) = images.filter(|_| from.location.may_equal(to.location)) {
        links.extend(communications(from.label, to.label).flat_map(|com| com_links(com, (com, first, second))));
    }
    links
}
