//! Varies scenarios until they have taken every branch that they can, as a fuzzer does, and gathers their suspects.

use std::collections::BTreeMap;

use deorder_checker::explore::Budget;
use deorder_checker::frontend::llvm::read::Linkage;
use deorder_checker::program::Kind;
use deorder_checker::verdict::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::run::{End, Event, Run};
use super::scalar::mask;
use super::scenario::{Asked, EARLY_READS, Input, Origin, Scenario, home, split};
use super::suspects::{self, Difference, Suspect};
use super::{Subject, machine};

/// Scenarios in which to try one suspect. Its values may be unfit in the first. Those with the shortest runs are taken.
const TRIES: usize = 5;
const TRIES_IN_A_ROUND: usize = 2;
const MOST_SUSPECTS: usize = 48;
/// A library may keep a tag in the bits above these.
const ADDRESS_BITS: u8 = 48;

/// A scenario that has reached new code, with what its runs asked and compared.
struct Seed<'a> {
    scenario: Scenario<'a>,
    asked: Vec<Asked>,
    compared: Vec<(u128, u128)>,
}

pub struct Hunt<'s, 'm, 'a> {
    subject: &'s Subject<'m, 'a>,
    random: fastrand::Rng,
    seeds: Vec<Seed<'a>>,
    /// The changes that are worth a try: a seed, an input, and the value to give it, if not just any other.
    planned: Vec<(usize, Asked, Option<u128>)>,
    /// The edges taken: on which side, and whether in a run of the source that came to a regular end.
    edges: FxHashSet<(usize, bool, (u32, usize))>,
    tries: FxHashMap<u64, usize>,
}

impl<'s, 'm, 'a> Hunt<'s, 'm, 'a> {
    pub fn new(subject: &'s Subject<'m, 'a>) -> Self {
        let (seeds, planned, edges, tries) = Default::default();
        Hunt { subject, random: fastrand::Rng::with_seed(1), seeds, planned, edges, tries }
    }

