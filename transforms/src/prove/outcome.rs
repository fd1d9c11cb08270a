//! A proof, or the step at which one stopped.

use std::fmt;

use deorder_checker::explore::Stop;
use deorder_checker::program::Name;

use super::label::Label;
use super::walk::{Place, Walk};

/// That a transformation is sound in every context, and why.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// For each step, what it replaces and a sentence on each axiom.
    steps: Vec<(String, Vec<String>)>,
    /// The pairs of neighbours that change places on the way.
    swaps: Vec<(Label, Label)>,
    /// Sentences on the whole.
    remarks: Vec<String>,
}

fn join<T: PartialEq>(all: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !all.contains(&item) {
            all.push(item);
        }
    }
}

impl Proof {
    pub(super) fn of_step(replaces: String, reasons: Vec<String>) -> Proof {
        Proof { steps: vec![(replaces, reasons)], ..Proof::default() }
    }

    pub(super) fn of_swap(first: Label, second: Label) -> Proof {
        Proof { swaps: vec![(first, second)], ..Proof::default() }
    }

    pub(super) fn remark(sentences: impl IntoIterator<Item = String>) -> Proof {
        Proof { remarks: sentences.into_iter().collect(), ..Proof::default() }
    }

    #[must_use]
    pub(super) fn and(mut self, other: Proof) -> Proof {
        join(&mut self.steps, other.steps);
        join(&mut self.swaps, other.swaps);
        join(&mut self.remarks, other.remarks);
        self
    }

    /// Why it holds, a sentence each.
    pub fn reasons(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        let mut firsts: Vec<Label> = Vec::new();
        join(&mut firsts, self.swaps.iter().map(|swap| swap.0).collect());
        // Firsts that pass the same seconds share a sentence.
        let mut groups: Vec<(Vec<String>, Vec<String>)> = Vec::new();
        for first in firsts {
            let seconds: Vec<String> =
                self.swaps.iter().filter(|swap| swap.0 == first).map(|swap| swap.1.to_string()).collect();
            match groups.iter_mut().find(|group| group.1 == seconds) {
                Some(group) => group.0.push(first.to_string()),
                None => groups.push((vec![first.to_string()], seconds)),
            }
        }
        sentences.extend(groups.iter().map(|(firsts, seconds)| {
            format!("{} may swap with a following {}.", firsts.join(", "), seconds.join(", "))
        }));
        let is_alone = self.steps.len() == 1 && sentences.is_empty();
        for (replaces, reasons) in &self.steps {
            sentences.extend(
                reasons.iter().map(|reason| if is_alone { reason.clone() } else { format!("In {replaces}, {reason}") }),
            );
        }
        if sentences.is_empty() && self.remarks.is_empty() {
            sentences.push("Each run of the target has the events and the results of a run of the source.".to_owned());
        }
        sentences.extend(self.remarks.iter().cloned());
        sentences
    }
}

/// Why there is no proof. It prints as a clause.
#[derive(Clone, Debug)]
pub enum Open {
    /// The model is not of the kind that the prover reads.
    Model(String),
    /// The source has this walk, and the target nothing like it.
    Walk(Box<Walk>),
    /// An event cannot cross another, which may be one of a run of statements.
    Swap(Label, Label, Box<Open>),
    /// The runs of the two do not correspond.
    Code(String),
    /// Following the paths took more than this many steps.
    Paths(usize),
    /// The target does not meet the conditions on the whole program, so they cannot be relied on.
    BreaksConditions,
    Stopped(Stop),
}

impl Open {
    pub(super) fn code(clause: impl Into<String>) -> Open {
        Open::Code(clause.into())
    }

    /// The walk that says where to look for a counterexample.
    pub fn walk(&self) -> Option<&Walk> {
        if let Open::Walk(walk) = self { Some(walk) } else { None }
    }

    pub(super) fn in_swap(self, first: Label, second: Label) -> Open {
        if matches!(self, Open::Stopped(_)) { self } else { Open::Swap(first, second, Box::new(self)) }
    }

    fn edited(mut self, edit: impl FnOnce(&mut Walk)) -> Open {
        if let Open::Walk(walk) = &mut self {
            edit(walk);
        }
        self
    }

    /// The same, of a window that comes after so many events of the source and of the target.
    pub(super) fn shifted(self, (source, target): (usize, usize)) -> Open {
        self.edited(|walk| {
            for visit in &mut walk.events {
                (visit.own, visit.image) = (visit.own.map(|own| own + source), visit.image.map(|image| image + target));
            }
        })
    }

    /// The same, where the walk's positions would mislead because events have moved.
    pub(super) fn without_positions(self) -> Open {
        if matches!(self, Open::Walk(_)) { Open::Code(self.to_string()) } else { self }
    }

    /// The same, with each location `n` of the fragment called `numbers[n]`.
    pub(super) fn renumbered(self, numbers: &[usize]) -> Open {
        self.edited(|walk| {
            for visit in &mut walk.events {
                if let Place::Fragment(number) = &mut visit.place {
                    *number = numbers[*number];
                }
            }
        })
    }

    pub(super) fn with_cells(self, cells: impl FnOnce() -> Vec<Option<Name>>) -> Open {
        self.edited(|walk| walk.cells = cells())
    }
}

impl fmt::Display for Open {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Open::Model(clause) | Open::Code(clause) => f.write_str(clause),
            Open::Walk(walk) => walk.fmt(f),
            Open::Swap(first, second, why) => write!(f, "{first} has to swap with a following {second}, but {why}"),
            Open::Paths(most) => write!(f, "following the paths of the two takes more than {most} steps"),
            Open::BreaksConditions => f.write_str("the target does not meet the conditions that the source does"),
            Open::Stopped(stop) => stop.fmt(f),
        }
    }
}
