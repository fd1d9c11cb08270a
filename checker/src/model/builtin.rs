//! The models that the library embeds.

use std::sync::OnceLock;

use super::{Model, Native, Semantics, Shortcuts};
use crate::text::Source;

/// A built-in model, which is compiled when it is first used.
pub struct Builtin {
    pub name: &'static str,
    /// Its cat file.
    pub text: &'static str,
    pub semantics: Semantics,
    /// Whether its axioms forbid cycles in `po | rf`. All of them imply coherence and atomicity. Not all
    /// do so in a form that [`Shortcuts::proved_by`] reads, so a property test holds them to it.
    no_thin_air: bool,
    model: OnceLock<Model>,
}

macro_rules! builtin {
    ($name:literal, $semantics:expr, $no_thin_air:literal) => {
        Builtin {
            name: $name,
            text: include_str!(concat!("../../models/", $name, ".cat")),
            semantics: $semantics,
            no_thin_air: $no_thin_air,
            model: OnceLock::new(),
        }
    };
}

pub static BUILTINS: [Builtin; 18] = [
    builtin!("rc11ex86", Semantics::Native(Native::Rc11Ex86), true),
    builtin!("rc11", Semantics::Native(Native::Rc11), true),
    builtin!("rc20", Semantics::Native(Native::Rc20), true),
    builtin!("iso", Semantics::Axiomatic, false),
    builtin!("llvm", Semantics::Axiomatic, false),
    builtin!("weakrc11", Semantics::Axiomatic, false),
    builtin!("c20", Semantics::Axiomatic, false),
    builtin!("c11", Semantics::Axiomatic, false),
    builtin!("xc20", Semantics::Xmm, false),
    builtin!("weakestmo", Semantics::Weakestmo, false),
    builtin!("imm", Semantics::Axiomatic, false),
    builtin!("sc", Semantics::Native(Native::Sc), true),
    builtin!("tso", Semantics::Native(Native::Tso), true),
    builtin!("ex86", Semantics::Native(Native::Ex86), true),
    builtin!("power", Semantics::Axiomatic, false),
    builtin!("armv7", Semantics::Axiomatic, false),
    builtin!("armv8", Semantics::Axiomatic, false),
    builtin!("riscv", Semantics::Axiomatic, false),
];

impl Builtin {
    /// The one called `name`, in any case and with any hyphens.
    pub fn named(name: &str) -> Option<&'static Builtin> {
        let folded = name.replace('-', "").to_ascii_lowercase();
        BUILTINS.iter().find(|builtin| builtin.name == folded)
    }

    /// The title with which its cat file starts.
    pub fn summary(&self) -> &'static str {
        self.text.split('"').nth(1).unwrap_or_default()
    }

    pub fn model(&self) -> Model {
        let compile = || {
            let source = Source::new(format!("{}.cat", self.name), self.text);
            let mut inner = super::Inner::compile(&source, &|_, _| Ok(None)).expect("the built-in models compile");
            (inner.name, inner.semantics) = (self.name.to_owned(), self.semantics);
            inner.shortcuts = Shortcuts { no_thin_air: self.no_thin_air, ..Shortcuts::ALL };
            // In C11 a non-atomic read needs a write that happens before it, which dropping a read can take
            // away. The program then has a race, and that is found with the spin loops cut short.
            inner.is_monotone |= self.name == "c11";
            Model(inner.into())
        };
        self.model.get_or_init(compile).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_compiles_and_is_monotone() {
        for builtin in &BUILTINS {
            assert!(builtin.model().is_monotone(), "{}", builtin.name);
            assert!(!builtin.summary().is_empty());
        }
        let kinds = |name| Model::builtin(name).unwrap().kinds().len();
        assert_eq!((kinds("RC11"), kinds("rc11-Ex86")), (17, 22));
    }
}
