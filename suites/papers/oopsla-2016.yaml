# The figures of Nienhuis, Memarian and Sewell: An Operational Semantics for C/C++11 Concurrency,
# OOPSLA 2016. Where a figure shows an execution, the case is a program that has it.
version: 1
cases:
  - name: message passing with non-atomics
    cite: OOPSLA 2016, Figure 1
    model: c11
    program: |
      thread { [data]na := 1; [flag]na := 1 }
      thread { while _seen != 1 { _seen := [flag]na }; result := [data]na }
    undefined: true

  - name: message passing with atomics
    cite: OOPSLA 2016, Figure 2
    model: c11
    program: |
      thread { [data]na := 1; [flag]sc := 1 }
      thread { while _seen != 1 { _seen := [flag]sc }; result := [data]na }
    allowed: ["result == 1"]
    forbidden: ["result == 0"]

  - name: message passing with release and acquire
    cite: OOPSLA 2016, §2.2
    model: c11
    program: |
      thread { [data]na := 1; [flag]rel := 1 }
      thread { while _seen != 1 { _seen := [flag]acq }; result := [data]na }
    allowed: ["result == 1"]
    forbidden: ["result == 0"]

  - name: message passing with an acquire fence
    cite: OOPSLA 2016, Figures 3 to 8
    model: c11
    program: |
      thread { [data]na := 1; [flag]rel := 1 }
      thread { while _seen != 1 { _seen := [flag]rlx }; fence_acq; result := [data]na }
    allowed: ["result == 1"]
    forbidden: ["result == 0"]

  - name: message passing without the fence
    cite: OOPSLA 2016, §2.7
    model: c11
    program: |
      thread { [data]na := 1; [flag]rel := 1 }
      thread { while _seen != 1 { _seen := [flag]rlx }; result := [data]na }
    undefined: true

  # The accesses to d are added, so that the outcome shows whether there is an hb edge.
  - name: a release sequence synchronizes
    cite: OOPSLA 2016, Figure 9, left
    model: c11
    program: |
      thread { [d]rlx := 1; [x]rel := 1; [x]rlx := 2 }
      thread { c := [x]acq; e := [d]rlx }
    allowed: ["c == 2 && e == 1"]
    forbidden: ["c == 2 && e == 0"]

  - name: another thread's store breaks the release sequence
    cite: OOPSLA 2016, Figure 9, right
    model: c11
    program: |
      thread { [d]rlx := 1; [x]rel := 1; [x]rlx := 2 }
      thread { c := [x]acq; e := [d]rlx }
      thread { [x]rlx := 3 }
    allowed: ["c == 2 && e == 0 && x == 2"]
    forbidden: ["c == 2 && e == 0 && x == 3"]

  - name: the change that the paper proposes keeps the release sequence
    cite: OOPSLA 2016, §3.1
    model: rc11
    program: |
      thread { [d]rlx := 1; [x]rel := 1; [x]rlx := 2 }
      thread { c := [x]acq; e := [d]rlx }
      thread { [x]rlx := 3 }
    allowed: ["c == 2 && e == 1"]
    forbidden: ["c == 2 && e == 0"]

  - name: a cycle in rf and sb
    cite: OOPSLA 2016, Figure 10, left
    model: c11
    program: |
      thread { c := [x]rlx; [y]rlx := 42 }
      thread { e := [y]rlx; [x]rlx := 42 }
    allowed: ["c == 42 && e == 42"]

  - name: a cycle in rf and sb, on hardware
    cite: OOPSLA 2016, §3.2
    model: [power, armv7]
    program: |
      thread { c := [x]plain; [y]plain := 42 }
      thread { e := [y]plain; [x]plain := 42 }
    allowed: ["c == 42 && e == 42"]

  - name: a cycle in mo and sb
    cite: OOPSLA 2016, Figure 10, right
    model: c11
    program: |
      thread { [x]rlx := 1; [y]rlx := 2 }
      thread { [y]rlx := 1; [x]rlx := 2 }
    allowed: ["x == 1 && y == 1"]

  - name: a cycle in mo and sb, on hardware
    cite: OOPSLA 2016, §3.2
    model: [power, armv7]
    program: |
      thread { [x]plain := 1; [y]plain := 2 }
      thread { [y]plain := 1; [x]plain := 2 }
    allowed: ["x == 1 && y == 1"]

  # The accesses to y are added: d == 0 puts the load of x before the SC store of x in sc.
  - name: a cycle in mo, rf and sc
    cite: OOPSLA 2016, Figure 11
    model: c11
    program: |
      thread { [y]sc := 1; [x]sc := 1 }
      thread { [x]rlx := 2 }
      thread { c := [x]sc; d := [y]sc }
    allowed: ["c == 2 && d == 0 && x == 2"]

  - name: a cycle in sw and rf
    cite: OOPSLA 2016, Figure 12
    model: c11
    program: |
      thread { a := xchg_rel([y], 3); assume a == 2; [y]rlx := 4 }
      thread { c := [y]rlx; assume c == 4; fence_acqrel; [x]rlx := 1 }
      thread { f := xchg_acq([x], 2); assume f == 1 }
      thread { k := xchg_rel([x], 3); assume k == 2; [x]rlx := 4 }
      thread { h := [x]rlx; assume h == 4; fence_acqrel; [y]rlx := 1 }
      thread { g := xchg_acq([y], 2); assume g == 1 }
    allowed: ["a == 2 && c == 4 && f == 1 && k == 2 && h == 4 && g == 1"]
