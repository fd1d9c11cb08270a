//! Proves single steps under one model, and remembers them.
//!
//! A step is one [`Window`], such as `W.rlx; R.rlx` to `R.rlx; W.rlx`. Its locations are renumbered first, so the same swap in
//! another rule or at another location is looked up and not proved again.

use std::sync::{Arc, Mutex, OnceLock};

use deorder_checker::explore::Budget;
use rustc_hash::FxHashMap;

use super::change::Change;
use super::contexts::Conditions;
use super::label::Label;
use super::thin_air::ThinAir;
use super::walk::Walk;
use super::walks::schema::{Block, Schema};
use super::walks::{Automata, Duties, Failure, Laps};
use super::window::Window;
use super::{Open, Proof};

/// The result for each window that has been asked for. A proof that ran out of time leaves none.
pub type Memory = Mutex<FxHashMap<(Window, Conditions, bool, Laps), Arc<OnceLock<Result<Proof, Open>>>>>;

#[derive(Clone)]
pub struct Steps<'a> {
    pub automata: &'a Automata,
    /// See [`Automata::up_to_first_race`].
    pub up_to_first_race: Option<&'a Automata>,
    pub memory: &'a Memory,
    pub conditions: Conditions,
    pub laps: Laps,
    /// The loads that a context can have.
    pub readers: Vec<Label>,
    pub budget: &'a Budget,
}

impl Failure {
    pub(super) fn open(self, schema: &Schema, source: &Automata) -> Open {
        match self {
            Failure::Walk(relation, word) => {
                Open::Walk(Box::new(Walk::of(&word, schema, &source.theory.relations[relation])))
            }
            Failure::Other(clause) => Open::Code(clause),
            Failure::Stopped(stop) => Open::Stopped(stop),
        }
    }
}

impl Steps<'_> {
    /// Proves a window for races, and for every axiom but those on thin air.
    pub fn window(&self, window: &Window) -> Result<Proof, Open> {
        let (window, numbers) = window.canonical();
        let key = (window, self.conditions, self.automata.is_race_free, self.laps);
        let memory = || self.memory.lock().expect("no thread panics while it holds the proofs");
        let slot = memory().entry(key.clone()).or_default().clone();
        let result = slot.get_or_init(|| self.prove(&key.0)).clone();
        if matches!(result, Err(Open::Stopped(_))) {
            memory().remove(&key);
        }
        result.map_err(|open| open.renumbered(&numbers))
    }

    fn prove(&self, window: &Window) -> Result<Proof, Open> {
        let replaces = format!("`{}` ~> `{}`", spelt(&window.source), spelt(&window.target));
        let schema = window.schema(&self.automata.theory, self.conditions);
        let mut duties = Duties::new(&schema, [self.automata; 2], self.budget).of_step(self.laps);
        let used = duties.discharge().map_err(|failure| failure.open(&schema, self.automata));
        log::debug!("proof of {replaces}: {}", used.as_ref().map_or_else(Open::to_string, |_| "done".to_owned()));
        let (used, Some((change, is_changed))) = (used?, window.change()) else {
            return Ok(Proof::of_step(
                replaces,
                vec!["the target has every event and every edge of the source.".to_owned()],
            ));
        };
        let races = self.automata.theory.races().map(|(index, _)| (index, Vec::new()));
        let reasons =
            used.into_iter().chain(races).map(|(relation, used)| duties.reason(relation, &used, &change, &is_changed));
        Ok(Proof::of_step(replaces, reasons.collect()))
    }

    /// Proves a whole fragment whose target is one access that conflicts with every store, such as a non-atomic load. The proof
    /// may then look at the target's execution only up to its first race, since no event has to be added to complete it.
    pub fn window_without_races(&self, window: &Window) -> Option<Proof> {
        let (automata, [only]) = (self.up_to_first_race?, window.target.events.as_slice()) else { return None };
        let theory = &automata.theory;
        let label = theory.index_of(only.label);
        let mut stores = (0..theory.labels.len()).filter(|&other| theory.labels[other].writes);
        stores.all(|other| theory.races().any(|(_, conflict)| conflict.between(label, other, false))).then_some(())?;
        let remark = format!(
            "Unless the source has a race, the target's {} is ordered with all that it reads or that reads it.",
            only.label
        );
        Some(Steps { automata, ..self.clone() }.window(window).ok()?.and(Proof::remark([remark])))
    }

    /// A proof from the source's two first events racing with each other, whatever else the program does.
    pub fn always_races(&self, source: &Block) -> Option<Proof> {
        let (theory, first) = (&self.automata.theory, source.events.first_chunk::<2>()?);
        let [a, b] = first.map(|event| theory.index_of(event.label));
        let is_internal = source.precedes(0, 1);
        let (order, _) = theory.races().find(|(_, conflict)| conflict.between(a, b, is_internal))?;
        (theory.forbids_thin_air && first[0].location.may_equal(first[1].location)).then_some(())?;
        let pair = source.part(&[0, 1]);
        let schema = Window { source: pair.clone(), target: pair, images: vec![Some(0), Some(1)], private: 0 }
            .canonical()
            .0
            .schema(theory, self.conditions);
        let is_ordered =
            self.automata.may_relate(order, &schema, 0, 1) || self.automata.may_relate(order, &schema, 1, 0);
        let (name, [first, second]) = (&theory.relations[order].name, first.map(|event| event.label));
        (!is_ordered).then(|| Proof::remark([format!("{name}: the source's {first} and {second} race with each other, so the source is undefined wherever it runs.")]))
    }

    /// Proves the axioms on thin air for a whole change.
    pub fn no_thin_air(&self, change: &Change) -> Result<Proof, Open> {
        let theory = &self.automata.theory;
        let axiom = theory.relations[..theory.stated].iter().find(|relation| theory.is_about_thin_air(relation));
        let Some(axiom) = axiom.filter(|_| change.whole.change().is_some() || !change.gaps.is_empty()) else {
            return Ok(Proof::default());
        };
        Ok(Proof::remark([ThinAir { automata: self.automata, change, readers: &self.readers }.check(&axiom.name)?]))
    }

    /// Fails unless a program that meets the conditions still does with the target's events in it too. A fragment that runs
    /// many times is replaced once at a time, and each of the programs on the way must meet them.
    pub fn keeps_conditions(&self, window: &Window) -> Result<(), Open> {
        let keeps = window.target.events.iter().all(|own| {
            let mut beside = window.source.events.iter().filter(|other| other.location.may_equal(own.location));
            let may_have_any_mode = !own.label.is_access() || !self.conditions.no_mixed_sc;
            self.conditions.admit(own.label)
                && (may_have_any_mode || beside.any(|other| self.conditions.may_share(own.label, other.label)))
        });
        if keeps { Ok(()) } else { Err(Open::BreaksConditions) }
    }
}

fn spelt(block: &Block) -> String {
    let is_sequence = *block == Block::in_order(block.events.clone());
    let labels: Vec<String> = block.events.iter().map(|event| event.label.to_string()).collect();
    if labels.is_empty() { "skip".to_owned() } else { labels.join(if is_sequence { "; " } else { " ∥ " }) }
}
