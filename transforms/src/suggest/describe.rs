//! From a survey to a condition, and to the instances that lie just outside each part of it.
//!
//! Say the proved bindings are those with `$p <= $o`. Without that part, `$o = rlx, $p = acq` would be admitted, and it has no proof.
//! That is an [`Edge`] of the condition, and a counterexample to it shows that the part is needed.

use std::collections::BTreeMap;

use deorder_checker::program::{Kind, Mode, Name};

use super::atoms::{condition, set_of};
use super::shorten::{Atom, Formula, Set, without};
use super::survey::{Standing, Survey};
use crate::rule::guard::{Group, Limit};
use crate::rule::{Class, Event};
use crate::verify::Instance;

/// How many instances are tried for one way of loosening a condition.
pub const MOST_WITNESSES: usize = 3;

/// One way to loosen a condition.
pub struct Edge {
    /// The part that would go, or `None` for a place where nothing is admitted.
    pub part: Option<String>,
    /// Instances that would then be admitted, and have no proof.
    pub outside: Vec<Instance>,
}

pub struct Description {
    /// It is `None` if nothing is proved.
    pub condition: Option<Formula>,
    pub edges: Vec<Edge>,
}

pub fn describe(survey: &Survey<'_>) -> Description {
    let ranks = survey.standings.iter().map(|standing| standing.answers().len()).max().unwrap_or(0);
    let mut describer = Describer { survey, edges: Vec::new() };
    if ranks == 0 {
        describer.edge(None, survey.open().ones().map(|point| (point, survey.every_ban())));
    }
    let ways: Vec<Formula> = (0..ranks).map(|rank| describer.way(rank)).collect();
    Description { condition: (ranks > 0).then(|| Formula::any(ways)), edges: describer.edges }
}

struct Describer<'a> {
    survey: &'a Survey<'a>,
    edges: Vec<Edge>,
}

