//! Ends the proof of one path, once the source has followed the target to its end.
//!
//! The two must leave the same values in shared locations and in the outputs, and the target may fault only where the source
//! does. What is left is a [`Change`] of events, for the axioms. For `[x] := 1; [x] := 2` and the target `[x] := 2`, the last
//! values agree, and the change is from two stores to one.

use deorder_checker::program::{Access, Kind, Stmt, StmtKind, walk};

use super::follow::Pursuit;
use super::loops::{Arrival, Carried};
use super::trace::{End, Passed};
use super::{Setting, Strategy};
use crate::prove::change::{Change, Gap, Shape};
use crate::prove::label::Label;
use crate::prove::walks::schema::{Event, Location};
use crate::prove::window::Window;
use crate::prove::{Open, Proof};
use crate::values::Term;

/// The most events that are carried from one round of a loop to the next.
const MOST_CARRIED: usize = 3;

/// The result of following: the proofs of the steps, and the loop heads that both sides have come to.
#[derive(Default)]
pub struct Followed<'a> {
    pub proof: Proof,
    pub arrivals: Vec<Arrival<'a>>,
}

impl<'a> Followed<'a> {
    pub fn and(mut self, other: Followed<'a>) -> Followed<'a> {
        self.arrivals.extend(other.arrivals);
        Followed { proof: self.proof.and(other.proof), ..self }
    }
}

fn has_load(stmt: &Stmt, wanted: &Access) -> bool {
    let mut found = false;
    walk(std::slice::from_ref(stmt), &mut |stmt| {
        found |= matches!(&stmt.kind, StmtKind::Load { access, .. } if access == wanted)
    });
    found
}

impl<'a> Pursuit<'a> {
    /// `round` is the source's loop, if both sides are about to go round one.
    pub fn finish(mut self, setting: &Setting<'a>, round: Option<&'a Stmt>) -> Result<Followed<'a>, Open> {
        self.check_values(setting)?;
        self.check_faults(setting)?;
        if matches!(self.end, End::Blocked | End::InRun) {
            self.add_missing_fences()?;
        }
        let loops =
            round.zip(if let End::BackEdge(stmt) = self.end { Some(stmt) } else { None }).map(<[&Stmt; 2]>::from);
        let loads = loops.map_or(Vec::new(), |loops| self.hoisted_loads(setting, loops));
        let put_off =
            self.target.events.iter().filter(|made| loops.is_some() && made.is_virtual && made.written.is_some());
        let stores: Vec<Carried<'a>> =
            put_off.filter_map(|made| Some(self.carried(made.event, made.written?, None))).collect();
        let carries_both = !loads.is_empty() && !stores.is_empty();
        if carries_both || loads.len() + stores.len() > MOST_CARRIED {
            return Err(Open::code(
                "too much would have to be carried round a loop: loads and stores, or many of them",
            ));
        }
        // A later round may need each of the loads or not.
        let mut proof = Proof::default();
        for needed in 0..1_usize << loads.len() {
            let loads = loads.iter().enumerate().filter(|(bit, _)| needed >> bit & 1 == 1).map(|(_, load)| load.0);
            let change = self.change(setting, loads)?;
            let cells = || self.case.cells.iter().map(|&address| setting.symbols.cell_name(address)).collect();
            proof = proof.and((setting.prove)(&change).map_err(|open| open.with_cells(cells))?);
        }
        let carried = loads.into_iter().map(|load| load.1).chain(stores).collect();
        let machines = [self.source.machine, self.target.machine];
        let arrival = loops.map(|loops| Arrival { loops, machines, carried, facts: self.case.facts });
        Ok(Followed { proof, arrivals: Vec::from_iter(arrival) })
    }

    fn check_values(&self, setting: &Setting<'_>) -> Result<(), Open> {
        let symbols = &setting.symbols;
        if let Some(passed) = self.target.runs.get(self.source.runs.len()) {
            return Err(Open::code(format!("the target comes to {} where the source does not", passed.run.label)));
        }
        for (image, made) in self.target.events.iter().enumerate() {
            let Location::Named(location) = made.event.location else { continue };
            let address = self.case.cells[location];
            if !setting.is_private(address) && !self.stores_alike(setting, image) {
                let cell = symbols.cell_name(address).map_or(String::new(), |name| format!(" of {name}"));
                return Err(Open::code(format!(
                    "the target's {}{cell} need not leave the value that the source's accesses do",
                    made.event.label
                )));
            }
        }
        let differs = |name: &&_| {
            let [own, other] = [&self.source, &self.target].map(|side| side.machine.register(symbols, name));
            !symbols.are_equal(&self.case.facts, own, other)
        };
        match setting.outputs.iter().filter(|_| matches!(self.end, End::Done)).find(differs) {
            Some(name) => Err(Open::code(format!("`{name}` need not end with the same value on both sides"))),
            None => Ok(()),
        }
    }

