use std::fmt;
use std::sync::Arc;

use super::{Source, Span};

/// A result whose error is bad input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One thing that is wrong with the input.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    /// What the user can do about it.
    pub help: Option<String>,
    pub place: Option<(Arc<Source>, Span)>,
}

/// Bad input. It displays as one `file:line:column: cause` line for each thing that is wrong.
#[derive(Clone)]
pub struct Error(Vec<Diagnostic>);

#[doc(hidden)]
impl Error {
    /// An error that has no place in a file.
    pub fn new(message: impl Into<String>) -> Error {
        Error(vec![Diagnostic { message: message.into(), help: None, place: None }])
    }

    pub fn at(source: &Arc<Source>, span: Span, message: impl Into<String>) -> Error {
        Error::new(message).placed(source, span)
    }

    /// Points every diagnostic at `span`, in place of where it pointed before.
    pub fn placed(mut self, source: &Arc<Source>, span: Span) -> Error {
        for diagnostic in &mut self.0 {
            if span.is_none() {
                diagnostic.message = format!("{}: {}", source.name(), diagnostic.message);
            } else {
                diagnostic.place = Some((source.clone(), span));
            }
        }
        self
    }

    /// As [`Error::placed`], unless it has a place of its own.
    pub fn or_placed(self, source: &Arc<Source>, span: Span) -> Error {
        if self.0.iter().any(|diagnostic| diagnostic.place.is_some()) { self } else { self.placed(source, span) }
    }

    /// Suggests the fix for the last diagnostic.
    pub fn help(mut self, help: impl Into<String>) -> Error {
        if let Some(last) = self.0.last_mut() {
            last.help = Some(help.into());
        }
        self
    }

    /// Fails with all of `errors` together, if there are any.
    pub fn all(errors: impl IntoIterator<Item = Error>) -> Result<()> {
        let diagnostics: Vec<Diagnostic> = errors.into_iter().flat_map(|error| error.0).collect();
        if diagnostics.is_empty() { Ok(()) } else { Err(Error(diagnostics)) }
    }

    /// Never empty.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((source, span)) = &self.place {
            let (line, column) = source.position(*span);
            write!(f, "{}:{line}:{column}: ", source.name())?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// The same as it displays, since this is what a test prints that returns the error or unwraps it.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Help for an unknown `name`: the nearest of `known`, or else a list of them.
pub fn did_you_mean<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const LISTED: usize = 20;
    let known: Vec<String> = known.into_iter().map(|known| known.as_ref().to_owned()).collect();
    let wanted: String = name.chars().take(64).flat_map(char::to_lowercase).collect();
    let nearest = known.iter().map(|known| (strsim::damerau_levenshtein(&wanted, &known.to_lowercase()), known)).min();
    match nearest {
        Some((distance, known)) if distance * 3 <= wanted.len() => format!("did you mean `{known}`?"),
        Some(_) if known.len() <= LISTED => format!("choose from {}", known.join(", ")),
        Some(_) => format!("choose from {} and {} more", known[..LISTED].join(", "), known.len() - LISTED),
        None => "there is none to choose from".to_owned(),
    }
}
