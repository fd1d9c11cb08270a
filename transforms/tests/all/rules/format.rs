//! What rule files may say, and what is said about those that are wrong.

use deorder_checker::Source;
use deorder_transforms::rule::Rules;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{SHIPPED, model, program, rewrite, source};

/// The admitted instances of rule `r`.
fn instances(rules: &Rules, name: &str) -> Vec<String> {
    let instances = super::instances(rules.get("r").unwrap(), &model(name), false);
    instances.iter().map(|instance| instance.label.split("  ~>").next().unwrap().to_owned()).collect()
}

#[test]
fn all_mistakes_of_a_file_come_together_and_in_order() {
    let text = r#"version: 1
rules:
  - name: a
    kind: rewrite
    from: "[$x]$o := $v"
    to: "[$y]$o := $v"
    wher: "$o == rlx"
  - name: a
    kind: rewrite
    from: "$r := [$x]$o; $s := [$x]rel"
    to: "skip"
  - name: b
    kind: rewrite
    from: "$r := [$x]$o"
    to: "$r := [$o]rlx"
    where: "$o == rel && $q <= acq"
    expect: { rc111: sound }
  - name: c
    kind: deorder
    requires: [nitia]
    table: { R: { Q: true, W.acq: true } }
  - name: d
    kind: promote
    from: "skip"
"#;
    let error = Rules::parse(&Source::new("r.yaml", text)).unwrap_err();
    let expected = [
        "r.yaml:6:11: `$y` is not bound by `from`",
        "r.yaml:7:5: there is no key `wher` here (did you mean `where`?)",
        "r.yaml:8:11: line 3 already has a rule `a`",
        "r.yaml:10:36: a load cannot have mode `rel`",
        "r.yaml:15:17: `$o` is used as a location, but it is a mode",
        "r.yaml:16:19: `$o` can never be `rel`",
        "r.yaml:16:26: `$q` is not bound here",
        "r.yaml:17:15: there is no model `rc111` (did you mean `rc11`?)",
        "r.yaml:20:16: only a `sequentialize` rule can require this",
        "r.yaml:21:19: there is no kind `Q`",
        "r.yaml:21:28: a store cannot have mode `acq`",
        "r.yaml:24:5: a `promote` rule has no `from`",
    ];
    assert_eq!(error.diagnostics().len(), expected.len(), "{error}");
    for (found, expected) in error.diagnostics().iter().zip(expected) {
        assert!(found.to_string().starts_with(expected), "{found} should start with {expected}");
    }
}