impl Describer<'_> {
    fn condition(&self, wanted: &Set, unwanted: &Set) -> Formula {
        condition(&self.survey.space.variables, &self.survey.space.bindings(), wanted, unwanted)
    }

    /// Notes that without `part`, these points would be admitted under these bans.
    fn edge(&mut self, part: Option<String>, outside: impl Iterator<Item = (usize, Set)>) {
        let Survey { space, plan, .. } = self.survey;
        let instances = outside.flat_map(|(point, bans)| self.survey.instances(&space.points[point], &bans));
        let outside: Vec<Instance> = instances.filter(|own| plan.prove(own).is_err()).take(MOST_WITNESSES).collect();
        let is_known = |edge: &Edge| {
            let is_same = |own: &Instance| (&own.label, &own.runs) == (&outside[0].label, &outside[0].runs);
            edge.part == part && edge.outside.iter().any(is_same)
        };
        if !outside.is_empty() && !self.edges.iter().any(is_known) {
            self.edges.push(Edge { part, outside });
        }
    }

    /// The condition for each point's answer number `rank`: a test of the bindings, and the bans that the answer needs.
    fn way(&mut self, rank: usize) -> Formula {
        let survey = self.survey;
        let admitted = survey.those(|standing| standing.answers().len() > rank);
        let refused = without(&survey.those(|standing| !matches!(standing, Standing::Excluded)), &admitted);
        let plain = self.condition(&admitted, &refused);
        for part in plain.parts() {
            let mut gained: Vec<usize> = survey.open().ones().filter(|&point| plain.holds(point, Some(part))).collect();
            gained.sort_by_cached_key(|&point| self.distance(point, &admitted));
            self.edge(Some(part.to_string()), gained.iter().map(|&point| (point, survey.every_ban())));
        }
        let needing = |ban: usize| survey.those(|standing| standing.answers().get(rank).is_some_and(|own| own[ban]));
        let needs: Vec<Set> = (0..survey.bans.len()).map(needing).collect();
        // Bans that the same points need share one part of the condition. Those that the most points need come first.
        let mut by_need: BTreeMap<(usize, &Set), Vec<usize>> = BTreeMap::new();
        for (ban, points) in needs.iter().enumerate().filter(|(_, points)| !points.is_clear()) {
            by_need.entry((admitted.count_ones(..) - points.count_ones(..), points)).or_default().push(ban);
        }
        let mut parts = vec![plain];
        for ((_, points), bans) in by_need {
            let spare = &set_of(&needs, |own| points.is_subset(own)) | &survey.idle_bans();
            let limits = self.limits(&bans, &spare);
            for (atom, covered) in &limits {
                let loosened = covered.iter().flat_map(|&ban| points.ones().map(move |point| (point, ban)));
                let loosened = loosened.map(|(point, ban)| {
                    (point, survey.lifted(&survey.space.points[point], &survey.standings[point].answers()[rank], ban))
                });
                self.edge(Some(Formula::Atom(atom.clone()).to_string()), loosened);
            }
            let limits = Formula::all(limits.into_iter().map(|(atom, _)| Formula::Atom(atom)));
            let exempt = without(&admitted, points);
            parts.push(if exempt.is_clear() {
                limits
            } else {
                Formula::any([self.condition(&exempt, points), limits])
            });
        }
        Formula::all(parts)
    }

    /// In how many variables the point differs from the nearest of `others`.
    fn distance(&self, point: usize, others: &Set) -> Option<usize> {
        let bounds = |point: usize| self.survey.space.points[point].binding.values();
        others.ones().map(|other| bounds(point).zip(bounds(other)).filter(|(own, other)| own != other).count()).min()
    }

    /// Few limits that amount to the bans with these numbers, each with the bans for which it stands. They may also
    /// cover those of `spare`.
    fn limits(&self, numbers: &[usize], spare: &Set) -> Vec<(Atom, Vec<usize>)> {
        let bans = &self.survey.bans;
        let mut runs: Vec<&Name> = Vec::new();
        bans.iter().for_each(|ban| runs.extend((!runs.contains(&&ban.run)).then_some(&ban.run)));
        // Each limit with its runs, as a condition lists them.
        let mut limits: Vec<(String, Limit, Vec<usize>)> = Vec::new();
        for run in runs {
            let own = || numbers.iter().copied().filter(|&number| bans[number].run == *run);
            let events = |is_wanted: &dyn Fn(usize) -> bool| {
                let of_run = bans.iter().enumerate().filter(|(number, ban)| ban.run == *run && is_wanted(*number));
                of_run.filter_map(|(_, ban)| ban.event()).collect::<Vec<Event>>()
            };
            let (banned, kept) = (events(&|number| numbers.contains(&number)), events(&|number| !spare[number]));
            let covered = |limit: &Limit| {
                own().filter(|&number| bans[number].event().is_some_and(|event| !limit.admits(event))).collect()
            };
            let on_events = on_events(&banned, &kept).into_iter().map(|limit| (run, limit.clone(), covered(&limit)));
            let others = own().filter(|&number| bans[number].event().is_none());
            for (run, limit, covered) in
                others.map(|number| (run, bans[number].limit.clone(), vec![number])).chain(on_events)
            {
                match limits.iter_mut().find(|known| known.1 == limit) {
                    Some(known) => *known = (format!("{}, {run}", known.0), limit, [&known.2[..], &covered].concat()),
                    None => limits.push((run.to_string(), limit, covered)),
                }
            }
        }
        limits.sort_by_key(|(runs, limit, _)| (matches!(limit, Limit::Terminates), runs.clone()));
        let everywhere = set_of(&self.survey.standings, |_| true);
        let atom = |(runs, limit, covered): (String, Limit, Vec<usize>)| {
            let (left, right) = limit.sides(&runs);
            (Atom { left, right, cost: 0, holds: everywhere.clone() }, covered)
        };
        limits.into_iter().map(atom).collect()
    }
}

/// Few limits that keep out all of `banned` and none of `kept`.
fn on_events(banned: &[Event], kept: &[Event]) -> Vec<Limit> {
    let (outside, inside) = (groups(banned, kept), groups(kept, banned));
    let only_is_shorter = !banned.is_empty() && !inside.is_empty() && inside.len() < outside.len();
    if only_is_shorter { vec![Limit::Only(inside)] } else { outside.into_iter().map(Limit::Without).collect() }
}

/// Few groups that hold all of `wanted` and none of `unwanted`.
fn groups(wanted: &[Event], unwanted: &[Event]) -> Vec<Group> {
    let kinds = Kind::ALL.map(|kind| Group::Class(Class { kind, mode: None }));
    let singles = wanted.iter().map(|&(kind, mode)| Group::Class(Class { kind, mode: Some(mode) }));
    let broad = Group::NAMED.into_iter().chain(kinds).chain(singles.clone()).chain(Mode::all().map(Group::Mode));
    let mut options: Vec<Group> = broad.filter(|group| !unwanted.iter().any(|&event| group.contains(event))).collect();
    options.extend(singles);
    let (mut chosen, mut left) = (Vec::new(), wanted.to_vec());
    while !left.is_empty() {
        let count = |index: &usize| left.iter().filter(|&&event| options[*index].contains(event)).count();
        let best = (0..options.len()).rev().max_by_key(count).expect("each event has a group of its own");
        left.retain(|&event| !options[best].contains(event));
        chosen.push(best);
    }
    chosen.sort_unstable();
    chosen.into_iter().map(|index| options[index]).collect()
}
