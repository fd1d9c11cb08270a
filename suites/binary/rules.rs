//! The commands `rules`, `apply`, `compile` and `verify`.

use serde_json::json;

use crate::support::{Scratch, deorder};

const JOINABLE: &str = "examples/errata/sequentialize.wm";

/// Its first rule has the name of a built-in one.
const OWN_RULES: &str = r#"version: 1
rules:
  - name: forward-store
    kind: rewrite
    from: "[$x]$o := $v; $r := [$x]$p"
    to: "[$x]$o := $v; $r := $v"
    where: "$p <= acq"
    expect: { rc11: sound, rc11ex86: sound }

  - name: merge-threads
    kind: sequentialize
    requires: [nitia]
"#;

fn rule_file(scratch: &Scratch, keys: &str) -> String {
    scratch.file("own.yaml", format!("version: 1\nrules:\n- {{ name: own, kind: rewrite, {keys} }}\n"))
}

#[test]
fn rules_are_listed_and_shown() {
    let scratch = Scratch::new();
    let own = scratch.file("own.yaml", OWN_RULES);
    let listed = deorder(&["rules", "--rules", &own, "--json"]).expect(0, &["merge-threads", "power-leading"]).json();
    let files: Vec<_> =
        listed.iter().filter(|rule| rule["name"] == "forward-store").map(|rule| &rule["file"]).collect();
    assert_eq!(files, [&json!(own)]);
    deorder(&["rules", "reorder"]).expect(0, &["requires: [no-mixed-sc]", "Its 75 cells"]);
    deorder(&["rules", "reordre"]).expect(2, &["did you mean `reorder`?"]);
    let again = scratch.file("again.yaml", OWN_RULES);
    deorder(&["rules", "--rules", &own, "--rules", &again]).expect(2, &["again.yaml:3", "also has a rule"]);
}

#[test]
fn apply_shows_the_change_and_has_the_keys_of_check() {
    deorder(&["apply", JOINABLE, "--rule", "sequentialize"]).expect(1, &["-thread {", "unsound", "a=1 b=1 c=0"]);
    deorder(&["apply", JOINABLE, "--rule", "sequentialize", "--no-check"]).expect(0, &["not checked"]);
    deorder(&["apply", JOINABLE, "--rule", "sequentialize-fence", "--each"]).expect(0, &["6 places: 6 sound"]);
    let scratch = Scratch::new();
    let target = scratch.path("target.wm");
    let applied =
        deorder(&["apply", JOINABLE, "--rule", "sequentialize", "--json", "-o", &target]).expect(1, &[]).json();
    let checked = deorder(&["check", JOINABLE, &target, "--json"]).expect(1, &[]).json();
    assert!(checked[0].as_object().unwrap().keys().all(|key| applied[0].get(key).is_some()));
    assert_eq!((&applied[0]["outcome"], &applied[0]["reason"]), (&checked[0]["outcome"], &json!("new-outcome")));
    assert_eq!(applied[0]["program"], std::fs::read_to_string(&target).unwrap());
    deorder(&["apply", JOINABLE, "--rule", "sequentialize", "-o", &target]).expect(2, &["--force"]);
}

#[test]
fn places_can_be_chosen() {
    let scratch = Scratch::new();
    let file = scratch.file("p.wm", "thread { a := [x]rlx; b := [y]rlx; c := [z]rlx; [w]rel := 1 }\n");
    let apply = |flags: &[&str]| deorder(&[&["apply", &file, "--rule", "reorder"], flags].concat());
    apply(&["--list"]).expect(0, &["applies at 2 places", "refused", "R.rlx; W.rel"]);
    assert_eq!(
        apply(&["--at", "2", "-o", "-"]).stdout,
        "thread { a := [x]rlx; c := [z]rlx; b := [y]rlx; [w]rel := 1 }\n"
    );
    apply(&["--at", "1,2"]).expect(2, &["overlap"]);
    apply(&["--at", "3"]).expect(2, &["there is no place 3"]);
    let join = |order| deorder(&["apply", JOINABLE, "--rule", "sequentialize", "--order", order, "--program"]);
    join("2,1,1,2").expect(0, &["b := [y]acq\n  a := [x]rlx\n  [y]rel := 1\n  c := [x]rlx"]);
    join("2,1").expect(2, &["has 2 outermost statements"]);
    deorder(&["apply", &file, "--rule", "merge-loads"]).expect(2, &["p.wm:1", "different locations"]);
}

