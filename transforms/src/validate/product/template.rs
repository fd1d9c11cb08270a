//! The shape of a loop's invariant, as far as it has been guessed.
//!
//! At first it says that nothing changes. Each time that a state which comes round the loop refutes
//! a part, that part is weakened.

use std::collections::{BTreeMap, BTreeSet};

use super::joint::Joint;
use crate::validate::Side;
use crate::validate::code::graph::Register;
use crate::validate::session::Run;
use crate::validate::state::memory::{Content, Range, Reader};
use crate::validate::state::objects::{Place, Set};
use crate::validate::state::scalar::Scalar;
use crate::values::{Term, Terms};

/// Where a version keeps a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Home {
    /// With the scalar's place in the register's value.
    Register(Register, usize),
    Private(Range),
    Shared(Range),
}

pub type Slot = (Side, Home);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    /// The bits from this one up, extended with zeros if they are too few.
    From(u32),
    Signed,
}

impl Cast {
    pub fn apply(self, t: &Terms, value: Scalar, width: u32) -> Scalar {
        match self {
            Cast::From(low) => value.moved(|bits| t.zext(t.extract(bits, low, t.width(bits) - low), width)),
            Cast::Signed => value.moved(|bits| t.sext(bits, width)),
        }
    }
}

/// What a slot that changes holds in every round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    Copy(Slot, Cast),
    /// Another slot plus a constant, as when one version steps before an event and the other after it.
    Beside(Slot, Term),
    Constant(Term),
    /// Some address in the object that it first pointed into.
    Inside,
    Anything,
}

#[derive(Clone, Debug)]
pub struct Varying {
    pub guess: Guess,
    pub refuted: Vec<Guess>,
    /// If it is no copy: which of [`Scalar::flaws`] it may have.
    pub flaws: [bool; 4],
    /// The unpublished objects that it may point into.
    pub reach: Set,
}

/// The shared memory that a loop may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// The roots that it writes through.
    pub roots: BTreeSet<Term>,
    /// Whether it may change any byte that others can reach, too.
    pub is_wide: bool,
    /// The objects that can hide, and that it reaches.
    pub reached: Set,
}

#[derive(Clone, Debug, Default)]
pub struct Template {
    pub varying: BTreeMap<Slot, Varying>,
    /// Where to cut each private object that changes into slots.
    pub seams: BTreeMap<(Side, Term), BTreeSet<u64>>,
    /// The shared ranges that are slots. Elsewhere the two memories agree.
    pub cells: BTreeSet<Range>,
    pub changes: Option<Changes>,
    pub published: Set,
    pub frees: bool,
    pub has_events: bool,
    pub releases: bool,
    pub forgets_fence: bool,
    /// Conditions on the variables of the slots, once they have been guessed.
    pub relations: Option<Vec<Term>>,
}

/// The widest slot, in bytes.
pub const WIDEST: u64 = 16;

impl Template {
    /// The slots of a side in a state, in order. Computed registers are none.
    pub fn slots(&self, run: &Run<'_, '_>, joint: &Joint<'_>, side: Side) -> Vec<Slot> {
        let mut homes: Vec<Home> = joint
            .registers(side)
            .filter(|it| run.graph(side).formula(it.0).is_none())
            .map(|it| Home::Register(it.0, it.1))
            .collect();
        for (&(_, root), seams) in
            self.seams.iter().filter(|(key, _)| key.0 == side && run.memory.objects.get(key.1).is_some())
        {
            let cells = seams.iter().zip(seams.iter().skip(1)).filter(|(start, end)| *end - *start <= WIDEST);
            homes.extend(cells.map(|(&start, &end)| {
                Home::Private(Range::sized(run.t, Place { root, offset: run.word(start) }, end - start, 1))
            }));
        }
        homes.extend(self.cells.iter().map(|&cell| Home::Shared(cell)));
        homes.sort_unstable();
        homes.into_iter().map(|home| (side, home)).collect()
    }
}

impl Joint<'_> {
    /// The scalars in a side's registers.
    pub fn registers(&self, side: Side) -> impl Iterator<Item = (Register, usize)> {
        self.threads[side as usize]
            .registers
            .iter()
            .flat_map(|(&register, value)| (0..value.len()).map(move |leaf| (register, leaf)))
    }

    pub fn get(&self, run: &Run<'_, '_>, (side, home): Slot) -> Option<Scalar> {
        let thread = &self.threads[side as usize];
        let parts = match home {
            Home::Register(register, leaf) => return thread.registers.get(&register)?.get(leaf).copied(),
            Home::Private(range) => run.memory.read(thread.private_log(range.at.root), range, Reader::Plain(None)),
            Home::Shared(range) => run.memory.read(thread.shared, range, Reader::Plain(None)),
        };
        let whole = run.in_order(Scalar::join(run.t, &parts));
        // The source may not be taken for more poisonous than it is.
        Some(if side == Side::Source {
            Scalar { poison: run.t.all(parts.iter().map(|part| part.poison)), ..whole }
        } else {
            whole
        })
    }

    pub fn put(&mut self, run: &Run<'_, '_>, (side, home): Slot, value: Scalar) {
        let thread = &mut self.threads[side as usize];
        let write = |log, range| run.memory.write(log, Term::TRUE, range, Content::Value(run.in_order(value)));
        match home {
            Home::Register(register, leaf) => {
                std::rc::Rc::make_mut(thread.registers.get_mut(&register).expect("a slot is there"))[leaf] = value
            }
            Home::Private(range) => {
                _ = thread.private.insert(range.at.root, write(thread.private_log(range.at.root), range))
            }
            Home::Shared(range) => thread.shared = write(thread.shared, range),
        }
    }
}
