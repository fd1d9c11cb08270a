//! `check` on LLVM IR, and `pass`.

mod generated;

use std::process::Command;

use serde_json::Value;

use crate::support::{Ran, Scratch, command, deorder, skipped};

/// Whether all these programs are on the `PATH`. If not, the test is reported as skipped.
fn installed(test: &str, programs: &[&str]) -> bool {
    let missing = programs.iter().find(|program| Command::new(program).arg("--version").output().is_err());
    missing.inspect(|program| skipped(test, program)).is_none()
}

/// Each function's name and verdict, and its guilty pass if it has one.
fn summary(ran: &Ran) -> Vec<String> {
    let words = |row: &Value| ["function", "verdict", "pass"].map(|key| row[key].as_str().unwrap_or("")).join(" ");
    ran.json().iter().map(|row| words(row).trim().to_owned()).collect()
}

#[test]
fn pairs_get_the_verdicts_of_the_language_reference() {
    let mut cases = include_str!("llvm/pairs.txt").split("\n== ");
    let mut modules = [cases.next().unwrap(); 2].map(str::to_owned);
    let mut expected = Vec::new();
    for case in cases {
        let (heading, rest) = case.split_once('\n').unwrap();
        let (signature, bodies) = rest.split_once('\n').unwrap();
        let heading: Vec<&str> = heading.splitn(3, ' ').collect();
        for (module, body) in modules.iter_mut().zip(bodies.split("=>\n")) {
            *module += &format!("\ndefine {}\n{body}}}\n", signature.replacen('(', &format!("@{}(", heading[1]), 1));
        }
        expected.push(heading);
    }
    let scratch = Scratch::new();
    let [before, after] = [0, 1].map(|side| scratch.file(&format!("{side}.ll"), &modules[side]));
    let rows = deorder(&["check", &before, &after, "--json"]).expect(1, &[]).json();
    assert_eq!(rows.len(), expected.len());
    let wrong = rows.iter().zip(expected).filter(|(row, heading)| {
        row["verdict"] != heading[0] || !row["summary"].as_str().unwrap().contains(heading.get(2).unwrap_or(&""))
    });
    let wrong: Vec<String> = wrong.map(|(row, heading)| format!("{heading:?}: {}\n", row["summary"])).collect();
    assert!(wrong.is_empty(), "{}", wrong.concat());
}

#[test]
fn a_counterexample_points_at_the_ir_and_replays() {
    let files = ["examples/llvm/before.ll", "examples/llvm/after.ll"];
    deorder(&["check", files[0], files[1]])
        .expect(1, &["line 6: %turn = load atomic", "acquire: sound, unchanged", "4 functions: 2 sound, 2 unsound"]);
    let (scratch, rows) = (Scratch::new(), deorder(&["check", files[0], files[1], "--json"]).json());
    for row in &rows[..2] {
        let [source, target] = ["source", "target"]
            .map(|side| scratch.file(&format!("{side}.wm"), row["counterexample"][side].as_str().unwrap()));
        deorder(&["check", &source, &target]).expect(1, &["unsound"]);
    }
}

#[test]
fn llvm_14_is_blamed_and_llvm_19_is_not() {
    if installed("llvm_14_is_blamed_and_llvm_19_is_not", &["opt-14", "opt-19"]) {
        let pass = |opt| deorder(&["pass", "examples/llvm/before.ll", "-O2", "--opt", opt, "--json"]);
        let found = ["peek unsound instcombine", "give_up unsound instcombine", "publish sound", "acquire sound"];
        assert_eq!(summary(&pass("opt-14").expect(1, &[])), found);
        assert_eq!(
            summary(&pass("opt-19").expect(0, &[])),
            ["peek sound", "give_up sound", "publish sound", "acquire sound"]
        );
        let chosen = ["pass", "examples/llvm/before.ll", "--opt", "opt-14", "--function", "peek", "--passes"];
        deorder(&[&chosen[..], &["sroa,gvn"]].concat()).expect(0, &["1 function: 1 sound"]);
        deorder(&[&chosen[..], &["sroa,instcombine,gvn"]].concat()).expect(1, &["guilty pass is instcombine"]);
        deorder(&[&chosen[..], &["no-such-pass"]].concat()).expect(2, &["no-such-pass", "--print-passes"]);
    }
}

#[test]
fn c_goes_through_the_clang_that_matches_and_keeps_its_lines() {
    if installed("c_goes_through_the_clang_that_matches", &["opt-14", "clang-14"]) {
        let scratch = Scratch::new();
        let [before, after] = ["before.ll", "after.ll"].map(|name| scratch.path(name));
        let saved = ["--save-before", &before, "--save-after", &after];
        deorder(&[&["pass", "examples/bugs/llvm-56450.c", "--opt", "opt-14"], &saved[..]].concat())
            .expect(1, &["llvm-56450.c:7)", "guilty pass is instcombine"]);
        deorder(&["check", &before, &after]).expect(1, &["validate: unsound"]);
    }
}

#[test]
fn rustc_runs_its_own_passes() {
    if installed("rustc_runs_its_own_passes", &["rustc"]) {
        let ran = deorder(&["pass", "examples/llvm/publish.rs", "--function", "publish", "--json"]).expect(0, &[]);
        assert_eq!(summary(&ran), ["publish sound"]);
        assert_eq!(ran.json()[0]["unchanged"], false);
        deorder(&["pass", "examples/llvm/publish.rs", "--function", "publsh"]).expect(2, &["did you mean `publish`?"]);
    }
}

#[test]
fn a_missing_tool_says_what_to_install() {
    let empty = Scratch::new();
    let files =
        [("llvm/before.ll", "install llvm"), ("bugs/llvm-56450.c", "install clang"), ("llvm/publish.rs", "rustup")];
    for (file, advice) in files {
        let output = command(&["pass", &format!("examples/{file}")]).env("PATH", empty.root()).output().unwrap();
        Ran::from(output).expect(2, &["cannot find the program", advice]);
    }
}

#[test]
fn a_module_is_not_a_program() {
    deorder(&["run", "examples/llvm/before.ll"]).expect(2, &["no threads to run", "deorder check"]);
}
