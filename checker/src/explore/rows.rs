//! Sets of final rows.
//!
//! A row is stored as bytes, one for each small value, in a code whose byte order is the order of the rows.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Values in `-BIAS + 1..0xFF - BIAS` take one byte. Others take `BELOW` or `ABOVE` and then eight more.
const BIAS: i64 = 16;
const BELOW: u8 = 0;
const ABOVE: u8 = 0xFF;

/// Distinct final rows of one width, each with the number of executions that gave it.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    /// Each entry's number, with half of its hash, so that growing the table reads no row.
    table: HashTable<(u32, u32)>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// Where its bytes end. They start where those of the entry before end.
    end: usize,
    count: u64,
}

impl Rows {
    /// Counts `executions` more for `row`.
    pub fn add(&mut self, row: &[i64], executions: u64) {
        self.insert(row, executions);
    }

    /// As [`Rows::add`], and says whether the row is new.
    pub fn insert(&mut self, row: &[i64], executions: u64) -> bool {
        let start = self.bytes.len();
        encode(row, &mut self.bytes);
        self.keep_last(start, executions)
    }

    /// The byte that stands for `value` in [`Rows::add_bytes`].
    #[inline(always)]
    pub(super) fn byte(value: i64) -> u8 {
        (value.wrapping_add(BIAS - 1) as u64).min(u64::from(ABOVE) - 1) as u8 + 1
    }

    /// Counts one execution more for the row with these bytes. It does nothing and says `false` if some value needs more than one.
    #[inline]
    pub(super) fn add_bytes(&mut self, code: &[u8]) -> bool {
        // A row that is stored in as many bytes as it has values has no `ABOVE`.
        let hash = digest(code);
        if let Some(number) = self.find(code, hash) {
            self.entries[number].count = self.entries[number].count.saturating_add(1);
        } else if code.iter().fold(false, |long, &byte| long | (byte == ABOVE)) {
            return false;
        } else {
            self.bytes.extend_from_slice(code);
            self.add_entry(hash, 1);
        }
        true
    }

    /// Adds every row of `other`.
    pub fn merge(&mut self, mut other: Rows) {
        if other.len() > self.len() {
            std::mem::swap(self, &mut other);
        }
        for (number, entry) in other.entries.iter().enumerate() {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(other.code(number));
            self.keep_last(start, entry.count);
        }
    }

    pub fn contains(&self, row: &[i64]) -> bool {
        self.position(row).is_some()
    }

    /// A number below [`Rows::len`] that only this row has.
    pub fn position(&self, row: &[i64]) -> Option<usize> {
        let mut code = Vec::new();
        encode(row, &mut code);
        self.find(&code, digest(&code))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Visits the rows in lexicographic order, each with its count.
    pub fn for_each(&self, mut visit: impl FnMut(&[i64], u64)) {
        let mut row = Vec::new();
        for (_, number) in self.sorted() {
            decode(self.code(number), &mut row);
            visit(&row, self.entries[number].count);
        }
    }

    #[inline(always)]
    fn code(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.entries[before].end);
        &self.bytes[start..self.entries[number].end]
    }

    #[inline(always)]
    fn find(&self, code: &[u8], hash: u32) -> Option<usize> {
        let same = |&(number, other): &(u32, u32)| other == hash && self.code(number as usize) == code;
        self.table.find(spread(hash), same).map(|&(number, _)| number as usize)
    }

    /// Makes an entry of the bytes from `start` on, or drops them if they have one.
    fn keep_last(&mut self, start: usize, count: u64) -> bool {
        let hash = digest(&self.bytes[start..]);
        if let Some(number) = self.find(&self.bytes[start..], hash) {
            self.bytes.truncate(start);
            self.entries[number].count = self.entries[number].count.saturating_add(count);
            return false;
        }
        self.add_entry(hash, count);
        true
    }

    /// Makes an entry of the bytes that have none yet.
    #[inline]
    fn add_entry(&mut self, hash: u32, count: u64) {
        // Growing the table is much of the cost of a row, so it grows by more than it would by itself.
        if self.table.len() == self.table.capacity() && self.table.len() < 1 << 16 {
            self.table.reserve(3 * self.table.len(), |&(_, hash)| spread(hash));
        }
        let number = u32::try_from(self.entries.len()).expect("memory runs out before 2^32 outcomes");
        self.table.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        self.entries.push(Entry { end: self.bytes.len(), count });
    }

