//! C tests. The expected values follow from the C standard.

use super::{behaviours, holds, litmus, outcomes, refused};

fn thread(body: &str) -> String {
    format!(
        "C T {{ x = 5; int buf[3] = {{1, 2, 3}}; int *p = &buf[1]; }} P0(int *x, int *buf, int **p) {{ {body} }} locations [0:r]"
    )
}

#[track_caller]
fn gives(body: &str, expected: i64) {
    assert_eq!(outcomes(&thread(body)), [format!("0:r={expected}")], "{body}");
}

#[test]
fn arithmetic_has_cs_types() {
    gives("int r = 2 + 3 * 4 - 7 / 2 % 2 << 1;", 26);
    gives("int r = -7 / 2 + -7 % 2 + (-8 >> 1) + ~0 + !5;", -9);
    gives("int r = 010 + 0x10 + 0b10;", 26);
    gives("unsigned char c = 250; c += 10; int r = c;", 4);
    gives("int r = (int8_t)(*x * 40) + (unsigned short)-*x;", 65475);
    gives("unsigned u = 0; long r = u - 1;", 4_294_967_295);
    gives("int r = (-*x < 1u) + 2 * (-*buf < 1l);", 2);
    gives("uint64_t u = -*x; long r = (u > 0) + (u >> 60) + u % 2;", 17);
    gives("long r = 0xffffffff + 1 + 4294967295 + 1;", 4_294_967_296);
    gives("int a = 2147483647; long r = a + *x;", -2_147_483_644);
    gives("_Bool b = *x; int r = b + (bool)256;", 2);
    gives("int a = 1; int r = a++; r += ++a; r = r * 10 + a--;", 43);
    gives("int r = *x > 4 ? *buf : 9, s; r = (s = r + 1, s * 2);", 4);
}

#[test]
fn pointers_and_arrays() {
    gives("int r = buf[2] + *(buf + 1) + **p + (*p)[1];", 10);
    gives("int *q = *p; q++; *q += 4; int r = buf[2] * 10 + (q - buf);", 72);
    gives("int q = (int)*p; int r = -*(int *)q;", -2);
    let text = "C T { p = y; [a[1]] = 4; 0:r = 2 } P0(int **p, int *z) { int *old = *p; *p = z; r++; } \
                locations [0:old; 0:r; p] exists a={0,4} /\\ p=z";
    assert_eq!(outcomes(text), ["0:old=&y 0:r=3 a[0]=0 a[1]=4 p=&z"]);
    assert!(holds(text));
}

#[test]
fn a_pointer_of_another_type_is_read_only_where_that_makes_no_difference() {
    gives("*(char *)x = 1; int r = *(unsigned *)x;", 1);
    gives("atomic_fetch_add((atomic_uchar *)x, 255); int r = *x;", 4);
    gives("void *q = buf; int r = ((int *)q)[2];", 3);
    gives("int a = *x; int r = *(int *)((long)buf + (a ^ a));", 1);
    for (body, expected) in [
        ("*x = 256; *(char *)x = 1;", "`x` is i8 here, and i32 elsewhere"),
        ("*x = -1; char *q = (char *)x; int r = *q;", "`x` is i8 here"),
        ("*(unsigned *)x = -1;", "`x` is u32 here"),
        ("*x = 256; atomic_fetch_add((atomic_uchar *)x, 1);", "`x` is u8 here"),
        ("long r = *(long *)buf;", "`buf` is i64 here"),
        ("int r = atomic_compare_exchange_strong(x, (char *)buf, 300);", "`buf` is i8 here"),
        ("*(char *)p = 0;", "holds a pointer"),
        ("int r = *(int *)((char *)buf + 4);", "`buf` has elements of 4 bytes, and this counts in steps of 1"),
        ("long *q = (long *)buf; q++;", "steps of 8"),
        ("long a = (long)buf; a += 4; int r = *(int *)a;", "steps of 1"),
    ] {
        refused(&thread(body), expected);
    }
    refused("C T { y = 256; 0:q = y } P0() { *(char *)q = 1; }", "`y` is i8 here");
    refused("C T {} P0(void *y) { *(int *)y = 256; *(char *)y = 1; }", "`y` is i8 here, and i32 elsewhere");
}

