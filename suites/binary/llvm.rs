//! `check` on LLVM IR, and `pass`.

mod generated;
mod projects;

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

/// One version of a case of pairs.txt as IR. The second keeps the `signature` of the first unless it has its own.
fn version<'t>(name: &str, text: &'t str, signature: &mut &'t str) -> String {
    let (mut globals, mut body) = (String::new(), String::new());
    for line in text.lines().filter(|line| !line.is_empty()) {
        match line {
            _ if line.starts_with('@') || line.starts_with("define") => globals += &(line.replace(" | ", "\n") + "\n"),
            _ if line.ends_with('{') => *signature = line,
            _ => body += &format!("{line}\n"),
        }
    }
    let heading = signature.replacen(" (", &format!(" @{name}("), 1);
    if body.is_empty() { globals } else { format!("{globals}define {heading}\n{body}}}\n") }
}

/// The heading of each case of pairs.txt, and its row when all are checked with these options.
fn check_pairs(options: &[&str]) -> Vec<(Vec<&'static str>, Value)> {
    let mut cases = include_str!("llvm/pairs.txt").split("\n== ");
    let mut modules = [cases.next().unwrap(); 2].map(str::to_owned);
    let mut expected = Vec::new();
    for case in cases {
        let (heading, versions) = case.split_once('\n').unwrap();
        let (heading, mut signature): (Vec<&str>, _) = (heading.splitn(3, ' ').collect(), "");
        for (module, text) in modules.iter_mut().zip(versions.split("=>\n")) {
            *module += &version(heading[1], text, &mut signature);
        }
        expected.push(heading);
    }
    let scratch = Scratch::new();
    let [before, after] = [0, 1].map(|side| scratch.file(&format!("{side}.ll"), &modules[side]));
    let rows = deorder(&[&["check", &before, &after, "--json"], options].concat()).expect(1, &[]).json();
    let row = |name: &str| rows.iter().find(|row| row["function"] == name).cloned().unwrap_or_default();
    expected.into_iter().map(|heading| (heading.clone(), row(heading[1]))).collect()
}

