//! What the hunt tries: a few threads of steps on a few locations. One thread alone is a function.

use deorder_checker::program::{Mode, UpdateOp, Width};

/// The atomic locations, the plain ones and the lock.
pub const ATOMIC: [&str; 3] = ["x", "y", "z"];
pub const PLAIN: [&str; 2] = ["d", "e"];
pub const WIDE: &str = "y";
pub const LOCK: &str = "m";

pub const INT: Width = Width { bits: 32, signed: true };

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub threads: Vec<Vec<Step>>,
    /// The type of the atomic locations. If it has 128 bits it is only that of [`WIDE`], and the others are `int`s.
    pub width: Width,
}

/// Locations are indices into [`ATOMIC`], or for `Read` and `Write` into [`PLAIN`]. A result that is `kept` is observed.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Load {
        at: usize,
        order: Mode,
    },
    Store {
        at: usize,
        order: Mode,
        value: i64,
    },
    Update {
        at: usize,
        order: Mode,
        op: UpdateOp,
        operand: i64,
        kept: bool,
    },
    CompareSwap {
        at: usize,
        orders: [Mode; 2],
        expected: i64,
        new: i64,
        weak: bool,
        kept: bool,
    },
    /// Spins until the location is not 0.
    Await {
        at: usize,
        order: Mode,
    },
    Fence(Mode),
    Read {
        at: usize,
    },
    Write {
        at: usize,
        value: i64,
    },
    Block(Around, Vec<Step>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Around {
    /// If the last result, or a function's argument, is not 0.
    If,
    Locked,
    Twice,
    /// As often as a function's argument says.
    Loop,
    /// In a function of its own, which has this attribute.
    Helper(Attribute),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attribute {
    /// Not inlined, and visible to other files.
    Exported,
    /// Not inlined.
    Private,
    Cold,
    AlwaysInline,
}

/// What C calls an order, after `memory_order_`.
pub fn order_name(order: Mode) -> &'static str {
    match order {
        Mode::Acq => "acquire",
        Mode::Rel => "release",
        Mode::AcqRel => "acq_rel",
        Mode::Sc => "seq_cst",
        _ => "relaxed",
    }
}

/// What C and Rust call an update, or `None` for an exchange.
pub fn fetch_name(op: UpdateOp) -> Option<&'static str> {
    op.name().strip_prefix('f')
}

impl Case {
    /// What is left in a shrunk case beside loads and stores. Findings that agree in this likely have one cause.
    pub fn features(&self) -> Vec<String> {
        let mut found = Vec::from_iter((self.width.bits != 32).then(|| format!("{}-bit atomics", self.width.bits)));
        self.threads.iter().for_each(|steps| features(steps, &mut found));
        found.sort();
        found.dedup();
        found
    }
}

fn features(steps: &[Step], found: &mut Vec<String>) {
    let unused = |kept: bool| if kept { "" } else { " whose result is unused" };
    for step in steps {
        let own = match step {
            Step::Load { .. } | Step::Store { .. } | Step::Read { .. } | Step::Write { .. } => None,
            Step::Update { op: UpdateOp::Xchg, kept, .. } => Some(format!("an exchange{}", unused(*kept))),
            Step::Update { op: UpdateOp::And, operand: -1, .. } | Step::Update { operand: 0, .. } => {
                Some("an update that may change nothing".to_owned())
            }
            Step::Update { kept, .. } => Some(format!("an update{}", unused(*kept))),
            Step::CompareSwap { kept, .. } => Some(format!("a compare-exchange{}", unused(*kept))),
            Step::Await { .. } => Some("a spin loop".to_owned()),
            Step::Fence(_) => Some("a fence".to_owned()),
            Step::Block(around, body) => {
                features(body, found);
                match around {
                    Around::If => None,
                    Around::Locked => Some("a lock".to_owned()),
                    Around::Twice | Around::Loop => Some("a loop".to_owned()),
                    Around::Helper(_) => Some("a helper".to_owned()),
                }
            }
        };
        found.extend(own);
    }
}
