# The examples of Lahav, Vafeiadis, Kang, Hur and Dreyer: Repairing Sequential Consistency in
# C/C++11, PLDI 2017.
# Counts of executions come from a separate brute-force enumerator.
version: 1
cases:
  - name: IRIW-acq-sc
    cite: PLDI 2017, §1
    model: c11
    program: |
      thread { [x]sc := 1 }
      thread { a := [x]acq; c := [y]sc }
      thread { b := [y]acq; d := [x]sc }
      thread { [y]sc := 1 }
    allowed: ["a == 1 && b == 1 && c == 0 && d == 1"]
    forbidden: ["a == 1 && b == 1 && c == 0 && d == 0"]

  - name: IRIW-acq-sc
    cite: PLDI 2017, §2.1
    model: rc11
    program: |
      thread { [x]sc := 1 }
      thread { a := [x]acq; c := [y]sc }
      thread { b := [y]acq; d := [x]sc }
      thread { [y]sc := 1 }
    allowed: ["a == 1 && b == 1 && c == 0 && d == 0"]
    executions: 16

  - name: IRIW-acq-sc, with trailing sync
    cite: PLDI 2017, §1
    model: power
    program: |
      thread { fence_lwsync; [x]plain := 1; fence_sync }
      thread { a := [x]plain; if a == a { }; fence_isync; c := [y]plain; fence_sync }
      thread { b := [y]plain; if b == b { }; fence_isync; d := [x]plain; fence_sync }
      thread { fence_lwsync; [y]plain := 1; fence_sync }
    allowed: ["a == 1 && b == 1 && c == 0 && d == 0"]

  - name: SB
    cite: PLDI 2017, §2
    model: c11
    program: |
      thread { [x]sc := 1; a := [y]sc }
      thread { [y]sc := 1; b := [x]sc }
    allowed: ["a == 0 && b == 1"]
    forbidden: ["a == 0 && b == 0"]

  - name: SB
    cite: PLDI 2017, §2.1
    model: rc11
    program: |
      thread { [x]sc := 1; a := [y]sc }
      thread { [y]sc := 1; b := [x]sc }
    allowed: ["a == 0 && b == 1"]
    forbidden: ["a == 0 && b == 0"]
    executions: 3

  - name: 2+2W
    cite: PLDI 2017, §2
    model: c11
    program: |
      thread { [x]sc := 1; [y]sc := 2; a := [y]rlx }
      thread { [y]sc := 1; [x]sc := 2; b := [x]rlx }
    allowed: ["a == 2 && b == 1"]
    forbidden: ["a == 1 && b == 1"]

  - name: 2+2W
    cite: PLDI 2017, §2.1
    model: rc11
    program: |
      thread { [x]sc := 1; [y]sc := 2; a := [y]rlx }
      thread { [y]sc := 1; [x]sc := 2; b := [x]rlx }
    allowed: ["a == 2 && b == 1"]
    forbidden: ["a == 1 && b == 1"]
    executions: 5

  - name: Z6.U
    cite: PLDI 2017, §2.1
    model: c11
    program: |
      thread { [x]sc := 1; [y]rel := 1 }
      thread { b := fadd_sc([y], 1); c := [y]rlx }
      thread { [y]sc := 3; a := [x]sc }
    allowed: ["b == 1 && c == 3 && a == 1"]
    forbidden: ["b == 1 && c == 3 && a == 0"]

  - name: Z6.U
    cite: PLDI 2017, §2.1
    model: rc11
    program: |
      thread { [x]sc := 1; [y]rel := 1 }
      thread { b := fadd_sc([y], 1); c := [y]rlx }
      thread { [y]sc := 3; a := [x]sc }
    allowed: ["b == 1 && c == 3 && a == 0"]
    executions: 24

  - name: Z6.U, with leading sync
    cite: PLDI 2017, §2.1
    model: power
    program: |
      thread { fence_sync; [x]plain := 1; fence_lwsync; [y]plain := 1 }
      thread { fence_sync; b := exclusive [y]plain; exclusive [y]plain := b + 1; if b == b { }; fence_isync; c := [y]plain }
      thread { fence_sync; [y]plain := 3; fence_sync; a := [x]plain; if a == a { }; fence_isync }
    allowed: ["b == 1 && c == 3 && a == 0"]

  - name: WWmerge
    cite: PLDI 2017, §2.1.1
    model: c11
    program: |
      thread { a := [x]acq; b := [y]sc }
      thread { [x]sc := 1; [x]sc := 2 }
      thread { [y]sc := 1; c := [x]sc }
    allowed: ["a == 2 && b == 0 && c == 2"]
    forbidden: ["a == 2 && b == 0 && c == 0"]

  - name: WWmerge
    cite: PLDI 2017, §2.1.1
    model: rc11
    program: |
      thread { a := [x]acq; b := [y]sc }
      thread { [x]sc := 1; [x]sc := 2 }
      thread { [y]sc := 1; c := [x]sc }
    allowed: ["a == 2 && b == 0 && c == 0"]
    executions: 18

  - name: "WWmerge: the overwritten store may go"
    cite: PLDI 2017, §2.1.1
    model: rc11
    source: |
      thread { a := [x]acq; b := [y]sc }
      thread { [x]sc := 1; [x]sc := 2 }
      thread { [y]sc := 1; c := [x]sc }
    target: |
      thread { a := [x]acq; b := [y]sc }
      thread { [x]sc := 2 }
      thread { [y]sc := 1; c := [x]sc }
    verdict: sound

  - name: SB with SC fences
    cite: PLDI 2017, §2.2
    model: [c11, rc11]
    program: |
      thread { [x]rlx := 1; fence_sc; a := [y]rlx }
      thread { [y]rlx := 1; fence_sc; b := [x]rlx }
    allowed: ["a == 0 && b == 1"]
    forbidden: ["a == 0 && b == 0"]

  - name: 2+2W with SC fences
    cite: PLDI 2017, §2.2
    model: [c11, rc11]
    program: |
      thread { [x]rlx := 1; fence_sc; [y]rlx := 2; a := [y]rlx }
      thread { [y]rlx := 1; fence_sc; [x]rlx := 2; b := [x]rlx }
    allowed: ["a == 2 && b == 1"]
    forbidden: ["a == 1 && b == 1"]

  - name: RWC+syncs
    cite: PLDI 2017, §2.2
    model: c11
    program: |
      thread { [x]rlx := 1 }
      thread { a := [x]rlx; fence_sc; b := [y]rlx }
      thread { [y]rlx := 1; fence_sc; c := [x]rlx }
    allowed: ["a == 1 && b == 0 && c == 0"]

  - name: RWC+syncs
    cite: PLDI 2017, §2.2
    model: rc11
    program: |
      thread { [x]rlx := 1 }
      thread { a := [x]rlx; fence_sc; b := [y]rlx }
      thread { [y]rlx := 1; fence_sc; c := [x]rlx }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]
    executions: 7

  - name: RWC+syncs, compiled to Power
    cite: PLDI 2017, §2.2
    model: power
    program: |
      thread { [x]plain := 1 }
      thread { a := [x]plain; fence_sync; b := [y]plain }
      thread { [y]plain := 1; fence_sync; c := [x]plain }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: RWC+syncs, compiled to ARM
    cite: PLDI 2017, §2.2
    model: [armv7, armv8]
    program: |
      thread { [x]plain := 1 }
      thread { a := [x]plain; fence_dmb; b := [y]plain }
      thread { [y]plain := 1; fence_dmb; c := [x]plain }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: RWC+syncs, compiled to x86
    cite: PLDI 2017, §2.2
    model: tso
    program: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; mfence; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: RWC with SC accesses in place of the fences
    cite: PLDI 2017, §2.2
    model: rc11
    program: |
      thread { [x]rlx := 1 }
      thread { a := [x]sc; b := [y]sc }
      thread { [y]sc := 1; c := [x]sc }
    allowed: ["a == 1 && b == 0 && c == 0"]

  - name: W+RWC
    cite: PLDI 2017, §2.2.1 and Remark 1
    model: c11
    program: |
      thread { [x]rlx := 1; [z]rel := 1 }
      thread { a := [z]acq; fence_sc; b := [y]rlx }
      thread { [y]rlx := 1; fence_sc; c := [x]rlx }
    allowed: ["a == 1 && b == 0 && c == 0"]

  - name: W+RWC
    cite: PLDI 2017, §2.2.1
    model: rc11
    program: |
      thread { [x]rlx := 1; [z]rel := 1 }
      thread { a := [z]acq; fence_sc; b := [y]rlx }
      thread { [y]rlx := 1; fence_sc; c := [x]rlx }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]
    executions: 7

  - name: W+RWC, compiled to Power
    cite: PLDI 2017, §2.2.1
    model: power
    program: |
      thread { [x]plain := 1; fence_lwsync; [z]plain := 1 }
      thread { a := [z]plain; fence_sync; b := [y]plain }
      thread { [y]plain := 1; fence_sync; c := [x]plain }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: W+RWC, compiled to ARM
    cite: PLDI 2017, §2.2.1
    model: [armv7, armv8]
    program: |
      thread { [x]plain := 1; fence_dmb; [z]plain := 1 }
      thread { a := [z]plain; fence_dmb; b := [y]plain }
      thread { [y]plain := 1; fence_dmb; c := [x]plain }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: W+RWC, compiled to x86
    cite: PLDI 2017, §2.2.1
    model: tso
    program: |
      thread { asm { [x] := 1; [z] := 1 } }
      thread { asm { a := [z]; mfence; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  # The paper tests `if a`, under which any value justifies itself, so that no search is complete.
  - name: LB+deps
    cite: PLDI 2017, §2.3
    model: [c11, weakrc11]
    program: |
      thread { a := [x]rlx; if a == 1 { [y]rlx := a } }
      thread { b := [y]rlx; if b == 1 { [x]rlx := b } }
    allowed: ["a == 1 && b == 1"]

  - name: LB+deps
    cite: PLDI 2017, §2.3
    model: [rc11, sc]
    program: |
      thread { a := [x]rlx; if a { [y]rlx := a } }
      thread { b := [y]rlx; if b { [x]rlx := b } }
    allowed: ["a == 0 && b == 0"]
    forbidden: ["a == 1 && b == 1"]

  - name: LB+deps, compiled
    cite: PLDI 2017, §2.3
    model: [power, armv7, armv8]
    program: |
      thread { a := [x]plain; if a { [y]plain := a } }
      thread { b := [y]plain; if b { [x]plain := b } }
    allowed: ["a == 0 && b == 0"]
    forbidden: ["a == 1 && b == 1"]

  - name: LB
    cite: PLDI 2017, §2.3
    model: [c11, weakrc11]
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    allowed: ["a == 1 && b == 1"]

  - name: LB
    cite: PLDI 2017, §2.3
    model: rc11
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    allowed: ["a == 1 && b == 0"]
    forbidden: ["a == 1 && b == 1"]
    executions: 3

  - name: LB, compiled to plain accesses
    cite: PLDI 2017, §2.3
    model: [power, armv7, armv8]
    program: |
      thread { a := [x]plain; [y]plain := 1 }
      thread { b := [y]plain; [x]plain := 1 }
    allowed: ["a == 1 && b == 1"]

  - name: LB, compiled with a branch after each load
    cite: PLDI 2017, §2.3
    model: [power, armv7, armv8]
    program: |
      thread { a := [x]plain; if a == a { }; [y]plain := 1 }
      thread { b := [y]plain; if b == b { }; [x]plain := 1 }
    allowed: ["a == 1 && b == 0"]
    forbidden: ["a == 1 && b == 1"]

  - name: a later store of the same thread continues a release sequence
    cite: PLDI 2017, §3.2
    model: rc11
    program: |
      thread { [x]rlx := 1; [y]rel := 1; [y]rlx := 2 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 2 && b == 1"]
    forbidden: ["a == 2 && b == 0"]
    executions: 4

  - name: SB+rfis
    cite: PLDI 2017, Remark 4
    model: rc11
    program: |
      thread { [x]rel := 1; a := [x]sc; b := [y]sc }
      thread { [y]rel := 1; c := [y]sc; d := [x]sc }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]
    executions: 4

  - name: SB+rfis, compiled to x86
    cite: PLDI 2017, Remark 4
    model: tso
    program: |
      thread { asm { [x] := 1; a := [x]; b := [y] } }
      thread { asm { [y] := 1; c := [y]; d := [x] } }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: LB, deordered
    cite: PLDI 2017, §7
    model: rc11
    program: |
      thread { par { a := [x]rlx } { [y]rlx := 1 } }
      thread { b := [y]rlx; [x]rlx := 1 }
    allowed: ["a == 1 && b == 1"]

  - name: sequentialization
    cite: PLDI 2017, §7
    model: rc11
    source: |
      thread { [x]rlx := 1 }
      thread { c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    target: |
      thread { [x]rlx := 1; c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: sound

  - name: reordering a relaxed load and store
    cite: PLDI 2017, §7
    model: rc11
    source: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    target: |
      thread { [y]rlx := 1; a := [x]rlx }
      thread { b := [y]rlx; [x]rlx := 1 }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1

  - name: deordering a relaxed load and store
    cite: PLDI 2017, §7
    model: rc11
    source: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    target: |
      thread { par { a := [x]rlx } { [y]rlx := 1 } }
      thread { b := [y]rlx; [x]rlx := 1 }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1

  - name: reordering a relaxed load and store without No-Thin-Air
    cite: PLDI 2017, §7
    model: weakrc11
    source: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    target: |
      thread { [y]rlx := 1; a := [x]rlx }
      thread { b := [y]rlx; [x]rlx := 1 }
    verdict: sound

  - name: Rsync+Rsc
    cite: PLDI 2017, A.1
    model: c11
    program: |
      thread { [x]rlx := 2; fence_sc; b := [y]rlx }
      thread { [y]sc := 1 }
      thread { d := [y]acq; [x]rel := 1; e := [x]rlx }
      thread { f := [x]sc }
    allowed: ["b == 1 && d == 1 && e == 2 && f == 1"]
    forbidden: ["b == 0 && d == 1 && e == 2 && f == 1"]

  - name: Rsync+Rsc
    cite: PLDI 2017, A.1 and Theorem 2
    model: rc11
    program: |
      thread { [x]rlx := 2; fence_sc; b := [y]rlx }
      thread { [y]sc := 1 }
      thread { d := [y]acq; [x]rel := 1; e := [x]rlx }
      thread { f := [x]sc }
    allowed: ["b == 0 && d == 1 && e == 2 && f == 1"]

  - name: Rsync+Rsc, with sync before and after each SC access
    cite: PLDI 2017, A.1
    model: power
    program: |
      thread { [x]plain := 2; fence_sync; b := [y]plain }
      thread { fence_sync; [y]plain := 1; fence_sync }
      thread { d := [y]plain; if d == d { }; fence_isync; fence_lwsync; [x]plain := 1; e := [x]plain }
      thread { fence_sync; f := [x]plain; fence_sync }
    allowed: ["b == 0 && d == 1 && e == 2 && f == 1"]

  - name: RWC+acq+sc
    cite: PLDI 2017, A.2
    model: c11
    program: |
      thread { [x]sc := 1 }
      thread { a := [x]rlx; fence_acq; b := [y]sc }
      thread { [y]sc := 1; c := [x]sc }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: RWC+acq+sc
    cite: PLDI 2017, A.2
    model: rc11
    program: |
      thread { [x]sc := 1 }
      thread { a := [x]rlx; fence_acq; b := [y]sc }
      thread { [y]sc := 1; c := [x]sc }
    allowed: ["a == 1 && b == 0 && c == 0"]
    executions: 8

  # The paper allows this in the ARMv8 model of 2016. ARMv8 has since become multi-copy atomic.
  - name: RWC+acq+sc, compiled to ARMv8
    cite: herd7 7.58, for the program of PLDI 2017, A.2
    model: armv8
    program: |
      thread { [x]L := 1 }
      thread { a := [x]plain; fence_dmb_ld; b := [y]A }
      thread { [y]L := 1; c := [x]A }
    allowed: ["a == 1 && b == 0 && c == 1"]
    forbidden: ["a == 1 && b == 0 && c == 0"]

  - name: RRmerge
    cite: PLDI 2017, A.3
    model: rc11
    program: |
      thread { [y]sc := 1; [x]rel := 1 }
      thread { a := [x]sc; b := [x]sc }
      thread { c := [x]rlx; [x]sc := 2; d := [y]sc }
    allowed: ["a == 1 && b == 1 && c == 1 && d == 0"]
    executions: 36

  - name: "RRmerge: the repeated load may go"
    cite: PLDI 2017, A.3
    model: rc11
    source: |
      thread { [y]sc := 1; [x]rel := 1 }
      thread { a := [x]sc; b := [x]sc }
      thread { c := [x]rlx; [x]sc := 2; d := [y]sc }
    target: |
      thread { [y]sc := 1; [x]rel := 1 }
      thread { a := [x]sc; b := a }
      thread { c := [x]rlx; [x]sc := 2; d := [y]sc }
    verdict: sound

  - name: an SC load after a relaxed store must stay
    cite: PLDI 2017, A.4
    model: rc11
    source: |
      thread { [y]sc := 2; [x]rlx := 1; a := [x]sc; b := [x]rlx }
      thread { [x]sc := 2; [y]sc := 1; c := [y]rlx }
    target: |
      thread { [y]sc := 2; [x]rlx := 1; a := 1; b := [x]rlx }
      thread { [x]sc := 2; [y]sc := 1; c := [y]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 2 && c == 2
