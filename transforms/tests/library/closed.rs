//! `read`, `run` and `check` on closed programs.

use deorder_checker::{Model, Options, Program, Refinement, Source, Verdict, check, read, run};

fn program(name: &str, text: &str) -> Program {
    read(&Source::new(name, text)).unwrap()
}

fn compare(source: &Program, target: &Program) -> Refinement {
    let [before, after] = [source, target].map(|program| program.default_model().unwrap());
    check(source, &before, target, &after, &Options::default()).unwrap()
}

/// A `main` that runs `own` beside a thread that runs `other`.
fn rust(own: &str, other: &str) -> Program {
    let text = format!(
        "use std::sync::atomic::{{AtomicI32, Ordering::*}};
         use std::sync::{{Barrier, Mutex}};
         static X: AtomicI32 = AtomicI32::new(0);
         static A: Mutex<i32> = Mutex::new(0);
         static B: Mutex<i32> = Mutex::new(0);
         static MEET: Barrier = Barrier::new(2);
         fn main() {{
             let _p = Box::into_raw(Box::new(1_i32)) as usize;
             let _t = std::thread::spawn(move || unsafe {{ {other} }});
             unsafe {{ {own} }}
             _t.join().unwrap();
         }}"
    );
    program("a.rs", &text)
}

/// `bad` must not pass as a refinement of `good`, though each refines itself.
#[track_caller]
fn is_doubted(good: [&str; 2], bad: [&str; 2], reason: &str) {
    let [good, bad] = [good, bad].map(|[own, other]| rust(own, other));
    let doubted = compare(&good, &bad);
    assert!(doubted.verdict == Verdict::Inconclusive && doubted.to_string().contains(reason), "{doubted}");
    for same in [compare(&good, &good), compare(&bad, &bad)] {
        assert_eq!(same.verdict, Verdict::Sound, "{same}");
    }
}

#[test]
fn a_new_endless_wait_is_not_sound() {
    let (ab, ba) = ("let _a = A.lock(); let _b = B.lock();", "let _b = B.lock(); let _a = A.lock();");
    is_doubted([ab, ab], [ab, ba], "can wait for ever");
    is_doubted(["MEET.wait();"; 2], ["MEET.wait();", ""], "can wait for ever");
    let spin = "while X.load(Acquire) != 1 {}";
    is_doubted([spin, "X.store(2, Relaxed); X.store(1, Release);"], [spin, ""], "can wait for ever");
    // A loop that changes memory goes on to the wait behind it.
    let count = "while X.fetch_add(1, Relaxed) < 2 {}";
    is_doubted([count, ""], [&format!("{count} {spin}"), ""], "can wait for ever");
    let take = "while X.swap(1, Acquire) == 1 {}";
    is_doubted([take, ""], [take, take], "can wait for ever");
    // The flag is lowered again, so only some executions miss it.
    let pulse = "X.store(1, Release); X.store(0, Release);";
    is_doubted(["", pulse], [spin, pulse], "can wait for ever");
}

#[test]
fn a_wait_that_ends_is_sound() {
    let locks = [
        "while X.swap(1, Acquire) == 1 {}",
        "while X.compare_exchange_weak(0, 1, Acquire, Relaxed).is_err() {}",
        "loop { while X.load(Relaxed) == 1 {} if X.swap(1, Acquire) == 0 { break } }",
        "for _ in 0..3 { X.load(Relaxed); }",
        "let _a = A.lock();",
    ];
    for lock in locks.map(|lock| format!("{lock} X.store(0, Release);")) {
        let refinement = compare(&rust("", ""), &rust(&lock, &lock));
        assert_eq!(refinement.verdict, Verdict::Sound, "{lock}: {refinement}");
    }
}

#[test]
fn a_new_use_after_free_is_not_sound() {
    let free = "drop(Box::from_raw(_p as *mut i32));";
    for access in ["let _v = *(_p as *mut i32);", "*(_p as *mut i32) = 1;"] {
        is_doubted([&format!("{access} {free}"), ""], [&format!("{free} {access}"), ""], "after it is freed");
        let first = |work: &str| format!("{work} X.store(1, Release);");
        let second = |work: &str| format!("while X.load(Acquire) == 0 {{}} {work}");
        is_doubted([&first(access), &second(free)], [&first(free), &second(access)], "after it is freed");
    }
    is_doubted([free, ""], [&free.repeat(2), ""], "after it is freed");
}

#[test]
fn a_new_panic_is_unsound_also_in_the_printed_programs() {
    let [source, target] = ["", "assert!(X.load(Relaxed) == 0);"].map(|own| rust(own, "X.store(1, Relaxed);"));
    assert_eq!(compare(&source, &target).verdict, Verdict::Unsound);
    let [source, target] = [source, target].map(|own| program("a.wm", &own.to_string()));
    assert_eq!(compare(&source, &target).verdict, Verdict::Unsound);
}

#[test]
fn a_result_says_why() {
    let [atomic, plain] =
        ["rlx", "na"].map(|mode| program("a.wm", &format!("thread {{ [x]{mode} := 1 }} thread {{ a := [x]rlx }}")));
    let racy = compare(&atomic, &plain);
    assert!(racy.has_new_race() && racy.to_string().contains("The target's execution"), "{racy}");
    let endless = program("loop.wm", "thread { while 1 { fadd_rlx([x], 1) } }");
    assert!(compare(&endless, &endless).to_string().contains("a loop reached its bound"));
    let behaviours = run(&endless, &Model::builtin("sc").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.why_incomplete().unwrap().contains("line 1"));
    let error = read(&Source::new("bad.wm", "thread {\n?")).unwrap_err();
    assert!(format!("{error:?}").starts_with("bad.wm:2:1: "), "{error:?}");
}

#[test]
fn litmus_tests_of_two_languages_are_paired() {
    let source =
        program("c.litmus", "C A\n{ x = 0; }\nP0(atomic_int* x) { int r0 = atomic_load(x); }\nexists (0:r0=1)");
    let mut target = program("a.litmus", "AArch64 A\n{ 0:X1=x; }\nP0 ;\nLDAR W2,[X1] ;\nexists (0:X2=1)");
    assert!(target.pair(&source, "0:r9", "0:X2").is_err());
    target.pair(&source, "0:r0", "0:X2").unwrap();
    assert_eq!(compare(&source, &target).verdict, Verdict::Sound);
}
