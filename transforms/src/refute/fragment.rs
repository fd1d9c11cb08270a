//! Writes the runs of a slice as two fragments. The runs of one version agree until a read gives them different values,
//! so they form a tree, and each branching of it becomes an `if`.

use std::cell::Cell;
use std::collections::BTreeSet;

use deorder_checker::program::{
    Access, BinaryOp, Expr, Kind, Mode, Name, Stmt, StmtKind, Thread, UnaryOp, Update, Width,
};
use deorder_checker::text::Span;
use deorder_checker::verdict::Side;
use deorder_checker::{Model, Program};

use super::Subject;
use super::legend::Legend;
use super::outputs::Outputs;
use super::run::{End, Run, Step};
use super::scenario::Scenario;
use super::slice::Slice;
use super::suspects::{Difference, Suspect};
use super::templates::Shared;

#[derive(Clone)]
pub struct Fragments {
    pub programs: [Program; 2],
    /// The most events of a run, and those of the largest contexts that have been searched.
    pub events: usize,
    pub searched: Cell<usize>,
    pub locations: Vec<Shared>,
    pub difference: Difference,
    pub case: String,
    pub notes: Vec<String>,
    pub place: (Side, Span),
}

/// A run, and the statements that end it.
struct Path<'r> {
    run: &'r Run,
    last: Vec<Stmt>,
}

struct Writer<'w> {
    side: Side,
    locations: &'w [Name],
    /// Whether the model has loads that may race.
    speculates: bool,
}

pub fn of<'a>(
    subject: &Subject<'_, 'a>,
    suspect: &Suspect,
    mut scenario: Scenario<'a>,
    model: &Model,
) -> Option<Fragments> {
    let mut slice = Slice::of(subject, suspect, &mut scenario)?;
    let runs = slice.both(subject, &mut scenario)?;
    // A location that the source leaves undefined may hold anything, and so whatever the target has stored there first.
    let is_blank_in_target =
        |location: &usize| runs[1].iter().all(|run| !run.end.is_regular() || run.published_blank.contains(location));
    runs[0].iter().flat_map(|run| &run.published_blank).all(is_blank_in_target).then_some(())?;
    // The context goes on after the fragment, which it cannot do after an exit.
    let counts =
        |run: &&Run| run.end.is_regular() && (run.end != End::Exited || suspect.difference <= Difference::Outcome);
    let ended: Vec<&Run> = runs.iter().flatten().filter(counts).collect();
    let outputs = Outputs::of(&ended, &suspect.cells, &mut scenario);
    let mut legend = Legend::new(subject, &scenario);
    let locations: Vec<Name> = suspect.cells.iter().map(|cell| legend.location(cell.address)).collect();
    let registers: Vec<Name> = outputs.columns.iter().map(|column| legend.output(column.0, &outputs)).collect();
    let widths = suspect.cells.iter().map(|cell| Width { bits: cell.size as u8 * 8, signed: true });
    let mut row = 0;
    let programs = [Side::Source, Side::Target].map(|side| {
        let writer = Writer { side, locations: &locations, speculates: model.has(Kind::Read, Mode::Speculative) };
        let path = |run| {
            let last = match (counts(&run), run.end, side) {
                (true, ..) => {
                    row += 1;
                    let values = outputs.columns.iter().map(|column| Expr::Int(column.1[row - 1]));
                    registers
                        .iter()
                        .cloned()
                        .zip(values)
                        .map(|(register, value)| StmtKind::Assign { register, value })
                        .collect()
                }
                (_, End::Undefined(_) | End::Untrue(_), _) | (_, End::Unknown, Side::Source) => vec![fault()],
                _ => vec![StmtKind::Assume(Expr::Int(0))],
            };
            Path { run, last: last.into_iter().map(|kind| Stmt::new(kind, run.place.0)).collect() }
        };
        let paths: Vec<Path> = runs[side as usize].iter().map(path).collect();
        let mut program = Program::new(vec![Thread::new(writer.block(&paths.iter().collect::<Vec<&Path>>(), 0))]);
        let (module, steps) = (subject.module(side), runs[side as usize].iter().flat_map(|run| &run.steps));
        let places: BTreeSet<_> = steps.map(|(_, (span, node))| (span.start, span.end, *node)).collect();
        let lines =
            places.into_iter().filter_map(|(start, end, node)| Some((Span { start, end }, module.debug_line(node?)?)));
        (program.origin.source, program.origin.debug_lines) = (Some(module.source.clone()), lines.collect());
        program.origin.faults_are_undefined = true;
        program.origin.widths = locations.iter().cloned().zip(widths.clone()).collect();
        program
    });
    let (case, notes) = (legend.case(&runs[0][0], &slice), legend.notes(&programs, &outputs, &runs[1]));
    let events = runs
        .iter()
        .flatten()
        .map(|run| run.steps.iter().filter(|it| !matches!(it.0, Step::Spurious(_))).count())
        .max()?;
    let shared = |(index, name): (usize, Name)| Shared::of(name, index, &slice, &runs);
    let locations = locations.into_iter().enumerate().map(shared).collect();
    Some(Fragments {
        programs,
        locations,
        events,
        searched: Cell::new(0),
        difference: suspect.difference,
        case,
        notes,
        place: (suspect.place.0, suspect.place.1.0),
    })
}

