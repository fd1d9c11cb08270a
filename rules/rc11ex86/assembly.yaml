# What may be reordered and merged beside inline assembly. The OOPSLA 2024 paper has no such table.
# With `asm: true`, `$o <= rlx` also holds of a non-temporal store.
version: 1
rules:
  - name: reorder-asm
    kind: deorder
    about: Swap two neighbours, inline assembly included, in any program
    asm: true
    reorder: true
    table:
      R:
        R: "$o1 <= rlx && $o2 != sc"
        W: "($o1 == na && $o2 <= rlx) || ($o1 == rlx && $o2 == na)"
        RMW: "$o1 == na && $o2 <= acq"
        F: "$o1 == na && $o2 == acq"
      W:
        R: "$o1, $o2 != sc"
        W: "($o1 <= rel && $o2 <= rlx) || ($o1 == tso && $o2 == nt) || ($o1 == nt && $o2 != sc)"
        RMW: "($o1 <= rel && $o2 <= acq) || ($o1 == nt && $o2 <= acqrel)"
        F: "($o1 != sc && $o2 == acq) || ($o1 == nt && $o2 <= acqrel)"
      RMW:
        R: "$o1 <= rel && $o2 != sc"
        W: "$o1 <= rel && $o2 == na"
      F:
        R: "$o1 == rel && $o2 != sc"
        W: "$o1 == rel && $o2 < rlx"
        F: "$o1 != acq || $o2 != rel"
    expect: { rc11ex86: proved }
    default: false

  - name: merge-asm
    kind: rewrite
    about: Merge two loads, stores or fences of which one is inline assembly
    asm: true
    cases:
      - from: "$a := [$x]$o; $b := [$x]$p"
        to: "$a := [$x]$o; $b := $a"
        where: "$o == tso && $p != sc"
      - from: "[$x]$o := $v; $r := [$x]$p"
        to: "[$x]$o := $v; $r := $v"
        where: "($o != nt && $p == tso) || ($o == tso && $p <= acq) || ($o == nt && $p == na)"
      - from: "[$x]$o := $v; [$x]$p := $w"
        to: "[$x]$p := $w"
        where: "$o == nt || ($o != sc && $p == tso)"
      - { from: "fence_$o; fence_$p", to: "fence_$o", where: "$p <= $o && ($o == sf || $p == sf)" }
      - { from: "fence_$o; fence_$p", to: "fence_$p", where: "$o < $p && ($o == sf || $p == sf)" }
    expect: { rc11ex86: proved }
    default: false