#[test]
fn each_mistake_names_its_cause() {
    let deep = format!(r#"from: skip, to: skip, where: "{}true""#, "(".repeat(1000));
    for (keys, cause) in [
        ("to: skip", "needs `from`"),
        ("from: skip", "needs `to`"),
        (r#"from: "", to: skip"#, "`from` has no statement"),
        ("from: skip, to: [$x]", "YAML reads it as a list"),
        ("from: skip, to: skip, cases: []", "has no `from` of its own"),
        ("extends: r", "there is no rule `r`"),
        (r#"from: "[$x]rlx := $v", to: "$v := 1""#, "`$v` is used as a register, but it is a value"),
        (r#"from: "[$x]rlx := $v", to: "[$x]rlx := _t""#, "`_t` is not bound"),
        (r#"from: "[$x]rlx := $v", to: skip, where: "$x <= $x""#, "a location has no order"),
        (r#"from: "[$x]$o := $v", to: skip, where: "$x == $o""#, "compares a location with a mode"),
        (r#"from: "[$x]$o := $v", to: skip, where: "o == rlx""#, "did you mean `$o`?"),
        (r#"from: "[$x]$o := $v", to: skip, where: "$o""#, "expected a comparison"),
        (r#"from: "$a := $f_rlx([$x], $f(1, 2))", to: skip"#, "cannot compute with an operation"),
        (&deep, "nests deeper"),
    ] {
        let message = rewrite(keys).unwrap_err();
        assert!(message.starts_with("r.yaml:3:") && message.contains(cause), "no {cause:?} in {message}");
    }
}

#[test]
fn conditions_have_many_spellings() {
    let admitted =
        |guard: &str| instances(&rewrite(&format!(r#"from: "fence_$o", to: skip, where: "{guard}""#)).unwrap(), "rc11");
    for guard in [
        "$o <= acqrel && $o != rel",
        "$o ⊑ acq_rel ∧ $o ≠ release",
        "acq ≤ $o < SeqCst",
        "$o in {acq, acqrel}",
        "$o ∉ {rel, sc}",
        "not ($o = rel or $o ⊐ acqrel)",
        "read($o) == acq",
        "$o ⋢ rel and $o not in [sc]",
    ] {
        assert_eq!(admitted(guard), ["fence_acq", "fence_acqrel"], "{guard}");
    }
}

#[test]
fn a_mode_variable_stands_for_assembly_only_on_request() {
    let stores = |keys: &str| {
        instances(&rewrite(&format!(r#"from: "[$x]$o := $v", to: skip, {keys}"#)).unwrap(), "rc11ex86").len()
    };
    assert_eq!(stores(r#"where: "$o <= rlx""#), 2);
    assert_eq!(stores(r#"where: "$o <= rlx", asm: true"#), 3);
    assert_eq!(stores(r#"where: "$o != nt""#), 5);
}

#[test]
fn locations_may_alias_unless_where_says_otherwise() {
    let stores = r#"from: "[$x]rlx := 1; [$y]rlx := 2; [$z]rlx := 3", to: skip"#;
    assert_eq!(instances(&rewrite(stores).unwrap(), "rc11").len(), 5, "the partitions of three things");
    let apart = rewrite(&format!(r#"{stores}, where: "$x != $y && $z == $x""#)).unwrap();
    assert_eq!(instances(&apart, "rc11"), ["[x]rlx := 1; [y]rlx := 2; [x]rlx := 3"]);
}

#[test]
fn only_repaired_rules_are_on_by_default() {
    let defaults =
        |name: &str| SHIPPED.defaults(&model(name)).unwrap().iter().map(|rule| rule.name()).collect::<Vec<_>>();
    let own = defaults("rc11ex86");
    assert!(own.iter().all(|name| !name.contains("published") && !name.starts_with("x86")), "{own:?}");
    assert!(own.contains(&"reorder") && own.contains(&"sequentialize-nitia") && !own.contains(&"sequentialize"));
    assert!(defaults("rc11").contains(&"sequentialize") && !defaults("sc").contains(&"reorder"));
}

#[test]
fn a_built_in_file_is_compiled_only_when_it_is_needed() {
    let rules = Rules::builtin([source("rules/rc11/merges.yaml"), Source::new("broken.yaml", "[")]);
    assert!(rules.get("merge-loads").is_ok() && rules.all().is_err());
    assert!(SHIPPED.get("merge-lods").unwrap_err().to_string().contains("did you mean `merge-loads`?"));
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_an_error_or_a_rule_that_runs(
        file in prop::sample::select(vec!["rc11/merges", "rc11/table-1", "mappings/armv8", "rc11ex86/promote"]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, r#"[$_()\[\]{}:;,&*|>é⊑"' \n-]{0,2}|\$[a-z]"#), 1..3),
    ) {
        let mut text: Vec<char> = source(format!("rules/{file}.yaml")).text().chars().collect();
        for (at, length, new) in damage {
            let at = at.index(text.len() - length);
            text.splice(at..at + length, new.chars());
        }
        let sample = program("thread { a := fadd_rlx([x], a); b := cas_sc([x], 0, 1); c := [x]rlx; [y]rel := 1; fence_sc }");
        match Rules::parse(&Source::new("r.yaml", String::from_iter(text))) {
            Err(error) => prop_assert!(error.diagnostics().iter().all(|own| own.place.is_some()), "{error}"),
            Ok(rules) => {
                for result in rules.all().unwrap().iter().filter_map(|rule| rule.apply(&sample, &model("rc11")).ok()) {
                    prop_assert_eq!(program(&result.to_string()), result);
                }
            }
        }
    }
}
