//! A context with its modes and values. `write` makes closed programs of it.

use deorder_checker::program::{Kind, Mode, Stmt, UpdateOp, Width};

use super::executions::Execution;
use super::layout::{Dependency, Item, Layout};
use super::shape::{UNREAD, Valuation};

/// A statement of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub item: Item,
    pub mode: Mode,
    /// The value that it is meant to read.
    pub read: i64,
    pub written: i64,
    pub operation: Operation,
    /// Whether a branch on its value goes on if that is not `read`. Otherwise it goes on if it is.
    pub negated: bool,
    /// Whether the outcome leaves out what it reads.
    pub unobserved: bool,
}

/// How an access is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// As a load, a store or an exchange.
    Plain,
    Fetch {
        op: UpdateOp,
        width: Option<Width>,
        operand: i64,
    },
    /// As a compare-and-swap, which for a load is one that fails. `other` is its mode for the outcome that it is not meant to have.
    Cas {
        expected: i64,
        other: Mode,
    },
}

impl Action {
    /// An access that reads or writes `value`, or a fence.
    pub fn new(item: Item, mode: Mode, value: i64) -> Action {
        Action {
            item,
            mode,
            read: value,
            written: value,
            operation: Operation::Plain,
            negated: false,
            unobserved: false,
        }
    }

    /// The same read, after which its thread goes on only if it has read what it is meant to.
    #[must_use]
    pub fn guarding(self) -> Action {
        Action { item: Item { dependency: Some(Dependency::Ctrl), ..self.item }, ..self }
    }
}

/// What counts even in an execution that never finishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Race,
    Fault,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub actions: Vec<Action>,
    /// The initial value of each location.
    pub initials: Vec<i64>,
    pub inputs: Vec<i64>,
    /// The outputs that the fragment is meant to give.
    pub outputs: Vec<i64>,
    /// Whether the code after the fragment runs only if it gives them.
    pub guards_outputs: bool,
    pub output_dependency: Option<(usize, Dependency)>,
    /// How the last thread ends, to show that it got so far even if the fragment blocks.
    pub ending: Option<Ending>,
    /// One more thread, of any statements. Its registers are its own.
    pub rival: Vec<Stmt>,
}

impl Context {
    /// `unread` gives a location a value that none of the known ones is, and is told whether it is for the initial write.
    pub fn new(
        layout: &Layout,
        execution: &Execution,
        modes: &[Mode],
        valuation: &Valuation,
        unread: &dyn Fn(usize, &[i64], bool) -> i64,
    ) -> Context {
        assert_eq!(modes.len(), layout.items.len(), "each event of the context has a mode");
        let nodes = execution.graph.iter().enumerate();
        let locations = nodes.clone().take_while(|(_, node)| node.thread.is_none()).count();
        let own = |lists: &[Vec<i64>], location: usize| lists.get(location).cloned().unwrap_or_default();
        let mut values = vec![0; execution.graph.len()];
        for location in 0..locations {
            let tokens = own(&valuation.values, location);
            let mut known = [tokens.clone(), own(&valuation.foreign, location)].concat();
            let mut writes: Vec<_> =
                nodes.clone().filter(|(_, node)| node.writes && node.location == Some(location)).collect();
            writes.sort_by_key(|(_, node)| node.mo.count_ones());
            for (write, _) in writes {
                values[write] = match execution.values[write] {
                    token if token < UNREAD => tokens.get(usize::from(token)).copied().unwrap_or(0),
                    _ => unread(location, &known, write == location),
                };
                known.push(values[write]);
            }
        }
        let action = |(index, (&item, &mode))| {
            let node: usize = locations + index;
            let read = values.get(execution.graph[node].rf.trailing_zeros() as usize).copied().unwrap_or(0);
            Action { read, ..Action::new(item, mode, values[node]) }
        };
        Context {
            actions: layout.items.iter().zip(modes).enumerate().map(action).collect(),
            initials: values[..locations].to_vec(),
            inputs: valuation.inputs.clone(),
            outputs: valuation.outputs.clone(),
            output_dependency: layout.output_dependency,
            ..Context::default()
        }
    }

    pub fn threads(&self) -> usize {
        self.actions.iter().map(|action| action.item.thread + 1).max().unwrap_or(1)
    }

    /// Adds a location that starts at 0.
    pub fn new_location(&mut self) -> Option<usize> {
        self.initials.push(0);
        Some(self.initials.len() - 1)
    }

    /// The same context, with each thread going on only while it reads what it is meant to. That keeps races out of the source.
    pub fn guarded(&self) -> Context {
        let mut context = Context { guards_outputs: true, ..self.clone() };
        for action in context.actions.iter_mut().filter(|action| matches!(action.item.kind, Kind::Read | Kind::Update))
        {
            action.item.dependency.get_or_insert(Dependency::Ctrl);
        }
        context
    }
}

/// The smallest value that is not known, which for an initial write may be 0.
pub fn smallest(known: &[i64], initial: bool) -> i64 {
    (i64::from(!initial)..).find(|value| !known.contains(value)).unwrap_or(0)
}
