//! Rust programs against rustc and the processor.

use std::path::Path;
use std::process::Command;

use crate::support::{ROOT, Ran, Scratch, command, deorder, skipped};

/// Whether this test, which needs x86-64 and rustc, can run.
fn can_build(test: &str) -> bool {
    let can = cfg!(target_arch = "x86_64")
        && Command::new("rustc").arg("-V").output().is_ok_and(|output| output.status.success());
    if !can {
        skipped(test, "rustc on x86-64");
    }
    can
}

#[track_caller]
fn rustc(file: &str, flags: &[&str], scratch: &Scratch) {
    let mut command = Command::new("rustc");
    command
        .args(["--edition=2024", "--crate-name=test", file, "-o", &scratch.path("built")])
        .args(flags)
        .current_dir(ROOT);
    let ran = Ran::from(command.output().unwrap());
    assert_eq!(ran.status, 0, "{}{}", ran.stderr, std::fs::read_to_string(Path::new(ROOT).join(file)).unwrap());
}

/// Compiles files as the modules of one crate, which is many times quicker than one by one.
#[track_caller]
fn compile_all(texts: &[String]) {
    let scratch = Scratch::new();
    let modules = texts.iter().enumerate().map(|(number, text)| {
        scratch.file(&format!("m{number}.rs"), text.replace("\nfn main(", "\npub fn main("));
        format!("pub mod m{number};\n")
    });
    rustc(
        &scratch.file("lib.rs", modules.collect::<String>()),
        &["--crate-type=lib", "--emit=obj", "-Awarnings"],
        &scratch,
    );
}

fn files(folder: &str) -> Vec<String> {
    let names = std::fs::read_dir(Path::new(ROOT).join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut files = Vec::from_iter(names.filter(|name| name.ends_with(".rs")).map(|name| format!("{folder}/{name}")));
    files.sort();
    files
}

fn text(file: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(file)).unwrap()
}

#[test]
fn rustc_compiles_every_shipped_program() {
    if can_build("rustc_compiles_every_shipped_program") {
        let scratch = Scratch::new();
        files("examples/rust").iter().for_each(|file| rustc(file, &["--emit=obj", "-Dwarnings"], &scratch));
        compile_all(
            &[files("examples/rust/functions"), files("suites/rust")]
                .concat()
                .iter()
                .map(|file| text(file))
                .collect::<Vec<_>>(),
        );
    }
}

/// suites/rust/programs.yaml expects the same of the lowered programs.
#[test]
fn the_assertions_of_the_sequential_programs_hold_natively() {
    if can_build("the_assertions_of_the_sequential_programs_hold_natively") {
        let scratch = Scratch::new();
        for name in ["integers", "control", "destructors", "instructions"] {
            rustc(&format!("suites/rust/{name}.rs"), &["-Awarnings"], &scratch);
            Ran::from(Command::new(scratch.path("built")).output().unwrap()).expect(0, &[]);
        }
    }
}

/// The checker's tests expect the same of the lowered programs.
#[test]
fn the_sequential_cases_log_the_same_natively() {
    if can_build("the_sequential_cases_log_the_same_natively") {
        let [prelude, cases] = ["prelude.rs", "cases.txt"].map(|name| text(&format!("suites/rust/sequential/{name}")));
        let (scratch, mut modules, mut checks) = (Scratch::new(), String::new(), String::new());
        for (case, line) in cases.lines().zip(1..).filter(|(case, _)| !case.is_empty() && !case.starts_with('#')) {
            let [logged, _, body] = Vec::from_iter(case.splitn(3, '|'))[..] else { panic!("{case}") };
            modules += &format!("mod line{line} {{ {prelude} pub fn main() {{ {body} }} }}\n");
            checks += &format!("check(line{line}::main, &line{line}::LOG, {logged}, {line});\n");
        }
        let check = "fn check(case: fn(), log: &std::sync::atomic::AtomicI64, logged: i64, line: u32) {
            let _ = std::panic::catch_unwind(case);
            assert_eq!(log.load(std::sync::atomic::Ordering::Relaxed), logged, \"line {line}\");
        }";
        let file = scratch.file("cases.rs", format!("{modules} {check} fn main() {{ {checks} }}"));
        rustc(&file, &["--cap-lints=allow", "-Coverflow-checks=off"], &scratch);
        Ran::from(Command::new(scratch.path("built")).env("RUST_BACKTRACE", "0").output().unwrap()).expect(0, &[]);
    }
}

