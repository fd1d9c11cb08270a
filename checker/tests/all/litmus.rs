//! Litmus tests: the parts that all languages share, and bad input.

mod assembly;
mod c;
mod compiled;
mod listings;
mod riscv;
mod writing;

use deorder_checker::frontend::Format;
use deorder_checker::{Behaviours, Model, Options, Program, Source, read, run};
use proptest::prelude::*;

use crate::language::{seeded, wm};

/// Reads a test, and holds it to printing as `.wm` that reads back equal.
#[track_caller]
fn litmus(text: &str) -> Program {
    let program = read(&Source::new("t.litmus", text)).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(wm(&program.to_string()), program, "{text}\n{program}");
    program
}

#[track_caller]
fn behaviours(program: &Program, model: &str) -> Behaviours {
    let found = run(program, &Model::builtin(model).unwrap(), &Options::default());
    let found = found.unwrap_or_else(|error| panic!("{error}\n{program}"));
    assert!(found.is_complete(), "{program}");
    found
}

/// The outcomes of a test that has no race, under its own model or else RC11.
#[track_caller]
fn outcomes(text: &str) -> Vec<String> {
    let program = litmus(text);
    let found = behaviours(&program, program.origin.model.unwrap_or("rc11"));
    assert!(!found.is_undefined(), "{text}");
    found.outcomes().iter().map(ToString::to_string).collect()
}

/// Whether the test's condition holds.
#[track_caller]
fn holds(text: &str) -> bool {
    let program = litmus(text);
    behaviours(&program, program.origin.model.unwrap_or("rc11")).answer().unwrap().holds.unwrap()
}

#[track_caller]
fn refused(text: &str, expected: &str) {
    let error = read(&Source::new("t.litmus", text)).expect_err(text).to_string();
    assert!(error.starts_with("t.litmus:") && error.contains(expected), "{text}\n{error}");
}

/// Each of `a` and `b` ends as 0 or 1, and `x` as 1.
fn two_readers(ending: &str) -> String {
    let reader = |name| format!("(atomic_int *x) {{ int {name} = atomic_load(x); }}");
    format!("C T {{}} P0(atomic_int *x) {{ atomic_store(x, 1); }} P1{} P2{} {ending}", reader("a"), reader("b"))
}

#[test]
fn a_test_observes_its_condition_and_locations_but_not_its_filter() {
    assert_eq!(outcomes(&two_readers("exists 1:a=1")), ["1:a=0", "1:a=1"]);
    assert_eq!(outcomes(&two_readers("locations [x; P2:b;] filter 1:a=2:b /\\ 1:a=1")), ["2:b=1 x=1"]);
    assert_eq!(outcomes(&two_readers("locations [0:never; untouched]")), ["0:never=0 untouched=0"]);
    assert_eq!(outcomes(&two_readers("")), ["(nothing is observed)"]);
}

#[test]
fn conditions_have_herd7s_operators_and_precedence() {
    for (ending, expected) in [
        ("exists (1:a=1 /\\ 2:b=0)", true),
        ("~exists (1:a=1 /\\ 2:b=0)", false),
        ("~ exists [x]=0", true),
        ("forall 1:a=0 \\/ 1:a=1 /\\ x=1", true),
        ("forall 1:a=0 \\/ 1:a=1 /\\ x=0", false),
        ("forall not 1:a=2 /\\ ~(x<>1) /\\ x != 0 /\\ x == 1", true),
        ("forall 1:a=1 => 2:b=1", false),
        ("exists false /\\ true => true", false),
        ("final (1:a=1); with tso: exists;", true),
        ("observed 1:a=2; x=1; and 1:a=1; 2:b=0;", true),
        ("observed 1:a=2; x=1; and 1:a=1; x=0;", false),
        ("(1:a=2) << show 0 >>", false),
    ] {
        assert_eq!(holds(&two_readers(ending)), expected, "{ending}");
    }
    let long: Vec<String> = (0..2000).map(|value| format!("1:a={value}")).collect();
    assert!(holds(&two_readers(&format!("forall {}", long.join(" \\/ ")))));
}

