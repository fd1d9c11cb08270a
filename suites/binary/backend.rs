//! `pass --target` and `pass --generate`, with the compilers that Debian ships.

use std::process::Command;

use crate::support::{Scratch, deorder, skipped};

const TARGETS: [&str; 5] = ["x86_64", "aarch64", "armv7", "powerpc64le", "riscv64"];

fn has(test: &str, programs: &[&str]) -> bool {
    let missing = programs.iter().find(|program| Command::new(program).arg("--version").output().is_err());
    missing.inspect(|program| skipped(test, program)).is_none()
}

/// The standard shapes. A capital is a store to that location, and a small letter a load.
const SHAPES: [&str; 8] = ["XY yx", "Xy Yx", "xY yX", "XY YX", "XY yX", "XY Yx", "X xY yx", "X Y xy yx"];
const ORDERS: [[&str; 2]; 3] = [["relaxed"; 2], ["acquire", "release"], ["seq_cst"; 2]];

/// `shape` as a C test, with the orders that `order` gives to each access in turn, and `fence` between two accesses.
fn shaped(shape: &str, mut order: impl FnMut() -> usize, fence: &str) -> String {
    let (mut text, mut observed, mut stores) = ("C shape\n{}\n".to_owned(), "x; y".to_owned(), 0);
    for (thread, accesses) in shape.split(' ').enumerate() {
        let access = |(index, letter): (usize, char)| {
            let ([load, store], location) = (ORDERS[order()], letter.to_ascii_lowercase());
            if letter.is_uppercase() {
                stores += 1;
                return format!("atomic_store_explicit({location}, {stores}, memory_order_{store});");
            }
            observed += &format!("; {thread}:r{index}");
            format!("int r{index} = atomic_load_explicit({location}, memory_order_{load});")
        };
        let body: Vec<String> = accesses.chars().enumerate().map(access).collect();
        text += &format!("P{thread}(atomic_int *x, atomic_int *y) {{ {} }}\n", body.join(fence));
    }
    format!("{text}locations [{observed}]")
}

/// Each shape in each ordering that is the same throughout, and with SC fences. With `DEORDER_EVERY_ORDERING` set, each
/// access takes each order by itself.
#[test]
fn clang_compiles_the_standard_shapes_soundly() {
    if !has("clang_compiles_the_standard_shapes_soundly", &["clang-19"]) {
        return;
    }
    let (scratch, every) = (Scratch::new(), std::env::var_os("DEORDER_EVERY_ORDERING").is_some());
    for shape in SHAPES {
        let count = 3_usize.pow(shape.replace(' ', "").len() as u32);
        let orderings = if every { (0..count).collect() } else { vec![count / 2, count - 1] };
        let digits = |mut ordering: usize| {
            move || {
                let digit = ordering % 3;
                ordering /= 3;
                digit
            }
        };
        let fenced = shaped(shape, digits(0), " atomic_thread_fence(memory_order_seq_cst); ");
        for text in orderings.into_iter().map(|ordering| shaped(shape, digits(ordering), " ")).chain([fenced]) {
            let file = scratch.file("shape.litmus", &text);
            for target in TARGETS {
                let ran = deorder(&["pass", &file, "--target", target, "--cc", "clang-19"]);
                assert!(
                    ran.stdout.starts_with("sound from c20") && ran.stdout.contains("none is new"),
                    "{text}\n{ran:?}"
                );
            }
        }
    }
}

/// The compiled code is as weak as it may be, so the test above can fail.
#[test]
fn relaxed_code_shows_what_its_machine_allows() {
    if !has("relaxed_code_shows_what_its_machine_allows", &["clang-19"]) {
        return;
    }
    let scratch = Scratch::new();
    for (shape, model, on_x86) in [("XY yx", "sc", 0), ("Xy Yx", "sc", 1), ("xY yX", "rc11", 0)] {
        let file = scratch.file("shape.litmus", shaped(shape, || 0, " "));
        for target in TARGETS {
            let status = if target == "x86_64" { on_x86 } else { 1 };
            deorder(&["pass", &file, "--target", target, "--cc", "clang-19", "--model", model]).expect(status, &[]);
        }
    }
}

