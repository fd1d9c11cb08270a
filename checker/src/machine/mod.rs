//! A machine that runs whole programs: those with calls, a heap, and threads that start as they run.
//!
//! Only atomic accesses, fences, spawns and joins are events of the execution graph. Plain memory is an
//! array of bytes. That is enough because a program with a data race is undefined, and in one without, a
//! plain read sees the last write that happens before it, which is the last that the machine made.
//!
//! Take `data = 1; flag.store(1, release)` beside `if flag.load(acquire) { r = data }`. The machine runs
//! the first thread through its plain write, notes the write in `history`, and stops at the store. The
//! explorer adds the store and the load to its graph, and resumes the second thread with the value that
//! it chose. At the plain read the machine asks the explorer, as an [`Order`], whether an event that came
//! after the noted write happens before this point. If none does, it reports a race.
//!
//! Every step can be undone, so one machine serves a whole depth-first search.

mod access;
mod arithmetic;
mod builtins;
mod calls;
mod format;
mod header;
mod heap;
mod history;
mod image;
mod interpret;
mod loops;
mod memory;
mod reuse;
mod thread;
mod undefined;

pub use access::{Access, Order, Party, Point};
pub use arithmetic::{Arithmetic, Comparison, mask};
pub use image::{
    Address, Builtin, Column, Function, Global, Image, Instruction, Op, Operand, Place, PlaceId, Slot, Storage, Word,
};
pub use loops::Policy;
pub use memory::Memory;
pub use reuse::{Reuses, Sightings};
pub use thread::{Action, Atomic, Machine, Step, Thread};
pub use undefined::{Trouble, Undefined};
