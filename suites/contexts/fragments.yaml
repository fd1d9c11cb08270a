# Fragments, each checked in all contexts.
version: 1
cases:
  - name: add-zero-to-load
    model: rc11
    open: true
    source: "thread { a := fadd_rlx([s], 0) }"
    target: "thread { a := [s]rlx }"
    verdict: unsound

  - name: unused-exchange-to-store
    model: rc11
    open: true
    source: "thread { _t := xchg_rlx([s], 2) }"
    target: "thread { [s]rlx := 2 }"
    verdict: unsound

  - name: dead-relaxed-load
    model: rc11
    open: true
    source: "thread { _t := [f]rlx }"
    target: "thread { skip }"
    verdict: unsound

  - name: dead-plain-load
    model: rc11
    open: true
    source: "thread { _t := [z]na }"
    target: "thread { skip }"
    verdict: unsound

  - name: weaker-failure-order
    model: rc11
    open: true
    source: "thread { a := cas_rel_acq([s], 0, 2) }"
    target: "thread { a := cas_rel_rlx([s], 0, 2) }"
    verdict: unsound

  - name: store-introduction
    model: rc11
    open: true
    source: "thread { a := [x]na }"
    target: "thread { a := [x]na; [x]na := a }"
    verdict: unsound

  - name: sink-store-past-release
    model: rc11
    open: true
    source: "thread { [d]na := 1; [f]rel := 1 }"
    target: "thread { [f]rel := 1; [d]na := 1 }"
    verdict: unsound

  - name: store-to-non-temporal
    model: rc11ex86
    open: true
    source: "thread { [d]na := 1 }"
    target: "thread { asm { [d] :=nt 1 } }"
    verdict: unsound

  - name: wrong-constant
    model: rc11
    open: true
    source: "thread { [x]rlx := 1 }"
    target: "thread { [x]rlx := 2 }"
    verdict: unsound

  - name: wrong-only-for-seven
    model: rc11
    open: true
    source: "thread { a := [x]rlx; [y]rlx := a }"
    target: "thread { a := [x]rlx; if a == 7 { [y]rlx := 8 } else { [y]rlx := a } }"
    verdict: unsound

  - name: strengthen-load
    model: rc11ex86
    open: true
    source: "thread { a := [x]rlx }"
    target: "thread { a := [x]acq }"
    verdict: sound

  - name: strengthen-to-asm
    model: rc11ex86
    open: true
    source: "thread { [x]rel := 1 }"
    target: "thread { asm { [x] := 1 } }"
    verdict: sound

  - name: merge-loads
    model: rc11ex86
    open: true
    source: "thread { a := [x]acq; b := [x]acq }"
    target: "thread { a := [x]acq; b := a }"
    verdict: sound

  - name: merge-stores
    model: rc11ex86
    open: true
    source: "thread { [x]sc := 1; [x]sc := 2 }"
    target: "thread { [x]sc := 2 }"
    verdict: sound

  - name: forward-store
    model: rc11ex86
    open: true
    source: "thread { [x]rlx := 1; a := [x]acq }"
    target: "thread { [x]rlx := 1; a := 1 }"
    verdict: sound

  - name: merge-fences
    model: rc11ex86
    open: true
    source: "thread { fence_rel; fence_rel }"
    target: "thread { fence_rel }"
    verdict: sound

  - name: reorder-relaxed-loads
    model: rc11ex86
    open: true
    source: "thread { a := [x]rlx; b := [y]rlx }"
    target: "thread { b := [y]rlx; a := [x]rlx }"
    verdict: sound

  - name: hoist-store-over-plain-load
    model: rc11
    open: true
    source: "thread { a := [x]na; [y]rlx := 1 }"
    target: "thread { [y]rlx := 1; a := [x]na }"
    verdict: sound
