//! Proves that a transformation is sound in every context, from the axioms of a cat model.
//!
//! Take any consistent execution of the target, and put the source's events in the place of the fragment's. If that graph
//! broke an axiom, it would have a closed walk that the axiom forbids. The proof shows that the target would then have one
//! too. It does the same for the walks that order conflicting accesses, so each race of the target is one of the source.
//! An axiom is a regular expression over edges, so this is inclusion of automata.
//!
//! For `[x]rlx := 1; a := [y]rlx`, swapped, a cycle of `hb; eco` may run `X -po-> W -po-> R -po-> Y`. The target has lost
//! the middle edge, but it has `X -po-> Y`. The cycle cannot leave at the load by `sw`, nor by `eco` unless it came from
//! before the fragment, and the target has an edge from there too.
//!
//! | Module | Job |
//! |---|---|
//! | `axioms` | From a cat model to regular expressions, and the premises of every proof |
//! | `code` | From two fragments to pairs of paths with equal values |
//! | `change`, `steps`, `window` | From a pair of paths to short steps, and from a step to its schema |
//! | `rules`, `whole` | The schemas of promotion, sequentialization and mappings |
//! | `walks` | Inclusion of automata over a schema |
//! | `thin_air` | Cycles in `po \| rf` |
//!
//! docs/proofs.md gives the argument, with each assumption.
//!
//! The modules share these words:
//!
//! | Word | Meaning |
//! |---|---|
//! | label | An event's kind and mode |
//! | image | The access of the target that does the work of an access of the source. Those with one image form a *group* |
//! | window | A few neighbouring events of the source, and what replaces them. Proving one is a *step* |
//! | block | The events of a window on one side, or one event of the context |
//! | schema | A finite graph with a path for every walk in every execution around a window |
//! | class, letter, word | A vertex of a schema, an edge, and a path |
//! | run, gap | The statements that a rule's `$S` stands for, and their events |
//! | virtual event | One that a side does not make here, and that the proof adds: it is made later, or in another round of a loop |

mod axioms;
mod change;
mod code;
mod contexts;
mod label;
mod outcome;
mod rules;
mod steps;
mod thin_air;
mod walk;
mod walks;
mod whole;
mod window;

use std::sync::{Arc, OnceLock};

pub use axioms::{Com, Direction, Edge, Edges};
pub use code::unlike_declarations;
use deorder_checker::explore::Budget;
use deorder_checker::program::{Expr, Kind, Mode, Name, StmtKind, Update, is_hidden};
use deorder_checker::{Model, Program};
pub use label::Label;
pub use outcome::{Open, Proof};
pub use walk::{Place, Visit, Walk};

use self::axioms::Theory;
use self::change::{Change, Shape};
use self::code::{Answers, Fragments};
use self::contexts::Conditions;
use self::steps::{Memory, Steps};
use self::walks::schema::{Block, Event, Location};
use self::walks::{Automata, Laps};
use self::window::Window;
use crate::condition::Condition;

/// Any statements, as a rule's `$S` stands for them. In a fragment it is an empty block with this label. It has no `par`,
/// lock or exclusive access, and no `break` or `continue` leaves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub label: Name,
    /// The kinds of events that it may make. A compare-and-swap that fails makes a load.
    pub events: Vec<(Kind, Mode)>,
    /// The addresses that it never accesses.
    pub avoids: Vec<Expr>,
    /// The fragment's registers that it may read, and those that it may write.
    pub reads: Vec<Name>,
    pub writes: Vec<Name>,
    /// Whether it always comes to its end: it has no loop and no `assume`, and cannot fault.
    pub terminates: bool,
}

/// An event without values: its kind, its mode, and a number for its location. A fence's number does not count.
pub type Access = (Kind, Mode, usize);

/// Proofs under one model, for the programs that meet some conditions. It remembers each step, and threads may share it.
#[derive(Clone)]
pub struct Prover {
    model: Model,
    conditions: Conditions,
    laps: Laps,
    known: Arc<Known>,
}

/// What the provers for one model have worked out, whatever their conditions.
#[derive(Default)]
struct Known {
    automata: OnceLock<Result<Automata, String>>,
    up_to_first_race: OnceLock<Option<Automata>>,
    steps: Memory,
    answers: Answers,
}

impl Prover {
    pub fn new(model: &Model, conditions: &[Condition]) -> Prover {
        Prover { model: model.clone(), conditions: Conditions::of(conditions), laps: Laps::Any, known: Arc::default() }
    }

    /// A prover for other conditions, which shares all that it learns with this one.
    #[must_use]
    pub fn under(&self, conditions: &[Condition]) -> Prover {
        Prover { conditions: Conditions::of(conditions), ..self.clone() }
    }

    pub fn has_model(&self, model: &Model) -> bool {
        std::ptr::eq(self.model.dag(), model.dag())
    }

