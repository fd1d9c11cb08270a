//! Performs an event that both versions have, and runs them on.
//!
//! The two get the same result, and memory changes in the same way for both. A call to unknown code is a
//! release, an event and an acquire, narrowed by what the source may assume of it.

use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::Denied;
use deorder_checker::frontend::llvm::read::types::Leaf;
use deorder_checker::program::Mode;

use super::Move;
use super::joint::Joint;
use super::lookahead::assume;
use super::stretch::differs;
use crate::validate::claims;
use crate::validate::code::promises::denied_everywhere;
use crate::validate::machine::control::Outcome;
use crate::validate::machine::event::{Atomic, Called, Event, Operation};
use crate::validate::machine::{Access, Action, Machine, Segment, Stop};
use crate::validate::session::{Halt, Run, Step, digest};
use crate::validate::state::memory::{Content, Entry, Range, Reader, Scope};
use crate::validate::state::objects::{Kind, Object, Place, Set, union};
use crate::validate::state::scalar::{Scalar, Value};
use crate::validate::{Obligation, Open, Side};
use crate::values::{Symbol, Term};

fn releases(mode: Mode) -> bool {
    matches!(mode, Mode::Rel | Mode::AcqRel | Mode::Sc)
}

fn acquires(mode: Mode) -> bool {
    matches!(mode, Mode::Acq | Mode::AcqRel | Mode::Sc)
}

fn returning(value: impl Into<Value>) -> Outcome {
    Outcome { value: value.into(), unwinds: Term::FALSE, thrown: None }
}

/// What an atomic access finds in memory. It is undefined if it races with a plain store.
fn found(run: &Run<'_, '_>, atomic: &Atomic<'_, '_>, published: &Set) -> Scalar {
    let (t, width) = (run.t, atomic.range.bytes(run.t).unwrap_or(1) as u32 * 8);
    let symbol = run.fresh(published);
    run.memory.causes.afflict(t.apply(symbol, &[], width), symbol, &[])
}

/// The result of a call, as a function of these arguments.
fn answer(
    run: &Run<'_, '_>,
    machine: &Machine<'_, '_>,
    called: &Called<'_, '_>,
    function: Symbol,
    arguments: &[Term],
) -> Step<Value> {
    let t = run.t;
    let part =
        |index: usize, width: u32| t.apply(function, &[arguments, &[t.constant(index as u128, 16)]].concat(), width);
    let leaves = machine.leaves(&called.call.returns)?.into_iter().enumerate();
    let scalar = |(index, leaf): (usize, Leaf)| {
        let arguments = [arguments, &[t.constant(index as u128, 16)]].concat();
        run.memory
            .causes
            .afflict(part(2 * index, leaf.bits.into()), function, &arguments)
            .poison_if(t, part(2 * index + 1, 1))
    };
    Ok(leaves.map(scalar).collect())
}

/// Any outcome of an event that surely ends.
pub fn arbitrary<'r, 'a>(
    run: &Run<'r, 'a>,
    machine: &Machine<'r, 'a>,
    event: &Event<'r, 'a>,
    published: &Set,
) -> Step<Outcome> {
    Ok(returning(match event {
        Event::Atomic(atomic) => machine.apply(atomic, found(run, atomic, published), run.unknown(1)).0.into(),
        Event::Call(called) => answer(run, machine, called, run.fresh(published), &[])?,
        _ => Value::default(),
    }))
}

