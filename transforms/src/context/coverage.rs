//! What a `sound` verdict covers: everything, because there is a proof, or the contexts and values that a search tried.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Bounds, Condition};

/// The most values that a coverage lists when it is printed.
const LISTED: usize = 24;

/// What a `sound` verdict covers. It prints as a phrase that can follow "sound in".
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coverage {
    /// The verdict is not `sound`.
    #[default]
    Nothing,
    /// All contexts that meet the conditions, all values, and any number of iterations.
    Proved {
        conditions: Vec<Condition>,
        /// Why it holds, a sentence each.
        reasons: Vec<String>,
    },
    /// A search found no counterexample.
    Searched { contexts: Contexts, conditions: Vec<Condition>, values: Values },
    /// What holds of a rule when each of its runs is one of the kinds that were `tried`.
    Runs { within: Box<Coverage>, tried: Vec<String> },
    /// The words of a release that made no proofs, from one of its shards.
    Recorded(String),
}

/// The contexts that a search tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Contexts {
    /// None had to be tried: the source has each run of the target that was tried.
    Needless,
    /// The rings of docs/contexts.md.
    Rings {
        bounds: Bounds,
        /// In a model that allows cycles in po ∪ rf, the most events of context in such a cycle.
        in_cycles: Option<usize>,
    },
    /// Contexts of any form.
    Unrestricted(Bounds),
    /// So many whole programs.
    Programs { count: usize, bounds: Bounds },
}

/// The values that a search gave to inputs and reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Values {
    /// The code only copies values, so it cannot tell one from another.
    Any,
    /// These, as `.wm` writes them, and some that differ from all of them.
    Sampled(Vec<String>),
}

impl Coverage {
    pub fn is_proof(&self) -> bool {
        matches!(self, Coverage::Proved { .. })
    }

    /// Why a proof holds, a sentence each.
    pub fn reasons(&self) -> &[String] {
        if let Coverage::Proved { reasons, .. } = self { reasons } else { &[] }
    }

    /// What two results with the same bounds and conditions have both covered.
    #[must_use]
    pub fn and(self, other: Coverage) -> Coverage {
        use Coverage::*;
        match (self, other) {
            (Nothing, _) | (_, Nothing) => Nothing,
            (Proved { mut conditions, mut reasons }, Proved { conditions: more_conditions, reasons: more_reasons }) => {
                add_new(&mut conditions, more_conditions);
                add_new(&mut reasons, more_reasons);
                Proved { conditions, reasons }
            }
            (Proved { .. }, narrower) | (narrower, Proved { .. }) => narrower,
            (Runs { within, mut tried }, Runs { within: theirs, tried: more }) => {
                add_new(&mut tried, more);
                Runs { within: Box::new(within.and(*theirs)), tried }
            }
            (Runs { within, tried }, other) | (other, Runs { within, tried }) => {
                Runs { within: Box::new(within.and(other)), tried }
            }
            (Recorded(first), Recorded(second)) if first.contains(&second) => Recorded(first),
            (Recorded(first), Recorded(second)) => Recorded(format!("{first}; in part, {second}")),
            (recorded @ Recorded(_), _) | (_, recorded @ Recorded(_)) => recorded,
            (Searched { contexts, conditions, values }, Searched { contexts: theirs, values: their_values, .. }) => {
                let contexts = if contexts == Contexts::Needless { theirs } else { contexts };
                Searched { contexts, conditions, values: values.and(their_values) }
            }
        }
    }
}

fn add_new<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !known.contains(&item) {
            known.push(item);
        }
    }
}

impl Values {
    fn and(self, other: Values) -> Values {
        match (self, other) {
            (Values::Any, narrower) | (narrower, Values::Any) => narrower,
            (Values::Sampled(first), Values::Sampled(second)) => {
                Values::Sampled(first.into_iter().filter(|value| second.contains(value)).collect())
            }
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let under = |conditions: &[Condition]| {
            let names: Vec<&str> = conditions.iter().map(|condition| condition.name()).collect();
            if names.is_empty() { String::new() } else { format!(", under {}", names.join(" and ")) }
        };
        match self {
            Coverage::Nothing => f.write_str("no context"),
            Coverage::Proved { conditions, .. } => write!(f, "every context{}", under(conditions)),
            Coverage::Runs { within, tried } if within.is_proof() => {
                write!(f, "the programs in which one run at a time holds {}", tried.join("; or "))
            }
            Coverage::Runs { within, tried } => {
                write!(f, "{within}, if one run at a time holds {}", tried.join("; or "))
            }
            Coverage::Recorded(phrase) => f.write_str(phrase),
            Coverage::Searched { contexts, conditions, values } => {
                let under = under(conditions);
                match contexts {
                    // "Any values" would read as a proof.
                    Contexts::Needless if *values == Values::Any => write!(f, "each run that was tried{under}"),
                    Contexts::Needless => write!(f, "each run that was tried{under}, with {values}"),
                    Contexts::Rings { bounds, in_cycles } => {
                        let cycles = in_cycles
                            .map(|most| format!(" (cycles in po ∪ rf: up to {most} events around the fragment)"));
                        write!(f, "every ring context of {bounds}{under}{}, with {values}", cycles.unwrap_or_default())
                    }
                    Contexts::Unrestricted(bounds) => write!(f, "the contexts of {bounds}{under}, with {values}"),
                    Contexts::Programs { count, bounds } => {
                        write!(
                            f,
                            "the {count} barely forbidden or small programs that it applies to, of {bounds}{under}"
                        )
                    }
                }
            }
        }
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Values::Sampled(values) = self else { return f.write_str("any values") };
        let (listed, rest) = values.split_at(values.len().min(LISTED));
        let more = if rest.is_empty() { String::new() } else { format!(", {} more", rest.len()) };
        write!(f, "the values {}{more} and distinct others", listed.join(", "))
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |number: usize| if number == 1 { "" } else { "s" };
        let Bounds { events, threads } = *self;
        write!(f, "up to {events} event{} and {threads} thread{}", plural(events), plural(threads))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn searched(contexts: Contexts, values: &[&str]) -> Coverage {
        let sampled = Values::Sampled(values.iter().map(ToString::to_string).collect());
        Coverage::Searched {
            contexts,
            conditions: vec![],
            values: if values.is_empty() { Values::Any } else { sampled },
        }
    }

    #[test]
    fn the_narrower_contexts_go_with_the_narrower_values() {
        let rings = Contexts::Rings { bounds: Bounds::default(), in_cycles: None };
        let proved = Coverage::Proved { conditions: vec![], reasons: vec![] };
        for (a, b, both) in [
            (proved.clone(), proved.clone(), proved.clone()),
            (proved, searched(rings, &[]), searched(rings, &[])),
            (searched(Contexts::Needless, &["0", "2"]), searched(rings, &[]), searched(rings, &["0", "2"])),
            (searched(rings, &["0", "2"]), searched(rings, &["0", "7"]), searched(rings, &["0"])),
        ] {
            assert_eq!([a.clone().and(b.clone()), b.and(a)], [both.clone(), both]);
        }
    }

    #[test]
    fn only_a_proof_speaks_of_every_context() {
        let bounds = Bounds::default();
        let rings = Contexts::Rings { bounds, in_cycles: Some(4) };
        for contexts in
            [Contexts::Needless, rings, Contexts::Unrestricted(bounds), Contexts::Programs { count: 3, bounds }]
        {
            assert!(!searched(contexts, &[]).to_string().contains("every context"));
        }
    }
}
