//! Code that no case reaches, although a real caller might.
//!
//! Each case gives the pointers fixed addresses, and ends at a panic. So a path behind a tag bit or a
//! sentinel, or one that unwinds, is never lowered. If the versions differ there, nothing is known.

use std::collections::BTreeSet;

use super::read::Module;
use super::read::ir::Function;
use crate::text::{Error, Span};

/// The words that tell what an instruction does to shared memory.
const TELLING: [&str; 12] = [
    "store",
    "atomic",
    "atomicrmw",
    "cmpxchg",
    "fence",
    "asm",
    "unordered",
    "monotonic",
    "acquire",
    "release",
    "acq_rel",
    "seq_cst",
];

/// Why the cases may miss a change, if the versions differ in stores, atomics or fences that none of them `reached`.
pub fn doubt(modules: [&Module<'_>; 2], functions: [&Function<'_>; 2], reached: &[BTreeSet<u32>; 2]) -> Option<Error> {
    let mut hangs_on_addresses = false;
    let [old, new] = [0, 1].map(|side| {
        let mut left: Vec<(Vec<&str>, Span)> = Vec::new();
        for instruction in functions[side].blocks.iter().flat_map(|block| &block.instructions) {
            let rest = modules[side].source.text().get(instruction.span.start as usize..).unwrap_or("");
            let words: Vec<&str> = rest.lines().next().unwrap_or("").split([' ', '\t', ',']).collect();
            let compares_pointers =
                words.contains(&"icmp") && words.iter().any(|word| *word == "ptr" || word.ends_with('*'));
            hangs_on_addresses |= compares_pointers || words.contains(&"ptrtoint") || words.contains(&"invoke");
            let telling: Vec<&str> = words.into_iter().filter(|word| TELLING.contains(word)).collect();
            if !telling.is_empty() && !reached[side].contains(&instruction.span.start) {
                left.push((telling, instruction.span));
            }
        }
        left
    });
    let same = old.iter().zip(&new).take_while(|(old, new)| old.0 == new.0).count();
    let (side, span) = new.get(same).map(|(_, span)| (1, *span)).or(old.get(same).map(|(_, span)| (0, *span)))?;
    let reason = "the versions differ here, on a path that needs an address that is not tried, or that unwinds";
    hangs_on_addresses.then(|| modules[side].error(span, reason))
}
