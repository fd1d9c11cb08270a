//! Reads textual IR, as LLVM 14 to 22 write it. A module is only indexed; a function is parsed when it is needed.

mod aliasing;
mod attribute_lists;
mod attributes;
mod body;
pub mod changes;
mod cursor;
mod definitions;
mod escapes;
mod essence;
mod instructions;
pub mod ir;
mod layout;
mod lexer;
mod literals;
mod metadata;
mod module;
mod operands;
pub mod types;
mod verify;

pub use lexer::unescape;
pub use metadata::SourceLine;
pub use module::{Linkage, Module, Symbol, SymbolKind};
