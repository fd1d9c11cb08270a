use deorder_checker::frontend::Format;
use deorder_checker::{Model, Options, Source, Verdict, check, read};

use super::{PRELUDE, behaviours, outcomes, rust, with_main};
use crate::language::wm;

fn programs() -> Vec<String> {
    let folders =
        ["../suites/rust", "../examples/rust"].map(|folder| format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
    let mut paths = Vec::from_iter(
        folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path()),
    );
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    paths.sort();
    assert!(paths.len() >= 20);
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn error(text: &str) -> String {
    read(&Source::new("test.rs", text)).map(|program| program.to_string()).unwrap_err().to_string()
}

#[test]
fn every_shipped_program_prints_as_wm_and_is_known_by_its_content() {
    for text in programs() {
        rust(&text);
        assert_eq!(Format::of(&Source::new("-", text)), Format::Rust);
    }
    assert_eq!(Format::of(&Source::new("-", "thread {\nfn := 1\n}")), Format::Wm);
}

#[test]
fn a_spawn_and_a_join_with_nothing_around_them_leave_no_trace() {
    let program = rust(&with_main(
        "let t = thread::spawn(|| { X.store(1, Relaxed); Y.store(1, Release) });
         thread::scope(|s| { s.spawn(|| { let a = Y.load(Acquire); let b = X.load(Relaxed); }); });
         t.join().unwrap();",
    ));
    assert_eq!(program, wm("init { X, Y } thread { [X]rlx := 1; [Y]rel := 1 } thread { a := [Y]acq; b := [X]rlx }"));
}

#[test]
fn spawn_and_join_order_plain_accesses_but_not_streamed_ones() {
    let races = |body: &str| {
        behaviours(&rust(&with_main(&format!("static mut D: i32 = 0; unsafe {{ {body} }}")))).is_undefined()
    };
    let (stream, read) = ("_mm_stream_si32(&raw mut D, 1);", "let a = D;");
    for (write, racy) in [("D = 1;", false), (stream, true), (&format!("{stream} _mm_sfence();"), false)] {
        assert_eq!(races(&format!("{write} thread::spawn(|| {{ {read} }});")), racy, "{write}");
        assert_eq!(races(&format!("thread::spawn(|| {{ {write} }}).join().unwrap(); {read}")), racy, "{write}");
        assert_eq!(
            races(&format!("thread::spawn(|| {{ {write} }}).join(); thread::spawn(|| {{ {read} }});")),
            racy,
            "{write}"
        );
        assert_eq!(
            races(&format!("thread::spawn(|| {{ thread::spawn(|| {{ {write} }}).join(); }}).join(); {read}")),
            racy,
            "{write}"
        );
    }
    let meet = "static B: Barrier = Barrier::new(2);";
    assert!(!races(&format!(
        "{meet} thread::spawn(|| {{ D = 1; B.wait(); B.wait(); D = 3 }}); B.wait(); D = 2; B.wait();"
    )));
    assert!(races(&format!("{meet} thread::spawn(|| {{ B.wait(); D = 1; B.wait(); }}); B.wait(); D = 2; B.wait();")));
    assert!(races("thread::spawn(|| { let a = D; }); D = 1;"));
    assert!(races("let t = thread::spawn(|| D = 1); let a = D; t.join();"));
    assert!(races("let t = thread::spawn(|| D = 1); if X.load(Relaxed) == 1 { t.join(); } let a = D;"));
}

#[test]
fn the_outcome_holds_variables_cells_prints_and_panics() {
    let outcome = |body: &str| outcomes(&rust(&format!("fn main() {{ {body} }}"))).join("; ");
    assert_eq!(outcome("let a = 1; let a = a + 1; let _b = 3; for i in 0..2 { let c = i; }"), "a=1 a_2=2");
    assert_eq!(outcome("fn f() -> i32 { let inner = 1; inner } let r = (f(), true);"), "r_0=1 r_1=1");
    assert_eq!(
        outcome("let mut a = 1; println!(\"{a}\"); a = 2; println!(\"{a} {}\", a + 1);"),
        "a=2 print1=1 print2_2=3"
    );
    assert_eq!(
        outcome("let _a = 1; if _a == 1 { println!(\"yes\") } else { println!(\"no\") }"),
        "print1_times=1 print2_times=0"
    );
    assert_eq!(
        outcome("let _zero = AtomicU8::new(0); let a = 1; let b = a / _zero.into_inner();"),
        "a=1 b=0 panicked=1"
    );
    assert_eq!(
        outcome("let (thread, r#if, é, panicked) = (1, 2, 3, 4); assert!(é == 3);"),
        "if_=2 panicked_2=4 thread_=1 ue9=3 panicked=0"
    );
}

#[test]
fn an_assertion_that_only_the_target_has_is_observed() {
    let (source, target) = (rust(&with_main("X.load(Relaxed);")), rust(&with_main("assert!(X.load(Relaxed) == 1);")));

    let model = Model::builtin("rc11").unwrap();
    assert_eq!(check(&source, &model, &target, &model, &Options::default()).unwrap().verdict, Verdict::Unsound);
}

#[test]
fn what_is_outside_the_subset_is_pointed_at() {
    // The error must be at the `@`.
    let cases = [
        ("let (a, b) = @std::sync::mpsc::channel();", "`std::sync::mpsc::channel`"),
        ("let a = @1.5;", "this literal"),
        ("let a = @format!(\"x\");", "this macro"),
        ("let a = X.@fetch_mul(2, SeqCst);", "the method `fetch_mul` of an atomic"),
        ("@X.load(Release);", "a load cannot be `Release`"),
        ("@X.compare_exchange(0, 1, SeqCst, AcqRel);", "cannot be `AcqRel`"),
        ("@fence(Relaxed);", "a fence cannot be `Relaxed`"),
        ("X.load(@Ordering::Aquire);", "did you mean `Acquire`"),
        ("@X.store(1u8, SeqCst);", "the types `i32` and `u8`"),
        ("let total = 1; let a = @totl;", "did you mean `total`"),
        ("while X.load(SeqCst) == 0 { @thread::spawn(|| ()); }", "a spawn in a loop"),
        ("let mut v = vec![]; if X.load(SeqCst) == 0 { @v.push(1); }", "a vector whose length"),
        (
            "let (a, b) = (1, 2); let p = if @X.load(SeqCst) == 0 { &a } else { &b };",
            "a reference that depends on the path",
        ),
        ("@#[cfg(feature = \"x\")] X.store(1, SeqCst);", "this attribute"),
        ("use loom::@thread;", "the crate or module `loom`"),
        ("@mod inner {}", "a module"),
        ("@thread_local! { }", "this macro"),
        ("struct S; impl @PartialEq for S {}", "an `impl` of this trait"),
        ("unsafe { asm!(@\"clflush [{}]\", in(reg) X.as_ptr()) }", "this form of `clflush`"),
        ("unsafe { @asm!(\"lock mov dword ptr [{}], 1\", in(reg) X.as_ptr()) }", "can be locked"),
        (
            "unsafe { @asm!(\"mov [{}], {}\", in(reg) X.as_ptr(), in(reg) 1i64) }",
            "8 bytes of a location that holds `i32`",
        ),
        ("unsafe { @asm!(\"mov dword ptr [{}], 1\", in(reg) X.as_ptr(), options(nomem)) }", "breaks the promise"),
        ("unsafe { @asm!(\"mfence\", options(nomem, nostack)) }", "breaks the promise"),
        ("unsafe { @asm!(\"sfence\", options(readonly)) }", "breaks the promise"),
        ("@compiler_fence(Relaxed);", "a fence cannot be `Relaxed`"),
        ("let p = @AtomicPtr::new(&mut 1);", "`AtomicPtr::new`"),
        ("unsafe { let p: *mut u8 = X.as_ptr().cast(); @*p = 1 }", "1 byte of a location that holds `i32`"),
        ("let a = 1; let f = || a + 1u8; let b = @!a;", "code that never runs"),
        ("unsafe { asm!(\"mfence\", options(@att_syntax)) }", "this option"),
        ("unsafe { @_mm_stream_si64(X.as_ptr().cast(), 1) }", "8 bytes"),
        ("let a = @;", "not valid Rust"),
    ];
    for (body, message) in cases {
        let (found, column) =
            (error(&with_main(&body.replace('@', ""))), "fn main() { ".len() + body.find('@').unwrap() + 1);
        assert!(found.starts_with(&format!("test.rs:5:{column}: ")) && found.contains(message), "{body}: {found}");
    }
    assert!(error(PRELUDE).contains("no `fn main`"));
}

#[test]
fn depth_and_growth_are_bounded() {
    let n = 20_000;
    let nested = [
        format!("{}1{};", "(".repeat(n), ")".repeat(n)),
        format!("{}1;", "-".repeat(n)),
        format!("1{};", "+1".repeat(n)),
        format!("X{};", ".a()".repeat(n)),
        format!("{}1;", "|a, b| ".repeat(n)),
        format!("{}1;", "return ".repeat(n)),
        format!("let a: {}u8;", "A<B, ".repeat(n)),
        format!("{}{{}}", "if true {} else ".repeat(n)),
        format!("{}1;", "for S {} in ".repeat(n)),
        format!("match X.load(SeqCst) {{ {} _ => {{}} }}", "1 => Y.store(1, SeqCst),".repeat(200)),
        "fn f() { f() } f();".to_owned(),
        "const A: u8 = A; let a = A;".to_owned(),
        "static A: &u8 = &*A;".to_owned(),
        format!("let a = 0; {}", "let a = (a,);".repeat(100)),
    ];
    for body in nested {
        let found = error(&with_main(&body));
        assert!(found.contains("too deeply"), "{}: {found}", &body[..20]);
    }
    for body in ["let a = [0; 1 << 40];", "for _ in 0..usize::MAX { thread::spawn(|| ()); }"] {
        let found = error(&with_main(body));
        assert!(found.contains("too large") || found.contains("limit"), "{body}: {found}");
    }
    // What the guard lets through must fit the stack.
    assert!(error(&with_main(&format!("let a: {}u8 = b;", "&".repeat(2000)))).contains("too deeply"));
    assert_eq!(outcomes(&rust(&with_main(&"X.fetch_add(1, Relaxed);".repeat(100)))), ["X=100 Y=0"]);
}

#[test]
fn damaged_programs_give_errors_or_programs() {
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for text in programs() {
        let words =
            Vec::from_iter(text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').flat_map(|piece| {
                let (word, mark) =
                    piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_').len());
                [word, mark]
            }));
        let names = Vec::from_iter((0..words.len()).filter(|&at| words[at].starts_with(char::is_alphanumeric)));
        for _ in 0..15 {
            let mut damaged = words.clone();
            for _ in 0..rng.usize(1..3) {
                damaged[*rng.choice(&names).unwrap()] = words[*rng.choice(&names).unwrap()];
            }
            if let Ok(program) = read(&Source::new("test.rs", damaged.concat())) {
                assert_eq!(wm(&program.to_string()), program, "{}", damaged.concat());
                accepted += 1;
            }
        }
    }
    assert!(accepted > 0);
}