#[test]
fn branches_and_loops() {
    gives("int r = 0; for (int i = 0; i < 20; i++) { if (i == 2) continue; if (i == 15) break; r += i; }", 103);
    gives("int r = 0; do { r++; if (r < 3) continue; r += 10; } while (r < 5);", 13);
    gives("int r = 0; while ((r = r + *x) < 12) {}", 15);
    gives("int r = 0; while (r < 3) r++; if (r == 2) r = 7; else if (r == 3) r = 8; else ;", 8);
    gives("int r = 1; for (;;) { while (1) { if (*x) goto out; } } r = 2; out: r += 10; return; r = 0;", 11);
    gives("int r = 0 && (*x = 1); r = 1 || (*x = 2); r = r && (*x += 1); r = *x;", 6);
}

#[test]
fn read_modify_writes_give_the_old_value() {
    for (function, new) in
        [("exchange", 3), ("fetch_add", 8), ("fetch_sub", 2), ("fetch_and", 1), ("fetch_or", 7), ("fetch_xor", 6)]
    {
        gives(&format!("int r = atomic_{function}(x, 3); r = r * 100 + *x;"), 500 + new);
        gives(&format!("atomic_{function}_explicit(x, 3, memory_order_acq_rel); int r = *x;"), new);
    }
    let wraps = "C T { uint8_t x = 255; int y = 2147483647 } P0(atomic_uchar *x, _Atomic(int) *y) \
                 { atomic_fetch_add(x, 2); atomic_fetch_add(y, 1); } locations [x; y]";
    assert_eq!(outcomes(wraps), ["x=1 y=-2147483648"]);
}

#[test]
fn a_compare_exchange_writes_back_what_it_found() {
    gives("int e = 5; int r = atomic_compare_exchange_strong(x, &e, 7); r = r * 100 + e * 10 + *x;", 157);
    gives("int e = 4; int r = atomic_compare_exchange_strong(x, &e, 7); r = r * 100 + e * 10 + *x;", 55);
    gives("int r = atomic_compare_exchange_strong(x, buf, 7); r = r * 100 + *buf;", 5);
    let weak = thread("int e = 5; int r = atomic_compare_exchange_weak(x, &e, 7); r = r * 100 + e * 10 + *x;");
    assert_eq!(outcomes(&weak), ["0:r=55", "0:r=157"]);
    assert!(holds(include_str!("../../../../examples/litmus/counter.litmus")));
}

fn message_passing(writer: &str, reader: &str) -> String {
    let head = "(atomic_int *d, atomic_int *f)";
    let body = format!("P0{head} {{ atomic_store_explicit(d, 1, RELAXED); {writer} }} P1{head} {{ {reader} }}");
    format!("C T {{}} {body} exists 1:r=2").replace("RELAXED", "memory_order_relaxed")
}

#[test]
fn the_operands_of_an_operator_are_unsequenced() {
    let (flag, data) = ("atomic_load_explicit(f, memory_order_acquire)", "atomic_load_explicit(d, RELAXED)");
    let stale = |reader: String| holds(&message_passing("atomic_store(f, 1);", &reader));
    assert!(stale(format!("int r = 2 * {flag} + {data};")));
    assert!(!stale(format!("int r = 2 * {flag}; r = r + {data};")));
    assert!(!stale(format!("int r = 2 * ({flag} && !{data});")));
}

#[test]
fn orders_that_do_not_apply_have_no_effect() {
    let reader = "int r = 2 * atomic_load(f); r += atomic_load(d);";
    let stale = |writer: &str| holds(&message_passing(writer, reader));
    assert!(stale("atomic_store_explicit(f, 1, memory_order_acquire);"));
    assert!(!stale("atomic_store_explicit(f, 1, memory_order_acq_rel);"));
    assert!(stale("atomic_thread_fence(RELAXED); atomic_store_explicit(f, 1, RELAXED);"));
    assert!(!stale("atomic_thread_fence(memory_order_release); atomic_store_explicit(f, 1, RELAXED);"));
}

#[test]
fn a_dereference_is_not_atomic_whatever_the_type() {
    let program = litmus("C T {} P0(atomic_int *x) { *x = 1; } P1(atomic_int *x) { int r = atomic_load(x); }");
    assert!(behaviours(&program, "rc11").is_undefined());
}

