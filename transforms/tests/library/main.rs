//! The documented calls, with documented items only.

use std::time::Duration;

use deorder_checker::{Model, Source, Verdict, check};
use deorder_transforms::{Checker, Rules};

mod closed;
mod example;

#[test]
fn the_manual_shows_the_example_that_runs() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/library.md")).unwrap();
    assert!(page.contains(include_str!("example.rs")));
}

#[test]
fn fragments_are_proved_or_come_with_a_counterexample() {
    let model = Model::builtin("rc11").unwrap();
    let checker = Checker::new().model(model.clone());
    let [source, target] = ["[x]sc := 1; a := [y]rlx", "a := [y]rlx; [x]sc := 1"]
        .map(|body| Source::new("a.wm", format!("thread {{ {body} }}")));
    let (before, after) = checker.fragments(&source, &target).unwrap().entries.remove(0).counterexample.unwrap();
    assert_eq!(check(&before, &model, &after, &model, &Default::default()).unwrap().verdict, Verdict::Unsound);
    assert!(checker.clone().requires("no-mixed-sc").unwrap().fragments(&source, &target).unwrap().is_proved());
    assert!(checker.requires("no-mixed").is_err());
}

#[test]
fn shipped_rules_and_tables_take_one_call() {
    let rules = Rules::shipped();
    assert!(Checker::new().rule(rules.get("x86").unwrap()).unwrap().is_proved());
    let table = Checker::new().model(Model::builtin("tso").unwrap()).reorder_table().unwrap();
    assert!(table.get("W.tso; R.tso").unwrap().proved);
    assert_eq!(table.get("R.tso; W.tso").unwrap().verdict, Verdict::Unsound);
}

#[test]
fn an_inconclusive_report_says_why() {
    let report = Checker::new().timeout(Duration::ZERO).rule(Rules::shipped().get("merge-loads").unwrap()).unwrap();
    assert_eq!(report.verdict(), Verdict::Inconclusive);
    assert!(report.to_string().contains("the time limit ran out"), "{report}");
}

#[test]
fn a_rule_keeps_its_own_conditions_beside_the_checkers() {
    let rule = "{ name: swap, kind: rewrite, requires: [no-mixed-sc], where: $x != $y,
                  from: '[$x]sc := 1; $a := [$y]rlx', to: '$a := [$y]rlx; [$x]sc := 1' }";
    let rules = Rules::parse(&Source::new("rules.yaml", format!("version: 1\nrules:\n- {rule}"))).unwrap();
    let report = Checker::new().requires("no-asm").unwrap().rule(rules.get("swap").unwrap()).unwrap();
    assert!(report.is_proved(), "{report}");
}

#[test]
fn a_rule_is_checked_under_the_models_that_it_names() {
    let rule = "{ name: swap, kind: rewrite, where: $x != $y, expect: { sc: sound, rc11: sound },
                  from: '$a := [$x]rlx; $b := [$y]rlx', to: '$b := [$y]rlx; $a := [$x]rlx' }";
    let rules = Rules::parse(&Source::new("rules.yaml", format!("version: 1\nrules:\n- {rule}"))).unwrap();
    assert_eq!(rules.names().unwrap(), ["swap"]);
    let report = Checker::new().jobs(1).rule(rules.get("swap").unwrap()).unwrap();
    let verdicts: Vec<_> = report.entries.iter().map(|entry| (entry.model.as_str(), entry.verdict)).collect();
    assert_eq!(verdicts, [("sc", Verdict::Unsound), ("rc11", Verdict::Sound)]);
    assert!(report.to_string().contains("swap under rc11: sound"), "{report}");
}

#[test]
fn a_module_must_leave_something_to_check() {
    let before = Source::new("a.ll", "\u{FEFF}define linkonce_odr void @f() {\n ret void\n}");
    assert!(Checker::new().modules(&before, &before).unwrap().is_proved());
    assert!(Checker::new().modules(&before, &Source::new("b.ll", "")).is_err());
    assert!(Checker::new().fragments(&before, &before).unwrap_err().to_string().contains("Checker::modules"));
}
