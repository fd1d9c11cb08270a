//! What goes wrong around the program: pipes, disks, interrupts and limits.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Ran, Scratch, command, deorder};

const CHECK: [&str; 3] = ["check", "examples/mp.wm", "examples/mp-nt.wm"];

/// A program with far too many outcomes to list.
fn huge(scratch: &Scratch) -> String {
    scratch.file("huge.wm", (0..16).map(|n| format!("thread {{ r{n} := xchg_rlx([x], {n}) }}\n")).collect::<String>())
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_status() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran = Ran::from(command(&CHECK).stdout(writer).output().unwrap()).expect(1, &[]);
    assert_eq!(ran.stderr, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_output_is_an_error() {
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    Ran::from(command(&CHECK).stdout(full).output().unwrap()).expect(2, &["cannot write to standard output"]);
}

#[test]
fn a_write_that_fails_midway_leaves_the_old_file() {
    let scratch = Scratch::new();
    let page = scratch.file("page.html", "old");
    // A limit on the size of files stands in for a full disk.
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_deorder")]).args(CHECK);
    Ran::from(shell.args(["--force", "--html", &page]).current_dir(crate::support::ROOT).output().unwrap())
        .expect(2, &["cannot write"]);
    assert_eq!(fs::read_to_string(&page).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.root()).unwrap().count(), 1);
}

#[test]
fn files_are_overwritten_only_when_asked() {
    let scratch = Scratch::new();
    let graph = scratch.file("graph.dot", "old");
    deorder(&[&CHECK[..], &["--dot", &graph]].concat()).expect(2, &["--force"]);
    assert_eq!(fs::read_to_string(&graph).unwrap(), "old");
    deorder(&[&CHECK[..], &["--dot", &graph, "--force"]].concat()).expect(1, &[]);
    assert!(fs::read_to_string(&graph).unwrap().starts_with("digraph"));
    deorder(&[&CHECK[..], &["--svg", &scratch.path("no/folder.svg")]].concat()).expect(2, &["there is no folder"]);
}

#[test]
fn a_state_space_too_large_is_inconclusive_at_either_limit() {
    let scratch = Scratch::new();
    let file = huge(&scratch);
    deorder(&["check", &file, &file, "--timeout", "100ms"]).expect(3, &["--timeout"]);
    deorder(&["run", &file, "--format", "summary", "--memory", "1M"]).expect(3, &["--memory"]);
}

#[test]
fn ctrl_c_gives_what_is_known() {
    let scratch = Scratch::new();
    // A first batch of small files prints, which shows that the command is under way.
    (0..64).for_each(|n| _ = scratch.file(&format!("a{n}.wm"), "thread { [x]rlx := 1 }"));
    huge(&scratch);
    let mut child = command(&["run", scratch.root().to_str().unwrap(), "--format", "summary"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.next().unwrap().unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let rest: Vec<String> = lines.map(Result::unwrap).collect();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(rest.iter().any(|line| line.contains("interrupted")));
}

#[test]
fn files_past_the_limits_are_refused() {
    let scratch = Scratch::new();
    let large = scratch.path("large.wm");
    fs::File::create(&large).unwrap().set_len(1 << 30).unwrap();
    deorder(&["run", &large]).expect(2, &["limit of 256 MiB"]);
    deorder(&["run", &scratch.file("threads.wm", "thread { }\n".repeat(2000))]).expect(2, &["limit of 1024 threads"]);
    deorder(&["run", &scratch.file("binary.wm", b"\x7FELF\0\0\0")]).expect(2, &["binary file"]);
    let long = scratch.file("long.wm", format!("thread {{ {} }}", "[x]rlx := 1\n".repeat(5000)));
    deorder(&["run", &long]).expect(3, &["limit of 4096 events"]);
}
