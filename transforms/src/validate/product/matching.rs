//! Whether an event of the target is the source's event.

use deorder_checker::frontend::llvm::read::ir::Callee;
use deorder_checker::program::Kind;

use super::gaps::{may_strengthen, widens};
use super::joint::Joint;
use crate::validate::claims;
use crate::validate::code::barriers::is_full_barrier;
use crate::validate::code::graph::{body_of, is_exact};
use crate::validate::machine::event::{Atomic, Called, Event, Operation};
use crate::validate::machine::stack::copied_type;
use crate::validate::machine::{Machine, Stop, Thread};
use crate::validate::session::{Halt, Run, SIDES, Step};
use crate::validate::state::memory::Log;
use crate::validate::state::objects::Set;
use crate::validate::state::scalar::Scalar;
use crate::validate::{Obligation, Open, Side};
use crate::values::Term;

/// Exposes the stack objects that two values point into, as partners if it can. Others are about to see the values.
pub fn reveal(run: &Run<'_, '_>, source: Term, target: Term) -> Step {
    let reached = [source, target].map(|bits| run.memory.objects.reach(bits));
    let singles =
        |side: Side| reached[side as usize].iter().filter_map(|&root| run.single(root)).filter(move |it| it.0 == side);
    let paired =
        singles(Side::Source).filter(|&own| run.pair(own, |other| singles(Side::Target).any(|it| it == other))).count();
    if paired > 0 || run.expose(reached.iter().flat_map(|set| set.iter().copied())) {
        Err(Halt::Learned)
    } else {
        Ok(())
    }
}

fn same(run: &Run<'_, '_>, joint: &Joint<'_>, source: &[Scalar], target: &[Scalar], what: impl Fn() -> String) -> Step {
    let t = run.t;
    if source.iter().map(|it| it.width(t)).eq(target.iter().map(|it| it.width(t))) {
        source.iter().zip(target).try_for_each(|(own, other)| reveal(run, own.bits, other.bits))?;
        // What others have left undefined may be poison, which is worse than `undef`.
        let is_no_worse = |own: &Scalar, other: &Scalar| {
            let gained = t.nonzero(t.and(t.and(own.undef, other.taint), t.not(t.or(own.taint, other.undef))));
            t.and(own.allows(t, *other), t.or(own.poison, t.not(gained)))
        };
        match source.iter().zip(target).find(|(own, other)| !run.session.proves(&joint.facts, is_no_worse(own, other)))
        {
            None => return Ok(()),
            Some((own, other)) => log::debug!("the source has {} and the target {}", own.show(t), other.show(t)),
        }
    }
    Err(Open::new(Obligation::Value, format!("{} may differ", what())).into())
}

/// Checks two events and their operands. If they leave the function, it checks memory too.
pub fn check<'r, 'a>(run: &'r Run<'r, 'a>, joint: &mut Joint<'a>, stops: [&Stop<'r, 'a>; 2]) -> Step {
    let [source, target] = stops.map(|stop| &stop.event);
    let alike = match (source, target) {
        (Event::Atomic(source), Event::Atomic(target)) => atomics(run, joint, source, target)?,
        (Event::Fence(old), Event::Fence(new)) => {
            widens(old.scope, new.scope) && may_strengthen(run, Kind::Fence, old.mode, new.mode)
        }
        (Event::Call(source), Event::Call(target)) => calls(run, joint, source, target)?,
        (Event::Return(old), Event::Return(new)) | (Event::Unwind(old), Event::Unwind(new)) => {
            same(run, joint, old, new, || "the result".to_owned())?;
            return joint.leave(run, old, matches!(source, Event::Unwind(_)));
        }
        _ => false,
    };
    if !alike {
        let reason = format!("the source has {} where the target has {}", source.describe(), target.describe());
        return Err(Open::new(Obligation::Events, reason).into());
    }
    claims::aliasing::record_event(run, joint.nodes, &joint.facts);
    Ok(())
}

fn atomics<'r, 'a>(
    run: &'r Run<'r, 'a>,
    joint: &Joint<'a>,
    source: &Atomic<'r, 'a>,
    target: &Atomic<'r, 'a>,
) -> Step<bool> {
    let (t, (old, new)) = (run.t, (source.ordering, target.ordering));
    let (kind, alike) = match (source.operation, target.operation) {
        (Operation::Load, Operation::Load) => (Kind::Read, true),
        (own @ Operation::Store { .. }, other) => (Kind::Write, own == other),
        (Operation::Update(_), Operation::Update(_)) => (Kind::Update, true),
        (Operation::Compare { weak, failure }, Operation::Compare { weak: other, failure: stronger }) => {
            (Kind::Update, (weak || !other) && may_strengthen(run, Kind::Read, failure, stronger))
        }
        _ => return Ok(false),
    };
    let is_ordered = widens(old.scope, new.scope) && may_strengthen(run, kind, old.mode, new.mode);
    // With less alignment, or as a vector, it may no longer be one instruction.
    let is_whole = |it: &Atomic<'r, 'a>| it.range.bytes(t) <= Some(it.range.align) && it.ty.bits().is_some();
    if !alike || !is_ordered || old.volatile != new.volatile || source.range.size != target.range.size {
        return Ok(false);
    }
    if is_whole(source) && !is_whole(target) {
        return Err(Open::new(
            Obligation::Unsupported,
            "an atomic or volatile access may no longer be one instruction",
        )
        .into());
    }
    let [own, other] = [source, target].map(|atomic| [Scalar::defined(t, atomic.range.at.address(t))]);
    same(run, joint, &own, &other, || "the address of an atomic or volatile access".to_owned())?;
    let what = || "the value that an atomic or volatile access writes".to_owned();
    if !matches!(source.operation, Operation::Update(_)) {
        return same(run, joint, &source.operands, &target.operands, what).map(|()| true);
    }
    // `add 0` and `or 0` are one update.
    let found = Scalar::defined(t, t.apply(run.fresh(&Set::default()), &[], source.operands[0].width(t)));
    let written = |side: Side, atomic| {
        Machine::new(run, side, joint.nodes[side as usize], Thread::new(Log::BLANK), joint.stretch.era)
            .apply(atomic, found, Term::FALSE)
            .1
    };
    same(run, joint, &[written(Side::Source, source)], &[written(Side::Target, target)], what).map(|()| true)
}

