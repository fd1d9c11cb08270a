//! What ends an exploration: undefined behaviour, or something that the machine cannot do.

use super::Party;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// The access races with this earlier one.
    Race {
        address: u64,
        earlier: Party,
        later: Party,
    },
    /// An access to a block that was freed, or to a variable whose lifetime has ended.
    Dangling(u64),
    DoubleFree(u64),
    /// What is freed is not the start of a block of the heap.
    BadFree(u64),
    Uninitialized,
    OutOfBounds(u64),
    WriteToConstant(u64),
    BadCall(u64),
    DivisionByZero,
    Unreachable,
    /// Such as unlocking a mutex that another thread holds.
    Misuse,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    Undefined(Undefined),
    /// A noun phrase for what the program does and the machine cannot.
    Unsupported(String),
}

impl Trouble {
    pub fn unsupported(what: impl Into<String>) -> Box<Trouble> {
        Box::new(Trouble::Unsupported(what.into()))
    }
}

impl From<Undefined> for Box<Trouble> {
    #[cold]
    fn from(undefined: Undefined) -> Box<Trouble> {
        Box::new(Trouble::Undefined(undefined))
    }
}

pub type Flow<T = ()> = Result<T, Box<Trouble>>;
