//! A linked program: instructions on numbered slots, and the first contents of memory.

use super::Arithmetic;
use crate::program::Mode;

/// Up to 64 bits, zero-extended. The bits of `undefined` come from memory that was never written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word {
    pub bits: u64,
    pub undefined: u64,
}

impl From<u64> for Word {
    #[inline]
    fn from(bits: u64) -> Word {
        Word { bits, undefined: 0 }
    }
}

/// A register of a function's frame.
pub type Slot = u32;

/// A slot, or one of [`Image::constants`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Operand(i32);

impl Operand {
    /// The first constant of every image.
    pub const ZERO: Operand = Operand(0);

    pub fn slot(slot: Slot) -> Operand {
        Operand(!(slot as i32))
    }

    pub fn constant(index: usize) -> Operand {
        Operand(index as i32)
    }

    /// Its slot, or else the index of its constant.
    #[inline]
    pub fn split(self) -> Result<Slot, usize> {
        if self.0 < 0 { Ok(!self.0 as Slot) } else { Err(self.0 as usize) }
    }
}

/// A pointer is a region, the number of an object in it, and an offset, in 47 bits as on x86-64.
///
/// Each thread allocates in a region of its own, so an address does not hang on what other threads have done. A dangling
/// pointer stays one, except where `reuse` lets its block come back.
pub struct Address;

impl Address {
    const OFFSET_BITS: u32 = 22;
    const NUMBER_BITS: u32 = 19;
    pub const OBJECT_BYTES: u64 = 1 << Self::OFFSET_BITS;
    pub const OBJECTS: usize = 1 << Self::NUMBER_BITS;
    pub const GLOBALS: usize = 1;
    pub const FUNCTIONS: usize = 2;
    /// The region of the first thread. Region 0 has no objects, so no small integer is a pointer.
    pub const FIRST_THREAD: usize = 3;
    pub const THREADS: usize = 64 - Self::FIRST_THREAD;

    #[inline]
    pub fn of(region: usize, number: usize) -> u64 {
        ((region as u64) << Self::NUMBER_BITS | number as u64) << Self::OFFSET_BITS
    }

    /// The region, the number and the offset.
    #[inline]
    pub fn split(address: u64) -> (usize, usize, u32) {
        let object = (address >> Self::OFFSET_BITS) as usize;
        (object >> Self::NUMBER_BITS, object % Self::OBJECTS, (address % Self::OBJECT_BYTES) as u32)
    }
}

/// An index into [`Image::places`]. It is 0 in library code, which goes by the place of its caller.
pub type PlaceId = u32;

/// A line of the user's source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// The function that it stands in.
    pub function: String,
}

/// An operation, with the operands `a`, `b` and `c`. Arguments and results of calls travel through a list of
/// *passed* words, so that no instruction has more operands or more than one result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Move,
    /// On `a` and `b` of this many bits.
    Compute(Arithmetic, u8),
    /// The same for more than 64 bits, on two passed pairs of words. It passes a pair back.
    ComputeWide(Arithmetic, u8),
    /// `b` if `a` is not 0, and otherwise `c`.
    Select,
    /// `a + b * c`, where `b` is a signed integer of this many bits.
    Index(u8),
    /// `a` with its undefined bits at 0.
    Freeze,
    /// It is an error if `a` has undefined bits, and for `false` only if it has all those of `b`.
    Require(bool),
    /// `a` bytes that last until the function returns, with the name that [`Image::texts`] has at this index.
    Allocate(u32),
    /// The address of the running thread's instance of this one of [`Image::thread_locals`].
    ThreadLocal(u32),
    /// Reads this many bytes at `a`.
    Load(u8),
    /// Writes `b` at `a`.
    Store(u8),
    AtomicLoad(u8, Mode),
    AtomicStore(u8, Mode),
    /// Combines the value at `a` with `b`, and gives the old value.
    Update(u8, Mode, Arithmetic),
    /// Writes `c` at `a` if `b` is there. It gives the old value, and passes whether it wrote.
    Exchange {
        bytes: u8,
        success: Mode,
        failure: Mode,
        weak: bool,
    },
    Fence(Mode),
    Jump(u32),
    /// Jumps if `a` equals `b`.
    JumpIfEqual(u32),
    /// Starts the first iteration of this one of [`Image::loops`].
    EnterLoop(u32),
    /// Starts a later one.
    RepeatLoop(u32),
    /// Passes the first `count` operands, after those that were passed already unless it is the `first`.
    Pass {
        count: u8,
        first: bool,
    },
    /// Gives a passed word, or 0 if there are fewer.
    Take(u32),
    /// Calls the function at the address `a`.
    Call,
    Builtin(Builtin),
    /// With `true`, the function's objects outlive it, as those of C's `main` do.
    Return(bool),
    Unreachable,
    /// The machine cannot do what [`Image::texts`] describes at this index.
    Unsupported(u32),
}

