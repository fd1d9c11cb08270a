//! The relations of a model that hang only on their two ends, as tables.
//!
//! `[W]; po; [R]` and `W * M & loc` are such. The model's own evaluator fills in the tables, on one execution that has
//! every pair of labels in every arrangement. So no set and no filter is given a second meaning here.

use deorder_checker::Model;
use deorder_checker::execution::{Event, Execution};
use deorder_checker::model::Evaluator;
use deorder_checker::model::dag::{Base, Dag, Id, Op};
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::Span;

use super::regex::Direction;
use crate::prove::label::{Label, Labels, has};

/// For each label, the labels that it is related to.
pub type Matrix = Vec<Labels>;

/// A relation that hangs only on the labels of its ends, on their order, and on whether they share a location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// By [`Direction`], and then for different locations and for the same. A fence shares no location in either.
    matrices: [[Matrix; 2]; 3],
    /// The labels at which an event is related to itself.
    pub reflexive: Labels,
    /// Whether it can lead to an initial write from another event.
    pub enters_initial: bool,
}

impl Table {
    pub fn matrix(&self, direction: Direction, same_location: bool) -> &Matrix {
        &self.matrices[direction as usize][usize::from(same_location)]
    }

    /// The table of a bitwise operation on the two relations, which must keep the empty relation empty.
    pub fn combine(&self, other: &Table, op: impl Fn(Labels, Labels) -> Labels) -> Table {
        let mut result = self.clone();
        let rows = result.matrices.iter_mut().flatten().flatten();
        rows.zip(other.matrices.iter().flatten().flatten()).for_each(|(own, other)| *own = op(*own, *other));
        result.reflexive = op(self.reflexive, other.reflexive);
        result.enters_initial |= op(0, Labels::from(other.enters_initial)) != 0;
        result
    }

    /// `[from]; self; [to]`.
    pub fn between(mut self, (from, to): (Labels, Labels)) -> Table {
        for matrix in self.matrices.iter_mut().flatten() {
            matrix.iter_mut().enumerate().for_each(|(label, row)| *row &= if has(from, label) { to } else { 0 });
        }
        self.reflexive &= from & to;
        self
    }
}

/// The runs of events in the probe. Each has one event of every label, in this thread and on this cell.
const RUNS: [(usize, usize); 5] = [(0, 0), (0, 0), (0, 1), (1, 0), (1, 1)];
const CELLS: usize = 2;

pub struct Probe<'a> {
    evaluator: Evaluator<'a>,
    labels: usize,
    /// For each node, whether it has a [`Table`].
    tabular: Vec<bool>,
}

/// An event with this label. Without a thread, it is an initial write.
pub fn event(label: Label, thread: Option<usize>, cell: usize) -> Event {
    let Label { kind, mode, writes } = label;
    let (cell, read, written) = (label.is_access().then_some(cell), label.reads().then_some(0), writes.then_some(0));
    Event { thread, kind, mode, cell, read, written, exclusive: false, span: Span::NONE }
}

pub fn initial_write(cell: usize) -> Event {
    event(Label::of((Kind::Write, Mode::Na)), None, cell)
}

impl<'a> Probe<'a> {
    pub fn new(model: &'a Model, labels: &[Label]) -> Probe<'a> {
        let mut execution = Execution { events: (0..CELLS).map(initial_write).collect(), ..Execution::default() };
        for (thread, cell) in RUNS {
            execution.events.extend(labels.iter().map(|&label| event(label, Some(thread), cell)));
        }
        let follows = |next: &usize| execution.events[next - 1].thread == execution.events[*next].thread;
        execution.po = (CELLS + 1..execution.events.len()).filter(follows).map(|next| (next - 1, next)).collect();
        let mut evaluator = model.evaluator();
        evaluator.load(&execution);
        Probe { evaluator, labels: labels.len(), tabular: tabular(model.dag()) }
    }

    /// The table of a node, if it has one. That of a set is the identity on it.
    pub fn table(&mut self, id: Id) -> Option<Table> {
        if !self.tabular[id] {
            return None;
        }
        let (relation, count) = (self.evaluator.relation(id), self.labels);
        let at = |run: usize, label: usize| CELLS + run * count + label;
        let those = |keep: &dyn Fn(usize) -> bool| (0..count).map(|label| Labels::from(keep(label)) << label).sum();
        let matrix = |(from, to): (usize, usize)| -> Matrix {
            (0..count).map(|first| those(&|second| relation.contains(at(from, first), at(to, second)))).collect()
        };
        Some(Table {
            matrices: [[(0, 2), (0, 1)], [(2, 0), (1, 0)], [(0, 4), (0, 3)]].map(|runs| runs.map(matrix)),
            reflexive: those(&|label| relation.contains(at(0, label), at(0, label))),
            enters_initial: (0..relation.size())
                .any(|from| (0..CELLS).any(|initial| from != initial && relation.contains(from, initial))),
        })
    }
}

/// Whether the node only tests an event, as `[S]` does.
pub fn is_test(dag: &Dag, id: Id) -> bool {
    match dag.nodes[id].op {
        Op::Identity(_) => true,
        Op::Union(a, b) | Op::Sequence(a, b) => is_test(dag, a) && is_test(dag, b),
        _ => false,
    }
}

fn tabular(dag: &Dag) -> Vec<bool> {
    let mut tabular: Vec<bool> = Vec::with_capacity(dag.nodes.len());
    for node in &dag.nodes {
        tabular.push(match node.op {
            Op::EmptySet | Op::EmptyRelation | Op::Set(_) => true,
            // With no exclusive pairs and no locks, and updates as single events, the last three are empty.
            Op::Base(base) => matches!(base, Base::Po | Base::Loc | Base::Int | Base::Rmw | Base::Amo | Base::Lo),
            Op::Union(a, b) | Op::Intersection(a, b) | Op::Difference(a, b) | Op::Product(a, b) => {
                tabular[a] && tabular[b]
            }
            Op::Complement(a) | Op::Inverse(a) | Op::Optional(a) | Op::Identity(a) => tabular[a],
            Op::Sequence(a, b) => tabular[a] && tabular[b] && (is_test(dag, a) || is_test(dag, b)),
            _ => false,
        });
    }
    tabular
}
