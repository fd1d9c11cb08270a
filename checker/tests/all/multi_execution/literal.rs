//! What the two reference implementations share. As in the papers, a read-modify-write is two events.

use std::ops::{BitAnd, BitOr, Mul, Sub};

use deorder_checker::code::{Action, Code, Step};
use deorder_checker::program::{Kind, Mode, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    pub kind: Kind,
    pub mode: Mode,
    pub cell: Option<usize>,
    pub value: i64,
}

/// The labels of one instruction.
pub type Instruction = Vec<Label>;

/// Every run of `thread` to its end, with reads seeing 0, 1 or 2.
pub fn runs(code: &Code, thread: usize) -> Vec<Vec<Instruction>> {
    let (mut runs, mut pending) = (Vec::new(), vec![(0, vec![0; code.registers], Vec::new())]);
    while let Some((mut pc, mut registers, run)) = pending.pop() {
        let Step::Act(action) = code.advance(thread, &mut pc, &mut registers) else {
            runs.push(run);
            continue;
        };
        for value in 0..if matches!(action, Action::Load { .. } | Action::Update { .. }) { 3 } else { 1 } {
            let label = |kind, mode, cell, value| Label { kind, mode, cell: Some(cell), value };
            let instruction = match action.clone() {
                Action::Load { cell, mode, .. } => vec![label(Kind::Read, mode, cell, value)],
                Action::Store { cell, value, mode, .. } => vec![label(Kind::Write, mode, cell, value)],
                Action::Update { cell, update: Update::Cas { expected, failure, .. }, .. } if expected != value => {
                    vec![label(Kind::Read, failure, cell, value)]
                }
                Action::Update { cell, update, mode } => vec![
                    label(Kind::Read, mode.read_part(), cell, value),
                    label(Kind::Write, mode.write_part(), cell, update.written(value).unwrap()),
                ],
                Action::Fence(mode) => vec![Label { kind: Kind::Fence, mode, cell: None, value: 0 }],
                Action::Lock { .. } | Action::Unlock { .. } => unreachable!(),
            };
            let (mut pc, mut registers) = (pc, registers.clone());
            code.resume(thread, &mut pc, &mut registers, value);
            pending.push((pc, registers, [run.clone(), vec![instruction]].concat()));
        }
    }
    runs
}

const SIZE: usize = 20;

/// A relation. `*` is composition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rel([u32; SIZE]);

impl Rel {
    pub fn of(size: usize, test: impl Fn(usize, usize) -> bool) -> Rel {
        assert!(size <= SIZE);
        Rel(std::array::from_fn(|a| (0..size).filter(|&b| a < size && test(a, b)).map(|b| 1 << b).sum()))
    }

    pub fn set(size: usize, test: impl Fn(usize) -> bool) -> Rel {
        Rel(std::array::from_fn(|a| u32::from(a < size && test(a)) << a))
    }

    pub fn has(&self, a: usize, b: usize) -> bool {
        self.0[a] >> b & 1 == 1
    }

    pub fn opt(self) -> Rel {
        self | Rel::set(SIZE, |_| true)
    }

    pub fn plus(self) -> Rel {
        let next = self | (self * self);
        if next == self { self } else { next.plus() }
    }

    pub fn inverse(self) -> Rel {
        Rel::of(SIZE, |a, b| self.has(b, a))
    }

    pub fn is_empty(self) -> bool {
        self == Rel::default()
    }

    pub fn is_irreflexive(self) -> bool {
        (0..SIZE).all(|a| !self.has(a, a))
    }
}

macro_rules! pointwise {
    ($($name:ident $method:ident $operation:expr;)*) => {$(
        impl $name for Rel {
            type Output = Rel;
            fn $method(self, other: Rel) -> Rel {
                Rel(std::array::from_fn(|a| $operation(self.0[a], other.0[a])))
            }
        }
    )*};
}

pointwise! {
    BitOr bitor |a: u32, b: u32| a | b;
    BitAnd bitand |a: u32, b: u32| a & b;
    Sub sub |a: u32, b: u32| a & !b;
}

impl Mul for Rel {
    type Output = Rel;

    fn mul(self, other: Rel) -> Rel {
        Rel(self.0.map(|mut row| {
            let mut image = 0;
            while row != 0 {
                image |= other.0[row.trailing_zeros() as usize];
                row &= row - 1;
            }
            image
        }))
    }
}

/// The identity on each kind of event. All accesses but the initial writes are atomic.
pub struct Sets {
    pub r: Rel,
    pub w: Rel,
    pub f: Rel,
    pub acq: Rel,
    pub rel: Rel,
    pub loc: Rel,
}

impl Sets {
    pub fn new(labels: &[Label]) -> Sets {
        let kind = |kind| Rel::set(labels.len(), |e| labels[e].kind == kind);
        let at_least =
            |mode: Mode| Rel::set(labels.len(), |e| labels[e].mode == mode || labels[e].mode == Mode::AcqRel);
        let loc = Rel::of(labels.len(), |a, b| labels[a].cell.is_some() && labels[a].cell == labels[b].cell);
        Sets {
            r: kind(Kind::Read),
            w: kind(Kind::Write),
            f: kind(Kind::Fence),
            acq: at_least(Mode::Acq),
            rel: at_least(Mode::Rel),
            loc,
        }
    }

    /// `continued` leads from the head of a release sequence to the stores that continue it.
    pub fn hb(&self, po: Rel, rf: Rel, rmw: Rel, continued: Rel) -> Rel {
        let rs = self.w * continued.opt() * self.w * (rf * rmw).plus().opt();
        (po | (self.rel * (self.f * po).opt() * rs * rf * (po * self.f).opt() * self.acq)).plus()
    }
}

pub fn is_coherent(hb: Rel, rf: Rel, mo: Rel) -> bool {
    (hb * (rf | mo | (rf.inverse() * mo)).plus().opt()).is_irreflexive()
}

pub fn is_atomic(rmw: Rel, rf: Rel, mo: Rel) -> bool {
    (rmw & (rf.inverse() * mo * mo)).is_empty()
}

pub fn initial_writes(code: &Code) -> Vec<Label> {
    (0..code.memory.cells.len())
        .map(|cell| Label { kind: Kind::Write, mode: Mode::Na, cell: Some(cell), value: 0 })
        .collect()
}

/// Every way to take one of each.
pub fn product<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |chosen, options| {
        chosen
            .iter()
            .flat_map(|before| options.iter().map(|option| [&before[..], std::slice::from_ref(option)].concat()))
            .collect()
    })
}

pub fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    items.iter().fold(vec![Vec::new()], |orders, &item| {
        let inserted = |order: &[usize], at: usize| [&order[..at], &[item], &order[at..]].concat();
        orders.iter().flat_map(|order| (0..=order.len()).map(move |at| inserted(order, at))).collect()
    })
}
