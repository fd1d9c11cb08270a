//! The table of a `deorder` rule.

use std::fmt;

use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::{Error, Result, did_you_mean};

use super::{Binding, Bound, Event, Guard, Range, Variable, cell_name};
use crate::yaml::Node;

/// The events of one kind (`W`), or of one kind and mode (`W.sc`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub kind: Kind,
    pub mode: Option<Mode>,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.mode {
            Some(mode) => f.write_str(&self.kind.dotted(mode)),
            None => f.write_str(self.kind.letter()),
        }
    }
}

impl Class {
    pub(super) fn parse(text: &str, error: impl Fn(String) -> Error) -> Result<Class> {
        let (letter, mode) = text.split_once('.').map_or((text, None), |(letter, mode)| (letter, Some(mode)));
        let Some(kind) = Kind::ALL.into_iter().find(|kind| kind.letter().eq_ignore_ascii_case(letter)) else {
            return Err(
                error(format!("there is no kind `{letter}`")).help("write R, W, RMW or F, or add a mode, as in W.sc")
            );
        };
        let mode = mode.map(|name| {
            Mode::named(name).filter(|mode| kind.modes().contains(mode)).ok_or_else(|| {
                let help = did_you_mean(name, kind.modes().iter().map(|mode| mode.name()));
                error(format!("a {} cannot have mode `{name}`", kind.noun())).help(help)
            })
        });
        Ok(Class { kind, mode: mode.transpose()? })
    }

    pub fn contains(self, (kind, mode): Event) -> bool {
        self.kind == kind && self.mode.is_none_or(|own| own.at_most(mode) && mode.at_most(own))
    }
}

/// Which pairs of neighbouring events may lose their order.
#[derive(Clone, Debug)]
pub struct Table {
    cells: Vec<Cell>,
    /// The rule's own `where`, which every cell must meet too.
    guard: Guard,
}

#[derive(Clone, Debug)]
struct Cell {
    classes: [Class; 2],
    guard: Guard,
    range: Range,
}

const VARIABLES: [&str; 2] = ["$o1", "$o2"];

impl Table {
    pub(super) fn compile(rule: Node<'_>, asm: bool) -> Result<Table> {
        let (mut cells, mut errors) = (Vec::new(), Vec::new());
        for (name, row) in rule.get("table").entries() {
            let Ok(first) = Class::parse(&name, |message| row.key_error(message)).map_err(|error| errors.push(error))
            else {
                continue;
            };
            let listed = row.items().map(|item| (item.text().unwrap_or_default(), item, false));
            for (name, node, guarded) in listed.chain(row.entries().map(|(name, cell)| (name, cell, true))) {
                let cell = Class::parse(&name, |message| node.key_error(message)).and_then(|second| {
                    let guard = if guarded {
                        Guard::parse(node, &Table::variables([first.kind, second.kind]))?
                    } else {
                        Guard::default()
                    };
                    Ok(Cell { classes: [first, second], range: Range::new(asm, &guard), guard })
                });
                cells.extend(cell.map_err(|error| errors.push(error)));
            }
        }
        let guard = Guard::parse(rule.get("where"), &VARIABLES.map(|name| Variable::mode(name, Mode::all())));
        Error::all(errors.into_iter().chain(guard.as_ref().err().cloned()))?;
        Ok(Table { cells, guard: guard? })
    }

    /// `$o1` and `$o2`, for statements of these kinds.
    pub fn variables(kinds: [Kind; 2]) -> [Variable; 2] {
        [0, 1].map(|index| Variable::mode(VARIABLES[index], kinds[index].modes().iter().copied()))
    }

    pub fn binding(first: Event, second: Event) -> Binding {
        VARIABLES.into_iter().zip([first.1, second.1]).map(|(name, mode)| (name.into(), Bound::Mode(mode))).collect()
    }

    /// Whether it has a row and a column for statements of these kinds.
    pub fn has_block(&self, kinds: [Kind; 2]) -> bool {
        self.cells.iter().any(|cell| cell.classes.map(|class| class.kind) == kinds)
    }

    /// Whether it has a cell for the pair, whatever the condition there says.
    pub fn speaks_of(&self, first: Event, second: Event) -> bool {
        self.cells_for([first, second]).next().is_some()
    }

    fn cells_for(&self, events: [Event; 2]) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(move |cell| {
            let covers = |(class, event): (&Class, Event)| {
                class.contains(event) && (class.mode.is_some() || cell.range.contains(event.1))
            };
            cell.classes.iter().zip(events).all(covers)
        })
    }

    pub fn admits(&self, first: Event, second: Event) -> bool {
        let binding = Table::binding(first, second);
        self.guard.holds(&binding) && self.cells_for([first, second]).any(|cell| cell.guard.holds(&binding))
    }

    /// Why the table does not admit the pair, if it does not.
    pub fn objection(&self, first: Event, second: Event) -> Option<String> {
        if self.admits(first, second) {
            return None;
        }
        let (binding, pair) = (Table::binding(first, second), cell_name((first, second)));
        let failed =
            |cell: &Cell| cell.guard.objection(&binding, &|_, _| None).or(self.guard.objection(&binding, &|_, _| None));
        Some(match self.cells_for([first, second]).find_map(failed) {
            Some(reason) => format!("the table does not admit {pair}: {reason}"),
            None => format!("the table has no cell for {pair}"),
        })
    }
}
