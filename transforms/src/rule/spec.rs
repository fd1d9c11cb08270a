//! A rule file as it is written. The comments here are also the descriptions in its JSON Schema.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::yaml::OneOrMany;

/// A file of deorder rules.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RuleFile {
    /// The version of the format, which is 1.
    pub version: u32,
    pub rules: Vec<RuleSpec>,
}

/// One rule.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RuleSpec {
    /// What commands and suites call it.
    pub name: String,
    pub kind: RuleKind,
    /// What it does, in one line.
    pub about: Option<String>,
    /// Where it was published.
    pub cite: Option<String>,
    /// rewrite, mapping: the statements to find, as .wm text with `$` variables. In a rewrite, a variable that is a
    /// statement by itself, such as `$S`, stands for a run of any statements.
    pub from: Option<String>,
    /// rewrite, mapping: what replaces them. A mode may be computed: `read($o)`, `write($o)` or `join($o, $p)`.
    pub to: Option<String>,
    /// A condition on the variables, such as `$o <= acq && $x != $y`, and limits on runs, such as
    /// `$x, acquire not in $S && terminates($S)`.
    #[serde(rename = "where")]
    pub guard: Option<String>,
    /// rewrite, mapping: several patterns, of which the first that applies is used.
    pub cases: Option<Vec<CaseSpec>>,
    /// rewrite, mapping: a rule whose cases are tried after this one's.
    pub extends: Option<String>,
    /// deorder: for each first statement (`R`, or `R.na`), the second statements that it may pass.
    pub table: Option<BTreeMap<String, RowSpec>>,
    /// deorder: swap the two statements, and do not just leave them unordered.
    pub reorder: Option<bool>,
    /// Let mode variables and runs stand for inline assembly too.
    pub asm: Option<bool>,
    /// promote: the kinds of access (`RMW.tso`) that keep a location in memory.
    pub except: Option<OneOrMany<String>>,
    /// sequentialize: the kinds of access (`RMW`) that `nitia` overlooks.
    pub ignore: Option<OneOrMany<String>>,
    /// mapping: the model of the source, unless the user names another.
    pub model: Option<String>,
    /// mapping: the model of the target.
    pub target_model: Option<String>,
    /// Conditions on the whole program.
    pub requires: Option<OneOrMany<Requirement>>,
    /// For each model, the verdict that `deorder verify` should reach.
    pub expect: Option<BTreeMap<String, Expected>>,
    /// With `false`, the rule is not on by default even for the models under which it is expected to be sound.
    pub default: Option<bool>,
}

/// One pattern and its replacement.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CaseSpec {
    /// The statements to find, as .wm text with `$` variables. `$S` by itself stands for a run of statements.
    pub from: String,
    /// What replaces them. A mode may be computed: `read($o)`, `write($o)` or `join($o, $p)`.
    pub to: String,
    /// A condition on the variables, and limits on runs.
    #[serde(rename = "where")]
    pub guard: Option<String>,
}

/// One row of a table.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum RowSpec {
    /// The columns that are admitted, such as `[R.na, W.rlx]`.
    Columns(Vec<String>),
    /// For each column, `true`, `false`, or a condition on the row's mode `$o1` and the column's mode `$o2`.
    Conditions(BTreeMap<String, CellSpec>),
}

/// When a cell is admitted.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum CellSpec {
    Always(bool),
    When(String),
}

/// What a rule does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RuleKind {
    /// Replaces neighbouring statements.
    Rewrite,
    /// Removes the order between two neighbouring statements, or swaps them.
    Deorder,
    /// Gives an access or a fence a stronger mode.
    Strengthen,
    /// Turns a location of one thread into a register.
    Promote,
    /// Joins two threads.
    Sequentialize,
    /// Compiles a program for another model.
    Mapping,
}

impl fmt::Display for RuleKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["rewrite", "deorder", "strengthen", "promote", "sequentialize", "mapping"][*self as usize])
    }
}

/// A condition on the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Requirement {
    /// The two threads do not interact through inline assembly.
    Nitia,
    /// An SC fence goes between the two threads.
    Fence,
    /// One thread follows the other, with no interleaving.
    InTurn,
    /// No location has both SC and non-SC accesses.
    NoMixedSc,
    /// The program has no inline assembly.
    NoAsm,
}

impl Requirement {
    pub fn name(self) -> &'static str {
        ["nitia", "fence", "in-turn", "no-mixed-sc", "no-asm"][self as usize]
    }
}

/// A verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Expected {
    /// Sound, with a proof.
    Proved,
    /// Sound, with a proof or within the bounds.
    Sound,
    Unsound,
}