#[test]
fn a_list_of_places_shows_no_spawn_join_or_lock() {
    for (rule, shown) in [("reorder", "one statement writes register"), ("promote", "accesses `exact` here")] {
        let listed = deorder(&["apply", "suites/rust/counter.rs", "--rule", rule, "--list"]).expect(0, &[shown]).stdout;
        assert!(!["_done", "_mutex", "W.rel"].iter().any(|hidden| listed.contains(hidden)), "{listed}");
    }
}

#[test]
fn apply_keeps_the_comments_and_gives_rust_that_compiles() {
    let comments = |text: &str| text.lines().filter(|line| line.trim_start().starts_with("// ")).count();
    let mut results = Vec::new();
    for file in files("examples/rust") {
        let (original, mut in_place) = (text(&file), 0);
        for rule in ["strengthen", "reorder", "promote"] {
            let listed = deorder(&["apply", &file, "--rule", rule, "--list", "--json"]).json();
            // Place 0 stands for all places at once.
            for place in 0..=listed[0]["places"].as_array().unwrap().len().min(12) {
                let (scratch, at) = (Scratch::new(), ["--at".to_owned(), place.to_string()]);
                let flags = ["apply", &file, "--rule", rule, "--output", &scratch.path("out.rs"), "--no-check"];
                command(&flags).args(&at[..if place == 0 { 0 } else { 2 }]).output().unwrap();
                // One call of a function that is called twice cannot be changed in place.
                let result = std::fs::read_to_string(scratch.path("out.rs")).unwrap_or_default();
                in_place += usize::from(result != original && comments(&result) == comments(&original));
                results.extend(result.contains("fn main").then_some(result));
            }
        }
        assert!(in_place > 0, "no rewrite of {file} was made in place");
    }
    if can_build("apply_keeps_the_comments_and_gives_rust_that_compiles") {
        compile_all(&results);
    }
}

const EVERYTHING: &str = "init { x = -7, buf[2] = { 1, 2 } }
thread {
  a := [x]acq; b := udiv(a, 3) + ushr(a, 60) + (a < 0 ? 1 : 5000000000) + u5(a) + i8(a * 100) + (1 << a) + umin(a, 2) + a % 4 + (~a & -a)
  c := fadd_rlx<u8>([y], 300); d := fumax_sc([z], -1); e := cas_acq([z], -1, 4); fence_sc
  asm { f := xchg([w], 1); g := fadd([w], 2); h := for([w], 8); i := cas([w], 11, 12); j := [w]; [w] := j + 1; [v] :=nt 3; sfence; mfence }
  out: { while k < 9 { k := k + 1; in: { if k == 1 { continue }; if k == 3 { break out } } } }
  self := [buf + k - 2]na; [plain]na := self; type := fadd_rel<i32>([narrow], 1)
}";

#[test]
fn converted_programs_compile() {
    let scratch = Scratch::new();
    let sources =
        [scratch.file("all.wm", EVERYTHING), "examples/mp-nt.wm".to_owned(), "suites/rust/counter.rs".to_owned()];
    let converted = sources.map(|file| deorder(&["convert", &file, "--to", "rust"]).expect(0, &["fn main"]).stdout);
    if can_build("converted_programs_compile") {
        compile_all(&converted);
    }
}

#[test]
fn functions_are_compared_in_all_contexts() {
    let [before, after] = ["before", "after"].map(|name| format!("examples/rust/functions/{name}.rs"));
    let found = deorder(&["check", &before, &after, "--json", "--events", "5"]).expect(1, &[]).json();
    let verdicts = Vec::from_iter(
        found.iter().map(|line| (line["function"].as_str().unwrap(), line["verdict"].as_str().unwrap())),
    );
    assert_eq!(verdicts, [("publish", "unsound"), ("store_and_load", "sound"), ("reset", "unsound")]);
}

