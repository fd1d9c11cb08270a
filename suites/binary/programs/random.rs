//! Random programs, each written as `.wm` and as LLVM IR, must do the same on the plain explorer and on the machine.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use crate::support::Scratch;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

type Mode = (&'static str, &'static str);
const RLX: Mode = ("rlx", "monotonic");
const ACQ: Mode = ("acq", "acquire");
const REL: Mode = ("rel", "release");
const SC: Mode = ("sc", "seq_cst");

/// Statement `n` of a thread in both languages. What it reads goes into `_sum`, which is `%sum` in the IR.
fn statement(random: &mut Random, n: usize) -> (String, String) {
    let (x, value) = (random.pick(&["x", "y"]), 1 + random.below(2));
    let (load, store, update) =
        (random.pick(&[RLX, ACQ, SC]), random.pick(&[RLX, REL, SC]), random.pick(&[RLX, ACQ, REL, SC]));
    let note = format!(
        "%s{n} = load i32, ptr %sum\n%t{n} = mul i32 %s{n}, 8\n%u{n} = add i32 %t{n}, %r{n}\nstore i32 %u{n}, ptr %sum\n"
    );
    let reads = |wm: String, ir: String| (format!("_r := {wm}; _sum := _sum * 8 + _r"), format!("{ir}\n{note}"));
    let loaded = format!("%r{n} = load atomic i32, ptr @{x} {}, align 4", load.1);
    let test = |read: &str, test: &str, again: &str| {
        format!("br label %a{n}\na{n}:\n{read}\n%c{n} = icmp {test}\nbr i1 %c{n}, label %b{n}, label %{again}{n}\n")
    };
    match random.below(14) {
        0..=2 => reads(format!("[{x}]{}", load.0), loaded),
        3..=5 => (
            format!("[{x}]{} := {value}", store.0),
            format!("store atomic i32 {value}, ptr @{x} {}, align 4\n", store.1),
        ),
        6 => {
            reads(format!("fadd_{}([{x}], 1)", update.0), format!("%r{n} = atomicrmw add ptr @{x}, i32 1 {}", update.1))
        }
        7 => reads(
            format!("cas_sc([{x}], 0, {value})"),
            format!(
                "%p{n} = cmpxchg ptr @{x}, i32 0, i32 {value} seq_cst seq_cst\n%r{n} = extractvalue {{i32, i1}} %p{n}, 0"
            ),
        ),
        8 | 9 => {
            let mode = random.pick(&[ACQ, REL, SC]);
            (format!("fence_{}", mode.0), format!("fence {}\n", mode.1))
        }
        10 => (
            format!("while 1 {{ _r := [{x}]{}; if _r != 0 {{ break }} }}", load.0),
            test(&loaded, &format!("ne i32 %r{n}, 0"), "a") + &format!("b{n}:\n"),
        ),
        11 => (
            format!(
                "while 1 {{ _r := xchg_{}([l], 1); if _r == 0 {{ break }} }}; _r := [d]na; [d]na := _r + 1; [l]{} := 0",
                update.0, store.0
            ),
            test(&format!("%r{n} = atomicrmw xchg ptr @l, i32 1 {}", update.1), &format!("eq i32 %r{n}, 0"), "a")
                + &format!("b{n}:\n%d{n} = load i32, ptr @d\n%e{n} = add i32 %d{n}, 1\nstore i32 %e{n}, ptr @d\n")
                + &format!("store atomic i32 0, ptr @l {}, align 4\n", store.1),
        ),
        _ => {
            let plain = random.pick(&["x", "d"]);
            (
                format!("_r := [{x}]{}; if _r == {value} {{ [{plain}]na := 3 }}", load.0),
                test(&loaded, &format!("ne i32 %r{n}, {value}"), "w")
                    + &format!("w{n}:\nstore i32 3, ptr @{plain}\nbr label %b{n}\nb{n}:\n"),
            )
        }
    }
}

