//! A cat model as the prover sees it: each axiom as the closed walks that it forbids.
//!
//! `irreflexive hb; eco?` forbids every walk that spells a word of the regular expression `hb; eco?` and ends where it
//! began. `acyclic r` forbids those that spell a word of `r+`. A model with an axiom of another form gets no proofs.

mod premises;
mod probe;
mod race;
mod regex;
mod translate;

use deorder_checker::Model;
use deorder_checker::model::Semantics;
use deorder_checker::model::dag::{self, Role, Test};
use deorder_checker::program::Kind;
pub use race::Conflict;
pub use regex::{Com, Direction, Edge, Edges, Regex};

use self::probe::Probe;
use self::translate::Translator;
use super::label::{Label, Labels, has};

/// The closed walks that a model forbids by one axiom, or the walks that order conflicting accesses.
#[derive(Debug)]
pub struct Relation {
    pub name: String,
    pub regex: Regex,
    pub role: Use,
}

/// What a model says of a [`Relation`].
#[derive(Debug)]
pub enum Use {
    Irreflexive,
    Acyclic,
    /// Conflicting accesses race unless it relates them, one way or the other.
    Orders(Conflict),
}

#[derive(Debug)]
pub struct Theory {
    /// Every label that a program can have.
    pub labels: Vec<Label>,
    /// The model's axioms in its order, and then those that follow from the premises.
    pub relations: Vec<Relation>,
    /// How many of the relations the model states itself.
    pub stated: usize,
    /// Whether no execution has a cycle in `po | rf`.
    pub forbids_thin_air: bool,
    /// Whether the executions are just the interleavings, and none is undefined.
    pub interleaves: bool,
    /// For each label, those that are in every set of an axiom that it is in.
    stronger: Vec<Labels>,
}

impl Theory {
    /// Fails with a clause that says what keeps the model from having proofs.
    pub fn of(model: &Model) -> Result<Theory, String> {
        let dag = model.dag();
        if matches!(model.semantics(), Semantics::Xmm | Semantics::Weakestmo) {
            return Err("its executions are constructed, and not just checked against axioms".to_owned());
        }
        if dag.splits_updates {
            return Err("it takes a read-modify-write for two events".to_owned());
        }
        let labels = labels_of(model);
        if labels.len() > Labels::BITS as usize {
            return Err(format!("it has more than {} kinds of events", Labels::BITS));
        }
        let mut translator = Translator::new(dag, Probe::new(model, &labels), &labels);
        let mut relations = Vec::new();
        for axiom in dag.axioms.iter().filter(|axiom| axiom.role != Role::Flag) {
            let read = relation(&mut translator, axiom, (1 << (labels.len() % Labels::BITS as usize)) - 1);
            let read =
                read.map_err(|what| format!("its axiom {} has {what}, for which there is no automaton", axiom.name))?;
            if axiom.role == Role::UndefinedUnless {
                premises::initial_writes_never_race(model, &labels, axiom.node)?;
            }
            relations.extend(read);
        }
        let shortcuts = model.shortcuts_for(&labels.iter().map(|label| label.event()).collect::<Vec<_>>());
        let keeps_loads_in_order =
            shortcuts.coherent && shortcuts.atomic || premises::keeps_loads_in_order(model, &labels)?;
        let stated = relations.len();
        let with_mo: Vec<Relation> =
            relations.iter().filter_map(|relation| with_all_of_mo(relation, &labels)).collect();
        relations.extend(consequences(keeps_loads_in_order).into_iter().chain(with_mo));
        let interleaves = interleaves(&relations[..stated], &labels);
        let stronger = stronger_labels(&relations, labels.len());
        Ok(Theory { labels, relations, stated, forbids_thin_air: shortcuts.no_thin_air, interleaves, stronger })
    }

    /// The index of the relation `po`, which is irreflexive.
    pub fn program_order(&self) -> usize {
        self.stated + 1
    }

    pub fn index(&self, label: Label) -> Option<usize> {
        self.labels.iter().position(|&known| known == label)
    }

    /// The index of a label that the model is known to have.
    pub fn index_of(&self, label: Label) -> usize {
        self.index(label).expect("the model has the labels of the fragments")
    }

