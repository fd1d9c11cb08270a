# Transformations from public bug reports. Each is a small program written for the report's
# transformation, and its verdict comes from a separate brute-force enumerator.
version: 1
cases:
  - name: llvm-56450
    cite: llvm/llvm-project, issue 56450
    model: rc11
    source: |
      thread { [d]rlx := 1; fence_rel; a := fadd_rlx([s], 0) }
      thread { b := xchg_acq([s], 1); c := [d]rlx }
    target: |
      thread { [d]rlx := 1; fence_rel; a := [s]rlx }
      thread { b := xchg_acq([s], 1); c := [d]rlx }
    verdict: unsound
    reason: new-outcome

  - name: llvm-60418
    cite: llvm/llvm-project, issue 60418
    model: rc11
    source: |
      thread { [d]rlx := 1; [s]rel := 1 }
      thread { _t := xchg_rlx([s], 2) }
      thread { a := [s]rlx; b := [s]acq; c := [d]rlx }
    target: |
      thread { [d]rlx := 1; [s]rel := 1 }
      thread { [s]rlx := 2 }
      thread { a := [s]rlx; b := [s]acq; c := [d]rlx }
    verdict: unsound
    reason: new-outcome

  - name: llvm-64188
    cite: llvm/llvm-project, issue 64188
    model: rc11
    source: |
      thread { [d]na := 1; [f]rel := 1; [q]rlx := 1 }
      thread { a := [q]rlx; b := [f]acq; if a == 1 && b == 1 { c := [d]na } }
    target: |
      thread { [f]rel := 1; [d]na := 1; [q]rlx := 1 }
      thread { a := [q]rlx; b := [f]acq; if a == 1 && b == 1 { c := [d]na } }
    verdict: unsound
    reason: new-race

  - name: llvm-60131
    cite: llvm/llvm-project, issue 60131
    model: rc11
    source: |
      thread { [g]sc := 1; [d]na := 1; [e]sc := 1 }
      thread { a := [e]sc; b := [d]na; c := [g]sc }
    target: |
      thread { [g]sc := 1; [d]na := 1; [e]sc := 1 }
      thread { a := [e]sc; c := [g]sc; b := [d]na }
    verdict: sound
    vacuous: true

  - name: rust-114582
    cite: rust-lang/rust, issue 114582
    model: rc11ex86
    source: |
      thread { [d]na := 1; [f]rel := 1 }
      thread { a := [f]acq; if a == 1 { b := [d]na } }
    target: |
      thread { asm { [d] :=nt 1 }; [f]rel := 1 }
      thread { a := [f]acq; if a == 1 { b := [d]na } }
    verdict: unsound
    reason: new-race

  - name: rust-114582-repaired
    cite: rust-lang/rust, issue 114582
    model: rc11ex86
    source: |
      thread { [d]na := 1; [f]rel := 1 }
      thread { a := [f]acq; if a == 1 { b := [d]na } }
    target: |
      thread { asm { [d] :=nt 1; sfence }; [f]rel := 1 }
      thread { a := [f]acq; if a == 1 { b := [d]na } }
    verdict: sound

  - name: rust-68464
    cite: rust-lang/rust, issue 68464
    model: rc11
    source: |
      thread { [d]rlx := 1; [s]rel := 1 }
      thread { a := cas_rel_acq([s], 0, 2); b := [d]rlx }
    target: |
      thread { [d]rlx := 1; [s]rel := 1 }
      thread { a := cas_rel_rlx([s], 0, 2); b := [d]rlx }
    verdict: unsound
    reason: new-outcome

  - name: rust-ucg-548
    cite: rust-lang/unsafe-code-guidelines, issue 548
    model: rc11
    source: |
      thread { [d]rlx := 1; [f]rel := 1 }
      thread { a := [f]rlx; [g]rel := 1 }
      thread { b := [g]acq; _t := [f]rlx; fence_acq; c := [d]rlx }
    target: |
      thread { [d]rlx := 1; [f]rel := 1 }
      thread { a := [f]rlx; [g]rel := 1 }
      thread { b := [g]acq; fence_acq; c := [d]rlx }
    verdict: unsound
    reason: new-outcome

  - name: dotnet-133579
    cite: dotnet/runtime, issue 133579
    model: rc11
    source: |
      thread { [d]rlx := 1; [f]rel := 1 }
      thread { a := [d]rlx; b := [f]acq; c := [d]rlx }
    target: |
      thread { [d]rlx := 1; [f]rel := 1 }
      thread { a := [d]rlx; b := [f]acq; c := a }
    verdict: unsound
    reason: new-outcome