#[test]
fn each_compiler_is_read_on_each_target_with_and_without_optimization() {
    let gccs =
        ["aarch64-linux-gnu-gcc", "arm-linux-gnueabihf-gcc", "powerpc64le-linux-gnu-gcc", "riscv64-linux-gnu-gcc"];
    if !has("each_compiler_is_read", &gccs) || !has("each_compiler_is_read", &["clang-19", "x86_64-linux-gnu-gcc"]) {
        return;
    }
    for (target, level) in TARGETS.into_iter().flat_map(|target| [(target, "-O0"), (target, "-O2")]) {
        let arguments = ["pass", "examples/litmus/counter.litmus", level, "--target", target];
        deorder(&[&arguments[..], &["--cc", "clang-19", "--thread-cc", "1=gcc"]].concat()).expect(0, &["none is new"]);
    }
}

#[test]
fn rustc_compiles_a_rust_program_or_a_test() {
    if std::env::consts::ARCH == "x86_64" {
        for file in ["suites/rust/counter.rs", "examples/litmus/mp.litmus"] {
            deorder(&["pass", file, "--target", "x86_64", "--cc", "rustc"]).expect(0, &["to tso", "none is new"]);
        }
    }
}

#[test]
fn a_listing_is_paired_with_its_test_by_name() {
    let scratch = Scratch::new();
    let test = "C T { uint8_t x = 200; } P0(_Atomic uint8_t *x) { uint8_t r0 = atomic_load(x); } locations [0:r0; x]";
    let listing = |step: &str| {
        format!("P0: movb x(%rip), %al\n{step}\nmovb %al, P0_r0(%rip)\nret\n.data\nx: .byte 200\nP0_r0: .byte 0\n")
    };
    let test = scratch.file("t.litmus", test);
    deorder(&["check", &test, &scratch.file("t.s", listing(""))]).expect(0, &["to tso"]);
    deorder(&["check", &test, &scratch.file("t.s", listing("incb %al"))]).expect(1, &["0:r0=201"]);
}

#[test]
fn what_cannot_be_compiled_is_said() {
    let pass = |more: &[&str]| deorder(&[&["pass", "examples/litmus/mp.litmus"], more].concat());
    pass(&["--target", "mips"]).expect(2, &["choose from x86_64"]);
    pass(&["--target", "aarch64-apple-darwin"]).expect(2, &["ELF"]);
    pass(&["--target", "aarch64", "--cc", "no-such-clang"]).expect(2, &["cannot find the program"]);
    pass(&["--target", "aarch64", "--thread-cc", "5=gcc"]).expect(2, &["the last is 1"]);
    deorder(&["pass", "--generate", "1", "--target", "aarch64", "--cc", "no-such-clang"]).expect(2, &["cannot find"]);
}

/// Under `sc` every weak machine is at fault, which gives the hunt something to find.
#[test]
fn a_hunt_shrinks_what_it_finds_and_its_shards_add_up() {
    if !has("a_hunt_shrinks_what_it_finds", &["clang-19"]) {
        return;
    }
    let scratch = Scratch::new();
    let hunt = ["pass", "--generate", "6", "--seed", "3", "--target", "aarch64", "--cc", "clang-19", "--model", "sc"];
    let whole = scratch.deorder(&[&hunt[..], &["--findings", "found"]].concat()).expect(1, &["6 programs"]);
    let smallest = std::fs::read_to_string(scratch.path("found/finding-1.litmus")).unwrap();
    assert!(smallest.matches("_explicit").count() <= 6, "{smallest}");
    scratch.deorder(&[&["pass", "found/finding-1.litmus"], &hunt[5..]].concat()).expect(1, &["new outcome"]);
    for shard in ["1", "2"] {
        scratch
            .deorder(&[&hunt[..], &["--shard", &format!("{shard}/2"), "--shard-file", shard]].concat())
            .expect(0, &[]);
    }
    scratch.deorder(&["merge", "1", "2", "--findings", "found"]).expect(2, &["--force"]);
    assert_eq!(scratch.deorder(&["merge", "1", "2", "--findings", "found", "--force"]).stdout, whole.stdout);
}
