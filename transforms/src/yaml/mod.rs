//! YAML in and out. This is the only module that names serde_yaml, which is no longer maintained.
//!
//! serde_yaml reads the values but forgets where they stood, so an `outline` of the same text keeps
//! the places. Values are held against their type's JSON Schema first, which finds every mistake at once.

mod kind;
mod outline;
mod shape;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::text::{Error, Result, Span};
pub use kind::FileKind;
use outline::{Content, Outline};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_yaml::Value;

/// A YAML file, with its aliases and merge keys resolved.
#[derive(Debug)]
pub struct Document {
    source: Arc<Source>,
    value: Value,
    outline: Arc<Outline>,
}

/// A value of a [`Document`], and its place. A value that is missing is null, and stands where its parent does.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    source: &'a Arc<Source>,
    value: &'a Value,
    outline: &'a Outline,
    key: Option<&'a Outline>,
}

/// One value, or a list of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> OneOrMany<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            OneOrMany::One(one) => std::slice::from_ref(one),
            OneOrMany::Many(many) => many,
        }
    }
}

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        OneOrMany::Many(Vec::new())
    }
}

impl Document {
    /// Reads one YAML document.
    pub fn parse(source: &Arc<Source>) -> Result<Document> {
        // The outline comes first: it enforces the limits that keep serde_yaml's work small.
        let outline = outline::read(source)?;
        let mut value = serde_yaml::from_str(source.text().trim_start_matches('\u{FEFF}')).map_err(|error| {
            let at = error.location().map_or((1, 0), |at| (at.line(), at.column().saturating_sub(1)));
            let message = error.to_string();
            outline::syntax_error(source, at, message.split(" at line ").next().unwrap_or(&message))
        })?;
        merge(&mut value);
        Ok(Document { source: source.clone(), value, outline })
    }

    pub fn root(&self) -> Node<'_> {
        Node { source: &self.source, value: &self.value, outline: &self.outline, key: None }
    }
}

/// Replaces each `<<` by the entries that it brings in. serde_yaml's own merging skips a merge inside a merge.
fn merge(value: &mut Value) {
    match value {
        Value::Sequence(items) => items.iter_mut().for_each(merge),
        Value::Mapping(entries) => {
            entries.values_mut().for_each(merge);
            let parents = match entries.shift_remove("<<") {
                Some(Value::Sequence(parents)) => parents,
                parent => parent.into_iter().collect(),
            };
            for parent in parents {
                let Value::Mapping(parent) = parent else { continue };
                parent.into_iter().for_each(|(key, value)| _ = entries.entry(key).or_insert(value));
            }
        }
        _ => {}
    }
}

/// A scalar as text, whatever YAML took it for.
fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(truth) => Some(truth.to_string()),
        _ => None,
    }
}

impl<'a> Node<'a> {
    /// The value as a `T`, or else all that is wrong with it. A struct takes no keys but its own.
    pub fn read<T: DeserializeOwned + JsonSchema>(self) -> Result<T> {
        let (value, errors) = shape::conform::<T>(self);
        Error::all(errors)?;
        serde_yaml::from_value(value).map_err(|error| self.error(error.to_string()))
    }

    /// The value as a `T`, if unknown keys are all that is wrong with it. After [`Node::read`] has
    /// failed, this gives the parts in which to look for more mistakes.
    pub fn salvage<T: DeserializeOwned + JsonSchema>(self) -> Option<T> {
        serde_yaml::from_value(shape::conform::<T>(self).0).ok()
    }

    /// Fails if the file, whose root this is, says that it has another version than 1. Its keys would then mean nothing here.
    pub fn version(self) -> Result<()> {
        let version = self.get("version");
        let Some(number) = version.value.as_u64().filter(|&number| number != 1) else { return Ok(()) };
        let error = version.error(format!("this deorder reads version 1 of the format, not version {number}"));
        Err(error.help("write `version: 1`, or use a later deorder"))
    }

