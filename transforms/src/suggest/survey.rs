//! Asks the prover about each binding of a space, and about how much its runs may hold.
//!
//! A run starts under every ban that the language has: no event, no access, no register, and it must terminate. The
//! bans are lifted one at a time, as long as the proof stays. A ban that had to stay may still be lifted first, which
//! gives another answer: a store may be forwarded across acquires, or across releases, though not across both.

use deorder_checker::program::Name;
use rayon::prelude::*;

use super::atoms::set_of;
use super::shorten::Set;
use super::space::{Point, Space};
use crate::context::Search;
use crate::rule::guard::{Group, Limit};
use crate::rule::{Case, Class, Event, Footprint, Sort};
use crate::verify::{Instance, Plan, runs};

/// The most answers for the runs of one binding.
const MOST_ANSWERS: usize = 3;

/// The narrowest limit that a condition can put on a run.
pub struct Ban {
    pub run: Name,
    pub limit: Limit,
}

impl Ban {
    pub fn event(&self) -> Option<Event> {
        let Limit::Without(Group::Class(Class { kind, mode })) = self.limit else { return None };
        Some((kind, mode?))
    }

    fn is_on_register(&self) -> bool {
        matches!(self.limit, Limit::Keeps(_) | Limit::Ignores(_))
    }
}

/// What the prover says of one binding.
#[derive(Clone)]
pub enum Standing {
    /// No program that meets the requirements has it.
    Excluded,
    Open,
    /// It is proved under each of these sets of bans, from none of which one can be lifted.
    Proved(Vec<Set>),
}

impl Standing {
    pub fn answers(&self) -> &[Set] {
        if let Standing::Proved(answers) = self { answers } else { &[] }
    }
}

/// What the prover says of a space, under one set of requirements.
pub struct Survey<'a> {
    pub space: &'a Space,
    pub plan: &'a Plan<'a>,
    /// In the order in which they are lifted. The requirements do not change their numbers.
    pub bans: Vec<Ban>,
    /// One for each point.
    pub standings: Vec<Standing>,
}

fn bans(case: &Case, search: &Search<'_>) -> Vec<Ban> {
    let mut bans = Vec::new();
    let mut add = |limits: &dyn Fn(&Footprint) -> Vec<Limit>| {
        for footprint in &case.footprints {
            bans.extend(limits(footprint).into_iter().map(|limit| Ban { run: footprint.run.clone(), limit }));
        }
    };
    let of_sort = |sort: Sort| case.variables.iter().filter(move |own| own.sort == sort).map(|own| own.name.clone());
    add(&|footprint| {
        let values = of_sort(Sort::Value).filter(|name| footprint.writes.contains(name)).map(Limit::Keeps);
        let is_usable = |name: &Name| footprint.reads.contains(name) || footprint.writes.contains(name);
        values.chain(of_sort(Sort::Register).filter(is_usable).map(Limit::Ignores)).collect()
    });
    let events = runs::events(case.range, &Search { conditions: &[], ..*search });
    let without = |&(kind, mode): &Event| Limit::Without(Group::Class(Class { kind, mode: Some(mode) }));
    add(&|_| events.iter().map(without).collect());
    add(&|_| vec![Limit::Terminates]);
    add(&|_| of_sort(Sort::Location).map(Limit::Avoids).collect());
    bans
}

impl<'a> Survey<'a> {
    /// `weaker` are surveys of the same space under fewer requirements, whose proofs need not be made again. `stronger`
    /// are plans with more requirements, the most first. What fails there fails here, so most bindings fail only once.
    pub fn new(space: &'a Space, plan: &'a Plan<'a>, weaker: &[&Survey<'_>], stronger: &[&Plan<'_>]) -> Survey<'a> {
        let bans = space.case().map_or(Vec::new(), |case| bans(case, plan.search()));
        let mut survey = Survey { space, plan, bans, standings: Vec::new() };
        let standing = |(index, point): (usize, &Point)| {
            let known: Vec<&Set> = weaker.iter().flat_map(|survey| survey.standings[index].answers()).collect();
            let proves_under = |plan: &Plan<'_>, bans: &Set| {
                let instances = survey.instances_under(plan.search(), point, bans);
                (!instances.is_empty()).then(|| instances.iter().all(|instance| plan.prove(instance).is_ok()))
            };
            survey.standing(point, &|bans| {
                let is_proved_already = known.iter().any(|known| known.is_subset(bans));
                let fails_under_stronger = || stronger.iter().find_map(|plan| proves_under(plan, bans)) == Some(false);
                is_proved_already || (!fails_under_stronger() && proves_under(plan, bans) == Some(true))
            })
        };
        debug_assert!(weaker.iter().all(|own| own.standings.len() == space.points.len()), "the surveys have one space");
        survey.standings = space.points.par_iter().with_max_len(1).enumerate().map(standing).collect();
        survey
    }