#[test]
fn a_store_through_another_type_is_seen_with_its_own_sign() {
    let scratch = Scratch::new();
    let file = |name: &str, result: &str| {
        let body = format!("*p = 1; *q = u32::MAX; {result}");
        scratch.file(name, format!("pub unsafe fn f(p: *mut i32, q: *mut u32) -> bool {{ {body} }}"))
    };
    let check = |source: &str, target: &str| deorder(&["check", &file("a.rs", source), &file("b.rs", target)]);
    check("*p == 1", "true").expect(1, &["when p = q"]);
    check("*p < 2 && *q > 1", "let _ = (*p + 0, *q + 0); true").expect(0, &[]);
}

#[test]
fn the_processor_computes_what_the_model_does() {
    if can_build("the_processor_computes_what_the_model_does") {
        let scratch = Scratch::new();
        let others = "thread { [p]rlx := &q; r := [p]rlx; par { [r]rlx := 1 } { s := choose(1, 2) }; t := choose(0, 1); assume t } filter s == 2";
        let file = scratch.file("all.wm", format!("{EVERYTHING} {others}"));
        let found = &deorder(&["stress", &file, "--runs", "2000", "--json"]).expect(0, &[]).json()[0];
        let [only] = found["outcomes"].as_array().unwrap().as_slice() else { panic!("{found}") };
        assert!(only["allowed"] == true && (1..2000).contains(&only["count"].as_u64().unwrap()), "{found}");
    }
}

#[test]
fn every_run_of_a_rust_program_gives_an_outcome() {
    if can_build("every_run_of_a_rust_program_gives_an_outcome") {
        let found =
            &deorder(&["stress", "examples/rust/spinlock.rs", "--runs", "500", "--json"]).expect(0, &[]).json()[0];
        assert_eq!((&found["result"], &found["outcomes"][0]["count"]), (&"passed".into(), &500.into()));
    }
}

#[test]
fn an_outcome_that_the_model_forbids_fails() {
    if can_build("an_outcome_that_the_model_forbids_fails") {
        let scratch = Scratch::new();
        // Under this model a load never sees its own thread's store.
        let model = scratch.file("deaf.cat", "\"deaf\"\nempty rfi as deaf\n");
        let file = scratch.file("own.wm", "thread { [x]rlx := 1; a := [x]rlx }");
        deorder(&["stress", &file, "--runs", "100", "--model", &model]).expect(1, &["100  FORBIDDEN", "FAILED"]);
    }
}

#[test]
fn stress_stops_at_the_time_limit() {
    if can_build("stress_stops_at_the_time_limit") {
        deorder(&["stress", "examples/mp.wm", "--runs", "1000000000000", "--timeout", "1s"]).expect(3, &["time limit"]);
    }
}

#[test]
fn stress_says_what_it_lacks() {
    let scratch = Scratch::new();
    let missing = command(&["stress", "examples/mp.wm"]).env("RUSTC", scratch.path("none")).output().unwrap();
    Ran::from(missing).expect(2, &["which builds the harness", "install Rust"]);
    let power = scratch.file("power.wm", "thread { [x]plain := 1 }");
    deorder(&["stress", &power, "--model", "power"]).expect(2, &["mode `plain`"]);
}

#[test]
#[cfg(unix)]
fn a_failing_rustc_hides_no_endless_wait() {
    let scratch = Scratch::new();
    let [source, target] = [("a.rs", 0), ("b.rs", 1)].map(|(name, awaited)| {
        let body = format!(
            "static X: AtomicU8 = AtomicU8::new(0); fn main() {{ while X.load(Ordering::Acquire) != {awaited} {{}} }}"
        );
        scratch.file(name, format!("use std::sync::atomic::*;\n{body}"))
    });
    deorder(&["check", &source, &target, "--rustc", "false"])
        .expect(3, &["can wait for ever (line 2)", "not run through rustc"]);
    if can_build("an endless wait through rustc") {
        deorder(&["check", &source, &target]).expect(1, &["never end"]);
    }
}
