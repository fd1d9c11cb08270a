//! Whole projects, two C files, baselines, SARIF, and the bug that real compilers have.

use std::process::Command;

use serde_json::{Value, json};

use super::{installed, summary};
use crate::support::{Ran, Scratch, deorder};

const FILES: [&str; 2] = ["examples/llvm/before.ll", "examples/llvm/after.ll"];

#[test]
fn a_baseline_excuses_only_what_it_lists() {
    let scratch = Scratch::new();
    let (baseline, sarif) = (scratch.path("baseline.json"), scratch.path("out.sarif"));
    let check = |more: &[&str]| deorder(&[&["check", FILES[0], FILES[1], "--bodies-only"], more].concat());
    check(&["--function", "peek", "--save-baseline", &baseline]).expect(1, &[]);
    check(&["--function", "peek", "--baseline", &baseline]).expect(0, &["peek: unsound, as the baseline says"]);
    check(&["--baseline", &baseline, "--sarif", &sarif]).expect(1, &["1 finding in the baseline", ": give_up\n"]);
    let log: Value = serde_json::from_str(&std::fs::read_to_string(&sarif).unwrap()).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let shown = |result: &Value| json!([result["level"], result["baselineState"], result["ruleId"]]);
    let expected = ["unchanged", "new"].map(|state| json!(["error", state, "changed-synchronization"]));
    assert_eq!(results.iter().map(shown).collect::<Vec<Value>>(), expected);
    check(&["--baseline", &scratch.file("bad.json", "{\n\"version\": []}")]).expect(2, &["no baseline", "bad.json:2"]);
}

#[test]
fn a_stored_baseline_still_opens() {
    let baseline = "suites/stored/0.2.0/baseline.json";
    deorder(&["check", FILES[0], FILES[1], "--bodies-only", "--baseline", baseline])
        .expect(0, &["2 findings in the baseline"]);
}

#[test]
fn two_cpp_files_are_compared_by_the_names_of_their_functions() {
    if installed("two_cpp_files_are_compared", &["clang-19"]) {
        let scratch = Scratch::new();
        let text = "namespace box { int ready; void send(int *item) { *item = 1; __atomic_store_n(&ready, 1, ORDER); }\n\
                    int peek() { return ready; } }";
        let [old, new] = [("old.cpp", "__ATOMIC_RELEASE"), ("new.cpp", "__ATOMIC_RELAXED")]
            .map(|(name, order)| scratch.file(name, text.replace("ORDER", order)));
        deorder(&["check", &old, &new]).expect(1, &["box::send: unsound under llvm", "box::peek: sound, unchanged"]);
        deorder(&["check", &old, &new, "--function", "peek"]).expect(0, &["1 function: 1 sound"]);
    }
}

#[test]
fn a_compilation_database_is_checked_file_by_file() {
    if installed("a_compilation_database_is_checked", &["opt-14", "clang-14"]) {
        let scratch = Scratch::new();
        scratch.file("cancel.c", "int s; void cancel(void) { __atomic_exchange_n(&s, STATE, __ATOMIC_RELAXED); }");
        scratch.file("fine.c", "int twice(int n) { return n + n; }");
        scratch.file("broken.c", "int f(");
        let entry = |file: &str| json!({"directory": scratch.root(), "file": file, "command": format!("cc -DSTATE=2 -c {file} -o x.o")});
        let pass = |files: &[&str]| {
            scratch.file("compile_commands.json", Value::from_iter(files.iter().map(|file| entry(file))).to_string());
            scratch.deorder(&["pass", "compile_commands.json", "--opt", "opt-14"])
        };
        let ran = pass(&["cancel.c", "fine.c"]).expect(1, &["cancel.c:\ncancel: unsound", "1 unsound at instcombine"]);
        assert!(!ran.stdout.contains("twice") && ran.stdout.contains("2 functions: 1 sound"), "{}", ran.stdout);
        pass(&["broken.c", "fine.c"]).expect(2, &["broken.c is not checked", "1 function: 1 sound"]);
        assert!(!scratch.root().join("x.o").exists());
    }
}

#[test]
fn a_cargo_package_is_checked_as_cargo_builds_it() {
    if installed("a_cargo_package_is_checked", &["cargo"]) {
        let scratch = Scratch::new();
        let manifest = "[package]\nname = \"demo\"\nversion = \"0.3.0\"\nedition = \"2021\"\n[lib]\npath = \"lib.rs\"\n[workspace]";
        scratch.file("Cargo.toml", manifest);
        scratch.file(
            "lib.rs",
            "#[inline(never)] pub fn length(n: usize) -> usize { n * 2 + env!(\"CARGO_PKG_VERSION\").len() }",
        );
        let rows = scratch.deorder(&["pass", "Cargo.toml", "--json"]).expect(0, &[]).json();
        assert_eq!(
            json!([rows[0]["demangled"], rows[0]["file"], rows[0]["proved"]]),
            json!(["demo::length", "lib.rs", true])
        );
        assert!(!scratch.root().join("target").exists());
    }
}

#[test]
fn a_caller_that_relies_on_a_false_attribute_is_caught_in_rustc() {
    const FILE: &str = "examples/bugs/llvm-193768.rs";
    if installed("a_caller_that_relies_on_a_false_attribute", &["rustc"]) {
        let compiled =
            Command::new("rustc").args(["-O", "--crate-type=lib", "--crate-name=x", "--emit=llvm-ir=-", FILE]).output();
        let is_miscompiled = Ran::from(compiled.unwrap()).stdout.contains("ret i32 5");
        let ran = deorder(&["pass", FILE, "--bodies-only", "--function", "ask", "--json"]);
        assert_eq!(summary(&ran), [if is_miscompiled { "ask unsound early-cse" } else { "ask sound" }]);
    }
}

#[test]
fn a_callee_that_the_source_says_cannot_unwind_does_not_in_the_target() {
    // The loop keeps the enumeration out, and the unknown attribute the prover, so only the refuter has a say.
    let module = |call: &str| {
        format!(
            "declare i1 @more()\ndefine void @f() {{\n  br label %l\nl:\n  %c = call i1 @more() {call}\n  br i1 %c, label %l, label %e\ne:\n  ret void\n}}"
        )
    };
    let scratch = Scratch::new();
    let [before, after] =
        [("0.ll", "nounwind"), ("1.ll", "shiny")].map(|(name, call)| scratch.file(name, module(call)));
    assert_ne!(deorder(&["check", &before, &after]).status, 1);
}