    /// Tries so many more scenarios, and gives their new suspects, the likeliest first.
    pub fn round(&mut self, scenarios: usize, budget: &Budget) -> Vec<(Suspect, Scenario<'a>)> {
        let mut found: BTreeMap<u64, Vec<(Suspect, Scenario<'a>)>> = BTreeMap::new();
        for _ in (0..scenarios).take_while(|_| budget.spent().is_none()) {
            let mut scenario = self.next_scenario();
            let source = self.run_source(&mut scenario);
            let is_regular = source.end.is_regular();
            let runs = if is_regular { self.run_both(source, &mut scenario) } else { vec![source] };
            let known = self.edges.len();
            for (side, run) in runs.iter().enumerate() {
                self.edges
                    .extend(run.edges.iter().chain([&(run.place.0.start, 0)]).map(|&edge| (side, is_regular, edge)));
            }
            if let [source, target] = &runs[..] {
                let suspects = suspects::between([source, target], &mut scenario);
                let is_sequential = |it: &Suspect| matches!(it.difference, Difference::Undefined | Difference::Outcome);
                if suspects.iter().any(is_sequential) && self.hide_inputs(source, &scenario) {
                    found.clear();
                    continue;
                }
                for suspect in suspects {
                    if self.tries.get(&suspect.signature).is_some_and(|&tries| tries >= TRIES) {
                        continue;
                    }
                    let best = found.entry(suspect.signature).or_default();
                    let place = best.partition_point(|other| other.0.length <= suspect.length);
                    if place < TRIES_IN_A_ROUND {
                        best.insert(place, (suspect, scenario.clone()));
                        best.truncate(TRIES_IN_A_ROUND);
                    }
                }
            }
            if self.edges.len() > known {
                let ends = runs
                    .iter()
                    .zip(self.subject.modules)
                    .map(|(run, module)| (run.end, module.source.slice(run.place.0)));
                log::debug!("a scenario reaches new code, and its runs end so: {:?}", ends.collect::<Vec<_>>());
                let (asked, compared) =
                    (runs.iter().flat_map(|run| &run.asked), runs.iter().flat_map(|run| &run.compared));
                self.seeds.push(Seed {
                    scenario,
                    asked: asked.copied().collect(),
                    compared: compared.copied().collect(),
                });
                self.plan();
            }
        }
        let mut found: Vec<_> = found.into_values().flat_map(|best| best.into_iter().enumerate()).collect();
        found.iter_mut().take(MOST_SUSPECTS).for_each(|(_, (suspect, scenario))| self.shorten(suspect, scenario));
        found.sort_by_key(|(tries, (suspect, _))| (suspect.rank + 2 * tries + suspect.length / 4, suspect.length));
        found.truncate(MOST_SUSPECTS);
        log::debug!("{scenarios} more scenarios have given {} suspects", found.len());
        found.iter().for_each(|(_, (suspect, _))| *self.tries.entry(suspect.signature).or_default() += 1);
        found.into_iter().map(|(_, both)| both).collect()
    }

    /// Hides the internal numbers whose first values a run has asked for, and tells whether there were any. The versions differ
    /// with no context, and that may be because a pass knows what the module stores there.
    fn hide_inputs(&self, source: &Run, scenario: &Scenario<'a>) -> bool {
        let module = self.subject.modules[0];
        let variable = |asked: &Asked| {
            let Input::Memory(address) = asked.input else { return None };
            let &Origin::Global(name) = scenario.objects.get(split(address.into())?.0)? else { return None };
            let is_number = module.variable(name).ok()??.ty.bits().is_some();
            (is_number && module.confines(name)).then_some(name)
        };
        let mut hidden = self.subject.hidden.borrow_mut();
        source.asked.iter().filter_map(variable).filter(|&name| hidden.insert(name, true) != Some(true)).count() > 0
    }

    /// Lowers the numbers of a suspect's scenario that may count the rounds of a loop. Even if the loop ends early in this run,
    /// the slice has runs in which it does not.
    fn shorten(&mut self, suspect: &mut Suspect, scenario: &mut Scenario<'a>) {
        const SHORT: usize = 8;
        const INPUTS: usize = 8;
        let Run { asked, compared, .. } = self.run_source(&mut scenario.clone());
        let is_bound = |asked: &Asked| compared.iter().filter(|it| it.1 == asked.value).count() > 1;
        let is_long = suspect.length > SHORT;
        let mut seen = FxHashSet::default();
        let may_count = |asked: &Asked| {
            let is_number = asked.value > 2 && split(asked.value & mask(ADDRESS_BITS)).is_none();
            is_number
                && (is_long || is_bound(asked))
                && !matches!(asked.input, Input::Interference(..))
                && seen.insert(asked.input)
        };
        let counts = asked.into_iter().filter(may_count).take(INPUTS);
        for (asked, value) in counts.flat_map(|asked| [(asked, 2), (asked, 1)]) {
            let mut other = scenario.clone();
            other.set(asked, value);
            let source = self.run_source(&mut other);
            let [source, target] = &self.run_both(source, &mut other)[..] else { continue };
            let suspects = source.end.is_regular().then(|| suspects::between([source, target], &mut other));
            let is_better = |it: &Suspect| {
                let is_tighter = it.length == suspect.length && value == 2 && is_bound(&asked);
                it.signature == suspect.signature && (it.length < suspect.length || is_tighter)
            };
            if let Some(shorter) = suspects.into_iter().flatten().find(is_better) {
                (*suspect, *scenario) = (shorter, other);
            }
        }
    }

    /// Runs the source. Where it takes an input for a pointer, the input becomes one.
    fn run_source(&mut self, scenario: &mut Scenario<'a>) -> Run {
        const REPAIRS: usize = 6;
        const NEAR: u128 = 4096;
        (scenario.placed, scenario.constants) = Default::default();
        let mut run = machine::run(Side::Source, self.subject, scenario, None, &[]);
        for _ in 0..REPAIRS {
            let Some(stray) = run.stray.filter(|_| !run.end.is_regular()) else { break };
            let is_near = |asked: &&Asked| asked.bits >= 32 && asked.value.abs_diff(stray) < NEAR;
            let suspects: Vec<&Asked> = run.asked.iter().rev().filter(is_near).take(4).collect();
            // The latest is the likeliest.
            let Some(&&asked) = suspects.get(self.random.usize(..suspects.len().max(1)) * self.random.usize(..2))
            else {
                break;
            };
            let pointer = scenario.own_pointer(asked.input);
            scenario.set(asked, pointer);
            run = machine::run(Side::Source, self.subject, scenario, None, &[]);
        }
        run
    }

    /// Runs the target too. The nth object to escape from either version is then given the same address in both.
    fn run_both(&mut self, source: Run, scenario: &mut Scenario<'a>) -> Vec<Run> {
        let mut runs = vec![source, machine::run(Side::Target, self.subject, scenario, None, &[])];
        // The target may have taken `undef` for an address, and then it may as well take null.
        if runs[1].end == End::Unknown && runs[1].stray.is_some() && std::mem::take(&mut scenario.arbitrary) != 0 {
            runs[1] = machine::run(Side::Target, self.subject, scenario, None, &[]);
        }
        if let Some(object) = self.needlessly_written(&runs, scenario) {
            scenario.constants.insert(object);
            runs =
                [Side::Source, Side::Target].map(|side| machine::run(side, self.subject, scenario, None, &[])).into();
        }
        if runs.iter().all(|run| run.escapes.is_empty()) {
            return runs;
        }
        for (side, run) in runs.iter().enumerate() {
            for (index, &(site, _)) in run.escapes.iter().enumerate() {
                let object = scenario.object(Origin::Escaped(index));
                scenario.placed[side].extend(object.map(|object| (site, object)));
            }
        }
        let mut runs =
            Vec::from([Side::Source, Side::Target].map(|side| machine::run(side, self.subject, scenario, None, &[])));
        let [old, new] = [0, 1].map(|side| runs[side].escapes.iter().map(|escape| escape.1).collect::<Vec<_>>());
        let correspond = old == new || runs[1].end.fault().is_some() && old.starts_with(&new);
        runs.truncate(if correspond && runs[0].end.is_regular() { 2 } else { 1 });
        runs
    }

    /// What a `noalias` parameter points at, if only the target writes to it. No thread may share it, but it may be a constant.
    fn needlessly_written(&self, runs: &[Run], scenario: &Scenario<'a>) -> Option<usize> {
        let written = |run: &Run| -> Vec<usize> {
            let writes = run.events.iter().filter_map(|it| match it.0 {
                Event::Access { kind: Kind::Write | Kind::Update, cell, .. } => Some(cell.place().0),
                _ => None,
            });
            writes.collect()
        };
        let may_be_constant = |&object: &usize| {
            let Some(&Origin::Pointee(Input::Argument(index, _))) = scenario.objects.get(object) else { return false };
            self.subject.original.parameters.get(index).is_some_and(|it| {
                let is_writable =
                    ["writable", "sret", "byval", "dead_on_return"].iter().any(|name| it.attributes.has(name));
                it.attributes.noalias && !is_writable
            })
        };
        let old = written(&runs[0]);
        written(&runs[1]).into_iter().filter(|object| !old.contains(object)).find(may_be_constant)
    }

    /// Plans to make each comparison of the latest seed come out equal, and to let each atomic read find something new.
    fn plan(&mut self) {
        const MOST_CHANGES: usize = 24;
        let (index, mut changes) = (self.seeds.len() - 1, Vec::new());
        let seed = &self.seeds[index];
        for &(a, b) in seed.compared.iter().rev().filter(|(a, b)| a != b) {
            let inputs =
                seed.asked.iter().rev().filter(|it| it.value == a && !matches!(it.input, Input::Interference(..)));
            changes.extend(inputs.take(2).map(|&asked| (asked, Some(b))));
        }
        let reads = || seed.asked.iter().filter(|it| matches!(it.input, Input::Interference(_, ..EARLY_READS)));
        changes.splice(..0, reads().rev().take(MOST_CHANGES / 2).map(|&asked| (asked, None)));
        // A wait ends when a read finds what it is compared with.
        let awaited = |asked: &Asked| seed.compared.iter().find(|(a, b)| *a == asked.value && a != b).map(|it| it.1);
        changes.splice(..0, reads().filter_map(|asked| Some((*asked, Some(awaited(asked)?)))).take(MOST_CHANGES / 6));
        let mut seen = FxHashSet::default();
        changes.retain(|(asked, value)| seen.insert((asked.input, *value)));
        self.planned.extend(changes.into_iter().take(MOST_CHANGES).rev().map(|(asked, value)| (index, asked, value)));
    }

    fn next_scenario(&mut self) -> Scenario<'a> {
        if let Some((seed, asked, value)) = self.random.bool().then(|| self.planned.pop()).flatten() {
            let mut scenario = self.seeds[seed].scenario.clone();
            scenario.random = self.random.fork();
            let value = value.unwrap_or_else(|| match split(asked.value & mask(ADDRESS_BITS)) {
                Some(_) => scenario.own_pointer(asked.input),
                None => asked.value.wrapping_add(self.random.u128(1..3)),
            });
            scenario.set(asked, value);
            return scenario;
        }
        if self.seeds.is_empty() || self.random.u8(..8) == 0 {
            let mut scenario = Scenario::new(self.random.u64(..));
            scenario.prelude = self.prelude();
            return scenario;
        }
        // The later seeds have come further.
        let seed = &self.seeds[self.random.usize(..self.seeds.len()).max(self.random.usize(..self.seeds.len()))];
        let mut scenario = seed.scenario.clone();
        scenario.random = self.random.fork();
        for _ in 0..[1, 1, 1, 2, 2, 3][self.random.usize(..6)] {
            mutate(&mut scenario, seed);
        }
        scenario
    }

