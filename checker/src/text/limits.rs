//! Sizes past which input is refused or a search gives up. docs/limits.md lists them.

/// Bytes in one input file.
pub const FILE_BYTES: usize = 256 << 20;
/// Blocks and expressions inside one another. Every pass over a program recurses this deep.
pub const NESTING: usize = 256;
/// Threads of a program, each block of a `par` counting as one.
pub const THREADS: usize = 1024;
/// Memory cells of a program, each array element counting as one.
pub const CELLS: usize = 1 << 16;
/// Events in one execution, apart from the initial writes.
pub const EVENTS: usize = 4096;
/// Iterations of a loop whose exit depends on memory, unless the caller gives a bound.
pub const UNROLL: u32 = 8;
/// Iterations of a loop whose exit depends on no memory, unless the caller gives a bound.
pub const COUNTED_UNROLL: u32 = 1024;
