//! The two versions side by side.
//!
//! A state of the product has both versions waiting at events that match. A step performs the event,
//! runs each version to its next events, and pairs those that can follow together. States that wait at
//! the same pair are merged. A state that comes back to an earlier pair must satisfy its invariant.

mod changes;
mod gaps;
mod guesses;
mod invariant;
mod joint;
mod lookahead;
mod matching;
mod perform;
mod relations;
mod stretch;
pub mod template;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::invariant::Head;
use self::joint::{Joint, Stretch};
use super::claims;
use super::code::graph::ENTRY;
use super::machine::event::Event;
use super::machine::{Machine, Segment, Stop, Thread};
use super::session::{Facts, Halt, Run, SIDES, Step, digest};
use super::state::memory::Entry;
use super::state::objects::Set;
use super::{Obligation, Open, Side};
use crate::values::Term;

/// Who takes the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Move {
    Alone(Side),
    Both,
}

impl Move {
    fn includes(self, side: Side) -> bool {
        self == Move::Both || self == Move::Alone(side)
    }
}

/// The ranks of the target's node and of the source's, the two nodes, and the move.
type Key = ([usize; 2], [usize; 2], Move);

/// A state that has been stepped from.
struct Visit<'a> {
    key: Key,
    /// The last visit that every path to this one has been through.
    dominator: Option<usize>,
    head: Option<Head<'a>>,
}

struct Product<'r, 'a> {
    run: &'r Run<'r, 'a>,
    queue: BTreeMap<Key, Joint<'a>>,
    visits: Vec<Visit<'a>>,
    counts: FxHashMap<Key, usize>,
    /// The first failure, while the run goes on to find invariants that may cure it.
    failure: Option<Open>,
}

/// Shows that the source can follow whatever the target does.
pub fn follow<'r, 'a>(run: &'r Run<'r, 'a>) -> Step {
    const MOST_VISITS: usize = 4000;
    let mut product =
        Product { run, queue: BTreeMap::new(), visits: Vec::new(), counts: FxHashMap::default(), failure: None };
    let lent = run.hints.borrow().lent.len();
    let thread = Thread::new(run.memory.add(Entry::Unknown(run.fresh(&Set::default()))));
    let stretch = Stretch { era: run.unknown(run.session.width), ..Stretch::new(run) };
    let start = |side: Side| {
        let mut machine = Machine::new(run, side, ENTRY, thread.clone(), stretch.era);
        machine.take_parameters()?;
        machine.resume()
    };
    let (target, source) = (start(Side::Target)?, start(Side::Source)?);
    let stretch = Stretch {
        published: if run.hints.borrow().hands_over { run.memory.objects.arguments() } else { Set::default() },
        ..stretch
    };
    let threads = [thread.clone(), thread];
    let joint = Joint {
        nodes: [ENTRY; 2],
        threads,
        guard: Term::TRUE,
        facts: Facts::default(),
        stretch,
        progress: [0; 2],
        rounds: BTreeMap::new(),
        dominator: None,
    };
    product.pair(joint, [source, target])?;
    while let Some((key, joint)) = product.queue.pop_first() {
        if product.visits.len() > MOST_VISITS {
            return Err(Open::new(Obligation::Budget, "the two versions can be paired in too many ways").into());
        }
        let result = product.step(key, joint);
        product.defer(result)?;
    }
    let has_assumed_too_much = run.hints.borrow().lent.len() > lent
        || run.hints.borrow().tracks_lives != run.tracks_lives
        || run.typed_apart.borrow().iter().any(|&roots| run.are_inspected(roots));
    if has_assumed_too_much {
        return Err(Halt::Learned);
    }
    product.failure.map_or(Ok(()), |open| Err(open.into()))
}

impl<'r, 'a> Product<'r, 'a> {
    fn defer(&mut self, result: Step) -> Step {
        match result {
            Err(Halt::Open(open)) if self.run.strategy.relates && open.obligation != Obligation::Budget => {
                self.failure.get_or_insert(open);
                Ok(())
            }
            _ => result,
        }
    }

