//! Loops, by induction.
//!
//! At the head of a loop the state is replaced by a general one, in which what changes is a variable. For
//! `for (i = 0; i < n; i++)` with `i` in memory in the source and in a `phi` in the target, both become
//! one variable. The general state must cover the state that enters the loop, and each that comes round.
//! To cover a state, it must allow all that the target's part allows, and no more than the source's does.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::joint::Joint;
use super::stretch::differs;
use super::template::{Cast, Changes, Guess, Home, Slot, Template, Varying, WIDEST};
use crate::validate::machine::Machine;
use crate::validate::session::{Halt, Run, SIDES, Step};
use crate::validate::state::memory::{Content, Entry, Log, Range, Reader, Scope};
use crate::validate::state::objects::{Place, Set, union};
use crate::validate::state::scalar::{Scalar, zip};
use crate::validate::{Obligation, Open, Side};
use crate::values::{Term, Terms};

/// A slot whose value is its own variable.
pub struct Variable {
    pub slot: Slot,
    /// Its bits are an offset from `root`, which is 0 unless it stays inside an object.
    pub value: Scalar,
    pub root: Term,
    pub reach: Set,
}

pub struct Head<'a> {
    /// The name of its template among the hints.
    name: u64,
    /// What was born before this is the same in every round.
    pub time: usize,
    pub entry: Joint<'a>,
    pub general: Joint<'a>,
    pub variables: Vec<Variable>,
    /// Which variable and which direction show that the loop ends.
    pub order: Cell<Option<usize>>,
}

/// Whether the value of a slot in the general state covers its `actual` one.
fn covers(t: &Terms, side: Side, general: Scalar, actual: Scalar) -> Term {
    if side == Side::Source { actual.allows(t, general) } else { general.allows(t, actual) }
}

impl Changes {
    fn scope(&self, published: &Set) -> Scope {
        Scope {
            visible: union(published, &self.reached),
            through: (!self.is_wide).then(|| self.roots.iter().copied().collect()),
        }
    }
}

impl<'a> Head<'a> {
    pub fn new<'r>(run: &'r Run<'r, 'a>, entry: Joint<'a>) -> Step<Head<'a>> {
        let (name, time) = (run.step.get().0, run.memory.objects.now());
        let mut head =
            Head { name, time, general: entry.clone(), entry, variables: Vec::new(), order: Cell::new(None) };
        let Some(mut template) = run.hints.borrow().templates.get(&name).cloned() else { return Ok(head) };
        // An earlier run may have had other terms, and these may now mean something later than the head.
        template.cells.retain(|cell| head.is_fixed(run, cell.at.address(run.t)));
        template.changes.iter_mut().for_each(|changes| changes.roots.retain(|&root| head.is_fixed(run, root)));
        let mut entry = head.entry.clone();
        let mut learned = head.settle(run, &mut template, &mut entry)?;
        head.general = entry;
        head.generalize(run, &template)?;
        learned |= head.check_slots(run, &mut template, &head.entry, false)?;
        learned = learned || head.check_relations(run, &mut template, &head.entry);
        head.general.facts = head.general.facts.with(run.t, template.relations.iter().flatten().copied());
        run.hints.borrow_mut().templates.insert(name, template);
        if learned { Err(Halt::Learned) } else { Ok(head) }
    }

    pub fn is_fixed(&self, run: &Run<'_, 'a>, term: Term) -> bool {
        run.memory.objects.predates(term, self.time)
    }

    fn fixed(&self, run: &Run<'_, 'a>, objects: &Set) -> Set {
        Rc::new(objects.iter().copied().filter(|&object| self.is_fixed(run, object)).collect())
    }

