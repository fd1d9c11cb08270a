//! Makes the source follow one path of the target.
//!
//! Each access of the source joins the group of some access of the target, and that decides what it reads. The proof may
//! choose the group, and what a `choose` gives. It must then succeed for every way that the source's branches and
//! addresses can turn out. For the source `a := [x]; b := [x]` and the target `a := [x]; b := a`, both loads join the
//! target's one. So they read the same value, and the two sides end with the same registers.

use std::collections::BTreeMap;

use deorder_checker::program::{Kind, Stmt};

use super::Setting;
use super::finish::Followed;
use super::loops::Carried;
use super::machine::{Next, Operation, Request};
use super::trace::{Case, End, Trace};
use crate::prove::walks::schema::Location;
use crate::prove::{Open, Proof, Run};
use crate::values::Term;

/// The source on its way along a whole path of the target.
#[derive(Clone)]
pub struct Pursuit<'a> {
    pub source: Trace<'a>,
    pub target: Trace<'a>,
    pub end: End<'a>,
    pub case: Case,
    /// For each event of the source, the target's event whose group it has joined.
    pub images: Vec<Option<usize>>,
    /// For each named location, the group that the source joined last.
    pub current: BTreeMap<usize, usize>,
    /// The stores of earlier rounds that the target has put off. The source makes them before it goes on.
    pub owed: Vec<Carried<'a>>,
    /// How many of those it has made.
    pub brought: usize,
}

/// Where an access of the source goes.
#[derive(Clone, Copy)]
enum Image {
    Existing(usize),
    /// To a copy of itself, which is put at the end of the target's path.
    Virtual,
    /// Nowhere, since it is private.
    None,
}

type Attempt<'a> = Result<Followed<'a>, Open>;

/// The first attempt that succeeds. Of failures, one about the axioms says more than one about values.
fn first_of<'a>(attempts: impl IntoIterator<Item = Attempt<'a>>, none: impl FnOnce() -> Open) -> Attempt<'a> {
    let mut best: Option<Open> = None;
    for attempt in attempts {
        match attempt {
            Err(open @ (Open::Walk(_) | Open::Swap(..))) if !matches!(best, Some(Open::Walk(_) | Open::Swap(..))) => {
                best = Some(open)
            }
            Err(open @ (Open::Walk(_) | Open::Swap(..) | Open::Code(_))) => _ = best.get_or_insert(open),
            decided => return decided,
        }
    }
    Err(best.unwrap_or_else(none))
}

fn all_of<'a>(attempts: impl IntoIterator<Item = Attempt<'a>>) -> Attempt<'a> {
    attempts.into_iter().try_fold(Followed::default(), |all, attempt| Ok(all.and(attempt?)))
}

impl<'a> Pursuit<'a> {
    fn is_unfinished(&self) -> bool {
        matches!(self.end, End::Blocked | End::InRun)
    }