/// Undefined behaviour, which programs have as a division by zero.
pub fn fault() -> StmtKind {
    StmtKind::Assign { register: "_undefined".into(), value: Expr::binary(BinaryOp::Div, Expr::Int(1), Expr::Int(0)) }
}

fn is_among(register: &Name, values: impl IntoIterator<Item = i64>) -> Expr {
    let tests =
        values.into_iter().map(|value| Expr::binary(BinaryOp::Eq, Expr::Register(register.clone()), Expr::Int(value)));
    tests.reduce(|a, b| Expr::binary(BinaryOp::Or, a, b)).unwrap_or(Expr::Int(0))
}

fn spelt(update: &Update<i64>) -> Update<Expr> {
    match *update {
        Update::Fetch { op, operand, width } => Update::Fetch { op, operand: Expr::Int(operand), width },
        Update::Cas { expected, new, failure } => {
            Update::Cas { expected: Expr::Int(expected), new: Expr::Int(new), failure }
        }
    }
}

/// What the step gives its run, if it is a choice.
fn answer(step: &Step) -> i64 {
    match *step {
        Step::Load { value, .. } | Step::Update { read: value, .. } => value,
        Step::Spurious(fails) => fails.into(),
        Step::Store { .. } | Step::Fence(_) | Step::Blind { .. } => 0,
    }
}

/// An `if` for each arm but the last. Those with the same statements are joined.
fn branches(register: &Name, arms: Vec<(i64, Vec<Stmt>)>, span: Span) -> Vec<Stmt> {
    let mut joined: Vec<(Vec<i64>, Vec<Stmt>)> = Vec::new();
    for (value, body) in arms {
        match joined.iter_mut().find(|arm| arm.1 == body) {
            Some(arm) => arm.0.push(value),
            None => joined.push((vec![value], body)),
        }
    }
    let last = joined.pop().map(|arm| arm.1).unwrap_or_default();
    joined.into_iter().rfold(last, |otherwise, (values, then)| {
        vec![Stmt::new(StmtKind::If { condition: is_among(register, values), then, otherwise }, span)]
    })
}

