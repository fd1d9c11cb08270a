//! `run`, `check` and the small commands, as a user meets them.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Ran, Scratch, command, deorder};

#[test]
fn run_prints_the_keys_of_the_contract() {
    let result = deorder(&["run", "examples/mp.wm", "--json", "--all-executions"]).expect(0, &[]).json().remove(0);
    assert_eq!(
        [&result["model"], &result["undefined"], &result["executions"], &result["complete"]],
        [&json!("rc11ex86"), &json!(false), &json!(3), &json!(true)]
    );
    assert_eq!(
        result["outcomes"],
        json!([{"a": 0, "b": 0, "x": 1, "y": 1}, {"a": 0, "b": 1, "x": 1, "y": 1}, {"a": 1, "b": 1, "x": 1, "y": 1}])
    );
}

#[test]
fn values_of_every_sort_reach_json() {
    let scratch = Scratch::new();
    let file = scratch.file("a.wm", "thread { a := choose(-3, 12); p := &x; [x]rlx := 0 }");
    let outcomes = deorder(&["run", &file, "--json"]).json().remove(0)["outcomes"].clone();
    assert_eq!(outcomes, json!([{"a": -3, "p": "x", "x": 0}, {"a": 12, "p": "x", "x": 0}]));
}

#[test]
fn run_explains_a_forbidden_question() {
    deorder(&["run", "examples/mp.wm"])
        .expect(0, &["exists a == 1 && b == 0: forbidden", "coherence-I", "-rf->", "-rb->", "line 8: b := [x]rlx"]);
}

#[test]
fn an_unsound_check_explains_itself() {
    let args = ["check", "examples/mp.wm", "examples/mp-nt.wm"];
    deorder(&args)
        .expect(1, &["new outcome: a=1 b=0 x=1 y=1", "reads from init", "line 3: [x] :=nt 1", "axiom coherence-I"]);
    let result = deorder(&[&args[..], &["--json"]].concat()).json().remove(0);
    assert_eq!(
        [&result["verdict"], &result["reason"], &result["vacuous"]],
        [&json!("unsound"), &json!("new-outcome"), &json!(false)]
    );
    assert_eq!(result["outcome"], json!({"a": 1, "b": 0, "x": 1, "y": 1}));
    let mut cycle: Vec<&str> = result["forbidden"]["cycle"]
        .as_array()
        .unwrap()
        .iter()
        .map(|edge| edge["relation"].as_str().unwrap())
        .collect();
    cycle.sort();
    assert_eq!(cycle, ["po", "po", "rb", "rf"]);
}

#[test]
fn races_are_named_on_either_side() {
    let scratch = Scratch::new();
    let clean = scratch.file("clean.wm", "thread { [x]rlx := 1 }\nthread { a := [x]rlx }");
    let racy = scratch.file("racy.wm", "thread { [x]rlx := 1 }\nthread { a := [x]na }");
    deorder(&["check", &clean, &racy]).expect(1, &["the target has a data race", "races with", "line 2: a := [x]na"]);
    deorder(&["check", &racy, &clean]).expect(0, &["VACUOUSLY", "races with"]);
}

#[test]
fn an_endless_loop_is_inconclusive() {
    let scratch = Scratch::new();
    let file = scratch.file("a.wm", "thread {\n  while 1 { [x]rlx := 1 }\n}");
    deorder(&["run", &file]).expect(3, &["--unroll", "line 2"]);
    deorder(&["check", &file, &file]).expect(3, &["inconclusive"]);
}

#[test]
fn bad_input_is_told_the_fix() {
    let scratch = Scratch::new();
    let file = scratch.file("a.wm", "thread {\n  a := [x]rel\n}");
    deorder(&["run", &file]).expect(2, &["a.wm:2:11", "choose from na, rlx, acq, sc"]);
    deorder(&["run", "examples/mq.wm"]).expect(2, &["there is no file", "did you mean `mp.wm`?"]);
    deorder(&["run", "examples/mp.wm", "--model", "rc12"]).expect(2, &["did you mean `rc11`?"]);
    deorder(&["run", "examples/mp-nt.wm", "--model", "rc11"]).expect(2, &["mp-nt.wm:3:", "rc11", "nt"]);
    deorder(&["check", "examples/mp.wm", "examples/mp.wm", "--pair", "c=a"]).expect(2, &["does not observe"]);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let scratch = Scratch::new();
    scratch.file("a.wm", "thread {");
    scratch.file("b é.wm", "thread { a := 1 }");
    let results = deorder(&["run", scratch.root().to_str().unwrap(), "--json"]).expect(2, &["never closed"]).json();
    assert!(results[0]["error"].is_string());
    assert_eq!(results[1]["outcomes"], json!([{"a": 1}]));
}

