//! What a whole program can do, and whether one refines another.
//!
//! A behaviour is how the program ends, with the final values of its globals and what each thread printed. To fail an
//! assertion is a behaviour, and so is to wait for ever. A program with undefined behaviour has them all.

use std::collections::BTreeSet;

use super::{Side, Verdict};
pub use crate::explore::fast::whole::{Ending, Exploration, Finding, FindingKind, Reached, Row, Trace, TraceEvent};
use crate::explore::fast::whole::{Goal, Task, explore};
use crate::explore::{Explorer, Options, Stop};
use crate::machine::{Builtin, Column, Image, Op, PlaceId};
use crate::model::{Model, Native, Semantics};
use crate::text::{Error, Result};

/// The result of [`run`].
#[derive(Clone, Debug)]
pub struct Behaviours {
    /// What the values of each row stand for.
    pub columns: Vec<Column>,
    pub exploration: Exploration,
    pub notes: Vec<String>,
}

/// The result of [`check`].
#[derive(Clone, Debug)]
pub struct Refinement {
    pub verdict: Verdict,
    /// Whether it is free of the [`bounds`] on waits and clocks.
    pub is_exact: bool,
    pub columns: Vec<Column>,
    /// Present just when the verdict is unsound: an execution of the target.
    pub reason: Option<Finding>,
    /// Present just when the verdict is inconclusive.
    pub stop: Option<(Side, Stop, PlaceId)>,
    /// Present just when the success is vacuous.
    pub undefined_source: Option<Finding>,
    pub target_outcomes: usize,
    /// If the verdict is sound, what the target's executions ran.
    pub reached: Vec<Reached>,
    pub notes: Vec<String>,
}

fn explored(
    image: &Image,
    columns: &[Column],
    model: &Model,
    options: &Options,
    goal: Goal<'_>,
    seeks_bug: bool,
) -> Result<Exploration> {
    let Semantics::Native(native @ (Native::Sc | Native::Rc11 | Native::Rc20 | Native::Rc11Ex86)) = model.semantics()
    else {
        let error = Error::new(format!("a program with calls and a heap cannot be run under {}", model.name()));
        return Err(error.help("use rc11ex86, rc20, rc11 or sc, or write the program as a litmus test"));
    };
    if options.explorer == Explorer::Plain {
        return Err(
            Error::new("the plain explorer cannot run a program with calls and a heap").help("leave out --explorer")
        );
    }
    if matches!(native, Native::Rc11 | Native::Rc20) && image.modes().any(|mode| mode.is_asm()) {
        let error =
            Error::new(format!("the program has x86 assembly or streaming stores, which {} lacks", model.name()));
        return Err(error.help("use rc11ex86"));
    }
    let lists_reached = matches!(goal, Goal::Find(_));
    let exploration = explore(Task { image, columns, model, native, options, goal, lists_reached, seeks_bug });
    let Some((what, place)) = &exploration.unsupported else { return Ok(exploration) };
    let place = &image.places[*place as usize];
    let at = if place.line == 0 { String::new() } else { format!("{}:{}: ", place.file, place.line) };
    Err(Error::new(format!("{at}deorder cannot run {what}")).help("docs/programs.md lists what a program may use"))
}

/// The bounds that every exploration of `image` is under. If there is one, a success is no proof.
pub fn bounds(image: &Image) -> Vec<String> {
    let notes = [
        (
            Builtin::WakesEarly,
            "in each thread, at most one wait ends for no reason, and a loop that changes nothing times out once",
        ),
        (Builtin::ClockRuns, "the clock stands still for a while, and then passes every deadline"),
    ];
    notes
        .into_iter()
        .filter(|&(builtin, _)| image.has(|op| op == Op::Builtin(builtin)))
        .map(|(_, note)| note.to_owned())
        .collect()
}

/// Finds all that a program can do under `model`. It is an error if some execution does what the machine cannot.
pub fn run(image: &Image, model: &Model, options: &Options) -> Result<Behaviours> {
    let mut exploration = explored(image, &image.columns, model, options, Goal::All, true)?;
    // A model of loom's stands for all its executions, and panics if one of them does.
    let needs_one_panic = image.expected_panic.is_some() && image.has(|op| op == Op::Builtin(Builtin::Model));
    if needs_one_panic && exploration.rows.keys().any(|row| row.ending == Ending::Finished) {
        exploration.rows.retain(|row, _| !matches!(row.ending, Ending::Failed(_)));
        exploration.failure = None;
    }
    Ok(Behaviours { columns: image.columns.clone(), exploration, notes: bounds(image) })
}

