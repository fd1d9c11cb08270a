# The cells of XC20's reordering table. The two repaired rules split what docs/errata.md leaves of it.
version: 1
model: xc20
cases:
  - name: as published
    cite: POPL 2025, Figure 6(a)
    table: reorder
    rule: xc20-reorder-published
    sound:
      R.na: [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      R.rlx: [R.na, R.rlx, R.acq, W.na, W.rlx]
      R.acq: [F.acq]
      W.na: [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      W.rlx: [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      W.rel: [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      F.rel: [R.na, R.rlx, R.acq, W.na, W.rel, F.acq]
  - name: the cells in which nothing acquires or releases
    table: reorder
    rule: xc20-reorder
    sound: { R.na: &plain [R.na, R.rlx, W.na, W.rlx], R.rlx: *plain, W.na: *plain, W.rlx: *plain }
  - name: the other cells, without the six that fail
    table: reorder
    rule: xc20-reorder-ordered
    sound:
      R.na: [R.acq, F.acq]
      R.acq: [F.acq]
      W.na: [R.acq, F.acq]
      W.rel: [R.na, R.rlx, W.na]
      F.rel: [R.na, R.rlx, R.acq, W.na, W.rel, F.acq]
