//! What can be told from the code alone: which axioms can fail, and which reductions are exact.
//!
//! Under RC11, two threads that store to `x` with relaxed stores have no SC event and no `asm`. So neither `psc` nor `ppo` is
//! ever checked, only coherence constrains the `mo` of `x`, which can be left undecided, and no race need be looked for.

use super::sites::Site;
use super::symmetry::Symmetry;
use crate::code::{Address, Code, Final, Op, Term};
use crate::explore::fast::graph::Axioms;
use crate::explore::fast::label::{self, Classes, NA, NT, PPO_ONLY, SC_ACCESS, SC_FENCE};
use crate::explore::{Goal, Task};
use crate::model::Native;
use crate::program::{Kind, Mode, Update};

pub struct Plan {
    pub axioms: Axioms,
    pub may_race: bool,
    pub cells: Vec<CellPlan>,
    /// The undecided cells whose final values are part of a row.
    pub undecided_finals: Vec<usize>,
    pub strands: Vec<StrandPlan>,
    pub symmetry: Symmetry,
    /// For each strand in turn, a site for each instruction and one for its end.
    pub sites: Vec<Site>,
}

#[derive(Clone, Copy)]
pub struct CellPlan {
    /// Whether its modification order is left undecided.
    pub undecided: bool,
    pub may_race: bool,
}

#[derive(Clone, Copy)]
pub struct StrandPlan {
    /// From this instruction on, nothing that the strand does can matter.
    end: usize,
    pub first_site: u32,
    pub writes: bool,
    pub is_thread: bool,
}

/// Which strands do something.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Who {
    #[default]
    Nobody,
    One(usize),
    Several,
}

impl Who {
    fn and(self, other: Who) -> Who {
        match (self, other) {
            (Who::Nobody, who) | (who, Who::Nobody) => who,
            _ if self == other => self,
            _ => Who::Several,
        }
    }
}

/// How a cell may be accessed.
#[derive(Clone, Copy, Default)]
struct Uses {
    classes: Classes,
    written: bool,
    users: Who,
    /// By stores, not by read-modify-writes.
    storers: Who,
}

impl Uses {
    fn and(self, other: Uses) -> Uses {
        Uses {
            classes: self.classes | other.classes,
            written: self.written | other.written,
            users: self.users.and(other.users),
            storers: self.storers.and(other.storers),
        }
    }

    /// A non-temporal store can race within its own strand.
    fn may_race(self) -> bool {
        self.classes & NA != 0 && self.written && (self.users == Who::Several || self.classes & NT != 0)
    }
}

