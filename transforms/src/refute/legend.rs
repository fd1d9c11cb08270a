//! Names for the locations and outputs of a slice, and the sentences that tie its programs to the function.

use std::collections::BTreeSet;

use deorder_checker::Program;
use deorder_checker::frontend::llvm::demangled;
use deorder_checker::frontend::wm;
use deorder_checker::program::Name;

use super::Subject;
use super::fragment::fault;
use super::outputs::{Entry, Output, Outputs};
use super::run::Run;
use super::scenario::{Input, Origin, Scenario, home, split};
use super::slice::Slice;

/// The inputs that a case lists, and the sequences of calls that a note spells out.
const MOST_LISTED: usize = 8;

pub struct Legend<'l, 'm, 'a> {
    subject: &'l Subject<'m, 'a>,
    scenario: &'l Scenario<'a>,
    taken: BTreeSet<String>,
}

impl<'l, 'm, 'a> Legend<'l, 'm, 'a> {
    pub fn new(subject: &'l Subject<'m, 'a>, scenario: &'l Scenario<'a>) -> Self {
        Legend { subject, scenario, taken: BTreeSet::new() }
    }

    fn parameter(&self, index: usize) -> String {
        let name = self.subject.original.parameters.get(index).and_then(|parameter| parameter.name);
        name.filter(|name| name.parse::<u64>().is_err()).map_or(format!("arg{index}"), str::to_owned)
    }

    /// What the bytes at an address are called: `x` for `@x`, `p_8` for those 8 bytes into `%p`, `at_x` behind `x`.
    fn bytes(&self, address: u64) -> String {
        let (object, offset) = split(address.into()).unwrap_or_default();
        let stem = match self.scenario.objects.get(object) {
            Some(Origin::Global(name)) => demangled(name).rsplit("::").next().unwrap_or(name).to_owned(),
            Some(Origin::Pointee(Input::Argument(index, _))) => self.parameter(*index),
            // An object is made when its pointer is read, which is after the object that holds the pointer.
            Some(Origin::Pointee(Input::Memory(holder) | Input::Interference(holder, _))) => {
                format!("at_{}", self.bytes(*holder))
            }
            Some(Origin::Pointee(_)) => "returned".to_owned(),
            Some(Origin::Escaped(_)) | None => "own".to_owned(),
        };
        let stem: String = stem.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        match offset {
            0 => stem,
            _ => format!("{stem}_{offset}").replace('-', "minus"),
        }
    }

    fn unique(&mut self, wish: &str) -> Name {
        let mut name = wish.trim_start_matches('_').to_owned();
        if !wm::is_name(&name) {
            name.insert_str(0, "v_");
        }
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name.into()
    }

    pub fn location(&mut self, address: u64) -> Name {
        self.unique(&self.bytes(address))
    }

    pub fn output(&mut self, output: Output, all: &Outputs) -> Name {
        let is_aggregate = all.columns.iter().any(|column| matches!(column.0, Output::Result(1.., _)));
        self.unique(&match output {
            Output::Result(index, half) => {
                format!(
                    "result{}{}",
                    if is_aggregate { index.to_string() } else { String::new() },
                    ["", "_high"][half as usize]
                )
            }
            Output::Unwound => "unwound".to_owned(),
            Output::Exited => "aborted".to_owned(),
            Output::Probed => "seen".to_owned(),
            Output::Calls => "calls".to_owned(),
            Output::Volatile => "volatile".to_owned(),
            Output::Word(address) => format!("final_{}", self.bytes(address)),
        })
    }

    fn value(&self, value: u128) -> String {
        match split(value).filter(|&(object, _)| object < self.scenario.objects.len()) {
            Some(_) => format!("&{}", self.bytes(value as u64)),
            None => value.to_string(),
        }
    }

