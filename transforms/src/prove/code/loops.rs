//! Loops, by induction over their rounds.
//!
//! Both sides are cut where they go round a loop. The invariant at a cut says which registers of the two are equal, and
//! which keep the value that they first had there. It starts as all that holds the first time, and is weakened until it
//! holds every time.
//!
//! An access that the target has moved out of a loop is carried across the cuts. A store that is put off is thought of as
//! made at the end of the target's round, and at the start of the source's next. A load that has been hoisted is thought of
//! as made at the end of the source's round, and at the start of the target's next.

use std::collections::BTreeMap;

use deorder_checker::program::{Access, Name, Stmt};

use super::Setting;
use super::finish::Followed;
use super::follow::Pursuit;
use super::machine::Machine;
use super::trace::{Case, Trace};
use crate::prove::label::Label;
use crate::prove::walks::schema::{Event, Location};
use crate::prove::{Open, Proof};
use crate::values::Term;

/// The most cuts of one proof.
const MOST_CUTS: usize = 32;

#[derive(Clone, Copy)]
pub struct Carried<'a> {
    pub label: Label,
    pub address: Term,
    pub value: Term,
    /// The statement, if it is a load.
    pub load: Option<&'a Access>,
}

/// That the source and the target are both about to go round a loop.
#[derive(Clone)]
pub struct Arrival<'a> {
    pub loops: [&'a Stmt; 2],
    pub machines: [Machine<'a>; 2],
    pub carried: Vec<Carried<'a>>,
    pub facts: Vec<Term>,
}

/// A pair of loops, with its invariant over the slots of [`Arrival::slots`].
struct Cut<'a> {
    first: Arrival<'a>,
    /// For each slot, the first slot that always equals it.
    leaders: Vec<usize>,
    /// For each slot, the value that it always has, if it has one.
    constants: Vec<Option<Term>>,
}

impl<'a> Arrival<'a> {
    /// The registers of the source and of the target, and then the address and the value of all that is carried.
    fn slots(&self, setting: &Setting<'_>) -> Vec<Term> {
        let registers = self
            .machines
            .iter()
            .flat_map(|machine| setting.registers.iter().map(|name| machine.register(&setting.symbols, name)));
        registers.chain(self.carried.iter().flat_map(|carried| [carried.address, carried.value])).collect()
    }

    fn is_at(&self, other: &Arrival<'_>) -> bool {
        let kinds = |arrival: &Arrival<'_>| -> Vec<(Label, Option<Access>)> {
            arrival.carried.iter().map(|own| (own.label, own.load.cloned())).collect()
        };
        (0..2).all(|side| std::ptr::eq(self.loops[side], other.loops[side])) && kinds(self) == kinds(other)
    }
}

impl<'a> Cut<'a> {
    fn new(setting: &Setting<'a>, first: Arrival<'a>) -> Cut<'a> {
        let slots = first.slots(setting);
        let mut cut = Cut {
            leaders: vec![0; slots.len()],
            constants: slots.into_iter().map(Some).collect(),
            first: first.clone(),
        };
        cut.weaken(setting, &first);
        cut
    }

    /// Keeps what also holds on this arrival. Returns whether anything is lost.
    fn weaken(&mut self, setting: &Setting<'_>, arrival: &Arrival<'_>) -> bool {
        let (slots, before) = (arrival.slots(setting), (self.leaders.clone(), self.constants.clone()));
        let are_equal = |a: Term, b: Term| setting.symbols.are_equal(&arrival.facts, a, b);
        for slot in 0..slots.len() {
            let leads = |&other: &usize| {
                self.leaders[other] == other
                    && before.0[other] == before.0[slot]
                    && are_equal(slots[other], slots[slot])
            };
            self.leaders[slot] = (0..slot).find(leads).unwrap_or(slot);
            self.constants[slot] = self.constants[slot].filter(|&constant| are_equal(constant, slots[slot]));
        }
        (&self.leaders, &self.constants) != (&before.0, &before.1)
    }

    /// Any state that meets the invariant.
    fn state(&self, setting: &Setting<'_>) -> ([Machine<'a>; 2], Vec<Carried<'a>>) {
        let mut values: Vec<Term> = Vec::new();
        for (&leader, constant) in self.leaders.iter().zip(&self.constants) {
            values.push(values.get(leader).copied().or(*constant).unwrap_or_else(|| setting.symbols.any_value(None)));
        }
        let (mut values, mut machines) = (values.into_iter(), self.first.machines.clone());
        let mut next = || values.next().expect("each slot has a value");
        for machine in &mut machines {
            machine.registers = setting.registers.iter().map(|name| (Name::clone(name), next())).collect();
            (machine.faulted, machine.predecessors) = (Term::FALSE, 0);
        }
        (machines, self.first.carried.iter().map(|&own| Carried { address: next(), value: next(), ..own }).collect())
    }
}

