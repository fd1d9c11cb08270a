//! A state of the two versions together.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use deorder_checker::frontend::llvm::read::ir::Ordering;

use super::merged;
use crate::validate::claims::labels::Label;
use crate::validate::machine::control::distinction;
use crate::validate::machine::{Access, Action, Thread};
use crate::validate::session::{Facts, Name, Run};
use crate::validate::state::memory::Range;
use crate::validate::state::objects::{Set, union};
use crate::values::Term;

/// What has happened to memory since others last saw it. The guards of its accesses are those of whole paths.
#[derive(Clone)]
pub struct Stretch<'a> {
    /// The two memories are known to agree outside these ranges.
    pub unsettled: BTreeSet<Range>,
    /// The target's writes that are not yet known to be to bytes that the source writes.
    pub uncovered: Vec<Rc<Access>>,
    /// The source's writes since it last released their bytes.
    pub owned: Vec<Rc<Access>>,
    /// The target's `unordered` stores in that time. Others may see each, so it must not have more than the source.
    pub unordered: Vec<Rc<Access>>,
    /// The source's latest accesses, whose metadata may keep them apart from the next ones.
    pub window: Vec<Rc<Access>>,
    /// The target's latest reads, which may have been lifted out of the next loop.
    pub lifted: Vec<Range>,
    /// The objects that can hide, and that others may know of.
    pub published: Set,
    /// The unpublished objects that the source wrote before a release. A relaxed store may yet publish one, and then
    /// its reader relies on that release.
    pub aged: Set,
    /// It changes when others may have freed memory.
    pub era: Term,
    /// It changes with each event that does more than read.
    pub world: Term,
    /// The target's last event, if it is a fence and the source has touched nothing since.
    pub fence: Option<Ordering<'a>>,
}

impl Stretch<'_> {
    pub fn new(run: &Run<'_, '_>) -> Self {
        let (unsettled, uncovered, owned, unordered, window, lifted, published, aged) = Default::default();
        Stretch {
            unsettled,
            uncovered,
            owned,
            unordered,
            window,
            lifted,
            published,
            aged,
            era: run.word(0),
            world: run.word(0),
            fence: None,
        }
    }

    /// Forgets the types of the earlier accesses whose bytes may have been given another.
    pub fn forget_types(&mut self, is_affected: impl Fn(&Access) -> bool) {
        for access in self.window.iter_mut().filter(|it| it.label.tbaa.is_some() && is_affected(it)) {
            let label = Rc::new(Label { tbaa: None, path: Default::default(), ..Label::clone(&access.label) });
            *access = Rc::new(Access { label, ..Access::clone(access) });
        }
    }

    /// Forgets the scopes of earlier accesses, which say nothing about another round of a loop.
    pub fn renew_scopes(&mut self) {
        self.window
            .iter_mut()
            .for_each(|it| *it = Rc::new(Access { label: Rc::new(it.label.unscoped()), ..Access::clone(it) }));
    }
}

#[derive(Clone)]
pub struct Joint<'a> {
    pub nodes: [usize; 2],
    pub threads: [Thread; 2],
    /// The branches that lead here. No two states that are merged have guards that hold together.
    pub guard: Term,
    /// The guard, and what follows if the source has had no undefined behaviour.
    pub facts: Facts,
    pub stretch: Stretch<'a>,
    /// On every path here, each side has moved at this visit or later. Visits count from 1.
    pub progress: [usize; 2],
    /// For each loop of the source, by its header, the latest visit from which some path here has gone round it.
    pub rounds: BTreeMap<usize, usize>,
    pub dominator: Option<usize>,
}

impl<'a> Joint<'a> {
    pub fn merge(&mut self, run: &Run<'_, 'a>, other: Joint<'a>) {
        let (t, [own, theirs]) =
            (run.t, [(self.guard, other.guard), (other.guard, self.guard)].map(|(a, b)| distinction(run.t, a, b)));
        for (thread, other) in self.threads.iter_mut().zip(other.threads) {
            thread.merge(run, theirs, other);
        }
        let (common, mut rest): (Vec<Term>, Vec<Term>) = self.facts.0.iter().partition(|&&fact| other.facts.has(fact));
        rest.iter_mut().for_each(|fact| *fact = t.implies(own, *fact));
        rest.extend(other.facts.0.iter().filter(|&&fact| !self.facts.has(fact)).map(|&fact| t.implies(theirs, fact)));
        self.guard = t.or(self.guard, other.guard);
        self.facts = Facts(Rc::new(common)).with(t, rest.into_iter().chain([self.guard]));
        self.progress = [0, 1].map(|side| self.progress[side].min(other.progress[side]));
        for (header, visit) in other.rounds {
            self.rounds.entry(header).and_modify(|own| *own = visit.max(*own)).or_insert(visit);
        }
        let (a, b) = (std::mem::replace(&mut self.stretch, Stretch::new(run)), other.stretch);
        self.stretch = Stretch {
            unsettled: &a.unsettled | &b.unsettled,
            uncovered: merged(a.uncovered, b.uncovered),
            owned: merged(a.owned, b.owned),
            unordered: merged(a.unordered, b.unordered),
            window: merged(a.window, b.window),
            lifted: a.lifted,
            published: union(&a.published, &b.published),
            aged: union(&a.aged, &b.aged),
            era: t.ite(theirs, b.era, a.era),
            world: t.ite(theirs, b.world, a.world),
            fence: a.fence.filter(|_| a.fence == b.fence),
        };
    }

