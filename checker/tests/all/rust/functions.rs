use deorder_checker::Source;
use deorder_checker::explore::Budget;
use deorder_checker::frontend::{Work, function_pairs};

use crate::language::wm;

/// Each function's name, and the labels of its cases or why it has none.
fn compared(before: &str, after: &str) -> Vec<String> {
    let [before, after] = [before, after]
        .map(|text| Source::new("test.rs", format!("use std::sync::atomic::{{Ordering::*, *}}; {text}")));
    let pairs = function_pairs(&before, &after, &Budget::default()).unwrap().unwrap();
    let describe = |work: &Work| match work {
        Work::Unchanged => "unchanged".to_owned(),
        Work::Unsupported(error) => error.diagnostics()[0].message.clone(),
        Work::Cases(cases) => {
            for program in cases.iter().flat_map(|case| [&case.source, &case.target]) {
                assert_eq!(wm(&program.to_string()), *program);
            }
            format!("{:?}", Vec::from_iter(cases.iter().map(|case| &case.label)))
        }
    };
    pairs.iter().map(|pair| format!("{}: {}", pair.name, describe(&pair.work))).collect()
}

/// The cases of a function that is given a fence.
fn cases(function: &str) -> String {
    compared(&function.replace('@', ""), &function.replace('@', "fence(SeqCst);")).join("; ")
}

#[test]
fn arguments_of_one_type_may_alias() {
    let body = "{ x.store(1, Relaxed); @ y.store(1, Relaxed); z.store(1, Relaxed); }";
    assert_eq!(
        cases(&format!("fn f(x: &AtomicU8, y: &AtomicU8, z: &AtomicU8) {body}")),
        r#"f: ["", "x = z", "y = z", "x = y", "x = y = z"]"#
    );
    assert_eq!(cases(&format!("fn f(x: &AtomicU8, y: &AtomicI8, z: &mut AtomicU8) {body}")), r#"f: [""]"#);
    assert_eq!(
        cases(&format!("fn f(x: &mut std::sync::Arc<AtomicU8>, y: &AtomicU8, z: &AtomicI8) {body}")),
        r#"f: ["", "x = y"]"#
    );
    let statics = "static x: AtomicU8 = AtomicU8::new(0); static y: AtomicU8 = AtomicU8::new(0);";
    assert_eq!(cases(&format!("{statics} fn f(z: &AtomicU8) {body}")), r#"f: ["", "x = z", "y = z"]"#);
    assert_eq!(cases("unsafe fn f(p: *mut u8, q: *const u8) -> u8 { *p = 1; @ *q }"), r#"f: ["", "p = q"]"#);
    assert_eq!(
        cases(
            "struct S { a: AtomicU8, b: AtomicU8 } impl S { fn f(&self, o: &S) { self.a.store(o.b.load(SeqCst) + o.a.load(SeqCst), SeqCst); @ } }"
        ),
        r#"S::f: ["", "self_a = o_a"]"#
    );
}

#[test]
fn a_raw_pointer_may_point_at_another_type_of_its_size() {
    let body = "{ *p = 1; @ x.store(1, Relaxed); y.store(1, Relaxed); }";
    assert_eq!(cases(&format!("unsafe fn f(p: *mut i32, x: &AtomicU32, y: &AtomicU8) {body}")), r#"f: ["", "p = x"]"#);
}

#[test]
fn names_and_temporaries_make_no_difference() {
    let before = "fn f(x: &AtomicU8, n: u8) -> u8 { x.swap(n, SeqCst) + 1 }";
    assert_eq!(
        compared(before, "fn f(c: &AtomicU8, m: u8) -> u8 { let old = c.swap(m, SeqCst); old + 1 }"),
        ["f: unchanged"]
    );
    let swapped = compared("fn f(a: u8, b: u8) -> u8 { a }", "fn f(b: u8, a: u8) -> u8 { a }");
    assert_eq!(swapped, [r#"f: [""]"#]);
}

#[test]
fn only_private_helpers_may_be_missing() {
    let after =
        "fn set(x: &AtomicU8, order: Ordering) { x.store(1, order) } fn f(x: &AtomicU8) { set(x, SeqCst) } fn g() {}";
    assert_eq!(
        compared("fn f(x: &AtomicU8) { x.store(1, SeqCst) }", after),
        ["f: unchanged", "g: test.rs has no such function"]
    );
}

#[test]
fn what_the_caller_holds_cannot_be_replaced_unseen() {
    for text in [
        "use std::sync::atomic::*; fn f(x: &mut AtomicU8) { *x = AtomicU8::new(1); }",
        "struct S { p: *mut u8 } impl S { fn f(&mut self, q: *mut u8) { self.p = q; } }",
    ] {
        let source = Source::new("test.rs", text);
        assert!(function_pairs(&source, &source, &Budget::default()).is_err(), "{text}");
    }
}

#[test]
fn what_a_caller_can_tell_apart_is_not_unchanged() {
    let pairs = [
        ("fn f() -> Vec<u8> { vec![0] }", "fn f() -> Vec<u8> { vec![] }"),
        ("fn f(p: (&Box<u8>, &Box<u8>)) -> u8 { **p.0 }", "fn f(p: (&Box<u8>, &Box<u8>)) -> u8 { **p.1 }"),
    ];
    for (before, after) in pairs {
        assert!(compared(before, after)[0].starts_with("f: ["), "{before}");
    }
    let text = "struct S(AtomicU8); impl S { fn drop(&self) {} } impl Drop for S { fn drop(&mut self) { @ } }";
    assert_eq!(cases(text), r#"S::drop: unchanged; S::Drop::drop: [""]"#);
    assert_eq!(cases("struct S; const _: () = { impl Drop for S { fn drop(&mut self) { @ } } };"), r#"S::drop: [""]"#);
}

#[test]
fn a_changed_declaration_leaves_its_users_in_doubt() {
    let [before, after] = [
        "static mut X: u8 = 0; fn f() -> u8 { unsafe { X } } fn g() -> u64 { !0 } fn h(a: u8) {} fn i() {}",
        "static mut X: u8 = 1; fn f() -> u8 { unsafe { X } } fn g() -> i64 { !0 } fn h(a: i8) {} fn i() {}",
    ]
    .map(|text| Source::new("test.rs", text));
    let pairs = function_pairs(&before, &after, &Budget::default()).unwrap().unwrap();
    assert_eq!(Vec::from_iter(pairs.iter().map(|pair| pair.doubt.is_some())), [true, true, true, false]);
}
