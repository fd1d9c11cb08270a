//! What a release stored still opens. suites/stored has a folder for each, whose files are never edited.

use crate::support::{ROOT, Ran, command};

const RELEASES: [&str; 2] = ["0.1.0", "0.1.1"];

fn in_folder_of(release: &str, line: &str) -> Ran {
    let args: Vec<&str> = line.split(' ').collect();
    command(&args).current_dir(format!("{ROOT}/suites/stored/{release}")).output().unwrap().into()
}

#[test]
fn the_files_of_each_release_give_what_they_gave() {
    for (line, text) in [
        ("merge table-1.json table-2.json", "16 cells: 6 sound, 10 unsound, 0 inconclusive"),
        ("merge verify-1.json verify-2.json", "10 instances: sound in every ring context of up to 5 events"),
        ("merge test-1.json test-2.json", "4 passed, 0 failed"),
        ("test suite.yaml found.yaml", "5 passed, 0 failed"),
        ("verify derived.yaml --events 5", "derived-reorder under tso: sound, as expected"),
        ("pipeline pipeline.yaml program.wm", "sound on these programs"),
        ("optimize program.wm --costs costs.yaml", "cost 118 -> 6"),
    ] {
        for release in RELEASES {
            in_folder_of(release, line).expect(0, &[text]);
        }
    }
}

#[test]
fn nothing_in_a_shard_of_format_1_is_proved() {
    for (release, job) in RELEASES.into_iter().flat_map(|release| ["table", "verify", "test"].map(|job| (release, job)))
    {
        let merge = format!("merge {job}-1.json {job}-2.json");
        let json =
            in_folder_of(release, &format!("{merge} --json")).expect(0, &["made no proofs", "\"proved\":false"]).stdout;
        assert!(!json.contains("\"proved\":true"), "{json}");
        in_folder_of(release, &format!("{merge} --proof")).expect(3, &["inconclusive"]);
    }
}