    /// The entries' numbers in order. It sorts by eight bytes at a time, which touches each row far
    /// less often than comparing rows would.
    fn sorted(&self) -> Vec<(u64, usize)> {
        let mut order: Vec<(u64, usize)> = (0..self.len()).map(|number| (0, number)).collect();
        let mut ties = vec![(0..order.len(), 0)];
        while let Some((range, offset)) = ties.pop() {
            let (mut start, mut longer) = (range.start, false);
            let part = &mut order[range];
            for (key, number) in part.iter_mut() {
                let rest = self.code(*number).get(offset..).unwrap_or_default();
                longer |= rest.len() > 8;
                *key = u64::from_be_bytes(match rest.first_chunk() {
                    Some(chunk) => *chunk,
                    None => std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)),
                });
            }
            part.sort_unstable_by_key(|&(key, _)| key);
            for tie in part.chunk_by(|a, b| a.0 == b.0) {
                if longer && tie.len() > 1 {
                    ties.push((start..start + tie.len(), offset + 8));
                }
                start += tie.len();
            }
        }
        order
    }
}

#[inline]
fn digest(code: &[u8]) -> u32 {
    let hash = FxBuildHasher.hash_one(code);
    (hash ^ hash >> 32) as u32
}

/// The table takes its bucket from the low bits of a hash and its tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline]
fn encode(row: &[i64], bytes: &mut Vec<u8>) {
    // The usual row has only values in 0..128, and this loop has no branch.
    if row.iter().fold(0, |all, value| all | value) >> 7 == 0 {
        bytes.extend(row.iter().map(|&value| (value + BIAS) as u8));
        return;
    }
    for &value in row {
        if -BIAS < value && value < i64::from(ABOVE) - BIAS {
            bytes.push((value + BIAS) as u8);
        } else {
            bytes.push(if value < 0 { BELOW } else { ABOVE });
            bytes.extend(value.to_be_bytes());
        }
    }
}

fn decode(mut code: &[u8], row: &mut Vec<i64>) {
    row.clear();
    if !code.iter().fold(false, |long, &byte| long | (byte == BELOW) | (byte == ABOVE)) {
        row.extend(code.iter().map(|&byte| i64::from(byte) - BIAS));
        return;
    }
    while let Some((&first, rest)) = code.split_first() {
        let (value, rest) = match (first, rest.split_first_chunk()) {
            (BELOW | ABOVE, Some((long, rest))) => (i64::from_be_bytes(*long), rest),
            _ => (i64::from(first) - BIAS, rest),
        };
        row.push(value);
        code = rest;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::Rows;

    #[test]
    fn rows_behave_as_a_sorted_map() {
        let values = [i64::MIN, -17, -16, -15, -1, 0, 0, 0, 1, 1, 127, 128, 238, 239, 240, 1 << 40, i64::MAX];
        let mut rng = fastrand::Rng::with_seed(1);
        for width in [0, 1, 3, 8, 9, 20] {
            let (mut halves, mut expected) = ([Rows::default(), Rows::default()], BTreeMap::new());
            for turn in 0..2000 {
                let pool = if turn % 3 == 0 { &values[..] } else { &values[5..9] };
                let row: Vec<i64> = (0..width).map(|_| pool[rng.usize(..pool.len())]).collect();
                let (half, bytes) = (&mut halves[turn % 2], Vec::from_iter(row.iter().map(|&value| Rows::byte(value))));
                let was_added = half.add_bytes(&bytes);
                half.add(&row, 2 - u64::from(was_added));
                *expected.entry(row).or_insert(0) += 2;
            }
            let [mut rows, other] = halves;
            rows.merge(other);
            let mut listed = Vec::new();
            rows.for_each(|row, count| listed.push((row.to_vec(), count)));
            assert!(expected.keys().all(|row| rows.contains(row)));
            assert_eq!(rows.contains(&vec![5; width]), width == 0);
            assert_eq!(listed, expected.into_iter().collect::<Vec<_>>());
        }
    }
}
