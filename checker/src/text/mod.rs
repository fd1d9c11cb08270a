//! Source text, places in it, and errors that point at those places.

mod decode;
mod error;
pub mod limits;
mod source;

pub use error::{Diagnostic, Error, Result, did_you_mean};
pub use source::{Source, Span};
