//! The target's aliasing metadata must follow from the source's.
//!
//! Each access of the target stands for some accesses of the source to the same bytes. Its type must be
//! theirs, or one that aliases more. If the scopes of two of the target's accesses keep them apart, then
//! those that they stand for must be kept apart in the source.

use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::{Metadata, Node};
use deorder_checker::text::Span;
use rustc_hash::FxHashMap;

use super::labels::Label;
use crate::validate::machine::{Access, Action};
use crate::validate::session::{Facts, Run, SIDES};
use crate::validate::state::memory::Range;
use crate::validate::{Obligation, Open, Side};
use crate::values::Term;

/// An access that has been run.
pub struct Record {
    step: u64,
    guard: Term,
    facts: Facts,
    label: Rc<Label>,
    writes: bool,
    span: Span,
    subject: Subject,
}

#[derive(PartialEq)]
enum Subject {
    Bytes(Range),
    /// An event of the target, with the label of the source's.
    Event(Rc<Label>),
}

pub fn record(run: &Run<'_, '_>, side: Side, before: Term, facts: &Facts, accesses: &[Access]) {
    let matters = |access: &&Access| {
        access.action != Action::Reset && (side == Side::Source || *access.label != Label::default())
    };
    let records =
        accesses.iter().filter(matters).filter(|it| facts.reduce(run.t, it.guard) != Term::FALSE).map(|access| {
            Record {
                step: run.step.get().0,
                guard: run.t.and(before, access.guard),
                facts: facts.clone(),
                label: access.label.clone(),
                writes: access.action != Action::Read,
                span: access.span,
                subject: Subject::Bytes(access.range),
            }
        });
    run.records.borrow_mut()[side as usize].extend(records);
}

pub fn record_event(run: &Run<'_, '_>, nodes: [usize; 2], facts: &Facts) {
    let label = run.labels.of_event(Side::Target, nodes[1]);
    if *label != Label::default() {
        let (span, subject) =
            (run.graph(Side::Target).span(nodes[1]), Subject::Event(run.labels.of_event(Side::Source, nodes[0])));
        run.records.borrow_mut()[1].push(Record {
            step: 0,
            guard: Term::TRUE,
            facts: facts.clone(),
            label,
            writes: true,
            span,
            subject,
        });
    }
}

/// Which of the source's accesses to the same bytes an access may stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Any,
    /// One of the same kind between the same events, if there is one.
    Twin,
    /// The last of those.
    LastTwin,
}

/// Sets of the source's labels. Whenever the target's access happens, each set has one whose access does.
fn partners(run: &Run<'_, '_>, record: &Record, source: &[Record], choice: Choice) -> Vec<Vec<Rc<Label>>> {
    let range = match &record.subject {
        Subject::Event(label) => return vec![vec![label.clone()]],
        Subject::Bytes(range) => *range,
    };
    let t = run.t;
    let meeting = |other: &Record| match other.subject {
        Subject::Bytes(own) if other.writes || !record.writes => run.memory.meet(own, range),
        _ => Term::FALSE,
    };
    let is_same = |other: &Record| {
        matches!(other.subject, Subject::Bytes(own) if own.at == range.at) || meeting(other) == Term::TRUE
    };
    let mut near: Vec<&Record> =
        source.iter().filter(|other| meeting(other) != Term::FALSE && is_same(other)).collect();
    let (guard, is_now) = (record.facts.reduce(t, record.guard), |other: &&Record| other.step == record.step);
    if near.is_empty() {
        // The address may have been computed in another way.
        let happens = |other: &Record| t.all([guard, record.facts.reduce(t, other.guard)]);
        near = source.iter().filter(|other| meeting(other) != Term::FALSE && happens(other) != Term::FALSE).collect();
        near.retain(|other| run.session.proves(&record.facts, t.implies(happens(other), meeting(other))));
    }
    near.retain(|other| t.and(guard, record.facts.reduce(t, other.guard)) != Term::FALSE);
    let is_sure = |other: &&&Record| t.implies(guard, record.facts.reduce(t, other.guard)) == Term::TRUE;
    let is_twin = |other: &&Record| is_now(other) && other.writes == record.writes;
    let covers = |other: &&&Record| matches!(other.subject, Subject::Bytes(own) if own.size == range.size || own.bytes(t).zip(range.bytes(t)).is_some_and(|(own, wanted)| own >= wanted));
    if choice != Choice::Any
        && let Some(last) = near.iter().rposition(|other| is_twin(other) && is_sure(&other))
    {
        let first = if choice == Choice::LastTwin && covers(&&near[last]) { last } else { 0 };
        near = near[first..].iter().copied().filter(is_twin).collect();
    }
    if record.label.invariant {
        near.retain(|other| covers(&other));
    }
    let mut sets: Vec<Vec<Rc<Label>>> = near
        .iter()
        .filter(is_sure)
        .filter(|other| choice == Choice::Any || covers(other))
        .map(|other| vec![other.label.clone()])
        .collect();
    let now: Vec<&Record> = near.iter().copied().filter(is_now).collect();
    sets.push(if now.is_empty() { near } else { now }.iter().map(|other| other.label.clone()).collect());
    sets.retain(|set| !set.is_empty());
    sets.dedup();
    sets
}

