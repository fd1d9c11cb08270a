//! herd7's litmus tests, in C or in assembly, and compilers' listings, whose instructions are the same.
//! docs/litmus.md and docs/assembly.md describe what is read and written.

mod asm;
mod c;
mod condition;
mod cursor;
mod finish;
mod harness;
mod header;
mod lexer;
pub mod listing;
mod pointers;
mod range;
mod read;
mod registers;
mod rename;
mod state;
mod types;
mod wrapping;
mod write;

pub use harness::as_c;
pub(super) use harness::result_symbol;
pub use header::{Arch, looks_like, title};
pub(super) use range::fits_int;
pub use read::program;
pub use write::{Spelling, write};
