//! The verdict on two closed programs, as text.

use std::fmt;
use std::time::Duration;

use super::{count, execution, indent};
use crate::explain::Forbidden;
use crate::explore::{Options, Stop};
use crate::model::Model;
use crate::program::Origin;
use crate::verdict::{Behaviours, Reason, Refinement, Side};

/// How long a displayed verdict may search for the cycle that forbids a new outcome.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(10);

impl fmt::Display for Refinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&refinement(self, &Options::default().with_timeout(TIME_TO_EXPLAIN)))
    }
}

impl fmt::Debug for Refinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&headline(self))
    }
}

impl Behaviours {
    /// What could have hidden an outcome or a race, unless it [is complete](Behaviours::is_complete).
    pub fn why_incomplete(&self) -> Option<String> {
        self.exploration.stop.as_ref().map(|why| stop(why, &self.code.origin))
    }
}

/// Why a search is incomplete, with the line of a loop.
pub fn stop(stop: &Stop, origin: &Origin) -> String {
    match stop {
        Stop::LoopBound(span) if origin.line(*span).is_some() => {
            format!("{stop}, at {}", execution::place(origin, *span))
        }
        _ => stop.to_string(),
    }
}

/// `under rc11`, or `from rc11 to power`.
pub fn under(source: &Model, target: &Model) -> String {
    match (source.name(), target.name()) {
        (source, target) if source == target => format!("under {source}"),
        (source, target) => format!("from {source} to {target}"),
    }
}

/// The verdict and its reason, on one line.
pub fn headline(refinement: &Refinement) -> String {
    let reason = match (&refinement.reason, &refinement.stop) {
        (Some(Reason::NewOutcome { outcome, .. }), _) => format!("the target has a new outcome: {outcome}"),
        (Some(Reason::NewRace(race)), _) => {
            format!("the target has {}, and the source has none", execution::undefined(race))
        }
        // LLVM's undefined behaviour is lowered to a fault of no particular kind.
        (Some(Reason::NewFault(..)), _) if refinement.target.origin.faults_are_undefined => {
            "the target has undefined behaviour, and the source has none".to_owned()
        }
        (Some(Reason::NewFault(fault, _)), _) => format!("the target {fault}, and the source does not"),
        (_, Some((Side::Source, why))) => format!("in the source, {}", stop(why, &refinement.source.origin)),
        (_, Some((Side::Target, why))) => format!("in the target, {}", stop(why, &refinement.target.origin)),
        _ if refinement.vacuous => {
            let cause = refinement.source_race.as_ref().map_or("", execution::undefined);
            format!("VACUOUSLY: the source has {cause}, so any target refines it")
        }
        _ if refinement.target_outcomes == 0 => "the target has no outcome: none of its executions finishes".to_owned(),
        _ => format!("the target has {}, and none is new", count(refinement.target_outcomes, "outcome")),
    };
    let models = under(&refinement.models.0, &refinement.models.1);
    let is_empty_success = refinement.reason.is_none()
        && refinement.stop.is_none()
        && (refinement.vacuous || refinement.target_outcomes == 0);
    format!("{} {models}{} {reason}", refinement.verdict, if is_empty_success { ", but" } else { ":" })
}

fn section(heading: &str, origin: &Origin, body: &str) -> String {
    let file = origin.source.as_ref().map(|source| format!(" ({})", source.name())).unwrap_or_default();
    format!("\n{heading}{file}:\n{}", indent(body))
}

/// The verdict and its explanation.
pub fn refinement(refinement: &Refinement, options: &Options) -> String {
    explained(refinement, refinement.why_forbidden(options).as_ref())
}

/// The verdict and its explanation, given `why` the source forbids the new outcome.
pub fn explained(refinement: &Refinement, why: Option<&Forbidden>) -> String {
    let (source, target) = (&refinement.source.origin, &refinement.target.origin);
    let mut text = headline(refinement) + "\n";
    text.extend(refinement.notes.iter().map(|note| format!("note: {note}\n")));
    if let Some(race) = &refinement.source_race {
        text += &section("The race in the source", source, &execution::witness(race, source));
    }
    match &refinement.reason {
        Some(Reason::NewOutcome { witness, .. } | Reason::NewRace(witness)) => {
            text += &section("The target's execution", target, &execution::witness(witness, target));
        }
        Some(Reason::NewFault(_, span)) => text += &section("Where", target, &execution::place(target, *span)),
        None => {}
    }
    if let Some(why) = why {
        text += &section(
            "Why the source forbids it",
            source,
            &execution::forbidden(why, refinement.models.0.name(), source),
        );
    }
    text
}
