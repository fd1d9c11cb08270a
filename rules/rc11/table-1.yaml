# Which neighbours may lose their order. $o1 is the mode of the row's statement, which comes first,
# and $o2 that of the column's. Two accesses must be to different locations.
#
# As published, 26 of the 75 cells are unsound: see docs/errata.md.
version: 1
rules:
  - name: deorder
    kind: deorder
    about: Leave two neighbouring accesses or fences unordered
    cite: PLDI 2017, Table 1, repaired
    requires: [no-mixed-sc]
    table: &table-1
      R:
        R: "$o1 <= rlx"
        W: "$o1, $o2 <= rlx && ($o1 == na || $o2 == na)"
        RMW: "$o1 == na && $o2 <= acq"
        F: "$o1 != rlx && $o2 == acq"
      W:
        R: "$o1 != sc || $o2 != sc"
        W: "$o2 <= rlx"
        RMW: "$o2 <= acq"
        F: "$o2 == acq"
      RMW:
        R: "$o1 <= rel"
        W: "$o1 <= rel && $o2 == na"
        F: "$o1 >= acq && $o2 == acq"
      F:
        R: "$o1 == rel"
        W: "$o1 == rel && $o2 != rlx"
        RMW: "$o1 == rel && $o2 >= rel"
        F: "$o1 == rel && $o2 == acq"
    expect: { rc11ex86: sound, rc11: sound, rc20: sound }

  - name: reorder
    kind: deorder
    about: Swap two neighbouring accesses or fences
    cite: PLDI 2017, Table 1, repaired
    reorder: true
    requires: [no-mixed-sc]
    table: *table-1
    expect: { rc11ex86: sound, rc11: sound, rc20: sound }

  - name: deorder-published
    kind: deorder
    about: Deorder even where a location has both SC and non-SC accesses
    cite: PLDI 2017, Table 1; OOPSLA 2024, §4.4.3
    table: *table-1
    expect: { rc11ex86: unsound, rc11: unsound }

  - name: reorder-published
    kind: deorder
    about: Reorder even where a location has both SC and non-SC accesses
    cite: PLDI 2017, Table 1; OOPSLA 2024, §4.4.3
    reorder: true
    table: *table-1
    expect: { rc11ex86: unsound, rc11: unsound }