    /// Now and then, another function that uses a variable which only the module's code can change.
    fn prelude(&mut self) -> Option<&'a str> {
        let subject = self.subject;
        let mut hidden: Vec<&str> = subject.hidden.borrow().iter().filter(|it| *it.1).map(|it| *it.0).collect();
        hidden.sort_unstable();
        let variable = self.random.choice(hidden).filter(|_| self.random.bool())?;
        let is_exported = |user: &&str| subject.modules[0].symbols[user].linkage == Linkage::Exported;
        self.random.choice(subject.users(variable).filter(is_exported).collect::<Vec<&str>>())
    }
}

/// Changes one input, mostly so that a comparison may come out otherwise.
fn mutate(scenario: &mut Scenario<'_>, seed: &Seed<'_>) {
    let random = &mut scenario.random.fork();
    let (a, b) =
        random.choice(&seed.compared).map_or((0, 1), |&(a, b)| if random.u8(..4) == 0 { (b, a) } else { (a, b) });
    let alike: Vec<&Asked> = seed.asked.iter().filter(|asked| asked.value == a).collect();
    let chosen = if random.bool() { random.choice(alike) } else { None };
    let Some(&asked) = chosen.or_else(|| random.choice(&seed.asked)) else { return };
    let (own, bit) = (asked.value, 1 << random.u8(..asked.bits));
    let value = match (asked.is_pointer, random.u8(..12)) {
        _ if matches!(asked.input, Input::Unwinds(_)) => own ^ 1,
        (true, 0..4) => 0,
        (true, 4..7) | (false, 0) => scenario.own_pointer(asked.input),
        (true, 7) => home(random.usize(..scenario.objects.len().max(1))).into(),
        (true, 8) => own | random.u128(1..4),
        (true, _) => b,
        (_, 1..4) => own.wrapping_add(b).wrapping_sub(a),
        (_, 4) => own.wrapping_add(b).wrapping_sub(a).wrapping_add(if random.bool() { 1 } else { u128::MAX }),
        (_, 5) => own ^ a ^ b,
        (_, 6) => own ^ bit,
        (_, 7) => {
            random.choice([mask(asked.bits), mask(asked.bits) >> 1, mask(asked.bits) >> 2, bit, bit - 1]).unwrap_or(0)
        }
        (_, 8) => random.choice(&seed.asked).map_or(0, |other| other.value),
        _ => random.u128(..4),
    };
    scenario.set(asked, value);
}