    /// What the source's metadata says of its new accesses: for each pair that is kept apart, when both happen and that they are.
    pub fn keep_apart(&mut self, run: &Run<'_, 'a>, accesses: &[Access], renewals: &[usize]) -> Vec<(Term, Term)> {
        const WINDOW: usize = 96;
        let (t, mut apart) = (run.t, Vec::new());
        for (index, new) in accesses.iter().enumerate() {
            if renewals.contains(&index) {
                self.stretch.renew_scopes();
            }
            let new = Access { guard: t.and(self.guard, new.guard), ..new.clone() };
            for old in self.stretch.window.iter().filter(|old| old.action != Action::Read || new.action != Action::Read)
            {
                let mut roots = [old.range.at.root, new.range.at.root];
                roots.sort_unstable();
                let said = match run.separate.borrow().contains(&roots) {
                    _ if roots[0] == roots[1] || !run.memory.objects.may_meet(roots[0], roots[1]) => continue,
                    _ if old.label.excludes(&new.label) => Term::TRUE,
                    _ if run.labels.are_apart(&old.label, &new.label) && !run.are_inspected(roots) => {
                        run.typed_apart.borrow_mut().insert(roots);
                        Term::TRUE
                    }
                    true => run.session.apply(Name::Separate, &roots, 1),
                    false => continue,
                };
                apart.push((t.all([said, old.guard, new.guard]), t.not(old.range.meets(t, new.range))));
            }
            if new.is_plain && new.action == Action::Write && new.label.tbaa.is_none() {
                self.stretch.forget_types(|old| {
                    run.memory.meet(old.range, new.range) != Term::FALSE && !old.label.excludes(&new.label)
                });
            }
            self.stretch.window.extend((new.action != Action::Reset).then(|| Rc::new(new)));
            self.stretch.window.drain(..self.stretch.window.len().saturating_sub(WINDOW));
        }
        if renewals.contains(&accesses.len()) {
            self.stretch.renew_scopes();
        }
        apart
    }

    /// Notes the accesses of the two segments that led here from a state with the guard `before`.
    pub fn absorb(&mut self, run: &Run<'_, 'a>, before: Term, [source, target]: [&[Access]; 2]) {
        const MOST_LIFTED: usize = 8;
        let (t, objects, stretch) = (run.t, &run.memory.objects, &mut self.stretch);
        let happens = |access: &&Access| self.facts.reduce(t, access.guard) != Term::FALSE;
        let whole = |access: &Access| Rc::new(Access { guard: t.and(before, access.guard), ..access.clone() });
        for access in source.iter().chain(target).filter(happens).filter(|access| access.action != Action::Read) {
            stretch.unsettled.insert(access.range);
            if let Action::Unordered(value) = access.action {
                stretch.published = union(&stretch.published, &objects.reach(value.bits));
            }
        }
        for access in source.iter().filter(happens) {
            stretch.fence = None;
            stretch.owned.extend((!matches!(access.action, Action::Read | Action::Reset)).then(|| whole(access)));
        }
        for access in target.iter().filter(happens) {
            let root = access.range.at.root;
            let is_free = run.is_scratch(root) && !stretch.published.contains(&root) && !stretch.aged.contains(&root);
            let repeats = |own: &Rc<Access>| {
                own.action == Action::Write
                    && own.range.at == access.range.at
                    && own.range.size == access.range.size
                    && (self.facts.include(t, own.guard) || own.guard == t.and(before, access.guard))
            };
            stretch.unordered.extend(matches!(access.action, Action::Unordered(_)).then(|| whole(access)));
            match access.action {
                Action::Read => stretch.lifted.push(access.range),
                Action::Reset => {}
                _ if is_free || stretch.owned.iter().any(repeats) => {}
                _ => stretch.uncovered.push(whole(access)),
            }
        }
        stretch.lifted.drain(..stretch.lifted.len().saturating_sub(MOST_LIFTED));
    }
}
