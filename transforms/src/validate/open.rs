//! The step at which a proof stopped.

use std::fmt;

use deorder_checker::text::Span;

/// Which version of the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    Source,
    Target,
}

/// What the prover could not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Obligation {
    /// That the model is one in which plain accesses order nothing.
    Model,
    /// Anything, because a construct has no meaning here.
    Unsupported,
    /// That an attribute or a piece of metadata which the target adds is true.
    Attribute,
    /// That both versions have the same atomics, fences, volatile accesses, calls and ways out, in one order.
    Events,
    /// That an operand of an event, or the result, is the same in both.
    Value,
    /// That others see the same memory in both, and that the target writes only what the source writes.
    Memory,
    /// That the target has undefined behaviour only where the source has.
    Defined,
    /// That a loop of one version ends when the other's does.
    Loop,
    /// Anything more, because a limit on time or size was reached.
    Budget,
}

/// Why there is no proof. It does not mean that the transformation is wrong.
#[derive(Clone, Debug)]
pub struct Open {
    pub obligation: Obligation,
    /// A clause that can follow "because".
    pub reason: String,
    /// The instructions that it is about, each in the module of its side.
    pub spans: Vec<(Side, Span)>,
}

impl Open {
    pub(super) fn new(obligation: Obligation, reason: impl Into<String>) -> Open {
        Open { obligation, reason: reason.into(), spans: Vec::new() }
    }

    pub(super) fn at(mut self, side: Side, span: Span) -> Open {
        self.spans.push((side, span));
        self
    }
}

impl fmt::Display for Open {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}
