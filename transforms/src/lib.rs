//! Proves transformations of concurrent programs sound, or finds the context that breaks them.
//!
//! A [`Checker`] checks two modules, two fragments or a rule in all contexts, and derives tables. [`Rules`] are read from
//! YAML or shipped, and can be applied to a closed program:
//!
//! ```
//! use deorder_checker::{Model, Options, Source, Verdict, check, read};
//! use deorder_transforms::Rules;
//!
//! let rules = Rules::parse(&Source::new("rules.yaml", r#"
//! version: 1
//! rules:
//!   - name: merge-loads
//!     kind: rewrite
//!     from: "$a := [$x]$o; $b := [$x]$o"
//!     to: "$a := [$x]$o; $b := $a"
//! "#))?;
//! let model = Model::builtin("rc11ex86")?;
//! let source = read(&Source::new("a.wm", "thread { a := [x]acq; b := [x]acq } thread { [x]rel := 1 }"))?;
//!
//! let target = rules.get("merge-loads")?.apply(&source, &model)?;
//! assert!(target.to_string().contains("b := a"));
//! assert_eq!(check(&source, &model, &target, &model, &Options::default())?.verdict, Verdict::Sound);
//! # Ok::<(), deorder_checker::Error>(())
//! ```
//!
//! The items documented here are the public API, and they keep working in later releases. What
//! rustdoc hides is shared with the `deorder` command, and may change in any release.

mod checker;
mod condition;
#[doc(hidden)]
pub mod context;
#[doc(hidden)]
pub mod functions;
#[doc(hidden)]
pub mod optimize;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod refute;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod rewrite;
#[doc(hidden)]
pub mod rule;
#[doc(hidden)]
pub mod suggest;
#[doc(hidden)]
pub mod suite;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod validate;
#[doc(hidden)]
pub mod values;
#[doc(hidden)]
pub mod verify;
#[doc(hidden)]
pub mod yaml;

pub use checker::{Checker, Entry, Report};
#[doc(hidden)]
pub use checker::{Functions, STACK_BYTES, Selection, Setup};
#[doc(inline)]
pub use rule::{Rule, Rules};
