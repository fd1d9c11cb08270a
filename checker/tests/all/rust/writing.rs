use deorder_checker::frontend::rust::write;
use deorder_checker::generate::Shape;
use deorder_checker::program::{BinaryOp, StmtKind, UpdateOp, walk_mut};
use deorder_checker::{Model, Program};
use proptest::prelude::*;

use super::{behaviours, outcomes, rust};
use crate::language::{seeded, wm};
use crate::strategy::programs;

#[track_caller]
fn round_trip(program: &Program) {
    let text = write(program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    let read = rust(&text);
    assert_eq!(behaviours(&read).is_undefined(), behaviours(program).is_undefined(), "{program}{text}");
    assert_eq!(outcomes(&read), outcomes(program), "{program}{text}");
}

/// A program that Rust can express, which has no `assume`.
fn in_rust(seed: u64) -> Program {
    let mut kinds = Model::builtin("rc11ex86").unwrap().kinds().to_vec();
    kinds.retain(|(_, mode)| mode.is_asm() || ["na", "rlx", "acq", "rel", "acqrel", "sc"].contains(&mode.name()));
    let mut program = Shape::new(&kinds).program(seed);
    for thread in &mut program.threads {
        walk_mut(&mut thread.body, &mut |stmt| {
            if matches!(stmt.kind, StmtKind::Assume(_)) {
                stmt.kind = StmtKind::Skip;
            }
        });
    }
    program
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn random_programs_keep_their_outcomes(program in programs(in_rust)) {
        round_trip(&program);
    }
}

#[test]
fn every_operator_and_update_keeps_its_value() {
    let mut body = "p := [x]rlx; q := [y]rlx".to_owned();
    for (number, op) in BinaryOp::all().enumerate() {
        for (side, (left, right)) in [("p", "q"), ("q", "-5000000000"), ("-3", "q")].into_iter().enumerate() {
            let symbol = op.symbol();
            let value = if op.precedence().is_some() {
                format!("{left} {symbol} {right}")
            } else {
                format!("{symbol}({left}, {right})")
            };
            body += &format!("; r{number}_{side} := {value}");
        }
    }
    body += "; s := u8(p) + i8(p * 100) + u5(~p) + i3(-q) + (p < q ? 1 : 2) + !p";
    for op in UpdateOp::ALL.map(UpdateOp::name) {
        body +=
            &format!("; {op}_rlx([a{op}], p); {op}_rel<u8>([b{op}], 300); asm {{ t{op} := {op}<i16>([c{op}], p) }}");
    }
    let (program, text) =
        (wm(&format!("init {{ x = -7, y = 3 }} thread {{ {body} }}")), |program: &Program| outcomes(program).join(""));
    // A division can panic in Rust, and here it does not.
    assert_eq!(text(&rust(&write(&program).unwrap())).replace(" panicked=0", ""), text(&program));
}

#[test]
fn control_flow_waits_arrays_and_awkward_names_survive() {
    round_trip(&wm(
        "thread { while 1 { inner: { a := [x]acq; if a == 1 { break }; if a == 2 { break inner }; continue } } }
                    thread { [x]rel := 1 }",
    ));
    round_trip(&wm("thread { a := [x]acq; assume a == 1; b := [d]na } thread { [d]na := 5; [x]rel := 1 }"));
    round_trip(&wm("init { buf[2] = { 3, 4 } } thread { a := fadd_rlx<i32>([buf + 1], 2147483647); [buf]na := 1 }"));
    round_trip(&wm(
        "thread { type := [fn]rlx; [scope]rlx := type; old := cas_sc([Ordering], 0, 1); _h := 2 } observe old, fn, scope",
    ));
}

#[test]
fn what_rust_cannot_express_is_refused() {
    let cases = [
        ("thread { par { [x]rlx := 1 } { [y]rlx := 1 } }", "1:10: Rust cannot express `par`"),
        ("thread { a := choose(1, 2) }", "`choose`"),
        ("thread { a := 1; assume a }", "`assume`"),
        ("thread { a := [x]con }", "mode `con`"),
        ("thread { fence_lwsync }", "mode `lwsync`"),
        ("thread { [p]rlx := &x }", "1:10: deorder cannot write pointers"),
        ("thread { a := 1 } filter a == 1", "`filter`"),
    ];
    for (text, message) in cases {
        let error = write(&wm(text)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