#[test]
fn headers_may_hold_notes_and_comments() {
    let text = "// first\nC S+rel.litmus (Short) \"a { brace\"\nCycle={ Rfe\n(* a (* nested { *) one *)\n{ x=3 }\n\
                P0(int *x) { (* herd's *) int r = (*x) /* C's */; // and C++'s\n }\nlocations [0:r] (* done *)";
    assert_eq!(outcomes(text), ["0:r=3"]);
    assert_eq!(litmus(text).origin.title.as_deref(), Some("S+rel"));
    assert_eq!(Format::of(&Source::new("<stdin>", text)), Format::Litmus);
    assert_eq!(Format::of(&Source::new("<stdin>", "thread { C := 1 }")), Format::Wm);
}

#[test]
fn names_that_wm_reserves_or_that_clash_are_changed() {
    let text = "C T {} P0(int *thread) { int x = 1; int skip = 2; int _t1 = 5; *thread = *thread + x + skip; } \
                P1(int *x) { *x = 7; } locations [0:x; 0:skip; 0:_t1; x; thread]";
    assert_eq!(outcomes(text), ["0:_t1=5 0:skip_=2 0:x=1 thread_=3 x=7"]);
}

#[test]
fn bad_frames_are_told_what_is_wrong() {
    refused("MIPS T {}", "1:1: MIPS litmus tests are not supported");
    refused("AArch46 T {}", "did you mean `AArch64`?");
    refused("C\n{}", "the test has no name");
    refused("C T\n", "no initial state");
    refused("C T (* {}", "never ends");
    refused("C T { x=1; x=2 } P0() {}", "another initial value");
    refused("C T { int x[2] = {1,2,3} } P0() {}", "too few cells");
    refused("C T { int x[65536]; y=0 } P0() {}", "limit of 65536 cells");
    refused("C T { 3:r=1 } P0() {}", "no such thread");
    refused("C T { x=99999999999999999999 } P0() {}", "not a 64-bit number");
    refused(&two_readers("exists 3:a=1"), "its last thread is P2");
    refused(&two_readers("exists x[1]=1"), "no cell of `x`");
    refused(&two_readers("exists x=1 exists x=2"), "expected the end of the test");
    refused(&two_readers(&format!("exists {}x=1", "(".repeat(100_000))), "nests deeper");
}

const SAMPLES: [&str; 5] = [
    include_str!("../../../examples/litmus/mp.litmus"),
    include_str!("../../../examples/litmus/counter.litmus"),
    include_str!("../../../examples/litmus/mp-power.litmus"),
    include_str!("../../../examples/litmus/mp-aarch64-broken.litmus"),
    include_str!("../../../examples/litmus/sb-x86.litmus"),
];

proptest! {
    #![proptest_config(seeded(3000))]

    /// `litmus` checks whatever is still accepted.
    #[test]
    fn a_damaged_test_is_refused_in_place_or_still_prints_as_wm(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), 0..3), 1..3),
    ) {
        let mut pieces: Vec<&str> = SAMPLES[sample].split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for (at, from, edit) in edits {
            let (at, other) = (at.index(pieces.len()), *from.get(&pieces));
            match edit {
                0 => _ = pieces.remove(at),
                1 => pieces.insert(at, other),
                _ => pieces[at] = other,
            }
        }
        match read(&Source::new("t.litmus", pieces.concat())) {
            Ok(_) => _ = litmus(&pieces.concat()),
            Err(error) => prop_assert!(error.diagnostics()[0].place.is_some(), "{error}"),
        }
    }
}

#[test]
fn a_register_that_x86_tests_lack_is_no_location() {
    for register in ["AH", "RAX", "XMM0"] {
        let text = format!("X86 t\n{{ }}\nP0;\nMOV [x],{register};\nexists (x=0)");
        let error = read(&Source::new("t.litmus", text)).unwrap_err().to_string();
        assert!(error.contains("expected a location or a register"), "{error}");
    }
}
