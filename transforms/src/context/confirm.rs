//! Turns a suspect execution into closed programs, and asks plain `check` about them.
//!
//! A suspect is one execution, and a program has many. In `r1 := [f]acq; r2 := [d]rlx`, the execution in which `r1` is 0 races with
//! the source's `[d]na := 1`, and a racy source allows anything. So if the plain context fails, it is tried with each thread going
//! on only while it reads what the suspect did, with other values for the writes that nothing reads, and with a few additions.

use deorder_checker::explore::Stop;
use deorder_checker::program::{Kind, Mode, Name, is_hidden};
use deorder_checker::{Verdict, check};

use super::concrete::{Action, Context, Ending, smallest};
use super::executions::Execution;
use super::fragment::escape::location_of;
use super::fragment::{Pair, Problems};
use super::layout::{Item, Layout};
use super::setting::Setting;
use super::shape::{Leak, Problem, UNREAD, Valuation};
use super::solver::Extreme;
use super::trace::End;
use super::{Condition, Counterexample};

/// The most events of a context that is given a second ring.
const MOST_FORCED: usize = 3;

/// What came of a suspect.
pub enum Trial {
    Confirmed(Context, Box<Counterexample>),
    /// The source has the behaviour after all.
    Cleared,
    /// The source has a race.
    Vacuous,
    /// The programs do not meet the conditions.
    Excluded,
    Unknown(Stop),
}

/// One problem of one pair.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub setting: &'a Setting<'a>,
    pub pair: &'a Pair<'a>,
    pub problems: &'a Problems,
    pub problem: &'a Problem,
}

/// How to choose the values that the target's run does not read.
#[derive(Clone, Copy)]
enum Values {
    Small,
    /// Far from all that the fragments mention, as the search took them to be.
    Far,
    /// Of least use to the source.
    Hostile,
    /// Such that the source does not fault on them.
    Safe,
}

