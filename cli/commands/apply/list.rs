//! A rule's places, one by one.

use deorder_checker::text::{Result, Span};
use deorder_checker::{Model, Program, Verdict};
use deorder_transforms::rewrite::{Places, Rewrite};
use deorder_transforms::rule::Rule;
use serde_json::{Value as Json, json};

use super::result::check;
use crate::render::json::joined;
use crate::render::{self, columns, count, indent, verdict};
use crate::session::{Session, Status};

const INCOMPLETE: &str = "there are more ways to join the threads than are listed; --order takes any of them";

pub fn place(program: &Program, span: Span) -> String {
    program.origin.line(span).map_or("no line".to_owned(), |line| format!("line {line}"))
}

pub fn json(program: &Program, rewrite: &Rewrite) -> Json {
    json!({"line": program.origin.line(rewrite.span), "description": rewrite.description()})
}

pub fn places(rule: &Rule, program: &Program, places: &Places, session: &Session) -> Result<Status> {
    let text = || {
        let rewrites = places.rewrites.iter().zip(1..);
        let rewrites = rewrites.map(|(own, number)| [format!("{number}"), place(program, own.span), own.description()]);
        let refusals =
            places.refusals.iter().map(|own| ["refused".to_owned(), place(program, own.span), own.reason.clone()]);
        let rows: Vec<[String; 3]> = rewrites.chain(refusals).collect();
        let note = if places.complete { String::new() } else { format!("note: {INCOMPLETE}\n") };
        format!(
            "{} applies at {}\n{}{note}",
            rule.name(),
            count(places.rewrites.len(), "place"),
            indent(&columns(&rows))
        )
    };
    session.report(text, || {
        let refusals =
            places.refusals.iter().map(|own| json!({"line": program.origin.line(own.span), "reason": own.reason}));
        json!({
            "rule": rule.name(),
            "places": places.rewrites.iter().map(|rewrite| json(program, rewrite)).collect::<Json>(),
            "refusals": refusals.collect::<Json>(),
            "complete": places.complete,
        })
    })?;
    Ok(Status::Passed)
}

/// Checks each place by itself, and explains the first that is unsound.
pub fn each(rule: &Rule, program: &Program, places: &Places, model: &Model, session: &Session) -> Result<Status> {
    let (options, mut verdicts, mut explanation) = (&session.options, Vec::new(), None);
    for (rewrite, number) in places.rewrites.iter().zip(1..) {
        if options.budget.spent().is_some() && !verdicts.is_empty() {
            session.note(&format!("note: places {number} to {} were not checked", places.rewrites.len()));
            verdicts.resize(places.rewrites.len(), Verdict::Inconclusive);
            break;
        }
        let refinement = check([program, &rewrite.apply(program)], [model, model], session)?;
        let heading = format!("{number}  {}  {}", place(program, rewrite.span), rewrite.description());
        let own = json!({"rule": rule.name(), "place": number, "places": [json(program, rewrite)]});
        session.report(
            || format!("{heading}\n   {}\n", verdict::headline(&refinement)),
            || joined(render::json::refinement(&refinement, options), own),
        )?;
        if refinement.verdict == Verdict::Unsound && !session.common.json {
            explanation
                .get_or_insert_with(|| format!("\nPlace {number} is {}", verdict::refinement(&refinement, options)));
        }
        verdicts.push(refinement.verdict);
    }
    if !session.common.json {
        session.print(
            &(verdict::tally(verdicts.iter().map(|&own| verdict::Grade::new(own, true)), "place")
                + &explanation.unwrap_or_default()),
        )?;
    }
    if !places.complete {
        session.note(&format!("note: {INCOMPLETE}"));
        verdicts.push(Verdict::Inconclusive);
    }
    Ok(verdicts.into_iter().map(Status::from).max().unwrap_or_default())
}
