# Not a suite: the shipped rules without their conditions, which guards.yaml shows to be needed.
version: 1
rules:
  - name: merge-any-loads
    kind: rewrite
    from: "$a := [$x]$o; $b := [$x]$p"
    to: "$a := [$x]$o; $b := $a"
  - name: merge-any-stores
    kind: rewrite
    from: "[$x]$o := $v; [$x]$p := $w"
    to: "[$x]$p := $w"
  - name: forward-any-store
    kind: rewrite
    from: "[$x]$o := $v; $r := [$x]$p"
    to: "[$x]$o := $v; $r := $v"
  - name: forward-any-rmw
    kind: rewrite
    cases:
      - from: "$a := $f_$o([$x], $v); $b := [$x]$p"
        to: "$a := $f_$o([$x], $v); $b := $f($a, $v)"
      - from: "$a := cas_$o_$q([$x], $e, $n); $b := [$x]$p"
        to: "$a := cas_$o_$q([$x], $e, $n); $b := $a == $e ? $n : $a"
  - name: merge-any-rmws
    kind: rewrite
    from: "$a := $f_$o([$x], $v); $b := $f_$p([$x], $w)"
    to: "$a := $f_$o([$x], $f($v, $w)); $b := $f($a, $v)"
  - name: merge-any-store-rmw
    kind: rewrite
    from: "[$x]$o := $v; $r := $f_$p([$x], $w)"
    to: "[$x]$o := $f($v, $w); $r := $v"
  - name: merge-any-fences
    kind: rewrite
    from: "fence_$o; fence_$p"
    to: "fence_$o"
  - name: reorder-anything
    kind: deorder
    reorder: true
    table:
      R: &row { R: true, W: true, RMW: true, F: true }
      W: *row
      RMW: *row
      F: *row
  - name: deorder-anything
    kind: deorder
    table: { R: *row, W: *row, RMW: *row, F: *row }
  - name: weaken
    kind: rewrite
    from: "[$x]rel := $v"
    to: "[$x]rlx := $v"
