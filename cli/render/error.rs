//! Bad input, shown with the line that it is on.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use deorder_checker::text::{Diagnostic, Error};

/// Past this many, more diagnostics only hide the first.
const MOST: usize = 50;
/// A longer line is named and not shown.
const LONGEST_LINE: usize = 2000;

/// Writes `error` to standard error.
pub fn report(error: &Error) {
    let diagnostics = error.diagnostics();
    let mut text: String = diagnostics.iter().take(MOST).map(|diagnostic| render(diagnostic) + "\n").collect();
    if diagnostics.len() > MOST {
        text += &format!("and {} more\n", super::count(diagnostics.len() - MOST, "error"));
    }
    // There is nowhere left to report a failure to.
    _ = crate::watch::without_progress(|| std::io::stderr().write_all(text.as_bytes()));
}

fn render(diagnostic: &Diagnostic) -> String {
    let mut group = Group::with_title(Level::ERROR.primary_title(diagnostic.message.as_str()));
    if let Some((source, span)) = &diagnostic.place {
        let number = source.position(*span).0;
        let line = source.line(number);
        let (text, offset) = (source.slice(line), line.start as usize);
        let marked =
            (span.start as usize).saturating_sub(offset)..(span.end.min(line.end) as usize).saturating_sub(offset);
        if text.len() > LONGEST_LINE || text.get(marked.clone()).is_none() {
            return format!("error: {diagnostic}");
        }
        let snippet = Snippet::source(text).line_start(number).path(source.name());
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(help.as_str()));
    }
    Renderer::plain().render(&[group])
}