    /// The value of `key` in a mapping.
    pub fn get(self, key: &str) -> Node<'a> {
        let value = self.value.get(key).or_else(|| {
            let mut entries = self.value.as_mapping()?.iter();
            entries.find(|(own, _)| !own.is_string() && text_of(own).as_deref() == Some(key)).map(|(_, value)| value)
        });
        self.entry(key, value.unwrap_or(&Value::Null))
    }

    fn entry(self, key: &str, value: &'a Value) -> Node<'a> {
        match self.outline.entry(key) {
            Some((key, outline)) => Node { value, outline, key: Some(key), ..self },
            None => Node { value, ..self },
        }
    }

    /// Item `index` of a list. Item 0 of anything else is the thing itself, as in [`OneOrMany`].
    pub fn at(self, index: usize) -> Node<'a> {
        match (self.value, &self.outline.content) {
            (Value::Sequence(values), Content::List(outlines)) => Node {
                value: values.get(index).unwrap_or(&Value::Null),
                outline: outlines.get(index).map_or(self.outline, |outline| outline),
                key: None,
                ..self
            },
            _ if index == 0 => self,
            _ => Node { value: &Value::Null, ..self },
        }
    }

    /// The items of a list.
    pub fn items(self) -> impl Iterator<Item = Node<'a>> {
        (0..self.value.as_sequence().map_or(0, Vec::len)).map(move |index| self.at(index))
    }

    /// The keys and values of a mapping, in the file's order.
    pub fn entries(self) -> impl Iterator<Item = (String, Node<'a>)> {
        self.value.as_mapping().into_iter().flatten().map(move |(key, value)| {
            let key = text_of(key).unwrap_or_default();
            let node = self.entry(&key, value);
            (key, node)
        })
    }

    /// The value as text, if it is a scalar.
    pub fn text(self) -> Option<String> {
        text_of(self.value)
    }

    /// Whether the value is there, and not null.
    pub fn exists(self) -> bool {
        !self.value.is_null()
    }

    pub fn source(self) -> &'a Arc<Source> {
        self.source
    }

    /// Where the value stands, or its first line if it has several.
    pub fn span(self) -> Span {
        match self.key {
            Some(key) if self.value.is_null() => key.span(self.source),
            _ => self.outline.span(self.source),
        }
    }

    /// The line on which the value starts, counted from 1.
    pub fn line(self) -> usize {
        self.outline.start.0
    }

    /// The whole lines of an item of a list, as the file has them.
    pub fn excerpt(self) -> &'a str {
        let indent = |line: &str| line.len() - line.trim_start().len();
        let rest = &self.source.text()[self.source.line(self.line()).start as usize..];
        let mut lines = rest.split_inclusive('\n');
        let first = lines.next().unwrap_or("");
        let inner = lines.take_while(|line| line.trim().is_empty() || indent(line) > indent(first));
        rest[..first.len() + inner.map(str::len).sum::<usize>()].trim_end()
    }

    /// An error at the value.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::at(self.source, self.span(), message)
    }

    /// An error at the key whose value this is.
    pub fn key_error(self, message: impl Into<String>) -> Error {
        Error::at(self.source, self.key.map_or(self.span(), |key| key.span(self.source)), message)
    }

    /// Where the bytes `inner` of this scalar's text stand in the file.
    pub fn span_within(self, inner: Span) -> Span {
        self.outline.span_within(self.source, inner).unwrap_or_else(|| self.span())
    }

    /// Moves an error that was found in this scalar's text to the same place in the file.
    pub fn relocate(self, error: &Error) -> Error {
        self.relocate_with(error, |span| span)
    }

    /// As [`Node::relocate`], for an error in text that was made from the scalar's. `back` undoes that for a span.
    pub fn relocate_with(self, error: &Error, back: impl Fn(Span) -> Span) -> Error {
        let moved = error.diagnostics().iter().map(|diagnostic| {
            let span = diagnostic.place.as_ref().map_or(self.span(), |(_, span)| self.span_within(back(*span)));
            let error = Error::at(self.source, span, diagnostic.message.clone());
            diagnostic.help.iter().fold(error, Error::help)
        });
        Error::all(moved).err().unwrap_or_else(|| error.clone())
    }
}

/// Fails with all of `errors`, in the order in which they stand in each file, and each only once.
pub fn report(errors: impl IntoIterator<Item = Error>) -> Result<()> {
    let Err(all) = Error::all(errors) else { return Ok(()) };
    let mut diagnostics: Vec<_> = all.diagnostics().iter().collect();
    diagnostics.sort_by_key(|diagnostic| diagnostic.place.as_ref().map(|(source, span)| (source.name(), span.start)));
    diagnostics.dedup_by_key(|diagnostic| diagnostic.to_string());
    Error::all(diagnostics.into_iter().map(|diagnostic| {
        let error = Error::new(diagnostic.message.clone());
        let error = diagnostic.place.iter().fold(error, |error, (source, span)| error.placed(source, *span));
        diagnostic.help.iter().fold(error, Error::help)
    }))
}

/// `value` as a YAML document. Text of several lines becomes a `|` block.
pub fn write(value: &impl Serialize) -> Result<String> {
    serde_yaml::to_string(value).map_err(|error| Error::new(format!("cannot write YAML: {error}")))
}