    /// The instances of `point` that meet the requirements, with their runs under `bans`.
    pub fn instances(&self, point: &Point, bans: &Set) -> Vec<Instance> {
        self.instances_under(self.plan.search(), point, bans)
    }

    fn instances_under(&self, search: &Search<'_>, point: &Point, bans: &Set) -> Vec<Instance> {
        let way = bans.ones().map(|index| (&self.bans[index].run, &self.bans[index].limit)).collect();
        let runs = self.space.case().map_or(Vec::new(), |case| runs::allowed(case, &point.binding, &way, search));
        let is_possible = |instance: &&Instance| {
            instance.fragments.iter().all(|(source, _)| search.conditions.iter().all(|own| own.holds(source)))
        };
        point.instances.iter().filter(is_possible).map(|own| Instance { runs: runs.clone(), ..own.clone() }).collect()
    }

    pub fn every_ban(&self) -> Set {
        set_of(&self.bans, |_| true)
    }

    /// `bans` without the one of this number, and without those that say the same of `point`.
    pub fn lifted(&self, point: &Point, bans: &Set, number: usize) -> Set {
        let Ban { run, limit } = &self.bans[number];
        let is_alike = |other: &Ban| match (limit, &other.limit) {
            (Limit::Avoids(own), Limit::Avoids(other)) => point.binding.get(own) == point.binding.get(other),
            (Limit::Without(Group::Class(own)), _) => other.event().is_some_and(|event| own.contains(event)),
            _ => *limit == other.limit,
        };
        bans & &set_of(&self.bans, |other| other.run != *run || !is_alike(other))
    }

    /// Starts from every ban, and lifts as many as `proves` allows.
    fn standing(&self, point: &Point, proves: &(dyn Fn(&Set) -> bool + Sync)) -> Standing {
        let lift = |bans: Set, numbers: &[usize]| {
            numbers.iter().fold(bans, |bans, &number| {
                let fewer = self.lifted(point, &bans, number);
                if fewer != bans && proves(&fewer) { fewer } else { bans }
            })
        };
        if self.instances(point, &self.every_ban()).is_empty() {
            return Standing::Excluded;
        }
        if !proves(&self.every_ban()) {
            return Standing::Open;
        }
        let (on_registers, others): (Vec<usize>, Vec<usize>) =
            (0..self.bans.len()).partition(|&number| self.bans[number].is_on_register());
        let start = lift(self.every_ban(), &on_registers);
        let can_go = |number: &usize| proves(&self.lifted(point, &start, *number));
        let liftable: Vec<usize> = others.into_par_iter().with_max_len(1).filter(can_go).collect();
        let mut answers = vec![lift(start.clone(), &liftable)];
        for &number in liftable.iter().filter(|&&number| self.bans[number].event().is_some()) {
            if answers.len() < MOST_ANSWERS && answers.iter().all(|answer| answer[number]) {
                answers.push(lift(self.lifted(point, &start, number), &liftable));
            }
        }
        Standing::Proved(answers)
    }

    /// The points for which `test` holds.
    pub fn those(&self, test: impl Fn(&Standing) -> bool) -> Set {
        set_of(&self.standings, test)
    }

    pub fn proved(&self) -> Set {
        self.those(|standing| matches!(standing, Standing::Proved(_)))
    }

    pub fn open(&self) -> Set {
        self.those(|standing| matches!(standing, Standing::Open))
    }

    /// The bans on events that the requirements rule out anyway.
    pub fn idle_bans(&self) -> Set {
        let possible = self.space.case().map_or(Vec::new(), |case| runs::events(case.range, self.plan.search()));
        set_of(&self.bans, |ban| ban.event().is_some_and(|event| !possible.contains(&event)))
    }

    /// Each point with an answer that no survey of `weaker` reaches with the same bans or fewer.
    pub fn gains(&self, weaker: &[&Survey<'_>]) -> Vec<(usize, &Set)> {
        let idle = self.idle_bans();
        let answers = self
            .standings
            .iter()
            .enumerate()
            .flat_map(|(index, own)| own.answers().iter().map(move |own| (index, own)));
        let is_new = |&(index, answer): &(usize, &Set)| {
            let mut known = weaker.iter().flat_map(|survey| survey.standings[index].answers());
            !known.any(|known| known.is_subset(&(answer | &idle)))
        };
        answers.filter(is_new).collect()
    }
}
