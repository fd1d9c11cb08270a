//! Litmus tests on the command line: herd7's block, `convert`, and `check` across languages.

use crate::support::{Scratch, deorder};

const MP: &str = "examples/litmus/mp.litmus";

/// Each block is herd7 7.58's for the same test under its rc11.cat, without the time and the hash.
#[test]
fn the_herd_format_is_herd7s() {
    let scratch = Scratch::new();
    let racy = "C Racy+na\n{ int buf[2] = {0,0}; int *p = &x; }\nP0(int *x) { *x = 1; }\nP1(int *x) { int r = *x; }\n\
                locations [p; buf[1]]\n~exists (1:r=1 /\\ (x=1 \\/ ~x=2))";
    let files = [scratch.file("a.litmus", racy), scratch.file("b.litmus", "C Empty\n{}\nP0(int *x) { *x = 1; }")];
    let ran = deorder(&["run", MP, &files[0], &files[1], "--format", "herd", "--model", "rc11"]).expect(0, &[]);
    let expected = "\
Test MP Allowed
States 2
1:r0=0; 1:r1=-1;
1:r0=1; 1:r1=42;
No
Witnesses
Positive: 0 Negative: 2
Condition exists (1:r0=1 /\\ 1:r1=0)
Observation MP Never 0 2
Time MP 0.00

Test Racy+na Forbidden
States 2
1:r=0; [p]=x; [x]=1; buf[1]=0;
1:r=1; [p]=x; [x]=1; buf[1]=0;
Undef
Witnesses
Positive: 1 Negative: 1
Flag *undef*
Condition ~exists (1:r=1 /\\ ([x]=1 \\/ not ([x]=2)))
Observation Racy+na Sometimes 1 1
Time Racy+na 0.00

Test Empty Required
States 1

Ok
Witnesses
Positive: 1 Negative: 0
Condition forall (true)
Observation Empty Always 1 0
Time Empty 0.00

";
    assert_eq!(ran.stdout, expected);
}

#[test]
fn the_herd_format_lists_a_models_flags() {
    let scratch = Scratch::new();
    let model = scratch.file("m.cat", "flag ~empty W as writes flag ~empty R as reads flag empty R as none");
    deorder(&["run", MP, "--format", "herd", "--model", &model]).expect(0, &["\nFlag reads\nFlag writes\nCondition"]);
}

#[test]
fn the_herd_format_marks_a_search_that_was_cut_short() {
    let scratch = Scratch::new();
    let file = scratch.file("endless.wm", "thread { while 1 { [x]rlx := 1 } } exists x == 1");
    deorder(&["run", &file, "--format", "herd"]).expect(3, &["Test endless Allowed", "\nLoop No\n", "exists ([x]=1)"]);
}

#[test]
fn a_folder_runs_each_test_under_its_own_model_and_goes_past_a_bad_one() {
    let scratch = Scratch::new();
    scratch.file("bad.litmus", "PPC T {} P0; frob r1;");
    let rows = deorder(&["run", &scratch.path(""), "examples/litmus", "--json"]).expect(2, &["bad.litmus:1:14"]).json();
    let models: Vec<&str> = rows.iter().map(|row| row["model"].as_str().unwrap_or("none")).collect();
    assert_eq!(models, ["none", "rc11ex86", "armv8", "power", "rc11ex86", "tso"]);
}

#[test]
fn a_c_source_is_checked_against_an_assembly_target() {
    let (power, arm) = ("examples/litmus/mp-power.litmus", "examples/litmus/mp-aarch64-broken.litmus");
    deorder(&["check", MP, power]).expect(2, &["--pair"]);
    deorder(&["check", MP, power, "--pair", "1:r0=1:r3,1:r1=1:r4"]).expect(0, &["sound"]);
    let found = deorder(&["check", MP, arm, "--pair", "1:r0=1:X0,1:r1=1:X1", "--json"]).expect(1, &[]).json();
    assert_eq!(found[0]["outcome"], serde_json::json!({"1:r0": 1, "1:r1": 0}));
}

#[test]
fn a_converted_program_refines_its_original_and_the_other_way_round() {
    let scratch = Scratch::new();
    for (original, name) in [("examples/mp.wm", "a.litmus"), (MP, "b.wm"), ("examples/mp.wm", "c.rs")] {
        let converted = scratch.path(name);
        assert_eq!(deorder(&["convert", original, "-o", &converted]).expect(0, &[]).stdout, "");
        deorder(&["check", original, &converted]).expect(0, &[]);
        deorder(&["check", &converted, original]).expect(0, &[]);
        deorder(&["convert", original, "-o", &converted]).expect(2, &["--force"]);
    }
}

#[test]
fn convert_chooses_the_format_and_the_architecture() {
    let scratch = Scratch::new();
    let plain = scratch.file("plain.wm", "thread { a := [x]plain }");
    deorder(&["convert", &plain, "--to", "litmus"]).expect(0, &["AArch64 plain", "--pair a=0:X0"]);
    deorder(&["convert", &plain, "--to", "litmus", "--model", "power"]).expect(0, &["PPC plain", "lwz"]);
    deorder(&["convert", "examples/litmus/mp-power.litmus"]).expect(0, &["--model power", "fence_lwsync"]);
    let json = deorder(&["convert", MP, "--json"]).expect(0, &[]).json();
    assert!(json[0]["format"] == "wm" && json[0]["program"].as_str().unwrap().contains("[flag]rel := 1"));
    deorder(&["convert", MP, "--to", "rust", "-o", &scratch.path("a.wm")]).expect(2, &["extension"]);
    deorder(&["convert", MP, "-o", &scratch.path("a.ll")]).expect(2, &["not written"]);
    deorder(&["convert", "examples/mp-nt.wm", "-o", &scratch.path("a.litmus")]).expect(2, &["cannot express"]);
    assert!(!scratch.root().join("a.litmus").exists());
}