    /// Whether the relation only forbids cycles in `po | rf`, in a model that has none of those at all.
    pub fn is_about_thin_air(&self, relation: &Relation) -> bool {
        self.forbids_thin_air && !matches!(relation.role, Use::Orders(_)) && relation.regex.is_causal()
    }

    /// Each kind of race, with the index of the relation that orders it.
    pub fn races(&self) -> impl Iterator<Item = (usize, &Conflict)> {
        self.relations.iter().enumerate().filter_map(|(index, relation)| match &relation.role {
            Use::Orders(conflict) => Some((index, conflict)),
            _ => None,
        })
    }

    /// Whether the second label is in every set of an axiom that the first is in.
    pub fn is_weaker(&self, first: usize, second: usize) -> bool {
        has(self.stronger[first], second)
    }

    /// Whether no axiom tells two labels apart.
    pub fn are_interchangeable(&self, first: Label, second: Label) -> bool {
        let (first, second) = (self.index_of(first), self.index_of(second));
        let conflict_alike =
            |conflict: &Conflict| [false, true].map(|int| conflict.of(first, int) == conflict.of(second, int));
        self.is_weaker(first, second)
            && self.is_weaker(second, first)
            && self.races().all(|(_, conflict)| conflict_alike(conflict) == [true; 2])
    }
}

/// An interleaving has no closed walk at all, so every axiom allows it. It remains that one axiom forbids every closed walk.
fn interleaves(axioms: &[Relation], labels: &[Label]) -> bool {
    let has_every_edge = |axiom: &Relation| {
        let mut pairs = (0..labels.len()).flat_map(|from| (0..labels.len()).map(move |to| (from, to)));
        pairs.all(|(from, to)| {
            let coms = communications(labels[from], labels[to]).map(|com| Edge::Com(com, Direction::External));
            let mut edges = coms.chain([false, true].map(|same_location| Edge::Po { same_location }));
            edges.all(|edge| has(axiom.regex.one_step(from, edge.into()), to))
        })
    };
    let filters_by_location = |axiom: &Relation| !axiom.regex.all(&mut |part| !matches!(part, Regex::SameLocation(_)));
    let forbids_every_cycle =
        |axiom: &Relation| matches!(axiom.role, Use::Acyclic) && !filters_by_location(axiom) && has_every_edge(axiom);
    axioms.iter().any(forbids_every_cycle) && !axioms.iter().any(|axiom| matches!(axiom.role, Use::Orders(_)))
}

fn stronger_labels(relations: &[Relation], count: usize) -> Vec<Labels> {
    let mut stronger = vec![Labels::MAX; count];
    let mut narrow = |regex: &Regex| {
        regex.all(&mut |part| {
            if let Regex::Test(set) = *part {
                (0..count).filter(|&label| has(set, label)).for_each(|label| stronger[label] &= set);
            }
            true
        })
    };
    for relation in relations {
        narrow(&relation.regex);
        if let Use::Orders(conflict) = &relation.role {
            conflict.ordered_by_rf().iter().for_each(|(_, more)| _ = narrow(more));
        }
    }
    stronger
}

fn labels_of(model: &Model) -> Vec<Label> {
    let kinds = [Kind::Read, Kind::Write, Kind::Update, Kind::Fence];
    let others = kinds.into_iter().flat_map(|kind| kind.modes().iter().map(move |&mode| (kind, mode)));
    let others = others.filter(|&(kind, mode)| model.has(kind, mode) && !model.kinds().contains(&(kind, mode)));
    let tabled = model.kinds().iter().copied().filter(|(kind, _)| kinds.contains(kind));
    tabled.chain(others).flat_map(Label::all_of).collect()
}

