//! Which definition a name stands for.

use std::sync::Arc;

use super::Linker;
use crate::frontend::llvm::demangled;
use crate::frontend::llvm::read::{Linkage, Module, SymbolKind};
use crate::machine::{Address, Function, Global, Storage};
use crate::text::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Program,
    Runtime,
    Library,
}

#[derive(Clone)]
pub struct Unit<'a> {
    pub module: Arc<Module<'a>>,
    pub role: Role,
}

/// A symbol of one module. If no module defines the name, it is a declaration.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition<'a> {
    pub unit: usize,
    pub name: &'a str,
}

/// Where a symbol is.
#[derive(Clone, Copy)]
pub enum Location {
    At(u64),
    /// At this index among the thread-locals.
    PerThread(u32),
}

/// The path that a symbol of Rust stands for, with its crate.
fn rust_path(name: &str) -> Option<String> {
    (name.starts_with("_R") || name.starts_with("_ZN") && name.contains("17h")).then(|| demangled(name))
}

/// What the source calls a symbol.
pub fn source_name(name: &str) -> String {
    let path = demangled(name);
    match path.split_once("::").filter(|_| rust_path(name).is_some()) {
        Some((first, rest)) if !first.starts_with('<') && !["std", "core", "alloc"].contains(&first) => rest.to_owned(),
        _ => path,
    }
}

impl<'a> Linker<'a> {
    /// The definition that `name` stands for in a module.
    ///
    /// The program's own definitions come first. The run-time library comes before inline functions of headers and
    /// before the standard library. A symbol that is named as a Rust path replaces the library's function of that path.
    pub fn resolve(&self, unit: usize, name: &'a str) -> Definition<'a> {
        let name = self.units[unit].module.resolve(name);
        let find = |name: &str, suits: &dyn Fn(Role, Linkage) -> bool| {
            self.units.iter().enumerate().find_map(|(unit, Unit { module, role })| {
                let (&name, symbol) = module.symbols.get_key_value(name)?;
                let is_defined = symbol.kind == SymbolKind::Defined
                    || symbol.kind == SymbolKind::Variable
                        && module.variable(name).is_ok_and(|it| it.is_some_and(|it| it.initializer.is_some()));
                (is_defined && suits(*role, symbol.linkage)).then(|| Definition { unit, name: module.resolve(name) })
            })
        };
        let (own, Unit { module, role }) = (Definition { unit, name }, &self.units[unit]);
        let is_local = module.symbols.get(name).is_some_and(|symbol| symbol.linkage == Linkage::Local);
        let exported = |role, linkage| role != Role::Library && linkage == Linkage::Exported;
        if is_local && *role != Role::Library {
            return own;
        }
        find(name, &exported)
            .or_else(|| find(&rust_path(name)?, &exported))
            .or_else(|| find(name, &|role, linkage| role == Role::Library || linkage == Linkage::Discardable))
            .unwrap_or(own)
    }

    /// Where `name` of a module is. Its contents are lowered later.
    pub fn locate(&mut self, unit: usize, name: &'a str) -> Result<Location> {
        let definition = self.resolve(unit, name);
        let module = self.units[definition.unit].module.clone();
        let variable = module.variable(definition.name)?;
        let is_thread_local = variable.as_ref().is_some_and(|variable| variable.thread_local);
        let image = &mut self.image;
        let found = *self.defined.entry(definition).or_insert_with(|| {
            if module.is_declared(definition.name, "extern_weak") {
                return 0;
            }
            self.pending.push(definition);
            let name = source_name(definition.name);
            if variable.is_none() {
                image.functions.push(Function { name, ..Function::default() });
                return Address::of(Address::FUNCTIONS, image.functions.len() - 1);
            }
            let list = if is_thread_local { &mut image.thread_locals } else { &mut image.globals };
            list.push(Global { name, storage: Storage::Missing, bytes: Vec::new(), undefined: Vec::new() });
            if is_thread_local { list.len() as u64 - 1 } else { Address::of(Address::GLOBALS, list.len() - 1) }
        });
        Ok(if is_thread_local { Location::PerThread(found as u32) } else { Location::At(found) })
    }
}