    fn step(&mut self, key: Key, mut joint: Joint<'a>) -> Step {
        let (run, count) = (self.run, self.counts.entry(key).or_default());
        *count += 1;
        run.step.set((digest((key, *count)), 0));
        let mut head = None;
        if SIDES.iter().any(|&side| run.graph(side).nodes[joint.nodes[side as usize]].depth > 0) {
            joint = head.insert(Head::new(run, joint)?).general.clone();
        }
        self.visits.push(Visit { key, dominator: joint.dominator, head });
        joint.dominator = Some(self.visits.len() - 1);
        SIDES
            .into_iter()
            .filter(|&side| key.2.includes(side))
            .for_each(|side| joint.progress[side as usize] = self.visits.len());
        let segments = perform::perform(run, &mut joint, key.2).map_err(|halt| located(run, key.1, halt))?;
        self.pair(joint, segments)
    }

    /// Pairs each way that the source may go on with each that the target may then.
    fn pair(&mut self, mut joint: Joint<'a>, [source, target]: [Segment<'r, 'a>; 2]) -> Step {
        let (run, t) = (self.run, self.run.t);
        let apart = joint.keep_apart(run, &source.accesses, &source.renewals);
        let known = joint.facts.with(t, [&source.axioms, &target.axioms].into_iter().flatten().copied());
        claims::aliasing::record(run, Side::Source, joint.guard, &known, &source.accesses);
        for stop in &source.stops {
            run.session.check_budget()?;
            let facts = lookahead::assume(t, &known.with(t, [stop.guard]), &source.needs, &apart);
            let mut future = lookahead::Future::new(run, stop, joint.stretch.era, facts.clone());
            // A run that has failed goes on only to find invariants.
            let result = if self.failure.is_some() { Ok(()) } else { future.require(&target.needs) };
            if result.is_err() && matching::expand_source(run, stop, &target.stops) {
                return Err(Halt::Learned);
            }
            self.defer(result)?;
            claims::aliasing::record(run, Side::Target, Term::TRUE, &facts, &target.accesses);
            let mut others: Vec<&Stop<'r, 'a>> =
                target.stops.iter().filter(|other| facts.include(t, other.guard)).collect();
            if others.is_empty() {
                others.extend(target.stops.iter().filter(|other| t.and(stop.guard, other.guard) != Term::FALSE));
                // The likeliest comes last. If it is the only one left, nothing is gained by asking about it.
                others.sort_by_cached_key(|other| other.event.describe() == stop.event.describe());
                let (mut left, mut kept) = (others.len(), 0);
                others.retain(|other| {
                    left -= 1;
                    let keeps = left + kept == 0 || !run.session.sees(&facts, t.not(other.guard));
                    kept += usize::from(keeps);
                    keeps
                });
            }
            if run.strategy.unrolls && run.session.sees(&facts, Term::FALSE) {
                continue;
            }
            for other in &others {
                let own = if others.len() == 1 { stop.guard } else { t.and(stop.guard, other.guard) };
                let mut next = Joint {
                    nodes: [stop.node, other.node],
                    threads: [stop.thread.clone(), other.thread.clone()],
                    guard: t.and(joint.guard, own),
                    facts: facts.with(t, [other.guard]),
                    stretch: joint.stretch.clone(),
                    rounds: joint.rounds.clone(),
                    ..joint
                };
                next.rounds.extend(stop.rounds.iter().map(|&header| (header, self.visits.len())));
                next.absorb(run, joint.guard, [&source.accesses, &target.accesses]);
                let spare = run.strategy.relates.then(|| next.clone());
                let result = match self.meet(next, [stop, other]) {
                    // Nothing matters on a path that is never taken, or on which the source is bound to go wrong.
                    Err(Halt::Open(_)) if self.failure.is_none() && future.proves(t.not(other.guard)) => Ok(()),
                    result => result,
                };
                let lacks_invariant = matches!(&result, Err(Halt::Open(open)) if open.obligation == Obligation::Value);
                self.defer(result)?;
                // This run has failed. It goes on round the loop, since only there are the relations guessed that it lacks.
                if let Some(next) =
                    spare.filter(|_| lacks_invariant && !matches!(stop.event, Event::Return(_) | Event::Unwind(_)))
                {
                    let result = self.arrive(next, Move::Both, false);
                    self.defer(result)?;
                }
            }
        }
        Ok(())
    }

    fn check(&self, joint: &mut Joint<'a>, stops: [&Stop<'r, 'a>; 2]) -> Step {
        self.run.session.is_idle.set(self.failure.is_some());
        let result = matching::check(self.run, joint, stops);
        self.run.session.is_idle.set(false);
        result
    }

