//! `deorder bench`: its workloads, and its checks of the answers. No test here asserts a time.

use crate::support::{Scratch, deorder};

#[test]
fn workloads_have_the_known_numbers_of_executions() {
    // n!, n!², 2^n, (n + 3) · 2^(n − 2), 2^n − 1 twice, and n! · (n + 1)(n + 2) / 2. The two with cas are GenMC 0.10.2's counts.
    let known = [
        ("ainc-4", 24),
        ("binc-3", 36),
        ("readers-5", 32),
        ("lastzero-5", 64),
        ("sb-sc-4", 15),
        ("sb-fences-4", 15),
        ("mp-race-free-3", 60),
        ("casrot-6", 144),
        ("casw-4", 1200),
    ];
    let mut args = vec!["bench", "all/", "asm/", "--no-peers", "--runs", "1", "--json"];
    args.extend(known.iter().flat_map(|(name, _)| ["--workload", name]));
    let lines = deorder(&args).expect(0, &[]).json();
    assert_eq!(lines.len(), 2 * known.len());
    for (line, (name, executions)) in lines.iter().zip(known) {
        assert_eq!(line["name"], format!("all/{name}"));
        assert_eq!(line["answer"], format!("{executions} executions"));
    }
}

#[test]
fn workloads_are_written_once() {
    let scratch = Scratch::new();
    let args = ["bench", "--workload", "sb-fences-2", "--write", &scratch.path("out")];
    deorder(&args).expect(0, &["sb-fences-2.c", "sb-fences-2-asm.wm"]);
    deorder(&["run", &scratch.path("out/sb-fences-2-asm.wm")]).expect(0, &["3 outcomes"]);
    deorder(&args).expect(2, &["--force"]);
}

#[test]
fn mistakes_are_pointed_out() {
    deorder(&["bench", "--workload", "aink-3"]).expect(2, &["did you mean `ainc`"]);
    deorder(&["bench", "--workload", "ainc-0"]).expect(2, &["from 1 to"]);
    deorder(&["bench", "corpus/"]).expect(2, &["no benchmark", "--corpus"]);
}

/// With scripts that stand in for the peers.
#[cfg(unix)]
mod peers {
    use std::os::unix::fs::PermissionsExt;

    use crate::support::{Ran, Scratch, command};

    fn bench_beside(peer: &str, script: &str, args: &[&str]) -> Ran {
        let scratch = Scratch::new();
        let path = scratch.file(peer, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
        let search = format!("{}:/usr/bin:/bin", scratch.root().display());
        command(&["bench", "--runs", "1"]).args(args).env("PATH", search).output().unwrap().into()
    }

    #[test]
    fn genmc_must_count_the_same() {
        let args = ["all/", "--workload", "ainc-3"];
        let counting = |count: u32| format!("echo Number of complete executions explored: {count}");
        bench_beside("genmc", &counting(6), &args).expect(0, &["genmc", "×", "6 executions"]);
        bench_beside("genmc", &counting(5), &args).expect(1, &["FAILED: 6 and 5 executions"]);
        bench_beside("genmc", "echo broken >&2; exit 7", &args).expect(1, &["status 7: broken"]);
    }

    #[test]
    fn a_slow_peer_is_stopped() {
        let args = ["all/", "--workload", "ainc-2", "--run-timeout", "1s"];
        bench_beside("genmc", "exec sleep 600", &args).expect(3, &["stopped before its end"]);
    }

    #[test]
    fn herd7_must_list_the_same_states() {
        let corpus = Scratch::new();
        corpus.file("one.litmus", "X86 one\n{ }\n P0 ;\n MOV [x],$1 ;\nexists (x=1)\n");
        let args = ["corpus/", "--corpus", &corpus.path("")];
        let listing = |value: u32| format!("printf 'Test t0-one Allowed\\nStates 1\\n[x]={value};\\nOk\\n'");
        bench_beside("herd7", &listing(1), &args).expect(0, &["corpus/X86", "1 test"]);
        bench_beside("herd7", &listing(2), &args).expect(1, &["1 of 1 tests differ, such as t0-one"]);
    }
}
