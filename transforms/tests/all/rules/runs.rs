//! Runs of statements, computed modes, branches and loops: what they match, and what is verified of them.

use deorder_checker::{Options, Verdict};
use deorder_transforms::context::{Bounds, Finding, Search};
use deorder_transforms::verify;

use super::rewriter::applied;
use super::{model, rewrite};

const SINK: &str = r#"from: "[$x]na := $v; $S; $r := [$y]acq", to: "$S; $r := [$y]acq; [$x]na := $v""#;
const REUSE: &str = r#"from: "$a := [$x]na; $S; $b := [$x]na", to: "$a := [$x]na; $S; $b := $a""#;
const RAISE: &str = r#"from: "$S; $a := [$x]na", to: "$a := [$x]na; $S""#;
const HOIST: &str =
    r#"from: "while $c { $S; $a := [$x]na; $T }", to: "if $c { _t := [$x]na }; while $c { $S; $a := _t; $T }""#;

/// What the rule with these keys makes of one thread, or why it refuses.
fn result(keys: &str, thread: &str) -> String {
    let text = applied(rewrite(keys).unwrap().get("r").unwrap(), &format!("init {{ buf[2] }} thread {{ {thread} }}"));
    text.strip_prefix("init { buf[2] } thread { ").and_then(|rest| rest.strip_suffix(" }")).unwrap_or(&text).to_owned()
}

fn finding(keys: &str, name: &str) -> Finding {
    let (model, options) = (&model(name), &Options::default());
    let search =
        Search { source_model: model, target_model: model, bounds: Bounds::default(), conditions: &[], options };
    verify::finding(rewrite(keys).unwrap().get("r").unwrap(), &search).unwrap()
}

#[test]
fn a_run_takes_any_statements_between_its_neighbours() {
    for between in ["", "c := a + 1; ", "if a { [z]rlx := 1 }; while c < 2 { c := c + 1; if c { break } }; "] {
        let found = result(REUSE, &format!("a := [x]na; {between}b := [x]na"));
        assert_eq!(found, format!("a := [x]na; {between}b := a"));
    }
    assert_eq!(result(REUSE, "a := [x]na; c := [y]na; b := [x]na"), "a := [x]na; c := [y]na; b := a");
}

