//! The start of a frame.

use super::Word;

/// What a frame holds before its slots.
#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Where the caller's frame starts, unless this is the thread's first.
    pub caller: Option<u32>,
    pub return_to: u32,
    /// Its words, the header's among them.
    pub size: u32,
    /// The thread's last stack object and innermost iteration at the call.
    pub stack: u32,
    pub iteration: u32,
}

impl Header {
    pub const WORDS: usize = 2;

    #[inline]
    pub fn read(words: &[Word], frame: usize) -> Header {
        let (first, second) = (words[frame], words[frame + 1]);
        Header {
            caller: (first.bits as u32).checked_sub(1),
            return_to: (first.bits >> 32) as u32,
            size: first.undefined as u32,
            stack: second.bits as u32,
            iteration: (second.bits >> 32) as u32,
        }
    }

    #[inline]
    pub fn words(self) -> [Word; Header::WORDS] {
        let pair = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        [
            Word {
                bits: pair(self.caller.map_or(0, |caller| caller + 1), self.return_to),
                undefined: self.size.into(),
            },
            pair(self.stack, self.iteration).into(),
        ]
    }
}
