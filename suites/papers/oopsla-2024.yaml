# The examples of de Vilhena, Lahav, Vafeiadis and Raad: Extending the C/C++ Memory Model with
# Inline Assembly, OOPSLA 2024.
# Counts of executions come from a separate brute-force enumerator.
version: 1
cases:
  - name: MP-NT
    cite: OOPSLA 2024, §1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 0"]
    executions: 4

  - name: MP-NT, compiled
    cite: OOPSLA 2024, §1
    model: [ex86, rc11ex86]
    program: |
      thread { asm { [x] :=nt 1; [y] := 1 } }
      thread { asm { a := [y]; b := [x] } }
    allowed: ["a == 1 && b == 0"]

  - name: MP-NT-SF
    cite: OOPSLA 2024, §1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; asm { sfence }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]
    executions: 3

  - name: MP-NT-SF, compiled
    cite: OOPSLA 2024, §1
    model: [ex86, rc11ex86]
    program: |
      thread { asm { [x] :=nt 1; sfence; [y] := 1 } }
      thread { asm { a := [y]; b := [x] } }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]

  - name: MP-NT with mfence
    cite: OOPSLA 2024, §1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1; mfence }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]

  - name: MP-NT with a plain store to x
    cite: OOPSLA 2024, §1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1; [x] := 1 }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]

  - name: MP-NT with a locked instruction
    cite: OOPSLA 2024, §1 and D.4.1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; asm { c := cas([z], 0, 1) }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]
    executions: 3

  - name: IRIW
    cite: OOPSLA 2024, §2.1
    model: [rc11ex86, rc11]
    program: |
      thread { [x]rel := 1 }
      thread { a := [x]acq; b := [y]rlx }
      thread { c := [y]acq; d := [x]rlx }
      thread { [y]rel := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]
    executions: 16

  - name: IRIW
    cite: OOPSLA 2024, §2.1
    model: sc
    program: |
      thread { [x]rel := 1 }
      thread { a := [x]acq; b := [y]rlx }
      thread { c := [y]acq; d := [x]rlx }
      thread { [y]rel := 1 }
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]
    executions: 15

  - name: IRIW, compiled to x86
    cite: OOPSLA 2024, §2.1 and §2.2
    model: [ex86, tso, rc11ex86]
    program: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; b := [y] } }
      thread { asm { c := [y]; d := [x] } }
      thread { asm { [y] := 1 } }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 1"]
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: IRIW, compiled to Power
    cite: OOPSLA 2024, §2.1
    model: power
    program: |
      thread { fence_lwsync; [x]plain := 1 }
      thread { a := [x]plain; if a == a { }; fence_isync; b := [y]plain }
      thread { c := [y]plain; if c == c { }; fence_isync; d := [x]plain }
      thread { fence_lwsync; [y]plain := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: IRIW, compiled to ARMv8
    cite: OOPSLA 2024, §2.1
    model: armv8
    program: |
      thread { [x]L := 1 }
      thread { a := [x]A; b := [y]plain }
      thread { c := [y]A; d := [x]plain }
      thread { [y]L := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 1"]
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: IRIW with SC accesses
    cite: OOPSLA 2024, §2.1
    model: [rc11ex86, rc11]
    program: |
      thread { [x]sc := 1 }
      thread { a := [x]sc; b := [y]sc }
      thread { c := [y]sc; d := [x]sc }
      thread { [y]sc := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 1"]
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: IRIW with SC fences
    cite: OOPSLA 2024, §2.1
    model: [rc11ex86, rc11]
    program: |
      thread { [x]rel := 1 }
      thread { a := [x]acq; fence_sc; b := [y]rlx }
      thread { c := [y]acq; fence_sc; d := [x]rlx }
      thread { [y]rel := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 1"]
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: IRIW-TSO
    cite: OOPSLA 2024, §2.1
    model: rc11ex86
    program: |
      thread { [x]rel := 1 }
      thread { asm { a := [x] }; b := [y]rlx }
      thread { asm { c := [y] }; d := [x]rlx }
      thread { [y]rel := 1 }
    forbidden: ["a == 1 && b == 0 && c == 1 && d == 0"]
    executions: 15

  - name: IRIW-TSO-2
    cite: OOPSLA 2024, §2.3 and §2.4
    model: rc11ex86
    program: |
      thread { [x]rlx := 1 }
      thread { asm { a := [x] }; b := [y]rlx }
      thread { c := [y]rlx; d := [x]rlx }
      thread { [y]rlx := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]
    executions: 16

  - name: IRIW-TSO-2, reordered
    cite: OOPSLA 2024, §2.3
    model: rc11ex86
    program: |
      thread { [x]rlx := 1 }
      thread { asm { a := [x] }; b := [y]rlx }
      thread { d := [x]rlx; c := [y]rlx }
      thread { [y]rlx := 1 }
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]

  - name: "IRIW-TSO-2: its relaxed loads may be reordered"
    cite: OOPSLA 2024, §2.4
    model: rc11ex86
    source: |
      thread { [x]rlx := 1 }
      thread { asm { a := [x] }; b := [y]rlx }
      thread { c := [y]rlx; d := [x]rlx }
      thread { [y]rlx := 1 }
    target: |
      thread { [x]rlx := 1 }
      thread { asm { a := [x] }; b := [y]rlx }
      thread { d := [x]rlx; c := [y]rlx }
      thread { [y]rlx := 1 }
    verdict: sound

  - name: a release fence does not order a non-temporal store
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; fence_rel; [y]rlx := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 0"]
    executions: 4

  - name: sfence releases
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; asm { sfence }; [y]rlx := 1 }
      thread { a := [y]acq; b := [x]rlx }
    forbidden: ["a == 1 && b == 0"]
    executions: 3

  - name: MP
    cite: OOPSLA 2024, §3.2.1
    model: [rc11ex86, rc11, rc20, sc]
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]
    executions: 3

  - name: MP with a non-atomic store
    cite: OOPSLA 2024, §3.2.1
    model: [rc11ex86, rc11]
    program: |
      thread { [x]na := 1; [y]rel := 1 }
      thread { a := [y]acq; if a == 1 { b := [x]rlx } }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["a == 1 && b == 0"]
    executions: 2

  - name: MP-NT with a guard
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; [y]rel := 1 }
      thread { a := [y]acq; if a == 1 { b := [x]rlx } }
    allowed: ["a == 1 && b == 0"]
    executions: 3

  - name: a non-atomic store races
    cite: OOPSLA 2024, §3.2.1
    model: [rc11ex86, rc11]
    program: |
      thread { [x]na := 1 }
      thread { a := [x]rlx; b := [y]rlx }
    undefined: true

  - name: a non-temporal store does not race
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 } }
      thread { a := [x]rlx; b := [y]rlx }
    allowed: ["a == 0 && b == 0", "a == 1 && b == 0"]
    executions: 2

  - name: Z6 with assembly accesses
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { asm { [x] := 1 }; [y]rel := 1 }
      thread { asm { a := [y] }; b := [z]rlx }
      thread { [z]sc := 1; fence_sc; c := [x]rlx }
    forbidden: ["a == 1 && b == 0 && c == 0"]
    executions: 7

  - name: Z6 with SC accesses
    cite: OOPSLA 2024, §3.2.1
    model: rc11ex86
    program: |
      thread { [x]sc := 1; [y]rel := 1 }
      thread { a := [y]sc; b := [z]rlx }
      thread { [z]sc := 1; fence_sc; c := [x]rlx }
    allowed: ["a == 1 && b == 0 && c == 0"]
    executions: 8

  - name: MP-NT with an internal read
    cite: OOPSLA 2024, §3.2.4
    model: rc11ex86
    program: |
      thread { asm { [x] :=nt 1 }; c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["c == 1 && a == 1 && b == 0"]
    executions: 4

  - name: MP-NT with an internal read, compiled
    cite: OOPSLA 2024, §3.2.4
    model: ex86
    program: |
      thread { asm { [x] :=nt 1; c := [x]; [y] := 1 } }
      thread { asm { a := [y]; b := [x] } }
    allowed: ["c == 1 && a == 1 && b == 0"]

  - name: a later store of the same thread ends a release sequence
    cite: OOPSLA 2024, Definition B.4
    model: [rc20, rc11ex86]
    program: |
      thread { [x]rlx := 1; [y]rel := 1; [y]rlx := 2 }
      thread { a := [y]acq; b := [x]rlx }
    allowed: ["a == 2 && b == 0"]
    forbidden: ["a == 1 && b == 0"]
    executions: 5

  - name: MP-NT compiles correctly
    cite: OOPSLA 2024, §4.1
    model: rc11ex86
    target_model: ex86
    source: |
      thread { asm { [x] :=nt 1 }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    target: |
      thread { asm { [x] :=nt 1; [y] := 1 } }
      thread { asm { a := [y]; b := [x] } }
    verdict: sound

  - name: sequentializing a non-temporal store
    cite: OOPSLA 2024, Figure 7
    model: rc11ex86
    source: |
      thread { asm { [x] :=nt 1 } }
      thread { c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    target: |
      thread { asm { [x] :=nt 1 }; c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: c == 1 && a == 1 && b == 0

  - name: sequentializing with an SC fence
    cite: OOPSLA 2024, §4.4.4
    model: rc11ex86
    source: |
      thread { asm { [x] :=nt 1 } }
      thread { c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    target: |
      thread { asm { [x] :=nt 1 }; fence_sc; c := [x]rlx; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: sound

  - name: sequentializing assembly
    cite: OOPSLA 2024, Figure 7
    model: rc11ex86
    source: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    target: |
      thread { asm { [x] := 1; a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0 && c == 0

  - name: sequentializing in Ex86
    cite: OOPSLA 2024, D.4.2
    model: ex86
    source: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    target: |
      thread { asm { [x] := 1; a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0 && c == 0

  - name: promoting the location of a locked instruction
    cite: OOPSLA 2024, D.4.1
    model: rc11ex86
    source: |
      thread { asm { [x] :=nt 1 }; asm { c := cas([z], 0, 1) }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    target: |
      thread { asm { [x] :=nt 1 }; c := z; z := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: SB
    cite: OOPSLA 2024, D.2
    model: [rc11ex86, rc11]
    program: |
      thread { [x]sc := 1; a := [y]sc }
      thread { [y]sc := 1; b := [x]sc }
    forbidden: ["a == 0 && b == 0"]
    executions: 3

  - name: SB, compiled
    cite: OOPSLA 2024, D.2
    model: [ex86, tso]
    program: |
      thread { asm { [x] := 1; mfence; a := [y] } }
      thread { asm { [y] := 1; mfence; b := [x] } }
    allowed: ["a == 0 && b == 1"]
    forbidden: ["a == 0 && b == 0"]

  - name: SB in assembly
    cite: OOPSLA 2024, Definition B.1
    model: [rc11ex86, ex86]
    program: |
      thread { asm { [x] := 1; a := [y] } }
      thread { asm { [y] := 1; b := [x] } }
    allowed: ["a == 0 && b == 0"]
    executions: 4

  - name: SC stores need their mfence
    cite: OOPSLA 2024, §4.1
    model: rc11ex86
    target_model: ex86
    source: |
      thread { [x]sc := 1; a := [y]sc }
      thread { [y]sc := 1; b := [x]sc }
    target: |
      thread { asm { [x] := 1; a := [y] } }
      thread { asm { [y] := 1; b := [x] } }
    verdict: unsound
    reason: new-outcome
    outcome: a == 0 && b == 0

  - name: LB
    cite: OOPSLA 2024, Definition B.8
    model: rc11ex86
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    forbidden: ["a == 1 && b == 1"]
    executions: 3
