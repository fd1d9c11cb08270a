//! How lowering ends without a value, and the errors that it gives.

use std::sync::Arc;

use super::value::Val;
use crate::frontend::rust::items::{Items, unsupported};
use crate::frontend::rust::scalar::Scalar;
use crate::text::{Error, Result, Source, Span};

/// Why there is no value.
pub enum Exit {
    /// Control never gets here: there was a jump or a panic.
    Diverged,
    Error(Error),
}

pub type Flow<T = Val> = std::result::Result<T, Exit>;

/// The value, if control gets here.
pub fn reached<T>(flow: Flow<T>) -> Result<Option<T>> {
    match flow {
        Ok(value) => Ok(Some(value)),
        Err(Exit::Diverged) => Ok(None),
        Err(Exit::Error(error)) => Err(error),
    }
}

impl From<Error> for Exit {
    fn from(error: Error) -> Exit {
        Exit::Error(error)
    }
}

/// The errors that each part of the lowering can give at a place in the file.
pub trait Errors {
    fn source(&self) -> &Arc<Source>;

    fn error(&self, place: Span, message: impl Into<String>, help: impl Into<String>) -> Exit {
        Error::at(self.source(), place, message).help(help).into()
    }

    fn refuse(&self, place: Span, what: &str, help: &str) -> Exit {
        unsupported(self.source(), place, what).help(help).into()
    }

    fn unknown(&self, place: Span, what: &str) -> Exit {
        self.refuse(place, what, "docs/rust.md lists what is")
    }

    fn mismatch(&self, place: Span, wanted: &str, found: &Val) -> Exit {
        let message = format!("this needs {wanted}, and finds {}", found.noun());
        self.error(place, message, "if rustc accepts the code, it is outside the subset that docs/rust.md lists")
    }

    fn outside(&self, value: &Val, at: Span) -> Exit {
        self.error(at, format!("this reaches outside {}", value.noun()), "keep the pointer within its array")
    }

    fn mixed_sizes(&self, own: Scalar, bytes: u8, place: Span) -> Exit {
        let unit = if bytes == 1 { "byte" } else { "bytes" };
        let message = format!("this accesses {bytes} {unit} of a location that holds `{}`", own.name);
        self.error(place, message, "the models have no mixed-size accesses; in `asm!`, `{0:e}` names a 32-bit register")
    }
}

impl Errors for Items<'_> {
    fn source(&self) -> &Arc<Source> {
        self.source
    }
}
