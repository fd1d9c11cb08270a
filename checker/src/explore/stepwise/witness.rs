//! The execution that the committed actions make up (§5.2).

use std::collections::BTreeMap;

use super::Commit;
use super::threads::Place;
use crate::code::Code;
use crate::execution::{Event, Execution};
use crate::program::{Kind, Mode};
use crate::text::Span;

/// An uncommitted action that a committed one follows in `po`. Only a fence's mode bears on `hb`.
pub type Skipped = (Place, Option<Mode>);

pub struct Prefix {
    pub execution: Execution,
    /// The event of each committed action, and then of each skipped one.
    pub events: Vec<usize>,
}

/// The committed writes, locks and unlocks of each accessed cell, in `mo` or in lock order.
pub fn orders(commits: &[Commit]) -> BTreeMap<usize, Vec<usize>> {
    let mut orders = BTreeMap::<usize, Vec<usize>>::new();
    for (number, commit) in commits.iter().enumerate() {
        if let (Some(order), Some(rank)) = (commit.event.cell.map(|cell| orders.entry(cell).or_default()), commit.rank)
        {
            order.insert(rank, number);
        }
    }
    orders
}

/// `exRestrict` of Definition 5.3, with the `skipped` actions of one thread.
pub fn prefix(code: &Code, commits: &[Commit], (thread, skipped): (usize, &[Skipped])) -> Prefix {
    let blank = Event {
        thread: None,
        kind: Kind::Write,
        mode: Mode::Na,
        cell: None,
        read: None,
        written: None,
        exclusive: false,
        span: Span::NONE,
    };
    let stand_in = |mode: Option<Mode>| Event {
        thread: Some(thread),
        kind: Kind::Fence,
        mode: mode.unwrap_or(Mode::Rlx),
        ..blank
    };
    let committed = commits.iter().map(|commit| (commit.event.clone(), &commit.planned.place));
    let actions: Vec<(Event, &Place)> =
        committed.chain(skipped.iter().map(|(place, mode)| (stand_in(*mode), place))).collect();
    let mut sorted: Vec<usize> = (0..actions.len()).collect();
    sorted.sort_by_key(|&action| (actions[action].0.thread, actions[action].1));
    let (orders, mut events) = (orders(commits), vec![0; actions.len()]);
    let mut execution = Execution { memory: code.memory.clone(), ..Execution::default() };
    // A mutex has no initial write.
    let is_data = |cell: usize| {
        commits
            .iter()
            .any(|commit| commit.event.cell == Some(cell) && commit.event.read.or(commit.event.written).is_some())
    };
    let initial = |&cell: &usize| Event { cell: Some(cell), written: Some(code.memory.cells[cell].initial), ..blank };
    execution.events.extend(orders.keys().filter(|&&cell| is_data(cell)).map(initial));
    let cells: Vec<Option<usize>> = execution.events.iter().map(|event| event.cell).collect();
    let initial = |cell: usize| cells.binary_search(&Some(cell)).ok();
    (cells.len()..).zip(&sorted).for_each(|(event, &action)| events[action] = event);
    for (&cell, order) in &orders {
        execution.mo.push(initial(cell).into_iter().chain(order.iter().map(|&commit| events[commit])).collect());
    }
    for (at, &action) in sorted.iter().enumerate() {
        let ((event, place), commit) = (&actions[action], commits.get(action));
        execution.events.push(event.clone());
        for &earlier in sorted[..at].iter().rev().take_while(|&&earlier| actions[earlier].0.thread == event.thread) {
            let (pair, theirs) = ((events[earlier], events[action]), actions[earlier].1);
            execution.po.extend(theirs.precedes(place).then_some(pair));
            execution.addr.extend(commit.filter(|commit| commit.planned.addr.contains(theirs)).map(|_| pair));
            execution.data.extend(commit.filter(|commit| commit.planned.data.contains(theirs)).map(|_| pair));
        }
        if let (Some(commit), Some(cell), Some(_)) = (commit, event.cell, event.read) {
            let source = commit.source.map(|source| events[source]).or(initial(cell));
            execution.rf.extend(source.map(|source| (source, events[action])));
        }
    }
    Prefix { execution, events }
}
