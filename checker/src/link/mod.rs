//! From modules of LLVM IR to an [`Image`] that the machine runs. docs/programs.md says what a program may use.
//!
//! Linking starts at the entry and lowers only what that reaches. What cannot be lowered becomes an instruction that
//! says so, which is an error only if some execution gets there. The C library is `runtime.ll`, which is written on
//! top of the machine's builtins.
//!
//! Take `int main() { int n = 1; pthread_create(&t, 0, work, 0); return n; }`. `symbols` finds `main`, gives it an address and
//! marks it as pending. `function` lowers it: `promotion` keeps `n` in a slot, since its address goes nowhere, and the call
//! makes `t`, `work` and the `pthread_create` of `runtime.ll` pending in turn. `slots` then packs the frame, and `globals`
//! gives `t` its first contents. A function that nothing names is never even parsed.

mod assembly;
mod calls;
mod definitions;
mod entries;
mod function;
mod globals;
mod instructions;
mod intrinsics;
mod operations;
mod promotion;
mod scalar;
mod slots;
mod start;
mod symbols;
mod values;

use std::sync::Arc;

pub use entries::{RustEntries, has_main, starts_threads};
use rustc_hash::FxHashMap;

use self::symbols::{Definition, Role, Unit};
use crate::budget::Budget;
use crate::frontend::llvm::read::Module;
use crate::machine::{Image, Operand, Place, PlaceId, Word};
use crate::text::{Error, Result, Source, Span};

/// Why something cannot be lowered, as a noun phrase.
type Lowered<T = ()> = std::result::Result<T, String>;

/// The modules of a program.
pub struct Parts<'a> {
    /// Those that were compiled for it. The first has the entry.
    pub modules: &'a [Arc<Source>],
    /// A compiled standard library. Whatever in it never returns is taken for a panic.
    pub library: Option<&'a Arc<Source>>,
    /// The function to run in place of `main`, by its path without the crate.
    pub entry: Option<&'a str>,
    /// If the entry is a test that must panic, a part of the message. It then fails by returning.
    pub should_panic: Option<&'a str>,
    /// Whether a file that debug information names is the user's own.
    pub is_users: &'a dyn Fn(&str) -> bool,
}

struct Linker<'a> {
    units: Vec<Unit<'a>>,
    is_users: &'a dyn Fn(&str) -> bool,
    image: Image,
    /// Whether the entry is a test that fails by returning an error.
    returns_result: bool,
    /// The address of each definition so far, or the index of a thread-local one.
    defined: FxHashMap<Definition<'a>, u64>,
    /// Those that have an address and no contents yet.
    pending: Vec<Definition<'a>>,
    constants: FxHashMap<Word, Operand>,
    places: FxHashMap<Place, PlaceId>,
}

pub fn link(parts: &Parts<'_>, budget: &Budget) -> Result<Image> {
    let runtime = Source::new("deorder's run-time library", include_str!("runtime.ll"));
    let programs = parts.modules.iter().map(|source| (source, Role::Program));
    let all = programs.chain([(&runtime, Role::Runtime)]).chain(parts.library.map(|source| (source, Role::Library)));
    let units = all.map(|(source, role)| Ok(Unit { module: Arc::new(Module::index(source)?), role }));
    let mut linker = Linker {
        units: units.collect::<Result<_>>()?,
        is_users: parts.is_users,
        image: Image {
            places: vec![Place::default()],
            expected_panic: parts.should_panic.map(str::to_owned),
            ..Image::default()
        },
        returns_result: false,
        defined: FxHashMap::default(),
        pending: Vec::new(),
        constants: FxHashMap::default(),
        places: FxHashMap::default(),
    };
    linker.constant(Word::default());
    for Unit { module, .. } in &linker.units {
        if module.data_layout().big_endian || module.data_layout().pointer().size != 8 {
            return Err(Error::at(
                module.source,
                Span::NONE,
                "only little-endian programs with 64-bit pointers can be run",
            ));
        }
    }
    linker.start(parts.entry)?;
    linker.observe_globals()?;
    while let Some(definition) = linker.pending.pop() {
        if let Some(stop) = budget.spent() {
            return Err(Error::new(stop.to_string()));
        }
        linker.define(definition)?;
    }
    Ok(linker.image)
}

impl Linker<'_> {
    fn constant(&mut self, word: Word) -> Operand {
        *self.constants.entry(word).or_insert_with(|| {
            self.image.constants.push(word);
            Operand::constant(self.image.constants.len() - 1)
        })
    }

    fn text(&mut self, text: impl Into<String>) -> u32 {
        self.image.texts.push(text.into());
        self.image.texts.len() as u32 - 1
    }

    fn place(&mut self, place: Place) -> PlaceId {
        *self.places.entry(place).or_insert_with_key(|place| {
            self.image.places.push(place.clone());
            self.image.places.len() as PlaceId - 1
        })
    }
}
