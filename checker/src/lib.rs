//! What concurrent programs mean under weak memory models, and whether one refines another.
//!
//! ```
//! use deorder_checker::{Model, Options, Source, Verdict, check, read};
//!
//! let reader = "thread { a := [y]acq; b := [x]rlx }";
//! let source = read(&Source::new("source.wm", format!("thread {{ [x]rlx := 1; [y]rel := 1 }} {reader}")))?;
//! let target = read(&Source::new("target.wm", format!("thread {{ [y]rel := 1; [x]rlx := 1 }} {reader}")))?;
//! let model = Model::builtin("rc11ex86")?;
//!
//! let refinement = check(&source, &model, &target, &model, &Options::default())?;
//! assert_eq!(refinement.verdict, Verdict::Unsound);
//! assert_eq!(refinement.new_outcome().unwrap().to_string(), "a=1 b=0 x=1 y=1");
//! # Ok::<(), deorder_checker::Error>(())
//! ```
//!
//! The items documented here are the public API, and they keep working in later releases. What
//! rustdoc hides is shared with deorder's other crates, and may change in any release.

#[doc(hidden)]
pub mod bits;
mod budget;
#[doc(hidden)]
pub mod code;
#[doc(hidden)]
pub mod execution;
#[doc(hidden)]
pub mod explain;
#[doc(hidden)]
pub mod explore;
#[doc(hidden)]
pub mod frontend;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod verdict;

#[doc(inline)]
pub use {
    code::Value,
    explore::Options,
    frontend::read,
    model::Model,
    program::Program,
    text::{Error, Source},
    verdict::{Behaviours, Outcome, Refinement, Verdict, check, run},
};
