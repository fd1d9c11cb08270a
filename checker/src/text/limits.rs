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

/// The methods by which a recursive parser keeps within `$limit` levels, so that no input overflows the stack.
/// The parser has a field `depth`, and a method `too_deep` that gives the error.
macro_rules! bounded_nesting {
    ($limit:expr) => {
        /// Goes one level deeper until the enclosing `nested` ends.
        pub fn deepen(&mut self) -> $crate::text::Result<()> {
            self.depth += 1;
            if self.depth > $limit { Err(self.too_deep()) } else { Ok(()) }
        }

        /// Runs `parse` one level deeper.
        pub fn nested<T>(
            &mut self,
            parse: impl FnOnce(&mut Self) -> $crate::text::Result<T>,
        ) -> $crate::text::Result<T> {
            let before = self.depth;
            self.deepen()?;
            let result = parse(self);
            self.depth = before;
            result
        }
    };
}
pub(crate) use bounded_nesting;
