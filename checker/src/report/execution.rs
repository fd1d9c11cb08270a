//! Executions as text: the events by thread, and the cycle that forbids them.

use crate::execution::{Execution, Violation, Witness};
use crate::explain::Forbidden;
use crate::program::{Mode, Origin};
use crate::text::Span;

use super::{columns, indent};

/// What reports call an event: `e1`, `e2` and so on, or `init`.
pub fn name(execution: &Execution, event: usize) -> String {
    let initial = execution.events.partition_point(|event| event.thread.is_none());
    if event < initial { "init".to_owned() } else { format!("e{}", event - initial + 1) }
}

/// An event's name and label, such as `e2 W.rel y=1`.
pub fn titled(execution: &Execution, event: usize) -> String {
    match execution.events[event].thread {
        Some(_) => format!("{} {}", name(execution, event), execution.label(event)),
        None => execution.label(event),
    }
}

/// The line and the text of the statement at `span`, or nothing for generated code.
pub fn place(origin: &Origin, span: Span) -> String {
    const LONGEST: usize = 160;
    let (Some(source), Some(line)) = (&origin.source, origin.line(span)) else { return String::new() };
    let text = source.slice(span).lines().next().unwrap_or("").trim().replace('\t', " ");
    let shown: String = text.chars().take(LONGEST).filter(|c| !c.is_control()).collect();
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    let debug = origin.debug_line(span).map(|place| format!(" ({place})")).unwrap_or_default();
    format!("line {line}{debug}: {shown}{more}")
}

/// The events by thread, each with where it got its value and with its source line, and then `mo`.
pub fn listing(execution: &Execution, origin: &Origin) -> String {
    const NAMES_IN_A_LINE: usize = 16;
    let (mut rows, mut last) = (Vec::new(), None);
    for (index, event) in execution.events.iter().enumerate() {
        let Some(thread) = event.thread else { continue };
        let heading = if last.replace(thread) == Some(thread) { String::new() } else { format!("thread {thread}") };
        let from = execution.source_of(index).map(|write| format!("reads from {}", name(execution, write)));
        rows.push([
            heading,
            name(execution, index),
            execution.label(index),
            from.unwrap_or_default(),
            place(origin, event.span),
        ]);
    }
    let mut text = if rows.is_empty() { "no events\n".to_owned() } else { columns(&rows) };
    for order in execution.mo.iter().filter(|order| order.len() > 2) {
        let cell = execution.events[order[0]].cell.map_or("", |cell| &execution.memory.cells[cell].name);
        let mut names: Vec<String> = order.iter().map(|&event| name(execution, event)).collect();
        names.iter_mut().skip(NAMES_IN_A_LINE).step_by(NAMES_IN_A_LINE).for_each(|name| name.insert_str(0, "\n  "));
        text += &format!("mo of {cell}: {}\n", names.join(" < ").replace(" \n", "\n"));
    }
    text
}

/// What makes a witness undefined. A model may know other causes than a race between two events.
pub fn undefined(witness: &Witness) -> &'static str {
    if witness.race.is_some_and(|(first, second)| first != second) { "a data race" } else { "undefined behaviour" }
}

/// How two events of one thread can race, if that is what a witness shows.
pub fn within_one_thread(witness: &Witness) -> Option<String> {
    let (execution, (one, other)) = (&witness.execution, witness.race?);
    let (first, second) = (one.min(other), one.max(other));
    if first == second || execution.events[first].thread != execution.events[second].thread {
        return None;
    }
    let mut later = vec![first];
    for event in first..=second {
        let follows = execution.po.iter().any(|&(from, to)| to == event && later.contains(&from));
        later.extend(follows.then_some(event));
    }
    let [earlier, last] = [first, second].map(|event| name(execution, event));
    let unordered = format!("Both are in one thread, yet {earlier} does not happen before {last}");
    Some(match (later.contains(&second), execution.events[first].mode) {
        (false, _) => format!("{unordered}: they are in different blocks of a `par`, which has no program order."),
        (true, Mode::Nt) => format!(
            "{unordered}: program order from a non-temporal store counts only once something such as an sfence drains it."
        ),
        (true, _) => format!("{unordered}: the model leaves this part of program order out of happens-before."),
    })
}

/// A witness: its racing pair if it has one, its events, and how it was constructed.
pub fn witness(witness: &Witness, origin: &Origin) -> String {
    let execution = &witness.execution;
    let mut text = String::new();
    text.extend(witness.race.map(|(first, second)| match first == second {
        true => format!("{} is at fault\n", titled(execution, first)),
        false => format!("{} races with {}\n", titled(execution, first), titled(execution, second)),
    }));
    text.extend(within_one_thread(witness).map(|why| why + "\n"));
    text += &listing(execution, origin);
    if !witness.construction.is_empty() {
        text += "how it comes about:\n";
    }
    for (number, stage) in (1..).zip(&witness.construction) {
        let lines: String = stage.lines.iter().map(|line| format!("{line}\n")).collect();
        let graph =
            stage.execution.as_ref().map(|execution| listing(execution, &Origin::default())).unwrap_or_default();
        text += &indent(&format!("{number}. {}\n{}", stage.title, indent(&(lines + &graph))));
    }
    text
}

/// The cycle of a violation, an edge to a line.
pub fn cycle(execution: &Execution, violation: &Violation) -> String {
    let rows = violation.cycle.iter().map(|edge| {
        let within = if edge.within.is_empty() { String::new() } else { format!("in {}", edge.within.join(", ")) };
        [titled(execution, edge.from), format!("-{}->", edge.relation), titled(execution, edge.to), within]
    });
    columns(&rows.collect::<Vec<[String; 4]>>())
}

/// Why the model called `model` forbids an outcome, as one sentence.
pub fn reason(forbidden: &Forbidden, model: &str) -> String {
    match forbidden {
        Forbidden::Violates { violation: Violation { axiom, statement, .. }, candidates: 0 | 1, .. } => {
            format!("The execution that would give it breaks {model}'s axiom {axiom} ({statement}).")
        }
        Forbidden::Violates { violation: Violation { axiom, statement, .. }, .. } => {
            format!(
                "Each execution that would give it breaks an axiom of {model}. This one breaks {axiom} ({statement})."
            )
        }
        Forbidden::NoCandidate => "The code cannot give it, whichever writes its reads see.".to_owned(),
        Forbidden::NoConstruction(_) => {
            format!("No axiom is at fault: {model} has no way to construct an execution such as this one.")
        }
        Forbidden::Unknown(stop) => {
            format!("No consistent execution gives it. There is no cycle to show, because {stop}.")
        }
    }
}

/// Why the model called `model` forbids an outcome, with the execution and its cycle.
pub fn forbidden(forbidden: &Forbidden, model: &str, origin: &Origin) -> String {
    let details = match forbidden {
        Forbidden::Violates { execution, violation, .. } => {
            // An `empty` axiom is broken by a path, and a negated one by no edge at all.
            let ends = violation.cycle.first().zip(violation.cycle.last());
            let heading =
                ends.map_or("", |(first, last)| if first.from == last.to { "the cycle:\n" } else { "the path:\n" });
            format!("{}{heading}{}", listing(execution, origin), indent(&cycle(execution, violation)))
        }
        Forbidden::NoConstruction(execution) => listing(execution, origin),
        Forbidden::NoCandidate | Forbidden::Unknown(_) => String::new(),
    };
    format!("{}\n{details}", reason(forbidden, model))
}
