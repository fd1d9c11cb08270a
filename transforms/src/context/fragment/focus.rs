//! Gives a small change in a long fragment the contexts that it would get alone.
//!
//! Swapping `[x]sc := 1; a := [z]na` fails in a context of five events. With two more stores before them, the bound leaves a
//! context only four. So such a problem is posed a second time, with the room of a fragment of two events. To keep the
//! contexts few, they may then touch only the locations at which the change starts and ends.

use std::ops::Range;

use deorder_checker::bits::word::set_of;

use crate::context::shape::{Focus, Problem, Run, Shape, Step};

/// A focused problem has the room of a fragment with so many events.
const COUNTED_EVENTS: usize = 2;
/// So many problems of a pair are posed again: those that need the fewest writes from the context.
const MOST_FOCUSED: usize = 3;

/// For each of two sequences, what lies between the start and the end that they have in common.
pub fn differing<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> [Range<usize>; 2] {
    let start = a.iter().zip(b).take_while(|(a, b)| same(a, b)).count();
    let end = a[start..].iter().rev().zip(b[start..].iter().rev()).take_while(|(a, b)| same(a, b)).count();
    [start..a.len() - end, start..b.len() - end]
}

pub fn on_the_changes(problems: &[Problem], events: usize) -> Vec<Problem> {
    let mut focused: Vec<Problem> = problems.iter().filter_map(|problem| focused(problem, events)).collect();
    focused.sort_by_key(|problem| (problem.shape.end, problem.shape.outside.len()));
    focused.truncate(MOST_FOCUSED);
    focused
}

fn focused(problem: &Problem, events: usize) -> Option<Problem> {
    let (shape, room) = (&problem.shape, events.saturating_sub(COUNTED_EVENTS));
    let label = |step: &Step| (step.node.kind, step.node.writes, step.node.location, problem.modes[step.node.slot]);
    let change = |source: &Run| differing(&source.steps, &shape.target.steps, |a, b| label(a) == label(b));
    let source = shape.sources.iter().min_by_key(|source| change(source).map(|range| range.len()))?;
    let [in_source, in_target] = change(source).map(|range| range.clone().take(1).chain(range.last()));
    let ends = in_source.map(|at| &source.steps[at]).chain(in_target.clone().map(|at| &shape.target.steps[at]));
    let is_changed = ends.clone().next().is_some();
    let focus = Focus {
        steps: set_of(in_target),
        locations: set_of(ends.filter_map(|step| step.node.location)),
        covered: shape.room,
    };
    let wider = Shape { room, focus: Some(focus), ..shape.clone() };
    (is_changed && shape.room < room && wider.fits_in_a_graph()).then(|| Problem { shape: wider, ..problem.clone() })
}
