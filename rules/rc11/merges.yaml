# The eight mergeable pairs. The figure's modes are upper bounds, since the access that
# goes can be strengthened first. read($o) and write($o) are the paper's o_r and o_w.
version: 1
rules:
  - name: merge-loads
    kind: rewrite
    about: Reuse the value of a load for the next load
    cite: PLDI 2017, Figure 11
    from: "$a := [$x]$o; $b := [$x]$p"
    to: "$a := [$x]$o; $b := $a"
    where: "$p <= $o"
    expect: &sound { rc11ex86: sound, rc11: sound, rc20: sound, sc: sound }

  - name: merge-stores
    kind: rewrite
    about: Drop a store that the next one overwrites
    cite: PLDI 2017, Figure 11
    from: "[$x]$o := $v; [$x]$p := $w"
    to: "[$x]$p := $w"
    where: "$o <= $p"
    expect: *sound

  - name: forward-sc-store
    kind: rewrite
    about: Give an SC load the value of the SC store before it
    cite: PLDI 2017, Figure 11
    from: "[$x]sc := $v; $r := [$x]sc"
    to: "[$x]sc := $v; $r := $v"
    expect: *sound

  - name: forward-store
    kind: rewrite
    about: Give a load the value of the store before it
    cite: PLDI 2017, Figure 11
    from: "[$x]$o := $v; $r := [$x]$p"
    to: "[$x]$o := $v; $r := $v"
    where: "$p <= acq"
    expect: *sound

  - name: forward-rmw
    kind: rewrite
    about: Give a load the value that the read-modify-write before it left
    cite: PLDI 2017, Figure 11
    cases:
      - from: "$a := $f_$o([$x], $v); $b := [$x]$p"
        to: "$a := $f_$o([$x], $v); $b := $f($a, $v)"
        where: "$p <= read($o)"
      # A cas that fails is a load, and then two loads merge.
      - from: "$a := cas_$o_$q([$x], $e, $n); $b := [$x]$p"
        to: "$a := cas_$o_$q([$x], $e, $n); $b := $a == $e ? $n : $a"
        where: "$p <= read($o) && $p <= $q"
    expect: *sound

  - name: merge-rmws
    kind: rewrite
    about: Do two read-modify-writes as one
    cite: PLDI 2017, Figure 11
    cases:
      - from: "$a := $f_$o([$x], $v); $b := $f_$o([$x], $w)"
        to: "$a := $f_$o([$x], $f($v, $w)); $b := $f($a, $v)"
        where: "$f in {fadd, fand, for, fxor, fmin, fmax, fumin, fumax}"
      - from: "$a := $f_$o([$x], $v); $b := $f_$o([$x], $w)"
        to: "$a := $f_$o([$x], $v + $w); $b := $f($a, $v)"
        where: "$f == fsub"
      - from: "$a := $f_$o([$x], $v); $b := $g_$o([$x], $w)"
        to: "$a := $f_$o([$x], $v - $w); $b := $f($a, $v)"
        where: "$f, $g in {fadd, fsub} && $f != $g"
      - from: "$a := $f_$o([$x], $v); $b := $g_$o([$x], $w)"
        to: "$a := $g_$o([$x], $w); $b := $f($a, $v)"
        where: "$g == xchg"
      # For an exchange, $f($v, $v) is $v, wrapped if the operation has an integer type.
      - from: "$a := $f_$o([$x], $v); $b := $g_$o([$x], $w)"
        to: "$a := $f_$o([$x], $g($f($v, $v), $w)); $b := $f($v, $v)"
        where: "$f == xchg"
      # A cas does not wrap what it writes, so the exchange that does its work must not.
      - from: "$a := $f_$o([$x], $v); $b := cas_$o_$q([$x], $e, $n)"
        to: "$a := xchg_$o([$x], $f($v, $v) == $e ? $n : $f($v, $v)); $b := $f($v, $v)"
        where: "$f == xchg && $q <= read($o)"
      # After a cas that fails, the second operation still has its work to do.
      - from: "$a := cas_$o_$p([$x], $e, $n); $b := $g_$o([$x], $w)"
        to: "$a := cas_$o_$p([$x], $e, $g($n, $w)); if $a == $e { $b := $n } else { $b := $g_$o([$x], $w) }"
      - from: "$a := cas_$o_$p([$x], $e, $n); $b := cas_$o_$q([$x], $d, $m)"
        to: >-
          $a := cas_$o_$p([$x], $e, $n == $d ? $m : $n);
          if $a == $e { $b := $n } else { $b := cas_$o_$q([$x], $d, $m) }
        where: "$q <= read($o)"
    expect: *sound

  - name: merge-store-rmw
    kind: rewrite
    about: Fold a read-modify-write into the store before it
    cite: PLDI 2017, Figure 11
    cases:
      - from: "[$x]$o := $v; $r := $f_$p([$x], $w)"
        to: "[$x]$o := $f($v, $w); $r := $v"
        where: "write($p) <= $o"
      - from: "[$x]$o := $v; $r := cas_$p_$q([$x], $e, $n)"
        to: "[$x]$o := $v == $e ? $n : $v; $r := $v"
        where: "write($p) <= $o && ($q <= acq || $o == sc)"
    expect: *sound

  - name: merge-fences
    kind: rewrite
    about: Keep the stronger of two fences
    cite: PLDI 2017, Figure 11
    cases:
      - { from: "fence_$o; fence_$p", to: "fence_$o", where: "$p <= $o" }
      - { from: "fence_$o; fence_$p", to: "fence_$p", where: "$o < $p" }
    expect: *sound