/// Follows every path of the target from one state to the next cut or to the end.
fn follow_from<'a>(
    setting: &Setting<'a>,
    machines: [Machine<'a>; 2],
    carried: &[Carried<'a>],
) -> Result<Followed<'a>, Open> {
    let mut cases: Vec<(Case, Vec<usize>)> = vec![Default::default()];
    for own in carried {
        let extended = |(case, locations): &(Case, Vec<usize>)| -> Vec<(Case, Vec<usize>)> {
            case.locate(setting, own.address)
                .into_iter()
                .map(|(case, location)| (case, [locations, &[location][..]].concat()))
                .collect()
        };
        cases = cases.iter().flat_map(extended).collect();
    }
    let mut followed = Followed::default();
    for (case, locations) in cases {
        let [source, mut target] = machines.clone().map(Trace::new);
        let (mut current, mut stores) = (BTreeMap::new(), Vec::new());
        for (&own, location) in carried.iter().zip(locations) {
            if own.load.is_none() {
                stores.push(own);
                continue;
            }
            current.insert(location, target.events.len());
            let made =
                target.push(Event { label: own.label, location: Location::Named(location) }, Some(own.value), None)?;
            (made.is_virtual, made.load) = (true, own.load);
        }
        target.paths(setting, case, &mut |target, case, end| {
            let (source, current, owed) = (source.clone(), current.clone(), stores.clone());
            let pursuit = Pursuit { source, target, end, case, images: Vec::new(), current, owed, brought: 0 };
            followed = std::mem::take(&mut followed).and(pursuit.follow(setting)?);
            Ok(())
        })?;
    }
    Ok(followed)
}

/// Proves that the source can follow the target from the start, through any number of rounds.
pub fn induct<'a>(setting: &Setting<'a>, bodies: [&'a [Stmt]; 2]) -> Result<Proof, Open> {
    let Followed { mut proof, mut arrivals } = follow_from(setting, bodies.map(Machine::new), &[])?;
    let mut cuts: Vec<Cut<'a>> = Vec::new();
    while !arrivals.is_empty() {
        let mut changed = Vec::new();
        for arrival in std::mem::take(&mut arrivals) {
            match cuts.iter().position(|cut| cut.first.is_at(&arrival)) {
                Some(index) => changed.extend(cuts[index].weaken(setting, &arrival).then_some(index)),
                None if cuts.len() == MOST_CUTS => {
                    return Err(Open::code(format!("the loops of the two pair up in more than {MOST_CUTS} ways")));
                }
                None => {
                    changed.push(cuts.len());
                    cuts.push(Cut::new(setting, arrival));
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        for index in changed {
            let (machines, carried) = cuts[index].state(setting);
            let followed = follow_from(setting, machines, &carried)?;
            proof = proof.and(followed.proof);
            arrivals.extend(followed.arrivals);
        }
    }
    let by_induction =
        (!cuts.is_empty()).then(|| "The loops of the two go round together, for any number of rounds.".to_owned());
    Ok(proof.and(Proof::remark(by_induction)))
}