    fn automata(&self) -> Result<&Automata, Open> {
        let automata = self.known.automata.get_or_init(|| Theory::of(&self.model).map(Automata::new));
        automata
            .as_ref()
            .map_err(|clause| Open::Model(format!("the prover cannot read the model {}: {clause}", self.model.name())))
    }

    /// Proves that the target refines the source in every context. Each is one thread, as `check --open` takes them.
    pub fn fragments(&self, source: &Program, target: &Program, runs: &[Run], budget: &Budget) -> Result<Proof, Open> {
        let read = [source, target].map(|program| self.model.reading(program));
        let has_hidden_use = runs.iter().flat_map(|run| &run.reads).any(|name| is_hidden(name));
        if has_hidden_use && (*read[0] != *source || *read[1] != *target) {
            return Err(Open::code(
                "the model asks whether a load's value is used, and a run of statements may use it",
            ));
        }
        let (programs, mut events) =
            ([&*read[0], &*read[1]], runs.iter().flat_map(|run| run.events.clone()).collect::<Vec<_>>());
        for program in programs {
            if program.threads.len() != 1 || program.first_special_dependence().is_some() {
                return Err(Open::code("the code is not a fragment of one thread with ordinary dependencies"));
            }
            program.walk(|stmt| {
                events.extend(stmt.event());
                if let StmtKind::Update { update: Update::Cas { failure, .. }, .. } = stmt.kind {
                    events.push((Kind::Read, failure));
                }
            });
        }
        let Theory { forbids_thin_air, interleaves, .. } = *self.automata()?.theory;
        self.with_steps(&events, budget, |steps| {
            Fragments {
                programs,
                runs,
                forbids_thin_air,
                interleaves,
                prove: &|change| change.prove(steps),
                answers: &self.known.answers,
                budget,
            }
            .prove()
        })
    }

    /// A walk at which [`Prover::fragments`] fails, and which comes through each of their events just once.
    pub fn plain_walk(&self, source: &Program, target: &Program, budget: &Budget) -> Option<Walk> {
        Prover { laps: Laps::None, ..self.clone() }.fragments(source, target, &[], budget).err()?.walk().cloned()
    }

    /// Proves a change of events, whose values the caller has matched. `images` gives, for each access of the source, the
    /// access of the target that does its work. Several may share one: their loads then read the latest of their stores, or
    /// what the target's access reads, and the target's access writes what the last of their stores does. No event may hang
    /// on a load that the change moves it across.
    pub fn events(
        &self,
        source: &[Access],
        target: &[Access],
        images: &[Option<usize>],
        budget: &Budget,
    ) -> Result<Proof, Open> {
        let event = |&(kind, mode, number): &Access| Event {
            label: Label::of((kind, mode)),
            location: if kind == Kind::Fence { Location::None } else { Location::Named(number) },
        };
        let fits = source.len().max(target.len()) < 64 && source.iter().chain(target).all(|access| access.2 < 64);
        assert!(fits && images.len() == source.len(), "a change has an image for each of at most 63 events");
        let [own, other] = [source, target].map(|events| Block::in_order(events.iter().map(event).collect()));
        let whole = Window { source: own, target: other, images: images.to_vec(), private: 0 };
        if !whole.is_well_formed() {
            return Err(Open::code("the accesses of the two do not correspond"));
        }
        let change = Change { whole, gaps: Vec::new(), shape: Shape::Branching, is_exact: true };
        let events: Vec<(Kind, Mode)> = source.iter().chain(target).map(|access| (access.0, access.1)).collect();
        self.with_steps(&events, budget, |steps| change.prove(steps))
    }

    /// Runs a proof about code with these events. If the target breaks the conditions, it is run again without them.
    fn with_steps(
        &self,
        events: &[(Kind, Mode)],
        budget: &Budget,
        prove: impl Fn(&Steps<'_>) -> Result<Proof, Open>,
    ) -> Result<Proof, Open> {
        let automata = self.automata()?;
        if let Some(&(kind, mode)) = events.iter().find(|&&event| automata.theory.index(Label::of(event)).is_none()) {
            return Err(Open::code(format!("there are no proofs about {} in this model", kind.dotted(mode))));
        }
        // Other occurrences of the fragment are part of the context.
        let known = self.model.kinds().iter().chain(events).copied().flat_map(Label::all_of);
        let readers: Vec<Label> = known.filter(|label| label.reads()).collect();
        let up_to_first_race = self.known.up_to_first_race.get_or_init(|| automata.up_to_first_race()).as_ref();
        let steps = |conditions: Conditions| Steps {
            automata,
            up_to_first_race,
            memory: &self.known.steps,
            conditions,
            laps: self.laps,
            readers: readers.clone(),
            budget,
        };
        match prove(&steps(self.conditions)) {
            Err(Open::BreaksConditions) => prove(&steps(Conditions::default())),
            result => result,
        }
    }
}
