//! What the axioms are seen to forbid whatever the events are, so that an explorer need not try it.
//!
//! Each node gets the short paths, spelt as words, that it is sure to contain. An `irreflexive` or
//! `acyclic` axiom then forbids every cycle with such a spelling. Whatever this reading misses only costs time.

use super::dag::{Axiom, Base, BaseSet, Dag, Op, Role, Test};

/// What no consistent execution has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortcuts {
    /// No cycle in `po-loc | rf | mo | rb`, but for those that [`Shortcuts::atomic`] forbids.
    pub coherent: bool,
    /// A read-modify-write reads from the write just before it in `mo`.
    pub atomic: bool,
    /// No cycle in `po | rf`.
    pub no_thin_air: bool,
}

/// Up to three letters: `P` for `po`, `p` for `po-loc`, `f` for `rf`, `i` for its inverse, `m` for `mo`
/// and `b` for `rb`.
type Words = Vec<String>;

const COHERENCE: [&str; 5] = ["pm", "pb", "pf", "pmf", "pbf"];
/// The words that are of any use: the parts of the cycles that matter, from any starting point.
const USEFUL: &str = "pmfpm pbfpb bmb fmf pfp mp bp im P";

fn sequence(first: &Words, second: &Words) -> Words {
    let joined = first.iter().flat_map(|first| second.iter().map(move |second| format!("{first}{second}")));
    let useful = |word: &String| word.len() <= 3 && USEFUL.contains(word.as_str());
    union(&Words::new(), &joined.filter(useful).collect())
}

fn union(first: &Words, second: &Words) -> Words {
    let mut all: Words = first.iter().chain(second).cloned().collect();
    all.sort();
    all.dedup();
    all
}

fn closure(words: &Words) -> Words {
    let two = union(words, &sequence(words, words));
    union(&two, &sequence(&two, words))
}

fn words(dag: &Dag) -> Vec<Words> {
    let mut all: Vec<Words> = Vec::new();
    let spelt = |words: &[&str]| words.iter().map(|word| (*word).to_owned()).collect();
    let op = |id: usize| dag.nodes[id].op;
    for node in &dag.nodes {
        all.push(match node.op {
            Op::Base(Base::Po) => spelt(&["P", "p"]),
            Op::Base(Base::Rf) => spelt(&["f"]),
            Op::Base(Base::Mo) => spelt(&["m"]),
            Op::Inverse(a) if op(a) == Op::Base(Base::Rf) => spelt(&["i"]),
            Op::Union(a, b) => union(&all[a], &all[b]),
            Op::Intersection(a, loc) | Op::Intersection(loc, a) if op(loc) == Op::Base(Base::Loc) => {
                all[a].iter().filter(|word| !word.is_empty() && *word != "P").cloned().collect()
            }
            Op::Difference(a, id) if matches!(op(id), Op::Identity(set) if op(set) == Op::Set(BaseSet::All)) => {
                all[a].iter().filter(|word| *word == "im").map(|_| "b".to_owned()).collect()
            }
            Op::Sequence(a, b) => {
                let joined = sequence(&all[a], &all[b]);
                // `rf^-1; mo` contains `rb`.
                if joined.iter().any(|word| word == "im") { union(&joined, &spelt(&["b"])) } else { joined }
            }
            Op::Plus(a) => closure(&all[a]),
            Op::Optional(a) => union(&all[a], &spelt(&[""])),
            _ => Words::new(),
        });
    }
    all
}

impl Shortcuts {
    pub const ALL: Shortcuts = Shortcuts { coherent: true, atomic: true, no_thin_air: true };

    pub(super) fn proved_by(dag: &Dag) -> Shortcuts {
        let all = words(dag);
        let (mut forbidden, mut no_thin_air) = (Words::new(), false);
        for Axiom { test, node, .. } in dag.axioms_of(Role::Consistency).filter(|axiom| !axiom.negated) {
            let has = |id: usize, word: &str| all[id].iter().any(|known| known == word);
            let looped = match (test, dag.nodes[*node].op) {
                (Test::Acyclic, _) => Some(*node),
                (_, Op::Plus(inner)) => Some(inner),
                _ => None,
            };
            no_thin_air |= looped.is_some_and(|id| has(id, "P") && has(id, "f"));
            forbidden = union(&forbidden, &looped.map_or_else(|| all[*node].clone(), |id| closure(&all[id])));
        }
        let forbids =
            |cycle: &str| forbidden.iter().any(|word| word.len() == cycle.len() && cycle.repeat(2).contains(word));
        let coherent = COHERENCE.into_iter().all(forbids);
        // The halves of a split read-modify-write are two events, and no word speaks of `rmw`.
        let atomic = !dag.splits_updates && ["bm", "fm", "f"].into_iter().all(forbids);
        Shortcuts { coherent, atomic, no_thin_air }
    }
}
