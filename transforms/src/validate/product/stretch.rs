//! What must be true of plain memory when others can see it or change it.
//!
//! With no race, others read this thread's bytes only after a release, and it sees theirs only after an
//! acquire. So at a release the two memories must agree. At both, the target must have written only bytes
//! that the source has written since its last release, or it could race where the source does not.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::joint::Joint;
use super::matching::reveal;
use crate::validate::machine::{Access, Action};
use crate::validate::session::{Run, Step};
use crate::validate::state::memory::{Content, Entry, Log, Range, Reader, Scope};
use crate::validate::state::objects::{Kind, Place, union};
use crate::validate::state::scalar::{Scalar, zip};
use crate::validate::{Obligation, Open, Side};
use crate::values::Term;

/// The bytes of a range as one range of fixed size, with the condition that it is among them.
fn sample(run: &Run<'_, '_>, range: Range, largest: u64) -> (Term, Range) {
    if range.bytes(run.t).is_some_and(|bytes| bytes <= largest) {
        return (Term::TRUE, range);
    }
    let index = run.unknown(run.session.width);
    (run.t.ult(index, range.size), Range::sized(run.t, range.at.plus(run.t, index), 1, 1))
}

pub fn differs() -> Open {
    Open::new(Obligation::Memory, "others may see different memory")
}

impl<'a> Joint<'a> {
    pub fn logs(&self) -> [Log; 2] {
        self.threads.each_ref().map(|thread| thread.shared)
    }

    /// Adds an entry to both logs.
    pub fn log(&mut self, run: &Run<'_, 'a>, entry: impl Fn(Log) -> Entry) {
        self.threads.iter_mut().for_each(|thread| thread.shared = run.memory.add(entry(thread.shared)));
    }

    pub fn publish(&mut self, run: &Run<'_, 'a>, bits: Term) {
        self.stretch.published = union(&self.stretch.published, &run.memory.objects.reach(bits));
    }

    /// All that another thread can reach.
    pub fn public(&self) -> Scope {
        Scope { visible: self.stretch.published.clone(), through: None }
    }

    /// Whether the two logs agree on a range. What its bytes point at is published.
    pub fn agrees(&mut self, run: &Run<'_, 'a>, logs: [Log; 2], range: Range) -> Step<bool> {
        const LARGEST: u64 = 256;
        let (t, (is_inside, range)) = (run.t, sample(run, range, LARGEST));
        let [source, target] = logs.map(|log| run.memory.read(log, range, Reader::Exact));
        let parts = zip(t, &source, &target);
        for (own, other) in &parts {
            reveal(run, own.bits, other.bits)?;
            self.publish(run, own.bits);
            self.publish(run, other.bits);
        }
        let agrees = run
            .session
            .proves(&self.facts, t.implies(is_inside, t.all(parts.iter().map(|(own, other)| own.allows(t, *other)))));
        if let Some((own, other)) = parts.iter().find(|(own, other)| !agrees && own != other) {
            log::debug!(
                "at {} the source has {} and the target {}",
                t.show(range.at.address(t), 3),
                own.show(t),
                other.show(t)
            );
        }
        Ok(agrees)
    }

    /// Compares the ranges in a scope, which grows with what they publish. It gives those that differ.
    pub fn compare(
        &mut self,
        run: &Run<'_, 'a>,
        logs: [Log; 2],
        scope: &mut Scope,
        is_exempt: impl Fn(&Range) -> bool,
    ) -> Step<Vec<Range>> {
        let mut different = Vec::new();
        loop {
            scope.visible = union(&scope.visible, &self.stretch.published);
            let is_due = |range: &&Range| !is_exempt(range) && run.memory.is_in(scope, range.at.root) != Some(false);
            let due: Vec<Range> = self.stretch.unsettled.iter().filter(is_due).copied().collect();
            if due.is_empty() {
                self.stretch.unsettled.extend(&different);
                return Ok(different);
            }
            for range in due {
                self.stretch.unsettled.remove(&range);
                different.extend((!self.agrees(run, logs, range)?).then_some(range));
            }
        }
    }