/// Whether the target's tag aliases all that the source's does.
fn generalizes(run: &Run<'_, '_>, old: Node, new: Node) -> bool {
    let [source, target] = SIDES.map(|side| run.session.module(side));
    // A last operand of 1 says that the memory never changes. The new form of a tag has a size before it.
    let is_constant = |side: Side, tag: Node| {
        let module = run.session.module(side);
        let is_new = |base: Node| matches!(module.operands(base).first(), Some(Metadata::Node(_)));
        match module.operands(tag)[..] {
            [Metadata::Node(base), _, _, Metadata::Int(1)] => !is_new(base),
            [_, _, _, _, Metadata::Int(1)] => true,
            _ => false,
        }
    };
    let is_within = |&(ty, offset): &(Node, i128)| {
        source.access_path(old).iter().any(|own| own.1 == offset && source.digest(own.0) == target.digest(ty))
    };
    (is_constant(Side::Source, old) || !is_constant(Side::Target, new))
        && target.access_path(new).first().is_none_or(is_within)
}

pub fn check(run: &Run<'_, '_>) -> Result<(), Open> {
    let [source, target] = &*run.records.borrow();
    let fails = |record: &Record, what: &str| {
        Open::new(Obligation::Attribute, format!("the target's {what} does not follow from the source"))
            .at(Side::Target, record.span)
    };
    let strays = run.strays.borrow();
    if strays.iter().any(|&(_, root, is_accessed)| !strays.contains(&(Side::Source, root, is_accessed))) {
        return Err(Open::new(
            Obligation::Value,
            "a pointer of the target is based on another object than the source's",
        ));
    }
    let (mut tags, mut scoped) = (FxHashMap::default(), Vec::new());
    for (index, record) in target.iter().enumerate() {
        run.session.check_budget()?;
        let (own, sets) = (&record.label, partners(run, record, source, Choice::Any));
        if sets.is_empty() && run.session.proves(&record.facts, run.t.not(record.guard)) {
            continue;
        }
        if own.invariant && !sets.iter().any(|set| set.iter().all(|label| label.invariant)) {
            return Err(fails(record, "`!invariant.load`"));
        }
        if let Some(new) = own.tbaa {
            let mut implies = |label: &Rc<Label>| {
                label.tbaa.is_some_and(|old| *tags.entry((old, new)).or_insert_with(|| generalizes(run, old, new)))
            };
            // C's `char` aliases all that the program has.
            let says_nothing = || {
                let module = run.session.module(Side::Target);
                module
                    .access_path(new)
                    .first()
                    .is_none_or(|it| module.operands(it.0).contains(&Metadata::Text("omnipotent char")))
            };
            // Memory may change its type, so another access to the same bytes says little.
            let is_overwritten = target[index + 1..]
                .iter()
                .take_while(|it| it.step == record.step)
                .any(|it| it.writes && it.subject == record.subject);
            let choice = if record.writes && !is_overwritten { Choice::LastTwin } else { Choice::Twin };
            let sets = partners(run, record, source, choice);
            let is_justified = sets.iter().any(|set| set.iter().all(&mut implies))
                || says_nothing() && sets.iter().flatten().all(|label| label.tbaa.is_none());
            if !is_justified {
                return Err(fails(record, "`!tbaa`"));
            }
        }
        let root = if let Subject::Bytes(range) = record.subject { Some(range) } else { None };
        let entry = (own.clone(), sets, record.writes, root);
        if (!own.inside.is_empty() || !own.outside.is_empty()) && !scoped.iter().any(|(known, _)| *known == entry) {
            scoped.push((entry, record));
        }
    }
    for (index, ((a, first, a_writes, a_range), record)) in scoped.iter().enumerate() {
        for ((b, second, b_writes, b_range), other) in &scoped[..=index] {
            let lasts = || a.is_in_loop && b.is_in_loop && a.across_rounds().excludes(&b.across_rounds());
            let cannot_meet = || {
                a_range.zip(*b_range).is_some_and(|(a, b)| match lasts() {
                    true => !run.memory.objects.may_meet(a.at.root, b.at.root),
                    false => run.memory.meet(a, b) == Term::FALSE,
                })
            };
            // What holds between two rounds of a loop in the target must hold between two in the source.
            let is_kept_apart = |a: &Label, b: &Label, across_rounds: bool| match across_rounds {
                true => run.labels.are_apart(&a.across_rounds(), &b.across_rounds()),
                false => run.labels.are_apart(a, b),
            };
            let follows = |across_rounds: bool| {
                let all = |a: &Vec<Rc<Label>>, b: &Vec<Rc<Label>>| {
                    a.iter().all(|a| b.iter().all(|b| is_kept_apart(a, b, across_rounds)))
                };
                first.iter().any(|a| second.iter().any(|b| all(a, b)))
            };
            if (*a_writes || *b_writes) && a.excludes(b) && !cannot_meet() && !follows(lasts()) {
                log::debug!("{a:?} stands for {first:?}, and {b:?} for {second:?}");
                return Err(fails(record, "`!noalias` or `!alias.scope`").at(Side::Target, other.span));
            }
        }
    }
    Ok(())
}
