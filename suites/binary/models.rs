//! `deorder models`, and cat files given to `--model`.

use crate::support::{Scratch, deorder};

#[test]
fn models_are_listed_and_shown() {
    let listed = deorder(&["models", "--json"]).expect(0, &[]).json();
    assert_eq!((listed.len(), listed[0]["model"].as_str()), (18, Some("rc11ex86")));
    assert_eq!(listed[0]["kinds"].as_array().unwrap().len(), 22);
    deorder(&["models"]).expect(0, &["power", "IBM POWER"]);
    deorder(&["models", "Weak-RC11"]).expect(0, &["irreflexive hb; eco? as coherence"]);
    deorder(&["models", "rc12"]).expect(2, &["there is no model called `rc12`", "did you mean `rc11`?"]);
}

#[test]
fn a_shown_model_can_be_changed_and_used() {
    let (scratch, text) = (Scratch::new(), deorder(&["models", "rc11ex86"]).stdout);
    let check = |model: &str| deorder(&["check", "examples/mp.wm", "examples/mp-nt.wm", "--model", model]);
    check(&scratch.file("same.cat", &text)).expect(1, &["coherence-I"]);
    check(&scratch.file("stronger.cat", text.replace("[~NT]; po |", "po |").replace("RLX |", "NT | RLX |")))
        .expect(0, &["sound"]);
}

#[test]
fn includes_are_found_beside_the_including_file() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("parts")).unwrap();
    scratch.file("parts/com.cat", "include \"cos.cat\"\ninclude \"reads.cat\"\nlet com = reads | co");
    let model = scratch.file("mine.cat", "include \"parts/com.cat\"\nacyclic po | com as order");
    deorder(&["models", &model]).expect(2, &["cannot find `reads.cat`", "com.cat:2"]);
    scratch.file("parts/reads.cat", "include \"../parts/com.cat\"\nlet reads = rf | fr");
    deorder(&["models", &model]).expect(2, &["passes the limit"]);
    scratch.file("parts/reads.cat", "let reads = rf | fr");
    deorder(&["models", &model]).expect(0, &["acyclic po | com"]);
    deorder(&["run", "examples/mp.wm", "--model", &model]).expect(0, &["forbidden", "axiom order"]);
}
