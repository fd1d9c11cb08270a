//! Holds the class of ring contexts to searches that are not restricted to it.

use deorder_checker::{Program, Verdict, check};
use deorder_transforms::context::Finding;
use deorder_transforms::table::TableKind;
use fastrand::Rng;

use super::{Owned, fragment, program, texts};

/// `DEORDER_DEEP=1` gives each search one more event, and the random one a hundred times the work, which takes minutes.
fn deep() -> usize {
    usize::from(std::env::var_os("DEORDER_DEEP").is_some())
}

/// Those of the pairs in which the class finds nothing.
fn survivors(owned: &Owned, pairs: Vec<(Program, Program)>) -> Vec<(Program, Program)> {
    let findings = owned.search().without_proofs(&pairs);
    let is_sound = |finding: &Result<Finding, _>| matches!(finding, Ok(finding) if finding.verdict == Verdict::Sound);
    pairs.into_iter().zip(findings).filter(|(_, finding)| is_sound(finding)).map(|(pair, _)| pair).collect()
}

#[test]
fn contexts_of_any_form_break_no_more_cells_than_rings_do() {
    let events = 5 + deep();
    for (model, kind) in [("rc11ex86", TableKind::Reorder), ("rc11", TableKind::Merge)] {
        let (rings, any) = (Owned::new(model, events + 1), Owned::new(model, events));
        let cells: Vec<_> = kind.cells(&rings.search()).into_iter().filter_map(|cell| kind.fragments(cell)).collect();
        let left = survivors(&rings, cells.clone());
        assert!(left.len() > 100 && left.len() + 50 < cells.len());
        for finding in any.search().unrestricted(&left) {
            assert_eq!(texts(&finding.unwrap()), None, "{model} {kind}");
        }
    }
    // The unrestricted search can fail: it finds message passing.
    let weakened = [(fragment("[x]rel := 1"), fragment("[x]rlx := 1"))];
    assert_eq!(Owned::new("rc11", 4).search().unrestricted(&weakened).remove(0).unwrap().verdict, Verdict::Unsound);
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// A random statement of RC11, which reads into `register` and writes `value`.
fn statement(random: &mut Rng, register: &str, value: usize) -> String {
    let location = pick(random, &["x", "y"]);
    match random.u8(..8) {
        0..3 => format!("{register} := [{location}]{}", pick(random, &["na", "rlx", "rlx", "acq", "acq", "sc"])),
        3..6 => format!("[{location}]{} := {value}", pick(random, &["na", "rlx", "rlx", "rel", "rel", "sc"])),
        6 => {
            let (operation, mode) =
                (pick(random, &["xchg", "fadd"]), pick(random, &["rlx", "acq", "rel", "acqrel", "sc"]));
            format!("{register} := {operation}_{mode}([{location}], {value})")
        }
        _ => format!("fence_{}", pick(random, &["acq", "rel", "acqrel", "sc"])),
    }
}

/// A fragment of up to three statements, and the same with one of them moved, dropped, doubled or replaced.
fn random_pair(random: &mut Rng) -> [String; 2] {
    let registers = ["a", "_b", "c"];
    let source: Vec<String> =
        (0..random.usize(1..=3)).map(|index| statement(random, registers[index], index + 1)).collect();
    let (mut target, at) = (source.clone(), random.usize(..source.len()));
    match random.u8(..5) {
        0 | 1 => target.swap(at, (at + 1) % source.len()),
        2 => target[at] = "skip".to_owned(),
        3 => target.insert(at, statement(random, "_d", at + 1)),
        _ => target[at] = statement(random, registers[at], at + 1),
    }
    // Both have every register, so that plain `check` can compare them.
    [source, target].map(|body| format!("a := 0; c := 0; {}", body.join("; ")))
}

/// A random program with `HOLE` in it. Each thread may stop at a read that sees no write of the context.
fn random_context(random: &mut Rng) -> String {
    let mut number = 3;
    let mut piece = |random: &mut Rng, most: usize, rest: &str| {
        (0..random.usize(0..=most)).fold(rest.to_owned(), |rest, _| {
            number += 1;
            let own = statement(random, &format!("r{number}"), number);
            match own.starts_with('r') && random.bool() {
                true => format!("{own}; if r{number} != 0 {{ {rest} }}"),
                false => format!("{own}; {rest}"),
            }
        })
    };
    let late = format!("HOLE; {}", piece(random, 1, "skip"));
    [piece(random, 1, &late), piece(random, 3, "skip"), piece(random, 2, "skip")]
        .map(|body| format!("thread {{ {body} }}\n"))
        .concat()
}

/// This search shares nothing with the product's but plain `check`.
#[test]
fn random_programs_break_no_pair_that_rings_leave() {
    let (owned, mut random) = (Owned::new("rc11", 6 + deep()), Rng::with_seed(11));
    let pairs: Vec<[String; 2]> =
        (0..75 + 240 * deep()).map(|_| random_pair(&mut random)).filter(|[a, b]| a != b).collect();
    let findings =
        owned.search().without_proofs(&pairs.iter().map(|[a, b]| (fragment(a), fragment(b))).collect::<Vec<_>>());
    let (mut sound, mut broken) = (0, 0);
    for (pair, finding) in pairs.iter().zip(findings) {
        let verdict = finding.unwrap().verdict;
        assert_ne!(verdict, Verdict::Inconclusive, "{pair:?}");
        let breaks = |context: &String| {
            let [source, target] = pair.each_ref().map(|body| program(&context.replace("HOLE", body)));
            check(&source, &owned.model, &target, &owned.model, &owned.options).unwrap().verdict == Verdict::Unsound
        };
        let tries = if verdict == Verdict::Sound { 500 + 9500 * deep() } else { 100 };
        let found = (0..tries).map(|_| random_context(&mut random)).find(breaks);
        if found.is_some() && verdict != Verdict::Unsound {
            // The context may have been larger than the bound.
            assert_eq!(
                Owned::new("rc11", 8).find(&pair[0], &pair[1]).verdict,
                Verdict::Unsound,
                "{pair:?} in {found:?}"
            );
        }
        sound += usize::from(verdict == Verdict::Sound);
        broken += usize::from(found.is_some());
    }
    assert!(sound >= 10 && broken >= 10, "{sound} sound, {broken} broken");
}