    /// Decides how a pair of stops goes on.
    fn meet(&mut self, mut joint: Joint<'a>, stops: [&Stop<'r, 'a>; 2]) -> Step {
        let run = self.run;
        let located = |halt: Halt| located(run, stops.map(|stop| stop.node), halt);
        let next = match (&stops[0].event, &stops[1].event) {
            (Event::Tick, Event::Tick) => Move::Both,
            (Event::Tick, _) => Move::Alone(Side::Source),
            (source, Event::Tick) if !gaps::can_skip(run, &joint, source) => Move::Alone(Side::Target),
            (Event::Fence(_), Event::Tick) if !run.strategy.unrolls => Move::Both,
            (source, _) => match self.check(&mut joint, stops) {
                Ok(()) if matches!(source, Event::Return(_) | Event::Unwind(_)) => return Ok(()),
                Ok(()) => Move::Both,
                Err(Halt::Open(_)) if gaps::can_skip(run, &joint, source) => Move::Alone(Side::Source),
                Err(Halt::Open(_)) if !run.session.sees(&joint.facts, Term::FALSE) && matching::expand(run, stops) => {
                    return Err(Halt::Learned);
                }
                Err(halt) => return Err(located(halt)),
            },
        };
        self.arrive(joint, next, stops[0].guard == Term::TRUE).map_err(located)
    }

    /// Queues a state, or checks it against the invariant of the earlier one that it has come back to.
    fn arrive(&mut self, joint: Joint<'a>, next: Move, is_certain: bool) -> Step {
        const MOST_ROUNDS: usize = 40;
        let run = self.run;
        let key = (
            [Side::Target, Side::Source].map(|side| run.graph(side).nodes[joint.nodes[side as usize]].rank),
            joint.nodes,
            next,
        );
        let dominators = std::iter::successors(joint.dominator, |&visit| self.visits[visit].dominator);
        let earlier: Vec<usize> = dominators.filter(|&visit| self.visits[visit].key == key).collect();
        if let Some(&visit) = earlier.first() {
            let moved = joint.progress.map(|progress| progress > visit);
            let closes = match next {
                Move::Both => !run.strategy.peels || earlier.len() > 1,
                // The loop has a step of both, which is the better place for its invariant.
                _ if moved == [true; 2] => earlier.len() > 1,
                Move::Alone(Side::Source) => {
                    run.hints.borrow_mut().has_lone_loop = true;
                    !(is_certain || run.strategy.unrolls) || earlier.len() > MOST_ROUNDS
                }
                Move::Alone(Side::Target) => true,
            };
            if closes {
                let head = self.visits[visit].head.as_ref().expect("a state in a loop has a head");
                head.close(run, joint.clone())?;
                let taken: Vec<usize> = joint.rounds.iter().filter(|it| *it.1 > visit).map(|it| *it.0).collect();
                return Ok(claims::progress::check(run, joint.nodes, moved, &taken, || head.counts(run, &joint))?);
            }
        }
        match self.queue.remove(&key) {
            None => self.queue.insert(key, joint),
            Some(mut other) => {
                let (mut a, mut b) = (joint.dominator, other.dominator);
                while a != b {
                    let later = if a > b { &mut a } else { &mut b };
                    *later = later.and_then(|visit| self.visits[visit].dominator);
                }
                other.merge(run, joint);
                self.queue.insert(key, Joint { dominator: a, ..other })
            }
        };
        Ok(())
    }
}

/// Adds the places at which the two versions wait to an open step.
fn located(run: &Run<'_, '_>, nodes: [usize; 2], halt: Halt) -> Halt {
    let Halt::Open(open) = halt else { return halt };
    Halt::Open(SIDES.iter().fold(open, |open, &side| open.at(side, run.graph(side).span(nodes[side as usize]))))
}

/// Items that are shared between states, without those that are there twice.
fn merged<T>(mut own: Vec<Rc<T>>, other: Vec<Rc<T>>) -> Vec<Rc<T>> {
    let known: rustc_hash::FxHashSet<*const T> = own.iter().map(Rc::as_ptr).collect();
    own.extend(other.into_iter().filter(|item| !known.contains(&Rc::as_ptr(item))));
    own
}
