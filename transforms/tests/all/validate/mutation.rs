//! Random functions in which every access and every ordering matters, so each mutation changes behaviour.
//!
//! A function is a row of stretches, with a synchronization after each. Every plain access is to a global
//! of its own, and every loaded value is passed on. The row may be inside a branch or a loop.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::check;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Store {
        global: usize,
        bits: u32,
    },
    Load {
        global: usize,
    },
    /// With whether it releases and whether it acquires.
    Sync(&'static str, bool, bool),
}

/// Each synchronization, with a weaker one or with none.
const SYNCS: [(Step, &str); 7] = [
    (
        Step::Sync("store atomic i32 1, ptr @flag release, align 4", true, false),
        "store atomic i32 1, ptr @flag monotonic, align 4",
    ),
    (
        Step::Sync("load atomic i32, ptr @flag acquire, align 4", false, true),
        "load atomic i32, ptr @flag monotonic, align 4",
    ),
    (Step::Sync("atomicrmw add ptr @flag, i32 1 acq_rel", true, true), "atomicrmw add ptr @flag, i32 1 release"),
    (
        Step::Sync("cmpxchg ptr @flag, i32 0, i32 1 seq_cst seq_cst", true, true),
        "cmpxchg ptr @flag, i32 0, i32 1 acq_rel acquire",
    ),
    (Step::Sync("fence release", true, false), ""),
    (Step::Sync("fence acquire", false, true), ""),
    (Step::Sync("call void @unknown()", true, true), ""),
];

fn module(steps: &[Step], shape: usize) -> String {
    let mut text = "@flag = global i32 0\ndeclare void @unknown()\ndeclare i1 @again()\n".to_owned();
    (0..32).for_each(|global| text += &format!("@g{global} = global i64 0, align 8\n"));
    let [start, end] = [
        ["br label %body", "br label %done"],
        ["br i1 %c, label %body, label %done", "br label %done"],
        ["br label %body", "%more = call i1 @again()\n br i1 %more, label %body, label %done"],
    ][shape];
    text += &format!("define void @f(i1 noundef %c) {{\n {start}\nbody:\n");
    let mut loaded = Vec::new();
    for step in steps {
        text += &match *step {
            Step::Store { global, bits } => format!(" store i{bits} 7, ptr @g{global}\n"),
            Step::Load { global } => {
                loaded.push(global);
                format!(" %v{global} = load i32, ptr @g{global}\n")
            }
            Step::Sync(instruction, ..) => format!(" {instruction}\n"),
        };
    }
    loaded.sort_unstable();
    loaded.iter().for_each(|global| text += &format!(" store volatile i32 %v{global}, ptr @flag\n"));
    text + &format!(" {end}\ndone:\n ret void\n}}\n")
}

/// A row of stretches, and the same with the accesses of each stretch shuffled.
fn rows() -> impl Strategy<Value = [Vec<Step>; 2]> {
    // Each access says whether it is a store, and has a key by which it is sorted.
    let stretch = (vec(any::<(bool, u8)>(), 1..4), 0..SYNCS.len());
    vec(stretch, 2..5).prop_map(|stretches| {
        let (mut steps, mut shuffled) = (Vec::new(), Vec::new());
        for (accesses, sync) in stretches {
            let access = |((stores, key), global)| {
                (key, if stores { Step::Store { global, bits: 32 } } else { Step::Load { global } })
            };
            let mut keyed: Vec<(u8, Step)> = accesses.into_iter().zip(steps.len()..).map(access).collect();
            steps.extend(keyed.iter().map(|own| own.1).chain([SYNCS[sync].0]));
            keyed.sort_by_key(|own| own.0);
            shuffled.extend(keyed.iter().map(|own| own.1).chain([SYNCS[sync].0]));
        }
        [steps, shuffled]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_mutant_is_proved([steps, shuffled] in rows(), shape in 0..3_usize) {
        let source = module(&steps, shape);
        assert!(check(&source, &module(&shuffled, shape), "f").is_ok(), "a stretch may be reordered");
        for (index, &step) in steps.iter().enumerate() {
            let mutate = |change: &dyn Fn(&mut Vec<Step>)| {
                let mut mutant = steps.clone();
                change(&mut mutant);
                let target = module(&mutant, shape);
                assert!(check(&source, &target, "f").is_err(), "proved\n{source}\n{target}");
            };
            mutate(&|steps| steps.insert(index, Step::Store { global: 31, bits: 32 }));
            match step {
                Step::Store { global, .. } => mutate(&|steps| steps[index] = Step::Store { global, bits: 64 }),
                Step::Load { .. } => {}
                Step::Sync(_, releases, acquires) => {
                    let weaker = SYNCS.iter().find(|sync| sync.0 == step).unwrap().1;
                    mutate(&|steps| steps[index] = Step::Sync(weaker, false, false));
                    if releases {
                        mutate(&|steps| steps.swap(index - 1, index));
                    }
                    if acquires && index + 1 < steps.len() {
                        mutate(&|steps| steps.swap(index, index + 1));
                    }
                }
            }
        }
    }
}
