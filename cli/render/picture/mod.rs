//! Executions as graphs, drawn as in the papers: a column for each thread, and labelled edges.

pub mod dot;
mod layout;
pub mod svg;

use std::collections::BTreeSet;

use deorder_checker::execution::{Execution, Pair, Violation, Witness};
use deorder_checker::explain::Forbidden;
use deorder_checker::program::Origin;
use deorder_checker::verdict::{Evidence, Reason};
use deorder_checker::{Behaviours, Refinement};

use super::execution::{name, place};

/// An execution with what should stand out in it.
pub struct Picture {
    pub title: String,
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
    /// The source line of each event that has one, after the event's name.
    lines: Vec<String>,
}

struct Node {
    /// `None` for an initial write.
    thread: Option<usize>,
    text: String,
    /// The length of the longest `po` path that leads to it.
    depth: usize,
    marked: bool,
}

struct Arrow {
    from: usize,
    to: usize,
    relation: String,
    /// Its number in the forbidden cycle, counted from 1.
    step: Option<usize>,
}

impl Arrow {
    fn label(&self) -> String {
        self.step.map_or(self.relation.clone(), |step| format!("{step}. {}", self.relation))
    }

    fn stands_out(&self) -> bool {
        self.step.is_some() || self.relation == "race"
    }

    /// What the legend says of its relation, unless that is one of the model's own.
    fn meaning(&self) -> Option<&'static str> {
        Some(match self.relation.as_str() {
            "po" => "program order",
            "rf" => "is read by",
            "mo" => "is overwritten by",
            "rb" => "reads before",
            "race" => "races with",
            _ => return None,
        })
    }

    /// The colour, and the dashes that say the same without colour.
    fn style(&self) -> (&'static str, Option<&'static str>) {
        match self.relation.as_str() {
            "po" => ("#222222", None),
            "rf" => ("#00703c", Some("9 4")),
            "mo" => ("#a84b00", Some("9 3 2 3")),
            "rb" => ("#6a3d9a", Some("2 4")),
            "race" => ("#c00018", Some("4 4")),
            _ => ("#1d5fa8", Some("14 4")),
        }
    }
}

impl Picture {
    fn of_witness(title: &str, witness: &Witness, origin: &Origin) -> Picture {
        Picture::new(title.to_owned(), &witness.execution, None, witness.race).with_lines(&witness.execution, origin)
    }

    fn of_forbidden(who: &str, forbidden: &Forbidden, origin: &Origin) -> Option<Picture> {
        match forbidden {
            Forbidden::Violates { execution, violation, .. } => Some(
                Picture::new(format!("Forbidden{who} by {}", violation.axiom), execution, Some(violation), None)
                    .with_lines(execution, origin),
            ),
            Forbidden::NoConstruction(execution) => Some(
                Picture::new(format!("Cannot be constructed{who}"), execution, None, None)
                    .with_lines(execution, origin),
            ),
            Forbidden::NoCandidate | Forbidden::Unknown(_) => None,
        }
    }

    fn with_lines(self, execution: &Execution, origin: &Origin) -> Picture {
        let places = execution.events.iter().map(|event| place(origin, event.span)).enumerate();
        let known = places.filter(|(event, place)| execution.events[*event].thread.is_some() && !place.is_empty());
        Picture { lines: known.map(|(event, place)| format!("{}, {place}", name(execution, event))).collect(), ..self }
    }

    /// One arrow of each relation that the legend explains.
    fn legend(&self) -> Vec<(&Arrow, &'static str)> {
        let mut legend: Vec<(&Arrow, &str)> =
            self.arrows.iter().filter_map(|arrow| Some((arrow, arrow.meaning()?))).collect();
        legend.sort_by_key(|&(arrow, _)| &arrow.relation);
        legend.dedup_by_key(|&mut (_, meaning)| meaning);
        legend
    }

