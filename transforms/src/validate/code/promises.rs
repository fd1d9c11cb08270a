//! What may be assumed of a call.
//!
//! The attributes of a declaration, and those that a function had before any pass ran, are the
//! programmer's promises. One that a pass has inferred counts only as far as the callee's body bears it out.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::ir::{
    Argument, Attribute, Attributes, Call, Callee, Captures, Denied, Effects, Function,
};
use rustc_hash::FxHashMap;

use super::summary::Summary;

/// What a function does with one pointer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Use {
    pub denied: Denied,
    /// Other than through the result, and through it.
    pub captures: [Captures; 2],
}

impl Use {
    pub const NONE: Use = Use { denied: Denied::ALL, captures: [Captures::NONE; 2] };

    pub fn of(attributes: &Attributes<'_>) -> Use {
        if attributes.byval {
            return Use { denied: Denied { reads: false, writes: true }, ..Use::NONE };
        }
        Use { denied: attributes.denied, captures: attributes.captures }
    }

    /// What `memcpy` does with its destination, or with its source.
    pub fn of_copy(is_destination: bool) -> Use {
        Use { denied: Denied { reads: is_destination, writes: !is_destination }, ..Use::NONE }
    }

    fn combine(self, other: Use, kept: fn(bool, bool) -> bool) -> Use {
        let denied = |a: bool, b: bool| !kept(!a, !b);
        let captures = |a: Captures, b: Captures| Captures {
            address: kept(a.address, b.address),
            address_is_null: kept(a.address_is_null, b.address_is_null),
            provenance: kept(a.provenance, b.provenance),
            read_provenance: kept(a.read_provenance, b.read_provenance),
        };
        Use {
            denied: Denied {
                reads: denied(self.denied.reads, other.denied.reads),
                writes: denied(self.denied.writes, other.denied.writes),
            },
            captures: [0, 1].map(|way| captures(self.captures[way], other.captures[way])),
        }
    }

    /// What is left if both descriptions are true.
    pub fn both(self, other: Use) -> Use {
        self.combine(other, |a, b| a && b)
    }

    /// All that either allows.
    pub fn either(self, other: Use) -> Use {
        self.combine(other, |a, b| a || b)
    }

    /// Whether the pointer may be used after the call.
    pub fn escapes(self) -> bool {
        self.captures.iter().any(|way| way.read_provenance)
    }
}

fn combine(a: Effects, b: Effects, op: fn(bool, bool) -> bool) -> Effects {
    let denied = |a: Denied, b: Denied| Denied { reads: op(a.reads, b.reads), writes: op(a.writes, b.writes) };
    Effects {
        arguments: denied(a.arguments, b.arguments),
        inaccessible: denied(a.inaccessible, b.inaccessible),
        errno: denied(a.errno, b.errno),
        elsewhere: denied(a.elsewhere, b.elsewhere),
        nosync: op(a.nosync, b.nosync),
        nofree: op(a.nofree, b.nofree),
        noreturn: op(a.noreturn, b.noreturn),
        nounwind: op(a.nounwind, b.nounwind),
        willreturn: op(a.willreturn, b.willreturn),
        null_is_valid: a.null_is_valid,
    }
}

/// The promises of both together.
pub fn joined(a: Effects, b: Effects) -> Effects {
    combine(a, b, |a, b| a || b)
}

/// What it does to no memory at all.
pub fn denied_everywhere(effects: Effects) -> Denied {
    effects.arguments & effects.inaccessible & effects.errno & effects.elsewhere
}