#[test]
fn a_run_at_the_edge_of_a_pattern_takes_all_that_it_may() {
    let sink = r#"from: "[$x]na := $v; $S", to: "$S; [$x]na := $v", where: "release, $x not in $S""#;
    assert_eq!(
        result(sink, "[x]na := 1; a := [y]rlx; b := [z]acq; fence_rel"),
        "a := [y]rlx; b := [z]acq; [x]na := 1; fence_rel"
    );
    assert!(result(sink, "[x]na := 1; fence_rel").contains("does not hold for $S = { fence_rel }"));
    let raise = format!(r#"{RAISE}, where: "acquire not in $S""#);
    assert_eq!(
        result(&raise, "fence_acq; [y]rlx := 1; [z]rel := 1; a := [x]na"),
        "fence_acq; a := [x]na; [y]rlx := 1; [z]rel := 1"
    );
}

#[test]
fn each_limit_keeps_out_just_what_it_names() {
    for (limit, admitted, refused) in [
        ("acquire not in $S", "[y]sc := 1; fence_rel", "c := [y]sc"),
        ("acq ∉ $S", "c := fadd_rel([y], 1)", "c := cas_rel_acq([y], 0, 1)"),
        ("release not in $S", "c := [y]sc", "if c { fence_acqrel }"),
        ("sc not in $S", "fence_acqrel", "[y]sc := 1"),
        ("atomic not in $S", "[y]na := 1; fence_sc", "c := [y]rlx"),
        ("W, RMW.rlx not in $S", "c := fadd_acq([y], 1)", "c := fadd_rlx([y], 1)"),
        ("$S in {R.na, F}", "c := [y]na; fence_sc", "c := [y]rlx"),
        ("$S ⊆ {}", "c := 1", "fence_acq"),
        ("true", "c := [y]sc", "asm { c := [y] }"),
        ("W.nt not in $S", "asm { c := [y] }", "asm { [y] :=nt 1 }"),
        ("$x not in $S", "[y]na := 1; [p]na := 1", "[x]na := 1"),
        ("$x not in $S", "p := &y; [p]na := 1", "p := &x; [p]na := 1"),
        ("$a not in $S", "c := 1", "c := a"),
        ("terminates($S)", "if c { [buf + 1]na := c / 2 }", "while c { c := 0 }"),
        ("terminates($S)", "c := 1", "assume c"),
        ("terminates($S)", "c := 1", "c := 1 / c"),
        ("terminates($S)", "c := 1", "[buf + c]na := 1"),
        ("terminates($S)", "c := 1", "[buf + 2]na := 1"),
        ("acquire not in $S || release not in $S", "fence_acq; fence_acq", "fence_rel; fence_acq"),
    ] {
        let reuse = |between: &str| {
            result(&format!(r#"{REUSE}, where: "{limit}""#), &format!("a := [x]na; {between}; b := [x]na"))
        };
        assert!(reuse(admitted).ends_with("b := a"), "{limit} refuses {admitted}: {}", reuse(admitted));
        assert!(reuse(refused).contains("does not apply"), "{limit} admits {refused}");
    }
}

#[test]
fn a_run_uses_no_register_that_the_rule_moves_across_it() {
    let pointer = r#"from: "$p := [$x]na; $S; fence_sc", to: "$p := [$x]na; $S", where: "$x not in $S""#;
    for (keys, thread, reason) in [
        (REUSE, "a := [x]na; a := a + 1; b := [x]na", "$S writes register `a`"),
        (REUSE, "a := [buf + i]na; i := 1; b := [buf + i]na", "$S writes register `i`"),
        (RAISE, "c := a; a := [x]na", "$S reads register `a`"),
        (RAISE, "a := 1; a := [x]na", "$S writes register `a`"),
        (SINK, "[x]na := c; c := 1; a := [y]acq", "$S writes register `c`"),
        (HOIST, "while a == 0 { a := [x]na }", "$c depends on register `a`"),
        (HOIST, "while i < 2 { a := [buf + i]na; i := i + 1 }", "$T writes register `i`"),
        (pointer, "p := [p]na; [p + 1]na := 1; fence_sc", "$x depends on register `p`"),
    ] {
        let found = result(keys, thread);
        assert!(found.contains(reason), "{thread}: {found}");
    }
}

#[test]
fn a_run_holds_no_jump_out_of_it_and_nothing_unordered() {
    for (thread, reason) in [
        ("while c { a := [x]na; if c { break }; b := [x]na }", "would leave $S"),
        ("l: while c { a := [x]na; while c { continue l }; b := [x]na }", "would leave $S"),
        ("a := [x]na; par { [y]na := 1 } { [z]na := 1 }; b := [x]na", "$S does not stand for"),
        ("a := [x]na; lock([m]); b := [x]na", "$S does not stand for"),
    ] {
        assert!(result(REUSE, thread).contains(reason), "{thread}: {}", result(REUSE, thread));
    }
}

#[test]
fn a_run_that_is_written_twice_stands_for_the_same_statements() {
    let merge = r#"from: "if $c { $S; $T } else { $U; $T }", to: "if $c { $S } else { $U }; $T""#;
    assert_eq!(result(merge, "if c { a := 1; b := 2 } else { b := 2 }"), "if c { a := 1 }; b := 2");
    let same = r#"from: "if $c { $S } else { $S }", to: "$S""#;
    assert!(result(same, "if c { a := 1 } else { a := 2 }").contains("cannot be two different runs"));
}

#[test]
fn a_loop_keeps_its_comments() {
    let text = "thread {\n  while i < 2 { // twice\n    a := [x]na // invariant\n    i := i + a // step\n  }\n}\n";
    let expected = "thread {\n  if i < 2 { _t := [x]na }\n  while i < 2 { // twice\n    a := _t // invariant\n    i := i + a // step\n  }\n}\n";
    assert_eq!(applied(rewrite(HOIST).unwrap().get("r").unwrap(), text), expected);
}

#[test]
fn a_replacement_computes_modes() {
    for (to, thread, expected) in [
        ("$r := [$x]read($o)", "a := xchg_acqrel([x], 1)", "a := [x]acq"),
        ("$r := 0; [$x]write($o) := $v", "a := xchg_acq([x], 1)", "a := 0; [x]rlx := 1"),
        ("$r := $f_join($o, acq)([$x], $v)", "a := fadd_rel([x], 1)", "a := fadd_acqrel([x], 1)"),
        ("fence_join(write($o), acq_rel); $r := 0", "a := xchg_sc([x], 1); b := [x]na", "fence_sc; a := 0"),
        ("$r := cas_join($o,rel)_read($o)([$x], 0, $v)", "a := xchg_rlx([x], 1)", "a := cas_rel([x], 0, 1)"),
        ("fence_read($o); $r := 0", "a := xchg_rel([x], 1)", "a mode that it cannot have"),
    ] {
        let found = result(&format!(r#"from: "$r := $f_$o([$x], $v)", to: "{to}""#), thread);
        assert!(found.contains(expected), "{to}: {found}");
    }
}

#[test]
fn each_mistake_about_runs_and_modes_names_its_cause() {
    let ways = "(R ∉ $S || W ∉ $S) && ".repeat(9);
    for (keys, cause) in [
        (format!(r#"{REUSE}, where: "acquire in $S""#), "can only limit"),
        (format!(r#"{REUSE}, where: "!terminates($S)""#), "can only limit"),
        (format!(r#"{REUSE}, where: "aquire not in $S""#), "did you mean `acquire`?"),
        (format!(r#"{REUSE}, where: "W.acq not in $S""#), "a store cannot have mode `acq`"),
        (format!(r#"{REUSE}, where: "acquire not in $x""#), "stands for a run"),
        (format!(r#"{REUSE}, where: "$y not in $S""#), "a location, a value or a register of `from`"),
        (format!(r#"{REUSE}, where: "$S == $S""#), "runs cannot be compared"),
        (format!(r#"{REUSE}, where: "$S in {{R""#), "expected `}`"),
        (format!(r#"{REUSE}, where: "{ways}true""#), "more than 256 ways"),
        (r#"from: "fence_sc", to: "$S""#.to_owned(), "`$S` is not bound"),
        (r#"from: "$S; a := $S", to: skip"#.to_owned(), "it is a run of statements"),
        (r#"from: "$S; fence_sc", to: "par { $S } { fence_sc }""#.to_owned(), "cannot stand inside `par`"),
        (r#"from: "fence_$o; fence_read($o)", to: skip"#.to_owned(), "`from` cannot compute a mode"),
        (r#"from: "fence_$o", to: "fence_join($o)""#.to_owned(), "computes no mode"),
        (r#"from: "fence_$o", to: "fence_read($o""#.to_owned(), "computes no mode"),
        (r#"from: "[$x]$o := $v", to: "[$x]write($v) := 1""#.to_owned(), "`$v` is used as a mode"),
    ] {
        let message = rewrite(&keys).unwrap_err();
        assert!(message.starts_with("r.yaml:3:") && message.contains(cause), "no {cause:?} in {message}");
    }
}

#[test]
fn whatever_a_condition_forgets_of_a_run_refutes_the_rule() {
    let dead = r#"from: "[$x]na := $v; $S; [$x]na := $w", to: "$S; [$x]na := $w""#;
    for (keys, limit) in [
        (SINK, "$x != $y && $x not in $S"),
        (SINK, "$x != $y && release, sc not in $S"),
        (REUSE, "$x, sc not in $S"),
        (dead, "$x, sc not in $S"),
        (RAISE, "$x, acquire, sc not in $S"),
        (r#"from: "fence_sc; $S", to: "fence_sc""#, "$S in {}"),
        (r#"from: "fence_sc; $S; $T", to: "fence_sc; $T; $S""#, "$S, $T in {}"),
        // The value may be a division, which the run keeps the source from reaching.
        (r#"from: "$S; $r := $v", to: "$r := $v; $S""#, "$S in {}"),
        (HOIST, "$x, acquire, sc not in $S, $T"),
    ] {
        assert_eq!(
            finding(&format!(r#"{keys}, where: "{limit}""#), "rc11").verdict,
            Verdict::Unsound,
            "{keys}: {limit}"
        );
    }
}
