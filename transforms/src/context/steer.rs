//! Builds contexts from the walk at which a proof failed.
//!
//! For the swap of `[x]sc := 1; a := [y]na`, the prover gives the cycle
//!
//! ```text
//! [W.sc x] -po-> [R.na y] -po-> W.rel x -rfe-> R.acq x -po-> R.sc o -rbe-> W.sc o -po-> R.sc x -rbe-> [W.sc x]
//! ```
//!
//! Each edge between threads starts a new thread, and the events next to the fragment's own go before it or after it. That is a
//! layout, whatever its size. The walk's modes are dropped, since the solver finds all that work. A walk need not be a
//! counterexample by itself: the source may race, or have another way to the outcome. So it is also tried with one edge less,
//! and with one access more.

use deorder_checker::program::{Kind, Mode};

use super::concrete::{Action, Context, Operation};
use super::confirm::Case;
use super::layout::{Item, Layout, Link, MOST_ITEMS, Port};
use super::setting::Setting;
use super::shape::Shape;
use crate::prove::{Com, Direction, Edge, Edges, Place, Visit, Walk};

/// So many of a pair's problems are tried with a walk.
pub const MOST_PROBLEMS: usize = 8;

/// The layouts to try for one problem.
pub fn layouts(walk: &Walk, case: &Case<'_>) -> Vec<Layout> {
    let mut walks = vec![walk.clone(), spread(walk, Edges::COM)];
    walks.dedup();
    walks.iter().flat_map(|walk| variants(walk, case)).collect()
}

/// Whole programs that make the walk, with each of its events in its own mode or, in place of a race, in an atomic one.
pub fn programs(walk: &Walk, setting: &Setting<'_>) -> Vec<Context> {
    let mut contexts = Vec::new();
    for context in
        [spread(walk, Edges::COM), spread(walk, Edges::COM | Edges::PO_LOC), walk.clone()].iter().map(program)
    {
        let mut atomic = context.clone();
        for action in atomic.actions.iter_mut().filter(|action| action.mode == Mode::Na) {
            action.mode = setting.ordinary_modes(action.item.kind).next().unwrap_or(Mode::Na);
        }
        for variant in [atomic, context.guarded(), context] {
            contexts.extend((!contexts.contains(&variant)).then_some(variant));
        }
    }
    contexts
}

/// Each write has a value of its own, and each read is meant to see the write that the walk comes from, or else 0.
fn program(walk: &Walk) -> Context {
    let (mut context, mut places) = (Context::default(), Vec::new());
    for (thread, run) in runs(walk).into_iter().enumerate() {
        for event in run {
            let Visit { label, place, .. } = walk.events[event];
            places.extend((label.is_access() && !places.contains(&place)).then_some(place));
            let edge = event.checked_sub(1).or((!walk.is_race).then(|| walk.edges.len() - 1));
            let read =
                edge.filter(|&edge| matches!(walk.edges[edge], Edge::Com(Com::Rf, _))).map_or(0, |edge| edge + 1);
            let fails = label.kind == Kind::Update && !label.writes;
            let (kind, operation) = match fails {
                true => (Kind::Read, Operation::Cas { expected: -1, other: label.mode }),
                false => (label.kind, Operation::Plain),
            };
            let item = Item::new(thread, false, kind, places.iter().position(|&known| known == place));
            let action = Action::new(item, label.mode, event as i64 + 1);
            context.actions.push(Action { read: read as i64, operation, ..action });
        }
    }
    Context { initials: vec![0; places.len()], ..context }
}

/// The walk with a new location wherever no edge of `tying` ties an event to an old one. The prover is content with store
/// buffering on a single location, which coherence forbids in the target too.
fn spread(walk: &Walk, tying: Edges) -> Walk {
    let last = walk.edges.len();
    let mut group: Vec<usize> = (0..=last).collect();
    let ties = (0..last).filter(|&at| tying.meets(walk.edges[at])).map(|at| (at, at + 1));
    for (one, other) in ties.chain([(0, last)]) {
        let (kept, gone) = (group[one], group[other]);
        group.iter_mut().filter(|own| **own == gone).for_each(|own| *own = kept);
    }
    let mut spread = walk.clone();
    for (event, visit) in spread.events.iter_mut().enumerate().filter(|(_, visit)| visit.label.is_access()) {
        let is_the_fragments = (0..=last).any(|other| group[other] == group[event] && walk.events[other].own.is_some());
        if !is_the_fragments {
            visit.place = Place::Other(group[event]);
        }
    }
    spread
}