    /// Whether the source has written all the bytes of a write, in a way that lets the target make it.
    fn owns(&self, run: &Run<'_, 'a>, guard: Term, range: Range, action: Action) -> bool {
        const LARGEST: u64 = 64;
        let (t, (is_inside, bytes)) = (run.t, sample(run, range, LARGEST));
        let near = self.stretch.owned.iter().filter(|own| run.memory.meet(own.range, range) != Term::FALSE);
        let near: Vec<(Term, &Rc<Access>)> = near.map(|own| (self.facts.reduce(t, own.guard), own)).collect();
        let is_written = |index: u64| {
            let address = bytes.at.shifted(t, index.into()).address(t);
            t.any(
                near.iter()
                    .filter(|it| it.1.action == Action::Write)
                    .map(|(guard, own)| t.and(*guard, own.range.has(t, address))),
            )
        };
        let mut goal = t.all((0..bytes.bytes(t).unwrap_or(1)).map(is_written));
        // Others may see each value of an `unordered` store, so the source must have stored that value.
        if let Action::Unordered(value) = action {
            let last = Scalar::join(t, &run.memory.read(self.threads[0].shared, range, Reader::Exact));
            let happens_here = |store: &Access| match store.action {
                Action::Unordered(_) if store.range.size == range.size => {
                    t.and(self.facts.reduce(t, store.guard), t.eq(store.range.at.address(t), range.at.address(t)))
                }
                _ => Term::FALSE,
            };
            let is_stored = t.any(near.iter().filter_map(|(_, own)| {
                let Action::Unordered(stored) = own.action else { return None };
                (own.range.size == range.size)
                    .then(|| t.and(happens_here(own), t.or(stored.allows(t, value), last.allows(t, value))))
            }));
            let [old, new] = [&self.stretch.owned, &self.stretch.unordered]
                .map(|stores| t.weighted(0, stores.iter().map(|it| (t.zext(happens_here(it), 16), 1)), 16));
            goal = t.or(goal, t.and(is_stored, t.ule(new, old)));
        }
        run.session.proves(&self.facts, t.implies(t.and(self.facts.reduce(t, guard), is_inside), goal))
    }

    /// Checks the target's writes in a scope, or all of them.
    pub fn cover(&mut self, run: &Run<'_, 'a>, scope: Option<&Scope>) -> Step {
        for write in std::mem::take(&mut self.stretch.uncovered) {
            if scope.is_some_and(|scope| run.memory.is_in(scope, write.range.at.root) == Some(false)) {
                self.stretch.uncovered.push(write);
            } else if !self.owns(run, write.guard, write.range, write.action) {
                let reason =
                    "the target may write bytes that the source does not write between the same synchronizations";
                return Err(Open::new(Obligation::Memory, reason).at(Side::Target, write.span).into());
            }
        }
        Ok(())
    }

    /// Lets others see the memory in a scope.
    pub fn show(&mut self, run: &Run<'_, 'a>, scope: &mut Scope, is_exempt: impl Fn(&Range) -> bool) -> Step {
        if !self.compare(run, self.logs(), scope, is_exempt)?.is_empty() {
            return Err(differs().into());
        }
        self.cover(run, Some(scope))
    }

    /// Others may now use what they have seen, and free it.
    pub fn disown(&mut self, run: &Run<'_, 'a>, scope: &Scope) {
        let is_argument = |root: &&Term| matches!(run.memory.objects.kind(**root), Some(Kind::Argument { .. }));
        run.hints.borrow_mut().lent.extend(scope.visible.iter().filter(is_argument));
        let is_aged = |root: &Term| scope.through.is_none() && run.memory.objects.is_own(*root);
        let aged = self.stretch.owned.iter().map(|own| own.range.at.root).filter(is_aged).collect();
        self.stretch.aged = union(&self.stretch.aged, &Rc::new(aged));
        for writes in [&mut self.stretch.owned, &mut self.stretch.unordered] {
            writes.retain(|own| {
                !is_aged(&own.range.at.root) && run.memory.is_in(scope, own.range.at.root) == Some(false)
            });
        }
        self.stretch.era = run.unknown(run.session.width);
    }

    /// Forgets the target's writes to its own objects that nobody knows of yet.
    pub fn forgive(&mut self, run: &Run<'_, 'a>) {
        let is_secret = |root: Term| run.is_scratch(root) && !self.stretch.published.contains(&root);
        self.stretch.uncovered.retain(|write| !is_secret(write.range.at.root));
    }

    /// What a fence orders. The memory of a `noalias` parameter is hidden only while the function runs, and a fence also
    /// orders it with the relaxed accesses that the caller makes before and after.
    fn fenced(&self, run: &Run<'_, 'a>) -> Scope {
        let objects = &run.memory.objects;
        let lent = objects.arguments().iter().copied().filter(|&root| !objects.is_own(root)).collect();
        Scope { visible: union(&self.stretch.published, &Rc::new(lent)), through: None }
    }

