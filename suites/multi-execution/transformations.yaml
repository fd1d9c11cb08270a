version: 1
model: xc20
cases:
  - name: SEQ to SEQ1, by sequentialization
    cite: POPL 2025, §2.3
    program: seq.wm
    rule: xc20-sequentialize
    result: seq1.wm
    verdict: sound

  - name: SEQ1, with its second load in both branches
    cite: POPL 2025, §3.2, as the traces are the same
    source: seq1.wm
    target: &sunk |
      thread { a := [x]rlx; if a == 0 { [x]rlx := 1; b := [x]rlx } else { b := [x]rlx }; [y]rlx := b }
      thread { c := [y]rlx; [x]rlx := c }
    verdict: sound

  - name: SEQ1, by RAW and RAR
    cite: POPL 2025, Figure 6(b)
    source: *sunk
    target: &forwarded |
      thread { a := [x]rlx; if a == 0 { [x]rlx := 1; b := 1 } else { b := a }; [y]rlx := b }
      thread { c := [y]rlx; [x]rlx := c }
    verdict: sound

  - name: on to SEQ2, by dropping the false dependency
    cite: POPL 2025, §2.3
    source: *forwarded
    target: seq2.wm
    verdict: sound

  - name: SEQ2 to SEQ3, by reordering
    cite: POPL 2025, §2.3
    model: [xc20, weakestmo]
    source: seq2.wm
    target: seq3.wm
    verdict: sound

  - name: SEQ to SEQ3
    cite: POPL 2025, §2.3
    source: seq.wm
    target: seq3.wm
    verdict: sound

  - name: Weakestmo breaks the chain at sequentialization
    cite: POPL 2025, §2.3
    model: weakestmo
    source: seq.wm
    target: seq1.wm
    verdict: unsound
    outcome: a == 1

  - name: so the rule is unsound there
    cite: POPL 2025, §2.3
    model: weakestmo
    program: seq.wm
    rule: xc20-sequentialize
    verdict: unsound

  - name: RC20 breaks it at the reordering
    cite: POPL 2025, §2.3
    model: rc20
    source: seq2.wm
    target: seq3.wm
    verdict: unsound
    outcome: a == 1

  - name: a relaxed load and a later store swap
    cite: POPL 2025, §1 and Figure 6(a); ECOOP 2020, §1
    model: [xc20, weakestmo]
    program: &lb |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    rule: xc20-reorder
    result: |
      thread { [y]rlx := 1; a := [x]rlx }
      thread { b := [y]rlx; [x]rlx := b }
    verdict: sound

  - name: not so without load buffering
    cite: POPL 2025, §2.1
    model: rc20
    program: *lb
    rule: xc20-reorder
    verdict: unsound
    outcome: a == 1 && b == 1

  - name: the swap in every context
    cite: POPL 2025, Figure 6(a)
    model: [xc20, weakestmo]
    open: true
    source: &load-store "thread { a := [x]rlx; [y]rlx := 1 }"
    target: &store-load "thread { [y]rlx := 1; a := [x]rlx }"
    events: 5
    verdict: sound

  - name: a context tells the swap under RC20
    cite: POPL 2025, §2.1
    model: rc20
    open: true
    source: *load-store
    target: *store-load
    verdict: unsound

  - name: a false data dependency goes
    cite: ECOOP 2020, §1
    model: [xc20, weakestmo]
    program: &fake |
      thread { a := [x]rlx; [y]rlx := 1 + a * 0 }
      thread { b := [y]rlx; [x]rlx := b }
    rule: xc20-false-data
    result: *lb
    verdict: sound

  - name: IMM follows a false data dependency
    cite: ECOOP 2020, §2.1
    model: imm
    program: *fake
    rule: xc20-false-data
    verdict: unsound

  - name: a false control dependency goes
    cite: POPL 2025, §1
    model: [xc20, weakestmo]
    program: &branches |
      thread { a := [x]rlx; if a == 1 { [y]rlx := 1 } else { [y]rlx := 1 } }
      thread { b := [y]rlx; [x]rlx := b }
    rule: xc20-false-control
    result: *lb
    verdict: sound

  - name: IMM follows a false control dependency
    cite: ECOOP 2020, §2.1
    model: imm
    program: *branches
    rule: xc20-false-control
    verdict: unsound