/// The axiom as a relation, or nothing if it always holds.
fn relation(translator: &mut Translator<'_>, axiom: &dag::Axiom, all: Labels) -> Result<Option<Relation>, String> {
    let name = axiom.name.clone();
    let role = match (axiom.role, axiom.test, axiom.negated) {
        (_, _, true) => return Err("a negated test".to_owned()),
        (Role::UndefinedUnless, Test::Empty, _) => {
            let (conflict, regex) = race::read(translator, axiom.node)?;
            return Ok(Some(Relation { name, regex, role: Use::Orders(conflict) }));
        }
        (Role::UndefinedUnless, ..) => return Err("undefined behaviour by a cycle".to_owned()),
        (_, Test::Irreflexive, _) => Some(Use::Irreflexive),
        (_, Test::Acyclic, _) => Some(Use::Acyclic),
        (_, Test::Empty, _) => None,
    };
    let regex = translator.regex(axiom.node)?;
    match role {
        _ if regex.is_empty() => Ok(None),
        None => Err("an `empty` test".to_owned()),
        // Proofs extend an execution by one more event, so no event may be forbidden by itself.
        _ if regex.reflexive_at() & all != 0 => Err("a cycle of no edges".to_owned()),
        Some(role) => Ok(Some(Relation { name, regex, role })),
    }
}

/// An acyclic relation that holds `mo` in pieces, as TSO's holds `moe` and `po`, with `mo` as a whole. A walk such as `rfi; rbe`
/// implies an `mo` edge, and does not tell which piece.
fn with_all_of_mo(relation: &Relation, labels: &[Label]) -> Option<Relation> {
    let writes = || (0..labels.len()).filter(|&index| labels[index].writes);
    let mo = |direction: Direction| Edges::from(Edge::Com(Com::Mo, direction));
    let holds = |edges: Edges| {
        writes().all(|from| {
            let related = relation.regex.one_step(from, edges);
            writes().all(|to| has(related, to))
        })
    };
    let is_in_pieces =
        holds(mo(Direction::External)) && holds(mo(Direction::Along) | Edges::PO_LOC) && !holds(mo(Direction::Along));
    let regex = Regex::union([relation.regex.clone(), Regex::Step(Edges::of(Com::Mo))]);
    (matches!(relation.role, Use::Acyclic) && is_in_pieces).then(|| Relation {
        name: relation.name.clone(),
        regex,
        role: Use::Acyclic,
    })
}

/// What follows from the premises and from `po` being an order. The first says all that they do.
fn consequences(keeps_loads_in_order: bool) -> Vec<Relation> {
    const COHERENCE: &str = "coherence at each location";
    let (po, com) = (Regex::Step(Edges::PO), Regex::Step(Edges::COM));
    let step = |com: Com| Regex::Step(Edges::of(com));
    let back = match keeps_loads_in_order {
        true => com.clone().plus(),
        false => {
            Regex::union([step(Com::Rf), step(Com::Rb), Regex::sequence([step(Com::Mo), step(Com::Rf).optional()])])
        }
    };
    let relation = |name: &str, regex: Regex, role: Use| Relation { name: name.to_owned(), regex, role };
    let coherence = Regex::union([Regex::sequence([po.clone(), back]), com.clone().plus()]);
    let mut all =
        vec![relation(COHERENCE, coherence, Use::Irreflexive), relation("program order", po, Use::Irreflexive)];
    all.extend(
        keeps_loads_in_order
            .then(|| relation(COHERENCE, Regex::union([Regex::Step(Edges::PO_LOC), com]), Use::Acyclic)),
    );
    all
}

/// The relations that can lead from one access to another at the same location.
pub fn communications(from: Label, to: Label) -> impl Iterator<Item = Com> {
    Com::ALL.into_iter().filter(move |com| match com {
        Com::Rf => from.writes && to.reads(),
        Com::Mo => from.writes && to.writes,
        Com::Rb => from.reads() && to.writes,
    })
}

#[cfg(test)]
mod tests {
    use deorder_checker::model::BUILTINS;

    use super::*;

    #[test]
    fn the_built_in_models_are_as_coherent_as_they_are_declared() {
        let provable = BUILTINS.iter().filter_map(|builtin| Some((builtin, Theory::of(&builtin.model()).ok()?)));
        let mut names = Vec::new();
        for (builtin, theory) in provable {
            let kept = premises::keeps_loads_in_order(&builtin.model(), &theory.labels);
            assert_eq!(kept, Ok(builtin.name != "llvm"), "{}", builtin.name);
            names.push(builtin.name);
        }
        for name in ["sc", "tso", "ex86", "rc11", "rc20", "rc11ex86", "iso", "llvm"] {
            assert!(names.contains(&name), "{name}: {:?}", Theory::of(&Model::builtin(name).unwrap()).err());
        }
    }
}
