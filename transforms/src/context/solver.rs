//! Finds the modes under which an execution of the target has no match in the source.
//!
//! An assignment gives a mode to each event, of the context and of the fragments, and a [`Set`] holds any number of assignments.
//! For the stale read of message passing, the target `[f]rel := 1; [d]rlx := 1` is consistent under all of them, and the source
//! under those in which the load of `f` is weaker than an acquire. The difference is the suspects. An assignment under which the
//! target races is a suspect too, and one under which the source races is none.

use deorder_checker::program::Mode;
use deorder_checker::verdict::Reason;

use super::executions::{Execution, Executions, fragment_slot, item_slot};
use super::graph::{Node, is_cyclic};
use super::layout::{KINDS, Layout, Level, MOST_ITEMS};
use super::setting::Setting;
use super::shape::Shape;
use super::symbolic::{Judge, Set, Sets, Slot};
use super::trace::End;
use super::{Condition, SOURCE, TARGET};

/// The most events of a context, with at most one irregularity, in which a model that constructs its executions is asked
/// about a cycle in po ∪ rf.
pub const CONSTRUCTED: usize = 4;
/// While contexts have at most so many events, every layout is searched for races.
const CHEAP: usize = 4;
/// The bits of an assignment that say an event's mode.
const BITS: u32 = 5;

/// Which end of a set of assignments to take one from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extreme {
    Weakest,
    Strongest,
}

/// Which counterexamples will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Any,
    /// Only a new outcome, in a context without non-atomic accesses.
    Outcome,
}

impl Wanted {
    pub fn accepts(self, reason: Option<&Reason>) -> bool {
        self == Wanted::Any || matches!(reason, Some(Reason::NewOutcome { .. }))
    }
}

pub struct Solver<'a> {
    setting: &'a Setting<'a>,
    pub sets: Sets,
    slots: Vec<Slot>,
    /// The source's and the target's.
    judges: [Judge<'a>; 2],
    /// For each row of modes that the fragments may have, the assignments that give it.
    pub members: Vec<Set>,
}

/// The assignments under which an execution may be a counterexample.
pub struct Suspects {
    /// Those for which the axioms of the source have no match.
    pub unmatched: Set,
    /// Those for which each match has a cycle in po ∪ rf, which the source's model may be unable to construct.
    pub doubtful: Set,
}

/// A slot with these modes, which is the `variable`th to be decided.
fn slot(modes: &[Mode], variable: usize, sets: &mut Sets) -> Slot {
    let width = modes.len().next_power_of_two().trailing_zeros();
    let mut slot: Slot = modes.iter().map(|&mode| (mode, Set::NONE)).collect();
    // Numbers past the last mode stand for it too, so that every assignment means something.
    for number in (0..1 << width).filter(|_| !modes.is_empty()) {
        let (spelt, (_, when)) =
            (sets.number(variable as u32 * BITS, width, number), &mut slot[number.min(modes.len() - 1)]);
        *when = sets.or(*when, spelt);
    }
    slot
}