/// Takes the step, and gives the segments that follow. A side that does not move stays at its stop.
pub fn perform<'r, 'a>(run: &'r Run<'r, 'a>, joint: &mut Joint<'a>, next: Move) -> Step<[Segment<'r, 'a>; 2]> {
    let machine = |joint: &Joint<'a>, side: Side| {
        Machine::new(run, side, joint.nodes[side as usize], joint.threads[side as usize].clone(), joint.stretch.era)
    };
    // The state may have been merged or made general since the events were matched.
    let (mut own, mut other) = (machine(joint, Side::Source), machine(joint, Side::Target));
    let (Some(source), Some(target)) = (own.event()?, other.event()?) else {
        return Err(Open::new(Obligation::Events, "an event is visible on some paths only").into());
    };
    joint.facts = assume(run.t, &joint.facts.with(run.t, own.segment.axioms.drain(..)), &own.segment.needs, &[]);
    let last_fence = joint.stretch.fence.take();
    let outcome = match (&source, &target) {
        _ if next == Move::Alone(Side::Target) => {
            joint.stretch.fence = last_fence;
            returning([])
        }
        (Event::Atomic(atomic), Event::Atomic(other)) => {
            // A weak compare-and-swap may behave as a strong one.
            let may_fail = matches!(other.operation, Operation::Compare { weak: true, .. });
            joint.access(run, &own, atomic, may_fail)?
        }
        (Event::Fence(_), Event::Fence(fence)) if next == Move::Both => {
            let is_frozen =
                |root: &Term| matches!(run.memory.objects.kind(*root), Some(Kind::Argument { is_frozen: true, .. }));
            if run.memory.objects.arguments().iter().any(is_frozen) {
                run.hints.borrow_mut().has_fence = true;
                return Err(Halt::Learned);
            }
            if releases(fence.mode) {
                joint.release_fence(run)?;
            }
            if acquires(fence.mode) {
                joint.acquire(run, true)?;
            }
            joint.stretch.fence = Some(*fence);
            returning([])
        }
        (Event::Fence(_) | Event::Tick, _) => {
            joint.stretch.fence = last_fence;
            returning([])
        }
        (Event::Call(called), Event::Call(other)) if next == Move::Both => {
            let outcome = joint.call(run, &own, called)?;
            claims::calls::check_tail(run, joint.nodes, [called, other], &joint.stretch.published)?;
            outcome
        }
        (Event::Call(called), _) => joint.call_alone(run, &own, called)?,
        _ => returning([]),
    };
    let advance = |side: Side, event: Event<'r, 'a>| {
        let mut machine = machine(joint, side);
        match event {
            _ if !next.includes(side) => {
                let stop = Stop {
                    node: joint.nodes[side as usize],
                    guard: Term::TRUE,
                    thread: machine.thread,
                    event,
                    rounds: Vec::new(),
                };
                Ok(Segment { stops: vec![stop], ..Segment::default() })
            }
            Event::Tick => machine.resume(),
            _ => {
                if side == Side::Target
                    && outcome.unwinds != Term::FALSE
                    && !claims::calls::catch_alike(run, joint.nodes)
                {
                    machine.need(run.t.not(outcome.unwinds));
                }
                machine.proceed(&outcome)
            }
        }
    };
    // The target goes first, so that the source can follow its choices.
    let target = advance(Side::Target, target)?;
    Ok([advance(Side::Source, source)?, target])
}

