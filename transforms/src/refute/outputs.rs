//! What a caller can see of a run beside the shared locations: its result, how it ends, its calls, its volatile
//! accesses and the rest of memory. A context may look at less, so whatever one run leaves undefined is left out of all.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::frontend::llvm::read::ir::Attributes;
use deorder_checker::program::Kind;

use super::run::{Cell, End, Run};
use super::scenario::{Input, Scenario};

/// The words of memory that a pair of fragments may give as outputs.
const MOST_WORDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Output {
    /// 64 bits of a scalar of the result: which scalar, and which half.
    Result(usize, u32),
    Unwound,
    Exited,
    /// What the probing callee has read.
    Probed,
    /// The number of a sequence of calls, or of volatile accesses, in [`Outputs::sequences`].
    Calls,
    Volatile,
    /// The word of memory at an address.
    Word(u64),
}

/// The outputs in which some runs differ, with each one's value in each run.
#[derive(Default)]
pub struct Outputs {
    pub columns: Vec<(Output, Vec<i64>)>,
    pub sequences: BTreeMap<Output, Vec<Vec<Entry>>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A callee, with the arguments that are compared.
    Call(String, Vec<Option<u128>>),
    Volatile(Kind, Cell, Option<u128>),
}

/// Whether a caller can tell two runs apart.
pub fn differ(runs: [&Run; 2], scenario: &mut Scenario<'_>) -> bool {
    !Outputs::of(&runs, &[], scenario).columns.is_empty()
}

impl Outputs {
    /// The outputs of runs that have all come to a regular end. The bytes of the `shared` cells are not among them.
    pub fn of(runs: &[&Run], shared: &[Cell], scenario: &mut Scenario<'_>) -> Outputs {
        let mut outputs = Outputs::default();
        for index in 0..runs.iter().map(|run| run.result.len()).max().unwrap_or(0) {
            for half in [0, 1] {
                let part = |run: &Run| {
                    run.result.get(index).map_or(Some(0), |it| it.map(|value| (value >> (64 * half)) as i64))
                };
                outputs.add(Output::Result(index, half), runs.iter().map(|run| part(run)).collect());
            }
        }
        for (output, end) in [(Output::Unwound, End::Unwound), (Output::Exited, End::Exited)] {
            outputs.add(output, runs.iter().map(|run| Some((run.end == end).into())).collect());
        }
        outputs.add(
            Output::Probed,
            runs.iter().map(|run| run.probed.map_or(Some(0), |it| it.map(|it| it as i64))).collect(),
        );
        outputs.add_sequences(runs);
        let words: BTreeSet<u64> = runs.iter().flat_map(|run| run.memory.keys().copied()).collect();
        let most = outputs.columns.len() + MOST_WORDS;
        for address in words {
            if outputs.columns.len() < most {
                outputs.add(Output::Word(address), Some(word_in_each(address, runs, shared, scenario)));
            }
        }
        outputs
    }

    fn add(&mut self, output: Output, values: Option<Vec<i64>>) {
        self.columns.extend(
            values.filter(|values| values.iter().any(|value| *value != values[0])).map(|values| (output, values)),
        );
    }

    fn add_sequences(&mut self, runs: &[&Run]) {
        let all = runs.iter().flat_map(|run| &run.calls);
        let unseen =
            all.flat_map(|call| (0..).zip(&call.arguments).filter(|it| it.1.is_none()).map(|it| (call.key.0, it.0)));
        let unseen: BTreeSet<(u64, usize)> = unseen.collect();
        let calls = runs.iter().map(|run| {
            let entries = run.calls.iter().filter(|call| call.is_observable).map(|call| {
                let arguments =
                    (0..).zip(&call.arguments).map(|(index, it)| it.filter(|_| !unseen.contains(&(call.key.0, index))));
                Entry::Call(call.title.clone(), arguments.collect())
            });
            entries.collect()
        });
        self.add_sequence(Output::Calls, calls.collect());
        let is_unseen =
            runs.iter().flat_map(|run| &run.volatile).any(|access| access.0 != Kind::Read && access.2.is_none());
        let entry = |&(kind, cell, value): &(Kind, Cell, Option<u128>)| {
            Entry::Volatile(kind, cell, value.filter(|_| !is_unseen))
        };
        self.add_sequence(Output::Volatile, runs.iter().map(|run| run.volatile.iter().map(entry).collect()).collect());
    }

    fn add_sequence(&mut self, output: Output, each: Vec<Vec<Entry>>) {
        let mut known = Vec::new();
        let number = |sequence: Vec<Entry>| {
            let index = known.iter().position(|other| *other == sequence).unwrap_or(known.len());
            known.extend((index == known.len()).then_some(sequence));
            index as i64
        };
        let numbers = each.into_iter().map(number).collect();
        self.add(output, Some(numbers));
        self.sequences.insert(output, known);
    }
}

/// The word at `address` after each run, with 0 for the bytes that are not compared. A run that exits leaves no memory.
fn word_in_each(address: u64, runs: &[&Run], shared: &[Cell], scenario: &mut Scenario<'_>) -> Vec<i64> {
    let mut initial = |at: usize| {
        Some(scenario.ask(Input::Memory(address + at as u64), 8, false, &Attributes::default()).value as u8)
    };
    let initial: [Option<u8>; 8] = std::array::from_fn(&mut initial);
    let word = |run: &&Run| {
        let object = &run.objects[Cell { address, size: 8 }.place().0];
        let is_there =
            !object.is_dead[usize::from(run.end == End::Unwound)] && !object.is_own && !scenario.is_escaped(address);
        (run.end != End::Exited)
            .then(|| run.memory.get(&address).copied().unwrap_or(if is_there { initial } else { [None; 8] }))
    };
    let words: Vec<Option<[Option<u8>; 8]>> = runs.iter().map(word).collect();
    let is_compared = |at: usize| {
        let byte = Cell { address: address + at as u64, size: 1 };
        words.iter().flatten().all(|word| word[at].is_some()) && !shared.iter().any(|cell| cell.contains(byte))
    };
    let number = |word: &[Option<u8>; 8]| {
        i64::from_le_bytes(std::array::from_fn(|at| word[at].filter(|_| is_compared(at)).unwrap_or(0)))
    };
    words.iter().map(|word| word.as_ref().map_or(0, number)).collect()
}