fn calls<'r, 'a>(
    run: &'r Run<'r, 'a>,
    joint: &mut Joint<'a>,
    source: &Called<'r, 'a>,
    target: &Called<'r, 'a>,
) -> Step<bool> {
    let is_barrier = |side: Side, called: &Called<'r, 'a>| {
        run.session.module(side).is_x86()
            && is_full_barrier(run.graph(side).function(joint.nodes[side as usize]), called.call)
    };
    if is_barrier(Side::Source, source) && is_barrier(Side::Target, target) {
        return Ok(true);
    }
    let t = run.t;
    let alike = match (&source.call.callee, &target.call.callee, source.callee.zip(target.callee)) {
        (Callee::Assembly(own), Callee::Assembly(other), _) => own == other,
        (.., Some((own, other))) if source.name.and(target.name).is_some() => own == other,
        (.., Some((own, other))) => run.session.proves(&joint.facts, t.eq(own, other)),
        _ => false,
    };
    let types = |called: &Called<'r, 'a>| called.call.arguments.iter().map(|argument| &argument.0.ty);
    if !alike
        || source.call.variadic != target.call.variadic
        || !types(source).eq(types(target))
        || source.call.returns != target.call.returns
    {
        return Ok(false);
    }
    for (index, (own, other)) in source.arguments.iter().zip(&target.arguments).enumerate() {
        match copied_type(&source.call.arguments[index].1) {
            None => same(run, joint, own, other, || {
                format!("argument {} of {}", index + 1, Event::Call(source.clone()).describe())
            })?,
            Some(ty) => {
                // The callee gets a copy, so only the bytes matter.
                let copy = |side: Side, pointer: Scalar| {
                    let thread = joint.threads[side as usize].clone();
                    let mut machine = Machine::new(run, side, joint.nodes[side as usize], thread, joint.stretch.era);
                    machine.copied_bytes(pointer, ty.size)
                };
                let (own, other) = (copy(Side::Source, own[0])?, copy(Side::Target, other[0])?);
                let (own, other): (Vec<Scalar>, Vec<Scalar>) =
                    crate::validate::state::scalar::zip(t, &own, &other).into_iter().unzip();
                same(run, joint, &own, &other, || format!("the copy that is argument {} of a call", index + 1))?;
                own.iter().for_each(|part| joint.publish(run, part.bits));
            }
        }
    }
    claims::calls::check(run, joint.nodes, [source, target])?;
    Ok(true)
}

/// Expands a call of the source that the target is not about to make, and tells whether the source waits at one. What the
/// target does in the meantime may be the callee's work.
pub fn expand_source<'r, 'a>(run: &'r Run<'r, 'a>, source: &Stop<'r, 'a>, target: &[Stop<'r, 'a>]) -> bool {
    let Event::Call(called) = &source.event else { return false };
    let is_shared = target
        .iter()
        .filter(|it| run.t.and(source.guard, it.guard) != Term::FALSE)
        .any(|it| matches!(&it.event, Event::Call(other) if other.callee == called.callee));
    let name =
        called.name.filter(|name| !is_shared && body_of(run.session.module(Side::Source), called.call, name).is_some());
    let site = run.graph(Side::Source).site(source.node);
    name.is_some_and(|name| run.hints.borrow_mut().expanded.insert((Side::Source, site), name).is_none())
}

/// Expands a call at which the versions differ, and tells whether there is one.
pub fn expand<'r, 'a>(run: &'r Run<'r, 'a>, stops: [&Stop<'r, 'a>; 2]) -> bool {
    let callees = SIDES.map(|side| match &stops[side as usize].event {
        Event::Call(called) => {
            called.name.filter(|name| body_of(run.session.module(side), called.call, name).is_some())
        }
        _ => None,
    });
    let target = run.session.module(Side::Target);
    let callees = match callees {
        [old, Some(new)] if !is_exact(target, new) => [old.filter(|&old| old != new), None],
        _ => callees,
    };
    let mut is_new = false;
    for (side, name) in SIDES.into_iter().zip(callees).filter_map(|(side, name)| Some((side, name?))) {
        if !is_new || callees[0] == callees[1] {
            let site = run.graph(side).site(stops[side as usize].node);
            is_new |= run.hints.borrow_mut().expanded.insert((side, site), name).is_none();
        }
    }
    is_new
}
