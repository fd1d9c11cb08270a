//! Parsed functions and globals.

use rustc_hash::FxHashMap;

use super::types::Type;
use crate::program::{Mode, UpdateOp};
use crate::text::Span;

#[derive(Debug)]
pub struct Variable<'a> {
    pub ty: Type,
    pub constant: bool,
    /// Whether the program surely starts with its initializer, and not with one from the linker or the loader.
    pub definitive: bool,
    pub initializer: Option<Typed<'a>>,
    /// Whether it is another name for its initializer.
    pub alias: bool,
}

#[derive(Debug)]
pub struct Function<'a> {
    pub name: &'a str,
    /// The `define` and the name.
    pub span: Span,
    pub returns: Type,
    pub return_attributes: Attributes,
    pub effects: Effects,
    /// Parameter `n` is local value `n`.
    pub parameters: Vec<Parameter<'a>>,
    /// The entry block is block 0.
    pub blocks: Vec<Block<'a>>,
    /// For each value whose only use is an `and` with a constant, that constant.
    pub masks: FxHashMap<usize, i64>,
}

#[derive(Debug)]
pub struct Parameter<'a> {
    pub name: Option<&'a str>,
    pub ty: Type,
    pub attributes: Attributes,
    pub used: bool,
}

/// What attributes or metadata say of a parameter, an argument or a result.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub noalias: bool,
    pub nonnull: bool,
    pub noundef: bool,
    pub nocapture: bool,
    /// The function returns it.
    pub returned: bool,
    /// The callee works on a copy of what the pointer points at.
    pub byval: bool,
    pub denied: Denied,
    /// The bytes that are there to be read, unless it is null.
    pub dereferenceable: i64,
    /// It is 0 if none is given.
    pub align: i64,
    /// It lies in one of these, if there are any.
    pub ranges: Vec<Range>,
}

/// The accesses that a function promises not to make to some memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Denied {
    pub reads: bool,
    pub writes: bool,
}

impl std::ops::BitOr for Denied {
    type Output = Denied;

    fn bitor(self, other: Denied) -> Denied {
        Denied { reads: self.reads || other.reads, writes: self.writes || other.writes }
    }
}

/// What a function's own attributes say of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    /// Through its pointer parameters.
    pub arguments: Denied,
    pub elsewhere: Denied,
    pub nosync: bool,
    pub noreturn: bool,
    pub nounwind: bool,
    pub null_is_valid: bool,
}

/// From the first value up to but not including the second, wrapping round.
pub type Range = (i64, i64);

#[derive(Debug, Default)]
pub struct Block<'a> {
    pub phis: Vec<Phi<'a>>,
    /// The last is a terminator.
    pub instructions: Vec<Instruction<'a>>,
    /// Its place in reverse postorder, so its dominators have lower ranks.
    pub rank: usize,
    /// Whether an edge leads back to it.
    pub heads_loop: bool,
}

#[derive(Debug)]
pub struct Phi<'a> {
    pub result: usize,
    /// The value for each block that control may come from.
    pub incoming: Vec<(usize, Typed<'a>)>,
}

#[derive(Debug)]
pub struct Instruction<'a> {
    pub result: Option<usize>,
    pub op: Op<'a>,
    pub attached: Attached<'a>,
    /// What a load or a call says of its result.
    pub promised: Attributes,
    pub span: Span,
}

/// What follows an instruction's operands and is about the instruction itself. Metadata is given by the nodes' names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attached<'a> {
    pub debug: Option<&'a str>,
    pub aliasing: Aliasing<'a>,
    pub nontemporal: bool,
    /// `!invariant.load`.
    pub invariant: bool,
    pub align: Option<i64>,
}

/// The metadata by which an access says which other accesses it cannot meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Aliasing<'a> {
    pub tbaa: Option<&'a str>,
    /// `!alias.scope` and `!noalias`, which are what inlining leaves of a `noalias` parameter.
    pub scopes: Option<&'a str>,
    pub noalias: Option<&'a str>,
}

