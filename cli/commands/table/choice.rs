//! The cells that `--cell` names.

use deorder_checker::program::Kind;
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_transforms::context::Search;
use deorder_transforms::rule::Event;
use deorder_transforms::table::{Cell, TableKind};

/// The cells that `text` names: one as in `W.sc; R.na`, a block as in `W; R`, or a row as in `W.sc; *`.
pub fn cells(text: &str, kind: TableKind, search: &Search<'_>) -> Result<Vec<Cell>> {
    let words: Vec<&str> = text.split([';', ',', ' ']).filter(|word| !word.is_empty()).collect();
    let [first, second] = words[..] else {
        let error = Error::new(format!("`{text}` is no cell"));
        return Err(error.help("name two kinds of events, as in --cell 'W.sc; R.na', or 'W; R' for a block"));
    };
    let (rows, columns) = (events(first, search)?, events(second, search)?);
    let named: Vec<Cell> = rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column))).collect();
    let cells: Vec<Cell> = named.iter().copied().filter(|&cell| kind.has(cell, search)).collect();
    if !cells.is_empty() {
        return Ok(cells);
    }
    let error = Error::new(format!("the {kind} table has no cell `{first}; {second}`"));
    Err(error.help(match named.iter().any(|&cell| kind.fragments(cell).is_some()) {
        true => "these two events break --requires by themselves",
        false => "a fence merges only with a fence",
    }))
}

/// A single event may also be one that the model accepts and leaves out of its tables, as RC11Ex86 does `F.mf`.
fn events(word: &str, search: &Search<'_>) -> Result<Vec<Event>> {
    let model = search.source_model;
    let mut events = model.kinds().to_vec();
    events.sort_by_key(|&(kind, _)| kind);
    events.retain(|&(kind, _)| word == "*" || word.eq_ignore_ascii_case(kind.letter()));
    events.extend(Kind::from_dotted(word).filter(|&(kind, mode)| kind <= Kind::Fence && model.has(kind, mode)));
    if events.is_empty() {
        let known = model.kinds().iter().map(|(kind, mode)| kind.dotted(*mode));
        return Err(
            Error::new(format!("the tables of {} have no `{word}`", model.name())).help(did_you_mean(word, known))
        );
    }
    Ok(events)
}