pub fn has(attributes: &[Attribute<'_>], name: &str) -> bool {
    attributes.iter().any(|attribute| !attribute.quoted && attribute.name == name)
}

pub fn have_one_type(a: &Function<'_>, b: &Function<'_>) -> bool {
    a.returns == b.returns && a.parameters.iter().map(|it| &it.ty).eq(b.parameters.iter().map(|it| &it.ty))
}

/// Whether a later version still has `noundef` on each parameter that had it. Otherwise its callers may now pass poison.
pub fn keeps_noundef(old: &Function<'_>, new: &Function<'_>) -> bool {
    old.parameters.iter().zip(&new.parameters).all(|(old, new)| !old.attributes.noundef || new.attributes.noundef)
}

/// Whether a call in `caller` to a function with a name from the standard libraries is to the library's own.
pub fn is_builtin(caller: &Function<'_>, call: &Call<'_>, callee: &Function<'_>) -> bool {
    let is_freestanding = caller
        .attributes
        .iter()
        .any(|it| it.quoted && (it.name == "no-builtins" || it.name.strip_prefix("no-builtin-") == Some(callee.name)));
    let is_ordinary = has(&call.attributes, "nobuiltin") || has(&callee.attributes, "nobuiltin");
    callee.blocks.is_empty() && !is_freestanding && (!is_ordinary || has(&call.attributes, "builtin"))
}

/// What is known of a function, or of one call of it.
#[derive(Clone, Default)]
pub struct Promises<'a> {
    pub effects: Effects,
    pub uses: Vec<Use>,
    /// The version of the function whose other attributes may be relied on.
    pub signature: Option<Arc<Function<'a>>>,
    /// Whether the function's name says what this call does.
    pub is_builtin: bool,
}

impl<'a> Promises<'a> {
    fn stated(function: Arc<Function<'a>>) -> Promises<'a> {
        let uses = function.parameters.iter().map(|parameter| Use::of(&parameter.attributes)).collect();
        Promises { effects: function.effects, uses, signature: Some(function), is_builtin: false }
    }

    pub fn parameter(&self, index: usize) -> Option<&Attributes<'a>> {
        self.signature.as_ref()?.parameters.get(index).map(|parameter| &parameter.attributes)
    }

    pub fn has(&self, name: &str) -> bool {
        self.signature.as_ref().is_some_and(|function| has(&function.attributes, name))
    }

    /// Whether `allockind` has this word, or the function is one of these from the standard libraries.
    fn is_allocator(&self, word: &str, known: &[&str]) -> bool {
        let Some(function) = &self.signature else { return false };
        let says = |attribute: &Attribute<'_>| {
            attribute.name == "allockind" && matches!(attribute.argument, Argument::Text(kinds) if kinds.contains(word))
        };
        function.attributes.iter().any(says) || self.is_builtin && known.contains(&function.name)
    }

    /// Whether it returns new memory that holds nothing yet.
    pub fn allocates(&self) -> bool {
        !self.is_allocator("realloc", &[]) && self.is_allocator("uninitialized", &["malloc", "_Znwm", "_Znam"])
    }

    /// Whether it is an allocator's, whatever the memory then holds.
    pub fn is_allocation(&self) -> bool {
        self.allocates() || self.is_allocator("alloc", &["calloc", "realloc", "aligned_alloc"])
    }

    /// Whether it ends the life of its first argument's object without reading it.
    pub fn frees(&self) -> bool {
        let known: &[&str] = match self.signature.as_ref().map(|it| it.parameters.len()) {
            Some(1) => &["free", "_ZdlPv", "_ZdaPv"],
            Some(2) => &["_ZdlPvm", "_ZdaPvm"],
            _ => &[],
        };
        self.is_allocator("free", known)
    }
}

/// The promises of the functions of one module.
pub struct Library<'m, 'a> {
    pub module: &'m Module<'a>,
    original: &'m Module<'a>,
    known: RefCell<FxHashMap<&'a str, Rc<Promises<'a>>>>,
    depth: std::cell::Cell<usize>,
    /// Whether all that a body bears out counts, and not only what its attributes claim.
    infers: bool,
}

