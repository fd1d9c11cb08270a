//! `check --open` and `table`, through the binary.

use serde_json::Value;

use crate::support::{Scratch, deorder};

fn cells<'a>(table: &'a Value, verdict: &'a str) -> impl Iterator<Item = &'a Value> {
    table["cells"].as_array().unwrap().iter().filter(move |cell| cell["verdict"] == verdict)
}

#[test]
fn every_counterexample_of_a_table_replays() {
    let scratch = Scratch::new();
    for model in ["rc11ex86", "armv8", "xc20"] {
        let suite = scratch.path(&format!("{model}.yaml"));
        let ran = deorder(&["table", "--model", model, "--events", "4", "--json", "--save-cells", &suite]);
        let table = &ran.expect(0, &[]).json()[0];
        let unsound = cells(table, "unsound").count();
        assert!(unsound > 10 && cells(table, "unsound").all(|cell| cell["counterexample"]["source"].is_string()));
        deorder(&["test", &suite]).expect(0, &[&format!("{unsound} passed, 0 failed")]);
    }
}

#[test]
fn a_derived_rule_file_allows_just_the_sound_cells() {
    let scratch = Scratch::new();
    for kind in ["reorder", "deorder", "merge"] {
        let common = ["table", "--model", "rc11ex86", "--kind", kind, "--events", "4", "--requires", "no-mixed-sc"];
        let rules = deorder(&[&common[..], &["--format", "rules"]].concat()).expect(0, &["no-mixed-sc"]);
        let file = scratch.file(&format!("{kind}.yaml"), rules.stdout);
        deorder(&[&common[..], &["--against-rule", &file]].concat()).expect(0, &["! marks 0 cells", "+ marks 0 cells"]);
    }
}

#[test]
fn comparisons_fail_on_a_difference() {
    let cell = |more: &[&str]| deorder(&[&["table", "--model", "rc20", "--events", "7", "--cell"], more].concat());
    cell(&["R.rlx; W.rlx", "--against-model", "xc20"]).expect(1, &["1 cell unsound here and sound under xc20"]);
    cell(&["W.sc,R.na", "--against-rule", "reorder-published"]).expect(1, &["unsound, but allowed by", "psc"]);
    cell(&["W.sc R.na", "--against-rule", "reorder", "--requires", "no-mixed-sc"]).expect(0, &["sound in every"]);
    let ran = cell(&["R.rlx; W.rlx", "--against-model", "xc20", "--json"]);
    assert_eq!(ran.json()[0]["against"]["differences"][0]["second"], "W.rlx");
}

#[test]
fn only_a_proof_passes_where_one_is_asked_for() {
    let scratch = Scratch::new();
    let [relaxed, acquire] =
        ["rlx", "acq"].map(|mode| scratch.file(&format!("{mode}.wm"), format!("thread {{ a := [x]{mode} }}")));
    let check = |flags: &[&str]| deorder(&[&["check", &relaxed, &acquire, "--json", "--events", "4"], flags].concat());
    for flags in [&["--proof"][..], &["--proof", "--open"]] {
        assert_eq!(check(flags).expect(0, &[]).json()[0]["proved"], true);
    }
    // Weakestmo is not decided by its axioms, so nothing is proved in it.
    let bounded = &check(&["--open", "-m", "weakestmo"]).expect(0, &[]).json()[0];
    assert!(bounded["verdict"] == "sound" && bounded["proved"] == false && bounded["open"].is_string());
    assert!(!bounded.to_string().contains("every context"));
    check(&["--open", "-m", "weakestmo", "--proof"]).expect(3, &["inconclusive"]);
    for (model, expected, status) in [("rc11", "proved", 0), ("weakestmo", "sound", 0), ("weakestmo", "proved", 3)] {
        let rule = "name: r, kind: rewrite, from: '$a := [$x]rlx', to: '$a := [$x]acq'";
        let rules =
            scratch.file("r.yaml", format!("version: 1\nrules: [{{ {rule}, expect: {{ {model}: {expected} }} }}]"));
        let case = format!("name: c, model: {model}, verify: r, events: 4, verdict: {expected}");
        let suite = scratch.file("s.yaml", format!("version: 1\nrules: r.yaml\ncases: [{{ {case} }}]"));
        for command in [&["verify", &rules, "--events", "4", "--json"][..], &["test", &suite, "--json"]] {
            assert_eq!(deorder(command).expect(status, &[]).json()[0]["proved"], model == "rc11");
            deorder(&[command, &["--proof"]].concat()).expect(if model == "rc11" { 0 } else { 3 }, &[]);
        }
    }
}

#[test]
fn a_counterexample_has_the_shape_that_a_reader_expects() {
    for (model, cell, shape) in [
        ("rc11ex86", "W.nt; F.sf", "message passing (MP)"),
        ("rc11ex86", "W.nt; F.mf", "store buffering (SB)"),
        ("rc11", "W.sc; R.sc", "store buffering (SB)"),
        ("rc11", "R.rlx; W.rlx", "load buffering (LB)"),
    ] {
        let ran = deorder(&["table", "--model", model, "--cell", cell, "--json"]).expect(1, &[]);
        let cell = &ran.json()[0]["cells"][0];
        assert_eq!([&cell["shape"], &cell["reason"]], [shape, "new-outcome"]);
        assert_eq!(cell["counterexample"]["source"].as_str().unwrap().matches("thread").count(), 2);
    }
}

