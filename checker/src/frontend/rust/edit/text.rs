//! Changes to a text, which keep its lines, its indentation and its comments.

use std::ops::Range;

pub struct Patch<'a> {
    text: &'a str,
    /// In the order in which they were made. None overlaps another.
    changes: Vec<(Range<usize>, String)>,
}

/// Whether `change` lies in `range`. An insertion at either end does not.
fn is_inside(change: &Range<usize>, range: &Range<usize>) -> bool {
    range.start <= change.start
        && change.end <= range.end
        && !(change.is_empty() && (change.start == range.start || change.end == range.end))
}

impl<'a> Patch<'a> {
    pub fn new(text: &'a str) -> Patch<'a> {
        Patch { text, changes: Vec::new() }
    }

    pub fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        let change = (range, text.into());
        // Code that is inlined twice and changed alike both times is changed once.
        if !self.changes.contains(&change) {
            self.changes.retain(|(own, _)| !is_inside(own, &change.0));
            self.changes.push(change);
        }
    }

    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.replace(at..at, text);
    }

    /// `range` with the changes so far.
    pub fn show(&self, range: Range<usize>) -> String {
        let mut changes = Vec::from_iter(self.changes.iter().filter(|(own, _)| is_inside(own, &range)));
        changes.sort_by_key(|(own, _)| (own.start, own.end));
        let (mut shown, mut at) = (String::new(), range.start);
        for (own, text) in changes {
            shown += &self.text[at..own.start.max(at)];
            shown += text;
            at = own.end.max(at);
        }
        shown + &self.text[at..range.end]
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |newline| newline + 1)
    }

    /// The indentation before `at`, if nothing else is before it on its line.
    fn indentation(&self, at: usize) -> Option<&'a str> {
        Some(&self.text[self.line_start(at)..at]).filter(|before| before.trim().is_empty())
    }

    /// What goes between two statements, one of which starts at `at`.
    pub fn separator(&self, at: usize) -> String {
        self.indentation(at).map_or(" ".to_owned(), |indentation| format!("\n{indentation}"))
    }

    /// A statement with the comments right above it and after it on its last line, if it has its lines to itself.
    pub fn with_comments(&self, statement: Range<usize>) -> Range<usize> {
        let after = self.text[statement.end..].split('\n').next().unwrap_or("");
        if self.indentation(statement.start).is_none() {
            return statement;
        }
        let mut start = statement.start;
        while let Some(end) = self.line_start(start).checked_sub(1) {
            let above = self.text[self.line_start(end)..end].trim_start();
            if !above.starts_with("//") || above.starts_with("//!") {
                break;
            }
            start = end - above.len();
        }
        start..statement.end + if after.trim_start().starts_with("//") { after.len() } else { 0 }
    }

    /// Removes `range`, and its lines if they hold nothing else.
    pub fn remove(&mut self, range: Range<usize>) {
        let after = self.text[range.end..].split('\n').next().unwrap_or("");
        let blanks = after.len() - after.trim_start().len();
        match self.indentation(range.start) {
            Some(indentation) if blanks == after.len() && range.end + blanks < self.text.len() => {
                self.replace(range.start - indentation.len()..range.end + blanks + 1, "");
            }
            _ => self.replace(range.start..range.end + blanks, ""),
        }
    }
}