/// Threads may share their code. Such twins keep what they read to themselves, so that they stay alike.
fn program(random: &mut Random) -> (String, String) {
    let (mut wm, mut ir, mut main, mut names) =
        (String::new(), String::new(), String::new(), vec!["x".to_owned(), "y".into(), "l".into(), "d".into()]);
    let mut threads = 0;
    while threads < 3 {
        let (own, code): (Vec<String>, String) = (0..1 + random.below(3)).map(|n| statement(random, n)).unzip();
        let (copies, result) = (1 + usize::from(random.below(4) == 0), format!("out{threads}"));
        let (keeps, stores) = match copies {
            1 => (
                format!("; [{result}]na := _sum"),
                format!("%all = load i32, ptr %sum\nstore i32 %all, ptr @{result}\n"),
            ),
            _ => Default::default(),
        };
        names.extend((copies == 1).then_some(result));
        wm += &format!("thread {{ {}{keeps} }}\n", own.join("; ")).repeat(copies);
        ir += &format!(
            "define ptr @t{threads}(ptr %unused) {{\n%sum = alloca i32\nstore i32 0, ptr %sum\n{code}{stores}ret ptr null\n}}\n"
        );
        main += &format!("call i32 @pthread_create(ptr %handle, ptr null, ptr @t{threads}, ptr null)\n").repeat(copies);
        threads += copies;
    }
    ir.extend(names.iter().map(|name| format!("@{name} = global i32 0, align 4\n")));
    ir += &format!(
        "declare i32 @pthread_create(ptr, ptr, ptr, ptr)\ndefine i32 @main() {{\n%handle = alloca i64\n{main}ret i32 0\n}}\n"
    );
    let declared: Vec<String> = names.iter().map(|name| format!("{name} = 0")).collect();
    (format!("init {{ {} }}\n{wm}", declared.join(", ")), ir)
}

/// The outcomes of the executions that finish, unless it is undefined.
fn behaviours(run: &Json) -> Option<BTreeSet<Vec<(String, String)>>> {
    let sorted = |outcome: &Json| {
        BTreeSet::from_iter(outcome.as_object().unwrap().iter().map(|(name, value)| (name.clone(), value.to_string())))
            .into_iter()
            .collect()
    };
    assert_eq!(run["complete"], true, "{run}");
    let finished = run["outcomes"].as_array().unwrap().iter().filter(|outcome| outcome["hangs"].is_null());
    (run["undefined"] == false).then(|| finished.map(sorted).collect())
}

#[test]
fn the_machine_agrees_with_the_plain_explorer() {
    let number = |name: &str, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (mut random, scratch) = (Random(number("DEORDER_SEED", 1)), Scratch::new());
    let programs: Vec<(String, String)> = (0..number("DEORDER_PROGRAMS", 150)).map(|_| program(&mut random)).collect();
    let files = |extension: &str| Vec::from_iter((0..programs.len()).map(|index| format!("{index}.{extension}")));
    for (index, (wm, ir)) in programs.iter().enumerate() {
        scratch.file(&format!("{index}.wm"), wm);
        scratch.file(&format!("{index}.ll"), ir);
    }
    let [plain, machine] = [("wm", "plain"), ("ll", "auto")].map(|(extension, explorer)| {
        let files = files(extension);
        let arguments = ["run", "--json", "--explorer", explorer].into_iter().chain(files.iter().map(String::as_str));
        scratch.deorder(&Vec::from_iter(arguments)).expect(0, &[]).json()
    });
    for ((plain, machine), (wm, _)) in plain.iter().zip(&machine).zip(&programs) {
        assert_eq!(behaviours(plain), behaviours(machine), "{wm}");
    }
    let defined = machine.iter().filter_map(behaviours).filter(|outcomes| !outcomes.is_empty()).count();
    assert!(machine.len() == programs.len() && 4 * defined > programs.len(), "{defined} have outcomes");
}