/// What the machine offers to the run-time library. Each takes the passed words and passes its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `(size, family)` gives a new block. The family tells `malloc`, `new` and `new[]` apart.
    Allocate,
    /// `(block)` gives how many freed blocks may stand for a new one.
    Reusable,
    /// `(block, which)` gives the number of the flag of one of those.
    FlagOf,
    /// `(block, flag, whether it was up)` gives the block with that flag in place of the new one.
    Reuse,
    /// `(pointer, family)` gives the number of the block's flag, counted from 1, or 0 if it has none.
    Free,
    /// `(pointer)` gives the size of a block of the heap.
    SizeOf,
    /// `(to, from, size)`
    Copy,
    /// The same, where the two must be equal or apart.
    CopyApart,
    /// `(to, byte, size)`
    Fill,
    /// `(pointer)`: a variable's lifetime starts.
    Revive,
    /// `(pointer)`: it ends.
    Retire,
    /// Gives a mark of the objects on the stack.
    SaveStack,
    /// `(mark)`: the lifetime of each object since then ends.
    RestoreStack,
    /// `(function, argument)` gives the new thread's handle.
    Spawn,
    /// `(handle)`
    Join,
    /// `(handle)`: the program joins or detaches that thread, which it may do once.
    GiveUp,
    /// `(handle)` gives what a joined thread returned.
    ResultOf,
    /// Gives the running thread's handle, which is from 1 to 63.
    Handle,
    /// `(function)`, which is called when the running thread ends.
    AtThreadEnd,
    /// Gives whether the program has any such function.
    HasDestructors,
    /// `(result)`
    EndThread,
    /// `(status)`
    Exit,
    /// `(mutex)`, which is four bytes that are 0 when it is free.
    Lock,
    /// `(mutex)` gives whether it took it.
    TryLock,
    Unlock,
    /// `(mutex)` gives whether the running thread holds it.
    Holds,
    /// `(count)` gives any number below that.
    Choose,
    /// Gives 1 at most once in a thread, and otherwise 0: whether a wait ends for no reason.
    WakesEarly,
    /// Gives whether a timed wait times out.
    TimesOut,
    /// Gives 0 for a while, and then 1 for ever: whether the thread's clock has started to run.
    ClockRuns,
    /// `(step, least)`: that many nanoseconds pass, and the time is then at least the second.
    PassTime,
    /// Gives the time: no less than any that happens before.
    Now,
    /// `(pointer)` gives a small number that stands for that futex.
    Futex,
    /// `(condition)`
    Assume,
    /// An assertion has failed, or the program aborts or panics.
    Fail,
    /// A test that should panic has done so.
    Succeed,
    /// `(pointer, size)`: it has done so with this message, which must contain [`Image::expected_panic`].
    Panic,
    /// `(change)` in the number of calls of `catch_unwind` that the thread is in.
    Catch,
    /// It does nothing, and marks a `loom::model`.
    Model,
    /// The program has broken a rule of the thread library.
    Misuse,
    /// `(pointer)`: it is freed with another size than it has.
    WrongFree,
    /// A check that the compiler has put in has found an undefined operation.
    BadOperation,
    /// `(pointer, size)`
    Print,
    /// `(format, arguments...)`, as `printf`.
    PrintFormatted,
    /// As `sprintf`.
    Format,
    /// As `snprintf`.
    FormatBounded,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    /// Where its result goes. Slot 0 takes those that nothing uses.
    pub to: Slot,
    pub operands: [Operand; 3],
    pub place: PlaceId,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// Whether it stands in the user's source.
    pub is_users: bool,
    /// The index of its first instruction.
    pub start: u32,
    pub slots: u32,
}

/// How long an object lasts, and who may write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Static,
    Constant,
    /// A variable that the program declares and nothing defines.
    Missing,
    ThreadLocal,
    Stack,
    Heap,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub storage: Storage,
    pub bytes: Vec<u8>,
    /// Those of them that start without a value.
    pub undefined: Vec<std::ops::Range<usize>>,
}

/// A part of a global variable whose final value belongs to the outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// As in `x`, `slots[2]` or `queue+8`.
    pub name: String,
    pub address: u64,
    /// More than 8 bytes are shown as a digest.
    pub bytes: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Image {
    pub code: Vec<Instruction>,
    pub constants: Vec<Word>,
    pub functions: Vec<Function>,
    /// The function with which the first thread starts.
    pub entry: usize,
    pub globals: Vec<Global>,
    pub thread_locals: Vec<Global>,
    /// For each loop, the slots whose values at its head may be used later.
    pub loops: Vec<Vec<Slot>>,
    pub places: Vec<Place>,
    pub texts: Vec<String>,
    pub columns: Vec<Column>,
    /// If the entry is a test that must panic, a part of the message.
    pub expected_panic: Option<String>,
}

impl Image {
    /// Whether some instruction has an operation that passes the test.
    pub fn has(&self, test: impl Fn(Op) -> bool) -> bool {
        self.code.iter().any(|instruction| test(instruction.op))
    }

    /// The mode of each event that an instruction can give.
    pub fn modes(&self) -> impl Iterator<Item = Mode> {
        self.code
            .iter()
            .flat_map(|instruction| match instruction.op {
                Op::AtomicLoad(_, mode) | Op::AtomicStore(_, mode) | Op::Update(_, mode, _) | Op::Fence(mode) => {
                    [Some(mode), None]
                }
                Op::Exchange { success, failure, .. } => [Some(success), Some(failure)],
                _ => [None, None],
            })
            .flatten()
    }
}