    /// A release fence. It covers the objects that a relaxed store publishes later, too.
    pub fn release_fence(&mut self, run: &Run<'_, 'a>) -> Step {
        self.forgive(run);
        let scope = self.fenced(run);
        let mut scope = self.release_in(run, scope)?;
        let own: BTreeSet<Term> =
            run.memory.objects.hiding().iter().copied().filter(|&root| run.memory.objects.is_own(root)).collect();
        for &root in own.iter().filter(|&&root| run.memory.objects.kind(root) == Some(Kind::Stack(None))) {
            let [old, new] = self.logs().map(|log| run.is_alive(log, Place { root, offset: run.word(0) }));
            if !run.session.proves(&self.facts, run.t.implies(old, new)) {
                return Err(
                    Open::new(Obligation::Memory, "a stack object starts its life only after a release fence").into()
                );
            }
        }
        scope.visible = union(&scope.visible, &Rc::new(own));
        self.let_go(run, &scope);
        Ok(())
    }

    /// A release store or update of these operands. It covers only the objects that are public once it is made.
    pub fn release_access(&mut self, run: &Run<'_, 'a>, operands: &[Scalar]) -> Step {
        let known = self.stretch.published.clone();
        operands.iter().for_each(|operand| self.publish(run, operand.bits));
        self.compare(run, self.logs(), &mut self.public(), |_| false)?;
        let is_new =
            |root: Term| run.is_scratch(root) && self.stretch.published.contains(&root) && !known.contains(&root);
        self.stretch.uncovered.retain(|write| !is_new(write.range.at.root));
        let scope = self.release_in(run, self.public())?;
        self.let_go(run, &scope);
        Ok(())
    }

    /// Gives the memory in a scope to others. The result has what that memory leads to, too.
    fn release_in(&mut self, run: &Run<'_, 'a>, mut scope: Scope) -> Step<Scope> {
        self.show(run, &mut scope, |_| false)?;
        self.disown(run, &scope);
        Ok(scope)
    }

    /// From now on a plain read in the scope may race.
    fn let_go(&mut self, run: &Run<'_, 'a>, scope: &Scope) {
        let epoch = run.fresh(&self.stretch.published);
        self.log(run, |log| Entry::Released(log, epoch, scope.clone()));
    }

    /// Others may have changed any byte but those that the source has written, and not released.
    pub fn acquire(&mut self, run: &Run<'_, 'a>, is_fence: bool) -> Step {
        let (mut scope, before) = (if is_fence { self.fenced(run) } else { self.public() }, self.logs());
        if is_fence {
            // The pool may have handed the memory out by a relaxed access, which only this fence makes an acquire.
            scope.visible = union(&scope.visible, &Rc::new(run.pooled.borrow().clone()));
        }
        let different = self.compare(run, before, &mut scope, |_| false)?;
        self.cover(run, Some(&scope))?;
        if !different.iter().all(|&range| self.owns(run, Term::TRUE, range, Action::Write)) {
            return Err(differs().into());
        }
        let epoch = run.fresh(&self.stretch.published);
        self.log(run, |log| Entry::Changed(log, epoch, scope.clone()));
        let is_kept = |own: &&Rc<Access>| {
            own.action == Action::Write && run.memory.is_in(&scope, own.range.at.root) != Some(false)
        };
        let kept: Vec<Rc<Access>> = self.stretch.owned.iter().filter(is_kept).cloned().collect();
        self.restore(run, before, &kept);
        self.stretch.forget_types(|_| true);
        self.stretch.era = run.unknown(run.session.width);
        Ok(())
    }

    /// Gives the bytes of some accesses of the source what they held in these earlier logs.
    pub fn restore(&mut self, run: &Run<'_, 'a>, before: [Log; 2], accesses: &[Rc<Access>]) {
        let mut seen = FxHashSet::default();
        for access in accesses {
            let (guard, range) = (self.facts.reduce(run.t, access.guard), access.range);
            if seen.insert((guard, range)) {
                for (thread, log) in self.threads.iter_mut().zip(before) {
                    thread.shared = run.memory.write(thread.shared, guard, range, Content::Copy(log, range));
                }
            }
        }
    }

    /// The caller sees all that outlives the call.
    pub fn leave(&mut self, run: &Run<'_, 'a>, result: &[Scalar], unwinds: bool) -> Step {
        let objects = &run.memory.objects;
        result.iter().for_each(|part| self.publish(run, part.bits));

        let is_dead = |range: &Range| match objects.kind(range.at.root) {
            Some(Kind::Argument { dead_on_return, dead_on_unwind, .. }) => {
                if unwinds {
                    dead_on_unwind
                } else {
                    dead_on_return
                }
            }
            kind => matches!(kind, Some(Kind::Stack(_))),
        };
        self.show(run, &mut Scope { visible: objects.arguments(), through: None }, is_dead)?;
        self.forgive(run);
        self.cover(run, None)
    }
}
