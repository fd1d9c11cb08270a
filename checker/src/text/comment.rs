//! The comments of litmus tests and cat files.

use std::sync::Arc;

use super::{Error, Source, Span};

/// A comment without an end. It holds the symbol that is missing.
pub struct Unclosed(&'static str);

impl Unclosed {
    pub fn error(&self, source: &Arc<Source>, at: usize) -> Error {
        Error::at(source, Span::new(at, at + 2), "this comment never ends").help(format!("close it with `{}`", self.0))
    }
}

/// The length of the comment that `text` starts with, if it starts with one. `(* *)` comments nest.
pub fn comment_length(text: &str) -> Option<Result<usize, Unclosed>> {
    match text.get(..2)? {
        "//" => Some(Ok(text.find('\n').unwrap_or(text.len()))),
        "/*" => Some(text[2..].find("*/").map(|inside| inside + 4).ok_or(Unclosed("*/"))),
        "(*" => {
            let (mut at, mut depth) = (2, 1);
            while depth > 0 {
                match text.as_bytes().get(at..at + 2) {
                    Some(b"(*") => (at, depth) = (at + 2, depth + 1),
                    Some(b"*)") => (at, depth) = (at + 2, depth - 1),
                    Some(_) => at += 1,
                    None => return Some(Err(Unclosed("*)"))),
                }
            }
            Some(Ok(at))
        }
        _ => None,
    }
}