#[test]
fn a_cast_gives_its_type_to_a_negated_literal() {
    let program = rust("fn main() { let a = -3000000000 as i64; let b = (3000000000) as i64; }");
    assert_eq!(behaviours(&program).outcomes()[0].to_string(), "a=-3000000000 b=3000000000");
}

#[test]
fn an_option_that_a_loop_fills_later_is_not_compared_by_its_tag() {
    let body = "let mut p = None; let mut n = 0; loop { let c = Some((n, n)); if p == c { break } p = c; n += 1; }";
    assert!(error(&format!("fn main() {{ {body} }}")).contains("only a later iteration shows"));
}

#[test]
fn an_iterator_is_not_searched_twice_from_its_start() {
    let text = "fn main() { let mut i = [1, 2].into_iter(); let a = i.any(|x| x == 2); let b = i.any(|x| x == 1); }";
    assert!(error(text).contains("an iterator in a variable"));
}

#[test]
fn weakening_an_ordering_breaks_each_structure() {
    let cases = [
        ("refcount", "fetch_sub(1, Ordering::Release)", "fetch_sub(1, Ordering::Relaxed)"),
        ("refcount", "fence(Ordering::Acquire);", ""),
        ("ring", "self.head.load(Ordering::Acquire)", "self.head.load(Ordering::Relaxed)"),
        ("oneshot", "Ordering::Release", "Ordering::Relaxed"),
        ("ticket", "Ordering::Acquire", "Ordering::Relaxed"),
        ("once", "START.call_once(|| unsafe { RUNS += 1 });", "if !START.is_completed() { unsafe { RUNS += 1 } }"),
    ];
    for (name, old, new) in cases {
        let text = std::fs::read_to_string(format!("{}/../suites/rust/{name}.rs", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(behaviours(&rust(&text.replace(old, new))).is_undefined(), "{name}: {old}");
    }
}

/// The test `the_sequential_cases_log_the_same_natively` holds the expected values against rustc.
#[test]
fn a_sequential_case_logs_what_it_does_natively_or_is_refused() {
    let prelude = include_str!("../../../../suites/rust/sequential/prelude.rs");
    let cases = include_str!("../../../../suites/rust/sequential/cases.txt").lines();
    for case in cases.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let [logged, refusal, body] = Vec::from_iter(case.splitn(3, '|').map(str::trim))[..] else { panic!("{case}") };
        let text = format!("{prelude}fn main() {{ {body} }}");
        if refusal.is_empty() {
            let (found, wanted) = (behaviours(&rust(&text)), format!("LOG={logged}"));
            let outcomes = Vec::from_iter(found.outcomes().iter().map(ToString::to_string));
            let agrees = outcomes.iter().all(|outcome| outcome.split(' ').any(|entry| entry == wanted));
            assert!(agrees && !outcomes.is_empty() && !found.is_undefined(), "{case}: {outcomes:?}");
        } else {
            assert!(error(&text).contains(refusal), "{case}: {}", error(&text));
        }
    }
}
