use std::sync::{Arc, OnceLock};

use super::{Error, Result, decode, limits};

/// A named text: a file's content, or text that stands for one.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// Wraps `text`, without any byte-order mark. The `name` appears in messages, and its extension chooses the format.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        let mut text: String = text.into();
        text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
        Arc::new(Source { name: name.into(), text, line_starts: OnceLock::new() })
    }

    /// Decodes a file's bytes: UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Result<Arc<Source>> {
        let name = name.into();
        if bytes.len() > limits::FILE_BYTES {
            return Err(Error::new(format!("{name} is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
        }
        match decode::text(bytes) {
            Ok(text) => Ok(Source::new(name, text)),
            Err(cause) => Err(Error::new(format!("{name} {cause}")).help("save it as UTF-8 text")),
        }
    }

    /// The name given at construction.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text that `span` covers, or nothing if it lies outside.
    #[doc(hidden)]
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or("")
    }

    /// The line and the column, both counted from 1, at which `span` starts.
    #[doc(hidden)]
    pub fn position(&self, span: Span) -> (usize, usize) {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= span.start);
        let before = self.text.get(starts[line - 1] as usize..span.start as usize).unwrap_or("");
        (line, before.chars().count() + 1)
    }

    /// Line `number`, counted from 1, without its line break.
    #[doc(hidden)]
    pub fn line(&self, number: usize) -> Span {
        let starts = self.line_starts();
        let start = starts.get(number.saturating_sub(1)).map_or(self.text.len(), |&start| start as usize);
        let end = starts.get(number.max(1)).map_or(self.text.len(), |&next| next as usize - 1);
        Span::new(start, end)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }
}

/// A range of bytes in a [`Source`].
///
/// All spans are equal and hash alike, so that programs compare by meaning and not by layout.
/// Compare [`Span::range`] to tell two places apart.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of generated code, which stands in no file.
    pub const NONE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn is_none(self) -> bool {
        self.start == u32::MAX
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of `self` to the end of `other`.
    pub fn to(self, other: Span) -> Span {
        if self.is_none() || other.is_none() { self } else { Span { start: self.start, end: other.end.max(self.end) } }
    }
}

impl Default for Span {
    fn default() -> Span {
        Span::NONE
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Span) -> bool {
        true
    }
}

impl Eq for Span {}

impl std::hash::Hash for Span {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}