    fn under(&self, facts: Vec<Term>) -> Pursuit<'a> {
        Pursuit { case: Case { facts, cells: self.case.cells.clone() }, ..self.clone() }
    }

    /// What the group of a target's event has stored last.
    pub fn stored(&self, image: usize) -> Option<Term> {
        let group = self.source.events.iter().zip(&self.images).filter(|(_, own)| **own == Some(image));
        group.rev().find_map(|(made, _)| made.written)
    }

    /// What a load that joins the group of a target's event reads.
    pub fn value_in(&self, image: usize) -> Option<Term> {
        self.stored(image).or(self.target.events[image].read)
    }

    /// Takes the source on to the end of the path, and proves each way that it can go.
    pub fn follow(self, setting: &Setting<'a>) -> Attempt<'a> {
        setting.spend()?;
        if let Some((&Carried { label, address, value, .. }, rest)) = self.owed.split_first() {
            let request =
                Request { operation: Operation::Store(value), address, mode: label.mode, register: None, load: None };
            return Pursuit { owed: rest.to_vec(), brought: self.brought + 1, ..self.clone() }
                .access(setting, &request);
        }
        // Only the races of an unfinished execution count, so the source may stop as soon as it has done as much.
        let is_matched =
            |image: usize| !self.target.events[image].event.label.is_access() || self.images.contains(&Some(image));
        let has_caught_up =
            self.source.runs.len() == self.target.runs.len() && (0..self.target.events.len()).all(is_matched);
        if !(matches!(self.end, End::Blocked) && has_caught_up) {
            return self.advance(setting);
        }
        let attempts = [true, false].map(|stops| (stops, self.clone()));
        let attempt = |(stops, pursuit): (bool, Pursuit<'a>)| {
            if stops { pursuit.finish(setting, None) } else { pursuit.advance(setting) }
        };
        first_of(attempts.into_iter().map(attempt), || unreachable!("there are two attempts"))
    }

    fn advance(mut self, setting: &Setting<'a>) -> Attempt<'a> {
        match self.source.machine.advance(&setting.symbols)? {
            Next::Access(request) => self.access(setting, &request),
            Next::Fence(mode) => {
                self.source.fence(mode)?;
                self.images.push(None);
                self.follow(setting)
            }
            Next::Run(run) => self.pass(setting, run),
            Next::Branch(condition, then, otherwise) => {
                let sides = setting.symbols.split(&self.case.facts, condition).into_iter().zip([Some(then), otherwise]);
                all_of(sides.filter_map(|(facts, machine)| Some((self.under(facts?), machine))).map(
                    |(mut next, machine)| match machine {
                        Some(machine) => {
                            next.source.machine = *machine;
                            next.follow(setting)
                        }
                        None if next.is_unfinished() => next.finish(setting, None),
                        None => Err(Open::code("the source can block where the target goes on")),
                    },
                ))
            }
            Next::Choice(machines) => {
                let chosen =
                    machines.into_iter().map(|machine| Pursuit { source: self.source.with(machine), ..self.clone() });
                first_of(chosen.map(|next| next.follow(setting)), || Open::code("a `choose` has no value"))
            }
            Next::BackEdge(stmt) => self.go_round(setting, stmt),
            Next::Done if matches!(self.end, End::BackEdge(_)) => {
                Err(Open::code("the target can go round a loop where the source ends"))
            }
            Next::Done => self.finish(setting, None),
        }
    }

    fn go_round(mut self, setting: &Setting<'a>, stmt: &'a Stmt) -> Attempt<'a> {
        match self.end {
            End::BackEdge(_) => self.finish(setting, Some(stmt)),
            _ if setting.strategy.cuts_loops() => {
                Err(Open::code("the source can go round a loop where the target does not"))
            }
            _ => self.source.unroll().and_then(|()| self.follow(setting)),
        }
    }

    /// Goes through a `$S`, which must find the same registers as in the target, and so leaves the same.
    fn pass(mut self, setting: &Setting<'a>, run: &'a Run) -> Attempt<'a> {
        let index = self.source.runs.len();
        let Some(passed) = self.target.runs.get(index).filter(|passed| passed.run.label == run.label) else {
            return Err(Open::code(format!("the source comes to {} where the target does not", run.label)));
        };
        self.source.pass(setting, run, passed.outputs.clone());
        let mut inputs = passed.inputs.iter().zip(&self.source.runs[index].inputs);
        if !inputs.all(|(&own, &other)| setting.symbols.are_equal(&self.case.facts, own, other)) {
            return Err(Open::code(format!("{} can find other values in its registers in the target", run.label)));
        }
        let never_returns = matches!(self.end, End::InRun) && index + 1 == self.target.runs.len();
        if never_returns { self.finish(setting, None) } else { self.follow(setting) }
    }

    /// For each location that the address can be, tries the groups that the access may join.
    fn access(&self, setting: &Setting<'a>, request: &Request<'a>) -> Attempt<'a> {
        all_of(self.case.locate(setting, request.address).into_iter().map(|(case, location)| {
            let here = Pursuit { case, ..self.clone() };
            let images = here.images_for(setting, request, location);
            let joined = images.into_iter().map(|image| here.join(setting, request, location, image));
            let idle = std::iter::once_with(|| here.pass_over(setting, request, location)).flatten();
            first_of(joined.chain(idle), || {
                let cell =
                    setting.symbols.cell_name(request.address).map_or(String::new(), |name| format!(" of {name}"));
                let kind = if request.reads() { "a read" } else { "a write" };
                Open::code(format!("no access of the target does the work of {kind}{cell} that the source makes"))
            })
        }))
    }

    /// Goes on past a store of the value that the access just before it has left there. In an interleaving, the source can
    /// make it at once, and it then changes nothing.
    fn pass_over(&self, setting: &Setting<'a>, request: &Request<'a>, location: usize) -> Option<Attempt<'a>> {
        let (Operation::Store(value), [.., last]) = (&request.operation, &self.source.events[..]) else { return None };
        let is_next = self.source.machine.predecessors == last.predecessors | 1 << (self.source.events.len() - 1)
            && self.source.runs.iter().all(|run| run.after < self.source.events.len())
            && !setting.strategy.cuts_loops();
        let is_idle =
            || setting.symbols.are_equal(&self.case.facts, last.written.or(last.read).unwrap_or(*value), *value);
        (setting.interleaves && is_next && last.event.location == Location::Named(location) && is_idle()).then(|| {
            let remark =
                "The executions are interleavings, so the source can store at once what its location holds already.";
            Ok(self
                .clone()
                .follow(setting)?
                .and(Followed { proof: Proof::remark([remark.to_owned()]), arrivals: Vec::new() }))
        })
    }

    /// The groups that an access may join, the likeliest first.
    fn images_for(&self, setting: &Setting<'_>, request: &Request<'_>, location: usize) -> Vec<Image> {
        if setting.is_private(request.address) {
            return vec![Image::None];
        }
        let current = self.current.get(&location).copied();
        let is_unused = |&image: &usize| {
            self.target.events[image].event.location == Location::Named(location)
                && !self.images.contains(&Some(image))
                && Some(image) != current
        };
        // A group is complete once the source has left it.
        let may_leave = current.is_none_or(|image| self.stores_alike(setting, image));
        let mut images: Vec<usize> = (0..self.target.events.len()).filter(is_unused).filter(|_| may_leave).collect();
        let second = images.len().min(1);
        // On a path that never ends, a virtual event stands for just the one access that it was made for.
        let is_taken = |image: usize| {
            self.is_unfinished() && self.target.events[image].is_virtual && self.images.contains(&Some(image))
        };
        images.splice(second..second, current.filter(|&image| !is_taken(image)));
        images.retain(|&image| {
            if request.reads() { self.value_in(image).is_some() } else { self.target.events[image].written.is_some() }
        });
        let is_put_off = current
            .is_some_and(|image| self.target.events[image].is_virtual && self.target.events[image].written.is_some());
        let may_be_put_off = matches!(self.end, End::BackEdge(_)) && !request.reads() && !is_put_off;
        let may_be_virtual = self.is_unfinished() || may_be_put_off;
        images.into_iter().map(Image::Existing).chain((may_leave && may_be_virtual).then_some(Image::Virtual)).collect()
    }

    /// Whether a target's event writes just what its group has stored last.
    pub fn stores_alike(&self, setting: &Setting<'_>, image: usize) -> bool {
        match (self.target.events[image].written, self.stored(image)) {
            (Some(own), Some(stored)) => setting.symbols.are_equal(&self.case.facts, own, stored),
            (own, stored) => own == stored,
        }
    }

    fn join(&self, setting: &Setting<'a>, request: &Request<'a>, location: usize, image: Image) -> Attempt<'a> {
        let old = request.reads().then(|| match image {
            Image::Existing(image) => self.value_in(image).expect("a load joins only a group that has a value"),
            Image::Virtual => setting.symbols.any_value(None),
            Image::None => self.source.private_value(setting, 0, request.address, location),
        });
        all_of(request.effects(setting, &self.case.facts, old).into_iter().map(|(facts, label, written)| {
            let mut next = self.under(facts);
            next.source.access(request, location, old, (label, written))?;
            let event = next.source.events.last().expect("the access was just added").event;
            let image = match image {
                Image::Existing(image) => Some(image),
                Image::Virtual => {
                    next.target.push(event, old, written)?.is_virtual = true;
                    Some(next.target.events.len() - 1)
                }
                Image::None => None,
            };
            // A store that is put off stands for the last store of its group.
            let put_off =
                image.map(|image| &mut next.target.events[image]).filter(|own| own.is_virtual && own.written.is_some());
            if let Some(own) = put_off.filter(|_| label.kind == Kind::Write) {
                (own.event, own.written) = (event, written);
            }
            next.images.push(image);
            next.current.extend(image.map(|image| (location, image)));
            next.follow(setting)
        }))
    }
}
