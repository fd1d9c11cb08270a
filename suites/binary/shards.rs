//! Shards give the usual report together, and never a verdict apart.

use std::fs;

use crate::support::{Scratch, deorder};

const TABLE: [&str; 5] = ["table", "--model", "tso", "--events", "5"];

fn shard(job: &[&str], part: &str, scratch: &Scratch, name: &str) -> String {
    deorder(&[job, &["--shard", part, "--shard-file", &scratch.path(name)]].concat()).expect(0, &[]);
    scratch.path(name)
}

#[test]
fn merged_shards_are_the_usual_report() {
    for job in
        [&TABLE[..], &["verify", "merge-stores", "--events", "5"], &["test", "suites/papers", "--filter", "IRIW"]]
    {
        let scratch = Scratch::new();
        let files = ["3", "1", "2"].map(|index| shard(job, &format!("{index}/3"), &scratch, &format!("{index}.json")));
        for form in [&[][..], &["--json"]] {
            let (whole, merged) = (
                deorder(&[job, form].concat()),
                deorder(&[&["merge", &files[0], &files[1], &files[2]], form].concat()),
            );
            assert!(!whole.stdout.is_empty());
            assert_eq!((whole.status, whole.stdout), (merged.status, merged.stdout));
        }
    }
}

#[test]
fn a_missing_repeated_mismatched_or_damaged_shard_is_an_error() {
    let scratch = Scratch::new();
    let [first, second] = ["1", "2"].map(|index| shard(&TABLE, &format!("{index}/2"), &scratch, index));
    deorder(&["merge", &first]).expect(2, &["shard 2/2 is missing"]);
    deorder(&["merge", &first, &second, &first]).expect(2, &["shard 1/2 is in"]);
    deorder(&["merge", &first, &shard(&TABLE, "2/3", &scratch, "of-three")]).expect(2, &["the number of shards"]);
    deorder(&["merge", &first, &shard(&["table", "--model", "tso", "--events", "6"], "2/2", &scratch, "deeper")])
        .expect(2, &["its flags"]);
    deorder(&["merge", &first, &second, "--junit", "r.xml"]).expect(2, &["has no --junit"]);
    let text = fs::read_to_string(&second).unwrap();
    deorder(&["merge", &first, &scratch.file("cut", &text[..text.len() / 2])]).expect(2, &["no whole shard"]);
    let mut short: serde_json::Value = serde_json::from_str(&text).unwrap();
    short["records"].as_array_mut().unwrap().pop();
    deorder(&["merge", &first, &scratch.file("short", short.to_string())]).expect(2, &["no whole shard"]);
}

#[test]
fn shards_of_different_inputs_do_not_merge() {
    let scratch = Scratch::new();
    let suite = scratch.file(
        "s.yaml",
        "version: 1\ncases: [{ name: a, program: p.wm, allowed: a == 1 }, { name: b, program: p.wm, allowed: a == 2 }]",
    );
    let files = ["1", "2"].map(|index| {
        scratch.file("p.wm", format!("thread {{ a := {index} }}"));
        shard(&["test", &suite], &format!("{index}/2"), &scratch, index)
    });
    deorder(&["merge", &files[0], &files[1]]).expect(2, &["its input files"]);
}

#[test]
fn only_an_unfinished_shard_is_run_again() {
    let scratch = Scratch::new();
    let file = scratch.path("1.json");
    let job = [&TABLE[..], &["--shard", "1/1", "--shard-file", &file]].concat();
    deorder(&[&job[..], &["--timeout", "0"]].concat()).expect(3, &[]);
    deorder(&["merge", &file]).expect(3, &["inconclusive"]);
    assert!(!deorder(&job).expect(0, &[]).stderr.contains("already"));
    deorder(&job).expect(0, &["already holds shard 1/1"]);
}

#[test]
fn shards_of_a_suite_under_different_models_are_of_different_jobs() {
    let scratch = Scratch::new();
    let suite =
        scratch.file("s.yaml", "version: 1\ncases: [{ name: a, program: 'thread { a := 1 }', allowed: a == 1 }]");
    let first = shard(&["test", &suite, "--model", "sc"], "1/2", &scratch, "1");
    let second = shard(&["test", &suite, "--model", "rc11"], "2/2", &scratch, "2");
    deorder(&["merge", &first, &second]).expect(2, &["its flags"]);
    deorder(&["test", &suite, "--model", "rc11", "--shard", "1/2", "--shard-file", &first]).expect(2, &["it exists"]);
}

#[test]
fn the_commands_of_the_ci_matrix_give_one_report() {
    let scratch = Scratch::new();
    scratch.deorder(&["init", "suites"]).expect(0, &[]);
    let steps = include_str!("../../docs/sharding.md").lines().filter_map(|line| line.split_once("- run: deorder "));
    let [(_, each), (_, merge)] = steps.collect::<Vec<_>>()[..] else { panic!("the recipe has two steps") };
    let run = |line: &str| scratch.deorder(&line.split(' ').collect::<Vec<_>>());
    for number in ["1", "2", "3", "4"] {
        run(&each.replace("${{ matrix.shard }}", number)).expect(0, &[]);
        // Each artifact is downloaded into a folder of its own.
        let (file, folder) = (format!("{number}.json"), scratch.root().join(format!("shards/shard-{number}")));
        fs::create_dir_all(&folder).unwrap();
        fs::rename(scratch.path(&file), folder.join(file)).unwrap();
    }
    run(merge).expect(0, &["4 passed, 0 failed"]);
}
