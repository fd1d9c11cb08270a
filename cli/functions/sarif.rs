//! Findings as SARIF 2.1.0, which code scanning services and editors read.

use std::collections::BTreeMap;
use std::path::Path;

use deorder_checker::frontend::llvm::demangled;
use deorder_checker::{Options, Verdict};
use serde_json::{Value, json};

use super::baseline::Entry;
use super::report::Row;
use crate::compilers::shown;
use crate::render::verdict;

/// A path as a URI reference.
fn uri(path: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", path.bytes().map(escaped).collect::<String>())
}

/// The place of a finding: the innermost line that lies below the working folder, which leaves out libraries' headers.
fn location(row: &Row) -> Value {
    let lines: Vec<_> = row
        .function
        .lines
        .iter()
        .map(|line| (shown(&Path::new(&line.directory).join(&line.file)), line.line))
        .collect();
    let physical = match lines.iter().find(|(file, _)| Path::new(file).is_relative()).or(lines.last()) {
        Some((file, line)) => json!({"artifactLocation": {"uri": uri(file)}, "region": {"startLine": line}}),
        None => json!({"artifactLocation": {"uri": uri(&row.file)}}),
    };
    let name = &row.function.name;
    let logical = json!({"kind": "function", "fullyQualifiedName": demangled(name), "decoratedName": name});
    json!({"physicalLocation": physical, "logicalLocations": [logical]})
}

/// A result for each function that is not proved. `failures` are the files that could not be checked, with the reasons.
pub fn text(rows: &[Row], has_baseline: bool, failures: &[String], options: &Options) -> String {
    let (mut rules, mut results) = (BTreeMap::new(), Vec::new());
    for row in rows.iter().filter(|row| !row.function.finding.is_proved()) {
        let (function, verdict) = (&row.function, row.function.finding.verdict);
        let (rule, about) = function.cause.map_or_else(
            || (verdict.to_string(), format!("the change of a function is {verdict}")),
            |cause| (cause.name().to_owned(), cause.to_string()),
        );
        rules.insert(rule.clone(), json!({"id": rule, "shortDescription": {"text": about}}));
        let level = match verdict {
            Verdict::Unsound => "error",
            Verdict::Inconclusive => "warning",
            Verdict::Sound => "note",
        };
        let mut result = json!({
            "ruleId": rule,
            "level": level,
            "message": {"text": verdict::function(function, options).trim_end()},
            "locations": [location(row)],
            "partialFingerprints": {"deorder/v1": Entry::of(&row.file, function).fingerprint()},
            "properties": {"verdict": verdict.to_string(), "proved": false, "pass": function.pass},
        });
        if has_baseline && verdict != Verdict::Sound {
            result["baselineState"] = json!(if row.is_known { "unchanged" } else { "new" });
        }
        results.push(result);
    }
    let driver = json!({"name": "deorder", "version": env!("CARGO_PKG_VERSION"), "rules": rules.into_values().collect::<Vec<Value>>()});
    let notifications: Vec<Value> =
        failures.iter().map(|text| json!({"level": "error", "message": {"text": text}})).collect();
    let invocation = json!({"executionSuccessful": failures.is_empty(), "toolExecutionNotifications": notifications});
    format!(
        "{:#}\n",
        json!({"version": "2.1.0", "runs": [{"tool": {"driver": driver}, "invocations": [invocation], "results": results}]})
    )
}
