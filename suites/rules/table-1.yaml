# The cells of the shipped tables. The conditions of Table 1 admit 75, and none of those is about inline assembly (OOPSLA 2024, §4.4.3).
version: 1
model: [rc11, rc11ex86]
cases:
  # The 107 cells of RC11Ex86 that hold in any program. Each other cell has a counterexample.
  - name: reorder-asm
    model: rc11ex86
    table: reorder
    rule: reorder-asm
    sound:
      R.na: [R.na, R.rlx, R.acq, R.tso, W.na, W.rlx, W.nt, RMW.rlx, RMW.acq, F.acq]
      R.rlx: [R.na, R.rlx, R.acq, R.tso, W.na]
      W.na: [R.na, R.rlx, R.acq, R.tso, W.na, W.rlx, W.nt, RMW.rlx, RMW.acq, F.acq]
      W.rlx: [R.na, R.rlx, R.acq, R.tso, W.na, W.rlx, W.nt, RMW.rlx, RMW.acq, F.acq]
      W.rel: [R.na, R.rlx, R.acq, R.tso, W.na, W.rlx, W.nt, RMW.rlx, RMW.acq, F.acq]
      W.tso: [R.na, R.rlx, R.acq, R.tso, W.nt, F.acq]
      W.nt: [R.na, R.rlx, R.acq, R.tso, W.na, W.rlx, W.rel, W.tso, W.nt, RMW.rlx, RMW.acq, RMW.rel, RMW.acqrel, F.acq, F.rel, F.acqrel]
      RMW.rlx: [R.na, R.rlx, R.acq, R.tso, W.na]
      RMW.rel: [R.na, R.rlx, R.acq, R.tso, W.na]
      F.acq: [F.acq, F.acqrel, F.sc, F.sf]
      F.rel: [R.na, R.rlx, R.acq, R.tso, W.na, W.nt, F.acq, F.rel, F.acqrel, F.sc, F.sf]
      F.acqrel: [F.acq, F.acqrel, F.sc, F.sf, F.rel]
      F.sc: [F.acq, F.acqrel, F.sc, F.sf, F.rel]
      F.sf: [F.acq, F.acqrel, F.sc, F.sf, F.rel]

  - name: deorder
    cite: PLDI 2017, Table 1
    table: deorder
    rule: deorder
    sound: &table-1
      R.na: [R.na, R.rlx, R.acq, R.sc, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      R.rlx: [R.na, R.rlx, R.acq, R.sc, W.na]
      R.acq: [F.acq]
      R.sc: [F.acq]
      W.na: [R.na, R.rlx, R.acq, R.sc, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      W.rlx: [R.na, R.rlx, R.acq, R.sc, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      W.rel: [R.na, R.rlx, R.acq, R.sc, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      W.sc: [R.na, R.rlx, R.acq, W.na, W.rlx, RMW.rlx, RMW.acq, F.acq]
      RMW.rlx: [R.na, R.rlx, R.acq, R.sc, W.na]
      RMW.acq: [F.acq]
      RMW.rel: [R.na, R.rlx, R.acq, R.sc, W.na]
      RMW.acqrel: [F.acq]
      RMW.sc: [F.acq]
      F.rel: [R.na, R.rlx, R.acq, R.sc, W.na, W.rel, W.sc, RMW.rel, RMW.acqrel, RMW.sc, F.acq]
  - { name: reorder, table: reorder, rule: reorder, sound: *table-1 }
  - { name: deorder-published, table: deorder, rule: deorder-published, sound: *table-1 }
  - { name: reorder-published, table: reorder, rule: reorder-published, sound: *table-1 }
