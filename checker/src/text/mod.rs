//! Source text, places in it, and errors that point at those places.

mod comment;
mod decode;
mod error;
pub mod limits;
mod source;
mod tokens;

pub(crate) use comment::comment_length;
pub use error::{Diagnostic, Error, Result, did_you_mean};
pub use source::{Source, Span};
pub(crate) use tokens::{Tokens, reads_tokens};

/// FNV-1a, spelt out because addresses and shards need the same digest in every build and on every machine.
pub fn digest(text: &str) -> u64 {
    text.bytes().fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}