impl<'a> Joint<'a> {
    fn access<'r>(
        &mut self,
        run: &'r Run<'r, 'a>,
        machine: &Machine<'r, 'a>,
        atomic: &Atomic<'r, 'a>,
        may_fail: bool,
    ) -> Step<Outcome> {
        let (t, mode) = (run.t, atomic.ordering.mode);
        let cases = run.memory.objects.cases(atomic.range.at.address(t));
        let ranges: Vec<(Term, Range)> =
            cases.into_iter().map(|(guard, at)| (guard, Range { at, ..atomic.range })).collect();
        let (reads, writes) =
            (!matches!(atomic.operation, Operation::Store { .. }), atomic.operation != Operation::Load);
        let label = run.labels.of_event(Side::Source, self.nodes[0]);
        for &(guard, range) in &ranges {
            let (action, span) =
                (if writes { Action::Write } else { Action::Read }, run.graph(Side::Source).span(self.nodes[0]));
            let apart = self.keep_apart(
                run,
                &[Access { guard, range, action, is_plain: false, label: label.clone(), span }],
                &[],
            );
            self.facts = assume(t, &self.facts, &[], &apart);
            // A plain access of the same bytes stays on its side of this one.
            let is_near = self.stretch.unsettled.iter().any(|&other| run.memory.meet(range, other) != Term::FALSE);
            if is_near && !self.agrees(run, self.logs(), range)? {
                return Err(differs().into());
            }
        }
        // Whoever acquires through a `noalias` pointer must run after the call, and may then use all that it was given.
        let is_argument =
            |range: &(Term, Range)| matches!(run.memory.objects.kind(range.1.at.root), Some(Kind::Argument { .. }));
        if writes && ranges.iter().any(is_argument) && !std::mem::replace(&mut run.hints.borrow_mut().hands_over, true)
        {
            return Err(Halt::Learned);
        }
        // A volatile store may not return, and then the source makes none of its later stores.
        if writes && atomic.ordering.volatile {
            self.cover(run, Some(&self.public()))?;
        }
        if writes && releases(mode) {
            self.release_access(run, &atomic.operands)?;
        } else {
            atomic.operands.iter().for_each(|operand| self.publish(run, operand.bits));
        }
        if reads
            && (acquires(mode) || matches!(atomic.operation, Operation::Compare { failure, .. } if acquires(failure)))
        {
            self.acquire(run, false)?;
        }
        let old = found(run, atomic, &self.stretch.published);
        let (result, new) = machine.apply(atomic, old, if may_fail { run.unknown(1) } else { Term::FALSE });
        // A plain load of these bytes now gives what the event read or wrote, unless it races.
        let new = run.memory.causes.afflict(new.bits, run.fresh(&Set::default()), &[]);
        for (guard, range) in ranges {
            let held = || Scalar::join(t, &run.memory.read(self.threads[0].shared, range, Reader::Plain(None)));
            if !writes && t.value(held().taint) != Some(0) {
                self.facts = self.facts.with(t, [t.implies(guard, held().allows(t, run.in_order(old)))]);
            }
            let content = if writes { Content::Value(run.in_order(new)) } else { Content::Seen(run.in_order(old)) };
            self.threads
                .iter_mut()
                .for_each(|it| it.shared = run.memory.write(it.shared, guard, range, content.clone()));
        }
        self.stretch.world = run.unknown(run.session.width);
        Ok(returning(result))
    }

    /// The result of a call that only reads. It is the same for the same arguments, until memory changes.
    fn reading(
        &self,
        run: &Run<'_, 'a>,
        machine: &Machine<'_, 'a>,
        called: &Called<'_, 'a>,
        reached: &Set,
    ) -> Step<Value> {
        let (name, arguments) = called.operation("result");
        let state = digest((name, self.threads[0].shared, self.stretch.world, reached));
        let function = *run.readings.borrow_mut().entry(state).or_insert_with(|| run.fresh(reached));
        answer(run, machine, called, function, &arguments)
    }

    /// A harmless call that only the source makes.
    fn call_alone(&mut self, run: &Run<'_, 'a>, machine: &Machine<'_, 'a>, called: &Called<'_, 'a>) -> Step<Outcome> {
        let lent = called
            .arguments
            .iter()
            .flat_map(|it| it.iter())
            .fold(Set::default(), |all, it| union(&all, &run.memory.objects.reach(it.bits)));
        if run.expose(lent.iter().copied()) {
            return Err(Halt::Learned);
        }
        // Memory has not been compared, so it may hold pointers that are not yet known to be published.
        let reached = if self.stretch.unsettled.is_empty() {
            self.stretch.published.clone()
        } else {
            run.memory.objects.hiding()
        };
        Ok(returning(self.reading(run, machine, called, &union(&reached, &lent))?))
    }

    /// The source's latest accesses whose bytes the call at hand leaves alone, by their scopes or by `!invariant.load`.
    fn spared(&self, run: &Run<'_, 'a>) -> Vec<Rc<Access>> {
        let label = run.labels.of_event(Side::Source, self.nodes[0]);
        let is_spared = |it: &&Rc<Access>| {
            let root = it.range.at.root;
            let is_hidden = run.memory.objects.can_hide(root) && !self.stretch.published.contains(&root);
            it.is_plain && !is_hidden && (it.label.invariant || it.label.excludes(&label))
        };
        self.stretch.window.iter().filter(is_spared).cloned().collect()
    }

    fn call(&mut self, run: &Run<'_, 'a>, machine: &Machine<'_, 'a>, called: &Called<'_, 'a>) -> Step<Outcome> {
        let (t, objects, effects) = (run.t, &run.memory.objects, called.promises.effects);
        let elsewhere = effects.elsewhere & effects.errno;
        // What the callee may read, and what it may write: objects, and the roots of its arguments.
        let (mut lent, mut roots) = ([Set::default(), Set::default()], [Vec::new(), Vec::new()]);
        for ((argument, used), (_, attributes)) in
            called.arguments.iter().zip(&called.promises.uses).zip(&called.call.arguments)
        {
            for part in argument.iter().filter(|_| !attributes.byval) {
                if used.escapes() {
                    self.publish(run, part.bits);
                }
                for (way, _) in
                    [used.denied != Denied::ALL, !used.denied.writes].into_iter().enumerate().filter(|it| it.1)
                {
                    lent[way] = union(&lent[way], &objects.reach(part.bits));
                    roots[way].extend(
                        (part.width(t) == run.session.width)
                            .then(|| objects.cases(part.bits))
                            .into_iter()
                            .flatten()
                            .map(|it| it.1.root),
                    );
                }
            }
        }
        let [seen, changed] = [elsewhere == Denied::ALL, elsewhere.writes];
        let mut seen = Scope { visible: lent[0].clone(), through: seen.then(|| roots[0].clone().into()) };
        let freed = called
            .arguments
            .first()
            .and_then(|it| it.first())
            .filter(|it| called.promises.frees() && it.width(t) == run.session.width);
        let freed = freed.map(|pointer| objects.place(pointer.bits).root);
        let spared = self.spared(run);
        // A store that the callee cannot see may be dead, or may sink below the call.
        let is_unseen =
            |it: &&Rc<Access>| it.action == Action::Write && !it.label.invariant && self.facts.include(t, it.guard);
        let unseen: Vec<(Place, Term)> =
            spared.iter().filter(is_unseen).map(|it| (it.range.at, it.range.size)).collect();
        let is_exempt = |range: &Range| Some(range.at.root) == freed || unseen.contains(&(range.at, range.size));
        self.compare(run, self.logs(), &mut seen, is_exempt)?;
        if !elsewhere.writes || lent[0].iter().any(|object| !self.stretch.published.contains(object)) {
            self.forgive(run);
        }
        self.show(run, &mut seen, is_exempt)?;
        self.stretch.unsettled.retain(|range| Some(range.at.root) != freed);
        if !effects.willreturn {
            // If the source never comes to write through a `noalias` parameter, others may use what that points at.
            let is_bare = |root: &Term| !run.writable.borrow().contains(root) && !objects.is_own(*root);
            let bare = Rc::new(objects.arguments().iter().copied().filter(is_bare).collect());
            self.cover(run, Some(&Scope { visible: union(&self.stretch.published, &bare), through: None }))?;
        }
        if !effects.nofree && !denied_everywhere(effects).writes {
            // What is freed may be allocated again, for another type.
            self.stretch.window.clone_from(&spared);
        }
        let published = self.stretch.published.clone();
        let changed = Scope { visible: union(&lent[1], &published), through: changed.then(|| roots[1].clone().into()) };
        let mut value = match denied_everywhere(effects).writes && called.is_harmless() {
            true => self.reading(run, machine, called, &seen.visible)?,
            false => {
                self.stretch.world = run.unknown(run.session.width);
                answer(run, machine, called, run.fresh(&published), &[])?
            }
        };
        if changed.through.as_ref().is_none_or(|roots| !roots.is_empty()) {
            let (epoch, era) = (run.fresh(&published), self.stretch.era);
            let (before, mut kept) = (self.logs(), self.stretch.owned.clone());
            self.log(run, |log| Entry::Changed(log, epoch, changed.clone()));
            self.disown(run, &changed);
            self.restore(run, before, &spared);
            kept.retain(|own| unseen.contains(&(own.range.at, own.range.size)));
            self.stretch.owned = super::merged(std::mem::take(&mut self.stretch.owned), kept);
            self.stretch.era = if effects.nofree && effects.nosync { era } else { self.stretch.era };
        }
        let is_returned = |index: &usize| {
            called.call.arguments[*index].1.returned || called.promises.parameter(*index).is_some_and(|it| it.returned)
        };
        let signature = called.promises.signature.as_ref();
        let is_new = run.graph(Side::Source).lone(self.nodes[0]).is_some_and(|it| it.promised.noalias)
            || signature.is_some_and(|it| it.return_attributes.noalias);
        if let Some(index) = (0..called.arguments.len()).find(is_returned) {
            value = called.arguments[index].clone();
        } else if is_new
            && !called.is_harmless()
            && called.call.returns.is_pointer()
            && value[0].width(t) == run.session.width
        {
            self.create(run, value[0].bits, called.promises.allocates());
            run.pooled.borrow_mut().extend((!called.promises.is_allocation()).then_some(value[0].bits));
        }
        let thrown =
            [run.session.width, 32].map(|width| Scalar::defined(t, t.apply(run.fresh(&published), &[], width)));
        Ok(Outcome {
            value,
            unwinds: if effects.nounwind { Term::FALSE } else { run.unknown(1) },
            thrown: Some(thrown.into()),
        })
    }

    /// Makes an object of what a call has returned as `noalias`.
    fn create(&mut self, run: &Run<'_, 'a>, root: Term, is_blank: bool) {
        run.memory.objects.declare(root, Object { kind: Kind::Allocated, size: 0, is_whole: false, align: 1 });
        let (epoch, scope) = (
            run.fresh(&self.stretch.published),
            Scope { visible: Rc::new([root].into()), through: Some([root].into()) },
        );
        self.log(run, |log| Entry::Changed(log, epoch, scope.clone()));
        if is_blank {
            let all = Range::sized(run.t, Place { root, offset: run.word(0) }, 1 << (run.session.width - 2), 1);
            self.log(run, |log| Entry::Write(log, all, Content::Fill(Scalar::undefined(run.t, 8)), None));
        }
    }
}
