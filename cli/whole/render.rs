//! What whole programs do, as text and as JSON, in the user's names and lines.

use std::collections::BTreeMap;
use std::path::Path;

use deorder_checker::Verdict;
use deorder_checker::explore::Stop;
use deorder_checker::machine::{Column, Image, Place, PlaceId};
use deorder_checker::verdict::Side;
use deorder_checker::verdict::whole::{Ending, Finding, FindingKind, Row, Trace};
use serde_json::{Map, Value as Json, json};

use super::{Checked, Ran};
use crate::files;
use crate::render::{columns, count, indent};

/// Such as `queue.c:12`. It is empty for a place in no file of the user's.
pub fn short(place: &Place) -> String {
    let name = Path::new(&place.file).file_name().unwrap_or_default().to_string_lossy();
    if place.line == 0 { String::new() } else { format!("{name}:{}", place.line) }
}

/// Why a search is incomplete, with the place of a loop.
pub fn stop(stop: &Stop, place: &Place) -> String {
    if place.line == 0 { stop.to_string() } else { format!("{stop}, at {}", short(place)) }
}

fn place(image: &Image, id: PlaceId) -> &Place {
    &image.places[id as usize]
}

/// The names and the values of an outcome.
fn entries(row: &Row, names: &[Column], image: &Image) -> Map<String, Json> {
    let value = |(column, &bits): (&Column, &u64)| {
        let unused = if column.bytes == 1 { 0 } else { 64 - 8 * column.bytes.min(8) };
        let value = match bits {
            _ if column.bytes > 8 => json!(format!("#{:08x}", bits as u32)),
            Row::POINTER => json!("pointer"),
            _ => json!((bits << unused) as i64 >> unused),
        };
        (column.name.clone(), value)
    };
    let printed =
        |(thread, text): &(u8, Vec<u8>)| (format!("printed by thread {thread}"), json!(String::from_utf8_lossy(text)));
    let ending = match row.ending {
        Ending::Finished => None,
        Ending::Exited(status) => Some(("exit status", json!(status))),
        Ending::Failed(at) => Some(("fails at", json!(short(place(image, at))))),
        Ending::Hangs => Some(("hangs", json!(true))),
    };
    let ending = ending.map(|(key, value)| (key.to_owned(), value));
    names.iter().zip(&row.values).map(value).chain(row.output.iter().map(printed)).chain(ending).collect()
}

fn outcome(row: &Row, names: &[Column], image: &Image) -> String {
    let entry = |(index, (key, value)): (usize, (String, Json))| match value {
        Json::Bool(_) => key,
        Json::String(text) if index < row.values.len() => format!("{key}={text}"),
        Json::String(text) if matches!(row.ending, Ending::Failed(_)) => format!("{key} {text}"),
        value if index < row.values.len() => format!("{key}={value}"),
        value => format!("{key}: {value}"),
    };
    let entries: Vec<String> = entries(row, names, image).into_iter().enumerate().map(entry).collect();
    if entries.is_empty() { "(nothing is observed)".to_owned() } else { entries.join(" ") }
}

