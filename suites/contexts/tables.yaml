# Whole tables. docs/tables.md has that of RC11Ex86.
version: 1
cases:
  # These are the cells that a separate random search left. herd7 confirms a counterexample for each of the other 226.
  - name: RC11 reorderings
    model: rc11
    table: reorder
    sound:
      R.na: [R.na, R.rlx, R.acq, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      R.rlx: [R.na, R.rlx, R.acq, W.na]
      W.na: [R.na, R.rlx, R.acq, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      W.rlx: [R.na, R.rlx, R.acq, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      W.rel: [R.na, R.rlx, R.acq, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      RMW.rlx: [R.na, R.rlx, R.acq, W.na]
      RMW.rel: [R.na, R.rlx, R.acq, W.na]
      F.acq: [F.acq, F.acqrel, F.sc]
      F.rel: [R.na, R.rlx, R.acq, W.na, F.acq, F.rel, F.acqrel, F.sc]
      F.acqrel: [F.acq, F.rel, F.acqrel, F.sc]
      F.sc: [F.acq, F.rel, F.acqrel, F.sc]

  # Only a store and a later load have no order. A fence may move wherever it still stands between the same
  # stores and later loads: up over a load, down over a store, and either way over a locked instruction.
  - name: TSO reorderings
    model: tso
    table: reorder
    sound:
      R.tso: [F.mf]
      W.tso: [R.tso]
      RMW.tso: [F.mf]
      F.mf: [W.tso, RMW.tso, F.mf]

  # Accesses keep their order, and fences do nothing.
  - name: SC deorderings
    model: sc
    table: deorder
    events: 6
    sound:
      R.na: &fences [F.acq, F.rel, F.acqrel, F.sc]
      R.rlx: *fences
      R.acq: *fences
      R.sc: *fences
      W.na: *fences
      W.rlx: *fences
      W.rel: *fences
      W.sc: *fences
      RMW.rlx: *fences
      RMW.acq: *fences
      RMW.rel: *fences
      RMW.acqrel: *fences
      RMW.sc: *fences
      F.acq: &all [R.na, R.rlx, R.acq, R.sc, W.na, W.rlx, W.rel, W.sc, RMW.rlx, RMW.acq, RMW.rel, RMW.acqrel, RMW.sc, F.acq, F.rel, F.acqrel, F.sc]
      F.rel: *all
      F.acqrel: *all
      F.sc: *all

  # The cycle is in ppo-asm and eco. The flag z only keeps y free of races, which makes it eight events.
  - name: an assembly store orders a plain store behind a flag
    model: rc11ex86
    source: |
      thread { asm { [x] := 1 }; [y]na := 2; [z]rel := 1 }
      thread { a := [z]acq; if a == 1 { asm { b := [y] }; c := [w]rlx } }
      thread { [w]rlx := 1; asm { [x] := 2 } }
    target: |
      thread { [y]na := 2; asm { [x] := 1 }; [z]rel := 1 }
      thread { a := [z]acq; if a == 1 { asm { b := [y] }; c := [w]rlx } }
      thread { [w]rlx := 1; asm { [x] := 2 } }
    verdict: unsound

  - name: the search finds that context
    model: rc11ex86
    source: "thread { asm { [x] := 1 }; [y]na := 2 }"
    target: "thread { [y]na := 2; asm { [x] := 1 } }"
    open: true
    verdict: unsound
    reason: new-outcome
