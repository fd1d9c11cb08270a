//! From text to programs: one folder for each format.

pub mod flags;
mod functions;
pub mod litmus;
pub mod llvm;
pub mod rust;
pub mod wm;
pub mod x86;

use std::sync::Arc;

pub use functions::{Case, FunctionPair, Work};

use crate::budget::Budget;
use crate::model::Model;
use crate::program::{Program, Purpose, Scaffolding};
use crate::text::{Result, Source};

/// The model of a program whose format implies none.
pub const DEFAULT_MODEL: &str = "rc11ex86";

/// A format in which programs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Wm,
    /// herd7's format, for C or for an architecture.
    Litmus,
    Rust,
    Llvm,
    /// Assembly as a compiler prints it.
    Listing,
}

impl Format {
    /// The format that a file name's extension stands for.
    pub fn of_name(name: &str) -> Option<Format> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "wm" => Some(Format::Wm),
            "litmus" => Some(Format::Litmus),
            "rs" => Some(Format::Rust),
            "ll" => Some(Format::Llvm),
            "s" => Some(Format::Listing),
            _ => None,
        }
    }

    /// The format that `program` was read from.
    pub fn of_program(program: &Program) -> Format {
        program.origin.source.as_deref().map_or(Format::Wm, Format::of)
    }

    /// The format of `source`, by its extension or else by its content.
    pub fn of(source: &Source) -> Format {
        Format::of_name(source.name()).unwrap_or_else(|| match source.text() {
            text if litmus::looks_like(text) => Format::Litmus,
            text if llvm::looks_like(text) => Format::Llvm,
            text if rust::looks_like(text) => Format::Rust,
            _ => Format::Wm,
        })
    }
}

/// Reads a closed program: `.wm`, a litmus test or Rust, chosen by the source's extension or content.
pub fn read(source: &Arc<Source>) -> Result<Program> {
    let format = Format::of(source);
    let mut program = match format {
        Format::Wm => wm::program(source),
        Format::Litmus => litmus::program(source),
        Format::Rust => rust::program(source),
        Format::Llvm => llvm::program(source),
        Format::Listing => litmus::listing::program(source),
    }?;
    program.origin.scaffolding =
        Arc::new(Scaffolding { is_implicit: format == Format::Rust, ..rust::scaffolding(&program) });
    program.origin.waits_must_end = format == Format::Rust;
    if format == Format::Listing || may_be_from_rust(&program) {
        program.origin.reconcile = Some(reconcile);
    }
    Ok(program)
}

/// Whether `program` is Rust, or is `.wm` that records a panic as converted Rust does.
fn may_be_from_rust(program: &Program) -> bool {
    let records_panic = || program.origin.scaffolding.locations.values().any(|&purpose| purpose == Purpose::Panic);
    match Format::of_program(program) {
        Format::Wm => records_panic(),
        format => format == Format::Rust,
    }
}

/// `result`, a transformation of `program`, in the language that `program` was read from. It is an error if that language
/// cannot express it. `edit_wm` may give a `.wm` text that keeps the comments of the one that it is given.
pub fn write_back(program: &Program, result: &Program, edit_wm: impl FnOnce(&str) -> Option<String>) -> Result<String> {
    let Some(source) = &program.origin.source else { return Ok(result.to_string()) };
    match Format::of(source) {
        Format::Rust => rust::edit(source, program, result).or_else(|error| rust::write(result).map_err(|_| error)),
        Format::Litmus => litmus::write(result),
        Format::Llvm | Format::Listing => Ok(result.to_string()),
        Format::Wm => {
            let reads_back =
                |text: &String| wm::program(&Source::new("", text.as_str())).is_ok_and(|read| read == *result);
            Ok(edit_wm(source.text()).filter(reads_back).unwrap_or_else(|| result.to_string()))
        }
    }
}

/// If the two files hold functions and no closed program, pairs the functions by name.
pub fn function_pairs(before: &Arc<Source>, after: &Arc<Source>, budget: &Budget) -> Result<Option<Vec<FunctionPair>>> {
    match (Format::of(before), Format::of(after)) {
        (Format::Llvm, Format::Llvm) => llvm::chosen_pairs(before, after, &|_| true, budget).map(Some),
        (Format::Rust, Format::Rust) => rust::pairs(before, after),
        _ => Ok(None),
    }
}

/// A panic of the target must be seen though the source has none, and a listing takes its types from its source.
fn reconcile(source: &mut Program, target: &mut Program) {
    if may_be_from_rust(source) || may_be_from_rust(target) {
        rust::share_panics(source, target);
    }
    if Format::of_program(target) == Format::Listing {
        litmus::listing::align(source, target);
    }
}

/// Does now what `check` would do to two programs before it compares them, so that a caller can go on to change them. Gives
/// the model that the target's format implies, if that is not the one that the source's does.
pub fn align(source: &mut Program, target: &mut Program) -> Option<&'static str> {
    reconcile(source, target);
    (source.origin.reconcile, target.origin.reconcile) = (None, None);
    match (source.origin.model, target.origin.model) {
        (Some(_), None) if Format::of_program(target) != Format::Wm => Some(DEFAULT_MODEL),
        (of_source, of_target) => of_target.filter(|_| of_target != of_source),
    }
}

impl Program {
    /// The model that its format implies: a litmus test's architecture, or else `rc11ex86`.
    pub fn default_model(&self) -> Result<Model> {
        Model::builtin(self.origin.model.unwrap_or(DEFAULT_MODEL))
    }
}
