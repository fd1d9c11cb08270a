# Figure 6(a) of POPL 2025. A row is the first statement and a column the second. Two accesses
# must be to different locations.
#
# As published, 6 of the 36 cells are unsound: see docs/errata.md. Re-execution cannot pass an
# acquire or a release, so moving an access across one can let it be re-executed.
version: 1
rules:
  - name: xc20-reorder
    kind: deorder
    about: Swap two relaxed or non-atomic accesses, a load and a later store among them
    cite: POPL 2025, Figure 6(a), as far as its Coq development takes it
    reorder: true
    table:
      R: { R: &relaxed "$o1, $o2 <= rlx", W: *relaxed }
      W: { R: *relaxed, W: *relaxed }
    expect: { xc20: sound, weakestmo: sound, rc20: unsound }

  # No counterexample is known. But four of the six unsound cells need nine events and branches.
  - name: xc20-reorder-ordered
    kind: deorder
    about: Swap two neighbours of which one acquires or releases
    cite: POPL 2025, Figure 6(a), repaired
    reorder: true
    default: false
    table:
      R.na: [R.acq, F.acq]
      R.acq: [F.acq]
      W.na: [R.acq, F.acq]
      W.rel: [R.na, R.rlx, W.na]
      F.rel: [R.na, R.rlx, R.acq, W.na, W.rel, F.acq]
    expect: { xc20: sound }

  - name: xc20-reorder-published
    kind: deorder
    about: Swap two neighbours, even into the reach of an acquire or a release
    cite: POPL 2025, Figure 6(a)
    reorder: true
    table:
      R.na: [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      R.rlx: [R.na, R.rlx, R.acq, W.na, W.rlx]
      R.acq: [F.acq]
      W.na: &write [R.na, R.rlx, R.acq, W.na, W.rlx, F.acq]
      W.rlx: *write
      W.rel: *write
      F.rel: [R.na, R.rlx, R.acq, W.na, W.rel, F.acq]
    expect: { xc20: unsound }
