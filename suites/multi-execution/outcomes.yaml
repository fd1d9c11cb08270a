# What XC20 and Weakestmo allow of load buffering, and what they forbid.
version: 1
model: [xc20, weakestmo]
cases:
  - name: LB
    cite: POPL 2025, §1; ECOOP 2020, §2
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    allowed: ["a == 1 && b == 1"]

  - name: LB-fake
    cite: ECOOP 2020, §1
    program: |
      thread { a := [x]rlx; [y]rlx := 1 + a * 0 }
      thread { b := [y]rlx; [x]rlx := b }
    allowed: ["a == 1 && b == 1"]

  - name: LB-data
    cite: ECOOP 2020, §1
    program: |
      thread { a := [x]rlx; [y]rlx := a }
      thread { b := [y]rlx; [x]rlx := b }
    forbidden: ["a != 0 || b != 0"]

  - name: LBD
    cite: POPL 2025, §1
    program: |
      thread { a := [x]rlx; if a == 1 { [y]rlx := 1 } }
      thread { b := [y]rlx; if b == 1 { [x]rlx := 1 } }
    forbidden: ["a == 1 && b == 1"]

  - name: LBD has no race
    cite: POPL 2025, Theorem 1
    program: |
      thread { a := [x]na; if a == 1 { [y]na := 1 } }
      thread { b := [y]na; if b == 1 { [x]na := 1 } }
    executions: 1

  - name: LBfd
    cite: POPL 2025, §1
    program: |
      thread { a := [x]rlx; if a == 1 { [y]rlx := 1 } else { [y]rlx := 1 } }
      thread { b := [y]rlx; if b == 1 { [x]rlx := 1 } }
    allowed: ["a == 1 && b == 1"]

  - name: a cycle that needs three branches
    cite: ECOOP 2020, Figure 5
    program: |
      thread { a := [x]rlx; [y]rlx := a; [z]rlx := 1 }
      thread { b := [y]rlx; c := [z]rlx; [x]rlx := c }
    allowed: ["a == 1 && b == 1 && c == 1"]

  - name: a value does not grow in a cycle
    cite: a committed write, or an equal one, keeps its value
    program: |
      thread { a := [x]rlx; [y]rlx := a + 1 }
      thread { b := [y]rlx; [x]rlx := b + 1 }
    forbidden: ["a != 0 && b != 0"]

  - name: a release is not speculated
    cite: POPL 2025, §3.1 (rpo); weakestmoToImm, add_ew
    program: |
      thread { a := [x]rlx; [y]rel := 1 }
      thread { b := [y]rlx; [x]rel := 1 }
    forbidden: ["a == 1 && b == 1"]

  - name: LB with read-modify-writes
    cite: allowed by IMM; POPL 2025, Theorem 2; ECOOP 2020, Theorem 1
    program: |
      thread { a := [x]rlx; c := xchg_rlx([y], 1) }
      thread { b := fadd_rlx([y], 1); [x]rlx := b }
    allowed: ["a == 1 && b == 1"]
    forbidden: ["b == 0 && c == 0"]

  - name: SEQ
    cite: POPL 2025, §2.3 and Table 1
    model: xc20
    program: seq.wm
    allowed: ["a == 1"]
    executions: 20

  - name: SEQ has no event structure
    cite: POPL 2025, §2.3
    model: weakestmo
    program: seq.wm
    forbidden: ["a == 1"]

  - name: causality test 10
    cite: POPL 2025, Figure 8 and Table 1
    model: xc20
    program: |
      thread { a := [x]rlx; if a == 1 { [y]rlx := a } }
      thread { b := [y]rlx; if b == 1 { [x]rlx := b } }
      thread { c := [z]rlx; if c == 1 { [x]rlx := c } }
      thread { [z]rlx := 1 }
    allowed: ["a == 1 && b == 1 && c == 0"]
    executions: 8

  # `b` can be 1 only once `a` has seen 1, which puts 2 before 1 in mo. `a == 3 && c == 2` needs 1 before 2.
  - name: re-execution may turn mo round
    cite: POPL 2025, §5.1, where XMC misses this kind of execution
    model: xc20
    program: &coherence |
      thread { [x]rlx := 2; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rlx := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    allowed: ["a == 3 && b == 1 && c == 2"]

  - name: an event structure has one co for all its branches
    cite: ECOOP 2020, §3.2
    model: weakestmo
    program: *coherence
    allowed: ["a == 3 && b == 1 && c == 1"]
    forbidden: ["a == 3 && b == 1 && c == 2"]

  - name: re-execution does not pass an acquire
    cite: POPL 2025, §3.1
    model: xc20
    program: &acquires |
      thread { a := [x]acq; [y]rlx := 1 }
      thread { b := [y]acq; [x]rlx := 1 }
    forbidden: ["a == 1 && b == 1"]

  - name: a branch may start at an acquire
    cite: ECOOP 2020, Definition 5, as nothing synchronizes
    model: weakestmo
    program: *acquires
    allowed: ["a == 1 && b == 1"]

  - name: SC accesses are ordered as in RC11
    cite: ECOOP 2020, §5
    model: weakestmo
    program: |
      thread { [x]sc := 1; a := [y]sc }
      thread { [y]sc := 1; b := [x]sc }
    forbidden: ["a == 0 && b == 0"]

  - name: a cycle through SC stores
    cite: ECOOP 2020, Remark 11 and Theorem 1
    model: weakestmo
    program: |
      thread { a := [x]rlx; [y]sc := 1 }
      thread { [y]sc := 2 }
      thread { b := [y]rlx; [x]rlx := b }
    allowed: ["a == 2 && b == 2 && y == 2"]