    fn new(title: String, execution: &Execution, violation: Option<&Violation>, race: Option<Pair>) -> Picture {
        let (po, depths) = immediate_po(execution);
        let mut arrows: Vec<Arrow> = Vec::new();
        let mut seen = BTreeSet::new();
        let mut add = |(from, to): Pair, relation: &str, step: Option<usize>| {
            if seen.insert((from, to, relation.to_owned())) {
                arrows.push(Arrow { from, to, relation: relation.to_owned(), step });
            }
        };
        let cycle = violation.map_or(&[][..], |violation| &violation.cycle);
        cycle.iter().zip(1..).for_each(|(edge, step)| add((edge.from, edge.to), &edge.relation, Some(step)));
        po.into_iter().for_each(|pair| add(pair, "po", None));
        race.into_iter().for_each(|pair| add(pair, "race", None));
        execution.rf.iter().for_each(|&pair| add(pair, "rf", None));
        for pair in execution.mo.iter().flat_map(|order| order.windows(2)) {
            // That an initial write comes first goes without saying, as does that an update follows what it read.
            if execution.events[pair[0]].thread.is_some() && execution.source_of(pair[1]) != Some(pair[0]) {
                add((pair[0], pair[1]), "mo", None);
            }
            let readers = execution.rf.iter().filter(|&&(write, read)| write == pair[0] && read != pair[1]);
            readers.for_each(|&(_, read)| add((read, pair[1]), "rb", None));
        }
        // Earlier arrows get the better routes, and those down a column should be straight.
        arrows.sort_by_key(|arrow| arrow.relation != "po" || depths[arrow.to] != depths[arrow.from] + 1);
        let touches = |arrow: &Arrow, event: usize| arrow.from == event || arrow.to == event;
        let shown: Vec<usize> = (0..execution.events.len())
            .filter(|&event| {
                execution.events[event].thread.is_some() || arrows.iter().any(|arrow| touches(arrow, event))
            })
            .collect();
        let node = |&event: &usize| {
            let thread = execution.events[event].thread;
            let label = execution.label(event);
            Node {
                thread,
                text: if thread.is_some() { format!("{}: {label}", name(execution, event)) } else { label },
                depth: depths[event],
                marked: arrows.iter().any(|arrow| arrow.stands_out() && touches(arrow, event)),
            }
        };
        let nodes = shown.iter().map(node).collect();
        for arrow in &mut arrows {
            [arrow.from, arrow.to] = [arrow.from, arrow.to].map(|event| shown.partition_point(|&other| other < event));
        }
        Picture { title, nodes, arrows, lines: Vec::new() }
    }
}

/// The `po` edges that no path implies, and the depth of each event.
fn immediate_po(execution: &Execution) -> (Vec<Pair>, Vec<usize>) {
    let count = execution.events.len();
    let mut pairs = execution.po.clone();
    pairs.sort_by_key(|&(from, to)| (to, std::cmp::Reverse(from)));
    let (mut before, mut depths) = (vec![vec![false; count]; count], vec![0; count]);
    pairs.retain(|&(from, to)| {
        let immediate = !before[to][from];
        if immediate {
            before[to] = (0..count).map(|other| other == from || before[to][other] || before[from][other]).collect();
            depths[to] = depths[to].max(depths[from] + 1);
        }
        immediate
    });
    (pairs, depths)
}

/// The race of a run, and the evidence for its answer.
pub fn of_run(behaviours: &Behaviours, evidence: Option<&Evidence>) -> Vec<Picture> {
    let origin = &behaviours.code.origin;
    let race = behaviours.exploration.race.as_ref().map(|race| Picture::of_witness("A data race", race, origin));
    let answer = evidence.and_then(|evidence| match evidence {
        Evidence::Reached(witness) => Some(Picture::of_witness("Allowed", witness, origin)),
        Evidence::Forbidden(why) => Picture::of_forbidden("", why, origin),
    });
    race.into_iter().chain(answer).collect()
}

/// What shows a verdict: why the source forbids an outcome, and the target's execution.
pub fn of_refinement(refinement: &Refinement, why: Option<&Forbidden>) -> Vec<Picture> {
    let (before, after) = (&refinement.source.origin, &refinement.target.origin);
    let source_race =
        refinement.source_race.as_ref().map(|race| Picture::of_witness("A data race in the source", race, before));
    let target = match &refinement.reason {
        Some(Reason::NewOutcome { witness, .. }) => Some(Picture::of_witness("Allowed in the target", witness, after)),
        Some(Reason::NewRace(witness)) => Some(Picture::of_witness("A data race in the target", witness, after)),
        Some(Reason::NewFault(..)) | None => None,
    };
    [source_race, why.and_then(|why| Picture::of_forbidden(" in the source", why, before)), target]
        .into_iter()
        .flatten()
        .collect()
}