impl<'a> Solver<'a> {
    /// `rows` are the modes of the problems to solve, which all have one shape.
    pub fn new(setting: &'a Setting<'a>, rows: &[&[Mode]]) -> Solver<'a> {
        let (mut sets, mut members) = (Sets::new(), vec![Set::ALL; rows.len()]);
        // Events whose modes agree in every row share a variable.
        let (mut columns, mut own): (Vec<(Vec<Mode>, Slot)>, Vec<Slot>) = Default::default();
        for index in 0..rows.first().map_or(0, |row| row.len()) {
            let column: Vec<Mode> = rows.iter().map(|row| row[index]).collect();
            let known = columns.iter().position(|known| known.0 == column).unwrap_or_else(|| {
                let modes: Vec<Mode> = Mode::all().filter(|mode| column.contains(mode)).collect();
                let slot = slot(&modes, columns.len(), &mut sets);
                for (member, mode) in members.iter_mut().zip(&column) {
                    *member = sets.and(*member, slot.iter().find(|own| own.0 == *mode).map_or(Set::NONE, |own| own.1));
                }
                columns.push((column, slot));
                columns.len() - 1
            });
            own.push(columns[known].1.clone());
        }
        let mut slots = vec![vec![(Mode::Na, Set::ALL)]];
        for index in 0..MOST_ITEMS {
            slots.extend(KINDS.map(|kind| slot(setting.modes(kind), columns.len() + index, &mut sets)));
        }
        slots.append(&mut own);
        Solver { setting, sets, slots, judges: setting.labels.each_ref().map(Judge::new), members }
    }

    /// Whether it has grown so large that a new one should take its place.
    pub fn is_full(&self) -> bool {
        self.sets.size() > 1 << 20
    }

    /// The assignments under which the event of a slot has a mode that passes the test.
    pub fn when(&mut self, slot: usize, test: impl Fn(Mode) -> bool) -> Set {
        self.sets.any(self.slots[slot].iter().filter(|(mode, _)| test(*mode)).map(|&(_, when)| when))
    }

    /// Those of the assignments `among` under which the layout is of the class, and the source program meets the conditions.
    pub fn admitted(&mut self, shape: &Shape, layout: &Layout, mut among: Set) -> Set {
        if layout.behind_flag.is_some() {
            let steps = shape.sources.iter().chain([&shape.target]).flat_map(|run| &run.steps);
            let non_atomic =
                steps.filter(|step| step.node.location == layout.behind_flag).fold(Set::NONE, |any, step| {
                    let own = self.when(fragment_slot(&step.node), |mode| mode == Mode::Na);
                    self.sets.or(any, own)
                });
            among = self.sets.and(among, non_atomic);
        }
        if !self.setting.search.conditions.contains(&Condition::NoMixedSc) {
            return among;
        }
        for location in (0..layout.locations(shape)).map(Some) {
            let items = layout.items.iter().enumerate().filter(|(_, item)| item.location == location);
            let steps = shape.sources.iter().flat_map(|run| &run.steps).filter(|step| step.node.location == location);
            let (mut all, mut any) = (Set::ALL, Set::NONE);
            for slot in items
                .map(|(index, item)| item_slot(index, item.kind))
                .chain(steps.map(|step| fragment_slot(&step.node)))
            {
                let sc = self.when(slot, |mode| mode == Mode::Sc);
                (all, any) = (self.sets.and(all, sc), self.sets.or(any, sc));
            }
            let mixed = self.sets.minus(any, all);
            among = self.sets.minus(among, mixed);
        }
        among
    }

    /// Those of the assignments `among` under which `graph` is consistent in the model of one side.
    pub fn consistent(&mut self, side: usize, graph: &[Node], among: Set) -> Set {
        self.judges[side].load(graph, &self.slots, &mut self.sets);
        self.judges[side].consistent(among, &mut self.sets)
    }

    /// Those under which the graph that [`Solver::consistent`] was last asked about has a race.
    pub fn racy(&mut self, side: usize, among: Set) -> Set {
        self.judges[side].racy(among, &mut self.sets)
    }

    /// Those of the assignments `among` under which `target` may be a counterexample.
    pub fn suspects(
        &mut self,
        shape: &Shape,
        layout: &Layout,
        level: Level,
        target: &Execution,
        among: Set,
        wanted: Wanted,
    ) -> Suspects {
        let executions = Executions::new(shape, layout, self.setting.coherent);
        let asks_model = self.setting.multi_execution && level.events <= CONSTRUCTED && level.irregularities <= 1;
        // If the source orders the same two accesses, a ring that closes against that order is a new outcome as well.
        // That saves the search for races where it costs most.
        let shows_as_outcome =
            self.setting.one_model && layout.closed && shape.room > CHEAP && shape.source_has_same_accesses();
        let mut racing = Set::NONE;
        let needs_races = self.setting.races && (wanted == Wanted::Outcome || !shows_as_outcome);
        if needs_races {
            let consistent = self.consistent(TARGET, &target.graph, among);
            racing = self.racy(TARGET, consistent);
        }
        let (mut unmatched, mut cyclic) = (among, Set::NONE);
        executions.of_source(target, &mut |source| {
            let matched = self.consistent(SOURCE, &source.graph, unmatched);
            if asks_model && is_cyclic(&source.graph) {
                cyclic = self.sets.or(cyclic, matched);
            } else {
                unmatched = self.sets.minus(unmatched, matched);
            }
            unmatched != Set::NONE
        });
        if unmatched != Set::NONE {
            unmatched = self.consistent(TARGET, &target.graph, unmatched);
        }
        let mut suspects = match wanted {
            Wanted::Any => self.sets.or(unmatched, racing),
            Wanted::Outcome => self.sets.minus(unmatched, racing),
        };
        if suspects != Set::NONE && self.setting.races && shape.end != End::Fault {
            // A source that races is undefined, so those modes are no suspects. That is so if a consistent match races. It is
            // also assumed if every match races, even an inconsistent one.
            let (mut always, mut runs) = (suspects, 0);
            executions.of_source(target, &mut |source| {
                let consistent = self.consistent(SOURCE, &source.graph, suspects);
                let racy = self.racy(SOURCE, suspects);
                let undefined = self.sets.and(consistent, racy);
                (suspects, always, runs) =
                    (self.sets.minus(suspects, undefined), self.sets.and(always, racy), runs + 1);
                suspects != Set::NONE
            });
            suspects = self.sets.minus(suspects, if runs > 0 { always } else { Set::NONE });
        }
        let cyclic = self.sets.minus(cyclic, racing);
        Suspects { unmatched: self.sets.minus(suspects, cyclic), doubtful: self.sets.and(suspects, cyclic) }
    }

    /// The context's modes in a weakest or a strongest assignment of `among`, unless that is empty.
    pub fn extreme(&mut self, layout: &Layout, mut among: Set, extreme: Extreme) -> Option<Vec<Mode>> {
        let mut modes = Vec::new();
        for (index, item) in layout.items.iter().enumerate() {
            let mut possible = self.slots[item_slot(index, item.kind)].iter();
            let fits = |choice: &&(Mode, Set)| self.sets.and(among, choice.1) != Set::NONE;
            let &(mode, when) = if extreme == Extreme::Weakest { possible.find(fits) } else { possible.rfind(fits) }?;
            among = self.sets.and(among, when);
            modes.push(mode);
        }
        (among != Set::NONE).then_some(modes)
    }

    /// The assignments in which `test(mode, modes[i])` holds for the mode of each event `i` of the context.
    pub fn compared(&mut self, layout: &Layout, modes: &[Mode], test: impl Fn(Mode, Mode) -> bool) -> Set {
        layout.items.iter().enumerate().rev().fold(Set::ALL, |all, (index, item)| {
            let own = self.when(item_slot(index, item.kind), |mode| test(mode, modes[index]));
            self.sets.and(all, own)
        })
    }

    /// The assignments in which the context has no non-atomic access.
    pub fn atomic(&mut self, layout: &Layout) -> Set {
        self.compared(layout, &vec![Mode::Na; layout.items.len()], |mode, na| mode != na)
    }
}
