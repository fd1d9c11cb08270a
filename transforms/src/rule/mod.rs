//! Rules, from their YAML to the one compiled form that is both applied and verified. docs/rules.md has the format.

mod case;
mod compile;
pub mod guard;
mod instantiate;
mod pattern;
mod run;
mod set;
pub mod spec;
mod table;

use std::sync::Arc;

pub use case::{Binding, Bound, Case, NARROW_TYPES, Sort, Variable};
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::{Error, Span};
use deorder_checker::{Model, Source, Verdict};
pub use guard::Guard;
pub use instantiate::written;
pub use pattern::{Pattern, Slots};
pub use run::{Contents, Footprint, fill};
pub use set::Rules;
pub use spec::RuleKind;
pub use table::{Class, Table};

use crate::condition::Condition;

/// The kind and the mode of an event, as in `W.sc`.
pub type Event = (Kind, Mode);

/// `W.sc`.
pub fn event_name((kind, mode): Event) -> String {
    kind.dotted(mode)
}

/// `W.sc; R.na`.
pub fn cell_name((first, second): (Event, Event)) -> String {
    format!("{}; {}", event_name(first), event_name(second))
}

/// A transformation of programs, compiled from a rule file.
#[derive(Clone, Debug)]
pub struct Rule {
    name: String,
    #[doc(hidden)]
    pub about: String,
    #[doc(hidden)]
    pub cite: Option<String>,
    #[doc(hidden)]
    pub body: Body,
    /// In the order of the file.
    #[doc(hidden)]
    pub expect: Vec<Expectation>,
    conditions: Vec<Condition>,
    default: bool,
    /// The file, the place of the name in it, and the rule's own lines.
    #[doc(hidden)]
    pub written: (Arc<Source>, Span, String),
}

/// The verdict that a rule's author expects under one model.
#[derive(Clone, Debug)]
pub struct Expectation {
    pub model: String,
    pub verdict: Verdict,
    /// Whether a sound verdict must come with a proof.
    pub proved: bool,
    pub span: Span,
}

impl Expectation {
    /// The word that the rule's file has.
    pub fn word(&self) -> String {
        if self.proved { "proved".to_owned() } else { self.verdict.to_string() }
    }
}

/// What a rule does.
#[derive(Clone, Debug)]
pub enum Body {
    /// At each place, the first case that applies.
    Rewrite(Vec<Case>),
    Deorder {
        table: Table,
        /// Whether the two statements change places. Otherwise they become a `par`.
        reorder: bool,
    },
    /// From mode `$from` to any stronger mode `$to` for which the guard holds.
    Strengthen {
        guard: Guard,
        range: Range,
    },
    Promote {
        /// The accesses that keep a location in memory.
        except: Vec<Class>,
    },
    Sequentialize(Joining),
    /// For each statement, the first case that applies. A statement to which none does stays.
    Mapping {
        cases: Vec<Case>,
        model: String,
        target_model: String,
    },
}

/// When and how two threads may be joined.
#[derive(Clone, Debug)]
pub struct Joining {
    /// If NITIA is required, the accesses that it overlooks.
    pub nitia: Option<Vec<Class>>,
    /// Whether an SC fence goes between them.
    pub fence: bool,
    /// Whether one must follow the other.
    pub in_turn: bool,
}

/// The modes that a variable can stand for. The papers' conditions are about C++, and `$o <= rlx`
/// would be wrong of a non-temporal store, so the unusual modes count only where a rule asks for them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Range {
    asm: bool,
    llvm: bool,
}

impl Range {
    fn new(asm: bool, guard: &Guard) -> Range {
        let named = guard.modes();
        Range { asm: asm || named.iter().any(|mode| mode.is_asm()), llvm: named.into_iter().any(is_llvm) }
    }

    pub fn with_asm(asm: bool) -> Range {
        Range { asm, llvm: false }
    }

    pub fn contains(self, mode: Mode) -> bool {
        (self.asm || !mode.is_asm()) && (self.llvm || !is_llvm(mode))
    }
}

fn is_llvm(mode: Mode) -> bool {
    matches!(mode, Mode::Unordered | Mode::Speculative)
}

impl Rule {
    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

#[doc(hidden)]
impl Rule {
    pub fn kind(&self) -> RuleKind {
        match self.body {
            Body::Rewrite(_) => RuleKind::Rewrite,
            Body::Deorder { .. } => RuleKind::Deorder,
            Body::Strengthen { .. } => RuleKind::Strengthen,
            Body::Promote { .. } => RuleKind::Promote,
            Body::Sequentialize { .. } => RuleKind::Sequentialize,
            Body::Mapping { .. } => RuleKind::Mapping,
        }
    }

    /// What it requires of the whole program, apart from what concerns two threads to be joined.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The verdict that it expects under the model of this name.
    pub fn expected(&self, model: &str) -> Option<Verdict> {
        self.expect.iter().find(|expectation| expectation.model == model).map(|expectation| expectation.verdict)
    }

    /// Whether it is on by default: it expects to be sound under the model, is no mapping, and does not opt out.
    pub fn is_default_for(&self, model: &str) -> bool {
        self.default && self.models().is_none() && self.expected(model) == Some(Verdict::Sound)
    }

    /// A mapping's source model and target model.
    pub fn models(&self) -> Option<(&str, &str)> {
        let Body::Mapping { model, target_model, .. } = &self.body else { return None };
        Some((model, target_model))
    }

    /// The pairs of the model's kinds that a `deorder` rule admits.
    pub fn cells(&self, model: &Model) -> Option<Vec<(Event, Event)>> {
        let Body::Deorder { table, .. } = &self.body else { return None };
        Some(pairs(model).filter(|&(first, second)| table.admits(first, second)).collect())
    }

    /// Whether it is a `deorder` rule that swaps its two statements.
    pub fn reorders(&self) -> bool {
        matches!(self.body, Body::Deorder { reorder: true, .. })
    }

    /// An error at the rule's name.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(&self.written.0, self.written.1, message)
    }
}

/// Every cell of a table over the model's kinds, row by row.
pub fn pairs(model: &Model) -> impl Iterator<Item = (Event, Event)> {
    let kinds = model.kinds();
    kinds.iter().flat_map(move |&first| kinds.iter().map(move |&second| (first, second)))
}
