//! One path through a fragment, with terms for values, and the paths of the target.

use std::collections::BTreeMap;

use deorder_checker::program::{Access, Kind, Mode, Name, Stmt, Update};

use super::Setting;
use super::machine::{Machine, Next, Operation, Request};
use crate::prove::label::Label;
use crate::prove::walks::schema::{Block, Event, Location};
use crate::prove::{Open, Run};
use crate::values::Term;
use crate::values::operators::update;

/// The most events on one path between two cuts.
const MOST_EVENTS: usize = 48;
/// The most times that a path goes round loops, where they are unrolled.
const MOST_ROUNDS: usize = 8;

/// What a path has assumed: its branches, and which addresses are the same.
#[derive(Clone, Default)]
pub struct Case {
    pub facts: Vec<Term>,
    /// The address of each named location. No two are equal.
    pub cells: Vec<Term>,
}

#[derive(Clone)]
pub struct Made<'a> {
    pub event: Event,
    pub read: Option<Term>,
    pub written: Option<Term>,
    /// The load statement that made it.
    pub load: Option<&'a Access>,
    /// Whether the code does not make it here, and it is only put here for the proof.
    pub is_virtual: bool,
    /// The condition under which a fault comes before it.
    pub faulted: Term,
    pub predecessors: u64,
}

/// A run of statements on a path.
#[derive(Clone)]
pub struct Passed<'a> {
    pub run: &'a Run,
    /// How many events come before it.
    pub after: usize,
    /// All that it is given: the registers that it may read or leave as they are, and the addresses that it avoids.
    pub inputs: Vec<Term>,
    /// What it leaves in the registers that it may write.
    pub outputs: Vec<Term>,
}

#[derive(Clone)]
pub struct Trace<'a> {
    pub machine: Machine<'a>,
    pub events: Vec<Made<'a>>,
    pub runs: Vec<Passed<'a>>,
    /// What has been stored at each private location.
    private: BTreeMap<usize, Term>,
    rounds: usize,
}

/// How a path of the target ends.
#[derive(Clone, Copy)]
pub enum End<'a> {
    Done,
    /// At an `assume` that fails.
    Blocked,
    /// Somewhere in its last run of statements, which never ends.
    InRun,
    BackEdge(&'a Stmt),
}

/// One thing that an access may do: under which facts, with which label, and what it writes.
pub type Effect = (Vec<Term>, Label, Option<Term>);

impl Case {
    /// Each named location that the address can be, with the case in which it is that one.
    pub fn locate(&self, setting: &Setting<'_>, address: Term) -> Vec<(Case, usize)> {
        let (mut cases, mut rest) = (Vec::new(), self.clone());
        for (number, &cell) in self.cells.iter().enumerate() {
            if cell != address && (setting.is_private(cell) || setting.is_private(address)) {
                continue;
            }
            let [same, other] = setting.symbols.split(&rest.facts, setting.symbols.terms.eq(address, cell));
            cases.extend(same.map(|facts| (Case { facts, cells: self.cells.clone() }, number)));
            let Some(facts) = other else { return cases };
            rest.facts = facts;
        }
        rest.cells.push(address);
        cases.push((rest, self.cells.len()));
        cases
    }
}

impl Request<'_> {
    pub fn reads(&self) -> bool {
        !matches!(self.operation, Operation::Store(_))
    }

    /// What it does if it reads `old`. A compare-and-swap can succeed or fail.
    pub fn effects(&self, setting: &Setting<'_>, facts: &[Term], old: Option<Term>) -> Vec<Effect> {
        let label = |kind: Kind| Label::of((kind, self.mode));
        match &self.operation {
            Operation::Load => vec![(facts.to_vec(), label(Kind::Read), None)],
            Operation::Store(value) => vec![(facts.to_vec(), label(Kind::Write), Some(*value))],
            Operation::Update(own) => {
                let (succeeds, value) = update(&setting.symbols.terms, own, old.expect("an update reads"));
                let failed = match own {
                    Update::Cas { failure, .. } if !self.mode.is_asm() => Label::of((Kind::Read, *failure)),
                    _ => Label { writes: false, ..label(Kind::Update) },
                };
                let [success, failure] = setting.symbols.split(facts, succeeds);
                let success = success.map(|facts| (facts, label(Kind::Update), Some(value)));
                success.into_iter().chain(failure.map(|facts| (facts, failed, None))).collect()
            }
        }
    }
}

impl<'a> Trace<'a> {
    pub fn new(machine: Machine<'a>) -> Trace<'a> {
        Trace { machine, events: Vec::new(), runs: Vec::new(), private: BTreeMap::new(), rounds: 0 }
    }

    pub fn with(&self, machine: Machine<'a>) -> Trace<'a> {
        Trace { machine, ..self.clone() }
    }

    /// Adds an event after all that the machine has come past.
    pub fn push(&mut self, event: Event, read: Option<Term>, written: Option<Term>) -> Result<&mut Made<'a>, Open> {
        if self.events.len() == MOST_EVENTS {
            return Err(Open::code(format!("a path has more than {MOST_EVENTS} events")));
        }
        let Machine { faulted, predecessors, .. } = self.machine;
        self.machine.predecessors |= 1 << self.events.len();
        self.events.push(Made { event, read, written, load: None, is_virtual: false, faulted, predecessors });
        Ok(self.events.last_mut().expect("an event was just added"))
    }

    pub fn fence(&mut self, mode: Mode) -> Result<&mut Made<'a>, Open> {
        self.push(Event { label: Label::of((Kind::Fence, mode)), location: Location::None }, None, None)
    }

