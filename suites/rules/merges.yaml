# Figure 11 of PLDI 2017. Each result is worked out from what the two statements compute.
version: 1
model: [rc11, rc11ex86]
cases:
  - name: two loads
    rule: merge-loads
    program: "thread { a := [x]acq; b := [x]rlx }"
    result: "thread { a := [x]acq; b := a }"
    verdict: sound

  - name: two loads into one register
    rule: merge-loads
    program: "thread { a := [x]sc; a := [x]sc }"
    result: "thread { a := [x]sc; a := a }"
    verdict: sound

  - name: two loads with an assignment between them
    rule: merge-loads
    program: "thread { a := [x]rlx; c := a + 1; b := [x]rlx }"
    result: "thread { a := [x]rlx; b := a; c := a + 1 }"
    verdict: sound

  - name: two stores
    rule: merge-stores
    program: "thread { [x]rlx := 1; [x]rel := 2 }"
    result: "thread { [x]rel := 2 }"
    verdict: sound

  - name: an SC store and an SC load
    rule: forward-sc-store
    program: "thread { [x]sc := 3; a := [x]sc }"
    result: "thread { [x]sc := 3; a := 3 }"
    verdict: sound

  - name: a store and a load
    rule: forward-store
    program: "thread { [x]na := 3; a := [x]acq }"
    result: "thread { [x]na := 3; a := 3 }"
    verdict: sound

  - name: an addition and a load
    rule: forward-rmw
    program: "thread { a := fadd_acqrel([x], 2); b := [x]acq }"
    result: "thread { a := fadd_acqrel([x], 2); b := a + 2 }"
    verdict: sound

  - name: a narrow addition and a load
    rule: forward-rmw
    program: "thread { a := fadd_rlx<u8>([x], 300); b := [x]rlx }"
    result: "thread { a := fadd_rlx<u8>([x], 300); b := u8(a + 300) }"
    verdict: sound

  - name: an addition with no result and a load
    rule: forward-rmw
    program: "thread { fadd_rlx([x], 2); b := [x]rlx }"
    result: "thread { _t := fadd_rlx([x], 2); b := _t + 2 }"
    verdict: sound

  - name: a cas and a load
    rule: forward-rmw
    program: "thread { a := cas_acq([x], 0, 5); b := [x]acq }"
    result: "thread { a := cas_acq([x], 0, 5); b := a == 0 ? 5 : a }"
    verdict: sound

  - name: a load that is stronger than the success of a cas
    rule: forward-rmw
    program: "thread { a := cas_rel_acq([x], 0, 5); b := [x]acq }"
    applies: false

  - name: two additions
    rule: merge-rmws
    program: "thread { a := fadd_rel([x], 2); b := fadd_rel([x], 3) }"
    result: "thread { a := fadd_rel([x], 5); b := a + 2 }"
    verdict: sound

  - name: two additions with no results
    rule: merge-rmws
    program: "thread { fadd_rel([x], 2); fadd_rel([x], 3) }"
    result: "thread { fadd_rel([x], 5) }"
    verdict: sound

  - name: two conjunctions
    rule: merge-rmws
    program: "thread { a := fand_sc([x], 6); b := fand_sc([x], 3) }"
    result: "thread { a := fand_sc([x], 2); b := a & 6 }"
    verdict: sound

  - name: two subtractions
    rule: merge-rmws
    program: "thread { a := fsub_rlx([x], 2); b := fsub_rlx([x], 3) }"
    result: "thread { a := fsub_rlx([x], 5); b := a - 2 }"
    verdict: sound

  - name: a subtraction and an addition
    rule: merge-rmws
    program: "thread { a := fsub_rlx([x], 2); b := fadd_rlx([x], 3) }"
    result: "thread { a := fsub_rlx([x], -1); b := a - 2 }"
    verdict: sound

  - name: an operation and an exchange
    rule: merge-rmws
    program: "thread { a := for_acq([x], 2); b := xchg_acq([x], 7) }"
    result: "thread { a := xchg_acq([x], 7); b := a | 2 }"
    verdict: sound

  - name: two exchanges
    rule: merge-rmws
    program: "thread { a := xchg_acq([x], 2); b := xchg_acq([x], 7) }"
    result: "thread { a := xchg_acq([x], 7); b := 2 }"
    verdict: sound

  - name: an exchange and an operation
    rule: merge-rmws
    program: "thread { a := xchg_rlx([x], 6); b := fxor_rlx([x], 3) }"
    result: "thread { a := xchg_rlx([x], 5); b := 6 }"
    verdict: sound

  - name: an exchange and a cas
    rule: merge-rmws
    program: "thread { a := xchg_acq([x], 6); b := cas_acq([x], 6, 1) }"
    result: "thread { a := xchg_acq([x], 1); b := 6 }"
    verdict: sound

  - name: a cas and an operation
    rule: merge-rmws
    program: "thread { a := cas_rlx([x], 0, 4); b := fadd_rlx([x], 1) }"
    result: "thread { a := cas_rlx([x], 0, 5); if a == 0 { b := 4 } else { b := fadd_rlx([x], 1) } }"
    verdict: sound

  - name: a cas and a cas
    rule: merge-rmws
    program: "thread { a := cas_sc([x], 0, 1); b := cas_sc([x], 1, 2) }"
    result: "thread { a := cas_sc([x], 0, 2); if a == 0 { b := 1 } else { b := cas_sc([x], 1, 2) } }"
    verdict: sound

  - name: two operations that no one operation does
    rule: merge-rmws
    program: "thread { a := fadd_rlx([x], 1); b := fand_rlx([x], 6) }"
    applies: false

  - name: an addition and a cas
    rule: merge-rmws
    program: "thread { a := fadd_rlx([x], 1); b := cas_rlx([x], 1, 6) }"
    applies: false

  - name: an exchange and a cas that acquires when it fails
    rule: merge-rmws
    program: "thread { a := xchg_rlx([x], 1); b := cas_rlx_acq([x], 0, 6) }"
    applies: false

  - name: a cas and a cas that acquires when it fails
    rule: merge-rmws
    program: "thread { a := cas_rlx([x], 0, 1); b := cas_rlx_acq([x], 0, 6) }"
    applies: false

  - name: two minimums of a narrow type
    rule: merge-rmws
    program: "thread { a := fmin_rlx<i8>([x], -200); b := fmin_rlx<i8>([x], 0) }"
    applies: false

  - name: two additions of different types
    rule: merge-rmws
    program: "thread { a := fadd_rlx<u8>([x], 200); b := fsub_rlx([x], 100) }"
    applies: false

  - name: a store and an addition
    rule: merge-store-rmw
    program: "thread { [x]rel := 4; a := fadd_acqrel([x], 1) }"
    result: "thread { [x]rel := 5; a := 4 }"
    verdict: sound

  - name: a store and a cas
    rule: merge-store-rmw
    program: "thread { [x]rlx := 4; a := cas_acq([x], 4, 9) }"
    result: "thread { [x]rlx := 9; a := 4 }"
    verdict: sound

  - name: an SC store and an SC cas that fails
    rule: merge-store-rmw
    program: "thread { [x]sc := 4; a := cas_sc([x], 3, 9) }"
    result: "thread { [x]sc := 4; a := 4 }"
    verdict: sound

  - name: a non-atomic store and an addition
    rule: merge-store-rmw
    program: "thread { [x]na := 4; a := fadd_rlx([x], 1) }"
    applies: false

  - name: a relaxed store and a release cas
    rule: merge-store-rmw
    program: "thread { [x]rlx := 4; a := cas_rel([x], 4, 9) }"
    applies: false

  - name: a relaxed store and a cas that fails as SC
    rule: merge-store-rmw
    program: "thread { [x]rlx := 4; a := cas_rlx_sc([x], 3, 9) }"
    applies: false

  - name: a fence and a weaker one
    rule: merge-fences
    program: "thread { fence_sc; fence_acq }"
    result: "thread { fence_sc }"
    verdict: sound

  - name: a fence and a stronger one
    rule: merge-fences
    program: "thread { fence_rel; fence_acqrel }"
    result: "thread { fence_acqrel }"
    verdict: sound

  - name: two equal fences
    rule: merge-fences
    program: "thread { fence_rel; fence_rel }"
    result: "thread { fence_rel }"
    verdict: sound