    /// The inputs of the source's `run` that the programs do not show.
    pub fn case(&self, run: &Run, slice: &Slice) -> String {
        let title = |key| {
            run.calls.iter().find(|call| call.key == key).map_or("a callee".to_owned(), |call| demangled(&call.title))
        };
        let mut clauses: Vec<String> =
            self.scenario.prelude.iter().map(|name| format!("{} has run first", demangled(name))).collect();
        let constants: BTreeSet<u64> = self.scenario.constants.iter().map(|&object| home(object)).collect();
        clauses.extend(constants.into_iter().map(|address| format!("{} is a constant", self.bytes(address))));
        if let Some(probe) = slice.probe {
            let (callee, cell) = (title(probe.call), self.bytes(probe.cell.address));
            clauses.push(
                probe
                    .writes
                    .map_or(format!("{callee} reads {cell} as `seen`"), |it| format!("{callee} sets {cell} to {it}")),
            );
        }
        for asked in &run.asked {
            let is_plain_pointer = split(asked.value).is_some_and(|(object, offset)| {
                offset == 0 && self.scenario.objects.get(object) == Some(&Origin::Pointee(asked.input))
            });
            let clause = match asked.input {
                _ if is_plain_pointer => continue,
                Input::Argument(index, _) => format!("%{} is {}", self.parameter(index), self.value(asked.value)),
                Input::Memory(at) => format!("{} holds {}", self.bytes(at), self.value(asked.value)),
                Input::Result(key, _) => format!("{} returns {}", title(key), self.value(asked.value)),
                Input::Unwinds(key) if asked.value == 1 => format!("{} unwinds", title(key)),
                Input::Unwinds(_) | Input::Interference(..) => continue,
            };
            clauses.extend(Some(clause).filter(|clause| !clauses.contains(clause)));
        }
        if clauses.len() > MOST_LISTED {
            clauses.splice(MOST_LISTED.., ["so on".to_owned()]);
        }
        clauses.join(" and ").replace(char::is_control, "?")
    }

    /// What the numbers in the programs stand for, and why the `target` has undefined behaviour where it has.
    pub fn notes(&self, programs: &[Program; 2], outputs: &Outputs, target: &[Run]) -> Vec<String> {
        let reasons = target.iter().filter_map(|run| run.end.fault());
        let mut notes: Vec<String> = reasons
            .map(|it| format!("the target has undefined behaviour where it {it}"))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let mut has_fault = false;
        programs[0].walk(|stmt| has_fault |= stmt.kind == fault());
        let guards = if has_fault { ", and the source faults on values that were not followed" } else { "" };
        notes.push(format!("the programs show only the shared locations that matter{guards}"));
        for (output, name) in [(Output::Calls, "calls"), (Output::Volatile, "volatile")] {
            let sequences =
                outputs.sequences.get(&output).filter(|_| outputs.columns.iter().any(|column| column.0 == output));
            for (number, sequence) in sequences.into_iter().flatten().enumerate().take(MOST_LISTED) {
                let entries: Vec<String> = sequence.iter().map(|entry| self.entry(entry)).collect();
                notes.push(format!(
                    "{name}={number} stands for {}",
                    if entries.is_empty() { "none".to_owned() } else { entries.join(", ") }
                ));
            }
        }
        let mut constants = BTreeSet::new();
        for program in programs {
            program.walk(|stmt| {
                stmt.expressions().into_iter().for_each(|it| it.walk(&mut |part| constants.extend(part.constant())))
            });
        }
        let addresses =
            constants.into_iter().map(|number| (number, self.value(number as u128))).filter(|it| it.1.starts_with('&'));
        notes.extend(addresses.map(|(number, address)| format!("{number} stands for {address}")));
        notes.into_iter().map(|note| note.replace(char::is_control, "?")).collect()
    }

    fn entry(&self, entry: &Entry) -> String {
        let shown = |value: &Option<u128>| value.map_or("_".to_owned(), |value| self.value(value));
        match entry {
            Entry::Call(title, arguments) => {
                format!("{}({})", demangled(title), arguments.iter().map(shown).collect::<Vec<String>>().join(", "))
            }
            Entry::Volatile(kind, cell, None) => format!("a {} of {}", kind.noun(), self.bytes(cell.address)),
            Entry::Volatile(_, cell, value) => format!("{} := {}", self.bytes(cell.address), shown(value)),
        }
    }
}
