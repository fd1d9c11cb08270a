//! Reads textual IR. A module is only indexed; a function is parsed when it is needed.

mod body;
pub mod changes;
mod cursor;
pub mod ir;
pub mod lexer;
mod metadata;
mod module;
mod operands;
pub mod types;

pub use module::{Linkage, Module, SymbolKind};