impl<'m, 'a> Library<'m, 'a> {
    pub fn new(module: &'m Module<'a>, original: &'m Module<'a>) -> Library<'m, 'a> {
        Library { module, original, known: RefCell::default(), depth: 0.into(), infers: false }
    }

    /// Whether a function had this attribute before any pass ran.
    pub fn has_promised(&self, function: &str, attribute: &str) -> bool {
        matches!(self.original.signature(function), Ok(Some(it)) if has(&it.attributes, attribute))
    }

    /// The same library, as if a pass had inferred every attribute that is true.
    pub fn inferred(&self) -> Library<'m, 'a> {
        Library { infers: true, ..Library::new(self.module, self.original) }
    }

    pub fn function(&self, name: &'a str) -> Rc<Promises<'a>> {
        const DEEPEST: usize = 32;
        let name = self.module.resolve(name);
        if let Some(known) = self.known.borrow().get(name) {
            return known.clone();
        }
        let Ok(Some(function)) = self.module.signature(name) else { return Rc::default() };
        let claimed = Promises::stated(function.clone());
        let original = self.original.signature(name).ok().flatten().filter(|old| have_one_type(old, &function));
        let mut promises = match original {
            _ if function.blocks.is_empty() => claimed.clone(),
            Some(original) if keeps_noundef(&original, &function) => Promises::stated(original),
            Some(original) => Promises { signature: None, ..Promises::stated(original) },
            None => Promises { uses: vec![Use::default(); claimed.uses.len()], ..Promises::default() },
        };
        let is_inferred = self.infers && !function.blocks.is_empty()
            || (promises.effects, &promises.uses) != (claimed.effects, &claimed.uses);
        if is_inferred && !self.module.symbols[name].interposable && self.depth.get() < DEEPEST {
            // A recursive call meets only what was promised.
            self.known.borrow_mut().insert(name, Rc::new(promises.clone()));
            self.depth.set(self.depth.get() + 1);
            let summary = Summary::of(self, &function);
            self.depth.set(self.depth.get() - 1);
            let claimed = if self.infers {
                Promises { effects: summary.effects, uses: summary.uses.clone(), ..Promises::default() }
            } else {
                claimed
            };
            promises.effects = joined(promises.effects, combine(claimed.effects, summary.effects, |a, b| a && b));
            for (index, own) in promises.uses.iter_mut().enumerate() {
                *own = own.both(claimed.uses[index].either(summary.uses[index]));
            }
        }
        self.known.borrow_mut().entry(name).insert_entry(Rc::new(promises)).get().clone()
    }

    /// What the call itself says, together with what is known of the function `name` that it calls.
    pub fn call(&self, call: &Call<'a>, name: Option<&'a str>) -> Promises<'a> {
        let callee = name.map(|name| self.function(name)).unwrap_or_default();
        let mut effects = joined(call.effects, callee.effects);
        if let Callee::Assembly(assembly) = &call.callee {
            effects.nounwind |= !assembly.unwinds;
            effects.inaccessible = if assembly.side_effect { Denied::default() } else { effects.inaccessible };
        }
        let everywhere = denied_everywhere(effects);
        effects.nofree |= everywhere.writes;
        effects.nosync |=
            everywhere == Denied::ALL && !has(&call.attributes, "convergent") && !callee.has("convergent");
        let uses = call.arguments.iter().enumerate().map(|(index, (_, attributes))| {
            let mut own = Use::of(attributes).both(callee.uses.get(index).copied().unwrap_or_default());
            own.denied = own.denied | if attributes.byval { Denied::default() } else { effects.arguments };
            // With nothing written and nothing thrown, only the result can carry a pointer away.
            own.captures[0] = if everywhere.writes && effects.nounwind { Captures::NONE } else { own.captures[0] };
            own.captures[1] = if call.returns.size == 0 { Captures::NONE } else { own.captures[1] };
            own
        });
        Promises { effects, uses: uses.collect(), signature: callee.signature.clone(), is_builtin: false }
    }
}