/// An outcome in a form that does not hang on the numbers of lines. A failure is known by its function, and by how many
/// lines of that function with code come before it.
fn comparable(image: &Image, row: &Row) -> (Row, String) {
    let Ending::Failed(place) = row.ending else { return (row.clone(), String::new()) };
    let own = &image.places[place as usize];
    let earlier = image.places.iter().filter(|other| other.function == own.function && other.line < own.line);
    let lines: BTreeSet<u32> = earlier.map(|other| other.line).collect();
    (Row { ending: Ending::Failed(lines.len() as PlaceId), ..row.clone() }, own.function.clone())
}

/// The columns of `image` that `other` has too, sorted by name.
fn common_columns(image: &Image, other: &Image) -> Vec<Column> {
    let is_common =
        |column: &&Column| other.columns.iter().any(|own| (&own.name, own.bytes) == (&column.name, column.bytes));
    let mut columns: Vec<Column> = image.columns.iter().filter(is_common).cloned().collect();
    columns.sort_by(|a, b| a.name.cmp(&b.name));
    columns
}

/// What a target may do: all that a source does, or all that is no bug.
pub struct Reference {
    columns: Vec<Column>,
    /// The source's outcomes, if there is a source.
    rows: Option<BTreeSet<(Row, String)>>,
    undefined: Option<Finding>,
    stop: Option<(Stop, PlaceId)>,
    notes: Vec<String>,
}

impl Reference {
    /// It allows any execution that is defined, fails no assertion, does not hang, and exits with status 0.
    pub fn free_of_bugs() -> Reference {
        Reference { columns: Vec::new(), rows: None, undefined: None, stop: None, notes: Vec::new() }
    }

    pub fn is_undefined(&self) -> bool {
        self.undefined.is_some()
    }

    /// Explores `source`, observing the globals that it shares with `like`.
    pub fn of(source: &Image, like: &Image, model: &Model, options: &Options) -> Result<Reference> {
        let (columns, mut notes) = (common_columns(source, like), bounds(source));
        let lacking =
            source.columns.iter().filter(|column| !columns.contains(column)).map(|column| column.name.as_str());
        let lacking: Vec<&str> = lacking.collect();
        if !lacking.is_empty() {
            notes.push(format!("the target has no counterpart of `{}`, which is not compared", lacking.join("`, `")));
        }
        let Exploration { rows, undefined, stop, .. } = explored(source, &columns, model, options, Goal::All, false)?;
        let rows = Some(rows.keys().map(|row| comparable(source, row)).collect());
        Ok(Reference { rows, columns, undefined, stop, notes })
    }

    /// An incomplete source may hide an outcome, so it never justifies `unsound`. An incomplete target never justifies `sound`.
    pub fn check(&self, target: &Image, model: &Model, options: &Options) -> Result<Refinement> {
        let own = |wanted: &Column| target.columns.iter().find(|column| column.name == wanted.name).cloned();
        let columns = self.columns.iter().map(own).collect::<Option<Vec<Column>>>();
        let columns = columns.ok_or_else(|| Error::new("the target has lost a global variable of the source"))?;
        let mut refinement = Refinement {
            verdict: Verdict::Sound,
            is_exact: bounds(target).is_empty(),
            columns,
            reason: None,
            stop: None,
            undefined_source: self.undefined.clone(),
            target_outcomes: 0,
            reached: Vec::new(),
            notes: self.notes.clone(),
        };
        if self.undefined.is_some() {
            return Ok(refinement);
        }
        let is_new = |row: &Row| match &self.rows {
            Some(rows) => !rows.contains(&comparable(target, row)),
            None => row.ending != Ending::Finished,
        };
        let found = explored(target, &refinement.columns, model, options, Goal::Find(&is_new), true)?;
        (refinement.target_outcomes, refinement.reached) = (found.rows.len(), found.reached);
        match (found.undefined.or(found.found), self.stop.clone(), found.stop) {
            (Some(reason), None, _) => (refinement.verdict, refinement.reason) = (Verdict::Unsound, Some(reason)),
            (Some(_), Some((stop, place)), _) => refinement.stop = Some((Side::Source, stop, place)),
            (None, _, stop) => refinement.stop = stop.map(|(stop, place)| (Side::Target, stop, place)),
        }
        if refinement.stop.is_some() {
            refinement.verdict = Verdict::Inconclusive;
        }
        Ok(refinement)
    }
}

/// Checks that `target`, under `target_model`, refines `source` under `source_model`.
pub fn check(
    source: &Image,
    source_model: &Model,
    target: &Image,
    target_model: &Model,
    options: &Options,
) -> Result<Refinement> {
    Reference::of(source, target, source_model, options)?.check(target, target_model, options)
}
