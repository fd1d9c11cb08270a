//! Memory that no other thread can reach. Its contents are values, and accesses to it leave no trace.

use std::collections::BTreeMap;

use super::super::read::ir::Flags;
use super::scalar::Scalar;
use super::term::{Term, Terms};

/// Little-endian bytes, kept as the values that were written. What was never written is `undef`.
#[derive(Clone, Debug, Default)]
pub struct Bytes {
    pub size: i64,
    /// By offset. They are whole bytes and do not overlap.
    pub pieces: BTreeMap<i64, Scalar>,
}

impl Bytes {
    fn overlapping(&self, start: i64, end: i64) -> Vec<(i64, Scalar)> {
        let near = self.pieces.range(start - 7..end).map(|(&at, &piece)| (at, piece));
        near.filter(|(at, piece)| at + piece.size() > start).collect()
    }

    pub fn read(&self, terms: &mut Terms, offset: i64, bits: u8) -> Scalar {
        let size = i64::from(bits.div_ceil(8));
        let (whole, end) = (size as u8 * 8, offset + size);
        let (mut value, mut missing) = (Scalar::defined(whole, Term::ZERO), -1_i64);
        for (at, piece) in self.overlapping(offset, end) {
            let (from, to) = (at.max(offset), (at + piece.size()).min(end));
            let part = slice(terms, piece, from - at, to - from);
            let (part, shift) = (terms.resized(part, whole, false), terms.literal(whole, (from - offset) * 8));
            let part = terms.arithmetic("shl", Flags::default(), part, shift);
            value = terms.arithmetic("or", Flags::default(), value, part);
            missing &= !((u64::MAX >> (64 - (to - from) * 8)) << ((from - offset) * 8)) as i64;
        }
        let missing = terms.literal(whole, missing).term;
        value.undef = terms.any([value.undef, missing]);
        terms.resized(value, bits, false)
    }

    pub fn write(&mut self, terms: &mut Terms, offset: i64, value: Scalar) {
        let end = offset + value.size();
        for (at, piece) in self.overlapping(offset, end) {
            self.pieces.remove(&at);
            for (from, to) in [(at, offset), (end, at + piece.size())] {
                if from < to {
                    self.pieces.insert(from, slice(terms, piece, from - at, to - from));
                }
            }
        }
        self.pieces.insert(offset, terms.resized(value, value.size() as u8 * 8, false));
    }
}

/// `length` bytes of `value`, from byte `start`.
fn slice(terms: &mut Terms, value: Scalar, start: i64, length: i64) -> Scalar {
    let shift = terms.literal(value.bits, start * 8);
    let shifted = terms.arithmetic("lshr", Flags::default(), value, shift);
    terms.resized(shifted, length as u8 * 8, false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_join_and_split_what_was_written() {
        let (mut terms, mut bytes) = (Terms::new(), Bytes::default());
        for (offset, bits, value) in [(0, 32, 0x8433_2211), (1, 8, 0xFF), (4, 16, 0x6655)] {
            let value = terms.literal(bits, value);
            bytes.write(&mut terms, offset, value);
        }
        assert_eq!(bytes.read(&mut terms, 0, 32), terms.literal(32, 0x8433_FF11));
        assert_eq!(bytes.read(&mut terms, 3, 16), terms.literal(16, 0x5584));
        let partly = bytes.read(&mut terms, 4, 32);
        assert_eq!([partly.term, partly.undef].map(|term| terms.constant(term)), [Some(0x6655), Some(-0x1_0000)]);
    }
}
