//! Loops, by induction.
//!
//! At the head of a loop the state is replaced by a general one, in which what changes is a variable. For
//! `for (i = 0; i < n; i++)` with `i` in memory in the source and in a `phi` in the target, both become
//! one variable. The general state must cover the state that enters the loop, and each that comes round.
//! To cover a state, it must allow all that the target's part allows, and no more than the source's does.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::guesses::guessed;
use super::joint::Joint;
use super::template::{Guess, Home, Slot, Template, Varying};
use crate::validate::machine::{Action, Machine};
use crate::validate::session::{Halt, Run, Step};
use crate::validate::state::memory::Entry;
use crate::validate::state::objects::{Set, union};
use crate::validate::state::scalar::Scalar;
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
pub fn covers(t: &Terms, side: Side, general: Scalar, actual: Scalar) -> Term {
    if side == Side::Source { actual.allows(t, general) } else { general.allows(t, actual) }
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

    pub fn fixed(&self, run: &Run<'_, 'a>, objects: &Set) -> Set {
        Rc::new(objects.iter().copied().filter(|&object| self.is_fixed(run, object)).collect())
    }

    fn generalize<'r>(&mut self, run: &'r Run<'r, 'a>, template: &Template) -> Step {
        let stretch = &mut self.general.stretch;
        stretch.published = union(&stretch.published, &template.published);
        stretch.era = if template.frees { run.unknown(run.session.width) } else { stretch.era };
        stretch.world = if template.has_events { run.unknown(run.session.width) } else { stretch.world };
        // An `unordered` store before the loop does not license one in each round.
        stretch.owned.retain(|own| !template.releases && own.action == Action::Write);
        stretch.unordered.clear();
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
        let flaws = [flaw(0, 1), flaw(1, width), flaw(2, width), flaw(3, width)];
        let value = Scalar::with_flaws(t.apply(symbol, &[], width), flaws);
        if t.value(value.taint).is_none() {
            run.memory.causes.add(value.taint);
        }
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

    /// The values that the variables must have for the general state to be this one.
    pub fn witness(&self, run: &Run<'_, 'a>, joint: &Joint<'a>) -> FxHashMap<Term, Term> {
        let mut witness = FxHashMap::default();
        for Variable { slot, value, root, .. } in &self.variables {
            let Some(actual) = joint.get(run, *slot) else { continue };
            let flaws = value.flaws().into_iter().zip(actual.flaws());
            let pairs = flaws.chain([(value.bits, run.t.sub(actual.bits, *root))]);
            witness.extend(pairs.filter(|pair| run.t.value(pair.0).is_none()));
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
            let bits = t.substitute(general.bits, &mut witness);
            let instance = Scalar::with_flaws(bits, general.flaws().map(|it| t.substitute(it, &mut witness)));
            let is_covered = holds(covers(t, slot.0, instance, actual));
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
                    flaws: [false; 4],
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
        for (may, flaw) in varying.flaws.iter_mut().zip(actual.flaws()) {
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
}
