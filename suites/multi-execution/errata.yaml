# Claims of POPL 2025 that fail by its own rules: see docs/errata.md. The reason is the condition of
# Re-Execute that rpo leads to a re-executed event only from a determined one.
version: 1
model: xc20
cases:
  - name: R.rlx; R.acq
    cite: &cite POPL 2025, Figure 6(a) against §3.1
    source: |
      thread { a := [x]rlx; c := [z]acq; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    target: |
      thread { c := [z]acq; a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    verdict: unsound
    outcome: a == 1

  - name: W.rel; W.rlx
    cite: *cite
    source: &release |
      thread { a := [x]rlx; [z]rel := 1; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    target: |
      thread { a := [x]rlx; [y]rlx := 1; [z]rel := 1 }
      thread { b := [y]rlx; [x]rlx := b }
    verdict: unsound
    outcome: a == 1

  - name: IMM allows more than XC20
    cite: POPL 2025, Theorem 2 against §3.1
    source: *release
    target: *release
    target_model: imm
    verdict: unsound
    outcome: a == 1

  # In the next five, the store of 1 must be re-executed to come before 2 in mo, while the store of 3 stays committed.
  - name: W.rlx; R.acq
    cite: *cite
    source: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rlx := 1; d := [z]acq; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    target: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { d := [z]acq; [x]rlx := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    verdict: unsound
    outcome: a == 3 && c == 2

  - name: W.rlx; F.acq
    cite: *cite
    source: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rlx := 1; fence_acq; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    target: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { fence_acq; [x]rlx := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    verdict: unsound
    outcome: a == 3 && c == 2

  - name: W.rel; R.acq
    cite: *cite
    source: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rel := 1; d := [z]acq; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    target: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { d := [z]acq; [x]rel := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    verdict: unsound
    outcome: a == 3 && c == 2

  - name: W.rel; F.acq
    cite: *cite
    source: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rel := 1; fence_acq; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    target: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { fence_acq; [x]rel := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    verdict: unsound
    outcome: a == 3 && c == 2

  - name: forwarding to an acquire, which Figure 6(b) rightly leaves out
    cite: POPL 2025, §3.1
    source: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rel := 1; d := [x]acq; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    target: |
      thread { [x]rlx := 2; fence_acq; a := [x]rlx; if a != 2 { [y]rlx := 1 } }
      thread { [x]rel := 1; d := 1; c := [x]rlx; b := [y]rlx; if b == 1 { [x]rlx := 3 } }
    verdict: unsound
    outcome: a == 3 && c == 2

  # Joined, the first two threads are re-executed as one. Apart, each would read from the other.
  - name: joining threads in an interleaving, which Figure 6(c) rightly leaves out
    cite: POPL 2025, Definition 8
    source: |
      thread { a := [x]rlx; [w]rlx := a + 1; c := [z]rlx; [y]rlx := c }
      thread { d := [w]rlx; if d != 0 { [z]rlx := 1 } }
      thread { b := [y]rlx; [x]rlx := b }
    target: |
      thread { a := [x]rlx; [w]rlx := a + 1; d := [w]rlx; if d != 0 { [z]rlx := 1 }; c := [z]rlx; [y]rlx := c }
      thread { b := [y]rlx; [x]rlx := b }
    verdict: unsound
    outcome: a == 1
