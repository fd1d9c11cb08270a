//! Whole programs in C, C++, Rust and LLVM IR.

mod random;

use std::fs;
use std::process::Command;

use serde_json::Value as Json;

use crate::support::{ROOT, Scratch, deorder, skipped};

const CLANG: [&str; 2] = ["--clang", "clang-19"];

fn has_clang(test: &str) -> bool {
    let found = Command::new(CLANG[1]).arg("--version").output().is_ok();
    if !found {
        skipped(test, CLANG[1]);
    }
    found
}

/// Holds that the run of an entry is complete, and has just the finding that its name starts with.
fn has_the_bug_of_its_name(entry: &str, run: &Json) {
    let kinds: Vec<String> =
        run["findings"].as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap().replace('-', "_")).collect();
    match &kinds[..] {
        [] => assert!(entry.starts_with("fine_") && run["executions"] != 0, "{entry}: {run}"),
        [kind] => assert!(entry.starts_with(kind), "{entry}: {run}"),
        _ => panic!("{entry}: {run}"),
    }
    assert_eq!(run["complete"], true, "{entry}");
}

#[test]
fn each_entry_in_c_and_cpp_has_the_bug_of_its_name() {
    if !has_clang("C and C++ programs") {
        return;
    }
    let mut files = vec!["memory.c", "waits.c", "library.cpp"];
    files.extend(cfg!(target_arch = "x86_64").then_some("assembly.c"));
    for path in files.into_iter().map(|file| format!("suites/programs/{file}")) {
        let text = fs::read_to_string(format!("{ROOT}/{path}")).unwrap();
        for entry in text.lines().filter_map(|line| Some(line.strip_prefix("void ")?.split_once('(')?.0)) {
            let ran = deorder(&[&["run", &path, "--json", "--entry", entry], &CLANG[..]].concat());
            has_the_bug_of_its_name(entry, &ran.expect(0, &[]).json()[0]);
        }
    }
}

#[test]
fn each_rust_test_has_the_bug_of_its_name() {
    let runs = deorder(&["run", "suites/programs/library.rs", "--json"]).expect(0, &[]).json();
    assert_eq!(runs.len(), 22);
    for run in &runs {
        has_the_bug_of_its_name(run["file"].as_str().unwrap().split_once('(').unwrap().1, run);
    }
}

#[test]
fn rust_means_the_same_with_and_without_rustc() {
    for file in ["message-passing", "spinlock", "store-buffering", "stream-plain"] {
        let path = format!("examples/rust/{file}.rs");
        let [read, compiled] = [&[][..], &["--compile"]]
            .map(|more| deorder(&[&["run", &path, "--json"], more].concat()).expect(0, &[]).json().remove(0));
        let panics = read["outcomes"].as_array().unwrap().iter().any(|outcome| outcome["panicked"] == 1);
        let fails = compiled["findings"].as_array().unwrap().iter().any(|finding| finding["kind"] == "assertion");
        assert_eq!((&read["undefined"], panics), (&compiled["undefined"], fails), "{file}");
        assert_eq!(read["findings"][0]["kind"], compiled["findings"][0]["kind"], "{file}");
    }
}