    fn generalize<'r>(&mut self, run: &'r Run<'r, 'a>, template: &Template) -> Step {
        let stretch = &mut self.general.stretch;
        stretch.published = union(&stretch.published, &template.published);
        stretch.era = if template.frees { run.unknown(run.session.width) } else { stretch.era };
        stretch.world = if template.has_events { run.unknown(run.session.width) } else { stretch.world };
        stretch.owned.retain(|_| !template.releases);
        stretch.unsettled.extend(&template.cells);
        stretch.aged = if template.frees { run.memory.objects.hiding() } else { stretch.aged.clone() };
        stretch.fence = stretch.fence.filter(|_| !template.forgets_fence);
        stretch.renew_scopes();
        if let Some(changes) = &template.changes {
            let (scope, epoch) = (changes.scope(&stretch.published), run.fresh(&stretch.published));
            self.general.log(run, |log| Entry::Changed(log, epoch, scope.clone()));
        }
        for side in [Side::Target, Side::Source] {
            for slot in template.slots(run, &self.entry, side) {
                let first = self.entry.get(run, slot).expect("a slot is there");
                let value = match template.varying.get(&slot) {
                    Some(varying) => self.value(run, slot, varying, first),
                    None if matches!(slot.1, Home::Shared(_)) => first,
                    None => continue,
                };
                self.general.put(run, slot, value);
            }
            self.recompute(run, side)?;
        }
        Ok(())
    }

    fn value(&mut self, run: &Run<'_, 'a>, slot: Slot, varying: &Varying, first: Scalar) -> Scalar {
        let (t, objects, width) = (run.t, &run.memory.objects, first.width(run.t));
        if let Some(value) = guessed(run, &self.general, varying.guess, width) {
            return value;
        }
        let is_inside = varying.guess == Guess::Inside;
        let reach = if is_inside { Set::default() } else { union(&self.general.stretch.published, &varying.reach) };
        let symbol = run.fresh_for(slot, &reach);
        let flaw = |index: usize, width: u32| match varying.flaws[index] {
            true => t.apply(symbol, &[t.constant(index as u128, 2)], width),
            false => t.constant(0, width),
        };
        let value = Scalar {
            bits: t.apply(symbol, &[], width),
            poison: flaw(0, 1),
            undef: flaw(1, width),
            taint: flaw(2, width),
        };
        let root = if is_inside { objects.place(first.bits).root } else { t.constant(0, width) };
        self.variables.push(Variable { slot, value, root, reach });
        if is_inside { Scalar { bits: objects.step(root, value.bits), ..value } } else { value }
    }

    /// Computes the registers that are formulas from the new values of their operands.
    fn recompute<'r>(&mut self, run: &'r Run<'r, 'a>, side: Side) -> Step {
        let (graph, thread) = (run.graph(side), &mut self.general.threads[side as usize]);
        let mut formulas: Vec<_> = thread.registers.keys().filter_map(|&register| graph.formula(register)).collect();
        formulas.sort_by_key(|(node, formula)| (graph.nodes[*node].rank, formula.span.start));
        let mut machine =
            Machine::new(run, side, self.general.nodes[side as usize], thread.clone(), self.general.stretch.era);
        formulas.into_iter().try_for_each(|(node, formula)| machine.recompute(node, formula))?;
        *thread = machine.thread;
        self.general.facts = self.general.facts.with(run.t, machine.segment.axioms);
        Ok(())
    }

    /// Checks a state that has come round the loop.
    pub fn close(&self, run: &Run<'_, 'a>, mut back: Joint<'a>) -> Step {
        run.hints.borrow_mut().has_loops = true;
        let known = run.hints.borrow().templates.get(&self.name).cloned();
        let (mut learned, mut template) = (known.is_none(), known.unwrap_or_default());
        learned |= self.check_changes(run, &mut template, &back)?;
        learned |= self.check_slots(run, &mut template, &back, true)?;
        let mut relates = false;
        if !learned && run.strategy.relates && template.relations.is_none() {
            (relates, template.relations) = (true, Some(self.guess_relations(run, &template, &back)));
            self.check_relations(run, &mut template, &self.entry);
        } else if !learned {
            relates = self.check_relations(run, &mut template, &back);
        }
        learned = learned || !relates && self.settle(run, &mut template, &mut back)?;
        let published = self.fixed(run, &back.stretch.published);
        if !published.is_subset(&self.general.stretch.published) {
            (learned, template.published) = (true, union(&template.published, &published));
        }
        if learned {
            template.relations = None;
        }
        run.hints.borrow_mut().templates.insert(self.name, template);
        if learned || relates { Err(Halt::Learned) } else { Ok(()) }
    }

    /// Widens the template to what a round has done to memory, and tells whether it had to.
    fn check_changes(&self, run: &Run<'_, 'a>, template: &mut Template, back: &Joint<'a>) -> Step<bool> {
        let (objects, own, new) = (&run.memory.objects, &self.general.stretch, &back.stretch);
        let summary = |it: &Template| (it.changes.clone(), [it.frees, it.has_events, it.releases, it.forgets_fence]);
        let before = summary(template);
        template.forgets_fence |= own.fence.is_some() && own.fence != new.fence;
        template.frees |= own.era != new.era;
        template.has_events |= own.world != new.world;
        template.releases |= !own.owned.iter().all(|write| new.owned.iter().any(|kept| Rc::ptr_eq(write, kept)));
        for entry in [0, 1]
            .into_iter()
            .flat_map(|side| run.memory.since(back.threads[side].shared, self.general.threads[side].shared))
        {
            let scope = match entry {
                Entry::Write(_, _, Content::Seen(_), _) => continue,
                Entry::Write(_, range, ..) => {
                    Scope { visible: objects.reach(range.at.root), through: Some([range.at.root].into()) }
                }
                Entry::Changed(_, _, scope) | Entry::Released(_, _, scope) => scope,
                Entry::Merge(..) => continue,
                Entry::Blank | Entry::Unknown(_) => unreachable!("a round only adds to the log"),
            };
            let changes = template.changes.get_or_insert_default();
            changes.reached = union(&changes.reached, &self.fixed(run, &scope.visible));
            match scope.through.filter(|roots| roots.iter().all(|&root| self.is_fixed(run, root))) {
                Some(roots) => changes.roots.extend(roots.iter()),
                None => changes.is_wide = true,
            }
        }
        if run.strategy.relates && before.0.is_none() && template.changes.is_some() {
            template.cells.extend(
                self.entry
                    .stretch
                    .lifted
                    .iter()
                    .filter(|range| range.bytes(run.t).is_some_and(|bytes| bytes <= WIDEST)),
            );
        }
        let mut learned = before != summary(template);
        for side in SIDES {
            let threads = [&self.general, back].map(|joint| &joint.threads[side as usize]);
            for root in threads.iter().flat_map(|thread| thread.private.keys().copied()).collect::<BTreeSet<Term>>() {
                learned |= self.cut(run, template, (side, root), threads.map(|thread| thread.private_log(root)))?;
            }
        }
        Ok(learned)
    }

    /// Makes slots of the parts of a private object that a round has changed.
    fn cut(&self, run: &Run<'_, 'a>, template: &mut Template, object: (Side, Term), logs: [Log; 2]) -> Step<bool> {
        const LARGEST: u64 = 256;
        let (t, root) = (run.t, object.1);
        let size = run.memory.objects.get(root).map_or(0, |object| object.size);
        let is_indexed = |entry: &Entry| matches!(entry, Entry::Write(_, range, ..) if t.value(range.at.offset).and(t.value(range.size)).is_none());
        if logs[0] == logs[1] {
            return Ok(false);
        }
        if size > LARGEST || run.memory.since(logs[1], logs[0]).iter().any(is_indexed) {
            run.expose([root]);
            return Err(Halt::Learned);
        }
        let [old, new] = logs.map(|log| {
            run.memory.read(log, Range::sized(t, Place { root, offset: run.word(0) }, size, 1), Reader::Plain(None))
        });
        let (seams, mut start, mut learned) = (template.seams.entry(object).or_default(), 0, false);
        for (old, new) in zip(t, &old, &new) {
            let end = start + u64::from(old.width(t) / 8);
            learned |= old != new && (seams.insert(start) | seams.insert(end));
            start = end;
        }
        Ok(learned)
    }

    /// Checks that the memories agree wherever the general state forgets them, or else learns a cell.
    fn settle(&self, run: &Run<'_, 'a>, template: &mut Template, joint: &mut Joint<'a>) -> Step<bool> {
        joint.cover(run, None)?;
        let Some(changes) = &template.changes else { return Ok(false) };
        let singles: Vec<_> = changes.reached.iter().filter_map(|&root| run.single(root)).collect();
        if singles.iter().any(|&own| own.0 == Side::Source && run.pair(own, |other| singles.contains(&other))) {
            return Err(Halt::Learned);
        }
        let blank =
            |log, cell: &Range| run.memory.write(log, Term::TRUE, *cell, Content::Fill(Scalar::number(run.t, 0, 8)));
        let logs = joint.logs().map(|log| template.cells.iter().fold(log, blank));
        // What is born in a round is known to the next only through unknown pointers.
        let born = Rc::new(
            run.memory.objects.hiding().iter().copied().filter(|&object| !self.is_fixed(run, object)).collect(),
        );
        let mut scope = changes.scope(&union(&template.published, &born));
        let different = joint.compare(run, logs, &mut scope, |range| run.single(range.at.root).is_some())?;
        for &range in &different {
            let is_cell =
                range.bytes(run.t).is_some_and(|bytes| bytes <= WIDEST) && self.is_fixed(run, range.at.address(run.t));
            if !is_cell || !template.cells.insert(range) {
                return Err(differs().into());
            }
        }
        Ok(!different.is_empty())
    }

    /// The values that the variables must have for the general state to be this one.
    pub fn witness(&self, run: &Run<'_, 'a>, joint: &Joint<'a>) -> FxHashMap<Term, Term> {
        let mut witness = FxHashMap::default();
        for Variable { slot, value, root, .. } in &self.variables {
            let Some(actual) = joint.get(run, *slot) else { continue };
            let pairs = [
                (value.bits, run.t.sub(actual.bits, *root)),
                (value.poison, actual.poison),
                (value.undef, actual.undef),
                (value.taint, actual.taint),
            ];
            witness.extend(pairs.into_iter().filter(|pair| run.t.value(pair.0).is_none()));
        }
        witness
    }

    /// Weakens each guess that does not cover a state, and tells whether there was one.
    fn check_slots(&self, run: &Run<'_, 'a>, template: &mut Template, joint: &Joint<'a>, is_back: bool) -> Step<bool> {
        let (t, objects, mut witness, mut learned) = (run.t, &run.memory.objects, self.witness(run, joint), false);
        let holds = |condition: Term| run.session.proves(&joint.facts, condition);
        for slot in [Side::Target, Side::Source]
            .into_iter()
            .flat_map(|side| template.slots(run, &self.entry, side))
            .collect::<Vec<Slot>>()
        {
            let (Some(general), Some(actual)) = (self.general.get(run, slot), joint.get(run, slot)) else {
                return Err(Open::new(Obligation::Loop, "a value is set in some rounds of a loop only").into());
            };
            let variable = self.variables.iter().find(|variable| variable.slot == slot);
            if general == actual && variable.is_none() && !template.varying.contains_key(&slot) {
                continue;
            }
            let [bits, poison, undef, taint] =
                [general.bits, general.poison, general.undef, general.taint].map(|it| t.substitute(it, &mut witness));
            let is_covered = holds(covers(t, slot.0, Scalar { bits, poison, undef, taint }, actual));
            let guess = template.varying.get(&slot).map(|varying| varying.guess);
            let stays = match variable {
                Some(variable) if guess == Some(Guess::Inside) => {
                    objects.cases(actual.bits).iter().all(|case| case.1.root == variable.root)
                }
                Some(_) => true,
                // A copy of a slot that has just been weakened may yet be right.
                None => {
                    is_covered
                        || learned
                            && guess
                                .and_then(|it| guessed(run, joint, it, actual.width(t)))
                                .is_some_and(|it| holds(covers(t, slot.0, it, actual)))
                }
            };
            if !stays {
                let varying = template.varying.entry(slot).or_insert(Varying {
                    guess: Guess::Anything,
                    refuted: Vec::new(),
                    flaws: [false; 3],
                    reach: Set::default(),
                });
                varying.refuted.extend(guess);
                let refuted = varying.refuted.clone();
                let guess = self.next_guess(run, template, slot, &refuted, joint, is_back);
                template.varying.entry(slot).and_modify(|varying| varying.guess = guess);
                learned = true;
            }
            if let Some(varying) =
                template.varying.get_mut(&slot).filter(|it| matches!(it.guess, Guess::Inside | Guess::Anything))
            {
                let grew = self.widen(run, varying, joint, actual, variable)?;
                if stays && !is_covered && !grew && !learned {
                    return Err(Open::new(Obligation::Loop, "no invariant was found for a loop").into());
                }
                learned |= grew;
            }
        }
        Ok(learned)
    }

    /// Lets a variable be as undefined as this value, and point where it does. It tells whether that is news.
    fn widen(
        &self,
        run: &Run<'_, 'a>,
        varying: &mut Varying,
        joint: &Joint<'a>,
        actual: Scalar,
        variable: Option<&Variable>,
    ) -> Step<bool> {
        let (t, before) = (run.t, varying.flaws);
        for (may, flaw) in varying.flaws.iter_mut().zip([actual.poison, actual.undef, actual.taint]) {
            *may = *may || !run.session.sees(&joint.facts, t.not(t.nonzero(flaw)));
        }
        let reached = self.fixed(run, &run.memory.objects.reach(actual.bits));
        let mut singles = reached.iter().filter_map(|&root| run.single(root));
        if singles.any(|own| own.0 == Side::Target && run.pair(own, |_| true)) {
            return Err(Halt::Learned);
        }
        let is_far =
            varying.guess == Guess::Anything && variable.is_none_or(|variable| !reached.is_subset(&variable.reach));
        let grew = is_far && !reached.is_subset(&varying.reach);
        varying.reach = if is_far { union(&varying.reach, &reached) } else { varying.reach.clone() };
        Ok(grew || before != varying.flaws)
    }

    /// The strongest guess for a slot that is true on entry and in this state.
    fn next_guess(
        &self,
        run: &Run<'_, 'a>,
        template: &Template,
        slot: Slot,
        refuted: &[Guess],
        joint: &Joint<'a>,
        is_back: bool,
    ) -> Guess {
        let (t, objects, states) = (run.t, &run.memory.objects, [&self.entry, joint]);
        let values = states.map(|state| state.get(run, slot).expect("a slot is there"));
        let width = values[0].width(t);
        let mut others = template.slots(run, &self.entry, Side::Target);
        if slot.0 == Side::Source {
            let mut formulas: Vec<_> = self
                .entry
                .registers(Side::Target)
                .filter(|it| run.graph(Side::Target).formula(it.0).is_some())
                .collect();
            formulas.sort_unstable();
            others.extend(formulas.into_iter().map(|it| (Side::Target, Home::Register(it.0, it.1))));
            others.extend(template.slots(run, &self.entry, Side::Source));
        }
        others.retain(|other| other.0 != slot.0 || *other < slot);
        let mut guesses = Vec::new();
        for other in others {
            let casts = match self.entry.get(run, other).map_or(width, |it| it.width(t)) {
                own if own < width => vec![Cast::From(0), Cast::Signed],
                own => (0..=own - width).step_by(width.max(8) as usize).map(Cast::From).collect(),
            };
            let is_cast = self.entry.get(run, other).is_some_and(|it| it.width(t) != width);
            guesses.extend(
                casts
                    .into_iter()
                    .map(|cast| ((other.0 == slot.0 && slot.0 == Side::Source, is_cast), Guess::Copy(other, cast))),
            );
        }
        guesses.sort_by_key(|guess| guess.0);
        let constant =
            t.value(values[1].bits).filter(|_| slot.0 == Side::Source).map(|_| Guess::Constant(values[1].bits));
        let guesses: Vec<Guess> =
            guesses.into_iter().map(|guess| guess.1).chain(constant).filter(|guess| !refuted.contains(guess)).collect();
        let fit = |guess: &Guess, index: usize| {
            guessed(run, states[index], *guess, width).map(|it| {
                // An undefined slot would cover any of the target's, and be of no use.
                let is_tight = if slot.0 == Side::Target { values[index].allows(t, it) } else { Term::TRUE };
                (it, t.and(is_tight, covers(t, slot.0, it, values[index])))
            })
        };
        let is_plain = |guess: &&Guess| {
            (0..2).all(|index| {
                fit(guess, index).is_some_and(|(it, holds)| it.bits == values[index].bits || holds == Term::TRUE)
            })
        };
        let is_true = |guess: &&Guess| {
            (0..2).rev().all(|index| fit(guess, index).is_some_and(|it| run.session.sees(&states[index].facts, it.1)))
        };
        let changes = |guess: &&Guess| {
            !is_back || guessed(run, states[0], **guess, width) != guessed(run, states[1], **guess, width)
        };
        let found =
            guesses.iter().filter(is_plain).find(is_true).or_else(|| guesses.iter().filter(changes).find(is_true));
        let root = (width == run.session.width).then(|| objects.place(values[0].bits).root);
        let walks = root.is_some_and(|root| {
            objects.cases(values[1].bits).iter().all(|case| case.1.root == root && objects.is_step(case.1.address(t)))
        });
        found.copied().unwrap_or(if walks && !refuted.contains(&Guess::Inside) {
            Guess::Inside
        } else {
            Guess::Anything
        })
    }
}

/// The value that a guess gives in a state, unless it is a variable.
fn guessed(run: &Run<'_, '_>, joint: &Joint<'_>, guess: Guess, width: u32) -> Option<Scalar> {
    match guess {
        Guess::Copy(other, cast) => joint.get(run, other).map(|value| cast.apply(run.t, value, width)),
        Guess::Constant(bits) => Some(Scalar::defined(run.t, bits)),
        Guess::Inside | Guess::Anything => None,
    }
}