#[test]
fn the_enumeration_gives_the_verdicts_of_the_language_reference() {
    let wrong =
        check_pairs(&["--model", "rc11ex86", "--function-timeout", "3s"]).into_iter().filter_map(|(heading, row)| {
            let said = format!("{} {} {}", row["summary"].as_str().unwrap_or(""), row["case"], row["notes"]);
            let right = row["verdict"] == heading[0]
                && heading.get(2).is_none_or(|&words| said.contains(words) || row[words] == true);
            (!right).then(|| format!("{heading:?}: {said}\n"))
        });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn the_prover_and_the_refuter_contradict_no_verdict_of_the_language_reference() {
    let mut rows = check_pairs(&["--function-timeout", "700ms"]);
    rows.retain(|(heading, _)| heading[0] != "inconclusive");
    let open = rows.iter().filter(|(_, row)| row["verdict"] == "inconclusive").count();
    assert!(open * 2 <= rows.len(), "{open} of {} are inconclusive", rows.len());
    rows.retain(|(heading, row)| row["verdict"] != heading[0] && row["verdict"] != "inconclusive");
    assert!(rows.is_empty(), "{:?}", rows.iter().map(|(heading, _)| heading).collect::<Vec<_>>());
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
        let pass = |opt| deorder(&["pass", "examples/llvm/before.ll", "-O2", "--opt", opt, "--bodies-only", "--json"]);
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
#[cfg(unix)]
fn an_opt_without_a_suffix_gets_the_clang_of_its_version() {
    if installed("an_opt_without_a_suffix_gets_the_clang_of_its_version", &["opt-14", "clang-14", "clang-19"]) {
        let scratch = Scratch::new();
        let found = Command::new("sh").args(["-c", "command -v opt-14"]).output().unwrap();
        std::os::unix::fs::symlink(Ran::from(found).stdout.trim(), scratch.path("opt")).unwrap();
        let file = scratch.file("set.c", "void set(_Atomic int *x) { *x = 1; }");
        deorder(&["pass", &file, "--opt", &scratch.path("opt"), "--bodies-only"]).expect(0, &["1 function: 1 sound"]);
    }
}

#[test]
fn rustc_runs_its_own_passes() {
    if installed("rustc_runs_its_own_passes", &["rustc"]) {
        let ran = deorder(&["pass", "examples/llvm/publish.rs", "--function", "publish", "--bodies-only", "--json"])
            .expect(0, &[]);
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

#[test]
fn a_malformed_function_is_an_error() {
    let scratch = Scratch::new();
    let module = |name: &str, body: &str| {
        scratch.file(name, format!("define i32 @f(i32 %n, ptr %p, i1 %c) {{\n{}\n}}\n", body.replace(" | ", "\n")))
    };
    let old = module("old.ll", "ret i32 %n");
    for (body, message) in [
        ("%a = add i32 %b, 1 | %b = add i32 %n, 1 | ret i32 %a", "use of `%b` without defining it"),
        ("br i1 %c, label %t, label %z | t: %a = add i32 %n, 1 | br label %z | z: ret i32 %a", "use of `%a` without"),
        ("e: br label %z | z: %a = phi i32 [0, %z] | ret i32 %a", "exactly the blocks that lead here"),
        ("e: br label %e", "leads to the function's first block"),
        ("%a = add i64 %n, 1 | ret i32 %n", "`%n` has the type `i32`, and is used as `i64`"),
        ("ret i64 0", "does not have the function's type"),
        ("%a = zext i32 %n to i8 | ret i32 %n", "does not fit its two types"),
        ("%a = fadd i32 %n, %n | ret i32 %n", "must be floats"),
        ("%a = extractvalue { i32 } zeroinitializer, 5 | ret i32 %n", "no such member"),
        ("%a = getelementptr { i32 }, ptr %p, i32 0, i32 9 | ret i32 %n", "a field that is not there"),
        ("%a = load i32, i32 %n | ret i32 %n", "an access needs a pointer"),
        ("%a = load i32, ptr %p, align 3 | ret i32 %n", "a power of two"),
        ("switch i32 %n, label %z [i32 0, label %z i32 0, label %z] | z: ret i32 %n", "must differ"),
    ] {
        deorder(&["check", &old, &module("new.ll", body)]).expect(2, &["new.ll:", message]);
    }
    let sizeless = scratch.file("new.ll", "target datalayout = \"e-p270 x:y:64\"\ndefine void @f() {\nret void\n}\n");
    deorder(&["check", &old, &sizeless]).expect(2, &["new.ll:1", "gives a pointer no size"]);
}

#[test]
fn the_functions_of_two_rust_libraries_go_through_rustc() {
    if installed("the_functions_of_two_rust_libraries_go_through_rustc", &["rustc"]) {
        let scratch = Scratch::new();
        let [old, new] = ["Release", "Relaxed"].map(|order| {
            let text = format!(
                "use std::sync::atomic::*;\n#[unsafe(no_mangle)]\npub fn mark(all: &[AtomicBool]) {{\n    \
                 if let Some(last) = all.last() {{ last.store(true, Ordering::{order}) }}\n}}\n"
            );
            scratch.file(&format!("{order}.rs"), &text)
        });
        deorder(&["check", &old, &new, "--compile"]).expect(1, &["mark: unsound under llvm"]);
        deorder(&["check", &new, &old, "--compile"]).expect(0, &["mark: sound"]);
    }
}

#[test]
fn a_counterexample_does_not_rest_on_a_guard_that_cuts_a_load_buffering_cycle() {
    let scratch = Scratch::new();
    let [old, new] = [
        "%old = atomicrmw xchg ptr @s, i32 2 monotonic\n%is = icmp eq i32 %old, 0",
        "store atomic i32 2, ptr @s monotonic, align 4",
    ]
    .map(|body| {
        let text = format!("@s = global i32 0\n@x = global i32 0\ndefine void @f() {{\n{body}\nret void\n}}\n");
        scratch.file(&format!("{}.ll", body.len()), &text)
    });
    let row = deorder(&["check", &old, &new, "--json"]).expect(1, &[]).json().remove(0);
    let text =
        |side: &str| row["counterexample"][side].as_str().unwrap().replace("_undefined := 1 / 0", "_unused := 0");
    let [source, target] = ["source", "target"].map(|side| scratch.file(&format!("{side}.wm"), text(side)));
    deorder(&["check", &source, &target, "--model", "llvm"]).expect(1, &["unsound"]);
}
