use deorder_checker::execution::{Execution, Violation};
use deorder_checker::explain::{Forbidden, why_forbidden};
use deorder_checker::explore::compile;
use deorder_checker::generate::Shape;
use deorder_checker::model::{BUILTINS, Builtin, Relation, Semantics};
use deorder_checker::{Model, Options};
use proptest::prelude::*;

use super::{builtin, cat, explore, with_programs};
use crate::language::{seeded, wm};

fn why(program: &str, model: &Model) -> Forbidden {
    let options = Options::default();
    let code = compile(&wm(program), model, &options).unwrap();
    why_forbidden(&code, model, &options, &|row| code.question.as_ref().unwrap().holds(row))
}

/// The axiom, and the cycle's relations from the one that leaves the first event on it.
fn cycle(program: &str, model: &Model) -> String {
    let Forbidden::Violates { violation: Violation { axiom, mut cycle, .. }, .. } = why(program, model) else {
        panic!("no violation: {program}")
    };
    let first = (0..cycle.len()).min_by_key(|&edge| cycle[edge].from).unwrap_or(0);
    cycle.rotate_left(first);
    format!("{axiom}: {}", cycle.into_iter().map(|edge| edge.relation).collect::<Vec<String>>().join(" "))
}

const LB: &str = "thread { a := [x]rlx; [y]rlx := a } thread { b := [y]rlx; [x]rlx := b } exists a == 1";

#[test]
fn the_classic_tests_get_their_classic_cycles() {
    let sb = "thread { [x]sc := 1; [z]rlx := 1; a := [y]sc } thread { [y]sc := 1; b := [x]sc } exists a == 0 && b == 0";
    let mp = "thread { [x]plain := 1; fence_lwsync; [y]plain := 1 } thread { a := [y]plain; b := [x + (a ^ a)]plain }";
    let lost = "thread { a := fadd_rlx([x], 1) } thread { b := fadd_rlx([x], 1) } exists x == 1";
    for (program, model, expected) in [
        (
            "thread { [x]na := 1; [y]rel := 1 } thread { a := [y]acq; if a { b := [x]na } } exists a && !b",
            "rc11",
            "coherence: po rf po rb",
        ),
        (sb, "rc11", "sc: po rb po rb"),
        (sb, "c11", "consistent-sc: po rb po rb"),
        (LB, "rc11ex86", "no-thin-air: po rf po rf"),
        (LB, "imm", "no-thin-air: data rf data rf"),
        (lost, "rc20", "atomicity: mo rb"),
        (lost, "imm", "atomicity: mo rb"),
        ("thread { [x]rlx := 1; a := [x]rlx } exists a == 0", "rc11", "coherence: po rb"),
        (&format!("{mp} exists a == 1 && b == 0"), "power", "observation: po po rf addr rb"),
    ] {
        assert_eq!(cycle(program, &builtin(model)), expected, "{program}");
    }
    assert_eq!(cycle(LB, &cat("let rec path = po | rf | path; path irreflexive path")), "m.cat:1: po rf po rf");
    assert_eq!(cycle(LB, &cat("~empty F as fenced")), "fenced: ");
}

#[test]
fn some_outcomes_have_no_cycle_to_show() {
    assert!(matches!(
        why("thread { [x]rlx := 1 } thread { a := [x]rlx } exists a == 2", &builtin("rc11")),
        Forbidden::NoCandidate
    ));
    for model in ["xc20", "weakestmo"] {
        assert!(matches!(why(LB, &builtin(model)), Forbidden::NoConstruction(_)));
    }
}

fn is_edge(execution: &Execution, relation: &str, from: usize, to: usize) -> bool {
    let mo = |first, second| {
        execution
            .mo
            .iter()
            .any(|order| order.iter().skip_while(|&&write| write != first).skip(1).any(|&write| write == second))
    };
    match relation {
        "po" => Relation::from_pairs(execution.events.len(), execution.po.iter().copied()).plus().contains(from, to),
        "rf" => execution.rf.contains(&(from, to)),
        "mo" => mo(from, to),
        "rb" => execution.source_of(from).is_some_and(|write| mo(write, to)),
        "addr" => execution.addr.contains(&(from, to)),
        "data" => execution.data.contains(&(from, to)),
        "ctrl" => execution.ctrl.contains(&(from, to)),
        _ => false,
    }
}

fn with_cycles() -> Vec<&'static str> {
    let has_cycles =
        |known: &&Builtin| matches!(known.semantics, Semantics::Native(_)) || known.name.starts_with(['a', 'p', 'i']);
    BUILTINS.iter().filter(has_cycles).map(|known| known.name).collect()
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn a_cycle_is_closed_and_made_of_the_execution_s_edges(
        (model, program) in with_programs(with_cycles(), |shape| Shape { events: 6, ..shape }),
    ) {
        let allowed = explore(&program, &model);
        let forbidden = why_forbidden(&allowed.code, &model, &Options::default(), &|row| !allowed.exploration.rows.contains(row));
        if let Forbidden::Violates { execution, violation: Violation { cycle, .. }, .. } = forbidden {
            prop_assert!(!model.judge(&execution).consistent && !cycle.is_empty());
            for (edge, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                prop_assert!(edge.to == next.from && is_edge(&execution, &edge.relation, edge.from, edge.to), "{cycle:?}");
            }
        }
    }
}
