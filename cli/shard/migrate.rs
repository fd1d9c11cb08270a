//! Brings the records of earlier shard formats up to the present one.

use serde_json::{Value, json};

/// Format 1 kept what a search covered as a phrase, and the releases that wrote it made no proofs.
pub fn record_of_format_1(command: &str, record: &mut Value) {
    const OPEN: &str = "the shard was written by a release that made no proofs";
    let Some(record) = record.as_object_mut() else { return };
    let holds = |key: &str, word: &str| record.get(key).is_some_and(|value| value == word);
    if command == "test" {
        let may_be_bounded = holds("status", "passed") && record.get("counterexample").is_none_or(Value::is_null);
        record.insert("open".to_owned(), json!(may_be_bounded.then_some(OPEN)));
        record.insert("proved".to_owned(), json!(false));
    } else if holds("verdict", "sound") {
        let phrase = record.remove(if command == "verify" { "text" } else { "coverage" });
        record.insert("coverage".to_owned(), json!({"recorded": phrase}));
        record.insert("open".to_owned(), json!(OPEN));
    }
}