impl Plan {
    /// `None` if the code has locks or exclusive accesses, which only the plain explorer knows.
    pub fn new(task: Task<'_>, model: Native) -> Option<Plan> {
        let code = task.code;
        let (mut cells, mut anywhere) = (vec![Uses::default(); code.memory.cells.len()], Uses::default());
        let (mut all, mut asm, mut strands) = (0, false, Vec::with_capacity(code.strands.len()));
        for (index, strand) in code.strands.iter().enumerate() {
            let mut writes = false;
            for op in &strand.ops {
                let (kind, mode, failure) = match *op {
                    Op::Lock(_) | Op::Unlock(_) => return None,
                    Op::Load { exclusive: true, .. } | Op::Store { exclusive: true, .. } => return None,
                    Op::Load { mode, .. } => (Kind::Read, mode, None),
                    Op::Store { mode, .. } => (Kind::Write, mode, None),
                    Op::Update { mode, update: Update::Cas { failure, .. }, .. } => (Kind::Update, mode, Some(failure)),
                    Op::Update { mode, .. } => (Kind::Update, mode, None),
                    Op::Fence(mode) => (Kind::Fence, mode, None),
                    _ => continue,
                };
                let mut uses = Uses {
                    classes: 0,
                    written: matches!(kind, Kind::Write | Kind::Update),
                    users: Who::One(index),
                    storers: if kind == Kind::Write { Who::One(index) } else { Who::Nobody },
                };
                for (kind, mode) in [(kind, mode)].into_iter().chain(failure.map(|mode| (Kind::Read, mode))) {
                    uses.classes |= label::classes(model, kind, mode);
                    asm |= matches!(mode, Mode::Tso | Mode::Nt | Mode::Sf);
                }
                (all, writes) = (all | uses.classes, writes | uses.written);
                match op.address() {
                    Some(&Address::Cell(cell)) => cells[cell] = cells[cell].and(uses),
                    Some(Address::Computed(_)) => anywhere = anywhere.and(uses),
                    None => {}
                }
            }
            strands.push(StrandPlan { end: strand.ops.len(), first_site: 0, writes, is_thread: index < code.threads });
        }
        cells.iter_mut().for_each(|uses| *uses = uses.and(anywhere));

        // Without `asm`, Coherence-II follows from the other axioms (Theorem C.13).
        let ppo = asm || matches!(model, Native::Sc | Native::Tso | Native::Ex86);
        let reduce = !task.options.all_executions;
        let only_coherence = |uses: &Uses| !ppo && all & SC_FENCE == 0 && uses.classes & SC_ACCESS == 0;
        let plan_cell = |uses: &Uses| CellPlan {
            undecided: reduce && uses.storers == Who::Several && only_coherence(uses),
            may_race: uses.may_race(),
        };
        let cells: Vec<CellPlan> = cells.iter().map(plan_cell).collect();
        let (mut undecided_finals, mut observed) = (Vec::new(), vec![false; code.registers]);
        for source in &code.finals {
            match *source {
                Final::Cell(cell) => undecided_finals.extend(cells[cell].undecided.then_some(cell)),
                Final::Register(register) => observed[register] = true,
            }
        }
        undecided_finals.sort_unstable();
        undecided_finals.dedup();

        // What is found must be a whole execution, with the very row that was asked for.
        let finding = matches!(task.goal, Goal::Find(_));
        if reduce && !finding {
            for (plan, strand) in strands.iter_mut().zip(&code.strands).take(code.threads) {
                let inert = |(pc, op): &(usize, &Op)| is_inert(&observed, &cells, *pc, op);
                plan.end -= strand.ops.iter().enumerate().rev().take_while(inert).count();
            }
        }
        let classes = |kind, mode| label::classes(model, kind, mode) & if ppo { !0 } else { !PPO_ONLY };
        let mut sites = Vec::with_capacity(code.strands.iter().map(|strand| strand.ops.len() + 1).sum());
        for (index, (plan, strand)) in strands.iter_mut().zip(&code.strands).enumerate() {
            plan.first_site = sites.len() as u32;
            sites.extend((0..=strand.ops.len()).map(|pc| Site::new(code, index, pc, plan.end, classes)));
        }
        Some(Plan {
            axioms: Axioms { model, checks_ppo: ppo, checks_psc: all & (SC_ACCESS | SC_FENCE) != 0 },
            may_race: cells.iter().any(|cell| cell.may_race),
            cells,
            undecided_finals,
            strands,
            symmetry: if reduce { Symmetry::of(code, !finding && code.filter.is_none()) } else { Symmetry::default() },
            sites,
        })
    }
}

/// Whether the instruction at `pc` can be left out at the end of a thread. A load there can always
/// read the last write, and then constrains nothing else.
fn is_inert(observed: &[bool], cells: &[CellPlan], pc: usize, op: &Op) -> bool {
    match *op {
        Op::Fence(_) => true,
        Op::Load { register, address: Address::Cell(cell), .. } => !cells[cell].may_race && !observed[register],
        Op::Assign { register, ref value } => !may_divide_by_zero(value) && !observed[register],
        Op::Jump(target) => target > pc,
        Op::Branch { ref condition, otherwise } => otherwise > pc && !may_divide_by_zero(condition),
        _ => false,
    }
}

pub fn may_fault(code: &Code) -> bool {
    let faults =
        |op: &Op| matches!(op.address(), Some(Address::Computed(_))) || op.terms().into_iter().any(may_divide_by_zero);
    code.strands.iter().flat_map(|strand| &strand.ops).any(faults)
}

fn may_divide_by_zero(term: &Term) -> bool {
    match term {
        Term::Int(_) | Term::Register(_) => false,
        Term::Unary(_, operand) => may_divide_by_zero(operand),
        Term::Binary(op, left, right) => {
            let divisor = if let Term::Int(value) = **right { value } else { 0 };
            op.apply(0, divisor).is_none() || may_divide_by_zero(left) || may_divide_by_zero(right)
        }
        Term::Select(parts) => parts.iter().any(may_divide_by_zero),
    }
}
