//! A rewritten program in the language that it was written in, with as much of its text as can stay.

use std::ops::Range;

use deorder_checker::frontend::{Format, litmus, rust, wm};
use deorder_checker::program::Stmt;
use deorder_checker::text::Result;
use deorder_checker::{Program, Source};

use super::{Edit, Rewrite};

/// The text of `result`, which `rewrites` made of `program`. It is an error if the language cannot express it.
pub fn text(program: &Program, rewrites: &[&Rewrite], result: &Program) -> Result<String> {
    let Some(source) = &program.origin.source else { return Ok(result.to_string()) };
    match Format::of(source) {
        Format::Rust => rust::edit(source, program, result).or_else(|error| rust::write(result).map_err(|_| error)),
        Format::Litmus => litmus::write(result),
        Format::Llvm => Ok(result.to_string()),
        Format::Wm => {
            let reads_back =
                |text: &String| wm::program(&Source::new("", text.as_str())).is_ok_and(|read| read == *result);
            let edits = rewrites.iter().flat_map(|rewrite| &rewrite.edits);
            Ok(in_place(source.text(), edits).filter(reads_back).unwrap_or_else(|| result.to_string()))
        }
    }
}

/// Puts each new statement where an old one stood, so that comments and layout stay.
fn in_place<'a>(text: &str, edits: impl Iterator<Item = &'a Edit>) -> Option<String> {
    let mut changes: Vec<(Range<usize>, String)> = Vec::new();
    for Edit { replaced, with, .. } in edits {
        // If there are fewer new statements, an old one that lives on keeps its place.
        let skipped =
            usize::from(with.len() < replaced.len() && with.first().is_some_and(|first| replaced[1] == *first));
        for (index, old) in replaced.iter().enumerate() {
            let (range, from) = (extent(text, old)?, index.checked_sub(skipped).unwrap_or(with.len()).min(with.len()));
            let new = &with[from..if index + 1 == replaced.len() { with.len() } else { with.len().min(from + 1) }];
            let indent = indentation(text, range.start);
            let separator = indent.map_or("; ".to_owned(), |indent| format!("\n{indent}"));
            match new {
                [] => changes.push((with_separator(text, range), String::new())),
                [same] if same == old => {}
                _ => changes.push((range, new.iter().map(Stmt::to_string).collect::<Vec<String>>().join(&separator))),
            }
        }
    }
    changes.sort_by_key(|(range, _)| range.start);
    let (mut edited, mut at) = (String::new(), 0);
    for (range, new) in changes {
        edited += text.get(at..range.start.max(at))?;
        edited += &new;
        at = range.end;
    }
    Some(edited + &text[at..])
}

/// The statement's text, with the `asm { }` around it if it has that to itself.
fn extent(text: &str, stmt: &Stmt) -> Option<Range<usize>> {
    let range = stmt.span.range();
    let (before, after) = (text.get(..range.start)?, text.get(range.end..)?);
    let opening = before.trim_end().strip_suffix('{').and_then(|before| before.trim_end().strip_suffix("asm"));
    Some(match (opening, after.trim_start().strip_prefix('}')) {
        (Some(before), Some(after)) => before.len()..text.len() - after.len(),
        _ => range,
    })
}

/// The white space before `at`, if nothing else is before it on its line.
fn indentation(text: &str, at: usize) -> Option<&str> {
    let before = text[..at].trim_end_matches([' ', '\t']);
    before.ends_with('\n').then(|| &text[before.len()..at])
}

/// `range`, with the `;` or the line that would be left over without it.
fn with_separator(text: &str, range: Range<usize>) -> Range<usize> {
    let (before, after) =
        (text[..range.start].trim_end_matches([' ', '\t']), text[range.end..].trim_start_matches([' ', '\t']));
    let rest = after.strip_prefix(';').map_or(after, |rest| rest.trim_start_matches([' ', '\t']));
    match (before.ends_with('\n'), rest.strip_prefix('\n')) {
        (true, Some(next)) => before.len()..text.len() - next.len(),
        _ if !after.starts_with(';') && before.ends_with(';') => before.len() - 1..range.end,
        _ => range.start..text.len() - rest.len(),
    }
}
