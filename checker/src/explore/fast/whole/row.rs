//! The outcomes of executions, and how often each has come up.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::state::{State, members};
use crate::machine::{Address, Column, Memory, PlaceId, Step};

/// How an execution ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ending {
    /// Every thread has ended, or one has ended the process with this status.
    #[default]
    Finished,
    Exited(u8),
    /// An assertion has failed here, or the program has panicked or aborted.
    Failed(PlaceId),
    /// Some thread waits for ever.
    Hangs,
}

/// An outcome. One that fails or hangs has no values and no output.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row {
    pub ending: Ending,
    /// One for each column. Any pointer is [`Row::POINTER`].
    pub values: Vec<u64>,
    /// What each thread has printed, for those that have.
    pub output: Vec<(u8, Vec<u8>)>,
}

impl Row {
    pub const POINTER: u64 = 0x7fff_ffff_ffff;
}

/// The rows so far. Most executions end as the one before them did, and that takes no look-up.
#[derive(Default)]
pub struct Tally {
    counts: FxHashMap<Row, u64>,
    /// The last row, and how many executions in a row have given it. They are not in `counts` yet.
    last: Row,
    streak: u64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, row: &mut Row) {
        if *row != self.last {
            self.flush();
            std::mem::swap(&mut self.last, row);
        }
        self.streak += 1;
    }

    fn flush(&mut self) {
        match (std::mem::take(&mut self.streak), self.counts.get_mut(&self.last)) {
            (0, _) => {}
            (streak, Some(count)) => *count += streak,
            (streak, None) => _ = self.counts.insert(self.last.clone(), streak),
        }
    }

    pub fn merge(&mut self, other: Tally) {
        other.into_counts().for_each(|(row, count)| *self.counts.entry(row).or_default() += count);
    }

    pub fn into_counts(mut self) -> impl Iterator<Item = (Row, u64)> {
        self.flush();
        self.counts.into_iter()
    }
}

impl<const N: usize> State<'_, N> {
    /// Makes `row` the outcome of this execution.
    #[inline]
    pub fn fill(&self, row: &mut Row, ending: Ending) {
        let machine = &self.machine;
        row.ending = ending;
        row.values.clear();
        row.output.clear();
        // Threads that are still waiting when `main` returns do not undo what the program has done.
        if matches!(ending, Ending::Failed(_)) || ending == Ending::Hangs && self.step(0) != Step::Done {
            return;
        }
        row.values.extend(self.context.task.columns.iter().map(|column| final_value(&machine.memory, column)));
        if machine.has_output() {
            let texts = members(self.threads.started).map(|thread| (thread, machine.output(thread.into())));
            row.output.extend(texts.filter(|(_, text)| !text.is_empty()));
        }
    }
}

#[inline(always)]
fn final_value(memory: &Memory, column: &Column) -> u64 {
    let offset = Address::split(column.address).2;
    let Some(object) = memory.object(column.address).filter(|object| offset + column.bytes <= object.size) else {
        return 0;
    };
    if column.bytes <= 8 {
        return final_word(memory, object.start + offset, column.bytes);
    }
    let mut hasher = FxHasher::default();
    for part in (0..column.bytes).step_by(8) {
        final_word(memory, object.start + offset + part, column.bytes - part).hash(&mut hasher);
    }
    hasher.finish()
}

#[inline(always)]
fn final_word(memory: &Memory, at: u32, bytes: u32) -> u64 {
    let held = memory.get(at, bytes.min(8) as u8);
    let bits = held.bits & !held.undefined;
    // Numbers of objects and of functions differ from one version of a program to the next.
    let region = Address::split(bits).0;
    let is_pointer = region != 0 && (region == Address::FUNCTIONS || memory.object(bits).is_some());
    if is_pointer { Row::POINTER } else { bits }
}