#[test]
fn a_litmus_test_comes_back_as_one() {
    let scratch = Scratch::new();
    let body =
        "atomic_store_explicit(x, 1, memory_order_relaxed);\nint r0 = atomic_load_explicit(y, memory_order_relaxed);";
    let file = scratch
        .file("t.litmus", format!("C t\n{{}}\nP0(atomic_int* x, atomic_int* y) {{\n{body}\n}}\nexists (0:r0=0)\n"));
    let target = scratch.path("u.litmus");
    deorder(&["apply", &file, "--rule", "strengthen", "-o", &target]).expect(0, &["memory_order_release"]);
    deorder(&["check", &file, &target]).expect(0, &["sound"]);
}

#[test]
fn compile_checks_across_two_models() {
    let file = "suites/mappings/programs/iriw-acq-sc.wm";
    deorder(&["compile", file, "--mapping", "power-trailing"]).expect(0, &["fence_sync", "sound from rc11 to power"]);
    let found =
        deorder(&["compile", file, "--mapping", "power-trailing", "--model", "c11", "--json"]).expect(1, &[]).json();
    assert_eq!((&found[0]["model"], &found[0]["target_model"]), (&json!("c11"), &json!("power")));
    deorder(&["compile", file, "--mapping", "power"]).expect(2, &["power-leading, power-trailing"]);
    deorder(&["compile", JOINABLE, "--mapping", "armv8", "--model", "rc11ex86"])
        .expect(2, &["sequentialize.wm:3", "has no case"]);
    deorder(&["apply", file, "--rule", "x86"]).expect(2, &["deorder compile"]);
}

#[test]
fn verify_finds_the_errata_unaided() {
    for (rule, model) in [
        ("promote-published", "rc11"),
        ("promote-asm-published", "rc11ex86"),
        ("sequentialize-nitia-published", "rc11ex86"),
        ("sequentialize", "rc11ex86"),
        ("sequentialize", "ex86"),
        ("x86-nt-published", "rc11ex86"),
        ("power-trailing", "c11"),
    ] {
        let (scratch, summary) = (Scratch::new(), "unsound, as expected");
        let suite = scratch.path("found.yaml");
        deorder(&["verify", rule, "--model", model, "--save", &suite]).expect(0, &[summary, "The counterexample"]);
        deorder(&["test", &suite]).expect(0, &[]);
    }
    let table = deorder(&["verify", "reorder-published", "-m", "rc11", "--events", "7", "--admitted-only", "--json"]);
    let table = &table.expect(0, &[]).json()[0];
    assert_eq!((table["failures"].as_array().unwrap().len(), &table["instances"]), (26, &json!(75)));
}