/// The events by thread, each with its source line. Those that the finding is about are marked.
fn trace(trace: &Trace, image: &Image) -> String {
    const LONGEST: usize = 60;
    let (mut sources, mut last) = (BTreeMap::new(), None);
    let mut quoted = |place: &Place| {
        let source = sources
            .entry(place.file.clone())
            .or_insert_with(|| Some(Path::new(&place.file)).filter(|path| path.is_file()).map(files::read));
        let Some(Ok(source)) = source else { return short(place) };
        let text = source.slice(source.line(place.line as usize)).trim();
        let shown: String = text.chars().take(LONGEST).filter(|c| !c.is_control()).collect();
        format!("{}: {shown}{}", short(place), if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
    };
    let mut rows = Vec::new();
    for (index, event) in trace.events.iter().enumerate() {
        let heading = if last.replace(event.thread) == Some(event.thread) {
            String::new()
        } else {
            format!("thread {}", event.thread)
        };
        let from = event
            .source
            .map(|write| write.map_or("reads from init".to_owned(), |write| format!("reads from e{}", write + 1)));
        let name = format!("{}e{}", if event.is_culprit { "* " } else { "  " }, index + 1);
        rows.push([heading, name, event.label.clone(), from.unwrap_or_default(), quoted(place(image, event.place))]);
    }
    let blocks =
        trace.blocks.iter().map(|(name, at)| format!("{name} was allocated at {}\n", quoted(place(image, *at))));
    columns(&rows) + &blocks.collect::<String>()
}

fn described(finding: &Finding, image: &Image) -> String {
    match short(place(image, finding.place)) {
        at if at.is_empty() => finding.description.clone(),
        at => format!("{} ({at})", finding.description),
    }
}

/// What the program can do, and an execution that shows it.
pub fn finding(finding: &Finding, image: &Image) -> String {
    let what = described(finding, image);
    let headline = match &finding.row {
        None => format!("UNDEFINED: the program has {what}, so it may do anything."),
        Some(Row { ending: Ending::Exited(status), .. }) => {
            format!("FAILS: the program can exit with status {status}.")
        }
        Some(_) => format!("FAILS: some execution has {what}."),
    };
    format!("{headline}\n{}", indent(&trace(&finding.trace, image)))
}

fn execution_json(trace: &Trace, image: &Image) -> Json {
    let name = |index: usize| format!("e{}", index + 1);
    let events = trace.events.iter().enumerate().map(|(index, event)| {
        let at = Some(place(image, event.place)).filter(|place| place.line > 0);
        json!({
            "name": name(index),
            "thread": event.thread,
            "label": event.label,
            "reads_from": event.source.map(|write| write.map_or("init".to_owned(), name)),
            "file": at.map(|place| &place.file),
            "line": at.map(|place| place.line),
            "culprit": event.is_culprit,
        })
    });
    events.collect()
}

fn finding_json(finding: &Finding, image: &Image) -> Json {
    json!({"kind": finding.kind.name(), "summary": described(finding, image), "execution": execution_json(&finding.trace, image)})
}

fn stopped(ran: &Ran) -> Option<String> {
    ran.behaviours.exploration.stop.as_ref().map(|(why, at)| stop(why, place(&ran.linked.image, *at)))
}

pub fn run(ran: &Ran, lists_outcomes: bool) -> String {
    let (image, found) = (&ran.linked.image, &ran.behaviours.exploration);
    let mut text = format!("{} under {}: ", ran.linked.name, ran.model.name());
    text += &match found.undefined {
        Some(_) => "undefined\n".to_owned(),
        None => format!("{} from {}\n", count(found.rows.len(), "outcome"), count(found.executions, "execution")),
    };
    text.extend(
        found
            .rows
            .keys()
            .filter(|_| lists_outcomes)
            .map(|row| format!("  {}\n", outcome(row, &ran.behaviours.columns, image))),
    );
    text.extend(ran.behaviours.notes.iter().map(|note| format!("note: {note}\n")));
    match (stopped(ran), ran.findings().next()) {
        (Some(why), _) => text += &format!("inconclusive: there may be more, because {why}\n"),
        (None, None) if found.rows.is_empty() => text += "note: no execution finishes, so there is no outcome\n",
        (None, None) => text += "no undefined behaviour, no failed assertion and no endless wait\n",
        _ => {}
    }
    text.extend(ran.findings().map(|own| format!("\n{}", finding(own, image))));
    text
}

pub fn run_json(ran: &Ran) -> Json {
    let (image, found) = (&ran.linked.image, &ran.behaviours.exploration);
    json!({
        "file": ran.linked.name,
        "model": ran.model.name(),
        "undefined": found.undefined.is_some(),
        "executions": found.executions,
        "complete": found.stop.is_none(),
        "stopped": stopped(ran),
        "notes": ran.behaviours.notes,
        "findings": ran.findings().map(|finding| finding_json(finding, image)).collect::<Json>(),
        "outcomes": found.rows.keys().map(|row| Json::Object(entries(row, &ran.behaviours.columns, image))).collect::<Json>(),
    })
}

fn headline(Checked { sides: [source, target], models, refinement }: &Checked) -> String {
    let reason = match (&refinement.reason, &refinement.stop, &refinement.undefined_source) {
        (Some(Finding { kind: FindingKind::Outcome, row: Some(row), .. }), ..) => {
            format!(": the target has a new outcome: {}", outcome(row, &refinement.columns, &target.image))
        }
        (Some(finding), ..) => {
            format!(": the target has {}, and the source does not", described(finding, &target.image))
        }
        (_, Some((Side::Source, why, at)), _) => format!(": in the source, {}", stop(why, place(&source.image, *at))),
        (_, Some((Side::Target, why, at)), _) => format!(": in the target, {}", stop(why, place(&target.image, *at))),
        (.., Some(finding)) => {
            format!(", but VACUOUSLY: the source has {}, so any target refines it", described(finding, &source.image))
        }
        _ if refinement.target_outcomes == 0 => {
            ", but the target has no outcome: none of its executions finishes".to_owned()
        }
        _ => format!(": the target has {}, and none is new", count(refinement.target_outcomes, "outcome")),
    };
    match (models[0].name(), models[1].name()) {
        (source, target) if source == target => format!("{} under {source}{reason}", refinement.verdict),
        (source, target) => format!("{} from {source} to {target}{reason}", refinement.verdict),
    }
}

pub fn check(checked: &Checked) -> String {
    let (mut text, refinement) = (headline(checked) + "\n", &checked.refinement);
    text.extend(refinement.notes.iter().map(|note| format!("note: {note}\n")));
    for (whose, (finding, side)) in ["source", "target"]
        .iter()
        .zip([&refinement.undefined_source, &refinement.reason].into_iter().zip(&checked.sides))
    {
        text.extend(finding.iter().map(|own| {
            format!("\nThe {whose}'s execution ({}):\n{}", side.name, indent(&trace(&own.trace, &side.image)))
        }));
    }
    text
}

pub fn check_json(checked: &Checked) -> Json {
    let (refinement, target) = (&checked.refinement, &checked.sides[1]);
    let reason = refinement.reason.as_ref().map(|finding| match (finding.kind, &finding.row) {
        (FindingKind::DataRace, _) => "new-race",
        (_, None) => "new-fault",
        _ => "new-outcome",
    });
    let mut object = json!({
        "verdict": refinement.verdict.to_string(),
        "proved": refinement.verdict == Verdict::Sound && refinement.is_exact,
        "vacuous": refinement.undefined_source.is_some(),
        "reason": reason,
        "model": checked.models[0].name(),
        "target_model": checked.models[1].name(),
        "file": target.name,
        "summary": headline(checked),
        "notes": refinement.notes,
    });
    if let Some(finding) = &refinement.reason {
        (object["kind"], object["execution"]) =
            (json!(finding.kind.name()), execution_json(&finding.trace, &target.image));
        object["outcome"] = json!(finding.row.as_ref().map(|row| entries(row, &refinement.columns, &target.image)));
    }
    object
}
