//! Shows that the target has a forbidden walk wherever the source has one.
//!
//! `schema` says which walks the source can have, and `automaton` which of them an axiom forbids. `target` follows one
//! such walk in the target, `inclusion` follows them all, and `duties` asks for what each axiom needs.

mod automaton;
mod duties;
mod inclusion;
mod plan;
mod races;
mod reason;
pub mod schema;
mod target;

use std::sync::{Arc, Mutex};

pub use duties::{Duties, Failure};
pub use inclusion::Word;
use rustc_hash::FxHashMap;

use self::automaton::{ACCEPT, Automaton, START};
use self::schema::Location;
use super::axioms::{Com, Edges, Theory, Use};
use super::label::Label;

/// A model's axioms, with the automata that have been built for them.
#[derive(Debug)]
pub struct Automata {
    pub theory: Theory,
    built: Mutex<FxHashMap<(usize, usize, Rounds), Arc<Automaton>>>,
}

/// How often an automaton has its relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Rounds {
    Once,
    /// Twice in a row, so that a cycle can be entered anywhere.
    Twice,
}

impl Automata {
    pub fn new(theory: Theory) -> Automata {
        Automata { theory, built: Mutex::default() }
    }

    fn of(&self, relation: usize, named: usize, rounds: Rounds) -> Arc<Automaton> {
        let build = || {
            let own = &self.theory.relations[relation];
            let round = if matches!(own.role, Use::Acyclic) { own.regex.clone().plus() } else { own.regex.clone() };
            let parts = if rounds == Rounds::Once { vec![&own.regex] } else { vec![&round, &round] };
            Arc::new(Automaton::new(&parts, self.theory.labels.len(), named))
        };
        let mut built = self.built.lock().expect("no thread panics while it builds an automaton");
        built.entry((relation, named, rounds)).or_insert_with(build).clone()
    }

    /// Whether a walk of the relation can end with an `rf` edge into an event with this label.
    pub fn may_end_with_rf(&self, relation: usize, label: Label) -> bool {
        let (automaton, label) = (self.of(relation, 0, Rounds::Once), self.theory.index_of(label));
        let ends = |state: usize| automaton.after(state, label, ANYWHERE).contains(&ACCEPT);
        (0..automaton.states.len())
            .any(|state| !automaton.states[state].edges.meets(Edges::PO) && state > ACCEPT && ends(state))
    }

    /// Whether a walk of the relation can begin with an `rf` edge out of an event with this label.
    pub fn may_begin_with_rf(&self, relation: usize, label: Label) -> bool {
        let automaton = self.of(relation, 0, Rounds::Once);
        let first = automaton.after(START, self.theory.index_of(label), ANYWHERE);
        first.iter().map(|&state| &automaton.states[state]).any(|state| state.edges.meets(Edges::of(Com::Rf)))
    }
}

const ANYWHERE: Location = Location::Other { only_sc: false };
