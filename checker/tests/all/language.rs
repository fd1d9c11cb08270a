//! The `.wm` language: reading, printing, and what bad text is told.

use deorder_checker::generate::Shape;
use deorder_checker::program::{BinaryOp, Expr, Kind, Mode, StmtKind, Thread, UnaryOp, Width};
use deorder_checker::{Model, Options, Program, Source, read, run};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::strategy::any_programs;

pub fn wm(text: &str) -> Program {
    read(&Source::new("test.wm", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `cases` runs of a property, the same ones each time.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn outcomes(text: &str) -> Vec<String> {
    let behaviours = run(&wm(text), &Model::builtin("rc11ex86").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.is_complete() && !behaviours.is_undefined(), "{text}");
    behaviours.outcomes().iter().map(ToString::to_string).collect()
}

fn is_complete(text: &str) -> bool {
    run(&wm(text), &Model::builtin("rc11ex86").unwrap(), &Options::default()).unwrap().is_complete()
}

#[track_caller]
fn refused(text: &str, expected: &str) {
    let result =
        read(&Source::new("t.wm", text)).and_then(|program| run(&program, &Model::builtin("sc")?, &Options::default()));
    let error = result.expect_err(text).to_string();
    assert!(error.contains(expected), "{text}\n{error}");
}

const EVERY_FORM: &str = "\
init { x = -1, buf[3] = { 1, 2, 0 }, zeros[2], p = &buf + 1 }
thread {
  a := [x]acq
  q := [p]con
  b := [q - 1]rlx
  [buf + a * 2]rel := i32(a) ? -b : ult(a, ~b)
  c := cas_rel_acq([x], 0, 1)
  fadd_acqrel<u8>([x], 1)
  d := choose(0, 1)
  [(never_written)]na := &x
  asm { [x] :=nt 1 }
  asm { e := xchg([x], 2) }
  asm { sfence }
  asm { mfence }
}
thread {
  outer: while a < 3 {
    done: {
      if a == 1 {
        break done
      } else {
        continue outer
      }
    }
    assume !(a || 0)
    break
  }
  par { f := exclusive [x]A } { exclusive [x]plain := 1 }
  fence_dmb_ld
  lock([m])
  unlock([m])
  skip
}
observe 0:a, second = 1:a, buf[1]
filter 0:a != 2
~exists second == 1 && p == &x
";

#[test]
fn every_form_prints_as_it_was_read() {
    assert_eq!(wm(EVERY_FORM).to_string(), EVERY_FORM);
}

fn expressions() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![
        any::<i64>().prop_map(Expr::Int),
        (-2..3i64).prop_map(Expr::Int),
        Just(Expr::register("a")),
        Just(Expr::register("b")),
        Just(Expr::address("x"))
    ];
    let unary =
        vec![UnaryOp::Negate, UnaryOp::Not, UnaryOp::Complement, UnaryOp::Cast(Width { bits: 8, signed: false })];
    leaf.prop_recursive(5, 24, 3, move |inner| {
        prop_oneof![
            1 => (prop::sample::select(unary.clone()), inner.clone()).prop_map(|(op, e)| Expr::unary(op, e)),
            4 => (prop::sample::select(BinaryOp::all().collect::<Vec<_>>()), inner.clone(), inner.clone()).prop_map(|(op, a, b)| Expr::binary(op, a, b)),
            2 => (inner.clone(), inner.clone()).prop_map(|(a, b)| Expr::binary(BinaryOp::Sub, a, b)),
            1 => (inner.clone(), inner.clone(), inner).prop_map(|(a, b, c)| Expr::select(a, b, c)),
        ]
    })
}

fn of_every_kind(seed: u64) -> Program {
    let kinds: Vec<_> = Kind::ALL.iter().flat_map(|&kind| kind.modes().iter().map(move |&mode| (kind, mode))).collect();
    Shape { par: true, events: 12, ..Shape::new(&kinds) }.program(seed)
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn expressions_and_addresses_round_trip(value in expressions(), address in expressions()) {
        let access = deorder_checker::program::Access::new(address, Mode::Rlx);
        let body = vec![StmtKind::Store { access, value }.into(), StmtKind::Assign { register: "a".into(), value: Expr::Int(1) }.into()];
        let program = Program::new(vec![Thread::new(body)]);
        prop_assert_eq!(wm(&program.to_string()), program);
    }

    #[test]
    fn programs_round_trip(program in any_programs(of_every_kind)) {
        prop_assert_eq!(&wm(&program.to_string()), &*program);
    }
}

#[test]
fn other_spellings_mean_the_same() {
    assert_eq!(
        wm(
            "thread\n{ a ≔ [x]Acquire; [y]SeqCst := 0x1; b := cas_acq_rel_relaxed([x], 0, 1)\n c := cas_acq_rel([x], 0, 1); fence_seq_cst\n if a ≠ 1 { skip }\n else if true { skip } }"
        ),
        wm(
            "thread { a := [x]acq; [y]sc := 1; b := cas_acqrel_rlx([x], 0, 1); c := cas_acqrel_acq([x], 0, 1); fence_sc; if a != 1 { skip } else { if 1 { skip } } }"
        ),
    );
}

#[test]
fn operators_are_those_of_c_and_wrap() {
    let text = "thread { a := 1 + 2 * 3 - 4 - 1; b := 1 | 2 == 2 << 0; c := 0x7fffffffffffffff + 1 < 0; d := -7 / 2; e := -7 % 2; f := 0 && 1 / 0; g := u8(-1); h := i8(200); i := ushr(-1, 63); j := -8 >> 1 }";
    assert_eq!(outcomes(text), ["a=2 b=1 c=1 d=-3 e=-1 f=0 g=255 h=-56 i=1 j=-4"]);
    assert_eq!(
        outcomes("init { x = 255 } thread { fadd_rlx<u8>([x], 2); fnand_rlx([y], 0); a := for_rlx([z], 6) }"),
        ["a=0 x=1 y=-1 z=6"]
    );
}

#[test]
fn outcomes_name_registers_cells_and_pointers() {
    let text = "init { buf[2] = { 5, 6 }, p = &x } thread { a := [p]rlx; [a]rlx := 1; _t := 1 } thread { a := &buf + 1; b := [a]rlx; [_y]rlx := 1 }";
    assert_eq!(outcomes(text), ["0:a=&x 1:a=&buf[1] b=6 buf[0]=5 buf[1]=6 p=&x x=1"]);
    assert_eq!(outcomes("init { z = 5 } thread { c := z; z := 1 }"), ["c=5 z=1"]);
}

#[test]
fn observe_narrows_and_filter_selects() {
    let threads = "thread { [x]rlx := 1; [y]rlx := 1 } thread { a := [y]rlx; _b := [x]rlx }";
    assert_eq!(outcomes(&format!("{threads} observe a\nexists _b == 1")), ["a=0", "a=1"]);
    assert_eq!(outcomes(&format!("{threads} observe b = _b\nfilter a == _b && a == 1")), ["b=1"]);
}

#[test]
fn spin_loops_are_exact() {
    let writer = "thread { [d]na := 1; [f]rlx := 2; [f]rel := 1 }";
    for spin in [
        "while a != 1 { a := [f]acq }",
        "while 1 { a := [f]acq; if a == 1 { break } }",
        "while a != 1 { a := cas_acq([f], 1, 1) }",
        "while a != 1 { while a != 1 { a := [f]rlx }; fence_acq }",
    ] {
        assert_eq!(outcomes(&format!("{writer} thread {{ {spin}; b := [d]na }}")), ["a=1 b=1 d=1 f=1"], "{spin}");
    }
}

#[test]
fn an_idle_iteration_may_race_with_what_follows_the_loop() {
    let program = wm("thread { while 1 { _f := [f]rlx; if _f == 1 { break }; _r := [d]na }; [g]rlx := 1 }
         thread { [f]rlx := 1; _g := [g]rlx; if _g == 1 { [d]na := 1 } }");
    let behaviours = run(&program, &Model::builtin("rc11").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.is_undefined() && behaviours.is_complete());
}

#[test]
fn an_idle_iteration_may_take_a_reservation() {
    let program = wm(
        "thread { while 1 { _f := [y]plain; if _f == 1 { break }; _a := exclusive [x]plain }; exclusive [x]plain := 1 }
         thread { [y]plain := 1 }",
    );
    let behaviours = run(&program, &Model::builtin("armv8").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.outcomes().len() == 1 && behaviours.is_complete());
}

#[test]
fn an_iteration_that_breaks_a_dependency_is_not_idle() {
    let program = wm(
        "thread { a := [x]plain; _v := a; while 1 { _f := [f]plain; if _f == 1 { break }; _v := 1 }; [y]plain := _v }
         thread { b := [y]plain; fence_dmb; [x]plain := 1 }
         thread { [f]plain := 1 }
         observe a, b",
    );
    let behaviours = run(&program, &Model::builtin("armv8").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.outcomes().iter().any(|outcome| outcome.to_string() == "a=1 b=1"));
}

#[test]
fn a_loop_that_changes_something_is_no_spin_loop() {
    let writer = "thread { [f]rel := 1 }";
    assert!(!is_complete(&format!("{writer} thread {{ while a == 0 {{ a := [f]acq; tries := tries + 1 }} }}")));
    assert!(!is_complete(&format!("{writer} thread {{ while a == 0 {{ a := [f]acq; [x]rlx := 1 }} }}")));
    // The value that the iteration before last read reaches the outcome.
    let text = "thread { [f]rlx := 2; [f]rlx := 1 } thread { while a != 1 { last := a; a := [f]rlx } } observe last";
    assert_eq!(outcomes(text), ["last=0", "last=2"]);
}

#[test]
fn endless_loops_are_inconclusive_and_counted_ones_finish() {
    for body in ["while 1 { }", "while 1 { a := [x]rlx }", "while a == 0 { skip }", "while i >= 0 { i := i + 1 }"] {
        assert!(!is_complete(&format!("thread {{ {body} }}")), "{body}");
    }
    assert_eq!(outcomes("thread { while i < 100 { i := i + 1; [x]rlx := i } }"), ["i=100 x=100"]);
}

#[test]
fn a_race_counts_in_an_execution_that_never_finishes() {
    let program = wm("thread { [x]na := 1; assume 0 } thread { a := [x]na }");
    let behaviours = run(&program, &Model::builtin("rc11").unwrap(), &Options::default()).unwrap();
    assert!(behaviours.is_undefined() && behaviours.outcomes().is_empty());
}

#[test]
fn bad_text_is_located_and_told_the_fix() {
    refused("", "t.wm:1:1: the program has no thread");
    refused("thread {\n  a := [x]rel\n}", "t.wm:2:11: a load cannot have mode `rel` (choose from na, rlx, acq, sc)");
    refused("thread { [x]rlz := 1 }", "did you mean `rlx`?");
    refused("thread { [x] := 1 }", "this store needs a mode");
    refused("thread { a = 1 }", "assign with `:=`");
    refused("thread { a := 1\nthread { }", "t.wm:1:8: this block is never closed");
    refused("thraed { }", "did you mean `thread`?");
    refused("thread { a := 1 + [x]rlx }", "an expression cannot read memory");
    refused("thread { asm { a := [x]acq } }", "an assembly load has no mode");
    refused("thread { sfence }", "write `asm { sfence }`");
    refused("thread { a := cas_rel_rel([x], 0, 1) }", "cannot have mode `rel`");
    refused("thread { [x]rlx := 1 }\nthread { x := 1 }", "t.wm:2:10: `x` is used as a register here");
    refused("thread { while 1 { par { break } { } } }", "inside no loop");
    refused("thread { par { a := 1 } { b := a } }", "one block of `par` writes `a`");
    refused("thread { a := 1 } thread { a := 2 } exists a == 1", "as in `0:a`");
    refused("thread { abc := 1 } observe abd", "did you mean `abc`?");
    refused("thread { [buf + 2]rlx := 1 }", "init { buf[3] }");
    refused(
        "init { buf[2] } thread { i := 2; [buf + i]rlx := 1 }",
        "t.wm:1:34: in some execution, this accesses memory outside its array",
    );
    refused("thread { a := [x]rlx; b := 1 / a }", "divides by zero");
    refused("thread { a := 99999999999999999999 }", "not a 64-bit number");
    refused("init { x[9999999] } thread { }", "limit of 65536 cells");
}

#[test]
fn deep_nesting_is_refused() {
    let work = || {
        for body in [
            "a := ".to_owned() + &"(".repeat(100_000),
            "a := 1".to_owned() + &" + 1".repeat(100_000),
            "if 1 { ".repeat(100_000),
        ] {
            refused(&format!("thread {{ {body} }}"), "nest deeper than the limit");
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(work).unwrap().join().unwrap();
}
