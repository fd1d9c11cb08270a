# Each rule refuses a program on which its twin without the condition gives the stated outcome.
version: 1
model: rc11ex86
rules: [unguarded.yaml]
cases:
  - name: dropping an acquire load is refused
    rule: merge-loads
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]rlx; b := [y]acq; c := [x]rlx }
    applies: false
  - name: dropping an acquire load is unsound
    rule: merge-any-loads
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]rlx; b := [y]acq; c := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: b == 1 && c == 0

  - name: dropping the head of a release sequence is refused
    model: rc11
    rule: merge-stores
    program: |
      thread { [x]rlx := 1; [y]rel := 1; [y]rlx := 2 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: dropping the head of a release sequence is unsound
    model: rc11
    rule: merge-any-stores
    program: |
      thread { [x]rlx := 1; [y]rel := 1; [y]rlx := 2 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0

  - name: dropping an SC load after a relaxed store is refused
    rule: forward-store
    program: |
      thread { [y]sc := 2; [x]rlx := 1; a := [x]sc; b := [x]rlx }
      thread { [x]sc := 2; [y]sc := 1 }
    applies: false
  - name: dropping an SC load after a relaxed store is unsound
    cite: PLDI 2017, Remark 6
    rule: forward-any-store
    program: |
      thread { [y]sc := 2; [x]rlx := 1; a := [x]sc; b := [x]rlx }
      thread { [x]sc := 2; [y]sc := 1 }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 2 && y == 2

  - name: dropping an acquire load after a relaxed addition is refused
    rule: forward-rmw
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := fadd_rlx([y], 1); b := [y]acq; c := [x]rlx }
    applies: false
  - name: dropping an acquire load after a relaxed addition is unsound
    cite: PLDI 2017, Remark 6
    rule: forward-any-rmw
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := fadd_rlx([y], 1); b := [y]acq; c := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && c == 0

  - name: dropping an acquire load after a cas that fails relaxed is refused
    rule: forward-rmw
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := cas_acq_rlx([y], 5, 6); b := [y]acq; c := [x]rlx }
    applies: false
  - name: dropping an acquire load after a cas that fails relaxed is unsound
    rule: forward-any-rmw
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := cas_acq_rlx([y], 5, 6); b := [y]acq; c := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: b == 1 && c == 0

  - name: merging additions of two modes is refused
    rule: merge-rmws
    program: |
      thread { [x]rlx := 1; c := fadd_rlx([y], 1); d := fadd_rel([y], 1) }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: merging additions of two modes is unsound
    rule: merge-any-rmws
    program: |
      thread { [x]rlx := 1; c := fadd_rlx([y], 1); d := fadd_rel([y], 1) }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0

  - name: merging an operation that is not associative is refused
    rule: merge-rmws
    program: "thread { a := fnand_rlx([x], 1); b := fnand_rlx([x], 2) }"
    applies: false
  - name: merging an operation that is not associative is unsound
    rule: merge-any-rmws
    program: "thread { a := fnand_rlx([x], 1); b := fnand_rlx([x], 2) }"
    verdict: unsound
    reason: new-outcome
    outcome: x == -1

  - name: folding a release into a relaxed store is refused
    rule: merge-store-rmw
    program: |
      thread { [x]rlx := 1; [y]rlx := 1; c := fadd_rel([y], 1) }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: folding a release into a relaxed store is unsound
    rule: merge-any-store-rmw
    program: |
      thread { [x]rlx := 1; [y]rlx := 1; c := fadd_rel([y], 1) }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0

  - name: merging unordered fences is refused
    rule: merge-fences
    program: |
      thread { [x]rlx := 1; fence_acq; fence_rel; [y]rlx := 1 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: merging unordered fences is unsound
    rule: merge-any-fences
    program: |
      thread { [x]rlx := 1; fence_acq; fence_rel; [y]rlx := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: reordering a load and a store is refused
    rule: reorder
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    applies: false
  - name: reordering a load and a store is unsound
    cite: PLDI 2017, §7
    rule: reorder-anything
    program: |
      thread { a := [x]rlx; [y]rlx := 1 }
      thread { b := [y]rlx; [x]rlx := 1 }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1

  - name: deordering a release is refused
    rule: deorder
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: deordering a release is unsound
    rule: deorder-anything
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: reordering a cas that acquires when it fails is refused
    rule: reorder
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := cas_rlx_acq([y], 5, 6); b := [x]rlx }
    applies: false
  - name: reordering a cas that acquires when it fails is unsound
    rule: reorder-anything
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := cas_rlx_acq([y], 5, 6); b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: reordering a non-temporal store with a fence is refused
    rule: reorder
    program: |
      thread { asm { [x] :=nt 1; sfence }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: reordering a non-temporal store with a fence is unsound
    rule: reorder-anything
    program: |
      thread { asm { [x] :=nt 1; sfence }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: strengthening is sound
    rule: strengthen
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: sound
  - name: weakening is unsound
    rule: weaken
    program: |
      thread { [x]rlx := 1; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: promoting a locked instruction is refused
    rule: promote
    program: |
      thread { asm { [x] :=nt 1; c := cas([z], 0, 1) }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false
  - name: promoting a locked instruction is unsound
    cite: OOPSLA 2024, §D.4.1
    rule: promote-published
    program: |
      thread { asm { [x] :=nt 1; c := cas([z], 0, 1) }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0
  - name: the published rule refuses it too
    rule: promote-asm-published
    program: |
      thread { asm { [x] :=nt 1; c := cas([z], 0, 1) }; [y]rel := 1 }
      thread { a := [y]acq; b := [x]rlx }
    applies: false

  - name: promoting a non-temporal store is refused
    rule: promote
    program: "thread { asm { [z] :=nt 1 } }"
    applies: false

  - name: joining through a non-temporal store is refused
    rule: sequentialize-nitia
    program: |
      thread { asm { [x] :=nt 1 } }
      thread { a := [x]rlx; [y]rel := 1; asm { d := [v] } }
      thread { b := [y]acq; c := [x]rlx; [v]rlx := 0 }
    applies: false
  - name: joining through a non-temporal store is unsound
    cite: OOPSLA 2024, Figure 7
    rule: sequentialize
    program: |
      thread { asm { [x] :=nt 1 } }
      thread { a := [x]rlx; [y]rel := 1; asm { d := [v] } }
      thread { b := [y]acq; c := [x]rlx; [v]rlx := 0 }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1 && c == 0

  - name: a fence repairs it
    cite: OOPSLA 2024, Theorem D.17
    rule: sequentialize-fence
    program: ../../examples/errata/sequentialize.wm
    verdict: sound

  - name: joining through an assembly load is refused
    model: [rc11ex86, ex86]
    rule: sequentialize-nitia
    program: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    applies: false
  - name: joining through an assembly load is unsound
    cite: OOPSLA 2024, Figure 7
    model: [rc11ex86, ex86]
    rule: sequentialize
    program: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x]; b := [y] } }
      thread { asm { [y] := 1; mfence; c := [x] } }
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0 && c == 0

  - name: the published NITIA refuses that too
    rule: sequentialize-nitia-published
    program: |
      thread { asm { [x] := 1 } }
      thread { asm { a := [x] } }
    applies: false
