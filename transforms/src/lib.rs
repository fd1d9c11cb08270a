//! Rules, rewriting, context search and optimization of concurrent programs.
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

#[doc(inline)]
pub use rule::{Rule, Rules};
