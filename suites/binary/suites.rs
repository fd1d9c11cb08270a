//! `deorder test`: the shipped suites pass, and wrong expectations do not.

use std::fs;

use crate::support::{Ran, Scratch, deorder};

#[test]
fn every_shipped_suite_passes() {
    deorder(&["test", "suites"]).expect(0, &[" passed, 0 failed"]);
}

fn one_case(keys: &str) -> Ran {
    let scratch = Scratch::new();
    scratch.file("mp.wm", include_str!("../../examples/mp.wm"));
    scratch.file("nt.wm", include_str!("../../examples/mp-nt.wm"));
    deorder(&["test", &scratch.file("suite.yaml", format!("version: 1\ncases:\n  - {{ name: case, {keys} }}\n"))])
}

const RACY: &str = "'thread { [x]na := 1 } thread { [x]na := 2 }'";
const STORE_LOAD: &str = "'thread { [x]rlx := 1; a := [x]rlx }'";

#[test]
fn each_wrong_expectation_fails_for_its_reason() {
    for (keys, reason) in [
        ("program: mp.wm, allowed: a == 1 && b == 0", "should be allowed"),
        ("program: nt.wm, forbidden: a == 1 && b == 0", "should be forbidden"),
        ("program: mp.wm, undefined: true", "should have a data race"),
        ("program: mp.wm, executions: 4", "there are 3"),
        (&format!("program: {RACY}, allowed: x == 1"), "undefined: true"),
        ("source: mp.wm, target: nt.wm, verdict: sound", "should be sound"),
        ("source: mp.wm, target: nt.wm, verdict: unsound, reason: new-race", "should be new-race"),
        ("source: mp.wm, target: nt.wm, verdict: unsound, outcome: a == 0", "forbidden in the source"),
        ("source: mp.wm, target: nt.wm, verdict: unsound, outcome: a == 2", "allowed in the target"),
        (&format!("source: {RACY}, target: {RACY}, verdict: sound"), "vacuous: true"),
        (
            "source: 'thread { a := [x]acq }', target: 'thread { a := [x]rlx }', open: true, verdict: sound",
            "should be sound",
        ),
        ("program: mp.wm, rule: forward-store, verdict: sound", "does not apply"),
        (&format!("program: {STORE_LOAD}, rule: forward-store, applies: false"), "should not apply"),
        (
            &format!("program: {STORE_LOAD}, rule: forward-store, verdict: sound, result: {STORE_LOAD}"),
            "no place gives",
        ),
        ("verify: merge-fences, events: 5, verdict: unsound", "should be unsound"),
        ("table: reorder, model: tso, events: 5, sound: { R.tso: [W.tso] }", "`R.tso; W.tso` should be sound"),
        ("table: reorder, rule: reorder, sound: { }", "`R.na; R.na` is in the rule"),
    ] {
        one_case(keys).expect(1, &[reason, "0 passed, 1 failed"]);
    }
}

#[test]
fn a_case_that_could_not_fail_is_an_error() {
    for (keys, cause) in [
        ("cite: nothing", "tests nothing"),
        ("program: mp.wm", "expects nothing"),
        ("source: mp.wm, target: nt.wm", "needs `verdict`"),
        ("source: mp.wm, verdict: sound", "needs `target`"),
        ("program: mp.wm, alowed: a == 1", "did you mean `allowed`?"),
        ("program: mp.wm, allowed: a == 1, verdict: sound", "`verdict` means nothing"),
        ("source: mp.wm, target: mp.wm, events: 6, verdict: sound", "`events` means nothing"),
        ("source: mp.wm, target: mp.wm, open: true, vacuous: true, verdict: sound", "`vacuous` means nothing"),
        ("program: mp.wm, forbidden: q == 1", "no register or location `q`"),
        ("program: mp.wm, rule: forward-stor, verdict: sound", "did you mean `forward-store`?"),
        ("program: missing.wm, allowed: a == 1", "there is no file"),
        ("program: 'thread { a := [x]rel }', allowed: a == 1", "cannot have mode"),
        ("table: reorder, model: rc11, sound: { R.tso: [] }", "no kind `R.tso`"),
    ] {
        one_case(keys).expect(2, &[cause, "suite.yaml:3:"]);
    }
    let scratch = Scratch::new();
    deorder(&["test", &scratch.file("empty.yaml", "version: 1\ncases: []")]).expect(2, &["no case"]);
    deorder(&["test", "suites/papers", "--filter", "no such name"]).expect(2, &["no case has"]);
}

#[test]
fn a_bound_is_inconclusive_unless_it_is_expected() {
    let endless = "'thread { while 1 { [x]rlx := 1 } }'";
    one_case(&format!("program: {endless}, forbidden: x == 2")).expect(3, &["1 inconclusive"]);
    one_case(&format!("source: {endless}, target: {endless}, verdict: inconclusive")).expect(0, &["1 passed"]);
}

#[test]
fn junit_holds_each_chosen_case_with_its_name_as_text() {
    let scratch = Scratch::new();
    let case = |name: &str, value: u8| {
        format!("  - {{ name: '{name}', program: 'thread {{ a := 1 }}', allowed: a == {value} }}\n")
    };
    let suite = scratch.file(
        "s.yaml",
        ["version: 1\ncases:\n".to_owned(), case("one <\"&", 1), case("one more", 2), case("other", 2)].concat(),
    );
    deorder(&["test", &suite, "--filter", "ONE", "--junit", &scratch.path("r.xml")]).expect(1, &["1 passed, 1 failed"]);
    let xml = fs::read_to_string(scratch.path("r.xml")).unwrap();
    assert!(
        xml.contains(r#"tests="2" failures="1" errors="0""#)
            && xml.contains("one &lt;&quot;&amp; under")
            && xml.contains("<failure "),
        "{xml}"
    );
}
