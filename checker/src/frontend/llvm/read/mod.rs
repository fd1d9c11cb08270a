//! Reads textual IR. A module is only indexed; a function is parsed when it is needed.

mod attributes;
mod body;
pub mod changes;
mod cursor;
mod escapes;
mod essence;
pub mod ir;
mod lexer;
mod metadata;
mod module;
mod operands;
pub mod types;

pub use module::{Linkage, Module, Symbol, SymbolKind};