    /// Carries out an access at the named `location`, which reads `old`.
    pub fn access(
        &mut self,
        request: &Request<'a>,
        location: usize,
        old: Option<Term>,
        (label, written): (Label, Option<Term>),
    ) -> Result<(), Open> {
        self.push(Event { label, location: Location::Named(location) }, old, written)?.load = request.load;
        self.machine.registers.extend(request.register.cloned().zip(old));
        self.private.extend(written.map(|value| (location, value)));
        Ok(())
    }

    /// What a private location holds now. `side` is 0 for the source.
    pub fn private_value(&self, setting: &Setting<'_>, side: usize, address: Term, location: usize) -> Term {
        self.private.get(&location).copied().unwrap_or_else(|| setting.initial_value(side, address))
    }

    /// Passes a run of statements, which leaves `outputs` in its registers.
    pub fn pass(&mut self, setting: &Setting<'_>, run: &'a Run, outputs: Vec<Term>) {
        let registers = run.reads.iter().chain(&run.writes);
        let mut inputs: Vec<Term> = registers.map(|name| self.machine.register(&setting.symbols, name)).collect();
        inputs.extend(run.avoids.iter().map(|address| self.machine.evaluate(&setting.symbols, address)));
        self.machine.registers.extend(run.writes.iter().cloned().zip(outputs.iter().copied()));
        self.runs.push(Passed { run, after: self.events.len(), inputs, outputs });
    }

    /// Goes round a loop without a cut.
    pub fn unroll(&mut self) -> Result<(), Open> {
        self.rounds += 1;
        if self.rounds > MOST_ROUNDS {
            Err(Open::code(format!("a loop can go round more than {MOST_ROUNDS} times")))
        } else {
            Ok(())
        }
    }

    pub fn block(&self) -> Block {
        let successors = |event: usize| {
            self.events.iter().enumerate().map(|(bit, later)| (later.predecessors >> event & 1) << bit).sum()
        };
        Block {
            events: self.events.iter().map(|made| made.event).collect(),
            successors: (0..self.events.len()).map(successors).collect(),
        }
    }

    /// Visits each path of the target from here, on which every load reads any value.
    pub fn paths(
        self,
        setting: &Setting<'a>,
        case: Case,
        visit: &mut dyn FnMut(Trace<'a>, Case, End<'a>) -> Result<(), Open>,
    ) -> Result<(), Open> {
        let (symbols, mut waiting) = (&setting.symbols, vec![(self, case)]);
        while let Some((mut trace, case)) = waiting.pop() {
            setting.spend()?;
            let under = |facts: Vec<Term>| Case { facts, cells: case.cells.clone() };
            match trace.machine.advance(symbols)? {
                Next::Access(request) => {
                    for (case, location) in case.locate(setting, request.address) {
                        let old = request.reads().then(|| match setting.is_private(request.address) {
                            true => trace.private_value(setting, 1, request.address, location),
                            false => {
                                symbols.any_value(symbols.cell(request.address).map(|(name, _)| name).map(Name::as_ref))
                            }
                        });
                        for (facts, label, written) in request.effects(setting, &case.facts, old) {
                            let mut next = trace.clone();
                            next.access(&request, location, old, (label, written))?;
                            waiting.push((next, Case { facts, cells: case.cells.clone() }));
                        }
                    }
                }
                Next::Fence(mode) => {
                    trace.fence(mode)?;
                    waiting.push((trace, case));
                }
                Next::Run(run) => {
                    trace.pass(setting, run, run.writes.iter().map(|_| symbols.any_value(None)).collect());
                    if !run.terminates {
                        visit(trace.clone(), case.clone(), End::InRun)?;
                    }
                    waiting.push((trace, case));
                }
                Next::Branch(condition, then, otherwise) => {
                    let [holds, fails] = symbols.split(&case.facts, condition);
                    waiting.extend(holds.map(|facts| (trace.with(*then), under(facts))));
                    match (fails, otherwise) {
                        (Some(facts), Some(otherwise)) => waiting.push((trace.with(*otherwise), under(facts))),
                        (Some(facts), None) => visit(trace, under(facts), End::Blocked)?,
                        (None, _) => {}
                    }
                }
                Next::Choice(machines) => {
                    waiting.extend(machines.into_iter().map(|machine| (trace.with(machine), case.clone())))
                }
                Next::BackEdge(stmt) if setting.strategy.cuts_loops() => visit(trace, case, End::BackEdge(stmt))?,
                Next::BackEdge(_) => {
                    trace.unroll()?;
                    waiting.push((trace, case));
                }
                Next::Done => visit(trace, case, End::Done)?,
            }
        }
        Ok(())
    }
}