const LOCK: &str = "use std::sync::atomic::{AtomicBool, Ordering};
static TAKEN: AtomicBool = AtomicBool::new(false);
static mut TOTAL: u32 = 0;
fn add() {
    while TAKEN.swap(true, Ordering::SeqCst) {
        println!(\"busy\");
    }
    unsafe { TOTAL += 1 };
    TAKEN.store(false, Ordering::SeqCst);
}
fn main() {
    let other = std::thread::spawn(add);
    add();
    other.join().unwrap();
}
";

#[test]
fn an_ordering_changes_for_all_its_callers_by_either_route() {
    let scratch = Scratch::new();
    scratch.file("strong.rs", LOCK);
    scratch.file("weak.rs", LOCK.replace("SeqCst", "Relaxed"));
    let edits = ["+    while TAKEN.swap(true, Ordering::Acquire) {", "+    TAKEN.store(false, Ordering::Release);"];
    for route in [&["--budget", "1"][..], &["--compile"]] {
        scratch
            .deorder(&[&["optimize", "strong.rs", "--weaken", "--costs", "power"], route].concat())
            .expect(0, &edits);
    }
    scratch.deorder(&["repair", "weak.rs", "--compile"]).expect(0, &edits);
    scratch.deorder(&["repair", "weak.rs"]).expect(0, &["by 2 changes"]);
    scratch.deorder(&["check", "strong.rs", "weak.rs"]).expect(1, &["data race"]);
    assert_eq!(fs::read_to_string(scratch.path("strong.rs")).unwrap(), LOCK);
}

#[test]
fn a_step_must_hold_for_every_client_and_must_not_let_a_wait_hang() {
    if !has_clang("tuning C") {
        return;
    }
    let scratch = Scratch::new();
    scratch.file(
        "flags.c",
        "#include <stdatomic.h>\nstatic atomic_int _flags[2];\n\
         void set(int i) { atomic_store(&_flags[i], 1); }\n\
         int get(int i) { return atomic_load(&_flags[i]); }\n\
         void never_called(void) { atomic_store(&_flags[0], 2); }\n\
         void by_operator(void) { static atomic_int _n; _n = 1; }\n",
    );
    let client = |name: &str, other: &str, own: &str| {
        let text = format!(
            "#include <pthread.h>\n#include <stdatomic.h>\nvoid set(int), by_operator(void); int get(int);\natomic_int _done;\n\
             void *other(void *unused) {{ {other} return 0; }}\n\
             int main(void) {{ pthread_t t; pthread_create(&t, 0, other, 0); {own} pthread_join(t, 0); }}\n"
        );
        scratch.file(name, text);
    };
    client("easy.c", "set(0);", "get(0); by_operator();");
    // If neither thread sees the other's flag, nobody ends the wait.
    client("waits.c", "set(0); if (get(1)) _done = 1;", "set(1); if (!get(0)) while (!_done);");
    let tune = |more: &[&str]| {
        scratch.deorder(&[&["optimize", "flags.c", "--weaken", "--client", "easy.c"], more, &CLANG].concat())
    };
    tune(&[]).expect(0, &["in 1 step", "memory_order_relaxed", "no execution runs it: line 5", "to change: line 6"]);
    tune(&["--client", "waits.c"]).expect(0, &["in 0 steps"]);
}

#[test]
fn a_tuned_file_keeps_its_line_ends_its_wakeups_and_its_bounds() {
    if !has_clang("tuning a futex") {
        return;
    }
    let scratch = Scratch::new();
    let text = "#include <pthread.h>\n#include <stdatomic.h>\n#include <unistd.h>\natomic_int ready, waiting;\n\
                void *sleeper(void *unused) { atomic_store(&waiting, 1); while (!ready) syscall(202, &ready, 0, 0, 0); return 0; }\n\
                int main(void) { pthread_t t; pthread_create(&t, 0, sleeper, 0); atomic_store(&ready, 1);\n\
                if (waiting) syscall(202, &ready, 1, 1); pthread_join(t, 0);\n\
                if (t) atomic_thread_fence(memory_order_seq_cst); }\n".replace('\n', "\r\n");
    scratch.file("event.c", &text);
    let tuned = scratch
        .deorder(&[&["optimize", "event.c", "--weaken", "--json"][..], &CLANG].concat())
        .expect(0, &[])
        .json()
        .remove(0);
    assert_eq!(tuned["program"], text.replace("atomic_thread_fence(memory_order_seq_cst)", "(void)0"));
    assert!(tuned["diff"].as_str().unwrap().contains("+if (t) (void)0; }\r\n"), "{tuned}");
    assert_eq!(tuned["proved"], false);
}

#[test]
fn a_store_that_is_repeated_between_other_writes_is_not_cut_out() {
    if !has_clang("repeated stores") {
        return;
    }
    let scratch = Scratch::new();
    scratch.file(
        "twice.c",
        "#include <pthread.h>\n#include <stdatomic.h>\natomic_int x, y;\n\
         void *other(void *unused) { x = 2; return 0; }\n\
         int main(void) { pthread_t t; pthread_create(&t, 0, other, 0); int zero = 0;\n\
         do x = 1; while (!atomic_compare_exchange_weak(&y, &zero, 1)); pthread_join(t, 0); }\n",
    );
    scratch.deorder(&[&["run", "twice.c"][..], &CLANG].concat()).expect(3, &["can repeat a store", "twice.c:6"]);
}

#[test]
fn an_rc_that_is_sent_to_a_thread_races() {
    let scratch = Scratch::new();
    scratch.file("sent.rs", "use std::rc::Rc; struct Sent(Rc<i32>); unsafe impl Send for Sent {}\n\
         fn main() { let own = Rc::new(1); let sent = Sent(own.clone());\n\
         let other = std::thread::spawn(move || { let whole = sent; drop(whole) }); drop(own); other.join().unwrap(); }\n");
    scratch.deorder(&["run", "sent.rs"]).expect(0, &["data race"]);
}

#[test]
fn a_pointer_that_may_outlive_its_variable_is_left_to_rustc() {
    let lent = |joins: &str| {
        format!(
            "struct Lent(*const u32); unsafe impl Send for Lent {{}}\n\
             fn lend() {{ let local = 6; let lent = Lent(&raw const local);\n\
             let reader = std::thread::spawn(move || {{ let whole = lent; let _n = unsafe {{ *whole.0 }}; }}); {joins} }}\n\
             fn main() {{ lend(); }}"
        )
    };
    let read = |text: &str| deorder_checker::read(&deorder_checker::Source::new("t.rs", text)).map(drop);
    read(&lent("reader.join().unwrap();")).unwrap();
    let scratch = Scratch::new();
    for text in
        [&lent(""), &lent("return;"), "fn main() { let p; { let v = 1; p = &raw const v; } let _w = unsafe { *p }; }"]
    {
        assert!(read(text).unwrap_err().to_string().contains("after its variable's scope"), "{text}");
        scratch.deorder(&["run", &scratch.file("t.rs", text)]).expect(0, &["UNDEFINED"]);
    }
}

#[test]
fn rust_that_is_read_without_rustc_loses_no_bug() {
    let scratch = Scratch::new();
    let once = "static ONCE: std::sync::Once = std::sync::Once::new(); fn main() { ONCE.call_once(|| ONCE.call_once(|| {})); }";
    let copied = "fn main() { let a = Box::new(1); let b = unsafe { std::ptr::read(&a) }; drop(b); drop(a); }";
    let spins = "fn main() { loop {} }";
    for (text, kind) in
        [(once, "hang"), (copied, "double-free"), (spins, "hang"), ("fn main() { panic!() }", "assertion")]
    {
        let run = scratch.deorder(&["run", &scratch.file("t.rs", text), "--json"]).expect(0, &[]).json().remove(0);
        assert_eq!(run["findings"][0]["kind"], kind, "{run}");
    }
    scratch.deorder(&["run", "t.rs"]).expect(0, &["FAILS"]);
}

#[test]
fn a_bug_within_a_few_iterations_of_an_endless_loop_is_found() {
    if !has_clang("small bounds") {
        return;
    }
    let scratch = Scratch::new();
    scratch.file(
        "blinks.c",
        "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\natomic_int x, stop;\n\
         void *blink(void *unused) { while (!stop) x++, x--; return 0; }\n\
         int main(void) { pthread_t t; pthread_create(&t, 0, blink, 0); int a = x, b = x, c = x; stop = 1;\n\
         assert(!(a && !b && c)); }\n",
    );
    scratch
        .deorder(&[&["run", "blinks.c", "--timeout", "60s"][..], &CLANG].concat())
        .expect(3, &["FAILS", "its bound"]);
}

#[test]
fn the_failure_of_a_compare_and_swap_in_c_is_no_stronger_than_its_success() {
    if !has_clang("tuning a compare-and-swap") {
        return;
    }
    let scratch = Scratch::new();
    scratch.file(
        "fails.c",
        "#include <pthread.h>\n#include <stdatomic.h>\natomic_int flag; int data, seen; pthread_mutex_t unused;\n\
         void *other(void *unused) { data = 1; atomic_store_explicit(&flag, 1, memory_order_release); return 0; }\n\
         int main(void) { pthread_t t; pthread_create(&t, 0, other, 0); int zero = 0;\n\
         if (!atomic_compare_exchange_strong(&flag, &zero, 0)) seen = data; }\n",
    );
    scratch
        .deorder(&[&["optimize", "fails.c", "--weaken", "--costs", "power"][..], &CLANG].concat())
        .expect(0, &["memory_order_acquire, memory_order_acquire"]);
    let run = scratch.deorder(&[&["run", "fails.c", "--json"][..], &CLANG].concat()).expect(0, &[]).json().remove(0);
    assert_eq!(run["outcomes"][0].as_object().unwrap().len(), 3, "a mutex's bytes are no part of {run}");
}

#[test]
fn a_test_is_found_without_its_module() {
    let scratch = Scratch::new();
    scratch.file("lib.rs", "mod tests { #[test] fn first() {} }");
    scratch.deorder(&["run", "lib.rs", "--entry", "first"]).expect(0, &["tests::first"]);
    scratch.deorder(&["run", "lib.rs", "--entry", "second"]).expect(2, &["the tests are tests::first"]);
    scratch.deorder(&["run", &scratch.file("Cargo.toml", "[package]")]).expect(2, &["--manifest-path"]);
}

#[test]
fn what_cannot_be_run_is_an_error() {
    let scratch = Scratch::new();
    scratch.file("calls.ll", "declare i32 @rand()\ndefine i32 @main() {\n  %n = call i32 @rand()\n  ret i32 %n\n}\n");
    scratch.deorder(&["run", "calls.ll"]).expect(2, &["calls.ll:3", "`rand`, which nothing defines"]);
    scratch.deorder(&["run", "calls.ll", "--model", "power"]).expect(2, &["cannot be run under power"]);
    let scoped = "@x = global i32 0\ndefine i32 @main() {\n  store atomic i32 1, ptr @x syncscope(\"singlethread\") release, align 4\n  ret i32 0\n}\n";
    scratch.deorder(&["run", &scratch.file("scoped.ll", scoped)]).expect(2, &["scoped.ll:3", "syncscope"]);
    scratch.file("caught.rs", "fn main() { assert!(std::panic::catch_unwind(|| panic!()).is_err()); }");
    scratch.deorder(&["run", "caught.rs"]).expect(2, &["a panic that `catch_unwind` catches"]);
    scratch.file("main.c", "int main(void) {}");
    scratch.deorder(&["run", "main.c", "--clang", "no-such-clang"]).expect(2, &["cannot find the program"]);
}
