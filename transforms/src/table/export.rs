//! A derived table as a rule file.

use deorder_checker::program::{Expr, Kind, Mode};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Options};

use super::cell::Words;
use super::{Cell, TableKind};
use crate::context::{Bounds, Condition, Search};
use crate::rewrite::line;
use crate::rule::Event;
use crate::suggest::{CaseText, Content, Draft, HEADER, blocks};

/// What is known of a table.
pub struct Derived<'a> {
    pub kind: TableKind,
    pub model: &'a str,
    /// At least the model's kinds of event. A cell over them that is not `sound` is kept out of the rule.
    pub kinds: &'a [Event],
    pub sound: &'a [Cell],
    /// The bounds of the search, unless all of those cells are proved.
    pub bounds: Option<Bounds>,
    pub conditions: &'a [Condition],
}

/// A file with one rule, which allows just the sound cells, by a short condition for each block.
pub fn rule_file(&Derived { kind, model, kinds, sound, bounds, conditions }: &Derived<'_>) -> Result<String> {
    if sound.is_empty() {
        return Err(Error::new("no cell is known to be sound, so there is no rule to write"));
    }
    let asm = sound.iter().any(|(first, second)| first.1.is_asm() || second.1.is_asm());
    let blocks =
        blocks(&kinds.iter().copied().filter(|(_, mode)| asm || !mode.is_asm()).collect::<Vec<Event>>(), sound);
    let content = match kind {
        TableKind::Merge => Content::Rewrite(blocks.into_iter().filter_map(merge).collect()),
        _ => Content::Table { blocks, reorder: kind == TableKind::Reorder },
    };
    let (verdict, grounds) = match bounds {
        Some(Bounds { events, threads }) => ("sound", format!(", with --events {events} --threads {threads}")),
        None => ("proved", String::new()),
    };
    let draft = Draft {
        about: format!("The {kind} cells that are {verdict} under {model}{grounds}"),
        asm,
        requires: conditions.to_vec(),
        expect: verdict_carries_over(model).then(|| (model.to_owned(), verdict)),
        ..Draft::new(&format!("derived-{kind}"), content)
    };
    Ok(format!("{HEADER}{draft}"))
}

/// Whether the rule can expect the verdict of its cells. The model must be a built-in one, and have no dependencies: a
/// cell's addresses are constants, and a rule's may depend on a load.
fn verdict_carries_over(name: &str) -> bool {
    let (bounds, options) = (Bounds::default(), &Options::default());
    Model::builtin(name).is_ok_and(|ref model| {
        !Search { source_model: model, target_model: model, bounds, conditions: &[], options }.tracks_dependencies()
    })
}

/// The case for one block of a merge table.
fn merge(([first, second], condition): ([Kind; 2], String)) -> Option<CaseText> {
    // No other word of the statements has one of these modes in it, so they can hold the places of the variables.
    let (modes, variables) = ([Mode::Rlx, Mode::Acq], ["$o1", "$o2"]);
    let words = Words { locations: ["$x", "$y"], registers: ["$a", "$b"], values: ["$v", "$w"].map(Expr::register) };
    let [from, to] = TableKind::Merge.statements(((first, modes[0]), (second, modes[1])), &words)?.map(|stmts| {
        modes.iter().zip(variables).fold(line(&stmts), |text, (mode, variable)| text.replace(mode.name(), variable))
    });
    Some(CaseText { from, to, condition })
}