#[test]
fn c11_has_mutexes_and_consume() {
    let add = "(mtx_t *m, int *x) { mtx_lock(m); *x += 1; mtx_unlock(m); }";
    let locked = behaviours(&litmus(&format!("C T {{}} P0{add} P1{add} forall x=2")), "c11");
    assert!(!locked.is_undefined() && locked.answer().unwrap().holds == Some(true));
    let races = |read: &str| {
        let text = format!(
            "C T {{}} P0(int *d, int **p) {{ *d = 1; atomic_store_explicit(p, d, memory_order_release); }} \
             P1(int *d, int **p) {{ int *q = atomic_load_explicit(p, memory_order_consume); if (q) r = {read}; }}"
        );
        behaviours(&litmus(&text), "c11").is_undefined()
    };
    assert!(!races("*q") && races("*d"));
}

#[test]
fn small_values_need_no_casts() {
    let program = litmus("C T {} P0(int *x) { int r = atomic_fetch_add(x, 1); *x = r + 1; }");
    assert!(program.to_string().contains("r := fadd_sc([x], 1)\n  [x]na := r + 1\n"), "{program}");
}

#[test]
fn bad_code_is_told_what_is_wrong() {
    for (body, expected) in [
        ("int r = atomic_laod(x);", "did you mean `atomic_load`?"),
        ("int r = READ_ONCE(*x);", "Linux kernel"),
        ("int r = atomic_load(x, memory_order_relaxed);", "`atomic_load_explicit` takes memory orders"),
        ("atomic_thread_fence(memory_order_aquire);", "did you mean `memory_order_acquire`?"),
        ("atomic_exchange_explicit(x, 1, memory_order_consume);", "only a load can consume"),
        ("int count = 0; int r = cuont;", "did you mean `count`?"),
        ("int a = 0; int r = a + a++;", "changes `a` while another uses it"),
        ("x = 1;", "store with `*x = …`"),
        ("int a; int *q = &a;", "no address in shared memory"),
        ("int a[2];", "local arrays"),
        ("float f = 1;", "expected an integer type, found `float`"),
        ("break;", "in no loop"),
        ("back: goto back;", "may only jump forward"),
        ("goto in; { in: ; }", "may only jump forward"),
        ("switch (*x) {}", "`switch` is not supported"),
        ("int r = 1", "add `;`"),
        ("__int128 r = *x; r = r << 70;", "values have 64 bits"),
    ] {
        refused(&thread(body), expected);
    }
    refused("C T {} P1() {}", "expected `P0`");
    refused("C T {} P0(int x) {}", "write `int *x`");
    refused("C T { y = 0 } P0() { *y = 1; }", "add the parameter `int *y`");
    refused("C T {} P0(int *x) {} P1(char *x) {}", "`x` is i8 here, and i32 elsewhere");
    refused("C T {} P0(atomic_int *x) { (*x)++; }", "atomic_fetch_add");
}

#[test]
fn nesting_is_bounded_and_what_is_accepted_still_reads_as_wm() {
    let shapes: [fn(usize) -> String; 7] = [
        |depth| format!("int r = {}*x{};", "(char)-(".repeat(depth), ")".repeat(depth)),
        |depth| format!("int r = *x{};", " + *x".repeat(depth)),
        |depth| format!("unsigned r = -*x; r = {}r{};", "r * (".repeat(depth), ")".repeat(depth)),
        |depth| format!("int r = {}*x;", "*x && *x ? 1 : ".repeat(depth)),
        |depth| format!("int r = {}p;", "*".repeat(depth)),
        |depth| {
            format!("int r = 0; {} continue;", "do if (r) continue; else for (;*x;r++) ".repeat(depth))
                + &" while (0);".repeat(depth)
        },
        |depth| format!("int r = buf{};", "[0]".repeat(depth)),
    ];
    for shape in shapes {
        refused(&thread(&shape(50_000)), "nests deeper");
        let source = |depth| deorder_checker::Source::new("t.litmus", thread(&shape(depth)));
        let deepest = (1..).take_while(|&depth| deorder_checker::read(&source(depth)).is_ok()).last().unwrap();
        assert!(deepest >= 10, "{}", shape(1));
        litmus(&thread(&shape(deepest)));
    }
}