    fn check_faults(&self, setting: &Setting<'_>) -> Result<(), Open> {
        let implies = |premise, conclusion| {
            setting.symbols.proves(&self.case.facts, setting.symbols.terms.implies(premise, conclusion))
        };
        let (source, target) = (self.source.machine.faulted, self.target.machine.faulted);
        if !implies(target, source) {
            return Err(Open::code("the target can fault where the source does not"));
        }
        // With cycles in po ∪ rf, a store that the target makes after the source has faulted may be what causes the fault.
        // So there the target must stop wherever the source does.
        let mut stores = self.source.events.iter().zip(&self.images).filter(|(made, _)| made.written.is_some());
        let stops_alike = setting.forbids_thin_air
            || implies(source, target)
                && stores.all(|(made, image)| {
                    image.is_none_or(|image| implies(made.faulted, self.target.events[image].faulted))
                });
        if stops_alike {
            Ok(())
        } else {
            Err(Open::code("the target can go on where the source faults, and the model allows cycles in po ∪ rf"))
        }
    }

    /// Gives a target that blocks the source's fences that it has not made yet, as virtual events.
    fn add_missing_fences(&mut self) -> Result<(), Open> {
        let mut made: Vec<Label> = self.target.events.iter().map(|made| made.event.label).collect();
        let fences: Vec<Label> =
            self.source.events.iter().map(|made| made.event.label).filter(|label| label.kind == Kind::Fence).collect();
        for label in fences {
            match made.iter().position(|&known| known == label) {
                Some(index) => _ = made.swap_remove(index),
                None => self.target.fence(label.mode)?.is_virtual = true,
            }
        }
        Ok(())
    }

    fn carried(&self, event: Event, value: Term, load: Option<&'a Access>) -> Carried<'a> {
        let Location::Named(location) = event.location else { unreachable!("only accesses are carried") };
        Carried { label: event.label, address: self.case.cells[location], value, load }
    }

    /// The loads of the source's loop that the target's lacks, each with the value that it would have if it came now.
    fn hoisted_loads(&self, setting: &Setting<'_>, [source, target]: [&Stmt; 2]) -> Vec<(Event, Carried<'a>)> {
        let mut loads: Vec<(Event, Carried<'a>)> = Vec::new();
        let brought = self.target.events.iter().filter(|made| made.is_virtual);
        for made in self.source.events.iter().chain(brought).filter(|_| setting.strategy == Strategy::HoistingLoads) {
            let (Some(load), Location::Named(location)) = (made.load, made.event.location) else { continue };
            let value = self.current.get(&location).and_then(|&image| self.value_in(image));
            let is_hoisted = has_load(source, load) && !has_load(target, load);
            let is_new = loads.iter().all(|known| known.0 != made.event);
            if let Some(value) = value.filter(|_| is_hoisted && is_new) {
                loads.push((made.event, self.carried(made.event, value, Some(load))));
            }
        }
        loads
    }

    /// The two paths as events, with `loads` put at the end of the source's.
    fn change(&self, setting: &Setting<'_>, loads: impl Iterator<Item = Event>) -> Result<Change, Open> {
        let (mut source, mut images) = (self.source.clone(), self.images.clone());
        for load in loads {
            let Location::Named(location) = load.location else { unreachable!("a load has a location") };
            source.push(load, None, None)?.is_virtual = true;
            images.push(Some(self.current[&location]));
        }
        // A load that was brought from the round before is only there if this round needs it.
        let is_brought =
            |image: usize| self.target.events[image].is_virtual && self.target.events[image].load.is_some();
        let kept: Vec<usize> = (0..self.target.events.len())
            .filter(|&image| !is_brought(image) || images.contains(&Some(image)))
            .collect();
        let private = self
            .case
            .cells
            .iter()
            .enumerate()
            .map(|(bit, &address)| u64::from(setting.is_private(address)) << bit)
            .sum();
        let whole = Window { source: source.block(), target: self.target.block(), images, private };
        let whole = whole.part(&Vec::from_iter(0..source.events.len()), &kept).filter(Window::is_well_formed);
        let whole = whole.ok_or_else(|| Open::code("the accesses to one location do not correspond in order"))?;
        let gap = |(own, other): (&Passed<'_>, &Passed<'_>)| {
            let avoided = &own.inputs[own.inputs.len() - own.run.avoids.len()..];
            let is_avoided =
                |&cell: &_| avoided.iter().any(|&address| setting.symbols.are_equal(&self.case.facts, cell, address));
            Gap {
                after: [own.after, kept.iter().filter(|&&image| image < other.after).count()],
                labels: own.run.events.iter().copied().flat_map(Label::all_of).collect(),
                avoids: self.case.cells.iter().enumerate().map(|(bit, cell)| u64::from(is_avoided(cell)) << bit).sum(),
            }
        };
        let puts_off = matches!(self.end, End::BackEdge(_)) && self.target.events.iter().any(|made| made.is_virtual);
        let carries = puts_off
            || self.brought > 0
            || kept.iter().any(|&image| is_brought(image))
            || source.events.iter().any(|made| made.is_virtual);
        Ok(Change {
            whole,
            gaps: source.runs.iter().zip(&self.target.runs).map(gap).collect(),
            is_exact: self.target.events.iter().all(|made| !made.is_virtual),
            shape: if carries { Shape::Carrying } else { setting.shape },
        })
    }
}