impl Writer<'_> {
    /// The statements of `paths`, which agree on their steps up to `depth`.
    fn block(&self, paths: &[&Path<'_>], depth: usize) -> Vec<Stmt> {
        let going: Vec<&Path> = paths.iter().copied().filter(|path| path.run.steps.len() > depth).collect();
        let Some((step, (span, _))) = going.first().map(|path| &path.run.steps[depth]) else {
            return paths[0].last.clone();
        };
        let step_of = |path: &Path<'_>| path.run.steps[depth].0.clone();
        let groups: Vec<&[&Path]> = going.chunk_by(|a, b| step_of(a) == step_of(b)).collect();
        let mut arms: Vec<(i64, Vec<Stmt>)> =
            groups.iter().map(|group| (answer(&step_of(group[0])), self.block(group, depth + 1))).collect();
        let (register, stmt): (Name, _) = (format!("_r{depth}").into(), |kind| Stmt::new(kind, *span));
        let access = |location: usize, mode| Access::new(Expr::Address(self.locations[location].clone()), mode);
        let mut block = match *step {
            Step::Store { location, mode, value } => {
                vec![stmt(StmtKind::Store { access: access(location, mode), value: Expr::Int(value) })]
            }
            Step::Blind { location, mode, update: None } => {
                vec![stmt(StmtKind::Load { register: register.clone(), access: access(location, mode) })]
            }
            Step::Blind { location, mode, update: Some(ref update) } => {
                vec![stmt(StmtKind::Update { register: None, access: access(location, mode), update: spelt(update) })]
            }
            Step::Fence(mode) => vec![stmt(StmtKind::Fence(mode))],
            Step::Spurious(_) if arms.iter().all(|arm| arm.1 == arms[0].1) => Vec::new(),
            Step::Spurious(_) => {
                vec![stmt(StmtKind::Choose { register: register.clone(), values: vec![Expr::Int(0), Expr::Int(1)] })]
            }
            Step::Load { location, mode, .. } => {
                // A racy load of the target does harm only where its value matters.
                let may_race = self.side == Side::Target
                    && mode == Mode::Na
                    && self.speculates
                    && (going.iter().any(|path| path.run.has_frozen) || !always_differ(&groups, depth + 1));
                let access = access(location, if may_race { Mode::Speculative } else { mode });
                vec![
                    stmt(StmtKind::Load { register: register.clone(), access }),
                    stmt(self.guard(&register, &mut arms)),
                ]
            }
            Step::Update { location, mode, native: Some(ref native), .. } => {
                let update = spelt(native);
                let update =
                    StmtKind::Update { register: Some(register.clone()), access: access(location, mode), update };
                vec![stmt(update), stmt(self.guard(&register, &mut arms))]
            }
            // Any update is a guess of what it reads, and then a compare-and-swap that must find that.
            Step::Update { location, mode, failure, .. } => {
                let guess: Name = format!("_guess{depth}").into();
                let attempt = |group: &&[&Path]| match step_of(group[0]) {
                    Step::Update { read, written: Some(new), .. } => {
                        let update = Update::Cas { expected: Expr::Int(read), new: Expr::Int(new), failure };
                        (
                            read,
                            vec![stmt(StmtKind::Update {
                                register: Some(register.clone()),
                                access: access(location, mode),
                                update,
                            })],
                        )
                    }
                    step => (
                        answer(&step),
                        vec![stmt(StmtKind::Load { register: register.clone(), access: access(location, failure) })],
                    ),
                };
                let values = arms.iter().map(|arm| Expr::Int(arm.0)).collect();
                let is_right =
                    Expr::binary(BinaryOp::Eq, Expr::Register(register.clone()), Expr::Register(guess.clone()));
                let checks = vec![stmt(self.guard(&register, &mut arms)), stmt(StmtKind::Assume(is_right))];
                let attempts = branches(&guess, groups.iter().map(attempt).collect(), *span);
                [vec![stmt(StmtKind::Choose { register: guess, values })], attempts, checks].concat()
            }
        };
        block.extend(branches(&register, arms, *span));
        block
    }

    /// The statement that deals with a value which no arm follows. The arms that would do the same are taken out.
    fn guard(&self, register: &Name, arms: &mut Vec<(i64, Vec<Stmt>)>) -> StmtKind {
        let lost = if self.side == Side::Source { fault() } else { StmtKind::Assume(Expr::Int(0)) };
        arms.retain(|arm| !matches!(&arm.1[..], [only] if only.kind == lost));
        let is_followed = is_among(register, arms.iter().map(|arm| arm.0));
        match self.side {
            Side::Source => StmtKind::If {
                condition: Expr::unary(UnaryOp::Not, is_followed),
                then: vec![lost.into()],
                otherwise: Vec::new(),
            },
            Side::Target => StmtKind::Assume(is_followed),
        }
    }
}

/// Whether two of the groups have no way to go on from `depth` in common, among the runs that are understood.
fn always_differ(groups: &[&[&Path<'_>]], depth: usize) -> bool {
    let is_understood = |group: &&&[&Path]| group.iter().all(|path| path.run.end != End::Unknown);
    let groups: Vec<_> = groups.iter().filter(is_understood).collect();
    let rest = |path: &Path<'_>| path.run.steps[depth..].iter().map(|step| step.0.clone()).collect::<Vec<Step>>();
    let are_apart =
        |a: &[&Path], b: &[&Path]| a.iter().all(|a| b.iter().all(|b| a.last != b.last || rest(a) != rest(b)));
    groups.iter().enumerate().any(|(index, a)| groups[..index].iter().any(|b| are_apart(a, b)))
}
