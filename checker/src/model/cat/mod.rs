//! The cat language. Functions, procedures and includes are run at compile time, and leave only a [`Dag`].

mod expression;
mod instruction;
mod lexer;
mod orders;
mod parser;
mod standard;
mod syntax;
mod value;

use std::sync::Arc;

use super::dag::Dag;
use super::vocabulary::Declaration;
use crate::text::{Result, Source};

/// Finds the file that a file includes.
pub(super) type Include<'a> = &'a dyn Fn(&Source, &str) -> Result<Option<Arc<Source>>>;

/// The name of every text that is ours, and not the user's.
const OWN_SOURCE: &str = "<library>";

/// Bytes in one cat file.
const FILE_BYTES: usize = 1 << 20;
/// Files that one model includes.
const FILES: usize = 256;
/// Expressions, calls and includes inside one another.
const NESTING: usize = 128;
/// Steps of the compile-time evaluation.
const STEPS: usize = 20_000_000;
/// Operations in the compiled model, and in one chain of operands.
const NODES: usize = 20_000;
const DEPTH: usize = 500;
/// Axioms of a model, the orders that it chooses, the `let rec`s inside one another, and the names in one.
const AXIOMS: usize = 1000;
const ORDERS: usize = 16;
const RECURSION_NESTING: usize = 3;
const RECURSION_NAMES: usize = 64;

pub(super) fn compile(source: &Arc<Source>, include: Include<'_>) -> Result<(Dag, Vec<Declaration>)> {
    let mut compiler = value::Compiler::new(source, include);
    compiler.file(source, None)?;
    Ok((compiler.builder.finish(), compiler.declarations))
}
