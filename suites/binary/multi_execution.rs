//! XC20 and Weakestmo in the commands, and `step`.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Ran, Scratch, command, deorder};

const LB: &str = "thread { a := [x]rlx; [y]rlx := 1 }\nthread { b := [y]rlx; [x]rlx := b }\n";
const SEQ: [&str; 2] = ["suites/multi-execution/seq.wm", "suites/multi-execution/seq1.wm"];

fn typed(args: &[&str], input: &str) -> Ran {
    let mut child = command(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The command may end before it has read everything.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_cyclic_witness_says_how_it_comes_about() {
    let scratch = Scratch::new();
    let file = scratch.file("lb.wm", format!("{LB}exists a == 1"));
    deorder(&["run", &file, "-m", "xc20"])
        .expect(0, &["re-execute", "committed: e2 W.rlx y=1", "dropped: e1 R.rlx x=0"]);
    deorder(&["run", &file, "-m", "weakestmo"]).expect(0, &["in conflict with s1", "co of y: init < s2 = s6"]);
}

#[test]
fn what_cannot_be_constructed_blames_no_axiom() {
    deorder(&["check", SEQ[0], SEQ[1], "-m", "weakestmo"]).expect(1, &["a=1", "construct"]);
    let json = deorder(&["check", SEQ[0], SEQ[1], "-m", "weakestmo", "--json"]).json();
    assert!(json[0]["verdict"] == "unsound" && json[0]["forbidden"].is_null());
}

#[test]
fn xmc_alone_is_inconclusive() {
    deorder(&["check", SEQ[0], SEQ[1], "-m", "xc20"]).expect(0, &[]);
    deorder(&["check", SEQ[0], SEQ[1], "-m", "xc20", "--explorer", "xmc"]).expect(3, &["XMC may miss executions"]);
}

#[test]
fn what_the_models_lack_is_refused() {
    let scratch = Scratch::new();
    deorder(&["run", &scratch.file("sc.wm", "thread { [x]sc := 1 }"), "-m", "xc20"]).expect(2, &["xc20", "sc"]);
    let par = scratch.file("par.wm", "thread { par { a := [x]rlx } { [y]rlx := 1 } }");
    deorder(&["run", &par, "-m", "weakestmo"]).expect(2, &["weakestmo", "par"]);
}

#[test]
fn step_takes_choices_and_takes_them_back() {
    let scratch = Scratch::new();
    let file = scratch.file("lb.wm", LB);
    typed(&["step", &file], "1\nundo\n2\n3\n2\n2\n").expect(0, &["step 1 is undone", "finished: a=1 b=1"]);
    let states = typed(&["step", &file, "--json"], "2\nu\n\nquit\n1\n").expect(0, &[]).json();
    assert_eq!((states.len(), &states[0]), (3, &states[2]));
    assert_eq!(
        (&states[1]["steps"][0]["label"], &states[1]["steps"][0]["out_of_order"]),
        (&"W.rlx y=1".into(), &true.into())
    );
    // The store of 1 to x is speculated, and then b reads 0.
    let states = typed(&["step", &file, "--json"], "5\n").json();
    assert!(states[1]["choices"].as_array().unwrap().iter().all(|choice| choice["thread"] == 0));
}

#[test]
fn step_at_random_follows_its_seed() {
    let scratch = Scratch::new();
    let file = scratch.file("lb.wm", LB);
    let walk =
        |seed: u32| deorder(&["step", &file, "--seed", &seed.to_string(), "--json"]).expect(0, &[]).json().remove(0);
    assert_eq!(walk(7), walk(7));
    let outcomes: std::collections::BTreeSet<String> = (0..30).map(|seed| walk(seed)["outcomes"].to_string()).collect();
    assert_eq!(outcomes.len(), 3);
    deorder(&["step", &scratch.file("stuck.wm", "thread { a := [x]rlx; assume a == 1 }"), "--seed", "0"])
        .expect(3, &["dead end"]);
    deorder(&["step", &scratch.file("race.wm", "thread { [x]na := 1 } thread { [x]na := 2 }"), "--seed", "0"])
        .expect(0, &["races with"]);
}

#[test]
fn step_refuses_what_it_cannot_do() {
    let scratch = Scratch::new();
    let file = scratch.file("lb.wm", LB);
    for (input, message) in
        [("9\n", "5 choices"), ("0\n", "5 choices"), ("undo\n", "nothing to undo"), ("1\nrandom x\n", "line 2")]
    {
        typed(&["step", &file], input).expect(2, &[message]);
    }
    typed(&["step", &file, "-m", "rc11"], "").expect(2, &["c11 only"]);
    typed(&["step", "-"], LB).expect(2, &["--seed"]);
    typed(&["step", "examples/mp-nt.wm"], "").expect(2, &["c11"]);
}
