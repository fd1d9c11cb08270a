//! What a release stored still opens. suites/stored has a folder for each, whose files are never edited.

use crate::support::{Ran, command};

fn in_0_1_0(line: &str) -> Ran {
    let args: Vec<&str> = line.split(' ').collect();
    command(&args).current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/suites/stored/0.1.0")).output().unwrap().into()
}

#[test]
fn the_files_of_0_1_0_give_what_they_gave() {
    for (line, text) in [
        ("merge table-1.json table-2.json", "16 cells: 6 sound, 10 unsound, 0 inconclusive"),
        ("merge verify-1.json verify-2.json", "10 instances: sound in every ring context of up to 5 events"),
        ("merge test-1.json test-2.json", "4 passed, 0 failed"),
        ("test suite.yaml found.yaml", "5 passed, 0 failed"),
        ("verify derived.yaml --events 5", "derived-reorder under tso: sound, as expected"),
        ("pipeline pipeline.yaml program.wm", "sound on these programs"),
        ("optimize program.wm --costs costs.yaml", "cost 118 -> 6"),
    ] {
        in_0_1_0(line).expect(0, &[text]);
    }
}

#[test]
fn nothing_in_a_shard_of_format_1_is_proved() {
    for job in ["table", "verify", "test"] {
        let merge = format!("merge {job}-1.json {job}-2.json");
        let json = in_0_1_0(&format!("{merge} --json")).expect(0, &["made no proofs", "\"proved\":false"]).stdout;
        assert!(!json.contains("\"proved\":true"), "{json}");
        in_0_1_0(&format!("{merge} --proof")).expect(3, &["inconclusive"]);
    }
}