#[test]
fn verify_holds_the_verdict_against_expect() {
    let scratch = Scratch::new();
    let verify = |keys: &str, flags: &[&str]| {
        deorder(&[&["verify", &rule_file(&scratch, keys), "--events", "5"], flags].concat())
    };
    let weaken = r#"from: "$r := [$x]$o", to: "$r := [$x]rlx""#;
    verify(weaken, &["-m", "rc11"]).expect(1, &["unsound in 2 of 4 instances", "r := [x]acq  ~>  r := [x]rlx"]);
    verify(&format!("{weaken}, expect: {{ rc11: unsound }}"), &[]).expect(0, &["unsound, as expected"]);
    verify(&format!("{weaken}, expect: {{ rc11: sound, sc: sound }}"), &[])
        .expect(1, &["EXPECTED sound", "under sc: sound"]);
    verify(&format!(r#"{weaken}, where: "$o == rlx", expect: {{ rc11: unsound }}"#), &[])
        .expect(1, &["EXPECTED unsound"]);
    verify(&format!(r#"{weaken}, where: "$o < na""#), &[]).expect(1, &["NO INSTANCE"]);
    let tight = verify(&format!(r#"{weaken}, where: "$o == rlx""#), &["-m", "rc11", "--json"]).expect(0, &[]).json();
    assert_eq!(tight[0]["could_admit"], json!(["r := [x]na  ~>  r := [x]rlx"]));
    verify(weaken, &["--timeout", "0"]).expect(3, &["inconclusive, because the time limit"]);
}

#[test]
fn verify_takes_a_file_and_its_shards_give_the_same_report() {
    let scratch = Scratch::new();
    let own = scratch.file("own.yaml", OWN_RULES);
    let verify = |flags: &[&str]| deorder(&[&["verify", &own, "--events", "4"], flags].concat());
    assert_eq!(verify(&["--json"]).expect(0, &[]).json().len(), 2);
    let shards =
        ["1/2", "2/2"].map(|shard| scratch.file(&format!("{}.json", &shard[..1]), verify(&["--shard", shard]).stdout));
    assert_eq!(
        deorder(&["merge", &shards[0], &shards[1]]).expect(0, &["2 passed"]).stdout,
        verify(&["--jobs", "1"]).stdout
    );
}

#[test]
fn a_folder_may_hold_suites_beside_its_rules() {
    let scratch = Scratch::new();
    let folder = scratch.path("demo");
    deorder(&["init", &folder]).expect(0, &[]);
    deorder(&["verify", &folder, "--events", "5"]).expect(0, &["1 passed"]);
    deorder(&["verify", &format!("{folder}/suite.yaml")]).expect(2, &["suite.yaml:"]);
    deorder(&["verify", "suites/papers"]).expect(2, &["holds no rule file"]);
    scratch.file("demo/typo.yaml", "version: 1\nrule: []");
    deorder(&["verify", &folder]).expect(2, &["typo.yaml:2"]);
}

#[test]
fn the_coverage_of_a_rule_is_that_of_its_weakest_instance() {
    let scratch = Scratch::new();
    let keys = r#"cases: [{ from: "fence_acq", to: "fence_sc" }, { from: "$a := [$x]rlx; [$x]na := $a", to: "$a := [$x]rlx" }]"#;
    let found = deorder(&["verify", &rule_file(&scratch, keys), "--model", "rc11", "--events", "5", "--json"])
        .expect(0, &[])
        .json();
    assert_eq!(found[0]["coverage"], "every ring context of up to 5 events and 4 threads, with any values");
}

#[test]
fn a_cat_file_is_found_from_the_file_that_names_it() {
    let scratch = Scratch::new();
    ["own", "out"].iter().for_each(|folder| std::fs::create_dir(scratch.path(folder)).unwrap());
    scratch.file("own/loose.cat", "acyclic po-loc | rf | co | fr");
    scratch.file(
        "own/map.yaml",
        "version: 1\nrules:\n- { name: own, kind: mapping, model: rc11, target_model: loose.cat, from: fence_sc, to: skip }",
    );
    scratch.file("mp.wm", include_str!("../../examples/mp.wm"));
    let case = "cases: [{ name: mp, program: mp.wm, rule: own, verdict: unsound }]";
    scratch.file("suite.yaml", format!("version: 1\nrules: own/map.yaml\n{case}"));
    scratch.file("pass.yaml", "version: 1\nmodel: rc11\nrules: own/map.yaml\nsteps: [own]");
    scratch.deorder(&["compile", "mp.wm", "--rules", "own", "--mapping", "own"]).expect(1, &["a=1 b=0"]);
    scratch.deorder(&["pipeline", "pass.yaml", "mp.wm"]).expect(1, &["a=1 b=0"]);
    scratch.deorder(&["test", "suite.yaml"]).expect(0, &["1 passed"]);
    let saving =
        ["verify", "own", "--rules", "own", "--events", "4", "--save", "out/found.yaml", "--html", "out/p.html"];
    scratch.deorder(&saving).expect(1, &[]);
    scratch.deorder(&["test", "out/found.yaml"]).expect(0, &["1 passed"]);
    assert!(std::fs::read_to_string(scratch.path("out/p.html")).unwrap().contains("<svg"));
}
