//! What one program can do, as text and as JSON. Outcomes are streamed, since there may be millions.

use std::io::{self, Write};

use deorder_checker::execution::Witness;
use deorder_checker::frontend::Format;
use deorder_checker::program::Quantifier;
use deorder_checker::verdict::Evidence;
use deorder_checker::{Behaviours, Model, Program};
use serde_json::{Value as Json, json};

use super::{count, execution, indent};

fn number_of_outcomes(behaviours: &Behaviours) -> usize {
    let mut number = behaviours.exploration.rows.len();
    if behaviours.code.row_width > behaviours.code.keys.len() {
        number = 0;
        behaviours.for_each_outcome(|_| number += 1);
    }
    number
}

pub fn headline(file: &str, model: &Model, behaviours: &Behaviours) -> String {
    let (outcomes, executions) =
        (count(number_of_outcomes(behaviours), "outcome"), count(behaviours.executions(), "execution"));
    format!("{file} under {}: {outcomes} from {executions}\n", model.name())
}

/// Writes one entry for each outcome. `head` gives the text before each value, and `show` the text of a value.
fn entries(
    out: &mut dyn Write,
    behaviours: &Behaviours,
    head: impl Fn(usize, &str) -> String,
    show: impl Fn(i64) -> String,
    [open, close, between]: [&str; 3],
) -> io::Result<()> {
    let heads: Vec<String> = behaviours.code.keys.iter().enumerate().map(|(index, key)| head(index, key)).collect();
    // Sorted neighbours share a prefix, whose text is kept: `ends[i]` is where the text before value `i` ends.
    let (mut text, mut ends, mut last) = (open.as_bytes().to_vec(), vec![open.len()], Vec::new());
    let (mut result, mut separator) = (Ok(()), "");
    behaviours.for_each_outcome(|row| {
        let shared = last.iter().zip(row).take_while(|(old, new)| old == new).count();
        text.truncate(ends[shared]);
        ends.truncate(shared + 1);
        for (head, &value) in heads.iter().zip(row).skip(shared) {
            text.extend_from_slice(head.as_bytes());
            match value {
                0..=9 => text.push(b'0' + value as u8),
                _ => text.extend_from_slice(show(value).as_bytes()),
            }
            ends.push(text.len());
        }
        text.extend_from_slice(close.as_bytes());
        last.clear();
        last.extend_from_slice(row);
        if result.is_ok() {
            result = out
                .write_all(std::mem::replace(&mut separator, between).as_bytes())
                .and_then(|()| out.write_all(&text));
        }
    });
    result
}

/// The outcomes, one to a line.
pub fn outcomes(out: &mut dyn Write, behaviours: &Behaviours) -> io::Result<()> {
    entries(
        out,
        behaviours,
        |_, key| format!(" {key}="),
        |value| behaviours.code.memory.show(value).to_string(),
        [" ", "\n", ""],
    )
}

/// Whether `program` is Rust, whose question is if it panics, and the answer is yes.
pub fn can_panic(program: &Program, behaviours: &Behaviours) -> bool {
    Format::of_program(program) == Format::Rust && behaviours.answer().is_some_and(|answer| answer.holds == Some(true))
}

const PANIC: &str = "a failed assertion or a panic";

/// The bugs of a Rust program, as those of a compiled one are listed.
fn findings(program: &Program, behaviours: &Behaviours, evidence: Option<&Evidence>) -> Json {
    let finding = |kind: &str, summary: &str, witness: Option<&Witness>| {
        let events = witness.map(|witness| super::json::execution(&witness.execution, &program.origin));
        json!([{"kind": kind, "summary": summary, "execution": events}])
    };
    match (&behaviours.exploration.race, evidence) {
        (Some(race), _) => finding("data-race", execution::undefined(race), Some(race)),
        _ if !can_panic(program, behaviours) => json!([]),
        (_, Some(Evidence::Reached(witness))) => finding("assertion", PANIC, Some(witness)),
        _ => finding("assertion", PANIC, None),
    }
}

/// What there is to say besides the outcomes: a race, an early stop, and the answer to the question.
pub fn remarks(program: &Program, model: &Model, behaviours: &Behaviours, evidence: Option<&Evidence>) -> String {
    let (origin, exploration) = (&program.origin, &behaviours.exploration);
    let mut text: String = exploration.notes.iter().map(|note| format!("note: {note}\n")).collect();
    if let Some(stop) = &exploration.stop {
        text += &format!("inconclusive: there may be more, because {}\n", super::verdict::stop(stop, origin));
    } else if exploration.rows.is_empty() {
        text += "note: no execution finishes and passes the filter, so there is no outcome\n";
    }
    if let Some(race) = &exploration.race {
        text += &format!(
            "\nUNDEFINED: the program has {}, so it may do anything.\n{}",
            execution::undefined(race),
            indent(&execution::witness(race, origin))
        );
    }
    if let (Some(question), Some(answer)) = (&program.question, behaviours.answer()) {
        let word = match (question.quantifier, answer.holds) {
            (_, None) => "inconclusive",
            (Quantifier::Exists, Some(true)) => "allowed",
            (Quantifier::Exists, Some(false)) => "forbidden",
            (_, Some(true)) => "holds",
            (_, Some(false)) => "fails",
        };
        let caveat = if behaviours.is_undefined() { " by the axioms alone, the race aside" } else { "" };
        if can_panic(program, behaviours) && !behaviours.is_undefined() {
            text += &format!("\nFAILS: some execution has {PANIC}.");
        }
        text += &format!("\n{question}: {word}{caveat}\n");
        text += &indent(&match evidence {
            Some(Evidence::Reached(witness)) => execution::witness(witness, origin),
            Some(Evidence::Forbidden(why)) => execution::forbidden(why, model.name(), origin),
            None => String::new(),
        });
    }
    text
}

/// Everything as one line of JSON.
pub fn json(
    out: &mut dyn Write,
    file: &str,
    (program, model): (&Program, &Model),
    behaviours: &Behaviours,
    evidence: Option<&Evidence>,
) -> io::Result<()> {
    let exploration = &behaviours.exploration;
    let mut object = json!({
        "file": file,
        "model": model.name(),
        "undefined": behaviours.is_undefined(),
        "executions": behaviours.executions(),
        "complete": behaviours.is_complete(),
        "stopped": exploration.stop.as_ref().map(|stop| super::verdict::stop(stop, &behaviours.code.origin)),
        "notes": exploration.notes.iter().map(ToString::to_string).collect::<Vec<String>>(),
    });
    if let Some(answer) = behaviours.answer() {
        object["holds"] = json!(answer.holds);
    }
    if Format::of_program(program) == Format::Rust {
        object["findings"] = findings(program, behaviours, evidence);
    }
    let head = object.to_string();
    write!(out, "{},\"outcomes\":[", &head[..head.len() - 1])?;
    let key = |index: usize, key: &str| format!("{}{}:", if index == 0 { "" } else { "," }, json!(key));
    entries(
        out,
        behaviours,
        key,
        |value| super::json::value(&behaviours.code.memory.show(value)).to_string(),
        ["{", "}", ","],
    )?;
    out.write_all(b"]}\n")
}
