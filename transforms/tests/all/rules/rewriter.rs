//! What suites/rules cannot say of the rewriter: reasons, spans, text and names.

use deorder_checker::{Options, Source, Verdict, check, run};
use deorder_transforms::rewrite;
use deorder_transforms::rule::{Rule, Rules};

use super::{SHIPPED, model, program, rewrite};

/// The text after the rule has been applied everywhere, or why it cannot be.
pub fn applied(rule: &Rule, text: &str) -> String {
    let source = program(text);
    let places = rule.places(&source, &model("rc11ex86"));
    match rewrite::disjoint(&places.rewrites) {
        none if none.is_empty() => places.nowhere(rule, &source).to_string(),
        chosen => rewrite::text(&source, &chosen, &rewrite::apply(&source, &chosen)).unwrap(),
    }
}

#[test]
fn a_refusal_says_which_condition_failed_and_where() {
    for (rule, text, reason) in [
        ("forward-store", "[x]rlx := 1; a := [x]sc", "`$p <= acq` does not hold for $p = sc"),
        ("merge-loads", "a := [x]rlx; b := [y]rlx", "[x] and [y] are different locations"),
        ("reorder", "a := [x]rlx; [y]rlx := 1", "R.rlx; W.rlx: `($o1 == na || $o2 == na)` does not hold"),
        ("reorder", "a := [x]na; [y]na := a", "register `a`"),
        ("reorder", "a := [x]na; if a { }", "control flow"),
        ("reorder", "a := [x + i]rlx; b := [x]rlx", "may be the same location"),
        ("reorder", "a := [x]rlx; b := [y]rlx }\nthread { [z]rlx := 1; [z]sc := 2", "requires `no-mixed-sc`"),
        ("merge-rmws", "a := fadd_rlx([x], 1); b := fadd_rlx([x], a)", "$w depends on register `a`"),
        ("promote", "[z + i]rlx := 1", "not statically known"),
        ("sequentialize-nitia", "asm { a := [x + i] } }\nthread { [y]rlx := 1", "not statically known"),
    ] {
        let message = applied(SHIPPED.get(rule).unwrap(), &format!("\nthread {{ {text} }}"));
        let line = if reason.contains("mixed") { 3 } else { 2 };
        assert!(
            message.starts_with(&format!("p.wm:{line}:")) && message.contains(reason),
            "no {reason:?} in {message}"
        );
    }
}

#[test]
fn comments_and_layout_stay() {
    let text = "// top\nthread {\n    [x]rlx := 1\n    [x]rlx := 2 // kept\n    [y]rlx := 1; [y]rlx := 2\n}\n";
    let expected = "// top\nthread {\n    [x]rlx := 2 // kept\n    [y]rlx := 2\n}\n";
    assert_eq!(applied(SHIPPED.get("merge-stores").unwrap(), text), expected);
}

#[test]
fn a_replacement_has_the_span_of_what_it_replaces() {
    let source = program("thread {\n[x]rlx := 1\na := [x]rlx\n[y]rlx := 1\n}");
    for (rule, lines) in [("forward-store", [2, 3, 4]), ("strengthen", [2, 3, 4]), ("promote", [2, 3, 4])] {
        let target = SHIPPED.get(rule).unwrap().apply(&source, &model("rc11")).unwrap();
        let found: Vec<_> = target.threads[0].body.iter().filter_map(|stmt| target.origin.line(stmt.span)).collect();
        assert_eq!(found, lines, "{rule}");
    }
}

#[test]
fn an_unused_register_is_one_that_nothing_reads_or_observes() {
    let rules = rewrite(r#"from: "$_r := xchg_rlx([$x], $v)", to: "[$x]rlx := $v""#).unwrap();
    let result = |text| applied(rules.get("r").unwrap(), text);
    assert_eq!(result("thread { _t := xchg_rlx([x], 1) }"), "thread { [x]rlx := 1 }");
    assert_eq!(result("thread { xchg_rlx([x], 1) }"), "thread { [x]rlx := 1 }");
    assert_eq!(result("thread { a := xchg_rlx([x], 1) } observe x"), "thread { [x]rlx := 1 } observe x");
    for text in [
        "thread { a := xchg_rlx([x], 1) }",
        "thread { _t := xchg_rlx([x], 1); a := _t }",
        "thread { _t := xchg_rlx([x], _t) }",
    ] {
        assert!(result(text).contains("nothing reads or observes"), "{text}");
    }
}

#[test]
fn a_pattern_does_not_swap_two_writes_of_one_register() {
    let rules =
        rewrite(r#"from: "$a := [$x]rlx; $b := [$y]rlx", to: "$b := [$y]rlx; $a := [$x]rlx", where: "$x != $y""#)
            .unwrap();
    assert!(
        applied(rules.get("r").unwrap(), "thread { a := [x]rlx; a := [y]rlx }").contains("two of the statements write")
    );
    assert!(
        applied(rules.get("r").unwrap(), "thread { a := [x + i]rlx; b := [x]rlx }").contains("not certain to hold")
    );
}

#[test]
fn joined_threads_keep_their_question_and_their_filter() {
    let text = "thread { a := 1 } thread { a := 2; b := 3 } thread { a := 4 } filter 2:a == 4\nexists 1:a == 2 && 1:b == 3 && 2:a == 4";
    let (source, sc, options) = (program(text), model("sc"), Options::default());
    let places = SHIPPED.get("sequentialize").unwrap().places(&source, &sc);
    assert_eq!(places.rewrites.len(), 3 + 2 + 3, "the interleavings of each pair");
    for target in places.rewrites.iter().map(|rewrite| program(&rewrite.apply(&source).to_string())) {
        let behaviours = run(&target, &sc, &options).unwrap();
        assert_eq!(behaviours.outcomes()[0].to_string(), "0:a=1 1:a=2 2:a=4 b=3");
        assert_eq!(behaviours.answer().unwrap().holds, Some(true));
        assert_eq!(check(&source, &sc, &target, &sc, &options).unwrap().verdict, Verdict::Sound);
    }
}

#[test]
fn threads_in_turn_are_not_interleaved() {
    let text = "version: 1\nrules: [{ name: r, kind: sequentialize, requires: in-turn }]";
    let rules = Rules::parse(&Source::new("r.yaml", text)).unwrap();
    let places = rules.get("r").unwrap().places(&program("thread { a := 1; b := 1 } thread { c := 1 }"), &model("sc"));
    let ways: Vec<String> = places.rewrites.iter().map(|rewrite| rewrite.description()).collect();
    assert_eq!(ways, ["thread 0, then thread 1", "thread 1, then thread 0"]);
}

/// Quadratic work would take hours here.
#[test]
fn long_programs_are_rewritten_everywhere() {
    let body: String = (0..10_000).map(|n| format!("[x{n}]rlx := 1; a{n} := [x{n}]rlx\n")).collect();
    let (source, rc11) = (program(&format!("thread {{ {body} }} thread {{ b := [y]rlx }}")), model("rc11"));
    for (name, rewrites) in
        [("forward-store", 10_000), ("promote", 10_001), ("strengthen", 20_001), ("sequentialize", 1)]
    {
        let places = SHIPPED.get(name).unwrap().places(&source, &rc11);
        let chosen = rewrite::disjoint(&places.rewrites);
        assert_eq!((chosen.len(), places.complete), (rewrites, name != "sequentialize"), "{name}");
        assert_ne!(rewrite::apply(&source, &chosen), source);
    }
}