#[derive(Debug)]
pub struct Typed<'a> {
    pub ty: Type,
    pub value: Operand<'a>,
}

#[derive(Debug)]
pub enum Operand<'a> {
    Local(usize),
    Global(&'a str),
    /// An integer, or the bits of a float.
    Int(i64),
    Zero,
    Undef,
    Poison,
    Aggregate(Vec<Typed<'a>>),
    Splat(Box<Typed<'a>>),
    Bytes(Vec<u8>),
    Expression(Box<Op<'a>>),
    /// A constant that has no value here, as a noun phrase.
    Other(String),
}

/// The promises of an operation: its result is poison if one is broken.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub nsw: bool,
    pub nuw: bool,
    pub exact: bool,
    pub disjoint: bool,
    pub nneg: bool,
    pub samesign: bool,
    pub inbounds: bool,
}

/// How an instruction takes part in synchronization.
#[derive(Clone, Copy, Debug)]
pub struct Ordering<'a> {
    pub mode: Mode,
    pub scope: Option<&'a str>,
    pub volatile: bool,
}

#[derive(Debug)]
pub enum Callee<'a> {
    Pointer(Typed<'a>),
    Assembly { template: String, constraints: &'a str, intel: bool },
}

#[derive(Debug)]
pub struct Call<'a> {
    pub returns: Type,
    pub callee: Callee<'a>,
    pub arguments: Vec<(Typed<'a>, Attributes)>,
    /// What the operand bundles of an `llvm.assume` say of pointers.
    pub assumed: Vec<(Typed<'a>, Attributes)>,
    /// Where an `invoke` goes on if the callee returns, and if it unwinds.
    pub then: Option<[usize; 2]>,
}

#[derive(Debug)]
pub enum Op<'a> {
    Binary(&'a str, Flags, Typed<'a>, Typed<'a>),
    Compare(&'a str, Flags, Typed<'a>, Typed<'a>),
    Cast(&'a str, Flags, Typed<'a>, Type),
    Select(Box<[Typed<'a>; 3]>),
    /// `getelementptr`.
    Offset {
        element: Type,
        base: Typed<'a>,
        indices: Vec<Typed<'a>>,
        inbounds: bool,
    },
    Extract {
        whole: Typed<'a>,
        path: Vec<u64>,
    },
    Insert {
        whole: Typed<'a>,
        part: Typed<'a>,
        path: Vec<u64>,
    },
    Freeze(Typed<'a>),
    Alloca(Type, Option<Typed<'a>>),
    Load {
        ty: Type,
        pointer: Typed<'a>,
        ordering: Ordering<'a>,
    },
    Store {
        value: Typed<'a>,
        pointer: Typed<'a>,
        ordering: Ordering<'a>,
    },
    Rmw {
        op: UpdateOp,
        pointer: Typed<'a>,
        value: Typed<'a>,
        ordering: Ordering<'a>,
    },
    /// The pointer, the expected value and the new one.
    Cas {
        operands: Box<[Typed<'a>; 3]>,
        ordering: Ordering<'a>,
        failure: Mode,
        weak: bool,
    },
    Fence(Ordering<'a>),
    Call(Call<'a>),
    Jump(usize),
    Branch(Typed<'a>, usize, usize),
    Switch {
        value: Typed<'a>,
        otherwise: usize,
        cases: Vec<(Typed<'a>, usize)>,
    },
    Return(Option<Typed<'a>>),
    Unreachable,
    /// `landingpad`.
    Pad(Type),
    Resume,
    /// An instruction that has no meaning here, as a noun phrase.
    Other(String),
}

impl Op<'_> {
    /// The blocks that it may lead to.
    pub fn successors(&self) -> Vec<usize> {
        match self {
            Op::Jump(block) => vec![*block],
            Op::Call(Call { then: Some(blocks), .. }) => blocks.to_vec(),
            Op::Branch(_, then, otherwise) => vec![*then, *otherwise],
            Op::Switch { otherwise, cases, .. } => cases.iter().map(|case| case.1).chain([*otherwise]).collect(),
            _ => Vec::new(),
        }
    }
}
