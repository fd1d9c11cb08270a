//! What a search needs to know of its models.

use std::collections::BTreeSet;

use deorder_checker::Model;
use deorder_checker::model::Semantics;
use deorder_checker::model::dag::{Base, Role};
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::{Error, Result};
use rustc_hash::FxHashSet;

use super::layout::{Class, Dependency, KINDS, MOST_ITEMS};
use super::shape::Shape;
use super::symbolic::Labels;
use super::{Condition, Contexts, Coverage, Search, Values};
use crate::prove::Prover;

pub struct Setting<'a> {
    pub search: Search<'a>,
    /// The source's axioms and the target's.
    pub labels: [Labels<'a>; 2],
    /// The modes that a context's events of each kind may have, weaker ones first.
    modes: [Vec<Mode>; 4],
    kinds: Vec<Kind>,
    /// Those that the models tell apart.
    pub dependencies: Vec<Dependency>,
    /// Whether each execution is known to be coherent, with atomic updates.
    pub coherent: bool,
    /// Whether a program can be undefined.
    pub races: bool,
    /// Whether the axioms alone do not decide on executions with a cycle in po ∪ rf.
    pub multi_execution: bool,
    pub one_model: bool,
    /// See [`Class::unrestricted`].
    pub unrestricted: bool,
    /// Whether the prover is asked.
    pub proves: bool,
    pub prover: Prover,
    /// Whether a small change in a long fragment gets larger contexts of its own.
    pub focuses: bool,
    /// The changes of mode that provably add no behaviour, each with the kind of event and whether it writes.
    strengthenings: FxHashSet<(Kind, bool, Mode, Mode)>,
}

impl<'a> Setting<'a> {
    /// `whole` says that the events are those of a source program, and need not be the target model's.
    pub fn new(search: Search<'a>, whole: bool) -> Result<Setting<'a>> {
        if !(1..=MOST_ITEMS).contains(&search.bounds.events) || search.bounds.threads == 0 {
            let error = Error::new("these bounds on contexts are out of range");
            return Err(error.help(format!("give from 1 to {MOST_ITEMS} events, and at least 1 thread")));
        }
        let (source, target) = (search.source_model, if whole { search.source_model } else { search.target_model });
        let models = [source, target];
        for model in models {
            if model.dag().axioms_of(Role::UndefinedUnless).any(|axiom| model.dag().nodes[axiom.node].facts.ordered) {
                let message = format!("in {}, what is undefined hangs on a chosen order", model.name());
                return Err(Error::new(message).help("contexts cannot be searched for such a model; use plain `check`"));
            }
        }
        let modes = KINDS.map(|kind| {
            let own = source.kinds().iter().filter(|own| own.0 == kind && target.has(kind, own.1)).map(|own| own.1);
            let mut modes: Vec<Mode> =
                own.filter(|mode| !(mode.is_asm() && search.conditions.contains(&Condition::NoAsm))).collect();
            modes.sort_by_key(|&mode| (Mode::all().filter(|other| other.at_most(mode)).count(), mode));
            modes
        });
        let kinds: Vec<Kind> = KINDS.into_iter().filter(|&kind| !modes[kind as usize].is_empty()).collect();
        if !kinds.iter().any(|&kind| kind != Kind::Fence) {
            let message =
                format!("there is no access that a context can make in both {} and {}", source.name(), target.name());
            return Err(Error::new(message).help("to check a compilation, `verify` a mapping"));
        }
        let multi_execution =
            models.iter().any(|model| matches!(model.semantics(), Semantics::Xmm | Semantics::Weakestmo));
        let bases = [(Dependency::Ctrl, Base::Ctrl), (Dependency::Addr, Base::Addr), (Dependency::Data, Base::Data)];
        let matters =
            |base| models.iter().any(|model| model.dag().uses(base)) || (multi_execution && base == Base::Ctrl);
        let (labels, one_model) = (
            models.map(|model| Labels::new(model.dag())),
            std::ptr::eq(source.dag(), target.dag()) && source.semantics() == target.semantics(),
        );
        let mut strengthenings = FxHashSet::default();
        for kind in KINDS.into_iter().filter(|_| one_model) {
            let own = || kind.modes().iter().copied().filter(|&mode| source.has(kind, mode));
            for (from, to) in own().flat_map(|from| own().map(move |to| (from, to))) {
                let proved =
                    |writes: &bool| from == to || !multi_execution && labels[0].strengthens(kind, *writes, from, to);
                strengthenings.extend([false, true].into_iter().filter(proved).map(|writes| (kind, writes, from, to)));
            }
        }
        Ok(Setting {
            search,
            labels,
            modes,
            kinds,
            dependencies: bases
                .into_iter()
                .filter(|&(_, base)| matters(base))
                .map(|(dependency, _)| dependency)
                .collect(),
            coherent: models.iter().all(|model| model.shortcuts().coherent && model.shortcuts().atomic),
            races: models.iter().any(|model| model.dag().axioms_of(Role::UndefinedUnless).next().is_some()),
            multi_execution,
            one_model,
            unrestricted: false,
            proves: true,
            prover: Prover::new(source, search.conditions),
            focuses: true,
            strengthenings,
        })
    }

    /// The same setting with the modes of `events` too, if some are only among those that the model accepts. No context has
    /// `un` or `spec`.
    pub fn with_modes_of(&self, events: impl Iterator<Item = (Kind, Mode)>) -> Option<Setting<'a>> {
        let is_new = |&(kind, mode): &(Kind, Mode)| {
            !self.modes(kind).contains(&mode) && !matches!(mode, Mode::Unordered | Mode::Speculative)
        };
        let more: BTreeSet<(Kind, Mode)> = events.filter(is_new).collect();
        more.first()?;
        let mut setting = Setting::new(self.search, false).ok()?;
        more.into_iter().for_each(|(kind, mode)| setting.modes[kind as usize].insert(0, mode));
        Some(setting)
    }

    pub fn models(&self) -> [&'a Model; 2] {
        [self.search.source_model, self.search.target_model]
    }

    pub fn modes(&self, kind: Kind) -> &[Mode] {
        &self.modes[kind as usize]
    }

    /// The modes in which an access is an ordinary atomic one, weaker ones first.
    pub fn ordinary_modes(&self, kind: Kind) -> impl Iterator<Item = Mode> {
        self.modes(kind).iter().copied().filter(|mode| !matches!(mode, Mode::Na | Mode::Nt | Mode::Con))
    }

    pub fn strengthens(&self, kind: Kind, writes: bool, source: Mode, target: Mode) -> bool {
        self.strengthenings.contains(&(kind, writes, source, target))
    }

    pub fn class<'b>(&'b self, shape: &'b Shape, whole: bool) -> Class<'b> {
        let (kinds, dependencies, threads) = (&self.kinds[..], &self.dependencies[..], self.search.bounds.threads);
        Class { shape, kinds, dependencies, threads, races: self.races, whole, unrestricted: self.unrestricted }
    }

    /// What a search has covered that tried these contexts and values.
    pub fn coverage(&self, contexts: Contexts, values: Values) -> Coverage {
        Coverage::Searched { contexts, conditions: self.search.conditions.to_vec(), values }
    }
}
