//! A derived table as a rule file.

use deorder_checker::program::Expr;
use deorder_checker::text::{Error, Result};
use serde_json::{Map, Value, json};

use super::cell::Words;
use super::{Cell, TableKind};
use crate::context::{Bounds, Condition};
use crate::rewrite::line;

/// A file with one rule, which allows the `sound` cells. It expects to be sound under the model, if that is a built-in one.
pub fn rule_file(
    kind: TableKind,
    sound: &[Cell],
    model: &str,
    bounds: Bounds,
    conditions: &[Condition],
) -> Result<String> {
    if sound.is_empty() {
        return Err(Error::new("no cell is known to be sound, so there is no rule to write"));
    }
    let Bounds { events, threads } = bounds;
    let about = format!("The {kind} cells that are sound under {model}, with --events {events} --threads {threads}");
    let mut rule = json!({"name": format!("derived-{kind}"), "kind": "deorder", "about": about});
    if kind == TableKind::Reorder {
        rule["reorder"] = json!(true);
    }
    if !conditions.is_empty() {
        rule["requires"] = json!(conditions);
    }
    if kind == TableKind::Merge {
        let words =
            Words { locations: ["$x", "$y"], registers: ["$a", "$b"], values: ["$v", "$w"].map(Expr::register) };
        let cases = sound.iter().filter_map(|&cell| kind.statements(cell, &words));
        rule["kind"] = json!("rewrite");
        rule["cases"] = cases.map(|[from, to]| json!({"from": line(&from), "to": line(&to)})).collect();
    } else {
        let row = |row: &[Cell]| {
            let (kind, mode) = row[0].0;
            (kind.dotted(mode), row.iter().map(|(_, (kind, mode))| kind.dotted(*mode)).collect::<Value>())
        };
        rule["table"] = Value::Object(sound.chunk_by(|a, b| a.0 == b.0).map(row).collect::<Map<String, Value>>());
    }
    if deorder_checker::model::Builtin::named(model).is_some() {
        rule["expect"] = json!({model: "sound"});
    }
    crate::yaml::write(&json!({"version": 1, "rules": [rule]}))
}