#[test]
fn a_race_within_one_thread_is_explained() {
    let scratch = Scratch::new();
    for (body, why) in [("asm { [x] :=nt 1 }; a := [x]na", "drains it"), ("par { [x]na := 1 } { a := [x]na }", "`par`")]
    {
        let ran = deorder(&["run", &scratch.file("race.wm", format!("thread {{ {body} }}"))]);
        assert!(ran.stdout.contains("Both are in one thread") && ran.stdout.contains(why), "{}", ran.stdout);
    }
}

#[test]
fn a_block_or_a_row_can_be_asked_for() {
    let size = |cell: &str| {
        let ran = deorder(&["table", "--model", "rc11", "--events", "4", "--json", "--cell", cell]).expect(0, &[]);
        ran.json()[0]["cells"].as_array().unwrap().len()
    };
    assert_eq!([size("W; R"), size("W.sc; *"), size("F; R.na")], [16, 17, 4]);
}

#[test]
fn verbose_shows_the_levels_of_a_search() {
    let ran = deorder(&["table", "--model", "tso", "--cell", "W.tso; W.tso", "--verbose"]).expect(1, &[]);
    assert!(ran.stderr.contains("contexts of 2 events and 0 irregularities"), "{}", ran.stderr);
}

#[test]
fn a_rule_can_be_given_as_a_file_and_be_verified_under_more_conditions() {
    let scratch = Scratch::new();
    let rule = "name: own, kind: rewrite, from: '[$x]sc := $v; $r := [$y]na', to: '$r := [$y]na; [$x]sc := $v', where: $x != $y";
    let file = scratch.file("own.yaml", format!("version: 1\nrules: [{{ {rule} }}]"));
    let verify = ["verify", &file, "--model", "rc11", "--admitted-only", "--events", "7"];
    deorder(&verify).expect(1, &[]);
    deorder(&[&verify[..], &["--requires", "no-mixed-sc"]].concat()).expect(0, &["under no-mixed-sc"]);
    let apply =
        |body: &str| deorder(&["apply", &scratch.file("p.wm", format!("thread {{ {body} }}")), "--rule", &file]);
    apply("[x]sc := 1; a := [y]na").expect(0, &["own at"]);
    apply("fence_sc").expect(2, &["the rule is at", "own.yaml:2"]);
    deorder(&["apply", "examples/mp.wm", "--rule", "rules/rc11/merges.yaml"])
        .expect(2, &["--rule NAME", "merge-loads"]);
}

#[test]
fn shards_and_threads_give_the_same_table() {
    let (scratch, table) = (Scratch::new(), ["table", "--model", "rc11", "--events", "5", "--json"]);
    let whole = deorder(&[&table[..], &["--jobs", "1"]].concat()).expect(0, &[]);
    let shard = |part: &str, name: &str| {
        scratch.file(name, deorder(&[&table[..], &["--jobs", "3", "--shard", part]].concat()).expect(0, &[]).stdout)
    };
    assert_eq!(deorder(&["merge", "--json", &shard("1/2", "a.json"), &shard("2/2", "b.json")]).stdout, whole.stdout);
}

#[test]
fn a_spent_budget_leaves_no_cell_sound_that_needed_a_search() {
    let table = &deorder(&["table", "--timeout", "0", "--json"]).expect(3, &[]).json()[0];
    assert!(cells(table, "inconclusive").count() > 400);
    assert!(cells(table, "sound").all(|cell| cell["first"] == cell["second"]));
}

#[test]
fn a_users_cat_file_has_a_table_and_a_page() {
    let scratch = Scratch::new();
    let text =
        "\"PSO\"\n(* deorder kinds: R.rlx W.rlx *)\nacyclic po-loc | rf | mo | rb\nacyclic [R]; po | rfe | mo | rb\n";
    let (model, page) = (scratch.file("pso.cat", text), scratch.path("table.html"));
    let ran = deorder(&["table", "--model", &model, "--format", "markdown", "--html", &page]);
    let ran = ran.expect(0, &["| R.rlx | · | · |\n"]);
    assert!(ran.stdout.replace('~', "✓").contains("| W.rlx | ✓ | ✓ |\n"));
    assert!(std::fs::read_to_string(page).unwrap().contains("R.rlx; W.rlx: unsound"));
}

#[test]
fn mistakes_in_the_flags_are_explained() {
    let table = |args: &[&str]| deorder(&[&["table"], args].concat());
    table(&["--cell", "W.sc"]).expect(2, &["is no cell"]);
    table(&["--cell", "W.sc; R.rxl"]).expect(2, &["did you mean `R.rlx`"]);
    table(&["--cell", "W.sc; F.sc", "--kind", "merge"]).expect(2, &["only with a fence"]);
    table(&["--cell", "W.nt; F.sc", "--requires", "no-asm"]).expect(2, &["by themselves"]);
    table(&["--requires", "no-mixed"]).expect(2, &["no-mixed-sc"]);
    table(&["--against-model", "power"]).expect(2, &["no cell in common"]);
    table(&["--against-rule", "strengthen"]).expect(2, &["holds no reorder table"]);
    table(&["--events", "40"]).expect(2, &["from 1 to 12"]);
}
