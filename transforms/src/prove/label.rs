//! What the axioms can see of one event.

use std::fmt;

use deorder_checker::program::{Kind, Mode};

/// An event without its location and values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    pub kind: Kind,
    pub mode: Mode,
    /// False for loads and fences, and for an assembly compare-and-swap that fails.
    pub writes: bool,
}

impl Label {
    /// The label of an event of this kind. A read-modify-write counts as succeeding.
    pub fn of((kind, mode): (Kind, Mode)) -> Label {
        Label { kind, mode, writes: matches!(kind, Kind::Write | Kind::Update) }
    }

    /// Every label that a statement of this kind can give, but for the load that a failed C++ compare-and-swap is.
    pub fn all_of(event: (Kind, Mode)) -> impl Iterator<Item = Label> {
        let label = Label::of(event);
        let failed = (label.kind == Kind::Update && label.mode.is_asm()).then_some(Label { writes: false, ..label });
        std::iter::once(label).chain(failed)
    }

    pub fn event(self) -> (Kind, Mode) {
        (self.kind, self.mode)
    }

    pub fn reads(self) -> bool {
        matches!(self.kind, Kind::Read | Kind::Update)
    }

    pub fn is_access(self) -> bool {
        self.kind != Kind::Fence
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let failed = if self.kind == Kind::Update && !self.writes { "failed " } else { "" };
        write!(f, "{failed}{}", self.kind.dotted(self.mode))
    }
}

/// A set of labels: one bit for each of a model's.
pub type Labels = u128;

pub fn has(labels: Labels, index: usize) -> bool {
    labels >> index & 1 == 1
}
