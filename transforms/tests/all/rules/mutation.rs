//! Any change to one cell or one condition of a shipped table must make a case of the suites fail.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use deorder_checker::text::Result;
use deorder_checker::{Model, Options, Program, Source};
use deorder_transforms::rule::{Event, Rule, RuleKind, Rules, event_name, pairs};
use deorder_transforms::suite::{self, Standing, Surroundings};

use super::{SHIPPED, model, source};

struct Mutated(Rules);

impl Surroundings for Mutated {
    fn source(&self, from: &Source, path: &str) -> Result<Arc<Source>> {
        Ok(source(Path::new(from.name()).with_file_name(path)))
    }

    fn model(&self, _: &Source, name: Option<&str>, _: Option<&Program>) -> Result<Model> {
        Model::builtin(name.unwrap_or("rc11ex86"))
    }

    fn rules(&self, from: &Source, paths: &[String]) -> Result<Rules> {
        self.0.with(&paths.iter().map(|path| self.source(from, path)).collect::<Result<Vec<_>>>()?)
    }
}

/// Whether some case of the `suites` fails once the rules of `text` replace the shipped ones.
fn caught(text: &str, suites: &[&str]) -> bool {
    let rules = Mutated(SHIPPED.with(&[Source::new("mutant.yaml", text)]).unwrap());
    let mut cases = suites.iter().flat_map(|name| suite::load(&source(format!("suites/{name}.yaml")), &rules).unwrap());
    cases.any(|case| case.run(&Options::default()).status == Standing::Failed)
}

/// A rule file in which `rule` has exactly these cells.
fn with_cells(rule: &Rule, cells: &BTreeSet<(Event, Event)>) -> String {
    let cells: Vec<_> = cells.iter().collect();
    let rows = cells.chunk_by(|a, b| a.0 == b.0).map(|row| {
        let seconds: Vec<String> = row.iter().map(|cell| event_name(cell.1)).collect();
        format!("{}: [{}]", event_name(row[0].0), seconds.join(", "))
    });
    let (name, reorder, table) = (rule.name(), rule.reorders(), rows.collect::<Vec<_>>().join(", "));
    format!("version: 1\nrules: [{{ name: {name}, kind: deorder, reorder: {reorder}, table: {{ {table} }} }}]")
}

#[test]
fn changing_any_cell_of_any_table_fails_a_case() {
    // The rules of one file may share their table.
    let mut tried = BTreeSet::new();
    for rule in SHIPPED.all().unwrap().into_iter().filter(|rule| rule.kind() == RuleKind::Deorder) {
        let model = model(&rule.expect[0].model);
        let suite = [if model.name() == "xc20" { "rules/figure-6" } else { "rules/table-1" }];
        let cells: BTreeSet<_> = rule.cells(&model).unwrap().into_iter().collect();
        assert!(!caught(&with_cells(rule, &cells), &suite), "{}", rule.name());
        for cell in pairs(&model).take(if tried.insert(cells.clone()) { usize::MAX } else { 1 }) {
            assert!(caught(&with_cells(rule, &(&cells ^ &[cell].into())), &suite), "{}: {cell:?}", rule.name());
        }
    }
}

/// `line` with each operator of its condition changed, with the condition made constant, or with a requirement left out.
fn mutants(line: &str) -> Vec<String> {
    let mut mutants = Vec::new();
    let key = line.trim_start().split(':').next().unwrap();
    if ["requires", "except", "ignore", "reorder"].contains(&key) {
        mutants.push(String::new());
    }
    if key == "except" && line.contains(',') {
        mutants.extend(["RMW.tso, ", " W.tso,", ", W.nt"].map(|kind| line.replace(kind, "")));
    }
    let Some(start) = line.find("where: \"").or(line.find(": \"$o")) else { return mutants };
    let (start, end) = (start + line[start..].find('"').unwrap() + 1, line.rfind('"').unwrap());
    mutants.extend(["true", "false"].map(|truth| format!("{}{truth}{}", &line[..start], &line[end..])));
    for (old, new) in [
        (" <= ", " ⋢ "),
        (" >= ", " ⋣ "),
        (" < ", " >= "),
        (" == ", " != "),
        (" != ", " == "),
        (" in ", " ∉ "),
        (" && ", " || "),
        (" || ", " && "),
    ] {
        let places = line.match_indices(old).filter(|(at, _)| *at >= start);
        mutants.extend(places.map(|(at, _)| format!("{}{new}{}", &line[..at], &line[at + old.len()..])));
    }
    mutants
}

#[test]
fn changing_any_condition_fails_a_case() {
    let (table, merges) = (["rules/table-1", "errata/published"], ["rules/merges", "rules/guards"]);
    let global = ["errata/published", "rules/guards", "rules/rewriter"];
    for (file, suites) in [
        ("rc11/table-1", &table[..]),
        ("rc11/merges", &merges),
        ("rc11ex86/promote", &global),
        ("rc11ex86/sequentialize", &global),
    ] {
        let shipped = source(format!("rules/{file}.yaml"));
        let (lines, mut survivors, mut tried): (Vec<&str>, _, _) = (shipped.text().lines().collect(), Vec::new(), 0);
        assert!(!caught(shipped.text(), suites));
        for (index, line) in lines.iter().enumerate() {
            for mutant in mutants(line) {
                let text = [&lines[..index], &[&mutant], &lines[index + 1..]].concat().join("\n");
                // A mutant that does not load is caught before any suite runs.
                if Rules::parse(&Source::new(file, &*text)).is_ok() && !caught(&text, suites) {
                    survivors.push(format!("{file}:{}: {mutant}", index + 1));
                }
                tried += 1;
            }
        }
        assert!(tried > 0 && survivors.is_empty(), "{survivors:#?}");
    }
}