impl Case<'_> {
    /// Asks plain `check` about the two fragments in `context`.
    pub fn check(&self, context: Context) -> Trial {
        let is_private_pointer = |location: usize| {
            self.private_name(Some(location)).is_none()
                && self.pair.private_target(context.initials[location]).is_some()
        };
        if (0..context.initials.len()).any(is_private_pointer) {
            return Trial::Excluded;
        }
        if context.actions.iter().all(|action| self.private_needs(action).next().is_none()) {
            return self.check_as(&context.clone(), context);
        }
        // Both are tried: without synchronization on the pointer the source may race, and with it the bug may be hidden.
        let mut trial = Trial::Excluded;
        for extreme in [Extreme::Strongest, Extreme::Weakest] {
            if let Some(entitled) =
                self.fetching_pointers(&context, extreme).filter(|_| !matches!(trial, Trial::Confirmed(..)))
            {
                trial = self.check_as(&entitled, context.clone());
            }
        }
        trial
    }

    fn private_name(&self, location: Option<usize>) -> Option<&str> {
        let cell = &self.pair.memory().cells[*self.problem.cells.get(location?)?];
        Some(location_of(&cell.name)).filter(|name| is_hidden(name))
    }

    /// The private locations whose address an action needs: the one that it goes to, and the one that it stores a pointer to.
    fn private_needs(&self, action: &Action) -> impl Iterator<Item = Name> {
        let stored =
            self.pair.private_target(action.written).filter(|_| matches!(action.item.kind, Kind::Write | Kind::Update));
        self.private_name(action.item.location).map(Name::from).into_iter().chain(stored)
    }

    /// The context in which each thread reads the pointer to a private location before it goes there, unless one cannot.
    fn fetching_pointers(&self, context: &Context, extreme: Extreme) -> Option<Context> {
        let [load, store] = [Kind::Read, Kind::Write].map(|kind| {
            let mut modes = self.setting.ordinary_modes(kind).filter(|mode| !mode.is_asm() && *mode != Mode::Sc);
            let mode = if extreme == Extreme::Weakest { modes.next() } else { modes.last() };
            mode.or(self.setting.ordinary_modes(kind).next())
        });
        let leaks = &self.problem.valuations.first()?.leaks;
        let (mut context, mut fetched, mut index) = (context.clone(), Vec::new(), 0);
        while let Some(action @ &Action { item, .. }) = context.actions.get(index) {
            let needs: Vec<Name> = self.private_needs(action).collect();
            if item.thread == 0 && !item.late && !needs.is_empty() {
                return None;
            }
            let Some(name) = needs.into_iter().find(|name| !fetched.contains(&(item.thread, name.clone()))) else {
                index += 1;
                continue;
            };
            let Leak { pointer, cell, .. } = *leaks.iter().find(|leak| leak.name == name)?;
            fetched.push((item.thread, name));
            context.guards_outputs |= cell.is_none();
            let holder = match cell {
                Some(cell) => Some(self.problem.cells.iter().position(|&known| known == cell)?),
                None if item.thread == 0 => continue,
                None => {
                    let holder = context.new_location();
                    context.actions.push(Action::new(Item::new(0, true, Kind::Write, holder), store?, pointer));
                    holder
                }
            };
            // The new load is looked at next, since the cell that holds the pointer may be private too.
            let fetch = Action::new(Item::new(item.thread, item.late, Kind::Read, holder), load?, pointer);
            context.actions.insert(index, fetch.guarding());
        }
        Some(context)
    }

    /// Checks `written`, which stands for `context`.
    fn check_as(&self, written: &Context, context: Context) -> Trial {
        let search = &self.setting.search;
        let [source, target] = [0, 1].map(|side| written.program(Some((self.pair, &self.problem.cells)), side));
        if !search.conditions.iter().all(|condition| condition.holds(&source)) {
            return Trial::Excluded;
        }
        match check(&source, search.source_model, &target, search.target_model, &search.options.serial()) {
            // Where both fragments can fault, only a context that keeps the source from it is of interest.
            Err(_) if self.problem.shape.both_can_fault() => Trial::Cleared,
            Err(error) => Trial::Unknown(Stop::Other(format!(
                "a context that looks like a counterexample cannot be checked: {error}"
            ))),
            Ok(refinement) => match (refinement.verdict, &refinement.stop) {
                (Verdict::Unsound, _) => {
                    Trial::Confirmed(context, Box::new(Counterexample { source, target, refinement }))
                }
                _ if refinement.source_race.is_some() => Trial::Vacuous,
                (_, Some((_, stop))) => Trial::Unknown(stop.clone()),
                _ => Trial::Cleared,
            },
        }
    }

    /// Tries the programs that can show `execution`.
    pub fn confirm(&self, layout: &Layout, execution: &Execution, modes: &[Mode]) -> Trial {
        let (mut tried, mut verdict) = (Vec::new(), None);
        for values in [Values::Small, Values::Far, Values::Hostile, Values::Safe] {
            let context = self.context(layout, execution, modes, values);
            // Safe values help only where a fault has kept the others from being checked.
            let needless = matches!(values, Values::Safe) && !matches!(verdict, Some(Trial::Unknown(_)));
            if needless || tried.contains(&context) {
                continue;
            }
            tried.push(context.clone());
            match self.variants(context, execution) {
                trial @ (Trial::Confirmed(..) | Trial::Excluded) => return trial,
                Trial::Unknown(_) if verdict.is_some() => {}
                trial => verdict = Some(trial),
            }
        }
        verdict.unwrap_or(Trial::Cleared)
    }

    /// Checks `context`, and if that shows nothing, the same with guards or with more events.
    fn variants(&self, mut context: Context, execution: &Execution) -> Trial {
        let mut trial = self.check(context.clone());
        if matches!(trial, Trial::Vacuous | Trial::Unknown(_)) && context.guarded() != context {
            context = context.guarded();
            trial = self.check(context.clone());
        }
        if matches!(trial, Trial::Vacuous) {
            let forced = self.forced(&context, execution).map(|context| self.check(context));
            return forced.filter(|forced| matches!(forced, Trial::Confirmed(..))).unwrap_or(trial);
        }
        if !matches!(trial, Trial::Cleared) {
            return trial;
        }
        let can_race =
            self.setting.races && self.setting.modes(Kind::Write).contains(&Mode::Na) && !self.setting.multi_execution;
        let last = match self.problem.shape.end {
            End::Blocked => {
                let ending = Some(if can_race { Ending::Race } else { Ending::Fault });
                (context.threads() > 1).then(|| Context { ending, ..context.guarded() })
            }
            _ => self.observed(context, execution),
        };
        last.map(|context| self.check(context)).filter(|last| matches!(last, Trial::Confirmed(..))).unwrap_or(trial)
    }

    /// The context with a second ring, which lets the fragment run only if its SC read sees the write that it is meant to.
    ///
    /// `a := [x]sc; b := [d]na` races whenever `a` misses the write that publishes `d`. An earlier relaxed load of `x` would
    /// prevent that, but `no-mixed-sc` forbids one. Store buffering on a new location does the same, with a relaxed flag to
    /// pass on its result: `[z]sc := 1; if [f]rlx == 1 { … }` beside `…; [x]sc := 1; if [z]sc == 0 { [f]rlx := 1 }`.
    fn forced(&self, context: &Context, execution: &Execution) -> Option<Context> {
        let steps = &self.problem.shape.target.steps;
        let in_graph = &execution.graph[execution.graph.len() - steps.len()..];
        let sc_reads = steps.iter().zip(in_graph).filter(|(step, _)| self.problem.modes[step.node.slot] == Mode::Sc);
        let mut writers =
            sc_reads.filter_map(|(_, read)| execution.graph.get(read.rf.trailing_zeros() as usize)?.thread);
        let writer = writers.find(|&thread| thread > 0)?;
        if context.actions.len() > MOST_FORCED || !self.setting.search.conditions.contains(&Condition::NoMixedSc) {
            return None;
        }
        let [load, store] = [Kind::Read, Kind::Write].map(|kind| self.setting.ordinary_modes(kind).next());
        let mut context = context.clone();
        let (buffered, flag) = (context.new_location(), context.new_location());
        let action =
            |thread, kind, location, mode, value| Action::new(Item::new(thread, false, kind, location), mode, value);
        context.actions.splice(
            0..0,
            [action(0, Kind::Write, buffered, Mode::Sc, 1), action(0, Kind::Read, flag, load?, 1).guarding()],
        );
        context.actions.extend([
            action(writer, Kind::Read, buffered, Mode::Sc, 0).guarding(),
            action(writer, Kind::Write, flag, store?, 1),
        ]);
        Some(context)
    }

    /// The context with a thread that reads three writes of a location in their order, which no final value shows.
    fn observed(&self, mut context: Context, execution: &Execution) -> Option<Context> {
        let (thread, mode) = (context.threads(), self.setting.ordinary_modes(Kind::Read).next()?);
        let crowded = execution.graph.iter().find(|node| node.mo.count_ones() >= 3)?.location;
        let reachable = self.problem.shape.locations.get(crowded?).is_none_or(|place| place.shared);
        let item = Item::new(thread, false, Kind::Read, crowded);
        context.actions.extend([Action::new(item, mode, 0); 2]);
        (reachable && thread < self.setting.search.bounds.threads).then_some(context)
    }

    fn context(&self, layout: &Layout, execution: &Execution, modes: &[Mode], values: Values) -> Context {
        // The best valuation has its zeros in the initial writes.
        let misplaced_zeros = |valuation: &&Valuation| {
            let writes =
                execution.graph.iter().zip(&execution.values).filter(|(node, token)| node.writes && **token < UNREAD);
            let value = |location: Option<usize>, token: u8| valuation.values.get(location?)?.get(usize::from(token));
            writes.filter(|(node, token)| (value(node.location, **token) == Some(&0)) != node.thread.is_none()).count()
        };
        let unread = |location: usize, known: &[i64], initial: bool| {
            let cell = self.problem.cells.get(location);
            let safe = cell.and_then(|cell| self.problems.safe_values.get(cell));
            let choice = match values {
                Values::Small => None,
                Values::Far => {
                    (103..).step_by(2).find(|&value| !known.contains(&value) && !self.pair.uses.mentions(value))
                }
                Values::Hostile => {
                    self.problem.hostile.iter().find(|write| Some(&write.0) == cell).map(|write| write.1)
                }
                Values::Safe => {
                    safe.and_then(|all| all.iter().find(|value| !known.contains(value)).or(all.first())).copied()
                }
            };
            let value = choice.unwrap_or_else(|| smallest(known, initial));
            let width = cell.and_then(|&cell| self.pair.width(&self.pair.memory().cells[cell].name));
            width.map_or(value, |width| width.wrap(value))
        };
        let valuation = self.problem.valuations.iter().min_by_key(misplaced_zeros);
        Context::new(layout, execution, modes, valuation.unwrap_or(&Valuation::default()), &unread)
    }
}