/// The walk's own layout, then each with one edge less, and then each with one access more.
fn variants(walk: &Walk, case: &Case<'_>) -> Vec<Layout> {
    let shape = &case.problem.shape;
    let Some(layout) = layout_of(walk, case) else { return Vec::new() };
    let mut layouts = Vec::new();
    case.setting.class(shape, false).around(layout.clone(), &mut |layout| {
        layouts.push(layout.clone());
        true
    });
    // Without one of its edges, a cycle that the target forbids too is a chain, whose ends may race.
    let chains = (0..layout.links.len()).map(|gone| {
        let mut chain = layout.clone();
        chain.links.remove(gone);
        chain
    });
    layouts.splice(layouts.len().min(1)..layouts.len().min(1), chains);
    layouts.retain(|layout| {
        let room = layout.items.len();
        room <= MOST_ITEMS && Shape { room, ..shape.clone() }.fits_in_a_graph()
    });
    layouts
}

/// The walk's events, in runs that are each in one thread.
fn runs(walk: &Walk) -> Vec<Vec<usize>> {
    let stays = |edge: Edge| matches!(edge, Edge::Po { .. } | Edge::Com(_, Direction::Along));
    let mut order: Vec<usize> = (0..walk.events.len()).collect();
    if !walk.is_race {
        // The last event is the first again. Start where a thread does.
        order.pop();
        order.rotate_left(walk.edges.iter().position(|&edge| !stays(edge)).map_or(0, |edge| edge + 1));
    }
    order.chunk_by(|&from, _| stays(walk.edges[from])).map(<[usize]>::to_vec).collect()
}

/// There is none if the walk needs a location that this problem lacks, or that its context cannot reach.
fn layout_of(walk: &Walk, case: &Case<'_>) -> Option<Layout> {
    let (shape, mut layout) = (&case.problem.shape, Layout::default());
    let mut others: Vec<usize> = Vec::new();
    let mut location = |place: Place| match place {
        Place::Nowhere => None,
        Place::Fragment(number) => match walk.cells.get(number) {
            Some(Some(name)) => {
                case.problem.cells.iter().position(|&cell| case.pair.memory().cells[cell].name == *name)
            }
            _ => Some(number).filter(|&number| number < shape.locations.len()),
        },
        Place::Other(number) => {
            others.extend((!others.contains(&number)).then_some(number));
            others.iter().position(|&known| known == number).map(|index| shape.locations.len() + index)
        }
    };
    let mut ports: Vec<Option<Port>> = vec![None; walk.events.len()];
    for run in runs(walk) {
        let first_own = run.iter().position(|&event| walk.events[event].own.is_some());
        let thread = if first_own.is_some() { 0 } else { layout.threads() };
        for (position, &event) in run.iter().enumerate() {
            let (visit, at) = (walk.events[event], location(walk.events[event].place));
            if visit.own.is_some() {
                ports[event] = only_access(shape, at).map(Port::Fragment);
                continue;
            }
            let is_reachable = at.is_some_and(|at| shape.locations.get(at).is_none_or(|place| place.shared));
            if visit.label.is_access() && !is_reachable {
                return None;
            }
            let kind = if visit.label.reads() && !visit.label.writes { Kind::Read } else { visit.label.kind };
            ports[event] = Some(Port::Context(layout.items.len()));
            layout.items.push(Item::new(thread, first_own.is_some_and(|own| own < position), kind, at));
        }
    }
    if !walk.is_race {
        ports[walk.edges.len()] = ports[0];
    }
    for (index, edge) in walk.edges.iter().enumerate() {
        if let (Edge::Com(com, _), Some(from), Some(to)) = (edge, ports[index], ports[index + 1]) {
            layout.links.extend((from != to).then_some(Link { from, to, read: *com == Com::Rf }));
        }
    }
    Some(layout)
}

/// The target's access to `location`, if it has just one. Otherwise the executions try them all.
fn only_access(shape: &Shape, location: Option<usize>) -> Option<usize> {
    let mut steps = (0..shape.target.steps.len()).filter(|&step| shape.target.steps[step].node.location == location);
    steps.next().filter(|_| location.is_some() && steps.next().is_none())
}
