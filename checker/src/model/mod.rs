//! Memory models. PLACEHOLDER: the signatures are agreed, the bodies are not written.

use std::sync::Arc;

use crate::execution::{Execution, Pair};
use crate::program::{Kind, Mode, Program};
use crate::text::{Error, Result, Source};

/// A memory model. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    semantics: Semantics,
}

/// How a model's executions are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// By asking the cat model.
    Axiomatic,
    /// As `Axiomatic`, and the fast explorer knows the model too.
    Native(Native),
    /// By re-execution, with the cat model as the consistency predicate.
    Xmm,
    /// By building event structures, with the cat model judging the extracted executions.
    Weakestmo,
}

/// The built-in models that the fast explorer knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    Sc,
    Tso,
    Ex86,
    Rc11,
    Rc20,
    Rc11Ex86,
}

/// What a model says of one execution.
#[derive(Clone, Debug, Default)]
pub struct Judgement {
    pub consistent: bool,
    /// Whether it has undefined behaviour, given that it is consistent.
    pub undefined: bool,
    /// The first pair of events that makes it undefined.
    pub race: Option<Pair>,
}

impl Model {
    /// The built-in model called `name`, such as `rc11ex86`.
    pub fn builtin(name: &str) -> Result<Model> {
        let native = match name {
            "sc" => Native::Sc,
            "tso" => Native::Tso,
            "ex86" => Native::Ex86,
            "rc11" => Native::Rc11,
            "rc20" => Native::Rc20,
            "rc11ex86" => Native::Rc11Ex86,
            _ => return Err(Error::new("PLACEHOLDER")),
        };
        Ok(Model { name: name.to_owned(), semantics: Semantics::Native(native) })
    }

    /// Compiles a cat file. `include` is given the including file and the name that it includes,
    /// and returns that file, or `None` if there is none.
    pub fn from_cat(
        _source: &Arc<Source>,
        _include: &dyn Fn(&Source, &str) -> Result<Option<Arc<Source>>>,
    ) -> Result<Model> {
        Err(Error::new("PLACEHOLDER"))
    }

    /// The name of a built-in model, or of a cat file.
    pub fn name(&self) -> &str {
        &self.name
    }
}

#[doc(hidden)]
impl Model {
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    /// The kinds of events that tables and contexts range over: 17 in RC11, 22 in RC11Ex86.
    pub fn kinds(&self) -> &[(Kind, Mode)] {
        &[]
    }

    /// Fails at the first construct that the model lacks, naming both.
    pub fn accepts(&self, _program: &Program) -> Result<()> {
        Ok(())
    }

    /// Whether dropping events that nothing reads from is known to keep an execution consistent.
    pub fn is_monotone(&self) -> bool {
        true
    }

    pub fn judge(&self, _execution: &Execution) -> Judgement {
        Judgement { consistent: true, undefined: true, race: None }
    }
}