#[test]
fn pairing_matches_renamed_registers() {
    let scratch = Scratch::new();
    let (source, target) = (
        scratch.file("s.wm", "thread { r := 1 } thread { r := 2 }"),
        scratch.file("t.wm", "thread { r := 1; s := 2 }"),
    );
    deorder(&["check", &source, &target]).expect(2, &["--pair 1:r=NAME"]);
    deorder(&["check", &source, &target, "--pair", "1:r=s"]).expect(0, &["sound"]);
    deorder(&["check", &source, &target, "--pair", "1:r=r"]).expect(1, &["unsound"]);
}

#[test]
fn standard_input_is_a_file_in_any_encoding() {
    let mut child =
        command(&["run", "-", "--model", "RC11Ex86"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let text = "\u{FEFF}thread {\r\n\ta\u{A0}:= 7 // é\r\n}";
    child
        .stdin
        .take()
        .unwrap()
        .write_all(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>())
        .unwrap();
    Ran::from(child.wait_with_output().unwrap()).expect(0, &["a=7"]);
}

#[test]
fn output_is_the_same_for_any_number_of_jobs() {
    let scratch = Scratch::new();
    let threads: String = (0..8).map(|n| format!("thread {{ r{n} := xchg_rlx([x], {n}) }}\n")).collect();
    let file = scratch.file("a.wm", threads + "observe r0, r1\nexists r0 == 3");
    let [one, three] = ["1", "3"].map(|jobs| {
        deorder(&["run", &file, "examples", "--jobs", jobs]).stdout + &deorder(&["run", &file, "--jobs", jobs]).stdout
    });
    assert!(one == three && one.contains("allowed"));
}

#[test]
fn init_makes_a_suite_that_passes_and_overwrites_nothing() {
    let scratch = Scratch::new();
    let folder = scratch.path("my tests");
    deorder(&["init", &folder]).expect(0, &[]);
    deorder(&["test", &folder]).expect(0, &["4 passed, 0 failed"]);
    let program = scratch.file("my tests/program.wm", "mine");
    deorder(&["init", &folder]).expect(2, &["--force"]);
    assert_eq!(std::fs::read_to_string(program).unwrap(), "mine");
}

#[test]
fn completions_the_man_page_and_the_schemas_know_the_product() {
    deorder(&["completions", "zsh"]).expect(0, &["--all-executions"]);
    deorder(&["man"]).expect(0, &[".SS optimize", "\\-\\-weaken"]);
    for (format, key) in [("rules", "rules"), ("suite", "cases"), ("pipeline", "steps"), ("costs", "prices")] {
        let schema: serde_json::Value = serde_json::from_str(&deorder(&["schema", format]).stdout).unwrap();
        assert!(schema["properties"][key].is_object() && schema["additionalProperties"] == false, "{format}");
    }
}

#[test]
fn a_condition_narrows_the_contexts_of_a_fragment() {
    let scratch = Scratch::new();
    let (load, nothing) = (scratch.file("s.wm", "thread { _t := [z]na }"), scratch.file("t.wm", "thread { skip }"));
    deorder(&["check", &load, &nothing, "--open"]).expect(1, &[]);
    deorder(&["check", &load, &nothing, "--open", "--requires", "no-mixed-sc,no-asm"])
        .expect(0, &["under no-mixed-sc"]);
    deorder(&["check", &load, &nothing, "--requires", "no-mixed-sc"]).expect(2, &["add --open"]);
}

#[test]
fn functions_are_never_sound_across_two_models() {
    let file = format!("{}/examples/llvm/before.ll", crate::support::ROOT);
    deorder(&["check", &file, &file, "--model", "sc", "--target-model", "rc11"]).expect(2, &["under one model"]);
    let scratch = Scratch::new();
    let case =
        format!("{{ name: a, source: '{file}', target: '{file}', model: sc, target_model: rc11, verdict: sound }}");
    deorder(&["test", &scratch.file("s.yaml", format!("version: 1\ncases: [{case}]"))]).expect(3, &["under one model"]);
}

#[test]
fn counterexamples_are_saved_as_suites_that_pass() {
    let scratch = Scratch::new();
    let (fragments, functions) = (scratch.path("fragments.yaml"), scratch.path("functions.yaml"));
    let pair = ["examples/fragments/publish.wm", "examples/fragments/publish-sunk.wm"];
    deorder(&["check", "--open", pair[0], pair[1], "--save", &fragments]).expect(1, &[]);
    deorder(&["check", "examples/llvm/before.ll", "examples/llvm/after.ll", "--save", &functions]).expect(1, &[]);
    deorder(&["test", &fragments, &functions]).expect(0, &["3 passed, 0 failed"]);
}

#[test]
fn an_axiom_that_a_path_breaks_shows_no_cycle() {
    let scratch = Scratch::new();
    scratch.file("own.cat", "empty rfe as alone");
    scratch.file("a.wm", "thread { [x]rlx := 1 } thread { a := [x]rlx } exists a == 1");
    scratch.deorder(&["run", "a.wm", "--model", "own.cat"]).expect(0, &["axiom alone", "the path:"]);
}
