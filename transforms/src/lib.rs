//! Rules, rewriting, context search and optimization of concurrent programs.

#[doc(hidden)]
pub mod context;
#[doc(hidden)]
pub mod functions;
#[doc(hidden)]
pub mod optimize;
#[doc(hidden)]
pub mod rewrite;
#[doc(hidden)]
pub mod rule;
#[doc(hidden)]
pub mod suite;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod verify;
#[doc(hidden)]
pub mod yaml;
